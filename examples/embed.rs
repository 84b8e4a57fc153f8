//! Bounded model checking through the library: in how few steps can `x = 3x + 1` or `x = x / 2` take 7 to 100?

use acdlp_smt::smtlib::{Op, Sort};
use acdlp_smt::{Answer, Options, Solver};

const WIDTH: u32 = 16;

fn main() {
    let mut solver = Solver::new(Options::default());
    let [one, three, start, goal] = [1, 3, 7, 100].map(|n| solver.terms_mut().number(WIDTH, n));
    let mut states = vec![start];
    loop {
        let (terms, x) = (solver.terms_mut(), states[states.len() - 1]);
        let halve = terms.declare_const("halve", Sort::BOOL);
        let tripled = terms.app(Op::BvMul, &[x, three]);
        let choices = [halve, terms.app(Op::BvLshr, &[x, one]), terms.app(Op::BvAdd, &[tripled, one])];
        let next = terms.app(Op::Ite, &choices);
        let reached = terms.app(Op::Eq, &[next, goal]);
        states.push(next);
        // An assumption holds for one check, and what the check learns is kept for the next.
        if solver.check(&[reached]) == Answer::Sat {
            break;
        }
    }
    for state in states {
        let value = solver.value(state).expect("the last check was sat");
        println!("{}", value.as_bit_vec().expect("a state is a word").unsigned());
    }
}
