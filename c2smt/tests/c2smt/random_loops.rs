//! Random endless loops over small words. Each verdict is compared with a search of all the states that they reach.

use std::collections::HashMap;

use fastrand::Rng;

use crate::support::{SAFE, UNDECIDED, UNSAFE, verify};

const NAMES: [&str; 3] = ["x", "y", "z"];

/// A state that takes more iterations than this to reach makes a deep bug.
const DEEP: u32 = 200;

type State = [u8; 3];

#[derive(Clone, Copy)]
enum Operand {
    Variable(usize),
    Constant(u8),
}

/// `if (guard) target = target op operand;`
struct Update {
    guard: Guard,
    target: usize,
    op: char,
    operand: Operand,
}

enum Guard {
    Always,
    Input(bool),
    Less(usize, Operand),
    Equal(usize, Operand),
}

struct Loop {
    mask: u8,
    start: State,
    updates: Vec<Update>,
}

impl Operand {
    fn value(self, state: State) -> u8 {
        match self {
            Self::Variable(index) => state[index],
            Self::Constant(value) => value,
        }
    }

    fn text(self) -> String {
        match self {
            Self::Variable(index) => NAMES[index].into(),
            Self::Constant(value) => value.to_string(),
        }
    }
}

impl Loop {
    fn random(rng: &mut Rng) -> Self {
        let mask = u8::MAX >> rng.choice([0, 0, 0, 1, 2, 3, 4]).unwrap();
        let operand = |rng: &mut Rng, most| match rng.u8(..4) {
            0 => Operand::Variable(rng.usize(..3)),
            _ => Operand::Constant(rng.u8(1..=most)),
        };
        let update = |_| Update {
            guard: match rng.u8(..6) {
                0 | 1 => Guard::Always,
                2 => Guard::Input(rng.bool()),
                3 => Guard::Equal(rng.usize(..3), operand(rng, mask)),
                _ => Guard::Less(rng.usize(..3), operand(rng, mask)),
            },
            target: rng.usize(..3),
            op: rng.choice(['+', '+', '+', '+', '-', '^', '&', '*']).unwrap(),
            operand: operand(rng, 4),
        };
        let updates = (0..4).map(update).collect();
        Self { mask, start: [0, rng.u8(..=mask), rng.u8(..4)], updates }
    }

    fn next(&self, mut state: State, input: bool) -> State {
        for Update { guard, target, op, operand } in &self.updates {
            let runs = match *guard {
                Guard::Always => true,
                Guard::Input(wanted) => input == wanted,
                Guard::Less(index, other) => state[index] < other.value(state),
                Guard::Equal(index, other) => state[index] == other.value(state),
            };
            let (a, b) = (state[*target], operand.value(state));
            let result = match op {
                '+' => a.wrapping_add(b),
                '-' => a.wrapping_sub(b),
                '*' => a.wrapping_mul(b),
                '^' => a ^ b,
                _ => a & b,
            };
            state[*target] = if runs { result & self.mask } else { a };
        }
        state
    }

    /// Each state at the head, in the order of a breadth-first search, with the fewest iterations that reach it.
    fn states(&self) -> Option<Vec<(State, u32)>> {
        let (mut found, mut seen, mut next) = (vec![(self.start, 0)], HashMap::from([(self.start, ())]), 0);
        while let Some(&(state, depth)) = found.get(next) {
            next += 1;
            for successor in [false, true].map(|input| self.next(state, input)) {
                found.extend(seen.insert(successor, ()).is_none().then_some((successor, depth + 1)));
            }
            if found.len() > 100_000 {
                return None;
            }
        }
        Some(found)
    }

    fn program(&self, claim: &str) -> String {
        let statement = |Update { guard, target, op, operand }: &Update| {
            let guard = match guard {
                Guard::Always => "1".into(),
                Guard::Input(wanted) => format!("input == {}", u8::from(*wanted)),
                Guard::Less(index, other) => format!("{} < {}", NAMES[*index], other.text()),
                Guard::Equal(index, other) => format!("{} == {}", NAMES[*index], other.text()),
            };
            format!("if ({guard}) {0} = ({0} {op} {1}) & {2};\n", NAMES[*target], operand.text(), self.mask)
        };
        let ([x, y, z], body) = (self.start, self.updates.iter().map(statement).collect::<String>());
        format!(
            "_Bool nondet_bool(void);\nint main() {{ unsigned char x = {x}, y = {y}, z = {z};\n\
             while (1) {{ assert({claim}); _Bool input = nondet_bool();\n{body}}} }}"
        )
    }
}

/// The tightest range of some variable, sum or difference: it holds in each state, and fails if it is made narrower.
fn tight_claims(rng: &mut Rng, states: &[(State, u32)]) -> [String; 2] {
    let (first, second, factor) = (rng.usize(..3), rng.usize(..3), rng.i32(-1..=1));
    let values = states.iter().map(|(state, _)| i32::from(state[first]) + factor * i32::from(state[second]));
    let (low, high) = (values.clone().min().unwrap(), values.max().unwrap());
    let form = format!("{} + {factor} * {}", NAMES[first], NAMES[second]);
    [high, high - 1].map(|high| format!("{low} <= {form} && {form} <= {high}"))
}

#[test]
fn verdicts_agree_with_a_search_of_the_states() {
    let seeds = std::env::var("C2SMT_LOOP_SEEDS").map_or(16, |count| count.parse().unwrap());
    let (mut proofs, mut deep_bugs) = (0, 0);
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        // Every other loop has a state that takes hundreds of iterations to reach.
        let is_wanted =
            |states: &Vec<(State, u32)>| seed % 2 == 0 || (DEEP..2 * DEEP).contains(&states.last().unwrap().1);
        let mut loops = std::iter::repeat_with(|| Loop::random(rng));
        let (looped, states) =
            loops.find_map(|own| own.states().filter(is_wanted).map(|states| (own, states))).unwrap();
        let [holds, fails] = tight_claims(rng, &states);
        let ([x, y, z], depth) = *states.last().unwrap();
        let last = format!("!(x == {x} && y == {y} && z == {z})");
        for (claim, right) in [(holds, SAFE), (fails, UNSAFE), (last.clone(), UNSAFE)] {
            let program = looped.program(&claim);
            let run = verify(&program, "--timeout 2");
            assert!(
                [Some(right), Some(UNDECIDED)].contains(&run.status),
                "seed {seed}:\n{program}\n{}{}",
                run.stdout,
                run.stderr
            );
            proofs += u64::from(run.status == Some(SAFE));
            deep_bugs += u64::from(run.status == Some(UNSAFE) && claim == last && depth >= DEEP);
        }
    }
    println!("{proofs} proofs and {deep_bugs} deep bugs, from {seeds} loops");
    assert!(proofs > 0 && deep_bugs > 0, "the verdicts are all undecided");
}
