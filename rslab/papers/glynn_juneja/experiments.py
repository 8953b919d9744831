"""Numerical checks of Glynn and Juneja, "Ordinal optimization: a nonparametric framework".

The paper prints no experiment, so every setting here is ours. Its ε and δ are this project's δ and α.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rslab import _checks
from rslab.engine.results.estimate import Estimate
from rslab.papers._reproduction import Reproduction, columns
from rslab.papers._value import Value
from rslab.procedures.catalogue import A1, A2, A3, B1
from rslab.studies.large_deviations import RateStudy, rate_study
from rslab.systems.synthetic import Synthetic

SHRINKING = (1, 0.3, 0.1, 0.03, 0.01)
ALPHAS = (0.2, 0.1, 0.05, 0.01, 0.001)
# For exponential X with rate λ, exp(θX) has a Pareto tail of index λ/θ. The level is twice its mean.
TAIL_INDEX, TAIL_MEAN, TAIL_LEVEL = 2.0, 2.0, 4.0
TAIL_SIZES = (3, 10, 30, 100, 300, 1000)
_MOST_PILOTS = 2000


@dataclass(frozen=True, kw_only=True)
class Experiments(Reproduction):
    """`k` designs take part in the large-deviations study, and each of `design_counts` in B1's.

    The paper has no first stage. `n0` is a pilot of fixed size, for contrast with A1's growing one.
    """

    alpha: float = 0.05
    delta: float = 0.1
    k: int = 2
    n0: int = 10
    runs: int = 10_000
    design_counts: Sequence[float] = (2, 3, 5, 10, 20, 50)

    paper = "glynn-juneja"

    def __post_init__(self) -> None:
        super().__post_init__()
        counts = tuple(
            _checks.whole("Each of design_counts", count, 2, 10_000) for count in self.design_counts
        )
        object.__setattr__(self, "design_counts", counts)

    @property
    def shapes(self) -> dict[str, Synthetic]:
        """Outputs for A1. An sd of δ, rather than 1, lets the pilot grow large while n stays affordable."""
        scaled = {
            shape: Synthetic([0.0], self.delta, shape=shape)
            for shape in ("normal", "exponential", "lognormal")
        }
        return scaled | {"Bernoulli": Synthetic([0.5], shape="bernoulli")}

    def a1(self, share: float, pilot: int | None = None) -> A1:
        return self.make(A1, delta=self.delta * share, pilot=pilot)

    def a1_coverage(self) -> pd.DataFrame:
        cases = [(name, systems, None) for name, systems in self.shapes.items()]
        fixed = (f"normal, pilot fixed at {self.n0}", self.shapes["normal"], self.n0)
        return pd.DataFrame(
            {"delta": self.delta * share, "procedure": "", "label": name}
            | columns({"coverage": self.measure("pcs", self.a1(share, pilot), systems)})
            for name, systems, pilot in (*cases, fixed)
            for share in SHRINKING
        )

    @property
    def bounded(self) -> dict[str, Synthetic]:
        """Outputs from 0 to 1. A fair coin has the largest variance that they can have."""
        coins = {f"Bernoulli({p})": Synthetic([p], shape="bernoulli") for p in (0.5, 0.05)}
        return coins | {"beta": Synthetic([0.3], 0.3, shape="beta")}

    def intervals(self) -> pd.DataFrame:
        """What A1, A2 and A3 cost and cover on a fair coin, against α. A1's samples include its pilot."""
        coin = self.bounded["Bernoulli(0.5)"]
        return pd.DataFrame(
            {"alpha": alpha, "procedure": kind.name, "label": kind.title}
            | columns({"samples": self.measure("samples", self.make(kind, alpha=alpha), coin)})
            | columns({"coverage": self.measure("pcs", self.make(kind, alpha=alpha), coin)})
            for kind in (A1, A2, A3)
            for alpha in ALPHAS
        )

    def near_ties(self, count: float) -> Synthetic:
        """The hardest case for B1: fair coins, one of them very slightly better."""
        return Synthetic([0.501] + [0.5] * (int(count) - 1), shape="bernoulli")

    def screening(self) -> pd.DataFrame:
        problems = {count: self.near_ties(count) for count in self.design_counts}
        both = [self.make(B1), self.make(B1, as_printed=True)]
        return self.table("designs", problems, both, ("samples", "pcs")).rename(
            columns=lambda name: name.replace("pcs", "kept")
        )

    @property
    def light_tailed(self) -> dict[str, Synthetic]:
        """The three families with an exact rate. One design leads the others, which tie."""
        means = [0.0] * (self.k - 1) + [1.0]
        scaled = {shape: Synthetic(means, 1.0, shape=shape) for shape in ("exponential", "normal")}
        return scaled | {"Bernoulli": Synthetic([0.3] * (self.k - 1) + [0.7], shape="bernoulli")}

    @cached_property
    def rate_studies(self) -> dict[str, RateStudy]:
        return {
            name: rate_study(
                systems, self.delta, runs=min(self.runs, _MOST_PILOTS), seed=self.seed_for("rate", name)
            )
            for name, systems in self.light_tailed.items()
        }

    def rates(self) -> pd.DataFrame:
        frames = [study.to_frame().assign(output=name) for name, study in self.rate_studies.items()]
        return pd.concat(frames, ignore_index=True)

    def overestimate(self, n: int) -> Value:
        """P(the mean of n values of exp(θX) exceeds the level), by Asmussen and Kroese's estimator.

        By symmetry it is n times the chance that the last value is the largest and lifts the sum past
        n × level. Given the others, that chance is known exactly.
        """
        rng = np.random.default_rng(self.seed_for("tail", n))
        total, largest = np.zeros(self.runs), np.zeros(self.runs)
        for _ in range(n - 1):
            values = np.exp(rng.standard_exponential(self.runs) / TAIL_INDEX)
            total, largest = total + values, np.maximum(largest, values)
        terms = n * np.maximum(largest, n * TAIL_LEVEL - total) ** -TAIL_INDEX
        return Value.of(Estimate.around(terms.mean(), terms.std(ddof=1) / math.sqrt(self.runs), self.runs))

    def heavy_tail(self) -> pd.DataFrame:
        """That chance beside the paper's n P(Y > ny), and beside n P(Y > n(y − EY))."""
        return pd.DataFrame(
            {"n": n}
            | columns({"simulated": self.overestimate(n)})
            | {"printed": n * (n * TAIL_LEVEL) ** -TAIL_INDEX}
            | {"centred": n * (n * (TAIL_LEVEL - TAIL_MEAN)) ** -TAIL_INDEX}
            for n in TAIL_SIZES
        )
