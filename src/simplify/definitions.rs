//! Finds the conjuncts that define variables, and binds as many as form no cycle.

use acdlp_smtlib::{Op, TermId, TermMap, Terms};
use hashbrown::HashMap;

use super::conjuncts::Conjunct;
use super::rewrite::Rewriter;
use super::substitution::{Scope, Substitution};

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
            let definition = solve(rewriter, conjunct, is_free);
            candidates.extend(definition);
            variables.push(definition.map(|(variable, _)| variable));
        }
        self.search += 1;
        for &variable in variables.iter().flatten() {
            self.break_cycles(&rewriter.terms, substitution, &mut candidates, variable, form);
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
    ) {
        let mut path: Vec<(TermId, usize)> = Vec::new();
        let mut next = Some(root);
        loop {
            match next.map(|term| (term, self.visits.get(term).copied())) {
                Some((term, _)) if substitution.is_frozen(term) => {}
                Some((_, Some(visit))) if visit.search == self.search && !visit.finished => {
                    while let Some((term, _)) = path.pop() {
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
    conjunct: Conjunct,
    is_free: impl Fn(&Terms, TermId) -> bool,
) -> Option<(TermId, TermId)> {
    let Conjunct { subject, value } = conjunct;
    let terms = &rewriter.terms;
    if is_free(terms, subject) {
        return Some((subject, value));
    }
    match (terms.op(subject), terms.args(subject), value) {
        // The later variable is the likelier to be the defined one.
        (Op::Eq, &[a, b], TermId::TRUE) => {
            [(a.max(b), a.min(b)), (a.min(b), a.max(b))].into_iter().find(|&(variable, _)| is_free(terms, variable))
        }
        _ => None,
    }
}
