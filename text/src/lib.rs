//! Tells by its first bytes how a file was saved, and gives its text in 8-bit units.
//!
//! UTF-16 and UTF-32 become UTF-8, and a byte-order mark is dropped. Any other bytes pass as they are. Line ends are
//! left alone, because only a language's own reader knows whether a carriage return ends a line or is part of a name.
//!
//! ```
//! assert_eq!(*acdlp_text::decode_lossy(b"\xff\xfex\0\r\0"), *b"x\r");
//! assert_eq!(acdlp_text::Packing::of(b"\x1f\x8b\x08\0"), Some(acdlp_text::Packing::Gzip));
//! ```
#![warn(missing_docs)]

mod decoder;
mod encoding;
mod packing;

pub use decoder::{Decoder, read_until};
pub use encoding::{decode_lossy, is_wide};
pub use packing::Packing;
