//! Finds the commands of a script that have a reply, by parentheses alone and many times faster than parsing.

use std::collections::VecDeque;

/// Longer than the name of any command.
const MAX_NAME_BYTES: usize = 32;

/// A command that has a reply, or may change how replies are given.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Query {
    Check,
    /// It asks for values.
    Model,
    ReasonUnknown,
    Exit,
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum State {
    #[default]
    Plain,
    /// Inside a comment.
    Comment,
    /// Inside a string or a quoted symbol, which this byte ends.
    Quoted(u8),
    /// After text that is no command. From there the parser may see other commands than this scan would.
    Lost,
}

/// The scan of a script so far.
#[derive(Default)]
pub(super) struct Outline {
    state: State,
    depth: usize,
    /// The start of the open command, without its parenthesis.
    opening: Vec<u8>,
    /// How many commands are complete.
    commands: u64,
    /// The complete queries, each with the number of commands before it. The caller takes them from the front.
    pub(super) queries: VecDeque<(u64, Query)>,
}

impl Outline {
    pub(super) fn is_lost(&self) -> bool {
        self.state == State::Lost
    }

    /// Whether the script would be whole if it ended here.
    pub(super) fn is_between_commands(&self) -> bool {
        self.depth == 0 && matches!(self.state, State::Plain | State::Comment)
    }

    pub(super) fn scan(&mut self, mut text: &[u8]) {
        loop {
            if self.state == State::Plain && self.opening.len() == MAX_NAME_BYTES {
                text = &text[self.skim_terms(text)..];
            }
            let Some(&byte) = text.split_off_first() else { return };
            match self.state {
                State::Plain => self.scan_plain(byte),
                State::Comment if matches!(byte, b'\n' | b'\r') => self.state = State::Plain,
                State::Quoted(end) if byte == end => self.state = State::Plain,
                State::Comment | State::Quoted(_) => {}
                State::Lost => return,
            }
        }
    }

    /// Counts parentheses up to a quote, a comment or the end of the command, and returns how far it got.
    ///
    /// Nearly all of a large script passes here, so the count has no branch that a parenthesis could mispredict.
    fn skim_terms(&mut self, text: &[u8]) -> usize {
        let mut depth = self.depth;
        let stop = text.iter().position(|&byte| {
            let next_depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
            if next_depth == 0 || matches!(byte, b';' | b'|' | b'"') {
                return true;
            }
            depth = next_depth;
            false
        });
        self.depth = depth;
        stop.unwrap_or(text.len())
    }

    #[inline]
    fn scan_plain(&mut self, byte: u8) {
        if self.depth == 0 {
            match byte {
                b'(' => self.depth = 1,
                b';' => self.state = State::Comment,
                _ if byte.is_ascii_whitespace() => {}
                _ => self.state = State::Lost,
            }
            return;
        }
        if self.opening.len() < MAX_NAME_BYTES {
            self.opening.push(byte);
        }
        match byte {
            b'(' => self.depth += 1,
            b')' if self.depth == 1 => self.end_command(),
            b')' => self.depth -= 1,
            b';' => self.state = State::Comment,
            b'|' | b'"' => self.state = State::Quoted(byte),
            _ => {}
        }
    }

    fn end_command(&mut self) {
        if let Some(query) = classify(&self.opening) {
            self.queries.push_back((self.commands, query));
        }
        self.opening.clear();
        self.depth = 0;
        self.commands += 1;
    }
}

fn classify(opening: &[u8]) -> Option<Query> {
    let is_gap = |byte: &u8| byte.is_ascii_whitespace() || b"();|\"".contains(byte);
    let mut words = opening.split(is_gap).filter(|word| !word.is_empty());
    Some(match words.next().unwrap_or_default() {
        b"assert" | b"push" | b"pop" | b"set-info" => return None,
        name if name.starts_with(b"declare-") || name.starts_with(b"define-") => return None,
        b"check-sat" | b"check-sat-assuming" | b"check-sat-using" => Query::Check,
        b"get-model" | b"get-value" | b"get-assignment" | b"eval" => Query::Model,
        b"get-info" if words.next() == Some(b":reason-unknown") => Query::ReasonUnknown,
        b"exit" => Query::Exit,
        _ => Query::Other,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parentheses_in_comments_strings_and_symbols_do_not_count() {
        let script = b"(assert (and (not a-name-that-fills-the-opening) |)| ; )\n (or \")\"))) ; (exit)\r(set-info :a \"\"\")\") ( check-sat ; )\n) (get-info :reason-unknown)\
                       (echo \"\") x (exit)";
        for size in 1..script.len() {
            let mut outline = Outline::default();
            script.chunks(size).for_each(|piece| outline.scan(piece));
            assert_eq!(outline.queries, [(2, Query::Check), (3, Query::ReasonUnknown), (4, Query::Other)]);
            assert!(outline.is_lost());
        }
    }
}
