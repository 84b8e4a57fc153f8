//! Float intervals: a check in an engine whose rows are the ranks of floats.
//!
//! Connectives become clauses, comparisons become half-spaces, and operations become transformers. The engine then
//! deduces, decides and learns as in any other domain. With `0 <= x <= 1`, the claim `x * x + 1 > 2` fails by deduction
//! alone, whatever the precision.
//!
//! Arrays, functions and most operations on [`words`] are *opaque*: what comes of them may be anything. So a refutation
//! stands, while a model is only a candidate.

mod affine;
mod floats;
mod gates;
mod linear;
mod words;

use acdlp_smtlib::{Float, FloatOp, Op, RoundingMode, Sort, TermId, Terms, Value};
use hashbrown::{HashMap, HashSet};

use self::floats::{Floats, Mode, Ranked, fixed_mode};
use self::gates::Gates;
use super::definitions::{self, Equations, conjuncts};
use super::problem::literal_value;
use super::{Limited, Problem};
use crate::deduced::FloatBounds;
use crate::domain::float::{Kind, Span, float_at};
use crate::engine::{Engine, Status};
use crate::limits::Limits;
use crate::options::{Domain, Options};
use crate::statistics::Statistics;
use crate::trail::Lit;

/// How a turn ended.
pub(crate) enum Progress {
    /// With the positions of assumptions that suffice for the conflict.
    Refuted(Vec<usize>),
    /// The first of [`Intervals::guesses`] satisfies all that is not opaque.
    Candidate,
    Paused,
}

#[derive(Clone)]
enum Image {
    Formula(Lit),
    Float(Ranked),
    /// Its signed value. Either zero stands for 0.
    Word(Ranked),
    Mode(Mode),
}

pub(crate) struct Intervals {
    floats: Floats,
    images: HashMap<TermId, Image>,
    /// The terms that nothing here computes, in the order of their encoding.
    inputs: Vec<TermId>,
    /// The constants that an `fp.eq` defines.
    derived: HashSet<TermId>,
    assumed: Vec<Lit>,
    domain: Domain,
    /// The comparisons of words that are not opaque are among these.
    linked: HashSet<TermId>,
    turns: u32,
}

impl Intervals {
    /// No format in `problem` may be too wide for ranks.
    pub(crate) fn new(terms: &Terms, problem: &Problem, options: &Options, limits: &Limits) -> Limited<Intervals> {
        let domain = if options.domain == Domain::Auto { Domain::Polyhedra } else { options.domain };
        let engine = Engine::new(&Options { domain, recorded_conflicts: 0, ..options.clone() });
        let derived = definitions::find(terms, &problem.formulas(), Equations::Numeric, |_| true);
        let mut intervals = Intervals {
            floats: Floats::new(Gates::new(engine)),
            images: HashMap::new(),
            inputs: Vec::new(),
            derived: derived.into_iter().map(|(constant, _)| constant).collect(),
            assumed: Vec::new(),
            domain,
            linked: words::linked_terms(terms, &problem.formulas()),
            turns: 0,
        };
        for (formula, wanted) in conjuncts(terms, &problem.assertions) {
            intervals.encode(terms, formula, limits)?;
            let lit = intervals.formula(formula) ^ !wanted;
            intervals.engine().add_clause(&[lit]);
        }
        for &assumption in &problem.assumptions {
            intervals.encode(terms, assumption, limits)?;
            intervals.assumed.push(intervals.formula(assumption));
        }
        intervals.floats.gates.engine.assume(intervals.assumed.clone());
        Ok(intervals)
    }

    /// Searches for about `ticks`. Most checks end in the first turn, so the linear forms wait for the second.
    pub(crate) fn advance(&mut self, terms: &Terms, ticks: u64, limits: &Limits) -> Limited<Progress> {
        self.turns += 1;
        if self.turns == 2 && self.domain == Domain::Polyhedra {
            self.relate(terms, limits)?;
        }
        Ok(match self.engine().search(ticks, limits)? {
            Status::Paused => Progress::Paused,
            Status::Sat => Progress::Candidate,
            Status::Unsat(core) => {
                let position = |lit: &Lit| self.assumed.iter().position(|other| other == lit).expect("it was assumed");
                Progress::Refuted(core.iter().map(position).collect())
            }
        })
    }

