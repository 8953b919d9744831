"""Compile a procedure of your own, or say which of its lines stands in the way."""

import dis
import inspect
import linecache
import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from pathlib import PurePath
from types import CellType, CodeType, FunctionType
from typing import Any

import numba
import numpy as np
from numba import types

from rslab.errors import InputError
from rslab.source.methods import METHODS
from rslab.source.native import link
from rslab.source.state import SOURCE

_ARGUMENTS = (SOURCE, types.int64, types.float64, types.float64, types.int64)
_STILL_RUNS = "It still runs without jit=True, only more slowly."
_COMPILED: dict[Hashable, Any] = {}

# Common habits that Numba lacks, as they look in the line that it refuses.
_HABITS = {
    "astype(int)": "Numba needs `astype(np.int64)`",
    "ddof=": "Numba has no `ddof`; multiply the variance by n / (n - 1)",
    "key=": "Numba has no `key` here; use `np.argmax` or `np.argsort` on an array",
}
# Numba's complaints, in a student's words. The first that matches is used.
_REASONS = {
    r"Unknown attribute '(\w+)' of type Source": f"`source` has no `{{0}}` here, only {', '.join(METHODS)}",
    r"Unknown attribute '\w+' of type (?:reflected )?list": "Numba needs an array here, from `np.array`",
    r"NameError: name '(\w+)' is not defined": "`{0}` is not defined",
    r"Untyped global name '(\w+)'|Unknown attribute '(\w+)'": "Numba does not support `{0}` here",
    r"Cannot unify (.+?) and (.+?) for '(\w+)": "`{2}` must keep one type, but is {0} and then {1}",
    r"Can't unify return type": "every `return` must give a system's number",
    r"Cannot infer the type of variable '(\w+)": "Numba cannot tell what `{0}` holds; use a NumPy array",
    r"yield in a closure": "Numba has no generator expressions; use a loop, or a list in [ ]",
    r"IMPORT_NAME": "imports must stand outside the function",
    r"unsupported NumPy function '([\w.]+)'": "Numba does not support `{0}`",
    r"No implementation of function Function\(<[\w -]+? '?(\w+)": "Numba has no `{0}` for these arguments",
}


def compile_own(function: FunctionType) -> Any:
    """The compiled function. It is compiled anew only if its code, or a value that it uses, has changed."""
    family = _with_helpers(function)
    key = tuple(_fingerprint(member, family) for member in family)
    if key not in _COMPILED:
        link()
        compiled = _jitted(family)[function]
        try:
            compiled.get_call_template(_ARGUMENTS, {})
        except Exception as error:  # Numba's errors have no common base
            raise _cannot_compile(family, str(error)) from None
        returned = compiled.nopython_signatures[0].return_type
        if not isinstance(returned.type if isinstance(returned, types.Optional) else returned, types.Integer):
            raise InputError(f"A procedure must return a system's number, and this one returns {returned}.")
        _COMPILED[key] = compiled
    return _COMPILED[key]


def _codes(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of its comprehensions and inner functions."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _outside_values(function: FunctionType) -> dict[str, Any]:
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    values = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            values[name] = cell.cell_contents
    return values


def _with_helpers(function: FunctionType) -> list[FunctionType]:
    """The function, and those of the same notebook or file that it uses."""
    family = [function]
    for member in family:
        for value in _outside_values(member).values():
            if (
                inspect.isfunction(value)
                and value.__globals__ is function.__globals__
                and value not in family
            ):
                family.append(value)
    return family


def _fingerprint(function: FunctionType, family: list[FunctionType]) -> Hashable:
    """Equal for a copy that has travelled to a worker, or a cell that is run again."""

    def frozen(value: Any) -> Any:
        if inspect.isfunction(value) and value in family:
            return family.index(value)
        if isinstance(value, np.ndarray):
            return value.dtype, value.shape, value.tobytes()
        if isinstance(value, tuple):
            return tuple(map(frozen, value))
        with suppress(TypeError):
            return hash(value), type(value), value
        return id(value)

    return function.__code__, frozen((function.__defaults__, *_outside_values(function).items()))


def _jitted(family: list[FunctionType]) -> dict[FunctionType, Any]:
    """Compiled copies that call each other, so that the user's own namespace stays as it is."""
    jit: Callable[[FunctionType], Any] = numba.njit(boundscheck=True, error_model="numpy")
    jitted = {}
    for member in family:
        cells = tuple(CellType() for _ in member.__code__.co_freevars)
        copy = FunctionType(
            member.__code__, {"__name__": member.__module__}, None, member.__defaults__, cells
        )
        jitted[member] = jit(copy)
    for member in family:
        copy = jitted[member].py_func
        cell_of = dict(zip(member.__code__.co_freevars, copy.__closure__ or (), strict=True))
        for name, value in _outside_values(member).items():
            copy.__globals__[name] = jitted.get(value, value) if inspect.isfunction(value) else value
            if name in cell_of:
                cell_of[name].cell_contents = copy.__globals__[name]
    return jitted


def _cannot_compile(family: list[FunctionType], complaint: str) -> InputError:
    complaint = re.sub(r"\x1b\[[\d;]*m", "", complaint)
    complaint = re.sub(r"Literal\[(\w+)\]\(.*?\)", r"\1", complaint).replace("unicode_type", "str")
    member, line = _first_place(family, complaint)
    text = linecache.getline(member.__code__.co_filename, line, member.__globals__).strip()
    reason = _reason(text, complaint)
    if found := re.search(r"Cannot unify .+? for '(\w+)", complaint):
        # Numba names the line where the two types meet, and the cause is in an assignment.
        places = _lines_with(member, "STORE_FAST", found[1])
        reason += f" (see lines {', '.join(map(str, places))})" if len(places) > 1 else ""
    where = f"line {line} (`{text}`)" if text else f"line {line}"
    return InputError(f"Cannot compile {member.__name__} at {where}: {reason}. {_STILL_RUNS}")


def _reason(line: str, complaint: str) -> str:
    for habit, advice in _HABITS.items():
        if habit in line:
            return advice
    for pattern, words in _REASONS.items():
        if found := re.search(pattern, complaint):
            return words.format(*filter(None, found.groups()))
    return "Numba does not support what it does"


def _first_place(family: list[FunctionType], complaint: str) -> tuple[FunctionType, int]:
    """Numba names the innermost place first. Places in its own files, or in rslab's, are passed over."""
    if unsupported := re.search(r"unsupported opcode \((\w+)\)", complaint):
        for member in family:
            if lines := _lines_with(member, unsupported[1]):
                return member, lines[0]
    for found in re.finditer(r'File "(.+?)", line (\d+)| at (.+?) \((\d+)(?::\d+)?\)', complaint):
        file, line = filter(None, found.groups())
        for member in family:
            code = member.__code__
            own = {number for inner in _codes(code) for _, _, number in inner.co_lines()}
            if PurePath(file).name == PurePath(code.co_filename).name and int(line) in own:
                return member, int(line)
    return family[0], family[0].__code__.co_firstlineno


def _lines_with(function: FunctionType, operation: str, argument: str | None = None) -> list[int]:
    steps = (step for code in _codes(function.__code__) for step in dis.get_instructions(code))
    found = (step for step in steps if step.opname == operation and argument in (None, step.argval))
    return sorted({step.positions.lineno for step in found if step.positions and step.positions.lineno})
