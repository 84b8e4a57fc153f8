//! Statements, with their labels and blocks.

use hashbrown::HashMap;

use super::{Parser, Result};
use crate::front::ast::{Block, BlockId, Body, Case, Expr, FunctionId, LabelId, Loop, Stmt};
use crate::front::lexer::TokenKind;
use crate::front::types::{Type, VarId, truncate};
use crate::source::{Location, fault};

struct Label<'a> {
    name: &'a str,
    first_use: Location,
    block: Option<BlockId>,
    is_addressed: bool,
}

struct Switch {
    ty: Type,
    cases: Vec<Case>,
    default: Option<LabelId>,
}

/// What the parser tracks inside a function body.
pub struct FunctionState<'a> {
    pub id: FunctionId,
    pub blocks: Vec<Block>,
    pub block: BlockId,
    result: Type,
    labels: Vec<Label<'a>>,
    label_names: HashMap<&'a str, LabelId>,
    break_label: Option<LabelId>,
    continue_label: Option<LabelId>,
    switch: Option<Switch>,
}

impl<'a> FunctionState<'a> {
    pub fn new(id: FunctionId, result: Type, parameters: &[VarId], first_variable: u32) -> Self {
        Self {
            id,
            blocks: vec![Block { parent: None, variables: parameters.to_vec(), span: first_variable..first_variable }],
            block: BlockId::BODY,
            result,
            labels: Vec::new(),
            label_names: HashMap::new(),
            break_label: None,
            continue_label: None,
            switch: None,
        }
    }

    pub fn finish(mut self, parameters: Vec<VarId>, statement: Stmt, end_variable: u32) -> Result<Body> {
        self.blocks[0].span.end = end_variable;
        let block = |label: &Label| match label.block {
            Some(block) => Ok(block),
            None => fault(label.first_use, format!("the label `{}` is not defined", label.name)),
        };
        let labels = self.labels.iter().map(block).collect::<Result<_>>()?;
        let addressed = self.labels.iter().zip(0..).filter(|(label, _)| label.is_addressed);
        let addressed_labels = addressed.map(|(_, id)| LabelId(id)).collect();
        Ok(Body { parameters, statement, blocks: self.blocks, labels, addressed_labels })
    }

    fn add_label(&mut self, name: &'a str, first_use: Location, block: Option<BlockId>) -> LabelId {
        self.labels.push(Label { name, first_use, block, is_addressed: false });
        LabelId(self.labels.len() as u32 - 1)
    }

    fn label_here(&mut self, at: Location) -> LabelId {
        self.add_label("", at, Some(self.block))
    }

    fn named_label(&mut self, name: &'a str, at: Location) -> LabelId {
        let id = self.label_names.get(name).copied().unwrap_or_else(|| self.add_label(name, at, None));
        self.label_names.insert(name, id);
        id
    }

    /// The value of `&&name`: the label's number, counted from 1 so that it is not null.
    pub fn label_address(&mut self, name: &'a str, at: Location) -> u128 {
        let id = self.named_label(name, at);
        self.labels[id.0 as usize].is_addressed = true;
        u128::from(id.0) + 1
    }
}

impl<'a> Parser<'a> {
    /// `{ ... }`, in the current scope.
    pub(super) fn block_items(&mut self) -> Result<Vec<Stmt>> {
        self.expect("{")?;
        let mut hidden = Vec::new();
        while self.eat("__label__") {
            while let (at, Some(name)) = (self.at(), self.eat_name()) {
                let function = self.function_state()?;
                let local = function.add_label(name, at, None);
                hidden.push((name, function.label_names.insert(name, local)));
                self.eat(",");
            }
            self.expect(";")?;
        }
        let mut statements = Vec::new();
        while !self.eat("}") {
            self.labeled_statement(&mut statements)?;
        }
        for (name, outer) in hidden {
            let names = &mut self.function_state()?.label_names;
            match outer {
                Some(outer) => names.insert(name, outer),
                None => names.remove(name),
            };
        }
        Ok(statements)
    }

