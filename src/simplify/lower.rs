//! Expresses every SMT-LIB operator through those that the engine and the theories accept.

use acdlp_smtlib::{Int, Op, TermId, Value};

use super::rewrite::Rewriter;
use crate::limits::{Limits, UnknownReason};

/// `(op args...)`, whose arguments are already lowered.
pub(super) fn lower(
    rewriter: &mut Rewriter,
    op: Op,
    args: &[TermId],
    limits: &Limits,
) -> Result<TermId, UnknownReason> {
    match (op, args) {
        (Op::Distinct, _) => distinct(rewriter, args, limits),
        (Op::And | Op::Or | Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvAdd | Op::BvMul | Op::Concat, &[only]) => Ok(only),
        (Op::Eq, [_, _, _, ..]) => {
            let links: Vec<TermId> = args.windows(2).map(|pair| rewriter.eq(pair[0], pair[1])).collect();
            Ok(rewriter.app(Op::And, &links))
        }
        (Op::Implies, [premises @ .., conclusion]) => {
            let mut cases: Vec<TermId> = premises.iter().map(|&premise| rewriter.not(premise)).collect();
            cases.push(*conclusion);
            Ok(rewriter.app(Op::Or, &cases))
        }
        (Op::Xor | Op::BvSub | Op::BvMul | Op::BvXnor, [first, rest @ ..]) => {
            Ok(rest.iter().fold(*first, |left, &right| binary(rewriter, op, left, right)))
        }
        (_, &[a]) => Ok(unary(rewriter, op, a)),
        (_, &[a, b]) => Ok(binary(rewriter, op, a, b)),
        _ => Ok(rewriter.app(op, args)),
    }
}

fn distinct(rewriter: &mut Rewriter, args: &[TermId], limits: &Limits) -> Result<TermId, UnknownReason> {
    let values = Value::count_of(&rewriter.terms, rewriter.terms.sort(args[0]));
    if values.is_some_and(|values| args.len() > values as usize) {
        return Ok(TermId::FALSE);
    }
    let mut pairs = Vec::new();
    for (position, &a) in args.iter().enumerate().skip(1) {
        if position > 1 {
            limits.check()?;
        }
        for &b in &args[..position] {
            let equal = rewriter.eq(b, a);
            pairs.push(rewriter.not(equal));
        }
    }
    lower(rewriter, Op::And, &pairs, limits)
}

fn unary(rewriter: &mut Rewriter, op: Op, a: TermId) -> TermId {
    let width = rewriter.terms.width(a);
    match op {
        Op::ZeroExtend(0) | Op::SignExtend(0) => a,
        Op::Repeat(count) => repeat(rewriter, a, count),
        Op::RotateLeft(count) => rotate_left(rewriter, a, count % width),
        Op::RotateRight(count) => rotate_left(rewriter, a, (width - count % width) % width),
        Op::BvNego => rewriter.with_number(Op::Eq, a, Int::pow2(width - 1)),
        Op::BvRedand => {
            let full = rewriter.with_number(Op::Eq, a, -1);
            rewriter.lift(full)
        }
        Op::BvRedor => {
            let empty = rewriter.with_number(Op::Eq, a, 0);
            let some = rewriter.not(empty);
            rewriter.lift(some)
        }
        _ => rewriter.app(op, &[a]),
    }
}

fn binary(rewriter: &mut Rewriter, op: Op, a: TermId, b: TermId) -> TermId {
    let mut nested = |outer: Op, inner: Op, args: [TermId; 2]| {
        let inner = rewriter.app(inner, &args);
        rewriter.app(outer, &[inner])
    };
    match op {
        Op::BvNand => nested(Op::BvNot, Op::BvAnd, [a, b]),
        Op::BvNor => nested(Op::BvNot, Op::BvOr, [a, b]),
        Op::BvXnor => nested(Op::BvNot, Op::BvXor, [a, b]),
        Op::BvUle => nested(Op::Not, Op::BvUlt, [b, a]),
        Op::BvUge => nested(Op::Not, Op::BvUlt, [a, b]),
        Op::BvSle => nested(Op::Not, Op::BvSlt, [b, a]),
        Op::BvSge => nested(Op::Not, Op::BvSlt, [a, b]),
        Op::BvUgt => rewriter.app(Op::BvUlt, &[b, a]),
        Op::BvSgt => rewriter.app(Op::BvSlt, &[b, a]),
        Op::BvUsubo => rewriter.app(Op::BvUlt, &[a, b]),
        Op::BvComp => {
            let equal = rewriter.eq(a, b);
            rewriter.lift(equal)
        }
        Op::BvUaddo => {
            let sum = rewriter.app(Op::BvAdd, &[a, b]);
            rewriter.app(Op::BvUlt, &[sum, a])
        }
        // Without overflow, a sum falls below `a`, and a difference rises above it, exactly when `b` is negative.
        Op::BvSaddo => {
            let sum = rewriter.app(Op::BvAdd, &[a, b]);
            let falls = rewriter.app(Op::BvSlt, &[sum, a]);
            differs_from_sign(rewriter, falls, b)
        }
        Op::BvSsubo => {
            let difference = rewriter.app(Op::BvSub, &[a, b]);
            let rises = rewriter.app(Op::BvSlt, &[a, difference]);
            differs_from_sign(rewriter, rises, b)
        }
        Op::BvSdivo => {
            let both = [unary(rewriter, Op::BvNego, a), rewriter.with_number(Op::Eq, b, -1)];
            rewriter.app(Op::And, &both)
        }
        Op::BvSmod => signed_modulo(rewriter, a, b),
        _ => rewriter.app(op, &[a, b]),
    }
}

/// `formula xor (word <s 0)`.
fn differs_from_sign(rewriter: &mut Rewriter, formula: TermId, word: TermId) -> TermId {
    let is_negative = rewriter.with_number(Op::BvSlt, word, 0);
    rewriter.app(Op::Xor, &[formula, is_negative])
}

/// The remainder, moved by one divisor where it is not zero and the operands' signs differ.
fn signed_modulo(rewriter: &mut Rewriter, a: TermId, b: TermId) -> TermId {
    let remainder = rewriter.app(Op::BvSrem, &[a, b]);
    let signs = [rewriter.with_number(Op::BvSlt, a, 0), rewriter.with_number(Op::BvSlt, b, 0)];
    let exact = rewriter.with_number(Op::Eq, remainder, 0);
    let conditions = [rewriter.not(exact), rewriter.app(Op::Xor, &signs)];
    let moves = rewriter.app(Op::And, &conditions);
    let moved = rewriter.app(Op::BvAdd, &[remainder, b]);
    rewriter.ite(moves, moved, remainder)
}

/// By doubling, so that a large count makes few terms.
fn repeat(rewriter: &mut Rewriter, a: TermId, count: u32) -> TermId {
    let mut repeated = a;
    for bit in (0..count.ilog2()).rev() {
        let parts: &[TermId] = if count >> bit & 1 == 1 { &[repeated, repeated, a] } else { &[repeated, repeated] };
        repeated = rewriter.app(Op::Concat, parts);
    }
    repeated
}

fn rotate_left(rewriter: &mut Rewriter, a: TermId, count: u32) -> TermId {
    if count == 0 {
        return a;
    }
    let width = rewriter.terms.width(a);
    let parts = [rewriter.extract(a, width - count - 1, 0), rewriter.extract(a, width - 1, width - count)];
    rewriter.app(Op::Concat, &parts)
}
