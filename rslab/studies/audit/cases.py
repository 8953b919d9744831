"""The configurations that an audit tries: every mix of a shape, a pattern of means and one of variances."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rslab import _checks
from rslab.engine.results import correctness
from rslab.errors import InputError
from rslab.procedures import Goal, Procedure
from rslab.procedures.base import within_delta
from rslab.procedures.bounded._bounded import Bounded
from rslab.source.arrays import Floats
from rslab.source.shapes import SHAPES
from rslab.systems.synthetic import Synthetic

_BOUNDED_SHAPES = ("bernoulli", "uniform", "beta", "resample")
# Minimising turns these around, which puts their long tail on the other side.
_SKEWED = ("exponential", "lognormal", "pareto", "disaster", "resample")
_CENTRES = (0.5, 0.05, 0.95)
_TWO_POINTS = ((0.0, 1.0),)


@dataclass(frozen=True)
class Case:
    """One configuration. `means` and `sds` name their patterns; `level` is σ, or where in [0, 1] they lie."""

    space: "Space"
    shape: str
    minimize: bool
    means: str
    sds: str
    level: float

    @cached_property
    def systems(self) -> Synthetic:
        return self.space.build(self)

    @property
    def sigma(self) -> float | None:
        """The largest sd, where the shape lets the audit choose it."""
        return None if self.space.bounds or SHAPES[self.shape].on_unit_interval else self.level

    @property
    def description(self) -> str:
        resampled = "resampled" if len(self.space.data) else "two-point"
        titles = {"ar1": "AR(1)", "disaster": "rare-disaster", "resample": resampled}
        parts = [f"{titles.get(self.shape, SHAPES[self.shape].title)} output"]
        if self.space.batch > 1:
            parts[0] += f" in batches of {self.space.batch:,}"
        parts.append(self.means)
        if SHAPES[self.shape].on_unit_interval:
            parts.append(f"means near {np.median(self.systems.means):.2g}")
        if self.shape != "bernoulli":
            sds = self.systems.listed_sds
            parts.append(f"{self.sds} (σ {'=' if np.ptp(sds) == 0 else 'up to'} {sds.max():.3g})")
        return ", ".join(parts + ["smaller is better"] * self.minimize)

    @property
    def breach(self) -> str | None:
        """Which of the procedure's own assumptions this configuration breaks, if any."""
        procedure = self.space.procedure
        if self.shape == "ar1" and self.space.parameter != 0:
            return "independent replications"
        if self.shape not in ("normal", "ar1") and procedure.needs_normal:
            return "normal output"
        if self.space.needs_a_clear_winner and not self.space.has_a_clear_winner(self.means):
            return "a best system that leads by δ"
        return None


