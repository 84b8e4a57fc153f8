//! Equations between relational rows, which let one transformer step do a step of closure.
//!
//! They come from two places. Three rows of the formula that form a triangle get one: `(x - z) = (x - y) + (y - z)`.
//! And a conflict of the simplex may sum some of its rows into a new one, with the equation that says so.
//!
//! Each equation is an identity between forms. It holds whatever the bounds are, so it outlives every backjump and
//! every `pop`.

use acdlp_smtlib::Int;
use hashbrown::HashMap;

use super::bounds::Summands;
use super::row::{Side, summand};
use super::simplex::Farkas;
use super::template::normalize;
use super::transformer::{Linear, Transformer};
use super::{Bottom, Cause, Form, Row, TransformerId, Words};
use crate::testing::{self, Tuned};
use crate::trail::Trail;

/// A new row looks at this many neighbours for triangles, which keeps closure linear in the number of rows.
const TRIANGLE_CANDIDATES: Tuned<usize> = Tuned { usual: 32, shrunk: 2 };
/// Longer relations are too particular to be worth a row.
const MAX_LEARNT_VARIABLES: usize = 3;
/// Likewise for the bits of a coefficient, and for the premises that one relation sums up.
const MAX_LEARNT_COEFFICIENT_BITS: u32 = 8;
const MAX_LEARNT_PREMISES: usize = 8;
/// A relation pays only if this many premises of its conflict are older, so that it is a step in a longer argument.
const MIN_OLDER_PREMISES: Tuned<usize> = Tuned { usual: 2, shrunk: 0 };
/// Conflicts may add this many equations for each row of the formula.
const LEARNT_EQUATIONS_PER_ROW: Tuned<usize> = Tuned { usual: 2, shrunk: 1 };

#[derive(Default)]
pub(super) struct Relations {
    /// By variable: the admitted rows over it and one other.
    pairs: Vec<Vec<Row>>,
    /// The equations, by their summands.
    equations: HashMap<Summands, TransformerId>,
    /// How many of them came from conflicts.
    learnt: usize,
}

impl Relations {
    pub(super) fn add_row(&mut self) {
        self.pairs.push(Vec::new());
    }
}

/// The summands of a certificate, by the level from which their bounds have held.
#[derive(Default)]
struct ByLevel {
    current: Summands,
    older: Summands,
    root: Summands,
}

impl Words {
    /// Links a new row over two variables with each pair of rows that lead from one to the other.
    pub(super) fn close_triangles(&mut self, row: Row) {
        let [(x, _), (y, _)] = self.template.form(row)[..] else { return };
        if !self.template.admits(row) {
            return;
        }
        // Every triangle on this row has a side through each of its variables, so the rarer variable finds them all.
        let pairs = &self.relations.pairs;
        let shared = if pairs[x.index()].len() <= pairs[y.index()].len() { x } else { y };
        let neighbours: Vec<Row> =
            pairs[shared.index()].iter().rev().take(TRIANGLE_CANDIDATES.get()).copied().collect();
        for neighbour in neighbours {
            // The combination of the two rows in which the shared variable cancels.
            let [own, other] = [row, neighbour].map(|row| self.template.coefficient(row, shared));
            let summands = Summands::from_iter([summand(row, other), summand(neighbour, &-own)]);
            let mut form = self.template.sum_of_forms(&summands);
            let factor = normalize(&mut form);
            if form.len() == 2
                && let Some(third) = self.template.find(&form)
            {
                testing::reached("triangle of rows");
                self.equation(summand(third, &factor), summands);
            }
        }
        self.relations.pairs[x.index()].push(row);
        self.relations.pairs[y.index()].push(row);
    }

