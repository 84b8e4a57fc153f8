//! The directives that a preprocessor leaves: line markers and pragmas.

use super::{Switches, literal};

/// CBMC's checks that we do not make, so that they can only be disabled.
const MISSING_CHECKS: [&str; 2] = ["enum-range", "memory-cleanup"];

/// Pragmas that change a program's meaning in a way that we do not model. Any other unknown one is a hint.
const UNSUPPORTED: [&str; 6] = ["scalar_storage_order", "redefine_extname", "ms_struct", "ESBMC", "startup", "exit"];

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
    pub switches: Switches,
    saved_switches: Vec<Switches>,
}

impl<'a> Pragmas<'a> {
    /// Follows what comes after `#pragma`, or says why it cannot.
    pub fn follow(&mut self, pragma: &'a str) -> Result<(), &'static str> {
        let (word, rest) = pragma.split_at(pragma.find([' ', '\t', '(']).unwrap_or(pragma.len()));
        match (word, rest.trim_start().strip_prefix('(')) {
            ("pack", Some(arguments)) => self.follow_pack(arguments.split(')').next().unwrap_or_default()),
            ("CPROVER", _) => return self.follow_check(rest),
            _ if UNSUPPORTED.contains(&word) => return Err("is not supported"),
            _ => {}
        }
        Ok(())
    }

    fn follow_check(&mut self, text: &str) -> Result<(), &'static str> {
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["check", "push"] => self.saved_switches.push(self.switches),
            ["check", "pop"] => self.switches = self.saved_switches.pop().ok_or("has no `push` before it")?,
            ["check", action @ ("enable" | "disable"), name] => {
                let (name, is_on) = (name.trim_matches('"'), action == "enable");
                let has_no_effect = !is_on && MISSING_CHECKS.contains(&name);
                if !has_no_effect && !self.switches.set(name, is_on) {
                    return Err("names no check of c2smt; a name is that of a flag, without `--` and `-check`");
                }
            }
            _ => return Err("is not supported; after `check` comes `push`, `pop`, `enable` or `disable`"),
        }
        Ok(())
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
