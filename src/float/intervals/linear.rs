//! Tells the simplex what is linear in the floats.
//!
//! Intervals forget how values depend on each other, and splitting makes up for that only in a few dimensions. So each
//! float that is known to be finite gets an [`Affine`] form. A comparison of two such floats then implies a half-space,
//! and so does its negation: `a <= b` gives `form(a - b) <= error`. The variables of the forms become fixed-point rows.
//!
//! The same half-spaces, moved inward by the error, have only points at which the comparisons hold. That gives a guess.
//! A guess need not be sound, so for it each float is taken to be a number of moderate size.

use acdlp_smtlib::{FloatOp, Format, Int, Op, TermId, Terms, Value};
use hashbrown::HashMap;

use super::affine::{Affine, power_of_two};
use super::floats::Ranked;
use super::{Image, Intervals};
use crate::domain::float::{Span, float_at, to_number, to_rank};
use crate::domain::{Expr, HalfSpace, Role, Row};
use crate::engine::{Engine, Status};
use crate::float::Limited;
use crate::float::problem::literal_value;
use crate::limits::Limits;
use crate::options::{Domain, Options};
use crate::testing::reached;
use crate::trail::Lit;

/// The bits after the point in a variable's row, and in a coefficient. Both are finer than `f64`.
const POINT_BITS: u32 = 60;
/// The ticks that the simplex gets for a guess: some tens of milliseconds.
const GUESS_TICKS: u64 = 1_000_000;
/// Each guess lets floats be this many bits larger than the last. Small ones come first, as their errors are small.
const REACH_BITS_PER_GUESS: u32 = 5;

/// A float that is no linear function of others.
struct Variable {
    term: TermId,
    /// The float is this power of two times the variable.
    scale: f64,
    range: [f64; 2],
}

/// If `condition` holds, then `form <= 0`.
struct Implication {
    condition: Lit,
    form: Affine,
}

#[derive(Default)]
struct Linear {
    /// For a guess, how far each variable is taken to go past its value nearest to zero, relative to that or to 1.
    reach: Option<f64>,
    variables: Vec<Variable>,
    implications: Vec<Implication>,
}

/// Which way a half-space moves to allow for rounding errors.
#[derive(Clone, Copy)]
enum Margin {
    /// It has each point at which the comparison may hold.
    Outward,
    /// It has only points at which the comparison must hold.
    Inward,
}

impl Intervals {
    /// Adds the linear consequences of the comparisons, from the bounds that now hold at the root.
    pub(super) fn relate(&mut self, terms: &Terms, limits: &Limits) -> Limited<()> {
        if !self.engine().deduce_at_root() {
            return Ok(());
        }
        let Some(linear) = self.linearize(terms, None, limits)? else { return Ok(()) };
        reached("linear forms of floats");
        let engine = self.engine();
        let rows = linear.add_rows(engine);
        for Implication { condition, form } in &linear.implications {
            limits.check()?;
            if engine.root_value(*condition) != Some(false) {
                let half_space = half_space(engine, &rows, form, Margin::Outward);
                let implied = engine.half_space_lit(half_space, false);
                engine.add_clause(&[!*condition, implied]);
            }
        }
        Ok(())
    }

    /// Values at which each linear comparison has the truth that the search now gives it, or else nearly has.
    pub(super) fn linear_guess(
        &self,
        terms: &Terms,
        attempt: u32,
        limits: &Limits,
    ) -> Limited<Option<Vec<(TermId, Value)>>> {
        let reach = power_of_two((attempt * REACH_BITS_PER_GUESS).into());
        let Some(mut linear) = self.linearize(terms, Some(reach), limits)? else { return Ok(None) };
        // The rows already keep to the bounds on single variables.
        let engine = &self.floats.gates.engine;
        linear
            .implications
            .retain(|Implication { condition, form }| engine.phase(*condition) && form.summands.len() > 1);
        match linear.solve(terms, Margin::Inward, limits)? {
            None => linear.solve(terms, Margin::Outward, limits),
            values => Ok(values),
        }
    }

    /// The forms of all comparisons; none if there is no sum, since bounds and zones then know as much.
    fn linearize(&self, terms: &Terms, reach: Option<f64>, limits: &Limits) -> Limited<Option<Linear>> {
        let mut encoded: Vec<TermId> = self.images.keys().copied().collect();
        encoded.sort_unstable();
        let (mut linear, mut forms, mut has_sum) = (Linear { reach, ..Linear::default() }, HashMap::new(), false);
        for (step, term) in (0..).zip(encoded) {
            limits.check_step(step, terms, term)?;
            match &self.images[&term] {
                &Image::Formula(lit) => linear.add_comparison(terms, term, lit, &forms),
                Image::Float(x) if fits_in_f64(x.format) => {
                    let computed = computed_form(terms, term, x.format, &forms);
                    let is_sum = matches!(terms.op(term), Op::Float(FloatOp::Add | FloatOp::Sub | FloatOp::Fma));
                    has_sum |= is_sum && computed.is_some();
                    let form = computed.or_else(|| {
                        let is_number = self.floats.gates.engine.root_value(x.is_nan) == Some(false);
                        let is_hoped = reach.is_some() && x.is_nan != Lit::TRUE;
                        (is_number || is_hoped).then(|| linear.add_variable(term, x.format, self.root_span(x)))?
                    });
                    forms.extend(form.map(|form| (term, form)));
                }
                _ => {}
            }
        }
        Ok(has_sum.then_some(linear))
    }

