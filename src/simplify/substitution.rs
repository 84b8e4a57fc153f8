//! Rebuilds terms through the rewriter, replacing those that the assertions define.
//!
//! A term gets its *image* from the first of these that it has:
//!
//! 1. a cached image that is ready for use (see [`super::images`]);
//! 2. an outdated image, or a *binding*: the term *forwards* to that, and takes its image;
//! 3. a truth value from the bounds that this round assumes;
//! 4. itself, if it is a leaf or is *frozen*, which means that the engine already has it;
//! 5. its operator, rewritten over the images of its arguments.
//!
//! With the binding `x := y + 1` and the conjunct `p` assumed, `ite(p, x - y, z)` takes step 5. Its condition has the
//! image `true` by step 1, so only `x - y` is visited. There `x` forwards by step 2, `y` stays by step 4, and the
//! rewriter makes `(y + 1) - y` into 1.

use acdlp_smtlib::{Op, TermId, TermMap, Terms};
use hashbrown::HashMap;

use super::images::{Images, Standing};
use super::lower::lower;
use super::rewrite::{Interval, Rewriter};
use super::scope::{Replacement, Scope, Scopes};
use super::term_set::TermSet;
use crate::limits::{Limits, UnknownReason};
use crate::testing;

/// One term can set off many rules, so their work has its own looks at the limits: about one a millisecond.
const POLL_WORK: u64 = 2048;

/// Where the image of a term comes from.
enum Source {
    Ready(Replacement),
    /// The image of this other term.
    Forward(Replacement),
    Itself,
    Arguments,
}

/// A term whose image is being built.
struct Frame {
    term: TermId,
    /// Whether its image is just that of another term, rather than one made from the arguments' images.
    forwards: bool,
    /// Where the images that it waits for start on the stack of results.
    base: usize,
    /// The innermost scope that those images rely on.
    scope: Scope,
}

/// What a frame does next.
enum Next {
    Finish(TermId),
    VisitArgument(TermId),
    /// Its condition is known, so it forwards to this branch.
    TakeBranch(TermId),
    Rebuild,
}

/// The intervals that a round assumes words to lie in.
struct AssumedBounds {
    by_word: HashMap<TermId, Interval>,
    scope: Scope,
}

/// Bindings of terms, and what they turn other terms into.
#[derive(Default)]
pub(super) struct Substitution {
    pub(super) scopes: Scopes,
    /// They never lead from a term back to itself.
    bindings: TermMap<Replacement>,
    images: Images,
    /// Terms that the engine has been given, and all under them. They are never rebuilt, and their variables never
    /// eliminated. A term stays frozen after a `pop`, which loses simplifications but nothing else.
    frozen: TermSet,
    /// Holds every unfrozen variable that an image mentions, so that binding any other outdates nothing.
    exposed: TermSet,
    bounds: Option<AssumedBounds>,
    /// How many images have been built.
    pub(super) steps: u64,
    /// The stacks of [`Substitution::apply`].
    frames: Vec<Frame>,
    results: Vec<TermId>,
}

impl Substitution {
    pub(super) fn close_scope(&mut self, scope: Scope) {
        self.scopes.close(scope);
        self.images.close_scope(scope);
    }

    /// What stands for `term`, if anything does.
    pub(super) fn binding(&self, term: TermId) -> Option<TermId> {
        self.live_binding(term).map(|binding| binding.term)
    }

    fn live_binding(&self, term: TermId) -> Option<Replacement> {
        self.bindings.get(term).copied().filter(|binding| self.scopes.is_open(binding.scope))
    }

    /// Replaces `term` by `by`, which must not lead back to it. Images of the current round may miss this.
    pub(super) fn bind(&mut self, term: TermId, by: TermId, scope: Scope) {
        debug_assert!(term != by && self.scopes.is_open(scope));
        debug_assert!(
            self.live_binding(term).is_none_or(|old| old.scope == scope),
            "the binding of an outer scope would lapse with this one"
        );
        self.bindings.insert(term, Replacement { term: by, scope });
        if self.exposed.contains(term) && !self.is_frozen(term) {
            self.outdate(scope);
        }
    }

