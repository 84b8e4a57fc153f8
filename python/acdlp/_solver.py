"""`Solver`, with its answers and statistics, and the shortcuts `solve` and `prove`."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any, Self

from . import _native, _parameters, _text
from ._booleans import Bool, BoolRef, Implies, Not, formula
from ._expressions import AstVector, Context, flatten, main_ctx, wrap
from ._model import ModelRef
from ._native import Z3Exception

__all__ = [
    "CheckSatResult", "SimpleSolver", "Solver", "SolverFor", "Statistics", "prove", "sat", "solve", "solve_using",
    "unknown", "unsat",
]  # fmt: skip


@dataclass(frozen=True)
class CheckSatResult:
    """`sat`, `unsat` or `unknown`."""

    r: int

    def __repr__(self) -> str:
        return {1: "sat", -1: "unsat", 0: "unknown"}[self.r]


sat, unsat, unknown = CheckSatResult(1), CheckSatResult(-1), CheckSatResult(0)


class Statistics:
    """The counters of a solver's work."""

    def __init__(self, counters: list[tuple[str, int]]) -> None:
        self._counters = counters

    def __len__(self) -> int:
        return len(self._counters)

    def __getitem__(self, idx: int) -> tuple[str, int]:
        return self._counters[idx]

    def keys(self) -> list[str]:
        return [key for key, _ in self._counters]

    def get_key_value(self, key: str) -> int:
        if key not in self.keys():
            raise Z3Exception(f"there is no counter {key}")
        return dict(self._counters)[key]

    def __getattr__(self, name: str) -> int:
        if name.startswith("_") or name not in self.keys():
            raise AttributeError(f"there is no counter {name}")
        return self.get_key_value(name)

    def __repr__(self) -> str:
        width = max(map(len, self.keys()))
        return "(" + "\n ".join(f":{key:{width}} {value}" for key, value in self._counters) + ")"


@dataclass
class _Scope:
    assertions: list[_native.Term] = field(default_factory=list)
    # The constants of `assert_and_track`, which every check assumes.
    trackers: list[_native.Term] = field(default_factory=list)


