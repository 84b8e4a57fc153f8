//! Computes with arrays that are given by a term, and lists their cells where those are few.
//!
//! The term of a [`Value::Defined`] is a grounded `lambda`, or a write or constant array over spelt values.

use acdlp_smtlib::{ArrayValue, BitVec, Int, Op, Sort, TermId, Value};

use super::{Model, has_defined};
use crate::limits::UnknownReason;
use crate::lowering::ground::agree_everywhere;
use crate::lowering::{Limited, all_of};
use crate::testing::{Tuned, reached};
use crate::valuation::Meaning;

/// An array with no more indices than this is listed by reading each.
const FEW_INDICES: Tuned<u32> = Tuned { usual: 256, shrunk: 2 };
/// The most cells that are read to list one array: about a tenth of a second.
const MAX_CELLS: usize = 1 << 14;
/// The most runs of cells that the second solver is asked for.
const MAX_RUNS: usize = 256;
/// A run ends after so many default cells in a row. Reading a cell costs far less than asking for the next run.
const RUN_GAP: Tuned<u32> = Tuned { usual: 16, shrunk: 1 };

impl Model<'_> {
    /// A read, write or constant array, where an argument has a [`Value::Defined`] in it.
    pub(super) fn on_defined_array(&mut self, op: Op, args: &[TermId]) -> Limited<Meaning> {
        let spelt = args.iter().map(|&arg| self.spell_known(arg)).collect::<Limited<Vec<TermId>>>()?;
        match op {
            Op::Select => self.cell(spelt[0], spelt[1]).map(Meaning::SameAs),
            _ => Ok(Meaning::Value(Value::Defined(self.terms.app(op, &spelt)))),
        }
    }

    /// Whether two values of `sort` are the same. The recursion is on the sort.
    pub(in crate::lowering) fn are_equal(&mut self, a: &Value, b: &Value, sort: Sort) -> Limited<bool> {
        if a == b || !(has_defined(a) || has_defined(b)) {
            return Ok(a == b);
        }
        if let (Value::Record(a), Value::Record(b), Some(record)) = (a, b, self.terms.record(sort).cloned()) {
            for ((a, b), sort) in a.iter().zip(b).zip(record.field_sorts()) {
                if !self.are_equal(a, b, sort)? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        let (a, b) = (self.spell(a, sort)?, self.spell(b, sort)?);
        let agree = agree_everywhere(self.terms, a, b)?;
        self.holds(agree)
    }

    /// `value`, with each [`Value::Defined`] in it listed if it can be.
    pub(super) fn listed(&mut self, value: Value) -> Limited<Value> {
        match value {
            Value::Record(fields) => {
                fields.into_iter().map(|field| self.listed(field)).collect::<Limited<_>>().map(Value::Record)
            }
            Value::Defined(array) => {
                if !self.known.listings.contains_key(&array) {
                    let listing = self.list(array)?;
                    self.known.listings.insert(array, listing.map(Value::from));
                }
                Ok(self.known.listings[&array].clone().unwrap_or(value))
            }
            _ => Ok(value),
        }
    }

    /// A term for the cell of a spelt `array` at a spelt `index`.
    fn cell(&mut self, mut array: TermId, index: TermId) -> Limited<TermId> {
        let wanted = self.value(index)?;
        loop {
            match (self.terms.op(array), self.terms.args(array)) {
                (Op::Lambda, &[variable, body]) => {
                    return self.lowering.variables.substitute(self.terms, body, variable, index, self.limits);
                }
                (Op::Store, &[older, written, element]) => {
                    let written = self.value(written)?;
                    if self.are_equal(&written, &wanted, self.terms.sort(index))? {
                        return Ok(element);
                    }
                    array = older;
                }
                (Op::ConstArray(_), &[element]) => return Ok(element),
                _ => unreachable!("no other term spells an array"),
            }
        }
    }

    /// The listed value of a term, unless part of it cannot be listed.
    fn fully_listed(&mut self, term: TermId) -> Limited<Option<Value>> {
        Ok(Some(self.listed_value(term)?).filter(|value| !has_defined(value)))
    }

    fn listed_cell(&mut self, array: TermId, index: &Value) -> Limited<Option<Value>> {
        let (sort, _) = self.terms.array_parts(self.terms.sort(array)).expect("an array");
        let index = self.spell(index, sort)?;
        let cell = self.cell(array, index)?;
        self.fully_listed(cell)
    }

    fn list(&mut self, array: TermId) -> Limited<Option<ArrayValue>> {
        let (index_sort, element_sort) = self.terms.array_parts(self.terms.sort(array)).expect("an array");
        // The base is the nearest array below the writes that is not a write, or that has been listed.
        let (mut base, mut writes) = (array, Vec::new());
        while let (Op::Store, &[older, index, element]) = (self.terms.op(base), self.terms.args(base))
            && !self.known.listings.contains_key(&base)
        {
            writes.push([index, element]);
            base = older;
        }
        let few = Value::count_of(self.terms, index_sort).filter(|&count| count <= FEW_INDICES.get());
        let listing = match (self.terms.op(base), few, index_sort.width()) {
            _ if base != array => self.listed(Value::Defined(base))?.as_array().cloned(),
            (Op::ConstArray(_), ..) => {
                self.fully_listed(self.terms.args(base)[0])?.map(|element| ArrayValue::constant(index_sort, element))
            }
            (_, None, Some(width)) => self.list_runs(base, width)?,
            _ => {
                let count = Value::count_of(self.terms, index_sort).filter(|&count| count as usize <= MAX_CELLS);
                let Some(count) = count else { return Ok(None) };
                let mut listing = ArrayValue::constant(index_sort, Value::default_of(self.terms, element_sort));
                for index in (0..count).map(|n| Value::nth(self.terms, index_sort, n)).collect::<Vec<_>>() {
                    let Some(element) = self.listed_cell(base, &index)? else { return Ok(None) };
                    listing.store(self.terms, index, element);
                }
                Some(listing)
            }
        };
        let Some(mut listing) = listing else { return Ok(None) };
        for [index, element] in writes.into_iter().rev() {
            let (Some(index), Some(element)) = (self.fully_listed(index)?, self.fully_listed(element)?) else {
                return Ok(None);
            };
            listing.store(self.terms, index, element);
        }
        Ok(Some(listing))
    }

    /// Lists a `lambda` over words. It guesses the default from one cell that is far from both ends, asks the second
    /// solver for a cell that differs, and reads the run of cells around that; until there is no more.
    fn list_runs(&mut self, array: TermId, width: u32) -> Limited<Option<ArrayValue>> {
        reached("listing by runs");
        let (index_sort, element_sort) = self.terms.array_parts(self.terms.sort(array)).expect("an array");
        let word = |index: &Int| Value::from(BitVec::new(width, index.clone()));
        let far = (Int::mask(width) * 2).div_floor(&3.into());
        let Some(default) = self.listed_cell(array, &word(&far))? else { return Ok(None) };
        let mut listing = ArrayValue::constant(index_sort, default.clone());
        let probe = self.terms.declare_const("probe", index_sort);
        let sides = [self.terms.app(Op::Select, &[array, probe]), self.spell(&default, element_sort)?];
        let mut unlisted = vec![self.terms.app(Op::Distinct, &sides)];
        let mut cells = 0;
        for _ in 0..MAX_RUNS {
            let formula = all_of(self.terms, &unlisted);
            let found = match self.satisfy(formula, &[probe]) {
                Ok(Some(found)) => found[0].as_bit_vec().expect("a word").unsigned().clone(),
                Ok(None) => return Ok(Some(listing)),
                // The array's term is a right answer too, and is all that a limit on the second solver costs.
                Err(UnknownReason::Interrupted) => return Err(UnknownReason::Interrupted),
                Err(_) => return Ok(None),
            };
            let mut ends = [found.clone(), found];
            for ((end, step), last) in ends.iter_mut().zip([-1, 1]).zip([Int::ZERO, Int::mask(width)]) {
                let mut gap = 0;
                loop {
                    cells += 1;
                    let Some(element) = self.listed_cell(array, &word(end))?.filter(|_| cells <= MAX_CELLS) else {
                        return Ok(None);
                    };
                    gap = if element == default { gap + 1 } else { 0 };
                    listing.store(self.terms, word(end), element);
                    if gap == RUN_GAP.get() || *end == last {
                        break;
                    }
                    *end = &*end + step;
                }
            }
            let [low, high] = ends.map(|end| self.terms.number(width, end));
            let outside = [self.terms.app(Op::BvUlt, &[probe, low]), self.terms.app(Op::BvUgt, &[probe, high])];
            unlisted.push(self.terms.app(Op::Or, &outside));
        }
        Ok(None)
    }
}
