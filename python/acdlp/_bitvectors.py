"""Bit-vectors. As in z3py, the operators are signed, and the unsigned ones are functions such as `ULT` and `UDiv`."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any, TypeAlias, TypeGuard

from . import _native
from ._booleans import And, BoolRef, If, Not, Xor
from ._expressions import Const, Context, ExprRef, SortRef, binary, build, coerce, flatten, split_names, wrap
from ._native import Z3Exception

__all__ = [
    "UGE",
    "UGT",
    "ULE",
    "ULT",
    "BV2Int",
    "BVAddNoOverflow",
    "BVAddNoUnderflow",
    "BVMulNoOverflow",
    "BVMulNoUnderflow",
    "BVRedAnd",
    "BVRedOr",
    "BVSDivNoOverflow",
    "BVSNegNoOverflow",
    "BVSubNoOverflow",
    "BVSubNoUnderflow",
    "BitVec",
    "BitVecNumRef",
    "BitVecRef",
    "BitVecSort",
    "BitVecSortRef",
    "BitVecVal",
    "BitVecs",
    "BvNand",
    "BvNor",
    "BvXnor",
    "Concat",
    "Extract",
    "Int2BV",
    "LShR",
    "RepeatBitVec",
    "RotateLeft",
    "RotateRight",
    "SRem",
    "SignExt",
    "UDiv",
    "URem",
    "ZeroExt",
    "is_bv",
    "is_bv_sort",
    "is_bv_value",
]  # fmt: skip

Operand: TypeAlias = "BitVecRef | int"


class BitVecSortRef(SortRef, kind="BitVec"):
    """The sort of the bit-vectors of one width."""

    def size(self) -> int:
        return self._sort.widths[0]

    def _literal(self, value: Any) -> _native.Term:
        try:
            return self._sort.literal(int(value))
        except (TypeError, ValueError, OverflowError):
            return super()._literal(value)


class BitVecRef(ExprRef, kind="BitVec"):
    """A bit-vector expression. A Python integer beside it takes its width."""

    def size(self) -> int:
        return self._term.sort.widths[0]

    def __pos__(self) -> BitVecRef:
        return self

    def __neg__(self) -> BitVecRef:
        return build("bvneg", self)

    def __invert__(self) -> BitVecRef:
        return build("bvnot", self)

    def __add__(self, other: Operand) -> BitVecRef:
        return binary("bvadd", self, other)

    def __radd__(self, other: Operand) -> BitVecRef:
        return binary("bvadd", other, self)

    def __sub__(self, other: Operand) -> BitVecRef:
        return binary("bvsub", self, other)

    def __rsub__(self, other: Operand) -> BitVecRef:
        return binary("bvsub", other, self)

    def __mul__(self, other: Operand) -> BitVecRef:
        return binary("bvmul", self, other)

    def __rmul__(self, other: Operand) -> BitVecRef:
        return binary("bvmul", other, self)

    def __truediv__(self, other: Operand) -> BitVecRef:
        return binary("bvsdiv", self, other)

    def __rtruediv__(self, other: Operand) -> BitVecRef:
        return binary("bvsdiv", other, self)

    def __mod__(self, other: Operand) -> BitVecRef:
        return binary("bvsmod", self, other)

    def __rmod__(self, other: Operand) -> BitVecRef:
        return binary("bvsmod", other, self)

    def __and__(self, other: Operand) -> BitVecRef:
        return binary("bvand", self, other)

    def __rand__(self, other: Operand) -> BitVecRef:
        return binary("bvand", other, self)

    def __or__(self, other: Operand) -> BitVecRef:
        return binary("bvor", self, other)

    def __ror__(self, other: Operand) -> BitVecRef:
        return binary("bvor", other, self)

    def __xor__(self, other: Operand) -> BitVecRef:
        return binary("bvxor", self, other)

    def __rxor__(self, other: Operand) -> BitVecRef:
        return binary("bvxor", other, self)

    def __lshift__(self, other: Operand) -> BitVecRef:
        return binary("bvshl", self, other)

    def __rlshift__(self, other: Operand) -> BitVecRef:
        return binary("bvshl", other, self)

    def __rshift__(self, other: Operand) -> BitVecRef:
        return binary("bvashr", self, other)

    def __rrshift__(self, other: Operand) -> BitVecRef:
        return binary("bvashr", other, self)

    def __lt__(self, other: Operand) -> BoolRef:
        return binary("bvslt", self, other)

    def __le__(self, other: Operand) -> BoolRef:
        return binary("bvsle", self, other)

    def __gt__(self, other: Operand) -> BoolRef:
        return binary("bvsgt", self, other)

    def __ge__(self, other: Operand) -> BoolRef:
        return binary("bvsge", self, other)


class BitVecNumRef(BitVecRef, kind="BitVecNumeral"):
    """A bit-vector value."""

    def as_long(self) -> int:
        """Its value, read as unsigned."""
        return self._term.number

    def as_signed_long(self) -> int:
        """Its value, read in two's complement."""
        number, width = self.as_long(), self.size()
        return number - (1 << width) if number >> (width - 1) else number

    def as_string(self) -> str:
        return str(self.as_long())

    def as_binary_string(self) -> str:
        return f"{self.as_long():b}"

    def py_value(self) -> int:
        return self.as_long()


