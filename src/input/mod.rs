//! Tells what kind of file the input is, by its content.

mod line_ends;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use self::line_ends::LineEnds;

/// How far to look for the first line that says something.
const HEAD_BYTES: usize = 1 << 16;

const COMPRESSED: [(&[u8], &str, &str); 5] = [
    (b"\x1f\x8b", "gzip", "zcat"),
    (b"\xfd7zXZ", "xz", "xzcat"),
    (b"BZh", "bzip2", "bzcat"),
    (b"\x28\xb5\x2f\xfd", "zstd", "zstdcat"),
    (b"PK\x03\x04", "zip", "unzip -p"),
];

const C_OPENINGS: &str = "_Bool __attribute__ __extension__ bool char const double enum extern float inline int long \
                          short signed static struct typedef union unsigned void volatile";

#[derive(PartialEq, Eq, Debug)]
pub(crate) enum Kind {
    Script,
    Dimacs,
    /// Something that cannot be solved, with the cause and the way out.
    Other(String),
}

/// Opens a file to read. An error names it.
pub(crate) fn open_file(path: &Path) -> io::Result<File> {
    let opened = if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
    opened.map_err(|error| io::Error::other(format!("cannot read {}: {error}", path.display())))
}

/// The kind of `input`, and all of its text as UTF-8. A conversation over a pipe is not held up.
pub(crate) fn open<'a>(input: impl Read + 'a) -> io::Result<(Kind, impl Read + 'a)> {
    let mut text = LineEnds::new(acdlp_text::Decoder::new(input)?);
    let mut head = Vec::new();
    acdlp_text::read_until(&mut text, &mut head, |head| match head.trim_ascii_start() {
        [b'(' | b';', ..] => true,
        rest => head.len() >= HEAD_BYTES || rest.contains(&b'\n'),
    })?;
    Ok((recognise(head.trim_ascii_start()), Cursor::new(head).chain(text)))
}

fn recognise(head: &[u8]) -> Kind {
    if let Some((_, format, tool)) = COMPRESSED.iter().find(|(magic, ..)| head.starts_with(magic)) {
        return Kind::Other(format!("the input is compressed with {format}; use: {tool} FILE | acdlp-smt"));
    }
    let word = head.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').next().unwrap_or_default();
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let is_clause = |line: &[u8]| line.ends_with(b" 0") && line.iter().all(|byte| b"-0123456789 \t".contains(byte));
    match head {
        [] | [b'(' | b';', ..] => Kind::Script,
        _ if head.contains(&0) => Kind::Other("the input is binary data, not SMT-LIB or DIMACS text".to_owned()),
        _ if matches!(word, b"c" | b"p") || lines.next().is_some_and(is_clause) => Kind::Dimacs,
        [b'c', ..] if lines.any(|line| line.starts_with(b"p cnf")) => Kind::Dimacs,
        _ if looks_like_c(head, word) => {
            Kind::Other("the input looks like C source, not SMT-LIB; use: c2smt FILE | acdlp-smt".to_owned())
        }
        _ => Kind::Script,
    }
}

/// `word` is the first of `head`, which starts no command.
fn looks_like_c(head: &[u8], word: &[u8]) -> bool {
    let line = head.split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii_end();
    let ends_like_c =
        matches!(line, [.., b';' | b'{' | b'}']) || head[line.len()..].trim_ascii_start().starts_with(b"{");
    matches!(head, [b'#', ..] | [b'/', b'*' | b'/', ..])
        || C_OPENINGS.split(' ').any(|opening| opening.as_bytes() == word)
        || !word.is_empty() && ends_like_c
}
