//! What `scanf` and `printf` do to the program's memory.

use super::Lowering;
use super::places::Place;
use crate::front::ast;
use crate::front::types::Type;
use crate::ir::{Action, Argument, Expr, FunctionId, Source, Via};

/// The conversions of a `printf` format that take an argument, each with its letter last: `*` for a width, `.3s`.
fn conversions(format: &str) -> Vec<&str> {
    let (mut found, mut rest) = (Vec::new(), format);
    while let Some((_, after)) = rest.split_once('%') {
        let is_letter = |c: char| c == '%' || c.is_ascii_alphabetic() && !"hlLqjztZI".contains(c);
        let Some(letter) = after.find(is_letter) else { break };
        let conversion;
        (conversion, rest) = after.split_at(letter + 1);
        found.extend(conversion.matches('*'));
        found.extend((!conversion.ends_with(['%', 'm'])).then_some(conversion));
    }
    found
}

impl Lowering<'_> {
    /// `scanf` of integers and single characters: each target gets an arbitrary value.
    pub(super) fn scan(
        &mut self,
        id: FunctionId,
        operands: &[ast::Expr],
        arguments: &[Argument],
        skip: usize,
        ty: &Type,
    ) -> Expr {
        let format = self.program.string(&operands[skip - 1]);
        let is_simple =
            |directive: &str| directive.trim_start_matches(['h', 'l', 'z']).starts_with(['d', 'i', 'u', 'x', 'o', 'c']);
        let targets: Option<Vec<&Type>> =
            operands[skip..].iter().map(|operand| operand.ty.pointee().filter(|ty| ty.is_integer())).collect();
        let Some(targets) = targets.filter(|_| format.is_some_and(|format| format.split('%').skip(1).all(is_simple)))
        else {
            return self.refuse("`scanf` of anything but integers and characters", ty);
        };
        for (target, argument) in targets.iter().zip(&arguments[skip..]) {
            let value = self.input("scanf".into(), target, Source::Scanned);
            self.write(&Place::at(argument.value.clone(), Via::Pointer, target), value, None);
        }
        let count = self.input(format!("{}()", self.program[id].name).into(), ty, Source::Uninitialized);
        self.assume_between(&count, ty, -1, targets.len() as i32);
        count
    }

    /// Checks the strings that `printf` reads, and refuses a `%n`, which writes. Its format is operand `index`.
    pub(super) fn print(&mut self, id: FunctionId, operands: &[ast::Expr], arguments: &[Argument], index: usize) {
        let format = operands.get(index).and_then(|format| self.program.string(format));
        let may_write = match &format {
            Some(format) => conversions(format).iter().any(|conversion| conversion.ends_with('n')),
            None => {
                let mut pointees = operands.iter().skip(index + 1).filter_map(|operand| operand.ty.pointee());
                pointees.any(|ty| ty.is_integer() && !ty.is_constant() && self.model.bits(ty) > 8)
            }
        };
        if may_write {
            self.refuse("`%n` in a format", &Type::void());
        }
        // `vprintf` has its arguments in a list, and `%2$s` takes them out of order.
        let format = format
            .filter(|format| !self.program[id].name.starts_with('v') && !format.contains('$'))
            .unwrap_or_default();
        for (conversion, argument) in conversions(&format).into_iter().zip(arguments.iter().skip(index + 1)) {
            // With a precision, it may read nothing.
            if conversion.ends_with('s') && !conversion.contains('.') {
                self.check_string(argument);
            }
        }
    }

    /// Checks the first byte of a string that is printed.
    pub(super) fn check_string(&mut self, string: &Argument) {
        let first = Place::at(self.as_pointer(string), Via::Pointer, &Type::char());
        self.emit(Action::Evaluate(self.touch(&first)));
    }
}
