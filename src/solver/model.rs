//! The values of the user's terms, rebuilt from the engine's model.

use acdlp_smtlib::{Op, TermId, TermMap, Terms, Value, apply_op};
use smallvec::SmallVec;

/// Where a model gets the meaning of declared symbols.
pub(super) trait Source {
    /// The term that an eliminated variable equals. Recipes form no cycle.
    fn recipe(&self, variable: TermId) -> Option<TermId>;

    /// The value of a variable that has no recipe, or of an application at `args`.
    fn symbol(&self, terms: &Terms, term: TermId, args: &[&Value]) -> Value;
}

/// Remembers every value, so that many questions cost one evaluation.
#[derive(Default)]
pub(super) struct Model {
    /// Into `values`: the table spans all terms, of which a model reads only some.
    slots: TermMap<u32>,
    values: Vec<Value>,
    stack: Vec<TermId>,
}

impl Model {
    pub(super) fn value(&mut self, terms: &Terms, source: &impl Source, term: TermId) -> &Value {
        self.stack.push(term);
        while let Some(&top) = self.stack.last() {
            if self.slots.contains(top) {
                self.stack.pop();
            } else if let Some(same) = self.same_as(terms, source, top) {
                match self.slots.get(same) {
                    Some(&slot) => *self.slots.slot(top) = Some(slot),
                    None => self.stack.push(same),
                }
            } else {
                let waiting = self.stack.len();
                let needed = if terms.op(top) == Op::Ite { &terms.args(top)[..1] } else { terms.args(top) };
                self.stack.extend(needed.iter().filter(|&&arg| !self.slots.contains(arg)));
                if self.stack.len() == waiting {
                    self.evaluate_head(terms, source, top);
                }
            }
        }
        self.known(term)
    }

    /// The recipe of a variable, or the branch that an `ite` is known to take.
    fn same_as(&self, terms: &Terms, source: &impl Source, term: TermId) -> Option<TermId> {
        match (terms.op(term), terms.args(term)) {
            (Op::Var(_), _) => source.recipe(term),
            (Op::Ite, &[condition, then, otherwise]) if self.slots.contains(condition) => {
                Some(if *self.known(condition) == Value::Bool(true) { then } else { otherwise })
            }
            _ => None,
        }
    }

    fn evaluate_head(&mut self, terms: &Terms, source: &impl Source, term: TermId) {
        let value = {
            let args: SmallVec<[&Value; 4]> = terms.args(term).iter().map(|&arg| self.known(arg)).collect();
            match terms.op(term) {
                Op::Const => terms.as_value(term).expect("a literal has a value"),
                Op::Var(_) | Op::Apply(_) => source.symbol(terms, term, &args),
                op => apply_op(terms, op, &args),
            }
        };
        self.slots.insert(term, self.values.len() as u32);
        self.values.push(value);
    }

    fn known(&self, term: TermId) -> &Value {
        &self.values[self.slots[term] as usize]
    }
}
