//! Gives the arrays of a candidate their values, or finds the lemmas that it breaks.
//!
//! Each read and write says what one array holds at one index. That spreads along the [`Graph`], and where two such
//! entries meet and disagree, the links between them are the premises of a lemma.

use std::collections::BTreeMap;

use acdlp_smtlib::{ArrayValue, Op, Sort, TermId, Terms, Value};
use hashbrown::HashMap;

use super::candidate::{Candidate, Relevant};
use super::graph::{Graph, Link, Node, Place};
use super::lemmas::Lemmas;
use crate::limits::{Limits, UnknownReason};
use crate::simplify::Rewriter;

/// The array at `node` holds `element`, whose value is `value`, at `index`.
struct Entry {
    node: Node,
    index: TermId,
    element: TermId,
    value: Value,
}

/// The relevant terms of one array sort.
#[derive(Default)]
struct Family {
    arrays: Vec<TermId>,
    reads: Vec<TermId>,
    equalities: Vec<TermId>,
}

/// Sets the values of the relevant arrays in `candidate`. They are right unless a lemma is added.
pub(super) fn check(
    rewriter: &mut Rewriter,
    candidate: &mut Candidate,
    relevant: &Relevant,
    lemmas: &mut Lemmas,
    limits: &Limits,
) -> Result<(), UnknownReason> {
    let terms = &rewriter.terms;
    let first_sort = |term: TermId| terms.sort(terms.args(term)[0]);
    // In the order of sorts, arrays come after those that are their indices and elements.
    let mut families: BTreeMap<Sort, Family> = BTreeMap::new();
    relevant.arrays.iter().for_each(|&array| families.entry(terms.sort(array)).or_default().arrays.push(array));
    relevant.reads.iter().for_each(|&read| families.entry(first_sort(read)).or_default().reads.push(read));
    relevant.equalities.iter().for_each(|&atom| families.entry(first_sort(atom)).or_default().equalities.push(atom));
    for (sort, family) in families {
        let graph = Graph::new(&rewriter.terms, candidate, &family.arrays, &family.equalities);
        let (entries, values) = Default::default();
        Check { rewriter, candidate, lemmas, graph, entries, values }.run(sort, &family, limits)?;
    }
    Ok(())
}

struct Check<'a, 'b> {
    rewriter: &'a mut Rewriter,
    candidate: &'a mut Candidate<'b>,
    lemmas: &'a mut Lemmas,
    graph: Graph,
    /// The entries at each place.
    entries: Vec<Vec<Entry>>,
    /// The arrays that are not made from another.
    values: HashMap<TermId, ArrayValue>,
}

impl Check<'_, '_> {
    fn run(mut self, sort: Sort, family: &Family, limits: &Limits) -> Result<(), UnknownReason> {
        let terms = &self.rewriter.terms;
        let (index_sort, element_sort) = terms.array_parts(sort).expect("an array sort");
        let blank = ArrayValue::constant(index_sort, Value::default_of(terms, element_sort));
        let is_base = |&array: &TermId| matches!(terms.op(array), Op::Var(_) | Op::Select | Op::Apply(_));
        self.values = family.arrays.iter().copied().filter(is_base).map(|array| (array, blank.clone())).collect();
        self.spread_constants(family, index_sort);
        for &term in &family.arrays {
            if let (Op::Store, &[_, index, element]) = (self.rewriter.terms.op(term), self.rewriter.terms.args(term)) {
                self.add_entry(term, index, element);
            }
        }
        for &read in &family.reads {
            let args = self.rewriter.terms.args(read);
            self.add_entry(args[0], args[1], read);
        }
        for (place, entries) in std::mem::take(&mut self.entries).into_iter().enumerate() {
            limits.check()?;
            self.spread_entries(Place(place), &entries);
        }
        self.values.into_iter().for_each(|(array, value)| self.candidate.set_array(array, value));
        Ok(())
    }

    fn add_entry(&mut self, array: TermId, index: TermId, element: TermId) {
        let place = self.candidate.value(&self.rewriter.terms, index);
        self.add_entry_at(place, array, index, element);
    }

    fn add_entry_at(&mut self, place: Value, array: TermId, index: TermId, element: TermId) {
        let Place(place) = self.graph.place(place);
        self.entries.resize_with(self.graph.indices.len(), Vec::new);
        let value = self.candidate.value(&self.rewriter.terms, element);
        self.entries[place].push(Entry { node: self.graph.node(array), index, element, value });
    }

