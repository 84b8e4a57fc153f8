//! Proves, by algebra, equations that the assertions deny.
//!
//! A verifier asks whether an equation can fail. If it is about products, clauses may take for ever to say no, while
//! polynomials do so at once. A *goal* is an equation between words that the conjuncts deny, alone or as a case of a
//! disjunction. Each gets two attempts:
//!
//! - [`ideal`] reduces its polynomial over words by the equations that are asserted;
//! - [`circuit`] proves it for all values, by a polynomial over bits. That sees through slices, bitwise operators and
//!   gates, as in `x + y = (x ^ y) + 2 * (x & y)`, or a multiplier after synthesis.
//!
//! A goal that neither proves is left as it is. The work is bounded by fuel that grows with the input.

mod circuit;
mod ideal;
mod samples;

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::{HashMap, HashSet};

use self::ideal::Ideal;
use self::samples::Samples;
use super::conjuncts::Conjunct;
use super::rewrite::{Polynomial, Rewriter, Signed};
use super::scope::Scope;
use super::substitution::Substitution;
use super::term_set::TermSet;
use crate::limits::{Limits, UnknownReason};
use crate::testing::{self, Tuned};

/// Steps that may be taken before any is earned, and the most that can be saved up: some milliseconds.
const FULL_TANK: Tuned<u64> = Tuned { usual: 60_000, shrunk: 3000 };
/// Failed proofs over bits may build this many gates, and one more for each step of the substitution.
const FREE_GATES: Tuned<u64> = Tuned { usual: 20_000, shrunk: 2000 };
/// Equations between narrower words are easy for clauses.
const MIN_WIDTH: Tuned<u32> = Tuned { usual: 6, shrunk: 2 };
/// Only this many of the latest asserted equations are used.
const MAX_PREMISES: Tuned<usize> = Tuned { usual: 32, shrunk: 3 };

/// The steps that are left.
struct Fuel(u64);

impl Fuel {
    /// Takes `steps`, and tells whether there were that many.
    fn burn(&mut self, steps: u64) -> bool {
        let is_enough = self.0 >= steps;
        self.0 = self.0.saturating_sub(steps);
        is_enough
    }
}

/// A formula that says that two words are equal.
#[derive(Clone, Copy)]
struct Equation {
    formula: TermId,
    sides: [TermId; 2],
}

pub(super) struct Algebra {
    /// The equations that the engine has been given, oldest first, each with the scope that asserts it. Their terms are
    /// frozen, so they stay as they are until that scope closes.
    settled: Vec<(Scope, [TermId; 2])>,
    /// Goals that have had their attempt over bits. It uses no assertion, so another would end the same way.
    attempted: TermSet,
    fuel: Fuel,
    /// The steps of the substitution that have earned fuel so far.
    counted_steps: u64,
    wasted_gates: u64,
}

impl Default for Algebra {
    fn default() -> Algebra {
        Algebra {
            settled: Vec::new(),
            attempted: TermSet::default(),
            fuel: Fuel(FULL_TANK.get()),
            counted_steps: 0,
            wasted_gates: 0,
        }
    }
}

impl Algebra {
    /// Records that `conjuncts` go to the engine.
    pub(super) fn settle(&mut self, terms: &Terms, conjuncts: &[Conjunct], scope: Scope) {
        self.settled
            .extend(conjuncts.iter().filter_map(|&conjunct| premise(terms, conjunct)).map(|sides| (scope, sides)));
    }

    pub(super) fn close_scope(&mut self, scope: Scope) {
        while self.settled.pop_if(|(asserted_in, _)| *asserted_in == scope).is_some() {}
    }

    /// Proves what goals it can. One that always holds is bound to `true`. One that follows from the conjuncts joins
    /// them instead, since it must not simplify the very conjuncts that it rests on.
    pub(super) fn prove_goals(
        &mut self,
        rewriter: &Rewriter,
        substitution: &mut Substitution,
        conjuncts: &mut Vec<Conjunct>,
        scope: Scope,
        limits: &Limits,
    ) -> Result<(), UnknownReason> {
        let earned = substitution.steps - std::mem::replace(&mut self.counted_steps, substitution.steps);
        self.fuel.0 = self.fuel.0.min(FULL_TANK.get()) + earned;
        let goals = goals(rewriter, substitution, conjuncts);
        if goals.is_empty() {
            return Ok(());
        }
        let mut premises = Premises::new(self.latest_premises(&rewriter.terms, substitution, conjuncts));
        let mut samples = Samples::new();
        for goal in goals {
            if self.fuel.0 == 0 {
                break;
            }
            limits.check()?;
            if premises.imply(rewriter, goal.sides, &mut self.fuel) {
                testing::reached("equation proved from others");
                conjuncts.push(Conjunct { subject: goal.formula, value: TermId::TRUE });
            } else if self.is_identity(&rewriter.terms, goal, &mut samples, limits)? {
                testing::reached("equation proved over bits");
                substitution.bind(goal.formula, TermId::TRUE, scope);
                substitution.outdate(scope);
            }
        }
        Ok(())
    }

