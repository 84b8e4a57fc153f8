"""Writes terms in z3py's notation, such as `If(ULT(x, 3), x + 1, y*2)`. `_layout` breaks the result into lines."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ._layout import Document, Group, Indent, joined, lines
from ._native import Sort, Term

ELLIPSIS = "..."


@dataclass
class Settings:
    """z3py's defaults. `set_option` changes the limits, beyond which an ellipsis stands for the rest."""

    max_width: int = 60
    max_lines: int = 200
    max_depth: int = 20
    max_args: int = 128
    max_visited: int = 10_000
    # The default mode, under which float arithmetic is written with operators.
    rounding_mode: str = "roundNearestTiesToEven"


settings = Settings()

# The operators with a symbol, from those that bind tightest. These are not Python's rules: `a & b == c` is an equation.
_LEVELS = [
    {"bvneg": "-", "bvnot": "~", "fp.neg": "-", "negation": "-"},
    {"bvmul": "*", "bvsdiv": "/", "bvsmod": "%", "*": "*", "div": "/", "mod": "%", "fp.mul": "*", "fp.div": "/"},
    {"bvadd": "+", "bvsub": "-", "+": "+", "-": "-", "fp.add": "+", "fp.sub": "-"},
    {"bvshl": "<<", "bvashr": ">>"},
    {"bvand": "&"},
    {"bvxor": "^"},
    {"bvor": "|"},
    {"=": "==", "distinct": "!=", "bvslt": "<", "bvsle": "<=", "bvsgt": ">", "bvsge": ">=",
     "<": "<", "<=": "<=", ">": ">", ">=": ">=", "fp.lt": "<", "fp.leq": "<=", "fp.gt": ">", "fp.geq": ">="},
]  # fmt: skip
_PREFIX_LEVEL, _PRODUCT_LEVEL = 0, 1
_LEVEL = {op: level for level, ops in enumerate(_LEVELS) for op in ops}
_SYMBOL = {op: symbol for ops in _LEVELS for op, symbol in ops.items()}
_ASSOCIATIVE = {"bvadd", "bvmul", "bvand", "bvor", "bvxor", "+", "*"}
_SUBTRACTION_OF = {"bvadd": "bvsub", "+": "-"}
_ROUNDING = {"fp.add", "fp.sub", "fp.mul", "fp.div"}

# The functions. Any other operator keeps its SMT-LIB name.
_NAMES = {
    "true": "True", "false": "False", "not": "Not", "and": "And", "or": "Or", "xor": "Xor", "=>": "Implies",
    "ite": "If", "distinct": "Distinct", "forall": "ForAll", "exists": "Exists", "lambda": "Lambda",
    "bvult": "ULT", "bvule": "ULE", "bvugt": "UGT", "bvuge": "UGE", "bvudiv": "UDiv", "bvurem": "URem",
    "bvsrem": "SRem", "bvlshr": "LShR", "concat": "Concat", "extract": "Extract", "zero_extend": "ZeroExt",
    "sign_extend": "SignExt", "repeat": "RepeatBitVec", "rotate_left": "RotateLeft", "rotate_right": "RotateRight",
    "ubv_to_int": "BV2Int", "select": "Select", "store": "Store", "const": "K",
    "roundNearestTiesToEven": "RNE()", "roundNearestTiesToAway": "RNA()", "roundTowardPositive": "RTP()",
    "roundTowardNegative": "RTN()", "roundTowardZero": "RTZ()",
    "fp": "fpFP", "to_fp": "fpToFP", "to_fp_unsigned": "fpToFPUnsigned", "fp.add": "fpAdd", "fp.sub": "fpSub",
    "fp.mul": "fpMul", "fp.div": "fpDiv", "fp.rem": "fpRem", "fp.abs": "fpAbs", "fp.min": "fpMin", "fp.max": "fpMax",
    "fp.fma": "fpFMA", "fp.sqrt": "fpSqrt", "fp.roundToIntegral": "fpRoundToIntegral", "fp.eq": "fpEQ",
    "fp.isNaN": "fpIsNaN", "fp.isInfinite": "fpIsInf", "fp.isZero": "fpIsZero", "fp.isNormal": "fpIsNormal",
    "fp.isSubnormal": "fpIsSubnormal", "fp.isNegative": "fpIsNegative", "fp.isPositive": "fpIsPositive",
}  # fmt: skip


