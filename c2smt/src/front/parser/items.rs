//! Collects what an initialiser says, and settles which parts later designators override.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use hashbrown::HashMap;

use crate::front::ast::{Expr, ExprKind, Initial};
use crate::front::types::{Kind, Length, Record, Type};
use crate::options::DataModel;
use crate::source::{Fault, Location, fault};

/// `[0 ... n] = v` makes one item an element, so an absurd range would exhaust memory.
const MAX_ITEMS: usize = 1 << 22;

#[derive(Clone)]
enum Edit {
    Put(Initial),
    /// The part with this offset and size is initialised afresh.
    Clear(u64, u64),
    /// The union at this offset holds the member with this index.
    Choose(u64, Rc<Record>, u64),
}

/// The steps of one initialiser, in the order of its text.
#[derive(Default)]
pub struct Items(Vec<Edit>);

/// Items that do not overlap, by their first bit, each with the bit after its last.
#[derive(Default)]
struct Settled(BTreeMap<u128, (u128, Initial)>);

fn bits_of(offset: u64, size: u64) -> Range<u128> {
    u128::from(offset) * 8..(u128::from(offset) + u128::from(size)) * 8
}

/// The bytes of the union at `offset` that lie beyond its member `index`, if there are any.
fn rest_of_union(
    offset: u64,
    union: &Record,
    index: u64,
    model: DataModel,
    at: Location,
) -> Option<(Range<u128>, Initial)> {
    let layout = union.layout.get()?;
    let member = layout.fields.get(index as usize)?;
    let used = member.bits.map_or(model.size(&member.ty)?, |bits| bits.bytes().into());
    let length = layout.size.checked_sub(used).filter(|&length| length > 0)?;
    let value = Expr::new(ExprKind::Unspecified, Type::char().array(Length::Fixed(length)), at);
    Some((bits_of(offset + used, length), Initial { offset: offset + used, bits: None, value }))
}

impl Settled {
    fn erase(&mut self, bits: Range<u128>) -> Result<(), Fault> {
        while let Some((&first, (end, item))) = self.0.range(..bits.end).next_back()
            && *end > bits.start
            && !bits.is_empty()
        {
            // GCC then drops the rest of the value, and the standard keeps it.
            if first < bits.start || *end > bits.end {
                return fault(item.value.at, "overriding a part of this initialiser is not supported");
            }
            self.0.remove(&first);
        }
        Ok(())
    }
}

impl Items {
    /// How many steps there have been.
    pub fn mark(&self) -> usize {
        self.0.len()
    }

    pub fn put(&mut self, item: Initial) {
        self.0.push(Edit::Put(item));
    }

    pub fn clear(&mut self, offset: u64, size: u64) {
        self.0.push(Edit::Clear(offset, size));
    }

    /// Notes that the part with this index of the `ty` at `offset` comes next.
    pub fn choose(&mut self, offset: u64, ty: &Type, index: u64) {
        if let Kind::Record(record) = &ty.kind
            && record.is_union
        {
            self.0.push(Edit::Choose(offset, record.clone(), index));
        }
    }

    /// Does the steps since `mark` again `times` times, each `stride` bytes further on.
    pub fn repeat(&mut self, mark: usize, times: u64, stride: u64, at: Location) -> Result<(), Fault> {
        if times == 0 {
            return Ok(());
        }
        let originals = self.0[mark..].to_vec();
        if originals
            .iter()
            .any(|edit| matches!(edit, Edit::Put(item) if item.value.has_effects && !item.value.ty.is_unsupported()))
        {
            return fault(at, "side effects in the initialiser of a range are not supported");
        }
        if (originals.len() as u64).saturating_mul(times) > MAX_ITEMS.saturating_sub(mark) as u64 {
            return fault(at, format!("the initialiser has more than {MAX_ITEMS} elements"));
        }
        for copy in 1..=times {
            for mut edit in originals.iter().cloned() {
                let (Edit::Put(Initial { offset, .. }) | Edit::Clear(offset, _) | Edit::Choose(offset, ..)) = &mut edit;
                *offset += copy * stride;
                self.0.push(edit);
            }
        }
        Ok(())
    }

    /// The items that nothing overrides. As in GCC, only they are evaluated, in the order of their offsets.
    pub fn settle(self, model: DataModel, at: Location) -> Result<Vec<Initial>, Fault> {
        let (mut settled, mut empty, mut chosen) = (Settled::default(), Vec::new(), HashMap::new());
        for edit in self.0 {
            match edit {
                Edit::Clear(offset, size) => settled.erase(bits_of(offset, size))?,
                Edit::Choose(offset, union, index) => {
                    if chosen.insert((offset, Rc::as_ptr(&union)), index).is_some_and(|earlier| earlier != index) {
                        settled.erase(bits_of(offset, union.layout.get().map_or(0, |layout| layout.size)))?;
                    }
                    if let Some((bits, item)) = rest_of_union(offset, &union, index, model, at) {
                        settled.erase(bits.clone())?;
                        settled.0.insert(bits.start, (bits.end, item));
                    }
                }
                Edit::Put(item) => {
                    let mut bits = bits_of(item.offset, model.size(&item.value.ty).unwrap_or(0));
                    if let Some(field) = item.bits {
                        bits.start += u128::from(field.shift);
                        bits.end = bits.start + u128::from(field.width);
                    }
                    settled.erase(bits.clone())?;
                    if bits.is_empty() { empty.push(item) } else { _ = settled.0.insert(bits.start, (bits.end, item)) }
                }
            }
        }
        Ok(settled.0.into_values().map(|(_, item)| item).chain(empty).collect())
    }
}
