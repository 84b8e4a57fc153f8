"""IEEE 754 floats. As in z3py, the operators round by a default mode, and `==` is identity: `fpEQ` is C's equality."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias, TypeGuard

from . import _native, _printer
from ._bitvectors import BitVecNumRef, BitVecVal
from ._booleans import BoolRef, Not
from ._expressions import Const, Context, ExprRef, SortRef, build, coerce, split_names, term_of, wrap
from ._native import Z3Exception

__all__ = [
    "FP",
    "RNA",
    "RNE",
    "RTN",
    "RTP",
    "RTZ",
    "FPNumRef",
    "FPRMRef",
    "FPRMSortRef",
    "FPRef",
    "FPSort",
    "FPSortRef",
    "FPVal",
    "FPs",
    "Float16",
    "Float32",
    "Float64",
    "Float128",
    "FloatDouble",
    "FloatHalf",
    "FloatQuadruple",
    "FloatSingle",
    "Q",
    "RatNumRef",
    "RatVal",
    "RealVal",
    "RoundNearestTiesToAway",
    "RoundNearestTiesToEven",
    "RoundTowardNegative",
    "RoundTowardPositive",
    "RoundTowardZero",
    "fpAbs",
    "fpAdd",
    "fpDiv",
    "fpEQ",
    "fpFMA",
    "fpGEQ",
    "fpGT",
    "fpInfinity",
    "fpIsInf",
    "fpIsNaN",
    "fpIsNegative",
    "fpIsNormal",
    "fpIsPositive",
    "fpIsSubnormal",
    "fpIsZero",
    "fpLEQ",
    "fpLT",
    "fpMax",
    "fpMin",
    "fpMinusInfinity",
    "fpMinusZero",
    "fpMul",
    "fpNEQ",
    "fpNaN",
    "fpNeg",
    "fpPlusInfinity",
    "fpPlusZero",
    "fpRem",
    "fpRoundToIntegral",
    "fpSqrt",
    "fpSub",
    "fpZero",
    "get_default_fp_sort",
    "get_default_rounding_mode",
    "is_fp",
    "is_fp_sort",
    "is_fp_value",
    "is_fprm",
    "is_fprm_sort",
    "is_fprm_value",
    "set_default_fp_sort",
    "set_default_rounding_mode",
]  # fmt: skip

Operand: TypeAlias = "FPRef | float | str"

# z3py's spelling of a float, `1.25*(2**3)`, and the shorter `1.25p3`.
_SCALED = re.compile(r"(?P<significand>.+?)(?:\*\(2\*\*(?P<long>[-+]?\d+)\)|[pP](?P<short>[-+]?\d+))")
_SPECIAL = {"nan": math.nan, "oo": math.inf, "inf": math.inf}


class FPSortRef(SortRef, kind="FloatingPoint"):
    """The sort of the floats of one format."""

    def ebits(self) -> int:
        return self._sort.widths[0]

    def sbits(self) -> int:
        """The width of the significand, with its hidden bit."""
        return self._sort.widths[1]

    def _literal(self, value: Any) -> _native.Term:
        return self._scaled(value, 0)

    def _scaled(self, value: Any, exponent: int) -> _native.Term:
        """The float nearest to `value * 2**exponent`. A Python float stands for its exact value."""
        is_ordinary_float = isinstance(value, float) and math.isfinite(value) and value != 0
        text = str(Fraction(value) if is_ordinary_float or isinstance(value, bool) else value).strip()
        is_negative = text.startswith("-")
        special = _SPECIAL.get(text.lstrip("+-").lower())
        if special is not None:
            return self._special(is_negative, is_zero=False, is_nan=math.isnan(special))
        if scaled := _SCALED.fullmatch(text):
            text, exponent = scaled["significand"], exponent + int(scaled["long"] or scaled["short"])
        try:
            number = Fraction(text)
        except (ValueError, ZeroDivisionError):
            return super()._literal(value)
        if number == 0:
            return self._special(is_negative, is_zero=True)
        # Beyond this exponent the result is infinite or zero, and the power would take long to compute.
        reach = 2 ** self.ebits() + self.sbits() + number.numerator.bit_length() + number.denominator.bit_length()
        number *= Fraction(2) ** max(-reach, min(exponent, reach))
        return self._sort.rounded(RNE()._term, number.numerator, number.denominator)

    def _special(self, is_negative: bool, is_zero: bool, is_nan: bool = False) -> _native.Term:
        ebits, sbits = self._sort.widths
        exponent = 0 if is_zero else (1 << ebits) - 1
        return self._sort.literal((is_negative << ebits | exponent) << (sbits - 1) | is_nan)


class FPRMSortRef(SortRef, kind="RoundingMode"):
    """The sort of rounding modes."""


class FPRMRef(ExprRef, kind="RoundingMode"):
    """A rounding mode."""


class FPRef(ExprRef, kind="FloatingPoint"):
    """A float expression. A Python number beside it takes its format."""

    def ebits(self) -> int:
        return self.sort().ebits()

    def sbits(self) -> int:
        return self.sort().sbits()

    def __pos__(self) -> FPRef:
        return self

    def __neg__(self) -> FPRef:
        return fpNeg(self)

    def __add__(self, other: Operand) -> FPRef:
        return fpAdd(get_default_rounding_mode(), self, other)

    def __radd__(self, other: Operand) -> FPRef:
        return fpAdd(get_default_rounding_mode(), other, self)

    def __sub__(self, other: Operand) -> FPRef:
        return fpSub(get_default_rounding_mode(), self, other)

    def __rsub__(self, other: Operand) -> FPRef:
        return fpSub(get_default_rounding_mode(), other, self)

    def __mul__(self, other: Operand) -> FPRef:
        return fpMul(get_default_rounding_mode(), self, other)

    def __rmul__(self, other: Operand) -> FPRef:
        return fpMul(get_default_rounding_mode(), other, self)

    def __truediv__(self, other: Operand) -> FPRef:
        return fpDiv(get_default_rounding_mode(), self, other)

    def __rtruediv__(self, other: Operand) -> FPRef:
        return fpDiv(get_default_rounding_mode(), other, self)

    def __mod__(self, other: Operand) -> FPRef:
        return fpRem(self, other)

    def __rmod__(self, other: Operand) -> FPRef:
        return fpRem(other, self)

    def __lt__(self, other: Operand) -> BoolRef:
        return fpLT(self, other)

    def __le__(self, other: Operand) -> BoolRef:
        return fpLEQ(self, other)

    def __gt__(self, other: Operand) -> BoolRef:
        return fpGT(self, other)

    def __ge__(self, other: Operand) -> BoolRef:
        return fpGEQ(self, other)


class FPNumRef(FPRef, kind="FloatingPointNumeral"):
    """A float value."""

    def _fields(self) -> _printer.FloatFields:
        return _printer.FloatFields.of(self._term)

    def isNaN(self) -> bool:
        return self._fields().is_special and self._fields().fraction != 0

    def isInf(self) -> bool:
        return self._fields().is_special and self._fields().fraction == 0

    def isZero(self) -> bool:
        return self._fields().biased == 0 and self._fields().fraction == 0

    def isNormal(self) -> bool:
        return self._fields().biased != 0 and not self._fields().is_special

    def isSubnormal(self) -> bool:
        return self._fields().biased == 0 and self._fields().fraction != 0

    def isNegative(self) -> bool:
        return self._fields().is_negative and not self.isNaN()

    def isPositive(self) -> bool:
        return not self._fields().is_negative and not self.isNaN()

    def sign(self) -> bool:
        return self.isNegative()

    def sign_as_bv(self) -> BitVecNumRef:
        return BitVecVal(self.sign(), 1)

    def significand(self) -> str:
        """The significand with its hidden bit, in decimal."""
        return self._fields().significand_text()

    def significand_as_long(self) -> int:
        """The stored bits of the significand."""
        return self._fields().fraction

    def significand_as_bv(self) -> BitVecNumRef:
        return BitVecVal(self.significand_as_long(), self.sbits() - 1)

    def exponent(self, biased: bool = True) -> str:
        return str(self.exponent_as_long(biased))

    def exponent_as_long(self, biased: bool = True) -> int:
        return self._fields().biased if biased else self._fields().exponent

    def exponent_as_bv(self, biased: bool = True) -> BitVecNumRef:
        return BitVecVal(self.exponent_as_long(biased), self.ebits())

    def as_string(self) -> str:
        return f"FPVal({self if self._fields().is_special else self._fields().number()}, {self.sort()})"

    def py_value(self) -> float:
        """The nearest Python float."""
        sign = -1.0 if self.sign() else 1.0
        try:
            magnitude = math.inf if self.isInf() else float(self._fields().number())
        except OverflowError:
            magnitude = math.inf
        return math.nan if self.isNaN() else math.copysign(magnitude, sign)


class RatNumRef:
    """A real constant. It is only good for `fpToFP` and `fpRealToFP`."""

    def __init__(self, number: Fraction) -> None:
        self._number = number

    def __repr__(self) -> str:
        return str(self._number)

    def __eq__(self, other: object) -> bool:
        raise Z3Exception("acdlp does not support comparing reals")

    def __hash__(self) -> int:
        return hash(self._number)

    def as_fraction(self) -> Fraction:
        return self._number


def RealVal(val: float | str | Fraction, ctx: Context | None = None) -> RatNumRef:
    return RatNumRef(Fraction(str(val)))


def RatVal(a: int | str, b: int | str, ctx: Context | None = None) -> RatNumRef:
    return RatNumRef(Fraction(int(a), int(b)))


Q = RatVal


def FPSort(ebits: int, sbits: int, ctx: Context | None = None) -> FPSortRef:
    """The sort with these widths. That of the significand counts its hidden bit."""
    return FPSortRef(_native.Sort.floating(ebits, sbits))


def Float16(ctx: Context | None = None) -> FPSortRef:
    return FPSort(5, 11)


def Float32(ctx: Context | None = None) -> FPSortRef:
    return FPSort(8, 24)


def Float64(ctx: Context | None = None) -> FPSortRef:
    return FPSort(11, 53)


def Float128(ctx: Context | None = None) -> FPSortRef:
    return FPSort(15, 113)


def RNE(ctx: Context | None = None) -> FPRMRef:
    return build("roundNearestTiesToEven")


def RNA(ctx: Context | None = None) -> FPRMRef:
    return build("roundNearestTiesToAway")


def RTP(ctx: Context | None = None) -> FPRMRef:
    return build("roundTowardPositive")


def RTN(ctx: Context | None = None) -> FPRMRef:
    return build("roundTowardNegative")


def RTZ(ctx: Context | None = None) -> FPRMRef:
    return build("roundTowardZero")


FloatHalf, FloatSingle, FloatDouble, FloatQuadruple = Float16, Float32, Float64, Float128
RoundNearestTiesToEven = RNE
RoundNearestTiesToAway = RNA
RoundTowardPositive = RTP
RoundTowardNegative = RTN
RoundTowardZero = RTZ

_default_sort = Float64()


def get_default_fp_sort(ctx: Context | None = None) -> FPSortRef:
    return _default_sort


def set_default_fp_sort(ebits: int, sbits: int, ctx: Context | None = None) -> None:
    global _default_sort
    _default_sort = FPSort(ebits, sbits)


def get_default_rounding_mode(ctx: Context | None = None) -> FPRMRef:
    """The mode of `+`, `-`, `*` and `/`."""
    return build(_printer.settings.rounding_mode)


def set_default_rounding_mode(rm: FPRMRef, ctx: Context | None = None) -> None:
    if not is_fprm_value(rm):
        raise Z3Exception(f"a rounding mode such as RNE() is expected, not {rm!r}")
    _printer.settings.rounding_mode = rm._term.op


def FPVal(sig: Any, exp: Any = None, fps: FPSortRef | None = None, ctx: Context | None = None) -> FPNumRef:
    """The float nearest to `sig`, or to `sig * 2**exp`, as in `FPVal(0.1, Float32())`."""
    if is_fp_sort(exp):
        exp, fps = None, exp
    return wrap(_format(fps or _default_sort)._scaled(sig, int(exp or 0)))


def _format(sort: object) -> FPSortRef:
    if not is_fp_sort(sort):
        raise Z3Exception(f"a float sort is expected, not {sort!r}")
    return sort


def FP(name: str | int, fpsort: FPSortRef, ctx: Context | None = None) -> FPRef:
    """A float constant."""
    return Const(name, _format(fpsort))


def FPs(names: str | Iterable[str], fpsort: FPSortRef, ctx: Context | None = None) -> list[FPRef]:
    """A constant for each name, as in `FPs("x y", Float32())`."""
    return [FP(name, fpsort) for name in split_names(names)]


def fpNaN(s: FPSortRef) -> FPNumRef:
    return FPVal(math.nan, s)


def fpInfinity(s: FPSortRef, negative: bool) -> FPNumRef:
    return FPVal(-math.inf if negative else math.inf, s)


def fpZero(s: FPSortRef, negative: bool) -> FPNumRef:
    return FPVal(-0.0 if negative else 0.0, s)


def fpPlusInfinity(s: FPSortRef) -> FPNumRef:
    return fpInfinity(s, False)


def fpMinusInfinity(s: FPSortRef) -> FPNumRef:
    return fpInfinity(s, True)


def fpPlusZero(s: FPSortRef) -> FPNumRef:
    return fpZero(s, False)


def fpMinusZero(s: FPSortRef) -> FPNumRef:
    return fpZero(s, True)


def _floats(operands: tuple[Operand, ...]) -> list[_native.Term]:
    if any(isinstance(operand, ExprRef) for operand in operands):
        return coerce(operands)
    return [_default_sort._literal(operand) for operand in operands]


def _exact(op: str, *operands: Operand) -> Any:
    return wrap(_native.apply(op, _floats(operands)))


def _rounded(op: str, mode: FPRMRef, *operands: Operand) -> Any:
    return wrap(_native.apply(op, [term_of(mode), *_floats(operands)]))


def fpAdd(rm: FPRMRef, a: Operand, b: Operand, ctx: Context | None = None) -> FPRef:
    return _rounded("fp.add", rm, a, b)


def fpSub(rm: FPRMRef, a: Operand, b: Operand, ctx: Context | None = None) -> FPRef:
    return _rounded("fp.sub", rm, a, b)


def fpMul(rm: FPRMRef, a: Operand, b: Operand, ctx: Context | None = None) -> FPRef:
    return _rounded("fp.mul", rm, a, b)


def fpDiv(rm: FPRMRef, a: Operand, b: Operand, ctx: Context | None = None) -> FPRef:
    return _rounded("fp.div", rm, a, b)


def fpFMA(rm: FPRMRef, a: Operand, b: Operand, c: Operand, ctx: Context | None = None) -> FPRef:
    """`a * b + c`, rounded once."""
    return _rounded("fp.fma", rm, a, b, c)


def fpSqrt(rm: FPRMRef, a: Operand, ctx: Context | None = None) -> FPRef:
    return _rounded("fp.sqrt", rm, a)


def fpRoundToIntegral(rm: FPRMRef, a: Operand, ctx: Context | None = None) -> FPRef:
    return _rounded("fp.roundToIntegral", rm, a)


def fpAbs(a: Operand, ctx: Context | None = None) -> FPRef:
    return _exact("fp.abs", a)


def fpNeg(a: Operand, ctx: Context | None = None) -> FPRef:
    return _exact("fp.neg", a)


def fpRem(a: Operand, b: Operand, ctx: Context | None = None) -> FPRef:
    return _exact("fp.rem", a, b)


def fpMin(a: Operand, b: Operand, ctx: Context | None = None) -> FPRef:
    return _exact("fp.min", a, b)


def fpMax(a: Operand, b: Operand, ctx: Context | None = None) -> FPRef:
    return _exact("fp.max", a, b)


def fpLT(a: Operand, b: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.lt", a, b)


def fpLEQ(a: Operand, b: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.leq", a, b)


def fpGT(a: Operand, b: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.gt", a, b)


def fpGEQ(a: Operand, b: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.geq", a, b)


def fpEQ(a: Operand, b: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.eq", a, b)


def fpIsNaN(a: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.isNaN", a)


def fpIsInf(a: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.isInfinite", a)


def fpIsZero(a: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.isZero", a)


def fpIsNormal(a: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.isNormal", a)


def fpIsSubnormal(a: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.isSubnormal", a)


def fpIsNegative(a: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.isNegative", a)


def fpIsPositive(a: Operand, ctx: Context | None = None) -> BoolRef:
    return _exact("fp.isPositive", a)


def fpNEQ(a: Operand, b: Operand, ctx: Context | None = None) -> BoolRef:
    return Not(fpEQ(a, b))


def is_fp(a: object) -> TypeGuard[FPRef]:
    return isinstance(a, FPRef)


def is_fp_value(a: object) -> TypeGuard[FPNumRef]:
    return isinstance(a, FPNumRef)


def is_fp_sort(a: object) -> TypeGuard[FPSortRef]:
    return isinstance(a, FPSortRef)


def is_fprm(a: object) -> TypeGuard[FPRMRef]:
    return isinstance(a, FPRMRef)


def is_fprm_sort(a: object) -> TypeGuard[FPRMSortRef]:
    return isinstance(a, FPRMSortRef)


def is_fprm_value(a: object) -> bool:
    return is_fprm(a) and a._term.is_value
