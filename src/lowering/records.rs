//! Splits each term that holds records into *leaves*, which hold none.
//!
//! A record is the leaves of its fields, in order, and an array of records is one array for each leaf of the element.
//! So `a : Array I (x: X, y: Y)` becomes `a.x : Array I X` and `a.y : Array I Y`, and `y(a[i])` becomes `a.y[i]`.
//! A record that is an index is packed into one word. `exists` becomes `not forall not` on the way.

use std::ops::Range;
use std::sync::Arc;

use acdlp_smtlib::{FunId, MAX_WIDTH, Op, Sort, TermId, TermMap, Terms};
use hashbrown::HashMap;

use super::variables::Variables;
use super::{Limited, all_of};
use crate::limits::{Limits, UnknownReason};
use crate::testing::reached;

/// How the values of a sort are split.
pub(super) struct Layout {
    pub(super) leaves: Vec<Sort>,
    /// For a record, where each field is in `leaves`.
    pub(super) fields: Vec<Range<usize>>,
}

/// The leaves of terms. They depend on the term alone.
#[derive(Default)]
pub(super) struct Records {
    /// Into `leaves`.
    places: TermMap<Range<u32>>,
    leaves: Vec<TermId>,
    layouts: HashMap<Sort, Arc<Layout>>,
    /// For a function with a record in its signature, one function for each leaf of its result.
    functions: HashMap<FunId, Vec<FunId>>,
}

impl Records {
    /// The leaves of a term that has been split.
    pub(super) fn leaves(&self, term: TermId) -> Option<&[TermId]> {
        self.places.get(term).map(|place| &self.leaves[place.start as usize..place.end as usize])
    }

    /// The functions that stand for one that has been split.
    pub(super) fn functions(&self, function: FunId) -> Option<&[FunId]> {
        self.functions.get(&function).map(Vec::as_slice)
    }