    fn root_span(&self, x: &Ranked) -> Span {
        self.floats.gates.engine.words().root_float_span(&x.rank)
    }
}

fn fits_in_f64(format: Format) -> bool {
    format.exponent_bits() <= Format::FLOAT64.exponent_bits()
        && format.significand_bits() <= Format::FLOAT64.significand_bits()
}

/// The form of an operation on floats that have forms, if it is linear and cannot overflow.
fn computed_form(terms: &Terms, term: TermId, format: Format, forms: &HashMap<TermId, Affine>) -> Option<Affine> {
    let (Op::Float(op), args) = (terms.op(term), terms.args(term)) else { return None };
    let form = |position: usize| forms.get(&args[position]);
    let product = || match (form(1)?, form(2)?) {
        (a, b) if a.as_constant().is_some() => Some(b.times(a.constant)),
        (a, b) => Some(a.times(b.as_constant()?)),
    };
    let exact = match op {
        FloatOp::Neg => return form(0).map(Affine::negated),
        FloatOp::Add => form(1)?.plus(form(2)?),
        FloatOp::Sub => form(1)?.plus(&form(2)?.negated()),
        FloatOp::Mul => product()?,
        FloatOp::Fma => product()?.plus(form(3)?),
        FloatOp::Div => form(1)?.over(form(2)?.as_constant().filter(|&divisor| divisor != 0.0)?),
        FloatOp::Convert(_) => form(1)?.clone(),
        _ => return None,
    };
    exact.rounded(format, literal_value(terms, args[0]).and_then(|mode| mode.as_rounding_mode()))
}

impl Linear {
    /// The form of a float that is not NaN and lies in `span`, if that is finite.
    fn add_variable(&mut self, term: TermId, format: Format, span: Span) -> Option<Affine> {
        let mut range = span.map(|rank| to_number(format, rank));
        if let Some(reach) = self.reach {
            let limit = reach * 0f64.clamp(range[0], range[1]).abs().max(1.0);
            range = range.map(|end| end.clamp(-limit, limit));
        }
        let magnitude = range[0].abs().max(range[1].abs());
        if magnitude > power_of_two(Format::FLOAT64.max_exponent() - 2) {
            return None;
        }
        if range[0] == range[1] {
            return Some(Affine::constant(range[0]));
        }
        let nearest = power_of_two(magnitude.log2().round() as i64);
        let scale = if nearest < magnitude { 2.0 * nearest } else { nearest };
        self.variables.push(Variable { term, scale, range });
        Some(Affine::variable(self.variables.len() - 1, scale))
    }

    fn add_comparison(&mut self, terms: &Terms, term: TermId, lit: Lit, forms: &HashMap<TermId, Affine>) {
        let args = terms.args(term);
        for pair in args.windows(2) {
            let Some((a, b)) = forms.get(&pair[0]).zip(forms.get(&pair[1])) else { continue };
            // The conditions under which `a <= b`, and `a >= b`. A chain that fails says nothing of one link.
            let fails = if args.len() == 2 { !lit } else { Lit::FALSE };
            let conditions = match terms.op(term) {
                Op::Float(FloatOp::Lt | FloatOp::Leq) => [lit, fails],
                Op::Float(FloatOp::Gt | FloatOp::Geq) => [fails, lit],
                Op::Float(FloatOp::Eq) | Op::Eq => [lit, lit],
                _ => return,
            };
            let difference = a.plus(&b.negated());
            if difference.magnitude().is_finite() {
                let implications = conditions.into_iter().zip([difference.clone(), difference.negated()]);
                self.implications.extend(implications.map(|(condition, form)| Implication { condition, form }));
            }
        }
    }

    /// Values of the variables at which all the forms are at most 0, unless the simplex refutes that.
    fn solve(&self, terms: &Terms, margin: Margin, limits: &Limits) -> Limited<Option<Vec<(TermId, Value)>>> {
        let mut engine = Engine::new(&Options { domain: Domain::Polyhedra, ..Options::default() });
        let rows = self.add_rows(&mut engine);
        for Implication { form, .. } in &self.implications {
            limits.check()?;
            let half_space = half_space(&mut engine, &rows, form, margin);
            engine.assert_half_space(half_space);
        }
        if let Status::Unsat(_) = engine.search(GUESS_TICKS, limits)? {
            return Ok(None);
        }
        engine.choose_point();
        let value = |(variable, &row): (&Variable, &Row)| {
            let fixed_point: i128 = engine.words().value(&row.into()).to().expect("it is within its bounds");
            let format = terms.sort(variable.term).format().expect("a float");
            let number = fixed_point as f64 / power_of_two(POINT_BITS.into()) * variable.scale;
            (variable.term, float_at(format, to_rank(format, number)).into())
        };
        Ok(Some(self.variables.iter().zip(&rows).map(value).collect()))
    }

