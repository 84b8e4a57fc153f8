//! Local search on the given clauses, to find phases that leave few of them false.
//!
//! It starts from the saved phases. Each step picks a false clause, and flips one of its variables at random, most likely
//! one that makes few other clauses false (Balint and Schöning's probSAT). The best assignment on the way becomes the
//! saved phases. It never answers by itself: if no clause is left false, the search follows the phases to a model.

use super::Engine;
use crate::testing::{Tuned, reached};
use crate::trail::{Lit, Var};

/// A flip that makes `n` clauses false is chosen with a weight of `BASE` to the power `-n`. The bases take turns: the
/// first suits short clauses, and the second longer ones.
const BASES: [f64; 2] = [2.0, 3.5];
/// Flips that make more clauses false than this all have the least weight.
const MAX_BREAKS: usize = 32;

/// A formula with fewer long clauses than this for each binary one gets no walks.
const LONG_CLAUSES_PER_BINARY: Tuned<usize> = Tuned { usual: 20, shrunk: 0 };

/// The clauses that are open at the root, under a total assignment.
struct Walk {
    /// Clauses end to end, and where each starts. One more entry ends the last.
    lits: Vec<Lit>,
    starts: Vec<u32>,
    /// The clauses of each literal end to end, and where those of each start.
    occurrences: Vec<u32>,
    occurrence_starts: Vec<u32>,
    /// By variable.
    values: Vec<bool>,
    /// By clause: how many of its literals are true, and its place in `false_clauses` if none is.
    true_counts: Vec<u32>,
    places: Vec<u32>,
    false_clauses: Vec<u32>,
    ticks: u64,
}

impl Engine {
    /// Circuits and puzzles have many binary clauses. On those a walk does not improve on the best assignment.
    pub(super) fn suits_walking(&self) -> bool {
        self.clauses.binaries().count() * LONG_CLAUSES_PER_BINARY.get() <= self.clauses.given().count()
    }

    /// Walks for about `ticks`. Call it at the root, at a fixed point.
    pub(super) fn walk(&mut self, ticks: u64) {
        reached("local search on clauses");
        let mut walk = Walk::new(self);
        let base = BASES[self.rng.usize(..BASES.len())];
        let weights: [f64; MAX_BREAKS + 1] = std::array::from_fn(|breaks| base.powi(-(breaks as i32)));
        let mut fewest = walk.false_clauses.len();
        // The flips since the best assignment, which is what the saved phases hold.
        let mut since_best: Vec<Var> = Vec::new();
        while walk.ticks < ticks && !walk.false_clauses.is_empty() {
            let lit = walk.choose(&weights, &mut self.rng);
            walk.make_true(lit);
            since_best.push(lit.var());
            if walk.false_clauses.len() < fewest {
                fewest = walk.false_clauses.len();
                since_best.drain(..).for_each(|var| self.phases.save(&[var.lit(walk.values[var.index()])]));
            }
        }
        self.ticks += walk.ticks;
    }
}

impl Walk {
    fn new(engine: &mut Engine) -> Walk {
        let (mut lits, mut starts) = (Vec::new(), vec![0u32]);
        let mut add = |clause: &[Lit]| {
            if !clause.iter().any(|&lit| engine.trail.is_true(lit)) {
                lits.extend(clause.iter().filter(|&&lit| !engine.trail.is_false(lit)));
                starts.push(lits.len() as u32);
            }
        };
        engine.clauses.binaries().for_each(|binary| add(&binary));
        engine.clauses.given().for_each(|clause| add(engine.clauses.lits(clause)));
        let mut occurrence_starts = vec![0u32; engine.clauses.watches.len() + 1];
        lits.iter().for_each(|lit: &Lit| occurrence_starts[lit.index()] += 1);
        let mut total = 0;
        for start in &mut occurrence_starts {
            total += *start;
            *start = total;
        }
        let clause_count = starts.len() - 1;
        let mut walk = Walk {
            occurrences: vec![0; lits.len()],
            values: engine.trail.vars().map(|var| engine.phases.saved(var)).collect(),
            true_counts: vec![0; clause_count],
            places: vec![0; clause_count],
            false_clauses: Vec::new(),
            ticks: lits.len() as u64,
            lits,
            starts,
            occurrence_starts,
        };
        (0..clause_count as u32).for_each(|clause| walk.enter(clause));
        walk
    }

    /// Lists `clause` under its literals, whose lists fill from their ends, and counts its true ones.
    fn enter(&mut self, clause: u32) {
        for position in self.range(clause) {
            let lit = self.lits[position];
            self.occurrence_starts[lit.index()] -= 1;
            self.occurrences[self.occurrence_starts[lit.index()] as usize] = clause;
            self.true_counts[clause as usize] += u32::from(self.values[lit.var().index()] == lit.is_positive());
        }
        if self.true_counts[clause as usize] == 0 {
            self.note_false(clause);
        }
    }

    fn range(&self, clause: u32) -> std::ops::Range<usize> {
        self.starts[clause as usize] as usize..self.starts[clause as usize + 1] as usize
    }

    fn occurrence_range(&self, lit: Lit) -> std::ops::Range<usize> {
        self.occurrence_starts[lit.index()] as usize..self.occurrence_starts[lit.index() + 1] as usize
    }

    /// A literal of a false clause.
    fn choose(&mut self, weights: &[f64; MAX_BREAKS + 1], rng: &mut fastrand::Rng) -> Lit {
        let clause = self.false_clauses[rng.usize(..self.false_clauses.len())];
        let (mut chosen, mut total) = (self.lits[self.range(clause).start], 0.0);
        for position in self.range(clause) {
            let lit = self.lits[position];
            let at_risk = &self.occurrences[self.occurrence_range(!lit)];
            let breaks = at_risk.iter().filter(|&&other| self.true_counts[other as usize] == 1).count();
            self.ticks += 1 + at_risk.len() as u64 / 2;
            // Keeping each in turn with this chance draws them all in proportion to their weights.
            let weight = weights[breaks.min(MAX_BREAKS)];
            total += weight;
            if rng.f64() * total < weight {
                chosen = lit;
            }
        }
        chosen
    }

    fn make_true(&mut self, lit: Lit) {
        debug_assert_ne!(self.values[lit.var().index()], lit.is_positive());
        self.values[lit.var().index()] = lit.is_positive();
        let (gaining, losing) = (self.occurrence_range(lit), self.occurrence_range(!lit));
        self.ticks += 1 + (gaining.len() + losing.len()) as u64 / 2;
        for position in gaining {
            let clause = self.occurrences[position];
            self.true_counts[clause as usize] += 1;
            if self.true_counts[clause as usize] == 1 {
                self.note_true(clause);
            }
        }
        for position in losing {
            let clause = self.occurrences[position];
            self.true_counts[clause as usize] -= 1;
            if self.true_counts[clause as usize] == 0 {
                self.note_false(clause);
            }
        }
    }

    fn note_false(&mut self, clause: u32) {
        self.places[clause as usize] = self.false_clauses.len() as u32;
        self.false_clauses.push(clause);
    }

    fn note_true(&mut self, clause: u32) {
        let place = self.places[clause as usize];
        self.false_clauses.swap_remove(place as usize);
        if let Some(&moved) = self.false_clauses.get(place as usize) {
            self.places[moved as usize] = place;
        }
    }
}
