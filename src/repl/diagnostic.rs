//! Shows an error under the text that caused it.

use acdlp_smtlib::ParseError;
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// The error, with a mark at its place in `text` and the nearest of `known` to an unknown name.
pub(super) fn render(error: &ParseError, text: &str, file: Option<&str>, known: &[String], colour: bool) -> String {
    let position = error.position();
    let unix_text = text.replace("\r\n", "\n");
    let line = unix_text.split(['\n', '\r']).nth(position.line as usize - 1).unwrap_or_default();
    let start = line.char_indices().nth(position.column as usize - 1).map_or(line.len(), |(index, _)| index);
    let token = line[start..].split([' ', '\t', '(', ')']).next().unwrap_or_default();
    let advice =
        error.unknown_name().and_then(|name| nearest(name, known)).map(|name| format!("did you mean '{name}'?"));
    let mark = AnnotationKind::Primary.span(start..start + token.len()).label(advice);
    let snippet = Snippet::source(line).line_start(position.line as usize).path(file).fold(false).annotation(mark);
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[Level::ERROR.primary_title(error.cause()).element(snippet)])
}

/// The word that is fewest edits from `name`, if a slip of the hand explains the difference.
pub(super) fn nearest<'a>(name: &str, known: &'a [String]) -> Option<&'a str> {
    let most_edits = name.chars().count().div_ceil(3);
    let plausible = known.iter().filter(|word| word.len().abs_diff(name.len()) <= most_edits && *word != name);
    // The newest name wins a tie: the user's own are likelier than the built-in ones.
    let (edits, word) =
        plausible.rev().map(|word| (strsim::osa_distance(name, word), word)).min_by_key(|pair| pair.0)?;
    (edits <= most_edits).then_some(word)
}
