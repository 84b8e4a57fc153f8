//! Turns text as editors and shells save it into UTF-8.

use std::io::{self, Cursor, Read};

const CHUNK: usize = 1 << 14;

/// Reads more of `input` onto `head` until `enough` holds or the input ends. It waits for no more than that.
pub(super) fn read_until(input: &mut dyn Read, head: &mut Vec<u8>, enough: impl Fn(&[u8]) -> bool) -> io::Result<()> {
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

/// `input` without its byte-order mark, and converted if it is UTF-16.
pub(super) fn to_utf8<'a>(mut input: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut head = Vec::new();
    read_until(&mut input, &mut head, |head| head.len() >= 3)?;
    let (mark, unit): (usize, Option<Unit>) = match head[..] {
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, ..] => (2, Some(u16::from_le_bytes)),
        [0xfe, 0xff, ..] => (2, Some(u16::from_be_bytes)),
        [1..0x80, 0, ..] => (0, Some(u16::from_le_bytes)),
        [0, 1..0x80, 0, ..] => (0, Some(u16::from_be_bytes)),
        _ => (0, None),
    };
    head.drain(..mark);
    Ok(match unit {
        Some(unit) => Box::new(Utf16 { input, unit, raw: head, text: Cursor::default() }),
        None => Box::new(Cursor::new(head).chain(input)),
    })
}

type Unit = fn([u8; 2]) -> u16;

struct Utf16<R> {
    input: R,
    unit: Unit,
    raw: Vec<u8>,
    text: Cursor<Vec<u8>>,
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            let unit = self.unit;
            read_until(&mut self.input, &mut self.raw, |raw| whole_characters(raw, unit) > 0)?;
            let length = whole_characters(&self.raw, unit);
            if length == 0 && !self.raw.is_empty() {
                return Err(io::Error::other("the UTF-16 text ends in the middle of a character"));
            }
            let units: Vec<u16> = self.raw[..length].chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
            self.raw.drain(..length);
            self.text = Cursor::new(String::from_utf16(&units).map_err(io::Error::other)?.into_bytes());
        }
        self.text.read(out)
    }
}

/// How many bytes of `raw` hold whole characters.
fn whole_characters(raw: &[u8], unit: Unit) -> usize {
    let even = raw.len() & !1;
    match raw[..even].last_chunk() {
        Some(&last) if (0xd800..0xdc00).contains(&unit(last)) => even - 2,
        _ => even,
    }
}
