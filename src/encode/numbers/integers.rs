//! Integer building blocks over the word-level domain: variables, atoms and named sums.
//!
//! Everything here is stated for good, at the root. It only defines new variables in terms of old ones, so it holds in
//! every scope. The same goes for the ranges that are read to size a variable: root bounds only ever tighten.

use acdlp_smtlib::{Int, TermId};
use hashbrown::HashMap;

use super::definition::{Definition, Label};
use super::division::{ConstantDivision, Division, VariableDivision};
use super::product::Multiple;
use crate::domain::{Expr, Form, HalfSpace, Operand, Role, Row};
use crate::engine::Engine;
use crate::testing::{self, Tuned};
use crate::trail::Lit;

/// Sums are compared in open form up to this length.
const MAX_OPENED_VARIABLES: Tuned<usize> = Tuned { usual: 8, shrunk: 4 };

/// What has been built, so that nothing is built twice.
///
/// The tables live as long as their engine, through every `pop` and reduction. That is sound for two reasons. Each key
/// is a whole statement about integers: it leaves out no width, sign or scope that its value depends on. And no key or
/// value is recycled: rows are never freed, and the only literals are those of the formula's own circuit.
#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) labels: HashMap<Row, Label>,
    /// In order of variable. It is kept only while a test has planted a model.
    pub(super) definitions: Vec<(Row, Definition)>,
    sums: HashMap<Form, Row>,
    /// By positive literal.
    indicators: HashMap<Lit, Row>,
    /// By the two factors, in order.
    pub(super) products: HashMap<(Row, Row), Row>,
    /// By factor, oldest first.
    pub(super) multiples: HashMap<Row, Vec<Multiple>>,
    pub(super) constant_divisions: HashMap<ConstantDivision, Division>,
    pub(super) variable_divisions: HashMap<VariableDivision, Division>,
}

/// Builds the integers of one term.
pub(super) struct Integers<'a> {
    pub(super) engine: &'a mut Engine,
    pub(super) tables: &'a mut Tables,
    /// The term being encoded, which names new variables.
    pub(super) term: TermId,
}

/// The least value of a word.
pub(super) fn least(width: u32, signed: bool) -> Int {
    if signed { -Int::pow2(width - 1) } else { Int::ZERO }
}

