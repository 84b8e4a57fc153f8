//! What each executed instruction read and wrote, on all paths. A trace is sliced with it.
//!
//! Terms cannot tell this, because folding leaves no sign of the steps that computed a constant. For `y = x + 1`
//! the journal gets `Begin`, `Read(x)`, `Write(y)`.

use acdlp_smtlib::TermId;

use super::record::Moment;
use crate::ir::{FunctionId, Pc};
use crate::memory::Scalar;

/// A longer journal is dropped, and the trace is then not sliced. This many entries take about 50 MB.
const MAX_ENTRIES: usize = 1 << 21;

#[derive(Clone, Copy)]
pub enum Entry {
    /// An instruction of the running function starts, on the paths of the guard.
    Begin(TermId, Pc, Moment),
    Enter(TermId, FunctionId),
    /// The running function returns. Its result is read and written next.
    Leave(TermId),
    /// A register, by its key.
    Read(u64),
    Write(u64),
    /// The pointer and the length.
    Load(Scalar, TermId),
    Store(Scalar, TermId),
    Free(Scalar),
    /// What was read since the last argument makes up the argument at this position.
    Pass(usize),
    /// What is written next comes from the argument at this position.
    Receive(usize),
}

#[derive(Default)]
pub struct Journal {
    entries: Vec<Entry>,
    is_dropped: bool,
}

impl Journal {
    pub(super) fn push(&mut self, entry: Entry) {
        if self.entries.len() == MAX_ENTRIES {
            *self = Self { entries: Vec::new(), is_dropped: true };
        }
        if !self.is_dropped {
            self.entries.push(entry);
        }
    }

    /// `None` if there were too many.
    pub fn entries(&self) -> Option<&[Entry]> {
        (!self.is_dropped).then_some(&self.entries)
    }
}
