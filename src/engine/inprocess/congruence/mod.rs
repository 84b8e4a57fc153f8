//! Congruence closure on gates: two gates with the same function of equivalent inputs have equivalent outputs.
//!
//! Given `x = a ∧ b`, `y = a ∧ c` and `b = c`, it merges `x` and `y`, and then the gates that read those. So two copies
//! of a circuit become one as soon as their inputs are known to be equal, which resolution alone would take exponential
//! time to see. The method is from Biere, Fazekas, Fleury and Froleyks, "Clausal Congruence Closure".

mod extract;
mod function;

use std::collections::VecDeque;

use function::{Function, Normal};
use hashbrown::HashMap;

use super::classes::Classes;
use super::index::ClauseIndex;
use crate::engine::Engine;
use crate::testing::reached;
use crate::trail::{Lit, Var};

/// The ticks of normalising one gate and looking it up.
const GATE_TICKS: u64 = 4;
/// Ends a list of readers.
const END: u32 = u32::MAX;

/// The clauses imply `output = function`.
struct Gate {
    output: Lit,
    function: Function,
}

/// For each class, a linked list of the gates that read it. Lists are joined in constant time as classes merge.
struct Readers {
    /// By variable: its first and last link.
    ends: Vec<(u32, u32)>,
    /// A gate, and the next link.
    links: Vec<(u32, u32)>,
}

impl Readers {
    fn new(vars: usize, gates: &[Gate]) -> Readers {
        let mut readers = Readers { ends: vec![(END, END); vars], links: Vec::new() };
        for (gate, Gate { function, .. }) in (0..).zip(gates) {
            for input in function.inputs().iter().filter(|&&input| input != Lit::TRUE) {
                let (link, (first, last)) = (readers.links.len() as u32, readers.ends[input.var().index()]);
                readers.links.push((gate, first));
                readers.ends[input.var().index()] = (link, if last == END { link } else { last });
            }
        }
        readers
    }

    /// Shows the readers of `follower`, and makes them readers of `leader`.
    fn hand_over(&mut self, follower: Var, leader: Var, mut visit: impl FnMut(u32)) {
        let (first, last) = self.ends[follower.index()];
        let mut link = first;
        while link != END {
            visit(self.links[link as usize].0);
            link = self.links[link as usize].1;
        }
        if first != END {
            let (leaders_first, leaders_last) = self.ends[leader.index()];
            self.links[last as usize].1 = leaders_first;
            self.ends[leader.index()] = (first, if leaders_last == END { last } else { leaders_last });
        }
    }
}

impl Engine {
    /// Tells how many units and equivalences it found.
    pub(super) fn close_under_congruence(&mut self) -> u64 {
        if !self.deduce_and_collect() {
            return 0;
        }
        let index = ClauseIndex::new(self);
        let gates = extract::extract(self, &index);
        drop(index);
        let mut classes = Classes::new(&self.trail);
        let mut readers = Readers::new(self.trail.var_count(), &gates);
        // An entry over a literal that has stopped leading is still true, and is simply never found again.
        let mut outputs: HashMap<Function, (Lit, u32)> = HashMap::with_capacity(gates.len());
        let mut pending: VecDeque<u32> = (0..gates.len() as u32).collect();
        let mut is_pending = vec![true; gates.len()];
        while let Some(position) = pending.pop_front() {
            self.ticks += GATE_TICKS;
            is_pending[position as usize] = false;
            let Gate { output, function } = &gates[position as usize];
            let (equal, twin) = match function.normalize(|input| classes.leader(input)) {
                Normal::Lit(lit) => (lit, None),
                Normal::Function(normal, negated) => {
                    let (known, twin) = *outputs.entry(normal).or_insert((*output ^ negated, position));
                    (known ^ negated, Some(&gates[twin as usize].function))
                }
            };
            if self.log.is_some() && classes.leader(*output) != classes.leader(equal) {
                self.log_equivalence(*output, equal, &cases([Some(function), twin], &mut classes));
            }
            if let Some((follower, leader)) = classes.merge(*output, equal) {
                reached("congruent gates merged");
                readers.hand_over(follower, leader, |reader| {
                    if !std::mem::replace(&mut is_pending[reader as usize], true) {
                        pending.push_back(reader);
                    }
                });
            }
        }
        classes.apply(self)
    }
}

/// The literals to split on, so that unit propagation shows the outputs of these gates to be equal.
///
/// The clauses of a gate give its output once its inputs have values. If one is left, and is only one of its inputs, they
/// work both ways. Those of conjunctions always do.
fn cases(functions: [Option<&Function>; 2], classes: &mut Classes) -> Vec<Lit> {
    if functions.iter().flatten().all(|function| function.is_conjunction()) {
        return Vec::new();
    }
    let mut leaders =
        |function: &Function| function.inputs().iter().map(|&input| classes.leader(input).var()).collect();
    let inputs: Vec<Vec<Var>> = functions.into_iter().flatten().map(&mut leaders).collect();
    let mut vars = inputs.concat();
    vars.sort_unstable();
    vars.dedup();
    vars.retain(|&var| var != Lit::TRUE.var());
    let is_single = |var: &Var| inputs.iter().all(|own| own.iter().filter(|&own| own == var).count() <= 1);
    let spared = vars.iter().copied().find(is_single);
    vars.into_iter().filter(|&var| Some(var) != spared).map(|var| var.lit(true)).collect()
}
