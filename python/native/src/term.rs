//! Python's handles on the sorts, functions and terms of the shared store.

use acdlp_smt::embedding::{indices_of, operator_named};
use acdlp_smt::smtlib::{self, Float, FloatOp, Format, FunId, MAX_WIDTH, Op, SortKind, Symbol, TermId};
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::store::{Images, cone, shared};
use crate::values::{numeral, spelt_value};
use crate::{error, numbers};

#[pyclass(frozen, eq, hash, from_py_object, module = "acdlp._native")]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sort(pub smtlib::Sort);

#[pymethods]
impl Sort {
    #[classattr]
    const BOOL: Sort = Sort(smtlib::Sort::BOOL);
    #[classattr]
    const INT: Sort = Sort(smtlib::Sort::INT);
    #[classattr]
    const ROUNDING_MODE: Sort = Sort(smtlib::Sort::ROUNDING_MODE);

    #[staticmethod]
    fn bit_vec(width: i64) -> PyResult<Sort> {
        if !(1..=MAX_WIDTH.into()).contains(&width) {
            return Err(error(format!("there is no bit-vector of {width} bits; widths run from 1 to {MAX_WIDTH}")));
        }
        Ok(Sort(smtlib::Sort::bit_vec(width as u32)))
    }

    #[staticmethod]
    fn floating(exponent: i64, significand: i64) -> PyResult<Sort> {
        let format = || Format::new(exponent.try_into().ok()?, significand.try_into().ok()?);
        let cause = || format!("there is no float with {exponent} exponent bits and {significand} significand bits");
        Ok(Sort(smtlib::Sort::float(format().ok_or_else(|| error(cause()))?)))
    }

    #[staticmethod]
    fn array(index: Sort, element: Sort) -> Sort {
        Sort(shared().terms.array_sort(index.0, element.0))
    }

    #[staticmethod]
    fn declared(name: &str) -> Sort {
        let store = &mut *shared();
        Sort(store.names.sort(&mut store.terms, name))
    }

    #[getter]
    fn kind(&self) -> &'static str {
        kind_name(&shared().terms.sort_kind(self.0))
    }

    /// The width of a bit-vector sort, or those of a float's exponent and significand.
    #[getter]
    fn widths(&self) -> Vec<u32> {
        match self.0.format() {
            Some(format) => vec![format.exponent_bits(), format.significand_bits()],
            None => self.0.width().into_iter().collect(),
        }
    }

    /// The index and element sorts of an array sort.
    #[getter]
    fn parts(&self) -> Vec<Sort> {
        shared().terms.array_parts(self.0).map_or(Vec::new(), |(index, element)| vec![Sort(index), Sort(element)])
    }

    fn sexpr(&self) -> String {
        shared().terms.sort_name(self.0)
    }

    /// The literal of this sort for `number`. For a float that is its bit pattern.
    fn literal(&self, number: &Bound<'_, PyInt>) -> PyResult<Term> {
        let number = numbers::from_python(number)?;
        let terms = &mut shared().terms;
        Ok(Term(match terms.sort_kind(self.0) {
            SortKind::Bool => (!number.is_zero()).into(),
            SortKind::BitVec(width) => terms.number(width, number),
            SortKind::Int if number.abs().bit_length() <= MAX_WIDTH => terms.integer(&number),
            SortKind::Float(format) => terms.float(&Float::from_bits(format, &number.low_bits(format.width()))),
            _ => return Err(error(format!("the number is no literal of sort {}", terms.sort_name(self.0)))),
        }))
    }

    /// The float of this sort that a fraction rounds to, under the literal `mode`.
    fn rounded(&self, mode: Term, numerator: &Bound<'_, PyInt>, denominator: &Bound<'_, PyInt>) -> PyResult<Term> {
        let (numerator, denominator) = (numbers::from_python(numerator)?, numbers::from_python(denominator)?);
        let terms = &mut shared().terms;
        match (self.0.format(), terms.op(mode.0)) {
            (Some(format), Op::Float(FloatOp::Mode(mode))) if denominator.is_positive() => {
                Ok(Term(terms.float(&Float::from_ratio(format, mode, &numerator, &denominator))))
            }
            _ => Err(error("rounding needs a float sort, a rounding mode and a positive denominator")),
        }
    }
}

fn kind_name(kind: &SortKind) -> &'static str {
    match kind {
        SortKind::Bool => "Bool",
        SortKind::BitVec(_) => "BitVec",
        SortKind::Array(..) => "Array",
        SortKind::Int => "Int",
        SortKind::Float(_) => "FloatingPoint",
        SortKind::RoundingMode => "RoundingMode",
        _ => "Declared",
    }
}

/// A declared function or constant.
#[pyclass(frozen, eq, hash, from_py_object, module = "acdlp._native")]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Function(pub FunId);

#[pymethods]
impl Function {
    #[new]
    fn new(name: &str, domain: Vec<Sort>, range: Sort) -> Function {
        let (store, domain) = (&mut *shared(), domain.iter().map(|sort| sort.0).collect::<Vec<_>>());
        Function(store.names.function(&mut store.terms, name, &domain, range.0))
    }

    #[getter]
    fn name(&self) -> String {
        shared().terms.function(self.0).name.to_string()
    }

    /// Its name as SMT-LIB writes it.
    #[getter]
    fn symbol(&self) -> String {
        Symbol(&self.name()).to_string()
    }

    #[getter]
    fn domain(&self) -> Vec<Sort> {
        shared().terms.function(self.0).domain.iter().copied().map(Sort).collect()
    }

