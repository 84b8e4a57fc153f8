//! The values and types of number, character and string literals.

use std::iter::Peekable;
use std::str::Chars;

use super::float_literal::float;
use super::types::{Rank, Type, truncate};
use crate::options::DataModel;

pub enum Number {
    Integer(u128, Type),
    /// Its bits.
    Float(u128, Type),
}

pub fn number(spelling: &str, model: DataModel) -> Option<Number> {
    let text = spelling.to_ascii_lowercase();
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        [b'0', ..] => (8, &text[..]),
        _ => (10, &text[..]),
    };
    if digits.contains(['.', if radix == 16 { 'p' } else { 'e' }]) {
        return float(&text, model);
    }
    let (digits, suffix) = digits.split_at(digits.find(|c: char| !c.is_digit(radix)).unwrap_or(digits.len()));
    let value = u128::from(u64::from_str_radix(digits, radix).ok()?);
    let (unsigned, longs) = match suffix {
        "" | "l" | "ll" => (false, suffix.len()),
        "u" | "ul" | "lu" | "ull" | "llu" => (true, suffix.len() - 1),
        _ => return None,
    };
    let candidates = [Rank::Int, Rank::Long, Rank::LongLong].into_iter().skip(longs);
    let ty = candidates
        .flat_map(|rank| [(rank, true), (rank, false)])
        .filter(|&(_, signed)| if signed { !unsigned } else { unsigned || radix != 10 })
        .map(|(rank, signed)| model.integer(rank, signed))
        .find(|ty| value >> (model.bits(ty) - u32::from(ty.is_signed())) == 0);
    // What is left is a decimal beyond `long long`, which GCC gives its widest signed type, even if it wraps.
    let widest = model.integer(if model == DataModel::Lp64 { Rank::Int128 } else { Rank::LongLong }, true);
    Some(Number::Integer(value, ty.unwrap_or(widest)))
}

/// The type of the elements of a literal with this spelling's prefix, if it has one.
pub fn wide_type(spelling: &str, model: DataModel) -> Option<Type> {
    match spelling.as_bytes() {
        [b'L', ..] => Some(model.integer_of(32, true)),
        [b'U', ..] => Some(model.integer_of(32, false)),
        [b'u', b'"' | b'\'', ..] => Some(model.integer(Rank::Short, false)),
        _ => None,
    }
}

pub fn character(spelling: &str, model: DataModel, unsigned_char: bool) -> Option<(u128, Type)> {
    if let Some(ty) = wide_type(spelling, model) {
        return Some((u128::from(*units(spelling, model.bits(&ty)).last()?), ty));
    }
    let value = match units(spelling, 8)[..] {
        [] => return None,
        [byte] if !unsigned_char => byte as i8 as u32,
        ref bytes => bytes.iter().fold(0, |value, byte| value << 8 | byte),
    };
    Some((truncate(value.into(), model.int_bits()), model.int()))
}

/// A narrow string literal as text.
pub fn text(spelling: &str) -> String {
    String::from_utf8_lossy(&units(spelling, 8).iter().map(|&unit| unit as u8).collect::<Vec<_>>()).into_owned()
}

/// The code units, `bits` wide, between the quotes of a literal.
pub fn units(spelling: &str, bits: u32) -> Vec<u32> {
    let open = spelling.find(['"', '\'']).unwrap_or(0);
    let mut chars = spelling[open + 1..spelling.len() - 1].chars().peekable();
    let mut units = Vec::new();
    while let Some(mut c) = chars.next() {
        if c == '\\' {
            let radix = if chars.next_if_eq(&'x').is_some() { 16 } else { 8 };
            if chars.peek().is_some_and(|c| c.is_digit(radix)) {
                let value = digits(&mut chars, radix, if radix == 8 { 3 } else { usize::MAX });
                units.push(truncate(value.into(), bits) as u32);
                continue;
            }
            c = escape(&mut chars);
        }
        match bits {
            8 => units.extend(c.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
            16 => units.extend(c.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit))),
            _ => units.push(c.into()),
        }
    }
    units
}

fn escape(chars: &mut Peekable<Chars>) -> char {
    match chars.next().unwrap_or('\\') {
        'a' => '\x07',
        'b' => '\x08',
        'e' | 'E' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        c @ ('u' | 'U') => {
            char::from_u32(digits(chars, 16, if c == 'u' { 4 } else { 8 })).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        other => other,
    }
}

fn digits(chars: &mut Peekable<Chars>, radix: u32, most: usize) -> u32 {
    std::iter::from_fn(|| chars.next_if(|c| c.is_digit(radix))?.to_digit(radix))
        .take(most)
        .fold(0, |value: u32, digit| value.wrapping_mul(radix).wrapping_add(digit))
}

/// An identifier with its `\U000000e9` escapes written as the letters they stand for.
pub fn identifier(spelling: &str) -> String {
    if spelling.contains('\\') { text(&format!("\"{spelling}\"")) } else { spelling.to_owned() }
}
