//! Boolean functions of literals, in a normal form, so that equal gates have equal keys.

use smallvec::SmallVec;

use crate::trail::{Lit, Var};

/// The truth tables of the three inputs of a small function. Bit `n` is the value where input `i` is bit `i` of `n`.
const INPUT_TABLES: [u8; 3] = [0xAA, 0xCC, 0xF0];

/// Truth tables over those inputs.
pub(super) const MULTIPLEXER: u8 = 0xD8;
pub(super) const MAJORITY: u8 = 0xE8;
pub(super) const PARITY: u8 = 0x96;
const CONJUNCTION: u8 = 0x80;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(super) enum Function {
    /// Any function of three literals. An unused input is `Lit::TRUE`.
    Small([Lit; 3], u8),
    Conjunction(Box<[Lit]>),
}

/// What a function comes to.
#[derive(PartialEq, Eq, Debug)]
pub(super) enum Normal {
    /// A literal, or a constant.
    Lit(Lit),
    /// A function in normal form, and whether it is to be negated.
    Function(Function, bool),
}

impl Function {
    pub(super) fn conjunction(inputs: &[Lit]) -> Function {
        let input = |position: usize| inputs.get(position).copied().unwrap_or(Lit::TRUE);
        if inputs.len() <= 3 {
            Function::Small([0, 1, 2].map(input), CONJUNCTION)
        } else {
            Function::Conjunction(inputs.into())
        }
    }

    pub(super) fn is_conjunction(&self) -> bool {
        matches!(self, Function::Conjunction(_) | Function::Small(_, CONJUNCTION))
    }

    pub(super) fn inputs(&self) -> &[Lit] {
        match self {
            Function::Small(inputs, _) => inputs,
            Function::Conjunction(inputs) => inputs,
        }
    }

    /// Its normal form once each input is replaced by its `leader`.
    pub(super) fn normalize(&self, mut leader: impl FnMut(Lit) -> Lit) -> Normal {
        match self {
            Function::Small(inputs, table) => normalize_small(inputs.map(leader), *table),
            Function::Conjunction(inputs) => {
                let mut inputs: SmallVec<[Lit; 16]> = inputs.iter().map(|&input| leader(input)).collect();
                inputs.retain(|input| *input != Lit::TRUE);
                inputs.sort_unstable();
                inputs.dedup();
                if inputs.first() == Some(&Lit::FALSE) || inputs.windows(2).any(|pair| pair[0] == !pair[1]) {
                    return Normal::Lit(Lit::FALSE);
                }
                match Function::conjunction(&inputs) {
                    Function::Small(inputs, table) => normalize_small(inputs, table),
                    large => Normal::Function(large, false),
                }
            }
        }
    }
}

/// In normal form the inputs are positive, distinct, sorted and all needed, and the value is false where they all are.
fn normalize_small(inputs: [Lit; 3], table: u8) -> Normal {
    let mut vars: SmallVec<[Var; 3]> =
        inputs.iter().map(|lit| lit.var()).filter(|&var| var != Lit::TRUE.var()).collect();
    vars.sort_unstable();
    vars.dedup();
    let mut over_vars = table_over(&vars, inputs, table);
    let needed: SmallVec<[Var; 3]> =
        (0..vars.len()).filter(|&position| depends_on(over_vars, position)).map(|position| vars[position]).collect();
    if needed.len() < vars.len() {
        over_vars = table_over(&needed, inputs, table);
    }
    let negated = over_vars & 1 == 1;
    match needed[..] {
        [] => Normal::Lit(Lit::FALSE ^ negated),
        [var] => Normal::Lit(var.lit(!negated)),
        _ => {
            let inputs = [0, 1, 2].map(|position| needed.get(position).map_or(Lit::TRUE, |var| var.lit(true)));
            Normal::Function(Function::Small(inputs, if negated { !over_vars } else { over_vars }), negated)
        }
    }
}

/// The table of `table(inputs)` as a function of `vars`. Any other variable is taken as true.
fn table_over(vars: &[Var], inputs: [Lit; 3], table: u8) -> u8 {
    let columns = inputs.map(|lit| {
        let positive = vars.iter().position(|&var| var == lit.var()).map_or(u8::MAX, |position| INPUT_TABLES[position]);
        if lit.is_positive() { positive } else { !positive }
    });
    let where_row_holds = |row: u8| {
        (0..3).fold(u8::MAX, |rows, input| rows & if row >> input & 1 == 1 { columns[input] } else { !columns[input] })
    };
    (0..8).filter(|row| table >> row & 1 == 1).fold(0, |rows, row| rows | where_row_holds(row))
}

fn depends_on(table: u8, position: usize) -> bool {
    (table & INPUT_TABLES[position]) >> (1 << position) != table & !INPUT_TABLES[position]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Variables 1 to 4 take the bits of `assignment`, and variable 0 is true.
    fn holds(lit: Lit, assignment: usize) -> bool {
        ((assignment << 1 | 1) >> lit.var().index() & 1 == 1) == lit.is_positive()
    }

    fn value(function: &Function, assignment: usize) -> bool {
        match function {
            Function::Small(inputs, table) => {
                let row: usize = (0..3).map(|input| usize::from(holds(inputs[input], assignment)) << input).sum();
                table >> row & 1 == 1
            }
            Function::Conjunction(inputs) => inputs.iter().all(|&input| holds(input, assignment)),
        }
    }

    #[test]
    fn functions_have_one_normal_form_exactly_when_they_are_equal() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut by_values = hashbrown::HashMap::new();
        for _ in 0..20_000 {
            let lits: Vec<Lit> = (0..rng.usize(3..7)).map(|_| Lit::from_index(rng.usize(..10))).collect();
            let small = Function::Small([lits[0], lits[1], lits[2]], rng.u8(..));
            let function = if rng.bool() { small } else { Function::conjunction(&lits) };
            let normal = function.normalize(|lit| lit);
            let values: Vec<bool> = (0..16).map(|assignment| value(&function, assignment)).collect();
            for (assignment, &expected) in values.iter().enumerate() {
                let found = match &normal {
                    Normal::Lit(lit) => holds(*lit, assignment),
                    Normal::Function(function, negated) => value(function, assignment) != *negated,
                };
                assert_eq!(found, expected, "{function:?}");
            }
            assert_eq!(*by_values.entry(values).or_insert_with(|| function.normalize(|lit| lit)), normal);
        }
    }
}
