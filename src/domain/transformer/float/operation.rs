//! Operations on floats, seen as functions of their ranks, and the image of a box under each.
//!
//! The *rank* of a float is its place in the order: `+0` has 0, `-0` has -1, and neighbours differ by 1. Rounding is
//! monotone, so with its other operands fixed, an operation only rises or only falls, on each side of zero. Its extremes
//! on a box are then among the corners and the zeros. `[-1, 2] * [3, 4]` has the image `[-4, 8]`.

use acdlp_smtlib::{Float, FloatOp, Format, Int, RoundingMode, Value};
use smallvec::SmallVec;

/// The rank of a float in a format of at most [`MAX_RANKED_WIDTH`] bits.
pub(crate) type Rank = i128;
pub(crate) const MAX_RANKED_WIDTH: u32 = 128;

/// The least and the greatest rank.
pub(crate) type Span = [Rank; 2];

/// The ranks of the two zeros.
pub(crate) const ZEROS: Span = [-1, 0];

/// The rank of positive infinity. That of `-x` is always `!rank`.
pub(crate) fn infinite_rank(format: Format) -> Rank {
    ((1 << format.exponent_bits()) - 1) << (format.significand_bits() - 1)
}

pub(crate) fn rank_of(value: &Float) -> Option<Rank> {
    value.rank().map(|rank| rank.to().expect("the format has ranks"))
}

/// The float with this rank, or NaN.
pub(crate) fn float_at(format: Format, rank: Option<Rank>) -> Float {
    rank.map_or_else(|| Float::nan(format), |rank| Float::from_rank(format, Int::from(rank)))
}

/// The nearest `f64`.
pub(crate) fn to_number(format: Format, rank: Rank) -> f64 {
    let operation = Operation { kind: Kind::Convert(Format::FLOAT64), format, mode: RoundingMode::NearestEven };
    f64::at_rank(operation.at(&[rank]).expect("a number converts to a number"))
}

