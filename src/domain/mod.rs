//! The word-level half of the reduced product: template polyhedra over the integer values of words.
//!
//! One implementation serves intervals, equalities, zones, octagons and polyhedra. They differ only in the rows that
//! their [`Template`] admits for closure, decisions and learning.
//!
//! A [`Row`] is a variable or a linear form, and the abstract value is a pair of bounds for each. Transformers tighten
//! them, and each new bound goes onto the trail under a Boolean variable. For `z = x - y` the domain holds the row
//! `x - y - z`, fixed at 0, and the equation that defines that row. From `x <= 3` and `y >= 1` it then deduces `z <= 2`.
//!
//! State here lives for one of three spans:
//!
//! | Span | State | Why it stays valid |
//! |---|---|---|
//! | The engine's | Rows, transformers, the formula's atoms, the simplex | Each is a definition or an identity |
//! | Until a reduction finds it unused | A learnt atom | Only clauses hold it; see [`Words::is_lasting`] |
//! | While its literal is on the trail | A bound, its passing variable, its cause | [`Words::backtrack`] drops them together |

mod abduce;
mod atoms;
mod bounds;
mod build;
mod check;
mod closure;
mod creep;
mod cuts;
mod deduce;
mod floats;
mod lattice;
mod lemmas;
mod passing;
mod point;
mod relations;
mod row;
mod simplex;
mod split;
mod template;
mod thin;
mod transformer;
mod worklist;

use acdlp_smtlib::{Format, Int};
use atoms::Atoms;
use bounds::{Bounds, Entry, Time};
use closure::{Closure, Origin};
use creep::Ration;
use cuts::Cuts;
pub(crate) use floats::Input;
use lemmas::Lemmas;
pub(crate) use lemmas::{Lemma, Summand};
use passing::{Passing, PassingVars};
use relations::Relations;
pub(crate) use row::{Expr, Form, HalfSpace, Operand, Row};
use simplex::Simplex;
pub(crate) use split::Completeness;
pub(crate) use template::Role;
use template::Template;
use thin::ThinDirections;
pub(crate) use transformer::float;
pub(crate) use transformer::{Branch, Channel, Join, Product, Purpose};
use transformer::{Fact, Rule, Subdomain, Transformer};
use worklist::Worklist;

use crate::options::Options;
use crate::statistics::Statistics;
use crate::trail::{Lit, Trail, Var};

/// The simplex counts finer steps than the transformers do: this many to a tick.
const SIMPLEX_STEPS_PER_TICK: u64 = 3;

/// The domain deduced ⊥. [`Words::explain_conflict`] gives the reason.
pub(crate) struct Bottom;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
struct TransformerId(u32);

impl TransformerId {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// All that is needed to build a reason later. Most deductions never meet a conflict.
#[derive(Clone, Copy, Debug)]
struct Cause {
    transformer: TransformerId,
    rule: Rule,
    /// The bounds that the transformer read are those from before this time.
    time: Time,
    /// Likewise, the literals that it read are those before this position.
    trail_len: u32,
}

impl Cause {
    /// Whether `lit` was true when the transformer ran.
    fn saw(&self, trail: &Trail, lit: Lit) -> bool {
        trail.is_true(lit) && trail.assignment(lit).position < self.trail_len
    }
}

/// A literal that the domain put on the trail.
struct Deduction {
    lit: Lit,
    /// None for a decision.
    cause: Option<Cause>,
}

#[derive(Default)]
struct RowState {
    /// The transformers that read its bounds.
    watchers: Vec<TransformerId>,
    /// For a form, the equation that ties it to its variables.
    definition: Option<TransformerId>,
    /// Whether a product, join or channel is among the watchers.
    has_nonlinear_reader: bool,
    /// The format, if it holds the rank of a float.
    format: Option<Format>,
    ration: Ration,
    large_float_steps: Ration,
    /// The last analysis that it took part in.
    last_conflict: u64,
    /// How often it was the first open variable of a constraint that had to be split.
    splits: u32,
    /// How often it was to be split because the simplex had it between two integers.
    fraction_splits: u32,
}

pub(crate) struct Words {
    template: Template,
    rows: Vec<RowState>,
    atoms: Atoms,
    transformers: Vec<Transformer>,
    /// The products of the formula, which leaves out tangents.
    products: Vec<(TransformerId, Purpose)>,
    /// By Boolean variable: the transformers that hold it as a bit or a guard.
    bit_watchers: Vec<Vec<TransformerId>>,
    /// Literals that say that a value wraps around, in program order.
    wraps: Vec<Lit>,
    float_inputs: Vec<Input>,
    relations: Relations,
    cuts: Cuts,
    thin: ThinDirections,
    closure: Closure,

    bounds: Bounds,
    /// Where the history ends at the root. It is empty there, unless `records_root` is set.
    root_history: Time,
    passing: PassingVars,
    /// In the order of the trail. A [`crate::trail::DeductionId`] is a position here.
    deductions: Vec<Deduction>,
    worklist: Worklist,
    /// How much of the trail the domain has read, and the level at which it last did.
    seen: usize,
    level: u32,
    /// Counts decisions and backjumps.
    epoch: u64,
    /// Whether this call of [`Words::deduce`] has assigned an atom or a bit.
    has_news_for_clauses: bool,

    /// The premises of the last ⊥.
    conflict: Vec<Fact>,
    /// The number of the current analysis, from 1.
    analysis: u64,
    /// The last concrete point tried, by row.
    point: Vec<Int>,

