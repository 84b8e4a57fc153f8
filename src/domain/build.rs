//! Adds variables, rows, atoms and transformers to the domain. None of them is ever taken out, except learnt atoms.

use acdlp_smtlib::Int;

use super::atoms::Holder;
use super::bounds::Summands;
use super::row::summand;
use super::template::normalize;
use super::transformer::{Linear, Transformer};
use super::{
    Channel, Expr, Form, HalfSpace, Join, Operand, Product, Purpose, Role, Row, RowState, TransformerId, Words,
};
use crate::trail::{Lit, Reason, Trail, Var};

/// The ticks of adding a transformer, apart from its first application.
const TRANSFORMER_TICKS: u64 = 20;

impl Words {
    /// An integer variable with these root bounds.
    pub(crate) fn new_variable(&mut self, (lower, upper): (Int, Int), role: Role) -> Row {
        let variable = self.template.add_variable(role);
        let nearest_zero = Int::ZERO.max(lower.clone()).min(upper.clone());
        self.cover_row((lower, upper), Some(nearest_zero));
        variable
    }

    /// An expression over its row, if that exists.
    pub(crate) fn known_operand(&self, expr: &Expr) -> Option<Operand> {
        let mut form = expr.form.clone();
        let factor = normalize(&mut form);
        Some(Operand::new(self.template.find(&form)?, &factor, expr.constant.clone()))
    }

    /// An expression over its row, which is made if need be. Variables from `first_result` on count as its results.
    pub(crate) fn operand(&mut self, expr: &Expr, first_result: Option<Row>) -> Operand {
        let mut form = expr.form.clone();
        let factor = normalize(&mut form);
        let row = self.template.find(&form).unwrap_or_else(|| self.add_form(form, first_result));
        Operand::new(row, &factor, expr.constant.clone())
    }

    /// The lasting literal for a half-space. Call it at the root.
    pub(crate) fn atom(&mut self, trail: &mut Trail, half_space: HalfSpace) -> Lit {
        assert_eq!(trail.level(), 0, "only root bounds may turn an atom into a constant");
        if self.bounds.entails(&half_space) {
            Lit::TRUE
        } else if self.bounds.entails(&half_space.complement()) {
            Lit::FALSE
        } else {
            self.atoms.lit(trail, &self.bounds, &half_space, Holder::Formula)
        }
    }

    /// The literal for a half-space of a learnt clause. It is assigned if the bounds entail it.
    pub(crate) fn learnt_atom(&mut self, trail: &mut Trail, half_space: HalfSpace) -> Lit {
        self.atoms.lit(trail, &self.bounds, &half_space, Holder::LearntClause)
    }

    /// States a half-space for good, without an atom. It is false if the bounds rule it out. Call it at the root.
    pub(crate) fn assert(&mut self, trail: &mut Trail, half_space: HalfSpace) -> bool {
        assert_eq!(trail.level(), 0, "a backjump would take the half-space back");
        let is_consistent = !self.bounds.entails(&half_space.complement());
        if self.bounds.leaves_open(&half_space) {
            self.push_bound(trail, half_space, None, Reason::Decision);
        }
        is_consistent
    }

    /// Records a literal that says that a value wraps around.
    pub(crate) fn add_wrap(&mut self, lit: Lit) {
        assert!(self.is_lasting(lit.var()));
        self.wraps.push(lit);
    }

    pub(crate) fn add_product(&mut self, product: Product, purpose: Purpose) {
        let id = self.add_transformer(Transformer::Product(Box::new(product)));
        self.products.push((id, purpose));
    }

    pub(crate) fn add_join(&mut self, join: Join) {
        assert!(self.is_lasting(join.condition.var()));
        self.add_transformer(Transformer::Join(Box::new(join)));
    }

    pub(crate) fn add_channel(&mut self, channel: Channel) {
        let id = self.next_transformer();
        channel.bits.iter().for_each(|bit| self.watch_bit(bit.var(), id));
        self.add_transformer(Transformer::Channel(Box::new(channel)));
    }

    pub(super) fn watch_bit(&mut self, var: Var, watcher: TransformerId) {
        assert!(self.is_lasting(var));
        if self.bit_watchers.len() <= var.index() {
            self.bit_watchers.resize_with(var.index() + 1, Vec::new);
        }
        self.bit_watchers[var.index()].push(watcher);
    }

    pub(super) fn next_transformer(&self) -> TransformerId {
        TransformerId(self.transformers.len() as u32)
    }

    pub(super) fn add_transformer(&mut self, transformer: Transformer) -> TransformerId {
        let id = self.next_transformer();
        for row in transformer.rows().into_iter().filter(|&row| row != Row::ZERO) {
            let state = &mut self.rows[row.index()];
            state.watchers.push(id);
            state.has_nonlinear_reader |= !matches!(transformer, Transformer::Linear(_));
        }
        self.ticks += TRANSFORMER_TICKS + transformer.cost();
        self.transformers.push(transformer);
        self.worklist.add(id);
        id
    }

    /// A new row for a normalised form, with the equation that defines it. Conflicts add rows too, above the root, so
    /// it starts from the root bounds of its variables.
    pub(super) fn add_form(&mut self, form: Form, first_result: Option<Row>) -> Row {
        let range = self.bounds.root_range_of_form(&form);
        // The equation lists its results first: the row itself, and then the latest variables.
        let is_result = |variable: Row| first_result.is_some_and(|first| variable >= first);
        let results = 1 + form.iter().filter(|(variable, _)| is_result(*variable)).count();
        let mut summands: Summands = form.iter().rev().map(|(variable, factor)| summand(*variable, factor)).collect();
        let row = self.template.add_form(form);
        summands.insert(0, (!row.side(), Int::ONE));

        self.cover_row(range, None);
        self.note_first_bounds(row, &summands);
        let definition = self.add_transformer(Transformer::Linear(Linear { summands, results: Some(results) }));
        self.rows[row.index()].definition = Some(definition);
        self.close_triangles(row);
        row
    }

    /// Extends each table by row to the template's latest row. A variable has a `start`: its first value in the simplex.
    pub(super) fn cover_row(&mut self, (lower, upper): (Int, Int), start: Option<Int>) {
        assert!(lower <= upper, "a row has a value");
        self.closure.add_row(start);
        self.bounds.add_row(lower, upper);
        self.atoms.add_row();
        self.relations.add_row();
        self.rows.push(RowState::default());
        assert_eq!(self.rows.len(), self.template.len());
    }
}
