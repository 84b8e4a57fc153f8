//! The store of Python's terms, and the copying of terms between stores.
//!
//! In z3py, two constants with the same name and sort are the same constant. [`Names`] gives a [`Terms`] that rule. So
//! a term that is copied to a solver and back is the term that it was.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use acdlp_smt::smtlib::{FunId, Op, Sort, SortKind, TermId, Terms};
use hashbrown::{HashMap, HashSet};
use pyo3::PyResult;

use crate::error;
use crate::values::{is_element, numeral};

#[derive(Default)]
pub struct Store {
    pub terms: Terms,
    pub names: Names,
}

/// The store of Python's terms. Do not run Python code while holding it, since that code may want it too.
pub fn shared() -> MutexGuard<'static, Store> {
    static SHARED: LazyLock<Mutex<Store>> = LazyLock::new(Mutex::default);
    // Terms are only ever added, each in one step, so a panic leaves the store whole.
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The declarations of one [`Terms`].
#[derive(Default)]
pub struct Names {
    sorts: HashMap<String, Sort>,
    functions: HashMap<(String, Vec<Sort>, Sort), FunId>,
    /// The term of each function that has no arguments.
    constants: HashMap<FunId, TermId>,
}

/// What terms of one store have been copied to in another.
pub type Images = HashMap<TermId, TermId>;

impl Names {
    pub fn sort(&mut self, terms: &mut Terms, name: &str) -> Sort {
        *self.sorts.entry_ref(name).or_insert_with(|| terms.declare_sort(name))
    }

    pub fn function(&mut self, terms: &mut Terms, name: &str, domain: &[Sort], range: Sort) -> FunId {
        *self.functions.entry((name.to_owned(), domain.to_vec(), range)).or_insert_with(|| {
            if !domain.is_empty() {
                return terms.declare_fun(name, domain, range);
            }
            let constant = terms.declare_const(name, range);
            let Op::Var(function) = terms.op(constant) else { unreachable!("it is a declared constant") };
            self.constants.insert(function, constant);
            function
        })
    }

    /// The term of a function, if it has no arguments.
    pub fn constant(&self, function: FunId) -> Option<TermId> {
        self.constants.get(&function).copied()
    }

    /// Whether some constant is an element of a declared sort.
    pub fn has_elements(&self, terms: &Terms) -> bool {
        !self.sorts.is_empty() && self.constants.values().any(|&constant| is_element(terms, constant))
    }

    /// Copies `root` into `to`, which these are the names of.
    pub fn copy(&mut self, from: &Terms, to: &mut Terms, images: &mut Images, root: TermId) -> PyResult<TermId> {
        let mut seen = HashSet::new();
        for term in from.post_order(&[root], |term| !images.contains_key(&term) && seen.insert(term)) {
            let args: Vec<TermId> = from.args(term).iter().map(|arg| images[arg]).collect();
            let image = match from.op(term) {
                Op::Const => from.as_value(term).and_then(|value| to.literal(value)).expect("it is a literal"),
                Op::Var(constant) => {
                    let constant = self.copy_function(from, to, constant)?;
                    self.constants[&constant]
                }
                Op::Bound(variable) => {
                    let sort = self.copy_sort(from, to, from.sort(term))?;
                    to.bound_variable(&from.function(variable).name, sort)
                }
                Op::Apply(function) => {
                    let function = self.copy_function(from, to, function)?;
                    to.app(Op::Apply(function), &args)
                }
                Op::ConstArray(sort) => {
                    let sort = self.copy_sort(from, to, sort)?;
                    to.app(Op::ConstArray(sort), &args)
                }
                Op::Construct(_) | Op::Field(..) => return Err(error(NO_DATATYPES)),
                op => to.app(op, &args),
            };
            images.insert(term, image);
        }
        Ok(images[&root])
    }

    pub fn copy_function(&mut self, from: &Terms, to: &mut Terms, function: FunId) -> PyResult<FunId> {
        let function = from.function(function);
        let domain =
            function.domain.iter().map(|&sort| self.copy_sort(from, to, sort)).collect::<PyResult<Vec<_>>>()?;
        let range = self.copy_sort(from, to, function.range)?;
        Ok(self.function(to, &function.name, &domain, range))
    }

    pub fn copy_sort(&mut self, from: &Terms, to: &mut Terms, sort: Sort) -> PyResult<Sort> {
        Ok(match from.sort_kind(sort) {
            SortKind::Array(index, element) => {
                let (index, element) = (self.copy_sort(from, to, index)?, self.copy_sort(from, to, element)?);
                to.array_sort(index, element)
            }
            SortKind::Declared(name) => self.sort(to, &name),
            SortKind::Record(_) => return Err(error(NO_DATATYPES)),
            // The others are the same in every store.
            _ => sort,
        })
    }
}

