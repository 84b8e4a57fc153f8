//! What `printf` and its kin read. Their output goes nowhere, so most calls need no model of the formatting.

use super::catalogue::Printer;
use super::{Lowering, convert};
use crate::front::ast;
use crate::front::types::{Type, truncate};
use crate::ir::{Argument, Expr};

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
    /// Checks the stream and the strings that a call reads, and refuses a `%n`, which writes.
    pub(super) fn print(&mut self, printer: Printer, operands: &[ast::Expr], arguments: &[Argument]) {
        let format = operands.get(printer.format).and_then(|format| self.program.string(format));
        let may_write = match &format {
            Some(format) => conversions(format).iter().any(|conversion| conversion.ends_with('n')),
            None => {
                let mut pointees = operands.iter().skip(printer.format + 1).filter_map(|operand| operand.ty.pointee());
                pointees.any(|ty| ty.is_integer() && !ty.is_constant() && self.model.bits(ty) > 8)
            }
        };
        if may_write {
            self.refuse("`%n` in a format", &Type::void());
        }
        let Some(from_format @ [_, values @ ..]) = arguments.get(printer.format..) else { return };
        if printer.has_stream {
            self.check_with("check_stream", &arguments[..1]);
        }
        match format.as_deref().map(|format| (format, conversions(format))) {
            _ if printer.has_list => self.check_with("check_format", from_format),
            // `%2$s` takes its arguments out of order.
            Some((format, _)) if format.contains('$') => self.check_numbered(format, values),
            Some((_, conversions)) if conversions.len() <= values.len() => self.check_strings(&conversions, values),
            // A call through a pointer has no operands, and its unnamed arguments come in one block.
            _ if operands.is_empty() => {
                let block = self.extra_arguments.map_or_else(|| self.size(0), |register| self.address_in(register));
                let block = self.argument(block, &Type::char().pointer());
                self.check_with("check_printed_block", &[from_format[0].clone(), block]);
            }
            _ => self.check_with("check_printed", from_format),
        }
    }

    fn check_numbered(&mut self, format: &str, values: &[Argument]) {
        for conversion in conversions(format).into_iter().filter(|conversion| conversion.ends_with('s')) {
            let numbered = conversion.split_once('$').filter(|(_, flags)| !flags.contains(".*"));
            let found = numbered.and_then(|(number, flags)| {
                let position = number.parse::<usize>().ok()?.checked_sub(1)?;
                Some((flags, values.get(position..=position)?))
            });
            match found {
                Some((flags, value)) => self.check_strings(&[flags], value),
                None if self.program.options.checks.pointer => {
                    _ = self.refuse("checking this numbered `%s`", &Type::void())
                }
                None => {}
            }
        }
    }

    fn check_strings(&mut self, conversions: &[&str], values: &[Argument]) {
        let int = self.shape(&Type::int());
        for (position, conversion) in conversions.iter().enumerate() {
            let Some(flags) = conversion.strip_suffix('s').filter(|flags| !flags.ends_with('l')) else { continue };
            let constant = |value: i32| Expr::Constant { value: truncate(value as u128, int.width), width: int.width };
            let precision = match flags.split_once('.') {
                Some((_, "*")) => convert(values[position - 1].value.clone(), values[position - 1].shape, int),
                Some((_, digits)) => constant(digits.parse().unwrap_or(0)),
                None => constant(-1),
            };
            let arguments = [values[position].clone(), self.argument(precision, &Type::int())];
            self.check_with("check_printed_string", &arguments);
        }
    }

    /// The helper is linked only if it has something to check.
    fn check_with(&mut self, helper: &str, arguments: &[Argument]) {
        self.call_helper(helper, arguments.to_vec(), &Type::void());
    }
}
