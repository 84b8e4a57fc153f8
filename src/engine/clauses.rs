//! The store of AUnit transformers: an arena of long clauses, and watch lists that hold binary clauses inline.

use crate::trail::{ClauseRef, Lit};

/// Cells before a clause's literals: its length, its [`Header`], and where the last search for a watch stopped.
pub(super) const HEADER_CELLS: usize = 3;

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

#[derive(Clone, Copy, Default)]
pub(super) struct Header {
    pub(super) learnt: bool,
    pub(super) garbage: bool,
    pub(super) vivified: bool,
    /// Whether it has been tried as a subsuming clause since it last changed.
    pub(super) subsumption_tried: bool,
    /// How many reductions it survives without a use, up to 3.
    pub(super) used: u32,
    /// The number of decision levels among its literals.
    pub(super) glue: u32,
}

impl Header {
    #[inline]
    fn pack(self) -> usize {
        let flags = [self.learnt, self.garbage, self.vivified, self.subsumption_tried];
        let low = flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u32::from(flag));
        (low | self.used << 4 | self.glue.min(1 << 20) << 6) as usize
    }

    #[inline]
    fn unpack(bits: usize) -> Header {
        Header {
            learnt: bits & 1 != 0,
            garbage: bits & 2 != 0,
            vivified: bits & 4 != 0,
            subsumption_tried: bits & 8 != 0,
            used: (bits >> 4 & 3) as u32,
            glue: (bits >> 6) as u32,
        }
    }
}

#[derive(Default)]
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

    /// Each binary clause, once.
    pub(super) fn binaries(&self) -> impl Iterator<Item = [Lit; 2]> {
        (0..self.watches.len())
            .map(Lit::from_index)
            .flat_map(|lit| self.implied_by(!lit).filter(move |&other| lit < other).map(move |other| [lit, other]))
    }

    /// Moves the binary clauses into the arena and drops every watch, so that clauses can be edited freely.
    pub(super) fn detach_all(&mut self) {
        let mut binaries: Vec<[Lit; 2]> = self.binaries().collect();
        binaries.sort_unstable();
        binaries.dedup();
        self.watches.iter_mut().for_each(|watches| *watches = Vec::new());
        for binary in binaries {
            self.allocate(&binary, Header::default());
        }
    }
}
