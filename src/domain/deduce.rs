//! The worklist of Algorithm 2, for the word-level transformers.

use acdlp_smtlib::Int;

use super::transformer::{Deductions, Fact, Transformer};
use super::{Bottom, Cause, Deduction, HalfSpace, Passing, TransformerId, Words};
use crate::trail::{DeductionId, Lit, Reason, Trail};

/// A step is large if it removes `2^-LARGE_STEP` of a range, so a bound takes at most a few large steps a bit.
const LARGE_STEP: u32 = 3;
/// How many small steps a bound may take between decisions before it counts as creeping.
const SMALL_STEPS: u8 = 4;
/// With closure at hand, small steps matter only near 0, where they settle signs.
const NEAR_ZERO_BITS: u32 = 2;

impl Words {
    /// Deduces until the clauses have a new literal to see, or to a fixed point.
    pub(crate) fn deduce(&mut self, trail: &mut Trail) -> Result<(), Bottom> {
        if trail.level() != self.level {
            self.level = trail.level();
            self.round += 1;
        }
        let start = (trail.lits().len(), self.deductions.len());
        let mut passing_bits = 0;
        loop {
            self.read_trail(trail)?;
            if trail.lits().len() - start.0 + passing_bits > self.deductions.len() - start.1 {
                return Ok(());
            }
            let Some(id) = self.worklist.pop_front() else { return self.close(trail) };
            passing_bits += self.apply(trail, id)?;
        }
    }

    /// Opens the new level with a half-space that the bounds leave open.
    pub(crate) fn decide(&mut self, trail: &mut Trail, half_space: HalfSpace, reason: Reason) {
        debug_assert!(!self.bounds.entails(&half_space) && !self.bounds.entails(&half_space.complement()));
        self.push_bound(trail, half_space, None, reason);
    }

    /// Meets the abstract value with the atoms that have come onto the trail.
    fn read_trail(&mut self, trail: &mut Trail) -> Result<(), Bottom> {
        while let Some(&lit) = trail.lits().get(self.seen) {
            self.seen += 1;
            for position in 0..self.bit_watchers.get(lit.var().index()).map_or(0, Vec::len) {
                self.enlist(self.bit_watchers[lit.var().index()][position]);
            }
            if trail.assignment(lit).reason == Reason::Threshold {
                continue;
            }
            let Some(half_space) = self.atoms.half_space(lit).filter(|atom| !self.bounds.entails(atom)) else {
                continue;
            };
            let complement = half_space.complement();
            if self.bounds.entails(&complement) {
                debug_assert_eq!(self.level_of(trail, &complement), trail.level(), "an entailed atom was left open");
                self.conflict = vec![Fact::Lit(lit), Fact::Bound(complement)];
                return Err(Bottom);
            }
            self.closure.note_tightened(half_space.side.row(), true, trail.level() == 0);
            self.set_bound(trail, half_space, lit);
        }
        Ok(())
    }

    /// Applies one transformer, and tells how many bits it fixed.
    fn apply(&mut self, trail: &mut Trail, id: TransformerId) -> Result<usize, Bottom> {
        let mut found = std::mem::take(&mut self.found);
        let transformer = &self.transformers[id.0 as usize];
        self.ticks += transformer.cost();
        let mut deductions = Deductions { bounds: &self.bounds, found: &mut found };
        let subdomain = self.subdomain.completed(|| transformer.has_fixed_operands(&self.bounds));
        transformer.deduce(subdomain, |lit| trail.value(lit), &mut deductions);
        // Without rounding, a linear equation has nothing to add to its own deductions.
        let settles =
            matches!(transformer, Transformer::Linear(linear) if linear.summands.iter().all(|term| term.1.is_one()));
        self.listed[id.0 as usize] = settles;
        let (time, trail_len) = (self.bounds.now(), trail.lits().len() as u32);
        let mut bits = 0;
        let result = found.drain(..).try_for_each(|(fact, rule)| {
            let cause = Cause { transformer: id, rule, time, trail_len };
            if self.checks_reasons {
                self.check_deduction(trail, cause, &fact);
            }
            match fact {
                Fact::Bound(half_space) => self.tighten(trail, half_space, cause, false),
                Fact::Lit(lit) => self.fix_bit(trail, lit, cause).map(|fixed| bits += usize::from(fixed)),
            }
        });
        self.found = found;
        self.listed[id.0 as usize] &= !settles;
        result.map(|()| bits)
    }

    fn fix_bit(&mut self, trail: &mut Trail, lit: Lit, cause: Cause) -> Result<bool, Bottom> {
        if trail.is_false(lit) {
            self.conflict = vec![Fact::Lit(!lit)];
            self.explain_into_conflict(trail, cause, &Fact::Lit(lit));
            return Err(Bottom);
        }
        let open = trail.is_open(lit.var());
        if open {
            trail.assign(lit, Reason::Transformer(DeductionId(self.deductions.len() as u32)));
            self.deductions.push(Deduction { lit, cause: Some(cause) });
        }
        Ok(open)
    }

