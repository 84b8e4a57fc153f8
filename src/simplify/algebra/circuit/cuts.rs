//! Small cuts: the ways to see a gate as a function of two or three others.
//!
//! `(a ^ b) ^ c` has the cuts `{a ^ b, c}` and `{a, b, c}`. A truth table over the second says that it is a sum of three
//! bits, however its gates are arranged.

use smallvec::SmallVec;

use super::Node;
use crate::encode::bits::{Gate, Signal};

pub(super) const MAX_LEAVES: usize = 3;
/// A gate keeps this many cuts, those nearest to it. An adder's is nearly always among the first few.
const MAX_CUTS: usize = 8;

/// The truth table of each leaf on its own.
const LEAF_TABLES: [u8; MAX_LEAVES] = [0xAA, 0xCC, 0xF0];

/// In order.
pub(super) type Leaves = SmallVec<[Node; MAX_LEAVES]>;

/// A function of a few gates.
#[derive(Clone)]
pub(super) struct Cut {
    pub(super) leaves: Leaves,
    /// Bit `r` is its value where leaf `i` has the value of bit `i` of `r`. It always has eight rows.
    pub(super) table: u8,
}

impl Cut {
    /// A gate as a function of itself.
    fn trivial(node: Node) -> Cut {
        Cut { leaves: Leaves::from_slice(&[node]), table: LEAF_TABLES[0] }
    }

    /// A gate as a function of its own inputs.
    pub(super) fn of_gate(gate: Gate) -> Cut {
        let inputs: SmallVec<[Cut; 3]> = gate.inputs().iter().map(|&input| Cut::trivial(Node::of(input))).collect();
        Cut::compose(gate, &inputs.iter().collect::<SmallVec<[&Cut; 3]>>()).expect("a gate has at most three inputs")
    }

    /// `gate` over one cut of each input, unless those have too many leaves between them.
    fn compose(gate: Gate, of_inputs: &[&Cut]) -> Option<Cut> {
        let mut leaves = Leaves::new();
        for &leaf in of_inputs.iter().flat_map(|cut| &cut.leaves) {
            if let Err(position) = leaves.binary_search(&leaf) {
                if leaves.len() == MAX_LEAVES {
                    return None;
                }
                leaves.insert(position, leaf);
            }
        }
        let table_of = |input: Signal| {
            let position = gate.inputs().iter().position(|&other| other == input).expect("an input of the gate");
            let table = of_inputs[position].table_over(&leaves);
            u64::from(if input.is_negated() { !table } else { table })
        };
        let table = gate.simulate(table_of).expect("the gate has inputs") as u8;
        Some(Cut { leaves, table })
    }

    /// Its truth table over a list of leaves that holds its own.
    fn table_over(&self, leaves: &Leaves) -> u8 {
        let columns = self.leaves.iter().map(|leaf| LEAF_TABLES[leaves.binary_search(leaf).expect("a leaf")]);
        let columns: SmallVec<[u8; MAX_LEAVES]> = columns.collect();
        let mut table = 0;
        for own_row in (0..1 << columns.len()).filter(|row| self.table >> row & 1 == 1) {
            let matches = |(leaf, &column): (usize, &u8)| if own_row >> leaf & 1 == 1 { column } else { !column };
            table |= columns.iter().enumerate().map(matches).fold(u8::MAX, |rows, matching| rows & matching);
        }
        table
    }

    /// Whether it is the parity of all its leaves, or the negation of that.
    pub(super) fn is_sum(&self) -> bool {
        let parity = LEAF_TABLES[..self.leaves.len()].iter().fold(0, |parity, table| parity ^ table);
        self.leaves.len() > 1 && (self.table == parity || self.table == !parity)
    }

    /// Whether it is one of [`carries_of`] its leaves, or the negation of one.
    pub(super) fn is_carry(&self) -> bool {
        match self.leaves.len() {
            // One row in four differs from the others.
            2 => matches!(self.table.count_ones(), 2 | 6),
            3 => [self.table, !self.table].iter().any(|table| MAJORITY_TABLES.contains(table)),
            _ => false,
        }
    }

    pub(super) fn negated_if(self, negate: bool) -> Cut {
        Cut { table: if negate { !self.table } else { self.table }, ..self }
    }

    /// Its polynomial: entry `m` is the coefficient of the product of the leaves whose bits are set in `m`.
    pub(super) fn coefficients(&self) -> [i32; 1 << MAX_LEAVES] {
        // The value in a row is the sum of the coefficients of its subsets. This inverts that, one leaf at a time.
        let mut coefficients = std::array::from_fn(|row| i32::from(self.table >> row & 1));
        for leaf in 0..MAX_LEAVES {
            for row in (0..1 << MAX_LEAVES).filter(|row| row >> leaf & 1 == 1) {
                coefficients[row] -= coefficients[row ^ 1 << leaf];
            }
        }
        coefficients
    }
}

/// The majority of three leaves, with none or one of them negated.
const MAJORITY_TABLES: [u8; 4] = [0xE8, 0xD4, 0xB2, 0x8E];

/// The carries that can go with a sum of two or three leaves. An adder may read each leaf with either sign.
pub(super) fn carries_of(leaves: &Leaves) -> [Gate; 4] {
    [(false, false), (true, false), (false, true), (true, true)].map(|(negate_first, negate_second)| {
        let (a, b) = (leaves[0].signal() ^ negate_first, leaves[1].signal() ^ negate_second);
        match leaves.get(2) {
            Some(c) => Gate::Majority([a, b, c.signal()]),
            None => Gate::And([a, b]),
        }
    })
}

/// The cuts of `node`, from those of its inputs. The trivial cut comes first.
pub(super) fn enumerate(node: Node, gate: Gate, known: &[Vec<Cut>]) -> Vec<Cut> {
    let mut cuts = vec![Cut::trivial(node)];
    let mut add = |of_inputs: &[&Cut]| {
        if cuts.len() < MAX_CUTS
            && let Some(cut) = Cut::compose(gate, of_inputs)
            && cuts.iter().all(|other| other.leaves != cut.leaves)
        {
            cuts.push(cut);
        }
    };
    let lists: SmallVec<[&[Cut]; 3]> = gate.inputs().iter().map(|input| &known[input.index()][..]).collect();
    if let [first, second, rest @ ..] = &lists[..] {
        for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
            match rest {
                [third] => third.iter().for_each(|c| add(&[a, b, c])),
                _ => add(&[a, b]),
            }
        }
    }
    cuts
}
