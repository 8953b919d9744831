"""Simulators that return several outputs by name, of which one is the sample."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from rslab.errors import SimulatorError

_MOST_LISTED = 30


def named_outputs(result: Any) -> list[tuple[str, Any]] | None:
    """What a dict, Series, one-row DataFrame, named tuple or dataclass holds. None for anything else."""
    if hasattr(result, "columns") and hasattr(result, "iloc"):
        if len(result) != 1:
            raise SimulatorError(
                f"it returned a table of {len(result):,} rows, and a replication is one. "
                "Return one row, such as table.iloc[-1] or table.mean()."
            )
        result = result.iloc[0]
    elif hasattr(result, "_asdict"):
        result = result._asdict()
    elif dataclasses.is_dataclass(result):
        result = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    if isinstance(result, Mapping) or hasattr(result, "iloc"):
        # As text, since that is all that a command line can give.
        return [(str(key), value) for key, value in result.items()]
    return None


def listed(outputs: list[tuple[str, Any]]) -> str:
    names = [repr(name) for name, _ in outputs[:_MOST_LISTED]]
    return ", ".join(names + ["…"] * (len(outputs) > _MOST_LISTED))


@dataclasses.dataclass(frozen=True)
class OneOutput:
    """A simulator that gives one of another's outputs."""

    simulator: Any
    key: str

    def __call__(self, rng: np.random.Generator) -> Any:
        result = self.simulator(rng)
        outputs = named_outputs(result)
        if not outputs:
            raise SimulatorError(
                f"it returned {result!r:.60}, which has no named outputs. "
                "Return a dict, a Series or a one-row DataFrame, or leave out --output (output=)."
            )
        values = [value for name, value in outputs if name == self.key]
        if len(values) != 1:
            found = f"{len(values)} outputs named" if values else "no output"
            raise SimulatorError(f"it has {found} {self.key!r}. Its outputs are {listed(outputs)}.")
        return values[0]