def BitVecSort(sz: int, ctx: Context | None = None) -> BitVecSortRef:
    return BitVecSortRef(_native.Sort.bit_vec(sz))


def _sort(bv: int | BitVecSortRef) -> BitVecSortRef:
    return bv if isinstance(bv, BitVecSortRef) else BitVecSort(bv)


def BitVecVal(val: int | str, bv: int | BitVecSortRef, ctx: Context | None = None) -> BitVecNumRef:
    """The value `val`, modulo 2 to the width."""
    return BitVecNumRef(_sort(bv)._literal(val))


def BitVec(name: str | int, bv: int | BitVecSortRef, ctx: Context | None = None) -> BitVecRef:
    """A constant of a width, or of a bit-vector sort."""
    return Const(name, _sort(bv))


def BitVecs(names: str | Iterable[str], bv: int | BitVecSortRef, ctx: Context | None = None) -> list[BitVecRef]:
    """A constant for each name, as in `BitVecs("x y z", 32)`."""
    return [BitVec(name, bv) for name in split_names(names)]


def Concat(*args: Any) -> BitVecRef:
    """The words side by side, the first one highest."""
    words = flatten(args)
    if len(words) < 2:
        raise Z3Exception("Concat needs at least two bit-vectors")
    return functools.reduce(lambda high, low: build("concat", high, low), words)


def Extract(high: int, low: int, a: BitVecRef) -> BitVecRef:
    """The bits of `a` from `high` down to `low`, both included."""
    return build("extract", a, indices=(high, low))


def SignExt(n: int, a: BitVecRef) -> BitVecRef:
    """`a` with `n` more copies of its sign bit."""
    return build("sign_extend", a, indices=(n,))


def ZeroExt(n: int, a: BitVecRef) -> BitVecRef:
    """`a` with `n` more leading zeros."""
    return build("zero_extend", a, indices=(n,))


def RepeatBitVec(n: int, a: BitVecRef) -> BitVecRef:
    return build("repeat", a, indices=(n,))


def BVRedAnd(a: BitVecRef) -> BitVecRef:
    """One bit, which is 1 if all those of `a` are."""
    return build("bvredand", a)


def BVRedOr(a: BitVecRef) -> BitVecRef:
    """One bit, which is 1 if any of those of `a` is."""
    return build("bvredor", a)


def ULT(a: Operand, b: Operand) -> BoolRef:
    """Unsigned `a < b`."""
    return binary("bvult", a, b)


def ULE(a: Operand, b: Operand) -> BoolRef:
    """Unsigned `a <= b`."""
    return binary("bvule", a, b)


def UGT(a: Operand, b: Operand) -> BoolRef:
    """Unsigned `a > b`."""
    return binary("bvugt", a, b)


def UGE(a: Operand, b: Operand) -> BoolRef:
    """Unsigned `a >= b`."""
    return binary("bvuge", a, b)


def UDiv(a: Operand, b: Operand) -> BitVecRef:
    """The unsigned quotient."""
    return binary("bvudiv", a, b)


def URem(a: Operand, b: Operand) -> BitVecRef:
    """The unsigned remainder."""
    return binary("bvurem", a, b)


def SRem(a: Operand, b: Operand) -> BitVecRef:
    """The remainder with the sign of `a`, as in C. `a % b` has the sign of `b`."""
    return binary("bvsrem", a, b)


