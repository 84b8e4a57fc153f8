//! Shares one thread between the configurations, in deterministic ticks.
//!
//! An argument about words is usually short or hopeless, while a search over bits can pay off at any time. So the word
//! level starts with a share that fits the formula, and loses it as it runs without settling anything.

use super::configuration::Configuration;
use super::{Found, Query};
use crate::limits::{Limits, UnknownReason};
use crate::options::Domain;

/// The shortest turn: about a millisecond.
const MIN_TURN_TICKS: u64 = 30_000;
/// A turn is this fraction of the effort so far, so turns stay few.
const TURN_DIVISOR: u64 = 6;
/// The word level's weight against 100 for the bits runs between these, with the share of arithmetic.
const LEAST_WEIGHT: u64 = 6;
const GREATEST_WEIGHT: u64 = 150;
/// It halves after this many ticks without a new root fact, a few tenths of a second, and goes on falling.
const PATIENCE_TICKS: u64 = 8_000_000;
/// Each half-space that it learns for good excuses this many ticks.
const FACT_TICKS: u64 = 100_000;
/// Whoever answered the last check runs alone for this long, since checks in a row tend to be alike.
const HEAD_START_TICKS: u64 = 1_000_000;
/// Facts are passed on after turns at least this many ticks a term long, since finding them reads every term.
const SHARING_TICKS_PER_TERM: u64 = 20;

#[derive(Clone, Default)]
struct Account {
    /// Its effort, scaled by the weights that it had.
    charged: u64,
    spent: u64,
    /// The ticks of search that no root fact excuses.
    fruitless: u64,
    unshared: u64,
    gave_up: bool,
}

pub(super) fn take_turns(
    configurations: &mut [Configuration],
    query: Query<'_>,
    arithmetic_percent: u64,
    last_winner: Option<usize>,
    limits: &Limits,
) -> Result<Found, UnknownReason> {
    let word_weight = (LEAST_WEIGHT + 2 * arithmetic_percent).min(GREATEST_WEIGHT);
    let mut accounts = vec![Account::default(); configurations.len()];
    for (index, account) in accounts.iter_mut().enumerate() {
        account.charged = match last_winner {
            Some(winner) => {
                if winner == index {
                    0
                } else {
                    HEAD_START_TICKS
                }
            }
            None if configurations[index].domain == Domain::Bits => MIN_TURN_TICKS,
            None => MIN_TURN_TICKS * 100 / word_weight,
        };
    }
    loop {
        let running = accounts.iter().enumerate().filter(|(_, account)| !account.gave_up);
        let (index, _) = running.min_by_key(|(_, account)| account.charged).ok_or(UnknownReason::Memout)?;
        let (account, configuration) = (&mut accounts[index], &mut configurations[index]);
        let before = (configuration.ticks(), configuration.progress());
        match configuration.advance(query, MIN_TURN_TICKS + account.spent / TURN_DIVISOR, limits) {
            Ok(Some(outcome)) => return Ok(Found { winner: index, outcome }),
            Ok(None) => {}
            // One encoding may be too large where another is not.
            Err(UnknownReason::Memout) => account.gave_up = true,
            Err(reason) => return Err(reason),
        }
        let ticks = (configuration.ticks() - before.0).max(1);
        account.spent += ticks;
        account.unshared += ticks;
        if configuration.is_ready() {
            account.fruitless += ticks - (FACT_TICKS * (configuration.progress() - before.1)).min(ticks * 7 / 8);
        }
        let weight = match configuration.domain {
            Domain::Bits => 100,
            _ => (word_weight * PATIENCE_TICKS
                / (PATIENCE_TICKS + account.fruitless * account.fruitless.div_ceil(PATIENCE_TICKS)))
            .max(LEAST_WEIGHT),
        };
        account.charged += ticks * 100 / weight;
        if configurations.len() > 1
            && account.unshared > SHARING_TICKS_PER_TERM * configurations[index].encoder.size() as u64
        {
            account.unshared = 0;
            let lemmas = configurations[index].encoder.export(query.terms);
            for other in (0..configurations.len()).filter(|&other| other != index) {
                configurations[other].receive(&lemmas);
            }
        }
    }
}
