//! Lowers statements, and begins and ends the lives of each block's variables.

use std::rc::Rc;

use super::places::Place;
use super::{Lowering, Target, not};
use crate::front::ast::{self, Block, BlockId, Case, Initial, LabelId, Stmt, Storage};
use crate::front::float_bits;
use crate::front::types::{Kind, Length, Type, VarId};
use crate::ir::{Action, Allocation, Arithmetic, Comparison, Expr, Input, Lifetime, Register, Source, Test};

impl<'a> Lowering<'a> {
    pub(super) fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(expr) => self.full_expression(expr),
            Stmt::Declare(id, initializer) => self.with_temporaries(|this| this.declare(*id, initializer.as_deref())),
            Stmt::Sequence(statements) => statements.iter().for_each(|statement| self.statement(statement)),
            Stmt::Block(id, statements) => {
                self.in_block(*id, |this| statements.iter().for_each(|statement| this.statement(statement)));
            }
            Stmt::If(arms, otherwise) => {
                let end = self.new_target();
                for (index, (test, then)) in arms.iter().enumerate() {
                    let next = self.new_target();
                    self.full_branch(test, false, next);
                    self.statement(then);
                    if otherwise.is_some() || index + 1 < arms.len() {
                        self.jump(end);
                    }
                    self.land(next);
                }
                otherwise.iter().for_each(|statement| self.statement(statement));
                self.land(end);
            }
            Stmt::Loop(parsed) => self.loop_statement(parsed),
            Stmt::Switch(value, cases, default) => self.dispatch(value, cases, Some(*default)),
            Stmt::Label(label) => self.land(Target(label.0)),
            Stmt::Goto(label, at) => {
                self.at = *at;
                self.goto(Test::Constant(true), *label);
            }
            Stmt::ComputedGoto(address) => {
                let case =
                    |&label: &LabelId| Case { low: u128::from(label.0) + 1, high: u128::from(label.0) + 1, label };
                let cases: Vec<Case> = self.body.iter().flat_map(|body| &body.addressed_labels).map(case).collect();
                self.dispatch(address, &cases, None);
            }
            Stmt::Return(value, at) => {
                self.at = *at;
                self.return_statement(value.as_ref());
            }
        }
    }

    fn full_expression(&mut self, expr: &ast::Expr) {
        self.at = expr.at;
        self.with_temporaries(|this| this.discard(expr));
    }

    fn full_branch(&mut self, test: &ast::Expr, when: bool, target: Target) {
        self.at = test.at;
        let first = self.next_register;
        self.branch(test, when, target);
        self.next_register = first;
    }

    fn loop_statement(&mut self, parsed: &ast::Loop) {
        let (head, exit) = (self.new_target(), Target(parsed.exit.0));
        self.land(head);
        parsed.test_before.iter().for_each(|test| self.full_branch(test, false, exit));
        self.statement(&parsed.body);
        self.land(Target(parsed.next.0));
        parsed.step.iter().for_each(|step| self.full_expression(step));
        parsed.test_after.iter().for_each(|test| self.full_branch(test, false, exit));
        self.at = parsed.at;
        self.jump(head);
        self.land(exit);
    }

    fn dispatch(&mut self, value: &ast::Expr, cases: &[Case], default: Option<LabelId>) {
        self.at = value.at;
        let (shape, first) = (self.shape(&value.ty), self.next_register);
        let value = self.value(value);
        let value = self.pinned(value, shape.width);
        for case in cases {
            let compare = |op, bound| {
                Test::Compare(op, shape, value.clone(), Expr::Constant { value: bound, width: shape.width })
            };
            let test = if case.low == case.high {
                compare(Comparison::Eq, case.low)
            } else {
                Test::And(compare(Comparison::Ge, case.low).into(), compare(Comparison::Le, case.high).into())
            };
            self.goto(test, case.label);
        }
        match default {
            Some(label) => self.goto(Test::Constant(true), label),
            None => self.emit(Action::Assert(Test::Constant(false), "`goto` to an address that is no label".into())),
        }
        self.next_register = first;
    }

    fn block(&self, id: BlockId) -> &'a Block {
        &self.body.expect("only a body has blocks").blocks[id.0 as usize]
    }

    /// `id` and the blocks around it, innermost first.
    fn enclosing(&self, id: BlockId) -> Vec<BlockId> {
        std::iter::successors(Some(id), |&id| self.block(id).parent).collect()
    }

    /// Jumps to `label` if `test` holds, leaving and entering the blocks in between.
    fn goto(&mut self, test: Test, label: LabelId) {
        let destination = self.body.map_or(self.block, |body| body.labels[label.0 as usize]);
        let (mut left, mut entered) = (self.enclosing(self.block), self.enclosing(destination));
        while left.last().is_some() && left.last() == entered.last() {
            left.pop();
            entered.pop();
        }
        let has_objects = |&id: &BlockId| self.block(id).variables.iter().any(|&id| self.is_in_memory(id));
        if left.is_empty() && !entered.iter().any(has_objects) {
            return self.jump_if(test, Target(label.0));
        }
        let skip = self.new_target();
        if !matches!(test, Test::Constant(true)) {
            self.jump_if(not(test), skip);
        }
        left.into_iter().for_each(|id| self.leave(id));
        entered.into_iter().rev().for_each(|id| self.enter(id));
        self.jump(Target(label.0));
        self.land(skip);
    }

    pub(super) fn leave_all(&mut self) {
        self.enclosing(self.block).into_iter().for_each(|id| self.leave(id));
    }

    pub(super) fn in_block<T>(&mut self, id: BlockId, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.block, id);
        self.enter(id);
        let lowered = lower(self);
        self.leave(id);
        self.block = outer;
        lowered
    }

    /// An object lives from the entry of its block, so a jump past its declaration still finds it.
    pub(super) fn enter(&mut self, id: BlockId) {
        for &id in &self.block(id).variables {
            if self.is_in_memory(id) && !self.program[id].ty.is_variable() {
                self.allocate_variable(id);
            }
        }
    }

    fn leave(&mut self, id: BlockId) {
        let block = self.block(id);
        for &id in &block.variables {
            if self.is_in_memory(id) {
                self.emit(Action::Release(self.register(id)));
            }
        }
        if !block.variables.is_empty() {
            self.emit(Action::Forget(block.span.start - self.variables.start..block.span.end - self.variables.start));
        }
    }

    pub(super) fn allocate_variable(&mut self, id: VarId) {
        let variable = &self.program[id];
        let lifetime = match variable.storage {
            Storage::Automatic => Lifetime::Automatic,
            Storage::Static | Storage::Undefined => Lifetime::Static,
            Storage::ReadOnly => Lifetime::ReadOnly,
        };
        let name = match &*variable.name {
            "" if lifetime == Lifetime::ReadOnly => "string".into(),
            "" => "literal".into(),
            _ => variable.name.clone(),
        };
        let undefined = (variable.storage == Storage::Undefined).then_some(id);
        let allocation = Rc::new(Allocation { name, ty: Some(variable.ty.clone()), lifetime, undefined });
        let size = match &variable.ty.kind {
            // `int a[];` alone has one element; declared `extern`, it could have any number.
            Kind::Array(element, Length::Unknown) if undefined.is_none() => self.size_of(element),
            _ if self.model.size(&variable.ty).is_none() && !variable.ty.is_variable() => {
                let size = self.model.size_type();
                self.input("size".into(), &size, Source::Uninitialized)
            }
            // The initialiser of a flexible array member makes the object longer than its type.
            Kind::Record(_) if variable.initializer.is_some() => {
                let end = |item: &Initial| {
                    item.offset + self.model.size(&item.value.ty).filter(|_| item.bits.is_none()).unwrap_or(0)
                };
                self.size(
                    variable
                        .initializer
                        .iter()
                        .flatten()
                        .map(end)
                        .chain(self.model.size(&variable.ty))
                        .max()
                        .unwrap_or(0),
                )
            }
            _ => self.size_of(&variable.ty),
        };
        self.emit(Action::Allocate(self.register(id), size, allocation));
    }

    pub(super) fn size_of(&self, ty: &Type) -> Expr {
        let held = |id| self.read(&self.variable_place(id));
        let (element, length) =
            match (&ty.kind, self.model.size(ty), ty.layout().and_then(|layout| layout.variable_size)) {
                (_, _, Some(size)) => return held(size),
                (Kind::Array(element, Length::Fixed(length)), None, _) => (element, self.size(*length)),
                (Kind::Array(element, Length::Variable(length)), None, _) => (element, held(*length)),
                (_, size, _) => return self.size(size.unwrap_or(0)),
            };
        Expr::Arithmetic {
            op: Arithmetic::Mul,
            signed: false,
            left: length.into(),
            right: self.size_of(element).into(),
        }
    }

    /// A new arbitrary scalar.
    pub(super) fn input(&mut self, name: Rc<str>, ty: &Type, source: Source) -> Expr {
        let register = self.temporary();
        self.input_to(register, name, ty, source);
        Expr::Register(register, self.shape(ty).width)
    }

    pub(super) fn input_to(&mut self, register: Register, name: Rc<str>, ty: &Type, source: Source) {
        self.emit(Action::Input(register, Rc::new(Input { name, ty: ty.clone(), source })));
    }

    fn declare(&mut self, id: VarId, initializer: Option<&[Initial]>) {
        let variable = &self.program[id];
        self.at = variable.at;
        match initializer {
            Some(items) => self.initialize(id, items),
            None if variable.ty.is_variable() && self.is_in_memory(id) => self.allocate_variable(id),
            None if self.is_in_memory(id) => self.emit(Action::Reset { object: self.register(id), zeroed: false }),
            None => self.input_to(self.register(id), variable.name.clone(), &variable.ty, Source::Uninitialized),
        }
    }

    pub(super) fn initialize(&mut self, id: VarId, items: &[Initial]) {
        let (variable, whole) = (&self.program[id], self.variable_place(id));
        if !variable.ty.is_scalar() {
            self.emit(Action::Reset { object: self.register(id), zeroed: true });
        } else if items.is_empty() {
            self.write(&whole, Expr::Constant { value: 0, width: self.model.bits(&variable.ty) }, None);
        }
        for item in items {
            let ty = &item.value.ty;
            let place = Place { ty: ty.clone(), bits: item.bits, ..self.displaced(whole.clone(), item.offset) };
            let is_static = variable.storage != Storage::Automatic;
            // A float in a global is only data until something reads it.
            let value = match ty.is_float().then(|| float_bits(&item.value, self.model)).flatten() {
                Some(value) if is_static => Expr::Constant { value, width: self.model.bits(ty) },
                _ => self.value(&item.value),
            };
            let is_shown = !is_static && !variable.name.is_empty() && item.bits.is_none();
            let label = is_shown.then(|| {
                let (path, ..) = self.model.path_to(&variable.ty, item.offset, self.model.size(ty).unwrap_or(0));
                let is_whole = path.is_empty() || ty.is_aggregate() && items.len() == 1;
                Self::plain_label(
                    if is_whole { variable.name.clone() } else { format!("{}{path}", variable.name).into() },
                    ty,
                )
            });
            self.write(&place, value, label);
        }
    }
}
