"""The solver and its models, with no Z3 to compare with."""

import copy
import doctest
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import acdlp
import pytest
from acdlp import *

x, y = BitVecs("x y", 8)
p, q = Bools("p q")
BYTE = BitVecSort(8)

# No solver finds the factors of this product of two 96-bit primes in the time of a test.
HOPELESS = """
from acdlp import *
left, right = (ZeroExt(96, factor) for factor in BitVecs("left right", 96))
solver = Solver()
solver.add(left * right == 62572945766673345636184134293 * 77385179166226086393904054693, left > 1, right > 1)
"""


def solver_of(*formulas):
    solver = Solver()
    solver.add(*formulas)
    return solver


def model_of(*formulas):
    solver = solver_of(*formulas)
    assert solver.check() == sat
    return solver.model()


def hopeless():
    names = {}
    exec(HOPELESS, names)
    return names["solver"]


def test_the_examples_of_the_manual_run():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    examples = doctest.DocTestParser().get_doctest(page.replace("```", ""), {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0 < attempted
    assert doctest.testmod(acdlp).failed == 0


def test_a_model_prints_and_evaluates():
    f, a = Function("f", BYTE, BYTE, BYTE), Array("a", BYTE, BYTE)
    model = model_of(x == -3, p, f(x, 1) == 7, a == Store(K(BYTE, BitVecVal(2, 8)), 1, 9))
    lines = ["a = Store(K(BitVec(8), 2), 1, 9)", "f = [(253, 1) -> 7, else -> 0]", "p = True", "x = 253"]
    assert sorted(str(model)[1:-1].split(",\n ")) == lines
    assert (model[x].as_long(), model[x].as_signed_long(), model[y]) == (253, -3, None)
    assert [str(model.eval(term)) for term in (a[x + 4], f(x, 1), x + y, And(p, q))] == ["9", "7", "253 + y", "q"]
    assert str(model.eval(f(y, 1))) == "If(And(y == 253, 1 == 1), 7, 0)"
    assert model.eval(x + y, model_completion=True).as_long() == 253 + model[y].as_long()
    assert "(define-fun x () (_ BitVec 8)\n  #xfd)" in model.sexpr()


def test_a_model_outlives_its_scope_and_later_checks():
    solver = solver_of()
    with solver:
        solver.add(x == 1)
        assert solver.check() == sat
    first = solver.model()
    assert solver.check(x == 2) == sat
    assert (first[x].as_long(), solver.model()[x].as_long()) == (1, 2)


def test_all_models_can_be_listed():
    solver, found = solver_of(ULT(x, 20), x & 3 == 1), set()
    while solver.check() == sat:
        found.add(solver.model()[x].as_long())
        solver.add(x != solver.model()[x])
    assert found == {1, 5, 9, 13, 17}


def test_a_model_keeps_what_the_solver_chose_for_an_unspecified_result():
    u = FP("u", Float32())
    converted = fpToUBV(RTZ(), u, BYTE)
    assert model_of(u == 1000, converted == 77).eval(converted).as_long() == 77
    assert not is_bv_value(simplify(substitute(converted, (u, FPVal(1000, Float32())))))


def test_declared_sorts_have_elements():
    U = DeclareSort("U")
    c, d, e = Consts("c d e", U)
    h = Function("h", U, U)
    model = model_of(c != d, h(c) == d, e == c)
    assert is_true(model.eval(And(h(e) == d, h(c) != c)))
    assert model[c] in model[U] and not model[c].eq(model[d])


def test_quantifiers_are_decided_and_evaluated():
    least = ForAll(y, x <= y)
    model = model_of(least)
    assert model[x].as_signed_long() == -128
    assert is_true(model.eval(least)) and is_false(model.eval(Exists(y, y < x)))
    a = Array("a", BitVecSort(32), BitVecSort(32))
    i = BitVec("i", 32)
    assert model_of(a == Lambda(i, i + 1)).eval(a[41]).as_long() == 42


def test_cores_hold_tracked_assertions_and_assumptions():
    solver = solver_of()
    solver.assert_and_track(x > 5, "large")
    solver.assert_and_track(y == 1, "other")
    solver.push()
    solver.assert_and_track(x < 3, p)
    assert solver.check() == unsat and str(solver.unsat_core()) == "[large, p]"
    solver.pop()
    assert solver.check(q, x == 0) == unsat and str(solver.unsat_core()) == "[large, x == 0]"
    assert solver.check() == sat and len(solver.unsat_core()) == 0


def test_text_shares_its_names_with_python_and_with_later_text():
    solver = solver_of()
    solver.from_string("(declare-const x (_ BitVec 8)) (push) (assert false) (pop) (assert (bvugt x #xfd)) (check-sat)")
    solver.from_string("(assert (distinct x #xff))")
    assert solver.check() == sat and solver.model()[x].as_long() == 254
    again = solver_of(parse_smt2_string(solver.to_smt2()))
    assert again.check(x != 254) == unsat


def test_new_parameters_and_copies_keep_the_scopes():
    solver = solver_of(x > 0)
    solver.push()
    solver.add(x < 0)
    solver.set(random_seed=7)
    twin = copy.copy(solver)
    solver.pop()
    assert (solver.check(), twin.check()) == (sat, unsat)


def test_a_deep_term_needs_no_deep_stack():
    term = x
    for step in range(20_000):
        term = term + 1 if step % 2 else term ^ 0
    assert model_of(x == 0, term != 0).eval(term).as_long() == 10_000 % 256
    assert "..." in str(term)


@pytest.mark.parametrize(
    "source, message",
    [
        ("Int('n')", "Int is not supported"),
        ("Optimize()", "Optimize is not supported"),
        ("Tactic('bit-blast')", "Tactic is not supported"),
        ("Const('n', IntSort())", "does not support Int"),
        ("Array('a', BYTE, BYTE, BYTE)", "several indices"),
        ("Solver().set(rlimit=5)", "the parameter rlimit"),
        ("Solver().set(timeout=-1)", "whole number"),
        ("simplify(x, som=True)", "the option som"),
        ("Solver().from_string('(declare-datatype R ((r (f Bool)))) (assert (f (r true)))')", "datatypes"),
        ("Solver().from_string('(assert\\n  nothing)')", "line 2"),
        ("x + BitVec('w', 9)", "sort mismatch"),
        ("And(p, x)", "sort mismatch"),
        ("Solver().add(1)", "sort mismatch"),
        ("Extract(8, 0, x)", "reaches past"),
        ("Extract(3, -1, x)", "index -1"),
        ("BitVec('w', 0)", "0 bits"),
        ("FPSort(1, 1)", "no float"),
        ("bool(x < y)", "cannot be cast"),
        ("Solver().pop()", "0 are open"),
        ("Solver().model()", "not available"),
        ("solver_of(ForAll(x, x == y).body()).check()", "outside its quantifier"),
    ],
)
def test_an_error_names_its_cause(source, message):
    with pytest.raises(Z3Exception, match=re.escape(message)):
        eval(source)


def test_a_timeout_gives_unknown():
    solver = hopeless()
    solver.set(timeout=20)
    assert (solver.check(), solver.reason_unknown()) == (unknown, "timeout")


def test_other_threads_run_during_a_check_and_can_stop_it():
    solver, answers = hopeless(), []
    searching = threading.Thread(target=lambda: answers.append(solver.check()))
    searching.start()
    while not is_busy(solver):
        searching.join(0.01)
    assert model_of(3 * x == 1)[x].as_long() == 171
    while searching.is_alive():
        solver.interrupt()
        searching.join(0.01)
    assert (answers, solver.reason_unknown()) == ([unknown], "canceled")


def is_busy(solver):
    if solver.reason_unknown() != "canceled":
        return False
    try:
        solver.statistics()
    except Z3Exception as error:
        return "in use" in str(error)
    return False


def test_ctrl_c_stops_a_check_and_leaves_the_solver_usable():
    program = f"""{HOPELESS}
import signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    threading.Timer(0.2, lambda: print("searching", flush=True)).start()
    solver.check()
except KeyboardInterrupt:
    print(solver.check(left == 0))
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "searching\n"
        child.send_signal(signal.SIGINT)
        assert child.stdout.read() == "unsat\n"


def test_a_python_float_stands_for_its_exact_value():
    single = FP("single", Float32())
    assert solver_of(single == 1 + 2**-24, single == 1.0).check() == sat
    assert is_true(simplify(FPVal(2.0**70, Float128()) == 2**70))
    assert is_true(simplify(fpFPToFP(RNE(), FPVal(0.1, Float64()), Float128()) == 0.1))


def test_a_huge_exponent_gives_infinity_or_zero():
    assert FPVal(1, 10**12, Float32()).isInf() and FPVal(3, -(10**12), Float32()).isZero()
    assert FPVal(2**300, -300, Float16()).py_value() == 1.0


def test_reals_are_not_compared_by_identity():
    for compare in (lambda a, b: a == b, lambda a, b: a != b):
        with pytest.raises(Z3Exception, match="reals"):
            compare(RealVal("1/2"), Q(1, 2))


def test_substitution_takes_the_first_pair_and_leaves_numerals_whole():
    assert substitute(x + y, (x, y), (x, BitVecVal(1, 8))).eq(y + y)
    both = Sum(If(p, 1, 0), If(q, 1, 0)) == 2
    assert substitute(both, (BitVecVal(1, 1), BitVecVal(0, 1))).eq(both)
    is_zero = FP("single", Float32()) == 0.0
    assert substitute(is_zero, (BitVecVal(0, 32), BitVecVal(1, 32))).eq(is_zero)


def test_a_lambda_inside_itself_captures_no_variable():
    members = Array("members", BYTE, BoolSort())
    shifted = Lambda(y, Exists(x, And(x == y + 1, members[x])))
    twice = substitute(shifted, (members, shifted))[0]
    assert solver_of(simplify(twice) != members[2]).check() == unsat
    assert is_true(model_of(twice).eval(twice, True))
    bytes_ = Array("bytes", BYTE, BYTE)
    next_byte = Lambda(x, bytes_[x + 1])
    assert simplify(substitute(next_byte, (bytes_, Store(next_byte, 0, 0)))[5]).eq(bytes_[7])


def test_a_model_keeps_the_open_results_under_a_binder():
    u, v = FPs("u v", Float32())
    converted = Lambda(u, fpToUBV(RNE(), u, BYTE))
    model = model_of(converted[v] == 9, fpIsNaN(v))
    assert [model.eval(converted[at]).as_long() for at in (v, FPVal(4.0, Float32()))] == [9, 4]
    for formula in (
        Exists(u, And(fpIsNaN(u), fpToUBV(RNE(), u, BYTE) == 3)),
        ForAll(u, Implies(fpIsNaN(u), fpToUBV(RNE(), u, BYTE) == 3)),
    ):
        assert is_true(model_of(formula).eval(formula))


def test_the_elements_of_a_model_stay_apart_and_keep_their_names():
    kind = DeclareSort("Kind")
    a, b, c, other = Consts("a b c other", kind)
    first = model_of(Distinct(a, b, c))
    assert solver_of(a == first[a], b == first[b], a == b).check() == unsat
    for element, rival in [(first[a], first[b]), (first[c], first[a]), (first[b], first[c])]:
        model = model_of(Distinct(other, a, b), a == element, b == rival)
        assert model[a].eq(element) and model[b].eq(rival) and len(model) == 3
        assert is_true(model.eval(Distinct(other, a, b)))


def test_a_new_parameter_keeps_the_last_model_and_core():
    solver = solver_of(x == 1, Implies(p, x == 2))
    assert solver.check() == sat
    solver.set(random_seed=3)
    assert solver.model()[x].as_long() == 1
    assert solver.check(p) == unsat
    solver.set(random_seed=4)
    assert [str(member) for member in solver.unsat_core()] == ["p"]


def test_an_expression_is_no_declaration_for_a_text():
    with pytest.raises(Z3Exception, match="declared constant or function for a"):
        parse_smt2_string("(assert (= a #x01))", decls={"a": x + 1})


def test_the_model_of_an_open_result_lists_no_cells():
    small = FP("small", FPSort(6, 8))
    formula = ForAll(small, fpMax(small, small) == small)
    assert is_true(model_of(formula).eval(formula))


def test_reads_of_one_lambda_share_the_lambdas_below_it():
    memory = Array("memory", BYTE, BYTE)
    for step in range(8):
        memory = Store(memory, *BitVecs(f"at{step} byte{step}", 8))
        for copy_ in "ab":
            target, source = BitVecs(f"target{step}{copy_} source{step}{copy_}", 8)
            memory = Lambda(x, If(ULT(x - target, y), memory[x - target + source], memory[x]))
    assert simplify(memory[y]).sexpr().count("lambda") <= 16


def test_an_array_that_a_lambda_defines_holds_the_elements_of_its_model():
    kind, index = DeclareSort("Kind"), BitVec("index", 32)
    (a, b), halves = Consts("a b", kind), Array("halves", index.sort(), kind)
    model = model_of(halves == Lambda(index, If(ULT(index, 1 << 31), a, b)), a != b)
    assert model.eval(halves[3], True).eq(model[a]) and model.eval(halves[-1], True).eq(model[b])


def test_a_constant_that_is_named_almost_like_an_element_is_a_constant():
    one, other = Consts("Kind!val!1 Kind!val!01", DeclareSort("Kind"))
    assert is_true(model_of(one != other).eval(one != other))
