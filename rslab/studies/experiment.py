"""One flat set of settings for a sweep, shared by the dashboards, their links and experiment.ipynb."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import product
from typing import Any

from rslab import _checks
from rslab.engine.evaluate import Work
from rslab.engine.sweep import Sweep, refine, sweep
from rslab.errors import InputError
from rslab.procedures import CATALOGUE, Procedure, procedure
from rslab.procedures.budget._budgeted import Budgeted
from rslab.source.shapes import SHAPES
from rslab.systems.configuration import Configuration

#: What can go on the x axis, and its usual values. Those of μ0 follow from the candidates' means,
#: and those of the budget are multiples of the first stage.
GRIDS: dict[str, tuple[float, ...]] = {
    "sigma": (0.5, 1, 1.5, 2, 2.5, 3),
    "alpha": (0.01, 0.02, 0.05, 0.1, 0.2),
    "delta": (0.5, 0.7, 1, 1.4, 2),
    "k": (2, 5, 10, 20, 50),
    "n0": (5, 10, 20, 30, 50, 100),
    "mu0": (),
    "batch": (1, 2, 5, 10, 20),
    "correlation": (0, 0.2, 0.4, 0.6, 0.8),
    "budget": (1, 1.5, 2, 3, 4, 6),
}
BUDGETED = tuple(name for name, kind in CATALOGUE.items() if issubclass(kind, Budgeted))
_WHOLE = ("k", "n0", "batch", "budget")
_NUMBERS = (*GRIDS, "gap", "parameter", "alpha1", "runs", "seed")
_FLAGS = ("known_standard", "yardstick")


@dataclass(frozen=True, kw_only=True, repr=False)
class Experiment:
    """Procedures against one setting: what a dashboard shows. Any value may be text, such as "0, 0, 1".

    Parameters
    ----------
    procedures : sequence of str
        Their names. An option with no setting here follows the name, as in "tssd:variant=2006".
    alpha, delta, n0
        For every procedure.
    x : str, default "sigma"
        The setting on the x axis.
    values : sequence of float, optional
        Its values. By default the usual ones, and this experiment's own.
    runs : int, default 10000
        The runs at each point.
    seed : int, default 1
        Fixes the result.
    k, means, gap, sds, sigma, mu0, correlation, shape, parameter, batch, data
        The systems, as in `Configuration`.
    order, screen : sequence of str, optional
        A procedure with such an option gets one curve for each listed value that it knows.
    alpha1, known_standard, budget
        For each procedure that has the option.
    yardstick : bool, default False
        Add BIZ with the true σ, to show what not knowing it costs.

    Examples
    --------
    >>> import rslab
    >>> experiment = rslab.Experiment(procedures="kn, rinott", x="k", values="2, 5", runs=100)
    >>> len(experiment.run().to_frame())
    4
    """

    procedures: Sequence[str] = ("tssd", "kn", "mss", "rinott")
    alpha: float = 0.05
    delta: float = 1.0
    n0: int = 10
    x: str = "sigma"
    values: Sequence[float] = ()
    runs: int = 10_000
    seed: int = 1

    k: int = 10
    means: str | Sequence[float] = "slippage"
    gap: float | None = None
    sds: str | Sequence[float] = "common"
    sigma: float = 2.5
    mu0: float | None = None
    correlation: float = 0.0
    shape: str = "normal"
    parameter: float | None = None
    batch: int = 1
    data: Sequence[float] = ()

    order: Sequence[str] = ()
    screen: Sequence[str] = ()
    alpha1: float | None = None
    known_standard: bool = False
    budget: str | int = "tssd"
    yardstick: bool = False

    def __post_init__(self) -> None:
        for name in (*_NUMBERS, *_FLAGS):
            self._set(name, _from_text(getattr(self, name)))
        for name in ("procedures", "order", "screen"):
            self._set(name, _words(name, getattr(self, name)))
        for name in ("means", "sds", "values"):
            if isinstance(getattr(self, name), int | float):
                self._set(name, [getattr(self, name)])
        for name in ("values", "data"):
            given = getattr(self, name)
            empty = given is None or str(given).strip() in ("", "[]", "()")
            self._set(name, () if empty else _checks.numbers(name, given))
        self._set("x", _checks.choice("setting for the x axis", self.x, GRIDS))
        self._set("runs", Work(runs=self.runs).runs)
        self._set("seed", _checks.whole("seed", self.seed, 0, _checks.MAX_SEED))
        for name in _FLAGS:
            self._set(name, _checks.flag(name, getattr(self, name)))
        if not self.procedures:
            raise InputError("Choose at least one procedure.")
        for name in ("order", "screen"):
            for chosen in getattr(self, name):
                _checks.choice(name, chosen, option_choices(name, list(CATALOGUE)))

        if self.mu0 is None and (self.x == "mu0" or any(each.has_standard for each in self.variants)):
            # Level with the worst candidate, where 0 would be the very edge of the shape's range.
            on_unit = SHAPES[_checks.choice("shape", self.shape, SHAPES)].on_unit_interval
            self._set("mu0", min(self._configuration().systems(self.delta).means) if on_unit else 0.0)
        self._set("means", self.systems.means)
        self._set("sds", self.systems.sds)
        self.systems.check_sweep(self.x)
        for each in self.variants:
            each.k_for(self._size)
            if each.needs_sigma and self._lacks_sigma(each):
                raise InputError(f"{each.label} needs one σ for all systems. Give them a common variance.")
        if self.x == "budget" and not self._budgeted:
            raise InputError(f"To vary the budget, choose a procedure that has one: {', '.join(BUDGETED)}.")

    @cached_property
    def variants(self) -> tuple[Procedure, ...]:
        """One procedure for each curve."""
        names = [*self.procedures, *["biz:known_sigma=true"] * self.yardstick]
        return tuple(dict.fromkeys(each for name in names for each in self._variants(name)))

    @cached_property
    def systems(self) -> Configuration:
        return self._configuration()

    @property
    def grid(self) -> tuple[float, ...]:
        """The values on the x axis."""
        values = self.values or (*self._usual_values(), *self._own_value)
        kind = int if self.x in _WHOLE and all(float(value).is_integer() for value in values) else float
        return tuple(sorted(set(map(kind, values))))

    @property
    def at(self) -> float:
        """The point of the grid nearest to this experiment's own value of `x`, or else the last."""
        (own,) = self._own_value or self.grid[-1:]
        return min(self.grid, key=lambda value: abs(value - own))

    @property
    def least_budget(self) -> int:
        """The smallest budget that all of its procedures accept."""
        return max((each.least_budget(self._size) for each in self._budgeted), default=0)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        values = {setting.name: (getattr(self, setting.name), setting.default) for setting in fields(self)}
        return {name: value for name, (value, default) in values.items() if value != default}

    def run(self, **options: Any) -> Sweep:
        """The sweep. `options` are those of `rslab.sweep`, such as `workers` and `scheduler`."""
        options[self.x] = self.grid
        return sweep(self.variants, self.systems, runs=self.runs, seed=self.seed, **options)

    def refine(self, **work: Any) -> Iterator[Sweep]:
        """Ever sharper sweeps, of which the last is what `run` gives."""
        axes = {self.x: self.grid}
        return refine(self.variants, self.systems, axes, Work(runs=self.runs, **work), seed=self.seed)

    def __repr__(self) -> str:
        return f"Experiment({', '.join(f'{name}={value!r}' for name, value in self.settings.items())})"

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _configuration(self) -> Configuration:
        return Configuration(
            **{setting.name: getattr(self, setting.name) for setting in fields(Configuration)}
        )

    def _variants(self, text: str) -> Iterator[Procedure]:
        name, *written = text.split(":")
        name = _checks.choice("procedure", name.lower(), CATALOGUE)
        has = {option.name for option in CATALOGUE[name].options()}
        shared = {"known_standard": self.known_standard, "budget": self.budget, "crn": self._correlated}
        settings: dict[str, Any] = {option: value for option, value in shared.items() if option in has}
        settings |= {"alpha": self.alpha, "delta": self.delta, "n0": self.n0}
        own = {option: value for option, _, value in (each.partition("=") for each in written)}
        orders, screens = (
            [{option: value} for value in getattr(self, option) if value in option_choices(option, [name])]
            or [{}]
            for option in ("order", "screen")
        )
        for order, screen in product(orders, screens):
            chosen = settings | order | screen | own
            if chosen.get("screen", "none") != "none":
                chosen.setdefault("alpha1", self.alpha1)
            yield procedure(name, **chosen)

    @property
    def _own_value(self) -> tuple[float, ...]:
        """Its own value of `x`. A budget that is another procedure's cost has none."""
        own = getattr(self, self.x)
        return (own,) if isinstance(own, int | float) else ()

    @cached_property
    def _size(self) -> int:
        return len(self.systems.systems(self.delta).means)

    @property
    def _budgeted(self) -> list[Budgeted]:
        return [each for each in self.variants if isinstance(each, Budgeted)]

    def _lacks_sigma(self, each: Procedure) -> bool:
        return getattr(each, "sigma", None) is None and self.systems.systems(self.delta).common_sd is None

    @property
    def _correlated(self) -> bool:
        return bool(self.correlation) or self.x == "correlation"

    def _usual_values(self) -> list[float]:
        if self.x == "mu0":
            means = self.systems.systems(self.delta).means[1:]
            low, high = min(means) - self.delta, max(means) + self.delta
            if high - low > 4 * self.delta:
                low += 0.75 * self.delta
            step = _round_up((high - low) / 12)
            steps = range(math.floor(round(low / step, 9)), math.ceil(round(high / step, 9)) + 1)
            values = [_tidy(step * count) for count in steps]
            return [value for value in values if 0 < value < 1 or not SHAPES[self.shape].on_unit_interval]
        if self.x == "budget":
            first_stage = max(self._size * self.n0, self.least_budget)
            return [math.ceil(multiple * first_stage) for multiple in GRIDS["budget"]]
        usual, own, scale = GRIDS[self.x], getattr(self, self.x), 1.0
        if self.x in ("sigma", "delta") and own > 0 and not usual[0] <= own <= usual[-1]:
            scale = _round_up(own / usual[-1] if self.x == "sigma" else own)
        if self.x == "alpha" and self.alpha1 is not None:
            return [value for value in usual if value > self.alpha1]
        return [_tidy(scale * value) for value in usual]


def option_choices(option: str, names: Sequence[str]) -> list[str]:
    """The values that any of these procedures takes for an option, such as its orders."""
    found = (each for name in names for each in CATALOGUE[name].options() if each.name == option)
    return list(dict.fromkeys(choice for each in found for choice in each.metadata.get("choices", ())))


def _round_up(value: float) -> float:
    """The next of …, 0.5, 1, 2, 3, 5, 10, …"""
    power = 10.0 ** math.floor(math.log10(value))
    return next(power * step for step in (1, 2, 3, 5, 10) if power * step >= value * (1 - 1e-9))


def _tidy(value: float) -> float:
    return float(f"{value:.12g}")


def _from_text(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = value.strip().replace("−", "-")
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return {"": None, "none": None, "true": True, "false": False}.get(text.lower(), text)


def _words(name: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, str):
        value = [word.strip("'\"") for word in value.strip().strip("[]()").replace(",", " ").split()]
    if not isinstance(value, list | tuple) or not all(isinstance(word, str | None) for word in value):
        raise InputError(f"{name} must be names separated by commas, not {value!r}.")
    # A command line reads the screen "none" as None.
    return tuple(word or "none" for word in value)
