//! The text of one claim, and the numbers of its terms.

use std::fmt::{Arguments, Write};

use acdlp_check::rules::{extensionality, numbered_terms};
use acdlp_smtlib::{Op, Sort, TermId, TermMap, Terms};

pub(super) struct Steps {
    text: String,
    numbers: TermMap<u32>,
    count: u32,
}

impl Steps {
    pub(super) fn new(terms: &Terms, formulas: &[TermId]) -> Steps {
        let mut steps = Steps { text: String::new(), numbers: TermMap::default(), count: 0 };
        numbered_terms(terms, formulas).into_iter().for_each(|term| steps.count_in(term));
        steps
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len()
    }

    pub(super) fn finish(self) -> String {
        self.text + "unsat\n"
    }

    fn count_in(&mut self, term: TermId) {
        self.count += 1;
        self.numbers.insert(term, self.count);
    }

    /// Writes a line of `head` and the numbers of `operands`.
    fn line(&mut self, head: Arguments<'_>, operands: &[TermId]) {
        let _ = self.text.write_fmt(head);
        operands.iter().for_each(|&operand| _ = write!(self.text, " {}", self.numbers[operand]));
        self.text.push('\n');
    }

    /// The number of `term`. What is new in it is written out, and must be literals and operators of QF_AUFBV.
    pub(super) fn number(&mut self, terms: &Terms, term: TermId) -> u32 {
        let mut pending = vec![term];
        while let Some(&top) = pending.last() {
            let waiting = pending.len();
            if self.numbers.contains(top) {
                pending.pop();
                continue;
            }
            pending.extend(terms.args(top).iter().filter(|&&arg| !self.numbers.contains(arg)));
            if pending.len() == waiting {
                self.write_term(terms, top);
            }
        }
        self.numbers[term]
    }

    fn write_term(&mut self, terms: &Terms, term: TermId) {
        let (op, args) = (terms.op(term), terms.args(term));
        match op {
            Op::Const => {
                let value = terms.as_bit_vec(term).expect("true and false have their numbers");
                self.line(format_args!("literal {} {}", value.width(), value.unsigned()), &[]);
            }
            Op::Extract(high, low) => self.line(format_args!("term extract {high} {low}"), args),
            Op::ZeroExtend(n) | Op::SignExtend(n) | Op::Repeat(n) | Op::RotateLeft(n) | Op::RotateRight(n) => {
                self.line(format_args!("term {} {n}", op.name()), args);
            }
            _ => self.line(format_args!("term {}", op.name()), args),
        }
        self.count_in(term);
    }

    /// Writes a step whose words are all terms.
    pub(super) fn write(&mut self, terms: &Terms, rule: &str, operands: &[TermId]) {
        operands.iter().for_each(|&operand| _ = self.number(terms, operand));
        self.line(format_args!("{rule}"), operands);
    }

    /// `term` with other arguments, which are known to equal its own. So it is known to equal `term`.
    pub(super) fn with_arguments(&mut self, terms: &mut Terms, term: TermId, args: &[TermId]) -> TermId {
        if args == terms.args(term) {
            return term;
        }
        let like = terms.app(terms.op(term), args);
        if !self.numbers.contains(like) {
            self.write(terms, "like", &[&[term], args].concat());
            self.count_in(like);
        }
        self.write(terms, "congruent", &[term, like]);
        like
    }

    /// A new constant that is a formula or a word.
    pub(super) fn variable(&mut self, terms: &mut Terms, sort: Sort) -> TermId {
        let variable = terms.declare_const("variable", sort);
        self.line(format_args!("variable {}", sort.width().unwrap_or(0)), &[]);
        self.count_in(variable);
        variable
    }

    /// A new index, and the formula that two arrays are equal unless they differ there. It is then known to hold.
    pub(super) fn witness(&mut self, terms: &mut Terms, a: TermId, b: TermId) -> Result<(TermId, TermId), String> {
        self.write(terms, "witness", &[a, b]);
        let (index, axiom) = extensionality(terms, a, b)?;
        self.count_in(index);
        Ok((index, axiom))
    }

    /// Writes the proof of `formula`. Its `clause_steps` end with the empty clause.
    pub(super) fn prove(&mut self, terms: &Terms, formula: TermId, clause_steps: &str) {
        self.write(terms, "prove", &[formula]);
        self.text.push_str(clause_steps);
        self.text.push_str("qed\n");
    }
}
