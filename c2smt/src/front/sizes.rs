//! The sizes and alignments of types under each data model.

use std::rc::Rc;

use super::encoding::X87_BITS;
use super::types::{ATOMIC, Family, Field, Kind, Length, Rank, Type};
use crate::options::DataModel;

impl DataModel {
    pub(crate) fn pointer_bits(self) -> u32 {
        if self == Self::Lp64 { 64 } else { 32 }
    }

    /// The largest size of an object. Under LP64 it leaves room to count sizes in bits.
    pub(crate) fn max_size(self) -> u64 {
        if self == Self::Lp64 { 1 << 56 } else { i32::MAX as u64 }
    }

    pub(crate) fn integer(self, rank: Rank, signed: bool) -> Type {
        let bits = match rank {
            Rank::PlainChar | Rank::Char => 8,
            Rank::Short => 16,
            Rank::Int if self == Self::Lp32 => 16,
            Rank::Int => 32,
            Rank::Long => self.pointer_bits(),
            Rank::LongLong => 64,
            Rank::Int128 => 128,
        };
        Kind::Integer { rank, signed, bits }.into()
    }

    pub(crate) fn int(self) -> Type {
        self.integer(Rank::Int, true)
    }

    pub(crate) fn int_bits(self) -> u32 {
        self.bits(&self.int())
    }

    /// The lowest rank with at least `bits` bits.
    pub(crate) fn rank_of(self, bits: u32) -> Rank {
        // Where `short` is as wide as `int`, the latter stands for both.
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong].into_iter();
        let mut ranks = ranks.filter(|&rank| rank != Rank::Short || self != Self::Lp32);
        ranks.find(|&rank| self.bits(&self.integer(rank, false)) >= bits).unwrap_or(Rank::Int128)
    }

    pub(crate) fn integer_of(self, bits: u32, signed: bool) -> Type {
        self.integer(self.rank_of(bits), signed)
    }

    /// The type that fills the storage of `ty`, if that is an integer type with bits to spare.
    pub(crate) fn padded(self, ty: &Type) -> Option<Type> {
        let Kind::Integer { rank, signed, bits } = ty.kind else { return None };
        Some(self.integer(rank, signed)).filter(|whole| self.bits(whole) > bits)
    }

    pub(crate) fn size_type(self) -> Type {
        self.integer_of(self.pointer_bits(), false)
    }

    pub(crate) fn difference_type(self) -> Type {
        self.integer_of(self.pointer_bits(), true)
    }

    pub(crate) fn long_double(self) -> Type {
        Type::float(if self == Self::Lp64 { 16 } else { 12 })
    }

    pub(crate) fn float_of(self, bits: u32) -> Type {
        if bits == X87_BITS { self.long_double() } else { Kind::Float(bits / 8, Family::Interchange).into() }
    }

    /// The width of a scalar type, without any padding.
    pub(crate) fn bits(self, ty: &Type) -> u32 {
        match ty.kind {
            Kind::Integer { bits, .. } => bits,
            Kind::Float(12 | 16, Family::Standard) => X87_BITS,
            _ => self.size(ty).unwrap_or(1) as u32 * 8,
        }
    }

    /// The size in bytes; `None` for incomplete and variable types. As in GNU C, `void` and functions have size 1.
    pub(crate) fn size(self, ty: &Type) -> Option<u64> {
        match &ty.kind {
            Kind::Void | Kind::Bool | Kind::Function(_) => Some(1),
            Kind::Integer { bits, .. } => Some(u64::from(bits.div_ceil(8).next_power_of_two())),
            Kind::Float(bytes, _) => Some(u64::from(*bytes)),
            Kind::Pointer(_) => Some(u64::from(self.pointer_bits() / 8)),
            Kind::Array(element, Length::Fixed(length)) => Some(self.size(element)?.saturating_mul(*length)),
            Kind::Array(..) => None,
            Kind::Record(_) => ty.layout().filter(|layout| layout.variable_size.is_none()).map(|layout| layout.size),
        }
    }

    pub(crate) fn align(self, ty: &Type) -> u64 {
        let size = if ty.is_array() { 1 } else { self.size(ty).unwrap_or(1) };
        let scalar = |size: u64| if self == Self::Lp64 || size == 16 { size.min(16) } else { size.min(4) };
        match (&ty.kind, ty.align) {
            (_, Some(align)) => align.into(),
            (Kind::Array(element, _), _) => self.align(element),
            _ if ty.qualifiers & ATOMIC != 0 && size.is_power_of_two() && size <= 16 => size,
            (Kind::Record(_), _) => ty.layout().map_or(1, |layout| layout.align),
            (Kind::Float(_, Family::Vector), _) => size.next_power_of_two(),
            (Kind::Float(_, Family::Complex), _) => scalar(size / 2),
            _ => scalar(size),
        }
    }

    /// The path, such as `[2].next`, to the part of a `ty` that has this offset and size, and that part's type.
    ///
    /// Where no part matches, the path ends at the smallest one that holds the offset, and the rest is returned.
    pub(crate) fn path_to(self, mut ty: &Type, mut offset: u64, size: u64) -> (String, &Type, u64) {
        let mut path = String::new();
        while offset > 0 || self.size(ty) != Some(size) || ty.is_aggregate() && size <= 16 {
            if let Kind::Array(element, _) = &ty.kind {
                let Some(stride) = self.size(element).filter(|&stride| stride > 0) else { break };
                path += &format!("[{}]", offset / stride);
                (ty, offset) = (element, offset % stride);
                continue;
            }
            let holds = |field: &&Rc<Field>| {
                let end = self.size(&field.ty).map_or(u64::MAX, |size| field.offset + size);
                field.bits.is_none() && field.offset <= offset && offset.saturating_add(size) <= end
            };
            let Some(field) = ty.layout().and_then(|layout| layout.fields_at(offset).iter().find(holds)) else { break };
            path.extend(field.name.iter().flat_map(|name| [".", name]));
            (ty, offset) = (&field.ty, offset - field.offset);
        }
        (path, ty, offset)
    }
}
