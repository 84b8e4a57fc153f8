//! Builds the function that runs first: it sets up the globals and calls the entry function.

use super::Lowering;
use super::expressions::is_nonzero;
use crate::front::ast::{self, Storage, Symbol};
use crate::front::is_verifier_name;
use crate::front::types::{Kind, Type, VarId};
use crate::ir::{Action, Expr, Function, FunctionId, Instruction, Source};

impl Lowering<'_> {
    /// The code, free of jumps, that calls `entry`. It is lowered first, to learn what it reaches, but runs last.
    pub(super) fn call_entry(&mut self, entry: FunctionId) -> Vec<Instruction> {
        for warning in &self.program.warnings {
            self.at = warning.at;
            self.emit(Action::Warn(warning.message.as_str().into()));
        }
        self.at = self.program[entry].at;
        self.run_hooks(self.program.constructors.iter());
        let function = &self.program[entry];
        let parameters = function.body.iter().flat_map(|body| &body.parameters).map(|&id| &self.program[id]);
        let mut values: Vec<(Expr, &Type)> = Vec::new();
        for parameter in parameters {
            let value = match &values[..] {
                [(count, ty)] if &*function.name == "main" && ty.is_integer() && parameter.ty.is_pointer() => {
                    self.argument_vector(parameter, count, ty)
                }
                [_, _] if &*function.name == "main" && parameter.ty.is_pointer() => self.environment_vector(parameter),
                _ => self.arbitrary_argument(parameter),
            };
            values.push((value, &parameter.ty));
        }
        let arguments = values.into_iter().map(|(value, ty)| self.argument(value, ty)).collect();
        self.reach(Symbol::Function(entry));
        self.call_value(Expr::Function(entry), arguments, &Type::void());
        self.run_destructors();
        std::mem::take(&mut self.code)
    }

    pub(super) fn run_destructors(&mut self) {
        self.run_hooks(self.program.destructors.iter().rev());
    }

    fn run_hooks<'h>(&mut self, hooks: impl Iterator<Item = &'h FunctionId>) {
        for &id in hooks {
            self.reach(Symbol::Function(id));
            self.call_value(Expr::Function(id), Vec::new(), &Type::void());
        }
    }

    /// As in CBMC, a pointer argument is null or points to an object of its own.
    fn arbitrary_argument(&mut self, parameter: &ast::Variable) -> Expr {
        let (name, ty) = (&parameter.name, &parameter.ty);
        if ty.is_aggregate() {
            let object = self.new_object(name.clone(), ty);
            return self.address_in(object);
        }
        let is_object = |ty: &&Type| !ty.is_void() && ty.signature().is_none() && self.model.size(ty).is_some();
        let Some(pointee) = ty.pointee().filter(is_object) else {
            return self.input(name.clone(), ty, Source::Argument);
        };
        let flag = Type::from(Kind::Bool);
        let is_valid = self.input(format!("{name} != NULL").into(), &flag, Source::Argument);
        let object = self.new_object(format!("(*{name})").into(), pointee);
        Expr::Select(
            is_nonzero(is_valid, self.shape(&flag)).into(),
            self.address_in(object).into(),
            self.size(0).into(),
        )
    }

    /// Whether a static variable loses its initialiser. A contract must hold in whatever state its function is called.
    fn starts_arbitrary(&self, variable: &ast::Variable) -> bool {
        let options = &self.program.options;
        let is_own = !self.program.files.name(variable.at.file).starts_with('<') && !is_verifier_name(&variable.name);
        (options.nondet_static || !options.enforced_contracts.is_empty())
            && is_own
            && !variable.name.is_empty()
            && !variable.ty.is_constant()
    }

    pub(super) fn initialize_global(&mut self, id: VarId) {
        let variable = &self.program[id];
        self.at = variable.at;
        if variable.storage == Storage::Undefined || self.starts_arbitrary(variable) {
            if !self.is_in_memory(id) {
                let is_defined = variable.storage != Storage::Undefined;
                let source = if is_defined { Source::Uninitialized } else { Source::Undefined(id) };
                self.input_to(self.register(id), variable.name.clone(), &variable.ty, source);
            }
        } else if !variable.name.is_empty() || variable.storage == Storage::ReadOnly {
            // That leaves out compound literals, which are initialised where they appear.
            self.with_temporaries(|this| this.initialize(id, variable.initializer.as_deref().unwrap_or_default()));
        }
    }

    /// Puts the allocation of `globals` before their initialisers, which may take each other's addresses.
    pub(super) fn finish_start(mut self, tail: Vec<Instruction>, globals: &[VarId]) -> Function {
        let initializers = std::mem::take(&mut self.code);
        for &id in globals {
            self.at = self.program[id].at;
            if self.is_in_memory(id) {
                self.allocate_variable(id, self.block);
            }
        }
        let shift = self.code.len() as u32;
        self.targets.iter_mut().for_each(|target| target.0 += shift);
        self.code.extend(initializers.into_iter().chain(tail));
        self.finish("start".into(), true)
    }
}
