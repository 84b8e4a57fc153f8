"""The names of z3py that acdlp lacks. Each can be imported, and raises an error that names it when it is called."""

from collections.abc import Callable
from typing import Any, NoReturn

from ._native import Z3Exception

_LACKING = {
    "free integers; use bit-vectors, and BV2Int": ("Int Ints IntVector FreshInt "),
    "reals": ("Real Reals RealSort RealVector FreshReal RealVar RealVarVector ToReal ToInt IsInt Sqrt Cbrt fpToReal "),
    "strings, sequences or regular expressions": (
        "String Strings StringSort StringVal SeqSort SubString SubSeq Empty Full Unit PrefixOf SuffixOf Contains "
        "Replace IndexOf LastIndexOf Length StrToInt IntToStr Re ReSort InRe Union Intersect Plus Option "
        "Complement Star Loop Range "
    ),
    "datatypes": (
        "Datatype CreateDatatypes DatatypeSort TupleSort DisjointSum EnumSort FiniteDomainSort FiniteDomainVal "
    ),
    "sets, or these operators on arrays; Lambda can define an array": (
        "SetSort EmptySet FullSet SetUnion SetIntersect SetAdd SetDel SetComplement SetDifference IsMember "
        "IsSubset Map Default Ext AsArray "
    ),
    "recursive functions or relations": (
        "RecFunction RecAddDefinition Fixedpoint PartialOrder LinearOrder TreeOrder TransitiveClosure "
    ),
    "optimisation; call check() again with a tighter bound": ("Optimize "),
    "tactics; use Solver()": (
        "Goal Tactic Simplifier Probe Then AndThen OrElse ParOr ParThen With Repeat TryFor FailIf When Cond "
    ),
    "numbered variables or patterns": ("Var get_var_index substitute_vars substitute_funs MultiPattern "),
    "callbacks from the search": ("UserPropagateBase OnClause "),
}
# Nothing here is of the kinds that these ask about.
_NEVER = "is_real is_rational_value is_algebraic_value is_seq is_string is_string_value is_map is_as_array is_pattern"


def _refusal(name: str, feature: str) -> Callable[..., NoReturn]:
    def refuse(*arguments: Any, **keywords: Any) -> NoReturn:
        raise Z3Exception(f"{name} is not supported: acdlp has no {feature}")

    return refuse


_functions: dict[str, Callable[..., Any]] = {name: lambda a: False for name in _NEVER.split()}
_functions.update({name: _refusal(name, feature) for feature, names in _LACKING.items() for name in names.split()})
globals().update(_functions)

# A type checker sees none of these names, and so reports their use before the program runs.
__all__: list[str] = []
__all__.extend(_functions)
