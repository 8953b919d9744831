"""The experiments of Osogami (2009), "Finding probably best systems quickly via simulations"."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rslab import constants
from rslab.papers import _triangle
from rslab.papers._reproduction import columns
from rslab.papers._tssd_papers import TSSDPaper
from rslab.papers._value import Value, more
from rslab.procedures import Procedure
from rslab.procedures.catalogue import KN, TSSD
from rslab.systems.synthetic import Synthetic

# The paper prints none of these, so they are our choices.
TRIANGLE_SLOPE, TRIANGLE_HEIGHT = 0.25, 4.0
DRIFTS = (-0.4, -0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.4)
ALPHAS = tuple(percent / 100 for percent in range(1, 11))
BATCHES = (1, 2, 3, 5, 10, 20, 30, 50, 70, 100, 150, 200, 300)
SWITCH_COSTS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)
SYSTEM_COUNTS = (*range(4, 17), 20, 30, 50, 100)


@dataclass(frozen=True, kw_only=True)
class Experiments(TSSDPaper):
    alpha: float = 0.05
    delta: float = 1.0
    k: int = 10
    n0: int = 10
    runs: int = 10_000
    gap: float = 0.5
    sigmas: Sequence[float] = (0.0, 0.5, 1.0, 1.5, 2.0, 2.5)

    paper = "osogami-2009"

    @property
    def orders(self) -> dict[str, Procedure]:
        """Sorted TSSD, and two readings of the unsorted one, whose order the paper does not give."""
        return {
            "TSSD": self.tssd,
            "TSSD (random order)": self.make(TSSD, order="random"),
            "TSSD (given order, worst first)": self.make(TSSD, order="given"),
        }

    @property
    def unequal(self) -> dict[str, Synthetic]:
        """Equally spaced means that also serve as sds: in the same order, shuffled, or reversed."""
        average = self.gap * (self.k + 1) / 2
        patterns = {"INC": "increasing", "RND": "random", "DEC": "decreasing"}
        return {name: self.systems("spaced", average, sds=pattern) for name, pattern in patterns.items()}

    def against_variances(self, procedures: dict[str, Procedure] | None = None) -> pd.DataFrame:
        return self.table("variances", self.unequal, procedures or self.rivals)

    def lower_exits(self, drift: float, *, brownian: bool) -> Value:
        seed = self.seed_for("triangle", drift, brownian)
        return _triangle.lower_exits(
            TRIANGLE_SLOPE, TRIANGLE_HEIGHT, drift, self.runs, seed, brownian=brownian
        )

    def anderson(self) -> pd.DataFrame:
        """Anderson's formula beside simulated Brownian motion, and beside a walk in whole steps."""
        return pd.DataFrame(
            {
                "drift": drift,
                "formula": constants.anderson_probability(TRIANGLE_SLOPE, TRIANGLE_HEIGHT, drift),
            }
            | columns(
                {kind: self.lower_exits(drift, brownian=kind == "brownian") for kind in ("brownian", "walk")}
            )
            for drift in DRIFTS
        )

    def confidence_parameters(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"alpha": alpha, "procedure": rival.name, "label": rival.label}
            | rival.changed({"alpha": alpha}).constants(self.k)
            for rival in self.rivals
            for alpha in ALPHAS
        )

    def batched_kn(self) -> pd.DataFrame:
        """KN screening after every m samples, at the largest σ. TSSD and MSS have no m."""
        problems = {means: self.systems(means, self.sigmas[-1]) for means in ("spaced", "slippage")}
        batched = [self.table("means", problems, {"KN": self.make(KN, batch=m)}).assign(m=m) for m in BATCHES]
        return pd.concat([*batched, self.table("means", problems, [self.tssd, self.mss])], ignore_index=True)

    def total_time(self, means: str) -> pd.DataFrame:
        """Samples + cost × switches, with KN also at whichever m is quickest for each cost.

        The two come from the same runs, so their intervals' arms are simply added, which is safe.
        """
        both, rows = self.batched_kn(), []
        measured = both[both["means"] == means]
        for cost in SWITCH_COSTS:
            ends = {
                f"time{e}": measured[f"samples{e}"] + cost * measured[f"switches{e}"]
                for e in ("", "_low", "_high")
            }
            timed = measured[["procedure", "label", "variant", "m"]].assign(switch_cost=cost, **ends)
            quickest = timed[timed["label"] == "KN"].nsmallest(1, "time").assign(label="KN (quickest m)")
            shown = pd.concat([timed[~(timed["m"] > 1)], quickest])
            times = [Value(*row) for row in shown[list(ends)].itertuples(index=False)]
            own = times[list(shown["procedure"]).index("tssd")]
            ratios = [
                columns({"time_over_tssd": Value.of(1) if time is own else time / own}) for time in times
            ]
            rows.append(shown.reset_index(drop=True).join(pd.DataFrame(ratios)))
        return pd.concat(rows, ignore_index=True)

    def bound_curve(self) -> pd.DataFrame:
        """The right side of (28) against the mean to beat, with the poor systems at 0 and the best at δ."""
        x = np.linspace(-1, 2, 121)
        return pd.DataFrame(
            {"x": x, "bound": constants.tssd_within_delta_curve(self.k, self.alpha, self.n0, x)}
        )

    def bound_against_k(self) -> pd.DataFrame:
        """The peak of (28), and the h that would hold it at α."""
        return pd.DataFrame(
            {
                "k": k,
                "bound": constants.tssd_within_delta_bound(k, self.alpha, self.n0),
                "h": constants.tssd_h(k, self.alpha, self.n0),
                "h_restored": constants.tssd_h_within_delta(k, self.alpha, self.n0),
            }
            for k in SYSTEM_COUNTS
        )

    def first_k_beyond_alpha(self) -> int | None:
        """The least k, up to 100, at which (28) exceeds α."""
        beyond = (
            k for k in range(3, 101) if constants.tssd_within_delta_bound(k, self.alpha, self.n0) > self.alpha
        )
        return next(beyond, None)

    def cost_of_larger_h(self) -> pd.DataFrame:
        """TSSD with each h where (28) matters: two near-best systems stand halfway to the best."""
        rows = []
        for k in (20, 50, 100):
            systems = Synthetic([0.0] * (k - 3) + [self.delta / 2] * 2 + [self.delta], self.sigmas[-1])
            larger = self.make(TSSD, h=constants.tssd_h_within_delta(k, self.alpha, self.n0))
            samples = [self.measure("samples", procedure, systems) for procedure in (larger, self.tssd)]
            values = {
                "error": 1 - self.measure("pcs", self.tssd, systems),
                "error_restored": 1 - self.measure("pcs", larger, systems),
                "percent_more_samples": more(*samples),
            }
            rows.append({"k": k} | columns(values))
        return pd.DataFrame(rows)