    pub(crate) fn statistics(&self) -> Statistics {
        self.floats.gates.engine.statistics()
    }

    /// Values of inputs that are worth trying after a turn. A linear guess is dear, so those get rarer.
    pub(crate) fn guesses(&self, terms: &Terms, limits: &Limits) -> Limited<Vec<Vec<(TermId, Value)>>> {
        let mut guesses = vec![self.middle(terms)];
        if self.turns > 1 && self.turns.is_power_of_two() && self.domain == Domain::Polyhedra {
            guesses.extend(self.linear_guess(terms, self.turns.ilog2(), limits)?);
        }
        Ok(guesses)
    }

    /// A value for each input, from the middle of the abstract value that the search has come to.
    fn middle(&self, terms: &Terms) -> Vec<(TermId, Value)> {
        let engine = &self.floats.gates.engine;
        let value = |input: &TermId| match &self.images[input] {
            &Image::Formula(lit) => engine.phase(lit).into(),
            Image::Float(x) => {
                let [low, high] = self.span(x);
                float_at(x.format, (!engine.phase(x.is_nan)).then_some(low.midpoint(high))).into()
            }
            Image::Word(x) => {
                let least = float_at(x.format, Some(self.span(x)[0]));
                FloatOp::ToSbv(terms.width(*input)).apply(&[&RoundingMode::TowardPositive.into(), &least.into()])
            }
            Image::Mode(cases) => {
                RoundingMode::ALL[cases.iter().position(|&lit| engine.phase(lit)).unwrap_or(0)].into()
            }
        };
        self.inputs.iter().map(|input| (*input, value(input))).collect()
    }

    /// The ranks that deduction alone allows each float input. It returns to the root.
    pub(crate) fn root_spans(&mut self) -> Vec<(TermId, Span)> {
        self.engine().deduce_at_root();
        let span = |input: &TermId| {
            if let Image::Float(x) = &self.images[input] { Some((*input, self.span(x))) } else { None }
        };
        self.inputs.iter().filter_map(span).collect()
    }

    /// What deduction alone knows of `subjects`: the truth of each formula, and the bounds of each float. There is nothing
    /// if it finds a conflict.
    pub(crate) fn deduce(
        &mut self,
        terms: &Terms,
        subjects: &[TermId],
        limits: &Limits,
    ) -> Limited<Option<Vec<Knowledge>>> {
        subjects.iter().try_for_each(|&subject| self.encode(terms, subject, limits))?;
        if !self.engine().deduce_at_root() {
            return Ok(None);
        }
        let engine = &self.floats.gates.engine;
        let knowledge = |subject: &TermId| match &self.images[subject] {
            &Image::Formula(lit) => Knowledge::Truth(engine.root_value(lit)),
            Image::Float(x) => {
                let is_nan = engine.root_value(x.is_nan);
                let range = (is_nan != Some(true)).then(|| self.span(x).map(|rank| float_at(x.format, Some(rank))));
                Knowledge::Float(FloatBounds { range, may_be_nan: is_nan != Some(false) })
            }
            Image::Mode(_) | Image::Word(_) => unreachable!("a subject is a formula or a float"),
        };
        Ok(Some(subjects.iter().map(knowledge).collect()))
    }

    fn engine(&mut self) -> &mut Engine {
        &mut self.floats.gates.engine
    }

    fn span(&self, x: &Ranked) -> Span {
        let (low, high) = self.floats.gates.engine.words().range(&x.rank);
        [low, high].map(|rank| rank.to().expect("a rank fits"))
    }

