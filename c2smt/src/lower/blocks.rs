//! Enters and leaves blocks, which begins and ends the lives of their variables.

use super::{Lowering, Target, not};
use crate::front::ast::{Block, BlockId, LabelId};
use crate::front::types::VarId;
use crate::ir::{Action, Test};

impl<'a> Lowering<'a> {
    fn block(&self, id: BlockId) -> &'a Block {
        &self.body.expect("only a body has blocks").blocks[id.0 as usize]
    }

    /// `id` and the blocks around it, innermost first.
    fn enclosing(&self, id: BlockId) -> Vec<BlockId> {
        std::iter::successors(Some(id), |&id| self.block(id).parent).collect()
    }

    /// Jumps to `label` if `test` holds, leaving and entering the blocks in between.
    pub(super) fn goto(&mut self, test: Test, label: LabelId) {
        let destination = self.body.map_or(self.block, |body| body.labels[label.0 as usize]);
        let (mut left, mut entered) = (self.enclosing(self.block), self.enclosing(destination));
        while left.last().is_some() && left.last() == entered.last() {
            left.pop();
            entered.pop();
        }
        let has_objects = |&id: &BlockId| self.block(id).variables.iter().any(|&id| self.is_in_memory(id));
        // A jump back over a declaration leaves the scope of its variable too.
        let kept = self.cleanups_at_label.get(&label.0).map_or(usize::MAX, |&count| count).min(self.cleanups.len());
        let repeated: Vec<VarId> =
            self.cleanups[kept..].iter().filter(|(block, _)| !left.contains(block)).map(|&(_, id)| id).collect();
        if left.is_empty() && repeated.is_empty() && !entered.iter().any(has_objects) {
            return self.jump_if(test, Target(label.0));
        }
        let skip = self.new_target();
        if !matches!(test, Test::Constant(true)) {
            self.jump_if(not(test), skip);
        }
        left.into_iter().for_each(|id| self.leave(id));
        repeated.into_iter().rev().for_each(|id| self.clean_up(id));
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
        self.cleanups.retain(|&(block, _)| block != id);
        self.block = outer;
        lowered
    }

    /// An object lives from the entry of its block, so a jump past its declaration still finds it.
    pub(super) fn enter(&mut self, block: BlockId) {
        for &id in &self.block(block).variables {
            if self.is_in_memory(id) && !self.program[id].ty.is_variable() {
                self.allocate_variable(id, block);
            }
        }
    }

    pub(super) fn label_statement(&mut self, label: LabelId) {
        self.cleanups_at_label.insert(label.0, self.cleanups.len());
        self.land(Target(label.0));
    }

    fn clean_up(&mut self, id: VarId) {
        let call = self.program[id].cleanup.as_ref().expect("only such variables are listed");
        let at = self.at;
        self.with_temporaries(|this| this.discard(call));
        self.at = at;
    }

    fn leave(&mut self, id: BlockId) {
        for (_, variable) in self.cleanups.clone().into_iter().rev().filter(|&(block, _)| block == id) {
            self.clean_up(variable);
        }
        let block = self.block(id);
        // The objects of the outermost block end with the frame, which spares each `return` a list of them.
        if block.parent.is_some() {
            for &id in &block.variables {
                if self.is_in_memory(id) {
                    self.emit(Action::Release(self.register(id)));
                }
            }
        }
        if !block.variables.is_empty() {
            self.emit(Action::Forget(block.span.start - self.variables.start..block.span.end - self.variables.start));
        }
    }
}
