//! Asks another SMT-LIB solver, over a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use acdlp_smt::smtlib::TermId;

use crate::case::Case;

/// One process serves all cases, each in a scope of its own.
pub struct Peer {
    process: Child,
    replies: BufReader<ChildStdout>,
}

impl Peer {
    pub fn start(command: &str) -> Peer {
        let mut words = command.split_whitespace();
        let mut command = Command::new(words.next().expect("PEER names a program"));
        let mut process =
            command.args(words).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("PEER starts");
        let replies = BufReader::new(process.stdout.take().expect("its output is piped"));
        Peer { process, replies }
    }

    /// Whether `formulas` have a model, unless the peer gives up or refuses them.
    pub fn is_satisfiable(&mut self, case: &Case, formulas: &[TermId]) -> Option<bool> {
        let mut script = format!("(push 1)\n{}", case.declarations(formulas));
        formulas.iter().for_each(|&formula| script += &format!("(assert {})\n", case.terms.display(formula)));
        script += "(check-sat)\n(pop 1)\n(echo \"end\")\n";
        self.process.stdin.as_mut().expect("its input is piped").write_all(script.as_bytes()).expect("the peer reads");
        let lines = (&mut self.replies).lines().map(|line| line.expect("the peer writes"));
        let reply: Vec<String> = lines.take_while(|line| line.trim_matches('"') != "end").collect();
        ["unsat", "sat"].iter().position(|&answer| reply == [answer]).map(|position| position == 1)
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.process.wait();
    }
}
