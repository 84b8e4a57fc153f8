//! Rebuilds terms through the rewriter, replacing those that the assertions define.

use std::num::NonZeroU32;

use acdlp_smtlib::{Op, TermId, TermMap, Terms};
use hashbrown::HashMap;

use super::lower::lower;
use super::rewrite::{Interval, Rewriter};
use super::term_set::TermSet;
use crate::limits::{Limits, UnknownReason};

/// One term can set off many rules, so their work has its own looks at the limits: about one a millisecond.
const POLL_WORK: u64 = 2048;

/// A scope of the assertion stack. Numbers are never reused, so of two open scopes the inner is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct Scope(u32);

impl Scope {
    pub(crate) const BASE: Scope = Scope(0);
}

/// A term that equals another for as long as a scope is open.
#[derive(Clone, Copy)]
struct Replacement {
    term: TermId,
    scope: Scope,
}

/// What a term was rebuilt as, and in which round.
#[derive(Clone, Copy)]
struct Image {
    replacement: Replacement,
    round: NonZeroU32,
}

/// A term whose image is being built.
struct Frame {
    term: TermId,
    /// Whether the image is just that of another term, rather than one made from the arguments' images.
    forwards: bool,
    /// Where the images of its arguments start on the stack of results.
    base: usize,
    /// The innermost scope that those images rely on.
    scope: Scope,
}

/// Bindings of terms, and a cache of what they turn other terms into.
///
/// Each entry names the innermost scope that it relies on and lapses with it, so `pop` has nothing to undo, and
/// work done inside a scope on outer formulas outlives the scope.
pub(super) struct Substitution {
    bindings: TermMap<Replacement>,
    images: TermMap<Image>,
    /// Terms that the engine has been given. They are never rebuilt, and their variables never eliminated.
    frozen: TermSet,
    /// What this round assumes of words, and in which scope.
    bounds: (HashMap<TermId, Interval>, Scope),
    open: Vec<bool>,
    round: NonZeroU32,
    /// Images up to this round follow from formulas that the engine has. Later ones may follow from the very
    /// formulas being simplified, so only their own round may use them.
    settled: u32,
    /// The variables that images may mention.
    exposed: TermSet,
    /// For open scopes, the last round whose images may mention something that the scope has since eliminated.
    outdated: Vec<(Scope, u32)>,
    /// How many images have been built.
    pub(super) steps: u64,
    frames: Vec<Frame>,
    results: Vec<TermId>,
}

impl Default for Substitution {
    fn default() -> Substitution {
        Substitution {
            bindings: TermMap::default(),
            images: TermMap::default(),
            frozen: TermSet::default(),
            bounds: (HashMap::new(), Scope::BASE),
            open: vec![true],
            round: NonZeroU32::MIN,
            settled: 0,
            exposed: TermSet::default(),
            outdated: Vec::new(),
            steps: 0,
            frames: Vec::new(),
            results: Vec::new(),
        }
    }
}

impl Substitution {
    pub(super) fn open_scope(&mut self) -> Scope {
        self.open.push(true);
        Scope(self.open.len() as u32 - 1)
    }

    pub(super) fn close_scope(&mut self, scope: Scope) {
        self.open[scope.0 as usize] = false;
        self.outdated.pop_if(|&mut (outdated, _)| outdated == scope);
    }

    pub(super) fn is_open(&self, scope: Scope) -> bool {
        self.open[scope.0 as usize]
    }

    /// What stands for `term`, if anything does.
    pub(super) fn binding(&self, term: TermId) -> Option<TermId> {
        self.live_binding(term).map(|binding| binding.term)
    }

    /// Replaces `term` by `by`, which must not lead back to it. Images of the current round may miss this.
    pub(super) fn bind(&mut self, term: TermId, by: TermId, scope: Scope) {
        self.bindings.insert(term, Replacement { term: by, scope });
        if self.exposed.contains(term) && !self.is_frozen(term) {
            self.outdate(scope);
        }
    }

    /// Stops trusting the images so far to be finished, for as long as `scope` is open.
    pub(super) fn outdate(&mut self, scope: Scope) {
        self.outdated.retain(|&(other, _)| other < scope);
        self.outdated.push((scope, self.round.get()));
    }

    pub(super) fn unbind(&mut self, term: TermId) {
        self.bindings.remove(term);
    }

    /// Whether `term` is a variable that may still be eliminated.
    pub(super) fn is_free(&self, terms: &Terms, term: TermId) -> bool {
        matches!(terms.op(term), Op::Var(_)) && !self.is_frozen(term) && self.binding(term).is_none()
    }

    pub(super) fn is_frozen(&self, term: TermId) -> bool {
        self.frozen.contains(term)
    }

    /// Makes later images take account of all bindings so far.
    pub(super) fn start_round(&mut self) {
        self.round = self.round.checked_add(1).expect("fewer than 2^32 rounds");
        self.bounds.0 = HashMap::new();
    }

    /// Lets `bounds` decide comparisons for this round, except at the root of a term.
    pub(super) fn assume_bounds(&mut self, bounds: HashMap<TermId, Interval>, scope: Scope) {
        self.bounds = (bounds, scope);
    }

