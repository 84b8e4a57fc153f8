//! Lowers records, integers, `lambda` and quantifiers to QF_AUFBV, so that no layer below sees them.
//!
//! A formula goes through three steps:
//!
//! 1. [`records`] splits each record into its fields.
//! 2. [`definitions`] finds the formulas that say what an array holds, and makes that array a `lambda`.
//! 3. [`ground`] unfolds the reads of a `lambda`, fits integers into words, and puts a fresh constant, a *stand-in*,
//!    for each quantifier.
//!
//! The result has a model whenever the formula has, so a refutation stands. A model of the result is only a candidate.
//! [`Model`] evaluates the formula as it was written; if that is false, some stand-in has the wrong value, and
//! [`instances`] gives axioms that rule the candidate out.
//!
//! For example, `forall x. x <= y` becomes `q`. The candidate `q, y = 0` is broken by `x = 1`, which is `y + 1`. With the
//! axiom `q => y + 1 <= y`, the next candidate has the largest `y`, and passes.

mod definitions;
mod ground;
mod instances;
mod integers;
mod model;
mod reads;
mod records;
mod unspecified;
mod variables;

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::{HashMap, HashSet};

use self::definitions::Definitions;
use self::ground::{Ground, StandIn};
pub(crate) use self::instances::Refinement;
pub(crate) use self::model::{Below, Model, Table, Values};
use self::records::Records;
use self::variables::{Block, Variables};
use crate::limits::{Limits, UnknownReason};
use crate::testing::reached;

type Limited<T> = Result<T, UnknownReason>;

/// A lowered formula that the layers below hold.
struct Live {
    /// How many scopes are open around it.
    depth: usize,
    formula: TermId,
    /// What it was lowered from, if it is an axiom.
    axiom: Option<TermId>,
}

/// All that was lowered so far.
///
/// Only `live`, `axioms`, `searched` and `division_fixed_at` depend on the assertions, and [`Lowering::pop`] cuts them
/// back. The rest names terms and gives fresh constants a role, which constrains nothing and so holds in every scope.
/// It holds ids of terms that it made, so it must be dropped when those are truncated.
#[derive(Default)]
pub(crate) struct Lowering {
    variables: Variables,
    records: Records,
    definitions: Definitions,
    ground: Ground,
    /// For each quantifier that may be false, its variables beside the constants at which it then fails.
    witnesses: HashMap<TermId, Vec<[TermId; 2]>>,
    /// By rising depth.
    live: Vec<Live>,
    /// The axioms in `live`.
    axioms: HashSet<TermId>,
    /// The formulas, each with a truth value, whose quantifiers have their witnesses in `live`.
    searched: HashSet<(TermId, bool)>,
    /// The depth of the first axiom in `live` that picks a result for a division by zero.
    division_fixed_at: Option<usize>,
}

impl Lowering {
    /// A lowering in which an integer division by zero gives what it does in the evaluator, and is not left open.
    pub(crate) fn with_fixed_division() -> Lowering {
        Lowering { ground: Ground::with_fixed_division(), ..Lowering::default() }
    }

    /// Finds the definitions in `formulas`, which must come here before [`Lowering::lower`]. It is false if this
    /// lowering is of no more use: one of them defines an array that has been lowered without it, or an earlier check
    /// has picked a result for a division by zero, which would turn every refutation into `unknown`.
    pub(crate) fn survey(&mut self, terms: &mut Terms, formulas: &[TermId], limits: &Limits) -> Limited<bool> {
        if self.has_fixed_division() {
            return Ok(false);
        }
        let split = formulas.iter().map(|&formula| self.records.split_one(terms, &mut self.variables, formula, limits));
        let split = split.collect::<Limited<Vec<TermId>>>()?;
        let defined = self.definitions.find(terms, &mut self.variables, &mut self.ground, &split, limits);
        Ok(!defined.iter().any(|&array| self.ground.has_lowered(array)))
    }

    /// A term of QF_AUFBV for a Boolean or bit-vector term.
    pub(crate) fn lower(&mut self, terms: &mut Terms, term: TermId, limits: &Limits) -> Limited<TermId> {
        let split = self.records.split_one(terms, &mut self.variables, term, limits)?;
        self.ground.lower(terms, &mut self.variables, &self.definitions, split, limits)
    }

    /// Notes that the lowered `formula` is asserted inside `depth` scopes.
    pub(crate) fn note_asserted(&mut self, formula: TermId, depth: usize) {
        self.add_live(Live { depth, formula, axiom: None });
    }

