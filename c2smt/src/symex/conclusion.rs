//! Adds to each failure what could only be said once the whole program was unrolled.

use acdlp_smtlib::TermId;

use super::instances::FIRST_FEW;
use super::record::{Kind, Shortcut};
use super::{Executor, Stop};

impl Executor<'_> {
    /// The last frame must still be there, for quantifiers to be evaluated in.
    pub(super) fn conclude(&mut self) -> Result<(), Stop> {
        self.keeps_steps = false;
        let failures = self.record.sites.iter().flat_map(|site| &site.failures).map(|&(condition, _)| condition);
        let guards = self.record.ends.iter().chain(self.record.visits.values().flatten()).copied();
        let mut roots: Vec<TermId> = failures.chain(guards).collect();
        let instances = self.instantiate(&roots);
        roots.push(instances.facts);
        let layout = self.memory.layout_constraint(&roots);
        if self.memory.is_too_large() {
            return Err(Stop::TooLarge(self.at));
        }
        let (origin, formula) = (self.origin(), &mut *self.memory.formula);
        let facts = formula.and(layout, instances.facts);
        let exact_facts = formula.and(facts, instances.is_exact);
        let (mut may_fail, mut implied) = (TermId::FALSE, Vec::new());
        for site in &mut self.record.sites {
            let is_violation = site.kind == Kind::Violation;
            for (condition, _) in &mut site.failures {
                if is_violation && instances.short_facts.is_some() {
                    may_fail = formula.or(may_fail, *condition);
                }
                *condition = formula.and(if is_violation { exact_facts } else { facts }, *condition);
                implied.extend(is_violation.then_some(*condition));
            }
        }
        self.record.restrict(|guard| formula.and(facts, guard));
        if let Some(at) = instances.inexact {
            let message = format!(
                "a property may fail where this quantifier ranges over more than {FIRST_FEW} values, and deciding that \
                 is not supported; assume a constant bound on its range"
            );
            implied.push(formula.and(facts, may_fail));
            self.record.add_failure(Kind::Refusal, at, origin, message.into(), formula.and(facts, may_fail));
        }
        if let Some(short_facts) = instances.short_facts {
            let known = formula.and(layout, short_facts);
            self.record.shortcut = Some(Shortcut { condition: formula.and(known, may_fail), failures: implied });
        }
        Ok(())
    }
}
