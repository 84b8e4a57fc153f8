//! Simplifies formulas, with steps that put each term in the class of what it becomes.
//!
//! A round splits what is known into conjuncts. One that is `x = t` binds `x`, and is not needed after that. Each of the
//! others stands for its truth value inside the rest. From `x = y + 1` and `x - 1 != y`, a round leaves `false`.

use acdlp_check::DEFAULT_LIMIT_MIB;
use acdlp_check::rules::{Budget, definition};
use acdlp_smtlib::{Op, TermId, TermMap, Terms};
use hashbrown::HashMap;

use super::rules::{Rules, is_plain};
use super::steps::Steps;
use super::{Failure, Known};
use crate::limits::{Limits, UnknownReason};
use crate::simplify::Rewriter;
use crate::testing::reached;

/// Later rounds find little that the search would not.
const MAX_ROUNDS: usize = 6;

/// No checker would get through more steps on terms than this.
const MAX_BYTES: usize = 1 << 29;

pub(super) struct Normalizer<'a> {
    pub(super) rewriter: Rewriter,
    pub(super) steps: Steps,
    rules: Rules,
    limits: &'a Limits,
    budget: Budget,
    /// What each variable equals, in this round. There is no cycle.
    bindings: HashMap<TermId, TermId>,
    /// What each term has become in this round.
    images: TermMap<TermId>,
    /// What becomes of each term whose arguments are normal. The checker knows them equal, so it holds in every round.
    reductions: TermMap<Reduction>,
}

#[derive(Clone, Copy)]
enum Reduction {
    Normal(TermId),
    /// This term, which is yet to be simplified.
    Defined(TermId),
}

