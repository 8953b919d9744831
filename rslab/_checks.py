"""Checks on users' settings. Each returns the clean value or raises an InputError that names it."""

import difflib
import math
import secrets
from collections.abc import Iterable
from numbers import Integral, Real
from typing import cast

from rslab.errors import InputError

MAX_SEED = 2**63 - 1


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`, both included."""
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e308 < cast(float, value) < 1e308:
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    clean = float(value)
    if not low <= clean <= high:
        span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be {span}, not {clean:g}.")
    return clean


def positive(name: str, value: object) -> float:
    clean = number(name, value)
    if clean <= 0:
        raise InputError(f"{name} must be above 0, not {clean:g}.")
    return clean


def probability(name: str, value: object) -> float:
    clean = number(name, value)
    if not 0 < clean < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {clean:g}.")
    return clean


def whole(name: str, value: object, low: int, high: int | None = None) -> int:
    """A whole number from `low` to `high`, both included. 1e4 counts as one."""
    if (isinstance(value, Integral) and not isinstance(value, bool)) or (
        isinstance(value, float) and value.is_integer()
    ):
        clean = int(value)
    else:
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    if clean < low:
        raise InputError(f"{name} must be at least {low:,}, not {clean:,}.")
    if high is not None and clean > high:
        raise InputError(f"{name} must be at most {high:,}, not {clean:,}.")
    return clean


def flag(name: str, value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be true or false, not {value!r}.")
    return bool(value)


def numbers(name: str, values: object, low: float = -math.inf) -> tuple[float, ...]:
    """Finite numbers, from a sequence or from text such as "0, 0, 1" or "[0, 0, 1]"."""
    if isinstance(values, str):
        words = values.strip().strip("[]()").replace(",", " ").replace("−", "-").split()
        values = [_parse(name, word) for word in words]
    if not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list of numbers, not {values!r}.")
    clean = tuple(number(f"Each of {name}", value, low) for value in values)
    if not clean:
        raise InputError(f"{name} holds no number.")
    return clean


def _parse(name: str, word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"{name} must be numbers separated by commas; {word!r} is not a number.") from None


def choice(kind: str, value: object, choices: Iterable[str]) -> str:
    """One of `choices`. The error suggests the nearest."""
    known = list(choices)
    if isinstance(value, str) and value in known:
        return value
    near = difflib.get_close_matches(str(value).lower(), known, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    listed = ", ".join(known[:30]) + (", …" if len(known) > 30 else "")
    raise InputError(f"Unknown {kind} {value!r}.{hint} Choose from: {listed}.")


def seed(value: object) -> int:
    """The given seed, or a fresh one that the result can report."""
    return secrets.randbelow(10**9) if value is None else whole("seed", value, 0, MAX_SEED)
