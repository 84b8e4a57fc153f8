//! Finds the conjuncts that define variables, and binds as many as form no cycle.
//!
//! Each conjunct offers at most one *candidate* `x := t`. A depth-first search then walks from each candidate through
//! its term and on through other candidates. Where it comes back to its own path, it drops the last candidate on that
//! path. Of `x = y + 1` and `y = x * z`, the first becomes a binding and the second stays an equation.

use acdlp_smtlib::{BitVec, Op, TermId, TermMap, Terms};
use hashbrown::HashMap;

use super::conjuncts::Conjunct;
use super::rewrite::Rewriter;
use super::scope::Scope;
use super::substitution::Substitution;
use crate::testing::{self, Tuned};

/// Steps that the search may have to take again. Past that, equations are so tangled that the rest stay equations.
const MAX_WASTED_STEPS: Tuned<usize> = Tuned { usual: 1 << 18, shrunk: 2 };

/// Whether conjuncts have been through the substitution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// As the user wrote them. They may mention eliminated variables.
    Written,
    Rewritten,
}

#[derive(Clone, Copy)]
struct Visit {
    /// The number of the search.
    search: u32,
    is_on_path: bool,
}

/// What earlier searches for cycles have seen.
#[derive(Default)]
pub(super) struct Definitions {
    /// Holds every unfrozen variable that a binding leads to, and with any term it holds the variables under it.
    ///
    /// A search does not follow older bindings. That is safe for rewritten conjuncts, which mention no bound variable.
    /// A written one may, so it only defines a variable that is not here. Entries outlive their bindings, which can put
    /// a definition off for a round, but cannot let a cycle through.
    visits: TermMap<Visit>,
    searches: u32,
}

impl Definitions {
    /// Moves definitions from `conjuncts` into `substitution`.
    pub(super) fn bind(
        &mut self,
        rewriter: &mut Rewriter,
        substitution: &mut Substitution,
        conjuncts: &mut Vec<Conjunct>,
        form: Form,
        scope: Scope,
    ) {
        let mut candidates = HashMap::new();
        // By conjunct: the variable that it would define.
        let mut defined = Vec::with_capacity(conjuncts.len());
        for &conjunct in conjuncts.iter() {
            let is_free = |terms: &Terms, term: TermId| {
                substitution.is_free(terms, term)
                    && (form == Form::Rewritten || !self.visits.contains(term))
                    && !candidates.contains_key(&term)
            };
            let definition = solve(rewriter, conjunct, form, is_free);
            candidates.extend(definition);
            defined.push(definition.map(|(variable, _)| variable));
        }

        self.searches += 1;
        let mut search = Search { definitions: self, candidates, form, path: Vec::new(), wasted: 0 };
        for &variable in defined.iter().flatten() {
            search.break_cycles(&rewriter.terms, substitution, variable);
        }

        let mut defined = defined.into_iter();
        conjuncts.retain(|_| {
            let variable = defined.next().expect("one for each conjunct");
            let Some((&variable, &body)) = variable.and_then(|variable| search.candidates.get_key_value(&variable))
            else {
                return true;
            };
            substitution.bind(variable, body, scope);
            false
        });
    }

    /// Records a variable that another pass has put under a binding.
    pub(super) fn note_reached(&mut self, variable: TermId) {
        self.visits.insert(variable, Visit { search: self.searches, is_on_path: false });
    }
}

/// One search for cycles.
struct Search<'a> {
    definitions: &'a mut Definitions,
    /// By variable: the term that would replace it.
    candidates: HashMap<TermId, TermId>,
    form: Form,
    /// The terms being searched, each with the number of its successors that have been taken.
    path: Vec<(TermId, usize)>,
    wasted: usize,
}

