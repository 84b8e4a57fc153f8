//! Builds terms over the engine's operators, rewriting each as it is made.
//!
//! Rules use no assertion, so their results hold in every scope and are remembered for good. A result never
//! mentions a variable that its arguments do not. Each rule passes its name and formula to [`Rewriter::by`].
//!
//! In normal form, formulas use `not`, binary `and`, `xor` and `ite`; a one-bit operator is a formula under
//! `ite(_, 1, 0)`; a zero extension is a `concat`; and a literal is the last operand of any that commutes.

mod array;
mod bitwise;
mod boolean;
mod choice;
mod compare;
mod counter;
mod divide;
mod equal;
mod facts;
mod interval;
mod invert;
mod ite;
mod polynomial;
mod shift;
mod slice;
mod sum;
#[cfg(test)]
mod tests;

use std::mem::discriminant;

use acdlp_smtlib::{BitVec, Int, Op, Sort, TermId, TermMap, Terms};
use hashbrown::HashMap;

use self::array::Tables;
pub(super) use self::boolean::Signed;
use self::counter::Case;
use self::facts::{Facts, FactsTable};
pub(crate) use self::interval::Interval;
pub(super) use self::polynomial::Polynomial;
use super::term_set::TermSet;
use crate::testing::{self, Tuned};

/// Rules call each other no deeper than this, which keeps the stack small whatever the input.
const MAX_DEPTH: Tuned<u32> = Tuned { usual: 64, shrunk: 8 };

/// The rules that one term sets off may do this much work, about a tenth of a second. What is left stays as it is.
const MAX_WORK_PER_TERM: Tuned<u64> = Tuned { usual: 200_000, shrunk: 60 };

/// Steps that rules which walk a whole term may take before any is earned: small queries never run short.
const INITIAL_FUEL: Tuned<u64> = Tuned { usual: 100_000, shrunk: 4 };

/// Steps that each term of the input earns for those rules, which keeps their total linear.
const FUEL_PER_TERM: Tuned<u64> = Tuned { usual: 8, shrunk: 1 };

/// The term store, with constructors that simplify.
///
/// Its tables outlive every `pop`. Each entry says that two terms are equal whatever their variables are, or gives a
/// fact of that kind about one term. Keys are terms, which carry their widths and sorts. The tables depend only on
/// those terms keeping their numbers, so whoever truncates the store must make a new rewriter.
pub(crate) struct Rewriter {
    pub(crate) terms: Terms,
    enabled: bool,
    /// What each term that the rules have seen was rewritten to.
    results: TermMap<TermId>,
    /// The terms that have been given out as results. All terms under one are also here, or are leaves.
    normal: TermSet,
    facts: FactsTable,
    /// The first sum, and the first equation, seen with each polynomial.
    spellings: HashMap<(Op, Polynomial), TermId>,
    /// The formula for each equation between counters.
    cases: HashMap<Case, TermId>,
    /// The two sides of each equation between words that became a conjunction over their parts.
    split_equations: HashMap<TermId, [TermId; 2]>,
    tables: Tables,
    /// How many rules are waiting for the one at hand.
    depth: u32,
    /// The steps that are left for the rules which walk a whole term.
    fuel: u64,
    /// The terms given to rules and the operators that polynomials opened: in all, and before the term at hand.
    work: u64,
    earlier_work: u64,
    #[cfg(test)]
    fired: Vec<&'static str>,
}

impl Rewriter {
    /// Unless `enabled`, it only folds constants.
    pub(crate) fn new(terms: Terms, enabled: bool) -> Rewriter {
        Rewriter {
            terms,
            enabled,
            results: TermMap::default(),
            normal: TermSet::default(),
            facts: FactsTable::default(),
            spellings: HashMap::new(),
            cases: HashMap::new(),
            split_equations: HashMap::new(),
            tables: Tables::default(),
            depth: 0,
            fuel: INITIAL_FUEL.get(),
            work: 0,
            earlier_work: 0,
            #[cfg(test)]
            fired: Vec::new(),
        }
    }

    pub(crate) fn is_enabled(&self) -> bool {
        self.enabled
    }

    /// A count that grows with the time spent in rules.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// Whether building `term` again from its arguments would be wasted work.
    pub(crate) fn is_normal(&self, term: TermId) -> bool {
        self.normal.contains(term)
    }

