//! The directives that a preprocessor leaves: line markers and pragmas.

use super::literal;

/// `# 12 "file.h" 1 3`, or `#line 12 "file.h"`.
pub struct Marker {
    pub line: u32,
    pub file: Option<String>,
    /// Whether an `#include` of the file begins here.
    pub enters: bool,
    pub is_system: bool,
}

impl Marker {
    /// Reads what follows the `#`.
    pub fn parse(directive: &str) -> Option<Self> {
        let text = directive.trim_start();
        let text = text.strip_prefix("line").unwrap_or(text).trim_start();
        let (number, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
        let quotes = rest.find('"').zip(rest.rfind('"')).filter(|(open, close)| open < close);
        let has_flag = |flag| quotes.is_some_and(|(_, close)| rest[close + 1..].split(' ').any(|own| own == flag));
        let file = quotes.map(|(open, close)| literal::text(&rest[open..=close]));
        Some(Self { line: number.parse().ok()?, file, enters: has_flag("1"), is_system: has_flag("3") })
    }
}

/// The state that pragmas set.
#[derive(Default)]
pub struct Pragmas<'a> {
    /// The cap that `#pragma pack` puts on the alignment of members.
    pub pack: Option<u8>,
    /// The caps that were pushed, each with its name if it has one.
    saved: Vec<(Option<&'a str>, Option<u8>)>,
}

impl<'a> Pragmas<'a> {
    /// Follows what comes after `#pragma`. Returns `false` if that has a meaning which we do not model.
    pub fn follow(&mut self, pragma: &'a str) -> bool {
        if let Some(arguments) = pragma.strip_prefix("pack").and_then(|rest| rest.trim_start().strip_prefix('(')) {
            self.follow_pack(arguments.split(')').next().unwrap_or_default());
        }
        let is_alias = pragma.starts_with("weak") && pragma.contains('=');
        !(is_alias || pragma.starts_with("scalar_storage_order") || pragma.starts_with("redefine_extname"))
    }

    fn follow_pack(&mut self, arguments: &'a str) {
        let arguments: Vec<&str> = arguments.split(',').map(str::trim).collect();
        let name = arguments[1..].iter().copied().find(|word| !word.starts_with(|c: char| c.is_ascii_digit()));
        let number = arguments.iter().find_map(|word| word.parse::<u8>().ok());
        // GCC ignores the whole pragma if it is malformed.
        match (arguments[0], number) {
            (_, Some(cap)) if cap > 16 || cap.count_ones() > 1 => {}
            ("pop", None) => {
                let named = self.saved.iter().rposition(|&(own, _)| name.is_some() && own == name);
                self.saved.truncate(named.map_or(self.saved.len(), |index| index + 1));
                self.pack = self.saved.pop().map_or(self.pack, |(_, pack)| pack);
            }
            ("pop", Some(_)) => {}
            ("", _) => self.pack = None,
            (action, _) => {
                self.saved.extend((action == "push").then_some((name, self.pack)));
                self.pack = number.map_or(self.pack, |cap| (cap > 0).then_some(cap));
            }
        }
    }
}
