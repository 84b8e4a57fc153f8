//! Turns closed terms without records into terms of QF_AUFBV.
//!
//! The walk never goes under a binder. A quantifier gets a stand-in, and a `lambda` waits until it is read: then its
//! body, with the index put in, is a closed term like any other. So no substitution can capture a variable.

use acdlp_smtlib::{Op, Sort, TermId, TermMap, Terms};
use hashbrown::HashMap;

use super::definitions::Definitions;
use super::integers::Integers;
use super::reads::LambdaArrays;
use super::unspecified::{Unspecified, partial_op};
use super::variables::Variables;
use super::{Limited, all_of};
use crate::limits::{Limits, UnknownReason};
use crate::testing::reached;

/// What a fresh constant stands for. Axioms tie the two together only when a candidate has them differ.
#[derive(Clone, Copy)]
pub(super) enum StandIn {
    /// A closed `forall`.
    Quantifier(TermId),
    /// An array that is built on a `lambda`, where it is an index or the argument of a function.
    Array(TermId),
    /// The result of comparing or converting integers when one was divided by zero, which may be anything. The term
    /// gives the evaluator's result.
    Division(TermId),
}

impl StandIn {
    pub(super) fn term(self) -> TermId {
        let (StandIn::Quantifier(term) | StandIn::Array(term) | StandIn::Division(term)) = self;
        term
    }
}

/// What came of a term whose arguments are lowered.
enum Step {
    Image(TermId),
    /// It has the image of this term.
    SameAs(TermId),
}

/// The images of terms. Each depends on the term and on the definitions of the arrays under it, so no array that has
/// an image may be defined later; see [`Lowering::survey`](super::Lowering::survey).
#[derive(Default)]
pub(super) struct Ground {
    /// An image is its own image. So is an integer term, whose word is in `integers`.
    images: TermMap<TermId>,
    integers: Integers,
    arrays: LambdaArrays,
    pub(super) unspecified: Unspecified,
    stand_ins: HashMap<TermId, StandIn>,
    /// The stand-in for each term that has one.
    constants: HashMap<TermId, TermId>,
    fixes_division: bool,
    steps: u64,
}

impl Ground {
    pub(super) fn with_fixed_division() -> Ground {
        Ground { fixes_division: true, ..Ground::default() }
    }

    pub(super) fn has_lowered(&self, term: TermId) -> bool {
        self.images.contains(term)
    }

    pub(super) fn stand_ins(&self) -> &HashMap<TermId, StandIn> {
        &self.stand_ins
    }

    pub(super) fn stand_in_for(&mut self, terms: &mut Terms, forall: TermId) -> TermId {
        self.stand_in(terms, forall, StandIn::Quantifier(forall))
    }

    /// The stand-in for an equation of two arrays, which says that they agree at every index.
    pub(super) fn stand_in_for_equation(&mut self, terms: &mut Terms, equation: TermId) -> Limited<TermId> {
        if let Some(&constant) = self.constants.get(&equation) {
            return Ok(constant);
        }
        let &[a, b] = terms.args(equation) else { unreachable!("the equation has two sides") };
        let forall = agree_everywhere(terms, a, b)?;
        Ok(self.stand_in(terms, equation, StandIn::Quantifier(forall)))
    }

    pub(super) fn lower(
        &mut self,
        terms: &mut Terms,
        variables: &mut Variables,
        definitions: &Definitions,
        root: TermId,
        limits: &Limits,
    ) -> Limited<TermId> {
        // Each term, with the one whose image it waits for.
        let mut stack: Vec<(TermId, Option<TermId>)> = vec![(root, None)];
        while let Some(&(term, same_as)) = stack.last() {
            if let Some(other) = same_as {
                self.images.insert(term, self.images[other]);
            }
            if self.images.contains(term) {
                stack.pop();
                continue;
            }
            let step = match terms.op(term) {
                Op::Bound(_) => return Err(UnknownReason::Unsupported),
                Op::Var(_) => definitions.body(term).map_or(Step::Image(term), Step::SameAs),
                Op::Forall => Step::Image(self.stand_in_for(terms, term)),
                Op::Eq if self.constants.contains_key(&term) => Step::Image(self.constants[&term]),
                Op::Lambda => Step::Image(term),
                _ => {
                    let waiting = stack.len();
                    let missing = terms.args(term).iter().rev().filter(|&&arg| !self.images.contains(arg));
                    stack.extend(missing.map(|&arg| (arg, None)));
                    if stack.len() > waiting {
                        continue;
                    }
                    self.steps += 1;
                    limits.check_step(self.steps, terms, term)?;
                    self.step(terms, variables, term, limits)?
                }
            };
            match step {
                Step::Image(image) => {
                    self.arrays.note(terms, image);
                    self.images.insert(image, image);
                    self.images.insert(term, image);
                }
                Step::SameAs(other) => {
                    stack.pop();
                    stack.extend([(term, Some(other)), (other, None)]);
                }
            }
        }
        Ok(self.images[root])
    }

