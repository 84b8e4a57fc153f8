//! GNU attributes: those that change a program's meaning are kept or refused, and the rest are hints.

use super::{Parser, Result};
use crate::front::types::{Family, Kind, Type};
use crate::source::fault;

/// GCC's limit on `aligned`.
const MAX_ALIGNMENT: u64 = 1 << 28;

/// What `aligned` without a number asks for: the most that any scalar type needs.
const DEFAULT_ALIGNMENT: u64 = 16;

/// Far beyond the registers of any machine.
const MAX_VECTOR_BYTES: u64 = 4096;

/// The priority of a constructor or destructor that names none.
const DEFAULT_PRIORITY: u64 = 65_535;

/// How the names begin of the sections whose contents run or are not initialised, and ESBMC's annotations.
const MEANINGFUL_TEXTS: [&str; 7] =
    ["\".init_array", "\".preinit_array", "\".fini_array", "\".ctors", "\".dtors", "\".noinit", "\"__ESBMC"];

#[derive(Clone, Copy, Default)]
pub struct Attributes<'a> {
    pub packed: bool,
    pub aligned: Option<u64>,
    pub no_return: bool,
    pub weak: bool,
    pub constructor: Option<u64>,
    pub destructor: Option<u64>,
    /// The width that `mode` asks for.
    pub mode: Option<u32>,
    pub vector_size: Option<u64>,
    /// The symbol that this is another name for.
    pub alias: Option<&'a str>,
    /// The function to call at the end of a variable's scope.
    pub cleanup: Option<&'a str>,
    /// `ifunc`: the loader chooses the function's body.
    pub is_indirect: bool,
    /// An attribute with a meaning that we do not model.
    pub unsupported: Option<&'a str>,
}

impl<'a> Parser<'a> {
    pub(super) fn is_attribute(&self) -> bool {
        self.is("__attribute__") || (self.is("[") && self.peek_at(1).text == "[")
    }

    /// Adds any attributes ahead to `found`.
    pub(super) fn attributes(&mut self, found: &mut Attributes<'a>) -> Result<()> {
        while self.is_attribute() {
            let (open, close) = if self.eat("__attribute__") { ("(", ")") } else { ("[", "]") };
            self.expect(open)?;
            self.expect(open)?;
            while !self.eat(close) {
                if !self.eat(",") && !self.eat("::") {
                    self.attribute(found)?;
                }
            }
            self.expect(close)?;
        }
        Ok(())
    }

    fn attribute(&mut self, found: &mut Attributes<'a>) -> Result<()> {
        if !self.peek().text.starts_with(|c: char| c == '_' || c.is_alphabetic()) {
            return self.expected("an attribute");
        }
        match self.advance().text.trim_matches('_') {
            "packed" => found.packed = true,
            "noreturn" => found.no_return = true,
            "weak" => found.weak = true,
            "aligned" => {
                let align = self.attribute_argument(DEFAULT_ALIGNMENT)?;
                self.align_to(found, align)?;
            }
            "constructor" => found.constructor = Some(self.attribute_argument(DEFAULT_PRIORITY)?),
            "destructor" => found.destructor = Some(self.attribute_argument(DEFAULT_PRIORITY)?),
            "vector_size" => found.vector_size = Some(self.attribute_argument(0)?),
            "alias" => found.alias = Some(self.attribute_text()?),
            "weakref" => {
                found.weak = true;
                if self.is("(") {
                    found.alias = Some(self.attribute_text()?);
                }
            }
            "mode" => {
                found.mode = match self.parenthesized(Self::name)?.trim_matches('_') {
                    "QI" | "byte" => Some(8),
                    "HI" => Some(16),
                    "SI" | "SF" => Some(32),
                    "DI" | "DF" | "SC" => Some(64),
                    "TI" | "TF" | "XF" | "DC" => Some(128),
                    "TC" | "XC" => Some(256),
                    "word" | "pointer" | "unwind_word" => Some(self.model.pointer_bits()),
                    other => return fault(self.at(), format!("the mode `{other}` is not supported")),
                }
            }
            "cleanup" => found.cleanup = Some(self.parenthesized(Self::name)?),
            "ifunc" => found.is_indirect = true,
            "section" | "annotate" if MEANINGFUL_TEXTS.iter().any(|text| self.peek_at(1).text.starts_with(text)) => {
                found.unsupported = Some(self.peek_at(1).text);
            }
            name @ ("scalar_storage_order" | "ms_struct" | "noinit" | "persistent" | "hardbool" | "copy") => {
                found.unsupported = Some(name);
            }
            _ => {}
        }
        if self.is("(") { self.skip_parentheses() } else { Ok(()) }
    }

    fn attribute_text(&mut self) -> Result<&'a str> {
        Ok(self.parenthesized(|parser| Ok(parser.advance().text))?.trim_matches('"'))
    }

    fn attribute_argument(&mut self, default: u64) -> Result<u64> {
        if self.is("(") && self.peek_at(1).text != ")" {
            return Ok(self.parenthesized(Self::constant)?.clamp(0, u64::MAX.into()) as u64);
        }
        Ok(default)
    }

    pub(super) fn align_to(&self, found: &mut Attributes, align: u64) -> Result<()> {
        if align != 0 && (!align.is_power_of_two() || align > MAX_ALIGNMENT) {
            return fault(self.at(), format!("the alignment {align} is not a power of two up to 2^28"));
        }
        found.aligned = found.aligned.max((align != 0).then_some(align));
        Ok(())
    }

    /// `ty` as `mode` and `vector_size` change it.
    pub(super) fn resized(&self, ty: Type, attributes: &Attributes) -> Type {
        match (attributes.vector_size, attributes.mode) {
            (Some(bytes), _) if ty.is_arithmetic() => {
                Kind::Float(bytes.clamp(1, MAX_VECTOR_BYTES) as u32, Family::Vector).into()
            }
            (_, Some(bits)) if ty.is_integer() => self.model.integer_of(bits, ty.is_signed()).qualified(ty.qualifiers),
            (_, Some(bits)) => match ty.kind {
                // `XF` and `TF` have one size and two formats, so the type stays opaque.
                Kind::Float(..) if bits == 128 && ty.is_real() => Kind::Float(bits / 8, Family::Vector).into(),
                Kind::Float(_, family) => Kind::Float(bits / 8, family).into(),
                _ => ty,
            },
            _ => ty,
        }
    }

    pub(super) fn refuse_unsupported(&self, attributes: &Attributes) -> Result<()> {
        attributes
            .unsupported
            .map_or(Ok(()), |name| fault(self.at(), format!("the attribute `{name}` is not supported")))
    }
}
