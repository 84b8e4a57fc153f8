//! The text of `:bounds`.

use acdlp_smtlib::{Int, TermId};
use hashbrown::HashMap;

use crate::deduced::{Deduced, FloatBounds, Relation, WordBounds};

/// A line for each of `subjects`, which are terms beside their text, and one for each relation.
pub(super) fn describe(deduced: &Deduced, subjects: &[(String, TermId)]) -> String {
    if deduced.conflict {
        return "deduction alone shows that the assertions are unsatisfiable".to_owned();
    }
    let names: HashMap<TermId, &str> = subjects.iter().map(|(text, term)| (*term, text.as_str())).collect();
    let name = |term| names.get(&term).copied().unwrap_or("?");
    let truth = |value: Option<bool>| value.map_or("true or false".to_owned(), |value| value.to_string());
    let booleans = deduced.booleans.iter().map(|&(term, value)| format!("{}: {}", name(term), truth(value)));
    let words = deduced.words.iter().map(|(term, bounds)| format!("{}: {}", name(*term), word(bounds)));
    let floats = deduced.floats.iter().map(|(term, bounds)| format!("{}: {}", name(*term), float(bounds)));
    let relations = deduced.relations.iter().map(|found| relation(found, name));
    booleans.chain(words).chain(floats).chain(relations).collect::<Vec<_>>().join("\n")
}

fn word(WordBounds { unsigned, signed, bits }: &WordBounds) -> String {
    let bits: String = bits.iter().rev().map(|bit| bit.map_or('?', |set| if set { '1' } else { '0' })).collect();
    format!("unsigned [{}, {}], signed [{}, {}], bits {bits}", unsigned.0, unsigned.1, signed.0, signed.1)
}

fn float(FloatBounds { range, may_be_nan }: &FloatBounds) -> String {
    let Some([least, greatest]) = range else { return "NaN".to_owned() };
    format!("[{least}, {greatest}]{}", if *may_be_nan { " or NaN" } else { "" })
}

fn relation<'a>(relation: &Relation, name: impl Fn(TermId) -> &'a str) -> String {
    let mut sum = String::new();
    for (coefficient, term, signed) in &relation.summands {
        sum += match (sum.is_empty(), coefficient.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if coefficient.abs() != Int::ONE {
            sum += &format!("{}*", coefficient.abs());
        }
        sum += &if *signed { format!("signed({})", name(*term)) } else { name(*term).to_owned() };
    }
    match (&relation.at_least, &relation.at_most) {
        (Some(least), Some(most)) if least == most => format!("{sum} = {most}"),
        (Some(least), Some(most)) => format!("{least} <= {sum} <= {most}"),
        (Some(least), None) => format!("{sum} >= {least}"),
        (None, Some(most)) => format!("{sum} <= {most}"),
        (None, None) => format!("{sum} is unbounded"),
    }
}
