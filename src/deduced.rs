//! What deduction alone knows, with no decision.

use acdlp_smtlib::{Float, Int, TermId};

/// The abstract value at the first fixed point, seen through the terms that were asked about.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deduced {
    /// Whether deduction found a conflict. If so, the lists are empty.
    pub(crate) conflict: bool,
    /// Each Boolean term, with its value where that is known.
    pub(crate) booleans: Vec<(TermId, Option<bool>)>,
    /// Each bit-vector term, with its bounds.
    pub(crate) words: Vec<(TermId, WordBounds)>,
    /// Each float term, with its bounds.
    pub(crate) floats: Vec<(TermId, FloatBounds)>,
    /// Relations among the bit-vector terms that their bounds do not imply.
    pub(crate) relations: Vec<Relation>,
}

/// The intervals and known bits of one word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct WordBounds {
    /// Its least and greatest unsigned values.
    pub(crate) unsigned: (Int, Int),
    /// Its least and greatest signed values.
    pub(crate) signed: (Int, Int),
    /// Its bits, least significant first.
    pub(crate) bits: Vec<Option<bool>>,
}

/// The interval of one float.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FloatBounds {
    /// Its least and greatest values as a number, unless it must be NaN.
    pub(crate) range: Option<[Float; 2]>,
    pub(crate) may_be_nan: bool,
}

/// Bounds on a linear form over the integer values of words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Relation {
    /// Each coefficient and word, and whether the word is read as signed.
    pub(crate) summands: Vec<(Int, TermId, bool)>,
    /// The lower bound, where it says more than the words' own bounds.
    pub(crate) at_least: Option<Int>,
    /// The upper bound, likewise.
    pub(crate) at_most: Option<Int>,
}
