//! A sequence of commands, with the options to run it under.

use std::collections::BTreeMap;
use std::fmt::Write;

use acdlp_smt::Options;
use acdlp_smt::smtlib::{Evaluator, FunId, Interpretation, Op, Sort, TermId, Terms, Value};
use acdlp_smt::testing::{Schedules, Trial};

#[derive(Clone, PartialEq)]
pub enum Step {
    Assert(TermId),
    Push,
    Pop,
    Check(Vec<TermId>),
}

impl Step {
    pub fn formulas(&mut self) -> &mut [TermId] {
        match self {
            Step::Assert(formula) => std::slice::from_mut(formula),
            Step::Check(assumptions) => assumptions,
            Step::Push | Step::Pop => &mut [],
        }
    }
}

/// Values for declared symbols. A constant is a function of no arguments, and a gap holds the default value.
#[derive(Clone, Default)]
pub struct Assignment(pub BTreeMap<(FunId, Vec<Value>), Value>);

impl Assignment {
    pub fn satisfies(&mut self, terms: &Terms, formulas: &[TermId]) -> bool {
        let mut evaluator = Evaluator::default();
        formulas.iter().all(|&formula| *evaluator.evaluate(terms, formula, self) == Value::Bool(true))
    }
}

impl Interpretation for Assignment {
    fn constant(&mut self, terms: &Terms, constant: TermId) -> Value {
        self.apply(terms, symbol(terms, constant).expect("a declared constant"), &[])
    }

    fn apply(&mut self, terms: &Terms, function: FunId, args: &[&Value]) -> Value {
        let value = self.0.get(&(function, args.iter().copied().cloned().collect()));
        value.cloned().unwrap_or_else(|| Value::default_of(terms, terms.function(function).range))
    }
}

pub fn symbol(terms: &Terms, term: TermId) -> Option<FunId> {
    if let Op::Var(function) | Op::Apply(function) = terms.op(term) { Some(function) } else { None }
}

#[derive(Clone)]
pub struct Case {
    pub terms: Terms,
    pub declared_sort: Option<Sort>,
    pub symbols: Vec<FunId>,
    pub steps: Vec<Step>,
    pub options: Options,
    pub shrunk: Schedules,
    /// Whether each check is first cut short, and then repeated.
    pub interrupts_checks: bool,
    /// Whether a timeout is a fault.
    pub must_finish: bool,
    /// Most formulas are made to hold here, which exposes a wrong `unsat` at any width.
    pub planted: Assignment,
}

impl Case {
    pub fn formulas(&self) -> Vec<TermId> {
        self.steps.iter().flat_map(|step| step.clone().formulas().to_vec()).collect()
    }

    /// The conditions that the solver runs under.
    pub fn trial(&self) -> Trial {
        let mut planted = self.planted.clone();
        let constants =
            self.terms.cone(&self.formulas()).into_iter().filter(|&term| matches!(self.terms.op(term), Op::Var(_)));
        let model = constants.map(|constant| (constant, planted.constant(&self.terms, constant))).collect();
        Trial::shrinking(self.shrunk, Some(model))
    }

    /// The declarations that `formulas` need.
    pub fn declarations(&self, formulas: &[TermId]) -> String {
        let terms = &self.terms;
        let used: Vec<FunId> = terms.cone(formulas).into_iter().filter_map(|term| symbol(terms, term)).collect();
        let mut text = self.declared_sort.map(|sort| format!("(declare-sort {} 0)\n", terms.sort_name(sort)));
        let text = text.get_or_insert_default();
        for function in self.symbols.iter().filter(|symbol| used.contains(symbol)).map(|&f| terms.function(f)) {
            let domain: Vec<String> = function.domain.iter().map(|&sort| terms.sort_name(sort)).collect();
            let range = terms.sort_name(function.range);
            writeln!(text, "(declare-fun {} ({}) {range})", function.name, domain.join(" ")).unwrap();
        }
        text.clone()
    }

    /// The case as a script, with its options in a comment.
    pub fn script(&self) -> String {
        let Options { domain, propagation, decision, learning, simplify, seed, threads, check_reasons, .. } =
            self.options;
        let options = format!("--domain {domain:?} --propagation {propagation:?} --decision {decision:?}");
        let options = options.replace("MultiWay", "multi-way").replace("LongestRange", "longest-range");
        let flags = [
            (!simplify, " --no-simplify"),
            (check_reasons, " --check-reasons"),
            (self.shrunk != 0, " --shrink-schedules"),
            (self.shrunk != 0 && self.shrunk != Schedules::MAX, " (only some: rerun the seed)"),
        ];
        let flags: String = flags.iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| *flag).collect();
        let mut text =
            format!("; {options} --learning {learning:?} --seed {seed} --threads {threads}{flags}\n").to_lowercase();
        text += &self.declarations(&self.formulas());
        for step in &self.steps {
            text += &match step {
                Step::Assert(formula) => format!("(assert {})\n", self.terms.display(*formula)),
                Step::Push => "(push 1)\n".to_owned(),
                Step::Pop => "(pop 1)\n".to_owned(),
                Step::Check(assumptions) if assumptions.is_empty() => "(check-sat)\n".to_owned(),
                Step::Check(assumptions) => {
                    let list: Vec<String> = assumptions.iter().map(|&a| self.terms.display(a).to_string()).collect();
                    format!("(check-sat-assuming ({}))\n", list.join(" "))
                }
            };
        }
        text
    }
}
