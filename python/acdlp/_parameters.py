"""The parameters of solvers and of printing. One that acdlp lacks raises an error, and is never ignored."""

from typing import Any

from . import _native, _printer
from ._native import Z3Exception

__all__ = ["get_param", "get_version", "get_version_string", "reset_params", "set_option", "set_param"]

# What `timeout` is in Z3 when there is none.
NO_TIMEOUT = 2**32 - 1

_INITIAL = {"timeout": NO_TIMEOUT, "random_seed": 0, "threads": 1, "max_memory": 0}
# Z3 makes models and cores only on request. Here they are always there, so these have nothing to change.
_ALWAYS_ON = {"model", "unsat_core", "auto_config"}
_ALIASES = {"memory_max_size": "max_memory", "seed": "random_seed"}
_PRINTING = {"max_width", "max_lines", "max_depth", "max_args", "max_visited"}

# Those of each new solver.
defaults = dict(_INITIAL)


def _plain_name(name: str) -> str:
    name = name.lstrip(":").replace("-", "_").lower().removeprefix("smt.").removeprefix("sat.")
    return _ALIASES.get(name, name)


def _pairs(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, Any]:
    if len(arguments) % 2:
        raise Z3Exception("parameters come as pairs of a name and a value")
    return {**dict(zip(arguments[::2], arguments[1::2])), **keywords}


def updated(parameters: dict[str, int], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, int]:
    """A solver's `parameters` after a call such as `set("timeout", 100)` or `set(timeout=100)`."""
    result = dict(parameters)
    for given, value in _pairs(arguments, keywords).items():
        name = _plain_name(given)
        if name in _ALWAYS_ON:
            continue
        if name not in result:
            raise Z3Exception(f"acdlp does not support the parameter {given}; it has {', '.join(result)}")
        if not str(value).isdecimal() or int(value) > NO_TIMEOUT:
            raise Z3Exception(f"the parameter {given} needs a whole number from 0 to {NO_TIMEOUT}, not {value!r}")
        result[name] = int(value)
    return result


def set_param(*args: Any, **kws: Any) -> None:
    """Sets the limits of printing, or the parameters of the solvers that are made from now on."""
    for name, value in _pairs(args, kws).items():
        if name in _PRINTING:
            setattr(_printer.settings, name, int(value))
        else:
            defaults.update(updated(defaults, (name, value), {}))


set_option = set_param


def get_param(name: str) -> str:
    if _plain_name(name) not in defaults:
        raise Z3Exception(f"acdlp does not support the parameter {name}")
    return str(defaults[_plain_name(name)])


def reset_params() -> None:
    defaults.update(_INITIAL)


def get_version_string() -> str:
    """The version of acdlp."""
    return _native.VERSION


def get_version() -> tuple[int, ...]:
    return (*map(int, _native.VERSION.split("-")[0].split(".")), 0)
