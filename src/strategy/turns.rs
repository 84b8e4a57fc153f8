//! Shares one thread between the configurations, in deterministic ticks.
//!
//! Each configuration has an account, and the one that has been charged least takes the next turn. A turn is charged at
//! its ticks divided by the configuration's weight: at weights 25 and 100, the first gets a fifth of the time.
//!
//! An argument about words is usually short or hopeless, while a search over bits can pay off at any time. So the word
//! level starts with a weight that fits the formula, and loses it as it runs without settling anything.
//! That carries over from check to check until it answers one, and so does each check that the bits refute first. Between
//! turns, local search on words gets its own share.

use super::configuration::Configuration;
use super::local::LocalShare;
use super::{Found, Outcome, Query, Winner};
use crate::limits::{Limits, UnknownReason};
use crate::options::Domain;
use crate::testing::{Tuned, reached};

/// The shortest turn: about a millisecond.
const MIN_TURN_TICKS: Tuned<u64> = Tuned { usual: 30_000, shrunk: 100 };
/// A turn is this fraction of the effort so far, so turns stay few.
const TURN_DIVISOR: u64 = 6;
/// The weight of the bits, which never changes.
const BITS_WEIGHT: u64 = 100;
/// The word level's weight starts between these two, and gains this much for each percent of arithmetic.
const LEAST_WEIGHT: Tuned<u64> = Tuned { usual: 6, shrunk: 100 };
const GREATEST_WEIGHT: u64 = 150;
const WEIGHT_PER_ARITHMETIC_PERCENT: u64 = 2;
/// After `n` lost checks its weights are divided by `n + 1`, down to this.
const LOSERS_WEIGHT: Tuned<u64> = Tuned { usual: 2, shrunk: 50 };
/// It halves after this many ticks without a new root fact, a few tenths of a second, and goes on falling.
const PATIENCE_TICKS: u64 = 8_000_000;
/// Each half-space that it learns for good excuses this many ticks.
const FACT_TICKS: u64 = 100_000;
/// Facts excuse at most this many eighths of a turn, or a stream of useless ones would keep the weight up for ever.
const MAX_EXCUSED_EIGHTHS: u64 = 7;
/// Whoever answered the last check runs alone for this long, since checks in a row tend to be alike.
const HEAD_START_TICKS: Tuned<u64> = Tuned { usual: 1_000_000, shrunk: 100 };
/// Facts are passed on after this many ticks for each term, since finding them reads every term. Once some
/// configuration has lost a check they are worth less, and wait this much longer for each variable.
const SHARING_TICKS_PER_TERM: Tuned<u64> = Tuned { usual: 20, shrunk: 1 };
const SHARING_TICKS_PER_VAR: Tuned<u64> = Tuned { usual: 80, shrunk: 0 };

/// What is known of the configurations' chances before a check.
#[derive(Clone, Copy)]
pub(super) struct Prospects {
    pub(super) arithmetic_percent: u64,
    /// The configuration that answered the last check, if that had an answer.
    pub(super) last_winner: Option<usize>,
}

/// What one configuration has had in this check.
struct Account {
    domain: Domain,
    first_weight: u64,
    least_weight: u64,
    /// Its effort, scaled by the weights that it had.
    charged: u64,
    spent: u64,
    /// The ticks of search that no root fact excuses.
    fruitless: u64,
    /// The ticks of the turns that did not get as far as searching.
    encoding: u64,
    /// The ticks since it last passed on its facts.
    unshared: u64,
    gave_up: bool,
}

/// What a turn that ended without an answer came to.
struct Turn {
    ticks: u64,
    /// The half-spaces that it learnt for good.
    facts: u64,
    /// Whether it got as far as searching. Encoding is not fruitless while the check lasts.
    searched: bool,
}

impl Account {
    fn open(index: usize, configuration: &Configuration, prospects: Prospects) -> Account {
        let (domain, fruitless) = (configuration.domain(), configuration.fruitless);
        let for_arithmetic = WEIGHT_PER_ARITHMETIC_PERCENT * prospects.arithmetic_percent;
        let after_losses = |weight: u64| (weight / (configuration.losses + 1)).max(LOSERS_WEIGHT.get());
        let least_weight = after_losses(LEAST_WEIGHT.get());
        let first_weight = match domain {
            Domain::Bits => BITS_WEIGHT,
            _ => after_losses((LEAST_WEIGHT.get() + for_arithmetic).min(GREATEST_WEIGHT)),
        };
        let charged = match prospects.last_winner.map(|winner| winner == index) {
            Some(true) => 0,
            Some(false) => HEAD_START_TICKS.get(),
            // The heavier configuration goes first.
            None => MIN_TURN_TICKS.get() * BITS_WEIGHT / first_weight,
        };
        Account {
            domain,
            first_weight,
            least_weight,
            charged,
            spent: 0,
            fruitless,
            encoding: 0,
            unshared: 0,
            gave_up: false,
        }
    }

