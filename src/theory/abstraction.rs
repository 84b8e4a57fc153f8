//! Replaces reads, applications, array equalities and declared sorts by what the engine accepts.

use acdlp_smtlib::{Op, Sort, TermId, TermMap, Terms};
use hashbrown::HashMap;

use super::unfolding::Unfoldings;
use crate::limits::{Limits, UnknownReason};
use crate::simplify::Rewriter;

/// The width of the word for an element of a declared sort. No formula has more terms than that has values.
const ELEMENT_WIDTH: u32 = 32;

/// So many reads of an array get their congruence lemmas at once, pair by pair.
const EAGER_CONGRUENCES: usize = 16;

/// What stands for each simplified term.
#[derive(Default)]
pub(super) struct Abstraction {
    /// An array is its own image.
    images: TermMap<TermId>,
    pub(super) unfoldings: Unfoldings,
    /// The reads of each array that is not made from another.
    reads: HashMap<TermId, Vec<TermId>>,
    /// Pairs of reads whose congruence lemmas are worth having before any candidate breaks them.
    pairs: Vec<(TermId, TermId)>,
    /// Whether some image needs lemmas to mean what its term does.
    pub(super) has_replaced: bool,
}

impl Abstraction {
    pub(super) fn image(&self, term: TermId) -> TermId {
        self.images[term]
    }

    pub(super) fn known_image(&self, term: TermId) -> Option<TermId> {
        self.images.get(term).copied()
    }

    pub(super) fn take_pairs(&mut self) -> Vec<(TermId, TermId)> {
        std::mem::take(&mut self.pairs)
    }

    /// The images of `roots`.
    pub(super) fn add(
        &mut self,
        rewriter: &mut Rewriter,
        roots: &[TermId],
        limits: &Limits,
    ) -> Result<Vec<TermId>, UnknownReason> {
        let mut stack: Vec<TermId> = roots.iter().rev().copied().collect();
        let mut affordable = None;
        let mut args = Vec::new();
        for step in 1.. {
            let Some(&term) = stack.last() else { break };
            limits.check_step(step, &rewriter.terms, term)?;
            if self.images.contains(term) {
                stack.pop();
                continue;
            }
            if rewriter.terms.op(term) == Op::Select && rewriter.terms.sort(term).is_scalar() && rewriter.is_enabled() {
                let max_cost = *affordable.get_or_insert_with(|| self.affordable_cost(&rewriter.terms, roots));
                if let Some(unfolded) = self.unfoldings.unfold(rewriter, term, max_cost) {
                    match self.images.get(unfolded) {
                        Some(&image) => *self.images.slot(term) = Some(image),
                        None => stack.push(unfolded),
                    }
                    continue;
                }
            }
            let waiting = stack.len();
            stack.extend(rewriter.terms.args(term).iter().rev().filter(|&&arg| !self.images.contains(arg)));
            if stack.len() == waiting {
                args.clear();
                args.extend(rewriter.terms.args(term).iter().map(|&arg| self.images[arg]));
                let image = self.rebuild(rewriter, term, &args);
                self.images.insert(term, image);
            }
        }
        Ok(roots.iter().map(|&root| self.images[root]).collect())
    }

    fn rebuild(&mut self, rewriter: &mut Rewriter, term: TermId, args: &[TermId]) -> TermId {
        let terms = &mut rewriter.terms;
        let (op, sort) = (terms.op(term), terms.sort(term));
        let word = if sort.is_scalar() { sort } else { Sort::bit_vec(ELEMENT_WIDTH) };
        let compares_arrays = op == Op::Eq && is_array(terms, args[0]);
        self.has_replaced |= compares_arrays || matches!(op, Op::Apply(_) | Op::Select);
        match op {
            _ if is_array(terms, term) => term,
            Op::Var(_) if !sort.is_scalar() => rewriter.variable_like(term, word),
            Op::Apply(_) => rewriter.variable_like(term, word),
            Op::Select => {
                self.pair_up(terms, term);
                rewriter.variable_like(term, word)
            }
            Op::Eq if compares_arrays => rewriter.variable_like(term, word),
            _ if args == terms.args(term) => term,
            _ => rewriter.app(op, args),
        }
    }

    fn pair_up(&mut self, terms: &Terms, read: TermId) {
        let reads = self.reads.entry(terms.args(read)[0]).or_default();
        if reads.len() < EAGER_CONGRUENCES {
            self.pairs.extend(reads.iter().map(|&other| (other, read)));
            reads.push(read);
        }
    }

    /// The greatest cost up to which all new reads under `roots` can be unfolded.
    fn affordable_cost(&mut self, terms: &Terms, roots: &[TermId]) -> u32 {
        let mut seen = hashbrown::HashSet::new();
        let new = terms.post_order(roots, |term| !self.images.contains(term) && seen.insert(term));
        let reads = new.into_iter().filter(|&term| terms.op(term) == Op::Select && terms.sort(term).is_scalar());
        self.unfoldings.affordable_cost(terms, reads)
    }
}

pub(super) fn is_array(terms: &Terms, term: TermId) -> bool {
    terms.array_parts(terms.sort(term)).is_some()
}
