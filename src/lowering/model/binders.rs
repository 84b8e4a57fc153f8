//! Grounds binders in a model, and decides quantifiers there.

use acdlp_smtlib::{FunId, Op, TermId, Value};
use hashbrown::HashMap;

use super::Model;
use crate::lowering::unspecified::{partial_op, total_with};
use crate::lowering::variables::{Block, fold};
use crate::lowering::{Limited, all_of};
use crate::testing::reached;

impl Model<'_> {
    /// A closed `binder` with the model's values in place of all declared symbols.
    pub(super) fn grounded(&mut self, binder: TermId) -> Limited<TermId> {
        let &[variable, body] = self.terms.args(binder) else { unreachable!("a binder has a variable and a body") };
        let body = self.grounded_body(body)?;
        Ok(self.terms.app(self.terms.op(binder), &[variable, body]))
    }

    /// Values for the variables of a closed `quantifier` that break it if it is a `forall`, or bear it out if it is an
    /// `exists`.
    pub(in crate::lowering) fn deciding_point(&mut self, quantifier: TermId) -> Limited<Option<Vec<Value>>> {
        if let Some(point) = self.known.deciding_points.get(&quantifier) {
            return Ok(point.clone());
        }
        let mut block = Block::of(self.terms, quantifier);
        if self.terms.op(quantifier) == Op::Forall {
            block.body = self.terms.app(Op::Not, &[block.body]);
        }
        let point = match self.witnessed_point(quantifier, &block)? {
            Some(point) if self.holds_at(&block, &point)? => Some(point),
            _ => self.search(block)?,
        };
        self.known.deciding_points.insert(quantifier, point.clone());
        Ok(point)
    }

    /// Values of `constants` with which a grounded `formula` holds, if there are any.
    pub(super) fn satisfy(&mut self, formula: TermId, constants: &[TermId]) -> Limited<Option<Vec<Value>>> {
        let mut conjuncts = vec![formula];
        for elements in self.known.elements.values().filter(|elements| elements.len() > 1) {
            conjuncts.push(self.terms.app(Op::Distinct, &elements.values().copied().collect::<Vec<_>>()));
        }
        let formula = all_of(self.terms, &conjuncts);
        self.below.satisfy(self.terms, formula, constants)
    }

    /// Values for the variables of `block` with which its body holds, if there are any.
    fn search(&mut self, mut block: Block) -> Limited<Option<Vec<Value>>> {
        reached("search of a quantifier");
        block.body = self.grounded_body(block.body)?;
        let probe = |&variable: &TermId| self.terms.declare_const("probe", self.terms.sort(variable));
        let probes: Vec<TermId> = block.variables.iter().map(probe).collect();
        let formula = self.lowering.variables.instantiate(self.terms, &block, &probes, self.limits)?;
        self.satisfy(formula, &probes)
    }

    /// The values that the model gives to the witnesses of `quantifier`, if it has any. They are only a guess.
    fn witnessed_point(&mut self, quantifier: TermId, block: &Block) -> Limited<Option<Vec<Value>>> {
        let split = self.lowering.records.leaves(quantifier).map_or(quantifier, |leaves| leaves[0]);
        let forall = if self.terms.op(split) == Op::Not { self.terms.args(split)[0] } else { split };
        let Some(witnesses) = self.lowering.witnesses.get(&forall) else { return Ok(None) };
        let witnesses: HashMap<TermId, TermId> =
            witnesses.iter().map(|&[variable, constant]| (variable, constant)).collect();
        let mut point = Vec::new();
        for &variable in &block.variables {
            let mut values = Vec::new();
            for leaf in self.lowering.records.leaves(variable).unwrap_or(&[variable]).to_vec() {
                values.push(match witnesses.get(&leaf) {
                    Some(&constant) => self.value(constant)?,
                    None => Value::default_of(self.terms, self.terms.sort(leaf)),
                });
            }
            point.push(self.join(self.terms.sort(variable), &values)?);
        }
        Ok(Some(point))
    }

    fn holds_at(&mut self, block: &Block, point: &[Value]) -> Limited<bool> {
        let spelt = self.spell_point(block, point)?;
        let instance = self.lowering.variables.instantiate(self.terms, block, &spelt, self.limits)?;
        self.holds(instance)
    }

    /// Terms for the values of the variables of `block`.
    pub(in crate::lowering) fn spell_point(&mut self, block: &Block, point: &[Value]) -> Limited<Vec<TermId>> {
        let pairs = block.variables.iter().zip(point);
        pairs.map(|(&variable, value)| self.spell(value, self.terms.sort(variable))).collect()
    }

    fn grounded_body(&mut self, body: TermId) -> Limited<TermId> {
        let mut images = HashMap::new();
        for part in self.lowering.variables.closed_parts(self.terms, body) {
            self.value(part)?;
            images.insert(part, self.spell_known(part)?);
        }
        for term in self.lowering.variables.open_terms(self.terms, body) {
            let args: Vec<TermId> = self.terms.args(term).iter().map(|arg| *images.get(arg).unwrap_or(arg)).collect();
            let image = match self.terms.op(term) {
                Op::Bound(_) => term,
                Op::Apply(function) => self.look_up(function, &args)?,
                op => match partial_op(op) {
                    Some(op) => {
                        let (function, keys) = self.lowering.ground.unspecified.choice(self.terms, op, &args);
                        let choice = self.look_up(function, &keys)?;
                        total_with(self.terms, op, &args, choice)
                    }
                    None => fold(self.terms, op, &args),
                },
            };
            images.insert(term, image);
        }
        Ok(images.get(&body).copied().unwrap_or(body))
    }

    /// `function` at `args`, as a choice among the entries of its table.
    fn look_up(&mut self, function: FunId, args: &[TermId]) -> Limited<TermId> {
        let range = self.terms.function(function).range;
        let mut result = self.spell(&Value::default_of(self.terms, range), range)?;
        for (key, entry) in self.table(function)?.iter() {
            let mut equations = Vec::new();
            for (value, &arg) in key.iter().zip(args) {
                let spelt = self.spell(value, self.terms.sort(arg))?;
                equations.push(self.terms.fold(Op::Eq, &[arg, spelt]));
            }
            let choice = [all_of(self.terms, &equations), self.spell(entry, range)?, result];
            result = fold(self.terms, Op::Ite, &choice);
        }
        Ok(result)
    }
}
