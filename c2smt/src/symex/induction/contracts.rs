//! Gives a loop that has a contract a relation too, so that the user need only write what cannot be inferred.
//!
//! The contract has already cut the loop. The relation is over the integers that it makes arbitrary, and is visited just
//! before the contract's havoc, just after it, and where the path of the round ends.

use acdlp_smtlib::Op;

use super::frames::{Place, Plan, Targets};
use super::{Relation, Role, Subject};
use crate::ir::{self, Action, Pc};
use crate::memory::ObjectId;
use crate::symex::Executor;
use crate::symex::state::State;

/// A loop with a contract, whose round is under way.
pub struct Strengthened {
    /// The position of its frame.
    frame: usize,
    /// The assumption of false that ends the round.
    end: Pc,
    plan: Plan,
    relation: usize,
    first_term: usize,
}

impl Executor<'_> {
    /// Does what the next instruction calls for, if it begins or ends the round of a loop with a contract.
    pub(super) fn strengthen_contract(&mut self) -> bool {
        let (pc, frame, function) = (self.next_pc(), self.frames.len() - 1, self.frame().function);
        if let Some(own) = self.induction().contracts.pop_if(|own| own.frame == frame && pc >= own.end) {
            if pc == own.end {
                self.gather();
                let values = self.integer_values(&own.plan);
                self.visit(own.relation, Role::Consecution, 1, values);
            }
            self.add_cycle(own.relation..own.relation + 1, own.first_term);
            return true;
        }
        let rest = &function.code[pc.0 as usize..];
        let Some(havoc) = rest.first().filter(|next| matches!(next.action, Action::HavocListed { is_loop: true }))
        else {
            return false;
        };
        let edge = rest.iter().find_map(|instruction| match instruction.action {
            Action::Contract(ir::Role::LoopBody { .. }, end) => Some(Pc(end.0 - 1)),
            _ => None,
        });
        let edge = edge.expect("a body follows the havoc");
        // A `goto` from the body to a place before the loop would mix the rounds of two relations.
        if self.has_loop_ending_in(pc, edge) {
            return false;
        }
        self.gather();
        let (before, first_term) = (self.state.clone(), self.memory.formula.terms.count());
        self.frame_mut().pc.0 += 1;
        self.execute(havoc);
        let (at, locals) = (self.site(), (0..function.variables.len() as u32).collect());
        let mut plan = self.empty_plan(Vec::new(), at, locals);
        let (places, havocked) =
            (self.havocked_integers(&before, &mut plan), std::mem::replace(&mut self.state, before));
        plan.scalars = places.into_iter().map(|place| (place, Targets::integer())).collect();
        let (quantities, given) = self.name_quantities(&mut plan, Some(&self.state.clone()));
        let name =
            function.loops.iter().find(|found| found.edge == edge).expect("the edge is a jump back").name.clone();
        let (subject, visits) = (Subject::ContractHead, Vec::new());
        let relation = self.add_relation(Relation { subject, name, at, peeled: 0, k: 1, quantities, given, visits });
        let values = self.integer_values(&plan);
        self.visit(relation, Role::Initiation, 0, values);
        self.state = havocked;
        let values = self.integer_values(&plan);
        self.assume_relation(relation, 0, values);
        self.induction().contracts.push(Strengthened { frame, end: Pc(edge.0 - 1), plan, relation, first_term });
        true
    }

    /// The values of the quantities. The bytes of an integer may have been written as a pointer.
    fn integer_values(&mut self, plan: &Plan) -> Vec<acdlp_smtlib::TermId> {
        let mut values = plan.fixed.clone();
        for &(place, _) in &plan.scalars {
            let value = self.scalar_at(place).unwrap_or_else(|| self.memory.fresh(&"unset".into(), place.width()));
            values.push(self.memory.flatten(value));
        }
        values
    }

    /// The integers that have become arbitrary since `before`. The objects that have changed are noted in `plan`.
    fn havocked_integers(&mut self, before: &State, plan: &mut Plan) -> Vec<Place> {
        let mut places = self.register_places(&plan.locals);
        for object in self.state.objects.differences(&before.objects).into_iter().map(|key| ObjectId(key as u32)) {
            plan.wholes.push(object);
            places.extend(self.members(object).into_iter().flatten().map(|cell| Place::Cell(object, cell)));
        }
        places.retain(|&place| {
            let (new, now) = (self.scalar_at(place), std::mem::replace(&mut self.state, before.clone()));
            let old = self.scalar_at(place);
            self.state = now;
            new != old
                && new.is_some_and(|new| matches!(self.memory.formula.terms.op(new.bits), Op::Var(_)))
                && self.describe_place(place).1.is_some_and(|ty| ty.is_arithmetic())
        });
        places
    }
}
