"""Checks two ways of averaging bytes through pySMT's generic solver interface. The argument is the solver's path."""

import sys

from pysmt.logics import QF_BV
from pysmt.shortcuts import BVULE, BVULT, Solver, Symbol, get_env
from pysmt.typing import BVType

get_env().factory.add_generic_solver("acdlp", [sys.argv[1]], [QF_BV])
low, high = Symbol("low", BVType(8)), Symbol("high", BVType(8))
get_env().enable_infix_notation = True

with Solver(name="acdlp", logic=QF_BV) as solver:
    solver.add_assertion(BVULE(low, high))

    solver.push()
    solver.add_assertion(BVULT(low + ((high - low) >> 1), low))
    assert not solver.solve(), "the careful average is never below its inputs"
    solver.pop()

    solver.add_assertion(BVULT((low + high) >> 1, low))
    assert solver.solve(), "the plain average wraps"
    model = solver.get_model()
    assert model.get_py_value(low) + model.get_py_value(high) > 255, "only a sum that wraps is a counterexample"