    fn encode(&mut self, terms: &Terms, root: TermId, limits: &Limits) -> Limited<()> {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            if self.images.contains_key(&term) {
                stack.pop();
                continue;
            }
            let (waiting, is_opaque) = (stack.len(), self.is_opaque(terms, term));
            stack.extend(terms.args(term).iter().rev().filter(|&arg| !is_opaque && !self.images.contains_key(arg)));
            if stack.len() == waiting {
                limits.check_step(self.images.len() as u64, terms, term)?;
                let image = match literal_value(terms, term) {
                    Some(Value::Bool(truth)) => Image::Formula(Lit::FALSE ^ truth),
                    Some(Value::Float(value)) => Image::Float(Ranked::literal(&value)),
                    Some(Value::RoundingMode(mode)) => Image::Mode(fixed_mode(mode)),
                    Some(Value::BitVec(word)) => Image::Word(words::literal(&word)),
                    _ if is_opaque => self.input(terms, term),
                    _ => match terms.op(term) {
                        Op::Ite | Op::Eq | Op::Distinct => self.application(terms, term, limits)?,
                        _ if words::is_followed(terms, term) => self.on_words(terms, term),
                        _ => self.application(terms, term, limits)?,
                    },
                };
                self.images.insert(term, image);
            }
        }
        Ok(())
    }

    fn is_opaque(&self, terms: &Terms, term: TermId) -> bool {
        if words::is_followed(terms, term) {
            return terms.sort(term) == Sort::BOOL && !self.linked.contains(&term);
        }
        let has_image = |&part: &TermId| terms.sort(part) == Sort::BOOL || terms.sort(part).is_floating();
        matches!(terms.op(term), Op::Var(_) | Op::Apply(_) | Op::Float(FloatOp::Rem))
            || !terms.args(term).iter().chain([&term]).all(has_image)
    }

    fn input(&mut self, terms: &Terms, term: TermId) -> Image {
        self.inputs.push(term);
        if terms.width(term) > 0 {
            return Image::Word(self.opaque_word(terms, term));
        }
        let Some(format) = terms.sort(term).format() else {
            let gates = &mut self.floats.gates;
            if terms.sort(term) == Sort::BOOL {
                return Image::Formula(gates.free());
            }
            // Each mode is taken if its own choice holds and no earlier one does.
            let mut is_left = Lit::TRUE;
            return Image::Mode(RoundingMode::ALL.map(|mode| {
                let choice = if mode == RoundingMode::TowardZero { Lit::TRUE } else { !gates.free() };
                let is_taken = gates.and(&[is_left, choice]);
                is_left = gates.and(&[is_left, !choice]);
                is_taken
            }));
        };
        Image::Float(self.floats.input(format, self.derived.contains(&term)))
    }

    fn formula(&self, term: TermId) -> Lit {
        let Image::Formula(lit) = self.images[&term] else { unreachable!("the term is a formula") };
        lit
    }

    /// The image of an application whose arguments have theirs.
    fn application(&mut self, terms: &Terms, term: TermId, limits: &Limits) -> Limited<Image> {
        let (op, args) = (terms.op(term), terms.args(term));
        let images: Vec<Image> = args.iter().map(|arg| self.images[arg].clone()).collect();
        let lits = |images: &[Image]| -> Vec<Lit> {
            images.iter().filter_map(|image| if let Image::Formula(lit) = image { Some(*lit) } else { None }).collect()
        };
        let (mut inputs, floats) = (lits(&images), &mut self.floats);
        Ok(Image::Formula(match (op, &images[..]) {
            (Op::Float(op), _) => return Ok(operation(floats, op, args, &images)),
            (Op::Ite, [_, Image::Float(a), Image::Float(b)]) => {
                return Ok(Image::Float(floats.choose(inputs[0], a, b)));
            }
            (Op::Ite, [_, Image::Word(a), Image::Word(b)]) => return Ok(Image::Word(floats.choose(inputs[0], a, b))),
            (Op::Ite, [_, Image::Mode(a), Image::Mode(b)]) => {
                return Ok(Image::Mode(std::array::from_fn(|case| floats.gates.ite(inputs[0], a[case], b[case]))));
            }
            (Op::Ite, _) => floats.gates.ite(inputs[0], inputs[1], inputs[2]),
            (Op::Not, _) => !inputs[0],
            (Op::And, _) => floats.gates.and(&inputs),
            (Op::Or, _) => floats.gates.or(&inputs),
            (Op::Xor, _) => inputs.into_iter().reduce(|a, b| floats.gates.xor(a, b)).expect("it has arguments"),
            (Op::Implies, _) => {
                inputs[args.len() - 1] = !inputs[args.len() - 1];
                !floats.gates.and(&inputs)
            }
            (Op::Eq, _) => {
                let links: Vec<Lit> = images.windows(2).map(|pair| equal(floats, &pair[0], &pair[1])).collect();
                floats.gates.and(&links)
            }
            (Op::Distinct, _) => {
                let mut clashes = Vec::new();
                for (position, b) in images.iter().enumerate() {
                    limits.check()?;
                    clashes.extend(images[..position].iter().map(|a| equal(floats, a, b)));
                }
                !floats.gates.or(&clashes)
            }
            _ => unreachable!("{op} is opaque"),
        }))
    }
}