impl Search<'_> {
    /// Searches depth first from `root`, and drops the last candidate on each cycle.
    fn break_cycles(&mut self, terms: &Terms, substitution: &Substitution, root: TermId) {
        self.arrive_at(root);
        while let Some((term, taken)) = self.path.last_mut() {
            let (term, position) = (*term, *taken);
            *taken += 1;
            let successor = match terms.op(term) {
                Op::Var(_) if position == 0 => self.candidates.get(&term).copied(),
                _ => terms.args(term).get(position).copied(),
            };
            match successor {
                // No candidate lies under a frozen term.
                Some(successor) if substitution.is_frozen(successor) => {}
                Some(successor) => self.arrive_at(successor),
                None => {
                    self.path.pop();
                    self.mark(term, false);
                }
            }
        }
    }

    fn arrive_at(&mut self, term: TermId) {
        match self.definitions.visits.get(term) {
            Some(visit) if visit.search == self.definitions.searches => {
                if visit.is_on_path {
                    self.drop_last_candidate();
                }
            }
            // An earlier search has seen its variables, so no written conjunct has offered one of them.
            Some(_) if self.form == Form::Written => {}
            _ => {
                if self.wasted > MAX_WASTED_STEPS.get() && self.candidates.remove(&term).is_some() {
                    testing::reached("tangled definitions");
                }
                self.mark(term, true);
                self.path.push((term, 0));
            }
        }
    }

    /// Leaves the path as far as its last candidate, and drops that.
    fn drop_last_candidate(&mut self) {
        testing::reached("cycle of definitions");
        loop {
            let (term, taken) = self.path.pop().expect("terms alone form no cycle");
            self.wasted += taken;
            if self.candidates.remove(&term).is_some() {
                return self.mark(term, false);
            }
            // It was not searched to the end, so it is searched again if it is reached again.
            self.definitions.visits.remove(term);
        }
    }

    fn mark(&mut self, term: TermId, is_on_path: bool) {
        self.definitions.visits.insert(term, Visit { search: self.definitions.searches, is_on_path });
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
    let orientations = match (terms.op(subject), terms.args(subject), value) {
        (Op::Eq, &[a, b], TermId::TRUE) => [(a.max(b), a.min(b)), (a.min(b), a.max(b))],
        _ => [(subject, value), (value, subject)],
    };
    let plain = orientations.into_iter().find(|&(side, _)| is_free(terms, side));
    // Anything more builds terms, and the rewriter takes only arguments that it has made.
    if plain.is_some() || form == Form::Written {
        return plain;
    }
    orientations.into_iter().find_map(|(side, result)| isolate(rewriter, side, result, &is_free))
}

/// Solves `side = result` for a free variable that is `side`, or an operand that `side` is invertible in.
fn isolate(
    rewriter: &mut Rewriter,
    side: TermId,
    result: TermId,
    is_free: impl Fn(&Terms, TermId) -> bool,
) -> Option<(TermId, TermId)> {
    let free_variable = |terms: &Terms, term: TermId| {
        Some(tested_bit(terms, term).unwrap_or(term)).filter(|&variable| is_free(terms, variable))
    };
    let (target, value) = if free_variable(&rewriter.terms, side).is_some() {
        (side, result)
    } else if rewriter.terms.op(side) == Op::BvMul {
        // An inverse factor is dense, so it would turn a few adders into a whole multiplier.
        return None;
    } else {
        let mut operands = rewriter.terms.args(side).iter().copied().enumerate();
        let (position, operand) = operands.rfind(|&(position, operand)| {
            rewriter.is_invertible(side, position) && free_variable(&rewriter.terms, operand).is_some()
        })?;
        (operand, rewriter.invert(side, position, result))
    };
    let variable = free_variable(&rewriter.terms, target)?;
    Some((variable, if variable == target { value } else { rewriter.lift(value) }))
}

/// The one-bit word `b`, if `formula` is `b = 1`.
fn tested_bit(terms: &Terms, formula: TermId) -> Option<TermId> {
    let (Op::Eq, &[bit, one]) = (terms.op(formula), terms.args(formula)) else { return None };
    (terms.width(bit) == 1 && terms.as_bit_vec(one).is_some_and(BitVec::is_ones)).then_some(bit)
}