    fn block(&mut self, parse: impl FnOnce(&mut Self) -> Result<Vec<Stmt>>) -> Result<Stmt> {
        self.in_block(parse).map(|(id, statements)| Stmt::Block(id, statements))
    }

    /// The body of an `if`, a `switch` or a loop. Even without braces it is a block, as the whole statement is.
    fn statement(&mut self) -> Result<Stmt> {
        if self.is("{") {
            return self.nested(Self::unlabeled_statement);
        }
        self.block(|parser| {
            let mut statements = Vec::new();
            parser.labeled_statement(&mut statements).map(|()| statements)
        })
    }

    fn labeled_statement(&mut self, statements: &mut Vec<Stmt>) -> Result<()> {
        let first = statements.len();
        loop {
            let token = self.peek();
            let Some(label) = self.label()? else { break };
            statements.push(Stmt::Label(label));
            if token.text.starts_with("__CPROVER_ASYNC_") {
                statements.push(Stmt::Thread(self.nested(Self::statement)?.into(), token.at));
                return Ok(());
            }
        }
        if statements.len() == first || !self.is("}") {
            statements.push(self.nested(Self::unlabeled_statement)?);
        }
        Ok(())
    }

    fn label(&mut self) -> Result<Option<LabelId>> {
        let token = self.peek();
        let id = if token.kind == TokenKind::Name && self.peek_at(1).text == ":" {
            self.advance();
            let function = self.function_state()?;
            let id = function.named_label(token.text, token.at);
            if function.labels[id.0 as usize].block.replace(function.block).is_some() {
                return fault(token.at, format!("the label `{}` is defined twice", token.text));
            }
            id
        } else if self.eat("case") || self.eat("default") {
            let low = if token.text == "case" { Some(self.constant()?) } else { None };
            let high = if self.eat("...") { Some(self.constant()?) } else { low };
            let model = self.model;
            let function = self.function_state()?;
            let label = function.label_here(token.at);
            let Some(switch) = &mut function.switch else { return fault(token.at, "a case outside a switch") };
            let bits = |value: i128| truncate(value as u128, model.bits(&switch.ty));
            match low.zip(high) {
                Some((low, high)) => switch.cases.push(Case { low: bits(low), high: bits(high), label }),
                None => switch.default = Some(label),
            }
            label
        } else {
            return Ok(None);
        };
        self.expect(":")?;
        Ok(Some(id))
    }

    fn starts_declaration(&self) -> bool {
        let ahead = (0..).find(|&ahead| self.peek_at(ahead).text != "__extension__").unwrap_or(0);
        self.starts_type(self.peek_at(ahead)) || self.is("_Static_assert") || self.is_attribute()
    }

    fn unlabeled_statement(&mut self) -> Result<Stmt> {
        let token = self.peek();
        match token.text {
            "{" => self.block(Self::block_items),
            "if" => self.block(Self::if_statement),
            "switch" => self.block(Self::switch_statement),
            "while" | "do" => self.block(Self::while_statement),
            "for" => self.block(Self::for_statement),
            _ if self.starts_declaration() => self.declaration(),
            _ => {
                let statement = self.simple_statement()?;
                self.expect(";").map(|()| statement)
            }
        }
    }

    /// A statement that ends with a semicolon, up to it.
    fn simple_statement(&mut self) -> Result<Stmt> {
        let at = self.at();
        if self.is(";") {
            Ok(Stmt::Sequence(Vec::new()))
        } else if self.eat("goto") {
            if self.eat("*") {
                let address = self.expression()?;
                return Ok(Stmt::ComputedGoto(self.convert(address, &self.model.size_type())?));
            }
            let name = self.name()?;
            Ok(Stmt::Goto(self.function_state()?.named_label(name, at), at))
        } else if self.is("break") || self.is("continue") {
            let word = self.advance().text;
            let function = self.function_state()?;
            let label = if word == "break" { function.break_label } else { function.continue_label };
            label.map_or_else(|| fault(at, format!("`{word}` outside a loop")), |label| Ok(Stmt::Goto(label, at)))
        } else if self.eat("return") {
            let result = self.function_state()?.result.clone();
            let value = if self.is(";") { None } else { Some(self.expression()?) };
            Ok(Stmt::Return(value.map(|value| self.convert(value, &result)).transpose()?, at))
        } else if self.eat("asm") {
            self.assembly(at)
        } else {
            let value = self.expression()?;
            Ok(Stmt::Expr(self.value(value)))
        }
    }

