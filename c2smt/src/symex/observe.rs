//! Tells the record what the execution does.

use std::rc::Rc;

use super::{Event, Executor, Step};
use crate::ir::Label;
use crate::memory::Scalar;

impl Executor<'_> {
    /// Names a value after what it is assigned to, and adds the assignment to the trace.
    pub(super) fn show(&mut self, label: Option<&Rc<Label>>, value: Option<Scalar>) {
        let Some(label) = label else { return };
        value.into_iter().for_each(|value| self.memory.formula.name(value.bits, &label.text));
        if self.keeps_steps && !self.frame().function.is_hidden {
            let checks = std::mem::take(&mut self.checks);
            let indices = label.indices.iter().map(|index| self.word(index)).collect();
            self.checks = checks;
            self.note(Event::Assign(label.clone(), indices, value));
        }
    }

    pub(super) fn note(&mut self, event: Event) {
        if self.keeps_steps {
            let function = self
                .frames
                .iter()
                .rev()
                .find(|frame| !frame.function.is_hidden)
                .map(|frame| frame.function.name.clone());
            let guard = self.guards.term(self.state.guard);
            let step = Step { guard, moment: self.record.tick(), at: self.site(), function, event };
            self.record.add_step(step);
        }
    }
}
