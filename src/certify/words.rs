//! Refutes formulas by the integer meaning of their operators, as the checker's rules give it.
//!
//! It follows `encode::numbers`: a word has a *number* over at most one variable, which is wrapped where its exact value
//! is needed, and an `ite` gets joins. A word that only bits describe is any number in its range.

use acdlp_check::rules::{Lit, Polynomial, Reading};
use acdlp_smtlib::{Int, Op, TermId, Terms};
use hashbrown::{HashMap, HashSet};

use super::rows::state_product;
use super::rules::is_plain;
use super::sheet::Sheet;
use super::steps::Steps;
use super::{Failure, Known};
use crate::domain::{Branch, Expr, HalfSpace, Join, Purpose};
use crate::encode::Survey;
use crate::engine::Status;
use crate::limits::{Limits, UnknownReason};

/// A number that outgrows its word by this many bits is wrapped.
const LOOSE_BITS: u32 = 8;
/// Wider words would make all arithmetic slow.
const MAX_WIDTH: u32 = 1024;
/// How many parts of a condition are searched for half-spaces that guard a branch.
const MAX_GUARD_NODES: usize = 16;
/// What the polynomials of one term cost, in ticks of the engine.
const TERM_TICKS: u64 = 1000;
/// The search that shows a bound on a quotient.
const QUOTIENT_TICKS: u64 = 200_000;
/// The lemmas are all kept until the end, and this many take about a gigabyte.
const MAX_LEMMAS: usize = 2_000_000;

enum Task {
    Encode(TermId),
    Give(Known),
}

pub(super) struct Words {
    pub(super) sheet: Sheet,
    survey: Survey,
    /// The last is next. Each formula is given as soon as it is encoded, since its bounds spare later sums their carries.
    tasks: Vec<Task>,
    numbers: HashMap<TermId, Polynomial>,
    /// By word and signedness.
    exact: HashMap<(TermId, bool), Polynomial>,
    /// The atom of each comparison.
    comparisons: HashMap<TermId, Lit>,
}

/// Whether the checker has an integer meaning for `term`, or a gate if it is made of formulas.
fn has_meaning(terms: &Terms, term: TermId) -> bool {
    is_plain(terms, term)
        && match terms.op(term) {
            Op::BvAnd | Op::BvOr | Op::BvXor => false,
            Op::BvShl | Op::BvLshr | Op::BvAshr => terms.op(terms.args(term)[1]) == Op::Const,
            _ => true,
        }
}

fn least(width: u32, signed: bool) -> Int {
    if signed { -Int::pow2(width - 1) } else { Int::ZERO }
}

impl Words {
    /// There is none if the formulas say nothing of numbers.
    pub(super) fn new(terms: &Terms, known: &[Known], mut sheet: Sheet) -> Option<Words> {
        let (mut tasks, mut seen, mut opaque, mut widest) = (Vec::new(), HashSet::new(), Vec::new(), 0);
        let mut known = known.to_vec();
        known.sort_unstable();
        for &fact in &known {
            let inner = terms.post_order(&[fact.0], |term| {
                let is_new = seen.insert(term);
                widest = widest.max(terms.width(term));
                opaque.extend((is_new && !has_meaning(terms, term)).then_some(term));
                is_new && has_meaning(terms, term)
            });
            tasks.extend(opaque.drain(..).chain(inner).map(Task::Encode).chain([Task::Give(fact)]));
        }
        tasks.reverse();
        if !(2..=MAX_WIDTH).contains(&widest) {
            return None;
        }
        sheet.rows.widest = Int::pow2(3 * widest + 64);
        let mut survey = Survey::default();
        survey.add(terms, &known.iter().map(|&(formula, _)| formula).collect::<Vec<_>>());
        Some(Words {
            sheet,
            survey,
            tasks,
            numbers: HashMap::new(),
            exact: HashMap::new(),
            comparisons: HashMap::new(),
        })
    }