class Solver:
    """A stack of assertions. What one check has learnt speeds up the next.

    A check releases the interpreter's lock, and Ctrl-C stops it with `KeyboardInterrupt`. One thread at a time may use
    a solver, but any may call `interrupt`.
    """

    ctx = main_ctx()

    def __init__(self, solver: None = None, ctx: Context | None = None) -> None:
        self._parameters = dict(_parameters.defaults)
        self.reset()

    def reset(self) -> None:
        """Drops every assertion and scope."""
        self._scopes = [_Scope()]
        self._reader: _native.Reader | None = None
        self._start_engine()

    def _start_engine(self) -> None:
        seed, threads, memory = (self._parameters[name] for name in ("random_seed", "threads", "max_memory"))
        self._engine = _native.Solver(seed, threads, memory or None)
        self._answer = ""
        self._has_new_parameters = False
        for depth, scope in enumerate(self._scopes):
            if depth > 0:
                self._engine.push()
            for assertion in scope.assertions:
                self._engine.add(assertion)

    def set(self, *args: Any, **keys: Any) -> None:
        """Sets `timeout` in milliseconds, `max_memory` in mebibytes, `random_seed` or `threads`."""
        before, self._parameters = self._parameters, _parameters.updated(self._parameters, args, keys)
        # The engine stays until the next check, since it holds the last model or core.
        if any(before[name] != value for name, value in self._parameters.items() if name != "timeout"):
            self._has_new_parameters = True

    def add(self, *args: Any) -> None:
        """Asserts formulas, or lists of them."""
        groups = (flatten([arg]) for arg in flatten(args))
        for term in [formula(member) for group in groups for member in group]:
            self._engine.add(term)
            self._scopes[-1].assertions.append(term)

    append = insert = assert_exprs = add

    def __iadd__(self, fml: Any) -> Self:
        self.add(fml)
        return self

    def assert_and_track(self, a: BoolRef | bool, p: BoolRef | str) -> None:
        """Asserts `a` under the name of the Boolean constant `p`, which can then be in a core."""
        tracker = Bool(p) if isinstance(p, str) else p
        if formula(tracker).op != "constant":
            raise Z3Exception(f"assert_and_track needs a Boolean constant or a name, not {p}")
        self.add(Implies(tracker, a))
        self._scopes[-1].trackers.append(tracker._term)

    def push(self) -> None:
        """Opens a scope."""
        self._engine.push()
        self._scopes.append(_Scope())

    def pop(self, num: int = 1) -> None:
        """Drops the innermost scopes, with their assertions."""
        if not 0 <= num <= self.num_scopes():
            raise Z3Exception(f"cannot pop {num} scopes, since {self.num_scopes()} are open")
        for _ in range(num):
            self._engine.pop()
            self._scopes.pop()

    def num_scopes(self) -> int:
        return len(self._scopes) - 1

    def __enter__(self) -> Self:
        self.push()
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.pop()

    def check(self, *assumptions: Any) -> CheckSatResult:
        """Decides the assertions together with `assumptions`, which may be any formulas."""
        assumed = [tracker for scope in self._scopes for tracker in scope.trackers]
        assumed += map(formula, flatten(assumptions))
        timeout = self._parameters["timeout"]
        if self._has_new_parameters:
            self._start_engine()
        # This stays if Ctrl-C ends the check.
        self._answer = "canceled"
        self._answer = self._engine.check(assumed, None if timeout in (0, _parameters.NO_TIMEOUT) else timeout)
        return sat if self._answer == "sat" else unsat if self._answer == "unsat" else unknown

    def interrupt(self) -> None:
        """Makes a check that is running on another thread answer `unknown`."""
        self._engine.interrupt()

    def model(self) -> ModelRef:
        """The model of the last check, which must have been `sat`."""
        if self._answer != "sat":
            raise Z3Exception("model is not available")
        return ModelRef(self._engine.model())

    def unsat_core(self) -> AstVector:
        """The assumptions and tracked assertions that suffice for the last check's `unsat`. It need not be minimal."""
        return AstVector(map(wrap, self._engine.core() if self._answer == "unsat" else []))

    def reason_unknown(self) -> str:
        return "" if self._answer in ("sat", "unsat") else self._answer

    def statistics(self) -> Statistics:
        return Statistics(self._engine.statistics())

    def assertions(self) -> AstVector:
        return AstVector(wrap(assertion) for scope in self._scopes for assertion in scope.assertions)

    def from_string(self, s: str | bytes) -> None:
        """Adds the assertions of an SMT-LIB script. Its checks and requests are skipped."""
        self._reader = self._reader or _native.Reader()
        for term, name in self._reader.read(_text.decoded(s)):
            if name is None:
                self.add(wrap(term))
            else:
                self.assert_and_track(wrap(term), name)

    def from_file(self, filename: str | os.PathLike[str]) -> None:
        self.from_string(_text.read_file(filename))

    def sexpr(self) -> str:
        """The declarations and assertions in SMT-LIB."""
        trackers = [wrap(tracker) for scope in self._scopes for tracker in scope.trackers]
        return _text.script([*self.assertions(), *trackers])

    def to_smt2(self) -> str:
        """A whole SMT-LIB script that checks the assertions."""
        return f"(set-info :status unknown)\n{self.sexpr()}(check-sat)\n"

    def __repr__(self) -> str:
        return repr(self.assertions())

    def translate(self, target: Context) -> Solver:
        """A new solver with the same assertions and parameters."""
        copy = Solver()
        copy._parameters = self._parameters
        copy._scopes = [_Scope(list(scope.assertions), list(scope.trackers)) for scope in self._scopes]
        copy._start_engine()
        return copy

    def __copy__(self) -> Solver:
        return self.translate(self.ctx)

    def __deepcopy__(self, memo: object) -> Solver:
        return self.translate(self.ctx)


def SolverFor(logic: str, ctx: Context | None = None) -> Solver:
    """A solver. The logic makes no difference."""
    return Solver()


def SimpleSolver(ctx: Context | None = None) -> Solver:
    return Solver()


def solve_using(s: Solver, *args: Any, show: bool = False, **keywords: Any) -> None:
    """Prints a model of the formulas, or that there is none."""
    s.set(**keywords)
    s.add(*args)
    if show:
        print(s)
    answer = s.check()
    print(s.model() if answer == sat else "no solution" if answer == unsat else "failed to solve")


def solve(*args: Any, **keywords: Any) -> None:
    """Prints a model of the formulas, or that there is none."""
    solve_using(Solver(), *args, **keywords)


def prove(claim: BoolRef, show: bool = False, **keywords: Any) -> None:
    """Prints `proved`, or a counterexample."""
    solver = Solver()
    solver.set(**keywords)
    solver.add(Not(claim))
    if show:
        print(solver)
    answer = solver.check()
    print(f"counterexample\n{solver.model()}" if answer == sat else "proved" if answer == unsat else "failed to prove")
