//! Finds the program's own comparisons and constants, and restates them over the quantities of a relation.
//!
//! This is only guessing, so it may be loose: changes of width are dropped, and where a word is a choice between a
//! value from before the loop and one from after it, the latter is taken.

use acdlp_smtlib::{Op, TermId, TermMap, Terms};

use super::claim::{Claim, Ring, Word};
use super::system::{System, switch};
use crate::ir::{Arithmetic, Comparison};
use crate::symex::{Quantity, Relation, Subject};

/// How deep a condition may be. A polynomial of degree six, written out, needs this much.
const MAX_DEPTH: u32 = 14;

/// How many terms of one condition are looked at. It is read as a tree, which sharing could make huge.
const MAX_NODES: u32 = 120;

/// How many comparisons after a cut are tried, and how many conditions are kept.
const MAX_TRIED: usize = 2000;
const MAX_CONDITIONS: usize = 96;

/// How many of the program's constants become thresholds.
const MAX_CONSTANTS: usize = 48;

/// How many of the steps by which it counts are added to those.
const MAX_STEPS: usize = 3;

pub fn comparisons(system: &System) -> Vec<TermId> {
    let terms = &system.cut.formula.terms;
    let is_comparison = |&term: &TermId| {
        matches!(terms.op(term), Op::Eq | Op::BvSlt | Op::BvUlt) && terms.sort(terms.args(term)[0]).width().is_some()
    };
    system.terms.iter().copied().filter(is_comparison).collect()
}

/// Where bounds are likely to lie, in order: around zero, and around each constant that the program compares with.
pub fn thresholds(system: &System, comparisons: &[TermId]) -> Vec<i128> {
    let terms = &system.cut.formula.terms;
    let distinct = |users: &mut dyn Iterator<Item = &TermId>, most: usize| {
        let mut found: Vec<i128> = Vec::new();
        for &user in users {
            for value in terms.args(user).iter().filter_map(|&operand| terms.as_bit_vec(operand)) {
                let is_unsigned = terms.op(user) == Op::BvUlt || terms.op(user) == Op::Eq && value.width() < 32;
                let value = if is_unsigned { value.unsigned().to() } else { value.signed().to() };
                let is_new =
                    |value: &i128| found.len() < most && !found.contains(value) && value.unsigned_abs() >> 64 == 0;
                found.extend(value.filter(is_new));
            }
        }
        found
    };
    let mut steps = distinct(&mut system.terms.iter().filter(|&&term| terms.op(term) == Op::BvAdd), MAX_STEPS);
    steps.extend(steps.clone().iter().map(|step| step - step.signum()));
    steps.extend([-1, 0, 1]);
    let mut constants = distinct(&mut comparisons.iter(), MAX_CONSTANTS);
    constants.push(0);
    let mut all: Vec<i128> =
        constants.iter().flat_map(|constant| steps.iter().map(move |step| constant + step)).collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// Those of `comparisons` that come after the cut of `relation` and speak only of its quantities.
pub fn conditions(terms: &Terms, relation: &Relation, comparisons: &[TermId], int_bits: u32) -> Vec<Claim> {
    // A summary is spoken of inside the function, and after each call.
    let is_source = |visit: &&crate::symex::Visit| match relation.subject {
        Subject::Return => true,
        _ => switch(visit).is_some(),
    };
    let mut found = Vec::new();
    for visit in relation.visits.iter().filter(is_source) {
        let mut lifter = Lifter { terms, known: TermMap::default(), quantities: &relation.quantities, nodes: 0 };
        for (index, &value) in
            visit.values.iter().enumerate().filter(|&(index, _)| !relation.quantities[index].is_float)
        {
            for term in [value, without_resizing(terms, value)] {
                lifter.known.slot(term).get_or_insert(index);
            }
        }
        let changing = visit.values.iter().zip(&relation.quantities).filter(|(_, quantity)| quantity.changes);
        let first = changing.map(|(&value, _)| value).filter(|&value| terms.op(value) != Op::Const).min();
        let later = comparisons.iter().filter(|&&term| first.is_some_and(|first| term > first)).take(MAX_TRIED);
        for claim in later.filter_map(|&term| lifter.comparison(term, int_bits)) {
            if found.len() < MAX_CONDITIONS && !found.contains(&claim) {
                found.push(claim);
            }
        }
    }
    found
}

/// The word that `term` is an extension or the low bits of.
fn without_resizing(terms: &Terms, mut term: TermId) -> TermId {
    while let Op::ZeroExtend(_) | Op::SignExtend(_) | Op::Extract(1.., 0) = terms.op(term) {
        term = terms.args(term)[0];
    }
    term
}

struct Lifter<'a> {
    terms: &'a Terms,
    /// The quantity that each of some terms is the value of.
    known: TermMap<usize>,
    quantities: &'a [Quantity],
    nodes: u32,
}