    /// A row for each variable, which holds it rounded down to [`POINT_BITS`].
    fn add_rows(&self, engine: &mut Engine) -> Vec<Row> {
        let row = |variable: &Variable| {
            let [low, high] = variable.range.map(|end| fixed_point(end, variable.scale));
            engine.words_mut().new_variable((low - 1, high + 1), Role::Auxiliary)
        };
        self.variables.iter().map(row).collect()
    }
}

/// `number / scale` with [`POINT_BITS`], to within 1. The scale is a power of two that is not below the number.
fn fixed_point(number: f64, scale: f64) -> Int {
    Int::from((number / scale * power_of_two(POINT_BITS.into())) as i128)
}

/// `form <= 0` over `rows`.
fn half_space(engine: &mut Engine, rows: &[Row], form: &Affine, margin: Margin) -> HalfSpace {
    let scale = power_of_two(form.magnitude().log2().ceil() as i64 + 1);
    let summand = |&(variable, coefficient): &(usize, f64)| (rows[variable], fixed_point(coefficient, scale));
    let sum = Expr {
        form: form.summands.iter().map(summand).filter(|(_, factor)| !factor.is_zero()).collect(),
        constant: Int::ZERO,
    };
    // Each coefficient and each variable is off by less than 1 in its last place, and so are the constant and the error.
    let error = fixed_point(form.error, scale) + Int::from(3 * form.summands.len() + 2);
    let slack = match margin {
        Margin::Outward => error,
        Margin::Inward => -error,
    };
    let limit = slack - fixed_point(form.constant, scale);
    engine.words_mut().operand(&sum, None).at_most(&(&limit << POINT_BITS))
}

#[cfg(test)]
mod tests {
    use acdlp_smtlib::{Evaluator, RoundingMode, Sort};

    use super::*;
    use crate::float::{Problem, Progress};
    use crate::limits::Monitor;

    /// Each operation is asserted to have the very value that it has at a point, so too small an error refutes that.
    #[test]
    fn no_half_space_cuts_off_a_model() {
        let formats = [Format::new(3, 4).unwrap(), Format::FLOAT16, Format::FLOAT32, Format::FLOAT64];
        let (limits, mut half_spaces) = (Limits::none(&Monitor::default()), 0);
        for seed in 0..600 {
            let (mut rng, mut terms, mut evaluator) =
                (fastrand::Rng::with_seed(seed), Terms::new(), Evaluator::default());
            let format = formats[seed as usize % formats.len()];
            let size = power_of_two(rng.choice([0, 0, 1, format.min_exponent(), format.max_exponent() - 1]).unwrap());
            let literal = |terms: &mut Terms, number: f64| terms.float(&float_at(format, to_rank(format, number)));
            let (mut pool, mut formulas) = (Vec::new(), Vec::new());
            for _ in 0..2 {
                let x = terms.declare_const("x", Sort::float(format));
                let value =
                    rng.choice([1.0, -1.0, 1.0 - rng.clone().f64() / 8.0, rng.clone().f64() - 0.5]).unwrap() * size;
                evaluator.set(x, float_at(format, to_rank(format, value)).into());
                let chain = [literal(&mut terms, -size), x, literal(&mut terms, size)];
                formulas.push(terms.app(Op::Float(FloatOp::Leq), &chain));
                pool.push(x);
            }
            for _ in 0..6 {
                let mode = terms.rounding_mode(rng.choice(RoundingMode::ALL).unwrap());
                let (a, b) = (*rng.choice(&pool).unwrap(), *rng.choice(&pool).unwrap());
                let constant = literal(&mut terms, 4.0 * rng.f64() - 2.0);
                let term = match rng.u8(..5) {
                    0 => terms.app(Op::Float(FloatOp::Add), &[mode, a, b]),
                    1 => terms.app(Op::Float(FloatOp::Sub), &[mode, a, b]),
                    2 => terms.app(Op::Float(FloatOp::Mul), &[mode, constant, a]),
                    3 => terms.app(Op::Float(FloatOp::Div), &[mode, a, constant]),
                    _ => terms.app(Op::Float(FloatOp::Fma), &[mode, a, constant, b]),
                };
                let value = evaluator.evaluate(&terms, term, &mut |_: &Terms, _| unreachable!("all are set")).clone();
                let sides = [term, terms.literal(value).unwrap()];
                formulas.push(terms.app(Op::Eq, &sides));
                pool.push(term);
            }
            let problem = Problem::new(&mut terms, &formulas[..2], &formulas[2..], &limits).unwrap();
            let mut intervals = Intervals::new(&terms, &problem, &Options::default(), &limits).unwrap();
            intervals.relate(&terms, &limits).unwrap();
            half_spaces +=
                intervals.linearize(&terms, None, &limits).unwrap().map_or(0, |linear| linear.implications.len());
            assert!(!matches!(intervals.advance(&terms, 5000, &limits), Ok(Progress::Refuted(_))), "seed {seed}");
        }
        assert!(half_spaces > 4000, "only {half_spaces} half-spaces");
    }
}
