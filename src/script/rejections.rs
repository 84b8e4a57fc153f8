//! What rejected commands do to later verdicts.
//!
//! A rejected command changes nothing, so the solver may hold another question than the script meant to ask. After
//! `(assert oops)` it holds fewer assertions: `unsat` is still right for the script, but `sat` may not be.
//!
//! | Rejected | The solver holds | `sat` | `unsat` | Until |
//! |---|---|---|---|---|
//! | An assertion, or a recursive definition, which asserts its equation | Fewer assertions | `unknown` | Stands | Its level is popped |
//! | A `push`, once a `pop` has taken another level in its place | Other assertions | `unknown` | `unknown` | A reset |
//! | A `pop` or a reset | More assertions | Stands | Warns | Its level is popped |
//! | A second definition of a name | The first meaning | Warns | Warns | Its level is popped |
//!
//! The last two rows are mistakes of the script, for which the standard itself fixes the question, so they only warn.
//! Any other rejected declaration leaves a name unknown, and the assertion that uses it is rejected in its turn. A command
//! also counts as rejected if it is misspelt, or was skipped as part of another.

use acdlp_smtlib::{ParseError, Position};

use crate::limits::UnknownReason;
use crate::solver::Answer;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Assertion,
    /// An assertion that may be valid, and was only too large or uses a definition that was.
    LargeAssertion,
    Push,
    Pop,
    Redefinition,
}

#[derive(Clone, Copy)]
struct Rejection {
    kind: Kind,
    place: Position,
    /// How many scopes were open.
    level: usize,
}

/// The rejections that still bear on a verdict.
#[derive(Default)]
pub(crate) struct Rejections {
    /// Oldest first, so their levels never fall. Only the first of a kind at a level is kept.
    open: Vec<Rejection>,
    /// A rejected `push` whose `pop` has come.
    unmatched_push: Option<Position>,
    /// Whether some command has been too large to expand.
    has_refused_size: bool,
}

/// What rejections make of a verdict.
pub(super) enum Doubt {
    /// It must not be given, for this cause.
    Withheld(UnknownReason, String),
    Warning(String),
}

impl Rejections {
    /// Notes a command that was rejected while `level` scopes were open.
    pub(super) fn note(&mut self, error: &ParseError, level: usize) {
        self.has_refused_size |= error.is_too_large();
        for command in error.commands() {
            let Some(kind) = self.kind_of(&command.to_ascii_lowercase(), error) else { continue };
            if kind == Kind::Pop {
                self.unmatched_push = self.unmatched_push.or(self.first(Kind::Push));
            }
            // With no scope open, a `pop` had nothing to drop.
            let is_harmless = command == "pop" && level == 0;
            let mut at_this_level = self.open.iter().rev().take_while(|earlier| earlier.level == level);
            if !is_harmless && !at_this_level.any(|earlier| earlier.kind == kind) {
                self.open.push(Rejection { kind, place: error.position(), level });
            }
        }
    }

    fn kind_of(&self, command: &str, error: &ParseError) -> Option<Kind> {
        let resembles = |name: &str| strsim::osa_distance(command, name) <= name.len() / 3;
        if command.starts_with("assert")
            || resembles("assert")
            || matches!(command, "define-fun-rec" | "define-funs-rec")
        {
            let is_large = error.is_too_large() || self.has_refused_size && error.unknown_name().is_some();
            Some(if is_large { Kind::LargeAssertion } else { Kind::Assertion })
        } else if resembles("push") {
            Some(Kind::Push)
        } else if resembles("pop") || resembles("reset") || resembles("reset-assertions") {
            Some(Kind::Pop)
        } else {
            (command.starts_with("define-") && error.cause().ends_with("already declared"))
                .then_some(Kind::Redefinition)
        }
    }

    /// Notes that only `level` scopes are left.
    pub(super) fn pop_to(&mut self, level: usize) {
        while let Some(rejection) = self.open.pop_if(|rejection| rejection.level > level) {
            if rejection.kind == Kind::Push {
                self.unmatched_push = Some(rejection.place);
            }
        }
    }

    /// Lets later verdicts stand as they are.
    pub(crate) fn forget(&mut self) {
        self.open.clear();
        self.unmatched_push = None;
    }

    /// Whether the solver holds other assertions than were meant, and why.
    pub(super) fn changed_question(&self) -> Option<String> {
        match self.doubt(Answer::Sat) {
            Some(Doubt::Withheld(_, cause)) => Some(cause),
            _ => None,
        }
    }

    pub(super) fn doubt(&self, answer: Answer) -> Option<Doubt> {
        if matches!(answer, Answer::Unknown(_)) {
            return None;
        }
        if let Some(place) = self.unmatched_push {
            let cause = format!("the push rejected at {place} has put the scopes out of step");
            return Some(Doubt::Withheld(UnknownReason::Incomplete, cause));
        }
        let left_out = |kind, reason| {
            let place = self.first(kind).filter(|_| answer == Answer::Sat)?;
            Some(Doubt::Withheld(reason, format!("the assertion rejected at {place} is left out")))
        };
        let not_dropped = || {
            let place = self.first(Kind::Pop).filter(|_| answer == Answer::Unsat)?;
            Some(Doubt::Warning(format!("this unsat counts what the command rejected at {place} was to drop")))
        };
        let not_redefined = || {
            let place = self.first(Kind::Redefinition)?;
            Some(Doubt::Warning(format!("the name at {place} has kept its first meaning")))
        };
        left_out(Kind::LargeAssertion, UnknownReason::Memout)
            .or_else(|| left_out(Kind::Assertion, UnknownReason::Incomplete))
            .or_else(not_dropped)
            .or_else(not_redefined)
    }

    fn first(&self, kind: Kind) -> Option<Position> {
        self.open.iter().find(|rejection| rejection.kind == kind).map(|rejection| rejection.place)
    }
}