impl Lifter<'_> {
    fn comparison(&mut self, term: TermId, int_bits: u32) -> Option<Claim> {
        let (op, &[a, b]) = (self.terms.op(term), self.terms.args(term)) else { return None };
        let width = Some(self.terms.width(a)).filter(|&width| width <= u64::BITS)?;
        self.nodes = 0;
        let (left, right) = (self.word(a, MAX_DEPTH)?, self.word(b, MAX_DEPTH)?);
        let used = [left.quantities(), right.quantities()].concat();
        let rings = used.iter().map(|&index| Ring::of(&self.quantities[index]));
        let mut ring = rings.clone().map(|ring| ring.promoted(int_bits)).reduce(Ring::common)?;
        if width >= ring.width {
            ring = Ring {
                width: width.next_power_of_two(),
                signed: if op == Op::Eq { ring.signed } else { op == Op::BvSlt },
            };
        }
        // A narrow constant is negative only beside a signed word of its own width.
        let is_signed = op == Op::BvSlt || op == Op::Eq && rings.clone().any(|own| own.signed && own.width == width);
        let side = |word| match word {
            Word::Constant(value) => Word::Constant(Ring { width, signed: is_signed }.wrap(value)),
            _ => word,
        };
        let (left, right) = (side(left), side(right));
        Some(match (op, &left) {
            (Op::Eq, _) => Claim::Compare(Comparison::Eq, ring, left, right),
            (_, Word::Constant(_)) => Claim::Compare(Comparison::Gt, ring, right, left),
            _ => Claim::Compare(Comparison::Lt, ring, left, right),
        })
    }

    fn word(&mut self, term: TermId, depth: u32) -> Option<Word> {
        let terms = self.terms;
        self.nodes += 1;
        if let Some(value) = terms.as_bit_vec(term) {
            return value.signed().to::<i64>().map(|value| Word::Constant(value.into()));
        } else if let Some(&index) = self.known.get(term) {
            return Some(Word::Quantity(index));
        }
        let depth = depth.checked_sub(1).filter(|_| self.nodes < MAX_NODES)?;
        let op = match (terms.op(term), terms.args(term)) {
            (Op::ZeroExtend(_) | Op::SignExtend(_) | Op::Extract(1.., 0), &[inner]) => {
                return self.word(inner, depth + 1);
            }
            (Op::Extract(0, 0), &[inner]) => {
                return Some(Word::binary(Arithmetic::And, self.word(inner, depth)?, Word::Constant(1)));
            }
            (Op::Ite, &[_, a, b]) => {
                let changes = |word: &Word| word.quantities().iter().any(|&index| self.quantities[index].changes);
                let (a, b) = (self.word(a, depth), self.word(b, depth));
                return a.into_iter().chain(b).find(changes);
            }
            (Op::BvAdd, _) => Arithmetic::Add,
            (Op::BvSub, _) => Arithmetic::Sub,
            (Op::BvMul, _) => Arithmetic::Mul,
            (Op::BvSdiv | Op::BvUdiv, _) => Arithmetic::Div,
            (Op::BvSrem | Op::BvUrem, _) => Arithmetic::Rem,
            (Op::BvAnd, _) => Arithmetic::And,
            (Op::BvOr, _) => Arithmetic::Or,
            (Op::BvXor, _) => Arithmetic::Xor,
            (Op::BvShl, _) => Arithmetic::Shl,
            (Op::BvLshr | Op::BvAshr, _) => Arithmetic::Shr,
            _ => return None,
        };
        let &[a, b] = terms.args(term) else { return None };
        let (left, right) = (self.word(a, depth)?, self.word(b, depth)?);
        // Each ring has at least the 16 bits of the narrowest `int`.
        let is_defined = match op {
            Arithmetic::Div | Arithmetic::Rem => matches!(right, Word::Constant(1..=0x7fff)),
            Arithmetic::Shl | Arithmetic::Shr => matches!(right, Word::Constant(0..16)),
            _ => true,
        };
        match (op, right) {
            (Arithmetic::Add, Word::Constant(step)) => Some(left.plus(step)),
            (Arithmetic::Sub, Word::Constant(step)) => Some(left.plus(-step)),
            (_, right) => is_defined.then(|| Word::binary(op, left, right)),
        }
    }
}
