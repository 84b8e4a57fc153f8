//! Tells how a file was saved, and turns the forms of text into one.

const COMPRESSED: [(&[u8], &str); 5] = [
    (b"\x1f\x8b", "gzip"),
    (b"\xfd7zXZ", "xz"),
    (b"BZh", "bzip2"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"PK\x03\x04", "zip"),
];

/// Executables, archives and images have a zero byte this early; text has none.
const SNIFFED_BYTES: usize = 64;

/// The bytes of a code unit of UTF-16 or UTF-32, and whether the first is the highest.
///
/// Without a byte-order mark, the zero bytes tell: C begins with ASCII.
fn wide_units(bytes: &[u8]) -> Option<(usize, bool)> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => Some((4, false)),
        [0, 0, 0xfe, 0xff, ..] => Some((4, true)),
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..] => Some((2, false)),
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..] => Some((2, true)),
        _ => None,
    }
}

/// Whether `bytes` begin a file in UTF-16 or UTF-32.
pub fn is_wide(bytes: &[u8]) -> bool {
    wide_units(bytes).is_some()
}

fn decode_wide(bytes: &[u8]) -> Option<String> {
    let (size, is_big_endian) = wide_units(bytes)?;
    let units = bytes.chunks_exact(size).map(|unit| {
        let push = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if is_big_endian { unit.iter().fold(0, push) } else { unit.iter().rev().fold(0, push) }
    });
    Some(match size {
        2 => String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>()),
        _ => units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect(),
    })
}

/// A file's text in 8-bit units, without a byte-order mark, and with `\n` for each kind of line end.
pub fn normalized(saved: &[u8]) -> Vec<u8> {
    let decoded = decode_wide(saved);
    let bytes = decoded.as_ref().map_or(saved, String::as_bytes);
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let line_end = |(at, &byte): (usize, &u8)| match byte {
        b'\r' => (bytes.get(at + 1) != Some(&b'\n')).then_some(b'\n'),
        _ => Some(byte),
    };
    bytes.iter().enumerate().filter_map(line_end).collect()
}

/// What `bytes` are, if they are plainly not C.
pub fn foreign_format(bytes: &[u8]) -> Option<String> {
    if let Some((_, tool)) = COMPRESSED.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Some(format!("compressed with {tool}; unpack it first"));
    }
    let mut lines = bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    if lines.find(|line| !line.is_empty() && line[0] != b';').is_some_and(|line| line[0] == b'(') {
        return Some("an SMT-LIB script, not C; give it to acdlp-smt".to_owned());
    }
    bytes.iter().take(SNIFFED_BYTES).any(|&byte| byte == 0).then(|| "a binary file, not C".to_owned())
}
