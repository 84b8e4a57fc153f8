//! The values that `set-option` changes, and that another solver's flags start it with.

use std::time::Duration;

use super::channel::{Channel, FileAccess};
use super::reply;
use crate::dialect::{Dialect, Effect, Radix, Unit};
use crate::options::Options;

/// Each thread holds its own copy of the encoding.
pub(crate) const MAX_THREADS: u64 = 256;

/// What a script has set.
#[derive(Clone)]
pub(crate) struct Settings {
    pub(super) print_success: bool,
    pub(super) global_declarations: bool,
    pub(super) produce_assertions: bool,
    pub(super) produce_unsat_cores: bool,
    pub(super) regular_channel: Channel,
    pub(super) diagnostic_channel: Channel,
    pub(crate) timeout: Option<Duration>,
    /// In MiB.
    pub(crate) memory_limit: Option<u64>,
    threads: Option<usize>,
    seed: Option<u64>,
    pub(super) radix: Radix,
    pub(super) model_after_sat: bool,
    pairs_after_sat: bool,
    asks_for_values: bool,
    pub(super) complies: bool,
    // The rest are remembered for `get-option`, and change nothing.
    produce_models: bool,
    produce_assignments: bool,
    produce_unsat_assumptions: bool,
    incremental: bool,
    verbosity: u64,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            print_success: false,
            global_declarations: false,
            produce_assertions: false,
            produce_unsat_cores: false,
            regular_channel: Channel::Stdout,
            diagnostic_channel: Channel::Stderr,
            timeout: None,
            memory_limit: None,
            threads: None,
            seed: None,
            radix: Radix::default(),
            model_after_sat: false,
            pairs_after_sat: false,
            asks_for_values: false,
            complies: false,
            produce_models: false,
            produce_assignments: false,
            produce_unsat_assumptions: false,
            incremental: false,
            verbosity: 0,
        }
    }
}

/// What kind of value an option takes, when it was given another.
type Wanted = &'static str;

impl Settings {
    /// `options` with these settings. A limit can be tightened, but not loosened.
    pub(crate) fn limit(&self, options: &Options) -> Options {
        Options {
            timeout: self.timeout.into_iter().chain(options.timeout).min(),
            memory_limit: self.memory_limit.into_iter().chain(options.memory_limit).min(),
            threads: self.threads.unwrap_or(options.threads),
            seed: self.seed.unwrap_or(options.seed),
            ..options.clone()
        }
    }

    /// Whether `sat` is followed by a pair for each constant. A client that holds a conversation would misread them.
    pub(super) fn prints_pairs(&self) -> bool {
        self.pairs_after_sat && !self.asks_for_values && !self.print_success
    }

    /// Carries out `set-option`. It is false if the option, or that value of it, is not supported.
    pub(super) fn set(
        &mut self,
        keyword: &str,
        value: &str,
        dialect: &Dialect,
        files: &FileAccess,
    ) -> Result<bool, String> {
        if let Some(channel) = self.channel(keyword) {
            return Ok(Channel::open(value, files)?.map(|opened| *channel = opened).is_some());
        }
        let set = match dialect.setting(keyword) {
            Some(effect) => self.apply(keyword, effect, value),
            None => self.set_standard(keyword, value),
        };
        set.map_err(|wanted| format!("the option :{keyword} takes {wanted}"))
    }

