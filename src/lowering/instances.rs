//! Finds the axioms that a candidate breaks: for each stand-in whose value is not that of its term, what ties them.
//!
//! A `forall` that is taken to hold, but fails at some values, gets its instance at those. That rules out little, so
//! terms are tried in their place, and kept where the instance still fails:
//!
//! - what makes two sides of a comparison meet: for `x + a < b`, that is `b - a` and its two neighbours;
//! - what makes an index one that is read elsewhere: for `m[x + 1]`, with `m[j]` in the assertions, `j - 1`;
//! - other closed terms of the body, and the constants of the assertions.

use acdlp_smtlib::{BitVec, Op, Sort, TermId, Value};
use hashbrown::{HashMap, HashSet};

use super::ground::StandIn;
use super::variables::Block;
use super::{Limited, Model};
use crate::simplify::TermSet;
use crate::testing::{Tuned, reached};

/// The most terms of one kind that are tried for one variable. Each costs an evaluation of the body.
const MAX_TRIED: usize = 256;
/// The most instances at neighbouring cells that a quantifier gets in one round, in each direction.
const MAX_NEIGHBOURS: Tuned<usize> = Tuned { usual: 128, shrunk: 1 };

/// The axioms that a candidate breaks.
#[derive(Default)]
pub(crate) struct Refinement {
    /// These are valid, or only give meaning to fresh constants.
    pub(crate) axioms: Vec<TermId>,
    /// These say that a division by zero gives what it does in the evaluator, which is one choice among many.
    pub(crate) choices: Vec<TermId>,
}

/// Terms of the lowered assertions that may serve in instances, by sort.
#[derive(Default)]
struct Pool {
    /// The indices of reads and writes, and the arguments of functions.
    indices: HashMap<Sort, Vec<TermId>>,
    constants: HashMap<Sort, Vec<TermId>>,
}