    #[getter]
    fn range(&self) -> Sort {
        Sort(shared().terms.function(self.0).range)
    }

    fn apply(&self, args: Vec<Term>) -> PyResult<Term> {
        let mut store = shared();
        match store.names.constant(self.0) {
            Some(constant) if args.is_empty() => Ok(Term(constant)),
            _ => store.terms.try_app(Op::Apply(self.0), &ids(&args)).map(Term).map_err(error),
        }
    }
}

#[pyclass(frozen, eq, hash, from_py_object, module = "acdlp._native")]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term(pub TermId);

pub fn ids(terms: &[Term]) -> Vec<TermId> {
    terms.iter().map(|term| term.0).collect()
}

#[pymethods]
impl Term {
    #[getter]
    fn id(&self) -> usize {
        self.0.index()
    }

    #[getter]
    fn sort(&self) -> Sort {
        Sort(shared().terms.sort(self.0))
    }

    /// What picks its class in Python: the kind of its sort, unless it is a numeral or a binder.
    #[getter]
    fn kind(&self) -> &'static str {
        let terms = &shared().terms;
        match terms.sort_kind(terms.sort(self.0)) {
            _ if terms.op(self.0).is_binder() => "Binder",
            kind if numeral(terms, self.0).is_none() => kind_name(&kind),
            SortKind::BitVec(_) => "BitVecNumeral",
            SortKind::Int => "IntNumeral",
            _ => "FloatingPointNumeral",
        }
    }

    /// The SMT-LIB name of its operator, or `numeral`, `constant`, `function` or `bound variable`.
    #[getter]
    fn op(&self) -> &'static str {
        let terms = &shared().terms;
        match terms.as_bool(self.0) {
            Some(true) => "true",
            Some(false) => "false",
            None if numeral(terms, self.0).is_some() => "numeral",
            None => terms.op(self.0).name(),
        }
    }

    #[getter]
    fn indices(&self) -> Vec<u32> {
        indices_of(shared().terms.op(self.0))
    }

    #[getter]
    fn args(&self) -> Vec<Term> {
        let terms = &shared().terms;
        if numeral(terms, self.0).is_some() {
            Vec::new()
        } else {
            terms.args(self.0).iter().copied().map(Term).collect()
        }
    }

    /// The declaration at its head, if it has one.
    #[getter]
    fn function(&self) -> Option<Function> {
        match shared().terms.op(self.0) {
            Op::Var(function) | Op::Apply(function) | Op::Bound(function) => Some(Function(function)),
            _ => None,
        }
    }

    #[getter]
    fn number<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let number = numeral(&shared().terms, self.0);
        numbers::to_python(py, &number.ok_or_else(|| error("the term is not a numeral"))?)
    }

    /// Whether it only spells a value.
    #[getter]
    fn is_value(&self) -> bool {
        spelt_value(&shared().terms, self.0).is_some()
    }

    fn sexpr(&self) -> String {
        shared().terms.display(self.0).to_string()
    }

    /// The array that holds this term at every `index`.
    fn everywhere(&self, index: Sort) -> Term {
        let terms = &mut shared().terms;
        let sort = terms.array_sort(index.0, terms.sort(self.0));
        Term(terms.app(Op::ConstArray(sort), &[self.0]))
    }

    /// This term under `forall`, `exists` or `lambda`, with a new bound variable in the place of `constant`.
    fn bind(&self, binder: &str, constant: Term) -> PyResult<Term> {
        let mut store = shared();
        let op = [Op::Forall, Op::Exists, Op::Lambda].into_iter().find(|op| op.name() == binder);
        let (Some(op), Op::Var(function)) = (op, store.terms.op(constant.0)) else {
            return Err(error(format!("{binder} binds only constants")));
        };
        let function = store.terms.function(function).clone();
        let variable = store.terms.bound_variable(&function.name, function.range);
        let body = store.substitute(self.0, &Images::from([(constant.0, variable)]));
        store.terms.try_app(op, &[variable, body]).map(Term).map_err(error)
    }

    /// Whether it holds a variable without the quantifier that binds it.
    #[getter]
    pub fn is_open(&self) -> bool {
        crate::store::is_open(&shared().terms, self.0)
    }
}

/// `((_ name indices...) args...)`.
#[pyfunction]
#[pyo3(signature = (name, args, indices = Vec::new()))]
pub fn apply(name: &str, args: Vec<Term>, indices: Vec<i64>) -> PyResult<Term> {
    let index = |&index: &i64| u32::try_from(index).map_err(|_| error(format!("{name} cannot take the index {index}")));
    let indices = indices.iter().map(index).collect::<PyResult<Vec<u32>>>()?;
    let terms = &mut shared().terms;
    let op = operator_named(name, &indices, args.len(), args.last().map(|arg| terms.sort(arg.0))).map_err(error)?;
    terms.try_app(op, &ids(&args)).map(Term).map_err(|cause| error(format!("sort mismatch: {cause}")))
}

/// The declared constants and functions in `roots`, oldest first.
#[pyfunction]
pub fn symbols(roots: Vec<Term>) -> Vec<Function> {
    let terms = &shared().terms;
    let symbol =
        |term| if let Op::Var(function) | Op::Apply(function) = terms.op(term) { Some(function) } else { None };
    let mut symbols: Vec<FunId> = cone(terms, &ids(&roots)).into_iter().filter_map(symbol).collect();
    symbols.sort_unstable();
    symbols.dedup();
    symbols.into_iter().map(Function).collect()
}
