//! A solver's model, extended to every term.

use acdlp_smtlib::{BitVec, Evaluator, Int, Op, TermId, TermMap, Terms, Value};

/// The variables that a solver gave values to.
pub type Values = Vec<(TermId, Int)>;

pub struct Model<'a> {
    terms: &'a Terms,
    evaluator: Evaluator,
}

impl<'a> Model<'a> {
    /// A variable that `values` leaves out is zero.
    pub fn new(terms: &'a Terms, values: &Values) -> Self {
        let mut evaluator = Evaluator::default();
        for (variable, value) in values {
            evaluator.set(*variable, BitVec::new(terms.width(*variable), value.clone()).into());
        }
        Self { terms, evaluator }
    }

    /// Gives a value to a variable on which nothing evaluated so far depends.
    pub fn set(&mut self, variable: TermId, value: BitVec) {
        self.evaluator.set(variable, value.into());
    }

    fn value(&mut self, term: TermId) -> &Value {
        self.evaluator.evaluate(self.terms, term, &mut |terms: &Terms, free| Value::default_of(terms, terms.sort(free)))
    }

    pub fn holds(&mut self, condition: TermId) -> bool {
        self.value(condition).as_bool() == Some(true)
    }

    pub fn word(&mut self, term: TermId) -> BitVec {
        self.value(term).as_bit_vec().expect("the term is a word").clone()
    }

    /// The terms that the value of `root` depends on in this model: an `ite` uses only one of its branches.
    pub fn support(&mut self, root: TermId) -> TermMap<()> {
        let (mut seen, mut stack) = (TermMap::default(), vec![root]);
        while let Some(term) = stack.pop() {
            match (seen.insert(term, ()), self.terms.op(term), self.terms.args(term)) {
                (Some(()), ..) => {}
                (_, Op::Ite, &[condition, a, b]) => {
                    stack.extend([condition, if self.holds(condition) { a } else { b }])
                }
                (_, _, operands) => stack.extend(operands),
            }
        }
        seen
    }
}
