//! The text of replies.

use std::fmt::{self, Display, Write};
use std::time::Duration;

use acdlp_smtlib::{FunId, Symbol, Terms, Value};

use super::radix::InRadix;
use crate::dialect::Radix;
use crate::limits::UnknownReason;
use crate::statistics::Statistics;

/// `(error "cause")`.
pub(crate) fn error(cause: impl Display) -> String {
    format!("(error {})", string(&cause.to_string()))
}

pub(super) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// The items in parentheses.
pub(super) fn list(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    format!("({})", items.into_iter().collect::<Vec<_>>().join(separator))
}

pub(crate) fn reason(reason: UnknownReason) -> &'static str {
    match reason {
        UnknownReason::Timeout => "timeout",
        UnknownReason::Memout => "memout",
        UnknownReason::Interrupted => "interrupted",
        _ => "incomplete",
    }
}

/// The reply to `(get-info :all-statistics)`.
pub(crate) fn statistics(statistics: &Statistics, time: Option<Duration>) -> String {
    let counters = statistics.counters().into_iter().map(|(keyword, count)| format!(":{keyword} {count}"));
    let answered_by = format!(":answered-by {}", statistics.answered_by.unwrap_or("none"));
    let time = time.map(|time| format!(":time {:.3}", time.as_secs_f64()));
    list(counters.chain([answered_by]).chain(time), "\n ")
}

/// A comment with the decimal readings of a bit-vector; nothing for another value.
pub(crate) fn decimal_comment(value: &Value) -> String {
    match value {
        Value::BitVec(word) => format!(" ; unsigned {}, signed {}", word.unsigned(), word.signed()),
        Value::Float(float) => format!(" ; {float}"),
        _ => String::new(),
    }
}

/// The `define-fun` for a constant or function that is `otherwise` wherever `table` is silent.
pub(super) fn write_definition(
    out: &mut impl Write,
    terms: &Terms,
    id: FunId,
    table: &[(Vec<Value>, Value)],
    otherwise: &Value,
    radix: Radix,
) -> fmt::Result {
    let function = terms.function(id);
    let show = |value, sort| InRadix(radix, terms.display_value(value, sort));
    let parameters = function.domain.iter().enumerate().map(|(n, &sort)| format!("(x!{n} {})", terms.sort_name(sort)));
    let (name, range) = (Symbol(&function.name), terms.sort_name(function.range));
    write!(out, "(define-fun {name} {} {range} ", list(parameters, " "))?;
    let (open, close) = if function.domain.len() == 1 { ("", "") } else { (" (and", ")") };
    for (args, result) in table {
        write!(out, "(ite{open}")?;
        for (n, (arg, &sort)) in args.iter().zip(&function.domain).enumerate() {
            write!(out, " (= x!{n} {})", show(arg, sort))?;
        }
        write!(out, "{close} {} ", show(result, function.range))?;
    }
    write!(out, "{}{})", show(otherwise, function.range), ")".repeat(table.len()))
}
