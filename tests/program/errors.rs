//! A bad command gets its place and cause, and changes nothing.

use crate::harness::{assert_refused, run};

#[test]
fn each_fault_has_its_place_and_cause() {
    for (command, message) in [
        ("(assert (= x y))", "column 14: unknown constant 'y'"),
        ("(assert (= |é| y))", "column 16: unknown constant 'y'"),
        ("(assert x)", "column 9: an assertion must have sort Bool, not (_ BitVec 8)"),
        ("(assert (bvult x #b1))", "column 10: bvult needs (_ BitVec 8) as argument 2, not (_ BitVec 1)"),
        ("(assert (= x #xfg))", "column 14: expected a term, found the malformed literal '#xfg'"),
        ("(assert (= x 5))", "column 10: = needs (_ BitVec 8) as argument 2, not Int; a bit-vector is written"),
        ("(assert (x x))", "column 10: 'x' is a constant and takes no arguments"),
        ("(assert f)", "column 9: 'f' is a function and needs arguments"),
        ("(assert (f x))", "column 10: argument 1 of 'f' must have sort Bool, not (_ BitVec 8)"),
        ("(assert (f true true))", "column 10: wrong number of arguments: 'f' takes 1, not 2"),
        ("(assert (let ((a true) (a true)) a))", "this let binds 'a' twice"),
        ("(assert (let ((a true))))", "expected a term, found ')'"),
        ("(assert true false)", "column 14: expected ')', found 'false'"),
        ("(assert \u{1})", "found control character 0x01"),
        ("(declare-const x Bool)", "column 16: 'x' is already declared"),
        ("(declare-const bvadd Bool)", "'bvadd' is already declared"),
        ("(declare-const y (Array Bool))", "it takes 2, not 1"),
        ("(declare-const y (BitVec 8))", "written (_ BitVec width)"),
        ("(define-fun g ((p Bool)) Bool (! p :named n))", "cannot mention the parameters"),
        ("(define-fun g () Bool (! true :named g))", "'g' is already declared"),
        ("(define-fun g () Bool g)", "unknown constant 'g'"),
        ("(check-sat-assuming (x))", "an assumption must have sort Bool"),
        ("(set-option :print-success 1)", "takes true or false"),
        ("(set-option :random-seed 1)", "before the first declaration"),
        ("(get-model)", "column 1: there is no model"),
        ("(get-unsat-core)", ":produce-unsat-cores"),
        ("(get-info :reason-unknown)", "did not answer unknown"),
        ("(pop 1)", "column 6: cannot pop 1"),
        ("(chek-sat)", "column 2: unknown command 'chek-sat'"),
        ("()", "expected a command"),
        (") and other words", "column 1: expected '(' to start a command"),
        ("(assert |say \"a\"\nb|)", "unknown constant 'say \"\"a\"\" b'"),
    ] {
        let declarations = "(declare-const x (_ BitVec 8)) (define-const é Bool true) (define-fun f ((p Bool)) Bool p)";
        assert_refused(format!("{declarations}\n{command}"), message);
    }
}

#[test]
fn other_theories_are_refused_by_name() {
    for (command, name) in [
        ("(declare-const n Int)", "integer and real arithmetic"),
        ("(declare-const r Real)", "real arithmetic"),
        ("(assert (< (fp.to_real (_ +zero 8 24)) 1.0))", "real arithmetic"),
        ("(declare-const s String)", "strings"),
        ("(assert (forall ((x Int)) true))", "forall over Int"),
        ("(declare-datatypes ((T 0)) (((t) (u))))", "more than one constructor"),
        ("(declare-sort List 1)", "arity 0"),
    ] {
        assert_refused(command, name);
    }
}

#[test]
fn a_rejected_command_leaves_no_name_and_loses_no_assertion() {
    let script = "(set-option :global-declarations true) (declare-const p Bool) (assert p) (push 1) (assert (not p))
        (assert (let ((p false)) (and (! p :named n) oops)))
        (declare-const n Bool extra)
        (define-fun n ((p (_ BitVec 2))) Bool p)
        (get-value ((! p :named n)))
        (pop 2) (pop 1 1) (reset-assertions now) (reset now)
        (declare-const n Bool) (check-sat) (pop 1) (check-sat) (get-value (p))";
    let ended = run(&[], script);
    let (errors, answers): (Vec<_>, Vec<_>) = ended.output.lines().partition(|line| line.starts_with("(error"));
    assert_eq!((errors.len(), answers), (8, vec!["unsat", "sat", "((p true))"]), "{}", ended.output);
    let warning = "warning: this unsat counts what the command rejected at line 6 column 14 was to drop\n";
    assert_eq!((ended.status, ended.diagnostics.as_str()), (1, warning));
}

#[test]
fn a_logic_or_a_command_that_is_not_supported_gets_the_reply_of_the_standard() {
    for (command, cause) in
        [("(set-logic QF_LIA)", "the logic QF_LIA is not supported"), ("(declare-sort-parameter T)", "sort parameters")]
    {
        let ended = run(&[], command);
        assert_eq!((ended.status, ended.output.as_str()), (1, "unsupported\n"));
        assert!(ended.diagnostics.starts_with("warning: line 1 ") && ended.diagnostics.contains(cause), "{command}");
    }
}

#[test]
fn a_model_is_gone_once_the_assertions_change() {
    for change in ["(assert true)", "(push 1)", "(reset-assertions)"] {
        let output = run(&[], format!("(check-sat) {change} (get-value (true))")).output;
        assert!(output.contains("there is no model"), "{change}: {output}");
    }
}

#[test]
fn input_cut_off_anywhere_is_an_error_and_no_verdict() {
    let script = "(assert (let ((|a b| (_ bv1 8))) (! (= ((_ extract 3 0) |a b|) #x1) :note \"x\")))";
    for length in 1..script.len() {
        assert_refused(&script[..length], "");
    }
    assert_refused("(check-sat", "the input ends in the middle of a command");
    assert_refused("(assert (and true (check-sat)", "unknown function 'check-sat'");
}
