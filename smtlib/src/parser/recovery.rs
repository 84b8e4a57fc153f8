//! Skips rejected text, and finds the commands that are lost with it.

use super::command::COMMANDS;
use super::lexer::{Token, decode};
use super::reader::Reader;

impl Reader<'_, '_> {
    /// Skips the rest of a command that starts with `word`. It returns that word, and the commands inside.
    pub(super) fn skip_rejected_command(&mut self, word: &[u8]) -> Vec<String> {
        let mut lost = if word.is_empty() { Vec::new() } else { vec![decode(word)] };
        // The fault may be that a command stands where a term or a sort should.
        if self.source.text() == b"assert" {
            lost.push("assert".to_owned());
        }
        let mut follows_open = self.source.text() == b"(";
        while self.source.depth() > 0 {
            // If the input also ends early, the first fault is still the one to report.
            let Ok(token) = self.next() else { break };
            match token {
                Token::End => break,
                Token::Symbol if follows_open => note_command(self.source.text(), &mut lost),
                _ => {}
            }
            follows_open = token == Token::Open;
        }
        lost
    }

    /// Skips the text from the current token, which starts no command. It returns the commands that the text names.
    pub(super) fn skip_stray_text(&mut self) -> Vec<String> {
        let mut lost = Vec::new();
        note_command(self.source.text(), &mut lost);
        self.source.skip_stray_words(|word| note_command(word, &mut lost));
        lost
    }
}

fn note_command(word: &[u8], lost: &mut Vec<String>) {
    let command = COMMANDS.iter().find(|command| command.as_bytes() == word);
    if let Some(&command) = command
        && !lost.iter().any(|noted| noted == command)
    {
        lost.push(command.to_owned());
    }
}
