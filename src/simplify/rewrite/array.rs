//! Rules for `select` and `store`.

use acdlp_smtlib::{Op, TermId};

use super::Rewriter;

impl Rewriter {
    pub(super) fn select_rules(&mut self, array: TermId, index: TermId) -> Option<TermId> {
        let mut source = array;
        while let Some([older, written, element]) = self.operands(Op::Store, source) {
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

    pub(super) fn store_rules(&mut self, array: TermId, index: TermId, element: TermId) -> Option<TermId> {
        let is_everywhere = matches!(self.terms.op(array), Op::ConstArray(_)) && self.terms.args(array) == [element];
        if is_everywhere || self.operands(Op::Select, element) == Some([array, index]) {
            return self.by("idle write: store(a, i, a[i]) = a", array);
        }
        let [older, ..] = self.operands::<3>(Op::Store, array).filter(|&[_, written, _]| written == index)?;
        let result = self.app(Op::Store, &[older, index, element]);
        self.by("overwritten write: store(store(a, i, _), i, v) = store(a, i, v)", result)
    }

    /// Whether two terms plainly never have one value.
    pub(crate) fn are_distinct(&self, a: TermId, b: TermId) -> bool {
        let base = |word: TermId| {
            self.with_literal(Op::BvAdd, word).filter(|&(_, k)| !self.is_zero(k)).map_or(word, |(x, _)| x)
        };
        let same_base = base(a) == base(b) || (self.is_literal(a) && self.is_literal(b));
        (a != b && same_base) || self.decide_by_facts(Op::Eq, a, b) == Some(false)
    }
}
