//! Gives a meaning to the results that the FloatingPoint theory leaves open.
//!
//! Such a result may be anything, but it depends only on the arguments. So each operator gets a fresh function for each
//! format, and `fp.to_ubv(m, x)` becomes `ite(x is in range, fp.to_ubv(m, x), f(m, x))`. The layers below can then give
//! the operator the evaluator's result everywhere.

use acdlp_smtlib::{Float, FloatOp, Format, FunId, Op, RoundingMode, Sort, TermId, Terms};
use hashbrown::HashMap;

use crate::float::convertible_range;

/// The fresh functions. They constrain nothing, and so hold in every scope.
#[derive(Default)]
pub(super) struct Unspecified {
    functions: HashMap<(FloatOp, Format), FunId>,
}

/// The operator, if some of its results are open.
pub(super) fn partial_op(op: Op) -> Option<FloatOp> {
    use FloatOp::*;
    if let Op::Float(op @ (Min | Max | ToUbv(_) | ToSbv(_) | ToIeeeBv)) = op { Some(op) } else { None }
}

impl Unspecified {
    /// The fresh function for `(op args...)`, and the arguments at which it chooses the open result.
    pub(super) fn choice(&mut self, terms: &mut Terms, op: FloatOp, args: &[TermId]) -> (FunId, Vec<TermId>) {
        let format = format_of(terms, args);
        let (keys, range) = match op {
            // Which of the two zeros is first, and whether to give the second.
            FloatOp::Min | FloatOp::Max => (vec![on_floats(terms, FloatOp::IsNegative, &args[..1])], Sort::BOOL),
            // There is one NaN. A function needs an argument.
            FloatOp::ToIeeeBv => (vec![TermId::FALSE], Sort::bit_vec(format.width())),
            FloatOp::ToUbv(width) | FloatOp::ToSbv(width) => (args.to_vec(), Sort::bit_vec(width)),
            _ => unreachable!("{op} has no open result"),
        };
        let domain: Vec<Sort> = keys.iter().map(|&key| terms.sort(key)).collect();
        (*self.functions.entry((op, format)).or_insert_with(|| terms.declare_fun(op.name(), &domain, range)), keys)
    }

    /// The result of `(op args...)` where that is open.
    pub(super) fn chosen(&mut self, terms: &mut Terms, op: FloatOp, args: &[TermId]) -> TermId {
        let choice = self.applied_choice(terms, op, args);
        open_result(terms, op, args, choice)
    }

    /// The result of `(op args...)`, open or not.
    pub(super) fn total(&mut self, terms: &mut Terms, op: FloatOp, args: &[TermId]) -> TermId {
        let choice = self.applied_choice(terms, op, args);
        total_with(terms, op, args, choice)
    }

    fn applied_choice(&mut self, terms: &mut Terms, op: FloatOp, args: &[TermId]) -> TermId {
        let (function, keys) = self.choice(terms, op, args);
        terms.app(Op::Apply(function), &keys)
    }
}

/// The result of `(op args...)`, given that of its [`Unspecified::choice`].
pub(super) fn total_with(terms: &mut Terms, op: FloatOp, args: &[TermId], choice: TermId) -> TermId {
    let cases = [is_open(terms, op, args), open_result(terms, op, args, choice), on_floats(terms, op, args)];
    terms.app(Op::Ite, &cases)
}

/// Where the choice is false or zero, this is the evaluator's result.
fn open_result(terms: &mut Terms, op: FloatOp, args: &[TermId], choice: TermId) -> TermId {
    match op {
        FloatOp::Min | FloatOp::Max => terms.app(Op::Ite, &[choice, args[1], args[0]]),
        // As in Z3, it is some pattern of NaN.
        FloatOp::ToIeeeBv => {
            let format = format_of(terms, args);
            let read = on_floats(terms, FloatOp::FromBits(format), &[choice]);
            let cases = [on_floats(terms, FloatOp::IsNan, &[read]), choice, terms.bit_vec(Float::nan(format).bits())];
            terms.app(Op::Ite, &cases)
        }
        _ => choice,
    }
}

/// The formula for [`FloatOp::is_unspecified`].
fn is_open(terms: &mut Terms, op: FloatOp, args: &[TermId]) -> TermId {
    match (op, args) {
        (FloatOp::ToIeeeBv, _) => on_floats(terms, FloatOp::IsNan, args),
        (FloatOp::Min | FloatOp::Max, &[a, b]) => {
            let [a_is_zero, b_is_zero] = [a, b].map(|arg| on_floats(terms, FloatOp::IsZero, &[arg]));
            let signs = [a, b].map(|arg| on_floats(terms, FloatOp::IsNegative, &[arg]));
            let differ = terms.app(Op::Xor, &signs);
            terms.app(Op::And, &[a_is_zero, b_is_zero, differ])
        }
        (_, &[mode, x]) => {
            let mut cases = Vec::new();
            for case in RoundingMode::ALL {
                let literal = terms.rounding_mode(case);
                if mode != literal && matches!(terms.op(mode), Op::Float(FloatOp::Mode(_))) {
                    continue;
                }
                let [least, greatest] =
                    convertible_range(op, format_of(terms, args), case).map(|end| terms.float(&end));
                let conditions =
                    [terms.app(Op::Eq, &[mode, literal]), on_floats(terms, FloatOp::Leq, &[least, x, greatest])];
                cases.push(terms.app(Op::And, &conditions));
            }
            let fits = terms.app(Op::Or, &cases);
            terms.app(Op::Not, &[fits])
        }
        _ => unreachable!("{op} has no open result"),
    }
}

fn on_floats(terms: &mut Terms, op: FloatOp, args: &[TermId]) -> TermId {
    terms.app(Op::Float(op), args)
}

fn format_of(terms: &Terms, args: &[TermId]) -> Format {
    terms.sort(args[args.len() - 1]).format().expect("the last argument is a float")
}