    /// The one leaf of a Boolean or bit-vector term.
    pub(super) fn split_one(
        &mut self,
        terms: &mut Terms,
        variables: &mut Variables,
        root: TermId,
        limits: &Limits,
    ) -> Limited<TermId> {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            if self.places.contains(term) {
                stack.pop();
                continue;
            }
            let waiting = stack.len();
            stack.extend(terms.args(term).iter().rev().filter(|&&arg| !self.places.contains(arg)));
            if stack.len() == waiting {
                limits.check_step(self.leaves.len() as u64, terms, term)?;
                let place = self.split(terms, variables, term, limits)?;
                self.places.insert(term, place);
            }
        }
        Ok(self.of(root)[0])
    }

    /// It fails for the sorts that the parser refuses. The recursion is on the nesting of the sort.
    pub(super) fn layout(&mut self, terms: &mut Terms, sort: Sort) -> Limited<Arc<Layout>> {
        if let Some(layout) = self.layouts.get(&sort) {
            return Ok(layout.clone());
        }
        let mut layout = Layout { leaves: Vec::new(), fields: Vec::new() };
        if let Some(record) = terms.record(sort).cloned() {
            for field in record.field_sorts() {
                let start = layout.leaves.len();
                layout.leaves.extend(&self.layout(terms, field)?.leaves);
                layout.fields.push(start..layout.leaves.len());
            }
        } else if let Some((index, element)) = terms.array_parts(sort) {
            let (index, elements) = (index_sort(terms, index)?, self.layout(terms, element)?);
            layout.leaves.extend(elements.leaves.iter().map(|&leaf| terms.array_sort(index, leaf)));
        } else if sort == Sort::INT {
            return Err(UnknownReason::Unsupported);
        } else {
            layout.leaves.push(sort);
        }
        Ok(self.layouts.entry(sort).or_insert(Arc::new(layout)).clone())
    }

    fn of(&self, term: TermId) -> &[TermId] {
        self.leaves(term).expect("the term has been split")
    }

    /// Splits a term whose arguments have been split.
    fn split(
        &mut self,
        terms: &mut Terms,
        variables: &mut Variables,
        term: TermId,
        limits: &Limits,
    ) -> Limited<Range<u32>> {
        let (op, args) = (terms.op(term), terms.args(term).to_vec());
        let leaves = match (op, &args[..]) {
            (Op::Field(sort, position), &[record]) => {
                let field = self.layout(terms, sort)?.fields[position as usize].clone();
                let start = self.places[record].start;
                return Ok(start + field.start as u32..start + field.end as u32);
            }
            (Op::Const, _) => vec![term],
            (Op::Var(symbol) | Op::Bound(symbol), _) => self.split_symbol(terms, term, symbol)?,
            (Op::Construct(_), _) => self.all_leaves(&args),
            (Op::Apply(function), _) => self.split_application(terms, function, &args)?,
            (Op::Ite, &[condition, a, b]) => {
                let (condition, pairs) = (self.of(condition)[0], self.of(a).iter().zip(self.of(b)));
                pairs.map(|(&a, &b)| terms.app(op, &[condition, a, b])).collect()
            }
            (Op::Eq, _) => vec![self.equal(terms, &args)],
            (Op::Distinct, _) if self.of(args[0]).len() != 1 => vec![self.distinct(terms, &args, limits)?],
            (Op::Select, &[array, index]) => {
                let index = pack(terms, terms.sort(index), self.of(index));
                self.of(array).iter().map(|&array| terms.app(op, &[array, index])).collect()
            }
            (Op::Store, &[array, index, element]) => {
                let index = pack(terms, terms.sort(index), self.of(index));
                let pairs = self.of(array).iter().zip(self.of(element));
                pairs.map(|(&array, &element)| terms.app(op, &[array, index, element])).collect()
            }
            (Op::ConstArray(sort), &[element]) => {
                let layout = self.layout(terms, sort)?;
                let pairs = layout.leaves.iter().zip(self.of(element));
                pairs.map(|(&sort, &element)| terms.app(Op::ConstArray(sort), &[element])).collect()
            }
            (Op::Forall | Op::Exists, &[variable, body]) => {
                let flip = |terms: &mut Terms, formula| if op == Op::Exists { negate(terms, formula) } else { formula };
                let body = flip(terms, self.of(body)[0]);
                let forall = self.of(variable).iter().rfold(body, |body, &leaf| variables.forall(terms, leaf, body));
                vec![flip(terms, forall)]
            }
            (Op::Lambda, &[variable, body]) => {
                self.layout(terms, terms.sort(term))?;
                self.split_lambda(terms, variables, variable, body, limits)?
            }
            _ => vec![terms.app(op, &self.all_leaves(&args))],
        };
        let start = self.leaves.len() as u32;
        self.leaves.extend(leaves);
        Ok(start..u32::try_from(self.leaves.len()).map_err(|_| UnknownReason::Memout)?)
    }

    fn all_leaves(&self, args: &[TermId]) -> Vec<TermId> {
        args.iter().flat_map(|&arg| self.of(arg)).copied().collect()
    }

    fn split_symbol(&mut self, terms: &mut Terms, term: TermId, symbol: FunId) -> Limited<Vec<TermId>> {
        let layout = self.layout(terms, terms.sort(term))?;
        if layout.leaves == [terms.sort(term)] {
            return Ok(vec![term]);
        }
        reached("split of a record");
        let declare = if terms.op(term) == Op::Var(symbol) { Terms::declare_const } else { Terms::bound_variable };
        let name = terms.function(symbol).name.clone();
        Ok(layout.leaves.iter().enumerate().map(|(n, &sort)| declare(terms, &format!("{name}.{n}"), sort)).collect())
    }

    fn split_application(&mut self, terms: &mut Terms, function: FunId, args: &[TermId]) -> Limited<Vec<TermId>> {
        let mut leaves = self.all_leaves(args);
        // Records without fields leave no argument, and a function needs one.
        if leaves.is_empty() {
            leaves.push(TermId::FALSE);
        }
        let signature = terms.function(function).clone();
        let domain: Vec<Sort> = leaves.iter().map(|&leaf| terms.sort(leaf)).collect();
        let range = self.layout(terms, signature.range)?;
        if domain.contains(&Sort::INT) {
            return Err(UnknownReason::Unsupported);
        }
        if *domain == *signature.domain && range.leaves == [signature.range] {
            return Ok(vec![terms.app(Op::Apply(function), &leaves)]);
        }
        let functions = self.functions.entry(function).or_insert_with(|| {
            reached("split of a function");
            let declare = |(n, &sort)| terms.declare_fun(&format!("{}.{n}", signature.name), &domain, sort);
            range.leaves.iter().enumerate().map(declare).collect()
        });
        Ok(functions.iter().map(|&function| terms.app(Op::Apply(function), &leaves)).collect())
    }

    fn split_lambda(
        &self,
        terms: &mut Terms,
        variables: &mut Variables,
        variable: TermId,
        body: TermId,
        limits: &Limits,
    ) -> Limited<Vec<TermId>> {
        let (mut index, mut elements) = (self.of(variable)[0], self.of(body).to_vec());
        if terms.record(terms.sort(variable)).is_some() {
            let sort = index_sort(terms, terms.sort(variable))?;
            index = terms.bound_variable("index", sort);
            let mut low = 0;
            for &leaf in self.of(variable).iter().rev() {
                let width = terms.width(leaf).max(1);
                let mut part = terms.app(Op::Extract(low + width - 1, low), &[index]);
                if terms.sort(leaf) == Sort::BOOL {
                    let one = terms.number(1, 1);
                    part = terms.app(Op::Eq, &[part, one]);
                }
                for element in &mut elements {
                    *element = variables.substitute(terms, *element, leaf, part, limits)?;
                }
                low += width;
            }
        }
        Ok(elements.into_iter().map(|element| variables.lambda(terms, index, element)).collect())
    }

    fn equal(&self, terms: &mut Terms, args: &[TermId]) -> TermId {
        let column = |position: usize| args.iter().map(|&arg| self.of(arg)[position]).collect::<Vec<_>>();
        let equations: Vec<TermId> = (0..self.of(args[0]).len()).map(|n| terms.app(Op::Eq, &column(n))).collect();
        all_of(terms, &equations)
    }

    fn distinct(&self, terms: &mut Terms, args: &[TermId], limits: &Limits) -> Limited<TermId> {
        let mut pairs = Vec::new();
        for (position, &a) in args.iter().enumerate() {
            limits.check()?;
            for &b in &args[..position] {
                let equal = self.equal(terms, &[b, a]);
                pairs.push(negate(terms, equal));
            }
        }
        Ok(all_of(terms, &pairs))
    }
}

