"""The one place that decides what a result may promise.

A guarantee needs the procedure's promise for these settings, and nothing in the systems, the data or their
history that contradicts its assumptions. Where rslab cannot know, the sentence carries the condition.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from rslab.engine.diagnostics import Doubt, Sign, against_sigma, signs_in, wrong_sigma
from rslab.procedures import Guarantee, Procedure
from rslab.systems.synthetic import Synthetic
from rslab.tables.table import Table, Values

UNFINISHED = Guarantee("none", "No guarantee yet: the procedure has not finished.")
_ROUNDING = 1e-3  # how far a typed σ may be from the true one, as a share of it


@dataclass(frozen=True)
class Evidence:
    """What is known of the samples: by construction (`crn`, `shape`), from the data, and from their history.

    `sds` are those of one replication of each system, true or estimated. `unpinned_n0` says that n0 was
    taken from the length of the data, which is valid only if nobody looked at fewer rows before. A σ that a
    procedure was given must fit the `truth`, or else the samples in `columns`.
    """

    crn: bool = False
    shape: str = "normal"
    sds: Sequence[float] = ()
    signs: Sequence[Sign] = ()
    unpinned_n0: bool = False
    truth: Synthetic | None = None
    columns: Mapping[str, Values] = field(default_factory=dict)

    @classmethod
    def of_synthetic(cls, systems: Synthetic) -> Self:
        """The truth is known, so the samples need no checks."""
        shape, sds = (
            "normal" if systems.is_normal else systems.shape,
            systems.largest_sds / systems.batch**0.5,
        )
        return cls(systems.correlation > 0, shape, sds.tolist(), truth=systems)

    @classmethod
    def of_table(cls, table: Table, minimize: bool, crn: bool = False, unpinned_n0: bool = False) -> Self:
        from_the_file = [Sign(warning, Doubt.READING) for warning in table.warnings]
        signs = [*signs_in(table.columns, minimize), *from_the_file]
        return cls(crn, signs=signs, unpinned_n0=unpinned_n0, columns=table.columns)

    def guarantee(self, procedure: Procedure, k: int, *, so_far: bool = False) -> Guarantee:
        """What the procedure's result promises for k systems, or with `so_far`, its leader and gap bound."""
        promised = procedure.guarantee(k, crn=self.crn, shape=self.shape)
        if promised.kind == "none":
            return promised
        signs = self._bearing_on(procedure)
        doubts = [doubt.value for doubt in Doubt if any(sign.doubt == doubt for sign in signs)]
        if reason := next(iter(doubts), None) or (procedure.unmet(self.sds) if self.sds else None):
            return Guarantee("none", f"No guarantee here: {procedure.label} {reason}.")
        text = procedure.promise_so_far() if so_far else promised.text
        for sign in signs:
            if sign.proviso:
                text = f"{text.removesuffix('.')}, and that {sign.proviso}."
        if self.unpinned_n0 and procedure.uses_n0 and not procedure.valid_at_any_time:
            lead, _, rest = text.partition(":")
            text = (
                f"{lead}, for a first look only:{rest} If you analyzed fewer of these rows before, it needs "
                "the n0 of that look."
            )
        return Guarantee(promised.kind, text)

    def warnings(self, *procedures: Procedure) -> tuple[str, ...]:
        """What the user of any of these procedures should know."""
        signs = dict.fromkeys(sign for each in procedures for sign in self._bearing_on(each))
        cautions = dict.fromkeys(each.caution for each in procedures if each.caution)
        in_order = dict.fromkeys([*self.signs, *signs])
        return *(sign.warning for sign in in_order if sign in signs), *cautions

    @property
    def never_varies(self) -> bool:
        return any(sign.doubt == Doubt.NOISE for sign in self.signs)

    def _bearing_on(self, procedure: Procedure) -> list[Sign]:
        allowed = {Doubt.SYSTEMS: procedure.allows_crn, Doubt.NORMAL: not procedure.needs_normal}
        signs = [sign for sign in self.signs if not (sign.doubt and allowed.get(sign.doubt))]
        sigma = getattr(procedure, "sigma", None)
        return signs if sigma is None else signs + self._against(sigma)

    def _against(self, sigma: float) -> list[Sign]:
        if self.truth is None:
            return against_sigma(sigma, self.columns)
        if (true := self.truth.common_sd) is None:
            return [wrong_sigma(sigma, "the true sds differ")]
        fits = abs(sigma - true) <= _ROUNDING * true
        return [] if fits else [wrong_sigma(sigma, f"the true sd is {true:.4g}")]
