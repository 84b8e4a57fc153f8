//! Values as terms, which is how z3py shows them.
//!
//! An array is a chain of stores over a constant array. Element 2 of a declared sort `U` is the constant `U!val!2`.

use acdlp_smt::smtlib::{ArrayValue, FloatOp, Int, Op, Sort, SortKind, TermId, Terms, Value};

use crate::store::{Images, Store, cone};

const ELEMENT_MARK: &str = "!val!";

impl Store {
    /// The term for `value`, which has `sort` here. A value that is defined by a term needs the store that it is `from`.
    pub fn value_term(&mut self, value: &Value, sort: Sort, from: Option<&Terms>) -> TermId {
        match (value, self.terms.sort_kind(sort)) {
            (Value::Int(number), _) => self.terms.integer(number),
            (Value::Abstract(number), SortKind::Declared(name)) => {
                let element = self.names.function(&mut self.terms, &format!("{name}{ELEMENT_MARK}{number}"), &[], sort);
                self.names.constant(element).expect("it has no arguments")
            }
            (Value::Array(array), SortKind::Array(index_sort, element_sort)) => {
                let default = self.value_term(array.default_element(), element_sort, from);
                let mut chain = self.terms.app(Op::ConstArray(sort), &[default]);
                for (index, element) in array.exceptions() {
                    let cell = [self.value_term(index, index_sort, from), self.value_term(element, element_sort, from)];
                    chain = self.terms.app(Op::Store, &[chain, cell[0], cell[1]]);
                }
                chain
            }
            (&Value::Defined(definition), _) => {
                self.copy_definition(from.expect("only a solver defines an array by a term"), definition)
            }
            _ => self.terms.literal(value.clone()).expect("the other values have literals"),
        }
    }

    /// The only constants in a solver's definition are elements of declared sorts, which it names like `@U_2`.
    fn copy_definition(&mut self, from: &Terms, definition: TermId) -> TermId {
        const NO_DATATYPES: &str = "a solver has no datatypes";
        let mut images = Images::new();
        for term in cone(from, &[definition]) {
            let Op::Var(constant) = from.op(term) else { continue };
            let number = from.function(constant).name.rsplit('_').next().and_then(|number| number.parse().ok());
            let element = Value::Abstract(number.expect("the name of an element ends in its number"));
            let sort = self.names.copy_sort(from, &mut self.terms, from.sort(term)).expect(NO_DATATYPES);
            images.insert(term, self.value_term(&element, sort, None));
        }
        self.names.copy(from, &mut self.terms, &mut images, definition).expect(NO_DATATYPES)
    }
}

/// The value that `term` spells, if it is no more than that.
pub fn spelt_value(terms: &Terms, term: TermId) -> Option<Value> {
    match (terms.op(term), terms.args(term)) {
        (Op::Const, _) => terms.as_value(term),
        (Op::Float(FloatOp::Mode(mode)), _) => Some(mode.into()),
        (Op::Float(_), _) => terms.as_float(term).map(Value::Float),
        (Op::UbvToInt, &[word]) => Some(Value::Int(terms.as_bit_vec(word)?.unsigned().clone())),
        (Op::IntSub, &[magnitude]) if terms.op(magnitude) == Op::UbvToInt => {
            Some(Value::Int(-spelt_value(terms, magnitude)?.as_int()?.clone()))
        }
        (Op::Var(constant), _) => {
            let SortKind::Declared(sort) = terms.sort_kind(terms.sort(term)) else { return None };
            let number = terms.function(constant).name.strip_prefix(&sort)?.strip_prefix(ELEMENT_MARK)?;
            number.parse().ok().filter(|parsed: &u32| parsed.to_string() == number).map(Value::Abstract)
        }
        (Op::Store | Op::ConstArray(_), _) => spelt_array(terms, term).map(Value::from),
        _ => None,
    }
}

/// The number that a bit-vector, integer or float literal stands for. For a float that is its bit pattern.
pub fn numeral(terms: &Terms, term: TermId) -> Option<Int> {
    if !matches!(terms.op(term), Op::Const | Op::UbvToInt | Op::IntSub | Op::Float(FloatOp::FromBits(_))) {
        return None;
    }
    match spelt_value(terms, term)? {
        Value::BitVec(word) => Some(word.unsigned().clone()),
        Value::Int(number) => Some(number),
        Value::Float(float) => Some(float.bits().unsigned().clone()),
        _ => None,
    }
}

/// Whether `term` is an element of a declared sort, such as `U!val!2`.
pub fn is_element(terms: &Terms, term: TermId) -> bool {
    matches!(terms.op(term), Op::Var(_)) && spelt_value(terms, term).is_some()
}

fn spelt_array(terms: &Terms, mut chain: TermId) -> Option<ArrayValue> {
    let mut cells = Vec::new();
    while let (Op::Store, &[below, index, element]) = (terms.op(chain), terms.args(chain)) {
        cells.push((spelt_value(terms, index)?, spelt_value(terms, element)?));
        chain = below;
    }
    let (Op::ConstArray(sort), &[default]) = (terms.op(chain), terms.args(chain)) else { return None };
    let mut array = ArrayValue::constant(terms.array_parts(sort)?.0, spelt_value(terms, default)?);
    cells.into_iter().rev().for_each(|(index, element)| array.store(terms, index, element));
    Some(array)
}

/// Whether the standard leaves the result of `op` at `args` open, so that it is a model's to choose.
pub fn is_unspecified(op: Op, args: &[&Value]) -> bool {
    match op {
        Op::Float(op) => op.is_unspecified(args),
        Op::IntDiv | Op::IntMod => args[1..].iter().any(|divisor| divisor.as_int().is_some_and(|n| n.is_zero())),
        _ => false,
    }
}

/// Whether that is so for some arguments.
pub fn may_be_unspecified(op: Op) -> bool {
    use FloatOp::*;
    matches!(op, Op::IntDiv | Op::IntMod | Op::Float(Min | Max | ToUbv(_) | ToSbv(_) | ToIeeeBv))
}
