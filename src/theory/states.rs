//! Makes plain variables of the fields of a state.
//!
//! Hardware model checkers declare a sort of states, a constant of it for each step, and a function from it for each
//! register. While a constant `s` is used for nothing else, it can differ from all others, and `f(s)` is as free as a
//! variable, which the simplifier can eliminate. Any other use of `s` ties those variables back to the applications.

use acdlp_smtlib::{FunId, Op, TermId, TermMap, Terms, Value};
use hashbrown::HashMap;

use super::model::TheoryModel;
use crate::valuation::Meaning;

struct State {
    constant: TermId,
    /// Whether it is used only as the one argument of functions.
    is_apart: bool,
    /// Each application, and the variable for it.
    fields: Vec<[TermId; 2]>,
}

/// The constants of declared sorts, and the variables that stand for functions of them.
#[derive(Default)]
pub(crate) struct States {
    images: TermMap<TermId>,
    states: Vec<State>,
    positions: HashMap<TermId, usize>,
    fields: HashMap<(FunId, usize), TermId>,
    links: Vec<TermId>,
}

impl States {
    /// `formula` with variables for fields. Together with [`States::links`], it says the same.
    pub(crate) fn translate(&mut self, terms: &mut Terms, formula: TermId) -> TermId {
        if !terms.has_declared_sorts() {
            return formula;
        }
        let images = &mut self.images;
        for term in terms.post_order(&[formula], |term| !images.contains(term) && images.insert(term, term).is_none()) {
            let args: Vec<TermId> = terms.args(term).iter().map(|&arg| self.images[arg]).collect();
            let image = match (terms.op(term), &args[..]) {
                (_, []) => term,
                (Op::Apply(function), &[state]) if is_state(terms, state) => self.field(terms, function, state),
                (op, _) => {
                    for &arg in &args {
                        if is_state(terms, arg) {
                            self.tie(terms, arg);
                        }
                    }
                    terms.app(op, &args)
                }
            };
            self.images.insert(term, image);
        }
        self.images[formula]
    }

    /// The equations `variable = f(s)` that must be asserted. The list only grows.
    pub(crate) fn links(&self) -> &[TermId] {
        &self.links
    }

    /// The meaning of a constant that is apart, or of a function at one.
    pub(crate) fn meaning(
        &self,
        terms: &Terms,
        model: &TheoryModel,
        symbol: TermId,
        args: &[&Value],
    ) -> Option<Meaning> {
        match (terms.op(symbol), args) {
            (Op::Apply(function), &[&Value::Abstract(element)]) => {
                let position = element.checked_sub(first_element(model))? as usize;
                self.fields.get(&(function, position)).copied().map(Meaning::SameAs)
            }
            _ => {
                let position = self.positions.get(&symbol).filter(|&&position| self.states[position].is_apart)?;
                Some(Meaning::Value(Value::Abstract(first_element(model) + *position as u32)))
            }
        }
    }

    /// The constants that are apart and that `function` is applied to, each beside the variable for the result.
    pub(crate) fn applications(&self, function: FunId) -> impl Iterator<Item = (TermId, TermId)> {
        let apart = self.states.iter().enumerate().filter(|(_, state)| state.is_apart);
        apart.filter_map(move |(position, state)| Some((state.constant, *self.fields.get(&(function, position))?)))
    }

    fn field(&mut self, terms: &mut Terms, function: FunId, constant: TermId) -> TermId {
        let position = self.position(constant);
        let application = terms.app(Op::Apply(function), &[constant]);
        if !self.states[position].is_apart {
            return application;
        }
        let name = |function| &terms.function(function).name;
        let Op::Var(state) = terms.op(constant) else { return application };
        let name = format!("{}({})", name(function), name(state));
        let variable = terms.declare_const(&name, terms.sort(application));
        self.fields.insert((function, position), variable);
        self.states[position].fields.push([application, variable]);
        variable
    }

    /// Links the fields of `constant`, and those of its fields that are states in their turn.
    fn tie(&mut self, terms: &mut Terms, constant: TermId) {
        let mut stack = vec![constant];
        while let Some(constant) = stack.pop() {
            let position = self.position(constant);
            self.states[position].is_apart = false;
            for field in std::mem::take(&mut self.states[position].fields) {
                self.links.push(terms.app(Op::Eq, &field));
                stack.extend(Some(field[1]).filter(|&variable| is_state(terms, variable)));
            }
        }
    }

    fn position(&mut self, constant: TermId) -> usize {
        *self.positions.entry(constant).or_insert_with(|| {
            self.states.push(State { constant, is_apart: true, fields: Vec::new() });
            self.states.len() - 1
        })
    }
}

fn is_state(terms: &Terms, term: TermId) -> bool {
    let sort = terms.sort(term);
    matches!(terms.op(term), Op::Var(_)) && !sort.is_scalar() && terms.array_parts(sort).is_none()
}

/// The number of the first state that is apart: above the model's own elements and the default one.
fn first_element(model: &TheoryModel) -> u32 {
    model.elements_used.max(1)
}
