//! C's types, with their sizes and alignments under each data model.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::options::DataModel;

/// A variable of the program. The variables of one function, and of one block, are consecutive.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub struct VarId(pub u32);

#[derive(Clone)]
pub struct Type {
    pub kind: Kind,
    /// One bit each for `const`, `volatile` and `_Atomic`. Only type comparisons look at them.
    pub qualifiers: u8,
    /// An alignment that a `typedef` asked for.
    pub align: Option<u32>,
}

#[derive(Clone)]
pub enum Kind {
    Void,
    Bool,
    Integer {
        rank: Rank,
        signed: bool,
        bits: u32,
    },
    /// A real or complex type of this many bytes. It has a layout, but no operations.
    Float(u32),
    Pointer(Rc<Type>),
    Array(Rc<Type>, Length),
    Function(Rc<Signature>),
    Record(Rc<Record>),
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
    pub layout: OnceCell<Layout>,
}

pub struct Layout {
    pub fields: Vec<Rc<Field>>,
    pub size: u64,
    pub align: u64,
    /// With a member of variable length, the hidden variable that holds the size.
    pub variable_size: Option<VarId>,
}

#[derive(Clone)]
pub struct Field {
    pub name: Option<String>,
    pub ty: Type,
    pub offset: u64,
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
        Self { kind, qualifiers: 0, align: None }
    }
}

impl Type {
    pub fn int() -> Self {
        Kind::Integer { rank: Rank::Int, signed: true, bits: 32 }.into()
    }

    pub fn char() -> Self {
        Kind::Integer { rank: Rank::PlainChar, signed: true, bits: 8 }.into()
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
        self.kind.clone().into()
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
        matches!(self.kind, Kind::Float(_))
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
        self.qualifiers == other.qualifiers
            && match (&self.kind, &other.kind) {
                (Kind::Void, Kind::Void) | (Kind::Bool, Kind::Bool) => true,
                (Kind::Integer { rank: a, signed: s, .. }, Kind::Integer { rank: b, signed: t, .. }) => {
                    (a, s) == (b, t)
                }
                (Kind::Float(a), Kind::Float(b)) => a == b,
                (Kind::Pointer(a), Kind::Pointer(b)) => a.is_compatible(b),
                (Kind::Array(a, m), Kind::Array(b, n)) => {
                    a.is_compatible(b) && !matches!((m, n), (Length::Fixed(m), Length::Fixed(n)) if m != n)
                }
                (Kind::Function(a), Kind::Function(b)) => {
                    a.result.is_compatible(&b.result)
                        && a.parameters.as_ref().zip(b.parameters.as_ref()).is_none_or(|(p, q)| {
                            (p.len(), a.variadic) == (q.len(), b.variadic)
                                && p.iter().zip(q).all(|(p, q)| p.is_compatible(q))
                        })
                }
                (Kind::Record(a), Kind::Record(b)) => Rc::ptr_eq(a, b),
                _ => false,
            }
    }
}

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
            Rank::Int => 32,
            Rank::Long => self.pointer_bits(),
            Rank::LongLong => 64,
            Rank::Int128 => 128,
        };
        Kind::Integer { rank, signed, bits }.into()
    }

    /// The lowest-ranked integer type with at least `bits` bits.
    pub(crate) fn integer_of(self, bits: u32, signed: bool) -> Type {
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong];
        let rank = ranks.into_iter().find(|&rank| self.bits(&self.integer(rank, signed)) >= bits);
        self.integer(rank.unwrap_or(Rank::Int128), signed)
    }

    pub(crate) fn size_type(self) -> Type {
        self.integer_of(self.pointer_bits(), false)
    }

    pub(crate) fn difference_type(self) -> Type {
        self.integer_of(self.pointer_bits(), true)
    }

    pub(crate) fn long_double(self) -> Type {
        Kind::Float(if self == Self::Lp64 { 16 } else { 12 }).into()
    }

    /// The width of a scalar type.
    pub(crate) fn bits(self, ty: &Type) -> u32 {
        self.size(ty).unwrap_or(1) as u32 * 8
    }

    /// The size in bytes; `None` for incomplete and variable types. As in GNU C, `void` and functions have size 1.
    pub(crate) fn size(self, ty: &Type) -> Option<u64> {
        match &ty.kind {
            Kind::Void | Kind::Bool | Kind::Function(_) => Some(1),
            Kind::Integer { bits, .. } => Some(u64::from(bits / 8)),
            Kind::Float(bytes) => Some(u64::from(*bytes)),
            Kind::Pointer(_) => Some(u64::from(self.pointer_bits() / 8)),
            Kind::Array(element, Length::Fixed(length)) => Some(self.size(element)?.saturating_mul(*length)),
            Kind::Array(..) => None,
            Kind::Record(_) => ty.layout().filter(|layout| layout.variable_size.is_none()).map(|layout| layout.size),
        }
    }

    pub(crate) fn align(self, ty: &Type) -> u64 {
        match (&ty.kind, ty.align) {
            (_, Some(align)) => align.into(),
            (Kind::Array(element, _), _) => self.align(element),
            (Kind::Record(_), _) => ty.layout().map_or(1, |layout| layout.align),
            _ => self.size(ty).unwrap_or(1).min(if self == Self::Lp64 { 16 } else { 4 }),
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
            let Some(field) = ty.layout().and_then(|layout| layout.fields.iter().find(holds)) else { break };
            path.extend(field.name.iter().flat_map(|name| [".", name]));
            (ty, offset) = (&field.ty, offset - field.offset);
        }
        (path, ty, offset)
    }
}
