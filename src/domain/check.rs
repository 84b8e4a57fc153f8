//! The checking mode: confirms, as the solver runs, that each reason implies its deduction.
//!
//! The premises and the complement of the conclusion make a box. No point of it may satisfy the transformer's
//! constraint, which each kind of constraint lets us tell from the box's extreme points.

use acdlp_smtlib::Int;
use hashbrown::HashMap;

use super::row::{Operand, Side};
use super::simplex::Farkas;
use super::transformer::{Fact, Transformer};
use super::{Cause, HalfSpace, Words};
use crate::trail::{Lit, Trail};

/// A box: the root bounds, tightened by `uppers`, with some literals true.
#[derive(Clone)]
struct Region<'a> {
    words: &'a Words,
    uppers: HashMap<Side, Int>,
    lits: Vec<Lit>,
}

impl Region<'_> {
    fn meet(&mut self, half_space: &HalfSpace) {
        let bound = self.upper(half_space.side).min(half_space.bound.clone());
        self.uppers.insert(half_space.side, bound);
    }

    fn upper(&self, side: Side) -> Int {
        self.uppers.get(&side).unwrap_or(self.words.bounds.root(side)).clone()
    }

    fn is_empty(&self) -> bool {
        self.uppers.keys().any(|&side| (self.upper(side) + self.upper(!side)).is_negative())
            || self.lits.iter().any(|&lit| self.lits.contains(&!lit))
    }

    /// The least and greatest values of an operand.
    fn ends(&self, operand: &Operand) -> [Int; 2] {
        [operand.at(&-self.upper(!operand.side)), operand.at(&self.upper(operand.side))]
    }

    /// Whether all of `values` lie on one side of the operand's range.
    fn misses(&self, operand: &Operand, values: &[Int]) -> bool {
        let [lower, upper] = self.ends(operand);
        self.is_empty() || values.iter().all(|value| *value < lower) || values.iter().all(|value| *value > upper)
    }

    /// Whether no point of the box satisfies the transformer's constraint. On purpose, this shares no code with the
    /// transformers that it checks.
    fn excludes(&self, transformer: &Transformer) -> bool {
        match transformer {
            Transformer::Linear(linear) => {
                let greatest = |negate: bool| {
                    let terms =
                        linear.summands.iter().map(|(side, factor)| self.upper(side.negated_if(negate)) * factor);
                    terms.fold(Int::ZERO, |sum, term| sum + term)
                };
                self.is_empty() || greatest(false).is_negative() || greatest(true).is_negative()
            }
            Transformer::Product(product) => {
                let [a, b, result] = &product.operands;
                let (a_ends, b_ends) = (self.ends(a), self.ends(b));
                let mut extremes: Vec<Int> = a_ends.iter().flat_map(|a| b_ends.iter().map(move |b| a * b)).collect();
                if a == b {
                    extremes = a_ends.iter().map(|a| a * a).collect();
                    extremes.extend((a_ends[0].is_negative() && a_ends[1].is_positive()).then_some(Int::ZERO));
                }
                self.misses(result, &extremes)
            }
            Transformer::Join(join) => join.branches.iter().all(|branch| {
                let mut taken = self.clone();
                branch.guards.iter().for_each(|guard| taken.meet(guard));
                taken.misses(&join.result, &taken.ends(&branch.value))
            }),
            // The exception: its test is compared with the evaluator on every box of a tiny format instead.
            Transformer::Rounding(rounding) => {
                let is_guarded = self.lits.contains(&rounding.guard);
                self.is_empty() || is_guarded && rounding.misses(&rounding.spans(|side| self.upper(side)))
            }
            Transformer::Channel(channel) => {
                let least = Int::from_bits(channel.bits.iter().map(|bit| self.lits.contains(bit)));
                let greatest = Int::from_bits(channel.bits.iter().map(|&bit| !self.lits.contains(&!bit)));
                self.misses(&channel.value, &[least, greatest])
            }
        }
    }
}

impl Words {
    /// Builds the reason for a deduction as soon as it is made, which checks it.
    pub(super) fn check_deduction(&mut self, trail: &Trail, cause: Cause, deduced: &Fact) {
        self.explain_cause(trail, cause, deduced, &mut Vec::new());
    }

    pub(super) fn check_reason(&self, trail: &Trail, cause: Cause, premises: &[Fact], goal: &Fact) {
        let mut region = Region { words: self, uppers: HashMap::new(), lits: Vec::new() };
        for premise in premises {
            match premise {
                Fact::Lit(lit) => {
                    let held = cause.saw(trail, *lit);
                    assert!(held, "the premise {lit:?} did not hold when {goal:?} was deduced");
                    region.lits.push(*lit);
                }
                Fact::Bound(half_space) => {
                    let held = *self.bounds.at(cause.time).upper(half_space.side) <= half_space.bound;
                    assert!(held, "the premise {half_space:?} did not hold when {goal:?} was deduced");
                    region.meet(half_space);
                }
            }
        }
        match goal {
            Fact::Lit(lit) => region.lits.push(!*lit),
            Fact::Bound(half_space) => region.meet(&half_space.complement()),
        }
        let transformer = &self.transformers[cause.transformer.index()];
        assert!(region.excludes(transformer), "{premises:?} do not imply {goal:?}");
        if let Transformer::Linear(linear) = transformer {
            assert!(
                self.template.sum_of_forms(&linear.summands).is_empty(),
                "{:?} do not add up to 0",
                linear.summands
            );
        }
    }

    pub(super) fn check_certificate(&self, Farkas { summands, limit }: &Farkas) {
        assert!(self.template.sum_of_forms(summands).is_empty(), "{summands:?} do not add up to 0");
        let greatest = self.bounds.greatest(summands);
        assert!(greatest <= *limit && limit.is_negative(), "{summands:?} are not in conflict");
    }
}
