//! Tells the record what the execution does.

use std::rc::Rc;

use acdlp_smtlib::TermId;

use super::{Entry, Event, Executor, Origin, Step};
use crate::ir::{Label, Pc};
use crate::memory::Scalar;

impl Executor<'_> {
    /// The condition under which some path is here.
    pub(super) fn current_guard(&self) -> TermId {
        if self.is_reachable { self.guards.term(self.state.guard) } else { TermId::FALSE }
    }

    /// The instruction of the program's own code that is running.
    pub(super) fn origin(&self) -> Origin {
        let own = self.frames.iter().rposition(|frame| !frame.function.is_hidden).unwrap_or(0);
        let (frame, model) = (&self.frames[own], self.frames.get(own + 1).and_then(|frame| frame.id));
        Origin { function: frame.id, pc: Pc(frame.pc.0.saturating_sub(1)), model }
    }

    pub(super) fn observe(&mut self, entry: Entry) {
        if self.keeps_steps {
            self.record.journal.push(entry);
        }
    }

    /// Called as an instruction starts, when its frame already points at the next.
    pub(super) fn observe_instruction(&mut self) {
        let (guard, function, pc) = (self.current_guard(), self.frame().id, Pc(self.frame().pc.0 - 1));
        if self.keeps_steps {
            let moment = self.record.tick();
            self.record.journal.push(Entry::Begin(guard, pc, moment));
        }
        if let Some(function) = function
            && self.watched.get(function.0 as usize).and_then(|code| code.get(pc.0 as usize)) == Some(&true)
        {
            self.record.add_visit(function, pc, guard);
        }
    }

    /// The current paths are whole runs of the program.
    pub(super) fn observe_end(&mut self) {
        let guard = self.current_guard();
        self.record.ends.extend((guard != TermId::FALSE).then_some(guard));
    }

    /// Names a value after what it is assigned to, and adds the assignment to the trace.
    pub(super) fn show(&mut self, label: Option<&Rc<Label>>, value: Option<Scalar>) {
        let Some(label) = label else { return };
        value.into_iter().for_each(|value| self.memory.formula.name(value.bits, &label.text));
        if self.keeps_steps && !self.frame().function.is_hidden {
            let was_quiet = std::mem::replace(&mut self.is_quiet, true);
            let indices = label.indices.iter().map(|index| self.word(index)).collect();
            self.is_quiet = was_quiet;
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
            let step = Step {
                guard,
                moment: self.record.tick(),
                at: self.site(),
                function,
                model: self.origin().model,
                event,
            };
            self.record.add_step(step);
        }
    }
}
