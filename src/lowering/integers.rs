//! Fits each integer term into a word that is wide enough for all its values.
//!
//! Integers come only from words and numerals, so each has known bounds. For bytes `x` and `y`, `ubv_to_int(x) -
//! ubv_to_int(y)` lies from -255 to 255, and is their difference in 9 signed bits.

use acdlp_smtlib::{Int, Op, TermId, Terms};
use hashbrown::HashMap;

use super::variables::fold;
use super::{Limited, all_of};
use crate::limits::{Limits, UnknownReason};
use crate::testing::reached;

/// Each squaring doubles the width. A product any wider than this could be neither evaluated nor encoded in time.
pub(super) const MAX_INTEGER_BITS: u32 = 1 << 19;

/// The least and the greatest value of an integer term.
#[derive(Clone)]
struct Bounds {
    low: Int,
    high: Int,
}

impl Bounds {
    /// Whether the word is in two's complement. Otherwise it is unsigned.
    fn is_signed(&self) -> bool {
        self.low.is_negative()
    }

    fn width(&self) -> u32 {
        let bits = |bound: &Int| if bound.is_negative() { (-bound - 1).bit_length() } else { bound.bit_length() };
        (bits(&self.low).max(bits(&self.high)) + u32::from(self.is_signed())).max(1)
    }

    fn magnitude(&self) -> Int {
        self.low.abs().max(self.high.abs())
    }

    fn join(&self, other: &Bounds) -> Bounds {
        Bounds { low: (&self.low).min(&other.low).clone(), high: (&self.high).max(&other.high).clone() }
    }
}

/// An integer term as a word.
#[derive(Clone)]
struct Number {
    /// It has the width of `bounds`.
    word: TermId,
    bounds: Bounds,
    /// The formula that its value comes from a division by zero, which the standard leaves open.
    is_open: TermId,
}

impl Number {
    /// A number that is `word`, read as `bounds` say, and cut down to their width.
    fn new(terms: &mut Terms, word: TermId, bounds: Bounds, is_open: TermId) -> Number {
        assert!(bounds.low <= bounds.high && terms.width(word) >= bounds.width(), "the word holds every value");
        let word = resize(terms, word, bounds.width(), false);
        Number { word, bounds, is_open }
    }

    /// Its value modulo `2^width`.
    fn at_width(&self, terms: &mut Terms, width: u32) -> TermId {
        resize(terms, self.word, width, self.bounds.is_signed())
    }
}

/// The words for integer terms. Each depends on the images of the term's arguments, as an image does.
#[derive(Default)]
pub(super) struct Integers {
    numbers: HashMap<TermId, Number>,
}

impl Integers {
    /// Takes in an integer `term`, whose arguments have the images `args`.
    pub(super) fn add(&mut self, terms: &mut Terms, term: TermId, args: &[TermId]) -> Limited<()> {
        reached("integer in a word");
        let number = |position: usize| &self.numbers[&args[position]];
        let result = match (terms.op(term), args.len()) {
            (op @ (Op::UbvToInt | Op::SbvToInt), _) => from_word(terms, args[0], op == Op::SbvToInt)?,
            (Op::Ite, _) => choose(terms, args[0], number(1), number(2)),
            (Op::IntSub, 1) => negate(terms, number(0))?,
            (Op::IntAbs, _) => absolute(terms, number(0))?,
            (op @ (Op::IntDiv | Op::IntMod), count) => {
                (1..count).try_fold(number(0).clone(), |left, next| divide(terms, op, &left, number(next)))?
            }
            (op, count) => {
                (1..count).try_fold(number(0).clone(), |left, next| combine(terms, op, &left, number(next)))?
            }
        };
        self.numbers.insert(term, result);
        Ok(())
    }

    /// The formula that the value of one of the integers `args` is open.
    pub(super) fn is_open(&self, terms: &mut Terms, args: &[TermId]) -> TermId {
        args.iter().fold(TermId::FALSE, |any, arg| either(terms, any, self.numbers[arg].is_open))
    }