    /// Encodes and then searches, for about `ticks`.
    pub(super) fn search(
        &mut self,
        terms: &Terms,
        steps: &mut Steps,
        ticks: u64,
        limits: &Limits,
    ) -> Result<Status, Failure> {
        let mut end = self.sheet.engine.ticks() + ticks;
        while self.sheet.engine.ticks() < end {
            limits.check()?;
            if self.sheet.engine.words().lemma_count() > MAX_LEMMAS {
                return Err(UnknownReason::Memout.into());
            } else if !self.sheet.engine.deduce_at_root() {
                return Ok(Status::Unsat(Vec::new()));
            }
            match self.tasks.pop() {
                Some(Task::Encode(term)) => Step { words: self, terms, steps, limits }.encode(term)?,
                Some(Task::Give(known)) => self.sheet.give(terms, steps, known)?,
                None => return Ok(self.sheet.engine.search(end.saturating_sub(self.sheet.engine.ticks()), limits)?),
            }
            end = end.saturating_sub(TERM_TICKS);
        }
        Ok(Status::Paused)
    }

    fn expr(&mut self, polynomial: &Polynomial) -> Expr {
        self.sheet.rows.expr(&mut self.sheet.engine, polynomial)
    }

    fn range(&mut self, polynomial: &Polynomial) -> (Int, Int) {
        let expr = self.expr(polynomial);
        self.sheet.engine.words().range(&expr)
    }

    /// Gives the engine the new clauses, and has it find the ranges of the new variables.
    fn settle(&mut self) {
        self.sheet.pass_on_clauses();
        self.sheet.engine.deduce_at_root();
    }

    fn floor(&mut self, dividend: &Polynomial, divisor: &Int) -> Result<Polynomial, Failure> {
        self.sheet.write(format_args!("floor {dividend} ; {divisor}"));
        let quotient = self.sheet.context.floor(dividend, divisor)?;
        self.settle();
        Ok(quotient)
    }

    /// The same value over at most one variable, which gets the bounds that the row of `sum` has.
    fn name(&mut self, sum: Polynomial) -> Result<Polynomial, Failure> {
        if sum.summands().filter(|(monomial, _)| !monomial.is_empty()).count() <= 1 {
            return Ok(sum);
        }
        let (offset, (lower, upper)) = (sum.offset(), self.range(&sum));
        let name = self.floor(&sum.shifted(-&offset), &Int::ONE)?.shifted(offset);
        let [sum_expr, name_expr] = [&sum, &name].map(|own| self.expr(own));
        for (sum, name, most) in [(-&sum_expr, -&name_expr, -lower), (sum_expr, name_expr, upper)] {
            let words = self.sheet.engine.words_mut();
            if words.range(&name).1 > most {
                words.note_sum(&[sum.shifted(&-&most), name.minus(&sum), (-&name).shifted(&(&most + 1))]);
                let bound = words.operand(&name, None).at_most(&most);
                self.sheet.engine.assert_half_space(bound);
            }
        }
        Ok(name)
    }

    /// Adds the join for `result = ite(condition, values[0], values[1])`. `guards` hold in each branch.
    fn join(&mut self, condition: Lit, result: &Polynomial, values: [&Polynomial; 2], guards: &[Vec<HalfSpace>; 2]) {
        let mut operand = |polynomial: &Polynomial| {
            let expr = self.expr(polynomial);
            self.sheet.engine.words_mut().operand(&expr, None)
        };
        let branches = [0, 1].map(|position| {
            let value = operand(values[position]);
            let on_its_row = guards[position].iter().filter(|guard| guard.side.row() == value.side.row());
            Branch { guards: on_its_row.cloned().collect(), value }
        });
        let (result, condition) = (operand(result), self.sheet.engine_lit(condition, true));
        self.sheet.engine.mark_condition(condition);
        self.sheet.engine.words_mut().add_join(Join { condition, result, branches });
        self.sheet.engine.deduce_at_root();
    }

