//! Answers DIMACS CNF in the form of the SAT competitions.

mod proof;
mod read;
mod words;

use std::io::{self, BufWriter, Read, Write};

use self::proof::Recorder;
use self::read::Cnf;
use self::words::Stop;
use crate::certify::Proving;
use crate::limits::{Limits, UnknownReason};
use crate::options::Options;
use crate::solver::Answer;
use crate::statistics::Statistics;
use crate::strategy;

/// Keeps a `v` line within 80 columns or so.
const LITERALS_PER_LINE: u32 = 10;

/// Decides the CNF on `input`. The limits cover its reading too. Bad input is an error of kind `InvalidData`.
pub(crate) fn solve(
    input: &mut dyn Read,
    output: impl Write,
    options: &Options,
    limits: &Limits,
    shows_model: bool,
    proving: Option<&Proving>,
) -> io::Result<(Answer, Statistics)> {
    let (variables, (found, statistics)) = match read::read(input, limits) {
        Ok(cnf) => (cnf.variables, find_model(&cnf, options, limits, proving)?),
        Err(Stop::Limit(reason)) => (0, (Err(reason), Statistics::default())),
        Err(Stop::Malformed(error)) => return Err(io::Error::new(io::ErrorKind::InvalidData, error)),
    };
    let mut output = BufWriter::new(output);
    let answer = match found {
        Ok(Some(model)) if shows_model => write_model(&mut output, variables, &model).and(Ok(Answer::Sat)),
        Ok(Some(_)) => writeln!(output, "s SATISFIABLE").and(Ok(Answer::Sat)),
        Ok(None) => writeln!(output, "s UNSATISFIABLE").and(Ok(Answer::Unsat)),
        Err(reason) => writeln!(output, "s UNKNOWN").and(Ok(Answer::Unknown(reason))),
    }?;
    output.flush().and(Ok((answer, statistics)))
}

/// One bit for each variable, so that a header that declares millions of unused ones costs little.
struct VariableSet(Vec<u64>);

impl VariableSet {
    fn of(variables: u32, members: impl Iterator<Item = u32>) -> VariableSet {
        let mut words = vec![0; variables as usize / 64 + 1];
        members.for_each(|variable| words[variable as usize / 64] |= 1 << (variable % 64));
        VariableSet(words)
    }

    fn contains(&self, variable: u32) -> bool {
        self.0[variable as usize / 64] >> (variable % 64) & 1 == 1
    }
}

/// The variables that are true in a checked model.
fn find_model(
    cnf: &Cnf,
    options: &Options,
    limits: &Limits,
    proving: Option<&Proving>,
) -> io::Result<(Result<Option<VariableSet>, UnknownReason>, Statistics)> {
    let renumbered = (cnf.variables as usize > cnf.literals.len()).then(|| renumber(&cnf.literals));
    let (searched, original) =
        renumbered.as_ref().map_or((cnf, None), |(dense, original)| (dense, Some(&original[..])));
    let mut recorder = proving.map(|proving| Recorder::new(proving, searched)).transpose()?;
    let mut sink = recorder.as_mut().map(|recorder| |change, clause: &[i32]| recorder.record(change, clause, original));
    let proof = sink.as_mut().map(|sink| sink as _);
    let (mut found, statistics) = strategy::solve_cnf(searched.variables, &searched.literals, options, limits, proof);
    if let (Ok(None), Some(recorder)) = (&found, recorder)
        && let Err(cause) = recorder.conclude(original, limits)?
    {
        let _ = writeln!(io::stderr(), "warning: the answer is not certified: {cause}");
        if proving.is_some_and(|proving| proving.checks) {
            found = Err(UnknownReason::Unsupported);
        }
    }
    let checked = found.and_then(|found| {
        let Some(values) = found else { return Ok(None) };
        let set = (1..=searched.variables).zip(values).filter(|&(_, value)| value);
        let model =
            VariableSet::of(cnf.variables, set.map(|(n, _)| original.map_or(n, |original| original[n as usize])));
        let holds = |&literal: &i32| literal != 0 && model.contains(literal.unsigned_abs()) == (literal > 0);
        let satisfied = cnf.literals.split_inclusive(|&literal| literal == 0).all(|clause| clause.iter().any(holds));
        if satisfied { Ok(Some(model)) } else { Err(UnknownReason::Incomplete) }
    });
    Ok((checked, statistics))
}

/// The clauses over only the variables that occur, and the original number of each.
fn renumber(literals: &[i32]) -> (Cnf, Vec<u32>) {
    let mut original: Vec<u32> = literals.iter().map(|literal| literal.unsigned_abs()).chain([0]).collect();
    original.sort_unstable();
    original.dedup();
    let dense = |literal: &i32| literal.signum() * original.partition_point(|&n| n < literal.unsigned_abs()) as i32;
    (Cnf { variables: original.len() as u32 - 1, literals: literals.iter().map(dense).collect() }, original)
}

fn write_model(output: &mut impl Write, variables: u32, model: &VariableSet) -> io::Result<()> {
    write!(output, "s SATISFIABLE\nv")?;
    for variable in 1..=variables {
        let line_end = if variable % LITERALS_PER_LINE == 0 && variable < variables { "\nv" } else { "" };
        write!(output, " {}{variable}{line_end}", if model.contains(variable) { "" } else { "-" })?;
    }
    writeln!(output, " 0")
}
