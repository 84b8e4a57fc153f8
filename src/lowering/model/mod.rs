//! Evaluates terms as they were written, in a model of their lowered forms.
//!
//! A binder is first *grounded*: each closed term in it is replaced by its value, which leaves a term with no declared
//! symbol. A grounded `lambda` is itself the array's value. A grounded quantifier is a question for a second solver:
//! with `y = 3`, `forall x. x <= y` holds unless `p > 3` has a model.

mod arrays;
mod binders;
mod symbols;

use std::collections::BTreeMap;
use std::sync::Arc;

use acdlp_smtlib::{FunId, Op, Sort, TermId, TermMap, Terms, Value, apply_op};
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::ground::in_pairs;
use super::integers::MAX_INTEGER_BITS;
use super::{Limited, Lowering};
use crate::limits::{Limits, UnknownReason};
use crate::valuation::Meaning;

/// Evaluation recurses once for each quantifier or array inside another, and this keeps the stack small.
const MAX_NESTING: u32 = 64;

/// A function's results by its arguments. Elsewhere it has the default value of its range.
pub(crate) type Table = BTreeMap<Vec<Value>, Value>;

/// What a [`Model`] needs from the solver.
pub(crate) trait Below {
    /// The lowered term that a constant of the lowered terms equals, if it has no value of its own.
    fn definition(&self, constant: TermId) -> Option<TermId>;

    /// The value of a constant of the lowered terms.
    fn constant(&mut self, terms: &Terms, constant: TermId) -> Limited<Value>;

    /// The table of a function of the lowered terms.
    fn table(&mut self, terms: &Terms, function: FunId) -> Table;

    /// Values of `constants` with which `formula` holds, if there are any. The assertions play no part.
    fn satisfy(&mut self, terms: &mut Terms, formula: TermId, constants: &[TermId]) -> Limited<Option<Vec<Value>>>;
}

/// What has been computed from one model. It must go with that model.
#[derive(Default)]
pub(crate) struct Values {
    /// Into `values`.
    slots: TermMap<u32>,
    values: Vec<Value>,
    tables: HashMap<FunId, Arc<Table>>,
    /// For each quantifier that was searched, the values at which its body decides it, if there are any.
    deciding_points: HashMap<TermId, Option<Vec<Value>>>,
    /// The constants that spell elements of declared sorts.
    elements: BTreeMap<Sort, BTreeMap<u32, TermId>>,
    /// The cells of each [`Value::Defined`] that has been listed, or nothing where they are too many.
    listings: HashMap<TermId, Option<Value>>,
}

/// A model at work.
pub(crate) struct Model<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) lowering: &'a mut Lowering,
    known: &'a mut Values,
    below: &'a mut dyn Below,
    pub(super) limits: &'a Limits,
    nesting: u32,
}

