//! Tries single literals at the first level, and learns from those that fail.

use crate::engine::{Engine, MeetIrreducible};
use crate::limits::{Limits, UnknownReason};
use crate::trail::{Lit, Reason};

/// Wrap-around probes that do not fail get this many ticks, and then one part in so many of the search.
const FIRST_WRAP_TICKS: u64 = 200_000;
const WRAP_SHARE: u64 = 4;
/// They run in slices of this many ticks, so that the search can pause between them.
const WRAP_SLICE_TICKS: u64 = 10_000;

impl Engine {
    /// Probes the literals that imply others through binary clauses, and that no binary clause implies.
    pub(super) fn probe_binary_roots(&mut self, ticks: u64, limits: &Limits) -> Result<(), UnknownReason> {
        let (deadline, count) = (self.ticks() + ticks, self.clauses.watches.len());
        for _ in 0..count {
            if self.ticks() >= deadline || self.refuted {
                break;
            }
            self.inprocessing.next_probe = (self.inprocessing.next_probe + 1) % count;
            let lit = Lit::from_index(self.inprocessing.next_probe);
            self.ticks += 1;
            if self.clauses.implied_by(lit).next().is_some() && self.clauses.implied_by(!lit).next().is_none() {
                limits.check()?;
                self.probe(lit);
            }
        }
        Ok(())
    }

    #[inline]
    pub(in crate::engine) fn wraps_await_probing(&self) -> bool {
        self.trail.level() == 0
            && self.options.decision == crate::options::Decision::Activity
            && self.inprocessing.vain_wrap_ticks <= FIRST_WRAP_TICKS + self.ticks() / WRAP_SHARE
            && self.words.as_ref().is_some_and(|words| self.inprocessing.probed_wraps < words.wraps().len())
    }

    /// Most sums in a program cannot wrap, and each proof of that rests on those before. So the half-spaces that say
    /// "this wraps" are probed in program order.
    pub(in crate::engine) fn probe_wraps(&mut self, limits: &Limits) -> Result<(), UnknownReason> {
        let deadline = self.ticks() + WRAP_SLICE_TICKS;
        while self.wraps_await_probing() && self.ticks() < deadline && !self.refuted {
            limits.check()?;
            let lit = self.words().wraps()[self.inprocessing.probed_wraps];
            let start = self.ticks();
            if self.probe(lit) {
                self.inprocessing.vain_wrap_ticks /= 2;
            } else {
                self.inprocessing.probed_wraps += 1;
                self.inprocessing.vain_wrap_ticks += self.ticks() - start;
            }
        }
        Ok(())
    }

    /// Tells whether `lit` failed. It starts and ends at the root.
    fn probe(&mut self, lit: Lit) -> bool {
        if !self.deduce_at_root() || !self.trail.is_open(lit.var()) {
            return false;
        }
        self.statistics.decisions += 1;
        self.trail.open_level();
        self.put_on_trail(MeetIrreducible::Lit(lit), Reason::Decision);
        let result = self.deduce();
        match result {
            Ok(()) => self.undo(0),
            Err(conflict) => self.analyze_conflict(conflict),
        }
        self.deduce_at_root();
        result.is_err()
    }
}
