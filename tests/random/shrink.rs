//! Makes a failing case as small as it can while it still fails.

use acdlp_smt::smtlib::{Evaluator, Op, TermId, TermMap};

use crate::case::{Case, Step};

pub fn shrink(mut case: Case, mut fails: impl FnMut(&Case) -> bool) -> Case {
    loop {
        let before = (case.steps.len(), case.formulas());
        for position in (0..case.steps.len()).rev() {
            let mut smaller = case.clone();
            smaller.steps.remove(position);
            if fails(&smaller) {
                case = smaller;
            } else if matches!(&case.steps[position], Step::Check(assumptions) if !assumptions.is_empty()) {
                smaller.steps.insert(position, Step::Check(case.steps[position].clone().formulas()[1..].to_vec()));
                case = if fails(&smaller) { smaller } else { case };
            }
        }
        // Outermost terms first. Each change renames the terms above it, which the next pass meets.
        for term in case.terms.cone(&case.formulas()).into_iter().rev() {
            let mut smaller = simpler_terms(&mut case, term).into_iter().filter_map(|by| replace(&case, term, by));
            if let Some(smaller) = smaller.find(&mut fails) {
                case = smaller;
            }
        }
        if (case.steps.len(), case.formulas()) == before {
            return case;
        }
    }
}

/// The planted value of `term`, and its operands of the same sort.
fn simpler_terms(case: &mut Case, term: TermId) -> Vec<TermId> {
    let value = Evaluator::default().evaluate(&case.terms, term, &mut case.planted).clone();
    let literal = case.terms.literal(value).filter(|_| case.terms.op(term) != Op::Const);
    let operands = case.terms.args(term).iter().copied().filter(|&arg| case.terms.sort(arg) == case.terms.sort(term));
    literal.into_iter().chain(operands).collect()
}

/// The case with `by` for `term`, if it has `term`.
fn replace(case: &Case, term: TermId, by: TermId) -> Option<Case> {
    let cone = Some(case.terms.cone(&case.formulas())).filter(|cone| cone.contains(&term))?;
    let (mut case, mut images) = (case.clone(), TermMap::default());
    for old in cone {
        let args: Vec<TermId> = case.terms.args(old).iter().map(|&arg| images[arg]).collect();
        let rebuilt = if args.is_empty() { old } else { case.terms.app(case.terms.op(old), &args) };
        images.insert(old, if old == term { by } else { rebuilt });
    }
    case.steps.iter_mut().flat_map(Step::formulas).for_each(|formula| *formula = images[*formula]);
    Some(case)
}
