//! Tells cheaply, by evaluation at random points, which equations are worth an attempt at a proof over bits.

use acdlp_smtlib::{BitVec, Int, Op, TermId, Terms, Value, apply_op};
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Fuel;
use super::circuit::is_transparent;

/// Most equations fail at the first point, and are never evaluated at the others.
const POINTS: usize = 4;
/// A word that is put together from this many formulas is taken for the output of a circuit.
const MIN_CIRCUIT_OUTPUTS: usize = 4;
/// Wider words would take too long to evaluate, and too many gates to prove anything of.
const MAX_WIDTH: u32 = 2048;

#[derive(Clone)]
struct Sample {
    value: Value,
    /// Whether there is a sum, a product or a circuit under it. Clauses do well enough on anything else.
    has_arithmetic: bool,
    /// Whether it is made from parts of words. Whole words are better left to the word-level domain.
    has_bits: bool,
}

/// The values of terms at each point. A term that is not transparent has a random value, as it has free bits.
pub(super) struct Samples {
    by_point: [HashMap<TermId, Sample>; POINTS],
    rng: fastrand::Rng,
}

impl Samples {
    pub(super) fn new() -> Samples {
        Samples { by_point: Default::default(), rng: fastrand::Rng::with_seed(0) }
    }

    /// Whether two words have arithmetic and bits in them, and agree at every point. It is false if the fuel runs out.
    pub(super) fn suggest_identity(&mut self, terms: &Terms, [a, b]: [TermId; 2], fuel: &mut Fuel) -> bool {
        (0..POINTS).all(|point| {
            let Some(a) = self.sample(terms, a, point, fuel) else { return false };
            let Some(b) = self.sample(terms, b, point, fuel) else { return false };
            a.value == b.value && (a.has_arithmetic || b.has_arithmetic) && (a.has_bits || b.has_bits)
        })
    }

    fn sample(&mut self, terms: &Terms, root: TermId, point: usize, fuel: &mut Fuel) -> Option<Sample> {
        let known = &mut self.by_point[point];
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            if known.contains_key(&term) {
                stack.pop();
                continue;
            }
            if terms.width(term) > MAX_WIDTH {
                return None;
            }
            if !is_transparent(terms, term) {
                known.insert(
                    term,
                    Sample {
                        value: random_value(&mut self.rng, terms.width(term)),
                        has_arithmetic: false,
                        has_bits: false,
                    },
                );
                continue;
            }
            let waiting = stack.len();
            stack.extend(terms.args(term).iter().filter(|arg| !known.contains_key(*arg)));
            if stack.len() > waiting {
                // Later points only visit terms that the first has paid for.
                if point == 0 && !fuel.burn(1) {
                    return None;
                }
            } else {
                known.insert(term, evaluate(terms, term, known));
            }
        }
        Some(known[&root].clone())
    }
}

/// The sample of a transparent term, from those of its arguments.
fn evaluate(terms: &Terms, term: TermId, known: &HashMap<TermId, Sample>) -> Sample {
    let args = || terms.args(term).iter().map(|arg| &known[arg]);
    let values: SmallVec<[&Value; 3]> = args().map(|arg| &arg.value).collect();
    Sample {
        value: terms.as_value(term).unwrap_or_else(|| apply_op(terms, terms.op(term), &values)),
        has_arithmetic: is_arithmetic(terms, term) || args().any(|arg| arg.has_arithmetic),
        has_bits: has_bits(terms, term, known),
    }
}

fn is_arithmetic(terms: &Terms, term: TermId) -> bool {
    let is_lifted_formula = |&&part: &&TermId| terms.op(part) == Op::Ite && terms.width(part) == 1;
    match terms.op(term) {
        Op::BvAdd | Op::BvSub | Op::BvMul => true,
        Op::Concat => terms.args(term).iter().filter(is_lifted_formula).count() >= MIN_CIRCUIT_OUTPUTS,
        _ => false,
    }
}

/// A word of `width` bits, or a truth value if that is 0.
fn random_value(rng: &mut fastrand::Rng, width: u32) -> Value {
    if width == 0 {
        return rng.bool().into();
    }
    let limbs = (0..width.div_ceil(64)).map(|_| Int::from(rng.u64(..)));
    BitVec::new(width, limbs.fold(Int::ZERO, |high, limb| (&high << 64) + limb)).into()
}

fn has_bits(terms: &Terms, term: TermId, known: &HashMap<TermId, Sample>) -> bool {
    let args = terms.args(term);
    match terms.op(term) {
        Op::BvAnd | Op::BvOr | Op::BvXor | Op::Extract(_, 1..) => true,
        Op::Concat if args.iter().filter(|&&part| terms.op(part) != Op::Const).count() > 1 => true,
        // The condition of an `ite` only chooses between words.
        _ => args.iter().any(|arg| terms.width(*arg) > 0 && known[arg].has_bits),
    }
}
