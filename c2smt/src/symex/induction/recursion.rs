//! Replaces the calls of a recursive function by a summary: a relation at its calls, and one at its returns.
//!
//! The first call splits the paths. Some run the body once, from any state in the relation of calls, and end at its
//! return, where the relation of returns must hold. The others skip the body, as each call inside it does: the relation
//! of calls must hold, all that the function may change becomes arbitrary, and the relation of returns is assumed.
//! For `add(m, n)` that calls `add(m + 1, n - 1)`, the latter is `result == m + n`.

use acdlp_smtlib::TermId;

use super::frames::{Place, Plan};
use super::{Quantity, Relation, Role, Subject};
use crate::ir::{FunctionId, Pc, Register};
use crate::memory::ObjectId;
use crate::symex::Executor;
use crate::symex::roles::Stretch;
use crate::symex::state::State;

/// A function that is running more often than this is recursive. One that is checked against its contract runs twice.
const MAX_PLAIN_CALLS: usize = 2;

/// A call whose body is being run from any state.
#[derive(Clone)]
pub struct Summary {
    function: FunctionId,
    /// The position of its frame.
    frame: usize,
    /// How many parts of contracts were under way at the call.
    stretches: usize,
    at_call: Plan,
    at_return: Plan,
    /// The relation of calls. That of returns is the next.
    relation: usize,
    first_term: usize,
    /// The values with which the body began.
    arguments: Vec<TermId>,
    /// The paths that skip the body.
    skipping: Option<State>,
}

impl Summary {
    /// The first object that the body has made.
    pub(super) fn first_own(&self) -> ObjectId {
        self.at_call.first_own
    }

    pub(super) fn is_inside(&self, stretch: &Stretch) -> bool {
        self.frame > stretch.frame
    }
}

impl Executor<'_> {
    /// Called when a function has been entered, and has its arguments.
    pub(super) fn begin_call(&mut self) {
        let Some(id) = self.frame().id else { return };
        let active = &self.active[id.0 as usize];
        let (calls, is_constant) = (active.len(), active.first() == active.last());
        let induction = self.induction();
        if let Some(summary) = induction.summaries.iter().find(|summary| summary.function == id).cloned() {
            if self.stretches.len() != summary.stretches {
                // The body was run outside that contract, so nothing has held its writes to the `assigns` clause.
                self.give_up(self.frame().called_at, "recursion through code that has a contract has no invariant");
            }
            self.check_frame(&summary.at_call);
            let returned = self.skip_body(&summary, Role::Consecution);
            self.is_reachable = false;
            returned.into_iter().for_each(|state| self.wait_at(self.end_pc(), state));
        } else if induction.lessons.recursive.contains(&id) {
            if calls > induction.depth.peeled as usize {
                self.begin_summary(id, calls as u32 - 1);
            }
        } else if calls > MAX_PLAIN_CALLS && !(is_constant && calls <= induction.depth.counted as usize) {
            induction.lessons.recursive.insert(id);
            induction.has_new_cut = true;
            self.is_reachable = false;
        }
    }

    fn begin_summary(&mut self, id: FunctionId, peeled: u32) {
        let (function, at) = (self.frame().function, self.program[id].at);
        let index = |register| match register {
            Register::Local(index) => index,
            Register::Global(_) => unreachable!("arguments and results are in temporaries"),
        };
        let parameters = function.parameters.iter().map(|&(register, _)| register).chain(function.extra_arguments);
        let [at_call, at_return] = [Pc(u32::MAX - 1), Pc(u32::MAX - 2)].map(|mark| self.context(mark));
        let mut at_call = self.plan(at_call, at, parameters.map(index).collect());
        let at_return = self.plan(at_return, at, function.result.iter().map(|&(result, _)| index(result)).collect());
        let (quantities, given) = self.name_quantities(&mut at_call, None);
        let (results, given_at_return) = self.changing_quantities(&at_return);
        let old = |quantity: &Quantity| match results.iter().any(|result| result.name == quantity.name) {
            true => Quantity { name: format!("__CPROVER_old({})", quantity.name), ..quantity.clone() },
            false => quantity.clone(),
        };
        let both = quantities.iter().map(old).chain(results.iter().cloned()).collect();
        let new = |subject, quantities, given| Relation {
            subject,
            name: function.name.clone(),
            at,
            peeled,
            k: 1,
            quantities,
            given,
            visits: Vec::new(),
        };
        let relation = self.add_relation(new(Subject::Call, quantities, given));
        self.add_relation(new(Subject::Return, both, given_at_return));
        let (frame, stretches, arguments) = (self.frames.len() - 1, self.stretches.len(), Vec::new());
        let mut summary = Summary {
            function: id,
            frame,
            stretches,
            at_call,
            at_return,
            relation,
            first_term: 0,
            arguments,
            skipping: None,
        };

        let (entered, values) = (self.state.clone(), self.values(&summary.at_call));
        self.visit(relation, Role::Initiation, 0, values.clone());
        summary.first_term = self.memory.formula.terms.count();
        summary.arguments = self.havoc_changes(&summary.at_call);
        self.expect_frame(&mut summary.at_call);
        self.expect_frame(&mut summary.at_return);
        let runs_body = self.assume_relation(relation, 0, summary.arguments.clone());
        let running = std::mem::replace(&mut self.state, entered);
        let skips_body = self.formula().not(runs_body);
        self.state = self.restricted(skips_body).expect("a new variable contradicts nothing");
        summary.skipping = self.assume_return(&summary, values);
        self.state = running;
        self.induction().summaries.push(summary);
    }

    /// The state after a call that is replaced by its summary, if it can return.
    fn skip_body(&mut self, summary: &Summary, role: Role) -> Option<State> {
        let values = self.values(&summary.at_call);
        self.visit(summary.relation, role, 1, values.clone());
        self.assume_return(summary, values)
    }

    fn assume_return(&mut self, summary: &Summary, mut values: Vec<TermId>) -> Option<State> {
        // Any return teaches that the result changes. Until then, none has been seen.
        let has_result = summary.at_return.scalars.iter().any(|(place, _)| matches!(place, Place::Local(..)));
        if self.frame().function.result.is_some() && !has_result {
            return None;
        }
        values.extend(self.havoc_changes(&summary.at_return));
        self.assume_relation(summary.relation + 1, 0, values);
        Some(self.state.clone())
    }

    /// Ends the run of a summarised body, if all its paths have returned.
    pub(super) fn end_summary(&mut self) -> bool {
        let (frame, end, pc) = (self.frames.len() - 1, self.end_pc(), self.next_pc());
        let Some(summary) = self.induction().summaries.pop_if(|summary| summary.frame == frame && pc == end) else {
            return false;
        };
        self.park();
        if let Some(returned) = self.take_waiting(end) {
            self.state = returned;
            let own = std::mem::take(&mut self.frame_mut().objects);
            own.into_iter().for_each(|object| self.end_life(object, TermId::TRUE));
            if let Some((result, shape)) = self.frame().function.result {
                self.get(result, shape.width);
            }
            self.check_frame(&summary.at_return);
            self.check_leaks_since(&summary.at_return);
            let values = [summary.arguments, self.values(&summary.at_return)].concat();
            self.visit(summary.relation + 1, Role::Consecution, 1, values);
        }
        self.add_cycle(summary.relation..summary.relation + 1, summary.first_term);
        summary.skipping.into_iter().for_each(|state| self.wait_at(end, state));
        true
    }
}
