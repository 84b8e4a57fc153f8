//! The meaning of each operator. Everything else is tested against this file, and against [`crate::float`].

use hashbrown::HashSet;

use crate::{ArrayValue, BitVec, FunId, Int, Op, TermId, TermMap, Terms, Value};

/// Gives values to declared constants and functions.
pub trait Interpretation {
    /// The value of a declared constant.
    fn constant(&mut self, terms: &Terms, constant: TermId) -> Value;

    /// The value of a declared function at `args`.
    fn apply(&mut self, terms: &Terms, function: FunId, args: &[&Value]) -> Value {
        let _ = args;
        Value::default_of(terms, terms.function(function).range)
    }
}

/// A closure interprets the constants, and leaves functions at their default.
impl<F: FnMut(&Terms, TermId) -> Value> Interpretation for F {
    fn constant(&mut self, terms: &Terms, constant: TermId) -> Value {
        self(terms, constant)
    }
}

/// Evaluates terms under one interpretation, and remembers every value.
///
/// It tries each value of a bound variable in turn, so binders are practical over small sorts only. It panics on one
/// over `2^32` values or more.
#[derive(Clone, Default)]
pub struct Evaluator {
    values: TermMap<Value>,
}

impl Evaluator {
    /// The value of `term`.
    pub fn evaluate(&mut self, terms: &Terms, term: TermId, interpretation: &mut impl Interpretation) -> &Value {
        let mut stack = if self.values.contains(term) { Vec::new() } else { vec![term] };
        while let Some(&top) = stack.last() {
            if self.values.contains(top) {
                stack.pop();
                continue;
            }
            if terms.op(top).is_binder() {
                let value = self.evaluate_binder(terms, top, interpretation);
                self.values.insert(top, value);
                continue;
            }
            let waiting = stack.len();
            stack.extend(terms.args(top).iter().filter(|&&arg| !self.values.contains(arg)));
            if stack.len() == waiting {
                let value = self.evaluate_head(terms, top, interpretation);
                self.values.insert(top, value);
            }
        }
        &self.values[term]
    }

    /// The value of `term`, if it has been evaluated or set.
    pub fn known(&self, term: TermId) -> Option<&Value> {
        self.values.get(term)
    }

    /// Fixes the value of `term`. Values already computed from it do not change.
    pub fn set(&mut self, term: TermId, value: Value) {
        self.values.insert(term, value);
    }

    /// The recursion is on the nesting of binders.
    fn evaluate_binder(&mut self, terms: &Terms, binder: TermId, interpretation: &mut impl Interpretation) -> Value {
        let &[variable, body] = terms.args(binder) else { unreachable!("a binder has a variable and a body") };
        let sort = terms.sort(variable);
        let count = Value::count_of(terms, sort).expect("the bound sort is small enough to enumerate");
        let mut dependents: HashSet<TermId> = HashSet::from([variable]);
        for term in terms.cone(&[body]) {
            if terms.args(term).iter().any(|arg| dependents.contains(arg)) {
                dependents.insert(term);
            }
        }
        // An outer binder of the same variable has its values here, and needs them back.
        let outer: Vec<_> = dependents.iter().map(|&term| (term, self.values.remove(term))).collect();
        let mut cases = (0..count).map(|n| {
            let point = Value::nth(terms, sort, n);
            self.values.insert(variable, point.clone());
            let result = self.evaluate(terms, body, interpretation).clone();
            dependents.iter().for_each(|&term| *self.values.slot(term) = None);
            (point, result)
        });
        let value = match terms.op(binder) {
            Op::Forall => cases.all(|(_, result)| result == Value::Bool(true)).into(),
            Op::Exists => cases.any(|(_, result)| result == Value::Bool(true)).into(),
            _ => {
                let mut array = ArrayValue::constant(sort, Value::default_of(terms, terms.sort(body)));
                cases.for_each(|(index, element)| array.store(terms, index, element));
                array.into()
            }
        };
        outer.into_iter().for_each(|(term, value)| *self.values.slot(term) = value);
        value
    }

    fn evaluate_head(&self, terms: &Terms, term: TermId, interpretation: &mut impl Interpretation) -> Value {
        let mut apply = |args: &[&Value]| match terms.op(term) {
            Op::Const => terms.as_value(term).expect("a literal has a value"),
            Op::Var(_) => interpretation.constant(terms, term),
            Op::Apply(function) => interpretation.apply(terms, function, args),
            op => apply_op(terms, op, args),
        };
        let value = |arg: TermId| &self.values[arg];
        match *terms.args(term) {
            [a] => apply(&[value(a)]),
            [a, b] => apply(&[value(a), value(b)]),
            [a, b, c] => apply(&[value(a), value(b), value(c)]),
            ref args => apply(&args.iter().copied().map(value).collect::<Vec<_>>()),
        }
    }
}

