//! Makes a case from a seed.

mod algebra;
mod circuits;
mod memories;
mod options;
mod pool;
mod session;
mod terms;

use std::time::Duration;

use acdlp_smt::smtlib::{ArrayValue, BitVec, Evaluator, FunId, Int, Op, Sort, SortKind, TermId, Terms, Value};
use acdlp_smt::{Decision, Learning};
use fastrand::Rng;
pub use options::Setup;

use crate::case::{Assignment, Case, Step, symbol};
use crate::search::assignments;

/// A small case has at most this many assignments, all of which are tried.
pub const SMALL_SPACE: u64 = 1 << 10;

const WIDTHS: [u32; 16] = [2, 3, 4, 5, 7, 8, 8, 16, 31, 32, 33, 63, 64, 65, 128, 256];

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    /// Words of up to 5 bits, and few enough for brute force.
    Small,
    /// Any number of words, of up to 256 bits.
    Wide,
    /// Such words, in hundreds of commands that build on one another.
    Long,
    /// Many scopes, each a puzzle over the same few words.
    Session,
}

/// The kinds of term that a case is mostly made of.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Anything,
    /// Sums, comparisons and `ite`, near wrap-around.
    Linear,
    Polynomial,
    Slices,
    Guards,
    Theories,
    /// The same few operands under several widths and signs, with bounds on them.
    Casts,
}

struct Generator {
    rng: Rng,
    size: Size,
    style: Style,
    width: u32,
    case: Case,
    /// Evaluates at the planted assignment.
    evaluator: Evaluator,
    pool: Vec<TermId>,
    functions: Vec<FunId>,
    sorts: Vec<Sort>,
}

