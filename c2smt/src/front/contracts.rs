//! Contracts of functions and loops, and the choice of the functions that a contract stands in for.
//!
//! A function that is enforced or replaced gets a new body, which is its contract. When it is enforced, its own body
//! moves to a copy of the function, which the contract calls.

use std::rc::Rc;

use super::ast::{Body, Expr, Function, FunctionId, Program, Stmt};
use super::types::VarId;
use crate::source::Fault;

/// The clauses of a function or of a loop.
#[derive(Clone, Default)]
pub struct Clauses {
    /// Saves the operand of each `old` or `loop_entry` in a hidden variable.
    pub history: Vec<Stmt>,
    pub requires: Vec<Expr>,
    pub ensures: Vec<Expr>,
    pub invariants: Vec<Expr>,
    /// Its parts, compared in this order.
    pub decreases: Vec<Expr>,
    /// Lists the targets of `assigns` and `frees`, by calls of primitives such as `__CPROVER_object_upto`.
    pub targets: Vec<Stmt>,
    pub has_assigns: bool,
}

#[derive(Clone)]
pub struct LoopContract {
    pub clauses: Clauses,
    /// The variables from this one on are declared in the loop.
    pub first_variable: VarId,
}

#[derive(Clone)]
pub struct FunctionContract {
    pub clauses: Clauses,
    /// The variable `__CPROVER_return_value`.
    pub result: Option<Expr>,
    /// The function that has the real body, if the contract is enforced.
    pub original: Option<FunctionId>,
}

/// A pointer variable that is an argument of a direct call, at this position.
pub struct Passed {
    pub variable: VarId,
    pub callee: FunctionId,
    pub position: usize,
}

/// Puts the contracts that the options name in place of their functions.
pub fn apply(program: &mut Program) -> Result<(), String> {
    mark_outputs(program);
    let (enforced, replaced) = (program.options.enforced_contracts.clone(), program.options.replaced_contracts.clone());
    let mut done: Vec<&str> = Vec::new();
    for (index, request) in enforced.iter().chain(&replaced).enumerate() {
        let (name, owner) = request.split_once('/').unwrap_or((request, request));
        if done.contains(&name) {
            continue;
        }
        done.push(name);
        let named = |name: &str| program.function_ids().filter(|&id| *program[id].name == *name).collect::<Vec<_>>();
        let Some(shared) = named(owner).into_iter().find_map(|id| program[id].contract.clone()) else {
            return Err(format!("no declaration of `{owner}` has a contract"));
        };
        // The library keeps its own copy of each function that it offers.
        let is_visible = |id: FunctionId| !program[id].library || program.externals.get(name) == Some(&id.into());
        let mut functions = named(name);
        functions.retain(|&id| program.resolved(id) == id && is_visible(id));
        let is_enforced = index < enforced.len();
        if functions.is_empty() || is_enforced && functions.iter().all(|&id| program[id].body.is_none()) {
            return Err(format!("the program defines no function `{name}` for the contract to describe"));
        }
        if is_enforced && name != program.options.function && functions.iter().all(|&id| !program[id].used) {
            let message = format!("nothing calls `{name}` by this name, so its contract may not be checked");
            program.warnings.push(Fault { at: program[functions[0]].at, message });
        }
        for id in functions {
            let contract = program[id].contract.clone().filter(|_| name == owner).unwrap_or_else(|| shared.clone());
            wrap(program, id, Body::clone(&contract), is_enforced)?;
        }
    }
    Ok(())
}

fn wrap(program: &mut Program, id: FunctionId, mut body: Body, is_enforced: bool) -> Result<(), String> {
    if let (Stmt::Contract(contract), true) = (&mut body.statement, is_enforced) {
        if program[id].signature.variadic {
            return Err(format!("enforcing the contract of the variadic `{}` is not supported", program[id].name));
        }
        contract.original = Some(FunctionId(program.functions.len() as u32));
        program.functions.push(Function { definitions: Vec::new(), alias_of: None, ..program[id].clone() });
    }
    (program[id].body, program[id].library) = (Some(Rc::new(body)), false);
    Ok(())
}

/// A predicate such as `is_buffer(p)` sets its caller's `p` when it is assumed, if it hands its parameter to
/// `__CPROVER_is_fresh` or to another such predicate. The parser has marked the first kind.
fn mark_outputs(program: &mut Program) {
    let passed = std::mem::take(&mut program.passed);
    let is_new = |program: &Program, passed: &Passed| {
        let body = program[program.resolved(passed.callee)].body.as_ref();
        let parameter = body.and_then(|body| body.parameters.get(passed.position));
        !program[passed.variable].is_output && parameter.is_some_and(|&id| program[id].is_output)
    };
    while let Some(next) = passed.iter().find(|passed| is_new(program, passed)) {
        program[next.variable].is_output = true;
    }
}
