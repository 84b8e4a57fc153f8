//! Writes the part of the formula that some properties depend on as an SMT-LIB script.

use std::fmt::Write;

use acdlp_smtlib::{FloatOp, Op, Sort, TermId, TermMap, Terms};
use hashbrown::HashMap;

use crate::formula::Formula;
use crate::ir::Label;
use crate::source::one_line;

/// An unnamed term is written in place up to this depth, which keeps lines readable and the printer's stack small.
const MAX_INLINE_DEPTH: u8 = 6;

/// Something that fails if any of its conditions holds.
pub struct Property {
    pub description: String,
    pub failures: Vec<TermId>,
}

/// Writes terms of one formula, and each of them only once.
#[derive(Default)]
pub struct Printer {
    text: String,
    symbols: TermMap<String>,
    versions: HashMap<String, u32>,
    /// Whether the solver has `fp.to_ieee_bv`. The standard's way to a float's bits is a variable that encodes it.
    pub has_ieee_bv: bool,
}

pub fn logic(has_floats: bool) -> &'static str {
    if has_floats { "(set-logic QF_BVFP)\n" } else { "(set-logic QF_BV)\n" }
}

/// A script that is satisfiable if and only if one of `properties` can fail.
pub fn write(formula: &Formula, properties: &[Property]) -> String {
    let roots: Vec<TermId> = properties.iter().flat_map(|property| &property.failures).copied().collect();
    let mut printer = Printer::of_script(formula, &roots);
    printer.assert_some_failure(&formula.terms, properties);
    printer.text
}

impl Printer {
    /// Begins a script in standard SMT-LIB, with its logic and all that `roots` need.
    pub fn of_script(formula: &Formula, roots: &[TermId]) -> Self {
        let is_float = |term| matches!(formula.terms.op(term), Op::Float(_));
        let has_floats = formula.terms.has_floats() && formula.terms.cone(roots).into_iter().any(is_float);
        let mut printer = Self { text: logic(has_floats).to_owned(), ..Self::default() };
        printer.introduce(formula, roots);
        printer
    }

    pub fn write_line(&mut self, line: &str) {
        self.text.push_str(line);
        self.text.push('\n');
    }

    /// Declares and defines what `roots` need and is new. Returns all the variables that they depend on.
    pub fn introduce(&mut self, formula: &Formula, roots: &[TermId]) -> Vec<TermId> {
        let terms = &formula.terms;
        let mut cone = terms.cone(roots);
        let variables = cone.iter().copied().filter(|&term| matches!(terms.op(term), Op::Var(_))).collect();
        if !self.versions.is_empty() {
            let mut seen = TermMap::default();
            cone = terms.post_order(roots, |term| !self.symbols.contains(term) && seen.insert(term, ()).is_none());
        }
        let mut uses = vec![0_u8; terms.count()];
        for operand in cone.iter().flat_map(|&term| terms.args(term)).chain(roots) {
            uses[operand.index()] = uses[operand.index()].saturating_add(1);
        }
        let mut depths = vec![0_u8; terms.count()];
        for term in cone {
            let name = formula.names.get(term).map(|name| &**name).filter(|name| !name.is_empty());
            let depth = terms.args(term).iter().map(|operand| depths[operand.index()] + 1).max().unwrap_or(0);
            let is_literal = terms.op(term) == Op::Not && depth == 1;
            let is_inline = name.is_none() && (uses[term.index()] == 1 && depth < MAX_INLINE_DEPTH || is_literal);
            let unnamed = if terms.sort(term) == Sort::BOOL { "guard" } else { "tmp" };
            match terms.op(term) {
                Op::Const | Op::Float(FloatOp::Mode(_)) => {}
                Op::Float(FloatOp::FromBits(_)) if depth == 1 => {}
                Op::Float(FloatOp::ToIeeeBv) if !self.has_ieee_bv => self.declare_bits(terms, term),
                Op::Var(id) => self.declare(terms, term, name.unwrap_or(&terms.function(id).name)),
                _ if is_inline => depths[term.index()] = depth,
                _ => self.define(terms, term, name.unwrap_or(unnamed)),
            }
        }
        variables
    }

    /// Asserts that one of `conditions` holds. They must have been introduced.
    pub fn assert_any(&mut self, terms: &Terms, conditions: &[TermId]) {
        self.text.push_str("(assert");
        self.any(conditions, |this, &condition| this.operand(terms, condition));
        self.text.push_str(")\n");
    }

