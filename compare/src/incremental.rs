//! Bounded model checking of a small circuit, step by step in one session and each step afresh.

use std::time::Duration;

use anyhow::{Result, ensure};

use crate::contestant::{Contestant, Ending};
use crate::script::Script;
use crate::tables::markdown;

/// A queue of 16 places with wrapping read and write pointers, a fill count, and a running checksum.
const START: &str = "(set-logic QF_BV)
(define-fun read0 () (_ BitVec 5) #b00000)
(define-fun write0 () (_ BitVec 5) #b00000)
(define-fun fill0 () (_ BitVec 5) #b00000)
(define-fun sum0 () (_ BitVec 32) #x00000000)
";

/// The transition into state `k`.
fn transition(k: usize) -> String {
    let j = k - 1;
    format!(
        "(declare-fun put{k} () Bool)
(declare-fun get{k} () Bool)
(declare-fun data{k} () (_ BitVec 32))
(declare-fun read{k} () (_ BitVec 5))
(declare-fun write{k} () (_ BitVec 5))
(declare-fun fill{k} () (_ BitVec 5))
(declare-fun sum{k} () (_ BitVec 32))
(define-fun in{k} () (_ BitVec 5) (ite (and put{k} (distinct fill{j} #b10000)) #b00001 #b00000))
(define-fun out{k} () (_ BitVec 5) (ite (and get{k} (distinct fill{j} #b00000)) #b00001 #b00000))
(assert (= write{k} (bvadd write{j} in{k})))
(assert (= read{k} (bvadd read{j} out{k})))
(assert (= fill{k} (bvsub (bvadd fill{j} in{k}) out{k})))
(assert (= sum{k} (ite (= in{k} #b00001) (bvadd ((_ rotate_left 1) sum{j}) data{k}) sum{j})))
"
    )
}

/// Whether state `k` can be bad: the queue overflows, or its count strays from its pointers.
fn query(k: usize) -> String {
    format!("(assert (or (bvugt fill{k} #b10000) (distinct fill{k} (bvsub write{k} read{k}))))\n(check-sat)\n")
}

/// The CPU seconds for all the scripts, unless one runs out of time. Every check must answer `unsat`.
fn total(contestant: &Contestant, scripts: impl Iterator<Item = String>, timeout: Duration) -> Result<Option<f64>> {
    let mut seconds = 0.0;
    for text in scripts {
        let left = timeout.saturating_sub(Duration::from_secs_f64(seconds));
        let run = contestant.run(&Script::from_text(text.as_bytes())?, left)?;
        if run.ending == Ending::TimedOut {
            return Ok(None);
        }
        let all_unsat = run.answers == vec!["unsat"; text.matches("(check-sat)").count()];
        ensure!(all_unsat, "{} did not answer unsat at every step", contestant.name);
        seconds += run.seconds;
    }
    Ok(Some(seconds))
}

pub fn compare(contestants: &[Contestant], steps: usize, timeout: Duration) -> Result<String> {
    let step = |k| format!("{}(push 1)\n{}(pop 1)\n", transition(k), query(k));
    let session = START.to_owned() + &(1..=steps).map(step).collect::<String>();
    let alone = |k| START.to_owned() + &(1..=k).map(transition).collect::<String>() + &query(k);
    let cell = |time: Option<f64>| time.map_or(format!("over {}", timeout.as_secs_f64()), |time| format!("{time:.2}"));
    let mut rows = Vec::new();
    for contestant in contestants {
        let together = total(contestant, [session.clone()].into_iter(), timeout)?;
        let afresh = total(contestant, (1..=steps).map(alone), timeout)?;
        let gain =
            afresh.zip(together).map_or(String::new(), |(afresh, together)| format!("{:.1}x", afresh / together));
        rows.push(vec![contestant.name.clone(), cell(together), cell(afresh), gain]);
    }
    let header = ["Solver", &format!("{steps} steps in one session (s)"), "Each step afresh (s)", "Gain"];
    Ok(markdown(&header, rows.into_iter()))
}
