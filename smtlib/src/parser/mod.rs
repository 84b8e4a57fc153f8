//! Reads scripts a command at a time, straight into hash-consed terms.

mod binder;
mod command;
mod datatype;
mod error;
mod extension;
mod float;
mod head;
mod lexer;
mod macros;
mod reader;
mod record;
mod recovery;
mod sort;
mod symbols;
mod term;

pub use error::{ParseError, Position};
pub(crate) use float::ONLY_CONSTANT_REALS;
pub use lexer::Source;

use self::datatype::Datatypes;
use self::lexer::Token;
use self::macros::Macros;
use self::reader::Reader;
use self::symbols::{Mark, Meaning, Symbols};
use self::term::Stacks;
use crate::{Command, FunId, Op, TermId, Terms, Written};

/// Words of the term syntax that are not in the symbol table.
const SYNTAX: &str = "let as const forall exists lambda match BitVec extract zero_extend sign_extend repeat \
                      rotate_left rotate_right int_to_bv FloatingPoint to_fp to_fp_unsigned fp.to_ubv fp.to_sbv";

/// About twice what a term takes with its share of the tables, which leaves room for later checks.
const TERM_BYTES: u64 = 128;

/// The names that a script has in scope. Use one parser with one [`Terms`], and do not truncate that below any term
/// that the parser has made: its names and definitions hold them.
///
/// ```
/// use acdlp_smtlib::{Command, Parser, Source, Terms};
///
/// let (mut parser, mut terms) = (Parser::new(), Terms::new());
/// let mut source = Source::new(&b"(declare-const x (_ BitVec 8)) (assert (let ((y x)) (bvult y #x10)))"[..]);
/// let mut formulas = Vec::new();
/// while let Some((_, command)) = parser.next_command(&mut source, &mut terms)? {
///     if let Command::Assert { formula, .. } = command {
///         formulas.push(terms.display(formula).to_string());
///     }
/// }
/// assert_eq!(formulas, ["(bvult x #x10)"]);
/// # Ok::<(), acdlp_smtlib::ParseError>(())
/// ```
pub struct Parser {
    symbols: Symbols,
    macros: Macros,
    datatypes: Datatypes,
    stacks: Stacks,
    /// About the last command.
    warnings: Vec<ParseError>,
    keep_text: bool,
    /// The declarations before the last command.
    undo: Mark,
    /// The word that the last command starts with.
    command_word: Vec<u8>,
}

impl Default for Parser {
    fn default() -> Parser {
        Parser::new()
    }
}

impl Parser {
    /// A parser that knows only the built-in names.
    pub fn new() -> Parser {
        Parser {
            symbols: Symbols::new(),
            macros: Macros::default(),
            datatypes: Datatypes::default(),
            stacks: Stacks::default(),
            warnings: Vec::new(),
            keep_text: false,
            undo: Mark::default(),
            command_word: Vec::new(),
        }
    }

    /// Makes later declarations outlive `pop` and `reset-assertions`, or not.
    pub fn set_global_declarations(&mut self, global: bool) {
        self.symbols.global_declarations = global;
    }

    /// Makes later assertions carry their text, or not.
    pub fn keep_assertion_text(&mut self, keep: bool) {
        self.keep_text = keep;
    }

    /// Refuses to expand definitions once the terms come near this many bytes. `reset` lifts the limit.
    pub fn limit_memory(&mut self, bytes: Option<u64>) {
        self.macros.max_terms = bytes.map(|bytes| usize::try_from(bytes / TERM_BYTES).unwrap_or(usize::MAX));
    }