/// The value of `(op args...)`. Panics if it is ill sorted, or if `op` is a literal, a symbol or a binder.
pub fn apply_op(terms: &Terms, op: Op, args: &[&Value]) -> Value {
    let truth = |value: &&Value| value.as_bool().expect("a Boolean argument");
    let word = |position: usize| args[position].as_bit_vec().expect("a bit-vector argument");
    let array = || args[0].as_array().expect("an array argument");
    let fold = |step: fn(&BitVec, &BitVec) -> BitVec| -> Value {
        match args.len() {
            1 => word(0).clone().into(),
            count => (2..count).fold(step(word(0), word(1)), |left, next| step(&left, word(next))).into(),
        }
    };
    let bit = |set: bool| Value::from(BitVec::new(1, set));
    let unsigned = |position: usize| word(position).unsigned();
    let signed = |position: usize| word(position).signed();
    let unsigned_overflow = |exact: Int| Value::from(*BitVec::new(word(0).width(), exact.clone()).unsigned() != exact);
    let signed_overflow = |exact: Int| Value::from(BitVec::new(word(0).width(), exact.clone()).signed() != exact);
    let integer = |position: usize| args[position].as_int().expect("an integer argument");
    let fold_integers = |step: fn(&Int, &Int) -> Int| {
        Value::Int((1..args.len()).fold(integer(0).clone(), |left, next| step(&left, integer(next))))
    };
    let chain = |holds: fn(&Int, &Int) -> bool| (1..args.len()).all(|next| holds(integer(next - 1), integer(next)));
    match op {
        Op::Const | Op::Var(_) | Op::Apply(_) | Op::Bound(_) | Op::Forall | Op::Exists | Op::Lambda => {
            panic!("a {op} has no meaning of its own")
        }
        Op::Not => (!truth(&args[0])).into(),
        Op::And => args.iter().all(truth).into(),
        Op::Or => args.iter().any(truth).into(),
        Op::Xor => args.iter().fold(false, |parity, arg| parity ^ truth(arg)).into(),
        Op::Implies => (!args[..args.len() - 1].iter().all(truth) || truth(&args[args.len() - 1])).into(),
        Op::Eq => args.windows(2).all(|pair| pair[0] == pair[1]).into(),
        Op::Distinct if args.len() == 2 => (args[0] != args[1]).into(),
        Op::Distinct => (args.iter().collect::<HashSet<_>>().len() == args.len()).into(),
        Op::Ite => args[if truth(&args[0]) { 1 } else { 2 }].clone(),
        Op::BvNot => word(0).not().into(),
        Op::BvNeg => word(0).neg().into(),
        Op::BvAnd => fold(BitVec::and),
        Op::BvOr => fold(BitVec::or),
        Op::BvXor => fold(BitVec::xor),
        Op::BvNand => fold(|a, b| a.and(b).not()),
        Op::BvNor => fold(|a, b| a.or(b).not()),
        Op::BvXnor => fold(|a, b| a.xor(b).not()),
        Op::BvAdd => fold(BitVec::add),
        Op::BvSub => fold(BitVec::sub),
        Op::BvMul => fold(BitVec::mul),
        Op::BvUdiv => fold(BitVec::udiv),
        Op::BvUrem => fold(BitVec::urem),
        Op::BvSdiv => fold(BitVec::sdiv),
        Op::BvSrem => fold(BitVec::srem),
        Op::BvSmod => fold(BitVec::smod),
        Op::BvShl => fold(BitVec::shl),
        Op::BvLshr => fold(BitVec::lshr),
        Op::BvAshr => fold(BitVec::ashr),
        Op::Concat => fold(BitVec::concat),
        Op::BvComp => bit(args[0] == args[1]),
        Op::BvRedor => bit(!word(0).is_zero()),
        Op::BvRedand => bit(word(0).is_ones()),
        Op::BvUlt => (unsigned(0) < unsigned(1)).into(),
        Op::BvUle => (unsigned(0) <= unsigned(1)).into(),
        Op::BvUgt => (unsigned(0) > unsigned(1)).into(),
        Op::BvUge => (unsigned(0) >= unsigned(1)).into(),
        Op::BvSlt => (signed(0) < signed(1)).into(),
        Op::BvSle => (signed(0) <= signed(1)).into(),
        Op::BvSgt => (signed(0) > signed(1)).into(),
        Op::BvSge => (signed(0) >= signed(1)).into(),
        Op::BvNego => signed_overflow(-signed(0)),
        Op::BvUaddo => unsigned_overflow(unsigned(0) + unsigned(1)),
        Op::BvSaddo => signed_overflow(signed(0) + signed(1)),
        Op::BvUsubo => unsigned_overflow(unsigned(0) - unsigned(1)),
        Op::BvSsubo => signed_overflow(signed(0) - signed(1)),
        Op::BvUmulo => unsigned_overflow(unsigned(0) * unsigned(1)),
        Op::BvSmulo => signed_overflow(signed(0) * signed(1)),
        Op::BvSdivo => (signed(0) == -Int::pow2(word(0).width() - 1) && word(1).is_ones()).into(),
        Op::Extract(high, low) => word(0).extract(high, low).into(),
        Op::ZeroExtend(extra) => word(0).zero_extend(extra).into(),
        Op::SignExtend(extra) => word(0).sign_extend(extra).into(),
        Op::Repeat(count) => word(0).repeat(count).into(),
        Op::RotateLeft(count) => word(0).rotate_left(count).into(),
        Op::RotateRight(count) => word(0).rotate_left(word(0).width() - count % word(0).width()).into(),
        Op::ConstArray(sort) => {
            let (index, _) = terms.array_parts(sort).expect("an array sort");
            ArrayValue::constant(index, args[0].clone()).into()
        }
        Op::Select => array().select(args[1]).clone(),
        Op::Store => {
            let mut stored = array().clone();
            stored.store(terms, args[1].clone(), args[2].clone());
            stored.into()
        }
        Op::Construct(_) => Value::Record(args.iter().copied().cloned().collect()),
        Op::Field(_, position) => args[0].as_record().expect("a record argument")[position as usize].clone(),
        Op::UbvToInt => Value::Int(unsigned(0).clone()),
        Op::SbvToInt => Value::Int(signed(0)),
        Op::IntToBv(width) => BitVec::new(width, integer(0).clone()).into(),
        Op::IntAdd => fold_integers(|a, b| a + b),
        Op::IntSub if args.len() == 1 => Value::Int(-integer(0)),
        Op::IntSub => fold_integers(|a, b| a - b),
        Op::IntMul => fold_integers(|a, b| a * b),
        Op::IntDiv => fold_integers(euclidean_quotient),
        Op::IntMod => fold_integers(|a, b| a - b * euclidean_quotient(a, b)),
        Op::IntAbs => Value::Int(integer(0).abs()),
        Op::IntLt => chain(Int::lt).into(),
        Op::IntLe => chain(Int::le).into(),
        Op::IntGt => chain(Int::gt).into(),
        Op::IntGe => chain(Int::ge).into(),
        Op::Float(op) => op.apply(args),
    }
}

