//! Groups the backward jumps of a function into regions that nest, and finds the registers that are live at their heads.
//!
//! A `while` loop is a region with one head. Loops made with `goto` may overlap without nesting: those from
//! instruction 9 to 2 and from 12 to 5 become one region, from 2 to 12, with the heads 2 and 5.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::ir::{Action, Expr, Function, Pc, Register, Role, Test};
use crate::source::Location;
use crate::walk::Node;

pub struct Region {
    pub first: Pc,
    pub last: Pc,
    /// The targets of its backward jumps, in order. None is inside a smaller region.
    pub heads: Vec<Head>,
}

pub struct Head {
    pub pc: Pc,
    /// The name and line of the last loop that jumps here.
    pub name: Rc<str>,
    pub at: Location,
    /// The local registers that some path from here reads before it sets them.
    pub live: Vec<u32>,
}

/// The regions of `function`, each before those inside it.
pub fn regions(function: &Function) -> Vec<Rc<Region>> {
    let code = &function.code;
    // No path takes the jump that ends a loop with a contract.
    let has_contract = |edge: Pc| {
        code.iter()
            .any(|step| matches!(step.action, Action::Contract(Role::LoopBody { .. }, end) if end.0 == edge.0 + 1))
    };
    let mut last_loops = BTreeMap::new();
    for found in &function.loops {
        let Action::Jump(_, head) = code[found.edge.0 as usize].action else { unreachable!("an edge is a jump") };
        let is_blocked =
            found.edge.0 > 0 && matches!(code[found.edge.0 as usize - 1].action, Action::Assume(Test::Constant(false)));
        if !(is_blocked && has_contract(found.edge)) {
            last_loops.insert(head, found);
        }
    }
    let live = if last_loops.is_empty() { BTreeMap::new() } else { live_at_targets(function) };
    let (mut open, mut done): (Vec<Region>, Vec<Region>) = Default::default();
    for (pc, found) in last_loops {
        done.extend(std::iter::from_fn(|| open.pop_if(|region| region.last < pc)));
        let head = Head { pc, name: found.name.clone(), at: code[found.edge.0 as usize].at, live: live[&pc].members() };
        let mut region = Region { first: pc, last: found.edge, heads: vec![head] };
        while let Some(mut overlapped) = open.pop_if(|outer| outer.last < region.last) {
            overlapped.heads.append(&mut region.heads);
            region = Region { last: region.last, ..overlapped };
        }
        open.push(region);
    }
    done.append(&mut open);
    done.sort_by_key(|region| region.first);
    done.into_iter().map(Rc::new).collect()
}

/// A set of local registers.
#[derive(Clone, PartialEq)]
struct Registers(Vec<u64>);

impl Registers {
    fn set(&mut self, register: Register, is_in: bool) {
        if let Register::Local(index) = register
            && let Some(word) = self.0.get_mut(index as usize / 64)
        {
            *word = *word & !(1 << (index % 64)) | u64::from(is_in) << (index % 64);
        }
    }

    fn members(&self) -> Vec<u32> {
        (0..self.0.len() as u32 * 64).filter(|&index| self.0[index as usize / 64] >> (index % 64) & 1 == 1).collect()
    }
}

/// The live registers at each target of a jump, by backward passes until nothing changes.
fn live_at_targets(function: &Function) -> BTreeMap<Pc, Registers> {
    let none = Registers(vec![0; function.registers.div_ceil(64) as usize]);
    let targets = function.code.iter().filter_map(|instruction| match instruction.action {
        Action::Jump(_, target) => Some((target, none.clone())),
        _ => None,
    });
    let mut at_targets: BTreeMap<Pc, Registers> = targets.collect();
    let mut at_end = none.clone();
    function.result.iter().for_each(|&(register, _)| at_end.set(register, true));
    at_targets.insert(Pc(function.code.len() as u32), at_end.clone());
    loop {
        let (mut live, mut has_grown) = (at_end.clone(), false);
        for (pc, instruction) in function.code.iter().enumerate().rev() {
            match &instruction.action {
                Action::Jump(Test::Constant(true), target) => live.clone_from(&at_targets[target]),
                Action::Jump(_, target) => {
                    live.0.iter_mut().zip(&at_targets[target].0).for_each(|(own, other)| *own |= other);
                }
                Action::Assign(register, ..)
                | Action::Input(register, _)
                | Action::Allocate(register, ..)
                | Action::Call { result: Some((register, _)), .. } => live.set(*register, false),
                Action::Forget(registers) => {
                    registers.clone().for_each(|index| live.set(Register::Local(index), false))
                }
                Action::Reset { object: register, .. } | Action::Release(register) => live.set(*register, true),
                _ => {}
            }
            instruction.action.walk(&mut |node| {
                if let Node::Expr(&Expr::Register(register, _)) = node {
                    live.set(register, true);
                }
            });
            if let Some(known) = at_targets.get_mut(&Pc(pc as u32)).filter(|known| **known != live) {
                known.clone_from(&live);
                has_grown = true;
            }
        }
        if !has_grown {
            return at_targets;
        }
    }
}
