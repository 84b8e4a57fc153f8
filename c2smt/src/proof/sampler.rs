//! Runs the cut program on numbers, to see states that each invariant must hold in.
//!
//! The terms are evaluated in the order of their making, which is that of the execution. At a loop, the variables of its
//! havoc take the values with which it is entered. If the round ends at the head, they take the values from there, and
//! the round's terms are evaluated again, on new inputs. A run can also start from a solver's model.

use acdlp_smtlib::{BitVec, Int, Op, Sort, TermId, TermMap, Value, apply_op};

use super::claim::{Point, coordinate, rank_of};
use super::system::{System, switch};
use crate::solve::model::Values;
use crate::symex::{Role, Subject, Visit};

/// Inputs are mostly this small, so that loops end and nothing wraps.
const SMALL: i128 = 24;

/// A run keeps each point of a relation up to this many, and after that ever fewer.
const DENSE_POINTS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Compute(TermId),
    /// A failure, and the position of its site. Without one, it is a failure that k-induction rules out.
    Fail(TermId, Option<usize>),
    /// A relation, and one of its visits.
    Observe(usize, usize),
    /// The end of a cycle.
    Repeat(usize),
    Enter(usize),
}

/// What one run has seen.
#[derive(Default)]
pub struct Run {
    /// Each with its relation.
    pub points: Vec<(usize, Point)>,
    /// The site at which it failed, and the last relation that it had passed.
    pub failure: Option<(usize, Option<usize>)>,
    /// How many terms it evaluated.
    pub work: usize,
}

pub struct Sampler {
    events: Vec<Event>,
    /// For each cycle, the position of the event that enters it.
    entries: Vec<usize>,
    /// By the index of the term.
    values: Vec<Value>,
    /// What a variable is the next time that it is reached.
    next: TermMap<BitVec>,
    /// What a switch is if nothing else is said: on between rounds, and off after a call, whose result is unknown.
    switches: TermMap<bool>,
    constants: Vec<i128>,
    random: fastrand::Rng,
}

impl Sampler {
    /// `constants` are good guesses for inputs.
    pub fn new(system: &System, constants: Vec<i128>) -> Self {
        let terms = &system.cut.formula.terms;
        let (mut values, mut events) = (vec![Value::from(false); terms.count()], Vec::new());
        for &term in &system.terms {
            values[term.index()] = terms.as_value(term).unwrap_or_else(|| Value::default_of(terms, terms.sort(term)));
            events.extend((terms.op(term) != Op::Const).then_some((2 * term.index() + 1, Event::Compute(term))));
        }
        let failures = system.failures.iter().map(|&(site, condition)| (condition, Some(site)));
        let failures = failures.chain(system.excluded.iter().map(|&condition| (condition, None)));
        events.extend(failures.map(|(condition, site)| (2 * condition.index() + 2, Event::Fail(condition, site))));
        let mut switches = TermMap::default();
        for (index, relation) in system.cut.relations.iter().enumerate() {
            for (position, visit) in relation.visits.iter().enumerate() {
                match switch(visit) {
                    Some(switch) => _ = switches.insert(switch, visit.round > 0),
                    None => events.push((2 * visit.terms, Event::Observe(index, position))),
                }
            }
        }
        for (index, cycle) in system.cut.cycles.iter().enumerate() {
            events.extend([(2 * cycle.terms.start, Event::Enter(index)), (2 * cycle.terms.end, Event::Repeat(index))]);
        }
        events.sort_unstable();
        let mut entries = vec![0; system.cut.cycles.len()];
        for (position, &(_, event)) in events.iter().enumerate() {
            if let Event::Enter(cycle) = event {
                entries[cycle] = position;
            }
        }
        let events = events.into_iter().map(|(_, event)| event).collect();
        Self {
            events,
            entries,
            values,
            next: TermMap::default(),
            switches,
            constants,
            random: fastrand::Rng::with_seed(0),
        }
    }

