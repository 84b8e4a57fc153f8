//! Jumps, and the bound on those that go backwards.

use acdlp_smtlib::TermId;

use super::record::Kind;
use super::{Executor, MAX_WAITING};
use crate::ir::{Pc, Test};
use crate::library;

impl Executor<'_> {
    pub(super) fn jump(&mut self, test: &Test, target: Pc) {
        let (condition, next) = (self.condition(test), self.frame().pc);
        let (here, is_constant) = (Pc(next.0 - 1), self.memory.formula.is_constant(condition));
        if self.is_free() && !matches!(test, Test::Constant(_)) {
            let times = self.frame_mut().decided.entry(here).or_default();
            *times = if is_constant { times.saturating_add(1) } else { 0 };
        }
        if condition == TermId::FALSE {
            return;
        }
        let opposite = self.formula().not(condition);
        let (taken, fallen) = (self.restricted(condition), self.restricted(opposite));
        self.is_reachable = false;
        fallen.into_iter().for_each(|state| self.wait_at(next, state));
        match taken {
            Some(state) if target > here => self.wait_at(target, state),
            Some(state) => {
                self.state = state;
                if self.induction.is_some() { self.arrive(target) } else { self.go_round(target, here) }
            }
            None => {}
        }
    }

    /// Whether what constants control may still ignore the bound.
    pub(super) fn is_free(&self) -> bool {
        let is_unrolled = self.frames.last().is_some_and(|frame| library::is_unrolled(frame.function));
        (self.executed < self.bound.free_instructions || is_unrolled)
            && self.memory.has_room()
            && self.waiting < MAX_WAITING / 2
    }

    /// Takes the jump from `edge` back to `head`, unless the bound forbids it.
    fn go_round(&mut self, head: Pc, edge: Pc) {
        let (unwind, is_free) = (self.bound.unwind, self.is_free());
        let models = self.frames.iter().rev().take_while(|frame| frame.function.is_hidden);
        let model_limit = models.filter_map(|frame| frame.function.model_limit).last();
        let frame = self.frame_mut();
        let outer = frame.rounds.partition_point(|&(other_head, other_edge, _)| {
            other_head < head || other_head == head && other_edge > edge
        });
        let round =
            frame.rounds.get(outer).filter(|&&(_, own, _)| own == edge).map_or(1, |&(.., done)| done.saturating_add(1));
        let found = &frame.function.loops[frame.function.loops.partition_point(|found| found.edge < edge)];
        if found.is_idle && round > 1 {
            self.record.ends.push(self.guards.term(self.state.guard));
            return;
        }
        // A test that only became constant on the way may be on an impossible path, which would never end.
        let is_counted = |exit| frame.decided.get(&exit).is_some_and(|&times| times >= round);
        if let Some(limit) = model_limit.or(found.limit) {
            if round >= limit {
                let message = format!("the loop {} needs more unwinding than --unwindset gives it", found.name);
                return self.fail(Kind::Cut, TermId::TRUE, message.into());
            }
        } else if round >= unwind && !(is_free && frame.function.exits(head, edge).any(is_counted)) {
            return self.fail(Kind::Cut, TermId::TRUE, "the loop needs more unwinding".into());
        }
        // The loops inside this one start afresh.
        frame.rounds.truncate(outer);
        frame.rounds.push((head, edge, round));
        frame.pc = head;
        self.is_reachable = true;
    }
}
