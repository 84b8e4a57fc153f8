//! Writes names as SMT-LIB symbols.

use std::fmt::{self, Display, Formatter};

/// Words that are names only between bars.
const RESERVED: &str = "! _ as BINARY DECIMAL exists forall HEXADECIMAL lambda let match NUMERAL par STRING \
                        assert echo exit pop push reset";

/// Displays a name as a symbol, between bars if it needs them. A bar in the name becomes `_`, as no symbol has one.
#[derive(Clone, Copy, Debug)]
pub struct Symbol<'a>(pub &'a str);

impl Display for Symbol<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let simple = self.0.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte))
            && self.0.starts_with(|first: char| !first.is_ascii_digit())
            && !RESERVED.split(' ').any(|word| word == self.0);
        if simple { f.write_str(self.0) } else { write!(f, "|{}|", self.0.replace('|', "_")) }
    }
}
