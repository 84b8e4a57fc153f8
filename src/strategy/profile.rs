//! How much of a formula is arithmetic, which tells how much the word level is likely to help.

use acdlp_smtlib::{Op, TermId, TermMap, Terms};

/// Arithmetic on narrower words is no harder for circuits than logic is.
const MIN_NUMBER_WIDTH: u64 = 5;

/// Rough counts of gates, by what they come from.
#[derive(Default)]
pub(super) struct Profile {
    /// Popped terms stay counted. That shifts only the share of time that the word level starts with.
    seen: TermMap<()>,
    arithmetic: u64,
    logic: u64,
}

impl Profile {
    pub(super) fn add(&mut self, terms: &Terms, formulas: &[TermId]) {
        for term in terms.post_order(formulas, |term| self.seen.insert(term, ()).is_none()) {
            let Some(&last) = terms.args(term).last() else { continue };
            let width = u64::from(terms.width(last).max(1));
            match weigh(terms, term, width) {
                Gates::Arithmetic(gates) if width >= MIN_NUMBER_WIDTH => self.arithmetic += gates,
                Gates::Arithmetic(gates) | Gates::Logic(gates) => self.logic += gates,
            }
        }
    }

    /// From 0 to 100.
    pub(super) fn arithmetic_percent(&self) -> u64 {
        100 * self.arithmetic / (self.arithmetic + self.logic).max(1)
    }
}

/// The weight of one term, in rough gates.
enum Gates {
    Arithmetic(u64),
    Logic(u64),
}

/// Weighs the head of `term`, whose operands have `width` bits. An operation with a literal has a smaller circuit.
fn weigh(terms: &Terms, term: TermId, width: u64) -> Gates {
    use Op::*;
    let operands = terms.args(term).len() as u64;
    let has_literal = terms.args(term).iter().any(|&arg| terms.op(arg) == Const);
    match terms.op(term) {
        Not | BvNot | Concat | Extract(..) | ZeroExtend(_) | SignExtend(_) => Gates::Logic(0),
        BvAdd | BvSub | BvNeg if has_literal => Gates::Arithmetic(width),
        BvAdd | BvSub | BvNeg => Gates::Arithmetic(2 * width * operands),
        BvUlt | BvSlt if has_literal => Gates::Arithmetic(width / 4),
        BvUlt | BvSlt => Gates::Arithmetic(3 * width),
        BvMul | BvUdiv | BvUrem | BvSdiv | BvSrem | BvUmulo | BvSmulo => {
            Gates::Arithmetic(width * if has_literal { 8 } else { width.min(64) })
        }
        Ite | Eq => Gates::Logic(width.div_ceil(2)),
        // These weigh more than their circuits, since they cut words into bits and so undo what the word level knows.
        BvAnd | BvOr | BvXor | BvShl | BvLshr | BvAshr => Gates::Logic(4 * width * operands),
        _ => Gates::Logic(1),
    }
}
