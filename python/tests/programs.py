"""Seeded random z3py expressions, as Python source that runs under either package."""

import random
import re

DECLARATIONS = """
W, F = BitVecSort(5), FPSort(3, 5)
p, q = Bools("p q")
x, y, z = BitVecs("x y z", 5)
u, v = FPs("u v", F)
a, b = Array("a", W, W), Array("b", W, W)
f, g = Function("f", W, W, W), Function("g", W, BoolSort())
rm = Const("rm", RNE().sort())
"""

# Each capital letter in braces is a hole for an expression of that kind. {n} is a Python integer, and {r} a float.
LEAVES = {
    "B": ["p", "q", "BoolVal(True)", "BoolVal(False)"],
    "W": ["x", "y", "z", "BitVecVal({n}, 5)"],
    "A": ["a", "b", "K(W, BitVecVal({n}, W))"],
    "F": ["u", "v", "FPVal({r}, F)", "fpNaN(F)", "fpMinusZero(F)", "fpPlusInfinity(F)"],
    "R": ["RNE()", "RNA()", "RTP()", "RTN()", "RTZ()", "rm"],
    "I": ["IntVal({n})"],
}


def _each(template, names):
    return [template.replace("@", name) for name in names.split()]


# Those that print as in z3py.
PRINTED_ALIKE = {
    "B": [
        *_each("({W} @ {W})", "== != < <= > >="), *_each("({W} @ {n})", "== != < >="), "({n} <= {W})",
        *_each("@({W}, {W})", "ULT ULE UGT UGE"), "ULT({n}, {W})", "Distinct({W}, {W}, {n})",
        *_each("@({B}, {B})", "And Or Xor Implies"), "And([{B}, {B}, True])", "Not({B})", "({B} == {B})",
        "({B} & {B})", "(~{B})", "If({B}, {B}, False)", "g({W})", "({A} == {A})", *_each("({I} @ {I})", "== < >="),
        *_each("({F} @ {F})", "== != < <= > >="), "({F} < {r})", "fpEQ({F}, {F})", "fpNEQ({F}, {F})",
        *_each("fpIs@({F})", "NaN Inf Zero Normal Subnormal Negative Positive"),
    ],
    "W": [
        *_each("({W} @ {W})", "+ - * / % & | ^ << >>"), *_each("({W} @ {n})", "+ - * / % & << >>"),
        *_each("({n} @ {W})", "+ - * / % | ^ << >>"), "(-{W})", "(~{W})", "If({B}, {W}, {n})", "If({B}, {W}, {W})",
        *_each("@({W}, {W})", "UDiv URem SRem LShR BvNand BvNor BvXnor"), "LShR({W}, {n})", "Sum({W}, {W}, {n})",
        "Product([{W}, {W}])", "Concat(Extract(1, 0, {W}), Extract(4, 3, {W}), BVRedOr({W}))", "Abs({W})",
        "SignExt(2, Extract(3, 1, {W}))", "ZeroExt(1, Extract(4, 1, {W}))", "RepeatBitVec(5, BVRedAnd({W}))",
        "{A}[{W}]", "Select({A}, {n})", "f({W}, {n})", "f({W}, {W})", "Int2BV({I}, 5)", "({B} * {W})",
    ],
    "A": ["Store({A}, {W}, {W})", "Store({A}, {n}, {n})", "If({B}, {A}, {A})"],
    "F": [
        "(-{F})", "fpAbs({F})", "fpAdd(RTZ(), {F}, {F})", "fpMul(RTP(), {F}, {r})", "fpSqrt({R}, {F})",
        "fpRoundToIntegral({R}, {F})", "fpSignedToFP({R}, {W}, F)", "fpUnsignedToFP({R}, {W}, F)",
        "fpToFP({R}, fpToFP({R}, {F}, FPSort(4, 4)), F)", "fpBVToFP(ZeroExt(3, {W}), F)", "fpAbs({F} + {r})",
    ],
    "I": ["BV2Int({W})", "BV2Int({W}, True)", "If({B}, 1, 0)", *_each("({I} @ {I})", "+ -"), "({I} * 3)", "({I} / 3)",
          "({I} % 4)", "Sum([{I}, {B}, 2])", "({B} + {B})"],
}  # fmt: skip

# Those that only mean the same.
OTHERS = {
    "B": [
        *_each("BV@({W}, {W}, True)", "AddNoOverflow SubNoUnderflow MulNoOverflow"), "BVSNegNoOverflow({W})",
        *_each("BV@({W}, {W}, False)", "AddNoOverflow SubNoUnderflow MulNoOverflow"),
        *_each("BV@({W}, {W})", "AddNoUnderflow SubNoOverflow MulNoUnderflow SDivNoOverflow"),
        *_each("@({B}, {B}, {B}, 2)", "AtMost AtLeast"), *_each("@([({B}, 3), ({B}, 2), ({B}, 1)], 3)", "PbLe PbGe PbEq"),
    ],
    "W": [*_each("@({W}, {W})", "RotateLeft RotateRight"), *_each("@({W}, {n})", "RotateLeft RotateRight")],
    "F": [*_each("({F} @ {F})", "+ - * /"), "({r} - {F})", "If({B}, {F}, {r})", "fpDiv({R}, {F}, {F})"],
    "I": ["(-{I})"],
}  # fmt: skip


class Programs:
    def __init__(self, seed, tables=(PRINTED_ALIKE, OTHERS), without=()):
        """`without` holds regular expressions for the templates to leave out."""
        self.random = random.Random(seed)
        self.tables, self.without = tables, without

    def expression(self, kind, depth):
        if kind == "n":
            return f"({self.random.randint(-3, 34)})"
        if kind == "r":
            return f"({self.random.choice([0.0, 1.0, -1.5, 0.3, 2, 7.75, -0.0625, 15.5])})"
        choices = self._allowed([template for table in self.tables for template in table.get(kind, [])])
        if depth == 0 or not choices or self.random.random() < 0.1:
            choices = self._allowed(LEAVES[kind])
        fill = lambda hole: self.expression(hole[1], max(depth - 1, 0))
        return re.sub(r"\{(\w)\}", fill, self.random.choice(choices))

    def _allowed(self, templates):
        return [template for template in templates if not any(re.search(bad, template) for bad in self.without)]


def namespace(package):
    """The names of a program that starts with `from package import *`."""
    names = {}
    exec(f"from {package} import *\n{DECLARATIONS}", names)
    return names
