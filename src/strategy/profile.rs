//! How much of a formula is arithmetic, which tells how much the word level is likely to help.

use acdlp_smtlib::{Op, TermId, TermMap, Terms};

/// Arithmetic on narrower words is no harder for circuits than logic is.
const MIN_NUMBER_WIDTH: u64 = 5;

/// Rough counts of gates, by what they come from.
#[derive(Default)]
pub(super) struct Profile {
    seen: TermMap<()>,
    arithmetic: u64,
    logic: u64,
}

impl Profile {
    pub(super) fn add(&mut self, terms: &Terms, formulas: &[TermId]) {
        for term in terms.post_order(formulas, |term| self.seen.insert(term, ()).is_none()) {
            let args = terms.args(term);
            let Some(&last) = args.last() else { continue };
            let (width, count) = (u64::from(terms.width(last).max(1)), args.len() as u64);
            let has_literal = args.iter().any(|&arg| terms.op(arg) == Op::Const);
            let (gates, is_arithmetic) = match terms.op(term) {
                Op::Not | Op::BvNot | Op::Concat | Op::Extract(..) | Op::ZeroExtend(_) | Op::SignExtend(_) => continue,
                Op::BvAdd | Op::BvSub | Op::BvNeg => (width * if has_literal { 1 } else { 2 * count }, true),
                Op::BvUlt | Op::BvSlt if has_literal => (width / 4, true),
                Op::BvUlt | Op::BvSlt => (3 * width, true),
                Op::BvMul | Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem | Op::BvUmulo | Op::BvSmulo => {
                    (width * if has_literal { 8 } else { width.min(64) }, true)
                }
                Op::Ite | Op::Eq => (width.div_ceil(2), false),
                // These cut words into bits, and so undo what the word level knows.
                Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvShl | Op::BvLshr | Op::BvAshr => (4 * width * count, false),
                _ => (1, false),
            };
            *if is_arithmetic && width >= MIN_NUMBER_WIDTH { &mut self.arithmetic } else { &mut self.logic } += gates;
        }
    }

    /// From 0 to 100.
    pub(super) fn arithmetic_percent(&self) -> u64 {
        100 * self.arithmetic / (self.arithmetic + self.logic).max(1)
    }
}
