"""A procedure of your own, in plain Python, to evaluate and audit beside the built-in ones."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from rslab.errors import InputError
from rslab.procedures.base import Procedure
from rslab.source.calls import Source


def _run_own(
    source: Source, k: int, function: Callable[..., int], alpha: float, delta: float, n0: int
) -> int:
    pick = function(source, k, alpha, delta, n0)
    if isinstance(pick, bool) or not isinstance(pick, Integral) or not 0 <= pick < k:
        raise InputError(f"A procedure must return a system's number, from 0 to {k - 1}, not {pick!r}.")
    return int(pick)


@dataclass(frozen=True)
class OwnProcedure(Procedure):
    """Wraps `function(source, k, alpha, delta, n0)`, which returns the number of the system it picks.

    Systems are numbered from 0, and larger is better. `source.draw(i)` gives one sample of system i,
    `source.draw_many(i, n)` an array of n, and `source.first_stage(k, n0)` the means and variances of
    n0 samples of each.
    """

    function: Callable[..., int] = field(repr=False)

    name = "own"
    title = "Your procedure"
    rule = staticmethod(_run_own)
    compiled = False
    shifted = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.function):
            raise InputError(f"OwnProcedure takes a function, not {self.function!r}.")
        try:
            inspect.signature(self.function).bind(*range(5))
        except (TypeError, ValueError):
            raise InputError("A procedure takes five arguments: source, k, alpha, delta and n0.") from None

    @property
    def label(self) -> str:
        name = getattr(self.function, "__name__", "")
        return name if name.isidentifier() else self.title

    def arguments(self, k: int) -> tuple[Any, ...]:
        return self.function, self.alpha, self.delta, self.n0

    def _promise(self, k: int) -> tuple[str, str]:
        return "none", "nothing is proven about a procedure of your own"
