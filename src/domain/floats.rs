//! Float intervals: the rows that hold ranks of floats, and the decisions on them.
//!
//! Half of all floats lie between -1 and 1, so to halve a span of ranks tells little about magnitudes: `[0, 1]` would be
//! split at 1e-19. A split therefore works outward from 1, by a few binades first and then by ever more.

use acdlp_smtlib::{Format, Int};

use super::transformer::Transformer;
use super::transformer::float::{Rank, Rounding, Span, infinite_rank};
use super::{Expr, HalfSpace, Role, Row, TransformerId, Words};
use crate::testing::{self, Tuned};
use crate::trail::{Lit, Trail};

/// A step of a bound is large if it removes `2^-LARGE_STEP` of a binade, or of the span if that is less.
const LARGE_STEP: Tuned<u32> = Tuned { usual: 4, shrunk: 1 };
/// An input counts as active for this many conflicts, and then as this many bits wider than it is.
const ACTIVE_CONFLICTS: u64 = 16;
const ACTIVITY_BITS: i64 = 4;
/// Inputs are compared by their width as numbers, but none counts as wider than 2 to this power.
const WIDEST_EXPONENT: i64 = 8;

/// A float that no transformer computes.
pub(crate) struct Input {
    pub(crate) row: Row,
    pub(crate) is_nan: Lit,
    /// Whether an equation fixes it once the others are fixed, so that it is best split last.
    pub(crate) is_derived: bool,
}

impl Words {
    /// A variable for the rank of a float.
    pub(crate) fn new_float(&mut self, format: Format) -> Row {
        let infinity = infinite_rank(format);
        let row = self.new_variable(((!infinity).into(), infinity.into()), Role::Word);
        self.rows[row.index()].format = Some(format);
        row
    }

    /// Has the gamma-completeness test split a float until it is one value.
    pub(crate) fn add_float_input(&mut self, input: Input) {
        self.float_inputs.push(input);
    }

    pub(crate) fn add_rounding(&mut self, rounding: Rounding) {
        let (id, guard) = (self.next_transformer(), rounding.guard);
        self.watch_bit(guard.var(), id);
        self.add_transformer(Transformer::Rounding(Box::new(rounding)));
    }

    /// The ranks that the bounds allow a float's row.
    pub(crate) fn float_span(&self, row: Row) -> Span {
        let rank = |bound: &Int| bound.to().expect("a rank fits");
        [rank(&self.bounds.lower(row.side())), rank(self.bounds.upper(row.side()))]
    }

    /// The ranks that the root allows a constant, a float's row or its negation.
    pub(crate) fn root_float_span(&self, rank: &Expr) -> Span {
        let (low, high) = self.bounds.root_range_of_form(&rank.form);
        [low, high].map(|end| (end + &rank.constant).to().expect("a rank fits"))
    }

    /// Whether `by` computes the float `row`. Such a step cannot creep, as results follow their operands.
    pub(super) fn is_forward_float_step(&self, row: Row, by: TransformerId) -> bool {
        match &self.transformers[by.index()] {
            Transformer::Rounding(rounding) => rounding.ranks.last().is_some_and(|result| result.side.row() == row),
            transformer => matches!(transformer, Transformer::Join(_)),
        }
    }

    pub(super) fn is_large_float_step(&self, new: &HalfSpace, format: Format) -> bool {
        let scale = self.bounds.span(new.side.row()).min(Int::pow2(format.significand_bits() - 1));
        self.bounds.upper(new.side) - &new.bound > &scale >> LARGE_STEP.get()
    }

    /// Splits the input that has been narrowed least, if any is open. With none open, each transformer is exact.
    pub(super) fn split_float(&mut self, trail: &Trail) -> Option<HalfSpace> {
        self.ticks += 2 * self.float_inputs.len() as u64;
        let open = self
            .float_inputs
            .iter()
            .filter(|input| !trail.is_true(input.is_nan) && !self.bounds.span(input.row).is_zero());
        let row = open.rev().max_by_key(|input| (!input.is_derived, self.urgency(input.row)))?.row;
        testing::reached("split of a float");
        let below = row.side().at_most(cut(self.format_of(row), self.float_span(row)).into());
        Some(if self.analysis.is_multiple_of(2) { below } else { below.complement() })
    }

    fn format_of(&self, row: Row) -> Format {
        self.rows[row.index()].format.expect("the row is a float's")
    }

    fn urgency(&self, row: Row) -> i64 {
        let is_recent = self.rows[row.index()].last_conflict + ACTIVE_CONFLICTS > self.analysis;
        width_exponent(self.format_of(row), self.float_span(row)).min(WIDEST_EXPONENT)
            + ACTIVITY_BITS * i64::from(is_recent)
    }
}

/// About the binary logarithm of the difference between the ends of a span, as numbers.
fn width_exponent(format: Format, [low, high]: Span) -> i64 {
    let fraction_bits = format.significand_bits() - 1;
    let exponent = (high.max(!low) >> fraction_bits) as i64 - format.max_exponent();
    let bits_within_binade = high.abs_diff(low).ilog2().min(fraction_bits + u32::from(low < 0 && high >= 0));
    exponent - i64::from(fraction_bits) + i64::from(bits_within_binade)
}

/// The greatest rank of the lower part of a span that has two ranks or more.
fn cut(format: Format, [low, high]: Span) -> Rank {
    if high < 0 {
        return !cut(format, [!high, !low]) - 1;
    }
    let binade: Rank = 1 << (format.significand_bits() - 1);
    let (one, middle) = (Rank::from(format.max_exponent()) * binade, low + (high - low.max(0)) / 2);
    match () {
        _ if low < 0 => -1,
        _ if high - low < 2 * binade => middle,
        _ if high <= one + binade => middle.max(high - binade.max((one - high) / 2)),
        _ => middle.min(low.max(one).saturating_add(binade.max((low - one).max(0) / 2))).max(one.min(high - 1)),
    }
}
