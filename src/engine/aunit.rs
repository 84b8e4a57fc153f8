//! The abstract unit rule, by two watched literals. This is the hot loop.
//!
//! A clause is read only when one of its two watched literals becomes false. It then looks for another literal to watch.
//! If all the others are false, the second watched literal is deduced, or else there is a conflict.

use super::clauses::{HEADER_CELLS, Watch};
use super::{Conflict, Engine};
use crate::trail::{Lit, Reason};

impl Engine {
    /// Applies every clause to a fixed point. A tick is about one cache line read.
    pub(super) fn apply_aunit(&mut self) -> Result<(), Conflict> {
        let first = self.propagated;
        let mut result = Ok(());
        while result.is_ok()
            && let Some(&lit) = self.trail.lits().get(self.propagated)
        {
            self.propagated += 1;
            if let Some(&next) = self.trail.lits().get(self.propagated) {
                prefetch(&self.clauses.watches[(!next).index()]);
            }
            result = self.visit_watches(!lit);
        }
        self.statistics.propagations += (self.propagated - first) as u64;
        result
    }

    /// Visits the clauses that watch `falsified`. The list is compacted in place as watches move away.
    #[inline(always)]
    fn visit_watches(&mut self, falsified: Lit) -> Result<(), Conflict> {
        let trail = &mut self.trail;
        let arena = self.clauses.arena.as_mut_ptr();
        let lists = self.clauses.watches.as_mut_ptr();
        let mut result = Ok(());
        debug_assert!(falsified.index() < self.clauses.watches.len());
        // SAFETY: every literal has a watch list, and every long watch refers to a whole clause of the arena, which
        // does not grow here. A watch moves only to a literal that is not false, so never to the list being read.
        unsafe {
            let list = lists.add(falsified.index());
            let start: *mut Watch = (*list).as_mut_ptr();
            let end = start.add((*list).len());
            let (mut read, mut write) = (start, start);
            let mut ticks = 1 + (*list).len() as u64 / 8;
            while read != end {
                let watch = *read;
                *write = watch;
                (read, write) = (read.add(1), write.add(1));
                let blocker_sign = trail.sign(watch.blocker);
                if blocker_sign > 0 {
                    continue;
                }
                if watch.is_binary() {
                    if blocker_sign < 0 {
                        result = Err(Conflict::Binary([falsified, watch.blocker]));
                        break;
                    }
                    trail.assign(watch.blocker, Reason::Binary(falsified));
                    continue;
                }
                ticks += 1;
                let cells = arena.add(watch.clause.0 as usize);
                let lits = cells.add(HEADER_CELLS);
                debug_assert!(*lits == falsified || *lits.add(1) == falsified, "a watch is one of the first two");
                let other = falsified.other_of(*lits, *lits.add(1));
                let other_sign = trail.sign(other);
                if other_sign > 0 {
                    (*write.sub(1)).blocker = other;
                    continue;
                }
                // The search goes on from where it last stopped, which keeps long clauses from being read again and again.
                let (len, resume) = ((*cells).index(), (*cells.add(2)).index());
                let not_false = |&position: &usize| trail.sign(*lits.add(position)) >= 0;
                if let Some(position) = (resume..len).find(not_false).or_else(|| (2..resume).find(not_false)) {
                    let replacement = *lits.add(position);
                    *cells.add(2) = Lit::from_index(position);
                    (*lits, *lits.add(1), *lits.add(position)) = (other, replacement, falsified);
                    (*lists.add(replacement.index())).push(Watch { blocker: other, clause: watch.clause });
                    write = write.sub(1);
                    ticks += 1;
                } else if other_sign == 0 {
                    trail.assign(other, Reason::Clause(watch.clause));
                } else {
                    result = Err(Conflict::Clause(watch.clause));
                    break;
                }
            }
            if read != write {
                let rest = end.offset_from_unsigned(read);
                std::ptr::copy(read, write, rest);
                (*list).set_len(write.offset_from_unsigned(start) + rest);
            }
            self.ticks += ticks;
        }
        result
    }
}

/// Starts to load the first of `watches` into the cache, where the processor has an instruction for that.
#[inline(always)]
fn prefetch(watches: &[Watch]) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it takes any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(watches.as_ptr().cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = watches;
}
