//! Ties the truth of each pending quantifier to its test, once the unrolling has ended.
//!
//! Only the half of the meaning that can matter is said. If a failure can gain from a `forall` being false, as when
//! it is asserted, then false implies that the witness breaks the test. If a failure can gain from it being true, as
//! when it is assumed, then true implies the test:
//!
//! 1. at the values that proofs need, which are the other witnesses and the program's indices;
//! 2. at each value of its range, which makes it exact. If the range has no small bound, at the first few. A failure
//!    is then real only where the range ends within those, and any other is refused.
//!
//! For `assume(forall i < n: a[i] > 0); assert(a[j] > 0);` the instance at the index `j` gives the proof.

use std::rc::Rc;

use acdlp_smtlib::{Op, TermId};

use super::Executor;
use super::quantifiers::Pending;
use crate::formula::{Polarities, Relation};
use crate::source::Location;

/// A range of up to this many values is expanded.
const MAX_EXPANDED: u64 = 1024;

/// Of a longer range, this many values are.
pub const FIRST_FEW: u64 = 16;

/// The most witnesses and indices at which one quantifier is instantiated.
const MAX_INDICES: usize = 64;

/// The most instances of all quantifiers together. Nested ones multiply.
const MAX_INSTANCES: usize = 50_000;

/// What can be said of a quantifier, in the order in which it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Witness,
    Indices,
    Range,
}

/// What the pending quantifiers come to.
pub struct Instances {
    /// Holds in every run.
    pub facts: TermId,
    /// The part of `facts` that was found before any range was expanded, if one was. It is enough for most proofs.
    pub short_facts: Option<TermId>,
    /// Where this holds too, each quantifier has its true value.
    pub is_exact: TermId,
    /// The first quantifier for which that is a restriction.
    pub inexact: Option<Location>,
    /// How many more instances may be made.
    allowance: usize,
    /// How the roots and the facts depend on each term.
    polarities: Polarities,
}

