//! Boolean connectives and `ite`.

use acdlp_smtlib::{Op, Sort, TermId};

use super::Formula;

impl Formula {
    pub fn not(&mut self, a: TermId) -> TermId {
        match self.operands(a, Op::Not) {
            Some([inner]) => inner,
            None => self.make(Op::Not, &[a]),
        }
    }

    pub fn are_opposite(&self, a: TermId, b: TermId) -> bool {
        self.operands(a, Op::Not) == Some([b]) || self.operands(b, Op::Not) == Some([a])
    }

    pub fn and(&mut self, a: TermId, b: TermId) -> TermId {
        self.connect(Op::And, a, b)
    }

    pub fn or(&mut self, a: TermId, b: TermId) -> TermId {
        self.connect(Op::Or, a, b)
    }

    fn connect(&mut self, op: Op, a: TermId, b: TermId) -> TermId {
        let (decisive, dual) = if op == Op::And { (TermId::FALSE, Op::Or) } else { (TermId::TRUE, Op::And) };
        for (x, y) in [(a, b), (b, a)] {
            if self.is_constant(x) {
                return if x == decisive { x } else { y };
            }
            if let Some(parts) = self.operands::<2>(x, op) {
                if parts.contains(&y) {
                    return x;
                } else if parts.iter().any(|&part| self.are_opposite(part, y)) {
                    return decisive;
                }
            } else if self.operands::<2>(x, dual).is_some_and(|parts| parts.contains(&y)) {
                return y;
            }
        }
        match a == b {
            true => a,
            false if self.are_opposite(a, b) => decisive,
            false => self.make(op, &[a.min(b), a.max(b)]),
        }
    }

    /// `term`, given that `condition` is `value`.
    pub fn cofactor(&self, term: TermId, condition: TermId, value: bool) -> TermId {
        match self.as_ite(term) {
            Some([own, a, b]) if own == condition || self.are_opposite(own, condition) => {
                if (own == condition) == value { a } else { b }
            }
            _ if term == condition => value.into(),
            _ => term,
        }
    }

    pub fn ite(&mut self, condition: TermId, a: TermId, b: TermId) -> TermId {
        if let Some(value) = self.terms.as_bool(condition) {
            return if value { a } else { b };
        }
        if let Some([inner]) = self.operands(condition, Op::Not) {
            return self.ite(inner, b, a);
        }
        let (a, b) = (self.cofactor(a, condition, true), self.cofactor(b, condition, false));
        if a == b {
            return a;
        }
        if self.terms.sort(a) == Sort::BOOL {
            return self.boolean_ite(condition, a, b);
        }
        // A choice among choices between the same two constants is one such choice, so flags stay Boolean.
        if let Some([x, y]) = self.constant_pair(a).or_else(|| self.constant_pair(b))
            && let (Some(p), Some(q)) = (self.picks(a, x, y), self.picks(b, x, y))
        {
            let picks_x = self.ite(condition, p, q);
            return self.ite(picks_x, x, y);
        }
        self.make(Op::Ite, &[condition, a, b])
    }

    /// A word that is 1 where `condition` holds, and otherwise 0.
    pub fn indicator(&mut self, condition: TermId, width: u32) -> TermId {
        let [zero, one] = [0, 1].map(|value| self.number(width, value));
        self.ite(condition, one, zero)
    }

    fn constant_pair(&self, term: TermId) -> Option<[TermId; 2]> {
        self.as_ite(term).map(|[_, x, y]| [x, y]).filter(|pair| pair.iter().all(|&leaf| self.is_constant(leaf)))
    }

    /// The condition under which `term` is `x`, if it is otherwise `y`.
    fn picks(&mut self, term: TermId, x: TermId, y: TermId) -> Option<TermId> {
        match self.as_ite(term) {
            Some([condition, a, b]) if [a, b] == [x, y] => Some(condition),
            Some([condition, a, b]) if [a, b] == [y, x] => Some(self.not(condition)),
            _ => (term == x || term == y).then(|| (term == x).into()),
        }
    }

    fn boolean_ite(&mut self, condition: TermId, a: TermId, b: TermId) -> TermId {
        match (self.terms.as_bool(a), self.terms.as_bool(b)) {
            (Some(true), _) => self.or(condition, b),
            (_, Some(false)) => self.and(condition, a),
            (None, None) => self.make(Op::Ite, &[condition, a, b]),
            _ => {
                let opposite = self.not(condition);
                if a == TermId::FALSE { self.and(opposite, b) } else { self.or(opposite, a) }
            }
        }
    }
}