/// The quotient that leaves a remainder from 0 to `|divisor| - 1`; or 0 if the divisor is.
fn euclidean_quotient(dividend: &Int, divisor: &Int) -> Int {
    if divisor.is_zero() {
        Int::ZERO
    } else if divisor.is_negative() {
        dividend.div_ceil(divisor)
    } else {
        dividend.div_floor(divisor)
    }
}

impl Terms {
    /// `(op args...)`, or its value where every argument is a literal and the result can be one.
    /// Panics unless it is well sorted.
    #[track_caller]
    pub fn fold(&mut self, op: Op, args: &[TermId]) -> TermId {
        let gives_literal = !matches!(op, Op::Apply(_) | Op::ConstArray(_)) && !op.is_extended();
        if gives_literal && args.iter().all(|&arg| self.op(arg) == Op::Const) {
            let value = |arg: TermId| self.as_value(arg).expect("a literal has a value");
            let value = match *args {
                [a] => apply_op(self, op, &[&value(a)]),
                [a, b] => apply_op(self, op, &[&value(a), &value(b)]),
                _ => {
                    apply_op(self, op, &args.iter().copied().map(value).collect::<Vec<_>>().iter().collect::<Vec<_>>())
                }
            };
            return self.literal(value).expect("operators on literals give literals");
        }
        self.app(op, args)
    }
}
