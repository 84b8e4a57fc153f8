//! Gives the functions of a candidate their tables, or finds the congruence lemmas that it breaks.

use acdlp_smtlib::{Op, TermId, Value};
use hashbrown::HashMap;

use super::candidate::{Candidate, Relevant};
use super::lemmas::Lemmas;
use super::model::TheoryModel;
use crate::simplify::Rewriter;

/// Fills in the tables of `model`. They are right unless a lemma is added.
pub(super) fn check(
    rewriter: &mut Rewriter,
    candidate: &mut Candidate,
    relevant: &Relevant,
    lemmas: &mut Lemmas,
    model: &mut TheoryModel,
) {
    let mut applications = relevant.applications.clone();
    applications.sort_unstable();
    // Each application meets the one before it, for the reason that seeds of the array graph do.
    let mut latest: HashMap<_, (TermId, Value)> = HashMap::new();
    for application in applications {
        let terms = &rewriter.terms;
        let Op::Apply(function) = terms.op(application) else { continue };
        let args: Vec<Value> = terms.args(application).iter().map(|&arg| candidate.value(terms, arg)).collect();
        let result = candidate.value(terms, application);
        match latest.insert((function, args.clone()), (application, result.clone())) {
            None => model.set_result(function, args, result),
            Some((other, value)) if value != result => {
                for (&a, &b) in terms.args(application).iter().zip(terms.args(other)) {
                    lemmas.note_collision(terms, a, b);
                }
                lemmas.congruence(rewriter, other, application);
            }
            Some(_) => {}
        }
    }
}
