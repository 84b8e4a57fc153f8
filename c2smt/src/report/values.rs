//! Writes the values of a model in C's notation, with objects, enumerators and characters by name.

use acdlp_smtlib::{BitVec, TermId};

use crate::front::ast::Program;
use crate::front::encoding::decode;
use crate::front::types::{Kind, Rank, Type};
use crate::ir::{Label, Lifetime};
use crate::memory::{Object, ObjectId, Scalar};
use crate::solve::model::Model;

/// A value as C writes it, and another name for it.
pub struct Shown {
    pub value: String,
    pub symbol: Option<String>,
}

pub struct Namer<'a> {
    pub model: Model<'a>,
    program: &'a Program,
    objects: &'a [Object],
    /// The allocations in the order that the trace first shows them, which gives them their numbers.
    allocations: Vec<ObjectId>,
}

impl From<String> for Shown {
    fn from(value: String) -> Self {
        Self { value, symbol: None }
    }
}

/// The shortest decimal that reads back as the same float. A NaN is given with its bits.
fn real(bits: &BitVec) -> Shown {
    let (value, sign) = (decode(bits), if bits.msb() { "-" } else { "" });
    match () {
        _ if value.is_nan() => {
            Shown { value: format!("{sign}NAN"), symbol: Some(format!("0x{}", bits.unsigned().to_str_radix(16))) }
        }
        _ if value.is_infinite() => format!("{sign}INFINITY").into(),
        _ => value.to_string().into(),
    }
}

impl<'a> Namer<'a> {
    pub fn new(program: &'a Program, objects: &'a [Object], model: Model<'a>) -> Self {
        Self { model, program, objects, allocations: Vec::new() }
    }

    /// A number, or a pointer that was made from one.
    pub fn number(&self, bits: &BitVec, ty: &Type) -> Shown {
        if ty.is_real() {
            return real(bits);
        } else if ty.is_pointer() {
            let address = || format!("(void *)0x{}", bits.unsigned().to_str_radix(16));
            return if bits.is_zero() { "NULL".to_owned() } else { address() }.into();
        }
        let value = if ty.is_signed() { bits.signed() } else { bits.unsigned().clone() };
        Shown { value: value.to_string(), symbol: value.to::<i128>().and_then(|value| self.symbol(value, ty)) }
    }

    fn symbol(&self, value: i128, ty: &Type) -> Option<String> {
        if let Some(enumeration) = ty.enumeration {
            let enumerators = &self.program.enumerators[enumeration.get() as usize - 1];
            return enumerators.iter().find(|(_, own)| *own == value).map(|(name, _)| name.to_string());
        }
        let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        let byte = u8::try_from(value).ok().filter(is_text)?;
        matches!(ty.kind, Kind::Integer { rank: Rank::PlainChar, .. }).then(|| format!("'{}'", byte.escape_ascii()))
    }

    /// The target of an assignment, with the values of its indices.
    pub fn target(&mut self, label: &Label, indices: &[TermId]) -> String {
        let mut pieces = label.text.split(Label::HOLE);
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces
            .zip(indices)
            .fold(first, |name, (piece, &index)| format!("{name}{}{piece}", self.model.word(index).signed()))
    }

    pub fn object(&mut self, id: ObjectId) -> String {
        let allocation = &self.objects[id.0 as usize].allocation;
        if allocation.lifetime != Lifetime::Heap {
            return allocation.name.to_string();
        }
        let known = self.allocations.iter().position(|&known| known == id);
        self.allocations.extend(known.is_none().then_some(id));
        format!("{}#{}", allocation.name, known.map_or(self.allocations.len(), |index| index + 1))
    }

    /// `None` stands for a whole struct.
    pub fn value(&mut self, value: Option<Scalar>, ty: &Type) -> Shown {
        let Some(value) = value else { return "{...}".to_owned().into() };
        let bits = self.model.word(value.bits);
        match ObjectId(self.model.word(value.object).unsigned().to().unwrap_or(0)) {
            ObjectId::NONE => self.number(&bits, ty),
            id => self.pointer(id, bits.signed().to().unwrap_or(0), ty).into(),
        }
    }

    fn pointer(&mut self, id: ObjectId, offset: i64, ty: &Type) -> String {
        let (name, sizes) = (self.object(id), self.program.model);
        let moved = format!("{} {}", if offset < 0 { '-' } else { '+' }, offset.unsigned_abs());
        if name.starts_with('"') {
            return if offset == 0 { name } else { format!("{name} {moved}") };
        }
        let size = ty.pointee().and_then(|pointee| sizes.size(pointee)).unwrap_or(1);
        let own = self.objects[id.0 as usize].allocation.ty.as_ref();
        let is_whole = ty.pointee().is_some_and(|pointee| offset == 0 && !pointee.is_scalar());
        match own.zip(u64::try_from(offset).ok()).map(|(own, offset)| sizes.path_to(own, offset, size)) {
            Some((path, _, 0)) if !is_whole => format!("&{name}{path}"),
            _ if offset == 0 => format!("&{name}"),
            _ => format!("(char *)&{name} {moved}"),
        }
    }
}
