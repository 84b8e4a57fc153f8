//! Writes terms and values as SMT-LIB text.

use std::fmt::{self, Display, Formatter};

use hashbrown::HashMap;

use crate::{BitVec, Op, Sort, SortKind, Symbol, TermId, Terms, Value};

/// A wider literal is shorter in decimal when its value is small.
const WIDEST_SPELT_OUT: u32 = 64;

impl Terms {
    /// Displays a term on one line. Each shared subterm is written once, in a `let`.
    pub fn display(&self, term: TermId) -> impl Display {
        ShownTerm { terms: self, root: term }
    }

    /// Displays a value of `sort` as `get-value` does: bit-vectors in binary, arrays as stores over `as const`.
    pub fn display_value<'a>(&'a self, value: &'a Value, sort: Sort) -> impl Display {
        ShownValue { terms: self, value, sort }
    }
}

struct ShownTerm<'a> {
    terms: &'a Terms,
    root: TermId,
}

/// The subterms that have been bound so far.
struct Bound {
    /// No declared name in the term starts with this.
    prefix: String,
    numbers: HashMap<TermId, usize>,
}

impl Display for ShownTerm<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut uses = HashMap::<TermId, u32>::new();
        let order =
            self.terms.post_order(&[self.root], |term| *uses.entry(term).and_modify(|n| *n += 1).or_insert(1) == 1);
        let marks =
            order.iter().map(|&term| self.name(term).map_or(0, |name| name.bytes().take_while(|&b| b == b'?').count()));
        let mut bound = Bound { prefix: "?".repeat(marks.max().unwrap_or(0) + 1), numbers: HashMap::new() };
        for term in order.into_iter().filter(|&term| uses[&term] > 1 && !self.terms.args(term).is_empty()) {
            let number = bound.numbers.len();
            write!(f, "(let (({}t{number} ", bound.prefix)?;
            self.write_tree(f, term, &bound)?;
            f.write_str(")) ")?;
            bound.numbers.insert(term, number);
        }
        self.write_tree(f, self.root, &bound)?;
        f.write_str(&")".repeat(bound.numbers.len()))
    }
}

impl ShownTerm<'_> {
    fn name(&self, term: TermId) -> Option<&str> {
        match self.terms.op(term) {
            Op::Var(function) | Op::Apply(function) => Some(&self.terms.function(function).name),
            _ => None,
        }
    }

    fn write_tree(&self, f: &mut Formatter<'_>, root: TermId, bound: &Bound) -> fmt::Result {
        let mut stack: Vec<std::slice::Iter<'_, TermId>> = Vec::new();
        let mut term = root;
        loop {
            if let Some(number) = bound.numbers.get(&term) {
                write!(f, "{}t{number}", bound.prefix)?;
            } else {
                if let args @ [_, ..] = self.terms.args(term) {
                    f.write_str("(")?;
                    stack.push(args.iter());
                }
                self.write_head(f, term)?;
            }
            term = loop {
                let Some(args) = stack.last_mut() else { return Ok(()) };
                if let Some(&arg) = args.next() {
                    break arg;
                }
                f.write_str(")")?;
                stack.pop();
            };
            f.write_str(" ")?;
        }
    }

    fn write_head(&self, f: &mut Formatter<'_>, term: TermId) -> fmt::Result {
        match (self.terms.op(term), self.name(term), self.terms.as_bit_vec(term)) {
            (_, Some(name), _) => Symbol(name).fmt(f),
            (_, _, Some(literal)) => write_literal(f, literal),
            (Op::Const, ..) => write!(f, "{}", term == TermId::TRUE),
            (Op::ConstArray(sort), ..) => write!(f, "(as const {})", self.terms.sort_name(sort)),
            (op, ..) => op.fmt(f),
        }
    }
}

fn write_literal(f: &mut Formatter<'_>, literal: &BitVec) -> fmt::Result {
    let width = literal.width();
    if width > WIDEST_SPELT_OUT && literal.unsigned().bit_length() <= WIDEST_SPELT_OUT {
        write!(f, "(_ bv{} {width})", literal.unsigned())
    } else if width.is_multiple_of(4) {
        let digits = literal.unsigned().to_str_radix(16);
        write!(f, "#x{}{digits}", "0".repeat(width as usize / 4 - digits.len()))
    } else {
        literal.fmt(f)
    }
}

struct ShownValue<'a> {
    terms: &'a Terms,
    value: &'a Value,
    sort: Sort,
}

impl Display for ShownValue<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let terms = self.terms;
        match (self.value, terms.sort_kind(self.sort)) {
            (Value::Bool(value), _) => write!(f, "{value}"),
            (Value::BitVec(value), _) => value.fmt(f),
            (Value::Abstract(number), SortKind::Declared(name)) => {
                write!(f, "(as {} {})", Symbol(&format!("@{name}_{number}")), Symbol(&name))
            }
            (Value::Array(array), SortKind::Array(index, element)) => {
                let show = |value, sort| ShownValue { terms, value, sort };
                f.write_str(&"(store ".repeat(array.exceptions().count()))?;
                write!(f, "((as const {}) {})", terms.sort_name(self.sort), show(array.default_element(), element))?;
                array.exceptions().try_for_each(|(at, held)| write!(f, " {} {})", show(at, index), show(held, element)))
            }
            _ => panic!("the value does not have sort {}", terms.sort_name(self.sort)),
        }
    }
}
