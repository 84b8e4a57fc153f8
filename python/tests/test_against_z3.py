"""The same source gives the same results under `z3` and `acdlp`. Set ACDLP_SEEDS for a longer run."""

import os
import re

import pytest
from programs import PRINTED_ALIKE, Programs, namespace

pytest.importorskip("z3")

SEEDS = range(int(os.environ.get("ACDLP_SEEDS", "150")))
OURS, THEIRS = namespace("acdlp"), namespace("z3")
SYMBOLS = [r"^[pqxyzuvab]$", r"^rm$", r"^[fg]\("]


def both(source):
    return eval(source, OURS), eval(source, THEIRS)


@pytest.mark.parametrize("kind", "BWAFI")
def test_expressions_print_alike(kind):
    for seed in SEEDS:
        source = Programs(seed, [PRINTED_ALIKE]).expression(kind, 1 + seed % 4)
        # `BV2Int` of a value is a value here, and prints as one.
        ours, theirs = both(re.sub(r"BV2Int\(BitVecVal", "BV2Int(x + BitVecVal", source))
        assert (str(ours), type(ours).__name__) == (str(theirs), type(theirs).__name__), source


@pytest.mark.parametrize("kind", "BWFI")
def test_ground_expressions_simplify_to_the_same_values(kind):
    for seed in SEEDS:
        source = Programs(seed, without=[*SYMBOLS, r"\{A\} =="]).expression(kind, 1 + seed % 4)
        ours, theirs = both(f"simplify({source})")
        assert str(ours) == str(theirs), source


def test_simplify_keeps_the_meaning():
    for seed in SEEDS:
        source = Programs(seed, without=[r"\{[FI]\}"] if seed % 2 else []).expression("BW"[seed % 3 % 2], 3)
        claim = eval(f"(lambda t: t != simplify(t))({source})", OURS)
        exported = OURS["Solver"]()
        exported.add(claim)
        judge = THEIRS["Solver"]()
        judge.from_string(exported.to_smt2())
        assert judge.check() == THEIRS["unsat"], source


def test_sessions_give_the_same_answers_with_true_models_and_cores():
    answers = set()
    for seed in SEEDS:
        programs = Programs(seed, without=[r"\{[FI]\}"] if seed % 2 else [])
        ours, theirs = both("Solver()")
        for _ in range(8):
            step = programs.random.choice(["add", "add", "push", "pop", "check", "check"])
            if step == "add":
                for solver, formula in zip((ours, theirs), both(programs.expression("B", 3))):
                    solver.add(formula)
            elif step == "push":
                ours.push(), theirs.push()
            elif step == "pop" and ours.num_scopes():
                ours.pop(), theirs.pop()
            elif step == "check":
                answers.add(compare_check(ours, theirs, [programs.expression("B", 2) for _ in range(3)], seed))
    assert answers == {"sat", "unsat"}


def compare_check(ours, theirs, sources, seed):
    our_assumptions, their_assumptions = both(f"[{', '.join(sources)}]")
    answer = str(ours.check(our_assumptions))
    assert answer == their_answer([*theirs.assertions(), *their_assumptions]), seed
    if answer == "unsat":
        core = [their for our, their in zip(our_assumptions, their_assumptions) if our in ours.unsat_core()]
        assert their_answer([*theirs.assertions(), *core]) == "unsat", seed
        return answer
    model = ours.model()
    assert all(OURS["is_true"](model.eval(formula)) for formula in [*ours.assertions(), *our_assumptions]), seed
    pinned = OURS["Solver"]()
    for symbol in model:
        if symbol.arity() == 0:
            pinned.add(symbol() == model[symbol])
        else:
            pinned.add([symbol(entry[:-1]) == entry[-1] for entry in model[symbol].as_list()[:-1]])
    values = THEIRS["parse_smt2_string"](pinned.sexpr())
    assert their_answer([*theirs.assertions(), *their_assumptions, *values]) == "sat", seed
    return answer


def their_answer(formulas):
    solver = THEIRS["SimpleSolver"]()
    solver.add(formulas)
    return str(solver.check())


@pytest.mark.parametrize(
    "source",
    [
        "W, F, a.sort(), BoolSort(), RNE().sort(), DeclareSort('U'), f, (x + y).decl(), ULT(x, y).decl().name()",
        "x.size(), u.ebits(), u.sbits(), a.domain(), a.range(), f.arity(), g.range(), x.decl().name(), x.sort().name()",
        "BitVecVal(-2, 8).as_long(), BitVecVal(254, 8).as_signed_long(), BitVecVal('9', 8).as_binary_string()",
        "BitVecVal(-3, 200).as_long(), BitVecVal(1 << 199, 200).as_signed_long(), BitVecVal(True, 4), BitVecVal(2.7, 4)",
        "[FPVal(n, s) for n in (0.1, -10, 1e-40, '1.5*(2**3)', -0.0, '-oo', 1e30) for s in (Float32(), Float64())]",
        (
            "[(n.sign(), n.significand(), n.exponent_as_long(False), n.isSubnormal(), n.as_string())"
            " for n in [FPVal(-0.1, Float32()), FPVal(1e-40, Float32())]]"
        ),
        "simplify(fpToFP(RTZ(), RealVal('0.1'), Float16())), simplify(fpToSBV(RTN(), FPVal(-2.5, F), W))",
        "ForAll([x, y], x + y == y + x), Exists(x, g(x)), Lambda([x], x + 1)[y], ForAll([x, y], x == y).var_name(1)",
        "substitute(x + y * x, (x, y), (y, BitVecVal(1, 5))), substitute(And(p, q), [(p, q)]), RotateLeft(x, 3)",
        "(x + 1).children(), (x + 1).decl()(y, z), Extract(3, 1, x).params(), If(p, x, y).decl().kind() == Z3_OP_ITE",
        "bool(x == x), bool(x == y), x == None, {x: 1}[BitVec('x', 5)], eq(x + 1, x + 1), is_const(x), is_app(x + y)",
        "is_bv_value(x), is_true(simplify(x == x)), simplify(x + 0), simplify(Or(p, q)), simplify(And(p, q, True))",
        "(x + 1).sexpr(), a.sort().sexpr(), f.sexpr(), BoolVector('c', 2), Sum([]), u + v * 2, (u + v) / u",
        "parse_smt2_string('(assert (= (h k) (bvult k k)))', decls={'k': x, 'h': g})",
        "Or([BitVec(f'w{n}', 8) == n for n in range(140)]), sum([x] * 8), (lambda n: eval('Not(' * n + 'p' + ')' * n))(25)",
    ],
)
def test_the_rest_of_the_api_gives_the_same_results(source):
    ours, theirs = both(source)
    assert str(ours) == str(theirs)
