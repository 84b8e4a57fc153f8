//! Literals for the connectives, and for comparisons of ranks.

use acdlp_smtlib::Int;
use hashbrown::HashMap;

use crate::domain::float::Rank;
use crate::domain::{Expr, Operand};
use crate::engine::Engine;
use crate::trail::Lit;

pub(super) struct Gates {
    pub(super) engine: Engine,
    conjunctions: HashMap<Vec<Lit>, Lit>,
}

impl Gates {
    pub(super) fn new(engine: Engine) -> Gates {
        Gates { engine, conjunctions: HashMap::new() }
    }

    /// A literal that nothing constrains.
    pub(super) fn free(&mut self) -> Lit {
        self.engine.new_var().lit(true)
    }

    pub(super) fn and(&mut self, conjuncts: &[Lit]) -> Lit {
        let mut inputs: Vec<Lit> = conjuncts.iter().copied().filter(|&lit| lit != Lit::TRUE).collect();
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [] => return Lit::TRUE,
            [only] => return only,
            _ if inputs[0] == Lit::FALSE || inputs.windows(2).any(|pair| pair[0] == !pair[1]) => return Lit::FALSE,
            _ => {}
        }
        *self.conjunctions.entry(inputs).or_insert_with_key(|inputs| {
            let output = self.engine.new_var().lit(true);
            inputs.iter().for_each(|&input| self.engine.add_clause(&[!output, input]));
            self.engine.add_clause(&inputs.iter().map(|&input| !input).chain([output]).collect::<Vec<_>>());
            output
        })
    }

    pub(super) fn or(&mut self, disjuncts: &[Lit]) -> Lit {
        !self.and(&disjuncts.iter().map(|&lit| !lit).collect::<Vec<_>>())
    }

    pub(super) fn ite(&mut self, condition: Lit, a: Lit, b: Lit) -> Lit {
        if a == b {
            return a;
        }
        // With the third case, branches that agree give the result before the condition is known.
        let cases = [self.and(&[condition, a]), self.and(&[!condition, b]), self.and(&[a, b])];
        let implied = [self.or(&[a, b]), self.or(&cases)];
        self.and(&implied)
    }

    pub(super) fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.ite(a, !b, b)
    }

    pub(super) fn operand(&mut self, expr: &Expr) -> Operand {
        self.engine.words_mut().operand(expr, None)
    }

    /// `a <= b + gap`. Between two floats it is a row of the zones, and the search must assign it. Against a constant,
    /// the splitting of the inputs does that.
    pub(super) fn at_most(&mut self, a: &Expr, b: &Expr, gap: Rank) -> Lit {
        let difference = a.minus(b);
        let half_space = self.operand(&difference).at_most(&Int::from(gap));
        self.engine.half_space_lit(half_space, difference.form.len() > 1)
    }

    /// `low <= rank <= high`.
    pub(super) fn within(&mut self, rank: &Expr, [low, high]: [Rank; 2]) -> Lit {
        let ends = [!self.at_most(rank, &Expr::default(), low - 1), self.at_most(rank, &Expr::default(), high)];
        self.and(&ends)
    }

    pub(super) fn same(&mut self, a: &Expr, b: &Expr) -> Lit {
        let both_ways = [self.at_most(a, b, 0), self.at_most(b, a, 0)];
        self.and(&both_ways)
    }
}