    /// The next command and its place, or nothing at the end of the input. It returns as soon as the closing
    /// parenthesis is read. A bad command is skipped whole and changes no name, so reading can go on after an error.
    pub fn next_command(
        &mut self,
        source: &mut Source<'_>,
        terms: &mut Terms,
    ) -> Result<Option<(Position, Command)>, ParseError> {
        self.undo = self.symbols.mark();
        self.warnings.clear();
        let Parser { symbols, macros, datatypes, warnings, .. } = self;
        let mut reader = Reader { source, terms, symbols, macros, datatypes, warnings };
        loop {
            match reader.next()? {
                Token::Open => break,
                Token::End => return Ok(None),
                // Files that were joined keep their byte-order marks.
                _ if reader.source.text() == "\u{feff}".as_bytes() => {}
                stray => {
                    let error = reader.expected("'(' to start a command", stray);
                    return Err(error.losing(reader.skip_stray_text()));
                }
            }
        }
        let position = reader.source.position();
        let named = reader.expect(Token::Symbol, "a command").map(|()| reader.cut_before_keyword());
        self.command_word.clear();
        self.command_word.extend_from_slice(if named.is_ok() { reader.source.text() } else { b"" });
        match named.and_then(|()| reader.command(&mut self.stacks, self.keep_text)) {
            Ok(command) => {
                if command == Command::Reset {
                    *self = Parser::new();
                }
                Ok(Some((position, command)))
            }
            Err(error) => {
                reader.source.take_transcript();
                let lost = reader.skip_rejected_command(&self.command_word);
                self.retract_names();
                Err(error.losing(lost))
            }
        }
    }

    /// The terms in `text`, over the names in scope. It brings in no name.
    pub fn parse_terms(&mut self, text: &str, terms: &mut Terms) -> Result<Vec<Written>, ParseError> {
        self.undo = self.symbols.mark();
        let source = &mut Source::new(text.as_bytes());
        let Parser { symbols, macros, datatypes, warnings, .. } = self;
        let mut reader = Reader { source, terms, symbols, macros, datatypes, warnings };
        let next = || match reader.next() {
            Ok(Token::End) => None,
            first => Some(first.and_then(|first| reader.written(first, &mut self.stacks, None))),
        };
        let written = std::iter::from_fn(next).collect();
        self.retract_names();
        written
    }

    /// What the last command did that the standard forbids, but that has one plain meaning and was accepted.
    pub fn take_warnings(&mut self) -> Vec<ParseError> {
        std::mem::take(&mut self.warnings)
    }

    /// Takes back the names that the last command brought in, for a caller that has rejected it.
    pub fn retract_names(&mut self) {
        self.symbols.unbind(0);
        self.symbols.retract(self.undo);
    }

    /// The declared constants and functions in scope. A constant comes with its term.
    pub fn declared(&self, terms: &Terms) -> Vec<(FunId, Option<TermId>)> {
        let declared = self.symbols.declared().filter_map(|(_, meaning)| match meaning {
            Meaning::Constant(term) => match terms.op(term) {
                Op::Var(constant) => Some((constant, Some(term))),
                _ => None,
            },
            Meaning::Op(Op::Apply(function)) => Some((function, None)),
            _ => None,
        });
        declared.collect()
    }

    /// The constants in scope, declared or defined, with their terms.
    pub fn constants(&self) -> Vec<(String, TermId)> {
        let constants = self.symbols.declared().filter_map(|(name, meaning)| match meaning {
            Meaning::Constant(term) | Meaning::Alias(term) => Some((self.symbols.spelling(name), term)),
            _ => None,
        });
        constants.filter(|(_, term)| !self.symbols.reals.contains_key(term)).collect()
    }

    /// The `:named` terms in scope.
    pub fn labels(&self) -> Vec<(String, TermId)> {
        let labels = self.symbols.declared().filter_map(|(name, meaning)| match meaning {
            Meaning::Label(term) => Some((self.symbols.spelling(name), term)),
            _ => None,
        });
        labels.collect()
    }

    /// Every command, operator, sort and name that can be used now.
    pub fn vocabulary(&self) -> Vec<String> {
        let fixed = command::COMMANDS.iter().copied().chain(SYNTAX.split(' ')).map(str::to_owned);
        fixed.chain(self.symbols.known().map(|name| self.symbols.spelling(name))).collect()
    }
}
