//! Decides many goals with few queries.
//!
//! A goal is met if some run makes one of its conditions true: a property fails, or a line is reached. Each query asks
//! for a run that meets any open goal, and that run is then tried on all goals. So a hundred properties of which two fail
//! take at most three queries: two that find the failures, and one that refutes the rest together.

use std::time::Instant;

use acdlp_smtlib::TermId;

use super::model::{Model, Values};
use super::oracle::{Finding, Oracle};
use super::refinement::confirmed;
use crate::formula::Formula;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct GoalId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Open,
    /// The earliest of the goal's conditions that is known to hold, and the run in which it does.
    Met {
        condition: usize,
        witness: usize,
    },
    Never,
}

struct Goal {
    conditions: Vec<TermId>,
    outcome: Outcome,
}

pub struct Survey<'a> {
    formula: &'a Formula,
    oracle: &'a mut Oracle,
    deadline: Option<Instant>,
    goals: Vec<Goal>,
    witnesses: Vec<Values>,
}

impl<'a> Survey<'a> {
    pub fn new(formula: &'a Formula, oracle: &'a mut Oracle, deadline: Option<Instant>) -> Self {
        Self { formula, oracle, deadline, goals: Vec::new(), witnesses: Vec::new() }
    }

    /// All goals must be added before the first witness.
    pub fn add_goal(&mut self, conditions: impl IntoIterator<Item = TermId>) -> GoalId {
        debug_assert!(self.witnesses.is_empty());
        let conditions: Vec<TermId> = conditions.into_iter().collect();
        let outcome = if conditions.is_empty() { Outcome::Never } else { Outcome::Open };
        self.goals.push(Goal { conditions, outcome });
        GoalId(self.goals.len() - 1)
    }

    pub fn outcome(&self, goal: GoalId) -> Outcome {
        self.goals[goal.0].outcome
    }

    pub fn model(&self, witness: usize) -> Model<'a> {
        Model::new(&self.formula.terms, &self.witnesses[witness])
    }

    /// Tries a run on every goal. Any values make a run, since assumptions are part of the conditions.
    pub fn add_witness(&mut self, values: Values) {
        let (mut model, witness) = (Model::new(&self.formula.terms, &values), self.witnesses.len());
        for goal in &mut self.goals {
            let untried = match goal.outcome {
                Outcome::Open => &goal.conditions[..],
                Outcome::Met { condition, .. } => &goal.conditions[..condition],
                Outcome::Never => continue,
            };
            if let Some(condition) = untried.iter().position(|&condition| model.holds(condition)) {
                goal.outcome = Outcome::Met { condition, witness };
            }
        }
        self.witnesses.push(values);
    }

    /// Looks for a run in which one of `conditions` holds. `None` if the solver cannot tell in time.
    ///
    /// The verdict is known before a survey starts, so a solver that breaks down now only leaves goals open.
    pub fn search(&mut self, conditions: Vec<TermId>) -> Option<bool> {
        match self.oracle.find(self.formula, conditions.iter().copied(), self.deadline) {
            Ok(Finding::Witness(values)) => {
                self.add_witness(confirmed(self.formula, &conditions, values)?);
                Some(true)
            }
            Ok(Finding::Nothing) => Some(false),
            Ok(Finding::Unknown(_)) | Err(_) => None,
        }
    }

    /// Decides `goals`, as far as time allows.
    pub fn settle(&mut self, goals: &[GoalId]) {
        loop {
            let open: Vec<GoalId> = goals.iter().copied().filter(|&goal| self.outcome(goal) == Outcome::Open).collect();
            match self.search(open.iter().flat_map(|goal| &self.goals[goal.0].conditions).copied().collect()) {
                Some(true) => {}
                Some(false) => return open.iter().for_each(|goal| self.goals[goal.0].outcome = Outcome::Never),
                None => return,
            }
        }
    }
}
