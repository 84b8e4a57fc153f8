//! Answers each command.

use acdlp_smtlib::{Command, ParseError, Position, Symbol, TermId};
use hashbrown::HashSet;

use super::reply;
use super::session::{Check, Session};
use crate::solver::Answer;

/// The reply of a command that has one, or why it was rejected.
type Outcome = Result<Option<String>, String>;

impl Session {
    /// Carries out a command that [`Session::read`] has just given, and returns what to print.
    pub(crate) fn execute(&mut self, position: Position, command: Command) -> Result<Option<String>, ParseError> {
        // A client that turned `success` on still waits for it after `reset`.
        let owes_success = command == Command::Reset && self.settings.print_success;
        match self.dispatch(command) {
            Ok(None) if self.settings.print_success || owes_success => Ok(Some("success".to_owned())),
            Ok(reply) => Ok(reply),
            Err(cause) => {
                self.parser.retract_names();
                Err(ParseError::new(position, cause))
            }
        }
    }

    fn dispatch(&mut self, command: Command) -> Outcome {
        match command {
            Command::Declare | Command::SetInfo(..) | Command::Exit => {}
            Command::Assert { formula, name, text, .. } => self.assert(formula, name, text),
            Command::Push(count) => (0..count).for_each(|_| self.push()),
            Command::Pop(count) => (0..count).for_each(|_| self.pop()),
            Command::Reset => self.reset(),
            Command::ResetAssertions => self.reset_assertions(),
            Command::SetLogic(logic) => check_logic(&logic)?,
            Command::SetOption(keyword, value) => return Ok((!self.set_option(&keyword, &value)?).then(unsupported)),
            query => return self.answer(query).map(Some),
        }
        Ok(None)
    }

    fn answer(&mut self, query: Command) -> Result<String, String> {
        match query {
            Command::CheckSat(assumptions) => Ok(verdict(self.check(assumptions)).to_owned()),
            Command::GetValue(terms) if terms.is_empty() => Err("get-value needs at least one term".to_owned()),
            Command::GetValue(terms) => self.after_sat()?.values(terms.iter().map(|term| (&term.text, term.term))),
            Command::GetModel => self.after_sat()?.model(),
            Command::GetAssignment => self.after_sat()?.assignment(),
            Command::GetAssertions => Ok(self.assertion_list()),
            Command::GetUnsatCore => self.unsat_core(),
            Command::GetUnsatAssumptions => self.unsat_assumptions(),
            Command::GetOption(keyword) => Ok(self.settings.get(&keyword).unwrap_or_else(unsupported)),
            Command::GetInfo(keyword) => self.info(&keyword),
            Command::Echo(text) => Ok(reply::string(&text)),
            _ => Ok(unsupported()),
        }
    }

    /// The last check, if it had the answer that a command needs for its `product`.
    fn after(&self, wanted: Answer, product: &str) -> Result<&Check, String> {
        match &self.last_check {
            Some(check) if check.answer == wanted => Ok(check),
            Some(check) => Err(format!("there is no {product}: the last check-sat answered {}", verdict(check.answer))),
            None => Err(format!("there is no {product}: check-sat has not been run on the current assertions")),
        }
    }

    fn after_sat(&mut self) -> Result<&mut Session, String> {
        self.after(Answer::Sat, "model")?;
        Ok(self)
    }

    fn assertion_list(&self) -> String {
        let texts = self.assertions.iter().map(|assertion| {
            assertion.text.clone().unwrap_or_else(|| self.solver.terms().display(assertion.formula).to_string())
        });
        reply::list(texts, "\n ")
    }

    fn failed_assumptions(&self) -> HashSet<TermId> {
        self.solver.unsat_assumptions().unwrap_or_default().iter().copied().collect()
    }

    fn unsat_core(&self) -> Result<String, String> {
        if !self.settings.produce_unsat_cores {
            return Err("cores need (set-option :produce-unsat-cores true) before the assertions".to_owned());
        }
        self.after(Answer::Unsat, "unsat core")?;
        let mut failed = self.failed_assumptions();
        let core = self.tracked.iter().filter(|(_, formula)| failed.remove(formula));
        Ok(reply::list(core.map(|(name, _)| Symbol(name).to_string()), " "))
    }

    fn unsat_assumptions(&self) -> Result<String, String> {
        let check = self.after(Answer::Unsat, "set of unsat assumptions")?;
        let mut failed = self.failed_assumptions();
        let used = check.assumptions.iter().filter(|assumption| failed.remove(&assumption.term));
        Ok(reply::list(used.map(|assumption| assumption.text.clone()), " "))
    }

    fn info(&self, keyword: &str) -> Result<String, String> {
        let value = match keyword {
            "name" => reply::string(env!("CARGO_PKG_NAME")),
            "version" => reply::string(env!("CARGO_PKG_VERSION")),
            "authors" => reply::string("The acdlp-smt project"),
            "error-behavior" => "continued-execution".to_owned(),
            "assertion-stack-levels" => self.open_scopes().to_string(),
            "all-statistics" => return Ok(reply::statistics(&self.statistics(), None)),
            "reason-unknown" => match self.last_check {
                Some(Check { answer: Answer::Unknown(reason), .. }) => reply::reason(reason).to_owned(),
                _ => return Err("there is no reason: the last check-sat did not answer unknown".to_owned()),
            },
            _ => return Ok(unsupported()),
        };
        Ok(format!("(:{keyword} {value})"))
    }
}

/// Tools declare more than they use, so any logic with bit-vectors passes. What it adds is refused where it occurs.
fn check_logic(logic: &str) -> Result<(), String> {
    if logic.contains("BV")
        || matches!(logic, "ALL" | "ALL_SUPPORTED" | "QF_ALL" | "QF_UF" | "QF_AX" | "QF_AUF" | "QF_FD")
    {
        return Ok(());
    }
    Err(format!("the logic {} is not supported; QF_BV, QF_ABV, QF_UFBV and QF_AUFBV are", logic.escape_debug()))
}

fn verdict(answer: Answer) -> &'static str {
    match answer {
        Answer::Sat => "sat",
        Answer::Unsat => "unsat",
        Answer::Unknown(_) => "unknown",
    }
}

fn unsupported() -> String {
    "unsupported".to_owned()
}
