//! The parser and the printer, against each other and against the evaluator.

use std::io::{self, Read};

use acdlp_smtlib::{BitVec, Command, Evaluator, Op, Parser, Sort, Source, Symbol, TermId, Terms, Value};

/// Gives one byte a read, and fails if it is read to the end, as a live pipe would hang.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.is_empty(), "the parser read past the last command");
        self.0.read(&mut out[..1])
    }
}

/// A parser that has read `declarations`.
fn after(declarations: &str) -> (Parser, Terms) {
    let (mut parser, mut terms, mut source) = (Parser::new(), Terms::new(), Source::new(declarations.as_bytes()));
    while parser.next_command(&mut source, &mut terms).unwrap().is_some() {}
    (parser, terms)
}

fn term((parser, terms): &mut (Parser, Terms), text: &str) -> TermId {
    parser.parse_terms(text, terms).unwrap_or_else(|error| panic!("{text}: {error}"))[0].term
}

fn value(text: &str) -> Value {
    let mut terms = Terms::new();
    let term = Parser::new().parse_terms(text, &mut terms).unwrap()[0].term;
    Evaluator::default().evaluate(&terms, term, &mut |_: &Terms, _| unreachable!("nothing is declared")).clone()
}

#[test]
fn input_may_arrive_a_byte_at_a_time() {
    let script = "; é\n(declare-const |a\nb| (_ BitVec 8))(echo \"x\"\"y\")\n  (assert (= |a\nb| #xA5 (_ bv165 8)))";
    let read = |mut source: Source<'_>| {
        let (mut parser, mut terms) = (Parser::new(), Terms::new());
        [(); 3].map(|()| parser.next_command(&mut source, &mut terms).unwrap().unwrap())
    };
    let commands = read(Source::new(Trickle(script.as_bytes())));
    assert_eq!(commands, read(Source::new(script.as_bytes())));
    assert_eq!(commands[1].1, Command::Echo("x\"y".to_owned()));
    assert_eq!(commands[2].0.to_string(), "line 4 column 3");
}

#[test]
fn spellings_of_one_term_agree() {
    let script = &mut after(
        "(define-sort Map (K V) (Array K V)) (define-sort Square (T) (Map T T))
         (declare-const x (_ BitVec 4)) (declare-const y (_ BitVec 4)) (declare-const |let| Bool)
         (declare-const a (Square (_ BitVec 4)))
         (define-fun minus ((x (_ BitVec 4)) (y (_ BitVec 4))) (_ BitVec 4) (bvsub x y))
         (define-fun flipped ((x (_ BitVec 4)) (y (_ BitVec 4))) (_ BitVec 4) (minus y x))
         (define-fun from-x ((y (_ BitVec 4))) (_ BitVec 4) (minus x y))
         (define-fun bvuaddo ((p Bool)) Bool (not p))",
    );
    for (spelling, plain) in [
        ("(let ((x y) (y x)) (bvsub x y))", "(bvsub y x)"),
        ("(bvsub (let ((x y)) (let ((x (bvnot x))) x)) x)", "(bvsub (bvnot y) x)"),
        ("(let ((bvadd x)) bvadd)", "x"),
        ("(flipped x y)", "(bvsub y x)"),
        ("(flipped (flipped x y) x)", "(bvsub x (bvsub y x))"),
        ("(let ((x y)) (from-x x))", "(bvsub x y)"),
        ("(bvuaddo |let|)", "(not |let|)"),
        ("(! |x| :weight 2 :flag :pattern ((f (g x))) :named n)", "x"),
        ("(select (as a (Array (_ BitVec 4) (_ BitVec 4))) x)", "(select a x)"),
        ("(concat (_ bv26 4) #xa)", "(concat #b1010 #xA)"),
        ("(implies (and) (or))", "(=> true false)"),
    ] {
        assert_eq!(term(script, spelling), term(script, plain), "{spelling}");
    }
}

#[test]
fn dialect_operators_mean_what_they_do_elsewhere() {
    for (a, b) in (0..8).flat_map(|a| (0..8).map(move |b| (a, b))) {
        let apply = |name: &str| value(&format!("({name} (_ bv{a} 3) (_ bv{b} 3))"));
        let signed = |n: i32| if n < 4 { n } else { n - 8 };
        let rotated = |left: i32| Value::from(BitVec::new(3, (a * 9) << left >> 3));
        assert_eq!(apply("bvumul_noovfl"), (a * b < 8).into());
        assert_eq!(apply("bvsmul_noovfl"), (signed(a) * signed(b) <= 3).into());
        assert_eq!(apply("bvsmul_noudfl"), (signed(a) * signed(b) >= -4).into());
        assert_eq!(apply("bvultbv"), BitVec::new(1, a < b).into());
        assert_eq!(apply("bvsltbv"), BitVec::new(1, signed(a) < signed(b)).into());
        assert_eq!(apply("ext_rotate_left"), rotated(b % 3));
        assert_eq!(apply("bvror"), rotated((3 - b % 3) % 3));
        assert_eq!(apply("bvite #b0"), BitVec::new(3, b).into());
    }
}

