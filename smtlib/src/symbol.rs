//! Writes names as SMT-LIB symbols.

use std::fmt::{self, Display, Formatter};

/// Words that are names only between bars: those of the term syntax, and the names of the standard's commands.
const RESERVED: &str = "! _ as BINARY DECIMAL exists forall HEXADECIMAL lambda let match NUMERAL par STRING \
    assert check-sat check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun declare-sort \
    declare-sort-parameter define-const define-fun define-fun-rec define-funs-rec define-sort echo exit \
    get-assertions get-assignment get-info get-model get-option get-proof get-unsat-assumptions get-unsat-core \
    get-value pop push reset reset-assertions set-info set-logic set-option";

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
