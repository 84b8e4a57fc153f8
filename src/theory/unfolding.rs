//! Replaces a read by a choice among the writes that it may see, where that is cheaper than rounds of lemmas.
//!
//! One step makes `store(a, i, v)[j]` into `ite(i = j, v, a[j])`. A *table*, which is a run of writes at literal
//! indices, is passed in one step: the read becomes a multiplexer, a tree of choices on the bits of `j`. Each choice
//! tests one bit and not a whole word, and what all cells have in common folds away.

use std::collections::BTreeMap;

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::HashMap;

use super::abstraction::is_array;
use crate::simplify::Rewriter;
use crate::testing::{self, Tuned};

/// The cost of passing a write or a choice, beside 1 for a literal at a literal index.
const STEP_COST: u32 = 8;
/// What the reads of one batch may cost together. Short chains are decided sooner when unfolded than by rounds of
/// lemmas; long ones later, as most of their cases never matter.
const BUDGET: Tuned<u64> = Tuned { usual: 40_000, shrunk: 12 };
/// A shorter run of writes is unfolded one write at a time.
const MIN_CELLS: Tuned<usize> = Tuned { usual: 8, shrunk: 2 };
/// A multiplexer is built by recursion on the bits of its index.
const MAX_INDEX_WIDTH: u32 = 64;

/// Both tables say what terms are, whatever is asserted, so they hold in every scope.
#[derive(Default)]
pub(super) struct Unfoldings {
    by_read: HashMap<TermId, TermId>,
    /// By array: the cost of the dearest way down from it.
    costs: HashMap<TermId, u32>,
}

impl Unfoldings {
    /// What `read` has been replaced by.
    pub(super) fn get(&self, read: TermId) -> Option<TermId> {
        self.by_read.get(&read).copied()
    }

    /// The greatest cost up to which all of `reads` can be unfolded within the budget.
    pub(super) fn affordable_cost(&mut self, terms: &Terms, reads: impl Iterator<Item = TermId>) -> u32 {
        let mut costs: Vec<u32> = reads.map(|read| self.cost(terms, terms.args(read)[0])).collect();
        costs.sort_unstable();
        let mut total = 0;
        let too_dear = costs.iter().find(|&&cost| {
            total += u64::from(cost);
            total > BUDGET.get()
        });
        too_dear.map_or(costs.last().copied().unwrap_or(0), |&cost| cost - 1)
    }

    /// What replaces `read`, if its array is made from another and costs at most `max_cost`.
    pub(super) fn unfold(&mut self, rewriter: &mut Rewriter, read: TermId, max_cost: u32) -> Option<TermId> {
        self.get(read).or_else(|| {
            let cost = self.cost(&rewriter.terms, rewriter.terms.args(read)[0]);
            let unfolded = (cost <= max_cost).then(|| unfold_once(rewriter, read))??;
            self.by_read.insert(read, unfolded);
            Some(unfolded)
        })
    }

    pub(super) fn cost(&mut self, terms: &Terms, array: TermId) -> u32 {
        let costs = &mut self.costs;
        let new = terms.post_order(&[array], |term| is_array(terms, term) && costs.try_insert(term, 0).is_ok());
        for term in new {
            let below = terms.args(term).iter().filter_map(|arg| costs.get(arg)).max().copied().unwrap_or(0);
            let own = match terms.op(term) {
                Op::Store if terms.args(term)[1..].iter().all(|&arg| terms.op(arg) == Op::Const) => 1,
                Op::Store | Op::Ite => STEP_COST,
                _ => 0,
            };
            costs.insert(term, below.saturating_add(own));
        }
        costs[&array]
    }
}

/// `read` with its array's last table, write or choice made explicit. The recursion is on the nesting of the sort.
fn unfold_once(rewriter: &mut Rewriter, read: TermId) -> Option<TermId> {
    let &[array, index] = rewriter.terms.args(read) else { return None };
    if let Some(multiplexer) = multiplexer(rewriter, read) {
        return Some(multiplexer);
    }
    match (rewriter.terms.op(array), rewriter.terms.args(array)) {
        (Op::Store, &[older, written, element]) => {
            let (hits, missed) = (rewriter.eq(written, index), rewriter.app(Op::Select, &[older, index]));
            Some(rewriter.ite(hits, element, missed))
        }
        (Op::Ite, &[condition, a, b]) => {
            let [a, b] = [a, b].map(|branch| rewriter.app(Op::Select, &[branch, index]));
            Some(rewriter.ite(condition, a, b))
        }
        (Op::Select, _) => unfold_once(rewriter, array).map(|row| rewriter.app(Op::Select, &[row, index])),
        _ => None,
    }
}

/// A term that equals `read`, if its array ends in a table of scalars.
pub(super) fn multiplexer(rewriter: &mut Rewriter, read: TermId) -> Option<TermId> {
    let terms = &rewriter.terms;
    let &[mut below, index] = terms.args(read) else { return None };
    let width = terms.width(index);
    if width > MAX_INDEX_WIDTH || !terms.sort(read).is_scalar() {
        return None;
    }
    let mut cells = BTreeMap::new();
    while let (Op::Store, &[older, written, element]) = (terms.op(below), terms.args(below))
        && let Some(address) = terms.as_bit_vec(written)
    {
        cells.entry(address.unsigned().to::<u64>()?).or_insert(element);
        below = older;
    }
    if cells.len() < MIN_CELLS.get() {
        return None;
    }
    testing::reached("table read by a multiplexer");
    let elsewhere = rewriter.app(Op::Select, &[below, index]);
    Some(choose(rewriter, index, width, &cells.into_iter().collect::<Vec<_>>(), elsewhere))
}

/// Chooses by the low `bits` of `index` among `cells`, which are in order and agree in all higher bits.
fn choose(rewriter: &mut Rewriter, index: TermId, bits: u32, cells: &[(u64, TermId)], elsewhere: TermId) -> TermId {
    let Some(&(_, first)) = cells.first() else { return elsewhere };
    let Some(position) = bits.checked_sub(1) else { return first };
    let (clear, set) = cells.split_at(cells.partition_point(|(address, _)| address >> position & 1 == 0));
    let bit = rewriter.extract(index, position, position);
    match rewriter.is_set(bit) {
        TermId::TRUE => choose(rewriter, index, position, set, elsewhere),
        TermId::FALSE => choose(rewriter, index, position, clear, elsewhere),
        is_set => {
            let [set, clear] = [set, clear].map(|half| choose(rewriter, index, position, half, elsewhere));
            rewriter.ite(is_set, set, clear)
        }
    }
}
