//! Recovers half and full adders from gates, and defines each sum and its carry over the same leaves.
//!
//! Inside an adder tree, cuts find both. But the last adder of a fast circuit looks ahead: its carry into column 9 is
//! built from the columns below, and not from the carry into column 8. The two functions are equal all the same. So for
//! each sum, simulation proposes the gates that behave like its carry, and a small search proves them. That
//! turns any such adder into a ripple.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Node;
use super::cuts::{self, Cut, Leaves, MAX_LEAVES, carries_of};
use super::window::Window;
use crate::encode::Stop;
use crate::encode::bits::{Gate, Gates, Signal};
use crate::limits::Limits;
use crate::testing;

/// Words of random patterns. Long carry chains agree on any affordable number, so more would gain little.
const PATTERN_WORDS: usize = 4;
/// Gates that are tried as one carry.
const MAX_LOOKALIKES: usize = 6;
/// Gates between looks at the limits.
const POLL_GATES: usize = 1024;

type Patterns = [u64; PATTERN_WORDS];

/// The values of every gate on random inputs.
pub(super) struct Simulation(Vec<Patterns>);

impl Simulation {
    pub(super) fn new(gates: &Gates) -> Simulation {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut simulation = Simulation(vec![[u64::MAX; PATTERN_WORDS]]);
        for signal in gates.signals().skip(1) {
            let patterns = match gates.gate(signal) {
                Gate::Input => std::array::from_fn(|_| rng.u64(..)),
                gate => simulation.output(gate),
            };
            simulation.0.push(patterns);
        }
        simulation
    }

    pub(super) fn patterns(&self, signal: Signal) -> Patterns {
        self.0[signal.index()].map(|word| if signal.is_negated() { !word } else { word })
    }

    fn output(&self, gate: Gate) -> Patterns {
        std::array::from_fn(|word| gate.simulate(|input| self.patterns(input)[word]).expect("the gate has inputs"))
    }
}

/// What each gate under the outputs is replaced by. The definitions form no cycle.
pub(super) struct Definitions {
    /// By gate. Inputs have none.
    cuts: Vec<Option<Cut>>,
    is_adder: Vec<bool>,
}

/// The gates that are a sum or a carry of one list of leaves.
#[derive(Default)]
struct Outputs {
    sums: SmallVec<[(Node, Cut); 1]>,
    carries: SmallVec<[(Node, Cut); 1]>,
}

impl Definitions {
    pub(super) fn recover(
        gates: &Gates,
        outputs: &[Signal],
        simulation: &Simulation,
        limits: &Limits,
    ) -> Result<Definitions, Stop> {
        let own_cut = |signal| Some(gates.gate(signal)).filter(|gate| *gate != Gate::Input).map(Cut::of_gate);
        let mut definitions =
            Definitions { cuts: gates.signals().map(own_cut).collect(), is_adder: vec![false; gates.len()] };
        let readers = definitions.count_readers(outputs);
        let nodes: Vec<Node> = gates.signals().filter(|signal| readers[signal.index()] > 0).map(Node::of).collect();

        let (mut is_full_sum, mut all_sums) = (vec![false; gates.len()], Vec::new());
        for Outputs { sums, carries } in group_by_leaves(gates, &nodes, limits)? {
            all_sums.extend(sums.iter().cloned());
            let Some((_, cut)) = sums.first().filter(|_| !carries.is_empty()) else { continue };
            if cut.leaves.len() == MAX_LEAVES {
                testing::reached("full adder recovered");
                sums.iter().for_each(|(sum, _)| is_full_sum[sum.index()] = true);
                sums.into_iter().chain(carries).for_each(|(node, cut)| definitions.define_adder(node, cut));
            } else {
                // Both halves of a full adder look like this, so it must not displace one.
                sums.into_iter().chain(carries).for_each(|(node, cut)| definitions.redefine(node, cut));
            }
        }

        // Even a sum that has a carry may have a second one that looks ahead. Full adders come first, and each kind
        // from the inputs up, so that each proof can build on those before.
        all_sums.sort_by_key(|(sum, cut)| (cut.leaves.len() < MAX_LEAVES, *sum));
        let lookalikes = Lookalikes::new(simulation, &nodes, &all_sums, outputs);
        let mut window = Window::new(gates, is_full_sum);
        for (sum, cut) in all_sums {
            let is_in_other_adder = definitions.is_adder(sum) && !definitions.is_over(sum, &cut.leaves);
            if !is_in_other_adder && definitions.find_carry(&cut.leaves, &lookalikes, &mut window, limits)? {
                testing::reached("look-ahead carry recovered");
                if !definitions.leads_to(&cut.leaves, sum) {
                    definitions.define_adder(sum, cut);
                }
            }
        }
        Ok(definitions)
    }

    fn is_over(&self, node: Node, leaves: &Leaves) -> bool {
        self.of(node).is_some_and(|cut| cut.leaves == *leaves)
    }

    pub(super) fn of(&self, node: Node) -> Option<&Cut> {
        self.cuts[node.index()].as_ref()
    }

    pub(super) fn is_adder(&self, node: Node) -> bool {
        self.is_adder[node.index()]
    }

