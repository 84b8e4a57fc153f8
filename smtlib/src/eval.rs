//! The meaning of each operator. Everything else is tested against this file.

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

/// The value of `(op args...)`. Panics if it is ill sorted, or if `op` is a literal or a declared symbol.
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
    match op {
        Op::Const | Op::Var(_) | Op::Apply(_) => panic!("a {op} has no meaning of its own"),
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
    }
}

impl Terms {
    /// `(op args...)`, or its value where every argument is a literal and the result can be one.
    /// Panics unless it is well sorted.
    #[track_caller]
    pub fn fold(&mut self, op: Op, args: &[TermId]) -> TermId {
        if !matches!(op, Op::Apply(_) | Op::ConstArray(_)) && args.iter().all(|&arg| self.op(arg) == Op::Const) {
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
