//! The values that `set-option` changes.

/// What a script has set. `reset` brings back the defaults.
#[derive(Default)]
pub(super) struct Settings {
    pub(super) print_success: bool,
    pub(super) global_declarations: bool,
    pub(super) produce_assertions: bool,
    pub(super) produce_unsat_cores: bool,
    /// In milliseconds, as in Z3; 0 leaves the limit from the command line.
    pub(super) timeout: u64,
    pub(super) random_seed: u64,
    // The rest are remembered for `get-option`, and change nothing.
    produce_models: bool,
    produce_assignments: bool,
    produce_unsat_assumptions: bool,
    incremental: bool,
    verbosity: u64,
    diagnostics_on_stdout: bool,
}

enum Slot<'a> {
    Flag(&'a mut bool),
    Number(&'a mut u64),
    /// Whether it is `stdout` rather than `stderr`.
    Channel(&'a mut bool),
    /// It can have this value only.
    Fixed(&'static str),
}

impl Settings {
    /// Sets an option. It is false if the option, or that value of it, is not supported.
    pub(super) fn set(&mut self, keyword: &str, value: &str) -> Result<bool, String> {
        let wrong = |wanted| format!("the option :{keyword} takes {wanted}");
        match self.slot(keyword) {
            Some(Slot::Flag(flag)) => *flag = value.parse().map_err(|_| wrong("true or false"))?,
            Some(Slot::Number(number)) => *number = value.parse().map_err(|_| wrong("a numeral below 2^64"))?,
            Some(Slot::Channel(stdout)) if matches!(value, "stdout" | "stderr") => *stdout = value == "stdout",
            Some(Slot::Fixed(only)) if value == only.trim_matches('"') => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn get(&mut self, keyword: &str) -> Option<String> {
        Some(match self.slot(keyword)? {
            Slot::Flag(flag) => flag.to_string(),
            Slot::Number(number) => number.to_string(),
            Slot::Channel(stdout) => if *stdout { "\"stdout\"" } else { "\"stderr\"" }.to_owned(),
            Slot::Fixed(only) => only.to_owned(),
        })
    }

    fn slot(&mut self, keyword: &str) -> Option<Slot<'_>> {
        Some(match keyword {
            "print-success" => Slot::Flag(&mut self.print_success),
            "global-declarations" | "global-decls" => Slot::Flag(&mut self.global_declarations),
            "produce-assertions" | "interactive-mode" => Slot::Flag(&mut self.produce_assertions),
            "produce-unsat-cores" => Slot::Flag(&mut self.produce_unsat_cores),
            "produce-models" => Slot::Flag(&mut self.produce_models),
            "produce-assignments" => Slot::Flag(&mut self.produce_assignments),
            "produce-unsat-assumptions" => Slot::Flag(&mut self.produce_unsat_assumptions),
            "incremental" => Slot::Flag(&mut self.incremental),
            "timeout" => Slot::Number(&mut self.timeout),
            "random-seed" => Slot::Number(&mut self.random_seed),
            "verbosity" => Slot::Number(&mut self.verbosity),
            "diagnostic-output-channel" => Slot::Channel(&mut self.diagnostics_on_stdout),
            "regular-output-channel" => Slot::Fixed("\"stdout\""),
            "produce-proofs" => Slot::Fixed("false"),
            "reproducible-resource-limit" => Slot::Fixed("0"),
            _ => return None,
        })
    }
}
