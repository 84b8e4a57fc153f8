//! Finds the instances of the axioms of arrays and functions that a model of the bits may break.
//!
//! Reads have been unfolded through all writes, so each is an application like any other. These are tried in turn:
//!
//! 1. Two applications with equal arguments have different results: they are congruent.
//! 2. Two arrays are said to differ: they do so at a new index. Or they are said to be equal: they agree at each index
//!    that the formulas have.
//! 3. Applications to arrays are congruent, pair by pair.
//! 4. Equal arrays agree at more literal indices than there are writes, which tells constant arrays apart.
//! 5. They agree at a new index.

use acdlp_check::rules::congruence;
use acdlp_smtlib::{Int, Op, Sort, TermId, Terms};
use hashbrown::{HashMap, HashSet};

use super::bits::{Bits, has_circuit, is_array};
use super::normal::Normalizer;
use super::{Failure, Known};
use crate::testing::reached;

/// An argument in a model: its bits, or the term itself if it is an array.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Argument {
    Code(Int),
    Array(TermId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Instance {
    Congruent(TermId, TermId),
    /// For an equation between arrays.
    Witness(TermId),
    /// The same, and an index.
    AgreeAt(TermId, TermId),
    /// The same at a new index, for a sort that has no literals.
    AgreeSomewhere(TermId),
}

#[derive(Default)]
pub(super) struct Instances {
    made: HashSet<Instance>,
}

/// The terms of the bits, by what the axioms say of them.
struct Model<'a> {
    bits: &'a Bits,
    applications: Vec<TermId>,
    /// Each equation between arrays, and whether it holds.
    equations: Vec<Known>,
    indices: Vec<TermId>,
}

impl Instances {
    /// New formulas that hold, and that the model of `bits` may break.
    pub(super) fn broken_by_model(
        &mut self,
        normalizer: &mut Normalizer,
        bits: &mut Bits,
    ) -> Result<Vec<Known>, Failure> {
        let terms = &mut normalizer.rewriter.terms;
        let model = Model::new(terms, bits);
        let mut found = Vec::new();
        for stage in 0..5 {
            found = match stage {
                0 => model.collisions(terms),
                1 => model.agreements(terms, &model.indices),
                2 => model.pairs_on_arrays(terms),
                3 => {
                    let literals = model.literal_indices(terms);
                    model.agreements(terms, &literals)
                }
                _ => model.equations.iter().map(|&(equation, _)| Instance::AgreeSomewhere(equation)).collect(),
            };
            found.retain(|&instance| self.made.insert(instance));
            if !found.is_empty() {
                break;
            }
        }
        if found.is_empty() {
            return Err(Failure::Beyond);
        }
        reached("axiom instantiated for a certificate");
        found.into_iter().map(|instance| Ok((state(normalizer, instance)?, true))).collect()
    }
}

/// Writes the step for an instance, and gives its formula in normal form.
fn state(normalizer: &mut Normalizer, instance: Instance) -> Result<TermId, Failure> {
    let (terms, steps) = (&mut normalizer.rewriter.terms, &mut normalizer.steps);
    let sides = |terms: &Terms, equation: TermId| [0, 1].map(|side| terms.args(equation)[side]);
    let [a, b] = match instance {
        Instance::Congruent(a, b) => [a, b],
        Instance::AgreeAt(equation, index) => {
            sides(terms, equation).map(|array| terms.app(Op::Select, &[array, index]))
        }
        Instance::AgreeSomewhere(equation) => {
            let [a, b] = sides(terms, equation);
            let (index, _) = steps.witness(terms, a, b)?;
            [a, b].map(|array| terms.app(Op::Select, &[array, index]))
        }
        Instance::Witness(equation) => {
            let [a, b] = sides(terms, equation);
            let (_, axiom) = steps.witness(terms, a, b)?;
            return normalizer.image(axiom);
        }
    };
    steps.write(terms, "function", &[a, b]);
    let axiom = congruence(terms, a, b)?;
    normalizer.image(axiom)
}

