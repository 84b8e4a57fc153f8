//! The flags and options of the solvers that this one can stand in for.
//!
//! A client starts a solver by its name, so the name of the program picks a [`Dialect`]: one table of spellings, each
//! with its [`Effect`]. The row `("tlimit-per", Timeout(Milliseconds))` of cvc5 serves both `--tlimit-per=500` on the
//! command line and `(set-option :tlimit-per 500)` in a script.

mod tables;

use std::path::Path;

pub(crate) use self::tables::{FOREIGN, OWN};

pub(crate) struct Dialect {
    /// The names of the solver's program.
    pub(crate) programs: &'static [&'static str],
    /// What a setting's name follows on the command line.
    pub(crate) setting_prefix: &'static str,
    /// Whether `reset` leaves the options as they are. The standard says that it does not.
    pub(crate) reset_keeps_options: bool,
    /// Whether `echo` prints its text without quotes, unless [`Effect::Complies`] is on.
    pub(crate) echoes_bare: bool,
    /// Spellings, separated by spaces, and what they do. The first row that matches holds.
    ///
    /// A spelling that starts with `-` is a flag only. Any other is a setting, which is both a flag and an option. In a
    /// setting, `-` and `_` are the same, and a final `*` stands for any ending.
    pub(crate) rows: &'static [(&'static str, Effect)],
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Effect {
    /// A switch that only tunes the other solver, or asks for what this one always does.
    Tunes,
    /// The same, with a value.
    TunesBy,
    /// A switch that would change a meaning, unless it is as given here.
    Always(bool),
    /// A value that would change a meaning, unless it is one of these.
    OneOf(&'static [&'static str]),
    /// It asks for work that this solver does not do.
    Refused,
    /// The time for each check.
    Timeout(Unit),
    /// The memory limit, in MiB.
    MemoryLimit,
    Threads,
    Seed,
    /// The standard's switch of the same name.
    Standard,
    /// A switch that turns on this switch of the standard.
    TurnsOn(&'static str),
    /// A switch that asks for the replies of the standard: `success`, and quotes around what `echo` prints.
    Complies,
    /// A switch that picks the first radix when it is on, and the second when it is off.
    Numbers(Radix, Radix),
    /// The radix, as a value such as `16` or `hex`.
    NumbersBy,
    /// A switch: print the model after each `sat`.
    ModelAfterSat,
    /// A switch: print `((name value))` for each constant after `sat`, unless the client will ask for values.
    PairsAfterSat,
    /// A switch which shows that the client will ask for values.
    AsksForValues,
    /// Boolector's output format, which must be SMT-LIB 2, and shows the same.
    ModelFormat,
    /// A switch: whether the answer to a CNF has `v` lines, when it is on.
    CnfModel(bool),
    /// A switch that is this flag of our own.
    Own(&'static str),
    /// The same, with a value.
    OwnBy(&'static str),
    /// The input file.
    File,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Unit {
    Seconds,
    Milliseconds,
}

/// How bit-vector values are printed.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(crate) enum Radix {
    #[default]
    Binary,
    Decimal,
    Hexadecimal,
}

impl Effect {
    /// Whether, as a flag, it must be followed by a value.
    pub(crate) fn needs_value(self) -> bool {
        use Effect::*;
        matches!(
            self,
            TunesBy | OneOf(_) | Timeout(_) | MemoryLimit | Threads | Seed | NumbersBy | ModelFormat | OwnBy(_) | File
        )
    }
}

impl Dialect {
    /// The dialect of a program that was started as `path`. The name may go on with a version, as in `z3-4.12.exe`.
    pub(crate) fn of_program(path: &Path) -> &'static Dialect {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_named = |program: &&str| {
            name.strip_prefix(*program).is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '_', '.']))
        };
        FOREIGN.iter().find(|dialect| dialect.programs.iter().any(is_named)).unwrap_or(&OWN)
    }

    /// The effect of the option `:keyword`.
    pub(crate) fn setting(&self, keyword: &str) -> Option<Effect> {
        let keyword = keyword.replace('_', "-");
        self.find(|spelling| {
            let spelling = spelling.replace('_', "-");
            !spelling.starts_with('-')
                && spelling.strip_suffix('*').map_or(spelling == keyword, |stem| keyword.starts_with(stem))
        })
    }

    /// The effect of a flag, given without its value.
    pub(crate) fn flag(&self, flag: &str) -> Option<Effect> {
        let listed = self.find(|spelling| spelling.starts_with('-') && spelling == flag);
        listed.or_else(|| self.setting(flag.strip_prefix(self.setting_prefix)?))
    }

    fn find(&self, matches: impl Fn(&str) -> bool) -> Option<Effect> {
        self.rows.iter().find(|(spellings, _)| spellings.split(' ').any(&matches)).map(|&(_, effect)| effect)
    }
}
