//! A model, copied out of its solver into the shared store.

use std::collections::BTreeMap;

use acdlp_smt::embedding::unlisted_value;
use acdlp_smt::smtlib::{FunId, Op, Sort, TermId, Terms, Value};
use hashbrown::{HashMap, HashSet};
use pyo3::prelude::*;

use crate::error;
use crate::store::{Images, Store, cone, free_variables, shared};
use crate::term::{Function, Term};
use crate::values::{is_element, may_be_unspecified, spelt_value};

/// What a model says of one symbol, in terms that spell values. A constant has only `otherwise`.
struct Table {
    entries: BTreeMap<Vec<TermId>, TermId>,
    otherwise: TermId,
}

#[pyclass(module = "acdlp._native")]
#[derive(Default)]
pub struct Model {
    tables: BTreeMap<FunId, Table>,
    /// The results that the standard leaves open and the solver chose, such as `fp.min(+0, -0)`, by their terms.
    choices: Images,
    /// Where such an operator is under a binder: all its results, as an array with one level for each argument.
    graphs: HashMap<Signature, TermId>,
}

/// An operator, and the sorts of its arguments.
type Signature = (Op, Vec<Sort>);

fn signature(terms: &Terms, term: TermId) -> Signature {
    (terms.op(term), terms.args(term).iter().map(|&arg| terms.sort(arg)).collect())
}

/// What a solver's model says of a term, in the solver's own store.
pub enum Fact {
    Constant(FunId, Value),
    Function(FunId, Vec<(Vec<Value>, Value)>),
    /// The values of the term's arguments, and its own.
    Choice(TermId, Vec<Value>, Value),
    /// All the results of the term's operator.
    Graph(TermId, Value),
}

/// All that it takes to evaluate `formulas` as `solver` does. There is nothing if the solver cannot give a value.
pub fn facts(solver: &mut acdlp_smt::Solver, formulas: &[TermId]) -> Option<Vec<Fact>> {
    let cone = cone(solver.terms(), formulas);
    let open = free_variables(solver.terms(), &cone);
    let (mut facts, mut functions, mut signatures) = (Vec::new(), HashSet::new(), HashSet::new());
    for term in cone {
        match solver.terms().op(term) {
            Op::Var(constant) => facts.push(Fact::Constant(constant, solver.value(term)?)),
            Op::Apply(function) if functions.insert(function) => {
                facts.push(Fact::Function(function, solver.function_table(function)?));
            }
            op if may_be_unspecified(op) && !open.contains_key(&term) => {
                let args = solver.terms().args(term).to_vec();
                let args = args.into_iter().map(|arg| solver.value(arg)).collect::<Option<_>>()?;
                facts.push(Fact::Choice(term, args, solver.value(term)?));
            }
            op @ Op::Float(_) if may_be_unspecified(op) && signatures.insert(signature(solver.terms(), term)) => {
                let graph = graph_of(solver.terms_mut(), term);
                facts.push(Fact::Graph(term, unlisted_value(solver, graph)?));
            }
            _ => {}
        }
    }
    Some(facts)
}

/// For `fp.min(a, b)` this is `lambda x. lambda y. fp.min(x, y)`.
fn graph_of(terms: &mut Terms, application: TermId) -> TermId {
    let (op, sorts) = signature(terms, application);
    let variables: Vec<TermId> = sorts.into_iter().map(|sort| terms.bound_variable("x", sort)).collect();
    let body = terms.app(op, &variables);
    variables.into_iter().rev().fold(body, |body, variable| terms.app(Op::Lambda, &[variable, body]))
}

impl Model {
    /// The model of `facts`, which are over the terms `from`.
    pub fn new(from: &Terms, facts: Vec<Fact>) -> PyResult<Model> {
        let (store, mut model) = (&mut *shared(), Model::default());
        for fact in facts {
            match fact {
                Fact::Constant(constant, value) => {
                    let constant = store.names.copy_function(from, &mut store.terms, constant)?;
                    let otherwise = store.value_term(&value, store.terms.function(constant).range, Some(from));
                    model.tables.insert(constant, Table { entries: BTreeMap::new(), otherwise });
                }
                Fact::Function(function, rows) => {
                    let function = store.names.copy_function(from, &mut store.terms, function)?;
                    let (signature, mut table) =
                        (store.terms.function(function).clone(), default_table(store, function));
                    for (args, result) in rows {
                        let args = args.iter().zip(&signature.domain);
                        let args = args.map(|(arg, &sort)| store.value_term(arg, sort, Some(from))).collect();
                        table.entries.insert(args, store.value_term(&result, signature.range, Some(from)));
                    }
                    model.tables.insert(function, table);
                }
                // These operators are over sorts that are the same in every store.
                Fact::Choice(term, args, result) => {
                    let args = args.iter().zip(from.args(term));
                    let args: Vec<TermId> =
                        args.map(|(value, &arg)| store.value_term(value, from.sort(arg), None)).collect();
                    let application = store.terms.app(from.op(term), &args);
                    model.choices.insert(application, store.value_term(&result, from.sort(term), None));
                }
                Fact::Graph(term, graph) => {
                    let (op, sorts) = signature(from, term);
                    let sort =
                        sorts.iter().rev().fold(from.sort(term), |sort, &index| store.terms.array_sort(index, sort));
                    model.graphs.insert((op, sorts), store.value_term(&graph, sort, Some(from)));
                }
            }
        }
        model.renumber_elements(store);
        Ok(model)
    }

