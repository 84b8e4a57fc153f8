//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;
use clap::builder::RangedU64ValueParser;

use super::choices::{DECISIONS, DOMAINS, LEARNINGS, PROPAGATIONS, one_of};
use crate::certify::Proving;
use crate::input::DEFAULT_UNPACK_MIB;
use crate::options::{Decision, Domain, Learning, Options, Propagation};
use crate::script::{self, MAX_THREADS};

/// Enough to follow how a search starts, and few enough for Graphviz to lay out.
const GRAPHED_CONFLICTS: usize = 3;

const EXAMPLES: &str = "\
Examples:
  acdlp-smt query.smt2                      answer a script
  c2smt program.c | acdlp-smt               check a C program: sat is a failure, or a bound too small
  acdlp-smt --timeout 10 --stats < q.smt2   give each check-sat 10 seconds, and show the work done
  acdlp-smt --domain octagons q.smt2        search in one abstract domain
  acdlp-smt --proof q.proof q.smt2          certify each unsat; then: acdlp-check q.smt2 q.proof
  acdlp-smt problem.cnf                     act as a SAT solver
  acdlp-smt --make-links ~/solvers          stand in for z3, cvc5, bitwuzla and others
  acdlp-smt                                 open the REPL

Exit status: 0; 1 if a command or the input was rejected; 2 for a bad command line.
For DIMACS CNF: 10 if satisfiable, 20 if not.";

#[derive(clap::Parser)]
#[command(name = "acdlp-smt", bin_name = "acdlp-smt", version, about, after_help = EXAMPLES, args_override_self = true)]
pub(super) struct Arguments {
    /// An SMT-LIB script or a DIMACS CNF, compressed or not [default: standard input, or the REPL on a terminal]
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: Option<PathBuf>,
    /// For a CNF, the same as --proof
    #[arg(value_name = "PROOF", value_hint = ValueHint::FilePath, conflicts_with = "proof")]
    pub(super) second_path: Option<PathBuf>,

    /// Answer unknown when one check-sat takes longer; 0 means no limit
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Answer unknown when the process holds more memory; 0 means no limit
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    memory_limit: Option<u64>,
    /// Refuse compressed input that unpacks to more; 0 means no limit
    #[arg(long, value_name = "MB", default_value_t = DEFAULT_UNPACK_MIB, help_heading = "Limits")]
    unpack_limit: u64,
    /// How many threads search; only 1 is deterministic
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
    /// Shrink every schedule and budget, so that a small input meets every mechanism
    #[arg(long, hide = true)]
    pub(super) shrink_schedules: bool,

    /// Print statistics on standard error at the end
    #[arg(long, help_heading = "Output")]
    pub(super) stats: bool,
    /// Write a certificate of each unsat, for acdlp-check; for a CNF, DRAT
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    proof: Option<PathBuf>,
    /// Write the proof of a CNF as LRAT, which acdlp-check reads
    #[arg(long, help_heading = "Output")]
    lrat: bool,
    /// Print unsat only after checking a certificate of it, and otherwise unknown
    #[arg(long, help_heading = "Output")]
    certify: bool,
    /// Write the first conflicts as Graphviz DOT
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    pub(super) conflict_graph: Option<PathBuf>,
    /// Write the bit-level form of the last check-sat as DIMACS CNF
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    pub(super) dump_cnf: Option<PathBuf>,
    /// Print a completion script for a shell, and exit
    #[arg(long, value_name = "SHELL", help_heading = "Output")]
    pub(super) completions: Option<clap_complete::Shell>,
    /// Make links to this program under the names of other solvers, and exit
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath, help_heading = "Output")]
    pub(super) make_links: Option<PathBuf>,
}

impl Arguments {
    pub(super) fn unpack_mib(&self) -> u64 {
        if self.unpack_limit == 0 { u64::MAX } else { self.unpack_limit }
    }

    pub(super) fn proving(&self) -> Option<Proving> {
        let path = self.proof.clone().or_else(|| self.second_path.clone());
        (path.is_some() || self.certify).then_some(Proving { path, has_hints: self.lrat, checks: self.certify })
    }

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
    script::seconds(text).ok_or("expected a number of seconds, such as 10 or 0.5")
}
