//! Unpacks gzip, xz, bzip2 and zstd.
//!
//! Only the packed bytes are kept in memory. The text is a stream, which can be started again.

use std::io::{self, BufRead, Cursor, Read};
use std::rc::Rc;

use acdlp_text::Packing;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use crate::limits::Limits;

/// More text than fits in the memory of most machines once it is parsed.
pub(crate) const DEFAULT_UNPACK_MIB: u64 = 4096;
/// The dictionary that an xz file may ask for. `xz -9` uses 64 MiB.
const MAX_XZ_DICTIONARY_KIB: u32 = 1 << 20;
/// Text that is verified between two looks at the limits: some tenths of a second at most.
const POLL_BYTES: u64 = 1 << 23;

type Bytes = Cursor<Rc<[u8]>>;

/// A whole compressed file.
pub(super) struct Packed {
    packing: Packing,
    bytes: Rc<[u8]>,
    most_mib: u64,
}

impl Packed {
    pub(super) fn read(packing: Packing, input: impl Read, most_mib: u64) -> io::Result<Packed> {
        let mut bytes = Vec::new();
        Capped::new(input, most_mib).read_to_end(&mut bytes)?;
        Ok(Packed { packing, bytes: bytes.into(), most_mib })
    }

    /// The text. As with the formats' own programs, joined files give their joined texts.
    pub(super) fn unpack(&self) -> io::Result<impl Read + use<>> {
        let bytes = Cursor::new(Rc::clone(&self.bytes));
        let decoder: Box<dyn Read> = match self.packing {
            Packing::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(bytes)),
            Packing::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(bytes, true, MAX_XZ_DICTIONARY_KIB)),
            Packing::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(bytes)),
            Packing::Zstd => Box::new(ZstdFrames { bytes, frame: FrameDecoder::new(), is_in_frame: false }),
            _ => return Err(io::Error::other("the input is compressed with zip; use: unzip -p FILE | acdlp-smt")),
        };
        Ok(Capped::new(Explained { packing: self.packing, decoder }, self.most_mib))
    }

    /// Fails if the file is damaged, cut off or too large.
    pub(super) fn verify(&self, limits: &Limits) -> io::Result<()> {
        let mut text = self.unpack()?;
        while io::copy(&mut text.by_ref().take(POLL_BYTES), &mut io::sink())? == POLL_BYTES {
            limits.check().map_err(|_| io::Error::other("a limit was reached while the input was being unpacked"))?;
        }
        Ok(())
    }
}

/// Says of each error that it is the compressed data's.
struct Explained {
    packing: Packing,
    decoder: Box<dyn Read>,
}

impl Read for Explained {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(out).map_err(|error| {
            let format = self.packing.name();
            io::Error::other(format!("the input is compressed with {format}, but is damaged or cut off ({error})"))
        })
    }
}

/// Fails once more than a given size has come.
struct Capped<R> {
    input: R,
    most_mib: u64,
    bytes_read: u64,
}

impl<R> Capped<R> {
    fn new(input: R, most_mib: u64) -> Capped<R> {
        Capped { input, most_mib, bytes_read: 0 }
    }
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(out)?;
        self.bytes_read += count as u64;
        if self.bytes_read > self.most_mib.saturating_mul(1 << 20) {
            let cause = format!("the input unpacks to more than {} MiB; --unpack-limit allows more", self.most_mib);
            return Err(io::Error::other(cause));
        }
        Ok(count)
    }
}

/// All the frames of a zstd file. The crate's own reader stops after one, and does not compare checksums.
struct ZstdFrames {
    bytes: Bytes,
    frame: FrameDecoder,
    is_in_frame: bool,
}

impl ZstdFrames {
    /// Starts the next frame, or steps over it if it holds no text.
    fn start_frame(&mut self) -> io::Result<()> {
        match self.frame.init(&mut self.bytes) {
            Ok(()) => self.is_in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                if self.bytes.fill_buf()?.len() < length as usize {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
                self.bytes.consume(length as usize);
            }
            Err(error) => return Err(io::Error::other(error)),
        }
        Ok(())
    }

    fn end_frame(&mut self) -> io::Result<()> {
        self.is_in_frame = false;
        match self.frame.get_checksum_from_data() {
            Some(stated) if Some(stated) != self.frame.get_calculated_checksum() => {
                Err(io::Error::other("the checksum does not match"))
            }
            _ => Ok(()),
        }
    }
}

impl Read for ZstdFrames {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.is_in_frame {
                if self.bytes.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.start_frame()?;
            } else if self.frame.can_collect() > 0 {
                return self.frame.read(out);
            } else if self.frame.is_finished() {
                self.end_frame()?;
            } else {
                let one_block = BlockDecodingStrategy::UptoBlocks(1);
                self.frame.decode_blocks(&mut self.bytes, one_block).map_err(io::Error::other)?;
            }
        }
    }
}