impl<'a> Model<'a> {
    pub(crate) fn new(
        terms: &'a mut Terms,
        lowering: &'a mut Lowering,
        known: &'a mut Values,
        below: &'a mut dyn Below,
        limits: &'a Limits,
    ) -> Model<'a> {
        Model { terms, lowering, known, below, limits, nesting: 0 }
    }

    pub(crate) fn holds(&mut self, formula: TermId) -> Limited<bool> {
        Ok(self.value(formula)? == Value::Bool(true))
    }

    /// The value of a closed term, with the cells of its arrays listed wherever they are few enough.
    pub(crate) fn listed_value(&mut self, term: TermId) -> Limited<Value> {
        let value = self.value(term)?;
        self.listed(value)
    }

    /// The value of a closed term.
    pub(crate) fn value(&mut self, root: TermId) -> Limited<Value> {
        if self.nesting == MAX_NESTING {
            return Err(UnknownReason::Instances);
        }
        self.nesting += 1;
        let evaluated = self.evaluate(root);
        self.nesting -= 1;
        evaluated.map(|()| self.known(root).clone())
    }

    fn evaluate(&mut self, root: TermId) -> Limited<()> {
        // Each term, with the one whose value it waits for.
        let mut stack: Vec<(TermId, Option<TermId>)> = vec![(root, None)];
        while let Some(&(term, same_as)) = stack.last() {
            if let Some(other) = same_as {
                self.known.slots.insert(term, self.known.slots[other]);
            }
            if self.known.slots.contains(term) {
                stack.pop();
                continue;
            }
            let (waiting, args) = (stack.len(), self.terms.args(term));
            let needed = match self.terms.op(term) {
                Op::Ite => &args[..1],
                op if op.is_binder() => &self.lowering.variables.closed_parts(self.terms, args[1]),
                _ => args,
            };
            stack.extend(needed.iter().filter(|&&arg| !self.known.slots.contains(arg)).map(|&arg| (arg, None)));
            if stack.len() > waiting {
                continue;
            }
            self.limits.check_step(self.known.values.len() as u64, self.terms, term)?;
            match self.meaning(term)? {
                Meaning::Value(value) => self.set(term, value),
                Meaning::SameAs(other) => {
                    stack.pop();
                    stack.extend([(term, Some(other)), (other, None)]);
                }
            }
        }
        Ok(())
    }

    /// What a term comes to, once the terms that it needs have values.
    fn meaning(&mut self, term: TermId) -> Limited<Meaning> {
        let op = self.terms.op(term);
        let args: SmallVec<[TermId; 4]> = self.terms.args(term).into();
        let value = match op {
            Op::Const => self.terms.as_value(term).expect("a literal has a value"),
            Op::Bound(_) => return Err(UnknownReason::Unsupported),
            Op::Var(_) => return self.constant(term),
            Op::Apply(function) => self.application(function, &args)?,
            Op::Ite => return Ok(Meaning::SameAs(args[if *self.known(args[0]) == Value::Bool(true) { 1 } else { 2 }])),
            Op::Lambda => Value::Defined(self.grounded(term)?),
            Op::Forall => self.deciding_point(term)?.is_none().into(),
            Op::Exists => self.deciding_point(term)?.is_some().into(),
            Op::Construct(_) | Op::Field(..) => self.apply(op, &args),
            Op::Float(op)
                if op.is_unspecified(&args.iter().map(|&arg| self.known(arg)).collect::<SmallVec<[_; 4]>>()) =>
            {
                return Ok(Meaning::SameAs(self.lowering.ground.unspecified.chosen(self.terms, op, &args)));
            }
            _ if args.iter().any(|&arg| has_defined(self.known(arg))) => match (op, &args[..]) {
                (Op::Eq, &[a, b]) => {
                    let [a_value, b_value] = [a, b].map(|side| self.known(side).clone());
                    self.are_equal(&a_value, &b_value, self.terms.sort(a))?.into()
                }
                (Op::Eq | Op::Distinct, _) => return in_pairs(self.terms, op, &args, self.limits).map(Meaning::SameAs),
                _ => return self.on_defined_array(op, &args),
            },
            Op::IntMul if self.total_bits(&args) > MAX_INTEGER_BITS.into() => return Err(UnknownReason::Memout),
            _ => self.apply(op, &args),
        };
        Ok(Meaning::Value(value))
    }

    fn apply(&self, op: Op, args: &[TermId]) -> Value {
        let values: SmallVec<[&Value; 4]> = args.iter().map(|&arg| self.known(arg)).collect();
        apply_op(self.terms, op, &values)
    }

    fn total_bits(&self, integers: &[TermId]) -> u64 {
        integers.iter().filter_map(|&term| self.known(term).as_int()).map(|value| u64::from(value.bit_length())).sum()
    }

    fn known(&self, term: TermId) -> &Value {
        &self.known.values[self.known.slots[term] as usize]
    }

    fn set(&mut self, term: TermId, value: Value) {
        self.known.slots.insert(term, self.known.values.len() as u32);
        self.known.values.push(value);
    }

    /// A term for `value` whose only symbols spell elements of declared sorts. The recursion is on the sort.
    pub(super) fn spell(&mut self, value: &Value, sort: Sort) -> Limited<TermId> {
        let term = match value {
            &Value::Defined(term) => term,
            Value::Int(value) if value.bit_length() > MAX_INTEGER_BITS => return Err(UnknownReason::Memout),
            Value::Int(value) => self.terms.integer(value),
            &Value::Abstract(number) => {
                let element = self.known.elements.entry(sort).or_default().entry(number);
                *element.or_insert_with(|| {
                    self.terms.declare_const(&format!("@{}_{number}", self.terms.sort_name(sort)), sort)
                })
            }
            Value::Record(fields) => {
                let record = self.terms.record(sort).expect("a record sort").clone();
                let fields = fields.iter().zip(record.field_sorts()).map(|(field, sort)| self.spell(field, sort));
                let fields = fields.collect::<Limited<Vec<TermId>>>()?;
                self.terms.app(Op::Construct(sort), &fields)
            }
            Value::Array(array) => {
                self.limits.check()?;
                let (index_sort, element_sort) = self.terms.array_parts(sort).expect("an array sort");
                let default = self.spell(array.default_element(), element_sort)?;
                let mut spelt = self.terms.app(Op::ConstArray(sort), &[default]);
                for (index, element) in array.exceptions() {
                    let write = [spelt, self.spell(index, index_sort)?, self.spell(element, element_sort)?];
                    spelt = self.terms.app(Op::Store, &write);
                }
                spelt
            }
            _ => return Ok(self.terms.literal(value.clone()).expect("the other values are literals")),
        };
        if !self.known.slots.contains(term) {
            self.set(term, value.clone());
        }
        Ok(term)
    }

    /// The spelling of the value of a term that has been evaluated.
    fn spell_known(&mut self, term: TermId) -> Limited<TermId> {
        let value = self.known(term).clone();
        self.spell(&value, self.terms.sort(term))
    }
}

/// Whether `==` may fail to tell that another value is the same.
fn has_defined(value: &Value) -> bool {
    match value {
        Value::Defined(_) => true,
        Value::Record(fields) => fields.iter().any(has_defined),
        _ => false,
    }
}
