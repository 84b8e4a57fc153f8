//! Which bound variables are free in a term, and substitution for them.

use acdlp_smtlib::{Op, TermId, TermMap, Terms};
use hashbrown::{HashMap, HashSet};

use super::Limited;
use crate::limits::Limits;

/// A run of like quantifiers, taken as one.
pub(super) struct Block {
    /// Outermost first.
    pub(super) variables: Vec<TermId>,
    pub(super) body: TermId,
}

impl Block {
    pub(super) fn of(terms: &Terms, quantifier: TermId) -> Block {
        let mut block = Block { variables: Vec::new(), body: quantifier };
        while terms.op(block.body) == terms.op(quantifier) {
            block.variables.push(terms.args(block.body)[0]);
            block.body = terms.args(block.body)[1];
        }
        block
    }
}

/// The free variables of terms. They depend on the term alone.
pub(super) struct Variables {
    /// Into `sets`.
    free: TermMap<u32>,
    /// Each is sorted. The first is empty.
    sets: Vec<Box<[TermId]>>,
}

impl Default for Variables {
    fn default() -> Variables {
        Variables { free: TermMap::default(), sets: vec![Box::default()] }
    }
}

impl Variables {
    pub(super) fn is_closed(&mut self, terms: &Terms, term: TermId) -> bool {
        self.free_in(terms, term).is_empty()
    }

    pub(super) fn mentions(&mut self, terms: &Terms, term: TermId, variable: TermId) -> bool {
        self.free_in(terms, term).binary_search(&variable).is_ok()
    }

    /// The terms under `root` that are not closed, each after its arguments.
    pub(super) fn open_terms(&mut self, terms: &Terms, root: TermId) -> Vec<TermId> {
        let mut seen = HashSet::new();
        terms.post_order(&[root], |term| !self.is_closed(terms, term) && seen.insert(term))
    }

