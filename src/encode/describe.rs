//! Abstract conflict graphs as Graphviz DOT, in the user's own names.

use std::fmt::Write;

use acdlp_smtlib::{Int, Op, TermId, Terms};

use super::Encoder;
use super::names::TermLit;
use super::numbers::Label;
use crate::domain::{Form, HalfSpace, Row};
use crate::engine::{ConflictGraph, MeetIrreducible};
use crate::trail::Lit;

/// Terms and definitions are spelt out to this depth and this many arguments, so that a label fits its node.
const MAX_DEPTH: u32 = 3;
const MAX_ARGUMENTS: usize = 4;

struct Namer<'a> {
    encoder: &'a Encoder,
    terms: &'a Terms,
    /// By variable.
    names: Vec<Option<TermLit>>,
}

impl Encoder {
    /// Adds one cluster for each recorded conflict. `first` numbers the first of them.
    pub(crate) fn write_conflict_graphs(&self, terms: &Terms, first: usize, out: &mut String) {
        let namer = Namer { encoder: self, terms, names: self.names_by_var(terms) };
        for (number, graph) in (first..).zip(self.engine().conflict_graphs()) {
            namer.write_graph(number, graph, out).expect("writing to a string cannot fail");
        }
    }
}

impl Namer<'_> {
    fn write_graph(&self, number: usize, graph: &ConflictGraph, out: &mut String) -> std::fmt::Result {
        let learnt: Vec<String> = graph.learnt.iter().map(|fact| self.fact(fact)).collect();
        let outcome = match graph.nodes.iter().any(|node| node.level > 0) {
            false => "at the root: unsat".to_owned(),
            true if learnt.is_empty() => "nothing learnt".to_owned(),
            true => format!("learnt: {}", learnt.join("  ∨  ")),
        };
        writeln!(
            out,
            "  subgraph cluster_{number} {{\n    label={};",
            quoted(&format!("conflict {number}, {outcome}"))
        )?;
        writeln!(out, "    c{number} [label=\"⊥\", shape=circle, style=filled, fillcolor=lightcoral];")?;
        for (index, node) in graph.nodes.iter().enumerate().rev() {
            let role = [(node.is_decision, ", decision"), (node.is_uip, ", UIP")]
                .map(|(has, text)| if has { text } else { "" });
            let label = quoted(&format!("{}\nDL{}{}", self.fact(&node.fact), node.level, role.concat()));
            let fill = if node.in_cut { ", style=\"rounded,filled\", fillcolor=gold" } else { "" };
            let border = if node.is_decision { ", peripheries=2" } else { "" };
            writeln!(out, "    c{number}_{index} [label={label}{fill}{border}];")?;
        }
        // An edge crosses the cut where it leaves the cut for a node that the analysis explained.
        let mut explained = vec![false; graph.nodes.len()];
        let conclusions = graph.nodes.iter().enumerate().map(|(index, node)| (Some(index), &node.premises));
        for (conclusion, premises) in std::iter::once((None, &graph.conflict)).chain(conclusions) {
            let inside = conclusion.is_none_or(|index| explained[index]);
            for &premise in premises {
                let in_cut = graph.nodes[premise].in_cut;
                explained[premise] |= inside && !in_cut;
                let target = conclusion.map_or(String::new(), |index| format!("_{index}"));
                let style = if inside && in_cut { " [color=red, style=dashed, label=cut, fontcolor=red]" } else { "" };
                writeln!(out, "    c{number}_{premise} -> c{number}{target}{style};")?;
            }
        }
        writeln!(out, "  }}")
    }

    fn fact(&self, fact: &MeetIrreducible) -> String {
        match fact {
            MeetIrreducible::Lit(lit) => self.lit(*lit),
            MeetIrreducible::HalfSpace(HalfSpace { side, bound }) => {
                let form = self.form(self.encoder.engine().words().form(side.row()), MAX_DEPTH);
                if side.is_negated() { format!("{form} ≥ {}", -bound) } else { format!("{form} ≤ {bound}") }
            }
        }
    }

    fn lit(&self, lit: Lit) -> String {
        match self.names[lit.var().index()].map(|name| name.signed_like(lit)) {
            Some(TermLit { term, bit, value }) if self.terms.width(term) > 0 => {
                format!("{}[{bit}] = {}", self.term(term, MAX_DEPTH), u8::from(value))
            }
            Some(TermLit { term, value, .. }) => {
                format!("{}{}", if value { "" } else { "¬" }, self.term(term, MAX_DEPTH))
            }
            None => format!("{}gate {}", if lit.is_positive() { "" } else { "¬" }, lit.var().index()),
        }
    }

    fn form(&self, form: &Form, depth: u32) -> String {
        let mut text = String::new();
        for (variable, coefficient) in form {
            let sign = match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &format!("{sign}{}{}", multiplier(&coefficient.abs()), self.variable(*variable, depth));
        }
        text
    }

    fn variable(&self, variable: Row, depth: u32) -> String {
        let label = self.encoder.numbers.as_ref().and_then(|numbers| numbers.tables.labels.get(&variable));
        match label.filter(|_| depth > 0) {
            Some(Label::Value(term)) => self.term(*term, depth),
            Some(Label::Carry(term)) => format!("carry({})", self.term(*term, depth)),
            Some(Label::Part(part, term)) => format!("{part}({})", self.term(*term, depth)),
            Some(Label::Sum(form)) => format!("({})", self.form(form, depth - 1)),
            Some(Label::Product(a, b)) => format!("{}·{}", self.variable(*a, depth - 1), self.variable(*b, depth - 1)),
            Some(Label::Indicator(lit)) => format!("[{}]", self.lit(*lit)),
            None => "…".to_owned(),
        }
    }

    fn term(&self, term: TermId, depth: u32) -> String {
        match self.terms.op(term) {
            Op::Var(constant) => self.terms.function(constant).name.to_string(),
            Op::Const => self
                .terms
                .as_bit_vec(term)
                .map_or((term == TermId::TRUE).to_string(), |value| value.unsigned().to_string()),
            Op::Not if self.terms.op(self.terms.args(term)[0]) != Op::Not => {
                format!("¬{}", self.term(self.terms.args(term)[0], depth))
            }
            _ if depth <= 1 => "…".to_owned(),
            op => {
                let args = self.terms.args(term);
                let shown: Vec<String> =
                    args.iter().take(MAX_ARGUMENTS).map(|&arg| self.term(arg, depth - 1)).collect();
                format!("({op} {}{})", shown.join(" "), if args.len() > MAX_ARGUMENTS { " …" } else { "" })
            }
        }
    }
}

fn multiplier(size: &Int) -> String {
    match size.trailing_zeros() {
        _ if size.is_one() => String::new(),
        Some(exponent @ 8..) if size.count_ones() == 1 => format!("2^{exponent}·"),
        _ => format!("{size}·"),
    }
}

/// A DOT string that shows `text` as it is.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '&' => quoted += "&amp;",
            '\n' => quoted += "\\n",
            _ if character.is_control() => quoted.push(char::REPLACEMENT_CHARACTER),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