/// The sort that indexes the leaves of an array with this `index`.
fn index_sort(terms: &Terms, index: Sort) -> Limited<Sort> {
    if !terms.any_part(index, &|part| part == Sort::INT || terms.record(part).is_some()) {
        return Ok(index);
    }
    let width = terms.packed_width(index).filter(|width| (1..=MAX_WIDTH.into()).contains(width));
    width.map(|width| Sort::bit_vec(width as u32)).ok_or(UnknownReason::Unsupported)
}

/// The index for the `leaves` of a term of `sort`. In a packed record, the first leaf has the highest bits.
pub(super) fn pack(terms: &mut Terms, sort: Sort, leaves: &[TermId]) -> TermId {
    if terms.record(sort).is_none() {
        return leaves[0];
    }
    reached("record as an index");
    let [one, zero] = [1, 0].map(|bit| terms.number(1, bit));
    let as_word =
        |&leaf: &TermId| if terms.sort(leaf) == Sort::BOOL { terms.app(Op::Ite, &[leaf, one, zero]) } else { leaf };
    let words: Vec<TermId> = leaves.iter().map(as_word).collect();
    terms.app(Op::Concat, &words)
}

/// A double negation is dropped, which keeps a run of `exists` one run of `forall`.
fn negate(terms: &mut Terms, formula: TermId) -> TermId {
    if terms.op(formula) == Op::Not { terms.args(formula)[0] } else { terms.app(Op::Not, &[formula]) }
}
