//! The functions of `ipasir.h`.
//!
//! IPASIR has no way to report an error. After one, the clauses may not be those that the caller meant, so the solver
//! is dropped, and every later search answers "stopped".

use std::ffi::{c_char, c_int, c_void};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::{mem, ptr};

use acdlp_smt::Answer;
use acdlp_smt::embedding::SatSolver;

use crate::shield;

type Terminate = unsafe extern "C" fn(*mut c_void) -> c_int;
type Learn = unsafe extern "C" fn(*mut c_void, *mut i32);

pub const STOPPED: c_int = 0;

/// The exit statuses of the SAT competitions.
pub fn code(answer: Answer) -> c_int {
    match answer {
        Answer::Sat => 10,
        Answer::Unsat => 20,
        Answer::Unknown(_) => STOPPED,
    }
}

#[derive(Default)]
struct Ipasir {
    solver: SatSolver,
    clause: Vec<i32>,
    assumptions: Vec<i32>,
    terminate: Option<(Terminate, *mut c_void)>,
    learn: Option<(Learn, *mut c_void)>,
}

/// What a `void *solver` points to. It is empty after an error.
type Slot = Option<Ipasir>;

/// Does `work`, or gives 0 after an error.
unsafe fn with<T: Default>(solver: *mut c_void, work: impl FnOnce(&mut Ipasir) -> Result<T, String>) -> T {
    // SAFETY: the caller has the pointer from `ipasir_init`, and uses it on one thread at a time.
    let Some(slot) = (unsafe { solver.cast::<Slot>().as_mut() }) else { return T::default() };
    let Some(ipasir) = slot else { return T::default() };
    shield(|| work(ipasir)).and_then(|result| result).unwrap_or_else(|cause| {
        let _ = writeln!(io::stderr(), "libacdlp: {cause}; this solver will answer 0 from now on");
        let _ = shield(|| *slot = None);
        T::default()
    })
}

fn literal(number: i32) -> Result<i32, String> {
    if number == 0 || number == i32::MIN { Err(format!("{number} is not a literal")) } else { Ok(number) }
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_signature() -> *const c_char {
    concat!("acdlp-smt ", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_init() -> *mut c_void {
    shield(|| Box::into_raw(Box::<Slot>::new(Some(Ipasir::default()))).cast()).unwrap_or(ptr::null_mut())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_release(solver: *mut c_void) {
    if !solver.is_null() {
        // SAFETY: the pointer is from `ipasir_init`, and this is its last use.
        let _ = shield(|| drop(unsafe { Box::from_raw(solver.cast::<Slot>()) }));
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_add(solver: *mut c_void, lit_or_zero: i32) {
    let add = |ipasir: &mut Ipasir| {
        if lit_or_zero == 0 {
            ipasir.solver.add_clause(&ipasir.clause);
            ipasir.clause.clear();
        } else {
            ipasir.clause.push(literal(lit_or_zero)?);
        }
        Ok(())
    };
    unsafe { with(solver, add) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_assume(solver: *mut c_void, lit: i32) {
    unsafe { with(solver, |ipasir| literal(lit).map(|lit| ipasir.assumptions.push(lit))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_solve(solver: *mut c_void) -> c_int {
    let solve = |ipasir: &mut Ipasir| {
        let assumptions = mem::take(&mut ipasir.assumptions);
        if !ipasir.clause.is_empty() {
            return Ok(STOPPED);
        }
        let (terminate, learn) = (ipasir.terminate, ipasir.learn);
        // SAFETY: the caller gave each callback together with its data. Each clause ends with 0.
        let observe = |learnt: &mut [i32]| unsafe {
            if let Some((learn, data)) = learn {
                learnt.split_inclusive_mut(|&lit| lit == 0).for_each(|clause| learn(data, clause.as_mut_ptr()));
            }
            let stops = terminate.is_some_and(|(terminate, data)| terminate(data) != 0);
            if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        Ok(code(ipasir.solver.solve(&assumptions, observe)))
    };
    unsafe { with(solver, solve) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_val(solver: *mut c_void, lit: i32) -> i32 {
    unsafe { with(solver, |ipasir| Ok(if ipasir.solver.is_true(literal(lit)?) { lit } else { -lit })) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_failed(solver: *mut c_void, lit: i32) -> c_int {
    unsafe { with(solver, |ipasir| Ok(ipasir.solver.has_failed(lit).into())) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_terminate(solver: *mut c_void, data: *mut c_void, terminate: Option<Terminate>) {
    let set = |ipasir: &mut Ipasir| {
        ipasir.terminate = terminate.map(|terminate| (terminate, data));
        Ok(())
    };
    unsafe { with(solver, set) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_learn(solver: *mut c_void, data: *mut c_void, max: c_int, learn: Option<Learn>) {
    let set = |ipasir: &mut Ipasir| {
        ipasir.learn = learn.map(|learn| (learn, data));
        ipasir.solver.report_learnt_up_to(learn.and_then(|_| usize::try_from(max).ok()).unwrap_or(0));
        Ok(())
    };
    unsafe { with(solver, set) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_a_panic_the_solver_gives_no_answer() {
        unsafe {
            let solver = ipasir_init();
            assert_eq!(ipasir_solve(solver), 10);
            assert_eq!(with::<c_int>(solver, |_| panic!("planted")), 0);
            assert_eq!(ipasir_solve(solver), STOPPED);
            ipasir_release(solver);
        }
    }
}
