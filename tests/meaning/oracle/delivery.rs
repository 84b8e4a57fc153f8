//! The ways in which one text can reach the solver.

use std::io::{self, Read, Write};

use super::Choices;

/// The bytes by which a compression is told.
pub const SIGNATURE_BYTES: usize = 4;

pub fn encode(text: &str, choices: &mut Choices<'_>) -> Vec<u8> {
    let text = if choices.one_in(2) { &format!("\u{feff}{text}") } else { text };
    match choices.below(8) {
        4 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        5 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        6 => text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
        7 => text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        _ => text.into(),
    }
}

/// `bytes` compressed, at times as two files joined.
pub fn pack(bytes: &[u8], choices: &mut Choices<'_>) -> Vec<u8> {
    let compress = choices.pick(&[gzip, xz, bzip2, zstd]);
    if !choices.one_in(3) {
        return compress(bytes).unwrap();
    }
    let (first, second) = bytes.split_at(bytes.len() * choices.below(256) / 255);
    [compress(first).unwrap(), compress(second).unwrap()].concat()
}

fn gzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish())
}

fn xz(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0))?;
    encoder.write_all(bytes).and_then(|()| encoder.finish())
}

fn bzip2(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish())
}

fn zstd(bytes: &[u8]) -> io::Result<Vec<u8>> {
    Ok(ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest))
}

/// A pipe that gives out bytes in pieces, and is interrupted by signals.
pub struct Pieces<'a> {
    bytes: &'a [u8],
    /// The sizes of the pieces, over and over. A 0 is an interruption.
    sizes: [u64; 4],
}

impl<'a> Pieces<'a> {
    pub fn new(bytes: &'a [u8], choices: &mut Choices<'_>) -> Pieces<'a> {
        let mut sizes = [(); 4].map(|()| choices.pick(&[1 << 20, 1, 1, 2, 3, 7, 100, 0]));
        // Byte by byte, a long text would take all of the test's time.
        sizes[3] = sizes[3].max(1 + bytes.len() as u64 / 500);
        Pieces { bytes, sizes }
    }
}

impl Read for Pieces<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.sizes.rotate_right(1);
        match self.sizes[1] {
            0 => Err(io::ErrorKind::Interrupted.into()),
            size => (&mut self.bytes).take(size).read(out),
        }
    }
}