    subdomain: Subdomain,
    /// Keeps root bounds on the trail, for conflict graphs.
    records_root: bool,
    checks_reasons: bool,
    /// Kept only for a certificate.
    lemmas: Option<Box<Lemmas>>,
    /// Buffers, which are empty between calls.
    found: Vec<(Fact, Rule)>,
    facts: Vec<Fact>,
    statistics: Statistics,
    ticks: u64,
}

impl Words {
    pub(crate) fn new(options: &Options) -> Words {
        let mut words = Words {
            template: Template::new(options.domain),
            rows: Vec::new(),
            atoms: Atoms::default(),
            transformers: Vec::new(),
            products: Vec::new(),
            bit_watchers: Vec::new(),
            wraps: Vec::new(),
            float_inputs: Vec::new(),
            relations: Relations::default(),
            cuts: Cuts::default(),
            thin: ThinDirections::default(),
            closure: Closure::new(Simplex::new(options.check_reasons)),
            bounds: Bounds::default(),
            root_history: Time::START,
            passing: PassingVars::default(),
            deductions: Vec::new(),
            worklist: Worklist::default(),
            seen: 0,
            level: 0,
            epoch: 0,
            has_news_for_clauses: false,
            conflict: Vec::new(),
            analysis: 1,
            point: Vec::new(),
            subdomain: options.propagation.into(),
            records_root: options.recorded_conflicts > 0,
            checks_reasons: options.check_reasons,
            lemmas: None,
            found: Vec::new(),
            facts: Vec::new(),
            statistics: Statistics::default(),
            ticks: 0,
        };
        // The template starts with `Row::ZERO`.
        words.cover_row((Int::ZERO, Int::ZERO), None);
        words
    }

    /// Takes back whatever has left the trail.
    pub(crate) fn backtrack(&mut self, trail: &mut Trail) {
        while self.bounds.pop_if(|lit| trail.is_open(lit.var())) {}
        while let Some(deduction) = self.deductions.pop_if(|deduction| trail.is_open(deduction.lit.var())) {
            self.passing.give_back(deduction.lit.var());
        }
        debug_assert!(trail.level() > 0 || self.has_only_root_bounds());
        // The level that is left was at a fixed point before its next decision.
        self.worklist.clear();
        self.seen = self.seen.min(trail.lits().len());
        self.level = trail.level();
        self.epoch += 1;
        // This cannot wait for the next deduction, or a clause could assign a late atom the other way.
        self.atoms.reassign_late(trail, &self.bounds);
    }

    /// The half-space that a literal stands for.
    pub(crate) fn half_space(&self, lit: Lit) -> Option<HalfSpace> {
        let Some(passing) = self.passing.get(lit.var()) else { return self.atoms.half_space(lit) };
        let entry = self.entry_of(lit, passing);
        Some(entry.side.at_most(entry.bound.clone()))
    }

    /// The bound that the passing variable of `lit` stands for.
    #[inline]
    fn entry_of(&self, lit: Lit, passing: &Passing) -> &Entry {
        let entry = self.bounds.entry(passing.time);
        assert_eq!(entry.lit, lit, "a passing variable outlived its bound, or is negated");
        entry
    }

    /// Whether a variable in use keeps its meaning for good. Only such a one may be kept outside the clauses and the
    /// trail, since passing variables and learnt atoms are recycled.
    pub(crate) fn is_lasting(&self, var: Var) -> bool {
        self.passing.get(var).is_none() && !self.atoms.is_learnt(var)
    }

    /// Frees the learnt atoms that are `unused`, and returns their variables.
    pub(crate) fn release_atoms(&mut self, unused: impl Fn(Var) -> bool) -> Vec<Var> {
        assert!(self.has_only_root_bounds(), "above the root, the history may hold an atom");
        self.atoms.release(unused)
    }

    pub(crate) fn is_relational(&self) -> bool {
        self.template.is_relational()
    }

    /// The variables of a row, with their coefficients.
    pub(crate) fn form(&self, row: Row) -> &Form {
        self.template.form(row)
    }

    /// Whether no bound rests on a decision or an assumption.
    pub(crate) fn has_only_root_bounds(&self) -> bool {
        self.bounds.now() == self.root_history
    }

    /// The least and greatest values that the bounds allow an expression: those of its variables, and of its own row.
    pub(crate) fn range(&self, expr: &Expr) -> (Int, Int) {
        let (lower, upper) = self.bounds.range_of_form(&expr.form);
        let (lower, upper) = (lower + &expr.constant, upper + &expr.constant);
        if expr.form.len() > 1
            && let Some(operand) = self.known_operand(expr)
        {
            let (own_lower, own_upper) = self.bounds.range(&operand);
            return (lower.max(own_lower), upper.min(own_upper));
        }
        (lower, upper)
    }

    /// The range of an expression whatever has been decided.
    pub(crate) fn root_range(&self, expr: &Expr) -> (Int, Int) {
        let (lower, upper) = self.bounds.root_range_of_form(&expr.form);
        (lower + &expr.constant, upper + &expr.constant)
    }

    /// The form of each row, with its lower and upper bounds at the root.
    pub(crate) fn root_bounds(&self) -> impl Iterator<Item = (&Form, Int, Int)> {
        let root = self.bounds.at(self.root_history);
        self.template.rows().map(move |row| (self.form(row), -root.upper(!row.side()), root.upper(row.side()).clone()))
    }

    pub(crate) fn wraps(&self) -> &[Lit] {
        &self.wraps
    }

    #[inline]
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks + self.closure.simplex.ticks / SIMPLEX_STEPS_PER_TICK
    }

    pub(crate) fn statistics(&self) -> Statistics {
        Statistics { pivots: self.closure.simplex.pivots, ..self.statistics.clone() }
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
