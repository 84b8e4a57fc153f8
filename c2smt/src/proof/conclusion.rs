//! Checks the invariants that a search has found, and says what they are.
//!
//! Nothing of the search is trusted. The obligations are made from the cut program and the facts alone.

use acdlp_smtlib::TermId;

use super::search::Search;
use super::spelling;
use super::system::{Goal, Invariants, System};
use crate::formula::Formula;
use crate::front::ast::Program;
use crate::report::{Invariant, InvariantKind, Resistance};
use crate::solve::obligations::{Obligation, Obligations};
use crate::solve::oracle::Oracle;
use crate::solve::solver::{Answer, Solver};
use crate::source::Diagnostic;
use crate::symex::{Abstraction, Job, Role, Subject, Unrolling};

pub struct Proof {
    pub formula: Formula,
    /// Its paths are those that the invariants allow, and none of them fails.
    pub unrolling: Unrolling,
    /// One that has been asked only about `formula`.
    pub oracle: Oracle,
    pub invariants: Vec<Invariant>,
    /// The script that was checked.
    pub script: String,
}

/// The proof that `search` has found, if `solver` confirms it in time.
pub fn checked_proof(job: &Job, search: Search, solver: &Solver) -> Result<Option<Proof>, Diagnostic> {
    let (facts, Search { mut system, oracle, .. }) = (search.invariants(), search);
    let all = spelled(job.program, &system, &facts);
    let list = system.goals().into_iter().map(|goal| obligation(&mut system, &facts, &all, goal)).collect();
    let mut invariants = Vec::new();
    for invariant in all {
        // A loop has a relation for each time that it is entered, and they often get the same invariant.
        if !invariants.contains(&invariant) {
            invariants.push(invariant);
        }
    }
    let notes = invariants.iter().map(Invariant::to_string).collect();
    let obligations = Obligations { formula: &system.cut.formula, notes, list };
    if !matches!(obligations.check(solver, job.deadline)?, Answer::Unsat) {
        return Ok(None);
    }
    let script = obligations.script();

    let assumptions = system.assumptions(&facts, usize::MAX);
    let Abstraction { mut formula, mut unrolling, .. } = system.cut;
    let holds = assumptions.into_iter().fold(TermId::TRUE, |all, next| formula.and(all, next));
    unrolling.restrict(|guard| formula.and(holds, guard));
    unrolling.sites.iter_mut().for_each(|site| site.failures.clear());
    Ok(Some(Proof { formula, unrolling, oracle, invariants, script }))
}

/// The invariant of each relation.
fn spelled(program: &Program, system: &System, facts: &Invariants) -> Vec<Invariant> {
    let relations = system.cut.relations.iter().zip(facts);
    let spell = |(relation, facts): (&crate::symex::Relation, &Vec<_>)| Invariant {
        name: relation.name.to_string(),
        kind: match relation.subject {
            Subject::LoopHead => InvariantKind::Loop,
            Subject::ContractHead => InvariantKind::Contract,
            Subject::Call => InvariantKind::Call,
            Subject::Return => InvariantKind::Return,
        },
        file: program.files.name(relation.at.file).to_owned(),
        line: relation.at.line,
        condition: spelling::invariant(relation, facts, program.model.int_bits()),
        k: relation.k,
        peeled: relation.peeled,
    };
    relations.map(spell).collect()
}

fn obligation(system: &mut System, facts: &Invariants, spelled: &[Invariant], goal: Goal) -> Obligation {
    let title = match goal {
        Goal::Safety => "Safety: no property fails".to_owned(),
        Goal::Visit(relation, visit) => match system.cut.relations[relation].visits[visit].role {
            Role::Initiation => format!("Initiation of {}", spelled[relation]),
            _ => format!("Consecution of {}", spelled[relation]),
        },
    };
    let assumptions = system.assumptions(facts, system.horizon(goal));
    Obligation {
        title,
        assumptions,
        breaches: system.breaches(facts, goal).into_iter().map(|(_, term)| term).collect(),
    }
}

/// That `site` may fail after `relation`, whatever the invariants. Without a relation it can really fail, which is for
/// the bounded search to show.
pub fn resistance(program: &Program, system: &System, site: usize, relation: Option<usize>) -> Option<Resistance> {
    let relation = &system.cut.relations[relation?];
    let message = format!("no invariant of {} was found that is strong enough", relation.name);
    let property = Some(system.cut.unrolling.sites[site].diagnostic(program));
    Some(Resistance { place: program.files.diagnostic(relation.at, message), property })
}