impl<'a> Normalizer<'a> {
    pub(super) fn new(terms: Terms, formulas: &[TermId], limits: &'a Limits) -> Normalizer<'a> {
        Normalizer {
            steps: Steps::new(&terms, formulas),
            rewriter: Rewriter::new(terms, true),
            rules: Rules::default(),
            limits,
            budget: Budget::new(DEFAULT_LIMIT_MIB),
            bindings: HashMap::new(),
            images: TermMap::default(),
            reductions: TermMap::default(),
        }
    }

    /// What is left of `formulas`, or nothing if the steps have refuted them.
    pub(super) fn simplify(&mut self, formulas: &[TermId]) -> Result<Option<Vec<Known>>, Failure> {
        let mut known: Vec<Known> = formulas.iter().map(|&formula| (formula, true)).collect();
        for round in 1.. {
            let Some(conjuncts) = self.split(&known) else { return Ok(None) };
            if round > MAX_ROUNDS {
                known = conjuncts;
                break;
            }
            let rest = self.bind(&conjuncts);
            known = rest
                .iter()
                .map(|&(formula, truth)| Ok((self.rebuilt(formula)?, truth)))
                .collect::<Result<_, Failure>>()?;
            if known == conjuncts {
                break;
            }
        }
        // From here on a term stays as it is, so that lemmas speak of the terms that the search has.
        (self.bindings, self.images) = Default::default();
        let roots: Vec<TermId> = known.iter().map(|&(formula, _)| formula).collect();
        self.rewriter.terms.cone(&roots).into_iter().for_each(|term| _ = self.images.insert(term, term));
        Ok(Some(known))
    }

    /// The conjuncts of `known`, each once, unless two of them contradict each other.
    fn split(&mut self, known: &[Known]) -> Option<Vec<Known>> {
        let terms = &self.rewriter.terms;
        let mut truths: HashMap<TermId, bool> = HashMap::from([(TermId::TRUE, true), (TermId::FALSE, false)]);
        let (mut pending, mut conjuncts) = (known.iter().rev().copied().collect::<Vec<_>>(), Vec::new());
        while let Some((formula, truth)) = pending.pop() {
            match (truths.insert(formula, truth), terms.op(formula), truth) {
                (Some(earlier), ..) if earlier != truth => return None,
                (Some(_), ..) => {}
                (None, op @ Op::Not, _) | (None, op @ Op::And, true) | (None, op @ Op::Or, false) => {
                    self.steps.write(terms, "split", &[formula]);
                    pending.extend(terms.args(formula).iter().rev().map(|&part| (part, truth != (op == Op::Not))));
                }
                (None, ..) => conjuncts.push((formula, truth)),
            }
        }
        Some(conjuncts)
    }

    /// Begins a round, and gives the conjuncts that bind no variable.
    fn bind(&mut self, conjuncts: &[Known]) -> Vec<Known> {
        (self.bindings, self.images) = Default::default();
        let terms = &self.rewriter.terms;
        let is_variable = |term| matches!(terms.op(term), Op::Var(_));
        conjuncts.iter().for_each(|&(formula, truth)| _ = self.images.insert(formula, truth.into()));
        let mut bound = Vec::new();
        for &(formula, truth) in conjuncts {
            let (Op::Eq, true, &[a, b]) = (terms.op(formula), truth, terms.args(formula)) else {
                bound.push(None);
                continue;
            };
            let is_free = |&(x, _): &(TermId, TermId)| {
                is_variable(x) && !self.bindings.contains_key(&x) && !self.images.contains(x)
            };
            let binding = [(a, b), (b, a)].into_iter().find(is_free);
            self.bindings.extend(binding);
            bound.push(binding.map(|(variable, _)| variable));
        }
        break_cycles(terms, bound.iter().flatten().copied(), &self.images, &mut self.bindings);
        let mut rest = Vec::new();
        for (&(formula, truth), variable) in conjuncts.iter().zip(bound) {
            if variable.is_some_and(|variable| self.bindings.contains_key(&variable)) {
                reached("variable bound in a certificate");
                self.steps.write(terms, "split", &[formula]);
            } else if !is_variable(formula) {
                rest.push((formula, truth));
            }
        }
        rest
    }

    /// The simplest form of `term`, which the checker then knows to equal it.
    pub(super) fn image(&mut self, term: TermId) -> Result<TermId, Failure> {
        let (mut pending, mut step) = (vec![term], 0);
        // For a term whose image is that of another.
        let mut forwarded = HashMap::new();
        while let Some(&top) = pending.last() {
            step += 1;
            self.limits.check_step(step, &self.rewriter.terms, top)?;
            if self.images.contains(top) {
                pending.pop();
                continue;
            }
            let reduction = match self.bindings.get(&top).or(forwarded.get(&top)) {
                Some(&other) => Reduction::Defined(other),
                None => match self.missing_argument(top) {
                    Some(arg) => {
                        pending.extend(arg);
                        continue;
                    }
                    None => self.reduce(top)?,
                },
            };
            match reduction {
                Reduction::Normal(image) => {
                    self.images.insert(top, image);
                    self.images.slot(image).get_or_insert(image);
                }
                Reduction::Defined(other) => match self.images.get(other) {
                    Some(&image) => *self.images.slot(top) = Some(image),
                    None => {
                        forwarded.insert(top, other);
                        pending.push(other);
                    }
                },
            }
        }
        Ok(self.images[term])
    }

    /// The image of a conjunct, whose own truth is not used.
    fn rebuilt(&mut self, formula: TermId) -> Result<TermId, Failure> {
        while let Some(args) = self.missing_argument(formula) {
            args.into_iter().try_for_each(|arg| self.image(arg).map(drop))?;
        }
        match self.reduce(formula)? {
            Reduction::Normal(image) => Ok(image),
            Reduction::Defined(other) => self.image(other),
        }
    }

    /// The arguments of `term` whose images are needed next. A branch that is not taken is never needed.
    fn missing_argument(&self, term: TermId) -> Option<Vec<TermId>> {
        let terms = &self.rewriter.terms;
        let needed = match (terms.op(term), terms.args(term)) {
            (op, _) if op.is_binder() => &[],
            (Op::Ite, args) if self.images.get(args[0]).is_none_or(|&own| terms.op(own) == Op::Const) => &args[..1],
            (_, args) => args,
        };
        let missing: Vec<TermId> = needed.iter().rev().copied().filter(|&arg| !self.images.contains(arg)).collect();
        (!missing.is_empty()).then_some(missing)
    }

    /// Puts the images that the arguments of `term` have in their places, and takes one step.
    fn reduce(&mut self, term: TermId) -> Result<Reduction, Failure> {
        let terms = &mut self.rewriter.terms;
        if terms.args(term).is_empty() || terms.op(term).is_binder() {
            return Ok(Reduction::Normal(term));
        }
        if self.steps.bytes() > MAX_BYTES {
            return Err(UnknownReason::Memout.into());
        }
        let args: Vec<TermId> = terms.args(term).iter().map(|&arg| *self.images.get(arg).unwrap_or(&arg)).collect();
        let term = self.steps.with_arguments(terms, term, &args);
        if let Some(&known) = self.reductions.get(term) {
            return Ok(known);
        }
        let reduction = if let Some(defined) = definition(terms, term, &mut self.budget)? {
            self.steps.write(terms, "define", &[term]);
            Reduction::Defined(defined)
        } else if is_plain(terms, term) {
            let op = terms.op(term);
            let rewritten = self.rewriter.app(op, &args);
            let terms = &mut self.rewriter.terms;
            let holds =
                rewritten != term && self.rules.justify(terms, &mut self.steps, [term, rewritten], self.limits)?;
            Reduction::Normal(if holds { rewritten } else { term })
        } else {
            Reduction::Normal(term)
        };
        self.reductions.insert(term, reduction);
        Ok(reduction)
    }
}

/// Drops bindings until no variable depends on itself. A term that has an image depends on nothing.
fn break_cycles(
    terms: &Terms,
    variables: impl Iterator<Item = TermId>,
    images: &TermMap<TermId>,
    bindings: &mut HashMap<TermId, TermId>,
) {
    // By term: whether the walk is through with it. If not, it is on the path, with how many children it has visited.
    let mut is_done: TermMap<bool> = TermMap::default();
    for variable in variables {
        let mut path = Vec::new();
        let mut entering = Some(variable);
        loop {
            match entering.take().filter(|&term| !images.contains(term)).map(|term| (term, is_done.get(term).copied()))
            {
                Some((term, None)) => {
                    is_done.insert(term, false);
                    path.push((term, 0));
                }
                Some((_, Some(false))) => {
                    let latest =
                        path.iter().rposition(|(term, _)| bindings.contains_key(term)).expect("terms have no cycle");
                    path.drain(latest + 1..).for_each(|(term, _)| _ = is_done.remove(term));
                    bindings.remove(&path[latest].0);
                }
                _ => {}
            }
            let Some((term, visited)) = path.last_mut() else { break };
            entering = bindings.get(term).map_or(terms.args(*term), std::slice::from_ref).get(*visited).copied();
            *visited += 1;
            if entering.is_none() {
                is_done.insert(*term, true);
                path.pop();
            }
        }
    }
}
