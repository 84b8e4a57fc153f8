//! The values of declared constants and functions, joined from those of their leaves.

use std::collections::BTreeSet;
use std::sync::Arc;

use acdlp_smtlib::{ArrayValue, BitVec, FunId, Op, Sort, TermId, Terms, Value};

use super::{Model, Table};
use crate::lowering::Limited;
use crate::lowering::records::pack;
use crate::valuation::Meaning;

impl Model<'_> {
    pub(super) fn constant(&mut self, constant: TermId) -> Limited<Meaning> {
        if let Some(body) = self.lowering.definitions.body(constant).or_else(|| self.below.definition(constant)) {
            return Ok(Meaning::SameAs(body));
        }
        let leaves = self.lowering.records.leaves(constant).map(<[TermId]>::to_vec);
        let Some(leaves) = leaves.filter(|leaves| *leaves != [constant]) else {
            return self.below.constant(self.terms, constant).map(Meaning::Value);
        };
        let leaves = leaves.into_iter().map(|leaf| self.value(leaf)).collect::<Limited<Vec<Value>>>()?;
        self.join(self.terms.sort(constant), &leaves).map(Meaning::Value)
    }

    /// The result of `function` at `args`, which have been evaluated.
    pub(super) fn application(&mut self, function: FunId, args: &[TermId]) -> Limited<Value> {
        let table = self.table(function)?;
        let values: Vec<Value> = args.iter().map(|&arg| self.known(arg).clone()).collect();
        let mut result = table.get(&values);
        if values.iter().any(super::has_defined) {
            'entries: for (key, entry) in table.iter() {
                for ((value, listed), &arg) in values.iter().zip(key).zip(args) {
                    if !self.are_equal(value, listed, self.terms.sort(arg))? {
                        continue 'entries;
                    }
                }
                result = Some(entry);
                break;
            }
        }
        Ok(result.cloned().unwrap_or_else(|| Value::default_of(self.terms, self.terms.function(function).range)))
    }

    pub(crate) fn table(&mut self, function: FunId) -> Limited<Arc<Table>> {
        if let Some(table) = self.known.tables.get(&function) {
            return Ok(table.clone());
        }
        let table = Arc::new(match self.lowering.records.functions(function).map(<[FunId]>::to_vec) {
            Some(leaves) => self.join_tables(function, &leaves)?,
            None => self.below.table(self.terms, function),
        });
        self.known.tables.insert(function, table.clone());
        Ok(table)
    }

    fn join_tables(&mut self, function: FunId, leaves: &[FunId]) -> Limited<Table> {
        let signature = self.terms.function(function).clone();
        let tables: Vec<Table> = leaves.iter().map(|&leaf| self.below.table(self.terms, leaf)).collect();
        let defaults: Vec<Value> =
            leaves.iter().map(|&leaf| Value::default_of(self.terms, self.terms.function(leaf).range)).collect();
        let mut joined = Table::new();
        for key in tables.iter().flat_map(Table::keys).collect::<BTreeSet<_>>() {
            let (mut args, mut rest) = (Vec::new(), &key[..]);
            for &sort in &signature.domain {
                let own;
                (own, rest) = rest.split_at(self.lowering.records.layout(self.terms, sort)?.leaves.len());
                args.push(self.join(sort, own)?);
            }
            let results =
                tables.iter().zip(&defaults).map(|(table, default)| table.get(key).unwrap_or(default).clone());
            joined.insert(args, self.join(signature.range, &results.collect::<Vec<_>>())?);
        }
        Ok(joined)
    }

    /// The value of `sort` that has these `leaves`. The recursion is on the sort.
    pub(super) fn join(&mut self, sort: Sort, leaves: &[Value]) -> Limited<Value> {
        let layout = self.lowering.records.layout(self.terms, sort)?;
        if layout.leaves == [sort] {
            return Ok(leaves[0].clone());
        }
        if let Some(record) = self.terms.record(sort).cloned() {
            let fields =
                record.field_sorts().zip(&layout.fields).map(|(sort, place)| self.join(sort, &leaves[place.clone()]));
            return fields.collect::<Limited<_>>().map(Value::Record);
        }
        let Some(arrays) = leaves.iter().map(Value::as_array).collect::<Option<Vec<&ArrayValue>>>() else {
            let spelt = leaves.iter().zip(&layout.leaves).map(|(leaf, &sort)| self.spell(leaf, sort));
            let spelt = spelt.collect::<Limited<Vec<TermId>>>()?;
            return self.join_terms(sort, &spelt).map(Value::Defined);
        };
        let (index_sort, element_sort) = self.terms.array_parts(sort).expect("only records and arrays are split");
        let defaults: Vec<Value> = arrays.iter().map(|array| array.default_element().clone()).collect();
        let mut joined = ArrayValue::constant(index_sort, self.join(element_sort, &defaults)?);
        for index in arrays.iter().flat_map(|array| array.exceptions()).map(|(index, _)| index).collect::<BTreeSet<_>>()
        {
            let cells: Vec<Value> = arrays.iter().map(|array| array.select(index).clone()).collect();
            let element = self.join(element_sort, &cells)?;
            let index = match (self.terms.record(index_sort), index) {
                (Some(_), Value::BitVec(packed)) => unpack(self.terms, index_sort, packed, &mut packed.width()),
                _ => index.clone(),
            };
            joined.store(self.terms, index, element);
        }
        Ok(joined.into())
    }

    /// As [`Model::join`], on terms.
    fn join_terms(&mut self, sort: Sort, leaves: &[TermId]) -> Limited<TermId> {
        let layout = self.lowering.records.layout(self.terms, sort)?;
        if layout.leaves == [sort] {
            return Ok(leaves[0]);
        }
        if let Some(record) = self.terms.record(sort).cloned() {
            let fields = record
                .field_sorts()
                .zip(&layout.fields)
                .map(|(sort, place)| self.join_terms(sort, &leaves[place.clone()]));
            let fields = fields.collect::<Limited<Vec<TermId>>>()?;
            return Ok(self.terms.app(Op::Construct(sort), &fields));
        }
        let (index_sort, element_sort) = self.terms.array_parts(sort).expect("only records and arrays are split");
        let variable = self.terms.bound_variable("index", index_sort);
        let parts = innermost_fields(self.terms, variable);
        let index = pack(self.terms, index_sort, &parts);
        let cells: Vec<TermId> = leaves.iter().map(|&leaf| self.terms.app(Op::Select, &[leaf, index])).collect();
        let element = self.join_terms(element_sort, &cells)?;
        self.terms.try_app(Op::Lambda, &[variable, element]).map_err(|_| crate::UnknownReason::Unsupported)
    }
}

/// The selections from `term` that are not records themselves, in order.
fn innermost_fields(terms: &mut Terms, term: TermId) -> Vec<TermId> {
    let sort = terms.sort(term);
    let Some(count) = terms.record(sort).map(|record| record.fields.len() as u32) else { return vec![term] };
    let fields: Vec<TermId> = (0..count).map(|position| terms.app(Op::Field(sort, position), &[term])).collect();
    fields.into_iter().flat_map(|field| innermost_fields(terms, field)).collect()
}

/// The value of `sort` in the bits of `packed` below `top`, which then moves down past them. It undoes [`pack`].
fn unpack(terms: &Terms, sort: Sort, packed: &BitVec, top: &mut u32) -> Value {
    if let Some(record) = terms.record(sort) {
        return Value::Record(record.field_sorts().map(|field| unpack(terms, field, packed, top)).collect());
    }
    *top -= sort.width().unwrap_or(1);
    match sort.width() {
        Some(width) => packed.extract(*top + width - 1, *top).into(),
        None => packed.bit(*top).into(),
    }
}
