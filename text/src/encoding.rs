//! Recognises an encoding, and reads the characters of the wide ones.

use std::borrow::Cow;

/// How many bytes [`detect`] needs.
pub(crate) const DETECTED_BYTES: usize = 4;

const HIGH_SURROGATES: std::ops::Range<u32> = 0xd800..0xdc00;

/// UTF-16 or UTF-32.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Wide {
    unit_bytes: usize,
    is_big_endian: bool,
}

const UTF16_LE: Wide = Wide { unit_bytes: 2, is_big_endian: false };
const UTF16_BE: Wide = Wide { unit_bytes: 2, is_big_endian: true };
const UTF32_LE: Wide = Wide { unit_bytes: 4, is_big_endian: false };
const UTF32_BE: Wide = Wide { unit_bytes: 4, is_big_endian: true };

/// The length of the byte-order mark of a file that starts with `head`, and its encoding if that is a wide one.
///
/// Without a mark the zero bytes tell, because C, SMT-LIB and DIMACS all begin with an ASCII character.
pub(crate) fn detect(head: &[u8]) -> (usize, Option<Wide>) {
    match head {
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, 0, 0, ..] => (4, Some(UTF32_LE)),
        [0, 0, 0xfe, 0xff, ..] => (4, Some(UTF32_BE)),
        [0xff, 0xfe, ..] => (2, Some(UTF16_LE)),
        [0xfe, 0xff, ..] => (2, Some(UTF16_BE)),
        [b'\t'..=b'~', 0, 0, 0, ..] => (0, Some(UTF32_LE)),
        [0, 0, 0, b'\t'..=b'~', ..] => (0, Some(UTF32_BE)),
        [b'\t'..=b'~', 0, ..] => (0, Some(UTF16_LE)),
        [0, b'\t'..=b'~', ..] => (0, Some(UTF16_BE)),
        _ => (0, None),
    }
}

/// What some bytes of a wide encoding start with.
pub(crate) enum Start {
    /// A character, and its length in bytes.
    Character(char, usize),
    /// One code unit that is part of no character.
    Invalid,
    /// Less than a whole character.
    Incomplete,
}

impl Wide {
    pub(crate) fn name(self) -> &'static str {
        if self.unit_bytes == 2 { "UTF-16" } else { "UTF-32" }
    }

    pub(crate) fn start_of(self, bytes: &[u8]) -> Start {
        let Some(first) = self.unit(bytes, 0) else { return Start::Incomplete };
        if self.unit_bytes == 2 && HIGH_SURROGATES.contains(&first) {
            let Some(second) = self.unit(bytes, 1) else { return Start::Incomplete };
            return match char::decode_utf16([first as u16, second as u16]).next() {
                Some(Ok(character)) => Start::Character(character, 2 * self.unit_bytes),
                _ => Start::Invalid,
            };
        }
        char::from_u32(first).map_or(Start::Invalid, |character| Start::Character(character, self.unit_bytes))
    }

    fn unit(self, bytes: &[u8], index: usize) -> Option<u32> {
        let unit = bytes.chunks_exact(self.unit_bytes).nth(index)?;
        let push = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        Some(if self.is_big_endian { unit.iter().fold(0, push) } else { unit.iter().rev().fold(0, push) })
    }
}

/// Whether a file that starts with `head` is in UTF-16 or UTF-32. Four bytes are enough to tell.
pub fn is_wide(head: &[u8]) -> bool {
    detect(head).1.is_some()
}

/// The text of a whole file. Where UTF-16 or UTF-32 is damaged, it has U+FFFD, or ends before a cut-off character.
pub fn decode_lossy(saved: &[u8]) -> Cow<'_, [u8]> {
    let (mark, wide) = detect(saved);
    let mut rest = &saved[mark..];
    let Some(wide) = wide else { return Cow::Borrowed(rest) };
    let mut text = String::new();
    loop {
        let (character, length) = match wide.start_of(rest) {
            Start::Character(character, length) => (character, length),
            Start::Invalid => (char::REPLACEMENT_CHARACTER, wide.unit_bytes),
            Start::Incomplete => return Cow::Owned(text.into_bytes()),
        };
        text.push(character);
        rest = &rest[length..];
    }
}
