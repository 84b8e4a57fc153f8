//! Small CNFs, and their layouts.

use super::Choices;

const MAX_VARIABLES: usize = 12;
const COMMENTS: [&str; 6] = ["c", "c 1 -2 0", "c p cnf 1 1", "c % é", "comment", "c\t0"];
/// Comments only where lines end in LF.
const COMMENTS_WITH_RETURN: [&str; 3] = ["c was\r0", "c\r-1 0\r1 0", "c\r\r%"];
/// Puts what follows near the end of the reader's buffer.
const LONG_COMMENT_BYTES: usize = (1 << 16) - 100;

pub struct Cnf {
    variables: usize,
    clauses: Vec<Vec<i32>>,
}

impl Cnf {
    pub fn generate(choices: &mut Choices<'_>) -> Cnf {
        let variables = 1 + choices.below(MAX_VARIABLES);
        let mut clauses = Vec::new();
        for _ in 0..choices.below(20) {
            let length = if choices.one_in(100) { 0 } else { 1 + choices.below(4) };
            clauses.push((0..length).map(|_| (1 + choices.below(variables) as i32) * choices.pick(&[1, -1])).collect());
        }
        Cnf { variables, clauses }
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    pub fn is_satisfiable(&self) -> bool {
        (0..1 << self.variables).any(|bits: u32| {
            let holds = |literal: &i32| (bits >> (literal.abs() - 1) & 1 == 1) == (*literal > 0);
            self.clauses.iter().all(|clause| clause.iter().any(holds))
        })
    }

    fn words(&self) -> impl Iterator<Item = String> {
        self.clauses.iter().flat_map(|clause| clause.iter().chain(&[0])).map(i32::to_string)
    }

    pub fn plain(&self) -> String {
        format!("p cnf {} {}\n{}\n", self.variables, self.clauses.len(), self.words().collect::<Vec<_>>().join(" "))
    }

    /// The text, with a header that declares `count` clauses.
    pub fn laid_out(&self, count: usize, choices: &mut Choices<'_>) -> String {
        let line_end = choices.pick(&["\n", "\r\n", "\r"]);
        let comment = |choices: &mut Choices<'_>| {
            let has_return = line_end != "\r" && choices.one_in(3);
            choices.pick(if has_return { &COMMENTS_WITH_RETURN[..] } else { &COMMENTS }).to_owned() + line_end
        };
        let mut text: String = (0..choices.below(3)).map(|_| comment(choices)).collect();
        text += &format!("{}p cnf {}\t{count}{line_end}", choices.pick(&["", " ", line_end]), self.variables);
        if choices.one_in(8) {
            text += &format!("c{}{line_end}", "x".repeat(LONG_COMMENT_BYTES + choices.below(200)));
        }
        for word in self.words() {
            text += &word;
            match choices.below(8) {
                5 => text += " \t",
                6 => text += line_end,
                7 => text += &format!("{}{}", choices.pick(&[" ", line_end]), comment(choices)),
                _ => text += " ",
            }
        }
        match choices.below(3) {
            0 => text,
            1 => text.trim_end().to_owned(),
            _ => text + &["", "%", "0", ""].join(line_end),
        }
    }
}
