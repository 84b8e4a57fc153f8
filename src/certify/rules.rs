//! Proves the rewriter's results, without knowing its rules.
//!
//! Both sides are cut off some way below their tops, and variables take the place of what lies below. From
//! `(a * b + c) - c = a * b` comes the *shape* `(u + v) - v = u`. A shape is proved once, by polynomials or by a short
//! search, and each rewrite is an instance of one. A rewrite that has no proof is not made.

use acdlp_check::rules::{Budget, is_ring_identity};
use acdlp_smtlib::{BitVec, Int, Op, Sort, TermId, Terms, Value, apply_op};
use hashbrown::{HashMap, HashSet};

use super::Failure;
use super::bits::{Bits, is_costly};
use super::sheet::Sheet;
use super::steps::Steps;
use super::words::Words;
use crate::engine::Status;
use crate::limits::Limits;
use crate::testing::reached;

/// The cuts to try, those with the most general shapes first.
const CUTS: [Cut; 11] = [
    Cut { depth: 1, keeps: Keep::Nothing },
    Cut { depth: 1, keeps: Keep::Literals },
    Cut { depth: 2, keeps: Keep::Literals },
    Cut { depth: 2, keeps: Keep::All },
    Cut { depth: 3, keeps: Keep::Literals },
    Cut { depth: 3, keeps: Keep::All },
    Cut { depth: 5, keeps: Keep::Literals },
    Cut { depth: 5, keeps: Keep::All },
    Cut { depth: 10, keeps: Keep::Literals },
    Cut { depth: 10, keeps: Keep::All },
    Cut { depth: MAX_NODES, keeps: Keep::All },
];

/// Neither side of a shape has more terms than this.
const MAX_NODES: usize = 250;

/// Most shapes that are cut too high fail on one of this many points.
const SAMPLES: usize = 12;

/// The search for one proof, some tens of milliseconds at first, and the memory for its circuits in MiB.
const SEARCH_TICKS: u64 = 1_000_000;
const CIRCUITS_MIB: u64 = 16;

/// After each this many searches that ran out of effort, the next get a share less.
const FAILURES_PER_CUTBACK: u64 = 8;

#[derive(Clone, Copy)]
struct Cut {
    /// The levels of the original term that stay.
    depth: usize,
    keeps: Keep,
}

/// Which of the terms that both sides have stay as they are, and do not become variables.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    Nothing,
    Literals,
    All,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Proved,
    Invalid,
    TooHard,
}

#[derive(Default)]
pub(super) struct Rules {
    /// By sort. Each shape uses the first of them, so that equal shapes are one term.
    variables: HashMap<Sort, Vec<TermId>>,
    outcomes: HashMap<TermId, Outcome>,
    failures: u64,
}

/// Whether `term` is an operator on formulas and words, which the rewriter and the circuits know.
pub(super) fn is_plain(terms: &Terms, term: TermId) -> bool {
    let (op, args) = (terms.op(term), terms.args(term));
    !matches!(op, Op::Apply(_))
        && !op.is_extended()
        && !args.is_empty()
        && args.iter().chain([&term]).all(|&each| terms.sort(each).is_scalar())
}

fn cone(terms: &Terms, root: TermId) -> Vec<TermId> {
    let mut seen = HashSet::new();
    terms.post_order(&[root], |term| seen.insert(term))
}

impl Cut {
    /// The terms that stay in the shape of `left = right`, if `right` is made of what `left` has down to the cut.
    fn kept(self, terms: &Terms, [left, right]: [TermId; 2]) -> Option<HashSet<TermId>> {
        let (mut kept, mut level) = (HashSet::new(), vec![left]);
        let mut in_left: HashSet<TermId> = HashSet::from([left]);
        for _ in 0..self.depth {
            level.retain(|&term| is_plain(terms, term) && kept.len() < MAX_NODES && kept.insert(term));
            level =
                level.iter().flat_map(|&term| terms.args(term)).copied().filter(|&arg| in_left.insert(arg)).collect();
            if level.is_empty() {
                break;
            }
        }
        let (mut in_right, mut pending) = (HashSet::<TermId>::from([right]), vec![right]);
        while let Some(term) = pending.pop() {
            if in_left.contains(&term) {
                if self.keeps != Keep::All && term != left {
                    kept.remove(&term);
                }
            } else if terms.op(term) == Op::Const || is_plain(terms, term) && in_right.len() < MAX_NODES {
                kept.insert(term);
                pending.extend(terms.args(term).iter().filter(|&&arg| in_right.insert(arg)));
            } else {
                return None;
            }
        }
        kept.extend(in_left.into_iter().filter(|&term| self.keeps != Keep::Nothing && terms.op(term) == Op::Const));
        Some(kept)
    }
}

/// Builds one shape.
struct Shaper<'a> {
    terms: &'a mut Terms,
    steps: &'a mut Steps,
    variables: &'a mut HashMap<Sort, Vec<TermId>>,
    kept: HashSet<TermId>,
    shapes: HashMap<TermId, TermId>,
    /// How many variables of each sort it has taken.
    taken: HashMap<Sort, usize>,
}

