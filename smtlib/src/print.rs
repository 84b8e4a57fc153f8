//! Writes terms and values as SMT-LIB text.

use std::fmt::{self, Display, Formatter};

use hashbrown::{HashMap, HashSet};

use crate::{BitVec, Float, Int, Op, Sort, SortKind, Symbol, TermId, Terms, Value};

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

/// What is left to write, last first.
enum Task {
    Text(&'static str),
    Term(TermId),
    /// A whole term or the body of a binder, with a `let` for each subterm that is shared in it.
    Body(TermId),
    /// The start of the `let` for a term.
    Let(TermId),
    /// From here on, a term is written as its name.
    Name(TermId),
    /// The end of the `let` or binder that named a term, with the number that the term had outside it.
    End(TermId, Option<usize>),
}

struct Printer<'a> {
    terms: &'a Terms,
    /// No declared name in the term starts with this.
    prefix: String,
    /// The shared subterms and bound variables that are in scope, by the numbers in their names.
    numbers: HashMap<TermId, usize>,
    /// The numbers of the `let`s whose terms are being written.
    opened: Vec<usize>,
    names_used: usize,
    tasks: Vec<Task>,
}

impl Display for ShownTerm<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (terms, mut seen) = (self.terms, HashSet::new());
        let all = terms.post_order(&[self.root], |term| seen.insert(term));
        let names = all.iter().filter_map(|&term| terms.declared_name(terms.op(term)));
        let marks = names.map(|name| name.bytes().take_while(|&byte| byte == b'?').count());
        let prefix = "?".repeat(marks.max().unwrap_or(0) + 1);
        let tasks = vec![Task::Body(self.root)];
        Printer { terms, prefix, numbers: HashMap::new(), opened: Vec::new(), names_used: 0, tasks }.write(f)
    }
}

impl Printer<'_> {
    fn write(mut self, f: &mut Formatter<'_>) -> fmt::Result {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Text(text) => f.write_str(text)?,
                Task::Term(term) => self.start_term(f, term)?,
                Task::Body(body) => self.plan_body(body),
                Task::Let(term) => {
                    let number = self.next_number();
                    write!(f, "(let (({}t{number} ", self.prefix)?;
                    self.opened.push(number);
                    self.tasks.extend([Task::Name(term), Task::Text(")) "), Task::Term(term)]);
                }
                Task::Name(term) => {
                    self.numbers.insert(term, self.opened.pop().expect("its let is open"));
                }
                Task::End(term, outer) => {
                    match outer {
                        Some(number) => self.numbers.insert(term, number),
                        None => self.numbers.remove(&term),
                    };
                    f.write_str(")")?;
                }
            }
        }
        Ok(())
    }

    fn next_number(&mut self) -> usize {
        self.names_used += 1;
        self.names_used - 1
    }

    /// A `let` must stay inside the binders of its term's variables, so the search stops at binders.
    fn plan_body(&mut self, body: TermId) {
        let (terms, mut uses) = (self.terms, HashMap::<TermId, u32>::new());
        terms.post_order(&[body], |term| {
            let is_new =
                !self.numbers.contains_key(&term) && *uses.entry(term).and_modify(|n| *n += 1).or_insert(1) == 1;
            is_new && !terms.op(term).is_binder()
        });
        let is_atom =
            |term| terms.args(term).is_empty() || self.numeral(term).is_some() || terms.as_float(term).is_some();
        let is_shared = |&term: &TermId| uses[&term] > 1 && !is_atom(term);
        let mut shared: Vec<TermId> = uses.keys().copied().filter(is_shared).collect();
        shared.sort_unstable();
        self.tasks.extend(shared.iter().map(|&term| Task::End(term, None)));
        self.tasks.push(Task::Term(body));
        self.tasks.extend(shared.iter().rev().map(|&term| Task::Let(term)));
    }

    fn start_term(&mut self, f: &mut Formatter<'_>, term: TermId) -> fmt::Result {
        if let Some(number) = self.numbers.get(&term) {
            return write!(f, "{}t{number}", self.prefix);
        }
        if let Some(numeral) = self.numeral(term) {
            return numeral.fmt(f);
        }
        if let Some(literal) = self.terms.as_float(term) {
            return write_float(f, &literal);
        }
        match (self.terms.op(term), self.terms.args(term)) {
            (_, []) => self.write_head(f, term),
            (op, &[variable, body]) if op.is_binder() => {
                let (number, sort) = (self.next_number(), self.terms.sort_name(self.terms.sort(variable)));
                let outer = self.numbers.insert(variable, number);
                self.tasks.extend([Task::End(variable, outer), Task::Body(body)]);
                write!(f, "({op} (({}t{number} {sort})) ", self.prefix)
            }
            (_, args) => {
                self.tasks.push(Task::Text(")"));
                self.tasks.extend(args.iter().rev().flat_map(|&arg| [Task::Term(arg), Task::Text(" ")]));
                f.write_str("(")?;
                self.write_head(f, term)
            }
        }
    }

    /// The number of a term that [`Terms::integer`] would make for it.
    fn numeral(&self, term: TermId) -> Option<&Int> {
        let (Op::UbvToInt, &[word]) = (self.terms.op(term), self.terms.args(term)) else { return None };
        self.terms.as_bit_vec(word).filter(|literal| literal.width() == 1 || literal.msb()).map(BitVec::unsigned)
    }

    fn write_head(&self, f: &mut Formatter<'_>, term: TermId) -> fmt::Result {
        let op = self.terms.op(term);
        match (op, self.terms.declared_name(op), self.terms.as_bit_vec(term)) {
            (Op::Construct(sort), ..) => write_constructor(f, self.terms, sort),
            (_, Some(name), _) => Symbol(name).fmt(f),
            (_, _, Some(literal)) => write_literal(f, literal),
            (Op::Const, ..) => write!(f, "{}", term == TermId::TRUE),
            (Op::ConstArray(sort), ..) => write!(f, "(as const {})", self.terms.sort_name(sort)),
            (op, ..) => op.fmt(f),
        }
    }
}

