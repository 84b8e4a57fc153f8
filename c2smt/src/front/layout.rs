//! Places the members of structs and unions as GCC does on x86 Linux.

use std::rc::Rc;

use hashbrown::HashMap;

use super::types::{BitField, Field, Layout, Type};
use crate::options::DataModel;

/// A member as it was declared.
pub struct Member {
    pub name: Option<String>,
    pub ty: Type,
    pub width: Option<u32>,
    pub packed: bool,
    pub aligned: Option<u64>,
}

/// What the record as a whole asks of its layout.
#[derive(Clone, Copy)]
pub struct Packing {
    pub is_union: bool,
    pub packed: bool,
    pub aligned: Option<u64>,
    /// From `#pragma pack`.
    pub cap: Option<u64>,
}

impl Packing {
    pub fn member_align(self, member: &Member, model: DataModel) -> u64 {
        // Under `#pragma pack`, GCC lets a bit-field's type align the record even if it is also packed.
        let packed = (self.packed || member.packed) && !(member.width.is_some() && self.cap.is_some());
        let natural = if packed { 1 } else { model.align(&member.ty) };
        natural.max(member.aligned.unwrap_or(1)).min(self.cap.unwrap_or(u64::MAX))
    }
}

/// The layout of `members`, in which those of variable or unknown length take no room. `None` if it is too large.
pub fn lay_out(members: &[Member], packing: Packing, model: DataModel) -> Option<Layout> {
    let (mut fields, mut names) = (Vec::new(), HashMap::new());
    let mut align = packing.aligned.unwrap_or(1);
    let mut end_bit = 0_u64;
    for member in members {
        let member_align = packing.member_align(member, model);
        let type_bits = model.size(&member.ty).unwrap_or(0).checked_mul(8)?;
        let unit = model.align(&member.ty) * 8;
        let mut bit = if packing.is_union { 0 } else { end_bit };
        match member.width.map(u64::from) {
            None => bit = bit.next_multiple_of(member_align * 8),
            Some(0) => bit = bit.next_multiple_of(unit.max(member.aligned.unwrap_or(1) * 8)),
            Some(width) => {
                let asked = member.aligned.map(|align| align.min(packing.cap.unwrap_or(u64::MAX)));
                bit = bit.next_multiple_of(asked.map_or(1, |align| align * 8));
                let may_straddle = packing.packed || member.packed || packing.cap.is_some();
                if !may_straddle && bit % unit + width > type_bits {
                    bit = bit.next_multiple_of(unit);
                }
            }
        }
        end_bit = end_bit.max(bit.checked_add(member.width.map_or(type_bits, u64::from))?);
        if end_bit / 8 > model.max_size() {
            return None;
        }
        if member.name.is_some() || member.width.is_none() {
            align = align.max(member_align);
            let bits = member.width.map(|width| BitField { shift: (bit % 8) as u32, width });
            let (name, ty) = (member.name.clone(), member.ty.clone());
            let inner = ty.layout().filter(|_| name.is_none()).into_iter().flat_map(|layout| layout.names.keys());
            names.extend(name.iter().chain(inner).map(|name| (name.clone(), fields.len())));
            fields.push(Rc::new(Field { name, ty, offset: bit / 8, align: member_align, bits, variable_offset: None }));
        }
    }
    Some(Layout { fields, names, size: end_bit.div_ceil(8).next_multiple_of(align), align, variable_size: None })
}
