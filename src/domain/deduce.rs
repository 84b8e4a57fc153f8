//! The worklist of Algorithm 2, for the word-level transformers.
//!
//! Deduction alternates between two steps. It reads the literals that have come onto the trail: an atom tightens a
//! bound, and a bit wakes its channels. Then it applies one transformer, whose deductions tighten more bounds and so
//! wake the transformers that read them. When the worklist is empty, closure has the last word.
//!
//! Clauses are cheaper than any of this, so deduction hands back to them as soon as they have a new literal to see. If
//! `y = x + 1` turns `x <= 3` into `y <= 4`, that alone is nothing to them. If `y <= 4` makes the atom `y <= 7` true,
//! it is their turn.

use super::transformer::{Deductions, Fact, Transformer};
use super::{Bottom, Cause, Deduction, HalfSpace, Origin, TransformerId, Words};
use crate::trail::{DeductionId, Lit, Reason, Trail};

impl Words {
    /// Deduces until the clauses have a new literal to see, or to a fixed point.
    pub(crate) fn deduce(&mut self, trail: &mut Trail) -> Result<(), Bottom> {
        if trail.level() != self.level {
            self.level = trail.level();
            self.epoch += 1;
        }
        self.has_news_for_clauses = false;
        loop {
            self.read_trail(trail)?;
            if self.has_news_for_clauses {
                return Ok(());
            }
            match self.worklist.pop() {
                Some(id) => self.apply(trail, id)?,
                None => return self.close(trail),
            }
        }
    }

    /// Opens the new level with a half-space that the bounds leave open.
    pub(crate) fn decide(&mut self, trail: &mut Trail, half_space: HalfSpace, reason: Reason) {
        debug_assert!(self.bounds.leaves_open(&half_space));
        self.push_bound(trail, half_space, None, reason);
    }

    /// Meets the abstract value with the literals that have come onto the trail.
    fn read_trail(&mut self, trail: &mut Trail) -> Result<(), Bottom> {
        while let Some(&lit) = trail.lits().get(self.seen) {
            self.seen += 1;
            for &channel in self.bit_watchers.get(lit.var().index()).into_iter().flatten() {
                self.worklist.push(channel);
            }
            // An atom that a bound assigned has nothing to add to that bound.
            if trail.assignment(lit).reason != Reason::Threshold
                && let Some(half_space) = self.atoms.half_space(lit)
                && !self.bounds.entails(&half_space)
            {
                self.read_atom(trail, lit, half_space)?;
            }
        }
        Ok(())
    }

    /// Meets the abstract value with `half_space`, which the true literal `lit` stands for.
    fn read_atom(&mut self, trail: &mut Trail, lit: Lit, half_space: HalfSpace) -> Result<(), Bottom> {
        let complement = half_space.complement();
        if self.bounds.entails(&complement) {
            debug_assert_eq!(self.level_of(trail, &complement), trail.level(), "an entailed atom was left open");
            self.conflict = vec![Fact::Lit(lit), Fact::Bound(complement)];
            return Err(Bottom);
        }
        self.closure.note_tightened(half_space.side.row(), Origin::Stated, trail.level() == 0);
        self.set_bound(trail, half_space, lit);
        Ok(())
    }

    /// Applies one transformer, which has just left the worklist.
    fn apply(&mut self, trail: &mut Trail, id: TransformerId) -> Result<(), Bottom> {
        let mut found = std::mem::take(&mut self.found);
        let transformer = &self.transformers[id.index()];
        self.ticks += transformer.cost();
        let subdomain = self.subdomain.completed(|| transformer.has_fixed_operands(&self.bounds));
        let mut deductions = Deductions { bounds: &self.bounds, found: &mut found };
        transformer.deduce(subdomain, |lit| trail.value(lit), &mut deductions);

        // Its own deductions wake it again, unless it is known to have nothing to add to them.
        let is_idempotent = transformer.is_idempotent();
        if !is_idempotent {
            self.worklist.release(id);
        }
        let (time, trail_len) = (self.bounds.now(), trail.lits().len() as u32);
        let result = found
            .drain(..)
            .try_for_each(|(fact, rule)| self.meet(trail, fact, Cause { transformer: id, rule, time, trail_len }));
        if is_idempotent {
            self.worklist.release(id);
        }
        self.found = found;
        result
    }

    /// Meets the abstract value with a deduction, unless that is not worth a place on the trail.
    fn meet(&mut self, trail: &mut Trail, fact: Fact, cause: Cause) -> Result<(), Bottom> {
        if self.checks_reasons {
            self.check_deduction(trail, cause, &fact);
        }
        match fact {
            Fact::Lit(bit) => self.fix_bit(trail, bit, cause),
            Fact::Bound(half_space) => {
                if self.is_news(trail, &half_space, cause)?
                    && self.is_worth_keeping(trail, &half_space, cause.transformer)
                {
                    self.push_deduced(trail, half_space, cause);
                }
                Ok(())
            }
        }
    }

