//! Pointers as integers, and integers as pointers.

use acdlp_smtlib::{Op, TermId};

use super::placement::{FIRST_ADDRESS, GAP};
use super::{Layout, Memory, ObjectId, Scalar, Target};

/// The alignment that stands for any that is asked for at run time and not known: that of a huge page.
const ANY_ALIGN: u64 = 1 << 21;

/// How far into the operands of a comparison we look for addresses. Each level can double the cost.
const MAX_COMPARED_DEPTH: u32 = 4;

/// Where a word that is used as a pointer came from, which limits the objects that it can reach. Without a limit,
/// each impossible null dereference would yield a pointer to every byte of every object.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A small number, or the result of an invalid read: it reaches none.
    Invalid,
    /// An arbitrary value: it reaches those that the program has compared such a pointer with.
    Guess,
    /// It reaches any whose address the program has looked at.
    Computed,
}

impl Memory<'_> {
    /// Raises the alignment of a new object to `align`, if that is a power of two.
    pub fn align(&mut self, pointer: Scalar, align: TermId) {
        let align =
            self.formula.unsigned(align).map_or(ANY_ALIGN, |align| align.min(FIRST_ADDRESS).next_power_of_two());
        for target in &*self.provenance(pointer) {
            let own = &mut self.objects[target.object.0 as usize].align;
            *own = align.max(*own);
        }
    }

    pub(super) fn target_address(&mut self, target: Target) -> TermId {
        let start = self.address_of(target.object).start;
        self.formula.add(start, target.offset)
    }

    /// The bits of a scalar: for a pointer, its address.
    pub fn flatten(&mut self, value: Scalar) -> TermId {
        if value.object == self.no_object {
            return value.bits;
        }
        let targets = self.provenance(value);
        self.needs_open_layout |= targets.iter().any(|target| target.object != ObjectId::NONE);
        let first = self.target_address(targets[0]);
        let address = targets[1..].iter().fold(first, |rest, &target| {
            let own = self.target_address(target);
            self.formula.ite(target.condition, own, rest)
        });
        self.pointers.entry((address, 0)).or_insert(value);
        address
    }

    /// Notes that `word` serves both as a pointer and as a number. If it is then equal to some object's address, as `p`
    /// is after `assume(p == &x)`, the program can see that address.
    pub fn note_numeric_pointer(&mut self, word: TermId) {
        self.has_numeric_pointer |= self.origin(word) != Origin::Invalid;
    }

    /// Whether the program may see a fixed address, so that the unrolling must start again with an open layout.
    pub fn must_open_layout(&self) -> bool {
        self.layout == Layout::Fixed && (self.needs_open_layout || self.has_numeric_pointer && !self.exposed.is_empty())
    }

    /// The pointer whose address is `word`. Where that is a choice among known addresses, it gets its objects back.
    pub fn unflatten(&mut self, word: TermId) -> Scalar {
        self.pointer_to(word, 0)
    }

    fn pointer_to(&mut self, word: TermId, displacement: i64) -> Scalar {
        if let Some(&known) = self.pointers.get(&(word, displacement)) {
            return known;
        }
        let pointer = if self.origin(word) != Origin::Computed {
            None
        } else if let Some(base) =
            self.pointers.get(&(word, 0)).copied().filter(|&base| self.stays_near(base, displacement))
        {
            let bytes = self.offset(displacement as u64);
            Some(self.advance(base, bytes))
        } else if let Some([condition, a, b]) = self.formula.as_ite(word).filter(|_| !self.is_too_large()) {
            let (a, b) = (self.pointer_to(a, displacement), self.pointer_to(b, displacement));
            Some(self.ite(condition, a, b))
        } else if let Some((inner, constant)) = self.displaced(word) {
            Some(self.pointer_to(inner, displacement.wrapping_add(constant)))
        } else {
            None
        };
        let pointer = pointer.unwrap_or_else(|| {
            let address = self.formula.add_constant(word, displacement);
            self.integer(address)
        });
        self.pointers.insert((word, displacement), pointer);
        pointer
    }

    /// Whether `pointer`, moved this far, cannot have left its object for another.
    fn stays_near(&mut self, pointer: Scalar, displacement: i64) -> bool {
        self.provenance(pointer).iter().filter(|target| target.object != ObjectId::NONE).all(|target| {
            let (span, gap) = (self.span(target.offset), i128::from(GAP));
            let [low, high] = [span.low, span.high].map(|offset| i128::from(offset) + i128::from(displacement));
            -gap < low && high < i128::from(self.address_of(target.object).room) + gap
        })
    }

    /// `word` as another word plus a constant.
    fn displaced(&self, word: TermId) -> Option<(TermId, i64)> {
        let [inner, constant] = self.formula.operands(word, Op::BvAdd)?;
        Some((inner, self.formula.span(constant)?.value()?))
    }

    /// `value`, which was read as a pointer. Bytes that were copied from a pointer one by one make it up again.
    pub fn as_pointer(&mut self, value: Scalar) -> Scalar {
        if self.layout == Layout::Open && value.object == self.no_object { self.unflatten(value.bits) } else { value }
    }

    /// Notes that two integers are compared. If they are made of addresses and of an arbitrary word, as in
    /// `word - address == 0`, that word may become a pointer.
    pub fn note_comparison(&mut self, a: TermId, b: TermId) {
        if self.exposed.is_empty() {
            return;
        }
        let (mut parts, mut objects, mut has_guess) = (vec![(a, 0), (b, 0)], Vec::new(), false);
        while let Some((word, depth)) = parts.pop() {
            if let Some(pointer) = self.pointers.get(&(word, 0)).copied().filter(|known| known.object != self.no_object)
            {
                objects.extend(self.provenance(pointer).iter().map(|target| target.object));
            } else if self.origin(word) == Origin::Guess && !self.formula.is_constant(word) {
                has_guess = true;
            } else if depth < MAX_COMPARED_DEPTH {
                let terms = &self.formula.terms;
                let words = terms.args(word).iter().filter(|&&operand| terms.sort(operand).width().is_some());
                parts.extend(words.map(|&operand| (operand, depth + 1)));
            }
        }
        if has_guess || [a, b].iter().any(|&word| self.origin(word) == Origin::Guess) {
            self.guessed.extend(objects.into_iter().filter(|&id| id != ObjectId::NONE));
        }
    }

    /// The same for two pointers that are asked whether they share an object.
    pub fn note_pointer_comparison(&mut self, a: Scalar, b: Scalar) {
        for (guess, other) in [(a, b), (b, a)] {
            let first = self.provenance(guess)[0];
            if first.object == ObjectId::NONE && self.origin(first.offset) != Origin::Invalid {
                for target in self.provenance(other).iter().filter(|target| target.object != ObjectId::NONE) {
                    self.address_of(target.object);
                    self.guessed.insert(target.object);
                }
            }
        }
    }

    /// Whether the address of `target` is a multiple of `align`, wherever its object lies.
    pub fn is_aligned(&mut self, target: Target, align: u64) -> TermId {
        let address = match self.layout {
            _ if target.object == ObjectId::NONE || self.object(target.object).align >= align => target.offset,
            // The program may have tested the address.
            Layout::Open if self.block_bits.is_none() => self.target_address(target),
            _ => return TermId::FALSE,
        };
        let low_bits = self.formula.extract(address, 0, align.trailing_zeros());
        let zero = self.formula.number(align.trailing_zeros(), 0);
        self.formula.equal(low_bits, zero)
    }

    /// Whether `target` is an arbitrary address that may lie in some object.
    pub fn is_guess(&mut self, target: Target) -> bool {
        target.object == ObjectId::NONE && !self.guessed.is_empty() && self.origin(target.offset) == Origin::Guess
    }

    /// Marks a word that came from an invalid read.
    pub fn mark_invalid(&mut self, word: TermId) {
        self.origins.insert(word, Origin::Invalid);
    }

    pub(super) fn origin(&mut self, word: TermId) -> Origin {
        if let Some(&known) = self.origins.get(word) {
            return known;
        }
        let near = FIRST_ADDRESS as i64 / 2;
        let is_small = |value: i64| (-near..near).contains(&value);
        let origin = match (self.formula.span(word), self.formula.as_ite(word), self.displaced(word)) {
            (Some(span), ..) if is_small(span.low) && is_small(span.high) => Origin::Invalid,
            (_, Some([_, a, b]), _) => self.origin(a).max(self.origin(b)),
            (_, _, Some((inner, constant))) if is_small(constant) => self.origin(inner),
            _ if matches!(self.formula.terms.op(word), Op::Var(_)) => self.origin_of_variables,
            _ if self.formula.is_constant(word) && self.layout == Layout::Open => Origin::Guess,
            _ => Origin::Computed,
        };
        self.origins.insert(word, origin);
        origin
    }
}
