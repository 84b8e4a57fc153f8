//! The one trail of meet irreducibles, with their reasons.
//!
//! Every entry is a literal. A half-space gets there through a variable that stands for it, so deduction, conflict
//! analysis and backjumping treat all domains alike.
//!
//! Level 0 is the root: it holds what follows from the assertions, and is never taken back. Each later level opens with a
//! decision, and goes on with what is deduced from it.

mod lit;

pub(crate) use lit::{Lit, Var};

/// The place of a clause in its arena.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct ClauseRef(pub(crate) u32);

/// A word-level deduction, which the domain explains on demand.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct DeductionId(pub(crate) u32);

/// The transformer that put a literal on the trail.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Reason {
    /// A decision, an assumption, or a fact at the root.
    Decision,
    /// The other branch of a refuted decision, under DPLL.
    Flipped,
    /// A binary clause, with its false literal.
    Binary(Lit),
    Clause(ClauseRef),
    /// A bound implies the half-space that the literal stands for.
    Threshold,
    Transformer(DeductionId),
}

#[derive(Clone, Copy)]
pub(crate) struct Assignment {
    pub(crate) level: u32,
    pub(crate) position: u32,
    pub(crate) reason: Reason,
}

#[derive(Clone)]
pub(crate) struct Trail {
    /// By literal: 1 if true, -1 if false, 0 if open.
    values: Vec<i8>,
    /// By variable. An open variable keeps its last one, which says nothing of the present trail.
    assignments: Vec<Assignment>,
    lits: Vec<Lit>,
    /// Where each level above the root starts in `lits`.
    level_starts: Vec<u32>,
}

impl Trail {
    pub(crate) fn new() -> Trail {
        let mut trail =
            Trail { values: Vec::new(), assignments: Vec::new(), lits: Vec::new(), level_starts: Vec::new() };
        let constant = trail.new_var();
        trail.assign(constant.lit(true), Reason::Decision);
        trail
    }

    pub(crate) fn new_var(&mut self) -> Var {
        self.values.extend([0, 0]);
        self.assignments.push(Assignment { level: 0, position: 0, reason: Reason::Decision });
        Var::from_index(self.assignments.len() - 1)
    }

    #[inline]
    pub(crate) fn var_count(&self) -> usize {
        self.assignments.len()
    }

    pub(crate) fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (0..self.var_count()).map(Var::from_index)
    }

    /// 1 if true, -1 if false, 0 if open.
    #[inline]
    pub(crate) fn sign(&self, lit: Lit) -> i8 {
        debug_assert!(lit.index() < self.values.len());
        // SAFETY: literals are made only from this trail's variables, and variables are never removed.
        unsafe { *self.values.get_unchecked(lit.index()) }
    }

    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.sign(lit) > 0
    }

    #[inline]
    pub(crate) fn is_false(&self, lit: Lit) -> bool {
        self.sign(lit) < 0
    }

    #[inline]
    pub(crate) fn is_open(&self, var: Var) -> bool {
        self.sign(var.lit(true)) == 0
    }

    pub(crate) fn value(&self, lit: Lit) -> Option<bool> {
        (self.sign(lit) != 0).then(|| self.is_true(lit))
    }

    pub(crate) fn root_value(&self, lit: Lit) -> Option<bool> {
        self.value(lit).filter(|_| self.assignment(lit).level == 0)
    }

    /// How the variable of `lit` was last assigned.
    #[inline]
    pub(crate) fn assignment(&self, lit: Lit) -> Assignment {
        self.assignments[lit.var().index()]
    }

    #[inline]
    pub(crate) fn lits(&self) -> &[Lit] {
        &self.lits
    }

    #[inline]
    pub(crate) fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    /// How many literals lie at `level` and below.
    #[inline]
    pub(crate) fn len_at(&self, level: u32) -> usize {
        self.level_starts.get(level as usize).map_or(self.lits.len(), |&start| start as usize)
    }

    /// The decision that opened `level`, which must not be empty.
    pub(crate) fn decision(&self, level: u32) -> Lit {
        debug_assert!(self.len_at(level - 1) < self.len_at(level));
        self.lits[self.len_at(level - 1)]
    }

    pub(crate) fn open_level(&mut self) {
        self.level_starts.push(self.lits.len() as u32);
    }

    #[inline]
    pub(crate) fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_open(lit.var()));
        let assignment = Assignment { level: self.level(), position: self.lits.len() as u32, reason };
        // SAFETY: as in `sign`.
        unsafe {
            *self.values.get_unchecked_mut(lit.index()) = 1;
            *self.values.get_unchecked_mut((!lit).index()) = -1;
            *self.assignments.get_unchecked_mut(lit.var().index()) = assignment;
        }
        self.lits.push(lit);
    }

    /// Removes every level above `level`, and shows each removed literal to `removed`.
    #[inline]
    pub(crate) fn backtrack(&mut self, level: u32, mut removed: impl FnMut(Lit)) {
        let keep = self.len_at(level);
        for lit in self.lits.drain(keep..) {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
            removed(lit);
        }
        self.level_starts.truncate(level as usize);
    }

    /// Forgets the clauses behind the root literals, so that clauses may move. Call it at the root.
    pub(crate) fn forget_clause_reasons(&mut self) {
        for lit in &self.lits {
            let reason = &mut self.assignments[lit.var().index()].reason;
            if matches!(reason, Reason::Clause(_)) {
                *reason = Reason::Decision;
            }
        }
    }
}
