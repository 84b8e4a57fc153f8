//! The definitions of SMT-LIB's derived operators, and the axioms of arrays and functions.

use acdlp_smtlib::{Int, Op, TermId, Terms};

use super::{ARGUMENT_BYTES, TERM_BYTES};
use crate::Checked;
use crate::budget::Budget;

/// A term that equals `term` by the meaning of its operator, if the operator has such a definition.
pub fn definition(terms: &mut Terms, term: TermId, budget: &mut Budget) -> Checked<Option<TermId>> {
    let (op, args) = (terms.op(term), terms.args(term).to_vec());
    if args.is_empty() || op.is_extended() || matches!(op, Op::Apply(_) | Op::ConstArray(_)) {
        return Ok(None);
    }
    let width = terms.width(term).max(terms.width(args[0])) as usize;
    budget.spend(args.len(), TERM_BYTES + width as u64 / 8)?;
    if args.iter().all(|&arg| terms.op(arg) == Op::Const) {
        use Op::*;
        if matches!(op, BvMul | BvUdiv | BvUrem | BvSdiv | BvSrem | BvSmod | BvUmulo | BvSmulo) {
            // Long multiplication takes a step for each pair of machine words.
            budget.spend(args.len(), (width as u64 / 64).pow(2))?;
        }
        return Ok(Some(terms.fold(op, &args)));
    }
    match op {
        Op::Distinct => budget.spend(args.len().pow(2), TERM_BYTES)?,
        Op::Repeat(count) => budget.spend(count as usize, ARGUMENT_BYTES)?,
        _ => {}
    }
    let mut build = Builder(terms);
    Ok(build.of_many(op, &args).or_else(|| match args[..] {
        [a] => build.unary(op, a),
        [a, b] => build.binary(op, a, b),
        [TermId::TRUE, branch, _] | [TermId::FALSE, _, branch] if op == Op::Ite => Some(branch),
        _ => None,
    }))
}

/// The arguments of two terms with one operator, side by side.
pub(super) fn argument_pairs(terms: &Terms, a: TermId, b: TermId) -> Checked<Vec<[TermId; 2]>> {
    let (left, right) = (terms.args(a), terms.args(b));
    let pairs: Vec<[TermId; 2]> = left.iter().zip(right).map(|(&x, &y)| [x, y]).collect();
    let are_alike = terms.op(a) == terms.op(b)
        && left.len() == right.len()
        && pairs.iter().all(|&[x, y]| terms.sort(x) == terms.sort(y));
    // Literals share an operator, and the body of a binder has no value of its own.
    if !are_alike || pairs.is_empty() || terms.op(a).is_binder() {
        return Err("the terms do not apply one operator to like arguments".to_owned());
    }
    Ok(pairs)
}

/// For `f(x, y)` and `f(u, y)`, the valid formula `(or (not (= x u)) (= f(x, y) f(u, y)))`.
pub fn congruence(terms: &mut Terms, a: TermId, b: TermId) -> Checked<TermId> {
    let pairs = argument_pairs(terms, a, b)?;
    let mut build = Builder(terms);
    let mut cases: Vec<TermId> =
        pairs.into_iter().filter(|[x, y]| x != y).map(|xy| build.negated(Op::Eq, xy)).collect();
    cases.push(build.app(Op::Eq, [a, b]));
    Ok(terms.app(Op::Or, &cases))
}

/// A new constant `k`, and the formula `(or (not (= a[k] b[k])) (= a b))`. It holds if `k` is taken to be an index at
/// which the arrays differ, or any index where there is none.
pub fn extensionality(terms: &mut Terms, a: TermId, b: TermId) -> Checked<(TermId, TermId)> {
    let parts = terms.array_parts(terms.sort(a)).filter(|_| terms.sort(a) == terms.sort(b));
    let (index_sort, _) = parts.ok_or("the terms are not arrays of one sort")?;
    let index = terms.declare_const("witness", index_sort);
    let mut build = Builder(terms);
    let reads = [a, b].map(|array| build.app(Op::Select, [array, index]));
    let cases = [build.negated(Op::Eq, reads), build.app(Op::Eq, [a, b])];
    Ok((index, build.app(Op::Or, cases)))
}

/// Builds well-sorted terms.
struct Builder<'a>(&'a mut Terms);

