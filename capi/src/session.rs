//! An `acdlp_solver`: its life, its errors, and its checks.

use std::ffi::{CStr, CString, c_char, c_int};
use std::hash::Hash;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{ptr, slice};

use acdlp_smt::smtlib::{FunId, Sort, TermId, Value};
use acdlp_smt::{Monitor, Options, Solver};
use hashbrown::HashMap;

use crate::ipasir::code;
use crate::shield;

const ERROR: c_int = -1;
const NO_MODEL: &str = "there is no value: it takes a check that answered sat, and unchanged assertions";

/// Numbers things from 1, so that C can hold them and a wrong number is caught.
pub struct Numbered<T> {
    things: Vec<T>,
    numbers: HashMap<T, u32>,
    noun: &'static str,
}

impl<T: Copy + Eq + Hash> Numbered<T> {
    fn new(noun: &'static str) -> Numbered<T> {
        Numbered { things: Vec::new(), numbers: HashMap::new(), noun }
    }

    pub fn number(&mut self, thing: T) -> u32 {
        *self.numbers.entry(thing).or_insert_with(|| {
            self.things.push(thing);
            self.things.len() as u32
        })
    }

    pub fn get(&self, number: u32) -> Result<T, String> {
        let found = (number as usize).checked_sub(1).and_then(|index| self.things.get(index));
        found.copied().ok_or_else(|| format!("{number} is not a {} of this solver", self.noun))
    }

    pub fn all(&self, numbers: &[u32]) -> Result<Vec<T>, String> {
        numbers.iter().map(|&number| self.get(number)).collect()
    }
}

pub struct Session {
    pub solver: Solver,
    pub sorts: Numbered<Sort>,
    pub functions: Numbered<FunId>,
    pub terms: Numbered<TermId>,
    error: Option<CString>,
    /// Whether a panic has left the solver in an unknown state.
    is_broken: bool,
    /// What the last call returned a pointer to.
    text: CString,
    core: Vec<u32>,
}

/// What an `acdlp_solver *` points to. The monitor is outside the lock, which a check holds.
pub struct Handle {
    session: Mutex<Session>,
    monitor: Monitor,
}

fn c_string(text: String) -> CString {
    CString::new(text).expect("all text here is ours or came from a C string")
}

impl Session {
    /// Keeps `text` for the caller to read.
    pub fn lend(&mut self, text: impl ToString) -> *const c_char {
        self.text = c_string(text.to_string());
        self.text.as_ptr()
    }

    fn formula(&self, number: u32) -> Result<TermId, String> {
        let (term, terms) = (self.terms.get(number)?, self.solver.terms());
        match terms.sort(term) {
            Sort::BOOL => Ok(term),
            sort => Err(format!("a formula must have sort Bool, not {}", terms.sort_name(sort))),
        }
    }
}

/// Does `work`, and records its error or its panic.
pub unsafe fn with<T>(solver: *const Handle, work: impl FnOnce(&mut Session) -> Result<T, String>) -> Option<T> {
    // SAFETY: the caller has the pointer from `acdlp_new`.
    let session = &mut *unsafe { solver.as_ref() }?.session.lock().unwrap_or_else(PoisonError::into_inner);
    if session.is_broken {
        return None;
    }
    match shield(|| work(session)) {
        Ok(Ok(result)) => return Some(result),
        Ok(Err(cause)) => _ = session.error.get_or_insert_with(|| c_string(cause)),
        Err(fault) => (session.error, session.is_broken) = (Some(c_string(fault.replace('\0', " "))), true),
    }
    None
}

/// The `count` numbers at `start`, which may be null if there are none.
pub unsafe fn numbers<'a>(count: usize, start: *const u32) -> Result<&'a [u32], String> {
    match count {
        0 => Ok(&[]),
        _ if start.is_null() => Err("an array is NULL".to_owned()),
        // SAFETY: the caller says that there are that many.
        _ => Ok(unsafe { slice::from_raw_parts(start, count) }),
    }
}

pub unsafe fn text<'a>(start: *const c_char) -> Result<&'a str, String> {
    if start.is_null() {
        return Err("a string is NULL".to_owned());
    }
    // SAFETY: the caller says that it is a C string.
    unsafe { CStr::from_ptr(start) }.to_str().map_err(|_| "a string is not UTF-8".to_owned())
}