impl Integers<'_> {
    /// The least and greatest values that `expr` can ever take.
    pub(super) fn range(&self, expr: &Expr) -> (Int, Int) {
        let words = self.engine.words();
        assert!(words.has_only_root_bounds(), "an encoding must not rest on a decision");
        words.range(expr)
    }

    /// A new variable. The caller states the constraints that give it the value of its `definition`.
    pub(super) fn variable(&mut self, range: (Int, Int), label: Label, definition: impl FnOnce() -> Definition) -> Row {
        let role = match label {
            Label::Value(_) => Role::Word,
            Label::Carry(_) => Role::Carry,
            _ => Role::Auxiliary,
        };
        let variable = self.engine.words_mut().new_variable(range, role);
        self.tables.labels.insert(variable, label);
        if testing::has_planted_model() {
            self.tables.definitions.push((variable, definition()));
        }
        variable
    }

    pub(super) fn operand(&mut self, expr: &Expr) -> Operand {
        self.engine.words_mut().operand(expr, None)
    }

    /// The atom `expr <= 0`, which the search must decide.
    pub(super) fn at_most_zero(&mut self, expr: &Expr) -> Lit {
        let half_space = self.operand(expr).at_most(&Int::ZERO);
        self.engine.half_space_lit(half_space, true)
    }

    /// The atom `expr >= 0`, which the search must decide.
    pub(super) fn at_least_zero(&mut self, expr: &Expr) -> Lit {
        self.at_most_zero(&-expr)
    }

    /// States that where all `premises` hold, so does `half_space`.
    pub(super) fn imply(&mut self, premises: &[Lit], half_space: HalfSpace) {
        let mut clause: Vec<Lit> = premises.iter().map(|&premise| !premise).collect();
        clause.push(self.engine.half_space_lit(half_space, false));
        self.engine.add_clause(&clause);
    }

    /// States that where all `premises` hold, `expr <= 0`.
    pub(super) fn imply_at_most_zero(&mut self, premises: &[Lit], expr: &Expr) {
        if !premises.contains(&Lit::FALSE) {
            let half_space = self.operand(expr).at_most(&Int::ZERO);
            self.imply(premises, half_space);
        }
    }

    /// States `expr = 0`, as the definition of the variables from `first_result` on.
    pub(super) fn define(&mut self, expr: &Expr, first_result: Row) {
        let operand = self.engine.words_mut().operand(expr, Some(first_result));
        self.engine.assert_half_space(operand.at_most(&Int::ZERO));
        self.engine.assert_half_space(operand.at_least(&Int::ZERO));
    }

    /// The same value over at most one variable, so that it has bounds of its own and a place in relational rows.
    pub(super) fn name(&mut self, expr: Expr) -> Expr {
        if expr.form.len() <= 1 {
            return expr;
        }
        let variable = match self.tables.sums.get(&expr.form) {
            Some(&known) => known,
            None => self.new_sum(expr.form.into()),
        };
        Expr::from(variable).shifted(&expr.constant)
    }

    fn new_sum(&mut self, sum: Expr) -> Row {
        let variable = self.variable(self.range(&sum), Label::Sum(sum.form.clone()), || Definition::Sum(sum.clone()));
        self.define(&sum.minus(&variable.into()), variable);
        self.tables.sums.insert(sum.form, variable);
        variable
    }

    /// The sum that `variable` names, if it names one.
    fn named_sum(&self, variable: Row) -> Option<Expr> {
        match self.tables.labels.get(&variable)? {
            Label::Sum(form) => Some(form.clone().into()),
            _ => None,
        }
    }

    /// `a - b`, with named sums opened where that cancels variables. If `s` names `x + y`, then `s - x` is `y`.
    pub(super) fn difference(&self, a: &Expr, b: &Expr) -> Expr {
        let (open_a, open_b) = (self.opened_once(a), self.opened_once(b));
        let mut shortest = a.minus(b);
        let others = [(Some(a), open_b.as_ref()), (open_a.as_ref(), Some(b)), (open_a.as_ref(), open_b.as_ref())];
        for (left, right) in others.into_iter().filter_map(|(left, right)| left.zip(right)) {
            let difference = left.minus(right);
            if difference.form.len() < shortest.form.len() {
                shortest = difference;
            }
        }
        shortest
    }

    /// `expr` over the variables of a sum, if its only variable names one.
    fn opened_once(&self, expr: &Expr) -> Option<Expr> {
        let [(variable, factor)] = &expr.form[..] else { return None };
        Some(self.named_sum(*variable)?.scaled(factor).shifted(&expr.constant))
    }

    /// `expr` over the variables inside its named sums, latest first, as far as it stays short.
    pub(super) fn opened(&self, expr: &Expr) -> Expr {
        let limit = MAX_OPENED_VARIABLES.get();
        let mut opened = expr.clone();
        for _ in 0..limit {
            let with_sum =
                |(variable, factor): &(Row, Int)| Some((*variable, factor.clone(), self.named_sum(*variable)?));
            let Some((variable, factor, sum)) = opened.form.iter().rev().find_map(with_sum) else { break };
            if opened.form.len() + sum.form.len() > limit {
                break;
            }
            opened = opened.plus_scaled(&factor, &sum.minus(&variable.into()));
        }
        opened
    }

    /// 1 where `lit` holds, else 0.
    pub(super) fn indicator(&mut self, lit: Lit) -> Expr {
        if lit.var() == Lit::TRUE.var() {
            return Int::from(lit == Lit::TRUE).into();
        }
        if !lit.is_positive() {
            return Expr::from(Int::ONE).minus(&self.indicator(!lit));
        }
        assert!(self.engine.words().is_lasting(lit.var()), "a recycled literal must not be a key");
        if let Some(&known) = self.tables.indicators.get(&lit) {
            return known.into();
        }
        let variable = self.variable((Int::ZERO, Int::ONE), Label::Indicator(lit), || Definition::Indicator(lit));
        let is_zero = self.engine.half_space_lit(variable.side().at_most(Int::ZERO), false);
        self.engine.add_clause(&[lit, is_zero]);
        self.engine.add_clause(&[!lit, !is_zero]);
        self.tables.indicators.insert(lit, variable);
        variable.into()
    }
}