impl Executor<'_> {
    /// Instantiates the quantifiers that `roots` depend on, and those that their instances hold.
    pub(super) fn instantiate(&mut self, roots: &[TermId]) -> Instances {
        let mut found = Instances {
            facts: TermId::TRUE,
            short_facts: None,
            is_exact: TermId::TRUE,
            inexact: None,
            allowance: MAX_INSTANCES,
            polarities: Polarities::default(),
        };
        if self.quantifiers.pending.is_empty() {
            return found;
        }
        roots.iter().for_each(|&root| found.polarities.add(self.memory.formula, root, true));
        let mut done = hashbrown::HashSet::new();
        loop {
            let due = [Stage::Witness, Stage::Indices, Stage::Range].into_iter().find_map(|stage| {
                let is_due = |pending: &&Rc<Pending>| {
                    found.polarities.occurs(pending.truth, stage != Stage::Witness)
                        && done.insert((pending.truth, stage))
                };
                let due: Vec<_> = self.quantifiers.pending.iter().filter(is_due).cloned().collect();
                (!due.is_empty()).then_some((stage, due))
            });
            let Some((stage, due)) = due else { return found };
            let indices = if stage == Stage::Indices { self.relevant_indices(&found.polarities) } else { Vec::new() };
            for pending in due {
                match stage {
                    Stage::Witness => self.add_fact(&pending, false, pending.at_witness, &mut found),
                    Stage::Indices => {
                        let values = self.as_values(&pending, &indices);
                        self.add_instances(&pending, &values, &mut found);
                    }
                    Stage::Range => self.expand_range(&pending, &mut found),
                }
            }
        }
    }

    /// Says that `test` has the value `truth` wherever the quantifier has.
    fn add_fact(&mut self, pending: &Pending, truth: bool, test: TermId, found: &mut Instances) {
        let formula = self.formula();
        found.polarities.add(formula, test, truth);
        let [premise, conclusion] = [pending.truth, test].map(|term| if truth { term } else { formula.not(term) });
        let applies = formula.and(pending.guard, premise);
        let fact = formula.ite(applies, conclusion, TermId::TRUE);
        found.facts = formula.and(found.facts, fact);
    }

    /// Returns whether the allowance had room for them.
    fn add_instances(&mut self, pending: &Pending, values: &[TermId], found: &mut Instances) -> bool {
        let Some(left) = found.allowance.checked_sub(values.len()) else { return false };
        found.allowance = left;
        (self.state, self.frame_mut().base, self.at) = (pending.state.clone(), pending.base, pending.at);
        self.conditions = vec![pending.guard];
        let all = self.holds_at_all(&pending.quantifier, values);
        self.add_fact(pending, true, all, found);
        true
    }

    fn expand_range(&mut self, pending: &Pending, found: &mut Instances) {
        found.short_facts.get_or_insert(found.facts);
        let (values, mut is_covered) = self.first_values(pending);
        if !self.add_instances(pending, &values, found) {
            is_covered = TermId::FALSE;
        }
        let formula = self.formula();
        [true, false].into_iter().for_each(|polarity| found.polarities.add(formula, is_covered, polarity));
        let applies = formula.and(pending.guard, pending.truth);
        let is_exact = formula.ite(applies, is_covered, TermId::TRUE);
        found.is_exact = formula.and(found.is_exact, is_exact);
        found.inexact = found.inexact.or((is_exact != TermId::TRUE).then_some(pending.at));
    }

    /// The indices whose variables matter: the latest first, and constants last.
    fn relevant_indices(&self, polarities: &Polarities) -> Vec<TermId> {
        let (formula, mut seen) = (&*self.memory.formula, hashbrown::HashSet::new());
        let matters = |&term: &TermId| !matches!(formula.terms.op(term), Op::Var(_)) || polarities.contains(term);
        let is_relevant =
            |&index: &TermId| polarities.contains(index) || formula.terms.cone(&[index]).iter().all(matters);
        let distinct = self.quantifiers.indices.iter().rev().copied().filter(|&index| seen.insert(index));
        let (constants, others): (Vec<_>, Vec<_>) = distinct.partition(|&index| formula.is_constant(index));
        // An index mostly comes twice: as it is, and widened to an offset.
        others.into_iter().filter(is_relevant).chain(constants).take(2 * MAX_INDICES).collect()
    }

    /// The first of `indices` that may break the test, as values of the quantifier's variable.
    fn as_values(&mut self, pending: &Pending, indices: &[TermId]) -> Vec<TermId> {
        let (formula, mut values) = (&mut *self.memory.formula, Vec::new());
        for &index in indices {
            let value =
                formula.resize(index, formula.width(pending.witness), pending.quantifier.variable.ty.is_signed());
            let may_break =
                formula.span(value).is_some_and(|span| span.within(pending.range.low, pending.range.high).is_some());
            if may_break && value != pending.witness && values.len() < MAX_INDICES && !values.contains(&value) {
                values.push(value);
            }
        }
        values
    }

    /// The first values of the range, and the condition under which no other can break the test.
    fn first_values(&mut self, pending: &Pending) -> (Vec<TermId>, TermId) {
        let Pending { range, witness, .. } = *pending;
        if range.count() <= MAX_EXPANDED {
            return (self.constants(range.values(), witness), TermId::TRUE);
        }
        let (first, is_signed) = (range.low.max(0), pending.quantifier.variable.ty.is_signed());
        let end = first.saturating_add(FIRST_FEW as i64);
        let mut is_covered = TermId::FALSE;
        if !is_signed || range.low >= 0 {
            for (relation, limit, is_strict) in self.upper_bounds(pending, range.low >= 0) {
                let width = self.memory.formula.width(limit);
                let formula = self.formula();
                let beyond = formula.number(width, end + i64::from(is_strict));
                let ends_early = formula.compare(relation, limit, beyond);
                is_covered = formula.or(is_covered, ends_early);
            }
        }

        (self.constants(first..end, witness), is_covered)
    }

    /// The terms that the witness is below, or else at most, wherever it breaks the test.
    fn upper_bounds(&self, pending: &Pending, is_nonnegative: bool) -> Vec<(Relation, TermId, bool)> {
        let (formula, mut bounds) = (&*self.memory.formula, Vec::new());
        let (mut conjuncts, mut seen) = (vec![(pending.at_witness, false)], hashbrown::HashSet::new());
        while let Some((term, holds)) = conjuncts.pop() {
            match (formula.terms.op(term), formula.terms.args(term), holds) {
                _ if !seen.insert((term, holds)) => {}
                (Op::Not, &[inner], _) => conjuncts.push((inner, !holds)),
                (Op::And, parts, true) | (Op::Or, parts, false) => {
                    conjuncts.extend(parts.iter().map(|&part| (part, holds)))
                }
                (op @ (Op::BvUlt | Op::BvSlt), &[a, b], _) => {
                    let (word, limit) = if holds { (a, b) } else { (b, a) };
                    let keeps_order = match formula.extended(word) {
                        Some((inner, by_sign)) => inner == pending.witness && (is_nonnegative || !by_sign),
                        None => word == pending.witness && (is_nonnegative || op == Op::BvUlt),
                    };
                    if keeps_order && !formula.terms.cone(&[limit]).contains(&pending.witness) {
                        bounds.push((Relation::less(op == Op::BvSlt), limit, holds));
                    }
                }
                _ => {}
            }
        }
        bounds
    }
}
