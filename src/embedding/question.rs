//! One check of a script, in a form on which two processes agree.
//!
//! Each process reads the script for itself, so their terms have different ids. The order of a walk over the formulas
//! is the same in both. They name terms by that order, and compare fingerprints to be sure of it.

use std::hash::{DefaultHasher, Hash, Hasher};

use acdlp_smtlib::{Op, TermId, TermMap, Terms, Written};

use super::indices_of;
use crate::script::Session;

pub(super) struct Question {
    /// What a core is drawn from: the named assertions, and then the assumptions of the command.
    pub(super) assumptions: Vec<TermId>,
    /// The assertions too.
    formulas: Vec<TermId>,
}

impl Question {
    pub(super) fn new(session: &Session, assumed: &[Written]) -> Question {
        let assumed = || assumed.iter().map(|assumption| assumption.term);
        Question {
            assumptions: session.tracked_formulas().into_iter().chain(assumed()).collect(),
            formulas: session.asserted_formulas().chain(assumed()).collect(),
        }
    }

    /// A hash of the formulas that does not depend on ids.
    pub(super) fn fingerprint(&self, terms: &Terms) -> u64 {
        let (mut hasher, mut positions) = (DefaultHasher::new(), TermMap::<usize>::default());
        for (position, term) in terms.cone(&self.formulas).into_iter().enumerate() {
            positions.insert(term, position);
            let op = terms.op(term);
            (op.name(), indices_of(op), terms.width(term), terms.args(term).len()).hash(&mut hasher);
            terms.args(term).iter().for_each(|&arg| positions[arg].hash(&mut hasher));
            match op {
                Op::Var(symbol) | Op::Apply(symbol) => terms.function(symbol).name.hash(&mut hasher),
                Op::Const => terms.display(term).to_string().hash(&mut hasher),
                _ => {}
            }
        }
        self.formulas.iter().chain(&self.assumptions).for_each(|&formula| positions[formula].hash(&mut hasher));
        hasher.finish()
    }

    /// The formulas and words that a decision may be about.
    pub(super) fn subjects(&self, terms: &Terms) -> Vec<TermId> {
        let mut subjects = self.ground_terms(terms);
        subjects.retain(|&term| terms.sort(term).is_scalar() && terms.op(term) != Op::Const);
        subjects
    }

    /// The constants, reads and applications. With their values, another solver has next to no search for a model.
    pub(super) fn inputs(&self, terms: &Terms) -> Vec<TermId> {
        let mut inputs = self.ground_terms(terms);
        inputs.retain(|&term| terms.sort(term).is_scalar() || terms.sort(term).is_floating());
        inputs.retain(|&term| matches!(terms.op(term), Op::Var(_) | Op::Select | Op::Apply(_) | Op::Field(..)));
        inputs
    }

    /// The terms that hold no bound variable, each after its arguments.
    fn ground_terms(&self, terms: &Terms) -> Vec<TermId> {
        let mut ground = TermMap::<()>::default();
        let mut cone = terms.cone(&self.formulas);
        cone.retain(|&term| {
            let is_ground =
                !matches!(terms.op(term), Op::Bound(_)) && terms.args(term).iter().all(|&arg| ground.contains(arg));
            if is_ground {
                ground.insert(term, ());
            }
            is_ground
        });
        cone
    }
}
