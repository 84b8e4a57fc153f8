//! Lowers floats to bit-vector terms, which makes the theory complete.
//!
//! A float term becomes an [`Unpacked`] tuple of terms, so a chain of operations never packs and unpacks. For the same
//! reason, a constant that an assertion defines gets the tuple of its definition. Only symbols and arrays hold bit
//! patterns; see [`storage`].
//!
//! Two arrays of patterns can differ where the arrays of floats do not, in a spare word. So an equation of such arrays
//! comes with the axiom `a = b or a[k] != b[k]`, for a fresh `k`.

mod arithmetic;
mod operators;
mod round;
mod storage;
#[cfg(test)]
mod tests;
mod unpacked;
mod wires;

use std::collections::BTreeMap;

use acdlp_smtlib::{Format, FunId, Op, Sort, SortKind, TermId, TermMap, Terms, Value};
use hashbrown::{HashMap, HashSet};

pub(crate) use self::storage::loaded;
use self::storage::{holds_floats, is_spare, stored_sort};
use self::unpacked::Unpacked;
use self::wires::Wires;
use super::definitions::{self, Equations};
use super::{Limited, order_operands};
use crate::limits::Limits;
use crate::testing::reached;

/// What a term is lowered to.
#[derive(Clone, Copy)]
enum Image {
    Plain(TermId),
    Float(Format, Unpacked),
}

impl Image {
    fn plain(self) -> TermId {
        let Image::Plain(term) = self else { unreachable!("the term is no float") };
        term
    }

    fn unpacked(self) -> Unpacked {
        let Image::Float(_, unpacked) = self else { unreachable!("the term is a float") };
        unpacked
    }

    /// The image of a term of `sort` that the word or array `stored` holds.
    fn load(wires: &Wires, sort: Sort, stored: TermId) -> Image {
        match sort.format() {
            Some(format) => Image::Float(format, wires.unpack(format, stored)),
            None if sort == Sort::ROUNDING_MODE => Image::Plain(wires.mode_from_word(stored)),
            None => Image::Plain(stored),
        }
    }

    fn store(self, wires: &Wires) -> TermId {
        match self {
            Image::Plain(term) => term,
            Image::Float(format, unpacked) => wires.pack(format, unpacked),
        }
    }
}

struct Definition {
    body: TermId,
    /// How many scopes are open around its equation.
    depth: usize,
}

/// The writes and constant arrays on one sort of index.
#[derive(Default)]
struct Coverage {
    written: HashSet<TermId>,
    has_constant_array: bool,
}

/// All that was lowered so far. It holds ids of terms that it made, so it must be dropped when those are truncated.
#[derive(Default)]
pub(crate) struct Circuits {
    images: TermMap<Image>,
    /// The scopes, by rising depth, with a definition or an axiom that `images` rest on.
    supports: Vec<usize>,
    definitions: HashMap<TermId, Definition>,
    /// The words or arrays for constants. One that is here can no longer be defined.
    constants: HashMap<TermId, TermId>,
    functions: HashMap<FunId, FunId>,
    /// Axioms that are still to be lowered and asserted.
    axioms: Vec<TermId>,
    /// For each equation of arrays, the index at which they differ if they do.
    witnesses: HashMap<TermId, TermId>,
    /// By sort, the arrays of floats that are an index or an argument, and so are compared without an equation.
    keys: BTreeMap<Sort, Vec<TermId>>,
    coverage: HashMap<Sort, Coverage>,
}

impl Circuits {
    /// Terms without floats for `formulas`, which the caller must assert inside `depth` scopes, with their axioms.
    pub(crate) fn lower_assertions(
        &mut self,
        terms: &mut Terms,
        formulas: &[TermId],
        depth: usize,
        limits: &Limits,
    ) -> Limited<Vec<TermId>> {
        let is_new = |constant| !self.constants.contains_key(&constant) && !self.definitions.contains_key(&constant);
        let is_definable = |constant| terms.sort(constant).is_floating() && is_new(constant);
        let found = definitions::find(terms, formulas, Equations::Exact, is_definable);
        if !found.is_empty() {
            reached("definition of a float");
            self.supports.push(depth);
        }
        self.definitions.extend(found.iter().map(|&(constant, body)| (constant, Definition { body, depth })));
        let lowered: Limited<_> = formulas.iter().map(|&formula| self.lower(terms, formula, limits)).collect();
        // A constant in one of the bodies may not be noted yet, and a later definition of it could close a cycle.
        if lowered.is_err() && !found.is_empty() {
            found.iter().for_each(|(constant, _)| _ = self.definitions.remove(constant));
            self.images = TermMap::default();
        }
        lowered
    }

