//! The C files of the library, and an index of what each defines.
//!
//! The index is read off the text, which keeps to these rules. A definition starts at the margin, and a function's head
//! fits on one line unless it is `static`. `extern` marks a helper, which other units can call but the program cannot.

use std::borrow::Cow;
use std::sync::LazyLock;

pub const COMMON: &str = include_str!("c/common.h");

macro_rules! files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("c/", $name)))),*] };
}

pub static UNITS: LazyLock<Vec<Unit>> = LazyLock::new(|| {
    let files = files![
        "allocation.c",
        "arguments.c",
        "bytes.c",
        "characters.c",
        "checks.c",
        "decimals.c",
        "environment.c",
        "errno.c",
        "exit.c",
        "fenv.c",
        "format.c",
        "input.c",
        "numbers.c",
        "options.c",
        "output.c",
        "scan.c",
        "signgam.c",
        "sorting.c",
        "streams.c",
        "strings.c",
        "system.c",
        "tables.c",
        "wide.c",
    ];
    let text = |prefix, unit, rank| {
        let text = include_str!("c/text.c").replace('$', prefix).replace("unit *", &format!("{unit} *"));
        Unit::new("text.c", format!("typedef {unit} unit; typedef {rank} rank; {text}").into())
    };
    let texts = [text("str", "char", "unsigned char"), text("wcs", "wchar_t", "wchar_t")];
    files.into_iter().map(|(name, text)| Unit::new(name, text.into())).chain(texts).chain(mathematics()).collect()
});

/// `math.h`, once for each floating type.
fn mathematics() -> impl Iterator<Item = Unit> {
    let types = [
        ("float", "f", "unsigned __attribute__((mode(SI)))", "DIGITS = 24, STORED_BITS = 23, MAX_EXPONENT = 127"),
        ("double", "", "unsigned long long", "DIGITS = 53, STORED_BITS = 52, MAX_EXPONENT = 1023"),
        ("long double", "l", "unsigned __int128", "DIGITS = 64, STORED_BITS = 64, MAX_EXPONENT = 16383"),
    ];
    types.into_iter().flat_map(|(real, suffix, word, sizes)| {
        files!["math.c", "transcendental.c"].map(|(name, text)| {
            let text = text.replace('$', suffix).replace("REAL", real);
            Unit::new(name, format!("typedef {word} word; enum {{ {sizes} }}; {text}").into())
        })
    })
}

pub struct Unit {
    pub name: &'static str,
    pub text: Cow<'static, str>,
    pub definitions: Vec<Definition>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Linkage {
    Function,
    Helper,
    Variable,
}

pub struct Definition {
    pub name: String,
    pub linkage: Linkage,
    /// A function's prototype.
    pub head: Option<String>,
}

impl Unit {
    fn new(name: &'static str, text: Cow<'static, str>) -> Self {
        Self { name, definitions: text.lines().filter_map(Definition::starting).collect(), text }
    }
}

impl Definition {
    fn starting(line: &str) -> Option<Self> {
        let is_private =
            ["static ", "__attribute__", "typedef ", "struct ", "enum "].iter().any(|word| line.starts_with(word));
        if is_private || !line.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            return None;
        }
        let end = line.find(['(', '=', ';'])?;
        let name = line[..end].trim_end().rsplit([' ', '*']).next()?.to_owned();
        if !line[end..].starts_with('(') {
            return Some(Self { name, linkage: Linkage::Variable, head: None });
        }
        let (head, _) = line.split_once(" {").expect("the head of a function is on one line");
        let linkage = if line.starts_with("extern ") { Linkage::Helper } else { Linkage::Function };
        Some(Self { name, linkage, head: Some(head.to_owned()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_tells_functions_helpers_and_variables() {
        let text = "int optind = 1;\nstatic int own(void) {\n  f();\n}\nextern char *help(int c) {\nlong f(long x) { }";
        let found = Unit::new("", text.into()).definitions;
        let kinds: Vec<_> = found.iter().map(|definition| (&*definition.name, definition.linkage)).collect();
        assert_eq!(kinds, [("optind", Linkage::Variable), ("help", Linkage::Helper), ("f", Linkage::Function)]);
        assert_eq!(found[2].head.as_deref(), Some("long f(long x)"));
    }
}
