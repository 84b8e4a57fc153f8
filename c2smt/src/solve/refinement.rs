//! Keeps the ranges of transcendental functions from raising false alarms.
//!
//! In the formula, `sin(x)` is a variable within a range. A model is *confirmed* if its condition still holds when each
//! such variable gets the function's real value. Otherwise we add lemmas that the model breaks, and ask again. From
//! `x = 0.1` and `sin(x) = 0.9` we learn, among others, that `-π/2 <= x <= 0.1` implies `sin(x) <= 0.0999`.

use std::time::Instant;

use acdlp_smtlib::RoundingMode::{NearestEven, TowardNegative, TowardPositive};
use acdlp_smtlib::{Float, RoundingMode, TermId};
use hashbrown::HashSet;

use super::model::{Model, Values};
use super::oracle::{Finding, Oracle};
use super::solver::Meanwhile;
use crate::formula::{Approximation, Formula};
use crate::front::encoding::{decode, encode, format, from_double, to_double};
use crate::ir::Comparison;
use crate::source::Diagnostic;

/// A round mostly settles one monotone piece of one call. Where this many do not, the claim is about the last bits.
const MAX_ROUNDS: usize = 40;

/// Lemmas are made at this many of the formula's constants, since those are where its tests change.
const MAX_LANDMARKS: usize = 16;

/// As [`Oracle::find_while`], but a witness is confirmed.
pub fn find_run(
    oracle: &mut Oracle,
    formula: &mut Formula,
    conditions: &[TermId],
    deadline: Option<Instant>,
    mut meanwhile: Meanwhile,
) -> Result<Finding, Diagnostic> {
    let mut names = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let work = meanwhile.as_mut().map(|work| &mut **work as _);
        let values = match oracle.find_while(formula, conditions.iter().copied(), deadline, work)? {
            Finding::Witness(values) => values,
            other => return Ok(other),
        };
        if let Some(values) = confirmed(formula, conditions, values.clone()) {
            return Ok(Finding::Witness(values));
        }
        let used: HashSet<TermId> = values.iter().map(|&(variable, _)| variable).collect();
        let mut calls = formula.floats.approximations.clone();
        calls.retain(|call| used.contains(&call.variable));
        names = calls.iter().map(|call| call.function.name()).collect();
        if !refine(formula, conditions, &calls, &values) {
            break;
        }
    }
    names.sort_unstable();
    names.dedup();
    let names = names.join("`, `");
    Ok(Finding::Unknown(Diagnostic::new(format!(
        "a property may fail, but that rests on the range that approximates `{names}`; no run with real values fails"
    ))))
}

/// `values` with the real result of each approximated call, if one of `conditions` then holds.
pub fn confirmed(formula: &Formula, conditions: &[TermId], mut values: Values) -> Option<Values> {
    let calls = &formula.floats.approximations;
    if calls.is_empty() {
        return Some(values);
    }
    let results: HashSet<TermId> = calls.iter().map(|call| call.variable).collect();
    values.retain(|(variable, _)| !results.contains(variable));
    let mut model = Model::new(&formula.terms, &values);
    for call in calls {
        let result = encode(&call.function.value(&arguments(&mut model, call)));
        values.push((call.variable, result.unsigned().clone()));
        model.set(call.variable, result);
    }
    conditions.iter().any(|&condition| model.holds(condition)).then_some(values)
}

fn arguments(model: &mut Model, call: &Approximation) -> Vec<Float> {
    call.arguments.iter().map(|&word| decode(&model.word(word))).collect()
}

/// Adds lemmas on `calls`, around their arguments in a model. Returns whether the model breaks any.
fn refine(formula: &mut Formula, conditions: &[TermId], calls: &[Approximation], values: &Values) -> bool {
    let literals = formula.terms.cone(conditions).into_iter().filter_map(|term| formula.terms.as_float(term));
    let mut landmarks: Vec<f64> = literals.map(|literal| to_double(&literal, NearestEven)).collect();
    landmarks.retain(|landmark| landmark.is_finite());
    landmarks.drain(..landmarks.len().saturating_sub(MAX_LANDMARKS));

    let mut model = Model::new(&formula.terms, values);
    let points: Vec<_> =
        calls.iter().map(|call| (arguments(&mut model, call), decode(&model.word(call.variable)))).collect();
    let mut lemmas = Vec::new();
    for (index, (call, (point, claimed))) in calls.iter().zip(&points).enumerate() {
        let is_twin = |&other: &usize| calls[other].function == call.function && points[other].0 == *point;
        lemmas.extend((0..index).find(is_twin).map(|twin| congruence(formula, call, &calls[twin])));
        let Some([low, high]) = call.function.enclosure(point) else { continue };
        let is_inside =
            [(&low, claimed), (claimed, &high)].iter().all(|(a, b)| a.compare(b).is_some_and(|o| o.is_le()));
        if !is_inside {
            let mut around = Around { formula, call, point, lemmas: &mut lemmas };
            around.bound_at_point([low, high]);
            (0..point.len()).for_each(|position| _ = around.bound_on_piece(position, claimed, &landmarks));
        }
    }
    let mut model = Model::new(&formula.terms, values);
    let is_progress = lemmas.iter().any(|&lemma| !model.holds(lemma));
    let mut known: HashSet<TermId> = formula.floats.lemmas.iter().copied().chain([TermId::TRUE]).collect();
    formula.floats.lemmas.extend(lemmas.into_iter().filter(|&lemma| known.insert(lemma)));
    is_progress
}

