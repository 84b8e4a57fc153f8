//! Checks every rule against the evaluator: on all values at widths 1 to 4, and on boundary values of wide words.

use std::collections::BTreeSet;

use acdlp_smtlib::{BitVec, Evaluator, Int, Op, Sort, TermId, Terms, Value};

use super::Rewriter;
use crate::limits::{Limits, Monitor};
use crate::options::Options;
use crate::simplify::substitution::Substitution;

/// One shape a line. `x`, `y` and `z` are words, `c`, `d` and `e` formulas, and `a` and `b` arrays; `j` and `k` run
/// over literals, and `{p|q}` over its alternatives. `lo`, `hi`, `bit` and `msb` slice, and `zext` and `sext` double.
const SHAPES: &str = include_str!("shapes.txt");

const WORD_OPERATORS: &str = "{bvand|bvor|bvxor|bvadd|bvsub|bvmul|bvudiv|bvurem|bvsdiv|bvsrem|bvshl|bvlshr|bvashr}";
const COMPARISONS: &str = "{=|bvult|bvslt}";

fn alternatives(shape: &str) -> Vec<String> {
    let Some((before, rest)) = shape.split_once('{') else { return vec![shape.to_owned()] };
    let (choices, after) = rest.split_once('}').unwrap();
    choices.split('|').flat_map(|choice| alternatives(&format!("{before}{choice}{after}"))).collect()
}

/// All values of a small sort, and the boundary values of a large one.
fn values(terms: &Terms, sort: Sort) -> Vec<Value> {
    match sort.width() {
        Some(width @ 5..) => {
            let (half, middle) = (Int::pow2(width - 1), Int::pow2(width / 2));
            let numbers = [0.into(), 1.into(), 3.into(), (-1).into(), &half - 1, half, middle];
            numbers.map(|number: Int| BitVec::new(width, number).into()).into()
        }
        _ => (0..Value::count_of(terms, sort).filter(|&n| n <= 16).unwrap_or(6))
            .map(|n| Value::nth(terms, sort, n))
            .collect(),
    }
}

/// Calls `visit` with every way to pick one value from each list.
fn for_each_choice(lists: &[Vec<Value>], mut visit: impl FnMut(&[&Value])) {
    for mut number in 0..lists.iter().map(Vec::len).product() {
        let mut choice = Vec::new();
        for list in lists {
            choice.push(&list[number % list.len()]);
            number /= list.len();
        }
        visit(&choice);
    }
}

/// The term of a shape, unless it is ill sorted at this width.
fn build<'a>(
    terms: &mut Terms,
    tokens: &mut impl Iterator<Item = &'a str>,
    names: &[(&str, TermId)],
    width: u32,
) -> Option<Option<TermId>> {
    let head = match tokens.next().unwrap() {
        ")" => return Some(None),
        "(" => tokens.next().unwrap(),
        "true" => return Some(Some(TermId::TRUE)),
        "false" => return Some(Some(TermId::FALSE)),
        leaf => {
            let named = names.iter().find(|(name, _)| *name == leaf).map(|&(_, term)| term);
            return Some(named.or_else(|| Some(terms.number(width, leaf.parse::<i32>().unwrap()))));
        }
    };
    let mut args = Vec::new();
    while let Some(arg) = build(terms, tokens, names, width)? {
        args.push(arg);
    }
    let (own, sort) = (terms.width(args[0]), terms.sort(args[0]));
    let op = match head {
        "lo" => Op::Extract((own - 1) / 2, 0),
        "hi" => Op::Extract(own - 1, own.div_ceil(2)),
        "bit" => Op::Extract(0, 0),
        "msb" => Op::Extract(own - 1, own - 1),
        "zext" => Op::ZeroExtend(own),
        "sext" => Op::SignExtend(own),
        "repeat" => Op::Repeat(3),
        "rotate_left" => Op::RotateLeft(3),
        "rotate_right" => Op::RotateRight(3),
        "const" => Op::ConstArray(terms.array_sort(sort, sort)),
        _ => *Op::PLAIN.iter().find(|op| op.name() == head).unwrap(),
    };
    terms.try_app(op, &args).ok().map(Some)
}

