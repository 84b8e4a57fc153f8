//! The transformers that may have something new to deduce, first in first out.

use std::collections::VecDeque;

use super::TransformerId;

#[derive(Default)]
pub(super) struct Worklist {
    queue: VecDeque<TransformerId>,
    /// By transformer: whether [`Worklist::push`] passes it over, because it is in the queue or is held out of it.
    is_listed: Vec<bool>,
}

impl Worklist {
    /// Takes in a new transformer, which is due at once.
    pub(super) fn add(&mut self, id: TransformerId) {
        assert_eq!(id.index(), self.is_listed.len());
        self.is_listed.push(false);
        self.push(id);
    }

    #[inline]
    pub(super) fn push(&mut self, id: TransformerId) {
        if !std::mem::replace(&mut self.is_listed[id.index()], true) {
            self.queue.push_back(id);
        }
    }

    /// Takes out the oldest transformer. It is held out of the queue until [`Worklist::release`].
    #[inline]
    pub(super) fn pop(&mut self) -> Option<TransformerId> {
        self.queue.pop_front()
    }

    /// Lets a transformer that was popped be pushed again.
    #[inline]
    pub(super) fn release(&mut self, id: TransformerId) {
        debug_assert!(self.is_listed[id.index()]);
        self.is_listed[id.index()] = false;
    }

    pub(super) fn clear(&mut self) {
        for id in self.queue.drain(..) {
            self.is_listed[id.index()] = false;
        }
    }
}
