"""What every paper's experiments share: their settings, their seeds and their tables."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import pandas as pd

from rslab import _checks
from rslab.engine.evaluate import Work, evaluate_all, make_job
from rslab.engine.results.evaluation import Evaluation
from rslab.papers._value import Value
from rslab.papers.claim import Claim
from rslab.papers.scorecard import Scorecard
from rslab.procedures import Procedure
from rslab.systems.synthetic import Synthetic

P = TypeVar("P", bound=Procedure)
Case = tuple[Procedure, Synthetic]

_NOT_THE_PROBLEM = ("runs", "seed", "scheduler")


@dataclass(frozen=True, kw_only=True)
class Reproduction:
    """The defaults of a subclass are its paper's settings."""

    alpha: float
    delta: float
    k: int
    n0: int
    runs: int
    seed: int = 1
    scheduler: Any = None

    paper: ClassVar[str]
    minimize: ClassVar[bool] = False

    def __post_init__(self) -> None:
        clean: dict[str, Any] = {
            "alpha": _checks.probability("alpha", self.alpha),
            "delta": _checks.positive("delta", self.delta),
            "k": _checks.whole("k", self.k, 2, 1000),
            "n0": _checks.whole("n0", self.n0, 2),
            "runs": _checks.whole("runs", self.runs, 20),
            "seed": _checks.seed(self.seed),
        }
        for own in fields(self):
            value = getattr(self, own.name)
            if isinstance(own.default, tuple):
                listed = value if isinstance(value, Iterable) else [value]
                clean[own.name] = tuple(sorted(set(_checks.numbers(own.name, listed))))
            elif isinstance(own.default, float) and own.name not in clean:
                clean[own.name] = _checks.positive(own.name, value)
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    @property
    def changed(self) -> tuple[str, ...]:
        """The settings in which this problem is not the paper's."""

        def same(given: Any, default: Any) -> bool:
            return (
                math.isclose(given, default, rel_tol=1e-9) if isinstance(default, float) else given == default
            )

        problem = [own for own in fields(self) if own.name not in _NOT_THE_PROBLEM]
        return tuple(own.name for own in problem if not same(getattr(self, own.name), own.default))

    def claims(self) -> Iterator[Claim]:
        raise NotImplementedError

    def scorecard(self) -> Scorecard:
        return Scorecard(self.paper, tuple(self.claims()), self.changed)

    def make(self, kind: type[P], **options: Any) -> P:
        """A procedure with this problem's α, δ and n0, unless `options` say otherwise."""
        return kind(**{"alpha": self.alpha, "delta": self.delta, "n0": self.n0, **options})

    def seed_for(self, *what: object) -> int:
        """A seed of its own for each experiment, so that their estimates are independent."""
        return int.from_bytes(hashlib.sha256(repr((self.seed, *what)).encode()).digest()[:7])

    @cached_property
    def _done(self) -> dict[Case, Evaluation]:
        return {}

    def evaluations(self, cases: Sequence[Case]) -> list[Evaluation]:
        """Each case is run once, so that the figures and the scorecard show the same numbers."""
        new = [case for case in dict.fromkeys(cases) if case not in self._done]
        if new:
            jobs = [make_job(*case, seed=self.seed_for(*case), minimize=self.minimize) for case in new]
            results = evaluate_all(jobs, Work(runs=self.runs, scheduler=self.scheduler))
            self._done.update(zip(new, results, strict=True))
        return [self._done[case] for case in cases]

    def evaluation(self, procedure: Procedure, systems: Synthetic) -> Evaluation:
        return self.evaluations([(procedure, systems)])[0]

    def measure(self, figure: str, procedure: Procedure, systems: Synthetic) -> Value:
        """One figure of an evaluation, such as "samples" or "pcs"."""
        return Value.of(getattr(self.evaluation(procedure, systems), figure))

    def table(
        self,
        x: str,
        problems: Mapping[Any, Synthetic],
        procedures: Sequence[Procedure] | Mapping[str, Procedure],
        figures: Sequence[str] = ("samples", "pcs", "p_best", "switches"),
    ) -> pd.DataFrame:
        """A row for each procedure at each value of `x`, with every figure and its 95% interval."""
        named = procedures if isinstance(procedures, Mapping) else {p.label: p for p in procedures}
        self.evaluations([(p, systems) for p in named.values() for systems in problems.values()])
        return pd.DataFrame(
            {x: place}
            | naming(procedure, label)
            | columns({figure: self.measure(figure, procedure, systems) for figure in figures})
            for label, procedure in named.items()
            for place, systems in problems.items()
        )


def naming(procedure: Procedure, label: str | None = None) -> dict[str, str]:
    """The columns that say whose row this is. `variant` is like "screen=fss order=mean"."""
    return {
        "procedure": procedure.name,
        "label": label or procedure.label,
        "variant": " ".join(procedure.variants),
    }


def columns(values: Mapping[str, Value]) -> dict[str, float]:
    """The three columns of each measured value: NAME, NAME_low and NAME_high."""
    return {
        name + suffix: number
        for name, value in values.items()
        for suffix, number in (("", value.mean), ("_low", value.low), ("_high", value.high))
    }
