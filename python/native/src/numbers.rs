//! Python's integers as ours, and back. Those beyond 64 bits travel in hexadecimal, which takes linear time.

use acdlp_smt::smtlib::Int;
use pyo3::prelude::*;
use pyo3::types::PyInt;

pub fn from_python(number: &Bound<'_, PyInt>) -> PyResult<Int> {
    if let Ok(small) = number.extract::<i64>() {
        return Ok(small.into());
    }
    let text: String = number.call_method1("__format__", ("x",))?.extract()?;
    let magnitude = Int::parse(text.trim_start_matches('-').as_bytes(), 16).expect("Python writes hexadecimal digits");
    Ok(if text.starts_with('-') { -magnitude } else { magnitude })
}

pub fn to_python<'py>(py: Python<'py>, number: &Int) -> PyResult<Bound<'py, PyAny>> {
    match number.to::<i64>() {
        Some(small) => Ok(PyInt::new(py, small).into_any()),
        None => py.get_type::<PyInt>().call1((number.to_str_radix(16), 16)),
    }
}
