//! Answers each command.

use acdlp_smtlib::{Command, ParseError, Position, Symbol, TermId, Written};
use hashbrown::HashSet;

use super::check::Check;
use super::reply;
use super::session::Session;
use crate::limits::UnknownReason;
use crate::solver::Answer;

/// The reply of a command that has one, or why it was rejected.
type Outcome = Result<Option<String>, String>;

/// Commands of the standard that are never carried out.
const UNSUPPORTED_COMMANDS: [&str; 3] = ["define-fun-rec", "define-funs-rec", "declare-sort-parameter"];
const UNSUPPORTED_LOGIC: &str = "is not supported; QF_BV, QF_FP and their forms with arrays and functions are";

impl Session {
    /// The reply to a rejected command. The standard's `unsupported` has no room for a cause, so a warning gives it.
    pub(crate) fn refusal(&mut self, error: &ParseError) -> String {
        let is_command = error.commands().first().is_some_and(|name| UNSUPPORTED_COMMANDS.contains(&name.as_str()));
        if !is_command && !error.cause().ends_with(UNSUPPORTED_LOGIC) {
            return reply::error(error);
        }
        self.warn(error.to_string());
        unsupported()
    }

    /// Carries out a command that [`Session::read`] has just given, and returns what to print.
    pub(crate) fn execute(&mut self, position: Position, command: Command) -> Result<Option<String>, ParseError> {
        // A client that turned `success` on still waits for it after `reset`.
        let owes_success = command == Command::Reset && self.settings.print_success;
        match self.dispatch(position, command) {
            Ok(None) if self.settings.print_success || owes_success => Ok(Some("success".to_owned())),
            Ok(reply) => Ok(reply),
            Err(cause) => {
                self.parser.retract_names();
                Err(ParseError::new(position, cause))
            }
        }
    }

    fn dispatch(&mut self, position: Position, command: Command) -> Outcome {
        match command {
            Command::Declare | Command::SetInfo(..) | Command::Exit => {}
            Command::Assert { formula, name, text, .. } => self.assert(formula, name, text),
            Command::Push(count) => (0..count).for_each(|_| self.push()),
            Command::Pop(count) => (0..count).for_each(|_| self.pop()),
            Command::Reset => self.reset(),
            Command::ResetAssertions => self.reset_assertions(),
            Command::SetLogic(logic) => self.set_logic(position, logic)?,
            Command::SetOption(keyword, value) => return Ok((!self.set_option(&keyword, &value)?).then(unsupported)),
            query => return self.answer(query).map(Some),
        }
        Ok(None)
    }

    /// The standard allows one `set-logic`. A logic restricts nothing here, so a second one does no harm.
    fn set_logic(&mut self, position: Position, logic: String) -> Result<(), String> {
        if !is_supported(&logic) {
            return Err(format!("the logic {} {UNSUPPORTED_LOGIC}", logic.escape_debug()));
        }
        if let Some(first) = self.logic.replace(logic) {
            let first = first.escape_debug();
            self.warn(format!(
                "{position}: the logic is already {first}; the standard allows one set-logic before a reset"
            ));
        }
        Ok(())
    }

    /// The verdict, and after `sat` the model if the client wants it unasked.
    fn check_sat(&mut self, assumptions: Vec<Written>) -> String {
        let answer = self.check(assumptions);
        let model = match answer {
            Answer::Sat if self.settings.prints_pairs() => self.pairs(),
            Answer::Sat if self.settings.model_after_sat => self.model().map(|model| format!("\n{model}")),
            _ => Ok(String::new()),
        };
        verdict(answer).to_owned() + &model.unwrap_or_else(|cause| format!("\n{}", reply::error(cause)))
    }

    fn answer(&mut self, query: Command) -> Result<String, String> {
        match query {
            Command::CheckSat(assumptions) => Ok(self.check_sat(assumptions)),
            Command::Eval(written) => self.after_sat()?.bare_value(written.term),
            Command::GetValue(terms) if terms.is_empty() => Err("get-value needs at least one term".to_owned()),
            Command::GetValue(terms) => self.after_sat()?.values(terms.iter().map(|term| (&term.text, term.term))),
            Command::GetModel => self.after_sat()?.model(),
            Command::GetAssignment => self.after_sat()?.assignment(),
            Command::GetAssertions => Ok(self.assertion_list()),
            Command::GetUnsatCore => self.unsat_core(),
            Command::GetUnsatAssumptions => self.unsat_assumptions(),
            Command::GetOption(keyword) => Ok(self.settings.get(&keyword, &self.options).unwrap_or_else(unsupported)),
            Command::GetInfo(keyword) => self.info(&keyword),
            Command::Echo(text) if self.extras.dialect.echoes_bare && !self.settings.complies => Ok(text),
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

    pub(super) fn after_sat(&mut self) -> Result<&mut Session, String> {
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
            "reason-unknown" => match &self.last_check {
                Some(Check { answer: Answer::Unknown(UnknownReason::Incomplete), withheld: Some(cause), .. }) => {
                    reply::string(&format!("incomplete: {cause}"))
                }
                Some(Check { answer: Answer::Unknown(reason), .. }) => reply::reason(*reason).to_owned(),
                _ => return Err("there is no reason: the last check-sat did not answer unknown".to_owned()),
            },
            _ => return Ok(unsupported()),
        };
        Ok(format!("(:{keyword} {value})"))
    }
}

/// Tools declare more than they use, so any logic with bit-vectors or floats passes. What it adds is refused where it
/// occurs.
fn is_supported(logic: &str) -> bool {
    let theories = logic.trim_start_matches("HO_").trim_start_matches("QF_");
    let beyond_ours =
        ["AX", "A", "UF", "DT"].iter().fold(theories, |rest, part| rest.strip_prefix(part).unwrap_or(rest));
    theories.contains("BV")
        || theories.contains("FP")
        || matches!(theories, "ALL" | "ALL_SUPPORTED" | "FD")
        || beyond_ours.is_empty()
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
