//! Finds the formulas that say what an array holds, and builds each into that array.
//!
//! Let `q` be the stand-in for `forall i. guard(i) => a[i] = f(i)`. Then the constant `a` is defined as
//!
//! ```text
//! ite(q, lambda i. ite(guard(i), f(i), rest[i]), rest)
//! ```
//!
//! for a fresh array `rest`. Each read of `a` now obeys the formula whenever `q` holds, with no instance needed. An
//! equation between `a` and an array that has a `lambda` in it is built in likewise.
//!
//! No model is lost: give `q` the formula's truth value, and `rest` the value of `a`. That is so whether the formula is
//! asserted, negated or popped, so a definition is never taken back. A second formula about `a` defines `rest`.
//!
//! A formula about the cell at another index, such as `a[p + i]`, is first restated over that index: with `k - p` for `i`.

use acdlp_smtlib::{Op, TermId, Terms};
use hashbrown::{HashMap, HashSet};

use super::ground::Ground;
use super::variables::Variables;
use super::{Limited, all_of};
use crate::limits::Limits;
use crate::simplify::TermSet;
use crate::testing::reached;

/// How far into the connectives of a `forall` the search for cells goes.
const MAX_GUARDS: usize = 8;

/// The arrays that have definitions. No definition leads back to its own array.
#[derive(Default)]
pub(super) struct Definitions {
    bodies: HashMap<TermId, TermId>,
    /// For each defined array, the one that holds its other cells.
    rests: HashMap<TermId, TermId>,
    /// The terms that have been searched for formulas.
    surveyed: TermSet,
    /// The terms under some definition.
    used: TermSet,
    /// The arrays that are known to be built on a `lambda`.
    on_lambda: TermSet,
    /// For each array that has been surveyed, the terms that are built on it or compare it.
    users: HashMap<TermId, Vec<TermId>>,
}

/// What a `forall` says of the cell of `array` at `index`.
struct Cell {
    array: TermId,
    index: TermId,
    guards: Vec<TermId>,
    element: TermId,
}

impl Cell {
    /// The same claim, or a weaker one, with a variable for its index. There is none if the index cannot be undone.
    ///
    /// It is the instance at the term that undoes the index, under the guard that this leads back to the index. So it
    /// follows from the `forall` whatever that term is: `a[zero_extend(i)]` says nothing of the cells out of its reach.
    fn at_variable(
        self,
        terms: &mut Terms,
        variables: &mut Variables,
        variable: TermId,
        limits: &Limits,
    ) -> Limited<Option<Cell>> {
        if self.index == variable {
            return Ok(Some(self));
        }
        let index = terms.bound_variable("index", terms.sort(self.index));
        let Some(undone) = variables.solve_for(terms, variable, self.index, index) else { return Ok(None) };
        reached("definition at another index");
        let leads_back = terms.app(Op::Eq, &[self.index, index]);
        let mut restate = |term| variables.substitute(terms, term, variable, undone, limits);
        let guards = self.guards.into_iter().chain([leads_back]).map(&mut restate).collect::<Limited<_>>()?;
        Ok(Some(Cell { array: self.array, index, guards, element: restate(self.element)? }))
    }
}

impl Definitions {
    /// The term that a constant is defined as.
    pub(super) fn body(&self, constant: TermId) -> Option<TermId> {
        self.bodies.get(&constant).copied()
    }

