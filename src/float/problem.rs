//! One check, as the search and the intervals see it: with definitions put in and literals folded.

use acdlp_smtlib::{FloatOp, Op, TermId, Terms, Value, apply_op};
use hashbrown::HashMap;

use super::definitions::{self, Equations};
use super::{Limited, order_operands};
use crate::domain::float::MAX_RANKED_WIDTH;
use crate::limits::Limits;

/// A model in which each function, and each constant that is not listed, has its default value.
#[derive(Default)]
pub(crate) struct Point {
    pub(crate) values: HashMap<TermId, Value>,
    /// The constants that equal a term.
    pub(crate) definitions: HashMap<TermId, TermId>,
}

pub(crate) struct Problem {
    pub(super) assertions: Vec<TermId>,
    /// In the order in which they were given.
    pub(super) assumptions: Vec<TermId>,
    /// The constants that were replaced, with their terms.
    pub(super) definitions: Vec<(TermId, TermId)>,
}

impl Problem {
    pub(crate) fn new(
        terms: &mut Terms,
        assertions: &[TermId],
        assumptions: &[TermId],
        limits: &Limits,
    ) -> Limited<Problem> {
        Problem::substituted(terms, assertions, assumptions, Equations::Exact, limits)
    }

    /// A problem whose models are models of this one, with the assumptions asserted and `fp.eq` read as a definition.
    pub(super) fn strengthened(&self, terms: &mut Terms, limits: &Limits) -> Limited<Problem> {
        let mut stronger = Problem::substituted(terms, &self.formulas(), &[], Equations::Numeric, limits)?;
        stronger.definitions.extend(&self.definitions);
        Ok(stronger)
    }

    /// Takes out the assumptions, as they now are. They may then be terms of any sort.
    pub(crate) fn take_assumptions(&mut self) -> Vec<TermId> {
        std::mem::take(&mut self.assumptions)
    }

    pub(super) fn formulas(&self) -> Vec<TermId> {
        [&self.assertions[..], &self.assumptions].concat()
    }

    /// How many float terms it has; none if one is too wide for ranks.
    pub(crate) fn count_floats(&self, terms: &Terms) -> Option<u64> {
        let mut formats = terms.cone(&self.formulas()).into_iter().filter_map(|term| terms.sort(term).format());
        formats.try_fold(0, |count, format| (format.width() <= MAX_RANKED_WIDTH).then_some(count + 1))
    }

    fn substituted(
        terms: &mut Terms,
        assertions: &[TermId],
        assumptions: &[TermId],
        equations: Equations,
        limits: &Limits,
    ) -> Limited<Problem> {
        let mut images: HashMap<TermId, TermId> = HashMap::new();
        let mut definitions = definitions::find(terms, assertions, equations, |_| true);
        for (constant, body) in &mut definitions {
            *body = rewrite(terms, &mut images, *body, limits)?;
            let old = images.insert(*constant, *body);
            assert!(old.is_none(), "a definition comes before its uses");
        }
        let mut all = |formulas: &[TermId]| -> Limited<Vec<TermId>> {
            formulas.iter().map(|&formula| rewrite(terms, &mut images, formula, limits)).collect()
        };
        Ok(Problem { assertions: all(assertions)?, assumptions: all(assumptions)?, definitions })
    }
}

/// The value of a literal of any sort that has them.
pub(super) fn literal_value(terms: &Terms, term: TermId) -> Option<Value> {
    match terms.op(term) {
        Op::Float(FloatOp::Mode(mode)) => Some(mode.into()),
        _ => terms.as_value(term).or_else(|| terms.as_float(term).map(Value::Float)),
    }
}

fn rewrite(terms: &mut Terms, images: &mut HashMap<TermId, TermId>, root: TermId, limits: &Limits) -> Limited<TermId> {
    for term in terms.post_order(&[root], |term| images.try_insert(term, term).is_ok()) {
        limits.check_step(term.index() as u64, terms, term)?;
        let mut args: Vec<TermId> = terms.args(term).iter().map(|arg| images[arg]).collect();
        if !args.is_empty() {
            order_operands(terms.op(term), &mut args);
            images.insert(term, fold(terms, terms.op(term), &args));
        }
    }
    Ok(images[&root])
}

fn fold(terms: &mut Terms, op: Op, args: &[TermId]) -> TermId {
    match (op, args) {
        (Op::Ite, &[TermId::TRUE, branch, _] | &[TermId::FALSE, _, branch]) => branch,
        (Op::Ite, &[_, a, b]) if a == b => a,
        (Op::Eq, &[a, b]) if a == b => TermId::TRUE,
        (Op::Apply(_) | Op::ConstArray(_), _) => terms.app(op, args),
        _ => match args.iter().map(|&arg| literal_value(terms, arg)).collect::<Option<Vec<Value>>>() {
            Some(values) => {
                let value = apply_op(terms, op, &values.iter().collect::<Vec<_>>());
                terms.literal(value).expect("operators on literals give literals")
            }
            None => terms.app(op, args),
        },
    }
}
