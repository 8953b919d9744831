"""The experiments of Chen, "Performance evaluations of comparison-with-a-standard procedures".

NG's and FSP's rows fit the systems of the paper's Tables 1 and 2. Some of CAPC's and CAPC2's fit only with
three errata, which are inferred from that fit alone:

1. In Tables 3 and 5 they ran on the variances that Table 2 gives for design 1 as the best.
2. In Table 5's MIM columns the standard's mean was 0, tied with design 1.
3. "Iteration" counts the first stage.
"""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from rslab.papers._reproduction import Reproduction, columns
from rslab.papers._value import Value
from rslab.papers.chen.published import PUBLISHED, ROWS
from rslab.procedures import CATALOGUE, Procedure
from rslab.systems.synthetic import Synthetic

TABLES = (3, 4, 5, 6)
CHENS_OWN = ("capc", "capc2")
AS_PRINTED, AS_INFERRED = "systems as printed", "systems as inferred"


def is_inferred(name: str, table: int) -> bool:
    """Whether this procedure's rows of this table were run on other systems than the paper prints."""
    return name in CHENS_OWN and table in (3, 5)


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

    def problems(self, table: int, *, inferred: bool = False) -> dict[str, Synthetic]:
        """The four columns of a table, from the paper's Tables 1 and 2, or with errata 1 and 2."""
        d, designs = self.delta, range(self.k + 1)
        if table in (3, 5):
            standard = 0.0 if inferred and table == 5 else -d
            means = {"MIM": [standard, *((i - 1) * d for i in designs[1:])], "EMC": [0.0 for _ in designs]}
        else:
            monotone = [0.0, *((i - 2) * d for i in designs[1:])]
            means = {"MIM": monotone, "LFC": [-d if i == 1 else 0.0 for i in designs]}
        unit_variance = 0 if table in (3, 5) and not inferred else 1
        growth = [1 + abs(i - unit_variance) * d for i in designs]
        return {
            f"{pattern}, {trend}": Synthetic(values, [(self.variance * g**power) ** 0.5 for g in growth])
            for pattern, values in means.items()
            for trend, power in (("increasing", 1), ("decreasing", -1))
        }

    def row(self, table: int, name: str, figure: str, *, as_printed: bool = False) -> list[Value]:
        """One line of a table, on the systems as inferred unless `as_printed`."""
        procedure = self.procedure(name, table)
        problems = self.problems(table, inferred=is_inferred(name, table) and not as_printed)
        results = self.evaluations([(procedure, systems) for systems in problems.values()])
        first_stage = int(figure == "iterations" and name in CHENS_OWN)
        return [Value.of(getattr(result, figure)) + first_stage for result in results]

    def results(self, table: int) -> pd.DataFrame:
        """Every entry of one of Tables 3 to 6: as published, as measured, and on the printed systems."""
        return pd.DataFrame(
            {"procedure": name, "label": CATALOGUE[name].title, "figure": figure, "column": column}
            | {"published": float(printed)}
            | columns({"measured": measured})
            | {"reading": AS_INFERRED if is_inferred(name, table) else AS_PRINTED}
            | columns({"on_printed_systems": plain})
            for (name, figure), line in zip(ROWS, PUBLISHED[table], strict=True)
            for column, printed, measured, plain in zip(
                self.problems(table),
                line.split(),
                self.row(table, name, figure),
                self.row(table, name, figure, as_printed=True),
                strict=True,
            )
        )