/// The fields of a parametric datatype may not tell its sort, so its constructor says it.
fn write_constructor(f: &mut Formatter<'_>, terms: &Terms, sort: Sort) -> fmt::Result {
    let record = terms.record(sort).expect("a record sort");
    if record.arguments.is_empty() {
        return Symbol(&record.constructor).fmt(f);
    }
    write!(f, "(as {} {})", Symbol(&record.constructor), terms.sort_name(sort))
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

fn write_float(f: &mut Formatter<'_>, value: &Float) -> fmt::Result {
    let (exponent_bits, significand_bits) = (value.format().exponent_bits(), value.format().significand_bits());
    if value.is_nan() {
        return write!(f, "(_ NaN {exponent_bits} {significand_bits})");
    }
    let (bits, sign_index) = (value.bits(), value.format().width() - 1);
    let (sign, exponent) = (bits.extract(sign_index, sign_index), bits.extract(sign_index - 1, significand_bits - 1));
    write!(f, "(fp {sign} {exponent} {})", bits.extract(significand_bits - 2, 0))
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
            (Value::Float(value), _) => write_float(f, value),
            (Value::RoundingMode(mode), _) => f.write_str(mode.name()),
            (Value::Abstract(number), SortKind::Declared(name)) => {
                write!(f, "(as {} {})", Symbol(&format!("@{name}_{number}")), Symbol(&name))
            }
            (Value::Array(array), SortKind::Array(index, element)) => {
                let show = |value, sort| ShownValue { terms, value, sort };
                f.write_str(&"(store ".repeat(array.exceptions().count()))?;
                write!(f, "((as const {}) {})", terms.sort_name(self.sort), show(array.default_element(), element))?;
                array.exceptions().try_for_each(|(at, held)| write!(f, " {} {})", show(at, index), show(held, element)))
            }
            (Value::Int(value), _) if value.is_negative() => write!(f, "(- {})", value.abs()),
            (Value::Int(value), _) => value.fmt(f),
            (Value::Record(fields), SortKind::Record(_)) if fields.is_empty() => write_constructor(f, terms, self.sort),
            (Value::Record(fields), SortKind::Record(record)) => {
                f.write_str("(")?;
                write_constructor(f, terms, self.sort)?;
                for (value, sort) in fields.iter().zip(record.field_sorts()) {
                    write!(f, " {}", ShownValue { terms, value, sort })?;
                }
                f.write_str(")")
            }
            (&Value::Defined(root), _) => ShownTerm { terms, root }.fmt(f),
            _ => panic!("the value does not have sort {}", terms.sort_name(self.sort)),
        }
    }
}