    /// Meets the abstract value with a deduced half-space, unless that is not worth a place on the trail.
    pub(super) fn tighten(
        &mut self,
        trail: &mut Trail,
        half_space: HalfSpace,
        cause: Cause,
        always: bool,
    ) -> Result<(), Bottom> {
        let complement = half_space.complement();
        if self.bounds.entails(&complement) {
            // The earliest opposite bound that conflicts leaves the most slack for the deduction's own reason.
            let first = self.bounds.first_implying(&complement).map(|time| &self.bounds.entry(time).bound);
            let opposite = complement.side.at_most(first.unwrap_or(self.bounds.root(complement.side)).clone());
            let goal = Fact::Bound(opposite.complement());
            self.conflict = vec![Fact::Bound(opposite)];
            self.explain_into_conflict(trail, cause, &goal);
            return Err(Bottom);
        }
        if !self.bounds.entails(&half_space) && (always || self.is_worth_keeping(trail, &half_space, cause.transformer))
        {
            let reason = Reason::Transformer(DeductionId(self.deductions.len() as u32));
            self.push_bound(trail, half_space, Some(cause), reason);
        }
        Ok(())
    }

    /// The defence against creeping: `x < y, y < x` would move two bounds by 1 for ever. Small steps are rationed, and
    /// when the ration runs out the closure sums the cycle instead.
    fn is_worth_keeping(&mut self, trail: &Trail, new: &HalfSpace, by: TransformerId) -> bool {
        let (row, old) = (new.side.row(), self.bounds.upper(new.side));
        if self.atoms.crossed(new, old).any(|lit| !trail.is_true(lit)) {
            return true;
        }
        let state = &mut self.rows[row.index()];
        if state.definition == Some(by) && !state.observed {
            return false;
        }
        let step: Int = old - &new.bound;
        if step > &self.bounds.span(row) >> LARGE_STEP
            || matches!(self.transformers[by.0 as usize], Transformer::Channel(_))
        {
            return true;
        }
        let near_zero = new.bound.bit_length() <= NEAR_ZERO_BITS;
        let is_variable = state.definition.is_none();
        let closed = self.template.domain() == crate::options::Domain::Polyhedra && trail.level() > 0;
        if !near_zero && (closed || !is_variable && !state.observed) {
            return false;
        }
        if std::mem::replace(&mut state.round, self.round) != self.round {
            state.small_steps = [0, 0];
        }
        let steps = &mut state.small_steps[usize::from(new.side.is_negated())];
        *steps = steps.saturating_add(1);
        self.closure.creeping |= *steps > SMALL_STEPS;
        *steps <= SMALL_STEPS
    }

    /// Puts a half-space on the trail under a passing variable.
    pub(super) fn push_bound(
        &mut self,
        trail: &mut Trail,
        half_space: HalfSpace,
        cause: Option<Cause>,
        reason: Reason,
    ) {
        let row = half_space.side.row();
        let by_equation =
            |cause: Cause| matches!(self.transformers[cause.transformer.0 as usize], Transformer::Linear(_));
        self.closure.note_tightened(row, !cause.is_some_and(by_equation), trail.level() == 0);
        let mut lit = Lit::TRUE;
        if trail.level() > 0 || self.records_root {
            let var = self.spare_vars.pop().unwrap_or_else(|| trail.new_var());
            if self.passing.len() <= var.index() {
                self.passing.resize(var.index() + 1, None);
            }
            self.passing[var.index()] = Some(Passing { time: self.bounds.now(), needed: Int::ZERO, analysis: 0 });
            lit = var.lit(true);
            trail.assign(lit, reason);
            self.deductions.push(Deduction { lit, cause });
        } else {
            self.statistics.propagations += 1;
        }
        self.set_bound(trail, half_space, lit);
    }

    fn set_bound(&mut self, trail: &mut Trail, half_space: HalfSpace, lit: Lit) {
        let row = half_space.side.row();
        // An atom that is already false is still unread, and conflicts when its turn comes.
        for implied in self.atoms.crossed(&half_space, self.bounds.upper(half_space.side)) {
            self.ticks += 1;
            if trail.is_open(implied.var()) {
                trail.assign(implied, Reason::Threshold);
            }
        }
        if trail.level() > 0 || self.records_root {
            self.bounds.push(half_space, lit);
        } else {
            self.bounds.set_root(half_space);
        }
        let watchers = self.rows[row.index()].watchers.len();
        self.ticks += 8 + watchers as u64 / 4;
        (0..watchers).for_each(|position| self.enlist(self.rows[row.index()].watchers[position]));
    }
}
