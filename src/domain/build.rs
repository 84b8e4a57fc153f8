//! Adds variables, rows, atoms and transformers to the domain.

use acdlp_smtlib::Int;

use super::bounds::Summands;
use super::row::{Side, summand};
use super::template::normalize;
use super::transformer::{Linear, Transformer};
use super::{Channel, Expr, Form, HalfSpace, Join, Operand, Product, Role, Row, RowState, TransformerId, Words};
use crate::trail::{Lit, Reason, Trail};

impl Words {
    pub(crate) fn is_relational(&self) -> bool {
        self.template.is_relational()
    }

    /// An integer variable.
    pub(crate) fn new_variable(&mut self, (lower, upper): (Int, Int), role: Role) -> Row {
        let row = self.template.add_variable(role);
        self.cover_row(lower, upper, true);
        row
    }

    /// The least and greatest values that the bounds allow an expression.
    pub(crate) fn range(&self, expr: &Expr) -> (Int, Int) {
        let (lower, upper) = self.range_of_form(&expr.form, |side| self.bounds.upper(side));
        let (lower, upper) = (lower + &expr.constant, upper + &expr.constant);
        match (expr.form.len() > 1).then(|| self.known_operand(expr)).flatten() {
            Some(operand) => {
                let own = self.bounds.range(&operand);
                (lower.max(own.0), upper.min(own.1))
            }
            None => (lower, upper),
        }
    }

    /// The range of an expression whatever has been decided.
    pub(crate) fn root_range(&self, expr: &Expr) -> (Int, Int) {
        let (lower, upper) = self.range_of_form(&expr.form, |side| self.bounds.root(side));
        (lower + &expr.constant, upper + &expr.constant)
    }

    /// An expression over a row that exists.
    pub(crate) fn known_operand(&self, expr: &Expr) -> Option<Operand> {
        let mut form = expr.form.clone();
        let factor = normalize(&mut form);
        Some(operand_over(self.template.find(&form)?, factor, expr))
    }

    /// An expression over its row, which is made if need be. Variables from `first_result` on count as its results.
    pub(crate) fn operand(&mut self, expr: &Expr, first_result: Option<Row>) -> Operand {
        let mut form = expr.form.clone();
        let factor = normalize(&mut form);
        let row = self.template.find(&form).unwrap_or_else(|| self.add_form(form, first_result));
        operand_over(row, factor, expr)
    }

    /// The literal for a half-space. Call it at the root.
    pub(crate) fn atom(&mut self, trail: &mut Trail, half_space: HalfSpace) -> Lit {
        if self.bounds.entails(&half_space) {
            Lit::TRUE
        } else if self.bounds.entails(&half_space.complement()) {
            Lit::FALSE
        } else {
            self.atoms.lit(trail, &self.bounds, &half_space, false)
        }
    }

    /// The literal for a half-space of a learnt clause. It is assigned if the bounds entail it.
    pub(crate) fn learnt_atom(&mut self, trail: &mut Trail, half_space: HalfSpace) -> Lit {
        self.atoms.lit(trail, &self.bounds, &half_space, true)
    }

    /// States a half-space for good, without an atom. It is false if the bounds rule it out. Call it at the root.
    pub(crate) fn assert(&mut self, trail: &mut Trail, half_space: HalfSpace) -> bool {
        let consistent = !self.bounds.entails(&half_space.complement());
        if consistent && !self.bounds.entails(&half_space) {
            self.push_bound(trail, half_space, None, Reason::Decision);
        }
        consistent
    }

    pub(crate) fn add_wrap(&mut self, lit: Lit) {
        self.wraps.push(lit);
    }

    /// A product that defines its result, or else one that follows from the others.
    pub(crate) fn add_product(&mut self, product: Product, defining: bool) {
        let id = self.add_transformer(Transformer::Product(Box::new(product)));
        self.closure.products.push((id, defining));
    }

    pub(crate) fn add_join(&mut self, join: Join) {
        self.add_transformer(Transformer::Join(Box::new(join)));
    }

    pub(crate) fn add_channel(&mut self, channel: Channel) {
        let id = TransformerId(self.transformers.len() as u32);
        for bit in &channel.bits {
            if self.bit_watchers.len() <= bit.var().index() {
                self.bit_watchers.resize_with(bit.var().index() + 1, Vec::new);
            }
            self.bit_watchers[bit.var().index()].push(id);
        }
        self.add_transformer(Transformer::Channel(Box::new(channel)));
    }

    pub(super) fn add_transformer(&mut self, transformer: Transformer) -> TransformerId {
        let id = TransformerId(self.transformers.len() as u32);
        for row in transformer.rows().into_iter().filter(|&row| row != Row::ZERO) {
            let state = &mut self.rows[row.index()];
            state.watchers.push(id);
            state.observed |= !matches!(transformer, Transformer::Linear(_));
        }
        self.ticks += 20 + transformer.cost();
        self.transformers.push(transformer);
        self.listed.push(false);
        self.enlist(id);
        id
    }

    pub(super) fn add_form(&mut self, form: Form, first_result: Option<Row>) -> Row {
        let (lower, upper) = self.range_of_form(&form, |side| self.bounds.root(side));
        let mut summands: Summands = form.iter().rev().map(|(variable, factor)| summand(*variable, factor)).collect();
        let results = 1 + first_result.map_or(0, |first| form.iter().filter(|term| term.0 >= first).count());
        let row = self.template.add_form(form);
        self.cover_row(lower, upper, false);
        summands.insert(0, (!row.side(), Int::ONE));
        let definition = self.add_transformer(Transformer::Linear(Linear { summands, results: Some(results) }));
        self.rows[row.index()].definition = Some(definition);
        self.close_triangles(row);
        row
    }

    pub(super) fn cover_row(&mut self, lower: Int, upper: Int, is_variable: bool) {
        self.closure.add_row(is_variable.then(|| Int::ZERO.max(lower.clone()).min(upper.clone())));
        self.bounds.add_row(lower, upper);
        self.atoms.add_row();
        self.rows.push(RowState::default());
    }

    pub(super) fn range_of_form<'a>(&self, form: &Form, upper: impl Fn(Side) -> &'a Int) -> (Int, Int) {
        form.iter().fold((Int::ZERO, Int::ZERO), |(least, greatest), (variable, coefficient)| {
            let (side, size) = summand(*variable, coefficient);
            (least - &size * upper(!side), greatest + &size * upper(side))
        })
    }
}

fn operand_over(row: Row, factor: Int, expr: &Expr) -> Operand {
    let (side, factor) = summand(row, &factor);
    Operand { side, factor, offset: expr.constant.clone() }
}