    fn next_turn_ticks(&self) -> u64 {
        MIN_TURN_TICKS.get() + self.spent / TURN_DIVISOR
    }

    /// The word level's weight falls with the square of its fruitless search.
    fn weight(&self) -> u64 {
        if self.domain == Domain::Bits {
            return BITS_WEIGHT;
        }
        let impatience = self.fruitless.saturating_mul(self.fruitless.div_ceil(PATIENCE_TICKS));
        (self.first_weight * PATIENCE_TICKS / PATIENCE_TICKS.saturating_add(impatience)).max(self.least_weight)
    }

    fn charge(&mut self, turn: &Turn) {
        self.spent += turn.ticks;
        self.unshared += turn.ticks;
        if turn.searched {
            let excused = (FACT_TICKS * turn.facts).min(turn.ticks * MAX_EXCUSED_EIGHTHS / 8);
            self.fruitless += turn.ticks - excused;
        } else {
            self.encoding += turn.ticks;
        }
        self.charged += turn.ticks * BITS_WEIGHT / self.weight();
    }
}

pub(super) fn take_turns(
    configurations: &mut [Configuration],
    mut local: Option<&mut LocalShare>,
    query: Query<'_>,
    prospects: Prospects,
    limits: &Limits,
) -> Result<Found, UnknownReason> {
    let open = |(index, configuration): (usize, &Configuration)| Account::open(index, configuration, prospects);
    let mut accounts: Vec<Account> = configurations.iter().enumerate().map(open).collect();
    let has_loser = configurations.iter().any(|configuration| configuration.losses > 0);
    loop {
        let spent = accounts.iter().map(|account| account.spent).sum();
        if let Some(local) = &mut local
            && let Some(search) = local.take_turn(query, spent, limits)?
        {
            return Ok(Found { winner: Winner::LocalSearch(search), outcome: Outcome::Sat });
        }
        let index = least_charged(&accounts).ok_or(UnknownReason::Memout)?;
        let (account, configuration) = (&mut accounts[index], &mut configurations[index]);
        let (ticks_before, facts_before) = (configuration.ticks(), configuration.facts());
        match configuration.advance(query, account.next_turn_ticks(), limits) {
            Ok(Some(outcome)) => {
                note_answer(configurations, &accounts, index, &outcome);
                return Ok(Found { winner: Winner::Configuration(index), outcome });
            }
            Ok(None) => {}
            // One encoding may be too large where another is not.
            Err(UnknownReason::Memout) => account.gave_up = true,
            Err(reason) => return Err(reason),
        }
        account.charge(&Turn {
            ticks: (configuration.ticks() - ticks_before).max(1),
            facts: configuration.facts() - facts_before,
            searched: configuration.is_ready(),
        });
        // If another answers first, its encoding was in vain too.
        configuration.fruitless = account.fruitless + account.encoding;
        let terms = configuration.encoder.size() as u64;
        let vars = if has_loser { configuration.encoder.engine().var_count() as u64 } else { 0 };
        let is_due = account.unshared > SHARING_TICKS_PER_TERM.get() * terms + SHARING_TICKS_PER_VAR.get() * vars;
        if is_due && configurations.len() > 1 {
            account.unshared = 0;
            share(configurations, index, query);
        }
    }
}

/// Keeps what the next check should know of this one. A model is no loss to the others, as it may be only a candidate.
fn note_answer(configurations: &mut [Configuration], accounts: &[Account], winner: usize, outcome: &Outcome) {
    for (configuration, account) in configurations.iter_mut().zip(accounts) {
        configuration.losses += u64::from(account.spent > 0 && matches!(outcome, Outcome::Unsat(_)));
    }
    (configurations[winner].fruitless, configurations[winner].losses) = (0, 0);
}

fn least_charged(accounts: &[Account]) -> Option<usize> {
    (0..accounts.len()).filter(|&index| !accounts[index].gave_up).min_by_key(|&index| accounts[index].charged)
}

/// Passes what the configuration `sender` has found to all the others.
fn share(configurations: &mut [Configuration], sender: usize, query: Query<'_>) {
    reached("sharing between turns");
    let lemmas = configurations[sender].export(query);
    for (index, receiver) in configurations.iter_mut().enumerate() {
        if index != sender {
            receiver.receive(&lemmas);
        }
    }
}
