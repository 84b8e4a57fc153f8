//! Visits all that an action evaluates.

use crate::ir::{Access, Action, Expr, Extent, Test};

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Expr(&'a Expr),
    Test(&'a Test),
    Access(&'a Access),
}

impl Action {
    /// Calls `visit` on each node, after those inside it.
    pub fn walk(&self, visit: &mut impl FnMut(Node)) {
        let nodes = match self {
            Self::Assign(_, value, _) | Self::Evaluate(value) | Self::Allocate(_, value, _) | Self::Free(value) => {
                vec![Node::Expr(value)]
            }
            Self::Store(to, value, _) => vec![Node::Expr(value), Node::Access(to)],
            Self::Copy { to, from, length, .. } => vec![Node::Access(to), Node::Access(from), Node::Expr(length)],
            Self::Fill { to, byte, length } => vec![Node::Access(to), Node::Expr(byte), Node::Expr(length)],
            Self::Havoc { to, length } => length.iter().map(Node::Expr).chain([Node::Access(to)]).collect(),
            Self::Align(a, b) | Self::Strings(a, b) => vec![Node::Expr(a), Node::Expr(b)],
            Self::Jump(test, _) | Self::Assume(test) | Self::Assert(test, _) | Self::Require(test, _) => {
                vec![Node::Test(test)]
            }
            Self::Call { callee, arguments, .. } => {
                [callee].into_iter().chain(arguments.iter().map(|argument| &argument.value)).map(Node::Expr).collect()
            }
            Self::SetJump { buffer, .. } => vec![Node::Access(buffer)],
            Self::LongJump { buffer, value } => vec![Node::Access(buffer), Node::Expr(value)],
            Self::List(pointer, Extent::Bytes(length)) => vec![Node::Expr(pointer), Node::Expr(length)],
            Self::List(pointer, _) => vec![Node::Expr(pointer)],
            Self::Input(..)
            | Self::Contract(..)
            | Self::HavocListed { .. }
            | Self::Show(_)
            | Self::Reset { .. }
            | Self::Release(_)
            | Self::Forget(_)
            | Self::End
            | Self::Refuse(_)
            | Self::Warn(_)
            | Self::Bodiless(_) => Vec::new(),
        };
        nodes.into_iter().for_each(|node| node.walk(visit));
    }
}

impl Node<'_> {
    fn walk(self, visit: &mut impl FnMut(Node)) {
        let mut inner = |nodes: &[Node]| nodes.iter().for_each(|node| node.walk(visit));
        match self {
            Self::Access(access) => inner(&[Node::Expr(&access.address)]),
            Self::Test(test) => match test {
                Test::Compare(_, _, a, b) => inner(&[Node::Expr(a), Node::Expr(b)]),
                Test::Not(a) => inner(&[Node::Test(a)]),
                Test::And(a, b) | Test::Or(a, b) => inner(&[Node::Test(a), Node::Test(b)]),
                Test::ForAll(quantifier) => inner(&[Node::Test(&quantifier.test)]),
                Test::Constant(_) => {}
            },
            Self::Expr(expr) => match expr {
                Expr::Constant { .. } | Expr::Register(..) | Expr::Function(_) => {}
                Expr::Load(access, _) | Expr::Touch(access, _) => inner(&[Node::Access(access)]),
                Expr::Convert(a, ..)
                | Expr::Extract { from: a, .. }
                | Expr::Greatest(a)
                | Expr::Checked(_, a)
                | Expr::Aligned(a, _)
                | Expr::Volatile(a, _) => inner(&[Node::Expr(a)]),
                Expr::Insert { into: a, bits: b, .. }
                | Expr::Arithmetic { left: a, right: b, .. }
                | Expr::Advance(a, b)
                | Expr::Distance(a, b)
                | Expr::Index { index: a, length: b } => inner(&[Node::Expr(a), Node::Expr(b)]),
                Expr::Select(test, a, b) => inner(&[Node::Test(test), Node::Expr(a), Node::Expr(b)]),
                Expr::Query(_, operands, _) | Expr::Float(_, operands) => {
                    operands.iter().for_each(|operand| inner(&[Node::Expr(operand)]))
                }
            },
        }
        visit(self);
    }
}
