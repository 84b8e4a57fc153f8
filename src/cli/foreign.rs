//! Takes the flags of another solver out of the command line, and leaves our own for clap.

use std::ffi::OsString;
use std::fmt::Write;
use std::path::Path;

use crate::dialect::{Dialect, Effect, OWN};
use crate::script::Settings;

/// A command line, parted.
pub(super) struct Parted {
    pub(super) dialect: &'static Dialect,
    /// The name of the program, our own flags, and the paths.
    pub(super) own_words: Vec<OsString>,
    /// What the other flags have set.
    pub(super) settings: Settings,
    pub(super) shows_cnf_model: bool,
}

/// A flag of a table, as it was found on the command line.
struct Flag<'a> {
    name: &'a str,
    effect: Effect,
    /// The value that is part of the same word.
    attached: Option<&'a str>,
}

/// Parts `words`, the first of which is the name of the program. An error says which flag cannot be honoured.
pub(super) fn part(words: impl Iterator<Item = OsString>) -> Result<Parted, String> {
    let mut words = words.peekable();
    let program = words.next().unwrap_or_default();
    let dialect = Dialect::of_program(Path::new(&program));
    let mut parted = Parted { dialect, own_words: vec![program], settings: Settings::default(), shows_cnf_model: true };
    while let Some(word) = words.next() {
        if word == "--" {
            parted.own_words.extend([word].into_iter().chain(words));
            break;
        }
        let Some(flag) = word.to_str().and_then(|word| recognise(dialect, word).or_else(|| recognise(&OWN, word)))
        else {
            parted.own_words.push(word);
            continue;
        };
        let value = match flag.attached {
            Some(value) => value.into(),
            None if flag.effect.needs_value() => words.next().ok_or(format!("{} needs a value", flag.name))?,
            None => words.next_if(is_value_of_switch).unwrap_or("true".into()),
        };
        parted.apply(&flag, value).map_err(|cause| format!("{}: {cause}", word.display()))?;
    }
    Ok(parted)
}

impl Parted {
    fn apply(&mut self, flag: &Flag<'_>, value: OsString) -> Result<(), String> {
        let text = value.to_string_lossy();
        let is_on = !matches!(&*text, "false" | "0");
        match flag.effect {
            Effect::Own(own) => self.own_words.extend(is_on.then(|| own.into())),
            Effect::OwnBy(own) => self.own_words.extend([own.into(), value]),
            Effect::File => self.own_words.push(value),
            Effect::CnfModel(when_on) => self.shows_cnf_model = when_on == is_on,
            effect => {
                let earlier_timeout = self.settings.timeout;
                let keyword = flag.name.trim_start_matches('-');
                let is_honoured =
                    self.settings.apply(keyword, effect, &text).map_err(|wanted| format!("expected {wanted}"))?;
                if !is_honoured {
                    let solver = self.dialect.programs.join(" or ");
                    return Err(format!("acdlp-smt, which stands in for {solver} here, cannot do what this asks"));
                }
                // Solvers have one limit for the run and one for each check, and both must hold.
                self.settings.timeout = earlier_timeout.into_iter().chain(self.settings.timeout).min();
            }
        }
        Ok(())
    }
}

/// Reads `word` as `-t:5`, `--name=5`, `--name`, `--no-name` or `-t5`.
fn recognise<'a>(dialect: &Dialect, word: &'a str) -> Option<Flag<'a>> {
    let flag = |name, attached| Some(Flag { name, effect: dialect.flag(name)?, attached });
    let after_colon = || word.find(':').and_then(|colon| flag(&word[..=colon], Some(&word[colon + 1..])));
    if !word.starts_with('-') {
        // Z3's settings have no dashes, so only the sign tells them from a path.
        let (name, value) = word.split_once('=').filter(|_| !Path::new(word).exists())?;
        return flag(name, Some(value));
    }
    let after_sign = || word.split_once('=').and_then(|(name, value)| flag(name, Some(value)));
    let negated = || {
        let name = word.strip_prefix("--no-")?;
        Some(Flag { name, effect: dialect.flag(&format!("--{name}"))?, attached: Some("false") })
    };
    let after_letter = || {
        let (name, value) = word.split_at_checked(2)?;
        flag(name, Some(value)).filter(|flag| flag.effect.needs_value() && is_number(value))
    };
    after_sign().or_else(|| flag(word, None)).or_else(after_colon).or_else(negated).or_else(after_letter)
}

/// Some solvers let a switch take a value as the next word.
fn is_value_of_switch(word: &OsString) -> bool {
    word.to_str().is_some_and(|word| is_number(word) || matches!(word, "true" | "false")) && !Path::new(word).exists()
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// The end of `--help` under another solver's name. Clients read it to learn which flags they may pass.
pub(super) fn help(dialect: &Dialect) -> String {
    let mut text = format!("Standing in for {}, it also takes:", dialect.programs.join(" or "));
    for (spellings, _) in dialect.rows.iter().filter(|(_, effect)| *effect != Effect::Refused) {
        text += "\n ";
        for spelling in spellings.split(' ') {
            let prefix = if spelling.starts_with('-') { "" } else { dialect.setting_prefix };
            write!(text, " {prefix}{spelling}").expect("a string takes any text");
        }
    }
    text
}
