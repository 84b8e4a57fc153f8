//! The arrays, functions and elements of declared sorts in a model.

use std::collections::BTreeMap;

use acdlp_smtlib::{FunId, Op, TermId, Terms, Value};
use hashbrown::HashMap;

/// Whatever it leaves out has the default value of its sort.
#[derive(Default)]
pub(crate) struct TheoryModel {
    variables: HashMap<TermId, Value>,
    functions: HashMap<FunId, BTreeMap<Vec<Value>, Value>>,
    /// No element of a declared sort has this number or a greater one, unless it is the default.
    pub(super) elements_used: u32,
}

impl TheoryModel {
    pub(super) fn set_variable(&mut self, variable: TermId, value: Value) {
        self.variables.insert(variable, value);
    }

    pub(super) fn set_result(&mut self, function: FunId, args: Vec<Value>, result: Value) {
        self.functions.entry(function).or_default().insert(args, result);
    }

    /// The value of a variable, or of an application at `args`.
    pub(crate) fn value(&self, terms: &Terms, symbol: TermId, args: &[&Value]) -> Value {
        let value = match terms.op(symbol) {
            Op::Apply(function) => {
                let args: Vec<Value> = args.iter().copied().cloned().collect();
                self.functions.get(&function).and_then(|table| table.get(&args))
            }
            _ => self.variables.get(&symbol),
        };
        value.cloned().unwrap_or_else(|| Value::default_of(terms, terms.sort(symbol)))
    }

    /// A function's arguments and results, in order.
    pub(crate) fn table(&self, function: FunId) -> Vec<(Vec<Value>, Value)> {
        self.functions.get(&function).cloned().into_iter().flatten().collect()
    }
}