    /// Replaces `term` by the literal `value` for this round. Gives its earlier value, if it has one.
    pub(super) fn assume(&mut self, term: TermId, value: TermId, scope: Scope) -> Option<TermId> {
        let image = Image { replacement: Replacement { term: value, scope }, round: self.round };
        self.images.insert(term, image).filter(|old| old.round == self.round).map(|old| old.replacement.term)
    }

    /// Records that `formulas` go to the engine, and that they imply every image so far.
    pub(super) fn settle(&mut self, terms: &Terms, formulas: &[TermId]) {
        let mut stack = formulas.to_vec();
        while let Some(term) = stack.pop() {
            if self.frozen.insert(term) {
                stack.extend_from_slice(terms.args(term));
            }
        }
        self.settled = self.round.get();
        self.start_round();
    }

    /// The image of `term`.
    pub(super) fn apply(
        &mut self,
        rewriter: &mut Rewriter,
        term: TermId,
        limits: &Limits,
    ) -> Result<TermId, UnknownReason> {
        self.frames.clear();
        self.results.clear();
        self.enter(rewriter, term);
        while let Some(frame) = self.frames.last_mut() {
            let (args, done) = (rewriter.terms.args(frame.term), &self.results[frame.base..]);
            let image = match (rewriter.terms.op(frame.term), done) {
                _ if frame.forwards => done[0],
                (Op::And, [.., TermId::FALSE]) => TermId::FALSE,
                (Op::Or, [.., TermId::TRUE]) | (Op::Implies, [TermId::FALSE]) => TermId::TRUE,
                (Op::Ite, &[condition @ (TermId::TRUE | TermId::FALSE)]) => {
                    let branch = args[if condition == TermId::TRUE { 1 } else { 2 }];
                    frame.forwards = true;
                    self.results.pop();
                    self.enter(rewriter, branch);
                    continue;
                }
                _ if done.len() < args.len() => {
                    let next = args[done.len()];
                    self.enter(rewriter, next);
                    continue;
                }
                _ if done == args && rewriter.is_normal(frame.term) => frame.term,
                (op, _) => {
                    limits.check_step(self.steps, &rewriter.terms, frame.term)?;
                    let work = rewriter.work();
                    let image = lower(rewriter, op, done, limits)?;
                    if work / POLL_WORK != rewriter.work() / POLL_WORK {
                        limits.check()?;
                    }
                    image
                }
            };
            let (term, base, replacement) = (frame.term, frame.base, Replacement { term: image, scope: frame.scope });
            self.frames.pop();
            self.results.truncate(base);
            self.images.insert(term, Image { replacement, round: self.round });
            self.deliver(replacement);
            self.steps += 1;
        }
        Ok(self.results[0])
    }

    /// The image of `term` as if this round assumed nothing of `term` itself.
    pub(super) fn apply_below(
        &mut self,
        rewriter: &mut Rewriter,
        term: TermId,
        limits: &Limits,
    ) -> Result<TermId, UnknownReason> {
        let assumed = self.images.remove(term);
        let image = self.apply(rewriter, term, limits);
        *self.images.slot(term) = assumed;
        image
    }

    /// Delivers the image of `term` if it is at hand, and otherwise opens the frames that will.
    fn enter(&mut self, rewriter: &Rewriter, mut term: TermId) {
        loop {
            let image = self.images.get(term).filter(|image| self.is_open(image.replacement.scope));
            let finished = self.outdated.last().map_or(1, |&(_, round)| round + 1)..=self.settled;
            let is_ready = |image: &&Image| {
                image.round == self.round || (finished.contains(&image.round.get()) && !self.is_frozen(term))
            };
            if let Some(image) = image.filter(is_ready) {
                return self.deliver(image.replacement);
            }
            // An old image is a shortcut. Normal terms take none, which keeps shortcuts from forming a cycle.
            let shortcut = image
                .filter(|image| image.round.get() <= self.settled && image.replacement.term != term)
                .filter(|_| !rewriter.is_normal(term))
                .map(|image| image.replacement);
            let base = self.results.len();
            if let Some(next) = shortcut.or_else(|| self.live_binding(term)) {
                self.frames.push(Frame { term, forwards: true, base, scope: next.scope });
                term = next.term;
            } else if let Some(value) = self.decide_by_bounds(rewriter, term) {
                return self.deliver(Replacement { term: value.into(), scope: self.bounds.1 });
            } else if self.is_frozen(term) {
                return self.results.push(term);
            } else if rewriter.terms.args(term).is_empty() {
                self.exposed.insert(term);
                return self.results.push(term);
            } else {
                return self.frames.push(Frame { term, forwards: false, base, scope: Scope::BASE });
            }
        }
    }

    fn decide_by_bounds(&self, rewriter: &Rewriter, term: TermId) -> Option<bool> {
        if self.bounds.0.is_empty() || self.frames.is_empty() {
            return None;
        }
        self.bounds.0.get(&rewriter.bounded_word(term)?)?.is_in(&rewriter.interval((term, true))?)
    }

    fn deliver(&mut self, image: Replacement) {
        self.results.push(image.term);
        if let Some(parent) = self.frames.last_mut() {
            parent.scope = parent.scope.max(image.scope);
        }
    }

    fn live_binding(&self, term: TermId) -> Option<Replacement> {
        self.bindings.get(term).copied().filter(|binding| self.is_open(binding.scope))
    }
}
