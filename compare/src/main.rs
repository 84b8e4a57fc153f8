//! The project's benchmark command.

mod cactus;
mod contestant;
mod incremental;
mod race;
mod script;
mod tables;

use std::fs;
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::{Args, Parser, Subcommand};

use crate::contestant::{Contestant, words};
use crate::race::Race;

const BASELINE: &str = "--domain bits";
const DOMAINS: [&str; 6] = ["intervals", "equalities", "zones", "octagons", "polyhedra", "auto"];
/// Every value of the three strategy options but their defaults.
const STRATEGIES: [&str; 6] = [
    "--propagation forward",
    "--propagation backward",
    "--decision ordered",
    "--decision longest-range",
    "--decision random",
    "--learning dpll",
];

/// Compares configurations of acdlp-smt, and other solvers. The exit status is 1 after a crash or a disagreement.
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    comparison: Comparison,
    /// The command that runs acdlp-smt, with any flags for all its runs [default: the one beside this program]
    #[arg(long, global = true, value_name = "COMMAND")]
    solver: Option<String>,
}

#[derive(Subcommand)]
enum Comparison {
    /// Domains and strategies against --domain bits: solved, time, decisions, propagations and conflicts
    Configurations {
        #[command(flatten)]
        suite: Suite,
        /// The flags of one configuration; repeat it for more [default: each domain]
        #[arg(long = "with", value_name = "FLAGS", allow_hyphen_values = true)]
        chosen: Vec<String>,
        /// Try each propagation, decision and learning strategy in this domain
        #[arg(long, value_name = "DOMAIN")]
        strategies: Option<String>,
    },
    /// acdlp-smt against other solvers: solved, time, peak memory and disagreements
    Solvers {
        #[command(flatten)]
        suite: Suite,
        #[command(flatten)]
        peers: Peers,
    },
    /// BMC steps solved in one session, beside the same steps solved afresh
    Incremental {
        /// How far to unroll
        #[arg(long, default_value_t = 100)]
        steps: usize,
        /// The limit for all the steps together
        #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = seconds)]
        timeout: Duration,
        #[command(flatten)]
        peers: Peers,
    },
}

#[derive(Args)]
struct Suite {
    /// Searched for .smt2 and .smt2.xz files
    folder: PathBuf,
    /// Only the files whose path contains this
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// The limit for one script
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// How many scripts run at once
    #[arg(long, value_name = "N", default_value = "1")]
    jobs: NonZero<usize>,
    /// Draw a cactus plot as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write every run as tab-separated values
    #[arg(long, value_name = "FILE")]
    tsv: Option<PathBuf>,
}

#[derive(Args)]
struct Peers {
    /// A solver that reads standard input; repeat it for more. A [flag] in brackets is for incremental scripts only
    #[arg(long, value_name = "NAME=COMMAND")]
    peer: Vec<Contestant>,
    /// Do not charge this peer for its time on an empty script, as when an interpreter wraps it
    #[arg(long, value_name = "NAME")]
    waive_start_up: Vec<String>,
}

fn seconds(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

fn main() -> Result<ExitCode> {
    let Arguments { comparison, solver } = Arguments::parse();
    let command = match solver {
        Some(command) => words(&command)?,
        None => vec![std::env::current_exe()?.with_file_name("acdlp-smt").to_string_lossy().into_owned()],
    };
    anyhow::ensure!(!command.is_empty(), "--solver is empty");
    let ours = Contestant { name: "acdlp-smt".to_owned(), command, start_up: 0.0 };
    match comparison {
        Comparison::Configurations { suite, chosen, strategies } => {
            suite.race(configurations(&ours, chosen, strategies)?, tables::configurations)
        }
        Comparison::Solvers { suite, peers } => suite.race(peers.beside(ours, suite.timeout)?, tables::solvers),
        Comparison::Incremental { steps, timeout, peers } => {
            print!("{}", incremental::compare(&peers.beside(ours, timeout)?, steps, timeout)?);
            Ok(ExitCode::SUCCESS)
        }
    }
}

fn configurations(ours: &Contestant, mut chosen: Vec<String>, strategies: Option<String>) -> Result<Vec<Contestant>> {
    if let Some(domain) = strategies {
        chosen.push(format!("--domain {domain}"));
        chosen.extend(STRATEGIES.map(|strategy| format!("--domain {domain} {strategy}")));
    } else if chosen.is_empty() {
        chosen.extend(DOMAINS.map(|domain| format!("--domain {domain}")));
    }
    let configure = |name: String| {
        let command = [ours.command.clone(), words(&name)?, vec!["--stats".to_owned()]].concat();
        Ok(Contestant { name, command, start_up: 0.0 })
    };
    [BASELINE.to_owned()].into_iter().chain(chosen).map(configure).collect()
}

impl Peers {
    fn beside(mut self, ours: Contestant, timeout: Duration) -> Result<Vec<Contestant>> {
        for name in &self.waive_start_up {
            let peer = self.peer.iter_mut().find(|peer| peer.name == *name);
            peer.with_context(|| format!("no peer is named {name}"))?.waive_start_up(timeout)?;
        }
        Ok([vec![ours], self.peer].concat())
    }
}

impl Suite {
    fn race(&self, contestants: Vec<Contestant>, table: fn(&Race) -> String) -> Result<ExitCode> {
        let paths = script::find(&self.folder, self.only.as_deref().unwrap_or_default())?;
        let race = Race::run(contestants, &paths, self.timeout, self.jobs.get())?;
        print!("{}", table(&race));
        let faults = tables::faults(&race);
        faults.iter().for_each(|fault| eprintln!("{fault}"));
        if let Some(path) = &self.tsv {
            fs::write(path, tables::every_run(&race)).with_context(|| format!("cannot write {}", path.display()))?;
        }
        if let Some(path) = &self.plot {
            let title = self.folder.file_name().unwrap_or_default().to_string_lossy();
            cactus::draw(&race, &title, path).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(u8::from(!faults.is_empty()).into())
    }
}