    /// Builds in the new definitions under `formulas`, which hold no records. Gives the arrays that they define.
    pub(super) fn find(
        &mut self,
        terms: &mut Terms,
        variables: &mut Variables,
        ground: &mut Ground,
        formulas: &[TermId],
        limits: &Limits,
    ) -> Vec<TermId> {
        let (mut defined, mut reached_terms) = (Vec::new(), Vec::new());
        for term in self.new_terms(terms, formulas) {
            if terms.op(term) == Op::Forall {
                let variable = terms.args(term)[0];
                for cell in cells(terms, variables, term) {
                    // At a limit the formula is left to instances, since the caller must hear of the other definitions.
                    let Ok(Some(cell)) = cell.at_variable(terms, variables, variable, limits) else { continue };
                    let array = cell.array;
                    let new = self.define_cells(terms, variables, ground, term, cell);
                    reached_terms.extend(new.and(Some(array)));
                    defined.extend(new);
                }
            } else if self.note_uses(terms, term) {
                reached_terms.push(term);
            }
        }
        // A `lambda` spreads up to the arrays that are built on it, and across equations to constants.
        reached_terms.reverse();
        while let Some(term) = reached_terms.pop() {
            if !self.on_lambda.insert(term) {
                continue;
            }
            reached_terms.extend(self.users.remove(&term).into_iter().flatten().rev());
            if terms.op(term) == Op::Eq
                && let Some((array, new)) = self.define_whole(terms, ground, term)
            {
                reached_terms.push(array);
                defined.push(new);
            }
        }
        defined
    }

    /// The terms under `formulas` that were not surveyed before, outside any binder, each after its arguments.
    fn new_terms(&mut self, terms: &Terms, formulas: &[TermId]) -> Vec<TermId> {
        let (mut new, mut stack) = (Vec::new(), formulas.to_vec());
        while let Some(term) = stack.pop() {
            if self.surveyed.insert(term) {
                new.push(term);
                stack.extend(if terms.op(term).is_binder() { &[] } else { terms.args(term) });
            }
        }
        new.sort_unstable();
        new
    }

    /// Lists `term` among the users of the arrays that it is built on or compares. It is true if a `lambda` has
    /// already reached it.
    fn note_uses(&mut self, terms: &Terms, term: TermId) -> bool {
        let is_array = |term: TermId| terms.array_parts(terms.sort(term)).is_some();
        match terms.op(term) {
            Op::Lambda => return true,
            Op::Eq if terms.args(term).len() == 2 => {}
            _ if is_array(term) => {}
            _ => return false,
        }
        let mut is_reached = false;
        for &array in terms.args(term).iter().filter(|&&arg| is_array(arg)) {
            is_reached |= self.on_lambda.contains(array);
            self.users.entry(array).or_default().push(term);
        }
        is_reached
    }

    /// Gives the array that gets the definition, which is the cell's own or one of its rests.
    fn define_cells(
        &mut self,
        terms: &mut Terms,
        variables: &mut Variables,
        ground: &mut Ground,
        forall: TermId,
        cell: Cell,
    ) -> Option<TermId> {
        let (index, guard) = (cell.index, all_of(terms, &cell.guards));
        let target = self.undefined_part(terms, cell.array, &[guard, cell.element])?;
        reached("definition by forall");
        let rest = terms.declare_const("rest", terms.sort(target));
        let other = terms.app(Op::Select, &[rest, index]);
        let element = super::variables::fold(terms, Op::Ite, &[guard, cell.element, other]);
        let choice = [ground.stand_in_for(terms, forall), variables.lambda(terms, index, element), rest];
        self.define(terms, target, choice);
        Some(target)
    }

    /// Builds in an `equation` between arrays. Gives the side that it defines, and the array that gets the definition.
    fn define_whole(&mut self, terms: &mut Terms, ground: &mut Ground, equation: TermId) -> Option<(TermId, TermId)> {
        let &[a, b] = terms.args(equation) else { unreachable!("only equations of two arrays are noted") };
        // A constant with no definition yet is the better choice; among equals, the later one.
        let mut sides = [(a, b), (b, a)];
        sides.sort_by_key(|&(side, _)| (self.bodies.contains_key(&side), std::cmp::Reverse(side)));
        let (array, value, target) = sides.into_iter().find_map(|(array, value)| {
            let is_constant = matches!(terms.op(array), Op::Var(_));
            Some((array, value, is_constant.then(|| self.undefined_part(terms, array, &[value]))??))
        })?;
        let stand_in = ground.stand_in_for_equation(terms, equation).ok()?;
        reached("definition by equation");
        let rest = terms.declare_const("rest", terms.sort(target));
        self.define(terms, target, [stand_in, value, rest]);
        Some((array, target))
    }