    /// One run, which ends after about `work` terms. Until it first goes round a loop, it follows `model` if there is one.
    /// If it is `wild`, some of its inputs are large.
    pub fn run(&mut self, system: &System, model: Option<&Values>, work: usize, wild: bool) -> Run {
        let terms = &system.cut.formula.terms;
        self.next = TermMap::default();
        for (variable, value) in model.into_iter().flatten() {
            self.next.insert(*variable, BitVec::new(terms.width(*variable), value.clone()));
        }
        let (mut run, mut follows_model, mut position) = (Run::default(), model.is_some(), 0);
        let (mut seen, mut last_relation, mut last_input) = (vec![0_usize; system.cut.relations.len()], None, 0);
        // How rarely an input is zero, which is what ends a loop on `nondet()`.
        let zeros = self.random.choice([2, 3, 8, 30]).expect("there are some");
        while let Some(&event) = self.events.get(position) {
            position += 1;
            match event {
                Event::Compute(term) => {
                    run.work += 1;
                    self.values[term.index()] = match terms.op(term) {
                        Op::Var(_) => match (self.next.remove(term), self.switches.get(term)) {
                            (Some(value), _) => value.into(),
                            (None, Some(&is_on)) => BitVec::new(1, is_on).into(),
                            _ if follows_model || terms.sort(term).width().is_none() => {
                                Value::default_of(terms, terms.sort(term))
                            }
                            _ => self.input(terms.sort(term), &mut last_input, zeros, wild).into(),
                        },
                        op => {
                            let value = |operand: TermId| &self.values[operand.index()];
                            match *terms.args(term) {
                                [a] => apply_op(terms, op, &[value(a)]),
                                [a, b] => apply_op(terms, op, &[value(a), value(b)]),
                                [a, b, c] => apply_op(terms, op, &[value(a), value(b), value(c)]),
                                ref all => apply_op(terms, op, &all.iter().copied().map(value).collect::<Vec<_>>()),
                            }
                        }
                    };
                }
                Event::Fail(condition, site) if self.holds(condition) => {
                    run.failure = site.map(|site| (site, last_relation));
                    break;
                }
                Event::Fail(..) => {}
                Event::Observe(index, visit) => {
                    let relation = &system.cut.relations[index];
                    if self.holds(relation.visits[visit].guard) {
                        (seen[index], last_relation) = (seen[index] + 1, Some(index));
                        if seen[index].is_multiple_of(seen[index].div_ceil(DENSE_POINTS)) {
                            let values = relation.quantities.iter().zip(&relation.visits[visit].values);
                            run.points
                                .push((index, values.map(|(own, &term)| coordinate(own, self.word(term))).collect()));
                        }
                    }
                }
                Event::Enter(cycle) => {
                    let is_first = |visit: &Visit| visit.role == Role::Initiation && visit.round == 0;
                    let mut heads = system.cut.relations[system.cut.cycles[cycle].relations.clone()].iter();
                    let is_given =
                        heads.any(|head| head.visits.iter().filter_map(switch).any(|own| self.next.contains(own)));
                    if !is_given {
                        self.carry(system, cycle, is_first);
                    }
                }
                Event::Repeat(cycle) => {
                    let mut heads = system.cut.relations[system.cut.cycles[cycle].relations.clone()].iter();
                    let ends_round = |visit: &Visit| visit.role == Role::Consecution && self.holds(visit.guard);
                    if heads.any(|head| head.visits.iter().any(ends_round)) {
                        if run.work >= work {
                            break;
                        } else if std::mem::take(&mut follows_model) {
                            self.next = TermMap::default();
                        }
                        self.carry(system, cycle, |visit| visit.role != Role::Initiation && visit.round == 1);
                        position = self.entries[cycle] + 1;
                    }
                }
            }
        }
        run
    }

    fn holds(&self, condition: TermId) -> bool {
        self.values[condition.index()].as_bool() == Some(true)
    }

    fn word(&self, term: TermId) -> &BitVec {
        self.values[term.index()].as_bit_vec().expect("a quantity is a word")
    }

    /// Gives the havoc of a cycle the values of the visit that the run is at, among those that `is_source` accepts.
    fn carry(&mut self, system: &System, cycle: usize, is_source: impl Fn(&Visit) -> bool) {
        for relation in &system.cut.relations[system.cut.cycles[cycle].relations.clone()] {
            debug_assert!(relation.subject != Subject::Return);
            let source = relation.visits.iter().find(|visit| is_source(visit) && self.holds(visit.guard));
            let Some((havoc, switch)) = relation.visits.iter().find_map(|own| Some((own, switch(own)?))) else {
                continue;
            };
            self.next.insert(switch, BitVec::new(1, source.is_some()));
            for (index, &value) in source.iter().flat_map(|source| source.values.iter().enumerate()) {
                if relation.quantities[index].changes {
                    self.next.insert(havoc.values[index], self.word(value).clone());
                }
            }
        }
    }

    /// A value for an input. It is often the last one again, since programs assume that two inputs are equal.
    fn input(&mut self, sort: Sort, last: &mut i128, zeros: u32, wild: bool) -> BitVec {
        let (random, width) = (&mut self.random, sort.width().expect("it is a word"));
        *last = match random.u32(..16) {
            _ if random.u32(..zeros) == 0 => 0,
            0 | 1 => *last,
            2 => 1,
            3 => random.i128(-SMALL..0),
            4..=6 if wild => random.choice(&self.constants).copied().unwrap_or(1),
            7 | 8 if wild => random.i128(..) >> random.u32(64..128),
            9 if wild && matches!(width, 32 | 64) => rank_of(random.f64() * SMALL as f64, width),
            _ => random.i128(1..SMALL),
        };
        BitVec::new(width, Int::from(*last))
    }
}
