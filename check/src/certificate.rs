//! Reads the steps of a certificate, and hands each to its rule. `docs/certificates.md` lists them.

use std::io::BufRead;

use acdlp_smtlib::{Int, MAX_WIDTH, Op, Sort, TermId, Terms};

use crate::budget::Budget;
use crate::clauses::Lit;
use crate::context::Context;
use crate::lines::{self, Lines, Words, quote};
use crate::polynomial::Polynomial;
use crate::script::Queries;
use crate::terms::{self, ARGUMENT_BYTES, Classes, TERM_BYTES};
use crate::{Checked, Refusal};

/// The first line. Whatever changes the meaning or the numbering of a step needs a new version, beside this one.
pub const HEADER: &str = "acdlp-certificate 1";

const CUT_SHORT: &str = "the certificate is cut short: it has no 'end'";
const NO_GOAL: &str = "the step is outside any 'prove'";

/// Checks every claim, and gives the numbers of their checks.
pub(crate) fn check(
    lines: &mut Lines<impl BufRead>,
    queries: &mut impl Queries,
    limit_mib: u64,
) -> Result<Vec<u64>, Refusal> {
    check_header(lines).and_then(|()| check_claims(lines, queries, limit_mib)).map_err(|cause| lines.refuse(cause))
}

fn check_header(lines: &mut Lines<impl BufRead>) -> Checked<()> {
    let words: Vec<&[u8]> = lines.next()?.ok_or("the certificate is empty")?.take(3).collect();
    match words[..] {
        _ if words.join(&b' ') == HEADER.as_bytes() => Ok(()),
        [b"acdlp-certificate", _] => Err("this checker reads only version 1".to_owned()),
        _ => Err(format!("a certificate starts with '{HEADER}'")),
    }
}

fn check_claims(lines: &mut Lines<impl BufRead>, queries: &mut impl Queries, limit_mib: u64) -> Checked<Vec<u64>> {
    let mut proved = Vec::new();
    loop {
        let mut words = lines.next()?.ok_or(CUT_SHORT)?;
        match words.next() {
            None | Some([b'#', ..]) => {}
            Some(b"check") => {
                let number = words.number()?;
                words.finish()?;
                if number <= proved.last().copied().unwrap_or(0) {
                    return Err("checks are numbered from 1, and claimed in order".to_owned());
                }
                let (terms, formulas) = queries.query(number)?;
                let own = terms.count();
                let spent = Claim::new(terms, &formulas, limit_mib).follow(lines)?;
                // To drop a claim's terms takes as long as the script has terms, so a small claim leaves them.
                if spent > own as u64 * TERM_BYTES {
                    terms.truncate(own);
                }
                proved.push(number);
            }
            Some(b"end") if proved.is_empty() => return Err("the certificate claims nothing".to_owned()),
            Some(b"end") => {
                words.finish()?;
                return if lines.next()?.is_none() { Ok(proved) } else { Err("nothing may follow 'end'".to_owned()) };
            }
            Some(_) => return Err("expected 'check' or 'end'".to_owned()),
        }
    }
}

/// The proof of one formula, from `prove` to `qed`.
struct Goal {
    formula: TermId,
    /// Whether it has used anything that is known only of the query's models.
    uses_query: bool,
}

/// The claim that the formulas of one check have no model.
struct Claim<'a> {
    terms: &'a mut Terms,
    /// Term number `n` is at `n - 1`.
    numbered: Vec<TermId>,
    classes: Classes,
    goal: Option<Goal>,
    /// That of `goal`. Between goals it is empty, and only holds the budget.
    context: Context,
}

