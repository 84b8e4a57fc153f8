//! Parses and type-checks one translation unit in one pass: the token cursor and the scopes.

mod aliases;
mod assembly;
mod atomics;
mod attributes;
mod builtins;
mod clauses;
mod conversions;
mod declarations;
mod declarators;
mod enums;
mod expressions;
mod floats;
mod initializers;
mod items;
mod linkage;
mod operators;
mod predicates;
mod primaries;
mod primitives;
mod record_equality;
mod records;
mod specifiers;
mod statements;

use hashbrown::{HashMap, HashSet};

use super::ast::{Block, BlockId, Expr, FunctionId, Program, Stmt, Storage, Symbol, Variable};
use super::lexer::{Token, TokenKind};
use super::literal;
use super::types::{Family, Kind, Length, Rank, Type, VarId};
use crate::options::DataModel;
use crate::source::{Fault, Location, fault};
use aliases::Alias;
use statements::FunctionState;

/// The deepest nesting of statements, brackets or declarators. It keeps every later walk within the stack.
const MAX_NESTING: u32 = 5_000;

type Result<T> = std::result::Result<T, Fault>;

#[derive(Clone)]
enum Binding {
    /// A variable or function, with the type that this unit declared it with.
    Symbol(Symbol, Type),
    Typedef(Type),
    Enumerator(i128, Type),
}

#[derive(Default)]
struct Scope<'a> {
    names: HashMap<&'a str, Binding>,
    tags: HashMap<&'a str, Type>,
}

struct Parser<'a> {
    program: &'a mut Program,
    model: DataModel,
    tokens: Vec<Token<'a>>,
    position: usize,
    nesting: u32,
    scopes: Vec<Scope<'a>>,
    /// The names that this unit declared `static` at file scope.
    internals: HashMap<&'a str, Symbol>,
    /// The functions that this unit declared `weak`.
    weak: HashSet<FunctionId>,
    /// The functions that this unit defined.
    defined: HashSet<FunctionId>,
    /// The aliases that this unit declared. Their originals may come after them.
    aliases: Vec<Alias<'a>>,
    /// The string literals, by the width and sign of their units.
    strings: HashMap<(u32, bool, Vec<u32>), VarId>,
    /// The depth of the tallest expression in the operand being read.
    tallest: u32,
    /// Assignments to the hidden variables of the variable-length types just read.
    pending_sizes: Vec<Expr>,
    function: Option<FunctionState<'a>>,
    in_static_initializer: bool,
    /// Inside a contract, the statements that save the operands of `old` and `loop_entry`.
    history: Option<Vec<Stmt>>,
    /// The variables of the quantifiers that are open.
    quantified: Vec<VarId>,
}

/// Adds the declarations in `tokens` to `program`.
pub fn parse<'a>(program: &'a mut Program, tokens: Vec<Token<'a>>) -> Result<()> {
    let model = program.model;
    let mut parser = Parser {
        program,
        model,
        tokens,
        position: 0,
        nesting: 0,
        scopes: vec![predefined_types(model), Scope::default()],
        internals: HashMap::new(),
        weak: HashSet::new(),
        defined: HashSet::new(),
        aliases: Vec::new(),
        strings: HashMap::new(),
        tallest: 0,
        pending_sizes: Vec::new(),
        function: None,
        in_static_initializer: false,
        history: None,
        quantified: Vec::new(),
    };
    while parser.peek().kind != TokenKind::End {
        parser.external_declaration()?;
    }
    parser.link_aliases()
}