impl Builder<'_> {
    fn app<const N: usize>(&mut self, op: Op, args: [TermId; N]) -> TermId {
        self.0.app(op, &args)
    }

    fn nested(&mut self, outer: Op, inner: Op, args: [TermId; 2]) -> TermId {
        let inner = self.app(inner, args);
        self.app(outer, [inner])
    }

    fn negated(&mut self, op: Op, args: [TermId; 2]) -> TermId {
        self.nested(Op::Not, op, args)
    }

    fn with_number(&mut self, op: Op, word: TermId, number: impl Into<Int>) -> TermId {
        let number = self.0.number(self.0.width(word), number);
        self.app(op, [word, number])
    }

    /// The word of one bit that is `value` exactly where `formula` holds.
    fn bit_where(&mut self, formula: TermId, value: bool) -> TermId {
        let [then, otherwise] = [value, !value].map(|bit| self.0.number(1, bit));
        self.app(Op::Ite, [formula, then, otherwise])
    }

    /// The operators that take any number of arguments.
    fn of_many(&mut self, op: Op, args: &[TermId]) -> Option<TermId> {
        use Op::*;
        let parts: Vec<TermId> = match (op, args) {
            (And | Or | BvAnd | BvOr | BvXor | BvAdd | BvMul | Concat, &[only]) => return Some(only),
            (And | Or | Xor | BvAnd | BvOr | BvXor | BvXnor | BvAdd | BvSub | BvMul, [_, _, _, ..]) => {
                return args.iter().copied().reduce(|left, right| self.app(op, [left, right]));
            }
            (Implies, [premises @ .., conclusion]) => {
                let mut cases: Vec<TermId> = premises.iter().map(|&premise| self.app(Not, [premise])).collect();
                cases.push(*conclusion);
                return Some(self.0.app(Or, &cases));
            }
            (Eq, [_, _, _, ..]) => args.windows(2).map(|pair| self.app(Eq, [pair[0], pair[1]])).collect(),
            (Distinct, _) => {
                let pairs =
                    (1..args.len()).flat_map(|later| (0..later).map(move |earlier| [args[earlier], args[later]]));
                pairs.map(|pair| self.negated(Eq, pair)).collect()
            }
            _ => return None,
        };
        Some(self.0.app(And, &parts))
    }

    fn unary(&mut self, op: Op, a: TermId) -> Option<TermId> {
        let width = self.0.width(a);
        Some(match op {
            Op::ZeroExtend(0) | Op::SignExtend(0) => a,
            Op::Repeat(count) => self.0.app(Op::Concat, &vec![a; count as usize]),
            Op::RotateRight(count) => self.app(Op::RotateLeft(width - count % width), [a]),
            Op::RotateLeft(count) if count % width == 0 => a,
            Op::RotateLeft(count) => {
                let kept = width - count % width;
                let parts = [self.app(Op::Extract(kept - 1, 0), [a]), self.app(Op::Extract(width - 1, kept), [a])];
                self.app(Op::Concat, parts)
            }
            Op::BvNego => self.with_number(Op::Eq, a, Int::pow2(width - 1)),
            Op::BvRedand => {
                let is_full = self.with_number(Op::Eq, a, -1);
                self.bit_where(is_full, true)
            }
            Op::BvRedor => {
                let is_zero = self.with_number(Op::Eq, a, 0);
                self.bit_where(is_zero, false)
            }
            _ => return None,
        })
    }

    fn binary(&mut self, op: Op, a: TermId, b: TermId) -> Option<TermId> {
        use Op::*;
        Some(match op {
            BvNand => self.nested(BvNot, BvAnd, [a, b]),
            BvNor => self.nested(BvNot, BvOr, [a, b]),
            BvXnor => self.nested(BvNot, BvXor, [a, b]),
            BvUle => self.negated(BvUlt, [b, a]),
            BvUge => self.negated(BvUlt, [a, b]),
            BvSle => self.negated(BvSlt, [b, a]),
            BvSge => self.negated(BvSlt, [a, b]),
            BvUgt => self.app(BvUlt, [b, a]),
            BvSgt => self.app(BvSlt, [b, a]),
            BvUsubo => self.app(BvUlt, [a, b]),
            BvComp => {
                let are_equal = self.app(Eq, [a, b]);
                self.bit_where(are_equal, true)
            }
            BvUaddo => {
                let sum = self.app(BvAdd, [a, b]);
                self.app(BvUlt, [sum, a])
            }
            // Without overflow, a sum falls below `a`, and a difference rises above it, exactly where `b` is negative.
            BvSaddo | BvSsubo => {
                let result = self.app(if op == BvSaddo { BvAdd } else { BvSub }, [a, b]);
                let moves = self.app(BvSlt, if op == BvSaddo { [result, a] } else { [a, result] });
                let is_negative = self.with_number(BvSlt, b, 0);
                self.app(Xor, [moves, is_negative])
            }
            BvSdivo => {
                let both = [self.app(BvNego, [a]), self.with_number(Eq, b, -1)];
                self.app(And, both)
            }
            // The remainder, moved by one divisor where it is not 0 and the signs of the operands differ.
            BvSmod => {
                let remainder = self.app(BvSrem, [a, b]);
                let is_exact = self.with_number(Eq, remainder, 0);
                let signs = [a, b].map(|operand| self.with_number(BvSlt, operand, 0));
                let conditions = [self.app(Not, [is_exact]), self.app(Xor, signs)];
                let (moves, moved) = (self.app(And, conditions), self.app(BvAdd, [remainder, b]));
                self.app(Ite, [moves, moved, remainder])
            }
            Select => return self.read(a, b),
            _ => return None,
        })
    }

    fn read(&mut self, array: TermId, index: TermId) -> Option<TermId> {
        let [condition, then, otherwise] = match (self.0.op(array), self.0.args(array)) {
            (Op::ConstArray(_), &[element]) => return Some(element),
            (Op::Store, &[_, written, element]) if written == index => return Some(element),
            (Op::Store, &[older, written, element]) => {
                [self.app(Op::Eq, [written, index]), element, self.app(Op::Select, [older, index])]
            }
            (Op::Ite, &[condition, a, b]) => {
                [condition, self.app(Op::Select, [a, index]), self.app(Op::Select, [b, index])]
            }
            _ => return None,
        };
        Some(self.app(Op::Ite, [condition, then, otherwise]))
    }
}