    pub(super) fn unbind(&mut self, term: TermId) {
        self.bindings.remove(term);
    }

    /// Stops trusting the images so far to be finished, for as long as `scope` is open.
    pub(super) fn outdate(&mut self, scope: Scope) {
        self.images.outdate(scope);
    }

    /// Whether `term` is a variable that may still be eliminated.
    pub(super) fn is_free(&self, terms: &Terms, term: TermId) -> bool {
        matches!(terms.op(term), Op::Var(_)) && !self.is_frozen(term) && self.binding(term).is_none()
    }

    pub(super) fn is_frozen(&self, term: TermId) -> bool {
        self.frozen.contains(term)
    }

    /// Drops what the last round assumed, and makes later images take account of all bindings so far.
    pub(super) fn start_round(&mut self) {
        self.images.start_round();
        self.bounds = None;
    }

    /// Lets the intervals of words decide comparisons for this round, except at the root of a term.
    pub(super) fn assume_bounds(&mut self, by_word: HashMap<TermId, Interval>, scope: Scope) {
        self.bounds = (!by_word.is_empty()).then_some(AssumedBounds { by_word, scope });
    }

    /// Replaces `term` by the literal `value` for this round. It is false if the round has assumed another value.
    pub(super) fn assume(&mut self, term: TermId, value: TermId, scope: Scope) -> bool {
        self.images.set(term, Replacement { term: value, scope }).is_none_or(|earlier| earlier == value)
    }

    /// Records that `formulas` go to the engine, and that they imply every image so far.
    pub(super) fn settle(&mut self, terms: &Terms, formulas: &[TermId]) {
        let mut stack = formulas.to_vec();
        while let Some(term) = stack.pop() {
            if self.frozen.insert(term) {
                debug_assert!(
                    !matches!(terms.op(term), Op::Var(_)) || self.binding(term).is_none(),
                    "the engine must not get a variable that has been eliminated"
                );
                stack.extend_from_slice(terms.args(term));
            }
        }
        self.images.settle();
        self.start_round();
    }

    /// The image of `term` as if this round assumed nothing of `term` itself.
    pub(super) fn apply_below(
        &mut self,
        rewriter: &mut Rewriter,
        term: TermId,
        limits: &Limits,
    ) -> Result<TermId, UnknownReason> {
        let assumed = self.images.swap(term, None);
        let image = self.apply(rewriter, term, limits);
        self.images.swap(term, assumed);
        image
    }

    /// The image of `term`. The walk keeps its own stack, as terms may be of any depth.
    pub(super) fn apply(
        &mut self,
        rewriter: &mut Rewriter,
        term: TermId,
        limits: &Limits,
    ) -> Result<TermId, UnknownReason> {
        // A walk that reached a limit left its stacks behind.
        self.frames.clear();
        self.results.clear();
        self.visit(rewriter, term);
        while let Some(frame) = self.frames.last_mut() {
            let (term, base) = (frame.term, frame.base);
            match frame.next(rewriter, &self.results[base..]) {
                Next::Finish(image) => self.finish(image),
                Next::VisitArgument(argument) => self.visit(rewriter, argument),
                Next::TakeBranch(branch) => {
                    frame.forwards = true;
                    self.results.truncate(base);
                    self.visit(rewriter, branch);
                }
                Next::Rebuild => {
                    limits.check_step(self.steps, &rewriter.terms, term)?;
                    let image = rebuild(rewriter, term, &self.results[base..], limits)?;
                    self.finish(image);
                }
            }
        }
        debug_assert_eq!(self.results.len(), 1);
        Ok(self.results[0])
    }

    /// Delivers the image of `term` if it is at hand, and otherwise opens the frames that will.
    fn visit(&mut self, rewriter: &Rewriter, mut term: TermId) {
        let base = self.results.len();
        loop {
            match self.source(rewriter, term) {
                Source::Ready(image) => return self.deliver(image),
                Source::Forward(next) => {
                    self.frames.push(Frame { term, forwards: true, base, scope: next.scope });
                    term = next.term;
                }
                Source::Itself => {
                    self.exposed.insert(term);
                    return self.results.push(term);
                }
                Source::Arguments => {
                    return self.frames.push(Frame { term, forwards: false, base, scope: Scope::BASE });
                }
            }
        }
    }

