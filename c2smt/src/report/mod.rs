//! The outcome of a verification, as data. The modules here gather it, and write it as text or SARIF.

mod classes;
pub(crate) mod coverage;
mod harness;
mod invariants;
mod loops;
mod progress;
pub(crate) mod properties;
mod sarif;
mod slice;
mod text;
pub(crate) mod trace;
mod values;

use serde::Serialize;

pub use coverage::Coverage;
pub use invariants::{Invariant, InvariantKind, Resistance};
pub use loops::Loop;
pub(crate) use loops::{loop_of, loops};
pub use progress::{Phase, Progress};

use crate::ir::{Function, FunctionId, Lifetime};
use crate::options::{MallocFailure, Options};
use crate::source::Diagnostic;
use crate::symex::{Job, Unrolling};

/// What [`verify`](crate::verify) found. It displays as `c2smt --verify` prints it, and serialises as `--json` does.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    #[serde(flatten)]
    pub verdict: Verdict,
    /// The bound that gave the answer. Where time ran out, or invariants gave the answer, the largest one at which
    /// nothing fails.
    pub unwind: u32,
    /// What was assumed about the program.
    pub warnings: Vec<Diagnostic>,
    /// The properties that fail, in the order in which they do, and then the others.
    pub properties: Vec<Property>,
    /// What the verdict covers.
    #[serde(flatten)]
    pub scope: Scope,
    /// For a safe program, whether its assumptions exclude every run. `None` if time ran out before that was known, or
    /// before it was known which assertions are reached.
    pub vacuous: Option<bool>,
    /// For an undecided program, what to try next.
    pub advice: Option<String>,
    /// The lines that are reached, if that was asked for.
    pub coverage: Option<Vec<Coverage>>,
    /// The invariants that the proof rests on. There are none if unrolling covered every path.
    pub invariants: Vec<Invariant>,
    /// Whether a certificate of the proof was checked, as [`Solving::certify`](crate::Solving::certify) asks.
    pub certified: bool,
    /// For an undecided program, what kept a proof by invariants from being found.
    pub resisted: Option<Resistance>,
    /// For a safe program, the proof as an SMT-LIB script, if [`Solving::obligations`](crate::Solving::obligations) is set.
    #[serde(skip)]
    pub obligations: Option<String>,
    /// Whether the text has every property, however many there are.
    #[serde(skip)]
    pub(crate) lists_all: bool,
}

/// Whether a property can fail.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Every path was covered, and none fails.
    Safe,
    /// Some path fails.
    Unsafe(Counterexample),
    /// No failure was found, but some paths were not covered.
    #[non_exhaustive]
    Undecided {
        /// The loop that was cut, or the limit that was met.
        reason: Diagnostic,
    },
}

/// What was checked, and what was taken for granted.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Scope {
    /// The built-in checks that were on, named as in their flags: `bounds` for `--bounds-check`.
    pub checked: Vec<String>,
    /// Those that were off.
    pub unchecked: Vec<String>,
    /// The properties that `--property` named. If there are any, no other was checked.
    pub selected: Vec<String>,
    /// The functions without a body that the program may call, other than `nondet` ones.
    pub bodiless: Vec<String>,
    /// The functions whose calls were replaced by their contracts.
    pub replaced: Vec<String>,
    /// What was assumed about allocation, if the program allocates.
    pub allocation: Option<Allocations>,
    /// How many low bits of each object's address `--object-bits` made zero, if the program looks at addresses.
    pub offset_bits: Option<u32>,
}

/// What `malloc` and its kin were taken to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Allocations {
    /// They never return null.
    Succeed,
    /// Each may return null.
    MayFail,
}

/// An assertion, or the checks of one class on one line.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Property {
    /// Its function, class and number, such as `main.assertion.2`. It does not depend on the bound.
    pub name: String,
    /// Its class, such as `assertion` or `array_bounds`.
    pub class: String,
    /// Its place, and what it says. For a failure, what went wrong.
    #[serde(flatten)]
    pub description: Diagnostic,
    /// `None` if nothing was verified.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<Status>,
    /// How it fails, if [`Solving::all_traces`](crate::Solving::all_traces) is set. The first failure's is in the verdict.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
}

