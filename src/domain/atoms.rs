//! The Boolean variables that stand for half-spaces.
//!
//! An *atom* is a variable for `row <= threshold`; its negation is `row > threshold`. Each row keeps its atoms sorted,
//! so a bound that moves assigns only those that it crosses. With thresholds 2, 5 and 9, moving the upper bound from 20
//! to 4 makes the last two true.
//!
//! The formula's atoms last for good. A *learnt* atom is freed once no clause holds it, and its variable is recycled
//! for another half-space. So whatever keeps a literal past a reduction must see that its atom is not freed.

use acdlp_smtlib::Int;

use super::bounds::Bounds;
use super::row::{HalfSpace, Row};
use crate::testing;
use crate::trail::{Lit, Reason, Trail, Var};

/// Who asks for an atom.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    Formula,
    LearntClause,
}

struct Atom {
    row: Row,
    threshold: Int,
    /// Whether only learnt clauses have ever held it.
    is_learnt: bool,
    /// Whether it is in [`Atoms::late`].
    is_late: bool,
}

#[derive(Default)]
pub(super) struct Atoms {
    by_var: Vec<Option<Box<Atom>>>,
    /// By row: the thresholds and variables of its atoms, in order of threshold.
    by_row: Vec<Vec<(Int, Var)>>,
    /// Atoms made after the bound that entails them. A backjump can unassign one and leave that bound.
    late: Vec<Var>,
    /// The variables of freed atoms.
    spare: Vec<Var>,
}

impl Atoms {
    pub(super) fn add_row(&mut self) {
        self.by_row.push(Vec::new());
    }

    #[inline]
    fn atom(&self, var: Var) -> Option<&Atom> {
        self.by_var.get(var.index())?.as_deref()
    }

    fn atom_mut(&mut self, var: Var) -> &mut Atom {
        self.by_var[var.index()].as_mut().expect("an atom")
    }

    #[inline]
    pub(super) fn half_space(&self, lit: Lit) -> Option<HalfSpace> {
        let atom = self.atom(lit.var())?;
        let positive = atom.row.side().at_most(atom.threshold.clone());
        Some(if lit.is_positive() { positive } else { positive.complement() })
    }

    pub(super) fn is_late(&self, var: Var) -> bool {
        self.atom(var).is_some_and(|atom| atom.is_late)
    }

    pub(super) fn is_learnt(&self, var: Var) -> bool {
        self.atom(var).is_some_and(|atom| atom.is_learnt)
    }

    pub(super) fn count_on(&self, row: Row) -> usize {
        self.by_row[row.index()].len()
    }

    /// The literal for a half-space, assigned if the bounds entail it.
    pub(super) fn lit(&mut self, trail: &mut Trail, bounds: &Bounds, half_space: &HalfSpace, holder: Holder) -> Lit {
        let is_negated = half_space.side.is_negated();
        let threshold = if is_negated { half_space.complement().bound } else { half_space.bound.clone() };
        let var = self.find_or_add(trail, half_space.side.row(), threshold);
        self.atom_mut(var).is_learnt &= holder == Holder::LearntClause;
        let lit = var.lit(!is_negated);
        if trail.is_open(var) && bounds.entails(half_space) {
            testing::reached("late atom");
            trail.assign(lit, Reason::Threshold);
            if !std::mem::replace(&mut self.atom_mut(var).is_late, true) {
                self.late.push(var);
            }
        }
        lit
    }

    fn find_or_add(&mut self, trail: &mut Trail, row: Row, threshold: Int) -> Var {
        let list = &mut self.by_row[row.index()];
        let position = match list.binary_search_by(|(other, _)| other.cmp(&threshold)) {
            Ok(position) => return list[position].1,
            Err(position) => position,
        };
        let recycled = self.spare.pop().inspect(|_| testing::reached("recycled atom"));
        let var = recycled.unwrap_or_else(|| trail.new_var());
        assert!(trail.is_open(var), "something assigned the variable of a freed atom");
        list.insert(position, (threshold.clone(), var));
        self.by_var.resize_with(trail.var_count(), || None);
        let old = self.by_var[var.index()].replace(Box::new(Atom { row, threshold, is_learnt: true, is_late: false }));
        assert!(old.is_none(), "a variable stands for one half-space at a time");
        var
    }

    /// The literals that `new` implies and the bound `old` on its side did not.
    #[inline]
    pub(super) fn crossed<'a>(&'a self, new: &HalfSpace, old: &Int) -> impl Iterator<Item = Lit> + use<'a> {
        let list = &self.by_row[new.side.row().index()];
        let first_from = |threshold: &Int| list.partition_point(|(other, _)| other < threshold);
        let is_lower_bound = new.side.is_negated();
        let crossed = if list.is_empty() {
            0..0
        } else if is_lower_bound {
            // `row >= -bound` refutes the thresholds below `-bound`.
            first_from(&-old)..first_from(&-&new.bound)
        } else {
            // `row <= bound` implies the thresholds from `bound` up.
            first_from(&new.bound)..first_from(old)
        };
        list[crossed].iter().map(move |(_, var)| var.lit(!is_lower_bound))
    }

    /// After a backjump, assigns again the late atoms that are still entailed.
    pub(super) fn reassign_late(&mut self, trail: &mut Trail, bounds: &Bounds) {
        let mut late = std::mem::take(&mut self.late);
        late.retain(|&var| {
            let is_entailed = |&lit: &Lit| bounds.entails(&self.half_space(lit).expect("a late atom is never freed"));
            let entailed = [var.lit(true), var.lit(false)].into_iter().find(is_entailed);
            if let Some(lit) = entailed
                && trail.is_open(var)
            {
                trail.assign(lit, Reason::Threshold);
            }
            // An open atom will be assigned when a bound next crosses it, and one at the root stays assigned.
            let is_still_late = entailed.is_some() && trail.level() > 0;
            self.atom_mut(var).is_late = is_still_late;
            is_still_late
        });
        self.late = late;
    }

    /// Frees the learnt atoms that are `unused`, and returns their variables.
    pub(super) fn release(&mut self, unused: impl Fn(Var) -> bool) -> Vec<Var> {
        let mut released = Vec::new();
        for list in &mut self.by_row {
            list.retain(|&(_, var)| {
                let freed = self.by_var[var.index()].take_if(|atom| atom.is_learnt && !atom.is_late && unused(var));
                if freed.is_some() {
                    released.push(var);
                }
                freed.is_none()
            });
        }
        self.spare.extend(&released);
        released
    }
}