    fn fix_bit(&mut self, trail: &mut Trail, bit: Lit, cause: Cause) -> Result<(), Bottom> {
        if trail.is_false(bit) {
            return Err(self.refute(trail, Fact::Lit(!bit), cause, &Fact::Lit(bit)));
        }
        if trail.is_open(bit.var()) {
            trail.assign(bit, self.next_deduction());
            self.deductions.push(Deduction { lit: bit, cause: Some(cause) });
            self.has_news_for_clauses = true;
        }
        Ok(())
    }

    /// Whether a deduced half-space is tighter than the bounds. It is ⊥ if they rule it out.
    pub(super) fn is_news(&mut self, trail: &Trail, half_space: &HalfSpace, cause: Cause) -> Result<bool, Bottom> {
        let complement = half_space.complement();
        if !self.bounds.entails(&complement) {
            return Ok(!self.bounds.entails(half_space));
        }
        // The earliest opposite bound that conflicts leaves the most slack for the deduction's own reason.
        let opposite = self.bounds.earliest_implying(&complement);
        let goal = Fact::Bound(opposite.complement());
        Err(self.refute(trail, Fact::Bound(opposite), cause, &goal))
    }

    /// Records the conflict between `held`, which holds now, and its complement `goal`, which `cause` implies.
    fn refute(&mut self, trail: &Trail, held: Fact, cause: Cause, goal: &Fact) -> Bottom {
        let mut premises = vec![held];
        self.explain_cause(trail, cause, goal, &mut premises);
        self.conflict = premises;
        Bottom
    }

    /// The reason of the next literal that a transformer puts on the trail.
    fn next_deduction(&self) -> Reason {
        Reason::Transformer(DeductionId(self.deductions.len() as u32))
    }

    pub(super) fn push_deduced(&mut self, trail: &mut Trail, half_space: HalfSpace, cause: Cause) {
        if self.lemmas.is_some() && !self.keeps_history(trail) {
            self.explain_cause(trail, cause, &Fact::Bound(half_space.clone()), &mut Vec::new());
        }
        self.push_bound(trail, half_space, Some(cause), self.next_deduction());
    }

    /// Puts a half-space on the trail under a passing variable. At the root it needs none, as it is never explained.
    pub(super) fn push_bound(
        &mut self,
        trail: &mut Trail,
        half_space: HalfSpace,
        cause: Option<Cause>,
        reason: Reason,
    ) {
        let origin = match cause.map(|cause| &self.transformers[cause.transformer.index()]) {
            Some(Transformer::Linear(_)) => Origin::Equation,
            _ => Origin::Stated,
        };
        self.closure.note_tightened(half_space.side.row(), origin, trail.level() == 0);
        if self.keeps_history(trail) {
            let lit = self.passing.borrow(trail, self.bounds.now()).lit(true);
            trail.assign(lit, reason);
            self.deductions.push(Deduction { lit, cause });
            self.set_bound(trail, half_space, lit);
        } else {
            self.statistics.propagations += 1;
            self.set_bound(trail, half_space, Lit::TRUE);
        }
    }

    /// Whether a new bound needs an entry in the history: to be taken back, or to be drawn in a conflict graph.
    fn keeps_history(&self, trail: &Trail) -> bool {
        trail.level() > 0 || self.records_root
    }

    /// Tightens a bound, assigns the atoms that it crosses, and wakes its readers. `lit` stands for it on the trail.
    fn set_bound(&mut self, trail: &mut Trail, half_space: HalfSpace, lit: Lit) {
        debug_assert!(self.bounds.leaves_open(&half_space));
        let row = half_space.side.row();
        // An atom that is already false is still unread, and conflicts when its turn comes.
        for implied in self.atoms.crossed(&half_space, self.bounds.upper(half_space.side)) {
            self.ticks += 1;
            if trail.is_open(implied.var()) {
                trail.assign(implied, Reason::Threshold);
                self.has_news_for_clauses = true;
            }
        }
        if self.keeps_history(trail) {
            self.bounds.push(half_space, lit);
        } else {
            self.bounds.set_root(half_space);
        }
        if trail.level() == 0 {
            self.root_history = self.bounds.now();
        }
        let watchers = &self.rows[row.index()].watchers;
        self.ticks += 8 + watchers.len() as u64 / 4;
        for &watcher in watchers {
            self.worklist.push(watcher);
        }
    }
}