@dataclass
class FloatFields:
    """The parts of a float literal."""

    is_negative: bool
    biased: int
    fraction: int
    exponent_bits: int
    fraction_bits: int

    @staticmethod
    def of(literal: Term) -> FloatFields:
        exponent_bits, significand_bits = literal.sort.widths
        rest, fraction = divmod(literal.number, 1 << (significand_bits - 1))
        sign, biased = divmod(rest, 1 << exponent_bits)
        return FloatFields(sign == 1, biased, fraction, exponent_bits, significand_bits - 1)

    @property
    def is_special(self) -> bool:
        """Whether it is an infinity or NaN."""
        return self.biased == (1 << self.exponent_bits) - 1

    @property
    def exponent(self) -> int:
        bias = (1 << (self.exponent_bits - 1)) - 1
        return max(self.biased, 1) - bias if self.biased or self.fraction else 0

    @property
    def significand(self) -> int:
        return (self.biased != 0) << self.fraction_bits | self.fraction

    def number(self) -> Fraction:
        magnitude = self.significand * Fraction(2) ** (self.exponent - self.fraction_bits)
        return -magnitude if self.is_negative else magnitude

    def significand_text(self) -> str:
        """Exact, since a fraction of n bits has n decimal places."""
        digits = _decimal(self.significand * 5**self.fraction_bits).zfill(self.fraction_bits + 1)
        return f"{digits[0]}.{digits[1:]}".rstrip("0").rstrip(".")

    def __str__(self) -> str:
        sign = "-" if self.is_negative else "+"
        if self.is_special:
            return "NaN" if self.fraction else f"{sign}oo"
        if self.significand == 0:
            return f"{sign}0.0"
        return sign.strip("+") + self.significand_text() + (f"*(2**{self.exponent})" if self.exponent else "")


def _decimal(number: int) -> str:
    """Unlike `str`, it has no limit on the number of digits."""
    return str(Decimal(number))


def render(document: Document) -> str:
    text = lines(document, settings.max_width)
    return "\n".join(text if len(text) <= settings.max_lines else [*text[: settings.max_lines], ELLIPSIS])


def operator_name(op: str) -> str:
    return _NAMES.get(op) or _SYMBOL.get(op, op)


def sort_text(sort: Sort) -> str:
    name = {"BitVec": "BitVec", "FloatingPoint": "FPSort", "Array": "Array"}.get(sort.kind)
    if name is None:
        return sort.sexpr().strip("|")
    return f"{name}({', '.join([*map(str, sort.widths), *map(sort_text, sort.parts)])})"


def unnest(binder: Term) -> tuple[list[Term], Term]:
    """The variables of a nest of like quantifiers, and its body."""
    variable, body = binder.args
    variables = [variable]
    while body.op == binder.op != "lambda":
        variable, body = body.args
        variables.append(variable)
    return variables, body


def _shortened(parts: Iterable[Document]) -> list[Document]:
    shown = list(itertools.islice(parts, settings.max_args + 1))
    return [*shown, ELLIPSIS] if len(shown) > settings.max_args else shown


def listed(parts: Iterable[Document], brackets: str = "[]") -> Document:
    return Group([brackets[0], Indent(1, joined(_shortened(parts))), brackets[1]])


def _call(name: str, arguments: Iterable[Document]) -> Document:
    return Group([name, "(", Indent(len(name) + 1, joined(_shortened(arguments))), ")"])


def _parenthesised(document: Document) -> Document:
    return ["(", Indent(1, document), ")"]


def _op(term: Term) -> str:
    return "negation" if term.op == "-" and len(term.args) == 1 else term.op