    /// The term that holds the value of `term`: for a formula or a word, an equal one without floats.
    pub(crate) fn lower(&mut self, terms: &mut Terms, root: TermId, limits: &Limits) -> Limited<TermId> {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            if self.images.contains(term) {
                stack.pop();
                continue;
            }
            let (waiting, body) = (stack.len(), self.definitions.get(&term).map(|definition| definition.body));
            stack.extend(terms.args(term).iter().copied().chain(body).filter(|&arg| !self.images.contains(arg)));
            if stack.len() == waiting {
                match terms.op(term) {
                    Op::Float(_) => limits.check()?,
                    _ => limits.check_step(term.index() as u64, terms, term)?,
                }
                let image = match body {
                    Some(body) => self.images[body],
                    None => self.image(terms, term, limits)?,
                };
                self.images.insert(term, image);
            }
        }
        Ok(self.images[root].store(&Wires::new(terms)))
    }

    /// The next axiom for what has been lowered, which the caller must assert inside `depth` scopes.
    pub(crate) fn next_axiom(&mut self, terms: &mut Terms, depth: usize, limits: &Limits) -> Limited<Option<TermId>> {
        let Some(position) = self.axioms.len().checked_sub(1) else { return Ok(None) };
        let lowered = self.lower(terms, self.axioms[position], limits)?;
        self.axioms.swap_remove(position);
        self.supports.push(depth);
        Ok(Some(lowered))
    }

    /// Forgets what rests on assertions inside more than `depth` scopes.
    pub(crate) fn pop(&mut self, depth: usize) {
        if self.supports.last().is_some_and(|&deepest| deepest > depth) {
            self.supports.retain(|&support| support <= depth);
            self.definitions.retain(|_, definition| definition.depth <= depth);
            self.images = TermMap::default();
        }
    }

    /// The term that a constant equals by definition, if it has one.
    pub(crate) fn definition(&self, constant: TermId) -> Option<TermId> {
        self.definitions.get(&constant).map(|definition| definition.body)
    }

    /// The constant that holds one with floats, if that has been lowered.
    pub(crate) fn stored_constant(&self, constant: TermId) -> Option<TermId> {
        self.constants.get(&constant).copied()
    }

    /// The table of `function`, from those that `stored_table` gives for lowered functions.
    pub(crate) fn table(
        &self,
        terms: &Terms,
        function: FunId,
        stored_table: impl FnOnce(FunId) -> Vec<(Vec<Value>, Value)>,
    ) -> Vec<(Vec<Value>, Value)> {
        let Some(&stored) = self.functions.get(&function) else { return stored_table(function) };
        let signature = terms.function(function);
        let mut table = stored_table(stored);
        table.retain(|(args, _)| !args.iter().zip(&signature.domain).any(|(arg, &sort)| is_spare(sort, arg)));
        for (args, result) in &mut table {
            args.iter_mut().zip(&signature.domain).for_each(|(arg, &sort)| *arg = loaded(terms, sort, arg));
            *result = loaded(terms, signature.range, result);
        }
        table
    }

    /// Whether a refutation may rest on the cells at spare indices. Those can copy any cell that is never written, so
    /// it takes a constant array, and writes that may cover a whole sort of floats or modes.
    pub(crate) fn may_rest_on_spare_cells(&self, terms: &Terms) -> bool {
        self.coverage.iter().any(|(&sort, Coverage { written, has_constant_array })| {
            *has_constant_array && least_count(terms, sort).is_some_and(|count| written.len() >= count as usize)
        })
    }

    /// The image of a term whose arguments have theirs.
    fn image(&mut self, terms: &mut Terms, term: TermId, limits: &Limits) -> Limited<Image> {
        let (op, sort) = (terms.op(term), terms.sort(term));
        let mut args = terms.args(term).to_vec();
        order_operands(op, &mut args);
        let args: Vec<Image> = args.into_iter().map(|arg| self.images[arg]).collect();
        self.note_arrays(terms, term);
        let stored_op = match op {
            Op::Var(symbol) if holds_floats(terms, sort) => {
                let stored = *self.constants.entry(term).or_insert_with(|| {
                    let (name, sort) = (terms.function(symbol).name.clone(), stored_sort(terms, sort));
                    terms.declare_const(&name, sort)
                });
                return Ok(Image::load(&Wires::new(terms), sort, stored));
            }
            Op::Var(_) | Op::Const => return Ok(Image::Plain(term)),
            Op::Apply(function) => Op::Apply(self.stored_function(terms, function)),
            Op::ConstArray(_) => Op::ConstArray(stored_sort(terms, sort)),
            _ => op,
        };
        let wires = Wires::new(terms);
        Ok(match (op, &args[..]) {
            (Op::Float(op), _) => wires.operator(op, &args),
            (Op::Ite, &[condition, Image::Float(format, a), b]) => {
                Image::Float(format, wires.choose(condition.plain(), a, b.unpacked()))
            }
            (Op::Eq, [Image::Float(..), ..]) => {
                let links = args.windows(2).map(|pair| wires.identical(pair[0].unpacked(), pair[1].unpacked()));
                Image::Plain(wires.and(&links.collect::<Vec<_>>()))
            }
            (Op::Distinct, &[Image::Float(_, a), b]) => Image::Plain(wires.not(wires.identical(a, b.unpacked()))),
            _ => {
                let stored: Vec<TermId> = args.iter().map(|arg| arg.store(&wires)).collect();
                let image = terms.app(stored_op, &stored);
                if matches!(op, Op::Eq | Op::Distinct) {
                    self.witness_differences(terms, term, limits)?;
                }
                if op == Op::Ite { Image::Plain(image) } else { Image::load(&Wires::new(terms), sort, image) }
            }
        })
    }

    fn stored_function(&mut self, terms: &mut Terms, function: FunId) -> FunId {
        let signature = terms.function(function).clone();
        if !signature.domain.iter().chain([&signature.range]).any(|&sort| holds_floats(terms, sort)) {
            return function;
        }
        *self.functions.entry(function).or_insert_with(|| {
            let domain: Vec<Sort> = signature.domain.iter().map(|&sort| stored_sort(terms, sort)).collect();
            let range = stored_sort(terms, signature.range);
            terms.declare_fun(&signature.name, &domain, range)
        })
    }

    /// Notes the indices that a term writes, and the arrays of floats that it compares as keys.
    fn note_arrays(&mut self, terms: &mut Terms, term: TermId) {
        let (op, args) = (terms.op(term), terms.args(term));
        if let Some((index, _)) = terms.array_parts(terms.sort(term)).filter(|&(index, _)| holds_floats(terms, index)) {
            let coverage = self.coverage.entry(index).or_default();
            coverage.has_constant_array |= matches!(op, Op::ConstArray(_));
            coverage.written.extend((op == Op::Store).then(|| args[1]));
        }
        let keys = match op {
            Op::Select | Op::Store => args[1..2].to_vec(),
            Op::Apply(_) => args.to_vec(),
            _ => return,
        };
        for key in keys {
            if !is_array_with_floats(terms, terms.sort(key)) {
                continue;
            }
            let others = self.keys.entry(terms.sort(key)).or_default();
            if !others.contains(&key) {
                others.push(key);
            }
            for other in others.clone().into_iter().filter(|&other| other != key) {
                self.witness_difference(terms, key.min(other), key.max(other));
            }
        }
    }

    /// Adds the axiom for each pair of arrays with floats that an `=` or a `distinct` compares.
    fn witness_differences(&mut self, terms: &mut Terms, comparison: TermId, limits: &Limits) -> Limited<()> {
        let sides = terms.args(comparison).to_vec();
        if !is_array_with_floats(terms, terms.sort(sides[0])) {
            return Ok(());
        }
        for (position, &b) in sides.iter().enumerate() {
            limits.check()?;
            sides[..position].iter().for_each(|&a| self.witness_difference(terms, a, b));
        }
        Ok(())
    }

    fn witness_difference(&mut self, terms: &mut Terms, a: TermId, b: TermId) {
        reached("equation of arrays of floats");
        let (index_sort, _) = terms.array_parts(terms.sort(a)).expect("an array");
        let equation = terms.app(Op::Eq, &[a, b]);
        let index = *self.witnesses.entry(equation).or_insert_with(|| terms.declare_const("index", index_sort));
        let cells = [a, b].map(|array| terms.app(Op::Select, &[array, index]));
        let agree = terms.app(Op::Eq, &cells);
        self.axioms.push(terms.app(Op::Implies, &[agree, equation]));
    }
}

fn is_array_with_floats(terms: &Terms, sort: Sort) -> bool {
    terms.array_parts(sort).is_some() && holds_floats(terms, sort)
}

/// The fewest values that a sort can have, if that is below `2^32`. A declared sort may have one.
fn least_count(terms: &Terms, sort: Sort) -> Option<u32> {
    match terms.sort_kind(sort) {
        SortKind::Declared(_) => Some(1),
        SortKind::Array(index, element) => match least_count(terms, element)? {
            1 => Some(1),
            count => count.checked_pow(least_count(terms, index)?),
        },
        _ => Value::count_of(terms, sort),
    }
}
