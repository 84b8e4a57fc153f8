//! Builds the terms of the safety formula, folding and simplifying each as it is made.

mod compare;
mod floats;
mod logic;
mod polarity;
mod span;
mod words;

use std::rc::Rc;

use acdlp_smtlib::{Int, Op, Sort, TermId, TermMap, Terms};
use hashbrown::HashMap;

pub use compare::Relation;
pub use floats::Approximation;
pub use polarity::Polarities;
pub use span::Span;

/// A table with more distinct constants than this is compared as a word: a counter would make one test a value.
const MAX_TABLE_VALUES: u32 = 24;

/// What is known of a word on every path.
#[derive(Clone, Copy)]
struct Facts {
    span: Span,
    /// For a *table*, a tree of `ite`s over constants, one hashed bit for each constant. Otherwise all bits.
    values: u64,
    /// The leaves of that tree, saturating.
    leaves: u8,
}

#[derive(Default)]
pub struct Formula {
    pub terms: Terms,
    /// The C name of the first thing that held each term.
    pub names: TermMap<Rc<str>>,
    pub floats: floats::Floats,
    facts: TermMap<Facts>,
    /// The words that are the addresses of objects.
    addresses: TermMap<()>,
    /// The variables of each name and sort, and how many of them this unrolling has taken.
    variables: HashMap<(Rc<str>, Sort), (Vec<TermId>, usize)>,
    comparisons: HashMap<(Relation, TermId, TermId), TermId>,
    /// For a condition, a comparison with a constant that it is equivalent to.
    meanings: TermMap<(Relation, TermId, TermId)>,
}

impl Formula {
    /// Starts another unrolling. It reuses the variables of the last, so that their common prefix has the same terms.
    pub fn restart(&mut self) {
        self.variables.values_mut().for_each(|(_, taken)| *taken = 0);
    }

    /// A variable that this unrolling has not used yet.
    pub fn fresh(&mut self, name: &Rc<str>, sort: Sort) -> TermId {
        let (known, taken) = self.variables.entry((name.clone(), sort)).or_default();
        if *taken == known.len() {
            known.push(self.terms.declare_const(name, sort));
        }
        *taken += 1;
        let variable = known[*taken - 1];
        self.recorded(variable)
    }

    /// Notes that `word` is an aligned address, in whose low bits a program may keep tags.
    pub fn mark_address(&mut self, word: TermId) {
        self.addresses.insert(word, ());
    }

    pub fn name(&mut self, term: TermId, name: &Rc<str>) {
        self.names.slot(term).get_or_insert_with(|| name.clone());
    }

    pub fn number(&mut self, width: u32, value: impl Into<Int>) -> TermId {
        let number = self.terms.number(width, value);
        self.recorded(number)
    }

    pub fn width(&self, term: TermId) -> u32 {
        self.terms.width(term)
    }

    pub fn is_constant(&self, term: TermId) -> bool {
        self.terms.op(term) == Op::Const
    }

    /// The unsigned value of a constant that fits.
    pub fn unsigned(&self, term: TermId) -> Option<u64> {
        self.terms.as_bit_vec(term)?.unsigned().to()
    }

    /// The values that a word of up to 64 bits can take.
    pub fn span(&self, term: TermId) -> Option<Span> {
        (self.width(term) <= 64).then(|| self.facts[term].span)
    }

    /// The span of `term`, from those of its operands. The caller may know these better than we do.
    pub fn span_from(&self, term: TermId, operand: impl Fn(TermId) -> Option<Span>) -> Option<Span> {
        let width = Some(self.width(term)).filter(|&width| width <= 64)?;
        let span = match (self.terms.op(term), self.terms.args(term)) {
            (Op::Const, _) => self.terms.as_bit_vec(term).and_then(|value| value.signed().to()).map(Span::exactly),
            (Op::Float(_), _) => None,
            (Op::Ite, &[_, a, b]) => operand(a).zip(operand(b)).map(|(a, b)| a.join(b)),
            (op, &[a]) => operand(a).map(|span| Span::apply(op, span, span, self.width(a), width)),
            (op, &[a, b]) => operand(a).zip(operand(b)).map(|(a, b)| Span::apply(op, a, b, width, width)),
            _ => None,
        };
        Some(span.unwrap_or(Span::full(width)))
    }

    /// The condition and branches of an `ite`.
    pub fn as_ite(&self, term: TermId) -> Option<[TermId; 3]> {
        self.operands(term, Op::Ite)
    }

    pub fn operands<const N: usize>(&self, term: TermId, op: Op) -> Option<[TermId; N]> {
        if self.terms.op(term) == op { self.terms.args(term).try_into().ok() } else { None }
    }

    fn is_table(&self, term: TermId) -> bool {
        self.facts[term].values.count_ones() <= MAX_TABLE_VALUES
    }

    /// `(op args...)` with constants folded, and no other rule tried.
    fn make(&mut self, op: Op, args: &[TermId]) -> TermId {
        let term = self.terms.fold(op, args);
        if self.terms.sort(term) == Sort::BOOL {
            return term;
        }
        self.recorded(term);
        match self.span(term).and_then(Span::value) {
            Some(value) if !self.is_constant(term) => self.number(self.width(term), value),
            _ => term,
        }
    }

    fn recorded(&mut self, term: TermId) -> TermId {
        if self.terms.sort(term) == Sort::BOOL || self.facts.contains(term) {
            return term;
        }
        let span = self.span_from(term, |operand| self.span(operand)).unwrap_or(Span::full(64));
        let (values, leaves) = match self.as_ite(term).map(|[_, a, b]| (self.facts[a], self.facts[b])) {
            Some((a, b)) => (a.values | b.values, a.leaves.saturating_add(b.leaves)),
            None if self.is_constant(term) => (1 << (term.index() % 64), 1),
            None => (u64::MAX, u8::MAX),
        };
        self.facts.insert(term, Facts { span, values, leaves });
        term
    }
}

#[cfg(test)]
mod tests;
