//! Random terms over a tiny format, with few enough symbols to try every model.

use acdlp_smt::smtlib::{FloatOp, Format, FunId, Op, Record, Sort, TermId, Terms, Value};

/// The most models that brute force must try for one case.
const MAX_MODELS: u32 = 3500;

pub struct Generator<'a> {
    pub terms: &'a mut Terms,
    pub rng: &'a mut fastrand::Rng,
    pub symbols: &'a Symbols,
    /// The variables of the binders around the term that is being made.
    pub bound: Vec<TermId>,
}

pub struct Symbols {
    pub float: Sort,
    pub constants: Vec<TermId>,
    /// A function of one argument, and the constant among `constants` that brute force takes as its table.
    pub function: Option<(FunId, TermId)>,
    /// Whether terms may have arrays, records and quantifiers, and operators with open results.
    pub is_rich: bool,
    pub has_open_results: bool,
    record: Sort,
}

impl Symbols {
    pub fn new(terms: &mut Terms, rng: &mut fastrand::Rng) -> Symbols {
        let (exponent, significand) = [(2, 2), (2, 2), (2, 3), (3, 2), (3, 3)][rng.usize(..5)];
        let (float, mode) = (Sort::float(Format::new(exponent, significand).unwrap()), Sort::ROUNDING_MODE);
        let record = terms.declare_record(Record::new("R", "r", vec![("x".into(), float), ("m".into(), mode)]));
        let (is_rich, has_open_results) = (rng.u8(..3) == 0, rng.u8(..3) == 0);
        let mut sorts = vec![float, float, float, float, mode, Sort::BOOL, Sort::bit_vec(3)];
        if is_rich {
            sorts.extend([terms.array_sort(Sort::BOOL, float), terms.array_sort(mode, Sort::BOOL), record]);
        }
        rng.shuffle(&mut sorts);
        let mut symbols = Symbols { float, constants: Vec::new(), function: None, is_rich, has_open_results, record };
        let mut models = 1;
        for sort in [float].into_iter().chain(sorts) {
            let count = Value::count_of(terms, sort).unwrap();
            if models * count > MAX_MODELS {
                continue;
            }
            models *= count;
            let constant = terms.declare_const(&format!("c{}", symbols.constants.len()), sort);
            symbols.constants.push(constant);
            if let Some((index, element)) = terms.array_parts(sort).filter(|_| rng.bool() && symbols.function.is_none())
            {
                symbols.function = Some((terms.declare_fun("f", &[index], element), constant));
            }
        }
        symbols
    }
}