    /// Constant arrays that fewer writes separate than there are indices hold one element. Those that more writes
    /// separate have few indices, and get an entry for each.
    fn spread_constants(&mut self, family: &Family, index_sort: Sort) {
        let terms = &self.rewriter.terms;
        let is_constant = |&array: &TermId| matches!(terms.op(array), Op::ConstArray(_));
        let arrays: Vec<TermId> = family.arrays.iter().copied().filter(is_constant).collect();
        let elements: Vec<TermId> = arrays.iter().map(|&array| terms.args(array)[0]).collect();
        let values: Vec<Value> = elements.iter().map(|&element| self.candidate.value(terms, element)).collect();
        let seeds: Vec<Node> = arrays.iter().map(|&array| self.graph.node(array)).collect();
        let (reached, meetings) = self.graph.spread(seeds.into_iter(), None, |a, b| values[a] != values[b]);
        let size = Value::count_of(terms, index_sort);
        let least_size = least_size(terms, index_sort);
        let mut indices = 0;
        for meeting in meetings {
            let (writes, others): (Vec<Link>, Vec<Link>) =
                self.graph.paths(&meeting).concat().into_iter().partition(|link| matches!(link, Link::Write(..)));
            if let Some(size) = size.filter(|&size| size as usize <= writes.len()) {
                indices = size;
            } else {
                self.lemmas.assume_large_sorts |= least_size as usize <= writes.len();
                let [a, b] = meeting.seeds.map(|seed| elements[seed]);
                let premises = self.premises(others, a);
                self.lemmas.conclude(self.rewriter, &premises, a, b);
            }
        }
        // With an entry at every index, constants reach all that they must, and the rest needs one common default.
        for (node, seed) in reached.into_iter().filter(|_| indices == 0) {
            if let Some(value) = self.values.get_mut(&self.graph.array(node)) {
                *value = ArrayValue::constant(index_sort, values[seed].clone());
            }
        }
        for number in 0..indices {
            let place = Value::nth(&self.rewriter.terms, index_sort, number);
            let index = spell(&mut self.rewriter.terms, index_sort, &place);
            arrays.iter().zip(&elements).for_each(|(&array, &k)| self.add_entry_at(place.clone(), array, index, k));
        }
    }

    fn spread_entries(&mut self, place: Place, entries: &[Entry]) {
        let seeds = entries.iter().map(|entry| entry.node);
        let (reached, meetings) = self.graph.spread(seeds, Some(place), |a, b| entries[a].value != entries[b].value);
        for meeting in meetings {
            let [a, b] = meeting.seeds.map(|seed| &entries[seed]);
            if a.node == b.node {
                self.lemmas.note_collision(&self.rewriter.terms, a.index, b.index);
            }
            let [from_a, from_b] = self.graph.paths(&meeting);
            let mut premises = [self.premises(from_a, a.index), self.premises(from_b, b.index)].concat();
            premises.push(self.lemmas.premise(self.rewriter, a.index, b.index, true));
            self.lemmas.conclude(self.rewriter, &premises, a.element, b.element);
        }
        for (node, seed) in reached {
            let (terms, array, entry) = (&self.rewriter.terms, self.graph.array(node), &entries[seed]);
            match (terms.op(array), terms.args(array)) {
                (Op::Store | Op::Ite, _) => {}
                (Op::ConstArray(_), &[element]) if self.candidate.value(terms, element) != entry.value => {
                    let premises = self.premises(self.graph.path_to(node).collect(), entry.index);
                    self.lemmas.conclude(self.rewriter, &premises, entry.element, element);
                }
                _ => {
                    if let Some(value) = self.values.get_mut(&array) {
                        value.store(terms, self.graph.indices[place.0].clone(), entry.value.clone());
                    }
                }
            }
        }
    }

    /// What lets an entry at `index` pass along `path`.
    fn premises(&mut self, path: Vec<Link>, index: TermId) -> Vec<TermId> {
        let premise = |link| match link {
            Link::Write(written, _) => self.lemmas.premise(self.rewriter, written, index, false),
            Link::Given(formula, true) => formula,
            Link::Given(formula, false) => self.rewriter.not(formula),
        };
        path.into_iter().map(premise).collect()
    }
}

/// How many values a sort has if each declared sort has one, or else the largest `u32`.
fn least_size(terms: &Terms, sort: Sort) -> u32 {
    match terms.array_parts(sort) {
        Some((index, element)) => least_size(terms, element).saturating_pow(least_size(terms, index)),
        None if sort.is_scalar() => Value::count_of(terms, sort).unwrap_or(u32::MAX),
        None => 1,
    }
}

/// A term for a value of a finite sort. The recursion is on the nesting of the sort.
fn spell(terms: &mut Terms, sort: Sort, value: &Value) -> TermId {
    let (Some((index_sort, element_sort)), Some(array)) = (terms.array_parts(sort), value.as_array()) else {
        return terms.literal(value.clone()).expect("a finite sort is made of Booleans and words");
    };
    let default = spell(terms, element_sort, array.default_element());
    array.exceptions().fold(terms.app(Op::ConstArray(sort), &[default]), |older, (index, element)| {
        let args = [older, spell(terms, index_sort, index), spell(terms, element_sort, element)];
        terms.app(Op::Store, &args)
    })
}