fn predefined_types(model: DataModel) -> Scope<'static> {
    let float = |bytes| Type::from(Kind::Float(bytes, Family::Interchange));
    // A pointer into the unnamed arguments. On x86-64 it is the first word of an array, and so passed by reference.
    let cursor = Type::char().pointer();
    let list = if model == DataModel::Lp64 { cursor.array(Length::Fixed(3)) } else { cursor };
    let types = [
        ("__builtin_va_list", list),
        ("__int128_t", model.integer(Rank::Int128, true)),
        ("__uint128_t", model.integer(Rank::Int128, false)),
        ("__CPROVER_bool", Kind::Bool.into()),
        ("__CPROVER_size_t", model.size_type()),
        ("__CPROVER_ssize_t", model.difference_type()),
        ("_Float16", float(2)),
        ("_Float32", float(4)),
        ("_Float32x", float(8)),
        ("_Float64", float(8)),
        ("_Float64x", model.long_double()),
        ("__float80", model.long_double()),
        ("_Float128", float(16)),
        ("__float128", float(16)),
    ];
    Scope { names: types.into_iter().map(|(name, ty)| (name, Binding::Typedef(ty))).collect(), tags: HashMap::new() }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.position]
    }

    fn peek_at(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn at(&self) -> Location {
        self.peek().at
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.kind != TokenKind::End);
        token
    }

    fn is(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        match self.peek() {
            Token { kind: TokenKind::End, at, .. } => fault(at, format!("expected {what}, but the file ends")),
            Token { text, at, .. } => fault(at, format!("expected {what}, found `{text:.40}`")),
        }
    }

    fn eat_name(&mut self) -> Option<&'a str> {
        (self.peek().kind == TokenKind::Name).then(|| self.advance().text)
    }

    fn name(&mut self) -> Result<&'a str> {
        self.eat_name().map_or_else(|| self.expected("a name"), Ok)
    }

    /// Skips from an opening parenthesis past its partner.
    fn skip_parentheses(&mut self) -> Result<()> {
        self.skip_brackets("(", ")")
    }

    fn skip_brackets(&mut self, opening: &str, closing: &str) -> Result<()> {
        self.expect(opening)?;
        let mut open = 1;
        while open > 0 {
            match self.advance() {
                Token { kind: TokenKind::End, .. } => return self.expected(&format!("`{closing}`")),
                Token { text, .. } if text == opening => open += 1,
                Token { text, .. } if text == closing => open -= 1,
                _ => {}
            }
        }
        Ok(())
    }

    /// Runs `parse`. If it meets valid code that we cannot handle, that is the inner error: the scopes are then as
    /// before, and the caller can skip the code and refuse only the paths that reach it.
    fn unless_unsupported<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<Result<T>> {
        let (scopes, sizes, was_static) = (self.scopes.len(), self.pending_sizes.len(), self.in_static_initializer);
        match parse(self) {
            Err(error) if error.is_about_support() => {
                self.scopes.truncate(scopes);
                self.pending_sizes.truncate(sizes);
                self.in_static_initializer = was_static;
                (self.history, self.quantified) = (None, Vec::new());
                Ok(Err(error))
            }
            parsed => parsed.map(Ok),
        }
    }

    fn parenthesized<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("(")?;
        let parsed = self.nested(parse)?;
        self.expect(")")?;
        Ok(parsed)
    }

    /// Runs a rule that may call itself.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == MAX_NESTING {
            return fault(self.at(), format!("the program is nested more than {MAX_NESTING} levels deep"));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    fn scope(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().expect("the file scope is never closed")
    }

    fn lookup(&self, name: &str) -> Option<&Binding> {
        self.scopes.iter().rev().find_map(|scope| scope.names.get(name))
    }

    fn bind(&mut self, name: &'a str, binding: Binding) {
        self.scope().names.insert(name, binding);
    }

    fn add_variable(&mut self, name: &str, ty: Type, storage: Storage, at: Location) -> VarId {
        let id = VarId(self.program.variables.len() as u32);
        let name = literal::identifier(name).into();
        self.program.variables.push(Variable {
            name,
            ty,
            at,
            storage,
            align: None,
            address_taken: false,
            used: false,
            initializer: None,
            weak: false,
            is_private: false,
            cleanup: None,
            is_output: false,
        });
        if let (Storage::Automatic, Some(function)) = (storage, &mut self.function) {
            function.blocks[function.block.0 as usize].variables.push(id);
        }
        id
    }

    /// Parses the inside of a block, with a scope of its own.
    fn in_block<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<(BlockId, T)> {
        let first = self.program.variables.len() as u32;
        let function = self.function_state()?;
        let (parent, id) = (function.block, BlockId(function.blocks.len() as u32));
        function.blocks.push(Block { parent: Some(parent), variables: Vec::new(), span: first..first });
        function.block = id;
        self.scopes.push(Scope::default());
        let parsed = parse(self)?;
        self.scopes.pop();
        let end = self.program.variables.len() as u32;
        let function = self.function_state()?;
        function.blocks[id.0 as usize].span.end = end;
        function.block = parent;
        Ok((id, parsed))
    }

    fn function_state(&mut self) -> Result<&mut FunctionState<'a>> {
        let at = self.at();
        self.function.as_mut().map_or_else(|| fault(at, "this is allowed only inside a function"), Ok)
    }

    /// The statements that compute the pending sizes from the `first` on.
    fn take_sizes(&mut self, first: usize) -> Vec<Stmt> {
        self.pending_sizes.drain(first..).map(Stmt::Expr).collect()
    }
}
