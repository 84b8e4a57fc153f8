//! Scripts whose replies are known as they are built.

use super::Choices;

/// Pieces of names and strings that a careless reader would take for one another, or for syntax.
const PIECES: [&str; 13] = ["a", "\r", "\n", "\r\n", " ", "\t", ";", "(", ")", "\"", "é", "𝑥", "\u{feff}"];
const COMMENTS: [&str; 6] = [";", "; (assert false)", ";|", "; \"", ";)) é𝑥", ";\u{85}\u{2028}\x0c(exit)"];
const LINE_ENDS: [&str; 3] = ["\n", "\r\n", "\r"];
/// Puts what follows near the end of the reader's buffer.
const LONG_COMMENT_BYTES: usize = (1 << 16) - 200;

/// A script and its replies. It gives each of some similar names another value, and ends in an error at a known place.
pub fn generate(choices: &mut Choices<'_>) -> (String, String) {
    let mut text = String::new();
    if choices.one_in(8) {
        text = format!(";{}\n", "x".repeat(LONG_COMMENT_BYTES + choices.below(200)));
    }
    let mut names: Vec<String> = (0..=choices.below(8)).map(|_| format!("|.{}|", odd_text(choices))).collect();
    names.sort();
    names.dedup();
    // Warnings then count among the replies, and stay out of the test's own output.
    write(&mut text, &["(", "set-option", ":diagnostic-output-channel", "\"stdout\"", ")"], choices);
    for (number, name) in names.iter().enumerate() {
        write(&mut text, &["(", "declare-const", name, "(", "_", "BitVec", "4", ")", ")"], choices);
        write(&mut text, &["(", "assert", "(", "=", name, &format!("#x{number}"), ")", ")"], choices);
    }
    write(&mut text, &["(", "check-sat", ")"], choices);
    let mut expected = "sat\n".to_owned();
    for (number, name) in names.iter().enumerate() {
        write(&mut text, &["(", "get-value", "(", name, ")", ")"], choices);
        expected += &format!("(({name} #b{number:04b}))\n");
    }
    let string = format!("\"{}\"", odd_text(choices).replace('"', "\"\""));
    write(&mut text, &["(", "echo", &string, ")"], choices);
    // A string is only ever printed, so the line end of Windows is read as a line end.
    expected += &format!("{}\n", string.replace("\r\n", "\n"));
    text += "(get-value (";
    let unix_text = text.replace("\r\n", "\n").replace('\r', "\n");
    let (line, last_line) = unix_text.split('\n').enumerate().last().unwrap();
    let place = format!("line {} column {}", line + 1, last_line.chars().count() + 1);
    (text + "oops))", format!("{expected}(error \"{place}: unknown constant 'oops'\")\n"))
}

fn odd_text(choices: &mut Choices<'_>) -> String {
    (0..choices.below(3)).map(|_| choices.pick(&PIECES)).collect()
}

/// Adds `tokens`, with blanks and comments after each.
fn write(text: &mut String, tokens: &[&str], choices: &mut Choices<'_>) {
    for token in tokens {
        *text += token;
        match choices.below(8) {
            0 | 1 if matches!(*token, "(" | ")") => {}
            5 => *text += "\t ",
            6 => *text += choices.pick(&LINE_ENDS),
            7 => text.extend([choices.pick(&COMMENTS), choices.pick(&LINE_ENDS)]),
            _ => *text += " ",
        }
    }
}
