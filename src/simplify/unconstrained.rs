//! Replaces a term by a fresh variable where a variable that occurs nowhere else can give it any value.
//!
//! Such a variable is the term's *handle*. If `x` occurs only in `x + t`, that sum becomes a fresh `u`, and `x` gets the
//! *witness* `u - t` as its value in a model. If the sum occurs only once too, `u` is a handle for the term above it.
//!
//! That keeps a formula satisfiable but not equivalent. So before anything more is asserted or assumed, each
//! replacement is undone, by asserting `u = x + t`.

use acdlp_smtlib::{Int, Op, TermId, TermMap};
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::conjuncts::Conjunct;
use super::rewrite::Rewriter;
use super::scope::Scope;
use super::substitution::Substitution;
use crate::limits::{Limits, UnknownReason};
use crate::testing;

/// The replacements in force.
#[derive(Default)]
pub(super) struct Unconstrained {
    /// Each term, and its replacement.
    replaced: Vec<[TermId; 2]>,
    /// For each variable that was used up, the value that makes its term equal to the replacement. A witness may
    /// outlive its scope until the next formula comes: its variable then occurs nowhere, so any value will do.
    witnesses: HashMap<TermId, TermId>,
    /// The one scope that all replacements were made in.
    scope: Option<Scope>,
    /// A second check means a conversation. Fresh variables in each would keep the engine from reusing its work.
    is_retired: bool,
}

/// By argument of a term: the handle, if it has one.
type Handles = SmallVec<[Option<TermId>; 3]>;

impl Unconstrained {
    pub(super) fn witness(&self, variable: TermId) -> Option<TermId> {
        self.witnesses.get(&variable).copied()
    }

    /// Whether there are replacements that must be undone before any more terms come.
    pub(super) fn is_in_force(&self) -> bool {
        self.scope.is_some()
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
        if self.is_retired {
            return Ok(false);
        }
        assert!(self.scope.is_none_or(|earlier| earlier == scope));
        substitution.start_round();
        let roots: Vec<TermId> = conjuncts.iter().map(|conjunct| conjunct.subject).collect();
        let mut is_shared = TermMap::default();
        let order = rewriter.terms.post_order(&roots, |term| {
            let was_seen = is_shared.contains(term);
            is_shared.insert(term, was_seen);
            !was_seen && !substitution.is_frozen(term)
        });

        let mut handles: TermMap<TermId> = TermMap::default();
        let replaced_before = self.replaced.len();
        for term in order {
            if !rewriter.terms.sort(term).is_scalar() {
                continue;
            }
            let args = rewriter.terms.args(term);
            let mut stand_in = term;
            if args.iter().any(|&arg| handles.contains(arg)) {
                let of_args: Handles = args.iter().map(|&arg| handles.get(arg).copied()).collect();
                if can_take_any_value(rewriter, term, &of_args) {
                    stand_in = self.replace_term(rewriter, substitution, term, &of_args, scope, limits)?;
                }
            }
            if !is_shared[term] && substitution.is_free(&rewriter.terms, stand_in) {
                handles.insert(term, stand_in);
            }
        }
        Ok(self.replaced.len() > replaced_before)
    }

    /// Binds `term` to its replacement, and gives that.
    fn replace_term(
        &mut self,
        rewriter: &mut Rewriter,
        substitution: &mut Substitution,
        term: TermId,
        handles: &Handles,
        scope: Scope,
        limits: &Limits,
    ) -> Result<TermId, UnknownReason> {
        testing::reached("unconstrained term");
        // Otherwise it would forward to its old image, and the equation that undoes this would become `u = u`.
        debug_assert!(rewriter.is_normal(term));
        // Rewriting around the old arguments could bring back a variable that is used up.
        let mut args: SmallVec<[TermId; 3]> = rewriter.terms.args(term).into();
        for arg in &mut args {
            *arg = substitution.apply(rewriter, *arg, limits)?;
        }
        let replacement = self.invert(rewriter, term, &args, handles);
        substitution.bind(term, replacement, scope);
        substitution.outdate(scope);
        self.replaced.push([term, replacement]);
        self.scope = Some(scope);
        Ok(replacement)
    }