    /// Adds the transformers for `result`, which the checker has just defined as a choice.
    fn choose(
        &mut self,
        condition: Lit,
        result: &Polynomial,
        [a, b]: [&Polynomial; 2],
        guards: &[Vec<HalfSpace>; 2],
    ) -> Result<(), Failure> {
        // The result needs its real range before the clauses make rows over it.
        self.join(condition, result, [a, b], guards);
        self.settle();
        let (gap, zero) = (a - b, Polynomial::default());
        let gap_expr = self.expr(&gap);
        match gap.as_constant() {
            Some(step) if b.as_constant().is_none() && !step.is_zero() => {
                // `ite(c, x + 3, x) - x - 3 * ite(c, 1, 0)` is 0 in both branches.
                let one = Polynomial::constant(1);
                self.sheet.write(format_args!("choice {condition} 1 ; 0"));
                let indicator = self.sheet.context.choice(condition, [one.clone(), zero.clone()])?;
                self.choose(condition, &indicator, [&one, &zero], &Default::default())?;
                let is_zero = self.expr(&indicator).form[0].0.side().at_most(Int::ZERO);
                let (added, guards) = (indicator.scaled(&step), [vec![is_zero.complement()], vec![is_zero]]);
                self.join(condition, &(&(result - b) - &added), [&(&gap - &added), &-&added], &guards);
            }
            None if self.sheet.engine.words().known_operand(&gap_expr).is_some() => {
                for (branch, distances) in [(a, [&zero, &-&gap]), (b, [&gap, &zero])] {
                    if branch.as_constant().is_none() {
                        self.join(condition, &(result - branch), distances, guards);
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// States the product of `a` and `b` as a whole, where its monomials would lose the signs of the factors.
    fn multiply(&mut self, a: &Polynomial, b: &Polynomial) -> Result<(), Failure> {
        let product = a.times(b, &mut self.sheet.context.budget)?;
        let [a, b, product] = [a, b, &product].map(|own| self.expr(own));
        if product.form.len() > 1 && !a.form.is_empty() && !b.form.is_empty() {
            state_product(&mut self.sheet.engine, [&a, &b, &product], Purpose::Implied);
        }
        Ok(())
    }

    /// Has the engine show that `value` is at most `most`, if it can do so soon.
    fn bound(&mut self, value: &Polynomial, most: &Int, limits: &Limits) -> Result<(), Failure> {
        let (expr, engine) = (self.expr(value), &mut self.sheet.engine);
        if engine.words().range(&expr).1 > *most {
            let beyond = engine.words_mut().operand(&expr, None).at_most(most).complement();
            let beyond = engine.half_space_lit(beyond, false);
            engine.assume(vec![beyond]);
            let status = engine.search(QUOTIENT_TICKS, limits)?;
            engine.assume(Vec::new());
            if !matches!(status, Status::Unsat(_)) {
                return Err(Failure::Beyond);
            }
            engine.add_lemma(&[!beyond]);
            engine.deduce_at_root();
        }
        Ok(())
    }
}

/// The encoding of one term, whose arguments are done.
struct Step<'a> {
    words: &'a mut Words,
    terms: &'a Terms,
    steps: &'a mut Steps,
    limits: &'a Limits,
}

impl Step<'_> {
    fn encode(&mut self, term: TermId) -> Result<(), Failure> {
        let (terms, sheet) = (self.terms, &mut self.words.sheet);
        let is_meant = has_meaning(terms, term) || terms.op(term) == Op::Const;
        match (terms.width(term), is_meant) {
            (0, false) => sheet.free(terms, self.steps, term),
            (0, true) if terms.args(term).iter().all(|&arg| terms.width(arg) == 0) => {
                sheet.circuit(terms, self.steps, term)
            }
            (0, true) => self.compare(term),
            (width, _) => {
                let signed = self.words.survey.is_signed(term);
                let number = if is_meant { self.compute(term, signed)? } else { self.any_value(term, signed)? };
                let (lower, upper) = self.words.range(&number);
                let is_loose = lower.bit_length().max(upper.bit_length()) > width + LOOSE_BITS;
                let number = match is_loose || self.words.survey.needs_exact(term) {
                    true => self.wrap(term, &number, signed)?,
                    false => self.restate(term, &number, Polynomial::default())?,
                };
                self.words.numbers.insert(term, number);
                Ok(())
            }
        }
    }

    fn any_value(&mut self, word: TermId, signed: bool) -> Result<Polynomial, Failure> {
        let reading = if signed { "signed" } else { "unsigned" };
        self.words.sheet.write(format_args!("value {} {reading}", self.steps.number(self.terms, word)));
        let value = self.words.sheet.context.value(self.terms, word, signed)?;
        self.words.settle();
        Ok(value)
    }

    /// A name for `number - 2^width * carry`, which `word` then reads as too.
    fn restate(&mut self, word: TermId, number: &Polynomial, carry: Polynomial) -> Result<Polynomial, Failure> {
        let new = self.words.name(number - &carry.scaled(&Int::pow2(self.terms.width(word))))?;
        if new != *number {
            let sheet = &mut self.words.sheet;
            sheet.write(format_args!("wrap {} {number} ; {new} ; {carry}", self.steps.number(self.terms, word)));
            sheet.context.wrap(self.terms, word, [number, &new, &carry])?;
            self.words.settle();
        }
        Ok(new)
    }

    /// The signed or unsigned value of `word`, which reads as `number`.
    fn wrap(&mut self, word: TermId, number: &Polynomial, signed: bool) -> Result<Polynomial, Failure> {
        let width = self.terms.width(word);
        let (above_least, modulus) = (number.shifted(-least(width, signed)), Int::pow2(width));
        let (lower, upper) = self.words.range(&above_least);
        let fewest = lower.div_floor(&modulus);
        if fewest == upper.div_floor(&modulus) {
            return self.restate(word, number, Polynomial::constant(fewest));
        }
        let carry = self.words.floor(&above_least, &modulus)?;
        let (side, engine) = (self.words.expr(&carry).form[0].0.side(), &mut self.words.sheet.engine);
        for side in [side, !side] {
            let wraps = engine.half_space_lit(side.at_most(Int::from(-1)), true);
            engine.words_mut().add_wrap(wraps);
        }
        self.restate(word, number, carry)
    }

    fn exact(&mut self, word: TermId, signed: bool) -> Result<Polynomial, Failure> {
        if let Some(known) = self.words.exact.get(&(word, signed)) {
            return Ok(known.clone());
        }
        let value = self.wrap(word, &self.words.numbers[&word].clone(), signed)?;
        self.words.exact.insert((word, signed), value.clone());
        Ok(value)
    }

    /// Applies the operator of `term` to numbers of its arguments, which it gives too. The clauses wait for the caller.
    fn apply(&mut self, term: TermId, signed: bool) -> Result<(Reading, Vec<Polynomial>), Failure> {
        use Op::*;
        let (terms, mut numbers) = (self.terms, Vec::new());
        for (position, &arg) in terms.args(term).iter().enumerate().filter(|&(_, &arg)| terms.width(arg) > 0) {
            numbers.push(match (terms.op(term), position) {
                (BvUlt | BvUmulo | BvUdiv | BvUrem | ZeroExtend(_), _) | (BvLshr, 0) | (Concat, 1..) => {
                    self.exact(arg, false)?
                }
                (BvSlt | BvSmulo | BvSdiv | BvSrem | SignExtend(_), _) | (BvAshr, 0) => self.exact(arg, true)?,
                (Eq, _) => self.exact(arg, signed)?,
                (Ite, _) if terms.op(arg) == Const => self.exact(arg, signed)?,
                _ => self.words.numbers[&arg].clone(),
            });
        }
        let list: Vec<String> = numbers.iter().map(Polynomial::to_string).collect();
        let sheet = &mut self.words.sheet;
        sheet.write(format_args!("operator {} {}", self.steps.number(terms, term), list.join(" ; ")));
        Ok((sheet.context.operator(terms, term, &numbers)?, numbers))
    }

    fn compare(&mut self, atom: TermId) -> Result<(), Failure> {
        let &[a, b] = self.terms.args(atom) else { return Err(Failure::Beyond) };
        let signed = self.words.survey.is_signed(if self.terms.op(a) == Op::Const { b } else { a });
        self.words.sheet.free(self.terms, self.steps, atom)?;
        let (Reading::Formula(meaning), numbers) = self.apply(atom, signed)? else { unreachable!("it is a formula") };
        if matches!(self.terms.op(atom), Op::BvUmulo | Op::BvSmulo) {
            self.words.multiply(&numbers[0], &numbers[1])?;
        }
        let bit = self.words.sheet.context.bits(atom)?[0];
        self.words.sheet.identify(bit, meaning);
        self.words.comparisons.insert(atom, meaning);
        self.words.settle();
        Ok(())
    }

    fn compute(&mut self, term: TermId, signed: bool) -> Result<Polynomial, Failure> {
        let (Reading::Word(number), numbers) = self.apply(term, signed)? else { unreachable!("it is a word") };
        match (self.terms.op(term), &numbers[..]) {
            (Op::Ite, [a, b]) => {
                let condition = self.terms.args(term)[0];
                let (bit, guards) = (
                    self.words.sheet.context.bits(condition)?[0],
                    [true, false].map(|truth| self.guards((condition, truth))),
                );
                self.words.choose(bit, &number, [a, b], &guards)?;
            }
            (Op::BvMul, [a, b]) => self.words.multiply(a, b)?,
            (op @ (Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem), [_, b]) => {
                // The quotient is the latest variable of the result. A remainder by 0 has none.
                let latest = number.summands().filter_map(|(monomial, _)| monomial.last()).max();
                if let Some(&quotient) =
                    latest.filter(|_| *b != Polynomial::default() || matches!(op, Op::BvUdiv | Op::BvSdiv))
                {
                    self.divide(term, b, &Polynomial::variable(quotient), &number)?;
                }
            }
            _ => {}
        }
        self.words.settle();
        Ok(number)
    }

    /// Finds the ranges of a quotient and of the `result`, which take a case for each sign of the operands.
    fn divide(
        &mut self,
        term: TermId,
        divisor: &Polynomial,
        quotient: &Polynomial,
        result: &Polynomial,
    ) -> Result<(), Failure> {
        self.words.multiply(divisor, quotient)?;
        self.words.settle();
        let (width, signed) = (self.terms.width(term), matches!(self.terms.op(term), Op::BvSdiv | Op::BvSrem));
        let most = if signed { Int::pow2(width - 1) } else { Int::mask(width) };
        for value in [quotient, result] {
            self.words.bound(value, &most, self.limits)?;
            self.words.bound(&-value, &-least(width, signed), self.limits)?;
        }
        Ok(())
    }

    /// Half-spaces among the conjuncts of a condition.
    fn guards(&mut self, condition: Known) -> Vec<HalfSpace> {
        let (mut conjuncts, mut guards) = (vec![condition], Vec::new());
        for position in 0..MAX_GUARD_NODES {
            let Some(&(formula, truth)) = conjuncts.get(position) else { break };
            match (self.terms.op(formula), self.words.comparisons.get(&formula)) {
                (_, Some(&atom)) => guards.extend(self.words.sheet.half_space(if truth { atom } else { -atom })),
                (Op::Not, _) => conjuncts.push((self.terms.args(formula)[0], !truth)),
                (Op::And, _) if truth => conjuncts.extend(self.terms.args(formula).iter().map(|&part| (part, true))),
                _ => {}
            }
        }
        guards
    }
}
