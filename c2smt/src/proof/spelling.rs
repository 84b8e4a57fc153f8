//! Writes invariants as C, with the casts that make C compute each in its ring.

use super::claim::{Claim, Fact, Ring, Word};
use crate::ir::{Arithmetic, Comparison};
use crate::symex::{Quantity, Relation};

struct Speller<'a> {
    quantities: &'a [Quantity],
    int_bits: u32,
    /// A type of C that holds the ring of the comparison.
    ring: Ring,
}

/// The conjunction of `facts` and of what the cut of `relation` takes for given.
pub fn invariant(relation: &Relation, facts: &[Fact], int_bits: u32) -> String {
    let mut parts = relation.given.clone();
    parts.extend(facts.iter().map(|own| fact(&relation.quantities, own, int_bits)));
    if parts.is_empty() || facts.iter().any(Vec::is_empty) {
        return u8::from(parts.is_empty()).to_string();
    }
    let is_alone = parts.len() == 1;
    let parts = parts.into_iter().map(|part| if part.contains("||") && !is_alone { format!("({part})") } else { part });
    parts.collect::<Vec<_>>().join(" && ")
}

pub fn fact(quantities: &[Quantity], fact: &Fact, int_bits: u32) -> String {
    let claims: Vec<String> = fact.iter().map(|own| claim(quantities, own, int_bits)).collect();
    if claims.is_empty() { "0".into() } else { claims.join(" || ") }
}

fn claim(quantities: &[Quantity], claim: &Claim, int_bits: u32) -> String {
    match claim {
        &Claim::Between(index, low, high) => {
            let Quantity { name, width, .. } = &quantities[index];
            format!("{} <= {name} && {name} <= {}", float(low, *width), float(high, *width))
        }
        Claim::Compare(op, ring, left, right) => {
            let ring = Ring { width: ring.width.next_power_of_two().max(8), ..*ring };
            let speller = Speller { quantities, int_bits, ring };
            let op = match op {
                Comparison::Eq => "==",
                Comparison::Ne => "!=",
                Comparison::Lt => "<",
                Comparison::Le => "<=",
                Comparison::Gt => ">",
                Comparison::Ge => ">=",
            };
            format!("{} {op} {}", speller.side(left, right), speller.side(right, left))
        }
    }
}

/// The float of this rank, as a constant that reads back exactly.
fn float(rank: i128, width: u32) -> String {
    let (sign, bits) = (if rank < 0 { "-" } else { "" }, rank.unsigned_abs());
    let (digits, suffix) = match width {
        32 => (format!("{:?}", f32::from_bits(bits as u32)), "f"),
        _ => (format!("{:?}", f64::from_bits(bits as u64)), ""),
    };
    if digits == "inf" { format!("{sign}INFINITY") } else { format!("{sign}{digits}{suffix}") }
}

impl Speller<'_> {
    fn type_name(&self) -> String {
        let name = match self.ring.width {
            8 if self.ring.signed => "signed char",
            8 => "char",
            width if width == self.int_bits => "int",
            16 => "short",
            32 => "long",
            64 => "long long",
            _ => "__int128",
        };
        if self.ring.signed { name.into() } else { format!("unsigned {name}") }
    }

    /// One side of a comparison with `other`.
    fn side(&self, word: &Word, other: &Word) -> String {
        let is_narrow = self.ring.width < self.int_bits;
        match word {
            Word::Constant(_) => self.word(word),
            &Word::Quantity(index) => {
                let own = Ring::of(&self.quantities[index]);
                let fits = own.least() >= self.ring.wrap(own.least()) && self.ring.wrap(own.most()) == own.most();
                let is_converted = !own.signed && own.width >= self.int_bits && self.ring.signed;
                match fits && (!is_converted || matches!(other, Word::Binary(..))) {
                    true => self.quantities[index].name.clone(),
                    false => format!("({}){}", self.type_name(), self.quantities[index].name),
                }
            }
            Word::Binary(..) if is_narrow => format!("({})({})", self.type_name(), self.word(word)),
            Word::Binary(Arithmetic::And | Arithmetic::Or | Arithmetic::Xor, ..) => format!("({})", self.word(word)),
            Word::Binary(..) => self.word(word),
        }
    }

    fn word(&self, word: &Word) -> String {
        match word {
            &Word::Quantity(index) => {
                let quantity = &self.quantities[index];
                match self.ring.width < self.int_bits || Ring::of(quantity).promoted(self.int_bits) == self.ring {
                    true => quantity.name.clone(),
                    false => format!("({}){}", self.type_name(), quantity.name),
                }
            }
            &Word::Constant(value) => {
                let value = if self.ring.width < i128::BITS { self.ring.wrap(value) } else { value };
                match value {
                    _ if value >= 1 << (self.int_bits - 1) && !self.ring.signed => format!("{value}u"),
                    _ if value.unsigned_abs() <= i64::MAX as u128 => value.to_string(),
                    _ => format!("((__int128){} * 4294967296 + {})", value >> 32, value & 0xffff_ffff),
                }
            }
            Word::Binary(op, left, right) => {
                let as_signed = |value| Ring { signed: true, ..self.ring }.wrap(value);
                let (op, right) = match (op, &**right) {
                    (Arithmetic::Add, &Word::Constant(value)) if as_signed(value) < 0 => {
                        (Arithmetic::Sub, &Word::Constant(-as_signed(value)))
                    }
                    (&op, right) => (op, right),
                };
                let (symbol, level) = operator(op);
                // C's order among the bitwise operators is not one that readers know, so those always get parentheses.
                let operand = |word: &Word, least: u8| match word {
                    Word::Binary(own, ..) if operator(*own).1 < least || level == 0 => format!("({})", self.word(word)),
                    _ => self.word(word),
                };
                format!("{} {symbol} {}", operand(left, level), operand(right, level + 1))
            }
        }
    }
}

/// The symbol of an operator, and how tightly it binds.
fn operator(op: Arithmetic) -> (&'static str, u8) {
    match op {
        Arithmetic::Add => ("+", 1),
        Arithmetic::Sub => ("-", 1),
        Arithmetic::Mul => ("*", 2),
        Arithmetic::Div => ("/", 2),
        Arithmetic::Rem => ("%", 2),
        Arithmetic::And => ("&", 0),
        Arithmetic::Or => ("|", 0),
        Arithmetic::Xor => ("^", 0),
        Arithmetic::Shl => ("<<", 0),
        Arithmetic::Shr => (">>", 0),
    }
}
