//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;
use clap::builder::RangedU64ValueParser;

use super::choices::{DECISIONS, DOMAINS, LEARNINGS, PROPAGATIONS, one_of};
use crate::options::{Decision, Domain, Learning, Options, Propagation};

/// Enough to follow how a search starts, and few enough for Graphviz to lay out.
const GRAPHED_CONFLICTS: usize = 3;
/// Each thread holds its own copy of the encoding.
const MAX_THREADS: u64 = 256;

const EXAMPLES: &str = "\
Examples:
  acdlp-smt query.smt2                      answer a script
  c2smt program.c | acdlp-smt               check a C program: sat means that an assertion can fail
  acdlp-smt --timeout 10 --stats < q.smt2   give each check-sat 10 seconds, and show the work done
  acdlp-smt --domain octagons q.smt2        search in one abstract domain
  acdlp-smt problem.cnf                     act as a SAT solver
  acdlp-smt                                 open the REPL

Exit status: 0; 1 if a command or the input was rejected; 2 for a bad command line.
For DIMACS CNF: 10 if satisfiable, 20 if not.";

#[derive(clap::Parser)]
#[command(name = "acdlp-smt", bin_name = "acdlp-smt", version, about, after_help = EXAMPLES, args_override_self = true)]
pub(super) struct Arguments {
    /// An SMT-LIB script or a DIMACS CNF [default: standard input, or the REPL on a terminal]
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: Option<PathBuf>,

    /// Answer unknown when one check-sat takes longer; 0 means no limit
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Answer unknown when the process holds more memory; 0 means no limit
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    memory_limit: Option<u64>,
    /// How many configurations race; only 1 is deterministic
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Limits")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS))]
    threads: usize,

    /// The abstract domain
    #[arg(long, value_parser = one_of(DOMAINS), default_value = DOMAINS[0].1, help_heading = "Search")]
    domain: Domain,
    /// The direction of word-level deduction
    #[arg(long, value_parser = one_of(PROPAGATIONS), default_value = PROPAGATIONS[0].1, help_heading = "Search")]
    propagation: Propagation,
    /// The decision heuristic
    #[arg(long, value_parser = one_of(DECISIONS), default_value = DECISIONS[0].1, help_heading = "Search")]
    decision: Decision,
    /// The conflict analysis
    #[arg(long, value_parser = one_of(LEARNINGS), default_value = LEARNINGS[0].1, help_heading = "Search")]
    learning: Learning,
    /// Turn off all simplification but constant folding
    #[arg(long, help_heading = "Search")]
    no_simplify: bool,
    /// Seed every random choice
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    seed: u64,
    /// Confirm that each reason implies its deduction
    #[arg(long, hide = true)]
    check_reasons: bool,

    /// Print statistics on standard error at the end
    #[arg(long, help_heading = "Output")]
    pub(super) stats: bool,
    /// Write the first conflicts as Graphviz DOT
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    pub(super) conflict_graph: Option<PathBuf>,
    /// Write the bit-level form of the last check-sat as DIMACS CNF
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    pub(super) dump_cnf: Option<PathBuf>,
    /// Print a completion script for a shell, and exit
    #[arg(long, value_name = "SHELL", help_heading = "Output")]
    pub(super) completions: Option<clap_complete::Shell>,
}

impl Arguments {
    pub(super) fn options(&self) -> Options {
        Options {
            domain: self.domain,
            propagation: self.propagation,
            decision: self.decision,
            learning: self.learning,
            simplify: !self.no_simplify,
            seed: self.seed,
            timeout: self.timeout.filter(|timeout| !timeout.is_zero()),
            memory_limit: self.memory_limit.filter(|&limit| limit > 0),
            threads: self.threads,
            recorded_conflicts: if self.conflict_graph.is_some() { GRAPHED_CONFLICTS } else { 0 },
            check_reasons: self.check_reasons,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 10 or 0.5")
}

/// Translates or drops the flags that tools pass to Z3, Yices and Bitwuzla, so that a link can stand in for those.
pub(super) fn without_foreign_flags(mut words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut kept = vec![words.next().unwrap_or_default()];
    while let Some(word) = words.next() {
        match word.to_str().unwrap_or_default() {
            "--" => kept.extend([word].into_iter().chain(words.by_ref())),
            "-smt2" | "-in" | "--incremental" | "--smt2" | "-i" | "-m" | "--produce-models" => {}
            "--lang" => drop(words.next()),
            "-t" => kept.push("--timeout".into()),
            flag if flag.starts_with("--lang=") => {}
            flag if flag.starts_with("-T:") => kept.push(flag.replacen("-T:", "--timeout=", 1).into()),
            _ => kept.push(word),
        }
    }
    kept
}