    fn set_standard(&mut self, keyword: &str, value: &str) -> Result<bool, Wanted> {
        if let Some(switch) = self.switch(keyword) {
            *switch = value.parse().map_err(|_| TRUTH)?;
            return Ok(true);
        }
        match keyword {
            "timeout" => self.timeout = duration(value, Unit::Milliseconds)?,
            "random-seed" => self.seed = Some(numeral(value)?),
            "verbosity" => self.verbosity = numeral(value)?,
            "produce-proofs" => return Ok(value == "false"),
            "reproducible-resource-limit" => return Ok(value == "0"),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Gives `value` to another solver's setting `keyword`. It is false if that cannot be honoured.
    pub(crate) fn apply(&mut self, keyword: &str, effect: Effect, value: &str) -> Result<bool, Wanted> {
        match effect {
            // Statistics, the only flag of ours that is also an option, are left to `get-info`.
            Effect::Tunes | Effect::TunesBy | Effect::Own(_) => {}
            Effect::Always(only) => return Ok(truth(value)? == only),
            Effect::OneOf(values) => return Ok(values.contains(&value)),
            Effect::Refused | Effect::OwnBy(_) | Effect::File | Effect::CnfModel(_) => return Ok(false),
            Effect::Timeout(unit) => self.timeout = duration(value, unit)?,
            Effect::MemoryLimit => self.memory_limit = Some(numeral(value)?).filter(|&limit| limit > 0),
            Effect::Threads => self.threads = Some(numeral(value)?.clamp(1, MAX_THREADS) as usize),
            Effect::Seed => self.seed = Some(numeral(value)?),
            Effect::Standard => return self.set_standard(keyword, &truth(value)?.to_string()),
            Effect::TurnsOn(switch) if truth(value)? => return self.set_standard(switch, "true"),
            Effect::TurnsOn(_) => {}
            Effect::Complies => {
                self.complies = truth(value)?;
                self.print_success |= self.complies;
            }
            Effect::Numbers(on, off) => self.radix = if truth(value)? { on } else { off },
            Effect::NumbersBy => self.radix = radix(value)?,
            Effect::ModelAfterSat => self.model_after_sat = truth(value)?,
            Effect::PairsAfterSat => self.pairs_after_sat = !matches!(value, "false" | "0"),
            Effect::AsksForValues => self.asks_for_values |= truth(value)?,
            Effect::ModelFormat if value == "smt2" => self.asks_for_values = true,
            Effect::ModelFormat => return Ok(false),
        }
        Ok(true)
    }

    /// The reply to `get-option`, where `options` are those of the command line.
    pub(super) fn get(&mut self, keyword: &str, options: &Options) -> Option<String> {
        if let Some(switch) = self.switch(keyword) {
            return Some(switch.to_string());
        }
        if let Some(channel) = self.channel(keyword) {
            return Some(reply::string(channel.name()));
        }
        Some(match keyword {
            "timeout" => self.timeout.unwrap_or_default().as_millis().to_string(),
            "random-seed" => self.seed.unwrap_or(options.seed).to_string(),
            "verbosity" => self.verbosity.to_string(),
            "produce-proofs" => "false".to_owned(),
            "reproducible-resource-limit" => "0".to_owned(),
            _ => return None,
        })
    }

    fn switch(&mut self, keyword: &str) -> Option<&mut bool> {
        Some(match keyword {
            "print-success" => &mut self.print_success,
            "global-declarations" | "global-decls" => &mut self.global_declarations,
            "produce-assertions" | "interactive-mode" => &mut self.produce_assertions,
            "produce-unsat-cores" => &mut self.produce_unsat_cores,
            "produce-models" => &mut self.produce_models,
            "produce-assignments" => &mut self.produce_assignments,
            "produce-unsat-assumptions" => &mut self.produce_unsat_assumptions,
            "incremental" => &mut self.incremental,
            _ => return None,
        })
    }

    fn channel(&mut self, keyword: &str) -> Option<&mut Channel> {
        match keyword {
            "regular-output-channel" => Some(&mut self.regular_channel),
            "diagnostic-output-channel" => Some(&mut self.diagnostic_channel),
            _ => None,
        }
    }
}

const TRUTH: Wanted = "true or false";

fn truth(value: &str) -> Result<bool, Wanted> {
    match value {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(TRUTH),
    }
}

fn numeral(value: &str) -> Result<u64, Wanted> {
    value.parse().map_err(|_| "a numeral below 2^64")
}

/// A time of 0 is no limit.
fn duration(value: &str, unit: Unit) -> Result<Option<Duration>, Wanted> {
    let time = match unit {
        Unit::Milliseconds => Duration::from_millis(numeral(value)?),
        Unit::Seconds => seconds(value).ok_or("a number of seconds, such as 10 or 0.5")?,
    };
    Ok(Some(time).filter(|time| !time.is_zero()))
}

pub(crate) fn seconds(text: &str) -> Option<Duration> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
}

fn radix(value: &str) -> Result<Radix, Wanted> {
    match value {
        "2" | "bin" => Ok(Radix::Binary),
        "10" | "dec" => Ok(Radix::Decimal),
        "16" | "hex" => Ok(Radix::Hexadecimal),
        _ => Err("2, 10 or 16"),
    }
}
