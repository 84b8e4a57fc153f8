//! Records why each word-level reason holds, in a form that a certificate can state.
//!
//! The *slack* of the half-space `side <= bound` is `bound - side`, which is not negative where it holds. Some
//! half-spaces cannot all hold if a sum of products of their slacks, with positive coefficients, is a negative constant.
//! For `x >= 2`, `y >= 3` and `xy <= 5`, that is `(x - 2)(y - 3) + 3(x - 2) + 2(y - 3) + (5 - xy) = -1`.
//!
//! A reason leaves out root bounds, and a lemma does not. So deductions at the root get lemmas too.

use acdlp_smtlib::Int;
use smallvec::SmallVec;

use super::row::{End, Side};
use super::transformer::{Fact, Rule, Transformer};
use super::{Cause, Expr, HalfSpace, Operand, Row, TransformerId, Words};
use crate::trail::Lit;

/// A coefficient, and the half-spaces whose slacks it multiplies.
pub(crate) type Summand = (Int, SmallVec<[HalfSpace; 1]>);

pub(crate) enum Lemma {
    /// The half-spaces of this sum cannot all hold.
    Sum(Vec<Summand>),
    /// Nor can these. Unit propagation shows that for each value of the literal, with the lemmas before this one.
    Cases(Lit, Vec<HalfSpace>),
}

#[derive(Default)]
pub(super) struct Lemmas {
    list: Vec<Lemma>,
    /// Each join's reason: the end that it bounds, its goal and its premises. The rows of its lemmas may not exist yet.
    joins: Vec<(TransformerId, End, HalfSpace, Vec<HalfSpace>)>,
}

/// The root bounds, tightened by some half-spaces.
struct Region<'a> {
    words: &'a Words,
    tighter: Vec<HalfSpace>,
}

/// The greatest value of an operand in a region, and the half-space that says so.
struct Face {
    most: Int,
    /// `most - operand` is the slack of `half_space` times this.
    factor: Int,
    half_space: HalfSpace,
}

/// `coefficient` times the distances of some operands from their faces.
fn summand(coefficient: Int, faces: &[&Face]) -> Summand {
    let coefficient = faces.iter().fold(coefficient, |product, face| product * &face.factor);
    (coefficient, faces.iter().map(|face| face.half_space.clone()).collect())
}

/// The summand for `operand <= bound`.
fn at_most(operand: &Operand, bound: &Int) -> Summand {
    (operand.factor.clone(), [operand.at_most(bound)].into())
}

impl Region<'_> {
    fn bound(&self, side: Side) -> HalfSpace {
        let own = self.tighter.iter().filter(|own| own.side == side).map(|own| &own.bound);
        side.at_most(own.fold(self.words.bounds.root(side), std::cmp::min).clone())
    }

    fn face(&self, operand: &Operand, end: End) -> Face {
        let operand = operand.toward(end);
        let half_space = self.bound(operand.side);
        Face { most: operand.at(&half_space.bound), factor: operand.factor, half_space }
    }

    /// Shows that no point of it makes `summands` add up to 0, where their forms do.
    fn refute_equation(&self, summands: &[(Side, Int)]) -> Option<Vec<Summand>> {
        End::BOTH.into_iter().find_map(|end| {
            let bounded =
                summands.iter().map(|(side, coefficient)| (coefficient.clone(), [self.bound(side.toward(end))].into()));
            let sum: Vec<Summand> = bounded.collect();
            let total = sum.iter().fold(Int::ZERO, |total, (coefficient, own)| total + coefficient * &own[0].bound);
            total.is_negative().then_some(sum)
        })
    }

    /// Shows that `x * y > product` all over it.
    fn refute_product(&self, x: &Operand, y: &Operand, product: &Operand) -> Option<Vec<Summand>> {
        let limit = self.face(product, End::Upper);
        let on_plane = End::BOTH.into_iter().find_map(|end| self.by_plane(&x.toward(end), &y.toward(end), &limit));
        on_plane.or_else(|| self.by_corners(x, y, &limit))
    }

    /// With `x >= a` and `y >= b`, the product is at least `b * x + a * y - a * b`. That is enough unless both
    /// factors can have either sign.
    fn by_plane(&self, x: &Operand, y: &Operand, limit: &Face) -> Option<Vec<Summand>> {
        let [x_low, y_low] = [x, y].map(|factor| self.face(factor, End::Lower));
        let (a, b) = (-&x_low.most, -&y_low.most);
        let mut least = -(&a * &b);
        let mut sum = vec![summand(Int::ONE, &[&x_low, &y_low]), summand(Int::ONE, &[limit])];
        for (factor, slope) in [(x, b), (y, a)] {
            let face = self.face(factor, if slope.is_negative() { End::Upper } else { End::Lower });
            least -= slope.abs() * &face.most;
            sum.push(summand(slope.abs(), &[&face]));
        }
        (least > limit.most).then_some(sum)
    }

    /// The product is a weighted mean of its values at the corners. Each weighs as its distances to the opposite faces.
    fn by_corners(&self, x: &Operand, y: &Operand, limit: &Face) -> Option<Vec<Summand>> {
        let [xs, ys] = [x, y].map(|factor| End::BOTH.map(|end| self.face(factor, end)));
        let [width, height] = [&xs, &ys].map(|[upper, lower]| &upper.most + &lower.most);
        let mut sum = vec![summand(&width * &height, &[limit])];
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let size = &xs[i].most * &ys[j].most;
            let excess: Int = (if i == j { size } else { -size }) - &limit.most - 1;
            sum.push(summand(excess, &[&xs[1 - i], &ys[1 - j]]));
        }
        (width.is_positive() && height.is_positive() && sum.iter().all(|(own, _)| !own.is_negative())).then_some(sum)
    }

    /// The lemmas for `x * y = product`. There are none if the region is empty, which its bounds show by themselves.
    fn refute_transformer(mut self, [x, y, product]: &[Operand; 3]) -> Vec<Vec<Summand>> {
        let by_box = End::BOTH.into_iter().find_map(|end| self.refute_product(&x.toward(end), y, &product.toward(end)));
        if by_box.is_some() || x != y {
            return by_box.into_iter().collect();
        }
        // A square is not negative on either side of 0.
        let halves = [x.at_least(&Int::ZERO), x.at_most(&Int::from(-1))].into_iter();
        let on_half = |half: HalfSpace| {
            self.tighter.push(half);
            let sum = self.refute_product(x, x, product);
            self.tighter.pop();
            sum
        };
        halves.filter_map(on_half).collect()
    }
}

