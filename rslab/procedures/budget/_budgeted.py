"""What the procedures with a fixed budget share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from rslab import _checks
from rslab.errors import InputError
from rslab.procedures.base import Procedure, circumstance
from rslab.procedures.by_name import procedure


@dataclass(frozen=True, kw_only=True)
class Budgeted(Procedure):
    """`budget` is the total number of samples. For `evaluate` and `sweep` it may also be another
    procedure, or the name of one, whose mean sample count on the same systems is then spent."""

    budget: int | str | Procedure = circumstance(1000)

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.budget, str):
            self._set("budget", procedure(self.budget, alpha=self.alpha, delta=self.delta, n0=self.n0))
        elif not isinstance(self.budget, Procedure):
            self._set("budget", _checks.whole("budget", self.budget, 1, 10**12))
        elif self.budget.delta != self.delta:
            raise InputError(
                f"δ decides which picks count as correct, so give {self.title} the δ of "
                f"{self.budget.label}, whose budget it takes: delta={self.budget.delta:g}."
            )

    @property
    def budget_of(self) -> Procedure | None:
        return self.budget if isinstance(self.budget, Procedure) else None

    def changed(self, settings: Mapping[str, Any]) -> Self:
        rival = {"budget": self.budget_of.changed(settings)} if self.budget_of else {}
        return super().changed({**rival, **settings})

    def least_budget(self, k: int) -> int:
        """The samples of its first stage, below which a budget is refused."""
        return k * self.n0

    def _budget(self, k: int) -> int:
        if not isinstance(self.budget, int):
            raise InputError(f"{self.title} needs its budget as a number of samples to make one selection.")
        if self.budget < (least := self.least_budget(k)):
            mend = f" or lower n0 = {self.n0:,}" * self.uses_n0
            raise InputError(
                f"A budget of {self.budget:,} is below the {least:,} that {self.title} starts with. "
                f"Raise the budget{mend}."
            )
        return self.budget

    def _promise(self, k: int) -> tuple[str, str]:
        return "none", f"{self.title} spends a fixed budget, whatever the noise"


@dataclass(frozen=True, kw_only=True)
class OneAtATime(Budgeted):
    """After n0 samples of each system, it chooses anew for every sample until the budget is spent."""

    iterative = True

    def arguments(self, k: int) -> tuple[Any, ...]:
        return self.n0, self._budget(k)