/// Compares each instance of `shape` with what it is rewritten to, and gives the rules that took part.
fn check(shape: &str, width: u32, enabled: bool) -> Vec<&'static str> {
    let text = shape.replace('(', " ( ").replace(')', " ) ");
    let used = |names: &'static str| names.split(' ').filter(|name| text.split_whitespace().any(|t| t == *name));
    let (mut rewriter, word) = (Rewriter::new(Terms::new(), enabled), Sort::bit_vec(width));
    let (terms, mut variables) = (&mut rewriter.terms, Vec::new());
    for (names, sort) in [("x y z", word), ("c d e", Sort::BOOL), ("a b", terms.array_sort(word, word))] {
        variables.extend(used(names).map(|name| (name, terms.declare_const(name, sort))));
    }
    let domains: Vec<Vec<Value>> = variables.iter().map(|&(_, variable)| values(terms, terms.sort(variable))).collect();
    let mut pairs = Vec::new();
    let limits = Limits::start(&Options::default(), &Monitor::default());
    for_each_choice(&vec![values(terms, word); used("j k").count()], |literals| {
        let literals = literals.iter().map(|&value| rewriter.terms.literal(value.clone()).unwrap());
        let names: Vec<_> = used("j k").zip(literals).chain(variables.iter().copied()).collect();
        if let Some(Some(term)) = build(&mut rewriter.terms, &mut text.split_whitespace(), &names, width) {
            pairs.push((term, Substitution::default().apply(&mut rewriter, term, &limits).unwrap()));
        }
    });
    assert!(!pairs.is_empty() || width != 32, "{shape} is ill sorted");
    pairs.retain(|(term, result)| term != result);
    for_each_choice(&domains, |values| {
        let (terms, mut evaluator) = (&rewriter.terms, Evaluator::default());
        variables.iter().zip(values).for_each(|(&(_, variable), &value)| evaluator.set(variable, value.clone()));
        for &(term, result) in &pairs {
            let mut value = |term| evaluator.evaluate(terms, term, &mut |_: &Terms, _| unreachable!()).clone();
            assert_eq!(
                value(term),
                value(result),
                "{} to {} at {values:?}",
                terms.display(term),
                terms.display(result)
            );
        }
    });
    rewriter.fired
}

/// Every rule that the source files state.
fn stated_rules() -> BTreeSet<String> {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/simplify/rewrite")).unwrap();
    let sources = files.map(|file| file.unwrap().path()).filter(|path| path.is_file());
    let sources = sources.map(|path| std::fs::read_to_string(path).unwrap());
    let rules = |source: String| -> Vec<String> {
        source.split(concat!(".by", "(")).skip(1).map(|call| call.split('"').nth(1).unwrap().to_owned()).collect()
    };
    sources.flat_map(rules).collect()
}

fn check_all_rules(widths: &[u32]) {
    let mut unreached = stated_rules();
    for line in SHAPES.lines().filter(|line| line.starts_with('(')) {
        for shape in alternatives(&line.replace("OP", WORD_OPERATORS).replace("CMP", COMPARISONS)) {
            for rule in widths.iter().flat_map(|&width| check(&shape, width, true)) {
                unreached.remove(rule);
            }
        }
    }
    assert!(unreached.is_empty(), "no shape reaches {unreached:#?}");
}

#[test]
fn rules_hold_for_all_narrow_words() {
    check_all_rules(&[1, 2, 3, 4]);
}

#[test]
fn rules_hold_at_the_boundaries_of_wide_words() {
    check_all_rules(&[32, 63, 64, 65, 128, 256]);
}

#[test]
fn lowering_keeps_the_meaning_of_every_operator() {
    let names = Op::PLAIN.iter().map(|op| op.name()).chain(["repeat", "rotate_left", "rotate_right"]);
    for shape in names.flat_map(|name| alternatives(&format!("({name} {{x|x y|x y x|c|c d|c d e}})"))) {
        let mut terms = Terms::new();
        let sorts = [
            ("x", Sort::bit_vec(32)),
            ("y", Sort::bit_vec(32)),
            ("c", Sort::BOOL),
            ("d", Sort::BOOL),
            ("e", Sort::BOOL),
        ];
        let names = sorts.map(|(name, sort)| (name, terms.declare_const(name, sort)));
        let text = shape.replace('(', " ( ").replace(')', " ) ");
        if build(&mut terms, &mut text.split_whitespace(), &names, 32).is_some() {
            for (width, enabled) in
                [1, 2, 3, 4, 32, 63, 64, 65, 128, 256].into_iter().flat_map(|w| [(w, false), (w, true)])
            {
                check(&shape, width, enabled);
            }
        }
    }
}