    /// Lowers the new ones of `axioms`, which the caller must then assert inside `depth` scopes. With them come the
    /// axioms for quantifiers that they, or the lowered `formulas`, may need to be false.
    pub(crate) fn lower_axioms(
        &mut self,
        terms: &mut Terms,
        mut axioms: Vec<TermId>,
        formulas: &[TermId],
        depth: usize,
        limits: &Limits,
    ) -> Limited<Vec<TermId>> {
        for &formula in formulas {
            self.find_witnesses(terms, formula, &mut axioms, limits)?;
        }
        let (mut lowered, mut seen) = (Vec::new(), HashSet::new());
        while let Some(axiom) = axioms.pop() {
            if !self.axioms.contains(&axiom) && seen.insert(axiom) {
                let formula = self.lower(terms, axiom, limits)?;
                self.find_witnesses(terms, formula, &mut axioms, limits)?;
                lowered.push((axiom, formula));
            }
        }
        // Nothing is noted until all are lowered, as a limit would leave the caller without them.
        for &(axiom, formula) in &lowered {
            self.axioms.insert(axiom);
            self.add_live(Live { depth, formula, axiom: Some(axiom) });
        }
        Ok(lowered.into_iter().map(|(_, formula)| formula).collect())
    }

    /// Forgets what was asserted inside more than `depth` scopes.
    pub(crate) fn pop(&mut self, depth: usize) {
        while let Some(live) = self.live.pop_if(|live| live.depth > depth) {
            live.axiom.map(|axiom| self.axioms.remove(&axiom));
        }
        self.searched.clear();
        self.division_fixed_at = self.division_fixed_at.filter(|&fixed_at| fixed_at <= depth);
    }

    /// Notes that an axiom inside `depth` scopes picks a result for a division by zero.
    pub(crate) fn note_fixed_division(&mut self, depth: usize) {
        self.division_fixed_at.get_or_insert(depth);
    }

    /// Whether a refutation may rest on what a division by zero gives.
    pub(crate) fn has_fixed_division(&self) -> bool {
        self.division_fixed_at.is_some()
    }

    /// Whether every model of the lowered terms is one of the terms as written.
    pub(crate) fn is_exact(&self) -> bool {
        self.ground.stand_ins().is_empty()
    }

    fn add_live(&mut self, live: Live) {
        assert!(self.live.last().is_none_or(|last| last.depth <= live.depth), "outer scopes are lowered first");
        self.live.push(live);
    }

    /// Adds to `axioms` a witness for each quantifier that the connectives of `formula` may need to be false. It only
    /// saves a round: any that it misses is added once a candidate shows the need.
    fn find_witnesses(
        &mut self,
        terms: &mut Terms,
        formula: TermId,
        axioms: &mut Vec<TermId>,
        limits: &Limits,
    ) -> Limited<()> {
        let mut stack = if self.is_exact() { Vec::new() } else { vec![(formula, true)] };
        while let Some((term, wanted)) = stack.pop() {
            if !self.searched.insert((term, wanted)) {
                continue;
            }
            match (terms.op(term), terms.args(term), self.ground.stand_ins().get(&term)) {
                (Op::Not, &[arg], _) => stack.push((arg, !wanted)),
                (Op::And | Op::Or, args, _) => stack.extend(args.iter().map(|&arg| (arg, wanted))),
                (Op::Implies, [premises @ .., conclusion], _) => {
                    stack.extend(premises.iter().map(|&premise| (premise, !wanted)));
                    stack.push((*conclusion, wanted));
                }
                (.., Some(&StandIn::Quantifier(forall))) if !wanted => {
                    axioms.push(self.witness_axiom(terms, term, forall, limits)?);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// That `forall` fails at some fresh constants, unless its `stand_in` holds. This is Skolemisation.
    fn witness_axiom(
        &mut self,
        terms: &mut Terms,
        stand_in: TermId,
        forall: TermId,
        limits: &Limits,
    ) -> Limited<TermId> {
        reached("witness of a quantifier");
        let block = Block::of(terms, forall);
        let witnesses = self.witnesses.entry(forall).or_insert_with(|| {
            block
                .variables
                .iter()
                .map(|&variable| [variable, terms.declare_const("witness", terms.sort(variable))])
                .collect()
        });
        let constants: Vec<TermId> = witnesses.iter().map(|&[_, constant]| constant).collect();
        let instance = self.variables.instantiate(terms, &block, &constants, limits)?;
        let fails = terms.app(Op::Not, &[instance]);
        Ok(terms.app(Op::Or, &[stand_in, fails]))
    }
}

/// The conjunction of any number of formulas.
fn all_of(terms: &mut Terms, formulas: &[TermId]) -> TermId {
    match *formulas {
        [] => TermId::TRUE,
        [only] => only,
        _ => terms.app(Op::And, formulas),
    }
}