    /// `(op args...)` on words, where `op` takes integers and gives a Boolean or a word.
    pub(super) fn leave(&self, terms: &mut Terms, op: Op, args: &[TermId], limits: &Limits) -> Limited<TermId> {
        let first = &self.numbers[&args[0]];
        if let Op::IntToBv(width) = op {
            return Ok(first.at_width(terms, width));
        }
        limits.check()?;
        let all = args.iter().fold(first.bounds.clone(), |all, arg| all.join(&self.numbers[arg].bounds));
        let words: Vec<TermId> = args.iter().map(|arg| self.numbers[arg].at_width(terms, all.width())).collect();
        let (unsigned, signed) = match op {
            Op::IntLt => (Op::BvUlt, Op::BvSlt),
            Op::IntLe => (Op::BvUle, Op::BvSle),
            Op::IntGt => (Op::BvUgt, Op::BvSgt),
            Op::IntGe => (Op::BvUge, Op::BvSge),
            _ => return Ok(terms.fold(op, &words)),
        };
        let on_words = if all.is_signed() { signed } else { unsigned };
        let links: Vec<TermId> = words.windows(2).map(|pair| terms.fold(on_words, pair)).collect();
        Ok(all_of(terms, &links))
    }
}

fn from_word(terms: &mut Terms, word: TermId, is_signed: bool) -> Limited<Number> {
    let width = checked(terms.width(word))?;
    let (low, high) = match (terms.as_bit_vec(word), is_signed) {
        (Some(literal), true) => (literal.signed(), literal.signed()),
        (Some(literal), false) => (literal.unsigned().clone(), literal.unsigned().clone()),
        (None, true) => (-Int::pow2(width - 1), Int::mask(width - 1)),
        (None, false) => (Int::ZERO, Int::mask(width)),
    };
    Ok(Number::new(terms, word, Bounds { low, high }, TermId::FALSE))
}

fn choose(terms: &mut Terms, condition: TermId, a: &Number, b: &Number) -> Number {
    let bounds = a.bounds.join(&b.bounds);
    let choice = [condition, a.at_width(terms, bounds.width()), b.at_width(terms, bounds.width())];
    let is_open =
        if a.is_open == b.is_open { a.is_open } else { terms.app(Op::Ite, &[condition, a.is_open, b.is_open]) };
    Number { word: fold(terms, Op::Ite, &choice), bounds, is_open }
}

/// A sum, difference or product. These commute with reduction modulo `2^width`, so the result's width is enough.
fn combine(terms: &mut Terms, op: Op, a: &Number, b: &Number) -> Limited<Number> {
    let (x, y) = (&a.bounds, &b.bounds);
    let (on_words, low, high) = match op {
        Op::IntAdd => (Op::BvAdd, &x.low + &y.low, &x.high + &y.high),
        Op::IntSub => (Op::BvSub, &x.low - &y.high, &x.high - &y.low),
        Op::IntMul => {
            let mut corners = [&x.low * &y.low, &x.low * &y.high, &x.high * &y.low, &x.high * &y.high];
            corners.sort_unstable();
            let [low, _, _, high] = corners;
            (Op::BvMul, low, high)
        }
        _ => unreachable!("no other operator gives an integer, once symbols of that sort are refused"),
    };
    let bounds = Bounds { low, high };
    let width = checked(bounds.width())?;
    let words = [a.at_width(terms, width), b.at_width(terms, width)];
    Ok(Number { word: terms.fold(on_words, &words), bounds, is_open: either(terms, a.is_open, b.is_open) })
}

fn negate(terms: &mut Terms, a: &Number) -> Limited<Number> {
    let zero = terms.number(1, 0);
    let zero = from_word(terms, zero, false)?;
    combine(terms, Op::IntSub, &zero, a)
}

fn is_negative(terms: &mut Terms, a: &Number) -> TermId {
    let zero = terms.number(a.bounds.width(), 0);
    if a.bounds.is_signed() { terms.fold(Op::BvSlt, &[a.word, zero]) } else { TermId::FALSE }
}

