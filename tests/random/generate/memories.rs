//! Writes memory as symbolic executors do: known cells one by one, and pointers that are one of a few addresses.

use acdlp_smt::smtlib::{Op, Sort, TermId};

use super::{Generator, random_value};
use crate::case::Step;

impl Generator {
    /// Asserts or writes some cells of an array, and then something of a read of it.
    pub(super) fn table(&mut self) {
        let terms = &self.case.terms;
        let is_table = |&term: &TermId| {
            let parts = terms.array_parts(terms.sort(term));
            parts.is_some_and(|(index, element)| index.width().is_some() && element.is_scalar())
        };
        let arrays: Vec<TermId> = self.pool.iter().copied().filter(is_table).collect();
        let Some(&(mut array)) = self.rng.choice(&arrays) else { return };
        let (index_sort, element_sort) = terms.array_parts(terms.sort(array)).expect("an array");
        let addresses: Vec<TermId> = (0..self.rng.u8(2..6)).map(|_| self.some_literal(index_sort)).collect();
        let is_written = self.rng.bool();
        for &address in &addresses {
            if is_written {
                let element =
                    if self.rng.bool() { self.some_literal(element_sort) } else { self.term(element_sort, 0) };
                array = self.case.terms.app(Op::Store, &[array, address, element]);
                continue;
            }
            let cell = self.case.terms.app(Op::Select, &[array, address]);
            let value = if self.one_in(12) { self.some_literal(element_sort) } else { self.planted_literal(cell) };
            self.case.steps.push(Step::Assert(self.case.terms.app(Op::Eq, &[cell, value])));
        }
        let pointer = self.variable(index_sort).unwrap_or_else(|| self.term(index_sort, 0));
        if self.one_in(3) {
            let own = self.planted_literal(pointer);
            let cases =
                [own, addresses[0], addresses[1]].map(|address| self.case.terms.app(Op::Eq, &[pointer, address]));
            self.case.steps.push(Step::Assert(self.case.terms.app(Op::Or, &cases[..self.rng.usize(2..=3)])));
        }
        let offset = self.some_literal(index_sort);
        let address = if self.rng.bool() { pointer } else { self.case.terms.app(Op::BvAdd, &[pointer, offset]) };
        let read = self.case.terms.app(Op::Select, &[array, address]);
        let value = if self.rng.bool() { self.some_literal(element_sort) } else { self.planted_literal(read) };
        let relation = if self.one_in(4) { Op::Distinct } else { Op::Eq };
        self.case.steps.push(Step::Assert(self.case.terms.app(relation, &[read, value])));
        self.pool.push(read);
    }

    fn some_literal(&mut self, sort: Sort) -> TermId {
        let value = random_value(&mut self.rng, &self.case.terms, sort);
        self.case.terms.literal(value).expect("a scalar")
    }
}