impl Shaper<'_> {
    /// The recursion is as deep as there are kept terms.
    fn shape(&mut self, term: TermId) -> TermId {
        if let Some(&known) = self.shapes.get(&term) {
            return known;
        }
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        let shape = if !self.kept.contains(&term) {
            let (pool, taken) = (self.variables.entry(sort).or_default(), self.taken.entry(sort).or_default());
            if pool.len() == *taken {
                pool.push(self.steps.variable(self.terms, sort));
            }
            *taken += 1;
            pool[*taken - 1]
        } else if op == Op::Const {
            term
        } else {
            let mut args = self.terms.args(term).to_vec();
            args.iter_mut().for_each(|arg| *arg = self.shape(*arg));
            self.terms.app(op, &args)
        };
        self.shapes.insert(term, shape);
        shape
    }
}

impl Rules {
    /// Writes steps that show the two `sides` to be equal, and tells whether it could.
    pub(super) fn justify(
        &mut self,
        terms: &mut Terms,
        steps: &mut Steps,
        sides: [TermId; 2],
        limits: &Limits,
    ) -> Result<bool, Failure> {
        for cut in CUTS {
            let Some(kept) = cut.kept(terms, sides) else { continue };
            let (variables, shapes, taken) = (&mut self.variables, HashMap::new(), HashMap::new());
            let mut shaper = Shaper { terms, steps, variables, kept, shapes, taken };
            let shapes = sides.map(|side| shaper.shape(side));
            let equation = terms.app(Op::Eq, &shapes);
            let outcome = match self.outcomes.get(&equation) {
                Some(&known) => known,
                None => self.decide(terms, steps, equation, limits)?,
            };
            self.outcomes.insert(equation, outcome);
            match outcome {
                Outcome::Proved => steps.write(terms, "instance", &[equation, sides[0], sides[1]]),
                Outcome::Invalid => continue,
                Outcome::TooHard => {}
            }
            return Ok(outcome == Outcome::Proved);
        }
        Ok(false)
    }

    fn decide(
        &mut self,
        terms: &Terms,
        steps: &mut Steps,
        equation: TermId,
        limits: &Limits,
    ) -> Result<Outcome, Failure> {
        limits.check()?;
        if is_ring_identity(terms, equation, &mut Budget::new(CIRCUITS_MIB)) == Ok(true) {
            reached("rewrite certified by polynomials");
            steps.write(terms, "ring", &[equation]);
            return Ok(Outcome::Proved);
        }
        let cone = cone(terms, equation);
        let mut rng = fastrand::Rng::with_seed(0);
        if !(0..SAMPLES).all(|_| holds_at_random_point(terms, &cone, &mut rng)) {
            return Ok(Outcome::Invalid);
        }
        let ticks = SEARCH_TICKS / (1 + self.failures / FAILURES_PER_CUTBACK);
        let mut searched = Ok((Status::Paused, None));
        if cone.iter().any(|&term| is_costly(terms, term)) {
            searched = search_words(terms, steps, equation, ticks, limits);
        }
        if !matches!(searched, Ok((_, Some(_)))) {
            searched = search_bits(terms, steps, equation, ticks, limits);
        }
        limits.check()?;
        Ok(match searched {
            Ok((_, Some(refutation))) => {
                reached("rewrite certified by a search");
                steps.prove(terms, equation, &refutation);
                Outcome::Proved
            }
            Ok((Status::Sat, _)) => Outcome::Invalid,
            _ => {
                self.failures += 1;
                Outcome::TooHard
            }
        })
    }
}

/// How a search for a point that breaks an equation ended, and the steps if there is none.
type Searched = Result<(Status, Option<String>), Failure>;

fn concluded(status: Status, sheet: Sheet, limits: &Limits) -> Searched {
    let refutation = matches!(status, Status::Unsat(_)).then(|| sheet.refutation(limits)).transpose()?;
    Ok((status, refutation))
}

fn search_words(terms: &Terms, steps: &mut Steps, equation: TermId, ticks: u64, limits: &Limits) -> Searched {
    let sheet = Sheet::of_words(CIRCUITS_MIB).for_lemma();
    let mut words = Words::new(terms, &[(equation, false)], sheet).ok_or(Failure::Beyond)?;
    concluded(words.search(terms, steps, ticks, limits)?, words.sheet, limits)
}

fn search_bits(terms: &Terms, steps: &mut Steps, equation: TermId, ticks: u64, limits: &Limits) -> Searched {
    let mut bits = Bits::new(Sheet::of_bits(CIRCUITS_MIB).for_lemma());
    bits.add(terms, steps, equation, limits)?;
    bits.sheet.give(terms, steps, (equation, false))?;
    concluded(bits.search(terms, steps, ticks, limits)?, bits.sheet, limits)
}

/// Whether the last term of `cone` is true for some values of its variables, many of which are near 0 or -1.
fn holds_at_random_point(terms: &Terms, cone: &[TermId], rng: &mut fastrand::Rng) -> bool {
    let mut values: HashMap<TermId, Value> = HashMap::new();
    for &term in cone {
        let value = match (terms.op(term), terms.width(term)) {
            (Op::Const, _) => terms.as_value(term).expect("a literal"),
            (Op::Var(_), 0) => rng.bool().into(),
            (Op::Var(_), width) if rng.bool() => BitVec::new(width, rng.i32(-2..3)).into(),
            (Op::Var(_), width) => BitVec::new(width, Int::from_bits((0..width).map(|_| rng.bool()))).into(),
            (op, _) => apply_op(terms, op, &terms.args(term).iter().map(|arg| &values[arg]).collect::<Vec<_>>()),
        };
        values.insert(term, value);
    }
    cone.last().is_some_and(|last| values[last] == Value::Bool(true))
}
