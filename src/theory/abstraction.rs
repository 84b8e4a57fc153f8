//! Replaces reads, applications, array equalities and declared sorts by what the engine accepts.

use acdlp_smtlib::{Op, Sort, TermId, TermMap, Terms};
use hashbrown::HashMap;

use crate::limits::{Limits, UnknownReason};
use crate::simplify::Rewriter;

/// The width of the word for an element of a declared sort. No formula has more terms than that has values.
const ELEMENT_WIDTH: u32 = 32;

/// The most writes and choices that the reads of one batch are unfolded through. Short chains are decided sooner
/// that way than by rounds of lemmas; long ones later, as most of their cases never matter.
const UNFOLDING_BUDGET: u64 = 5000;

/// So many reads of an array get their congruence lemmas at once, pair by pair.
const EAGER_CONGRUENCES: usize = 16;

/// What stands for each simplified term.
#[derive(Default)]
pub(super) struct Abstraction {
    /// An array is its own image.
    images: TermMap<TermId>,
    /// The reads that are replaced by a choice between what was written and an older read.
    unfoldings: HashMap<TermId, TermId>,
    /// For each array, the most writes and choices that a read passes on its way down.
    heights: HashMap<TermId, u32>,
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

    pub(super) fn unfolding(&self, read: TermId) -> Option<TermId> {
        self.unfoldings.get(&read).copied()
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
        let mut unfolds = None;
        let mut args = Vec::new();
        for step in 1.. {
            let Some(&term) = stack.last() else { break };
            limits.check_step(step, &rewriter.terms, term)?;
            if self.images.contains(term) {
                stack.pop();
                continue;
            }
            if rewriter.terms.op(term) == Op::Select && rewriter.terms.sort(term).is_scalar() && rewriter.is_enabled() {
                let max_height = *unfolds.get_or_insert_with(|| self.affordable_height(&rewriter.terms, roots));
                if let Some(unfolded) = self.unfold_within(rewriter, term, max_height) {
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

    /// The greatest height up to which all new reads under `roots` can be unfolded within the budget.
    fn affordable_height(&mut self, terms: &Terms, roots: &[TermId]) -> u32 {
        let mut seen = hashbrown::HashSet::new();
        let new = terms.post_order(roots, |term| !self.images.contains(term) && seen.insert(term));
        let reads = new.into_iter().filter(|&term| terms.op(term) == Op::Select && terms.sort(term).is_scalar());
        let mut heights: Vec<u32> = reads.map(|read| self.height(terms, terms.args(read)[0])).collect();
        heights.sort_unstable();
        let mut steps = 0;
        let too_high = heights.iter().find(|&&height| {
            steps += u64::from(height);
            steps > UNFOLDING_BUDGET
        });
        too_high.map_or(heights.last().copied().unwrap_or(0), |&height| height - 1)
    }

    fn height(&mut self, terms: &Terms, array: TermId) -> u32 {
        let heights = &mut self.heights;
        let new = terms.post_order(&[array], |term| is_array(terms, term) && heights.try_insert(term, 0).is_ok());
        for term in new {
            let below = terms.args(term).iter().filter_map(|arg| heights.get(arg)).max().copied().unwrap_or(0);
            heights.insert(term, below + u32::from(matches!(terms.op(term), Op::Store | Op::Ite)));
        }
        heights[&array]
    }

    fn unfold_within(&mut self, rewriter: &mut Rewriter, read: TermId, max_height: u32) -> Option<TermId> {
        self.unfolding(read).or_else(|| {
            let height = self.height(&rewriter.terms, rewriter.terms.args(read)[0]);
            let unfolded = (height <= max_height).then(|| unfold(rewriter, read))??;
            self.unfoldings.insert(read, unfolded);
            Some(unfolded)
        })
    }
}

/// `read` with its array's last write or choice made explicit. The recursion is on the nesting of the sort.
fn unfold(rewriter: &mut Rewriter, read: TermId) -> Option<TermId> {
    let &[array, index] = rewriter.terms.args(read) else { return None };
    match (rewriter.terms.op(array), rewriter.terms.args(array)) {
        (Op::Store, &[older, written, element]) => {
            let (hits, missed) = (rewriter.eq(written, index), rewriter.app(Op::Select, &[older, index]));
            Some(rewriter.ite(hits, element, missed))
        }
        (Op::Ite, &[condition, a, b]) => {
            let [a, b] = [a, b].map(|branch| rewriter.app(Op::Select, &[branch, index]));
            Some(rewriter.ite(condition, a, b))
        }
        (Op::Select, _) => unfold(rewriter, array).map(|row| rewriter.app(Op::Select, &[row, index])),
        _ => None,
    }
}

pub(super) fn is_array(terms: &Terms, term: TermId) -> bool {
    terms.array_parts(terms.sort(term)).is_some()
}