    /// The five steps at the top of this file.
    #[inline]
    fn source(&self, rewriter: &Rewriter, term: TermId) -> Source {
        match self.images.get(term, &self.scopes) {
            Some((image, Standing::Current)) => return Source::Ready(image),
            // A frozen term takes no older image: as it is, it costs the engine nothing new.
            Some((image, Standing::Finished)) if !self.is_frozen(term) => return Source::Ready(image),
            // Images are in normal form, and a term in normal form forwards to none. So they cannot form a cycle.
            Some((image, _)) if image.term != term && !rewriter.is_normal(term) => {
                testing::reached("outdated image");
                return Source::Forward(image);
            }
            _ => {}
        }
        if let Some(binding) = self.live_binding(term) {
            Source::Forward(binding)
        } else if let Some(value) = self.decide_by_bounds(rewriter, term) {
            testing::reached("comparison decided by bounds");
            Source::Ready(value)
        } else if self.is_frozen(term) || rewriter.terms.args(term).is_empty() {
            Source::Itself
        } else {
            Source::Arguments
        }
    }

    /// The value of a comparison with a literal, if the assumed bounds settle it. They never settle the root of a walk,
    /// since that may be the very conjunct that they come from.
    fn decide_by_bounds(&self, rewriter: &Rewriter, comparison: TermId) -> Option<Replacement> {
        let bounds = self.bounds.as_ref().filter(|_| !self.frames.is_empty())?;
        let assumed = bounds.by_word.get(&rewriter.bounded_word(comparison)?)?;
        let holds = assumed.is_in(&rewriter.interval((comparison, true))?)?;
        Some(Replacement { term: holds.into(), scope: bounds.scope })
    }

    /// Closes the top frame, whose term has this image.
    fn finish(&mut self, image: TermId) {
        let frame = self.frames.pop().expect("a frame is open");
        let image = Replacement { term: image, scope: frame.scope };
        self.results.truncate(frame.base);
        self.images.set(frame.term, image);
        self.deliver(image);
        self.steps += 1;
    }

    /// Hands an image to the frame that waits for it, which then relies on its scope too.
    fn deliver(&mut self, image: Replacement) {
        self.results.push(image.term);
        if let Some(parent) = self.frames.last_mut() {
            parent.scope = parent.scope.max(image.scope);
        }
    }
}

impl Frame {
    /// `done` has the images that it has got so far. An argument that cannot matter is never visited.
    #[inline]
    fn next(&self, rewriter: &Rewriter, done: &[TermId]) -> Next {
        let args = rewriter.terms.args(self.term);
        match (rewriter.terms.op(self.term), done) {
            _ if self.forwards => Next::Finish(done[0]),
            (Op::And, [.., TermId::FALSE]) => Next::Finish(TermId::FALSE),
            (Op::Or, [.., TermId::TRUE]) | (Op::Implies, [TermId::FALSE]) => Next::Finish(TermId::TRUE),
            (Op::Ite, [TermId::TRUE]) => Next::TakeBranch(args[1]),
            (Op::Ite, [TermId::FALSE]) => Next::TakeBranch(args[2]),
            _ if done.len() < args.len() => Next::VisitArgument(args[done.len()]),
            _ if done == args && rewriter.is_normal(self.term) => Next::Finish(self.term),
            _ => Next::Rebuild,
        }
    }
}

/// The operator of `term`, lowered and rewritten over new arguments.
fn rebuild(rewriter: &mut Rewriter, term: TermId, args: &[TermId], limits: &Limits) -> Result<TermId, UnknownReason> {
    let polls_before = rewriter.work() / POLL_WORK;
    let image = lower(rewriter, rewriter.terms.op(term), args, limits)?;
    if rewriter.work() / POLL_WORK != polls_before {
        limits.check()?;
    }
    Ok(image)
}
