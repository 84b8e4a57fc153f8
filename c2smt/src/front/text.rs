//! Turns a saved file into the text that C reads.

use acdlp_text::Packing;

/// Executables, archives and images have a zero byte this early; text has none.
const SNIFFED_BYTES: usize = 64;

/// A file's text in 8-bit units, without a byte-order mark, and with `\n` for each kind of line end.
pub fn normalized(saved: &[u8]) -> Vec<u8> {
    let bytes = acdlp_text::decode_lossy(saved);
    let line_end = |(at, &byte): (usize, &u8)| match byte {
        b'\r' => (bytes.get(at + 1) != Some(&b'\n')).then_some(b'\n'),
        _ => Some(byte),
    };
    bytes.iter().enumerate().filter_map(line_end).collect()
}

/// What `bytes` are, if they are plainly not C.
pub fn foreign_format(bytes: &[u8]) -> Option<String> {
    if let Some(tool) = Packing::of(bytes).map(Packing::name) {
        return Some(format!("compressed with {tool}; unpack it first"));
    }
    let mut lines = bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    if lines.find(|line| !line.is_empty() && line[0] != b';').is_some_and(|line| line[0] == b'(') {
        return Some("an SMT-LIB script, not C; give it to acdlp-smt".to_owned());
    }
    bytes.iter().take(SNIFFED_BYTES).any(|&byte| byte == 0).then(|| "a binary file, not C".to_owned())
}
