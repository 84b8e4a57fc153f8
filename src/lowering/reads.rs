//! Unfolds the reads of arrays that are built on a `lambda`.
//!
//! A read passes down through each write and choice to the `lambda`, where it becomes the body. Many reads of a long run
//! of writes would cost their product that way. So the run is also kept as two plain arrays, which say whether a cell was
//! written and with what, and `run[i]` becomes `ite(written[i], contents[i], base[i])`. The theory of arrays then looks
//! only at the writes that matter.

use acdlp_smtlib::{Op, Sort, TermId, Terms};
use hashbrown::HashMap;

use super::Limited;
use super::variables::{Variables, fold};
use crate::limits::Limits;
use crate::simplify::TermSet;
use crate::testing::{Tuned, reached};

/// A read passes through so many writes and choices one by one, which leaves the simplifier the most to work with.
const SHORT_RUN: Tuned<u32> = Tuned { usual: 8, shrunk: 1 };

/// An array as plain `contents` where `written` holds, and as `base` elsewhere.
#[derive(Clone, Copy)]
struct Overlay {
    written: TermId,
    contents: TermId,
    /// Nothing if `written` holds everywhere.
    base: Option<TermId>,
    /// The most writes and choices between the array and its base.
    height: u32,
}

/// The lowered arrays that are built on a `lambda`. What is kept of each depends on the term alone.
#[derive(Default)]
pub(super) struct LambdaArrays {
    members: TermSet,
    overlays: HashMap<TermId, Overlay>,
    /// For each sort, an array for `contents` to start from. No read ever shows its cells.
    blanks: HashMap<Sort, TermId>,
}

impl LambdaArrays {
    pub(super) fn contains(&self, term: TermId) -> bool {
        self.members.contains(term)
    }

    /// Takes in a lowered term, after its arguments.
    pub(super) fn note(&mut self, terms: &mut Terms, term: TermId) {
        let is_member = match terms.op(term) {
            Op::Lambda => true,
            Op::Store | Op::Ite | Op::ConstArray(_) => terms.args(term).iter().any(|&arg| self.contains(arg)),
            _ => false,
        };
        if is_member
            && self.members.insert(term)
            && let Some(overlay) = self.extend_overlay(terms, term)
        {
            self.overlays.insert(term, overlay);
        }
    }

    /// A term for `array[index]` that is one step nearer to having no `lambda`.
    pub(super) fn unfold(
        &self,
        terms: &mut Terms,
        variables: &mut Variables,
        array: TermId,
        index: TermId,
        limits: &Limits,
    ) -> Limited<TermId> {
        let read = |terms: &mut Terms, array| terms.app(Op::Select, &[array, index]);
        if let Some(&Overlay { written, contents, base: Some(base), height }) = self.overlays.get(&array)
            && height > SHORT_RUN.get()
        {
            reached("read of an overlay");
            let choice = [written, contents, base].map(|array| read(terms, array));
            return Ok(terms.app(Op::Ite, &choice));
        }
        let choice = match (terms.op(array), terms.args(array)) {
            (Op::Lambda, &[variable, body]) => {
                reached("read of a lambda");
                return variables.substitute(terms, body, variable, index, limits);
            }
            (Op::ConstArray(_), &[element]) => return Ok(element),
            (Op::Store, &[older, written, element]) => {
                [terms.fold(Op::Eq, &[written, index]), element, read(terms, older)]
            }
            (Op::Ite, &[condition, a, b]) => [condition, read(terms, a), read(terms, b)],
            _ => unreachable!("no other array is built on a lambda"),
        };
        Ok(fold(terms, Op::Ite, &choice))
    }

    /// The overlay for a write or choice, from those of its arguments. Without one, the term is a base of its own.
    fn extend_overlay(&mut self, terms: &mut Terms, term: TermId) -> Option<Overlay> {
        match (terms.op(term), terms.args(term)) {
            (Op::Store, &[older, index, element]) if !self.contains(element) => {
                let older = self.overlay(terms, older);
                let written = terms.app(Op::Store, &[older.written, index, TermId::TRUE]);
                let contents = terms.app(Op::Store, &[older.contents, index, element]);
                Some(Overlay { written, contents, base: older.base, height: older.height + 1 })
            }
            (Op::Ite, &[condition, a, b]) => {
                let [a, b] = [a, b].map(|branch| self.overlay(terms, branch));
                if a.base.zip(b.base).is_some_and(|(a, b)| a != b) {
                    return None;
                }
                let written = terms.app(Op::Ite, &[condition, a.written, b.written]);
                let contents = terms.app(Op::Ite, &[condition, a.contents, b.contents]);
                Some(Overlay { written, contents, base: a.base.or(b.base), height: a.height.max(b.height) + 1 })
            }
            _ => None,
        }
    }

    fn overlay(&mut self, terms: &mut Terms, array: TermId) -> Overlay {
        if let Some(&overlay) = self.overlays.get(&array) {
            return overlay;
        }
        let (sort, is_plain) = (terms.sort(array), !self.contains(array));
        let (index, _) = terms.array_parts(sort).expect("an array");
        let mask = terms.array_sort(index, Sort::BOOL);
        let written = terms.app(Op::ConstArray(mask), &[is_plain.into()]);
        if is_plain {
            return Overlay { written, contents: array, base: None, height: 0 };
        }
        let contents = *self.blanks.entry(sort).or_insert_with(|| terms.declare_const("blank", sort));
        Overlay { written, contents, base: Some(array), height: 0 }
    }
}
