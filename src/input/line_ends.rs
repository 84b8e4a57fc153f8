//! Reads the lone carriage returns of classic Mac OS as line ends.

use std::io::{self, Read};

/// Turns each CR that no LF follows into an LF. It never waits to see what follows.
pub(super) struct LineEnds<R> {
    input: R,
    /// Whether the last read ended in a CR, which was given out as an LF.
    after_return: bool,
}

impl<R> LineEnds<R> {
    pub(super) fn new(input: R) -> LineEnds<R> {
        LineEnds { input, after_return: false }
    }
}

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut count = self.input.read(out)?;
        if count > 0 && std::mem::take(&mut self.after_return) && out[0] == b'\n' {
            out.copy_within(1..count, 0);
            count -= 1;
            if count == 0 {
                return self.read(out);
            }
        }
        let text = &mut out[..count];
        self.after_return = text.last() == Some(&b'\r');
        if text.contains(&b'\r') {
            for position in 0..count {
                if text[position] == b'\r' && text.get(position + 1) != Some(&b'\n') {
                    text[position] = b'\n';
                }
            }
        }
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_that_straddles_reads_is_one_line_end() {
        let mut text = String::new();
        let pieces = b"a\r".chain(&b"\nb\r"[..]).chain(&b"\n"[..]).chain(&b"\nc\r\rd\r\ne"[..]);
        LineEnds::new(pieces).read_to_string(&mut text).unwrap();
        assert_eq!(text, "a\nb\n\nc\n\nd\r\ne");
    }
}
