//! Tells a script from a CNF, and both from what is given by mistake.

/// How far to look for a line that says something.
const OPENING_BYTES: usize = 1 << 16;

const C_OPENINGS: &str = "_Bool __attribute__ __extension__ bool char const double enum extern float inline int long \
                          short signed static struct typedef union unsigned void volatile";

#[derive(PartialEq, Eq, Debug)]
pub(crate) enum Kind {
    Script,
    Dimacs,
    /// Something that cannot be solved, with the cause and the way out.
    Other(String),
}

/// The part of a text that tells its kind, if `head` has all of it: up to the first line that starts like SMT-LIB.
///
/// It is fixed by the text alone, so the kind does not depend on how much a read happened to bring.
pub(super) fn opening(head: &[u8]) -> Option<&[u8]> {
    let mut starts_line = true;
    for (index, byte) in head.iter().enumerate().take(OPENING_BYTES) {
        match byte {
            b'(' | b';' if starts_line => return Some(&head[..=index]),
            b'\n' | b'\r' => starts_line = true,
            _ => starts_line &= byte.is_ascii_whitespace(),
        }
    }
    head.get(..OPENING_BYTES)
}

pub(super) fn recognise(opening: &[u8]) -> Kind {
    let opening = opening.trim_ascii_start();
    let word = opening.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').next().unwrap_or_default();
    let is_clause = |line: &[u8]| line.ends_with(b" 0") && line.iter().all(|byte| b"-0123456789 \t".contains(byte));
    match opening {
        [] | [b'(' | b';', ..] => Kind::Script,
        _ if matches!(word, b"c" | b"p") => Kind::Dimacs,
        _ if opening.contains(&0) => Kind::Other("the input is binary data, not SMT-LIB or DIMACS text".to_owned()),
        _ if lines(opening).next().is_some_and(is_clause) => Kind::Dimacs,
        [b'c', ..] if lines(opening).any(is_cnf_header) => Kind::Dimacs,
        _ if looks_like_c(opening, word) => {
            Kind::Other("the input looks like C source, not SMT-LIB; use: c2smt FILE | acdlp-smt".to_owned())
        }
        _ => Kind::Script,
    }
}

/// The lines that are not blank, trimmed.
fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}

fn is_cnf_header(line: &[u8]) -> bool {
    line.strip_prefix(b"p").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"cnf"))
}

/// `word` is the first of `opening`, which starts no command.
fn looks_like_c(opening: &[u8], word: &[u8]) -> bool {
    let mut lines = lines(opening);
    let ends_like_c =
        matches!(lines.next(), Some([.., b';' | b'{' | b'}'])) || matches!(lines.next(), Some([b'{', ..]));
    matches!(opening, [b'#', ..] | [b'/', b'*' | b'/', ..])
        || C_OPENINGS.split(' ').any(|keyword| keyword.as_bytes() == word)
        || !word.is_empty() && ends_like_c
}
