//! A move-to-front queue of variables (VMTF).
//!
//! It is a doubly linked list. Each variable has a stamp, the time at which it last went to the front, so that two can be
//! compared without a walk.

use crate::trail::Var;

/// Variable 0 is never open, so it serves as the back of the queue.
const BACK: usize = 0;

#[derive(Clone, Copy, Default)]
struct Link {
    older: u32,
    newer: u32,
}

#[derive(Clone, Default)]
pub(super) struct Queue {
    links: Vec<Link>,
    stamps: Vec<u64>,
    front: usize,
    clock: u64,
    /// No variable newer than this is open.
    cursor: usize,
    cursor_stamp: u64,
}

impl Queue {
    pub(super) fn cover(&mut self, vars: usize) {
        for index in self.links.len()..vars {
            self.links.push(Link::default());
            self.stamps.push(0);
            if index != BACK {
                self.push_front(index);
            }
        }
        self.rewind();
    }

    #[inline]
    pub(super) fn stamp(&self, var: Var) -> u64 {
        self.stamps[var.index()]
    }

    pub(super) fn rewind(&mut self) {
        (self.cursor, self.cursor_stamp) = (self.front, self.stamps[self.front]);
    }

    #[inline]
    pub(super) fn reopen(&mut self, var: Var) {
        if self.stamp(var) > self.cursor_stamp {
            (self.cursor, self.cursor_stamp) = (var.index(), self.stamp(var));
        }
    }

    /// Moves an assigned variable to the front.
    #[inline]
    pub(super) fn move_to_front(&mut self, var: Var) {
        let index = var.index();
        if index != self.front && index != BACK {
            let Link { older, newer } = self.links[index];
            self.links[older as usize].newer = newer;
            self.links[newer as usize].older = older;
            if self.cursor == index {
                (self.cursor, self.cursor_stamp) = (older as usize, self.stamps[older as usize]);
            }
            self.push_front(index);
        }
    }

    /// The newest variable that `is_open`.
    #[inline]
    pub(super) fn next(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        while self.cursor != BACK && !is_open(Var::from_index(self.cursor)) {
            self.cursor = self.links[self.cursor].older as usize;
        }
        self.cursor_stamp = self.stamps[self.cursor];
        (self.cursor != BACK).then(|| Var::from_index(self.cursor))
    }

    #[inline]
    fn push_front(&mut self, index: usize) {
        self.clock += 1;
        self.stamps[index] = self.clock;
        self.links[index].older = self.front as u32;
        self.links[self.front].newer = index as u32;
        self.front = index;
    }
}
