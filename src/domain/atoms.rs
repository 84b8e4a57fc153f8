//! The Boolean variables that stand for half-spaces.
//!
//! An atom is a lasting variable for `row <= threshold`. Each row keeps its atoms sorted, so a bound that moves
//! assigns only those that it crosses.

use acdlp_smtlib::Int;

use super::bounds::Bounds;
use super::row::{HalfSpace, Row};
use crate::trail::{Lit, Reason, Trail, Var};

struct Atom {
    row: Row,
    threshold: Int,
    /// Whether only learnt clauses hold it.
    learnt: bool,
    /// Whether it is in `Atoms::late`.
    late: bool,
}

#[derive(Default)]
pub(super) struct Atoms {
    by_var: Vec<Option<Box<Atom>>>,
    by_row: Vec<Vec<(Int, Var)>>,
    /// Atoms made after the bound that entails them. A backjump can unassign one and leave that bound.
    late: Vec<Var>,
    free: Vec<Var>,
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
        self.atom(var).is_some_and(|atom| atom.late)
    }

    pub(super) fn count_on(&self, row: Row) -> usize {
        self.by_row[row.index()].len()
    }

    /// The literal for a half-space, assigned if the bounds entail it.
    pub(super) fn lit(&mut self, trail: &mut Trail, bounds: &Bounds, half_space: &HalfSpace, learnt: bool) -> Lit {
        let (row, negated) = (half_space.side.row(), half_space.side.is_negated());
        let threshold = if negated { half_space.complement().bound } else { half_space.bound.clone() };
        let list = &mut self.by_row[row.index()];
        let var = match list.binary_search_by(|(other, _)| other.cmp(&threshold)) {
            Ok(position) => list[position].1,
            Err(position) => {
                let var = self.free.pop().unwrap_or_else(|| trail.new_var());
                list.insert(position, (threshold.clone(), var));
                self.by_var.resize_with(trail.var_count(), || None);
                self.by_var[var.index()] = Some(Box::new(Atom { row, threshold, learnt, late: false }));
                var
            }
        };
        self.atom_mut(var).learnt &= learnt;
        let lit = var.lit(!negated);
        if trail.is_open(var) && bounds.entails(half_space) {
            trail.assign(lit, Reason::Threshold);
            if !std::mem::replace(&mut self.atom_mut(var).late, true) {
                self.late.push(var);
            }
        }
        lit
    }

    /// The literals that `new` implies and the bound `old` on its side did not.
    #[inline]
    pub(super) fn crossed<'a>(&'a self, new: &HalfSpace, old: &Int) -> impl Iterator<Item = Lit> + use<'a> {
        let list = &self.by_row[new.side.row().index()];
        let from = |threshold: &Int| list.partition_point(|(other, _)| other < threshold);
        let negated = new.side.is_negated();
        let range = match negated {
            _ if list.is_empty() => 0..0,
            false => from(&new.bound)..from(old),
            true => from(&-old)..from(&-&new.bound),
        };
        list[range].iter().map(move |(_, var)| var.lit(!negated))
    }

    /// After a backjump, assigns again the late atoms that are still entailed.
    pub(super) fn reassign_late(&mut self, trail: &mut Trail, bounds: &Bounds) {
        let mut late = std::mem::take(&mut self.late);
        late.retain(|&var| {
            let entailed = |lit: &Lit| self.half_space(*lit).is_some_and(|half_space| bounds.entails(&half_space));
            let lit = [var.lit(true), var.lit(false)].into_iter().find(entailed);
            if let Some(lit) = lit.filter(|_| trail.is_open(var)) {
                trail.assign(lit, Reason::Threshold);
            }
            let stays = lit.is_some() && trail.level() > 0;
            self.atom_mut(var).late = stays;
            stays
        });
        self.late = late;
    }

    /// Frees the learnt atoms that are `unused`, and returns their variables.
    pub(super) fn release(&mut self, unused: impl Fn(Var) -> bool) -> Vec<Var> {
        let mut released = Vec::new();
        for list in &mut self.by_row {
            list.retain(|&(_, var)| {
                let atom = self.by_var[var.index()].take_if(|atom| atom.learnt && !atom.late && unused(var));
                released.extend(atom.is_some().then_some(var));
                atom.is_none()
            });
        }
        self.free.extend(&released);
        released
    }
}
