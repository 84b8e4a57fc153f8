//! Finds the loops of a function. As in CBMC, each backward jump is one.

use crate::ir::{Action, Instruction, Loop, Pc, Test};

/// How many unconditional jumps and clean-ups to look through for where a branch leads.
const MAX_HOPS: usize = 16;

pub fn find(code: &[Instruction]) -> Vec<Loop> {
    let jumps = code.iter().zip(0..).filter_map(|(instruction, pc)| match &instruction.action {
        Action::Jump(test, target) => Some((Pc(pc), test, *target)),
        _ => None,
    });
    let branches: Vec<(Pc, [Pc; 2])> = jumps
        .clone()
        .filter(|(_, test, _)| !matches!(test, Test::Constant(_)))
        .map(|(pc, _, target)| (pc, [target, Pc(pc.0 + 1)].map(|next| destination(code, next))))
        .collect();
    let to_loop = |(edge, _, head): (Pc, &Test, Pc)| {
        let inside =
            branches[branches.partition_point(|(pc, _)| *pc < head)..].iter().take_while(|(pc, _)| *pc <= edge);
        let exits = inside.filter(|(_, ends)| ends.iter().any(|&end| end > edge)).map(|(pc, _)| *pc).collect();
        let body = &code[head.0 as usize..edge.0 as usize];
        let is_idle = body.iter().all(|instruction| matches!(instruction.action, Action::Jump(..) | Action::Forget(_)));
        Loop { edge, exits, is_idle }
    };
    jumps.filter(|(pc, _, target)| target <= pc).map(to_loop).collect()
}

fn destination(code: &[Instruction], mut pc: Pc) -> Pc {
    for _ in 0..MAX_HOPS {
        pc = match code.get(pc.0 as usize).map(|instruction| &instruction.action) {
            Some(Action::Jump(Test::Constant(true), target)) if *target > pc => *target,
            Some(Action::Forget(_) | Action::Release(_) | Action::Assign(..)) => Pc(pc.0 + 1),
            _ => break,
        };
    }
    pc
}