    /// By gate: how often it is an output, or a leaf of a gate under the outputs.
    pub(super) fn count_readers(&self, outputs: &[Signal]) -> Vec<u32> {
        let mut readers = vec![0; self.cuts.len()];
        let mut stack: Vec<Node> = outputs.iter().copied().map(Node::of).collect();
        while let Some(node) = stack.pop() {
            readers[node.index()] += 1;
            if readers[node.index()] == 1 {
                stack.extend(self.of(node).into_iter().flat_map(|cut| &cut.leaves));
            }
        }
        readers
    }

    /// The first adder that a gate is found in keeps it.
    fn redefine(&mut self, node: Node, cut: Cut) {
        if !self.is_adder(node) {
            self.cuts[node.index()] = Some(cut);
        }
    }

    fn define_adder(&mut self, node: Node, cut: Cut) {
        self.redefine(node, cut);
        self.is_adder[node.index()] = true;
    }

    /// Defines as a carry of `leaves` each gate that is proved to be one, and tells whether there was any.
    fn find_carry(
        &mut self,
        leaves: &Leaves,
        lookalikes: &Lookalikes<'_>,
        window: &mut Window<'_>,
        limits: &Limits,
    ) -> Result<bool, Stop> {
        let mut is_found = false;
        for carry in carries_of(leaves) {
            for signal in lookalikes.of(carry) {
                let node = Node::of(signal);
                let may_be_redefined = self.of(node).is_some()
                    && !self.is_adder(node)
                    && !self.is_over(node, leaves)
                    && !leaves.contains(&node);
                if may_be_redefined && window.proves_equal(signal, carry, limits)? && !self.leads_to(leaves, node) {
                    self.define_adder(node, Cut::of_gate(carry).negated_if(signal.is_negated()));
                    is_found = true;
                }
            }
        }
        Ok(is_found)
    }

    /// Whether the definitions lead from one of `leaves` to `target`, so that defining it over them would make a cycle.
    fn leads_to(&self, leaves: &Leaves, target: Node) -> bool {
        let (mut seen, mut stack) = (vec![false; self.cuts.len()], leaves.to_vec());
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut seen[node.index()], true) {
                stack.extend(self.of(node).into_iter().flat_map(|cut| &cut.leaves));
            }
        }
        seen[target.index()]
    }
}

/// The sums and carries among `nodes`, which are in order, grouped by their leaves.
fn group_by_leaves(gates: &Gates, nodes: &[Node], limits: &Limits) -> Result<Vec<Outputs>, Stop> {
    let mut known: Vec<Vec<Cut>> = vec![Vec::new(); gates.len()];
    let (mut groups, mut positions) = (Vec::<Outputs>::new(), HashMap::new());
    for (count, &node) in nodes.iter().enumerate() {
        if count % POLL_GATES == 0 {
            limits.check()?;
        }
        known[node.index()] = cuts::enumerate(node, gates.gate(node.signal()), &known);
        for cut in known[node.index()].iter().filter(|cut| cut.is_sum() || cut.is_carry()) {
            let position = *positions.entry(cut.leaves.clone()).or_insert(groups.len());
            if position == groups.len() {
                groups.push(Outputs::default());
            }
            let Outputs { sums, carries } = &mut groups[position];
            if cut.is_sum() { sums } else { carries }.push((node, cut.clone()));
        }
    }
    Ok(groups)
}

/// The gates, by how they behave in the simulation.
struct Lookalikes<'a> {
    simulation: &'a Simulation,
    /// Each gate is here with the sign that makes its first pattern false.
    by_patterns: HashMap<Patterns, SmallVec<[Signal; 2]>>,
}

impl<'a> Lookalikes<'a> {
    fn new(simulation: &'a Simulation, nodes: &[Node], sums: &[(Node, Cut)], outputs: &[Signal]) -> Self {
        // The carry of one column is a leaf of the next sum, or an output. The gates that only help to look ahead can
        // behave just like it, so they come last.
        let leaves = sums.iter().flat_map(|(_, cut)| cut.leaves.iter().copied());
        let likeliest = leaves.chain(outputs.iter().copied().map(Node::of));
        let mut by_patterns: HashMap<Patterns, SmallVec<[Signal; 2]>> = HashMap::new();
        for node in likeliest.chain(nodes.iter().rev().copied()) {
            let signal = node.signal() ^ starts_true(&simulation.patterns(node.signal()));
            let list = by_patterns.entry(simulation.patterns(signal)).or_default();
            if list.len() < MAX_LOOKALIKES && !list.contains(&signal) {
                list.push(signal);
            }
        }
        Lookalikes { simulation, by_patterns }
    }

    /// Signals that agree with `gate` on every pattern.
    fn of(&self, gate: Gate) -> impl Iterator<Item = Signal> {
        let patterns = self.simulation.output(gate);
        let negate = starts_true(&patterns);
        let list = self.by_patterns.get(&patterns.map(|word| if negate { !word } else { word }));
        list.into_iter().flatten().map(move |&signal| signal ^ negate)
    }
}

fn starts_true(patterns: &Patterns) -> bool {
    patterns[0] & 1 == 1
}