def _has_symbol(term: Term) -> bool:
    """Whether it is written with an operator, and not as a call."""
    if term.op in _ROUNDING:
        return term.args[0].op == settings.rounding_mode
    return _op(term) in _LEVEL and (term.op != "distinct" or len(term.args) == 2)


def expression(term: Term) -> Document:
    return _Writer().write(term, 0)


class _Writer:
    """Writes one expression, and counts the terms that it has visited."""

    def __init__(self) -> None:
        self.visited = 0

    def write(self, term: Term, depth: int) -> Document:
        self.visited += 1
        if depth > settings.max_depth or self.visited > settings.max_visited:
            return ELLIPSIS
        op, args, function = _op(term), term.args, term.function
        name = function.name if function else operator_name(op)
        written = (self.write(arg, depth + 1) for arg in args)
        match op:
            case "numeral":
                return str(FloatFields.of(term)) if term.sort.kind == "FloatingPoint" else _decimal(term.number)
            case _ if not args:
                return name
            case "forall" | "exists" | "lambda":
                variables, body = unnest(term)
                names = [self.write(variable, depth) for variable in variables]
                return _call(name, [listed(names) if len(names) > 1 else names[0], self.write(body, depth + 1)])
            case "select":
                return [next(written), Indent(2, ["[", next(written), "]"])]
            case "const":
                return _call(name, [sort_text(term.sort.parts[0]), *written])
            case "extract" | "zero_extend" | "sign_extend" | "repeat":
                return _call(name, [*map(str, term.indices), *written])
            case "rotate_left" | "rotate_right":
                return _call(name, [*written, *map(str, term.indices)])
            case _ if _LEVEL.get(op) == _PREFIX_LEVEL:
                operand = args[0]
                is_bare = _op(operand) == op or not _has_symbol(operand)
                return [name, Indent(1, next(written) if is_bare else _parenthesised(next(written)))]
            case _ if op in _ROUNDING and _has_symbol(term):
                return self.float_arithmetic(op, args[1], args[2], depth)
            case _ if term.sort.kind == "FloatingPoint" and function is None and op != "ite":
                return [name, "(", [piece for part in written for piece in (", ", part)][1:], ")"]
            case _ if _has_symbol(term):
                space = "" if _LEVEL[op] == _PRODUCT_LEVEL else " "
                return Group(joined(_shortened(self.operands(term, depth)), space + _SYMBOL[op], space))
            case _:
                return _call(name, written)

    def float_arithmetic(self, op: str, left: Term, right: Term, depth: int) -> Document:
        """Unlike z3py, it keeps the parentheses of `a - (b - c)` and `a * (b / c)`, which change the value."""

        def side(operand: Term, loosest_bare: int) -> Document:
            document = self.write(operand, depth + 1)
            return _parenthesised(document) if _has_symbol(operand) and _LEVEL[operand.op] > loosest_bare else document

        return [side(left, _LEVEL[op]), f" {_SYMBOL[op]} ", side(right, _LEVEL[op] - 1)]

    def operands(self, term: Term, depth: int) -> Iterator[Document]:
        """The operands of a chain such as `a + b + c`, however it is nested."""
        op = term.op
        pending = [(arg, position == 0) for position, arg in enumerate(term.args)][::-1]
        while pending:
            operand, is_first = pending.pop()
            inner = _op(operand)
            if inner == op and (op in _ASSOCIATIVE or (is_first and op in _SUBTRACTION_OF.values())):
                pending += [(arg, position == 0) for position, arg in enumerate(operand.args)][::-1]
                continue
            is_sum = _SUBTRACTION_OF.get(op) == inner or (is_first and _SUBTRACTION_OF.get(inner) == op)
            is_loose = (
                inner in _LEVEL
                and (inner in _ROUNDING or _has_symbol(operand))
                and _LEVEL[inner] >= _LEVEL[op]
                and not is_sum
            )
            document = self.write(operand, depth + 1)
            yield _parenthesised(document) if is_loose or operand.kind == "Binder" else document