#[test]
fn a_printed_term_reads_back_as_itself() {
    let script = &mut after(
        "(declare-sort |odd sort| 0) (declare-const ?t0 (_ BitVec 5)) (declare-const |1 x| (_ BitVec 100))
         (declare-fun |as| ((_ BitVec 5)) |odd sort|)",
    );
    for text in [
        "(let ((s (bvadd ?t0 #b00111))) (distinct (|as| s) (|as| (bvmul s ?t0))))",
        "((_ extract 70 3) (bvand |1 x| (_ bv5 100) (_ bv1000000000000000000000000 100)))",
        "(store ((as const (Array |odd sort| Bool)) true) (|as| ?t0) false)",
    ] {
        let original = term(script, text);
        let printed = script.1.display(original).to_string();
        assert_eq!(term(script, &printed), original, "{printed}");
    }
}

#[test]
fn deep_and_shared_terms_print_in_linear_size() {
    const DEPTH: usize = 100_000;
    let script = &mut after("(declare-const x (_ BitVec 8))");
    let x = term(script, "x");
    for shared in [true, false] {
        let top = (0..DEPTH).fold(x, |below, _| script.1.app(Op::BvAdd, &[below, if shared { below } else { x }]));
        let printed = script.1.display(top).to_string();
        assert!(printed.len() < 50 * DEPTH);
        assert_eq!(term(script, &printed), top);
    }
}

#[test]
fn a_chain_of_definitions_over_one_state_is_expanded_once() {
    const LENGTH: usize = 2000;
    let mut text = "(declare-sort S 0) (declare-const s S) (declare-fun f0 (S) Bool)".to_owned();
    text.extend((1..=LENGTH).map(|n| format!("(define-fun f{n} ((state S)) Bool (not (f{} state)))", n - 1)));
    text.extend((1..=LENGTH).map(|n| format!("(assert (f{n} s))")));
    assert!(after(&text).1.count() < 3 * LENGTH);
}

#[test]
fn a_printed_array_reads_back_as_itself() {
    let mut terms = Terms::new();
    let text = "(store (store ((as const (Array (_ BitVec 8) Bool)) false) #x07 true) #x01 true)";
    let (array, sort) = (value(text), terms.array_sort(Sort::bit_vec(8), Sort::BOOL));
    assert_eq!(value(&terms.display_value(&array, sort).to_string()), array);
}

#[test]
fn names_are_quoted_only_where_they_must_be() {
    let printed = ["x.y!1", "", "2x", "a b", "let", "a|b", "é"].map(|name| Symbol(name).to_string());
    assert_eq!(printed, ["x.y!1", "||", "|2x|", "|a b|", "|let|", "|a_b|", "|é|"]);
}

#[test]
fn legal_but_rare_spellings_are_read() {
    let script = &mut after(
        "(declare-const x (_ |BitVec| 5)) (declare-const y#b1 Bool) (declare-fun const (Bool) Bool)
         (declare-sort Int 0) (declare-sort Array 0) (declare-fun + (Int Array) Bool)",
    );
    for (spelling, plain) in [
        ("((_ |extract| 1 0) (_ |bv5| 3))", "((_ extract 1 0) #b101)"),
        ("(concat#b1#b0#xa x#b1 #b1x)", "(concat #b1 #b0 #xa x #b1 #b1 x)"),
        ("(! y#b1 :named n)", "|y#b1|"),
        ("(! x:named n)", "x"),
        ("((as const Bool) true)", "(const true)"),
        ("((_ rotate_left 100000000000000000000000000000000000000002) x)", "((_ rotate_left 2) x)"),
        ("(bvsmod_i x (bvudiv0 x))", "(bvsmod x (bvudiv x #b00000))"),
    ] {
        assert_eq!(term(script, spelling), term(script, plain), "{spelling}");
    }
}

#[test]
fn the_operators_of_a_theory_outside_the_logic_are_free_names() {
    let script = &mut after("(set-logic QF_UF) (declare-fun bvadd (Bool) Bool)");
    let applied = term(script, "(bvadd true)");
    assert!(matches!(script.1.op(applied), Op::Apply(_)));
}

#[test]
fn a_wrong_sort_on_a_function_is_a_warning() {
    let script = &mut after("(declare-fun f (Bool) Bool)");
    term(script, "((as f Bool) true)");
    assert_eq!(script.0.take_warnings(), []);
    assert_eq!(term(script, "((as f (_ BitVec 1)) true)"), term(script, "(f true)"));
    assert!(script.0.take_warnings()[0].cause().ends_with("must have sort (_ BitVec 1), not Bool"));
}

#[test]
fn a_keyword_may_follow_a_command_with_no_space() {
    let read = |text: &str| Parser::new().next_command(&mut Source::new(text.as_bytes()), &mut Terms::new()).unwrap();
    assert_eq!(read("(set-option:print-success true)"), read("(set-option :print-success true)"));
}