    pub fn symbol_of(&self, variable: TermId) -> &str {
        &self.symbols[variable]
    }

    /// What has been written since the last call.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    /// The next SSA version of `name`. The `@` keeps it apart from every symbol that SMT-LIB defines.
    fn symbol(&mut self, name: &str) -> String {
        let mut base = String::with_capacity(name.len());
        for c in name.chars().filter(|&c| c != Label::HOLE) {
            match c {
                '|' | '\\' | '@' | ' ' | ';' | '"' | '(' | ')' => base.push('_'),
                _ if c.is_ascii_graphic() => base.push(c),
                _ => _ = write!(base, "u{:04x}", u32::from(c)),
            }
        }
        if base.starts_with('.') {
            base.insert(0, '_');
        }
        let version = self.versions.entry_ref(&base).or_default();
        *version += 1;
        let is_simple = base.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$'));
        if is_simple { format!("{base}@{version}") } else { format!("|{base}@{version}|") }
    }

    fn signature(&mut self, terms: &Terms, command: &str, term: TermId, name: &str) -> String {
        let symbol = self.symbol(name);
        let _ = match terms.sort(term).width() {
            Some(width) => write!(self.text, "({command} {symbol} () (_ BitVec {width})"),
            None => write!(self.text, "({command} {symbol} () {}", terms.sort_name(terms.sort(term))),
        };
        symbol
    }

    fn declare(&mut self, terms: &Terms, term: TermId, name: &str) {
        let symbol = self.signature(terms, "declare-fun", term, name.trim_end_matches("()"));
        self.text.push_str(")\n");
        self.symbols.insert(term, symbol);
    }

    /// Declares a word that encodes the operand of `bits`.
    fn declare_bits(&mut self, terms: &Terms, bits: TermId) {
        self.declare(terms, bits, "bits");
        let float = terms.args(bits)[0];
        let decoding = FloatOp::FromBits(terms.sort(float).format().expect("the operand is a float"));
        let _ = write!(self.text, "(assert (= ({decoding} {})", self.symbols[bits]);
        self.operand(terms, float);
        self.text.push_str("))\n");
    }

    fn define(&mut self, terms: &Terms, term: TermId, name: &str) {
        let symbol = self.signature(terms, "define-fun", term, name);
        self.operand(terms, term);
        self.text.push_str(")\n");
        self.symbols.insert(term, symbol);
    }

    /// Writes a space and then `term`.
    fn operand(&mut self, terms: &Terms, term: TermId) {
        let _ = if let Some(symbol) = self.symbols.get(term) {
            write!(self.text, " {symbol}")
        } else if let Some(value) = terms.as_bit_vec(term) {
            write!(self.text, " (_ bv{} {})", value.unsigned(), value.width())
        } else if let Some(value) = terms.as_bool(term) {
            write!(self.text, " {value}")
        } else if terms.args(term).is_empty() {
            write!(self.text, " {}", terms.op(term))
        } else {
            let _ = write!(self.text, " ({}", terms.op(term));
            terms.args(term).iter().for_each(|&operand| self.operand(terms, operand));
            self.text.write_char(')')
        };
    }

    /// Writes the disjunction of `parts`, whatever their number.
    fn any<T>(&mut self, parts: &[T], mut write: impl FnMut(&mut Self, &T)) {
        let (open, close) = match parts.len() {
            0 => (" false", ""),
            1 => ("", ""),
            _ => (" (or", ")"),
        };
        self.text.push_str(open);
        parts.iter().for_each(|part| write(self, part));
        self.text.push_str(close);
    }

    fn assert_some_failure(&mut self, terms: &Terms, properties: &[Property]) {
        let mut symbols = Vec::new();
        for property in properties {
            let _ = writeln!(self.text, "; {}", one_line(&property.description));
            symbols.push(self.signature(terms, "define-fun", TermId::FALSE, "fails"));
            self.any(&property.failures, |this, &failure| this.operand(terms, failure));
            self.text.push_str(")\n");
        }
        self.text.push_str("(assert");
        self.any(&symbols, |this, symbol| _ = write!(this.text, " {symbol}"));
        self.text.push_str(")\n(check-sat)\n");
    }
}