impl Claim<'_> {
    fn new<'a>(terms: &'a mut Terms, formulas: &[TermId], limit_mib: u64) -> Claim<'a> {
        let mut classes = Classes::default();
        formulas.iter().for_each(|&formula| classes.merge(formula, TermId::TRUE));
        let numbered = terms::numbered_terms(terms, formulas);
        Claim { terms, numbered, classes, goal: None, context: Context::new(Budget::new(limit_mib)) }
    }

    /// Checks the steps up to `unsat`, and gives the bytes that they have built.
    fn follow(mut self, lines: &mut Lines<impl BufRead>) -> Checked<u64> {
        loop {
            let mut words = lines.next()?.ok_or(CUT_SHORT)?;
            match words.next() {
                None | Some([b'#', ..]) => continue,
                Some(b"unsat") if self.classes.are_equal(TermId::TRUE, TermId::FALSE) => {
                    return words.finish().and(Ok(self.context.budget.spent()));
                }
                Some(b"unsat") => return Err("the steps have not shown that false is true".to_owned()),
                Some(b"missing") => return Err("the solver found no certificate for this answer".to_owned()),
                Some(rule) => self.step(rule, &mut words)?,
            }
            words.finish()?;
        }
    }

    fn step(&mut self, rule: &[u8], words: &mut Words<'_>) -> Checked<()> {
        self.context.budget.spend(1, ARGUMENT_BYTES)?;
        match rule {
            b"term" | b"like" | b"literal" | b"variable" | b"witness" => {
                let term = self.new_term(rule, words)?;
                self.context.budget.spend(1, TERM_BYTES + self.terms.args(term).len() as u64 * ARGUMENT_BYTES)?;
                self.numbered.push(term);
            }
            b"split" | b"define" | b"congruent" | b"function" | b"ring" | b"instance" => self.equate(rule, words)?,
            b"prove" if self.goal.is_some() => return Err("the last 'prove' has no 'qed'".to_owned()),
            b"prove" => self.goal = Some(Goal { formula: self.formula(words)?, uses_query: false }),
            b"qed" => self.conclude()?,
            _ => self.add_clauses(rule, words)?,
        }
        Ok(())
    }

    fn new_term(&mut self, rule: &[u8], words: &mut Words<'_>) -> Checked<TermId> {
        let width = |words: &mut Words<'_>, least: u32| match words.number()? {
            width if (least..=MAX_WIDTH).contains(&width) => Ok(width),
            width => Err(format!("no word has {width} bits")),
        };
        let op = match rule {
            b"literal" => {
                let (width, value) = (width(words, 1)?, lines::integer(words.word()?)?);
                self.context.budget.spend(1, u64::from(width / 8))?;
                return Ok(self.terms.number(width, value));
            }
            b"variable" => {
                let width = width(words, 0)?;
                return Ok(self
                    .terms
                    .declare_const("variable", if width == 0 { Sort::BOOL } else { Sort::bit_vec(width) }));
            }
            b"witness" => {
                let (a, b) = (self.term(words)?, self.term(words)?);
                let (index, axiom) = terms::extensionality(self.terms, a, b)?;
                self.classes.merge(axiom, TermId::TRUE);
                return Ok(index);
            }
            b"like" => self.term(words).map(|model| self.terms.op(model))?,
            _ => operator(words)?,
        };
        if op.is_binder() {
            return Err("a certificate cannot bind variables".to_owned());
        }
        let args = words.list(|word| self.numbered_term(word))?;
        self.terms.try_app(op, &args).map_err(|error| error.to_string())
    }

    /// The rules that merge classes.
    fn equate(&mut self, rule: &[u8], words: &mut Words<'_>) -> Checked<()> {
        let term = self.term(words)?;
        self.context.budget.spend(self.terms.args(term).len(), ARGUMENT_BYTES)?;
        match rule {
            b"split" => self.classes.split(self.terms, term)?,
            b"define" => {
                let definition = terms::definition(self.terms, term, &mut self.context.budget)?;
                self.classes.merge(term, definition.ok_or("the term has no definition")?);
            }
            b"congruent" => self.classes.congruent(self.terms, term, self.term(words)?)?,
            b"function" => {
                let other = self.term(words)?;
                self.context.budget.spend(self.terms.args(term).len(), TERM_BYTES)?;
                self.classes.merge(terms::congruence(self.terms, term, other)?, TermId::TRUE);
            }
            b"ring" if terms::is_ring_identity(self.terms, term, &mut self.context.budget)? => {
                self.classes.add_valid(term)
            }
            b"ring" => return Err("the polynomials do not show the formula".to_owned()),
            _ => {
                let sides = [self.term(words)?, self.term(words)?];
                self.classes.instance(self.terms, term, sides, &mut self.context.budget)?;
            }
        }
        Ok(())
    }

    /// The rules of a context.
    fn add_clauses(&mut self, rule: &[u8], words: &mut Words<'_>) -> Checked<()> {
        match rule {
            b"derive" => {
                let (clause, hints) = (words.list(|word| self.lit(word))?, words.list(lines::number)?);
                let sum = words.list(|word| product(word, |factor| self.lit(factor)))?;
                self.context.derive(&clause, &hints, &sum)?;
            }
            b"given" => self.add_given(words)?,
            b"deny" => self.add_unit(self.goal.as_ref().ok_or(NO_GOAL)?.formula, false)?,
            b"free" => self.context.free(self.terms, self.term(words)?)?,
            b"circuit" => self.context.circuit(self.terms, self.term(words)?)?,
            b"atom" => _ = self.context.atom(&self.polynomial(words)?)?,
            b"value" => _ = self.context.value(self.terms, self.term(words)?, words.either("signed", "unsigned")?)?,
            b"floor" => _ = self.context.floor(&self.polynomial(words)?, &lines::integer(words.word()?)?)?,
            b"choice" => _ = self.context.choice(self.lit(words.word()?)?, self.polynomials(words)?)?,
            b"wrap" => self.context.wrap(self.terms, self.term(words)?, self.polynomials(words)?.each_ref())?,
            b"operator" => {
                let term = self.term(words)?;
                let operands = self.terms.args(term).iter().filter(|&&arg| self.terms.width(arg) > 0);
                let numbers: Vec<Polynomial> = operands.map(|_| self.polynomial(words)).collect::<Checked<_>>()?;
                self.context.operator(self.terms, term, &numbers)?;
            }
            _ => return Err(format!("there is no rule {}", quote(rule))),
        }
        if self.goal.is_none() { Err(NO_GOAL.to_owned()) } else { self.context.pay() }
    }

    /// Adds the unit clause for a formula that is known to have the stated truth value.
    fn add_given(&mut self, words: &mut Words<'_>) -> Checked<()> {
        let (formula, truth) = (self.formula(words)?, words.either("true", "false")?);
        if !self.classes.are_equal(formula, truth.into()) {
            return Err(format!("the formula is not known to be {truth}"));
        }
        self.goal.as_mut().ok_or(NO_GOAL)?.uses_query = true;
        self.add_unit(formula, truth)
    }

    fn add_unit(&mut self, formula: TermId, truth: bool) -> Checked<()> {
        let bit = self.context.bits(formula)?[0];
        self.context.add(&[if truth { bit } else { -bit }]);
        Ok(())
    }

    /// The clauses are true wherever the goal is false. If one of them is empty, that is nowhere.
    fn conclude(&mut self) -> Checked<()> {
        let goal = self.goal.take().ok_or("there is no 'prove' to end")?;
        if !self.context.is_refuted() {
            return Err("the last clause is not the empty one".to_owned());
        }
        self.context = Context::new(std::mem::replace(&mut self.context.budget, Budget::new(0)));
        if goal.uses_query {
            self.classes.merge(goal.formula, TermId::TRUE);
        } else {
            self.classes.add_valid(goal.formula);
        }
        Ok(())
    }

    fn numbered_term(&self, word: &[u8]) -> Checked<TermId> {
        let number: usize = lines::number(word)?;
        self.numbered.get(number.wrapping_sub(1)).copied().ok_or_else(|| format!("there is no term {number}"))
    }

    fn term(&self, words: &mut Words<'_>) -> Checked<TermId> {
        self.numbered_term(words.word()?)
    }

    fn formula(&self, words: &mut Words<'_>) -> Checked<TermId> {
        let term = self.term(words)?;
        if self.terms.sort(term) == Sort::BOOL { Ok(term) } else { Err("the term is not a formula".to_owned()) }
    }

    fn lit(&self, word: &[u8]) -> Checked<Lit> {
        self.context.known_lit(lines::number(word)?)
    }

    /// A polynomial over the integer variables that exist, so that no definition can mention its own variable.
    fn polynomial(&self, words: &mut Words<'_>) -> Checked<Polynomial> {
        let variable = |word: &[u8]| match word.strip_prefix(b"x").map(lines::number) {
            Some(Ok(number)) if (1..=self.context.integer_count()).contains(&number) => Ok(number),
            _ => Err(format!("there is no integer variable {}", quote(word))),
        };
        let summands = words.list(|word| product(word, variable))?;
        if summands.is_empty() {
            return Err("a polynomial is missing".to_owned());
        }
        Ok(summands.into_iter().map(|(coefficient, monomial)| (monomial, coefficient)).collect())
    }

    fn polynomials<const N: usize>(&self, words: &mut Words<'_>) -> Checked<[Polynomial; N]> {
        let polynomials: Vec<Polynomial> = (0..N).map(|_| self.polynomial(words)).collect::<Checked<_>>()?;
        Ok(polynomials.try_into().expect("N were read"))
    }
}

/// A word such as `3*x1*x2`: its coefficient and its factors.
fn product<T>(word: &[u8], factor: impl Fn(&[u8]) -> Checked<T>) -> Checked<(Int, Vec<T>)> {
    let mut parts = word.split(|&byte| byte == b'*');
    Ok((lines::integer(parts.next().unwrap_or_default())?, parts.map(factor).collect::<Checked<_>>()?))
}

/// An operator of QF_AUFBV: its name, and then its indices.
fn operator(words: &mut Words<'_>) -> Checked<Op> {
    Ok(match words.word()? {
        b"extract" => Op::Extract(words.number()?, words.number()?),
        b"zero_extend" => Op::ZeroExtend(words.number()?),
        b"sign_extend" => Op::SignExtend(words.number()?),
        b"repeat" => Op::Repeat(words.number()?),
        b"rotate_left" => Op::RotateLeft(words.number()?),
        b"rotate_right" => Op::RotateRight(words.number()?),
        name => {
            let plain = Op::PLAIN.iter().find(|op| op.name().as_bytes() == name);
            *plain.ok_or_else(|| format!("there is no operator {}", quote(name)))?
        }
    })
}