pub fn generate(seed: u64, size: Size, setup: Setup) -> Case {
    use Style::*;
    let mut rng = Rng::with_seed(seed);
    let styles = [Anything, Anything, Linear, Linear, Polynomial, Slices, Guards, Theories, Theories, Casts, Casts];
    let style = pick(&mut rng, &styles);
    let width = match size {
        Size::Small => rng.u32(1..=if style == Theories { 2 } else { 5 }),
        Size::Session => pick(&mut rng, &[4, 5, 6, 8, 8, 12, 16, 32]),
        _ if rng.u8(..8) == 0 => rng.u32(1..=256),
        _ => pick(&mut rng, &WIDTHS),
    };
    let (options, shrunk) = options::draw(&mut rng, size, setup);
    let case = Case {
        terms: Terms::new(),
        declared_sort: None,
        symbols: Vec::new(),
        steps: Vec::new(),
        options,
        shrunk,
        interrupts_checks: rng.u8(..4) == 0,
        must_finish: false,
        planted: Assignment::default(),
    };
    let (evaluator, pool, functions, sorts) = Default::default();
    let mut generator = Generator { rng, size, style, width, case, evaluator, pool, functions, sorts };
    generator.declare();
    if size == Size::Session {
        generator.session();
    } else {
        generator.commands();
    }
    let mut case = generator.case;
    // Without learning, or with blind splits of derived words, even a small case can take exponential time in its terms.
    // Elements of a declared sort are wide words to the engine.
    let is_guided = case.options.learning == Learning::Uip && case.options.decision != Decision::LongestRange;
    case.must_finish = size == Size::Small && is_guided && case.declared_sort.is_none();
    case.options.timeout = Some(Duration::from_millis(if case.must_finish { 20_000 } else { 30 }));
    case
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// A value of `sort`, most often at a boundary.
pub fn random_value(rng: &mut Rng, terms: &Terms, sort: Sort) -> Value {
    match terms.sort_kind(sort) {
        SortKind::BitVec(width) => {
            let near = Int::from(rng.i32(-2..=2));
            let number = match rng.u8(..6) {
                0 | 1 => near,
                2 => Int::pow2(width - 1) + near,
                3 => Int::pow2(rng.u32(..width)) + pick(rng, &[0, -1]),
                4 => Int::from(rng.i32(-20..100)),
                _ => Int::from_bits((0..width).map(|_| rng.bool())),
            };
            BitVec::new(width, number).into()
        }
        SortKind::Array(index, element) => {
            let mut array = ArrayValue::constant(index, random_value(rng, terms, element));
            for _ in 0..rng.u8(..3) {
                array.store(terms, random_value(rng, terms, index), random_value(rng, terms, element));
            }
            array.into()
        }
        SortKind::Declared(_) => Value::Abstract(rng.u32(..2)),
        _ => rng.bool().into(),
    }
}

impl Generator {
    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn word(&self) -> Sort {
        Sort::bit_vec(self.width)
    }

    /// The widest word that a cast may make.
    fn max_width(&self) -> u32 {
        if self.size == Size::Small { 8 } else { 256 }
    }

    fn declare(&mut self) {
        self.sorts = vec![self.word(), self.word(), Sort::BOOL];
        self.variable(self.word());
        if self.style == Style::Theories {
            self.declare_theories();
        }
        for _ in 0..self.rng.u8(1..7) {
            let sort = if self.one_in(6) { Sort::bit_vec(self.rng.u32(1..=self.width)) } else { self.some_sort() };
            self.variable(sort);
        }
    }

    fn declare_theories(&mut self) {
        if self.one_in(4) {
            let sort = self.case.terms.declare_sort("S");
            self.case.declared_sort = Some(sort);
            self.sorts.push(sort);
            (0..2).for_each(|_| _ = self.variable(sort));
        }
        for _ in 0..self.rng.u8(1..4) {
            let (from, to) = (self.some_sort(), self.some_sort());
            // A constant array indexed by a declared sort could bound its size, which the evaluator takes as infinite.
            if self.one_in(3) || self.mentions_declared_sort(from) {
                let domain = [from, self.some_sort()];
                let name = format!("f{}", self.case.symbols.len());
                let function = self.case.terms.declare_fun(&name, &domain[..1 + self.rng.usize(..3) / 2], to);
                if self.admit(function) {
                    self.functions.push(function);
                }
            } else {
                let sort = self.case.terms.array_sort(from, to);
                self.sorts.extend([sort, sort]);
                (0..2).for_each(|_| _ = self.variable(sort));
            }
        }
    }

    fn mentions_declared_sort(&self, sort: Sort) -> bool {
        let element = self.case.terms.array_parts(sort).map(|(_, element)| element);
        Some(sort) == self.case.declared_sort || element.is_some_and(|element| self.mentions_declared_sort(element))
    }

    fn some_sort(&mut self) -> Sort {
        pick(&mut self.rng, &self.sorts)
    }

    /// Adds a symbol, unless it would make a small case too large.
    fn admit(&mut self, function: FunId) -> bool {
        self.case.symbols.push(function);
        let fits = self.size != Size::Small || assignments(&self.case, &self.case.symbols) <= SMALL_SPACE;
        self.case.symbols.truncate(self.case.symbols.len() - usize::from(!fits));
        fits
    }

    fn variable(&mut self, sort: Sort) -> Option<TermId> {
        let value = random_value(&mut self.rng, &self.case.terms, sort);
        self.variable_at(sort, value)
    }

    fn variable_at(&mut self, sort: Sort, value: Value) -> Option<TermId> {
        let variable = self.case.terms.declare_const(&format!("x{}", self.case.symbols.len()), sort);
        let function = symbol(&self.case.terms, variable)?;
        self.admit(function).then(|| {
            self.case.planted.0.insert((function, Vec::new()), value);
            self.pool.push(variable);
            variable
        })
    }

    fn planted_value(&mut self, term: TermId) -> Value {
        self.evaluator.evaluate(&self.case.terms, term, &mut self.case.planted).clone()
    }

    fn commands(&mut self) {
        let (mut depth, incremental) = (0, self.one_in(3));
        // Formulas that are not bent to hold at the planted assignment soon contradict one another.
        let wild = if self.size == Size::Long { 250 } else { pick(&mut self.rng, &[2, 4, 250]) };
        for word in self.pool.clone() {
            if self.case.terms.width(word) > 0 && self.one_in(if self.style == Style::Casts { 1 } else { 6 }) {
                let guard = self.guard(word);
                self.case.steps.push(Step::Assert(guard));
            }
        }
        for _ in 0..self.rng.u8(1..if incremental { 16 } else { 8 }) {
            for _ in 0..if self.size == Size::Long { self.rng.u8(..60) } else { 0 } {
                let definition = self.definition();
                self.case.steps.extend(definition.map(Step::Assert));
            }
            if self.style == Style::Theories && self.one_in(6) {
                self.table();
            }
            if self.one_in(40) {
                self.tangle();
            }
            let step = match self.rng.u8(..if incremental { 12 } else { 6 }) {
                0 | 1 => Step::Assert(self.definition().unwrap_or_else(|| self.formula(wild))),
                2..=5 => Step::Assert(self.formula(wild)),
                6 | 7 => Step::Push,
                8 if depth > 0 => Step::Pop,
                8..=10 => Step::Check(Vec::new()),
                _ => Step::Check((0..self.rng.u8(1..4)).map(|_| self.formula(3)).collect()),
            };
            depth += i32::from(step == Step::Push) - i32::from(step == Step::Pop);
            if step == Step::Pop {
                self.case.steps.push(Step::Check(Vec::new()));
            }
            self.case.steps.push(step);
        }
        if self.style == Style::Polynomial && self.size != Size::Long && !self.one_in(4) {
            let denial = self.denied_equation();
            let other_case = if self.one_in(3) { self.formula(wild) } else { TermId::FALSE };
            let goal = self.case.terms.app(Op::Or, &[denial, other_case]);
            self.case.steps.push(Step::Assert(goal));
        }
        self.case.steps.push(Step::Check(Vec::new()));
    }

    /// An equation for a new variable, as programs in SSA form have.
    fn definition(&mut self) -> Option<TermId> {
        let sort = self.some_sort();
        let body = self.term(sort, 2);
        let value = self.planted_value(body);
        let sides = [self.variable_at(sort, value)?, body];
        Some(self.case.terms.app(Op::Eq, &if self.rng.bool() { sides } else { [sides[1], sides[0]] }))
    }

    /// Equations that define each of a few words by the others.
    fn tangle(&mut self) {
        let words: Vec<TermId> = (0..4).filter_map(|_| self.variable(self.word())).collect();
        for &word in &words {
            let op = pick(&mut self.rng, &[Op::BvAdd, Op::BvAnd, Op::BvOr]);
            let operands = [(); 2].map(|()| pick(&mut self.rng, &words));
            let body = self.case.terms.app(op, &operands);
            let gap = self.case.terms.app(Op::BvSub, &[word, body]);
            let offset = self.planted_literal(gap);
            let sum = self.case.terms.app(Op::BvAdd, &[body, offset]);
            self.case.steps.push(Step::Assert(self.case.terms.app(Op::Eq, &[word, sum])));
        }
    }

    /// A disjunction whose cases share a conjunct, or all but one of them do.
    fn cases(&mut self, wild: u8) -> TermId {
        let shared = self.formula(wild);
        let cases = [(); 3].map(|()| {
            let parts = [if self.one_in(8) { TermId::TRUE } else { shared }, self.term(Sort::BOOL, 1)];
            self.case.terms.app(Op::And, &parts)
        });
        self.case.terms.app(Op::Or, &cases)
    }

    fn formula(&mut self, wild: u8) -> TermId {
        let depth = self.rng.u32(1..5);
        let formula = if self.one_in(16) { self.cases(wild) } else { self.term(Sort::BOOL, depth) };
        let keep = self.one_in(wild) || self.planted_value(formula) == Value::Bool(true);
        if keep { formula } else { self.case.terms.app(Op::Not, &[formula]) }
    }
}
