//! C's types.

use std::cell::OnceCell;
use std::num::NonZeroU32;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

/// A variable of the program. The variables of one function, and of one block, are consecutive.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub struct VarId(pub u32);

#[derive(Clone)]
pub struct Type {
    pub kind: Kind,
    /// A set of [`CONST`], [`VOLATILE`] and [`ATOMIC`].
    pub qualifiers: u8,
    /// An alignment that a `typedef` asked for.
    pub align: Option<u32>,
    /// The number of an enum, counted from 1. Each is compatible with its integer type, but with no other enum.
    pub enumeration: Option<NonZeroU32>,
}

pub const CONST: u8 = 1;
pub const VOLATILE: u8 = 2;
pub const ATOMIC: u8 = 4;

#[derive(Clone)]
pub enum Kind {
    Void,
    Bool,
    Integer {
        rank: Rank,
        signed: bool,
        /// That of the rank, except in the value of a bit-field and in `__builtin_add_overflow` and its kin.
        bits: u32,
    },
    /// A floating or vector type of this many bytes. Only those that are [real](Type::is_real) have operations.
    Float(u32, Family),
    Pointer(Rc<Type>),
    Array(Rc<Type>, Length),
    Function(Rc<Signature>),
    Record(Rc<Record>),
}

/// In the order in which the usual arithmetic conversions prefer them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    /// `float`, `double` and `long double`.
    Standard,
    /// `_Float32` and its kin.
    Interchange,
    Complex,
    Vector,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Rank {
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
    Int128,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Unknown,
    Fixed(u64),
    /// Held by a hidden variable, which is set where the type is declared.
    Variable(VarId),
}

pub struct Signature {
    pub result: Type,
    /// `None` without a prototype.
    pub parameters: Option<Vec<Type>>,
    pub variadic: bool,
}

/// A struct or union. It is incomplete until it has a layout.
pub struct Record {
    pub is_union: bool,
    /// Whether it is the C library's `FILE`.
    pub is_stream: bool,
    pub layout: OnceCell<Layout>,
}

pub struct Layout {
    pub fields: Vec<Rc<Field>>,
    /// For each member's name, the field that is that member, or the anonymous one that holds it.
    pub names: HashMap<String, usize>,
    pub size: u64,
    pub align: u64,
    /// With a member of variable length, the hidden variable that holds the size.
    pub variable_size: Option<VarId>,
}

impl Layout {
    /// The last fields that start at or before `offset`: in a union, all of them.
    pub fn fields_at(&self, offset: u64) -> &[Rc<Field>] {
        let before = &self.fields[..self.fields.partition_point(|field| field.offset <= offset)];
        let start = before.last().map_or(0, |last| last.offset);
        &before[before.partition_point(|field| field.offset < start)..]
    }
}

#[derive(Clone)]
pub struct Field {
    pub name: Option<String>,
    pub ty: Type,
    pub offset: u64,
    pub align: u64,
    pub bits: Option<BitField>,
    /// After a member of variable length, the hidden variable that holds the offset.
    pub variable_offset: Option<VarId>,
}

/// `width` bits, starting `shift` (under 8) bits into the field's first byte.
#[derive(Clone, Copy)]
pub struct BitField {
    pub shift: u32,
    pub width: u32,
}

impl BitField {
    pub fn bytes(self) -> u32 {
        (self.shift + self.width).div_ceil(8)
    }
}

/// The low `bits` bits of `value`.
pub fn truncate(value: u128, bits: u32) -> u128 {
    if bits >= 128 { value } else { value & ((1 << bits) - 1) }
}

/// The low `bits` bits of `value`, read as two's complement.
pub fn sign_extend(value: u128, bits: u32) -> i128 {
    let unused = 128_u32.saturating_sub(bits);
    (value << unused) as i128 >> unused
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        Self { kind, qualifiers: 0, align: None, enumeration: None }
    }
}

impl Type {
    pub fn int() -> Self {
        Kind::Integer { rank: Rank::Int, signed: true, bits: 32 }.into()
    }

    pub fn char() -> Self {
        Kind::Integer { rank: Rank::PlainChar, signed: true, bits: 8 }.into()
    }

    pub fn float(bytes: u32) -> Self {
        Kind::Float(bytes, Family::Standard).into()
    }

    pub fn void() -> Self {
        Kind::Void.into()
    }

    pub fn pointer(self) -> Self {
        Kind::Pointer(Rc::new(self)).into()
    }

    pub fn array(self, length: Length) -> Self {
        Kind::Array(Rc::new(self), length).into()
    }

    pub fn unqualified(&self) -> Self {
        Self { enumeration: self.enumeration, ..self.kind.clone().into() }
    }

    /// Adds qualifiers. Those of an array belong to its elements.
    pub fn qualified(mut self, qualifiers: u8) -> Self {
        match &mut self.kind {
            _ if qualifiers == 0 => {}
            Kind::Array(element, _) => *element = Rc::new(Type::clone(element).qualified(qualifiers)),
            _ => self.qualifiers |= qualifiers,
        }
        self
    }

    pub fn is_void(&self) -> bool {
        matches!(self.kind, Kind::Void)
    }

