//! Splits preprocessed C into tokens, following line markers and `#pragma pack`.

use super::Switches;
use super::directives::{Marker, Pragmas};
use crate::source::{Fault, Files, Location, fault};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TokenKind {
    Name,
    Keyword,
    Number,
    Character,
    String,
    Punctuator,
    /// What follows `#pragma weak`.
    Weak,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    /// The spelling; for a keyword or punctuator that has several, the usual one.
    pub text: &'a str,
    pub at: Location,
    /// The cap that `#pragma pack` puts on the alignment of members here.
    pub pack: Option<u8>,
}

/// How a preprocessor spells the one pragma that declares something, and so is a token.
const WEAK: &str = "#pragma weak ";

/// Longest first, so that the first match is the right one.
const PUNCTUATORS: [&str; 28] = [
    "==>", "<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=",
    "/=", "%=", "&=", "|=", "^=", "<:", ":>", "<%", "%>", "::",
];

fn keyword(word: &str) -> Option<&str> {
    Some(match word {
        "__const" | "__const__" => "const",
        "__volatile" | "__volatile__" => "volatile",
        "__restrict" | "__restrict__" => "restrict",
        "__inline" | "__inline__" => "inline",
        "__signed" | "__signed__" => "signed",
        "__typeof" | "__typeof__" => "typeof",
        "__alignof" => "__alignof__",
        "__asm" | "__asm__" => "asm",
        "__attribute" => "__attribute__",
        "__thread" => "_Thread_local",
        "__complex" | "__complex__" => "_Complex",
        "__real" => "__real__",
        "__imag" => "__imag__",
        "auto" | "break" | "case" | "char" | "const" | "continue" | "default" | "do" | "double" | "else" | "enum"
        | "extern" | "float" | "for" | "goto" | "if" | "inline" | "int" | "long" | "register" | "restrict"
        | "return" | "short" | "signed" | "sizeof" | "static" | "struct" | "switch" | "typedef" | "union"
        | "unsigned" | "void" | "volatile" | "while" | "_Alignas" | "_Alignof" | "_Atomic" | "_Bool" | "_Complex"
        | "_Generic" | "_Noreturn" | "_Static_assert" | "_Thread_local" | "typeof" | "asm" | "__alignof__"
        | "__attribute__" | "__extension__" | "__int128" | "__auto_type" | "__label__" | "__real__" | "__imag__" => {
            word
        }
        _ => return None,
    })
}

struct Lexer<'a, 'f> {
    rest: &'a str,
    at: Location,
    files: &'f mut Files,
    pragmas: Pragmas<'a>,
}

/// The tokens of `text`, ending with one of kind `End`.
pub fn tokenize<'a>(name: &str, text: &'a str, files: &mut Files) -> Result<Vec<Token<'a>>, Fault> {
    let at = Location { file: files.intern(name), line: 1, switches: Switches::default() };
    let mut lexer = Lexer { rest: text, at, files, pragmas: Pragmas::default() };
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 4);
    while lexer.skip_to_token()? {
        let (kind, text) = lexer.token()?;
        tokens.push(Token { kind, text, at: lexer.at, pack: lexer.pragmas.pack });
    }
    let at = tokens.last().map_or(at, |token| token.at);
    tokens.push(Token { kind: TokenKind::End, text: "", at, pack: None });
    Ok(tokens)
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