const NO_DATATYPES: &str = "acdlp does not support datatypes";

/// The terms under `roots`, each after its arguments. Unlike [`Terms::cone`], its cost is not that of the whole store.
pub fn cone(terms: &Terms, roots: &[TermId]) -> Vec<TermId> {
    let mut seen = HashSet::new();
    terms.post_order(roots, |term| seen.insert(term))
}

impl Store {
    /// Rebuilds `root` from the leaves up. `rule` gives the image of a term from the images of its arguments.
    pub fn rebuild(&mut self, root: TermId, mut rule: impl FnMut(&mut Store, TermId, &[TermId]) -> TermId) -> TermId {
        let mut images = Images::new();
        for term in cone(&self.terms, &[root]) {
            let args: Vec<TermId> = self.terms.args(term).iter().map(|arg| images[arg]).collect();
            images.insert(term, rule(self, term, &args));
        }
        images[&root]
    }

    /// `term` with other arguments, of the same sorts.
    pub fn with_args(&mut self, term: TermId, args: &[TermId]) -> TermId {
        if args == self.terms.args(term) { term } else { self.terms.app(self.terms.op(term), args) }
    }

    /// `root` with all of `replacements` made at once. Each must keep its sort, and hold no variable that `root` binds.
    pub fn substitute(&mut self, root: TermId, replacements: &Images) -> TermId {
        self.rebuild(root, |store, term, args| match replacements.get(&term) {
            Some(&replacement) => replacement,
            // Python sees a numeral as a leaf, though it may be spelt with a word.
            None if numeral(&store.terms, term).is_some() => term,
            None => store.with_args(term, args),
        })
    }

    /// `body` with `value` for the free occurrences of `variable`.
    pub fn instantiate(&mut self, body: TermId, variable: TermId, value: TermId) -> TermId {
        // A lambda can hold a copy of itself, whose binders may hide `variable` or capture a variable of `value`.
        let exposed = free_variables(&self.terms, &cone(&self.terms, &[value])).remove(&value);
        let body = exposed.map_or(body, |exposed| self.rename_binders(body, variable, &exposed));
        let rule = |store: &mut Store, term: TermId, args: &[TermId]| {
            if term == variable { value } else { store.with_args(term, args) }
        };
        self.rebuild_above(body, variable, rule)
    }

    /// `root` with a new variable for each binder of one of `exposed` under which `variable` is free.
    fn rename_binders(&mut self, root: TermId, variable: TermId, exposed: &[TermId]) -> TermId {
        self.rebuild_above(root, variable, |store, term, args| match (store.terms.op(term), args) {
            (binder, &[old, body]) if binder.is_binder() && exposed.contains(&old) => {
                let Op::Bound(declaration) = store.terms.op(old) else { unreachable!("a binder has a variable") };
                let declaration = store.terms.function(declaration).clone();
                let new = store.terms.bound_variable(&declaration.name, declaration.range);
                let body = store.substitute(body, &Images::from([(old, new)]));
                store.terms.app(binder, &[new, body])
            }
            _ => store.with_args(term, args),
        })
    }

    /// [`Store::rebuild`], for only the terms in which `variable` is free.
    fn rebuild_above(
        &mut self,
        root: TermId,
        variable: TermId,
        mut rule: impl FnMut(&mut Store, TermId, &[TermId]) -> TermId,
    ) -> TermId {
        let free = free_variables(&self.terms, &cone(&self.terms, &[root]));
        let is_above = |term: TermId| free.get(&term).is_some_and(|variables| variables.contains(&variable));
        self.rebuild(root, |store, term, args| if is_above(term) { rule(store, term, args) } else { term })
    }
}

/// For each term of `cone` that has any: the variables that it holds without their binders. `cone` lists each term after
/// its arguments.
pub fn free_variables(terms: &Terms, cone: &[TermId]) -> HashMap<TermId, Vec<TermId>> {
    let mut free: HashMap<TermId, Vec<TermId>> = HashMap::new();
    for &term in cone {
        let mut variables: Vec<TermId> =
            terms.args(term).iter().filter_map(|arg| free.get(arg)).flatten().copied().collect();
        match terms.op(term) {
            Op::Bound(_) => variables.push(term),
            op if op.is_binder() => variables.retain(|&variable| variable != terms.args(term)[0]),
            _ => {}
        }
        if !variables.is_empty() {
            variables.sort_unstable();
            variables.dedup();
            free.insert(term, variables);
        }
    }
    free
}

pub fn is_open(terms: &Terms, term: TermId) -> bool {
    free_variables(terms, &cone(terms, &[term])).contains_key(&term)
}
