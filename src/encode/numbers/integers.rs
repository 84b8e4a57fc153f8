//! Integer building blocks over the word-level domain: named sums, division by a constant, and atoms.

use acdlp_smtlib::{Int, TermId};
use hashbrown::HashMap;

use crate::domain::{Expr, Form, HalfSpace, Operand, Role, Row};
use crate::engine::Engine;
use crate::trail::Lit;

/// A quotient whose range has this few bits is decided like a carry.
const CARRY_BITS: u32 = 2;
/// Sums are compared in open form up to this length.
const MAX_OPENED_VARIABLES: usize = 8;

/// What a variable of the domain stands for.
#[derive(Clone, Debug)]
pub(crate) enum Label {
    Value(TermId),
    /// How often the term's value wraps around.
    Carry(TermId),
    /// Another part of the term's encoding, such as its quotient.
    Part(&'static str, TermId),
    Sum(Form),
    Product(Row, Row),
    /// 1 where the literal holds, else 0.
    Indicator(Lit),
}

/// What has been built, so that nothing is built twice.
#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) labels: HashMap<Row, Label>,
    sums: HashMap<Form, Row>,
    /// By dividend, divisor and least remainder.
    divisions: HashMap<(Expr, Int, Int), (Expr, Expr)>,
    indicators: HashMap<Lit, Row>,
    pub(super) products: HashMap<(Row, Row), Row>,
    /// By factor: the other factor and the product.
    pub(super) multiples: HashMap<Row, Vec<(Row, Row)>>,
    /// By dividend, divisor, and the value of all ones, which is the quotient by 0.
    pub(super) quotients: HashMap<(Expr, Expr, Int), (Expr, Expr)>,
}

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
    pub(super) fn range(&self, expr: &Expr) -> (Int, Int) {
        self.engine.words().range(expr)
    }

    pub(super) fn variable(&mut self, range: (Int, Int), label: Label) -> Row {
        let role = match label {
            Label::Value(_) => Role::Word,
            Label::Carry(_) => Role::Carry,
            _ => Role::Auxiliary,
        };
        let row = self.engine.words_mut().new_variable(range, role);
        self.tables.labels.insert(row, label);
        row
    }

    pub(super) fn operand(&mut self, expr: &Expr) -> Operand {
        self.engine.words_mut().operand(expr, None)
    }

    /// The atom `expr <= 0`, which the search must decide.
    pub(super) fn at_most_zero(&mut self, expr: &Expr) -> Lit {
        let half_space = self.operand(expr).at_most(&Int::ZERO);
        self.engine.half_space_lit(half_space, true)
    }

    /// The atom `expr >= 0`.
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
        let row = self.tables.sums.get(&expr.form).copied().unwrap_or_else(|| {
            let sum = Expr { form: expr.form.clone(), constant: Int::ZERO };
            let row = self.variable(self.range(&sum), Label::Sum(expr.form.clone()));
            self.define(&sum.minus(&row.into()), row);
            self.tables.sums.insert(sum.form, row);
            row
        });
        Expr::from(row).shifted(&expr.constant)
    }

    /// `a - b`, with named sums opened where that cancels variables.
    pub(super) fn difference(&self, a: &Expr, b: &Expr) -> Expr {
        let opened = |expr: &Expr| match &expr.form[..] {
            [(row, factor)] => match self.tables.labels.get(row) {
                Some(Label::Sum(form)) => Some(
                    Expr::from(expr.constant.clone())
                        .plus_scaled(factor, &Expr { form: form.clone(), constant: Int::ZERO }),
                ),
                _ => None,
            },
            _ => None,
        };
        let (open_a, open_b) = (opened(a), opened(b));
        let rights = || std::iter::once(b).chain(&open_b);
        let differences =
            std::iter::once(a).chain(&open_a).flat_map(|left| rights().map(move |right| left.minus(right)));
        differences.min_by_key(|difference| difference.form.len()).expect("at least the plain difference")
    }

    /// `expr` over the variables inside its named sums, as far as it stays short.
    fn opened(&self, expr: &Expr) -> Expr {
        let mut opened = expr.clone();
        for _ in 0..MAX_OPENED_VARIABLES {
            let sum = |(row, factor): &(Row, Int)| match self.tables.labels.get(row) {
                Some(Label::Sum(form)) => {
                    Some((*row, factor.clone(), Expr { form: form.clone(), constant: Int::ZERO }))
                }
                _ => None,
            };
            let Some((row, factor, sum)) = opened.form.iter().rev().find_map(sum) else { break };
            if opened.form.len() + sum.form.len() > MAX_OPENED_VARIABLES {
                break;
            }
            opened = opened.plus_scaled(&factor, &sum.minus(&row.into()));
        }
        opened
    }

    pub(super) fn indicator(&mut self, lit: Lit) -> Expr {
        if lit.var() == Lit::TRUE.var() {
            return Int::from(lit == Lit::TRUE).into();
        }
        if !lit.is_positive() {
            return Expr::from(Int::ONE).minus(&self.indicator(!lit));
        }
        if let Some(&row) = self.tables.indicators.get(&lit) {
            return row.into();
        }
        let row = self.variable((Int::ZERO, Int::ONE), Label::Indicator(lit));
        let is_zero = self.engine.half_space_lit(row.side().at_most(Int::ZERO), false);
        self.engine.add_clause(&[lit, is_zero]);
        self.engine.add_clause(&[!lit, !is_zero]);
        self.tables.indicators.insert(lit, row);
        row.into()
    }

    /// The value of the word of `width` bits that is congruent to `expr`: `expr - 2^width * carry`.
    pub(super) fn wrap(&mut self, expr: &Expr, width: u32, signed: bool) -> Expr {
        let labels = [Label::Carry(self.term), Label::Value(self.term)];
        self.divide(expr, Int::pow2(width), least(width, signed), labels).1
    }

    /// The quotient and remainder of `expr` by a positive constant, rounding down.
    pub(super) fn divide_down(&mut self, expr: &Expr, divisor: Int) -> (Expr, Expr) {
        self.divide(expr, divisor, Int::ZERO, ["quotient", "remainder"].map(|part| Label::Part(part, self.term)))
    }

    /// The `q` and `r` with `expr = divisor * q + r` and `least <= r < least + divisor`.
    fn divide(&mut self, expr: &Expr, divisor: Int, least: Int, labels: [Label; 2]) -> (Expr, Expr) {
        let (lower, upper) = self.range(expr);
        let [fewest, most] = [lower, upper].map(|bound| (bound - &least).div_floor(&divisor));
        if fewest == most {
            return (fewest.clone().into(), expr.shifted(&-(fewest * divisor)));
        }
        let (multiples, rest): (Form, Form) =
            expr.form.iter().cloned().partition(|term| term.1.mod_floor(&divisor).is_zero());
        if !multiples.is_empty() {
            let form = multiples.into_iter().map(|(row, factor)| (row, factor.div_floor(&divisor))).collect();
            let (quotient, remainder) =
                self.divide(&Expr { form: rest, constant: expr.constant.clone() }, divisor, least, labels);
            return (quotient.plus(&Expr { form, constant: Int::ZERO }), remainder);
        }
        // Spellings of one sum, and sums that differ by a multiple of the divisor, share their variables.
        let mut canonical = self.opened(expr);
        let extra = canonical.constant.div_floor(&divisor);
        canonical.constant -= &extra * &divisor;
        let key = (canonical, divisor.clone(), least.clone());
        if let Some((quotient, remainder)) = self.tables.divisions.get(&key) {
            return (quotient.shifted(&extra), remainder.clone());
        }
        let [quotient_label, remainder_label] = labels;
        let is_carry = matches!(remainder_label, Label::Value(..)) || (&most - &fewest).bit_length() <= CARRY_BITS;
        let quotient = self.variable((fewest, most), quotient_label);
        let remainder = self.variable((least.clone(), least + &divisor - 1), remainder_label);
        self.define(&expr.plus_scaled(&-divisor, &quotient.into()).minus(&remainder.into()), quotient);
        for side in [quotient.side(), !quotient.side()].into_iter().filter(|_| is_carry) {
            let wraps = self.engine.half_space_lit(side.at_most(Int::from(-1)), true);
            self.engine.words_mut().add_wrap(wraps);
        }
        self.tables.divisions.insert(key, (Expr::from(quotient).shifted(&-extra), remainder.into()));
        (quotient.into(), remainder.into())
    }
}