    pub fn is_bool(&self) -> bool {
        matches!(self.kind, Kind::Bool)
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.kind, Kind::Bool | Kind::Integer { .. })
    }

    pub fn is_signed(&self) -> bool {
        matches!(self.kind, Kind::Integer { signed: true, .. })
    }

    pub fn is_float(&self) -> bool {
        matches!(self.kind, Kind::Float(..))
    }

    /// Whether it is a floating type that we compute with.
    pub fn is_real(&self) -> bool {
        matches!(self.kind, Kind::Float(4 | 8 | 12 | 16, Family::Standard | Family::Interchange))
    }

    /// Whether it is a complex number, a vector or `_Float16`.
    pub fn is_unsupported(&self) -> bool {
        self.is_float() && !self.is_real()
    }

    pub fn is_arithmetic(&self) -> bool {
        self.is_integer() || self.is_float()
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self.kind, Kind::Pointer(_))
    }

    pub fn is_scalar(&self) -> bool {
        self.is_arithmetic() || self.is_pointer()
    }

    pub fn is_array(&self) -> bool {
        matches!(self.kind, Kind::Array(..))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind, Kind::Array(..) | Kind::Record(_))
    }

    /// Whether an object of this type never changes.
    pub fn is_constant(&self) -> bool {
        match &self.kind {
            Kind::Array(element, _) => element.is_constant(),
            _ => self.qualifiers & (CONST | VOLATILE) == CONST,
        }
    }

    pub fn has_volatile_part(&self) -> bool {
        let mut fields = self.layout().into_iter().flat_map(|layout| &layout.fields);
        match &self.kind {
            Kind::Array(element, _) => element.has_volatile_part(),
            _ => self.qualifiers & VOLATILE != 0 || fields.any(|field| field.ty.has_volatile_part()),
        }
    }

    /// Whether it is a record that only a library looks into.
    pub fn is_opaque(&self) -> bool {
        matches!(&self.kind, Kind::Record(record) if record.is_stream || record.layout.get().is_none())
    }

    /// This type, the one that it points to, holds or returns, and so on.
    pub fn derivation(&self) -> impl Iterator<Item = &Type> {
        std::iter::successors(Some(self), |ty| match &ty.kind {
            Kind::Pointer(base) | Kind::Array(base, _) => Some(base),
            Kind::Function(signature) => Some(&signature.result),
            _ => None,
        })
    }

    /// The indices of the fields that lead to the member `name`, through anonymous members.
    pub fn field_path(&self, name: &str) -> Option<Vec<usize>> {
        let layout = self.layout()?;
        let index = *layout.names.get(name)?;
        let field = &layout.fields[index];
        Some(if field.name.is_some() { vec![index] } else { [vec![index], field.ty.field_path(name)?].concat() })
    }

    pub fn pointee(&self) -> Option<&Type> {
        if let Kind::Pointer(pointee) = &self.kind { Some(pointee) } else { None }
    }

    pub fn signature(&self) -> Option<&Rc<Signature>> {
        if let Kind::Function(signature) = &self.kind { Some(signature) } else { None }
    }

    pub fn layout(&self) -> Option<&Layout> {
        if let Kind::Record(record) = &self.kind { record.layout.get() } else { None }
    }

    pub fn is_union(&self) -> bool {
        matches!(&self.kind, Kind::Record(record) if record.is_union)
    }

    /// Whether the size is known only at run time.
    pub fn is_variable(&self) -> bool {
        match &self.kind {
            Kind::Array(element, length) => matches!(length, Length::Variable(_)) || element.is_variable(),
            _ => self.layout().is_some_and(|layout| layout.variable_size.is_some()),
        }
    }

    /// C's type compatibility, qualifiers included.
    pub fn is_compatible(&self, other: &Type) -> bool {
        self.agrees_with(other, &mut HashSet::new())
    }

    /// A signature can hold another many times over, so each pair is compared once. Any mismatch ends the walk.
    fn agrees_with(&self, other: &Type, compared: &mut HashSet<[*const Signature; 2]>) -> bool {
        self.qualifiers == other.qualifiers
            && match (&self.kind, &other.kind) {
                (Kind::Void, Kind::Void) | (Kind::Bool, Kind::Bool) => true,
                (Kind::Integer { rank: a, signed: s, bits: m }, Kind::Integer { rank: b, signed: t, bits: n }) => {
                    (a, s, m) == (b, t, n) && self.enumeration.zip(other.enumeration).is_none_or(|(a, b)| a == b)
                }
                (Kind::Float(m, a), Kind::Float(n, b)) => (m, a) == (n, b),
                (Kind::Pointer(a), Kind::Pointer(b)) => a.agrees_with(b, compared),
                (Kind::Array(a, m), Kind::Array(b, n)) => {
                    a.agrees_with(b, compared) && !matches!((m, n), (Length::Fixed(m), Length::Fixed(n)) if m != n)
                }
                (Kind::Function(a), Kind::Function(b)) if !compared.insert([a, b].map(Rc::as_ptr)) => true,
                (Kind::Function(a), Kind::Function(b)) => {
                    a.result.agrees_with(&b.result, compared)
                        && a.parameters.as_ref().zip(b.parameters.as_ref()).is_none_or(|(p, q)| {
                            (p.len(), a.variadic) == (q.len(), b.variadic)
                                && p.iter().zip(q).all(|(p, q)| p.agrees_with(q, compared))
                        })
                }
                (Kind::Record(a), Kind::Record(b)) => Rc::ptr_eq(a, b),
                _ => false,
            }
    }
}
