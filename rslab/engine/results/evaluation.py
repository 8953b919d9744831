"""What many runs of one procedure showed."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rslab._report import Plotted, Table
from rslab.engine import tally as place
from rslab.engine.blocks import Job, Simulated
from rslab.engine.results import correctness
from rslab.engine.results.estimate import Estimate
from rslab.engine.tally import Tally
from rslab.errors import InputError
from rslab.procedures import Goal, Guarantee, Procedure
from rslab.source.arrays import Floats
from rslab.systems.synthetic import Synthetic

_PCS_WORDS = {Goal.SCREEN: "kept the best system", Goal.INTERVAL: "covered the mean"}
_FIGURE_WORDS = {
    "pcs": "P(CS)",
    "p_best": "P(best)",
    "regret": "regret",
    "subset_size": "subset size",
    "samples": "samples",
    "switches": "switches",
    "iterations": "iterations",
    "mcb_coverage": "MCB coverage",
    "kept": "standard kept",
    "better": "better one picked",
    "worse": "worse or equal picked",
}


@dataclass(frozen=True, repr=False)
class Evaluation(Plotted):
    """What `evaluate` measured. Each figure is an `Estimate`, with `mean`, `se`, `low` and `high`.

    Attributes
    ----------
    samples, switches : Estimate
        The cost of one run. A switch is each start of sampling on another system.
    guarantee : Guarantee
        What the procedure promises on these systems, to hold `pcs` against.
    runs, seed : int
        With them `evaluate` repeats this result.

    Examples
    --------
    >>> import rslab
    >>> result = rslab.evaluate(rslab.Rinott(n0=10), rslab.Normal([0, 5], sds=0.1), runs=100, seed=1)
    >>> result.pcs.mean, result.samples.mean, result.guarantee.kind
    (1.0, 20.0, 'proven')
    """

    _job: Job
    _tally: Tally

    @property
    def procedure(self) -> Procedure:
        """The procedure as it ran, with any budget or bounds filled in."""
        return self._job.procedure

    @property
    def systems(self) -> Synthetic | Simulated:
        return self._job.systems

    @property
    def minimize(self) -> bool:
        return self._job.minimize

    @property
    def seed(self) -> int:
        return self._job.seed

    @property
    def runs(self) -> int:
        return self._tally.runs

    @property
    def guarantee(self) -> Guarantee:
        return self._job.guarantee

    @cached_property
    def pcs(self) -> Estimate:
        """How often the promised event held: a correct pick, the best surviving a screen, or an
        interval covering its mean."""
        goal, totals, means = self.procedure.goal, self._tally.totals, self._means
        if goal == Goal.SCREEN:
            return Estimate.of_proportion(self.runs - totals[place.BEST_LOST], self.runs)
        if goal == Goal.INTERVAL:
            intervals = self.runs * len(means)
            coverage = 1 - totals[place.MISSES] / intervals
            # Intervals that share random numbers may all miss together, and then count as one a run.
            trials = self.runs if self._job.shares_random_numbers else intervals
            return Estimate.of_proportion(coverage * trials, trials)
        return self._share(correctness.correct(goal, means, self.procedure.delta))

    @cached_property
    def p_best(self) -> Estimate:
        """How often it picked a system with the best mean."""
        return self._share(correctness.best(self._means))

    @cached_property
    def regret(self) -> Estimate:
        """How far the pick's true mean is from the best, on average. A screen's pick is its best mean."""
        means, picks = self._means, self._tally.by_system[:, place.PICKS]
        losses = np.where(correctness.best(means), 0.0, means.max() - means)
        found = Estimate.of_mean(float(picks @ losses), float(picks @ losses**2), self.runs)
        if found.mean == 0:
            # No run lost anything, which bounds only the chance of a loss.
            return replace(found, high=(1 - self.p_best.low) * float(losses.max()))
        return replace(found, low=max(0.0, found.low))

    @property
    def subset_size(self) -> Estimate | None:
        """How many systems a screen keeps, on average."""
        return self._mean(place.LEFT) if self.procedure.goal == Goal.SCREEN else None

    @cached_property
    def samples(self) -> Estimate:
        return self._mean(place.SAMPLES)

    @cached_property
    def switches(self) -> Estimate:
        return self._mean(place.SWITCHES)

    @property
    def iterations(self) -> Estimate | None:
        """Rounds of sampling after the first stage, for a procedure that works in rounds."""
        return self._mean(place.ITERATIONS) if self.procedure.iterative else None

    @property
    def samples_sd(self) -> Estimate:
        """The standard deviation of the samples of one run. Its error is by the delta method."""
        m1, m2, m3, m4 = (self._tally.totals[place.SAMPLES : place.SAMPLES + 4] / self.runs).tolist()
        variance, sd = m2 - m1 * m1, self.samples.se * math.sqrt(self.runs)
        fourth = m4 - 4 * m1 * m3 + 6 * m1 * m1 * m2 - 3 * m1**4
        se = math.sqrt(max(0.0, fourth - variance * variance) / self.runs) / (2 * sd) if sd else 0.0
        return Estimate.around(sd, se, self.runs)

    @property
    def samples_by_system(self) -> dict[str, Estimate]:
        rows = zip(self.systems.names, self._tally.by_system, strict=True)
        return {
            name: Estimate.of_mean(row[place.COUNT], row[place.COUNT_SQUARED], self.runs)
            for name, row in rows
        }

    @cached_property
    def samples_by_rank(self) -> tuple[Floats, Floats]:
        """Each system's mean samples and their standard errors, from the best true mean to the worst."""
        rows = self._tally.by_system / self.runs
        if self.systems.means is not None:
            rows = rows[np.argsort(-self._means, kind="stable")]
        variances = np.maximum(0.0, rows[:, place.COUNT_SQUARED] - rows[:, place.COUNT] ** 2)
        return rows[:, place.COUNT], np.sqrt(variances / (self.runs - 1))

    @property
    def picks(self) -> dict[str, Estimate]:
        """How often each system was picked."""
        rows = zip(self.systems.names, self._tally.by_system, strict=True)
        return {name: Estimate.of_proportion(row[place.PICKS], self.runs) for name, row in rows}

    @property
    def outcomes(self) -> dict[str, Estimate] | None:
        """How often the standard was `kept`, or a `better` or a `worse` (or equal) candidate picked."""
        if not self.procedure.has_standard:
            return None
        kept, better = np.arange(self._job.size) == 0, correctness.better(self._means)
        return {
            "kept": self._share(kept),
            "better": self._share(better),
            "worse": self._share(~kept & ~better),
        }

    @property
    def mcb_coverage(self) -> Estimate | None:
        """How often all MCB intervals held at once, for a procedure that gives them."""
        if not self.procedure.gives_mcb or self.systems.means is None:
            return None
        return Estimate.of_proportion(self.runs - self._tally.totals[place.RUNS_WITH_MISS], self.runs)

    @property
    def figures(self) -> dict[str, Estimate]:
        """Every overall figure that applies, by name."""
        known = self.systems.means is not None
        found = {
            **({"pcs": self.pcs, "p_best": self.p_best} if known else {}),
            "regret": self.regret if known and self.procedure.goal != Goal.INTERVAL else None,
            "subset_size": self.subset_size,
            "samples": self.samples,
            "switches": self.switches,
            "iterations": self.iterations,
            "mcb_coverage": self.mcb_coverage,
            **((self.outcomes or {}) if known else {}),
        }
        return {name: figure for name, figure in found.items() if figure is not None}

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "procedure": self.procedure.name,
            "settings": self.procedure.settings,
            "minimize": self.minimize,
            "runs": self.runs,
            "seed": self.seed,
            **{name: asdict(figure) for name, figure in self.figures.items()},
            "samples_by_system": {name: asdict(figure) for name, figure in self.samples_by_system.items()},
            "guarantee": asdict(self.guarantee),
        }

    @property
    def sentence(self) -> str:
        cost = f"took {self.samples.mean:,.0f} samples on average"
        if self.subset_size is not None:
            left = f"{self.subset_size.mean:,.1f} of {self._job.size:,} systems"
            cost = f"left {left} on average, after {self.samples.mean:,.0f} samples"
        if self.systems.means is None:
            return f"Over {self.runs:,} runs, {self.procedure.label} {cost}."
        event = _PCS_WORDS.get(self.procedure.goal, "chose correctly")
        share = f"{self.pcs.mean:.1%} of the time"
        return f"Over {self.runs:,} runs, {self.procedure.label} {event} {share} and {cost}."

    def _table(self) -> Table:
        def row(name: str, figure: Estimate) -> list[str]:
            digits = len(str(figure).partition(" ")[0].partition(".")[2])
            return [words[name], str(figure), f"{figure.low:,.{digits}f} to {figure.high:,.{digits}f}"]

        words = _FIGURE_WORDS
        if self.procedure.goal == Goal.INTERVAL:
            words = {"pcs": "coverage", "samples": "samples"}
        rows = [row(name, figure) for name, figure in self.figures.items() if name in words]
        return [["", "mean ± se", "95% interval"], *rows]

    def _notes(self) -> Sequence[str]:
        return [self.guarantee.text, f"Seed {self.seed}."]

    @property
    def _means(self) -> Floats:
        if self.systems.means is None:
            raise InputError("Whether a pick is correct depends on the true means: pass true_means.")
        return np.array(self.systems.means) * (-1 if self.minimize else 1)

    def _share(self, picks: correctness.Mask) -> Estimate:
        return Estimate.of_proportion(self._tally.by_system[picks, place.PICKS].sum(), self.runs)

    def _mean(self, index: int) -> Estimate:
        return Estimate.of_mean(self._tally.totals[index], self._tally.totals[index + 1], self.runs)
