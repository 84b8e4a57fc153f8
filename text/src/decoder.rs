//! Decodes a stream as it arrives.

use std::io::{self, Cursor, Read};

use crate::encoding::{DETECTED_BYTES, Start, Wide, detect};

const CHUNK: usize = 1 << 14;

/// Reads more of `input` onto `head` until `enough` holds or the input ends. It waits for no more than that.
pub fn read_until(input: &mut dyn Read, head: &mut Vec<u8>, enough: impl Fn(&[u8]) -> bool) -> io::Result<()> {
    let mut chunk = [0; CHUNK];
    while !enough(head) {
        match input.read(&mut chunk) {
            Ok(0) => break,
            Ok(count) => head.extend_from_slice(&chunk[..count]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// The text of a stream, given out as soon as a whole character has come.
///
/// Damaged UTF-16 or UTF-32 is an error, after all the text before it. Replacing it could make two names equal.
pub struct Decoder<R> {
    input: R,
    wide: Option<Wide>,
    /// Bytes of a wide encoding that are still to be decoded.
    raw: Vec<u8>,
    /// Text that is still to be given out.
    text: Cursor<Vec<u8>>,
}

impl<R: Read> Decoder<R> {
    /// Reads the first four bytes of `input`, which tell its encoding.
    pub fn new(mut input: R) -> io::Result<Decoder<R>> {
        let mut head = Vec::new();
        read_until(&mut input, &mut head, |head| head.len() >= DETECTED_BYTES)?;
        let (mark, wide) = detect(&head);
        head.drain(..mark);
        let (raw, text) = if wide.is_some() { (head, Vec::new()) } else { (Vec::new(), head) };
        Ok(Decoder { input, wide, raw, text: Cursor::new(text) })
    }

    /// At least one more character, unless the input has ended.
    fn decode_more(&mut self, wide: Wide) -> io::Result<String> {
        read_until(&mut self.input, &mut self.raw, |raw| !matches!(wide.start_of(raw), Start::Incomplete))?;
        let (mut text, mut used) = (String::new(), 0);
        while let Start::Character(character, length) = wide.start_of(&self.raw[used..]) {
            text.push(character);
            used += length;
        }
        self.raw.drain(..used);
        if !text.is_empty() || self.raw.is_empty() {
            return Ok(text);
        }
        let fault = match wide.start_of(&self.raw) {
            Start::Incomplete => "ends in the middle of a character",
            _ => "has a code unit that is part of no character",
        };
        Err(io::Error::other(format!("the {} text {fault}", wide.name())))
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            let Some(wide) = self.wide else { return self.input.read(out) };
            self.text = Cursor::new(self.decode_more(wide)?.into_bytes());
        }
        self.text.read(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{decode_lossy, is_wide};

    const TEXT: &str = ";\u{4e2d} \u{e9}\r\u{1f600}\r\n(exit)";

    /// Gives out this many bytes at a time.
    struct Pieces<'a>(&'a [u8], usize);

    impl Read for Pieces<'_> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            (&mut self.0).take(self.1 as u64).read(out)
        }
    }

    fn wide_forms(text: &str) -> [Vec<u8>; 4] {
        [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ]
    }

    #[test]
    fn every_encoding_gives_the_same_text_in_pieces_of_any_size() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            assert!(wide_forms(&text).iter().all(|saved| is_wide(&saved[..4])) && !is_wide(text.as_bytes()));
            for saved in wide_forms(&text).into_iter().chain([text.into_bytes()]) {
                assert_eq!(*decode_lossy(&saved), *TEXT.as_bytes());
                for size in 1..=saved.len() {
                    assert_eq!(io::read_to_string(Decoder::new(Pieces(&saved, size)).unwrap()).unwrap(), TEXT);
                }
            }
        }
    }

    #[test]
    fn damage_is_an_error_after_the_text_before_it() {
        let cases: [(&[u8], &str, &str); 3] = [
            (b"a\0b\0\x00\xd8c\0", "part of no character", "ab\u{fffd}c"),
            (b"a\0b\0\x00\xdcc\0", "part of no character", "ab\u{fffd}c"),
            (b"a\0b\0c", "ends in the middle", "ab"),
        ];
        for (saved, cause, lossy) in cases {
            let mut text = Vec::new();
            let error = Decoder::new(saved).unwrap().read_to_end(&mut text).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
            assert_eq!(text, b"ab");
            assert_eq!(*decode_lossy(saved), *lossy.as_bytes());
        }
    }
}