    /// The transformer for `total = Σ summands`. Its first summand is `-total`.
    fn equation(&mut self, (side, coefficient): (Side, Int), mut summands: Summands) -> TransformerId {
        summands.sort_unstable();
        summands.insert(0, (!side, coefficient));
        if let Some(&known) = self.relations.equations.get(&summands) {
            return known;
        }
        assert!(self.template.sum_of_forms(&summands).is_empty(), "an equation between rows is an identity");
        let id = self.add_transformer(Transformer::Linear(Linear { summands: summands.clone(), results: None }));
        self.relations.equations.insert(summands, id);
        id
    }

    /// Sums the part of a certificate that lies at the current level into one half-space, which then is the UIP. So
    /// `x < u, u <= y` in a longer cycle becomes `x < y`: a relation that the input never wrote, and that other paths
    /// from `x` to `y` share.
    ///
    /// It gives the certificate with that half-space in place of the part, or as it was if the relation would not pay.
    pub(super) fn learn_relation(&mut self, trail: &mut Trail, farkas: Farkas) -> Result<Farkas, Bottom> {
        let ByLevel { current: mut summed, older: mut rest, root } = self.by_level(trail, &farkas.summands);
        let formula_rows = self.template.len() - self.statistics.learnt_rows as usize;
        let has_room = self.relations.learnt < LEARNT_EQUATIONS_PER_ROW.get() * formula_rows;
        if !has_room || !(2..=MAX_LEARNT_PREMISES).contains(&summed.len()) || rest.len() < MIN_OLDER_PREMISES.get() {
            return Ok(farkas);
        }

        // A root bound is free to use, so it joins the sum if that cancels a variable.
        let mut form = self.template.sum_of_forms(&summed);
        for summand in root {
            let with_it = self.template.plus_summand(&form, &summand);
            if with_it.len() < form.len() {
                form = with_it;
                summed.push(summand);
            } else {
                rest.push(summand);
            }
        }
        let factor = normalize(&mut form);
        let known_row = self.template.find(&form);
        let is_in_certificate = farkas.summands.iter().any(|(side, _)| Some(side.row()) == known_row);
        if !self.is_worth_a_row(&form) || is_in_certificate {
            return Ok(farkas);
        }

        testing::reached("learnt relation");
        self.statistics.learnt_rows += u64::from(known_row.is_none());
        let total = summand(known_row.unwrap_or_else(|| self.add_form(form, None)), &factor);
        self.deduce_total(trail, total.clone(), summed)?;
        rest.push(total);
        Ok(Farkas { summands: rest, limit: farkas.limit })
    }

    fn by_level(&self, trail: &Trail, summands: &Summands) -> ByLevel {
        let mut by_level = ByLevel::default();
        for (side, coefficient) in summands {
            let group = match self.level_of(trail, &side.at_most(self.bounds.upper(*side).clone())) {
                0 => &mut by_level.root,
                level if level == trail.level() => &mut by_level.current,
                _ => &mut by_level.older,
            };
            group.push((*side, coefficient.clone()));
        }
        by_level
    }

    fn is_worth_a_row(&self, form: &Form) -> bool {
        (1..=MAX_LEARNT_VARIABLES).contains(&form.len())
            && form.iter().all(|(_, coefficient)| coefficient.bit_length() <= MAX_LEARNT_COEFFICIENT_BITS)
            && self.template.admits_form(form)
    }

    /// Adds the equation `total = Σ summands`, and the upper bound that it gives `total`, however small that step is.
    fn deduce_total(&mut self, trail: &mut Trail, total: (Side, Int), summands: Summands) -> Result<(), Bottom> {
        let half_space = total.0.at_most(self.bounds.greatest(&summands).div_floor(&total.1));
        let transformers_before = self.transformers.len();
        let transformer = self.equation(total, summands);
        self.relations.learnt += self.transformers.len() - transformers_before;
        let (time, trail_len) = (self.bounds.now(), trail.lits().len() as u32);
        let cause = Cause { transformer, rule: Linear::FIRST_FROM_OTHERS, time, trail_len };
        if self.is_news(trail, &half_space, cause)? {
            self.push_deduced(trail, half_space, cause);
        }
        Ok(())
    }
}
