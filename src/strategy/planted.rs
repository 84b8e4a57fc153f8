//! Finds, in tests, models of the assertions that the engines must never exclude.
//!
//! The candidates are the model that the test has planted, the model of the last check, and those two with a few
//! constants changed. A candidate is kept if every assertion holds in it. It need not satisfy the assumptions, since
//! nothing that is learnt may depend on those.

use acdlp_smtlib::{BitVec, Int, Op, TermId, Terms, Value};

use crate::encode::KnownModel;
use crate::testing::reached;

/// How many changed candidates are tried for a check, and how many models are kept.
const VARIATIONS: usize = 8;
const MAX_MODELS: usize = 5;
/// A changed candidate differs in up to this many constants.
const MAX_CHANGES: usize = 3;

#[derive(Default)]
pub(super) struct Planted {
    last_model: Option<KnownModel>,
    checks: u64,
}

impl Planted {
    /// Some models of `assertions`. The constants of `assumptions` are varied too, as their terms are encoded as well.
    pub(super) fn models(&mut self, terms: &Terms, assertions: &[TermId], assumptions: &[TermId]) -> Vec<KnownModel> {
        self.checks += 1;
        let mut rng = fastrand::Rng::with_seed(self.checks);
        let constants = constants_of(terms, &[assertions, assumptions].concat());
        let mut models: Vec<KnownModel> =
            std::iter::once(KnownModel::default()).chain(self.last_model.clone()).collect();
        models.retain(|model| model.satisfies(terms, assertions));
        for _ in 0..VARIATIONS {
            if models.len() >= MAX_MODELS || constants.is_empty() {
                break;
            }
            let mut changed = rng.choice(&models).cloned().unwrap_or_default();
            for _ in 0..rng.usize(1..=MAX_CHANGES) {
                let constant = constants[rng.usize(..constants.len())];
                changed.set(constant, edge_or_random_value(&mut rng, terms, constant));
            }
            if changed.satisfies(terms, assertions) {
                models.push(changed);
            }
        }
        if !models.is_empty() {
            reached("check with a planted model");
        }
        models
    }

    /// Keeps a model of `formulas` as a candidate for the next check.
    pub(super) fn note_model(&mut self, terms: &Terms, formulas: &[TermId], value: impl Fn(TermId) -> Value) {
        let mut model = KnownModel::default();
        constants_of(terms, formulas).into_iter().for_each(|constant| model.set(constant, value(constant)));
        self.last_model = Some(model);
    }
}

fn constants_of(terms: &Terms, formulas: &[TermId]) -> Vec<TermId> {
    terms.cone(formulas).into_iter().filter(|&term| matches!(terms.op(term), Op::Var(_))).collect()
}

fn edge_or_random_value(rng: &mut fastrand::Rng, terms: &Terms, constant: TermId) -> Value {
    let Some(width) = terms.sort(constant).width() else { return rng.bool().into() };
    let number = match rng.u8(..6) {
        0 => Int::ZERO,
        1 => Int::from(rng.i32(-2..=2)),
        2 => Int::pow2(width - 1) + Int::from(rng.i32(-1..=0)),
        _ => Int::from_bits((0..width).map(|_| rng.bool())),
    };
    BitVec::new(width, number).into()
}
