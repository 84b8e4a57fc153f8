//! The store of AUnit transformers: an arena of long clauses, and watch lists that hold binary clauses inline.
//!
//! In the arena, the clause `a ∨ b ∨ c` is the cells `3, header, 2, a, b, c`, and its [`ClauseRef`] is the place of the
//! first. Its first two literals are the watched ones. A binary clause is only its two watches. It has no header, so it
//! is never forgotten, and counts as given even if it was learnt.
//!
//! A `ClauseRef` holds until the next `collect_garbage`, which moves every clause.

use smallvec::{SmallVec, smallvec};

use super::reduce::lease;
use crate::trail::{ClauseRef, Lit};

/// Cells before a clause's literals: its length, its [`Header`], and where the last search for a watch stopped.
pub(super) const HEADER_CELLS: usize = 3;

/// In the place of its length, this marks a clause that has been taken out.
const TAKEN: Lit = Lit::INVALID;

pub(super) type TakenLits = SmallVec<[Lit; 4]>;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// A literal of the clause. While it is true, the clause need not be read.
    pub(super) blocker: Lit,
    pub(super) clause: ClauseRef,
}

impl Watch {
    const INLINE: ClauseRef = ClauseRef(u32::MAX);

    #[inline]
    pub(super) fn is_binary(self) -> bool {
        self.clause == Watch::INLINE
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Header {
    /// Whether the other clauses imply it, so that it may be forgotten.
    pub(super) learnt: bool,
    pub(super) garbage: bool,
    pub(super) vivified: bool,
    /// Whether it has been tried as a subsuming clause since it last changed.
    pub(super) subsumption_tried: bool,
    /// How many reductions it survives without a use, up to 3.
    pub(super) lease: u32,
    /// The number of decision levels among its literals.
    pub(super) glue: u32,
}

/// Where the fields of a header lie in its cell.
const LEARNT: u32 = 1;
const GARBAGE: u32 = 1 << 1;
const VIVIFIED: u32 = 1 << 2;
const SUBSUMPTION_TRIED: u32 = 1 << 3;
const LEASE_SHIFT: u32 = 4;
const MAX_LEASE: u32 = 3;
const GLUE_SHIFT: u32 = 6;
const MAX_GLUE: u32 = 1 << 20;

impl Header {
    /// The header of a clause that must be kept.
    pub(super) const GIVEN: Header =
        Header { learnt: false, garbage: false, vivified: false, subsumption_tried: false, lease: 0, glue: 0 };

    pub(super) fn learnt(glue: u32) -> Header {
        Header { learnt: true, glue, lease: lease(glue), ..Header::GIVEN }
    }

    #[inline]
    fn pack(self) -> usize {
        debug_assert!(self.lease <= MAX_LEASE);
        let flag = |is_set: bool, bit: u32| if is_set { bit } else { 0 };
        let flags = flag(self.learnt, LEARNT)
            | flag(self.garbage, GARBAGE)
            | flag(self.vivified, VIVIFIED)
            | flag(self.subsumption_tried, SUBSUMPTION_TRIED);
        (flags | self.lease << LEASE_SHIFT | self.glue.min(MAX_GLUE) << GLUE_SHIFT) as usize
    }

    #[inline]
    fn unpack(cell: usize) -> Header {
        let bits = cell as u32;
        Header {
            learnt: bits & LEARNT != 0,
            garbage: bits & GARBAGE != 0,
            vivified: bits & VIVIFIED != 0,
            subsumption_tried: bits & SUBSUMPTION_TRIED != 0,
            lease: bits >> LEASE_SHIFT & MAX_LEASE,
            glue: bits >> GLUE_SHIFT,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Clauses {
    /// Header cells are numbers stored as literals, so that a clause is one slice.
    pub(super) arena: Vec<Lit>,
    /// By literal: the clauses to visit when it becomes false.
    pub(super) watches: Vec<Vec<Watch>>,
    /// Every clause of the arena, oldest first.
    pub(super) all: Vec<ClauseRef>,
}

impl Clauses {
    #[inline]
    pub(super) fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.0 as usize;
        &self.arena[start + HEADER_CELLS..][..self.arena[start].index()]
    }

    #[inline]
    pub(super) fn header(&self, clause: ClauseRef) -> Header {
        Header::unpack(self.arena[clause.0 as usize + 1].index())
    }

    #[inline]
    pub(super) fn update(&mut self, clause: ClauseRef, change: impl FnOnce(&mut Header)) {
        let mut header = self.header(clause);
        change(&mut header);
        self.arena[clause.0 as usize + 1] = Lit::from_index(header.pack());
    }

    /// Marks a clause for the next collection. Until then its watches stay, which is sound for an implied clause.
    pub(super) fn discard(&mut self, clause: ClauseRef) {
        self.update(clause, |header| header.garbage = true);
    }

    /// Stores a clause without watching it.
    pub(super) fn allocate(&mut self, lits: &[Lit], header: Header) -> ClauseRef {
        let clause = ClauseRef(u32::try_from(self.arena.len()).expect("the encoder bounds the size of the arena"));
        self.arena.extend([lits.len(), header.pack(), 2].map(Lit::from_index));
        self.arena.extend_from_slice(lits);
        self.all.push(clause);
        clause
    }

    /// Adds a clause of two or more literals, and watches the first two. A binary clause has no reference.
    pub(super) fn attach(&mut self, lits: &[Lit], header: Header) -> Option<ClauseRef> {
        debug_assert!(lits.len() >= 2 && lits[0].var() != lits[1].var());
        let stored = (lits.len() > 2).then(|| self.allocate(lits, header));
        let clause = stored.unwrap_or(Watch::INLINE);
        self.watches[lits[0].index()].push(Watch { blocker: lits[1], clause });
        self.watches[lits[1].index()].push(Watch { blocker: lits[0], clause });
        stored
    }

    /// Takes `lit` out of a clause that is not watched.
    pub(super) fn remove_lit(&mut self, clause: ClauseRef, lit: Lit) {
        let (start, len) = (clause.0 as usize, self.lits(clause).len());
        let lits = &mut self.arena[start + HEADER_CELLS..][..len];
        let position = lits.iter().position(|&other| other == lit).expect("the literal is in the clause");
        lits.swap(position, len - 1);
        self.arena[start] = Lit::from_index(len - 1);
    }

    /// The literals that `lit` implies through binary clauses.
    pub(super) fn implied_by(&self, lit: Lit) -> impl Iterator<Item = Lit> {
        self.watches[(!lit).index()].iter().filter(|watch| watch.is_binary()).map(|watch| watch.blocker)
    }

    /// The clauses of the arena that must be kept.
    pub(super) fn given(&self) -> impl DoubleEndedIterator<Item = ClauseRef> {
        self.all.iter().copied().filter(|&clause| !self.header(clause).learnt && !self.header(clause).garbage)
    }

    /// Each binary clause, once.
    pub(super) fn binaries(&self) -> impl Iterator<Item = [Lit; 2]> {
        (0..self.watches.len())
            .map(Lit::from_index)
            .flat_map(|lit| self.implied_by(!lit).filter(move |&other| lit < other).map(move |other| [lit, other]))
    }

    /// Takes out the clauses that hold a variable of `lits`, garbage too. `is_listed` tells their literals, in both signs.
    ///
    /// None of them may be a reason. Their cells stay in the arena until it is next collected.
    pub(super) fn take_holding(&mut self, lits: &[Lit], is_listed: impl Fn(Lit) -> bool) -> Vec<(TakenLits, Header)> {
        let mut taken: Vec<(TakenLits, Header)> = Vec::new();
        for lit in lits.iter().flat_map(|&lit| [lit, !lit]) {
            let others = self.implied_by(!lit).filter(|&other| lit < other || !is_listed(other));
            taken.extend(others.map(|other| (smallvec![lit, other], Header::GIVEN)));
        }
        for position in 0..self.all.len() {
            let clause = self.all[position];
            if self.lits(clause).iter().any(|&lit| is_listed(lit)) {
                taken.push((self.lits(clause).into(), self.header(clause)));
                self.arena[clause.0 as usize] = TAKEN;
            }
        }
        let was_taken = |clause: ClauseRef| self.arena[clause.0 as usize] == TAKEN;
        self.all.retain(|&clause| !was_taken(clause));
        let mut watched: Vec<Lit> = taken.iter().flat_map(|(lits, _)| [lits[0], lits[1]]).collect();
        watched.sort_unstable();
        watched.dedup();
        for lit in watched {
            let is_taken =
                |watch: &Watch| if watch.is_binary() { is_listed(watch.blocker) } else { was_taken(watch.clause) };
            self.watches[lit.index()].retain(|watch| !is_listed(lit) && !is_taken(watch));
        }
        taken
    }

    /// Moves the binary clauses into the arena and drops every watch, so that clauses can be edited freely.
    pub(super) fn detach_all(&mut self) {
        let mut others: Vec<Lit> = Vec::new();
        for lit in (0..self.watches.len()).map(Lit::from_index) {
            others.extend(self.implied_by(!lit).filter(|&other| lit < other));
            others.sort_unstable();
            others.dedup();
            others.drain(..).for_each(|other| _ = self.allocate(&[lit, other], Header::GIVEN));
            self.watches[lit.index()].clear();
        }
    }
}

/// Whether a sorted clause holds a literal and its negation, which sort next to each other.
pub(super) fn is_tautology(sorted: &[Lit]) -> bool {
    debug_assert!(sorted.is_sorted());
    sorted.windows(2).any(|pair| pair[0] == !pair[1])
}
