"""Conversions between floats and other sorts."""

from __future__ import annotations

from typing import Any

from ._bitvectors import BitVecRef, BitVecSortRef
from ._booleans import If
from ._expressions import Context, ExprRef, build, sort_of, term_of, wrap
from ._floats import RNA, RNE, RTN, RTP, RTZ, FPRef, FPRMRef, FPSortRef, RatNumRef, _format, is_fp, is_fprm_value
from ._native import Z3Exception

__all__ = [
    "fpBVToFP",
    "fpFP",
    "fpFPToFP",
    "fpRealToFP",
    "fpSignedToFP",
    "fpToFP",
    "fpToFPUnsigned",
    "fpToIEEEBV",
    "fpToSBV",
    "fpToUBV",
    "fpUnsignedToFP",
]


def fpFP(sgn: BitVecRef, exp: BitVecRef, sig: BitVecRef, ctx: Context | None = None) -> FPRef:
    """The float with these fields."""
    return build("fp", sgn, exp, sig)


def _convert(op: str, mode: FPRMRef, value: Any, kind: type[ExprRef], sort: FPSortRef) -> FPRef:
    if not isinstance(value, kind):
        raise Z3Exception(f"a {kind.__name__} is expected, not {value!r}")
    return build(op, mode, value, indices=_format(sort)._sort.widths)


def fpBVToFP(v: BitVecRef, sort: FPSortRef, ctx: Context | None = None) -> FPRef:
    """The float with the bit pattern `v`."""
    return build("to_fp", v, indices=_format(sort)._sort.widths)


def fpFPToFP(rm: FPRMRef, v: FPRef, sort: FPSortRef, ctx: Context | None = None) -> FPRef:
    return _convert("to_fp", rm, v, FPRef, sort)


def fpSignedToFP(rm: FPRMRef, v: BitVecRef, sort: FPSortRef, ctx: Context | None = None) -> FPRef:
    return _convert("to_fp", rm, v, BitVecRef, sort)


def fpUnsignedToFP(rm: FPRMRef, v: BitVecRef, sort: FPSortRef, ctx: Context | None = None) -> FPRef:
    return _convert("to_fp_unsigned", rm, v, BitVecRef, sort)


fpToFPUnsigned = fpUnsignedToFP


def fpRealToFP(rm: FPRMRef, v: RatNumRef, sort: FPSortRef, ctx: Context | None = None) -> FPRef:
    """The real constant `v`, rounded."""
    if not isinstance(v, RatNumRef):
        raise Z3Exception(f"a RealVal is expected, not {v!r}")

    def under(mode: FPRMRef) -> FPRef:
        return wrap(_format(sort)._sort.rounded(term_of(mode), *v.as_fraction().as_integer_ratio()))

    if is_fprm_value(rm):
        return under(rm)
    result = under(RNE())
    for mode in (RNA(), RTP(), RTN(), RTZ()):
        result = If(rm == mode, under(mode), result)
    return result


def fpToFP(a1: Any, a2: Any = None, a3: Any = None, ctx: Context | None = None) -> FPRef:
    """`fpFP`, `fpBVToFP`, `fpRealToFP`, `fpFPToFP` or `fpSignedToFP`, whichever takes these arguments."""
    if a3 is None:
        return fpBVToFP(a1, a2)
    if isinstance(a1, BitVecRef):
        return fpFP(a1, a2, a3)
    if isinstance(a2, RatNumRef):
        return fpRealToFP(a1, a2, a3)
    return fpFPToFP(a1, a2, a3) if is_fp(a2) else fpSignedToFP(a1, a2, a3)


def fpToSBV(rm: FPRMRef, x: FPRef, s: BitVecSortRef, ctx: Context | None = None) -> BitVecRef:
    """`x` rounded to a signed word. Out of range, the result is unspecified."""
    return build("fp.to_sbv", rm, x, indices=sort_of(s).widths)


def fpToUBV(rm: FPRMRef, x: FPRef, s: BitVecSortRef, ctx: Context | None = None) -> BitVecRef:
    """`x` rounded to an unsigned word. Out of range, the result is unspecified."""
    return build("fp.to_ubv", rm, x, indices=sort_of(s).widths)


def fpToIEEEBV(x: FPRef, ctx: Context | None = None) -> BitVecRef:
    """The bit pattern of `x`."""
    return build("fp.to_ieee_bv", x)
