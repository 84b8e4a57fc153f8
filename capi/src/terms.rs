//! The functions of `acdlp.h` that make sorts and terms.

use std::ffi::c_char;
use std::ptr;

use acdlp_smt::embedding::operator_named;
use acdlp_smt::smtlib::{Format, Int, MAX_WIDTH, Op, Sort, TermId};

use crate::session::{Handle, Session, numbers, text, with};

/// The number of the sort that `make` gives, or 0.
unsafe fn sort(solver: *const Handle, make: impl FnOnce(&mut Session) -> Result<Sort, String>) -> u32 {
    unsafe { with(solver, |session| make(session).map(|sort| session.sorts.number(sort))) }.unwrap_or(0)
}

/// The number of the term that `make` gives, or 0.
unsafe fn term(solver: *const Handle, make: impl FnOnce(&mut Session) -> Result<TermId, String>) -> u32 {
    unsafe { with(solver, |session| make(session).map(|term| session.terms.number(term))) }.unwrap_or(0)
}

fn valid_width(width: u32) -> Result<u32, String> {
    let cause = || format!("there is no bit-vector of {width} bits; widths run from 1 to {MAX_WIDTH}");
    (1..=MAX_WIDTH).contains(&width).then_some(width).ok_or_else(cause)
}

fn application(session: &mut Session, op: Op, args: &[TermId]) -> Result<TermId, String> {
    session.solver.terms_mut().try_app(op, args).map_err(|error| error.to_string())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_bool_sort(solver: *const Handle) -> u32 {
    unsafe { sort(solver, |_| Ok(Sort::BOOL)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_bv_sort(solver: *const Handle, width: u32) -> u32 {
    unsafe { sort(solver, |_| valid_width(width).map(Sort::bit_vec)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_float_sort(solver: *const Handle, exponent: u32, significand: u32) -> u32 {
    let cause = || format!("there is no float with {exponent} exponent bits and {significand} significand bits");
    unsafe { sort(solver, |_| Format::new(exponent, significand).map(Sort::float).ok_or_else(cause)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_array_sort(solver: *const Handle, index: u32, element: u32) -> u32 {
    let make = |session: &mut Session| {
        Ok(session.solver.terms_mut().array_sort(session.sorts.get(index)?, session.sorts.get(element)?))
    };
    unsafe { sort(solver, make) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_sort_of(solver: *const Handle, term: u32) -> u32 {
    unsafe { sort(solver, |session| Ok(session.solver.terms().sort(session.terms.get(term)?))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_declare_const(solver: *const Handle, name: *const c_char, sort: u32) -> u32 {
    unsafe {
        term(solver, |session| Ok(session.solver.terms_mut().declare_const(text(name)?, session.sorts.get(sort)?)))
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_declare_fun(
    solver: *const Handle,
    name: *const c_char,
    arity: usize,
    domain: *const u32,
    range: u32,
) -> u32 {
    let declare = |session: &mut Session| {
        if arity == 0 {
            return Err("a function needs an argument; acdlp_declare_const makes a constant".to_owned());
        }
        let (name, domain) = unsafe { (text(name)?, session.sorts.all(numbers(arity, domain)?)?) };
        let function = session.solver.terms_mut().declare_fun(name, &domain, session.sorts.get(range)?);
        Ok(session.functions.number(function))
    };
    unsafe { with(solver, declare) }.unwrap_or(0)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_bool(solver: *const Handle, value: bool) -> u32 {
    unsafe { term(solver, |_| Ok(value.into())) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_bv(solver: *const Handle, width: u32, value: u64) -> u32 {
    unsafe { term(solver, |session| Ok(session.solver.terms_mut().number(valid_width(width)?, value))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_bv_from_digits(
    solver: *const Handle,
    width: u32,
    digits: *const c_char,
    base: u32,
) -> u32 {
    let make = |session: &mut Session| {
        let written = unsafe { text(digits) }?;
        let digits = written.strip_prefix('-').unwrap_or(written);
        let is_valid =
            (2..=36).contains(&base) && !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(base));
        let magnitude = is_valid.then(|| Int::parse(digits.as_bytes(), base)).flatten();
        let magnitude = magnitude.ok_or_else(|| format!("'{written}' is not a number in base {base}"))?;
        let number = if written.starts_with('-') { -magnitude } else { magnitude };
        Ok(session.solver.terms_mut().number(valid_width(width)?, number))
    };
    unsafe { term(solver, make) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_const_array(solver: *const Handle, index: u32, element: u32) -> u32 {
    let make = |session: &mut Session| {
        let (index, element, terms) =
            (session.sorts.get(index)?, session.terms.get(element)?, session.solver.terms_mut());
        let sort = terms.array_sort(index, terms.sort(element));
        application(session, Op::ConstArray(sort), &[element])
    };
    unsafe { term(solver, make) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_apply(
    solver: *const Handle,
    name: *const c_char,
    count: usize,
    args: *const u32,
) -> u32 {
    unsafe { acdlp_apply_indexed(solver, name, 0, ptr::null(), count, args) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_apply_indexed(
    solver: *const Handle,
    name: *const c_char,
    index_count: usize,
    indices: *const u32,
    count: usize,
    args: *const u32,
) -> u32 {
    let make = |session: &mut Session| {
        let (name, indices, args) = unsafe { (text(name)?, numbers(index_count, indices)?, numbers(count, args)?) };
        let args = session.terms.all(args)?;
        let op = operator_named(name, indices, args.len(), args.last().map(|&arg| session.solver.terms().sort(arg)))?;
        application(session, op, &args)
    };
    unsafe { term(solver, make) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_call(solver: *const Handle, function: u32, count: usize, args: *const u32) -> u32 {
    let make = |session: &mut Session| {
        let args = session.terms.all(unsafe { numbers(count, args) }?)?;
        application(session, Op::Apply(session.functions.get(function)?), &args)
    };
    unsafe { term(solver, make) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn acdlp_term_text(solver: *const Handle, term: u32) -> *const c_char {
    let write = |session: &mut Session| {
        let text = session.solver.terms().display(session.terms.get(term)?).to_string();
        Ok(session.lend(text))
    };
    unsafe { with(solver, write) }.unwrap_or(ptr::null())
}
