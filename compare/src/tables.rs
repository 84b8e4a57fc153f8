//! The results of a race as Markdown, and as tab-separated values.

use crate::contestant::{COUNTERS, Ending};
use crate::race::{Heat, Race};

/// Added to both times in a ratio, so that noise on instant scripts does not decide it.
const RATIO_FLOOR: f64 = 0.1;

pub fn markdown(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut text = format!("| {} |\n|---|{}\n", header.join(" | "), "---:|".repeat(header.len() - 1));
    text.extend(rows.map(|cells| format!("| {} |\n", cells.join(" | "))));
    text
}

/// The geometric mean of one contestant's time over another's.
fn time_ratio(race: &Race, over: usize, under: usize) -> String {
    let pairs = race.charged(over).zip(race.charged(under));
    let logs: f64 = pairs.map(|(over, under)| ((over + RATIO_FLOOR) / (under + RATIO_FLOOR)).ln()).sum();
    format!("{:.2}", (logs / race.heats.len() as f64).exp())
}

fn standing(race: &Race, index: usize) -> Vec<String> {
    let solved = format!("{} of {}", race.solved(index).count(), race.heats.len());
    vec![race.contestants[index].name.clone(), solved, format!("{:.1}", race.charged(index).sum::<f64>())]
}

fn legend(race: &Race) -> String {
    format!(
        "\nTimes are CPU seconds. The limit is {} s a script, and a miss is charged twice that. A time ratio is the \
         geometric mean over scripts, with {RATIO_FLOOR} s added to each time.",
        race.timeout.as_secs_f64()
    )
}

/// Each configuration against the first.
pub fn configurations(race: &Race) -> String {
    let header =
        ["Configuration", "Solved", "Time (s)", "Time ratio", "Both solved", "Decisions", "Propagations", "Conflicts"];
    let rows = (0..race.contestants.len()).map(|index| {
        let both: Vec<&Heat> = race.solved(index).filter(|heat| heat.solved_by(0)).collect();
        let total = |who: usize, counter: usize| both.iter().map(|heat| heat.runs[who].counters[counter]).sum::<u64>();
        let counters = (0..COUNTERS.len()).map(|counter| match (total(index, counter), total(0, counter)) {
            (own, baseline) if index > 0 && baseline > 0 => {
                format!("{own} ({}x)", three_digits(own as f64 / baseline as f64))
            }
            (own, _) => own.to_string(),
        });
        standing(race, index)
            .into_iter()
            .chain([time_ratio(race, index, 0), both.len().to_string()])
            .chain(counters)
            .collect()
    });
    let note =
        " Ratios are to the first row. Counters are totals over the scripts that both it and the first row solve.\n";
    markdown(&header, rows) + &legend(race) + note
}

fn three_digits(ratio: f64) -> String {
    let decimals = if ratio > 0.0 { (2.0 - ratio.log10().floor()).max(0.0) as usize } else { 0 };
    format!("{ratio:.decimals$}")
}

/// The first solver against each of the others.
pub fn solvers(race: &Race) -> String {
    let header = ["Solver", "Solved", "Time (s)", "Our time ratio", "Peak memory (MiB)", "Disagreements"];
    let rows = (0..race.contestants.len()).map(|index| {
        let peak = race.heats.iter().map(|heat| heat.runs[index].peak_mib).fold(0.0, f64::max);
        let disputes = race.heats.iter().filter(|heat| heat.disputed(index)).count();
        [standing(race, index), vec![time_ratio(race, 0, index), format!("{peak:.0}"), disputes.to_string()]].concat()
    });
    markdown(&header, rows) + &legend(race) + " Below 1, acdlp-smt is the faster.\n"
}

fn outcome(heat: &Heat, index: usize) -> &'static str {
    match heat.runs[index].ending {
        _ if heat.disputed(index) => "disputed",
        _ if heat.solved_by(index) => "solved",
        Ending::Crashed => "crashed",
        Ending::TimedOut => "timeout",
        Ending::Exited => "gave-up",
    }
}

/// A line for each run that crashed or whose answer is disputed.
pub fn faults(race: &Race) -> Vec<String> {
    let runs = race.heats.iter().flat_map(|heat| (0..heat.runs.len()).map(move |index| (heat, index)));
    let describe = |(heat, index): (&Heat, usize)| {
        let (name, answers) = (&race.contestants[index].name, heat.runs[index].answers.join(" "));
        format!("{}: {name} on {}, answering [{answers}]", outcome(heat, index), heat.path.display())
    };
    runs.filter(|&(heat, index)| matches!(outcome(heat, index), "disputed" | "crashed")).map(describe).collect()
}

/// A line for each run.
pub fn every_run(race: &Race) -> String {
    let mut text = format!("script\tsolver\toutcome\tseconds\tpeak-mib\t{}\n", COUNTERS.join("\t"));
    for heat in &race.heats {
        for (index, (run, contestant)) in heat.runs.iter().zip(&race.contestants).enumerate() {
            let counters = run.counters.map(|count| count.to_string()).join("\t");
            let (path, name, outcome) = (heat.path.display(), &contestant.name, outcome(heat, index));
            text += &format!("{path}\t{name}\t{outcome}\t{:.3}\t{:.0}\t{counters}\n", run.seconds, run.peak_mib);
        }
    }
    text
}