impl Model<'_> {
    /// What is wrong with the stand-ins under the live formulas and the lowered `assumptions`. `round` counts the
    /// candidates of this check so far.
    pub(crate) fn refine(&mut self, assumptions: &[TermId], round: usize) -> Limited<Refinement> {
        let roots: Vec<TermId> =
            self.lowering.live.iter().map(|live| live.formula).chain(assumptions.iter().copied()).collect();
        let pool = self.pool(&self.terms.cone(&roots));
        let mut refinement = Refinement::default();
        for (constant, role) in self.stand_ins_under(roots) {
            let term = role.term();
            let equation = self.terms.app(Op::Eq, &[constant, term]);
            if self.holds(equation)? {
                continue;
            }
            match role {
                StandIn::Array(_) => refinement.axioms.push(equation),
                StandIn::Division(_) => refinement.choices.push(equation),
                StandIn::Quantifier(_) => match self.deciding_point(term)? {
                    None => {
                        refinement.axioms.push(self.lowering.witness_axiom(self.terms, constant, term, self.limits)?)
                    }
                    Some(point) => {
                        let instances = self.failing_instances(&Block::of(self.terms, term), &point, &pool, round)?;
                        let axiom = |instance| self.terms.app(Op::Implies, &[constant, instance]);
                        refinement.axioms.extend(instances.into_iter().map(axiom));
                    }
                },
            }
        }
        Ok(refinement)
    }

    /// The stand-ins under `stack`, and under the terms that those stand for, which may have lowered parts.
    fn stand_ins_under(&self, mut stack: Vec<TermId>) -> Vec<(TermId, StandIn)> {
        let (mut found, mut seen) = (Vec::new(), TermSet::default());
        while let Some(term) = stack.pop() {
            if !seen.insert(term) {
                continue;
            }
            stack.extend(self.terms.args(term));
            if let Some(&role) = self.lowering.ground.stand_ins().get(&term) {
                found.push((term, role));
                stack.push(role.term());
            }
        }
        found
    }

    fn pool(&self, cone: &[TermId]) -> Pool {
        let (mut pool, mut seen) = (Pool::default(), HashSet::new());
        for &term in cone {
            let indices = match self.terms.op(term) {
                Op::Select | Op::Store => &self.terms.args(term)[1..2],
                Op::Apply(_) => self.terms.args(term),
                Op::Var(_) => {
                    pool.constants.entry(self.terms.sort(term)).or_default().push(term);
                    continue;
                }
                _ => continue,
            };
            for &index in indices.iter().filter(|&&index| seen.insert(index)) {
                pool.indices.entry(self.terms.sort(index)).or_default().push(index);
            }
        }
        pool
    }

    /// Instances of `block` that fail, given a `point` at which it does. The instance at the point itself is always
    /// among them, so the rounds come to an end on small sorts.
    fn failing_instances(&mut self, block: &Block, point: &[Value], pool: &Pool, round: usize) -> Limited<Vec<TermId>> {
        let mut chosen = self.spell_point(block, point)?;
        let mut instances = vec![self.lowering.variables.instantiate(self.terms, block, &chosen, self.limits)?];
        for (position, &variable) in block.variables.iter().enumerate() {
            let mut others = Block { variables: block.variables.clone(), body: block.body };
            let mut values = chosen.clone();
            others.variables.remove(position);
            values.remove(position);
            let body = self.lowering.variables.instantiate(self.terms, &others, &values, self.limits)?;
            let indices = self.open_indices(body, variable);
            let matches = self.matches(&indices, variable, pool);
            let mut failing = self.failing(body, variable, &matches, MAX_TRIED)?;
            if failing.is_empty() {
                let guesses = self.guesses(body, variable, pool);
                failing = self.failing(body, variable, &guesses, 1)?;
            }
            if let Some(&(term, _)) = failing.first() {
                reached("instance at a term");
                chosen[position] = term;
            }
            instances.extend(failing.into_iter().map(|(_, instance)| instance));
            if let (Value::BitVec(word), false) = (&point[position], indices.is_empty()) {
                self.add_neighbours(body, variable, word, (round * round).min(MAX_NEIGHBOURS.get()), &mut instances)?;
            }
        }
        Ok(instances)
    }

    /// Up to `most` of `candidates` for which `body` fails, each with that instance.
    fn failing(
        &mut self,
        body: TermId,
        variable: TermId,
        candidates: &[TermId],
        most: usize,
    ) -> Limited<Vec<(TermId, TermId)>> {
        let (mut failing, mut seen) = (Vec::new(), HashSet::new());
        for &candidate in candidates {
            let value = self.value(candidate)?;
            if seen.len() == MAX_TRIED || failing.len() == most {
                break;
            }
            // Terms with one value fail or hold together.
            if seen.insert(value) {
                let instance =
                    self.lowering.variables.substitute(self.terms, body, variable, candidate, self.limits)?;
                failing.extend((!self.holds(instance)?).then_some((candidate, instance)));
            }
        }
        Ok(failing)
    }

    /// A claim about a range of cells needs an instance for each, so those next to `word` come at once.
    fn add_neighbours(
        &mut self,
        body: TermId,
        variable: TermId,
        word: &BitVec,
        most: usize,
        instances: &mut Vec<TermId>,
    ) -> Limited<()> {
        for direction in [-1, 1] {
            for distance in 1..=most as i32 {
                let neighbour = self.terms.number(word.width(), word.unsigned() + direction * distance);
                let Some((_, instance)) = self.failing(body, variable, &[neighbour], 1)?.pop() else { break };
                reached("instance at a neighbour");
                instances.push(instance);
            }
        }
        Ok(())
    }

    /// The indices and arguments of functions in `body` that mention `variable`.
    fn open_indices(&mut self, body: TermId, variable: TermId) -> Vec<TermId> {
        let (terms, variables) = (&*self.terms, &mut self.lowering.variables);
        let indices = variables.open_terms(terms, body).into_iter().flat_map(|term| match terms.op(term) {
            Op::Select => &terms.args(term)[1..],
            Op::Apply(_) => terms.args(term),
            _ => &[],
        });
        let mut indices: Vec<TermId> =
            indices.copied().filter(|&index| variables.mentions(terms, index, variable)).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    /// Terms for `variable` that make one of `indices` an index of the assertions.
    fn matches(&mut self, indices: &[TermId], variable: TermId, pool: &Pool) -> Vec<TermId> {
        let mut matches = Vec::new();
        for &index in indices {
            let targets = pool.indices.get(&self.terms.sort(index)).into_iter().flatten();
            // A literal is most often left from an earlier instance, and the point and its neighbours cover those.
            let targets: Vec<TermId> = targets.copied().filter(|&target| self.terms.op(target) != Op::Const).collect();
            matches.extend(
                targets
                    .into_iter()
                    .take(MAX_TRIED)
                    .filter_map(|target| self.lowering.variables.solve_for(self.terms, variable, index, target)),
            );
        }
        matches
    }

    /// Other terms for `variable`, the likeliest first.
    fn guesses(&mut self, body: TermId, variable: TermId, pool: &Pool) -> Vec<TermId> {
        use Op::*;
        let mut guesses = Vec::new();
        for atom in self.lowering.variables.open_terms(self.terms, body) {
            let (Eq | Distinct | BvUlt | BvUle | BvUgt | BvUge | BvSlt | BvSle | BvSgt | BvSge, &[a, b]) =
                (self.terms.op(atom), self.terms.args(atom))
            else {
                continue;
            };
            let (open, closed) = if self.lowering.variables.is_closed(self.terms, a) { (b, a) } else { (a, b) };
            if !self.lowering.variables.is_closed(self.terms, closed) {
                continue;
            }
            let mut targets = vec![closed];
            if let Some(width) = self.terms.sort(closed).width() {
                let one = self.terms.number(width, 1);
                targets.extend([BvAdd, BvSub].map(|op| self.terms.fold(op, &[closed, one])));
            }
            guesses.extend(
                targets
                    .into_iter()
                    .filter_map(|target| self.lowering.variables.solve_for(self.terms, variable, open, target)),
            );
        }
        let sort = self.terms.sort(variable);
        guesses.extend(
            self.lowering
                .variables
                .closed_parts(self.terms, body)
                .into_iter()
                .filter(|&part| self.terms.sort(part) == sort),
        );
        guesses.extend(pool.constants.get(&sort).into_iter().flatten());
        guesses
    }
}
