//! The scopes of the assertion stack, as the simplifier sees them.
//!
//! Whatever follows from an assertion names the innermost scope that it relies on, and lapses when that scope closes.
//! So `pop` has nothing to undo, and work done inside a scope on outer formulas outlives the scope.

use acdlp_smtlib::TermId;

/// A scope of the assertion stack. Numbers are never reused, so of two open scopes the inner is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct Scope(u32);

impl Scope {
    pub(crate) const BASE: Scope = Scope(0);
}

/// A term that equals another for as long as a scope is open.
#[derive(Clone, Copy)]
pub(super) struct Replacement {
    pub(super) term: TermId,
    pub(super) scope: Scope,
}

pub(super) struct Scopes {
    /// By scope.
    is_open: Vec<bool>,
    /// The open scopes that something has been drawn from, outermost first.
    in_use: Vec<Scope>,
}

impl Default for Scopes {
    fn default() -> Scopes {
        Scopes { is_open: vec![true], in_use: Vec::new() }
    }
}

impl Scopes {
    pub(super) fn open(&mut self) -> Scope {
        self.is_open.push(true);
        Scope(self.is_open.len() as u32 - 1)
    }

    pub(super) fn close(&mut self, scope: Scope) {
        assert!(scope != Scope::BASE && self.is_open(scope));
        self.is_open[scope.0 as usize] = false;
        self.in_use.pop_if(|innermost| *innermost == scope);
    }

    #[inline]
    pub(super) fn is_open(&self, scope: Scope) -> bool {
        self.is_open[scope.0 as usize]
    }

    /// Records that the formulas of `scope` are about to be simplified.
    ///
    /// They are simplified by everything that holds now, and the result is kept while `scope` is open. So nothing that
    /// holds now may come from a scope that will close before it.
    pub(super) fn begin_work_in(&mut self, scope: Scope) {
        assert!(self.is_open(scope));
        assert!(self.in_use.last().is_none_or(|&used| used <= scope), "an inner scope would leak into {scope:?}");
        if self.in_use.last() != Some(&scope) {
            self.in_use.push(scope);
        }
    }
}
