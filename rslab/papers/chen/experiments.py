"""The experiments of Chen, "Performance evaluations of comparison-with-a-standard procedures"."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from rslab.papers._reproduction import Reproduction, columns
from rslab.papers.chen.published import PUBLISHED, ROWS
from rslab.procedures import CATALOGUE, Procedure
from rslab.systems.synthetic import Synthetic

TABLES = (3, 4, 5, 6)
PROCEDURES = ("ng", "fsp", "capc", "capc2")


@dataclass(frozen=True, kw_only=True)
class Experiments(Reproduction):
    """k candidates and a standard, design 0. Smaller is better, and δ is the paper's d*.

    The standard is best in Tables 3 and 5, and design 1 in Tables 4 and 6. Tables 5 and 6 know the
    standard's mean. All variances are multiples of `variance`, which is the best design's.
    """

    alpha: float = 0.05
    delta: float = 10**-0.5
    k: int = 5
    n0: int = 10
    runs: int = 10_000
    variance: float = 1.0

    paper = "chen"
    minimize = True

    def procedure(self, name: str, table: int, **options: Any) -> Procedure:
        return self.make(CATALOGUE[name], known_standard=table >= 5, **options)

    def problems(self, table: int) -> dict[str, Synthetic]:
        """The four columns of a table, from the paper's Tables 1 and 2."""
        d, designs = self.delta, range(self.k + 1)
        if table in (3, 5):
            means = {"MIM": [(i - 1) * d for i in designs], "EMC": [0.0 for _ in designs]}
            growth = [1 + i * d for i in designs]
        else:
            monotone = [0.0, *((i - 2) * d for i in designs[1:])]
            means = {"MIM": monotone, "LFC": [-d if i == 1 else 0.0 for i in designs]}
            growth = [1 + abs(i - 1) * d for i in designs]
        return {
            f"{pattern}, {trend}": Synthetic(values, [(self.variance * g**power) ** 0.5 for g in growth])
            for pattern, values in means.items()
            for trend, power in (("increasing", 1), ("decreasing", -1))
        }

    def results(self, table: int) -> pd.DataFrame:
        """Every entry of one of Tables 3 to 6, as printed and as measured."""
        problems = self.problems(table)
        self.evaluations(
            [(self.procedure(name, table), each) for name in PROCEDURES for each in problems.values()]
        )
        return pd.DataFrame(
            {"procedure": name, "label": CATALOGUE[name].title, "figure": figure, "column": column}
            | {"published": float(printed)}
            | columns({"measured": self.measure(figure, self.procedure(name, table), systems)})
            for (name, figure), line in zip(ROWS, PUBLISHED[table], strict=True)
            for (column, systems), printed in zip(problems.items(), line.split(), strict=True)
        )