/// What deduction knows of one term.
pub(crate) enum Knowledge {
    Truth(Option<bool>),
    Float(FloatBounds),
}

impl Knowledge {
    /// What holds of every formula, or of every float of `sort`.
    pub(crate) fn nothing(sort: Sort) -> Knowledge {
        let Some(format) = sort.format() else { return Knowledge::Truth(None) };
        let range = [true, false].map(|is_negative| Float::infinity(format, is_negative));
        Knowledge::Float(FloatBounds { range: Some(range), may_be_nan: true })
    }
}

fn equal(floats: &mut Floats, a: &Image, b: &Image) -> Lit {
    match (a, b) {
        (&Image::Formula(a), &Image::Formula(b)) => !floats.gates.xor(a, b),
        (Image::Float(a), Image::Float(b)) => floats.identical(a, b),
        (Image::Word(a), Image::Word(b)) => floats.compare(FloatOp::Eq, a, b),
        (Image::Mode(a), Image::Mode(b)) => {
            let cases: Vec<Lit> = a.iter().zip(b).map(|(&a, &b)| floats.gates.and(&[a, b])).collect();
            floats.gates.or(&cases)
        }
        _ => unreachable!("the sides have one sort"),
    }
}

/// The image of `(op args...)`, from the `images` of the arguments.
fn operation(floats: &mut Floats, op: FloatOp, args: &[TermId], images: &[Image]) -> Image {
    use FloatOp::*;
    let x: Vec<&Ranked> =
        images.iter().filter_map(|image| if let Image::Float(x) = image { Some(x) } else { None }).collect();
    let mut round = |kind: Kind, operands: &[&Ranked]| {
        let Image::Mode(mode) = images[0] else { unreachable!("{op} has a mode") };
        floats.round(kind, mode, operands)
    };
    Image::Float(match op {
        Add => round(Kind::Add, &x),
        Sub => round(Kind::Add, &[x[0], &x[1].negated()]),
        Mul if args[1] == args[2] => round(Kind::Square, &x[..1]),
        Mul => round(Kind::Mul, &x),
        Div => round(Kind::Div, &x),
        Fma => round(Kind::Fma, &x),
        Sqrt => round(Kind::Sqrt, &x),
        RoundToIntegral => round(Kind::RoundToIntegral, &x),
        Convert(format) if format == x[0].format => x[0].clone(),
        Convert(format) => round(Kind::Convert(format), &x),
        Neg => x[0].negated(),
        Abs => floats.abs(x[0]),
        Min | Max => {
            let is_better = floats.compare(if op == Min { Lt } else { Gt }, x[1], x[0]);
            let takes_second = floats.gates.or(&[x[0].is_nan, is_better]);
            floats.choose(takes_second, x[1], x[0])
        }
        Lt | Leq | Gt | Geq | Eq => {
            let links: Vec<Lit> = x.windows(2).map(|pair| floats.compare(op, pair[0], pair[1])).collect();
            return Image::Formula(floats.gates.and(&links));
        }
        _ => return Image::Formula(floats.classify(op, x[0])),
    })
}
