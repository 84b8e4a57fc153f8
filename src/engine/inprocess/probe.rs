//! Tries single literals at the first level, and learns from those that fail.

use crate::engine::{Engine, MeetIrreducible};
use crate::limits::{Limits, UnknownReason};
use crate::options::Decision;
use crate::testing::{Tuned, reached};
use crate::trail::{Lit, Reason};

/// Wrap-around probes that do not fail get this many ticks, and then one part in so many of the search.
const FIRST_WRAP_TICKS: Tuned<u64> = Tuned { usual: 200_000, shrunk: 50 };
const WRAP_SHARE: u64 = 4;
/// They run in slices of this many ticks, so that the search can pause between them.
const WRAP_SLICE_TICKS: Tuned<u64> = Tuned { usual: 10_000, shrunk: 10 };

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
                if self.probe(lit) {
                    reached("failed literal");
                }
            }
        }
        Ok(())
    }

    /// Whether the search is at the root, with wrap-around half-spaces left to probe and budget to do it.
    #[inline]
    pub(in crate::engine) fn wraps_await_probing(&self) -> bool {
        self.trail.level() == 0
            && self.options.decision == Decision::Activity
            && self.inprocessing.vain_wrap_ticks <= FIRST_WRAP_TICKS.get() + self.ticks() / WRAP_SHARE
            && self.words.as_ref().is_some_and(|words| self.inprocessing.probed_wraps < words.wraps().len())
    }

    /// Most sums in a program cannot wrap, and each proof of that rests on those before. So the half-spaces that say
    /// "this wraps" are probed in program order.
    pub(in crate::engine) fn probe_wraps(&mut self, limits: &Limits) -> Result<(), UnknownReason> {
        let deadline = self.ticks() + WRAP_SLICE_TICKS.get();
        while self.wraps_await_probing() && self.ticks() < deadline && !self.refuted {
            limits.check()?;
            let lit = self.words().wraps()[self.inprocessing.probed_wraps];
            let start = self.ticks();
            if self.probe(lit) {
                // What was learnt may be only a step on the way, so the same literal is probed again.
                reached("wrap-around refuted");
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
