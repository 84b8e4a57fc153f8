//! Finds the conjuncts that define variables, and binds as many as form no cycle.

use acdlp_smtlib::{BitVec, Op, TermId, TermMap, Terms};
use hashbrown::HashMap;

use super::conjuncts::Conjunct;
use super::rewrite::Rewriter;
use super::substitution::{Scope, Substitution};

/// Steps that the search may have to take again. Past that, equations are so tangled that the rest stay equations.
const MAX_WASTED_STEPS: usize = 1 << 18;

/// Whether conjuncts have been through the substitution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// As the user wrote them. They may mention eliminated variables.
    Written,
    Rewritten,
}

#[derive(Clone, Copy)]
struct Visit {
    search: u32,
    finished: bool,
}

/// The state of the search for cycles.
#[derive(Default)]
pub(super) struct Definitions {
    /// Covers every unfrozen term under a binding.
    visits: TermMap<Visit>,
    search: u32,
}

impl Definitions {
    /// Moves definitions from `conjuncts` into `substitution`, and tells whether there were any.
    pub(super) fn bind(
        &mut self,
        rewriter: &mut Rewriter,
        substitution: &mut Substitution,
        conjuncts: &mut Vec<Conjunct>,
        form: Form,
        scope: Scope,
    ) -> bool {
        let mut candidates = HashMap::new();
        let mut variables = Vec::with_capacity(conjuncts.len());
        for &conjunct in conjuncts.iter() {
            // The search does not follow older bindings, so a written conjunct may only define what they never reach.
            let is_free = |terms: &Terms, term: TermId| {
                substitution.is_free(terms, term)
                    && (form == Form::Rewritten || !self.visits.contains(term))
                    && !candidates.contains_key(&term)
            };
            let definition = solve(rewriter, conjunct, form, is_free);
            candidates.extend(definition);
            variables.push(definition.map(|(variable, _)| variable));
        }
        self.search += 1;
        let mut wasted = 0;
        for &variable in variables.iter().flatten() {
            self.break_cycles(&rewriter.terms, substitution, &mut candidates, variable, form, &mut wasted);
        }
        let mut variables = variables.into_iter();
        conjuncts.retain(|_| {
            let definition = variables.next().flatten().and_then(|variable| candidates.get_key_value(&variable));
            definition.inspect(|&(&variable, &body)| substitution.bind(variable, body, scope)).is_none()
        });
        !candidates.is_empty()
    }

    /// Searches depth first from `root`, and drops the last candidate on each cycle.
    fn break_cycles(
        &mut self,
        terms: &Terms,
        substitution: &Substitution,
        candidates: &mut HashMap<TermId, TermId>,
        root: TermId,
        form: Form,
        wasted: &mut usize,
    ) {
        let mut path: Vec<(TermId, usize)> = Vec::new();
        let mut next = Some(root);
        loop {
            match next.map(|term| (term, self.visits.get(term).copied())) {
                Some((term, _)) if substitution.is_frozen(term) => {}
                Some((_, Some(visit))) if visit.search == self.search && !visit.finished => {
                    while let Some((term, position)) = path.pop() {
                        *wasted += position;
                        let dropped = candidates.remove(&term).is_some();
                        // The rest of the abandoned path may be reached again, and is then searched again.
                        *self.visits.slot(term) = dropped.then_some(Visit { search: self.search, finished: true });
                        if dropped {
                            break;
                        }
                    }
                }
                Some((_, Some(visit))) if visit.search == self.search || form == Form::Written => {}
                Some((term, _)) => {
                    if *wasted > MAX_WASTED_STEPS {
                        candidates.remove(&term);
                    }
                    self.visits.insert(term, Visit { search: self.search, finished: false });
                    path.push((term, 0));
                }
                None => {
                    if let Some((term, _)) = path.pop() {
                        self.visits.insert(term, Visit { search: self.search, finished: true });
                    }
                }
            }
            let Some((term, position)) = path.last_mut() else { return };
            next = match terms.op(*term) {
                Op::Var(_) if *position == 0 => candidates.get(term).copied(),
                _ => terms.args(*term).get(*position).copied(),
            };
            *position += 1;
        }
    }
}

/// A variable and a term whose equality says the same as `conjunct`.
fn solve(
    rewriter: &mut Rewriter,
    Conjunct { subject, value }: Conjunct,
    form: Form,
    is_free: impl Fn(&Terms, TermId) -> bool,
) -> Option<(TermId, TermId)> {
    let terms = &rewriter.terms;
    // The later term is the likelier to be the defined one.
    let sides = match (terms.op(subject), terms.args(subject), value) {
        (Op::Eq, &[a, b], TermId::TRUE) => [(a.max(b), a.min(b)), (a.min(b), a.max(b))],
        _ => [(subject, value), (value, subject)],
    };
    let plain = sides.into_iter().find(|&(side, _)| is_free(terms, side));
    if plain.is_some() || form == Form::Written {
        return plain;
    }
    // A free variable, or the formula that says that a free bit is set.
    let variable_of = |terms: &Terms, term: TermId| match (terms.op(term), terms.args(term)) {
        (Op::Eq, &[bit, one]) if terms.width(bit) == 1 && terms.as_bit_vec(one).is_some_and(BitVec::is_ones) => {
            is_free(terms, bit).then_some(bit)
        }
        _ => is_free(terms, term).then_some(term),
    };
    let (target, body) = sides.into_iter().find_map(|(side, result)| {
        if variable_of(&rewriter.terms, side).is_some() {
            return Some((side, result));
        }
        let mut operands = rewriter.terms.args(side).iter().copied().enumerate().rev();
        let (position, operand) = operands.find(|&(position, operand)| {
            rewriter.is_invertible(side, position)
                && variable_of(&rewriter.terms, operand).is_some()
                // An inverse factor is dense, so it would turn a few adders into a whole multiplier.
                && rewriter.terms.op(side) != Op::BvMul
        })?;
        Some((operand, rewriter.invert(side, position, result)))
    })?;
    let variable = variable_of(&rewriter.terms, target)?;
    Some((variable, if variable == target { body } else { rewriter.lift(body) }))
}