fn absolute(terms: &mut Terms, a: &Number) -> Limited<Number> {
    if !a.bounds.is_signed() {
        return Ok(a.clone());
    }
    let (is_negative, negated) = (is_negative(terms, a), negate(terms, a)?);
    let chosen = choose(terms, is_negative, &negated, a);
    let low = if a.bounds.high.is_negative() { a.bounds.high.abs() } else { Int::ZERO };
    Ok(Number::new(terms, chosen.word, Bounds { low, high: a.bounds.magnitude() }, a.is_open))
}

/// `div` or `mod`, whose remainder is never negative. For a divisor of zero they give 0 and the dividend.
fn divide(terms: &mut Terms, op: Op, a: &Number, b: &Number) -> Limited<Number> {
    // With `d = |b|`, a negative `a` is `~n` for some `n >= 0`. Then `a div d = ~(n / d)` and `a mod d = d + ~(n % d)`.
    let divisor = absolute(terms, b)?;
    let width = checked(a.bounds.width().max(divisor.bounds.width()) + 1)?;
    let (dividend, d) = (a.at_width(terms, width), divisor.at_width(terms, width));
    let (a_is_negative, b_is_negative) = (is_negative(terms, a), is_negative(terms, b));
    let unless = |terms: &mut Terms, condition, change: Op, word| {
        let changed = terms.fold(change, &[word]);
        fold(terms, Op::Ite, &[condition, changed, word])
    };
    let natural = unless(terms, a_is_negative, Op::BvNot, dividend);
    let zero = terms.number(width, 0);
    let by_zero = if divisor.bounds.low.is_zero() { terms.fold(Op::Eq, &[d, zero]) } else { TermId::FALSE };
    let (word, bounds) = if op == Op::IntDiv {
        let quotient = terms.fold(Op::BvUdiv, &[natural, d]);
        let floor = unless(terms, a_is_negative, Op::BvNot, quotient);
        let quotient = unless(terms, b_is_negative, Op::BvNeg, floor);
        let high = a.bounds.magnitude().div_ceil((&divisor.bounds.low).max(&Int::ONE));
        let low = if a.bounds.is_signed() || b.bounds.is_signed() { -&high } else { Int::ZERO };
        (fold(terms, Op::Ite, &[by_zero, zero, quotient]), Bounds { low, high })
    } else {
        let remainder = terms.fold(Op::BvUrem, &[natural, d]);
        let flipped = terms.fold(Op::BvNot, &[remainder]);
        let wrapped = terms.fold(Op::BvAdd, &[d, flipped]);
        // `n % 0` is `n`, so a divisor of zero gives the dividend with no case of its own.
        let bounds = Bounds { low: Int::ZERO, high: (&divisor.bounds.high - 1).max(Int::ZERO) };
        let bounds = if by_zero == TermId::FALSE { bounds } else { bounds.join(&a.bounds) };
        (fold(terms, Op::Ite, &[a_is_negative, wrapped, remainder]), bounds)
    };
    let is_open = [a.is_open, b.is_open].into_iter().fold(by_zero, |any, formula| either(terms, any, formula));
    Ok(Number::new(terms, word, bounds, is_open))
}

fn resize(terms: &mut Terms, word: TermId, width: u32, is_signed: bool) -> TermId {
    match width.checked_sub(terms.width(word)) {
        Some(0) => word,
        Some(extra) => terms.fold(if is_signed { Op::SignExtend(extra) } else { Op::ZeroExtend(extra) }, &[word]),
        None => terms.fold(Op::Extract(width - 1, 0), &[word]),
    }
}

fn either(terms: &mut Terms, a: TermId, b: TermId) -> TermId {
    match (a, b) {
        (TermId::FALSE, other) | (other, TermId::FALSE) => other,
        _ => terms.app(Op::Or, &[a, b]),
    }
}

fn checked(width: u32) -> Limited<u32> {
    if width <= MAX_INTEGER_BITS { Ok(width) } else { Err(UnknownReason::Memout) }
}
