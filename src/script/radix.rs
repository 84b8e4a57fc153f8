//! Prints the bit-vectors of a value in the radix that a client asked for.

use std::fmt::{self, Display, Write};

use acdlp_smtlib::Int;

use crate::dialect::Radix;

/// The text of a value, with each of its binary literals in another radix.
pub(super) struct InRadix<T>(pub(super) Radix, pub(super) T);

impl<T: Display> Display for InRadix<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == Radix::Binary {
            return self.1.fmt(out);
        }
        let mut converter = Converter { out, radix: self.0, literal: String::new(), is_in_symbol: false };
        write!(converter, "{}", self.1)?;
        converter.end_literal()
    }
}

/// Converts text on its way, since the text of a nested array can be too long to hold.
struct Converter<W> {
    out: W,
    radix: Radix,
    /// The binary literal so far, from its `#`.
    literal: String,
    /// Whether a quoted symbol is open. Only there can a `#` start no literal.
    is_in_symbol: bool,
}

impl<W: Write> Converter<W> {
    fn end_literal(&mut self) -> fmt::Result {
        let literal = std::mem::take(&mut self.literal);
        let bits = literal.strip_prefix("#b").unwrap_or_default();
        let width = bits.len();
        match (self.radix, Int::parse(bits.as_bytes(), 2).filter(|_| width > 0)) {
            (Radix::Decimal, Some(number)) => write!(self.out, "(_ bv{number} {width})"),
            (Radix::Hexadecimal, Some(number)) if width.is_multiple_of(4) => {
                let digits = number.to_str_radix(16);
                write!(self.out, "#x{}{digits}", "0".repeat(width / 4 - digits.len()))
            }
            _ => self.out.write_str(&literal),
        }
    }
}

impl<W: Write> Write for Converter<W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            let is_in_literal = !self.literal.is_empty();
            if is_in_literal && character.is_ascii_alphanumeric() || character == '#' && !self.is_in_symbol {
                self.literal.push(character);
                continue;
            }
            if is_in_literal {
                self.end_literal()?;
            }
            self.is_in_symbol ^= character == '|';
            self.out.write_char(character)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_literals_are_converted() {
        let text = "(|mk #b1| #b00001010 #b101) #b0";
        assert_eq!(InRadix(Radix::Decimal, text).to_string(), "(|mk #b1| (_ bv10 8) (_ bv5 3)) (_ bv0 1)");
        assert_eq!(InRadix(Radix::Hexadecimal, text).to_string(), "(|mk #b1| #x0a #b101) #b0");
    }
}