    /// A term equal to `(op args...)`. The arguments are leaves or earlier results, and `op` is lowered.
    pub(crate) fn app(&mut self, op: Op, args: &[TermId]) -> TermId {
        if op == Op::Not {
            return self.not(args[0]);
        }
        if args.iter().all(|&arg| self.is_literal(arg)) && !matches!(op, Op::Apply(_) | Op::ConstArray(_)) {
            return self.terms.fold(op, args);
        }
        if !self.enabled {
            return self.keep(op, args);
        }
        if self.depth == 0 {
            self.fuel += FUEL_PER_TERM.get();
        }
        match (op, args) {
            (Op::And, _) => args.iter().fold(TermId::TRUE, |all, &arg| self.and(all, arg)),
            (Op::Or, _) => {
                let none = args.iter().fold(TermId::TRUE, |none, &arg| self.and_not(none, arg));
                self.not(none)
            }
            (Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvAdd, [first, rest @ ..]) if rest.len() > 1 => {
                rest.iter().fold(*first, |left, &right| self.app(op, &[left, right]))
            }
            (Op::Xor | Op::Eq | Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvAdd | Op::BvMul, &[a, b])
            | (Op::BvUmulo | Op::BvSmulo, &[a, b]) => {
                let mut operands = [a, b];
                operands.sort_unstable_by_key(|&operand| (self.is_literal(operand), operand));
                self.rewrite(op, &operands)
            }
            (Op::Ite, &[TermId::TRUE, branch, _] | &[TermId::FALSE, _, branch]) => branch,
            (Op::Ite, &[_, a, b]) if a == b => a,
            (Op::Extract(high, 0), &[a]) if high + 1 == self.width(a) => a,
            (Op::ZeroExtend(0) | Op::SignExtend(0) | Op::Concat, &[a]) => a,
            (Op::ZeroExtend(extra), &[a]) => {
                let zeros = self.terms.number(extra, 0);
                self.rewrite(Op::Concat, &[zeros, a])
            }
            _ => self.rewrite(op, args),
        }
    }

    pub(crate) fn not(&mut self, a: TermId) -> TermId {
        match self.terms.as_bool(a) {
            Some(value) => (!value).into(),
            None => self.operand(Op::Not, a).unwrap_or_else(|| self.keep(Op::Not, &[a])),
        }
    }

    pub(crate) fn eq(&mut self, a: TermId, b: TermId) -> TermId {
        self.app(Op::Eq, &[a, b])
    }

    pub(crate) fn ite(&mut self, condition: TermId, a: TermId, b: TermId) -> TermId {
        self.app(Op::Ite, &[condition, a, b])
    }

    pub(crate) fn extract(&mut self, a: TermId, high: u32, low: u32) -> TermId {
        self.app(Op::Extract(high, low), &[a])
    }

    /// The one-bit word that is set when `formula` holds.
    pub(crate) fn lift(&mut self, formula: TermId) -> TermId {
        let (one, zero) = (self.terms.number(1, 1), self.terms.number(1, 0));
        self.ite(formula, one, zero)
    }

    /// The formula that says that a one-bit word is set.
    pub(crate) fn is_set(&mut self, bit: TermId) -> TermId {
        self.with_number(Op::Eq, bit, 1)
    }

    /// `(op a number)`.
    pub(crate) fn with_number(&mut self, op: Op, a: TermId, number: impl Into<Int>) -> TermId {
        let number = self.terms.number(self.width(a), number);
        self.app(op, &[a, number])
    }

    /// A fresh variable with the name of `symbol`, a variable or an application, for conflict graphs to show.
    pub(crate) fn variable_like(&mut self, symbol: TermId, sort: Sort) -> TermId {
        let name = match self.terms.op(symbol) {
            Op::Var(function) | Op::Apply(function) => self.terms.function(function).name.clone(),
            op => op.name().into(),
        };
        self.terms.declare_const(&name, sort)
    }

    /// Applies the rules to `(op args...)`, or recalls what they gave before.
    fn rewrite(&mut self, op: Op, args: &[TermId]) -> TermId {
        let term = self.terms.app(op, args);
        if let Some(&result) = self.results.get(term) {
            self.normal.insert(result);
            return result;
        }
        // A rule that leads back to this term finds it here, and stops.
        self.results.insert(term, term);
        if self.depth == 0 {
            self.earlier_work = self.work;
        }
        self.work += 1;
        self.depth += 1;
        let has_room = self.depth < MAX_DEPTH.get() && self.work - self.earlier_work < MAX_WORK_PER_TERM.get();
        let rewritten = if has_room {
            self.apply_rules(term, op, args)
        } else {
            testing::reached("rules cut short");
            None
        };
        self.depth -= 1;
        let result = rewritten.filter(|&result| result != term).unwrap_or_else(|| self.accept(term));
        debug_assert_eq!(self.terms.sort(result), self.terms.sort(term), "a rule keeps the sort");
        self.results.insert(term, result);
        result
    }