/// What is known of one property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Some run fails it.
    Failure,
    /// No run does.
    Success,
    /// It is an assertion that no run reaches.
    Unreached,
    /// No run within the bound fails it, but there may be longer runs.
    Bounded,
    /// Time ran out.
    Unknown,
}

/// A failing execution.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The property that fails.
    pub property: Diagnostic,
    /// That property's name.
    pub name: String,
    /// The arbitrary values that the execution drew.
    pub inputs: Vec<Step>,
    /// Its calls and assignments, in order.
    pub trace: Vec<Step>,
    /// Those that the failure depends on, and the other lines that it depends on.
    pub slice: Vec<Step>,
    /// Whether the start of a very long trace is left out.
    pub shortened: bool,
    /// The transcendental functions that the failure rests on. A C library may round their last digits otherwise.
    pub approximated: Vec<String>,
    /// C source that feeds the inputs to the compiled program.
    #[serde(skip)]
    pub harness: String,
    /// The inputs that the harness cannot set, such as uninitialised variables.
    #[serde(skip)]
    pub unreplayed: Vec<String>,
}

/// One thing that an execution did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The file.
    pub file: String,
    /// The line.
    pub line: u32,
    /// The running function, if there is one.
    pub function: Option<String>,
    /// What was set, in C's notation; the function that was called; or the text of the line.
    pub name: String,
    /// The value, in C's notation. Only an input or an assignment has one.
    pub value: Option<String>,
    /// Which of these it is.
    pub kind: StepKind,
    /// The value as an enumerator or a character constant, if it is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol: Option<String>,
}

/// The kinds of [`Step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StepKind {
    /// An arbitrary value was drawn.
    Input,
    /// A variable or a part of memory was set.
    Assignment,
    /// A function of the program was called.
    Call,
    /// A line did something else, such as a test, a `return` or a call of the library. Only a slice has these.
    Line,
}

impl Report {
    /// What is known before any bound has been tried.
    pub(crate) fn out_of_time() -> Self {
        Self {
            verdict: Verdict::Undecided { reason: Diagnostic::out_of_time() },
            unwind: 0,
            warnings: Vec::new(),
            properties: Vec::new(),
            scope: Scope::default(),
            vacuous: None,
            advice: None,
            coverage: None,
            invariants: Vec::new(),
            certified: false,
            resisted: None,
            obligations: None,
            lists_all: false,
        }
    }
}

impl Property {
    fn is_assertion(&self) -> bool {
        self.class == classes::Class::Assertion.name()
    }
}

impl Scope {
    pub(crate) fn of(job: &Job, options: &Options, unrolling: &Unrolling) -> Self {
        let checks = |wanted: bool| {
            let applies = |flag: &str| unrolling.has_floats || !flag.starts_with("float-") && flag != "nan-check";
            let flags = options.checks.list().into_iter().filter(|&(flag, is_on)| is_on == wanted && applies(flag));
            flags.map(|(flag, _)| flag.trim_end_matches("-check").to_owned()).collect()
        };
        let allocates = unrolling.objects.iter().any(|object| object.allocation.lifetime == Lifetime::Heap);
        let may_fail = options.malloc_failure == MallocFailure::AtAnyCall;
        Self {
            checked: checks(true),
            unchecked: checks(false),
            selected: options.properties.clone(),
            bodiless: unrolling.bodiless.iter().map(|&id| job.program[id].name.to_string()).collect(),
            replaced: options.replaced_contracts.clone(),
            allocation: allocates.then_some(if may_fail { Allocations::MayFail } else { Allocations::Succeed }),
            offset_bits: (unrolling.has_open_layout && options.object_bits.is_some()).then(|| options.offset_bits()),
        }
    }
}

/// The program's own functions that the entry function can call, in the order of their definitions.
fn own_functions<'a>(job: &Job<'a>) -> impl Iterator<Item = (FunctionId, &'a Function)> + use<'a> {
    let (program, code) = (job.program, job.code);
    let lowered = program.function_ids().filter_map(|id| Some((id, code.functions.get(id.0 as usize)?.as_ref()?)));
    let mut own: Vec<_> = lowered.filter(|(_, function)| !function.is_hidden).collect();
    own.sort_by_key(|(_, function)| function.variables.start);
    own.into_iter()
}