    fn step(&mut self, terms: &mut Terms, variables: &mut Variables, term: TermId, limits: &Limits) -> Limited<Step> {
        let op = terms.op(term);
        let mut args: Vec<TermId> = terms.args(term).iter().map(|&arg| self.images[arg]).collect();
        if terms.sort(term) == Sort::INT {
            return self.integers.add(terms, term, &args).and(Ok(Step::Image(term)));
        }
        if args.first().is_some_and(|&arg| terms.sort(arg) == Sort::INT) {
            return self.leave_integers(terms, op, &args, limits).map(Step::Image);
        }
        if let Some(op) = partial_op(op) {
            return Ok(Step::Image(self.unspecified.total(terms, op, &args)));
        }
        let opaque = match op {
            Op::Select | Op::Store => &mut args[1..2],
            Op::Apply(_) => &mut args[..],
            _ => &mut [],
        };
        for arg in opaque {
            if self.arrays.contains(*arg) {
                reached("stand-in for an array");
                *arg = self.stand_in(terms, *arg, StandIn::Array(*arg));
            }
        }
        let rebuilt = if args == terms.args(term) { term } else { terms.app(op, &args) };
        if !matches!(op, Op::Select | Op::Eq | Op::Distinct) || !args.iter().any(|&arg| self.arrays.contains(arg)) {
            return Ok(Step::Image(rebuilt));
        }
        Ok(match (op, &args[..]) {
            // Many terms come to one read, which is then unfolded once.
            _ if rebuilt != term => Step::SameAs(rebuilt),
            (Op::Select, &[array, index]) => Step::SameAs(self.arrays.unfold(terms, variables, array, index, limits)?),
            (Op::Eq, &[a, b]) if a == b => Step::Image(TermId::TRUE),
            (Op::Eq, [_, _]) => Step::Image(self.stand_in_for_equation(terms, term)?),
            _ => Step::SameAs(in_pairs(terms, op, &args, limits)?),
        })
    }

    /// The image of a comparison of integers, or of a conversion to a word.
    fn leave_integers(&mut self, terms: &mut Terms, op: Op, args: &[TermId], limits: &Limits) -> Limited<TermId> {
        let exact = self.integers.leave(terms, op, args, limits)?;
        let is_open = self.integers.is_open(terms, args);
        if is_open == TermId::FALSE || self.fixes_division {
            return Ok(exact);
        }
        reached("stand-in for a division by zero");
        let any = self.stand_in(terms, exact, StandIn::Division(exact));
        Ok(terms.app(Op::Ite, &[is_open, any, exact]))
    }

    fn stand_in(&mut self, terms: &mut Terms, term: TermId, role: StandIn) -> TermId {
        let fresh = |terms: &mut Terms| terms.declare_const(terms.op(term).name(), terms.sort(term));
        // Two divisions by zero may differ though the evaluator's results are one term, so those are never shared.
        let constant = match role {
            StandIn::Division(_) => fresh(terms),
            _ => *self.constants.entry(term).or_insert_with(|| fresh(terms)),
        };
        self.stand_ins.insert(constant, role);
        constant
    }
}

/// `forall i. a[i] = b[i]`. It fails if the index is of a declared sort.
pub(super) fn agree_everywhere(terms: &mut Terms, a: TermId, b: TermId) -> Limited<TermId> {
    let (sort, _) = terms.array_parts(terms.sort(a)).expect("the sides are arrays");
    let index = terms.bound_variable("index", sort);
    let cells = [a, b].map(|array| terms.app(Op::Select, &[array, index]));
    let agree = terms.app(Op::Eq, &cells);
    terms.try_app(Op::Forall, &[index, agree]).map_err(|_| UnknownReason::Unsupported)
}

/// An `=` or `distinct` of any arity, from equations with two sides.
pub(super) fn in_pairs(terms: &mut Terms, op: Op, args: &[TermId], limits: &Limits) -> Limited<TermId> {
    let mut parts = Vec::new();
    for (position, &arg) in args.iter().enumerate().skip(1) {
        limits.check()?;
        if op == Op::Eq {
            parts.push(terms.app(Op::Eq, &[args[position - 1], arg]));
            continue;
        }
        for &earlier in &args[..position] {
            let equal = terms.app(Op::Eq, &[earlier, arg]);
            parts.push(terms.app(Op::Not, &[equal]));
        }
    }
    Ok(all_of(terms, &parts))
}
