//! `libacdlp`. The headers in `include/` describe each function, and what its pointers must be.
//!
//! Every function does its work inside `shield`, so that a panic becomes an error and never reaches C.
#![allow(clippy::missing_safety_doc, reason = "the headers are the documentation")]

mod ipasir;
mod session;
mod terms;

use std::panic::{AssertUnwindSafe, catch_unwind};

/// The result of `work`, or the message of its panic. After a panic, what `work` was changing must not be used again.
fn shield<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|fault| {
        let text = fault.downcast_ref::<String>().map(String::as_str).or(fault.downcast_ref::<&str>().copied());
        format!("internal fault: {}", text.unwrap_or("no message"))
    })
}
