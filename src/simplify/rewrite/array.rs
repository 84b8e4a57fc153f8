//! Rules for `select` and `store`.

use acdlp_smtlib::{Op, TermId};
use hashbrown::HashMap;

use super::Rewriter;

/// An index of the chains of writes whose indices have one base, so that a read of a large table or buffer does not walk it.
#[derive(Default)]
pub(super) struct Tables {
    /// The first write of the chain that each write is in. A chain never forks: a second branch starts its own.
    chains: HashMap<TermId, TermId>,
    tips: HashMap<TermId, TermId>,
    /// The writes of a chain at an index, in order.
    writes: HashMap<(TermId, TermId), Vec<TermId>>,
}

impl Tables {
    /// `older` is the write below `write`, if its index has the same base.
    fn add(&mut self, write: TermId, older: Option<TermId>, index: TermId) {
        let extended = older.and_then(|older| self.chains.get(&older).filter(|&chain| self.tips[chain] == older));
        let chain = extended.copied().unwrap_or(write);
        self.chains.insert(write, chain);
        self.tips.insert(chain, write);
        self.writes.entry((chain, index)).or_default().push(write);
    }

    /// The latest write of its chain that `array` has at `index`, or else the first of the chain. The chain must have the
    /// base of `index`.
    fn skip(&self, array: TermId, index: TermId) -> TermId {
        let Some(&chain) = self.chains.get(&array) else { return array };
        let writes = self.writes.get(&(chain, index)).map_or(&[][..], Vec::as_slice);
        writes[..writes.partition_point(|&write| write <= array)].last().copied().unwrap_or(chain)
    }
}

impl Rewriter {
    pub(super) fn select_rules(&mut self, array: TermId, index: TermId) -> Option<TermId> {
        // This comes first, since only a read at a literal is spared the walk down the table.
        if self.base_of_write(array) == Some(None)
            && let Some(result) = self.read_at_choice(array, index)
        {
            return Some(result);
        }
        let mut source = array;
        let base = self.base(index);
        let skip = |this: &Self, array| {
            if this.base_of_write(array) == Some(base) { this.tables.skip(array, index) } else { array }
        };
        while let Some([older, written, element]) = self.operands(Op::Store, skip(self, source)) {
            if written == index {
                return self.by("read of a write: store(a, i, v)[i] = v", element);
            }
            if !self.are_distinct(written, index) || !self.burn() {
                break;
            }
            source = older;
        }
        if source != array {
            let result = self.app(Op::Select, &[source, index]);
            return self.by("read past a write: store(a, i, v)[j] = a[j], where i and j differ", result);
        }
        if let Op::ConstArray(_) = self.terms.op(array) {
            return self.by("read of a constant array: const(v)[i] = v", self.terms.args(array)[0]);
        }
        let [condition, a, b] = self.operands(Op::Ite, array)?;
        if !self.is_literal(index) || !self.burn() {
            return None;
        }
        let [a, b] = [a, b].map(|branch| self.app(Op::Select, &[branch, index]));
        let result = self.ite(condition, a, b);
        self.by("read of a choice: ite(c, a, b)[k] = ite(c, a[k], b[k])", result)
    }

    /// The rule for a table whose index is a choice among literals, perhaps with an offset.
    fn read_at_choice(&mut self, table: TermId, index: TermId) -> Option<TermId> {
        let (choice, offset) = self.with_literal(Op::BvAdd, index).map_or((index, None), |(x, k)| (x, Some(k)));
        let [condition, a, b] = self.operands(Op::Ite, choice)?;
        if !self.facts(choice)?.is_choice || !self.burn() {
            return None;
        }
        let [a, b] = [a, b].map(|base| {
            let index = offset.map_or(base, |offset| self.app(Op::BvAdd, &[base, offset]));
            self.app(Op::Select, &[table, index])
        });
        let result = self.ite(condition, a, b);
        self.by("read at a choice: a[ite(c, j, k)] = ite(c, a[j], a[k])", result)
    }

    pub(super) fn store_rules(
        &mut self,
        write: TermId,
        array: TermId,
        index: TermId,
        element: TermId,
    ) -> Option<TermId> {
        let is_everywhere = matches!(self.terms.op(array), Op::ConstArray(_)) && self.terms.args(array) == [element];
        if is_everywhere || self.operands(Op::Select, element) == Some([array, index]) {
            return self.by("idle write: store(a, i, a[i]) = a", array);
        }
        let Some([older, _, _]) = self.operands(Op::Store, array).filter(|&[_, written, _]| written == index) else {
            let has_same_base = self.base_of_write(array) == Some(self.base(index));
            self.tables.add(write, has_same_base.then_some(array), index);
            return None;
        };
        let result = self.app(Op::Store, &[older, index, element]);
        self.by("overwritten write: store(store(a, i, _), i, v) = store(a, i, v)", result)
    }

    /// Whether two terms plainly never have one value.
    fn are_distinct(&self, a: TermId, b: TermId) -> bool {
        (a != b && self.base(a) == self.base(b)) || self.decide_by_facts(Op::Eq, a, b) == Some(false)
    }

    /// `x`, for the index `x + k` or `x`. A literal has none. Two terms with the same base differ by a constant.
    fn base(&self, index: TermId) -> Option<TermId> {
        let offset = self.with_literal(Op::BvAdd, index).filter(|&(_, k)| !self.is_zero(k));
        (!self.is_literal(index)).then(|| offset.map_or(index, |(x, _)| x))
    }

    /// The base of its index, if `array` is a write.
    fn base_of_write(&self, array: TermId) -> Option<Option<TermId>> {
        self.operands(Op::Store, array).map(|[_, index, _]| self.base(index))
    }
}
