//! Finds the loops of a function. As in CBMC, each backward jump is one.

use crate::ir::{Action, Branch, Instruction, Loop, Pc, Test};
use crate::options::Options;

/// How many unconditional jumps and clean-ups to look through for where a branch leads.
const MAX_HOPS: usize = 16;

/// A loop that only waits is a few instructions long. Longer ones are not examined, which keeps the search linear.
const MAX_IDLE_LENGTH: usize = 64;

fn jumps(code: &[Instruction]) -> impl Iterator<Item = (Pc, &Test, Pc)> {
    code.iter().zip(0..).filter_map(|(instruction, pc)| match &instruction.action {
        Action::Jump(test, target) => Some((Pc(pc), test, *target)),
        _ => None,
    })
}

/// The bound that `--unwindset` gives a loop or a function. The last counts.
pub fn limit(options: &Options, name: &str) -> Option<u32> {
    options.unwindset.iter().rfind(|(own, _)| own == name).map(|&(_, limit)| limit)
}

/// The largest bound that `--unwindset` gives a loop of the library's `function`, and one more. The bounds were
/// chosen for CBMC's model, whose loops need not be ours, and may test at their end where ours test at their head.
pub fn model_limit(options: &Options, function: &str) -> Option<u32> {
    let is_its_loop = |name: &str| name.rsplit_once('.').is_some_and(|(own, _)| own == function);
    options.unwindset.iter().filter(|(name, _)| is_its_loop(name)).map(|(_, limit)| limit.saturating_add(1)).max()
}

pub fn find(code: &[Instruction], function: &str, options: &Options) -> Vec<Loop> {
    let mut last_source = vec![Pc(0); code.len() + 1];
    jumps(code).for_each(|(pc, _, target)| last_source[target.0 as usize] = pc);
    let to_loop = |(number, (edge, _, head)): (usize, (Pc, &Test, Pc))| {
        let (first, last) = (head.0 as usize, edge.0 as usize);
        // Later code that jumps back into the body runs between two rounds, and may change anything.
        let is_idle = last - first <= MAX_IDLE_LENGTH
            && code[first..last].iter().all(|step| matches!(step.action, Action::Jump(..) | Action::Forget(_)))
            && last_source[first + 1..=last].iter().all(|&source| source <= edge);
        let name = format!("{function}.{number}");
        // CBMC leaves a proof with contracts to goto-instrument, which counts a loop's bodies and not its heads.
        let limit = limit(options, &name).map(|limit| limit.saturating_add(options.uses_contracts().into()));
        Loop { limit, name: name.into(), edge, is_idle }
    };
    jumps(code).filter(|(pc, _, target)| target <= pc).enumerate().map(to_loop).collect()
}

pub fn branches(code: &[Instruction]) -> Vec<Branch> {
    let to_branch = |(pc, _, target): (Pc, &Test, Pc)| Branch {
        pc,
        furthest: destination(code, target).max(destination(code, Pc(pc.0 + 1))),
    };
    jumps(code).filter(|(_, test, _)| !matches!(test, Test::Constant(_))).map(to_branch).collect()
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
