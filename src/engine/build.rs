//! Adds variables, clauses, half-spaces and assumptions to the engine. Each of these returns to the root first.

use smallvec::SmallVec;

use super::clauses::{Header, is_tautology};
use super::{Change, Engine};
use crate::domain::{HalfSpace, Words};
use crate::testing::reached;
use crate::trail::{Lit, Reason, Var};

impl Engine {
    /// Sets the literals that the following searches take as true.
    pub(crate) fn assume(&mut self, assumptions: Vec<Lit>) {
        assert!(!self.forks.are_running(), "forks would go on with the old assumptions");
        self.backjump(0);
        self.restore_eliminated(&assumptions);
        self.assumptions = assumptions;
    }

    /// A variable that the search must assign. Any seed but 0 draws its first phase.
    pub(crate) fn new_var(&mut self) -> Var {
        let var = self.trail.new_var();
        self.cover_new_vars();
        self.order.require(var);
        if self.options.seed != 0 {
            self.phases.save(&[var.lit(self.rng.bool())]);
        }
        var
    }

    /// Has the search try `lit` early. It is only a hint.
    pub(crate) fn suggest(&mut self, lit: Lit) {
        self.backjump(0);
        self.phases.suggest(lit);
        self.order.promote(lit.var());
    }

    /// Marks the condition of an `ite`, which ordered decisions take first.
    pub(crate) fn mark_condition(&mut self, lit: Lit) {
        self.order.mark_condition(lit.var());
    }

    /// The literal for a half-space. If it is `required`, the search must assign it.
    pub(crate) fn half_space_lit(&mut self, half_space: HalfSpace, required: bool) -> Lit {
        self.backjump(0);
        let words = self.words.as_mut().expect("a word-level domain");
        let lit = words.atom(&mut self.trail, half_space);
        self.cover_new_vars();
        if required {
            self.order.require(lit.var());
        } else {
            self.order.allow(lit.var());
        }
        lit
    }

    /// States a half-space for good.
    pub(crate) fn assert_half_space(&mut self, half_space: HalfSpace) {
        self.backjump(0);
        self.refuted |= !self.words.as_mut().expect("a word-level domain").assert(&mut self.trail, half_space);
        self.cover_new_vars();
    }

    /// Adds a clause for good.
    pub(crate) fn add_clause(&mut self, lits: &[Lit]) {
        assert!(!self.forks.are_running(), "a model from a fork could break the clause");
        self.backjump(0);
        if lits.iter().any(|lit| self.is_eliminated(lit.var())) {
            let lits = self.representatives(lits);
            if !lits.contains(&Lit::TRUE) {
                self.log(Change::Add, &lits);
                self.restore_eliminated(&lits);
                self.add_clause(&lits);
            }
            return;
        }
        self.inprocessing.note_added(lits);
        self.store_at_root(lits, Header::GIVEN, false);
    }

    /// Adds a clause that follows from the assertions, unless it is satisfied or would bring back an eliminated variable.
    pub(crate) fn add_lemma(&mut self, lits: &[Lit]) {
        let lits = self.representatives(lits);
        if !lits.iter().any(|&lit| lit == Lit::TRUE || self.is_eliminated(lit.var())) {
            reached("lemma imported");
            self.backjump(0);
            self.forks.offer(&lits, lits.len() as u32);
            self.add_at_root(&lits, Header::learnt(lits.len() as u32));
        }
    }

    fn representatives(&self, lits: &[Lit]) -> SmallVec<[Lit; 8]> {
        lits.iter().map(|&lit| self.representative(lit)).collect()
    }

    /// Adds a clause that follows from the others.
    pub(super) fn add_at_root(&mut self, lits: &[Lit], header: Header) {
        self.store_at_root(lits, header, true);
    }

    /// Adds a clause without its false and repeated literals.
    fn store_at_root(&mut self, lits: &[Lit], header: Header, is_derived: bool) {
        debug_assert_eq!(self.trail.level(), 0);
        debug_assert!(lits.iter().all(|lit| !self.is_eliminated(lit.var())));
        self.check_implied(lits);
        let mut clause = std::mem::take(&mut self.clause_buffer);
        clause.clear();
        clause.extend(lits.iter().filter(|&&lit| !self.trail.is_false(lit)));
        clause.sort_unstable();
        clause.dedup();
        let satisfied = clause.iter().any(|&lit| self.trail.is_true(lit));
        if !satisfied && !is_tautology(&clause) {
            if is_derived {
                self.log(Change::Add, &clause);
            }
            match clause[..] {
                [] => self.refuted = true,
                [unit] => self.trail.assign(unit, Reason::Decision),
                _ => _ = self.clauses.attach(&clause, header),
            }
        }
        self.clause_buffer = clause;
    }

    /// The word-level domain at the root, to add rows and transformers.
    pub(crate) fn words_mut(&mut self) -> &mut Words {
        self.backjump(0);
        self.words.as_mut().expect("a word-level domain")
    }
}
