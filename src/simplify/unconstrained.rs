//! Replaces a term by a fresh variable where a variable that occurs nowhere else can give it any value.
//!
//! That keeps a formula satisfiable but not equivalent, so it is undone before anything more is asserted.

use acdlp_smtlib::{Int, Op, TermId, TermMap};
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::conjuncts::Conjunct;
use super::rewrite::Rewriter;
use super::substitution::{Scope, Substitution};
use crate::limits::{Limits, UnknownReason};

/// The replacements in force, all made in one scope.
#[derive(Default)]
pub(super) struct Unconstrained {
    replaced: Vec<[TermId; 2]>,
    /// For each variable that was used up, the value that makes its term equal to the replacement.
    witnesses: HashMap<TermId, TermId>,
    scope: Option<Scope>,
    /// A second check means a conversation. Fresh variables in each would keep the engine from reusing its work.
    retired: bool,
}

impl Unconstrained {
    pub(super) fn witness(&self, variable: TermId) -> Option<TermId> {
        self.witnesses.get(&variable).copied()
    }

    /// Binds the unconstrained terms under `conjuncts` to their replacements, and tells whether there were any.
    pub(super) fn replace(
        &mut self,
        rewriter: &mut Rewriter,
        substitution: &mut Substitution,
        conjuncts: &[Conjunct],
        scope: Scope,
        limits: &Limits,
    ) -> Result<bool, UnknownReason> {
        if self.retired {
            return Ok(false);
        }
        substitution.start_round();
        let roots: Vec<TermId> = conjuncts.iter().map(|conjunct| conjunct.subject).collect();
        let mut shared = TermMap::default();
        let order = rewriter.terms.post_order(&roots, |term| {
            let first = shared.insert(term, shared.contains(term)).is_none();
            first && !substitution.is_frozen(term)
        });
        // The variable that alone decides each term with a single use.
        let mut handles: TermMap<TermId> = TermMap::default();
        let before = self.replaced.len();
        for term in order {
            let mut handle = Some(term).filter(|&term| substitution.is_free(&rewriter.terms, term));
            let args = rewriter.terms.args(term);
            if rewriter.terms.sort(term).is_scalar() && args.iter().any(|&arg| handles.contains(arg)) {
                let free: SmallVec<[Option<TermId>; 3]> = args.iter().map(|&arg| handles.get(arg).copied()).collect();
                if can_take_any_value(rewriter, term, &free) {
                    // Rewriting around the old arguments could bring back a variable that is used up.
                    let mut args: SmallVec<[TermId; 3]> = args.into();
                    for arg in &mut args {
                        *arg = substitution.apply(rewriter, *arg, limits)?;
                    }
                    let replacement = self.invert(rewriter, term, &args, &free);
                    substitution.bind(term, replacement, scope);
                    self.replaced.push([term, replacement]);
                    self.scope = Some(scope);
                    substitution.outdate(scope);
                    handle = Some(replacement).filter(|&fresh| matches!(rewriter.terms.op(fresh), Op::Var(_)));
                }
            }
            if let Some(handle) = handle.filter(|_| !shared[term] && rewriter.terms.sort(term).is_scalar()) {
                handles.insert(term, handle);
            }
        }
        Ok(self.replaced.len() > before)
    }

    /// Ends all replacements. If their scope is still open, gives it and the equations that it now needs.
    pub(super) fn undo(&mut self, substitution: &mut Substitution) -> Option<(Scope, Vec<[TermId; 2]>)> {
        let (scope, replaced) = (self.scope.take()?, std::mem::take(&mut self.replaced));
        self.witnesses.clear();
        self.retired = true;
        substitution.is_open(scope).then(|| {
            replaced.iter().for_each(|&[term, _]| substitution.unbind(term));
            substitution.outdate(scope);
            (scope, replaced)
        })
    }

    /// A replacement for `term`, with witnesses recorded. `free` has the variables that decide its arguments.
    fn invert(&mut self, rewriter: &mut Rewriter, term: TermId, args: &[TermId], free: &[Option<TermId>]) -> TermId {
        let (op, sort, position) = (rewriter.terms.op(term), rewriter.terms.sort(term), last_free(free));
        let (variable, other) = (free[position], args[args.len() - 1 - position]);
        let width = rewriter.terms.width(args[position]);
        let fresh = rewriter.terms.declare_const("unconstrained", sort);
        let mut replacement = fresh;
        let mut set = |variable: Option<TermId>, value: TermId| self.witnesses.extend(variable.zip(Some(value)));
        match op {
            Op::Eq => {
                let different = rewriter.app(Op::BvNot, &[other]);
                set(variable, rewriter.ite(fresh, other, different));
            }
            // One extreme makes the comparison false. The other makes it true, unless `other` is there too.
            Op::BvUlt | Op::BvSlt => {
                let least = if op == Op::BvSlt { Int::pow2(width - 1) } else { Int::ZERO };
                let ends = [rewriter.terms.number(width, least.clone()), rewriter.terms.number(width, least - 1)];
                set(variable, rewriter.ite(fresh, ends[position], ends[1 - position]));
                let blocked = rewriter.eq(other, ends[position]);
                replacement = rewriter.and_not(fresh, blocked);
            }
            Op::Extract(high, low) => {
                let widened = rewriter.app(Op::ZeroExtend(width - 1 - high + low), &[fresh]);
                set(variable, rewriter.with_number(Op::BvShl, widened, low));
            }
            Op::Ite => {
                set(free[0], free[1].is_some().into());
                free[1..].iter().for_each(|&branch| set(branch, fresh));
            }
            Op::Concat => {
                let mut top = rewriter.terms.width(term);
                for (&part, &arg) in free.iter().zip(args) {
                    let bottom = top - rewriter.terms.width(arg);
                    set(part, rewriter.extract(fresh, top - 1, bottom));
                    top = bottom;
                }
            }
            Op::And | Op::BvAnd | Op::BvOr => free.iter().for_each(|&operand| set(operand, fresh)),
            _ if rewriter.is_invertible(term, position) => set(variable, rewriter.invert(term, position, fresh)),
            _ => {
                set(free[0], fresh);
                set(free[1], rewriter.terms.number(width, matches!(op, Op::BvMul | Op::BvUdiv | Op::BvSdiv)));
            }
        }
        replacement
    }
}

/// Whether the variables in `free`, which decide some arguments of `term`, decide `term` too.
fn can_take_any_value(rewriter: &Rewriter, term: TermId, free: &[Option<TermId>]) -> bool {
    let count = free.iter().flatten().count();
    match rewriter.terms.op(term) {
        _ if rewriter.is_invertible(term, last_free(free)) => true,
        Op::Eq | Op::BvUlt | Op::BvSlt => rewriter.terms.width(rewriter.terms.args(term)[0]) > 0,
        Op::Extract(..) => true,
        Op::Ite => count >= 2,
        Op::And | Op::BvAnd | Op::BvOr | Op::BvMul | Op::Concat => count == free.len(),
        Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem | Op::BvShl | Op::BvLshr | Op::BvAshr => count == 2,
        _ => false,
    }
}

fn last_free(free: &[Option<TermId>]) -> usize {
    free.iter().rposition(Option::is_some).expect("some argument is free")
}
