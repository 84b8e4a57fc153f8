//! The word-level half of the reduced product: template polyhedra over the integer values of words.
//!
//! One implementation serves intervals, equalities, zones, octagons and polyhedra. They differ only in the rows that
//! their [`Template`] admits for closure, decisions and learning.

mod abduce;
mod atoms;
mod bounds;
mod build;
mod check;
mod closure;
mod cuts;
mod deduce;
mod row;
mod simplex;
mod split;
mod template;
mod transformer;

use std::collections::VecDeque;

use acdlp_smtlib::Int;
use atoms::Atoms;
use bounds::{Bounds, Time};
use closure::Closure;
pub(crate) use row::{Expr, Form, HalfSpace, Operand, Row};
pub(crate) use split::Completeness;
pub(crate) use template::Role;
use template::Template;
pub(crate) use transformer::{Branch, Channel, Join, Product};
use transformer::{Fact, Rule, Subdomain, Transformer};

use crate::options::Options;
use crate::statistics::Statistics;
use crate::trail::{Lit, Trail, Var};

/// The domain deduced ⊥. [`Words::explain_conflict`] gives the reason.
pub(crate) struct Bottom;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
struct TransformerId(u32);

/// All that is needed to build a reason later. Most deductions never meet a conflict.
#[derive(Clone, Copy, Debug)]
struct Cause {
    transformer: TransformerId,
    rule: Rule,
    time: Time,
    trail_len: u32,
}

/// A literal that the domain put on the trail.
struct Deduction {
    lit: Lit,
    /// None for a decision.
    cause: Option<Cause>,
}

/// A variable that stands for one bound for as long as that bound is on the trail.
#[derive(Clone)]
struct Passing {
    time: Time,
    /// The weakest bound that serves the analysis numbered `analysis`.
    needed: Int,
    analysis: u64,
}

#[derive(Default)]
struct RowState {
    watchers: Vec<TransformerId>,
    definition: Option<TransformerId>,
    /// Whether a non-linear transformer reads its bounds.
    observed: bool,
    /// By side: the small steps that its bound has taken in the round `round`.
    small_steps: [u8; 2],
    round: u64,
    /// The last analysis that it took part in.
    last_conflict: u64,
    splits: u32,
}

pub(crate) struct Words {
    template: Template,
    bounds: Bounds,
    atoms: Atoms,
    closure: Closure,
    rows: Vec<RowState>,
    transformers: Vec<Transformer>,
    subdomain: Subdomain,
    worklist: VecDeque<TransformerId>,
    /// By transformer: whether it is in the worklist.
    listed: Vec<bool>,
    /// By variable: the channels that hold it as a bit.
    bit_watchers: Vec<Vec<TransformerId>>,
    /// By variable.
    passing: Vec<Option<Passing>>,
    spare_vars: Vec<Var>,
    deductions: Vec<Deduction>,
    /// How much of the trail the domain has seen.
    seen: usize,
    /// Counts decisions and backjumps.
    round: u64,
    level: u32,
    /// The premises of ⊥.
    conflict: Vec<Fact>,
    analysis: u64,
    /// Literals that say that a value wraps around, in program order.
    wraps: Vec<Lit>,
    /// The last concrete point tried, by row.
    point: Vec<Int>,
    /// Keeps root bounds on the trail, for conflict graphs.
    records_root: bool,
    checks_reasons: bool,
    found: Vec<(Fact, Rule)>,
    facts: Vec<Fact>,
    statistics: Statistics,
    ticks: u64,
}

impl Words {
    pub(crate) fn new(options: &Options) -> Words {
        let mut words = Words {
            template: Template::new(options.domain),
            bounds: Bounds::default(),
            atoms: Atoms::default(),
            closure: Closure::new(options.check_reasons),
            rows: Vec::new(),
            transformers: Vec::new(),
            subdomain: options.propagation.into(),
            worklist: VecDeque::new(),
            listed: Vec::new(),
            bit_watchers: Vec::new(),
            passing: Vec::new(),
            spare_vars: Vec::new(),
            deductions: Vec::new(),
            seen: 0,

            round: 0,
            level: 0,
            conflict: Vec::new(),
            analysis: 1,
            wraps: Vec::new(),
            point: Vec::new(),
            records_root: options.recorded_conflicts > 0,
            checks_reasons: options.check_reasons,
            found: Vec::new(),
            facts: Vec::new(),
            statistics: Statistics::default(),
            ticks: 0,
        };
        words.cover_row(Int::ZERO, Int::ZERO, false);
        words
    }

    /// Takes back whatever has left the trail.
    pub(crate) fn backtrack(&mut self, trail: &mut Trail) {
        while self.bounds.pop_if(|lit| trail.is_open(lit.var())) {}
        while let Some(deduction) = self.deductions.pop_if(|deduction| trail.is_open(deduction.lit.var())) {
            let var = deduction.lit.var();
            if self.passing.get_mut(var.index()).and_then(Option::take).is_some() {
                self.spare_vars.push(var);
            }
        }
        self.worklist.drain(..).for_each(|id| self.listed[id.0 as usize] = false);
        self.seen = self.seen.min(trail.lits().len());
        self.level = trail.level();
        self.round += 1;
        // At once, or a clause could assign one the other way.
        self.atoms.reassign_late(trail, &self.bounds);
    }

    /// The half-space that a literal stands for.
    pub(crate) fn half_space(&self, lit: Lit) -> Option<HalfSpace> {
        let passing = self.passing(lit).map(|passing| self.bounds.entry(passing.time));
        passing.map(|entry| entry.side.at_most(entry.bound.clone())).or_else(|| self.atoms.half_space(lit))
    }

    /// Frees the learnt atoms that are `unused`, and returns their variables.
    pub(crate) fn release_atoms(&mut self, unused: impl Fn(Var) -> bool) -> Vec<Var> {
        self.atoms.release(unused)
    }

    /// The variables of a row, with their coefficients.
    pub(crate) fn form(&self, row: Row) -> &Form {
        self.template.form(row)
    }

    pub(crate) fn wraps(&self) -> &[Lit] {
        &self.wraps
    }

    #[inline]
    pub(crate) fn ticks(&self) -> u64 {
        // The simplex counts finer steps than the transformers do.
        self.ticks + self.closure.simplex.ticks / 3
    }

    pub(crate) fn statistics(&self) -> Statistics {
        Statistics { pivots: self.closure.simplex.pivots, ..self.statistics.clone() }
    }

    #[inline]
    fn passing(&self, lit: Lit) -> Option<&Passing> {
        self.passing.get(lit.var().index())?.as_ref()
    }

    #[inline]
    fn enlist(&mut self, id: TransformerId) {
        if !std::mem::replace(&mut self.listed[id.0 as usize], true) {
            self.worklist.push_back(id);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Domain;
    use crate::trail::Reason;

    #[test]
    fn an_atom_stays_assigned_while_the_bound_behind_it_holds() {
        let (mut words, mut trail) =
            (Words::new(&Options { domain: Domain::Intervals, ..Options::default() }), Trail::new());
        let x = words.new_variable((Int::ZERO, Int::from(100)), Role::Word).side();
        for bound in [50, 20] {
            trail.open_level();
            words.decide(&mut trail, x.at_most(Int::from(bound)), Reason::Decision);
        }
        let atom = words.learnt_atom(&mut trail, x.at_most(Int::from(70)));
        for (level, value) in [(2, Some(true)), (1, Some(true)), (0, None)] {
            trail.backtrack(level, |_| ());
            words.backtrack(&mut trail);
            assert_eq!(trail.value(atom), value);
        }
    }
}