class Space:
    """All cases for one procedure and k."""

    def __init__(
        self, procedure: Procedure, k: int, shapes: object, parameter: float | None, batch: int, data: Any
    ) -> None:
        self.procedure, self.k, self.parameter, self.data = procedure, k, parameter, data
        self.batch = _checks.whole("batch", batch, 1, 1_000_000)
        self.given_sigma: float | None = getattr(procedure, "sigma", None)
        self._size = k + procedure.has_standard
        procedure.k_for(self._size)
        self.bounds: tuple[float, float] | None = None
        if isinstance(procedure, Bounded):
            self.procedure = procedure.within((0.0, 1.0))
            self.bounds = self.procedure.bounds
        self._means, self._sds = self._mean_patterns(), self._sd_patterns()
        self.shapes = self._checked_shapes(shapes)
        if parameter is not None and len(self.shapes) > 1:
            raise InputError("A shape's parameter needs that one shape to be named.")
        if len(data) and "resample" not in self.shapes:
            raise InputError("Only the resample shape takes data.")
        for shape in self.shapes:
            self.build(self.plainest(shape, procedure.delta))  # refuses an impossible setting at once

    def plainest(self, shape: str, sigma: float) -> Case:
        return next(case for _, case in self._cases_of(shape, [sigma]))

    def cases(self, sigmas: Sequence[float], rng: np.random.Generator) -> list[Case]:
        """At each level of noise. The plainest come first, so that a short search covers every shape."""
        found = [entry for shape in self.shapes for entry in self._cases_of(shape, sigmas)]
        return [found[i][1] for i in np.argsort([twists + rng.random() for twists, _ in found])]

    def _cases_of(self, shape: str, sigmas: Sequence[float]) -> Iterator[tuple[int, Case]]:
        """Each case, and the number of ways in which it departs from the plainest."""
        on_unit, plain = SHAPES[shape].on_unit_interval, Case(self, shape, False, "", "", 0)
        levels = _CENTRES if on_unit else [1.0] if self.bounds else sigmas
        sds = list(self._sds)[: 1 if shape == "bernoulli" else None]
        turns = shape in _SKEWED and self.procedure.goal != Goal.INTERVAL and not self.bounds
        for picks in itertools.product(*map(enumerate, (list(self._means), sds, levels))):
            places, (means, spread, level) = zip(*picks, strict=True)
            for minimize in (False, True)[: 1 + turns]:
                case = replace(plain, minimize=minimize, means=means, sds=spread, level=level)
                # The second pattern of means is as plain as the first, or a bias to one system could hide.
                # So is the second σ, because some procedures fail with much noise and some with little.
                yield (places[0] > 1) + (places[1] > 0) + (places[2] > (not on_unit)), case

    def build(self, case: Case) -> Synthetic:
        means, spread, data = self._means[case.means], self._sds[case.sds], self.data
        sds: Any
        if SHAPES[case.shape].on_unit_interval:
            means = means + case.level * (1 - means.max())
            sds = None if case.shape == "bernoulli" else 0.8 * spread * np.sqrt(means * (1 - means))
        elif self.bounds:
            data = (data if len(data) else _TWO_POINTS) if case.shape == "resample" else ()
            reach = Synthetic([0.0], 1.0, shape=case.shape, data=data).bounds
            assert reach is not None
            # As wide as the bounds allow, but for a margin against rounding.
            room = self.bounds[1] - self.bounds[0] - means.max()
            sd = 0.999 * room / (reach[1] - reach[0])
            means, sds = means + self.bounds[0] + 0.0005 * room - sd * reach[0], sd * spread
        else:
            # σ is that of a batch's mean, so batching changes the shape and leaves the noise alone.
            sd = case.level * math.sqrt(self.batch)
            sds = (float(f"{sd:.2g}") if self.given_sigma is None else sd) * spread
        return Synthetic(
            (0.0 - means if case.minimize else means).tolist(),
            None if sds is None else sds.tolist(),
            shape=case.shape,
            parameter=self.parameter if case.shape in self.shapes else None,
            batch=self.batch,
            data=data if case.shape == "resample" else (),
        )

    @cached_property
    def needs_a_clear_winner(self) -> bool:
        """Whether the promise is silent on near ties."""
        kind, promise = self.procedure._promise(self.k)
        choosing = self.procedure.goal in (Goal.BEST, Goal.BEST_OR_STANDARD)
        return choosing and kind != "none" and not promise.startswith(within_delta(self.procedure.delta))

    def has_a_clear_winner(self, pattern: str) -> bool:
        return correctness.correct(self.procedure.goal, self._means[pattern], self.procedure.delta).sum() == 1

    def _mean_patterns(self) -> dict[str, Floats]:
        """The lowest mean of each is 0."""
        goal, delta, place = self.procedure.goal, self.procedure.delta, np.arange(self._size)
        last, first = 1.0 * (place == place[-1]), 1.0 * (place == self.procedure.has_standard)
        if goal == Goal.INTERVAL:
            return {"equal means": 0 * last}
        if goal == Goal.SCREEN:
            width = self.bounds[1] - self.bounds[0] if self.bounds else delta
            return {"the best barely ahead": min(delta, width) / 100 * last}
        patterns = {"the last leads by δ": last, "the first leads by δ": first}
        if self.procedure.has_standard:
            patterns = {
                "no candidate better than the standard": 0 * last,
                "the last candidate leads by δ": last,
                "the first candidate leads by δ": first,
                "one candidate δ better and the others δ/2": np.maximum(last, 0.5 * (place > 0)),
            }
        elif self._size > 2:
            patterns["the best δ ahead, with one rival δ/2 behind"] = last + 0.5 * (place == place[-2])
            patterns["the best δ ahead of half, and δ/4 of the rest"] = np.maximum(
                last, 0.75 * (place >= (self._size - 1) // 2)
            )
        return _distinct({name: delta * means for name, means in patterns.items()})

    def _sd_patterns(self) -> dict[str, Floats]:
        """The largest sd of each is 1."""
        place = np.arange(self._size)
        patterns = {"equal noise": np.ones(self._size)}
        if self.procedure.goal != Goal.INTERVAL and not self.procedure.needs_sigma:
            patterns["the last noisier than the rest"] = np.where(place == place[-1], 1, 0.25)
            patterns["the last steadier than the rest"] = np.where(place == place[-1], 0.25, 1)
            patterns["noise falling from first to last"] = np.linspace(1, 0.25, self._size)
        return _distinct(patterns)

    def _checked_shapes(self, shapes: object) -> tuple[str, ...]:
        if shapes is None:
            usable = [name for name in SHAPES if not self._unusable(name)]
            return tuple(name for name in usable if name != "resample" or len(self.data) or self.bounds)
        given = shapes.split(",") if isinstance(shapes, str) else shapes
        if not isinstance(given, Sequence) or not given:
            raise InputError(f"shape must be a shape's name, or a list of them, not {shapes!r}.")
        names = tuple(dict.fromkeys(_checks.choice("shape", str(name).strip(), SHAPES) for name in given))
        for name in names:
            if reason := self._unusable(name):
                raise InputError(reason)
        return names

    def _unusable(self, shape: str) -> str | None:
        title, on_unit = self.procedure.title, SHAPES[shape].on_unit_interval
        if self.bounds and shape not in _BOUNDED_SHAPES:
            return (
                f"{title} needs bounded output, and the {shape} shape is not; try bernoulli, uniform or beta."
            )
        if on_unit and self.procedure.needs_sigma:
            return f"{title} needs one σ for all systems, and the sd of the {shape} shape follows its mean."
        if self.bounds and on_unit and not self.bounds[0] <= 0 < 1 <= self.bounds[1]:
            return f"The {shape} shape runs from 0 to 1, which is outside the bounds of {title}."
        if on_unit and max(means.max() for means in self._means.values()) > 0.5:
            return f"The {shape} shape runs from 0 to 1, so it needs a δ of at most 0.5."
        return None


def _distinct(patterns: dict[str, Floats]) -> dict[str, Floats]:
    """With few systems some patterns are the same; the first name stays."""
    names = {values.tobytes(): name for name, values in reversed(patterns.items())}.values()
    return {name: values for name, values in patterns.items() if name in names}
