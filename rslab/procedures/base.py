"""What every procedure has: its settings, its goal, its rule and its promise."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, replace
from enum import StrEnum
from typing import Any, ClassVar, Self

from rslab import _checks
from rslab._palette import Pen, Shade
from rslab.errors import InputError

MAX_K = 100_000
MAX_N0 = 10_000
COMMON_SETTINGS = ("alpha", "delta", "n0")


class Goal(StrEnum):
    """The question that a procedure answers. It settles what counts as correct."""

    BEST = "best"
    BETTER = "better"
    BEST_OR_STANDARD = "best-or-standard"
    SCREEN = "screen"
    INTERVAL = "interval"


@dataclass(frozen=True)
class Guarantee:
    """What a procedure or a result promises. It prints as its text.

    Attributes
    ----------
    kind : {"proven", "claimed", "asymptotic", "heuristic", "none"}
        How well founded the promise is.
    text : str
        The promise and its conditions in plain words, or the reason that there is none.

    Examples
    --------
    >>> import rslab
    >>> rslab.KN().guarantee(k=10).kind, rslab.Rinott().guarantee(k=10, crn=True).kind
    ('proven', 'none')
    """

    kind: str
    text: str

    def __str__(self) -> str:
        return self.text


def one_of(*choices: str, shades: Mapping[str, Shade] | None = None) -> Any:
    """An option that takes one of `choices`, the first by default. `shades` are the looks of the others."""
    return field(default=choices[0], metadata={"choices": choices, "shades": shades or {}})


def circumstance(default: Any) -> Any:
    """An option that describes the problem more than the procedure, and so leaves its look alone."""
    return field(default=default, metadata={"circumstance": True})


@dataclass(frozen=True, kw_only=True)
class Procedure:
    """A rule with its settings. The engine calls `rule(source, k, *arguments(k))` for a system's index.

    Without a standard, k counts all systems. With one, system 0 is the standard and k counts the rest.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance that the promise fails.
    delta : float, default 1.0
        The smallest difference that matters, in the unit of the output.
    n0 : int, default 10
        The first-stage samples of each system.

    Examples
    --------
    >>> import rslab
    >>> rslab.Rinott().changed({"n0": 20}).constants(k=10)
    {'h': 3.8752...}
    """

    alpha: float = 0.05
    delta: float = 1.0
    n0: int = 10

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str] = ""  # one line, for someone who has not read the paper
    reference: ClassVar[str] = ""
    pen: ClassVar[Pen | None] = None
    rule: ClassVar[Callable[..., int]]
    goal: ClassVar[Goal] = Goal.BEST
    max_k: ClassVar[int] = MAX_K
    compiled: ClassVar[bool] = True
    shifted: ClassVar[bool] = True  # the rule gets samples less a constant, so that sums keep their digits
    iterative: ClassVar[bool] = False
    gives_mcb: ClassVar[bool] = False
    needs_normal: ClassVar[bool] = True
    uses_delta: ClassVar[bool] = True  # in its rule, or in what counts as correct
    uses_n0: ClassVar[bool] = True
    valid_at_any_time: ClassVar[bool] = False  # a run that is stopped early still has a promise

    def __post_init__(self) -> None:
        self._set("alpha", _checks.probability("alpha", self.alpha))
        self._set("delta", _checks.number("delta", _checks.positive("delta", self.delta), 1e-100, 1e100))
        self._set("n0", _checks.whole("n0", self.n0, 2, MAX_N0))
        for option in self.options():
            value = getattr(self, option.name)
            if "choices" in option.metadata:
                self._set(option.name, _checks.choice(option.name, str(value), option.metadata["choices"]))
            elif isinstance(option.default, bool):
                self._set(option.name, _checks.flag(option.name, value))

    @classmethod
    def options(cls) -> list[Field[Any]]:
        """The settings that are this procedure's own."""
        return [option for option in fields(cls) if option.name not in COMMON_SETTINGS]

    @property
    def label(self) -> str:
        """The name for legends and sentences, with the options that differ from their defaults."""
        return self._labelled(self.title)

    @property
    def variants(self) -> dict[str, Shade | None]:
        """The options that make this another procedure than its default, each with its look if it has one."""
        return {
            f"{option.name}={value}": option.metadata.get("shades", {}).get(value)
            for option in self.options()
            if "circumstance" not in option.metadata
            and (value := getattr(self, option.name)) != option.default
        }

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting, as JSON can hold it."""
        values = {setting.name: getattr(self, setting.name) for setting in fields(self) if setting.repr}
        return {name: getattr(value, "label", value) for name, value in values.items()}

    @property
    def budget_of(self) -> "Procedure | None":
        """The procedure whose mean number of samples is to be this one's budget."""
        return None

    def changed(self, settings: Mapping[str, Any]) -> Self:
        """A copy with those of the settings that this procedure has."""
        own = {name: value for name, value in settings.items() if name in self.__dataclass_fields__}
        return replace(self, **own) if own else self

    @property
    def has_standard(self) -> bool:
        return self.goal in (Goal.BETTER, Goal.BEST_OR_STANDARD)

    @property
    def standard_is_known(self) -> bool:
        return getattr(self, "known_standard", False)

    @property
    def bounds(self) -> tuple[float, float] | None:
        """Limits that every sample must keep, for a procedure that relies on them."""
        return None

    @property
    def allows_crn(self) -> bool:
        """Whether the promise holds with common random numbers."""
        return False

    def k_for(self, systems: int) -> int:
        """The k of the formulas when there are this many systems, a standard included."""
        k = systems - self.has_standard
        least = 1 if self.goal == Goal.INTERVAL else 2
        if systems < least:
            raise InputError(f"{self.title} needs at least {least} systems, not {systems}.")
        if k > self.max_k:
            raise InputError(f"{self.title} takes at most {self.max_k:,} systems, not {k:,}.")
        return k

    def within(self, bounds: tuple[float, float] | None) -> Self:
        """This procedure for systems whose samples are known to keep `bounds`."""
        return self

    @property
    def needs_sigma(self) -> bool:
        """Whether it relies on a known sd, `sigma`, that all systems share."""
        return False

    def with_sigma(self, sigma: float | None) -> Self:
        """This procedure for systems whose samples are known to have the sd `sigma`."""
        return self

    def constants(self, k: int) -> dict[str, float]:
        """The critical values, by their symbols."""
        return {}

    def arguments(self, k: int) -> tuple[Any, ...]:
        """What the rule takes after the source and k."""
        return self.n0, self.delta, *self.constants(k).values()

    def guarantee(self, k: int, *, crn: bool = False, shape: str = "normal") -> Guarantee:
        """The promise for k systems, or why there is none with these random numbers and this shape.

        A result's `guarantee` starts from this, and also weighs the data.
        """
        kind, promise = self._promise(k)
        if kind == "none":
            return Guarantee(kind, f"No guarantee: {promise}.")
        if crn and not self.allows_crn:
            reason = "needs independent systems, and these share random numbers"
        elif shape == "ar1":
            reason = "needs independent replications, and these are correlated along the run"
        elif shape != "normal" and self.needs_normal:
            reason = f"needs normal output, and the shape here is {shape!r}"
        else:
            return Guarantee(kind, self._stated(kind, promise))
        return Guarantee("none", f"No guarantee here: {self.label} {reason}.")

    def promise_so_far(self) -> str:
        """What a procedure that is `valid_at_any_time` promises before it has finished."""
        promise = (
            "the leader is within its gap bound of the best, however often you look and whenever you stop"
        )
        return self._stated("proven", promise)

    def unmet(self, sds: Sequence[float]) -> str | None:
        """A condition of the promise that systems with these sds break, in words that follow the label."""
        return None

    @property
    def caution(self) -> str | None:
        """A warning about these settings, whatever the data."""
        return None

    def _stated(self, kind: str, promise: str) -> str:
        lead = _LEADS[kind].format(level=f"{100 * (1 - self.alpha):.10g}%")
        output = "independent normal" if self.needs_normal else "independent"
        return f"{lead} {promise}. This assumes {output} replications."

    def _promise(self, k: int) -> tuple[str, str]:
        """The kind of guarantee, and the event that it promises or the reason for none."""
        return "proven", f"it picks the best system if that one leads by δ = {self.delta:g} or more"

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _labelled(self, title: str, *, skip: tuple[str, ...] = ()) -> str:
        changed = [
            option.name.replace("_", " ") + ("" if value is True else f" {_short(value)}")
            for option in self.options()
            if option.name not in skip and (value := getattr(self, option.name)) != option.default
        ]
        return f"{title} ({', '.join(changed)})" if changed else title


_LEADS = {
    "proven": "Proven: with probability at least {level},",
    "claimed": "Claimed by the paper, but not proven: with probability at least {level},",
    "asymptotic": "Asymptotic: with a probability that tends to {level} as δ shrinks,",
    "heuristic": "Heuristic, not proven: with probability about {level},",
}


def _short(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(getattr(value, "label", value))


def within_delta(delta: float) -> str:
    return f"the pick is within δ = {delta:g} of the best"


def best_or_standard(delta: float) -> str:
    return (
        "it keeps the standard if that is best, and picks a candidate that leads all others "
        f"by δ = {delta:g} or more"
    )