impl Generator<'_> {
    /// A formula, which is often the definition of a constant.
    pub fn assertion(&mut self) -> TermId {
        let float = self.symbols.float;
        if self.rng.u8(..4) > 0 {
            return self.term(Sort::BOOL, 3);
        }
        let sides = [self.leaf(float), self.term(float, 2)];
        self.terms.app(if self.rng.bool() { Op::Eq } else { Op::Float(FloatOp::Eq) }, &sides)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn build(&mut self, op: Op, sorts: &[Sort], depth: u32) -> TermId {
        let args: Vec<TermId> = sorts.iter().map(|&sort| self.term(sort, depth.saturating_sub(1))).collect();
        self.terms.app(op, &args)
    }

    fn leaf(&mut self, sort: Sort) -> TermId {
        let table = self.symbols.function.map(|(_, table)| table);
        let symbols = self.symbols.constants.iter().chain(&self.bound).copied();
        let fitting: Vec<TermId> = symbols.filter(|&c| self.terms.sort(c) == sort && Some(c) != table).collect();
        if !fitting.is_empty() && self.rng.u8(..4) > 0 {
            return self.pick(&fitting);
        }
        match self.terms.array_parts(sort) {
            Some((_, element)) => self.build(Op::ConstArray(sort), &[element], 0),
            None if sort == self.symbols.record => {
                self.build(Op::Construct(sort), &[self.symbols.float, Sort::ROUNDING_MODE], 0)
            }
            None => {
                let value = Value::nth(self.terms, sort, self.rng.u32(..));
                self.terms.literal(value).unwrap()
            }
        }
    }

    pub fn term(&mut self, sort: Sort, depth: u32) -> TermId {
        if depth == 0 || sort != Sort::BOOL && self.rng.u8(..5) == 0 {
            return self.leaf(sort);
        }
        if self.rng.u8(..10) == 0 {
            return self.build(Op::Ite, &[Sort::BOOL, sort, sort], depth);
        }
        if self.symbols.is_rich
            && self.rng.u8(..3) == 0
            && let Some(term) = self.rich(sort, depth)
        {
            return term;
        }
        match (sort.format(), sort.width(), self.terms.array_parts(sort)) {
            _ if sort == Sort::BOOL => self.formula(depth),
            (Some(format), ..) => self.float(format, depth),
            (_, Some(width), _) if self.rng.bool() => self.word(width, depth),
            (_, Some(width), _) if self.symbols.has_open_results => {
                let op = self.pick(&[FloatOp::ToUbv(width), FloatOp::ToSbv(width)]);
                match self.symbols.float.format() {
                    Some(own) if own.width() == width => {
                        self.build(Op::Float(FloatOp::ToIeeeBv), &[self.symbols.float], depth)
                    }
                    _ => self.build(Op::Float(op), &[Sort::ROUNDING_MODE, self.symbols.float], depth),
                }
            }
            (.., Some((index, element))) => self.build(Op::Store, &[sort, index, element], depth),
            _ => self.leaf(sort),
        }
    }

    fn word(&mut self, width: u32, depth: u32) -> TermId {
        use Op::*;
        let word = Sort::bit_vec;
        let (op, sorts) = match self.rng.u8(..5) {
            0 if width > 3 => (self.pick(&[ZeroExtend(width - 3), SignExtend(width - 3)]), vec![word(3)]),
            0 => (Extract(width - 1, 0), vec![word(width + 1)]),
            1 => (BvNeg, vec![word(width)]),
            _ => (self.pick(&[BvAdd, BvSub, BvMul, BvAnd, BvUrem, BvSrem]), vec![word(width); 2]),
        };
        self.build(op, &sorts, depth)
    }

    fn formula(&mut self, depth: u32) -> TermId {
        use FloatOp::*;
        let float = self.symbols.float;
        let (op, sorts) = match self.rng.u8(..12) {
            0 => (Op::Not, vec![Sort::BOOL]),
            1 | 2 => (self.pick(&[Op::And, Op::Or, Op::Xor, Op::Implies, Op::Eq]), vec![Sort::BOOL; 2]),
            3 => (
                Op::Float(self.pick(&[IsNormal, IsSubnormal, IsZero, IsInfinite, IsNan, IsNegative, IsPositive])),
                vec![float],
            ),
            4 if self.rng.bool() => {
                (self.pick(&[Op::BvUlt, Op::BvUge, Op::BvSle, Op::BvSgt]), vec![Sort::bit_vec(3); 2])
            }
            4 => (Op::Eq, vec![self.pick(&[Sort::ROUNDING_MODE, Sort::bit_vec(3)]); 2]),
            5 | 6 => (self.pick(&[Op::Eq, Op::Distinct]), vec![float; self.pick(&[2, 2, 2, 3])]),
            _ => (Op::Float(self.pick(&[Lt, Leq, Gt, Geq, Eq])), vec![float; self.pick(&[2, 2, 2, 2, 3])]),
        };
        self.build(op, &sorts, depth)
    }

    fn float(&mut self, format: Format, depth: u32) -> TermId {
        use FloatOp::*;
        let (float, mode) = (Sort::float(format), Sort::ROUNDING_MODE);
        let (op, sorts) = match self.rng.u8(..16) {
            0 | 1 => (self.pick(&[Abs, Neg]), vec![float]),
            2 => (self.pick(&[Sqrt, RoundToIntegral]), vec![mode, float]),
            3 => (Fma, vec![mode, float, float, float]),
            4 => (if self.symbols.has_open_results { self.pick(&[Min, Max]) } else { Rem }, vec![float; 2]),
            5 if float == self.symbols.float => (Convert(format), vec![mode, Sort::float(Format::new(3, 4).unwrap())]),
            5 | 6 => (Convert(format), vec![mode, self.symbols.float]),
            7 => (self.pick(&[FromSigned(format), FromUnsigned(format)]), vec![mode, Sort::bit_vec(3)]),
            8 => (FromBits(format), vec![Sort::bit_vec(format.width())]),
            _ => (self.pick(&[Add, Sub, Mul, Div]), vec![mode, float, float]),
        };
        self.build(Op::Float(op), &sorts, depth)
    }

    /// A term of arrays, functions, records or quantifiers.
    fn rich(&mut self, sort: Sort, depth: u32) -> Option<TermId> {
        let (float, mode, record) = (self.symbols.float, Sort::ROUNDING_MODE, self.symbols.record);
        let index =
            if sort == float { self.pick(&[Sort::BOOL, Sort::BOOL, float]) } else { self.pick(&[mode, mode, float]) };
        Some(match (self.rng.u8(..6), self.symbols.function) {
            (0 | 1, Some((function, _))) if self.terms.function(function).range == sort => {
                self.build(Op::Apply(function), &self.terms.function(function).domain.clone(), depth)
            }
            (2, _) if sort == float || sort == mode => {
                self.build(Op::Field(record, u32::from(sort == mode)), &[record], depth)
            }
            (2, _) if sort == Sort::BOOL && self.bound.is_empty() => {
                let sort = self.pick(&[float, mode]);
                self.bound.push(self.terms.bound_variable("v", sort));
                let args = [self.bound[0], self.term(Sort::BOOL, 2)];
                self.bound.clear();
                self.terms.app(if self.rng.bool() { Op::Forall } else { Op::Exists }, &args)
            }
            (3 | 4, _) if sort == Sort::BOOL => {
                let sorts =
                    [self.terms.array_sort(Sort::BOOL, float), self.terms.array_sort(index, Sort::BOOL), record];
                let (op, side) = (self.pick(&[Op::Eq, Op::Distinct]), self.pick(&sorts));
                self.build(op, &[side, side], depth)
            }
            _ if sort == float || sort == Sort::BOOL => {
                let array = self.terms.array_sort(index, sort);
                self.build(Op::Select, &[array, index], depth)
            }
            _ => return None,
        })
    }
}
