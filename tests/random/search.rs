//! Looks for a model by brute force, with nothing but the evaluator.

use acdlp_smt::smtlib::{FunId, Op, Sort, TermId, Value};

use crate::case::{Assignment, Case, symbol};

/// The elements that brute force gives the declared sort.
const ELEMENTS: u32 = 2;

fn size(case: &Case, sort: Sort) -> u64 {
    if Some(sort) == case.declared_sort {
        return ELEMENTS.into();
    }
    Value::count_of(&case.terms, sort).map_or(u64::MAX, u64::from)
}

/// How many argument lists a symbol has.
fn points(case: &Case, function: FunId) -> u64 {
    case.terms.function(function).domain.iter().fold(1, |count, &sort| count.saturating_mul(size(case, sort)))
}

/// How many ways there are to interpret `symbols`, up to saturation.
pub fn assignments(case: &Case, symbols: &[FunId]) -> u64 {
    let ways = |&f: &FunId| size(case, case.terms.function(f).range).saturating_pow(points(case, f).min(64) as u32);
    symbols.iter().map(ways).fold(1, u64::saturating_mul)
}

/// Whether `formulas` hold at the planted assignment or, if there are at most `limit` in all, at any.
pub fn has_model(case: &Case, formulas: &[TermId], limit: u64) -> bool {
    let terms = &case.terms;
    if case.planted.clone().satisfies(terms, formulas) {
        return true;
    }
    let mut symbols: Vec<FunId> = terms.cone(formulas).into_iter().filter_map(|term| symbol(terms, term)).collect();
    symbols.sort();
    symbols.dedup();
    let count = assignments(case, &symbols);
    if count > limit {
        return false;
    }
    let digit = |number: &mut u64, sort: Sort| {
        let value = Value::nth(terms, sort, (*number % size(case, sort)) as u32);
        *number /= size(case, sort);
        value
    };
    let mut assignment = Assignment::default();
    for &function in &symbols {
        for mut point in 0..points(case, function) {
            let args = terms.function(function).domain.iter().map(|&sort| digit(&mut point, sort)).collect();
            assignment.0.insert((function, args), Value::Bool(false));
        }
    }
    // Small formulas first: they are the cheapest way to reject an assignment.
    let mut formulas = formulas.to_vec();
    formulas
        .sort_by_cached_key(|&formula| terms.cone(&[formula]).iter().filter(|&&t| terms.op(t) != Op::Const).count());
    (0..count).any(|mut number| {
        assignment.0.iter_mut().for_each(|((f, _), value)| *value = digit(&mut number, terms.function(*f).range));
        assignment.satisfies(terms, &formulas)
    })
}
