//! The gamma-completeness test on the formula itself: takes the inputs from a concrete point, and evaluates forward.
//!
//! That can end a search whose inner words are still far from consistent, or an encoding that would never fit.
//!
//! A model that is found here is kept as a recipe, and read from the encoder on demand. So it holds only until the
//! encoder next works, which is in the next check.

use acdlp_smtlib::{BitVec, Int, TermId, Terms, Value};

use super::Query;
use crate::encode::Encoder;
use crate::limits::{Limits, UnknownReason};
use crate::testing::reached;
use crate::valuation::{Meaning, Valuation};

/// Evaluating the formula at a concrete point costs about this many ticks a term.
const EVALUATION_TICKS: u64 = 4;
/// The search gets this many times that between two such points.
const SEARCH_PER_EVALUATION: u64 = 20;
/// Encoding gets this many times that, and at least as much as it has had. Its ticks are few for their time.
const ENCODING_PER_EVALUATION: u64 = 4;

#[derive(Clone, Copy)]
enum Point {
    /// The saved phases, or the closure's point. What is not encoded yet is 0.
    Nearest,
    /// Drawn from this seed.
    Random(u64),
}

pub(super) struct Prober {
    rng: fastrand::Rng,
    /// The effort so far at the last probe.
    probed_at: u64,
    /// Until the search begins the nearest point does not move, so it is tried only once.
    tried_start: bool,
    model: Option<Point>,
}

impl Prober {
    pub(super) fn new(seed: u64) -> Prober {
        Prober { rng: fastrand::Rng::with_seed(seed), probed_at: 0, tried_start: false, model: None }
    }

    pub(super) fn forget_model(&mut self) {
        (self.model, self.tried_start) = (None, false);
    }

    /// A constant's value, if a probe found the model.
    pub(super) fn value(&self, encoder: &Encoder, terms: &Terms, constant: TermId) -> Option<Value> {
        self.model.map(|point| point.value(encoder, terms, constant))
    }

    /// Tries a point if one is due after `ticks` of effort, and tells whether it is a model.
    pub(super) fn probe(
        &mut self,
        encoder: &mut Encoder,
        query: Query<'_>,
        is_encoded: bool,
        ticks: u64,
        limits: &Limits,
    ) -> Result<bool, UnknownReason> {
        let interval = match is_encoded {
            true => SEARCH_PER_EVALUATION * EVALUATION_TICKS * encoder.size() as u64,
            false => (ENCODING_PER_EVALUATION * EVALUATION_TICKS * query.terms.count() as u64).max(self.probed_at),
        };
        if ticks - self.probed_at < interval {
            return Ok(false);
        }
        self.probed_at = ticks;
        let point = if is_encoded || !self.tried_start { Point::Nearest } else { Point::Random(self.rng.u64(..)) };
        self.tried_start |= !is_encoded;
        encoder.choose_point();
        let (terms, mut valuation) = (query.terms, Valuation::default());
        for formula in query.formulas() {
            let inputs = |constant, _: &[&Value]| Meaning::Value(point.value(encoder, terms, constant));
            if *valuation.value_within(terms, formula, inputs, limits)? != Value::Bool(true) {
                return Ok(false);
            }
        }
        reached("model at a concrete point");
        self.model = Some(point);
        Ok(true)
    }
}

impl Point {
    fn value(self, encoder: &Encoder, terms: &Terms, constant: TermId) -> Value {
        let Point::Random(seed) = self else { return encoder.guess(terms, constant) };
        let mut rng = fastrand::Rng::with_seed(seed ^ constant.index() as u64);
        match terms.sort(constant).width() {
            Some(width) => BitVec::new(width, Int::from_bits((0..width).map(|_| rng.bool()))).into(),
            None => rng.bool().into(),
        }
    }
}