    /// The formulas may hold elements from an earlier model, to which the solver has given numbers of its own. This
    /// permutes the numbers so that each of those is its own value.
    fn renumber_elements(&mut self, store: &mut Store) {
        let element = |symbol: &FunId| store.names.constant(*symbol).filter(|&term| is_element(&store.terms, term));
        let given = self.tables.iter().filter_map(|(symbol, table)| Some((element(symbol)?, table.otherwise)));
        let numbered: Images = given.collect();
        if numbered.is_empty() {
            return;
        }
        self.tables.retain(|symbol, _| element(symbol).is_none());
        let mut permutation: Images = numbered.iter().map(|(&element, &number)| (number, element)).collect();
        for &element in numbered.keys() {
            // A number that an element now takes passes to the first along the chain that none takes.
            let chain = std::iter::successors(Some(element), |link| numbered.get(link).copied());
            permutation.entry(element).or_insert_with(|| chain.last().expect("it has a first link"));
        }
        let mut renumbered = |value: TermId| {
            let value = store.substitute(value, &permutation);
            canonical(store, value).unwrap_or(value)
        };
        for table in self.tables.values_mut() {
            table.otherwise = renumbered(table.otherwise);
            table.entries = (table.entries.iter())
                .map(|(args, &result)| (args.iter().map(|&arg| renumbered(arg)).collect(), renumbered(result)))
                .collect();
        }
    }

    /// `application`, whose result may be open, as this model has it.
    fn choice(&self, store: &mut Store, application: TermId) -> TermId {
        if let Some(&result) = self.choices.get(&application) {
            return result;
        }
        let Some(&graph) = self.graphs.get(&signature(&store.terms, application)) else {
            return store.compute(application, true).unwrap_or(application);
        };
        let args = store.terms.args(application).to_vec();
        args.into_iter().fold(graph, |array, arg| store.read(array, arg))
    }

    fn image(&mut self, store: &mut Store, term: TermId, args: &[TermId], completes: bool) -> TermId {
        let (Op::Var(symbol) | Op::Apply(symbol)) = store.terms.op(term) else {
            let folded = store.fold(term, args);
            if !may_be_unspecified(store.terms.op(folded)) {
                return folded;
            }
            return self.choice(store, folded);
        };
        if completes && spelt_value(&store.terms, term).is_none() {
            self.tables.entry(symbol).or_insert_with(|| default_table(store, symbol));
        }
        let Some(table) = self.tables.get(&symbol) else { return store.with_args(term, args) };
        match args.iter().map(|&arg| canonical(store, arg)).collect::<Option<Vec<TermId>>>() {
            Some(values) => table.entries.get(&values).copied().unwrap_or(table.otherwise),
            None => table.entries.iter().rev().fold(table.otherwise, |rest, (values, &result)| {
                let equations = args.iter().zip(values).map(|(&arg, &value)| store.terms.app(Op::Eq, &[arg, value]));
                let equations: Vec<TermId> = equations.collect();
                let matches = if let [only] = equations[..] { only } else { store.terms.app(Op::And, &equations) };
                store.terms.app(Op::Ite, &[matches, result, rest])
            }),
        }
    }
}

fn default_table(store: &mut Store, symbol: FunId) -> Table {
    let range = store.terms.function(symbol).range;
    Table {
        entries: BTreeMap::new(),
        otherwise: store.value_term(&Value::default_of(&store.terms, range), range, None),
    }
}

/// The one term for the value that `term` spells, if it spells one.
fn canonical(store: &mut Store, term: TermId) -> Option<TermId> {
    let value = spelt_value(&store.terms, term)?;
    Some(store.value_term(&value, store.terms.sort(term), None))
}

/// A function's entries, and its result everywhere else.
type Interpretation = (Vec<(Vec<Term>, Term)>, Term);

#[pymethods]
impl Model {
    fn symbols(&self) -> Vec<Function> {
        self.tables.keys().copied().map(Function).collect()
    }

    fn interpretation(&self, symbol: Function) -> Option<Interpretation> {
        let table = self.tables.get(&symbol.0)?;
        let entries =
            table.entries.iter().map(|(args, &result)| (args.iter().copied().map(Term).collect(), Term(result)));
        Some((entries.collect(), Term(table.otherwise)))
    }

    /// `term` with the model's symbols replaced, and folded. If it `completes`, other symbols join the model.
    fn evaluate(&mut self, term: Term, completes: bool) -> Term {
        let mut store = shared();
        let image = store.rebuild(term.0, |store, term, args| self.image(store, term, args, completes));
        Term(canonical(&mut store, image).unwrap_or(image))
    }

    /// The equations that say what the solver chose where the standard leaves a result open.
    fn choices(&self) -> PyResult<Vec<Term>> {
        let terms = &mut shared().terms;
        self.choices
            .iter()
            .map(|(&term, &value)| terms.try_app(Op::Eq, &[term, value]).map(Term).map_err(error))
            .collect()
    }
}
