"""What the benchmark tools have in common: named lists of measurements, each with a unit."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rslab.errors import InputError
from rslab.tables.table import Hints, listed, quoted

_SECONDS = {
    "ns": 1e-9,
    "us": 1e-6,
    "µs": 1e-6,
    "ms": 1e-3,
    "s": 1.0,
    "min": 60.0,
    "hr": 3600.0,
    "day": 86400.0,
}
_SECONDS |= {"nanoseconds": 1e-9, "microseconds": 1e-6, "milliseconds": 1e-3, "seconds": 1.0}


@dataclass(frozen=True)
class Result:
    name: str
    values: Sequence[Any]
    unit: str
    failure: str = ""  # Why it cannot be used, unless it is left out.


@dataclass(frozen=True)
class Timings:
    tool: str
    results: Sequence[Result]
    output: str
    advice: str  # How to get more replications.
    minimize: bool | None = True
    notes: tuple[str, ...] = ()


def factor(unit: str, wanted: str) -> float:
    """What turns a value in `unit`, such as ms, us/op or ops/s, into one in `wanted`."""
    (top, _, bottom), (wanted_top, _, wanted_bottom) = unit.partition("/"), wanted.partition("/")

    def ratio(one: str, other: str) -> float:
        if one != other and not (one in _SECONDS and other in _SECONDS):
            raise InputError(
                f"Results in {quoted(unit)} cannot be compared with results in {quoted(wanted)}."
            )
        return 1.0 if one == other else _SECONDS[one] / _SECONDS[other]

    return ratio(top, wanted_top) / ratio(bottom, wanted_bottom)


def plural(unit: str) -> str:
    return unit + "s" if unit.endswith(("second", "byte")) else unit


def records(data: Any, key: str) -> list[Mapping[str, Any]]:
    """The objects listed under `key`, or none if the data have another shape."""
    found = data.get(key) if isinstance(data, Mapping) else None
    return found if isinstance(found, list) and all(isinstance(item, Mapping) for item in found) else []


def output(hints: Hints, offered: Collection[str], usual: str) -> str:
    if hints.value_column not in (None, usual, *offered):
        raise InputError(
            f"The export has no output {quoted(hints.value_column or '')}. "
            f"It has {listed(map(quoted, offered), 12)}."
        )
    return hints.value_column or usual


def with_settings(name: str, settings: Mapping[str, Any]) -> str:
    return f"{name} ({', '.join(f'{key}={value}' for key, value in settings.items())})" if settings else name


def only_summaries(tool: str, instead: str) -> InputError:
    return InputError(
        f"This {tool} export holds only summaries such as means, and a procedure needs the single "
        f"replications. {instead}"
    )