    fn apply_rules(&mut self, term: TermId, op: Op, args: &[TermId]) -> Option<TermId> {
        match (op, args) {
            (Op::And, &[a, b]) => self.and_rules(a, b),
            (Op::Xor, &[a, b]) => self.xor_rules(a, b),
            (Op::Ite, &[condition, a, b]) => self.ite_rules(condition, a, b),
            (Op::Eq, &[a, b]) => self.equality_rules(term, a, b),
            (Op::BvUlt | Op::BvSlt, &[a, b]) => self.comparison_rules(op, a, b),
            (Op::BvUmulo | Op::BvSmulo, &[a, b]) => self.overflow_rules(op, a, b),
            (Op::Concat, _) => self.concat_rules(args),
            (Op::Extract(high, low), &[a]) => self.extract_rules(a, high, low),
            (Op::SignExtend(extra), &[a]) => self.sign_extend_rules(a, extra),
            (Op::Select, &[array, index]) => self.select_rules(array, index),
            (Op::Store, &[array, index, element]) => self.store_rules(term, array, index, element),
            (Op::Apply(_) | Op::ConstArray(_), _) => None,
            _ => (self.one_bit_rules(op, args))
                .or_else(|| self.two_value_rules(op, args))
                .or_else(|| self.word_operator_rules(term, op, args)),
        }
    }

    fn word_operator_rules(&mut self, term: TermId, op: Op, args: &[TermId]) -> Option<TermId> {
        match (op, args) {
            (Op::BvNot, &[a]) => self.complement_rules(a),
            (Op::BvAnd | Op::BvOr | Op::BvXor, &[a, b]) => self.bitwise_rules(op, a, b),
            (Op::BvShl | Op::BvLshr | Op::BvAshr, &[a, b]) => self.shift_rules(op, a, b),
            (Op::BvUdiv | Op::BvUrem, &[a, b]) => self.unsigned_division_rules(op, a, b),
            (Op::BvSdiv | Op::BvSrem, &[a, b]) => self.signed_division_rules(op, a, b),
            (Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvNeg, _) => self.arithmetic_rules(term, op, args),
            _ => unreachable!("{op} is lowered before it reaches the rules"),
        }
    }

    /// Takes a term that no rule changes as normal, unless its facts leave it one value.
    fn accept(&mut self, term: TermId) -> TermId {
        if let Some(value) = self.facts.record(&self.terms, term) {
            let literal = self.terms.number(self.width(term), value);
            self.by("single value: t = k, where ranges and known bits allow only k", literal);
            return literal;
        }
        self.normal.insert(term);
        term
    }

    /// `(op args...)` as it is, taken as normal.
    fn keep(&mut self, op: Op, args: &[TermId]) -> TermId {
        let term = self.terms.app(op, args);
        self.normal.insert(term);
        term
    }

    /// The result of a rule, given as `name: formula`. The tests make sure that every rule is reached.
    #[inline]
    fn by(&mut self, _rule: &'static str, result: TermId) -> Option<TermId> {
        #[cfg(test)]
        self.fired.push(_rule);
        Some(result)
    }

    /// Takes one step's fuel, if there is any.
    fn burn(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }

    fn width(&self, term: TermId) -> u32 {
        self.terms.width(term)
    }

    fn facts(&self, term: TermId) -> Option<Facts> {
        self.facts.get(&self.terms, term)
    }

    fn is_literal(&self, term: TermId) -> bool {
        matches!(self.terms.op(term), Op::Const)
    }

    fn literal(&self, term: TermId) -> Option<BitVec> {
        self.terms.as_bit_vec(term).cloned()
    }

    fn is_zero(&self, term: TermId) -> bool {
        self.terms.as_bit_vec(term).is_some_and(BitVec::is_zero)
    }

    fn is_ones(&self, term: TermId) -> bool {
        self.terms.as_bit_vec(term).is_some_and(BitVec::is_ones)
    }

    /// The arguments of `term`, if it applies `op` to that many.
    #[inline]
    fn operands<const N: usize>(&self, op: Op, term: TermId) -> Option<[TermId; N]> {
        let head = self.terms.op(term);
        // The first test is inlined, and settles most calls.
        if discriminant(&head) == discriminant(&op) && head == op {
            self.terms.args(term).try_into().ok()
        } else {
            None
        }
    }

    #[inline]
    fn operand(&self, op: Op, term: TermId) -> Option<TermId> {
        self.operands(op, term).map(|[only]| only)
    }

    /// `x` and `k`, if `term` is `(op x k)` with a literal `k`.
    fn with_literal(&self, op: Op, term: TermId) -> Option<(TermId, TermId)> {
        self.operands(op, term).filter(|&[_, k]| self.is_literal(k)).map(|[x, k]| (x, k))
    }
}
