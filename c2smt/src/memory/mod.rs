//! The memory model: objects, pointers into them, and their contents as words.
//!
//! A pointer is an object and an offset. Objects have no type: each byte remembers the scalar that it is part of,
//! so a read that matches an earlier write gets that word back whole, and only type punning cuts words up.

mod addresses;
mod bulk;
mod changes;
mod content;
mod layers;
mod placement;
mod pointers;

use std::collections::BTreeSet;
use std::rc::Rc;

use acdlp_smtlib::{Sort, TermId, TermMap};
use hashbrown::HashMap;

pub use bulk::Position;
pub use changes::Cell;
pub use content::Content;
pub use placement::{FIRST_ADDRESS, Layout, PAGE};
pub use pointers::Target;

use crate::formula::Formula;
use crate::ir::{Allocation, FunctionId, Lifetime};
use crate::options::DataModel;
use crate::source::Location;
use addresses::Origin;
use layers::{Layer, LayerId};
use placement::{Address, Death};

/// The most terms, objects and layers of one unrolling, which then takes about a gigabyte.
const MAX_FOOTPRINT: usize = 6_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct ObjectId(pub u32);

impl ObjectId {
    /// The "object" of null, and of any pointer made from an integer. Its offsets are addresses.
    pub const NONE: Self = Self(0);
}

/// An integer, or a pointer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scalar {
    /// The integer, or the pointer's offset.
    pub bits: TermId,
    /// A tree of `ite`s over object numbers. It never reaches the script.
    pub object: TermId,
}

pub struct Object {
    pub allocation: Rc<Allocation>,
    pub size: TermId,
    pub at: Location,
    pub function: Option<FunctionId>,
    align: u64,
    /// Given when the program first looks at the bits of a pointer to it.
    address: Option<Address>,
    /// Kept only in an open layout.
    deaths: Vec<Death>,
}

/// Bytes that were read before anything was written to them.
pub struct Unknown {
    pub variable: TermId,
    pub object: ObjectId,
    pub offset: TermId,
}

pub struct Memory<'f> {
    pub formula: &'f mut Formula,
    pub objects: Vec<Object>,
    pub unknowns: Vec<Unknown>,
    /// Set when the objects whose addresses were looked at do not fit in the address space.
    pub is_exhausted: bool,
    pub layout: Layout,
    /// Set when the program turns an address into a number, which a fixed layout would make too tidy.
    pub needs_open_layout: bool,
    /// Whether the program has used an arbitrary word both as a pointer and as a number.
    has_numeric_pointer: bool,
    /// With `--object-bits`, each object starts a block of addresses of its own, and this many bits are its offset.
    pub block_bits: Option<u32>,
    /// Whether a few unknown indices stand for all, as in a proof with quantifiers.
    pub has_few_indices: bool,
    model: DataModel,
    no_object: TermId,
    /// The objects that have an address.
    exposed: Vec<ObjectId>,
    next_address: u64,
    layers: Vec<Layer>,
    /// How many layers the current read has gone through.
    depth: u32,
    is_too_deep: bool,
    layer_reads: HashMap<(LayerId, TermId, u32), Scalar>,
    targets: HashMap<Scalar, Rc<[Target]>>,
    /// The pointer that each word, plus a constant, is the address of.
    pointers: HashMap<(TermId, i64), Scalar>,
    origins: TermMap<Origin>,
    origin_of_variables: Origin,
    /// The objects that a pointer made from an integer was compared with.
    guessed: BTreeSet<ObjectId>,
}

impl<'f> Memory<'f> {
    pub fn new(formula: &'f mut Formula, model: DataModel, at: Location) -> Self {
        let no_object = formula.number(32, ObjectId::NONE.0);
        let size = formula.number(model.pointer_bits(), 0);
        let allocation = Allocation::untyped("invalid memory", Lifetime::Static);
        Self {
            formula,
            objects: vec![Object {
                allocation: allocation.into(),
                size,
                at,
                function: None,
                align: 1,
                address: Some(Address { start: size, room: 0 }),
                deaths: Vec::new(),
            }],
            unknowns: Vec::new(),
            is_exhausted: false,
            layout: Layout::Fixed,
            needs_open_layout: false,
            has_numeric_pointer: false,
            block_bits: None,
            has_few_indices: false,
            model,
            no_object,
            exposed: Vec::new(),
            next_address: FIRST_ADDRESS,
            layers: vec![Layer::Zero],
            depth: 0,
            is_too_deep: false,
            layer_reads: HashMap::new(),
            targets: HashMap::new(),
            pointers: HashMap::new(),
            origins: TermMap::default(),
            origin_of_variables: Origin::Guess,
            guessed: BTreeSet::new(),
        }
    }

    /// Whether the unrolling must be given up. From then on, what reads return has no meaning.
    pub fn is_too_large(&self) -> bool {
        self.is_too_deep || self.footprint() > MAX_FOOTPRINT
    }

    /// Whether there is room left to unroll further than was asked.
    pub fn has_room(&self) -> bool {
        self.footprint() < MAX_FOOTPRINT / 4 * 3
    }

    fn footprint(&self) -> usize {
        self.formula.terms.count()
            + self.layers.len()
            + self.layer_reads.len()
            + self.pointers.len()
            + self.objects.len()
    }

    pub fn object(&self, id: ObjectId) -> &Object {
        &self.objects[id.0 as usize]
    }

    /// The number that the next new object will get.
    pub fn next_object(&self) -> ObjectId {
        ObjectId(self.objects.len() as u32)
    }

    /// A new object, and a pointer to its start.
    pub fn allocate(
        &mut self,
        allocation: Rc<Allocation>,
        size: TermId,
        at: Location,
        function: Option<FunctionId>,
    ) -> (ObjectId, Scalar) {
        let id = self.next_object();
        self.objects.push(Object {
            align: allocation.align,
            allocation,
            size,
            at,
            function,
            address: None,
            deaths: Vec::new(),
        });
        (id, Scalar { bits: self.offset(0), object: self.formula.number(32, id.0) })
    }

    pub fn integer(&self, bits: TermId) -> Scalar {
        Scalar { bits, object: self.no_object }
    }

    pub fn offset(&mut self, value: u64) -> TermId {
        self.formula.number(self.model.pointer_bits(), value)
    }

    pub fn fresh(&mut self, name: &Rc<str>, width: u32) -> Scalar {
        let variable = self.formula.fresh(name, Sort::bit_vec(width));
        self.integer(variable)
    }

    pub fn size_of(&self, value: Scalar) -> u32 {
        self.formula.width(value.bits) / 8
    }
}

#[cfg(test)]
mod tests;
pub mod trie;