    /// Defines `target` as `ite(stand_in, value, rest)`.
    fn define(&mut self, terms: &mut Terms, target: TermId, choice @ [_, _, rest]: [TermId; 3]) {
        let body = terms.app(Op::Ite, &choice);
        terms.post_order(&[body], |term| self.used.insert(term));
        self.rests.insert(target, rest);
        let earlier = self.bodies.insert(target, body);
        assert!(earlier.is_none(), "an array has one definition");
    }

    /// `array`, or its last rest if it is defined; or nothing if a definition over `parts` would lead back to that.
    fn undefined_part(&mut self, terms: &Terms, array: TermId, parts: &[TermId]) -> Option<TermId> {
        let target = std::iter::successors(Some(array), |array| self.rests.get(array).copied()).last()?;
        terms.post_order(parts, |term| self.used.insert(term));
        if !self.used.contains(target) {
            return Some(target);
        }
        let (mut stack, mut seen) = (parts.to_vec(), HashSet::new());
        while let Some(term) = stack.pop() {
            if term == target {
                reached("circular definition");
                return None;
            }
            if seen.insert(term) {
                stack.extend(terms.args(term).iter().copied().chain(self.body(term)));
            }
        }
        Some(target)
    }
}

/// What `forall` says of the cells of constant symbols, at indices that depend on its variable.
fn cells(terms: &mut Terms, variables: &mut Variables, forall: TermId) -> Vec<Cell> {
    let &[variable, body] = terms.args(forall) else { unreachable!("a binder has a variable and a body") };
    let mut read_of = |terms: &Terms, term: TermId| {
        let (Op::Select, &[array, index]) = (terms.op(term), terms.args(term)) else { return None };
        (matches!(terms.op(array), Op::Var(_)) && variables.mentions(terms, index, variable)).then_some((array, index))
    };
    // Of two reads, the one at the variable itself is the likelier to be defined, and then that of the later array.
    let rank = |read: Option<(TermId, TermId)>| read.map(|(array, index)| (index == variable, array));
    let (mut cells, mut seen) = (Vec::new(), HashSet::new());
    // Each formula holds under its guards.
    let mut stack = vec![(body, Vec::new())];
    while let Some((formula, guards)) = stack.pop() {
        if guards.len() > MAX_GUARDS || !seen.insert(formula) {
            continue;
        }
        let args = terms.args(formula).to_vec();
        let mut note = |read: Option<(TermId, TermId)>, element| {
            cells.extend(read.map(|(array, index)| Cell { array, index, guards: guards.clone(), element }));
        };
        match (terms.op(formula), &args[..]) {
            (Op::Select, _) => note(read_of(terms, formula), TermId::TRUE),
            (Op::Not, &[cell]) => note(read_of(terms, cell), TermId::FALSE),
            (Op::Eq, &[a, b]) if rank(read_of(terms, a)) >= rank(read_of(terms, b)) => note(read_of(terms, a), b),
            (Op::Eq, &[a, b]) => note(read_of(terms, b), a),
            (Op::And, _) => stack.extend(args.iter().rev().map(|&conjunct| (conjunct, guards.clone()))),
            (Op::Implies, [premises @ .., conclusion]) => stack.push((*conclusion, [&guards, premises].concat())),
            (Op::Ite, &[condition, then, otherwise]) => {
                stack.push((otherwise, [&guards[..], &[terms.app(Op::Not, &[condition])]].concat()));
                stack.push((then, [&guards[..], &[condition]].concat()));
            }
            (Op::Or, _) if args.len() <= MAX_GUARDS => {
                for &case in &args {
                    let others = args.iter().filter(|&&other| other != case).map(|&other| terms.app(Op::Not, &[other]));
                    stack.push((case, guards.iter().copied().chain(others).collect()));
                }
            }
            _ => {}
        }
    }
    cells
}