fn implies(formula: &mut Formula, premises: &[TermId], conclusion: TermId) -> TermId {
    premises.iter().fold(conclusion, |lemma, &premise| {
        let fails = formula.not(premise);
        formula.or(lemma, fails)
    })
}

/// Equal arguments give equal results.
fn congruence(formula: &mut Formula, a: &Approximation, b: &Approximation) -> TermId {
    let pairs = a.arguments.iter().zip(&b.arguments).chain([(&a.mode, &b.mode)]);
    let premises: Vec<TermId> = pairs.map(|(&x, &y)| formula.equal(x, y)).collect();
    let conclusion = formula.equal(a.variable, b.variable);
    implies(formula, &premises, conclusion)
}

/// Makes lemmas on one call, near the arguments that a model gave it.
struct Around<'a> {
    formula: &'a mut Formula,
    call: &'a Approximation,
    point: &'a [Float],
    lemmas: &'a mut Vec<TermId>,
}

impl Around<'_> {
    /// That the arguments are those of the point, apart from the one at `free`.
    fn fixed(&mut self, free: Option<usize>) -> Vec<TermId> {
        let is_at_point = |position: usize| {
            let constant = self.formula.float_constant(&self.point[position]);
            self.formula.equal(self.call.arguments[position], constant)
        };
        (0..self.point.len()).filter(|&position| Some(position) != free).map(is_at_point).collect()
    }

    fn constant(&mut self, value: f64, mode: RoundingMode) -> TermId {
        let format = format(self.formula.width(self.call.variable));
        self.formula.float_constant(&from_double(value, format, mode))
    }

    fn bound_at_point(&mut self, range: [Float; 2]) {
        let (premises, [low, high]) = (self.fixed(None), range.map(|end| self.formula.float_constant(&end)));
        let is_inside = self.formula.float_between(low, self.call.variable, high);
        self.lemmas.push(implies(self.formula, &premises, is_inside));
    }

    /// Cuts the monotone piece around the point, and bounds the result on either side of each cut.
    fn bound_on_piece(&mut self, position: usize, claimed: &Float, landmarks: &[f64]) -> Option<()> {
        let (function, argument, format) = (self.call.function, self.call.arguments[position], claimed.format());
        let point: Vec<f64> = self.point.iter().map(|value| to_double(value, NearestEven)).collect();
        let is_double = |other: usize| from_double(point[other], format, NearestEven) == self.point[other];
        if self.formula.is_constant(argument) || !(0..point.len()).all(|other| other == position || is_double(other)) {
            return None;
        }
        let [start, end] = function.piece(&point, position)?;
        let bounds = |x: f64| {
            let mut moved = point.clone();
            moved[position] = x;
            function.bounds(&moved, format)
        };
        let rises = bounds(start)?[0] <= bounds(end)?[0];

        // The result passes each level between two cuts. The level halfway to the claim makes the search a bisection.
        let halfway = (to_double(claimed, NearestEven) + function.at(&point)) / 2.0;
        let mut cuts = [&[start, point[position], end], landmarks].concat();
        for &level in landmarks.iter().chain([&halfway]) {
            for side in 0..2 {
                cuts.extend(crossing(start, end, |x| bounds(x).is_some_and(|range| (range[side] < level) == rises)));
            }
        }
        let mut premises = self.fixed(Some(position));
        for cut in cuts.into_iter().filter(|cut| (start..=end).contains(cut)) {
            let [low, high] = bounds(cut)?;
            for (from, to, is_before) in [(start, cut, true), (cut, end, false)] {
                let (from, to) = (self.constant(from, TowardPositive), self.constant(to, TowardNegative));
                let (op, limit) = match is_before == rises {
                    true => (Comparison::Le, self.constant(high, TowardPositive)),
                    false => (Comparison::Ge, self.constant(low, TowardNegative)),
                };
                let conclusion = self.formula.float_compare(op, self.call.variable, limit);
                premises.push(self.formula.float_between(from, argument, to));
                self.lemmas.push(implies(self.formula, &premises, conclusion));
                premises.pop();
            }
        }
        Some(())
    }
}

/// The neighbouring doubles between `start` and `end` at which `is_before` turns false, if it does.
fn crossing(start: f64, end: f64, is_before: impl Fn(f64) -> bool) -> Vec<f64> {
    // Flipping the magnitude of the negative doubles orders all of them as integers. Doing it twice undoes it.
    let flipped = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let double = |rank: i64| f64::from_bits(flipped(rank) as u64);
    let [mut before, mut after] = [start, end].map(|x| flipped(x.to_bits() as i64));
    if !is_before(start) || is_before(end) {
        return Vec::new();
    }
    while before + 1 < after {
        let middle = ((i128::from(before) + i128::from(after)) >> 1) as i64;
        *if is_before(double(middle)) { &mut before } else { &mut after } = middle;
    }
    vec![double(before), double(after)]
}