    fn latest_premises(&self, terms: &Terms, substitution: &Substitution, conjuncts: &[Conjunct]) -> Vec<[TermId; 2]> {
        let new = conjuncts.iter().rev().filter_map(|&conjunct| premise(terms, conjunct));
        let settled = self.settled.iter().rev().map(|&(scope, sides)| {
            assert!(substitution.scopes.is_open(scope), "an equation outlived its scope");
            sides
        });
        new.chain(settled).take(MAX_PREMISES.get()).collect()
    }

    fn is_identity(
        &mut self,
        terms: &Terms,
        goal: Equation,
        samples: &mut Samples,
        limits: &Limits,
    ) -> Result<bool, UnknownReason> {
        let has_wasted_too_much = self.wasted_gates > FREE_GATES.get() + self.counted_steps;
        if has_wasted_too_much || self.attempted.contains(goal.formula) {
            return Ok(false);
        }
        if !samples.suggest_identity(terms, goal.sides, &mut self.fuel) {
            // Unless the fuel ran out, the samples have refuted it for good.
            if self.fuel.0 > 0 {
                self.attempted.insert(goal.formula);
            }
            return Ok(false);
        }
        let attempt = circuit::prove_equal(terms, goal.sides, limits)?;
        if !attempt.is_proved {
            self.attempted.insert(goal.formula);
            self.wasted_gates += attempt.gates as u64;
        }
        Ok(attempt.is_proved)
    }
}

/// The equations that `conjuncts` deny, through any nesting of `and` and `not`, and that no conjunct asserts.
fn goals(rewriter: &Rewriter, substitution: &Substitution, conjuncts: &[Conjunct]) -> Vec<Equation> {
    let terms = &rewriter.terms;
    let denied = conjuncts.iter().filter(|conjunct| conjunct.value == TermId::FALSE);
    let mut stack: Vec<Signed> = denied.map(|conjunct| (conjunct.subject, false)).collect();
    let (mut goals, mut seen) = (Vec::new(), HashSet::new());
    while let Some((formula, holds)) = stack.pop() {
        if substitution.is_frozen(formula) || !seen.insert((formula, holds)) {
            continue;
        }
        if let Some(sides) = rewriter.sides_of_equation(formula) {
            if !holds && terms.width(sides[0]) >= MIN_WIDTH.get() && substitution.binding(formula).is_none() {
                goals.push(Equation { formula, sides });
            }
            continue;
        }
        match (terms.op(formula), terms.args(formula)) {
            (Op::Not, &[inner]) => stack.push((inner, !holds)),
            (Op::And, parts) => stack.extend(parts.iter().map(|&part| (part, holds))),
            _ => {}
        }
    }
    if !goals.is_empty() {
        let asserted = conjuncts.iter().filter(|conjunct| conjunct.value == TermId::TRUE);
        let asserted: HashSet<TermId> = asserted.map(|conjunct| conjunct.subject).collect();
        goals.retain(|goal| !asserted.contains(&goal.formula));
    }
    goals
}

/// The two words that `conjunct` makes equal, if one is a sum or a product.
fn premise(terms: &Terms, Conjunct { subject, value }: Conjunct) -> Option<[TermId; 2]> {
    let sides = match (terms.op(subject), terms.args(subject)) {
        (Op::Eq, &[a, b]) if value == TermId::TRUE => [a, b],
        _ => [subject, value],
    };
    sides.iter().any(|&side| matches!(terms.op(side), Op::BvAdd | Op::BvSub | Op::BvMul)).then_some(sides)
}

/// Asserted equations, which are read as polynomials only once a goal of their width asks.
struct Premises {
    /// Latest first.
    equations: Vec<[TermId; 2]>,
    /// By width: the ideal, and whether any of its equations has a product of words.
    ideals: HashMap<u32, (Ideal, bool)>,
}

impl Premises {
    fn new(equations: Vec<[TermId; 2]>) -> Premises {
        Premises { equations, ideals: HashMap::new() }
    }

    /// Whether they are proved to make two words equal. Linear problems are left to the word-level domain.
    fn imply(&mut self, rewriter: &Rewriter, sides: [TermId; 2], fuel: &mut Fuel) -> bool {
        let width = rewriter.terms.width(sides[0]);
        let of_this_width = || self.equations.iter().rev().filter(|[side, _]| rewriter.terms.width(*side) == width);
        if of_this_width().next().is_none() {
            return false;
        }
        let Some(goal) = difference(rewriter, sides, fuel) else { return false };
        let (ideal, has_product) = self.ideals.entry(width).or_insert_with(|| {
            let premises: Vec<Polynomial> =
                of_this_width().filter_map(|&sides| difference(rewriter, sides, fuel)).collect();
            let mut ideal = Ideal::default();
            premises.iter().for_each(|premise| ideal.add(premise, fuel));
            (ideal, premises.iter().any(Polynomial::has_product))
        });
        (*has_product || goal.has_product()) && ideal.contains(&goal, fuel)
    }
}

fn difference(rewriter: &Rewriter, [a, b]: [TermId; 2], fuel: &mut Fuel) -> Option<Polynomial> {
    let (polynomial, steps) = rewriter.difference(a, b)?;
    fuel.burn(1 + steps).then_some(polynomial)
}