impl Words {
    pub(crate) fn keep_lemmas(&mut self) {
        self.lemmas = Some(Box::default());
        self.closure.simplex.keep_fixed_rows();
    }

    pub(crate) fn lemma_count(&self) -> usize {
        self.lemmas.as_ref().map_or(0, |lemmas| lemmas.list.len() + lemmas.joins.len())
    }

    pub(crate) fn take_lemmas(&mut self) -> Vec<Lemma> {
        let Lemmas { mut list, joins } = self.lemmas.as_deref_mut().map(std::mem::take).unwrap_or_default();
        for (id, end, goal, mut premises) in joins {
            let Transformer::Join(join) = &self.transformers[id.index()] else { unreachable!("a join") };
            // In each branch, the result is at most the value, and that is below what the complement of the goal asks for.
            let result = join.result.toward(end);
            let limit = result.at(&(&goal.bound + 1)) - 1;
            for value in join.branches.iter().map(|branch| branch.value.toward(end)) {
                let gap = self.known_operand(&self.template.expr(&result).minus(&self.template.expr(&value)));
                let mut sum = vec![(result.factor.clone(), [goal.complement()].into()), at_most(&value, &limit)];
                sum.extend(gap.map(|gap| at_most(&gap, &Int::ZERO)));
                list.push(Lemma::Sum(sum));
            }
            premises.push(goal.complement());
            list.push(Lemma::Cases(join.condition, premises));
        }
        list
    }

    /// Records that `exprs` are not all at most 0, since they add up to a positive constant.
    pub(crate) fn note_sum(&mut self, exprs: &[Expr]) {
        let sum = exprs.iter().map(|expr| at_most(&self.operand(expr, None), &Int::ZERO)).collect();
        self.note_sums([sum]);
    }

    fn note_sums(&mut self, sums: impl IntoIterator<Item = Vec<Summand>>) {
        if let Some(lemmas) = &mut self.lemmas {
            lemmas.list.extend(sums.into_iter().map(Lemma::Sum));
        }
    }

    fn region(&self, premises: &[Fact], denied: Option<HalfSpace>) -> Region<'_> {
        let bounds =
            premises.iter().filter_map(|fact| if let Fact::Bound(own) = fact { Some(own.clone()) } else { None });
        Region { words: self, tighter: bounds.chain(denied).collect() }
    }

    /// Records that the transformer of `cause` gives `goal` from `premises`. Channels and floats get no lemmas.
    pub(super) fn note_reason(&mut self, cause: Cause, premises: &[Fact], goal: &Fact) {
        let (Some(_), Fact::Bound(goal)) = (&self.lemmas, goal) else { return };
        let region = self.region(premises, Some(goal.complement()));
        let sums = match (&self.transformers[cause.transformer.index()], cause.rule) {
            (Transformer::Linear(linear), _) => region.refute_equation(&linear.summands).into_iter().collect(),
            (Transformer::Product(product), _) => region.refute_transformer(&product.operands),
            (Transformer::Join(_), Rule::Bound { end, .. }) => {
                let join = (cause.transformer, end, goal.clone(), self.region(premises, None).tighter);
                return self.lemmas.as_mut().expect("lemmas are kept").joins.push(join);
            }
            _ => return,
        };
        self.note_sums(sums);
    }

    /// Records the conflict of the simplex, whose `summands` add up to 0.
    pub(super) fn note_conflict(&mut self, summands: &[(Side, Int)]) {
        if self.lemmas.is_some() {
            let sum = self.region(&self.conflict, None).refute_equation(summands);
            self.note_sums(sum);
        }
    }

    /// Records that the first bounds of a new row follow from those of its variables, by its `definition`.
    pub(super) fn note_first_bounds(&mut self, row: Row, definition: &[(Side, Int)]) {
        for side in self.lemmas.is_some().then(|| [row.side(), !row.side()]).into_iter().flatten() {
            let beyond = side.at_most(self.bounds.root(side).clone()).complement();
            let sum = Region { words: self, tighter: vec![beyond] }.refute_equation(definition);
            self.note_sums(sum);
        }
    }
}
