//! Line editing: multi-line entry, completion, bracket matching and history.

use std::borrow::Cow;
use std::path::PathBuf;

use acdlp_smtlib::Symbol;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter, MatchingBracketHighlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{ColorMode, CompletionType, Config, Context, Helper};

const PROMPT: &str = "acdlp> ";
/// The prompt for each further line of an entry.
const CONTINUATION: &str = "  ...> ";
const HISTORY_FILE: &str = ".acdlp_smt_history";
/// Some weeks of use, and still read in a moment.
const HISTORY_ENTRIES: usize = 2000;

pub(super) struct Editor {
    lines: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub(super) fn new(colour: bool) -> rustyline::Result<Editor> {
        let config = Config::builder()
            .color_mode(if colour { ColorMode::Enabled } else { ColorMode::Disabled })
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_ENTRIES)?;
        let mut lines = rustyline::Editor::with_config(config.build())?;
        let history = std::env::home_dir().map(|home| home.join(HISTORY_FILE));
        // History is a convenience: a missing file or a read-only home must not stop the session.
        let _ = history.as_ref().map(|path| lines.load_history(path));
        Ok(Editor { lines, history })
    }

    /// One entry with balanced parentheses, completed from `words`.
    pub(super) fn read(&mut self, words: Vec<String>) -> rustyline::Result<String> {
        self.lines.set_helper(Some(Assistant { words, brackets: MatchingBracketHighlighter::new() }));
        let mut entry = self.lines.readline(PROMPT)?;
        while goes_on(&entry) {
            entry.push('\n');
            entry += &self.lines.readline(CONTINUATION).map_err(|error| match error {
                // Ctrl-D drops an unfinished entry, and not the whole session with it.
                ReadlineError::Eof => ReadlineError::Interrupted,
                other => other,
            })?;
        }
        if self.lines.add_history_entry(&entry)? {
            let _ = self.history.as_ref().map(|path| self.lines.append_history(path));
        }
        Ok(entry)
    }
}

fn goes_on(entry: &str) -> bool {
    let state = Unfinished::of(entry);
    let is_open = state.parentheses > 0 || matches!(state.closer, Some('|' | '"'));
    is_open && !is_load(entry)
}

/// Whether `entry` goes on with a file name, which is not SMT-LIB.
fn is_load(entry: &str) -> bool {
    entry.trim_start().trim_start_matches(':').starts_with("load ")
}

/// What is unfinished at the end of some text.
#[derive(Default)]
struct Unfinished {
    parentheses: usize,
    /// The character that will end the quoted symbol, string or comment.
    closer: Option<char>,
    /// Where the last word starts.
    word: usize,
}

impl Unfinished {
    fn of(text: &str) -> Unfinished {
        let mut state = Unfinished::default();
        for (index, character) in text.char_indices() {
            match (state.closer, character) {
                (Some(closer), _) if character != closer => continue,
                (Some(_), _) => state.closer = None,
                (None, '|' | '"') => {
                    (state.closer, state.word) = (Some(character), index);
                    continue;
                }
                (None, ';') => state.closer = Some('\n'),
                (None, '(') => state.parentheses += 1,
                (None, ')') => state.parentheses = state.parentheses.saturating_sub(1),
                (None, _) if !character.is_ascii_whitespace() => continue,
                (None, _) => {}
            }
            state.word = index + 1;
        }
        state
    }
}

struct Assistant {
    words: Vec<String>,
    brackets: MatchingBracketHighlighter,
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        if is_load(line) {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let start = Unfinished::of(&line[..cursor]).word;
        let typed = &line[start..cursor];
        let stem = typed.strip_prefix('|').unwrap_or(typed);
        let spell = |word: &String| match word {
            _ if stem != typed => format!("|{word}|"),
            // Commands and reserved words stand bare.
            _ if word.starts_with(':') || word.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-') => {
                word.clone()
            }
            _ => Symbol(word).to_string(),
        };
        let mut found: Vec<String> = self.words.iter().filter(|word| word.starts_with(stem)).map(spell).collect();
        found.sort_unstable();
        found.dedup();
        Ok((start, found.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect()))
    }
}

impl Validator for Assistant {}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        self.brackets.highlight(line, cursor)
    }

    fn highlight_char(&self, line: &str, cursor: usize, kind: CmdKind) -> bool {
        self.brackets.highlight_char(line, cursor, kind)
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Helper for Assistant {}