    pub(super) fn test(&mut self) -> Result<Expr> {
        let value = self.expression()?;
        self.scalar(value)
    }

    fn if_statement(&mut self) -> Result<Vec<Stmt>> {
        // A chain of `else if` is read in a loop: generated code has thousands of arms.
        let mut arms = Vec::new();
        let mut otherwise = None;
        while self.eat("if") {
            arms.push((self.parenthesized(Self::test)?, self.statement()?));
            if !self.eat("else") {
                break;
            }
            if !self.is("if") {
                otherwise = Some(self.statement()?);
                break;
            }
        }
        Ok(vec![Stmt::If(arms, otherwise.map(Box::new))])
    }

    fn switch_statement(&mut self) -> Result<Vec<Stmt>> {
        let at = self.advance().at;
        let value = self.parenthesized(Self::test)?;
        if !value.ty.is_integer() {
            return fault(at, "a switch needs an integer");
        }
        let value = self.promote(value);
        let function = self.function_state()?;
        let exit = function.label_here(at);
        let outer_break = function.break_label.replace(exit);
        let outer_switch = function.switch.replace(Switch { ty: value.ty.clone(), cases: Vec::new(), default: None });
        let body = self.statement()?;
        let function = self.function_state()?;
        function.break_label = outer_break;
        let switch = std::mem::replace(&mut function.switch, outer_switch).expect("set above");
        let dispatch = Stmt::Switch(value, switch.cases, switch.default.unwrap_or(exit));
        Ok(vec![dispatch, body, Stmt::Label(exit)])
    }

    fn loop_body(&mut self, at: Location) -> Result<Box<Loop>> {
        let first_variable = VarId(self.program.variables.len() as u32);
        let contract = self.loop_contract(first_variable)?;
        let function = self.function_state()?;
        let (next, exit) = (function.label_here(at), function.label_here(at));
        let outer = (function.continue_label.replace(next), function.break_label.replace(exit));
        let body = self.statement()?;
        let function = self.function_state()?;
        (function.continue_label, function.break_label) = outer;
        Ok(Box::new(Loop { at, test_before: None, body, next, step: None, test_after: None, exit, contract }))
    }

    fn while_statement(&mut self) -> Result<Vec<Stmt>> {
        let token = self.advance();
        let test_before = if token.text == "while" { Some(self.parenthesized(Self::test)?) } else { None };
        let first_variable = VarId(self.program.variables.len() as u32);
        let mut parsed = self.loop_body(token.at)?;
        if test_before.is_none() {
            self.expect("while")?;
            parsed.test_after = Some(self.parenthesized(Self::test)?);
            if parsed.contract.is_none() {
                parsed.contract = self.loop_contract(first_variable)?;
            }
            self.expect(";")?;
        }
        parsed.test_before = test_before;
        Ok(vec![Stmt::Loop(parsed)])
    }

    fn for_statement(&mut self) -> Result<Vec<Stmt>> {
        let at = self.advance().at;
        self.expect("(")?;
        let start = self.nested(Self::unlabeled_statement)?;
        let test = if self.is(";") { None } else { Some(self.test()?) };
        self.expect(";")?;
        let step = if self.is(")") { None } else { Some(self.expression()?) };
        self.expect(")")?;
        let mut parsed = self.loop_body(at)?;
        (parsed.test_before, parsed.step) = (test, step.map(|step| self.value(step)));
        Ok(vec![start, Stmt::Loop(parsed)])
    }
}