def LShR(a: Operand, b: Operand) -> BitVecRef:
    """The shift right that fills with zeros. `a >> b` fills with the sign."""
    return binary("bvlshr", a, b)


def BvNand(a: Operand, b: Operand) -> BitVecRef:
    """`~(a & b)`."""
    return binary("bvnand", a, b)


def BvNor(a: Operand, b: Operand) -> BitVecRef:
    """`~(a | b)`."""
    return binary("bvnor", a, b)


def BvXnor(a: Operand, b: Operand) -> BitVecRef:
    """`~(a ^ b)`."""
    return binary("bvxnor", a, b)


def _words(a: Operand, b: Operand) -> list[BitVecRef]:
    words = [wrap(term) for term in coerce((a, b))]
    if not is_bv(words[0]):
        raise Z3Exception(f"a bit-vector is expected, not {words[0]}")
    return words


def RotateLeft(a: Operand, b: Operand) -> BitVecRef:
    word, distance = _words(a, b)
    if is_bv_value(distance):
        return build("rotate_left", word, indices=(distance.as_long() % word.size(),))
    distance = URem(distance, word.size())
    return word << distance | LShR(word, word.size() - distance)


def RotateRight(a: Operand, b: Operand) -> BitVecRef:
    word, distance = _words(a, b)
    if is_bv_value(distance):
        return build("rotate_right", word, indices=(distance.as_long() % word.size(),))
    distance = URem(distance, word.size())
    return LShR(word, distance) | word << (word.size() - distance)


def BVAddNoOverflow(a: Operand, b: Operand, signed: bool) -> BoolRef:
    """The exact sum is not above the largest word."""
    a, b = _words(a, b)
    return Not(And(build("bvsaddo", a, b), a >= 0) if signed else build("bvuaddo", a, b))


def BVAddNoUnderflow(a: Operand, b: Operand) -> BoolRef:
    """The exact sum is not below the least signed word."""
    a, b = _words(a, b)
    return Not(And(build("bvsaddo", a, b), a < 0))


def BVSubNoOverflow(a: Operand, b: Operand) -> BoolRef:
    """The exact difference is not above the largest signed word."""
    a, b = _words(a, b)
    return Not(And(build("bvssubo", a, b), a >= 0))


def BVSubNoUnderflow(a: Operand, b: Operand, signed: bool) -> BoolRef:
    """The exact difference is not below the least word."""
    a, b = _words(a, b)
    return Not(And(build("bvssubo", a, b), a < 0)) if signed else ULE(b, a)


def BVMulNoOverflow(a: Operand, b: Operand, signed: bool) -> BoolRef:
    """The exact product is not above the largest word."""
    a, b = _words(a, b)
    return Not(And(build("bvsmulo", a, b), (a < 0) == (b < 0)) if signed else build("bvumulo", a, b))


def BVMulNoUnderflow(a: Operand, b: Operand) -> BoolRef:
    """The exact product is not below the least signed word."""
    a, b = _words(a, b)
    return Not(And(build("bvsmulo", a, b), Xor(a < 0, b < 0)))


def BVSDivNoOverflow(a: Operand, b: Operand) -> BoolRef:
    """It is not the least signed word divided by -1."""
    return Not(binary("bvsdivo", a, b))


def BVSNegNoOverflow(a: BitVecRef) -> BoolRef:
    """It is not the least signed word."""
    return Not(build("bvnego", a))


def BV2Int(a: BitVecRef, is_signed: bool = False) -> Any:
    """The integer that `a` stands for."""
    unsigned = build("ubv_to_int", a)
    return If(a < 0, unsigned - (1 << a.size()), unsigned) if is_signed else unsigned


def Int2BV(a: Any, num_bits: int) -> BitVecRef:
    """The integer `a`, modulo 2 to the `num_bits`."""
    return build("int_to_bv", a, indices=(num_bits,))


def is_bv(a: object) -> TypeGuard[BitVecRef]:
    return isinstance(a, BitVecRef)


def is_bv_value(a: object) -> TypeGuard[BitVecNumRef]:
    return isinstance(a, BitVecNumRef)


def is_bv_sort(s: object) -> TypeGuard[BitVecSortRef]:
    return isinstance(s, BitVecSortRef)