impl<'a> Lexer<'a, '_> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn take_line(&mut self) -> &'a str {
        self.take(self.rest.find('\n').unwrap_or(self.rest.len()))
    }

    /// Skips white space, comments and directives. Returns whether a token follows.
    fn skip_to_token(&mut self) -> Result<bool, Fault> {
        loop {
            match self.rest.as_bytes() {
                [] => return Ok(false),
                [b'\n', ..] => {
                    self.at.line = self.at.line.wrapping_add(1);
                    self.take(1);
                }
                [b' ' | b'\t' | b'\r' | 0x0b | 0x0c, ..] => _ = self.take(1),
                [b'/', b'/', ..] => _ = self.take_line(),
                [b'/', b'*', ..] => {
                    let Some(end) = self.rest[2..].find("*/") else { return fault(self.at, "unterminated comment") };
                    let lines = self.take(end + 4).matches('\n').count();
                    self.at.line = self.at.line.wrapping_add(lines as u32);
                }
                [b'#', ..] if self.rest.starts_with(WEAK) => return Ok(true),
                [b'#', ..] => {
                    let line = self.take_line();
                    self.directive(line[1..].trim())?;
                }
                _ => return Ok(true),
            }
        }
    }

    fn directive(&mut self, line: &'a str) -> Result<(), Fault> {
        if let Some(pragma) = line.strip_prefix("pragma").map(str::trim) {
            self.pragmas.follow(pragma).or_else(|why| fault(self.at, format!("`#pragma {pragma}` {why}")))?;
            self.at.switches = self.pragmas.switches;
            return Ok(());
        }
        let Some(marker) = Marker::parse(line) else {
            let is_harmless = line.is_empty() || line.starts_with("ident");
            return if is_harmless { Ok(()) } else { fault(self.at, "stray `#` in the program") };
        };
        if let Some(name) = &marker.file {
            self.at.file = self.files.intern(name);
        }
        // The flag alone also marks what a system header's macro expands to in the program's own file.
        if marker.enters && marker.is_system {
            self.files.mark_system(self.at.file);
        }
        // The newline that ends the marker is still to be counted.
        self.at.line = marker.line.wrapping_sub(1);
        Ok(())
    }

    fn token(&mut self) -> Result<(TokenKind, &'a str), Fault> {
        let bytes = self.rest.as_bytes();
        if matches!(bytes, [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) {
            let continues = |&i: &usize| {
                let is_exponent_sign = matches!(bytes[i], b'+' | b'-') && matches!(bytes[i - 1] | 0x20, b'e' | b'p');
                is_word_byte(bytes[i]) || bytes[i] == b'.' || is_exponent_sign
            };
            return Ok((TokenKind::Number, self.take(1 + (1..bytes.len()).take_while(continues).count())));
        }
        if self.rest.starts_with(WEAK) {
            return Ok((TokenKind::Weak, &self.take_line()[WEAK.len()..]));
        }
        let word = self.word_length();
        if let (Some(&quote @ (b'"' | b'\'')), "" | "L" | "u" | "U" | "u8") = (bytes.get(word), &self.rest[..word]) {
            return self.quoted(word, quote);
        }
        if word > 0 {
            let word = self.take(word);
            // Pasted from a web page, `assert` and a no-break space would pass for a function without a body.
            if let Some(space) = word.chars().find(|&c| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')) {
                return fault(
                    self.at,
                    format!("stray U+{:04X}, an invisible character, in the program", u32::from(space)),
                );
            }
            return Ok(keyword(word).map_or((TokenKind::Name, word), |word| (TokenKind::Keyword, word)));
        }
        let length = match bytes[0] {
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b'?' | b'~' => 1,
            b'<' | b'>' | b'.' | b'-' | b'+' | b'=' | b'!' | b'&' | b'|' | b'*' | b'/' | b'%' | b'^' | b':' => {
                PUNCTUATORS.iter().find(|text| self.rest.starts_with(**text)).map_or(1, |text| text.len())
            }
            other => return fault(self.at, format!("stray `{}` in the program", other.escape_ascii())),
        };
        let text = match self.take(length) {
            "<:" => "[",
            ":>" => "]",
            "<%" => "{",
            "%>" => "}",
            text => text,
        };
        Ok((TokenKind::Punctuator, text))
    }

    /// The length of the identifier ahead. The preprocessor spells letters beyond ASCII as `\U000000e9`.
    fn word_length(&self) -> usize {
        let bytes = self.rest.as_bytes();
        let in_word = |&i: &usize| is_word_byte(bytes[i]) || matches!(bytes[i..], [b'\\', b'u' | b'U', ..]);
        (0..bytes.len()).take_while(in_word).count()
    }

    fn quoted(&mut self, prefix: usize, quote: u8) -> Result<(TokenKind, &'a str), Fault> {
        let mut end = prefix + 1;
        loop {
            match self.rest.as_bytes().get(end) {
                None | Some(b'\n') => return fault(self.at, format!("missing closing {}", quote as char)),
                Some(b'\\') => end += 2,
                Some(&byte) if byte == quote => break,
                Some(_) => end += 1,
            }
        }
        Ok((if quote == b'"' { TokenKind::String } else { TokenKind::Character }, self.take(end + 1)))
    }
}