/// The rank of the nearest float, unless `number` is NaN.
pub(crate) fn to_rank(format: Format, number: f64) -> Option<Rank> {
    Operation { kind: Kind::Convert(format), format: Format::FLOAT64, mode: RoundingMode::NearestEven }
        .at(&[number.rank()?])
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Kind {
    Add,
    Mul,
    /// `x * x`, which is never negative.
    Square,
    Div,
    Fma,
    Sqrt,
    RoundToIntegral,
    /// To this format. To its own, it copies.
    Convert(Format),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Operation {
    pub(crate) kind: Kind,
    /// The format of the operands.
    pub(crate) format: Format,
    pub(crate) mode: RoundingMode,
}

/// The processor's result, in the formats that it has.
macro_rules! natively {
    ($operation:expr, $ranks:expr, $float:ty) => {{
        let x = |position: usize| <$float>::at_rank($ranks[position]);
        match $operation.kind {
            Kind::Add => (x(0) + x(1)).rank(),
            Kind::Mul => (x(0) * x(1)).rank(),
            Kind::Square => (x(0) * x(0)).rank(),
            Kind::Div => (x(0) / x(1)).rank(),
            Kind::Sqrt => x(0).sqrt().rank(),
            Kind::RoundToIntegral => x(0).round_ties_even().rank(),
            Kind::Convert(Format::FLOAT32) => (x(0) as f32).rank(),
            _ => (x(0) as f64).rank(),
        }
    }};
}

/// A float of the processor.
trait Native {
    fn at_rank(rank: Rank) -> Self;
    fn rank(self) -> Option<Rank>;
}

macro_rules! native {
    ($float:ty, $signed:ty) => {
        impl Native for $float {
            #[inline]
            fn at_rank(rank: Rank) -> $float {
                <$float>::from_bits((rank as $signed ^ if rank < 0 { <$signed>::MAX } else { 0 }) as _)
            }

            #[inline]
            fn rank(self) -> Option<Rank> {
                let bits = self.to_bits() as $signed;
                (!self.is_nan()).then_some((bits ^ if bits < 0 { <$signed>::MAX } else { 0 }).into())
            }
        }
    };
}

native!(f32, i32);
native!(f64, i64);

impl Operation {
    pub(crate) fn copy(format: Format) -> Operation {
        Operation { kind: Kind::Convert(format), format, mode: RoundingMode::NearestEven }
    }

    pub(crate) fn result_format(self) -> Format {
        if let Kind::Convert(format) = self.kind { format } else { self.format }
    }

    /// Whether the processor has it, which is some twenty times faster than the evaluator.
    #[inline]
    pub(crate) fn is_native(self) -> bool {
        let is_native = |format| matches!(format, Format::FLOAT32 | Format::FLOAT64);
        let has_formats = is_native(self.format) && is_native(self.result_format());
        has_formats && self.mode == RoundingMode::NearestEven && self.kind != Kind::Fma
    }

    /// The rank of its result, unless that is NaN.
    #[inline]
    pub(crate) fn at(self, ranks: &[Rank]) -> Option<Rank> {
        match self.format {
            _ if self.kind == Kind::Convert(self.format) => Some(ranks[0]),
            Format::FLOAT32 if self.is_native() => natively!(self, ranks, f32),
            Format::FLOAT64 if self.is_native() => natively!(self, ranks, f64),
            _ => self.evaluated(ranks),
        }
    }

    /// As [`Operation::at`], by the evaluator.
    pub(super) fn evaluated(self, ranks: &[Rank]) -> Option<Rank> {
        let op = match self.kind {
            Kind::Add => FloatOp::Add,
            Kind::Mul | Kind::Square => FloatOp::Mul,
            Kind::Div => FloatOp::Div,
            Kind::Fma => FloatOp::Fma,
            Kind::Sqrt => FloatOp::Sqrt,
            Kind::RoundToIntegral => FloatOp::RoundToIntegral,
            Kind::Convert(format) => FloatOp::Convert(format),
        };
        let mut values: SmallVec<[Value; 4]> = SmallVec::from_iter([self.mode.into()]);
        let again = (self.kind == Kind::Square).then_some(&ranks[0]);
        values.extend(ranks.iter().chain(again).map(|&rank| float_at(self.format, Some(rank)).into()));
        rank_of(op.apply(&values.iter().collect::<SmallVec<[_; 4]>>()).as_float().expect("a float"))
    }

    /// The least and greatest results on a box, which must not be empty; none if all are NaN.
    pub(super) fn image(self, spans: &[Span]) -> Option<Span> {
        let turns_at_zero = |position: usize| matches!((self.kind, position), (Kind::Square, _) | (Kind::Div, 1));
        let (image, has_nan) = self.extremes(spans, |position| if turns_at_zero(position) { &ZEROS } else { &[] });
        if !has_nan {
            return image;
        }
        // NaN comes of a zero, an infinity or a negative radicand. So the extremes may be at the floats next to those.
        let largest = infinite_rank(self.format) - 1;
        let edges = [!largest, -2, -1, 0, 1, largest];
        self.extremes(spans, |_| &edges).0
    }

    /// The extremes where each operand is an end of its span or one of its `inner` ranks, and whether NaN was there.
    fn extremes<'a>(self, spans: &[Span], inner: impl Fn(usize) -> &'a [Rank]) -> (Option<Span>, bool) {
        // Two ends and six inner ranks, for each of up to three operands.
        let (mut choices, mut counts) = ([[0; 8]; 3], [1; 3]);
        for (position, &[low, high]) in spans.iter().enumerate() {
            debug_assert!(low <= high);
            choices[position][0] = low;
            for &rank in inner(position).iter().chain([&high]) {
                if choices[position][counts[position] - 1] < rank && rank <= high {
                    choices[position][counts[position]] = rank;
                    counts[position] += 1;
                }
            }
        }
        let (mut least, mut greatest, mut has_nan) = (Rank::MAX, Rank::MIN, false);
        for &a in &choices[0][..counts[0]] {
            for &b in &choices[1][..counts[1]] {
                for &c in &choices[2][..counts[2]] {
                    match self.at(&[a, b, c][..spans.len()]) {
                        Some(rank) => (least, greatest) = (least.min(rank), greatest.max(rank)),
                        None => has_nan = true,
                    }
                }
            }
        }
        ((least <= greatest).then_some([least, greatest]), has_nan)
    }
}