    /// The largest closed terms under `root`, but for literals.
    pub(super) fn closed_parts(&mut self, terms: &Terms, root: TermId) -> Vec<TermId> {
        let open = self.open_terms(terms, root);
        let below = open.iter().flat_map(|&term| terms.args(term)).copied().chain([root]);
        let mut parts: Vec<TermId> =
            below.filter(|&term| terms.op(term) != Op::Const && self.is_closed(terms, term)).collect();
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    /// `body` with `value` for `variable`. No binder in `body` may bind a variable that is free in `value`, which
    /// holds when `value` is closed or its variables are new.
    pub(super) fn substitute(
        &mut self,
        terms: &mut Terms,
        body: TermId,
        variable: TermId,
        value: TermId,
        limits: &Limits,
    ) -> Limited<TermId> {
        let mut images: HashMap<TermId, TermId> = HashMap::from([(variable, value)]);
        let is_new = |term| self.mentions(terms, term, variable) && images.try_insert(term, term).is_ok();
        let mut args = Vec::new();
        for term in terms.post_order(&[body], is_new) {
            limits.check_step(terms.count() as u64, terms, term)?;
            args.clear();
            args.extend(terms.args(term).iter().map(|arg| images.get(arg).unwrap_or(arg)));
            images.insert(term, fold(terms, terms.op(term), &args));
        }
        Ok(images.get(&body).copied().unwrap_or(body))
    }

    /// The body of `block` with closed `values` for its variables.
    pub(super) fn instantiate(
        &mut self,
        terms: &mut Terms,
        block: &Block,
        values: &[TermId],
        limits: &Limits,
    ) -> Limited<TermId> {
        let mut pairs = block.variables.iter().zip(values);
        pairs.try_fold(block.body, |body, (&variable, &value)| self.substitute(terms, body, variable, value, limits))
    }

    /// A term for `variable` that makes `term` equal to `target`, as far as that can be done by undoing each operator on
    /// the way down. Its only free variables are those of `target`.
    pub(super) fn solve_for(
        &mut self,
        terms: &mut Terms,
        variable: TermId,
        mut term: TermId,
        mut target: TermId,
    ) -> Option<TermId> {
        while term != variable {
            let mut others = terms.args(term).to_vec();
            let position = others.iter().position(|&arg| self.mentions(terms, arg, variable))?;
            let inner = others.remove(position);
            if !others.iter().all(|&other| self.is_closed(terms, other)) {
                return None;
            }
            let with_target = [&[target], &others[..]].concat();
            target = match (terms.op(term), position, &others[..]) {
                (op @ (Op::BvNot | Op::BvNeg | Op::Not | Op::BvXor), ..) => terms.fold(op, &with_target),
                (Op::BvAdd, _, [_, ..]) => terms.fold(Op::BvSub, &with_target),
                (Op::BvSub, 0, _) => terms.fold(Op::BvAdd, &with_target),
                (Op::BvSub, 1, &[minuend]) => terms.fold(Op::BvSub, &[minuend, target]),
                (Op::BvAnd | Op::BvOr, ..) => target,
                (Op::ZeroExtend(_) | Op::SignExtend(_) | Op::Concat, ..) => {
                    let low: u32 = others[position..].iter().map(|&lower| terms.width(lower)).sum();
                    terms.fold(Op::Extract(low + terms.width(inner) - 1, low), &[target])
                }
                (Op::Extract(high, low), ..) => {
                    let extended = terms.fold(Op::ZeroExtend(terms.width(inner) - (high - low + 1)), &[target]);
                    terms.fold(Op::RotateLeft(low), &[extended])
                }
                _ => return None,
            };
            term = inner;
        }
        Some(target)
    }

    /// `forall variable. body`, without the binder where it can be said so.
    pub(super) fn forall(&mut self, terms: &mut Terms, variable: TermId, body: TermId) -> TermId {
        if !self.mentions(terms, body, variable) {
            return body;
        }
        // The theory of arrays decides `forall i. a[i] = b[i]` as `a = b`, and `forall i. a[i] = v` as `a = const(v)`.
        if let (Op::Eq, &[left, right]) = (terms.op(body), terms.args(body)) {
            if let (Some(a), Some(b)) =
                (self.array_read_at(terms, left, variable), self.array_read_at(terms, right, variable))
            {
                return terms.app(Op::Eq, &[a, b]);
            }
            for (cell, element) in [(left, right), (right, left)] {
                if let Some(array) = self.array_read_at(terms, cell, variable)
                    && !self.mentions(terms, element, variable)
                {
                    let constant = terms.app(Op::ConstArray(terms.sort(array)), &[element]);
                    return terms.app(Op::Eq, &[array, constant]);
                }
            }
        }
        terms.app(Op::Forall, &[variable, body])
    }

    /// `lambda variable. body`, without the binder where it can be said so.
    pub(super) fn lambda(&mut self, terms: &mut Terms, variable: TermId, body: TermId) -> TermId {
        if !self.mentions(terms, body, variable) {
            let sort = terms.array_sort(terms.sort(variable), terms.sort(body));
            return terms.app(Op::ConstArray(sort), &[body]);
        }
        self.array_read_at(terms, body, variable).unwrap_or_else(|| terms.app(Op::Lambda, &[variable, body]))
    }

    /// The array `a`, if `term` is `a[variable]` and `a` is the same for every value of `variable`.
    fn array_read_at(&mut self, terms: &Terms, term: TermId, variable: TermId) -> Option<TermId> {
        let (Op::Select, &[array, index]) = (terms.op(term), terms.args(term)) else { return None };
        (index == variable && !self.mentions(terms, array, variable)).then_some(array)
    }

    fn free_in(&mut self, terms: &Terms, root: TermId) -> &[TermId] {
        if !self.free.contains(root) {
            let free = &mut self.free;
            for term in terms.post_order(&[root], |term| !free.contains(term) && free.insert(term, 0).is_none()) {
                let set = self.set_of(terms, term);
                self.free.insert(term, set);
            }
        }
        &self.sets[self.free[root] as usize]
    }

    /// The set for a term whose arguments have theirs. Most terms share that of an argument.
    fn set_of(&mut self, terms: &Terms, term: TermId) -> u32 {
        let (op, args) = (terms.op(term), terms.args(term));
        let below = || args.iter().map(|&arg| self.free[arg]);
        let mut set: Vec<TermId> = below().flat_map(|set| &self.sets[set as usize]).copied().collect();
        match op {
            Op::Bound(_) => set.push(term),
            _ if op.is_binder() => set.retain(|&variable| variable != args[0]),
            _ => {}
        }
        set.sort_unstable();
        set.dedup();
        let known = below().chain([0]).find(|&other| *self.sets[other as usize] == *set);
        known.unwrap_or_else(|| {
            self.sets.push(set.into());
            self.sets.len() as u32 - 1
        })
    }
}

/// `(op args...)`, folded where the arguments, or the condition of an `ite`, are literals.
pub(super) fn fold(terms: &mut Terms, op: Op, args: &[TermId]) -> TermId {
    match (op, args) {
        (Op::Ite, &[TermId::TRUE, branch, _] | &[TermId::FALSE, _, branch]) => branch,
        _ => terms.fold(op, args),
    }
}
