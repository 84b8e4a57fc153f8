//! Turns the bytes of a file into its text: unpacks them, decodes them, and tells what kind of text they hold.
//!
//! No step changes a character. So a script means the same however it was saved, packed or cut into pieces by a pipe.

mod kind;
mod unpack;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::time::Instant;

use acdlp_text::{Decoder, Packing, read_until};

pub(crate) use self::kind::Kind;
pub(crate) use self::unpack::DEFAULT_UNPACK_MIB;
use self::unpack::Packed;
use crate::limits::Limits;

/// An input, ready for the reader of its kind.
pub(crate) struct Input<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: Box<dyn Read + 'a>,
    /// Since when all of it has been in memory, if it is. Then a read is work, and never a wait for another process.
    pub(crate) in_memory_since: Option<Instant>,
}

/// Opens a file to read. An error names it.
pub(crate) fn open_file(path: &Path) -> io::Result<File> {
    let opened = if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
    opened.map_err(|error| io::Error::other(format!("cannot read {}: {error}", path.display())))
}

/// Prepares `bytes`, which may unpack to `unpack_mib` MiB. A conversation over a pipe is not held up.
pub(crate) fn open<'a>(mut bytes: impl Read + 'a, unpack_mib: u64, limits: &Limits) -> io::Result<Input<'a>> {
    let mut head = Vec::new();
    read_until(&mut bytes, &mut head, |head| head.len() >= Packing::SIGNATURE_BYTES)?;
    let packing = Packing::of(&head);
    let bytes = Cursor::new(head).chain(bytes);
    let Some(packing) = packing else { return open_text(bytes) };
    let opened = Packed::read(packing, bytes, unpack_mib).and_then(|packed| open_packed(&packed, limits));
    Ok(opened.unwrap_or_else(|error| Input {
        kind: Kind::Other(error.to_string()),
        text: Box::new(io::empty()),
        in_memory_since: None,
    }))
}

fn open_packed(packed: &Packed, limits: &Limits) -> io::Result<Input<'static>> {
    let in_memory_since = Some(Instant::now());
    let input = open_text(packed.unpack()?)?;
    // A script is answered as it is read, and a checksum comes last. A CNF is read whole before its answer.
    if input.kind == Kind::Script {
        packed.verify(limits)?;
    }
    Ok(Input { in_memory_since, ..input })
}

fn open_text<'a>(bytes: impl Read + 'a) -> io::Result<Input<'a>> {
    let mut text = Decoder::new(bytes)?;
    let mut head = Vec::new();
    read_until(&mut text, &mut head, |head| kind::opening(head).is_some())?;
    let kind = kind::recognise(kind::opening(&head).unwrap_or(&head));
    Ok(Input { kind, text: Box::new(Cursor::new(head).chain(text)), in_memory_since: None })
}
