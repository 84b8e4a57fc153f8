//! The classes of properties, under CBMC's names, and which of them an instruction can fail.

use crate::ir::{Access, Action, Arithmetic, Comparison, Expr, Floating, Instruction, Query, Test, Via};
use crate::options::Checks;
use crate::walk::Node;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Class {
    Assertion,
    ArrayBounds,
    Dereference,
    PointerRelation,
    PointerArithmetic,
    PointerPrimitive,
    Alignment,
    DivisionByZero,
    Overflow,
    Nan,
    Shift,
    BitCount,
    MemoryLeak,
    /// All that a library function asks of its caller.
    Library,
    Precondition,
    Postcondition,
    Assigns,
    Frees,
    InvariantBase,
    InvariantStep,
    Decreases,
    Other,
}

/// The first of these that a check's message contains decides its class.
const PHRASES: [(&str, Class); 29] = [
    ("precondition of", Class::Precondition),
    ("postcondition of", Class::Postcondition),
    ("assigns clause", Class::Assigns),
    ("frees clause", Class::Frees),
    ("on entry", Class::InvariantBase),
    ("loop invariant", Class::InvariantStep),
    ("decreases clause", Class::Decreases),
    ("misaligned", Class::Alignment),
    ("variable-length array", Class::ArrayBounds),
    ("array index", Class::ArrayBounds),
    ("array of", Class::ArrayBounds),
    ("dereference of", Class::Dereference),
    ("write to a string", Class::Dereference),
    ("call through", Class::Dereference),
    ("comparison of", Class::PointerRelation),
    ("subtraction of", Class::PointerRelation),
    ("pointer arithmetic", Class::PointerArithmetic),
    ("pointer primitive", Class::PointerPrimitive),
    ("division by zero", Class::DivisionByZero),
    ("overflow in", Class::Overflow),
    ("NaN from", Class::Nan),
    ("shift", Class::Shift),
    ("` of zero", Class::BitCount),
    ("leak", Class::MemoryLeak),
    ("memcpy", Class::Library),
    ("memmove", Class::Library),
    ("memset", Class::Library),
    ("havoc", Class::Library),
    ("free", Class::Library),
];

impl Class {
    pub fn of_message(message: &str) -> Self {
        PHRASES.iter().find(|(phrase, _)| message.contains(phrase)).map_or(Self::Other, |&(_, class)| class)
    }

    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What a property of this class says.
    pub fn claim(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Assertion => ("assertion", "assertion"),
            Self::ArrayBounds => ("array_bounds", "array indices are in bounds"),
            Self::Dereference => ("pointer_dereference", "dereferenced pointers are valid"),
            Self::PointerRelation => ("pointer", "compared pointers are in one live object"),
            Self::PointerArithmetic => ("pointer_arithmetic", "pointers stay in their objects"),
            Self::PointerPrimitive => ("pointer_primitives", "primitives get null or valid pointers"),
            Self::Alignment => ("alignment", "dereferenced pointers are aligned"),
            Self::DivisionByZero => ("division-by-zero", "no divisor is zero"),
            Self::Overflow => ("overflow", "nothing overflows"),
            Self::Nan => ("NaN", "no NaN arises"),
            Self::Shift => ("undefined-shift", "shifts are defined"),
            Self::BitCount => ("bit_count", "no zeros are counted in zero"),
            Self::MemoryLeak => ("memory-leak", "every allocation is freed"),
            Self::Library => ("precondition_instance", "library calls get valid arguments"),
            Self::Precondition => ("precondition", "the callee's precondition holds"),
            Self::Postcondition => ("postcondition", "the postcondition holds"),
            Self::Assigns => ("assigns", "writes keep to the assigns clause"),
            Self::Frees => ("frees", "frees keep to the frees clause"),
            Self::InvariantBase => ("loop_invariant_base", "the loop invariant holds on entry"),
            Self::InvariantStep => ("loop_invariant_step", "the loop invariant is kept"),
            Self::Decreases => ("loop_decreases", "the decreases clause decreases"),
            Self::Other => ("check", "built-in check"),
        }
    }
}

/// The classes of the built-in checks that `instruction` makes by itself. One may be listed more than once.
pub fn checks_of(instruction: &Instruction) -> Vec<Class> {
    let (checks, mut classes) = (instruction.checks, Vec::new());
    instruction.action.walk(&mut |node| match node {
        Node::Access(access) => classes.extend(of_access(access, checks)),
        Node::Test(Test::Compare(op, shape, ..))
            if shape.is_pointer && checks.pointer && !matches!(op, Comparison::Eq | Comparison::Ne) =>
        {
            classes.push(Class::PointerRelation)
        }
        Node::Expr(Expr::Distance(..)) if checks.pointer => classes.push(Class::PointerRelation),
        Node::Expr(Expr::Index { .. }) if checks.bounds => classes.push(Class::ArrayBounds),
        Node::Expr(Expr::Aligned(..)) => classes.push(Class::Alignment),
        Node::Expr(Expr::Query(Query::Size | Query::IsDynamic | Query::IsAccessible, ..))
            if checks.pointer_primitive =>
        {
            classes.push(Class::PointerPrimitive)
        }
        Node::Expr(Expr::Checked(own, operation)) => classes.extend(of_operation(operation, *own)),
        _ => {}
    });
    match &instruction.action {
        Action::Free(_) => classes.push(Class::Library),
        Action::Call { callee, .. } if !matches!(callee, Expr::Function(_)) => classes.push(Class::Dereference),
        Action::Allocate(_, _, new) if checks.bounds && new.ty.as_ref().is_some_and(|ty| ty.is_variable()) => {
            classes.push(Class::ArrayBounds)
        }
        _ => {}
    }
    classes
}

fn of_access(access: &Access, checks: Checks) -> Option<Class> {
    match access.via {
        Via::Library(_) => Some(Class::Library),
        Via::Pointer if checks.pointer => Some(Class::Dereference),
        Via::Element if checks.pointer || checks.bounds => Some(Class::Dereference),
        _ => None,
    }
}

fn of_operation(operation: &Expr, checks: Checks) -> Vec<Class> {
    use Arithmetic::{Add, Div, Mul, Rem, Shl, Shr, Sub};
    match operation {
        &Expr::Arithmetic { op, signed, .. } => {
            let can_overflow = matches!(op, Add | Sub | Mul) || signed && matches!(op, Div | Rem | Shl);
            let classes = [
                (Class::DivisionByZero, checks.div_by_zero && matches!(op, Div | Rem)),
                (Class::Shift, checks.undefined_shift && matches!(op, Shl | Shr)),
                (
                    Class::Overflow,
                    can_overflow && if signed { checks.signed_overflow } else { checks.unsigned_overflow },
                ),
            ];
            classes.into_iter().filter_map(|(class, is_made)| is_made.then_some(class)).collect()
        }
        &Expr::Float(op, _) => {
            let is_to_integer = matches!(op, Floating::ToInteger { .. });
            let classes = [
                (Class::DivisionByZero, checks.float_div_by_zero && op == Floating::Div),
                (Class::Overflow, if is_to_integer { checks.checks_float_casts() } else { checks.float_overflow }),
                (Class::Nan, checks.nan && op.is_operator()),
            ];
            classes.into_iter().filter_map(|(class, is_made)| is_made.then_some(class)).collect()
        }
        Expr::Convert(..) => vec![Class::Overflow],
        Expr::Advance(..) => vec![Class::PointerArithmetic],
        Expr::Load(access, _) => of_access(access, checks).into_iter().collect(),
        _ => Vec::new(),
    }
}