unsafe fn write<T>(place: *mut T, result: T) -> Result<(), String> {
    if place.is_null() {
        return Err("the place for a result is NULL".to_owned());
    }
    // SAFETY: the caller says that there is room.
    unsafe { place.write(result) };
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn acdlp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
pub extern "C" fn acdlp_new() -> *mut Handle {
    let make = || {
        let session = Session {
            solver: Solver::new(Options::default()),
            sorts: Numbered::new("sort"),
            functions: Numbered::new("function"),
            terms: Numbered::new("term"),
            error: None,
            is_broken: false,
            text: CString::default(),
            core: Vec::new(),
        };
        Box::into_raw(Box::new(Handle { monitor: session.solver.monitor(), session: Mutex::new(session) }))
    };
    shield(make).unwrap_or(ptr::null_mut())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_delete(solver: *mut Handle) {
    if !solver.is_null() {
        // SAFETY: the pointer is from `acdlp_new`, and this is its last use.
        let _ = shield(|| drop(unsafe { Box::from_raw(solver) }));
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_error(solver: *const Handle) -> *const c_char {
    // SAFETY: the caller has the pointer from `acdlp_new`.
    let Some(handle) = (unsafe { solver.as_ref() }) else { return c"the solver is NULL".as_ptr() };
    handle.session.lock().unwrap_or_else(PoisonError::into_inner).error.as_deref().map_or(ptr::null(), CStr::as_ptr)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_clear_error(solver: *const Handle) {
    unsafe { with(solver, |session| Ok(session.error.take())) };
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_assert(solver: *const Handle, formula: u32) -> bool {
    unsafe { with(solver, |session| session.formula(formula).map(|formula| session.solver.assert(formula))) }.is_some()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_push(solver: *const Handle) -> bool {
    let push = |session: &mut Session| {
        session.solver.push();
        Ok(())
    };
    unsafe { with(solver, push) }.is_some()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_pop(solver: *const Handle) -> bool {
    unsafe { with(solver, |session| session.solver.pop().then_some(()).ok_or("no scope is open".to_owned())) }.is_some()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_check(solver: *const Handle, count: usize, assumptions: *const u32) -> c_int {
    let check = |session: &mut Session| {
        if session.error.is_some() {
            return Ok(ERROR);
        }
        let assumptions = unsafe { numbers(count, assumptions) }?.iter().map(|&number| session.formula(number));
        let assumptions = assumptions.collect::<Result<Vec<TermId>, String>>()?;
        Ok(code(session.solver.check(&assumptions)))
    };
    unsafe { with(solver, check) }.unwrap_or(ERROR)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_set_timeout(solver: *const Handle, milliseconds: u64) {
    let set = |session: &mut Session| {
        session.solver.set_timeout((milliseconds > 0).then(|| Duration::from_millis(milliseconds)));
        Ok(())
    };
    unsafe { with(solver, set) };
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_interrupt(solver: *const Handle) {
    // SAFETY: the caller has the pointer from `acdlp_new`. The rest is one atomic store, which cannot panic.
    if let Some(handle) = unsafe { solver.as_ref() } {
        handle.monitor.interrupt();
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_value(solver: *const Handle, term: u32, value: *mut u64) -> bool {
    let read = |session: &mut Session| {
        let bits = match session.solver.value(session.terms.get(term)?).ok_or(NO_MODEL)? {
            Value::Bool(holds) => Some(holds.into()),
            Value::BitVec(word) if word.width() <= u64::BITS => word.unsigned().to(),
            Value::Float(float) if float.format().width() <= u64::BITS => float.bits().unsigned().to(),
            _ => None,
        };
        unsafe { write(value, bits.ok_or("the term's sort does not fit 64 bits; use acdlp_value_text")?) }
    };
    unsafe { with(solver, read) }.is_some()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_value_text(solver: *const Handle, term: u32) -> *const c_char {
    let read = |session: &mut Session| {
        let term = session.terms.get(term)?;
        let value = session.solver.value(term).ok_or(NO_MODEL)?;
        let text = session.solver.terms().display_value(&value, session.solver.terms().sort(term)).to_string();
        Ok(session.lend(text))
    };
    unsafe { with(solver, read) }.unwrap_or(ptr::null())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_core(solver: *const Handle, count: *mut usize) -> *const u32 {
    let read = |session: &mut Session| {
        unsafe { write(count, 0) }?;
        let core = session.solver.unsat_assumptions();
        let core = core.ok_or("there is no core: it takes a check that answered unsat, and unchanged assertions")?;
        session.core = core.iter().map(|&assumption| session.terms.number(assumption)).collect();
        unsafe { write(count, core.len()) }.map(|()| session.core.as_ptr())
    };
    unsafe { with(solver, read) }.unwrap_or(ptr::null())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_that_stays() {
        unsafe {
            let solver = acdlp_new();
            assert_eq!(with::<()>(solver, |_| panic!("planted")), None);
            acdlp_clear_error(solver);
            assert_eq!(text(acdlp_error(solver)), Ok("internal fault: planted"));
            assert_eq!(acdlp_check(solver, 0, ptr::null()), ERROR);
            acdlp_delete(solver);
        }
    }
}
