"""A procedure of your own, to evaluate and audit beside the built-in ones."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from rslab.errors import InputError
from rslab.procedures.base import Procedure
from rslab.source.calls import Source
from rslab.source.jit import compiled_as
from rslab.source.methods import checked_pick
from rslab.source.python import no_pick


@compiled_as(
    lambda source, k, alpha, delta, n0, function: checked_pick(source, function(source, k, alpha, delta, n0)),
    allocates=True,
)
def _run_own(
    source: Source, k: int, alpha: float, delta: float, n0: int, function: Callable[..., int]
) -> int:
    pick = function(source, k, alpha, delta, n0)
    if isinstance(pick, bool) or not isinstance(pick, Integral) or not 0 <= pick < k:
        raise no_pick(pick, k)
    return int(pick)


@dataclass(frozen=True)
class OwnProcedure(Procedure):
    """A procedure that you write as one function, to use wherever a built-in one goes.

    Parameters
    ----------
    function : callable
        ``function(source, k, alpha, delta, n0)`` returns the number of the system that it picks.
        Systems are numbered from 0, and larger is better: the source flips the sign when minimising.

        - ``source.draw(i)`` gives one sample of system i, and ``source.draw_many(i, n)`` an array of n.
        - ``source.first_stage(k, n0)`` gives the means and the variances of n0 samples of each system.
        - ``source.draw_sums(counts)`` gives the sums of counts[i] more samples of each system i, and
          ``source.draw_moments(counts)`` their means and variances.
        - ``source.shuffle(items)`` puts an array in random order.
    jit : bool, default False
        Compile the function with Numba for runs on synthetic systems. That takes a few seconds once in a
        session, and the runs are then about as fast as those of a built-in procedure.
    alpha, delta, n0 : default 0.05, 1.0 and 10
        Handed to the function as they are.

    Notes
    -----
    Nothing is guaranteed about the pick. `audit` can search for a case in which it fails.

    With `jit`, the function may use numbers, NumPy arrays, loops, `math`, much of NumPy, and other such
    functions from the same notebook or file. If a line cannot be compiled, the first evaluation raises an
    `InputError` that names it. `select`, replays and runs on simulators use Python either way. Compiled
    code does not hear Ctrl-C, so a run is ended once it has taken ten million samples.

    Examples
    --------
    >>> import rslab
    >>> def largest_mean(source, k, alpha, delta, n0):
    ...     means, variances = source.first_stage(k, n0)
    ...     return means.argmax()
    >>> mine = rslab.OwnProcedure(largest_mean, n0=5)
    >>> rslab.evaluate(mine, rslab.Normal([0, 1]), runs=100, seed=1, progress=False).samples.mean
    10.0
    """

    function: Callable[..., int] = field(repr=False)
    jit: bool = field(default=False, kw_only=True, metadata={"circumstance": True})

    name = "own"
    title = "Your procedure"
    rule = staticmethod(_run_own)
    shifted = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.function):
            raise InputError(f"OwnProcedure takes a function, not {self.function!r}.")
        self._set("function", getattr(self.function, "py_func", self.function))  # one that Numba has wrapped
        try:
            inspect.signature(self.function).bind(*range(5))
        except (TypeError, ValueError):
            raise InputError("A procedure takes five arguments: source, k, alpha, delta and n0.") from None
        if self.jit and not inspect.isfunction(self.function):
            kind = type(self.function).__name__
            raise InputError(
                f"jit=True needs a plain function, not a {kind}. It still runs without jit=True."
            )

    @property
    def compiled(self) -> bool:  # type: ignore[override]
        return self.jit

    @property
    def label(self) -> str:
        name = getattr(self.function, "__name__", "")
        return name if name.isidentifier() else self.title

    def arguments(self, k: int) -> tuple[Any, ...]:
        # Numba warns of an experimental feature if a function leads a tuple.
        return self.alpha, self.delta, self.n0, self.function

    def _promise(self, k: int) -> tuple[str, str]:
        return "none", "nothing is proven about a procedure of your own"