impl<'a> Model<'a> {
    fn new(terms: &Terms, bits: &'a Bits) -> Model<'a> {
        let mut model = Model { bits, applications: Vec::new(), equations: Vec::new(), indices: Vec::new() };
        for &term in bits.added.iter().filter(|&&term| !has_circuit(terms, term)) {
            let (op, args) = (terms.op(term), terms.args(term));
            model.indices.extend(args.get(1).filter(|_| matches!(op, Op::Select | Op::Store)));
            match op {
                Op::Eq => model.equations.push((term, bits.code(term) == Some(Int::ONE))),
                Op::Store | Op::Ite | Op::ConstArray(_) => {}
                _ if args.is_empty() || op.is_binder() => {}
                _ => model.applications.push(term),
            }
        }
        model
    }

    fn argument(&self, terms: &Terms, term: TermId) -> Argument {
        let literal = || terms.as_bit_vec(term).map(|value| value.unsigned().clone());
        self.bits.code(term).or_else(literal).map_or(Argument::Array(term), Argument::Code)
    }

    fn collisions(&self, terms: &Terms) -> Vec<Instance> {
        let (mut latest, mut found) = (HashMap::new(), Vec::new());
        for &term in &self.applications {
            let args = terms.args(term).iter().map(|&arg| (terms.sort(arg), self.argument(terms, arg)));
            let other = latest.insert((terms.op(term), args.collect::<Vec<_>>()), term);
            let differing = other.filter(|&other| self.argument(terms, other) != self.argument(terms, term));
            found.extend(differing.map(|other| Instance::Congruent(other, term)));
        }
        found
    }

    /// One index is enough for each value. Congruence sees to the others.
    fn agreements(&self, terms: &Terms, indices: &[TermId]) -> Vec<Instance> {
        let (mut values, mut found) = (HashSet::new(), Vec::new());
        let mut indices = indices.to_vec();
        indices.retain(|&index| values.insert((terms.sort(index), self.argument(terms, index))));
        for &(equation, holds) in &self.equations {
            let &[a, b] = terms.args(equation) else { continue };
            if !holds {
                found.push(Instance::Witness(equation));
            } else if a != b {
                let own = indices.iter().filter(|&&index| terms.sort(index) == index_sort(terms, equation));
                found.extend(own.map(|&index| Instance::AgreeAt(equation, index)));
            }
        }
        found
    }

    /// Two arrays may be equal without being one term. That cannot matter where both are constants that are only read.
    fn pairs_on_arrays(&self, terms: &Terms) -> Vec<Instance> {
        let mut by_signature: HashMap<(Op, Vec<Sort>), Vec<TermId>> = HashMap::new();
        let mut found = Vec::new();
        for &term in &self.applications {
            let (op, args) = (terms.op(term), terms.args(term));
            let is_base = |position: usize| position == 0 && op == Op::Select && terms.args(args[0]).is_empty();
            if (0..args.len()).any(|position| is_array(terms, args[position]) && !is_base(position)) {
                let earlier = by_signature.entry((op, args.iter().map(|&arg| terms.sort(arg)).collect())).or_default();
                found.extend(earlier.iter().map(|&other| Instance::Congruent(other, term)));
                earlier.push(term);
            }
        }
        found
    }

    fn literal_indices(&self, terms: &mut Terms) -> Vec<TermId> {
        let mut literals = vec![TermId::FALSE, TermId::TRUE];
        let writes = self.bits.added.iter().filter(|&&term| terms.op(term) == Op::Store).count();
        for &(equation, _) in &self.equations {
            if let Some(width) = index_sort(terms, equation).width() {
                literals.extend((0..=writes as u64).map(|value| terms.number(width, value)));
            }
        }
        literals
    }
}

fn index_sort(terms: &Terms, equation: TermId) -> Sort {
    terms.array_parts(terms.sort(terms.args(equation)[0])).expect("it compares arrays").0
}