    /// Ends all replacements. If their scope is still open, gives it and the equations that it now needs.
    pub(super) fn undo(&mut self, substitution: &mut Substitution) -> Option<(Scope, Vec<[TermId; 2]>)> {
        let (scope, replaced) = (self.scope.take()?, std::mem::take(&mut self.replaced));
        self.witnesses.clear();
        self.is_retired = true;
        if !substitution.scopes.is_open(scope) {
            return None;
        }
        testing::reached("undone replacement");
        for &[term, _] in &replaced {
            substitution.unbind(term);
        }
        substitution.outdate(scope);
        Some((scope, replaced))
    }

    fn set_witness(&mut self, handle: Option<TermId>, value: TermId) {
        if let Some(variable) = handle {
            let old = self.witnesses.insert(variable, value);
            assert!(old.is_none(), "a variable is used up once");
        }
    }

    /// A replacement for `term`, with the witnesses recorded. `args` are the images of its arguments.
    fn invert(&mut self, rewriter: &mut Rewriter, term: TermId, args: &[TermId], handles: &Handles) -> TermId {
        let (op, position) = (rewriter.terms.op(term), last_with_handle(handles));
        let (handle, width) = (handles[position], rewriter.terms.width(args[position]));
        let other_operand = || args[1 - position];
        let fresh = rewriter.terms.declare_const("unconstrained", rewriter.terms.sort(term));
        match op {
            Op::Eq => {
                let different = rewriter.app(Op::BvNot, &[other_operand()]);
                self.set_witness(handle, rewriter.ite(fresh, other_operand(), different));
            }
            // One extreme makes the comparison false. The other makes it true, unless the other operand is there too.
            Op::BvUlt | Op::BvSlt => {
                let least = if op == Op::BvSlt { Int::pow2(width - 1) } else { Int::ZERO };
                let (least, greatest) =
                    (rewriter.terms.number(width, least.clone()), rewriter.terms.number(width, least - 1));
                let (for_true, for_false) = if position == 0 { (least, greatest) } else { (greatest, least) };
                self.set_witness(handle, rewriter.ite(fresh, for_true, for_false));
                let is_blocked = rewriter.eq(other_operand(), for_true);
                return rewriter.and_not(fresh, is_blocked);
            }
            Op::Extract(high, low) => {
                let widened = rewriter.app(Op::ZeroExtend(width - (high - low + 1)), &[fresh]);
                self.set_witness(handle, rewriter.with_number(Op::BvShl, widened, low));
            }
            // Either both branches take the value, or the condition picks the one that does.
            Op::Ite => {
                self.set_witness(handles[0], handles[1].is_some().into());
                self.set_witness(handles[1], fresh);
                self.set_witness(handles[2], fresh);
            }
            Op::Concat => {
                let mut top = rewriter.terms.width(term);
                for (&part, &arg) in handles.iter().zip(args) {
                    let bottom = top - rewriter.terms.width(arg);
                    self.set_witness(part, rewriter.extract(fresh, top - 1, bottom));
                    top = bottom;
                }
            }
            Op::And | Op::BvAnd | Op::BvOr => handles.iter().for_each(|&operand| self.set_witness(operand, fresh)),
            _ if rewriter.is_invertible(term, position) => {
                self.set_witness(handle, rewriter.invert(term, position, fresh));
            }
            // The second operand becomes the one that leaves the first as it is: `x * 1`, `x % 0` or `x << 0`.
            _ => {
                let neutral = if matches!(op, Op::BvMul | Op::BvUdiv | Op::BvSdiv) { 1 } else { 0 };
                self.set_witness(handles[0], fresh);
                self.set_witness(handles[1], rewriter.terms.number(width, neutral));
            }
        }
        fresh
    }
}

/// Whether the handles of some arguments of `term` can give it any value.
fn can_take_any_value(rewriter: &Rewriter, term: TermId, handles: &Handles) -> bool {
    use Op::*;
    let count = handles.iter().flatten().count();
    match rewriter.terms.op(term) {
        _ if rewriter.is_invertible(term, last_with_handle(handles)) => true,
        Eq | BvUlt | BvSlt => rewriter.terms.width(rewriter.terms.args(term)[0]) > 0,
        Extract(..) => true,
        Ite => count >= 2,
        And | Concat | BvAnd | BvOr | BvMul | BvUdiv | BvUrem | BvSdiv | BvSrem | BvShl | BvLshr | BvAshr => {
            count == handles.len()
        }
        _ => false,
    }
}

fn last_with_handle(handles: &Handles) -> usize {
    handles.iter().rposition(Option::is_some).expect("some argument has a handle")
}
