//! Makes a case from a seed.

use std::time::Duration;

use acdlp_smt::smtlib::{ArrayValue, BitVec, Evaluator, FunId, Int, Op, Sort, SortKind, TermId, Terms, Value};
use acdlp_smt::{Decision, Domain, Learning, Options, Propagation};
use fastrand::Rng;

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

pub fn generate(seed: u64, size: Size) -> Case {
    use Style::*;
    let mut rng = Rng::with_seed(seed);
    let style =
        pick(&mut rng, &[Anything, Anything, Linear, Linear, Linear, Polynomial, Slices, Guards, Theories, Theories]);
    let width = match size {
        Size::Small => rng.u32(1..=if style == Theories { 2 } else { 5 }),
        Size::Wide if rng.u8(..8) == 0 => rng.u32(1..=256),
        Size::Wide => pick(&mut rng, &WIDTHS),
    };
    let options = options(&mut rng, size);
    let (symbols, steps, planted) = (Vec::new(), Vec::new(), Assignment::default());
    let case = Case { terms: Terms::new(), declared_sort: None, symbols, steps, options, planted };
    let (evaluator, pool, functions, sorts) = Default::default();
    let mut generator = Generator { rng, size, style, width, case, evaluator, pool, functions, sorts };
    generator.declare();
    generator.commands();
    let milliseconds = if must_finish(size, &generator.case) { 20_000 } else { 30 };
    generator.case.options.timeout = Some(Duration::from_millis(milliseconds));
    generator.case
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn options(rng: &mut Rng, size: Size) -> Options {
    use Domain::*;
    let mut options = Options::default();
    options.domain = pick(rng, &[Auto, Auto, Bits, Intervals, Equalities, Zones, Octagons, Polyhedra]);
    // The weaker strategies would mostly time out on wide words.
    if rng.u8(..if size == Size::Small { 2 } else { 8 }) == 0 {
        options.propagation = pick(rng, &[Propagation::Forward, Propagation::Backward, Propagation::MultiWay]);
        options.decision =
            pick(rng, &[Decision::Ordered, Decision::LongestRange, Decision::Random, Decision::Activity]);
        options.learning = pick(rng, &[Learning::Uip, Learning::Uip, Learning::Dpll]);
    }
    options.simplify = rng.bool();
    options.check_reasons = true;
    options.seed = rng.u64(..100);
    options
}

/// Whether a timeout is a fault. Without learning, even a small case can take exponential time in its gates, and
/// elements of a declared sort are wide words to the engine.
pub fn must_finish(size: Size, case: &Case) -> bool {
    size == Size::Small && case.options.learning == Learning::Uip && case.declared_sort.is_none()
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
            if self.one_in(3) || self.mentions_declared_sort(from) || self.is_nested(from) {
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

    /// Whether this is an array of arrays, or over them. As an index, it makes even tiny cases pigeonhole problems.
    fn is_nested(&self, sort: Sort) -> bool {
        self.case.terms.array_parts(sort).is_some_and(|(index, element)| !index.is_scalar() || !element.is_scalar())
    }

    fn some_sort(&mut self) -> Sort {
        pick(&mut self.rng, &self.sorts)
    }

    /// Adds a symbol, unless it would make a small case too large.
    fn admit(&mut self, function: FunId) -> bool {
        self.case.symbols.push(function);
        let fits = self.size == Size::Wide || assignments(&self.case, &self.case.symbols) <= SMALL_SPACE;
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
        let wild = pick(&mut self.rng, &[2, 4, 250]);
        for _ in 0..self.rng.u8(1..if incremental { 16 } else { 8 }) {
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

    fn formula(&mut self, wild: u8) -> TermId {
        let depth = self.rng.u32(1..5);
        let formula = self.term(Sort::BOOL, depth);
        let keep = self.one_in(wild) || self.planted_value(formula) == Value::Bool(true);
        if keep { formula } else { self.case.terms.app(Op::Not, &[formula]) }
    }

    fn term(&mut self, sort: Sort, depth: u32) -> TermId {
        if (depth == 0 || self.one_in(4))
            && let Some(term) = self.leaf(sort)
        {
            return term;
        }
        let depth = depth.saturating_sub(1);
        let term = self.theory_term(sort, depth).unwrap_or_else(|| match self.case.terms.sort_kind(sort) {
            _ if self.one_in(if self.style == Style::Guards { 2 } else { 6 }) && depth > 0 => {
                self.build(Op::Ite, &[Sort::BOOL, sort, sort], depth)
            }
            SortKind::Bool => self.boolean(depth),
            SortKind::BitVec(width) => self.bit_vector(width, depth),
            SortKind::Array(index, element) if !self.one_in(4) && self.leaf(sort).is_some() => {
                self.build(Op::Store, &[sort, index, element], depth)
            }
            SortKind::Array(_, element) => self.build(Op::ConstArray(sort), &[element], depth),
            _ => self.leaf(sort).expect("a declared sort has a variable"),
        });
        self.pool.push(term);
        term
    }

    /// An earlier term, most often a recent one, or a literal.
    fn leaf(&mut self, sort: Sort) -> Option<TermId> {
        let fitting: Vec<TermId> = self.pool.iter().copied().filter(|&t| self.case.terms.sort(t) == sort).collect();
        if sort.is_scalar() && (fitting.is_empty() || self.one_in(if sort == Sort::BOOL { 30 } else { 4 })) {
            let value = random_value(&mut self.rng, &self.case.terms, sort);
            return self.case.terms.literal(value);
        }
        if self.one_in(12)
            && let Some(fresh) = self.variable(sort)
        {
            return Some(fresh);
        }
        let skipped = if self.rng.bool() { fitting.len().saturating_sub(3) } else { 0 };
        self.rng.choice(&fitting[skipped..]).copied()
    }

    fn build(&mut self, op: Op, sorts: &[Sort], depth: u32) -> TermId {
        let args: Vec<TermId> = sorts.iter().map(|&sort| self.term(sort, depth)).collect();
        self.case.terms.app(op, &args)
    }

    /// `op` on as many operands of one sort as it takes: most often two.
    fn uniform(&mut self, op: Op, sort: Sort, depth: u32) -> TermId {
        let count = if self.one_in(6) { self.rng.usize(1..5) } else { 2 };
        let args: Vec<TermId> = (0..count.max(2)).map(|_| self.term(sort, depth)).collect();
        let fitting = [count, 2, 1].into_iter().find_map(|count| self.case.terms.try_app(op, &args[..count]).ok());
        fitting.expect("the operator takes one or two operands")
    }

    fn theory_term(&mut self, sort: Sort, depth: u32) -> Option<TermId> {
        if self.style != Style::Theories || self.one_in(3) || (depth == 0 && self.one_in(2)) {
            return None;
        }
        let terms = &self.case.terms;
        if let Some(&function) = self.rng.choice(&self.functions).filter(|&&f| terms.function(f).range == sort) {
            let domain = terms.function(function).domain.clone();
            let application = self.build(Op::Apply(function), &domain, depth);
            let args = self.case.terms.args(application).to_vec().iter().map(|&arg| self.planted_value(arg)).collect();
            let result = random_value(&mut self.rng, &self.case.terms, sort);
            self.case.planted.0.entry((function, args)).or_insert(result);
            return Some(application);
        }
        let array = self.some_sort();
        let (index, _) = self.case.terms.array_parts(array).filter(|&(_, element)| element == sort)?;
        self.leaf(array)?;
        Some(self.build(Op::Select, &[array, index], depth))
    }

    fn boolean(&mut self, depth: u32) -> TermId {
        use Op::*;
        if depth > 0 && self.one_in(if self.style == Style::Guards { 2 } else { 4 }) {
            let op = pick(&mut self.rng, &[Not, Not, And, And, And, Or, Or, Or, Xor, Implies, Eq]);
            return self.uniform(op, Sort::BOOL, depth);
        }
        if self.one_in(if self.style == Style::Theories { 2 } else { 5 }) {
            let (op, sort) = (pick(&mut self.rng, &[Eq, Eq, Distinct]), self.some_sort());
            return self.uniform(op, sort, depth);
        }
        let op = if self.one_in(if self.style == Style::Anything { 4 } else { 20 }) {
            pick(&mut self.rng, &[BvNego, BvUaddo, BvSaddo, BvUsubo, BvSsubo, BvUmulo, BvSmulo, BvSdivo])
        } else {
            pick(&mut self.rng, &[Eq, Eq, Eq, BvUlt, BvUle, BvUgt, BvUge, BvSlt, BvSle, BvSgt, BvSge])
        };
        let width = if self.one_in(6) { self.rng.u32(1..=self.width + 3).min(256) } else { self.width };
        if op == BvNego || !self.one_in(3) {
            return self.uniform(op, Sort::bit_vec(width), depth);
        }
        // A bound that the planted value only just meets, or only just misses.
        let word = self.term(Sort::bit_vec(width), depth + 1);
        let near =
            self.planted_value(word).as_bit_vec().expect("a word").unsigned() + pick(&mut self.rng, &[-1, 0, 0, 1]);
        let bound = self.case.terms.number(width, near);
        self.case.terms.app(op, &[word, bound])
    }

    fn bit_vector(&mut self, width: u32, depth: u32) -> TermId {
        use Op::*;
        let sort = Sort::bit_vec(width);
        if width != self.width || self.one_in(if self.style == Style::Slices { 2 } else { 9 }) {
            return self.resized(width, depth);
        }
        let linear = [BvAdd, BvAdd, BvAdd, BvSub, BvSub, BvNeg, BvNot];
        let bitwise = [BvAnd, BvAnd, BvOr, BvOr, BvXor, BvXor, BvNot, BvNand, BvNor, BvXnor];
        let scaling = [BvMul, BvMul, BvUdiv, BvUrem, BvSdiv, BvSrem, BvSmod, BvShl, BvLshr, BvAshr];
        let ops: &[Op] = match (self.style, self.rng.u8(..6)) {
            (Style::Polynomial, 0..=2) => &[BvMul],
            (Style::Anything | Style::Slices, 0..=2) => &bitwise,
            (Style::Anything, 3) | (_, 5) => &scaling,
            _ => &linear,
        };
        let op = pick(&mut self.rng, ops);
        // Products and quotients of two wide variables are slow for every solver.
        let general = matches!(self.style, Style::Anything | Style::Polynomial) && (width <= 16 || self.one_in(4));
        if scaling.contains(&op) && !general || self.one_in(5) && !matches!(op, BvNeg | BvNot) {
            let value = random_value(&mut self.rng, &self.case.terms, sort);
            let args = [self.term(sort, depth), self.case.terms.literal(value).expect("a word")];
            return self.case.terms.app(op, &args);
        }
        self.uniform(op, sort, depth)
    }

    /// A word made from words of other widths.
    fn resized(&mut self, width: u32, depth: u32) -> TermId {
        use Op::*;
        let part = if width > self.width && self.rng.bool() { self.width } else { self.rng.u32(1..=width) };
        let (sort, rest, count) = (Sort::bit_vec(part), width - part, self.rng.u32(..2 * width));
        match self.rng.u8(..9) {
            0 | 1 if rest > 0 => self.build(Concat, &[Sort::bit_vec(rest), sort], depth),
            2 => self.build(ZeroExtend(rest), &[sort], depth),
            3 => self.build(SignExtend(rest), &[sort], depth),
            4 if width == 1 => {
                let op = pick(&mut self.rng, &[BvComp, BvRedor, BvRedand]);
                self.uniform(op, self.word(), depth)
            }
            4 if width.is_multiple_of(part) => self.build(Repeat(width / part), &[sort], depth),
            5 => {
                let op = pick(&mut self.rng, &[RotateLeft(count), RotateRight(count), BvAdd, BvMul, BvAnd, BvXor]);
                self.uniform(op, Sort::bit_vec(width), depth)
            }
            _ => {
                let source =
                    if width < self.width { self.width } else { (width + self.rng.u32(..4)).min(256).max(width) };
                let low = if self.rng.bool() { 0 } else { self.rng.u32(..=source - width) };
                self.build(Extract(low + width - 1, low), &[Sort::bit_vec(source)], depth)
            }
        }
    }
}
