//! What must be shown of a program whose loops are cut, and what may be assumed in showing it.

use acdlp_smtlib::{Op, TermId, TermMap};

use super::claim::{Fact, fact_term};
use crate::report::properties::Table;
use crate::symex::{Abstraction, Relation, Role, Subject, Visit};

/// Points hold their coordinates in 128 bits, and sums of two must fit.
const MAX_WIDTH: u32 = 64;

/// A relation keeps this many of the quantities that do not change: the first, which are nearest to the loop, and the
/// last, which are its values on entry.
const MAX_FIXED: usize = 16;

/// For each relation, the facts whose conjunction is its invariant.
pub type Invariants = Vec<Vec<Fact>>;

/// A condition that the solver must refute.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Goal {
    /// The invariant of a relation fails at one of its visits.
    Visit(usize, usize),
    /// A property fails, or a path reaches what is not supported.
    Safety,
}

pub struct System {
    pub cut: Abstraction,
    /// The conditions under which something fails, each with the position of its site.
    pub failures: Vec<(usize, TermId)>,
    /// Those of the rounds that k-induction assumes to be right.
    pub excluded: Vec<TermId>,
    /// All the terms that matter, in the order of their making.
    pub terms: Vec<TermId>,
}

impl System {
    pub fn new(mut cut: Abstraction, table: &mut Table) -> Self {
        let (mut failures, mut excluded) = (Vec::new(), Vec::new());
        for (position, site) in cut.unrolling.sites.iter().enumerate().filter(|(_, site)| table.is_selected(site)) {
            for &(condition, moment) in &site.failures {
                match cut.hypotheses.iter().any(|rounds| rounds.contains(&moment)) {
                    true => excluded.push(condition),
                    false => failures.push((position, condition)),
                }
            }
        }
        let roots = failures.iter().map(|&(_, condition)| condition).chain(excluded.iter().copied()).collect();
        let terms = slice(&mut cut, roots);
        Self { cut, failures, excluded, terms }
    }

    pub fn goals(&self) -> Vec<Goal> {
        let mut goals = vec![Goal::Safety];
        for (index, relation) in self.cut.relations.iter().enumerate() {
            let checked = relation.visits.iter().enumerate().filter(|(_, visit)| switch(visit).is_none());
            goals.extend(checked.map(|(position, _)| Goal::Visit(index, position)));
        }
        goals
    }

    /// How many terms were made before `goal`. No later assumption bears on it.
    pub fn horizon(&self, goal: Goal) -> usize {
        match goal {
            Goal::Visit(relation, visit) => self.cut.relations[relation].visits[visit].terms,
            Goal::Safety => usize::MAX,
        }
    }

    /// What may be assumed before `horizon`: each switch implies its invariant, and no assumed round fails.
    pub fn assumptions(&mut self, invariants: &Invariants, horizon: usize) -> Vec<TermId> {
        let (formula, mut assumptions) = (&mut self.cut.formula, Vec::new());
        for (relation, facts) in self.cut.relations.iter().zip(invariants) {
            for visit in relation.visits.iter().filter(|visit| visit.terms <= horizon) {
                let Some(switch) = switch(visit) else { continue };
                let one = formula.number(1, 1);
                let is_on = formula.equal(switch, one);
                for fact in facts {
                    let holds = fact_term(&mut formula.terms, fact, &relation.quantities, &visit.values);
                    assumptions.push(formula.terms.fold(Op::Implies, &[is_on, holds]));
                }
            }
        }
        let excluded = self.excluded.iter().filter(|condition| condition.index() < horizon);
        assumptions.extend(excluded.map(|&condition| formula.not(condition)));
        assumptions
    }

    /// The ways to break `goal`: one for each fact of the invariant, or for each site. Each has the position of that.
    pub fn breaches(&mut self, invariants: &Invariants, goal: Goal) -> Vec<(usize, TermId)> {
        let formula = &mut self.cut.formula;
        let Goal::Visit(index, position) = goal else {
            let any = |own: &[(usize, TermId)]| {
                (own[0].0, own.iter().fold(TermId::FALSE, |any, &(_, condition)| formula.or(any, condition)))
            };
            return self.failures.chunk_by(|a, b| a.0 == b.0).map(any).collect();
        };
        let Relation { quantities, visits, .. } = &self.cut.relations[index];
        let breach = |fact| {
            let holds = fact_term(&mut formula.terms, fact, quantities, &visits[position].values);
            let fails = formula.not(holds);
            formula.and(visits[position].guard, fails)
        };
        invariants[index].iter().map(breach).enumerate().collect()
    }

    /// The condition that all of `assumptions` hold, and one of `breaches`.
    pub fn query(&mut self, assumptions: &[TermId], breaches: &[(usize, TermId)]) -> TermId {
        let formula = &mut self.cut.formula;
        let any = breaches.iter().fold(TermId::FALSE, |any, &(_, breach)| formula.or(any, breach));
        if any == TermId::FALSE || assumptions.is_empty() {
            return any;
        }
        formula.terms.fold(Op::And, &[assumptions, &[any]].concat())
    }
}

/// The switch of a visit at which the invariant is assumed.
pub fn switch(visit: &Visit) -> Option<TermId> {
    if let Role::Assumption(switch) = visit.role { Some(switch) } else { None }
}

/// Drops the quantities that neither `roots` nor any guard depends on, in any round. Returns the terms that are left.
fn slice(cut: &mut Abstraction, mut roots: Vec<TermId>) -> Vec<TermId> {
    roots.extend(cut.relations.iter().flat_map(|relation| &relation.visits).map(|visit| visit.guard));
    let mut kept: Vec<Vec<bool>> = cut.relations.iter().map(|own| vec![false; own.quantities.len()]).collect();
    let (mut is_used, mut used) = (TermMap::default(), Vec::new());
    while !roots.is_empty() {
        used.extend(
            cut.formula.terms.post_order(&std::mem::take(&mut roots), |term| is_used.insert(term, ()).is_none()),
        );
        for (relation, kept) in cut.relations.iter().zip(&mut kept) {
            let Some(first) = relation.visits.iter().find(|visit| switch(visit).is_some()) else { continue };
            for (index, quantity) in relation.quantities.iter().enumerate() {
                let matters =
                    relation.subject == Subject::Return && quantity.changes || is_used.contains(first.values[index]);
                if matters && quantity.width <= MAX_WIDTH && !std::mem::replace(&mut kept[index], true) {
                    roots.extend(relation.visits.iter().map(|visit| visit.values[index]));
                }
            }
        }
    }
    for (relation, mut kept) in cut.relations.iter_mut().zip(kept) {
        let fixed: Vec<usize> =
            (0..kept.len()).filter(|&index| kept[index] && !relation.quantities[index].changes).collect();
        let middle = fixed.iter().skip(MAX_FIXED / 2).take(fixed.len().saturating_sub(MAX_FIXED));
        middle.for_each(|&index| kept[index] = false);
        retain(&mut relation.quantities, &kept);
        relation.visits.iter_mut().for_each(|visit| retain(&mut visit.values, &kept));
    }
    used.sort_unstable();
    used
}

fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}
