"""One run of a procedure in Python, on whatever gives samples."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from rslab import _checks
from rslab.engine.diagnostics import Sign
from rslab.engine.evidence import UNFINISHED, Evidence
from rslab.engine.results.selection import Selection
from rslab.engine.results.standing import standing_of
from rslab.errors import InputError
from rslab.procedures import Goal, Procedure
from rslab.source.arrays import Floats
from rslab.source.events import Recording
from rslab.source.python import Lineup, Source
from rslab.source.sampler import Request, Sampler, ShortOfSamples
from rslab.source.streams import Streams

T = TypeVar("T")

_NOT_SAMPLED = -1


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run whose `result` so far still has a promise."""

    def __init__(self, result: Selection) -> None:
        super().__init__()
        self.result = result


class _Keeping:
    """A sampler that keeps what it hands out, for the checks and bounds that need every sample."""

    def __init__(self, sampler: Sampler) -> None:
        self.names, self._sampler = sampler.names, sampler
        self.recorded = getattr(sampler, "recorded", None)
        self._kept = [array("d") for _ in self.names]

    def fetch(self, requests: Sequence[Request]) -> Sequence[Floats]:
        fetched = self._sampler.fetch(requests)
        for request, values in zip(requests, fetched, strict=True):
            self._kept[request.system].frombytes(values.tobytes())
        return fetched

    def columns(self) -> dict[str, Floats]:
        return {name: np.frombuffer(kept) for name, kept in zip(self.names, self._kept, strict=True) if kept}


def run_once(
    procedure: Procedure,
    sampler: Sampler,
    *,
    seed: int,
    minimize: bool = False,
    standard: str | None = None,
    standard_mean: float | None = None,
    evidence: Evidence | None = None,
    inspect: Callable[[Mapping[str, Floats]], Sequence[Sign]] | None = None,
    max_samples: int | None = None,
    refuse_absurd: bool = True,
    record: bool = False,
) -> Selection:
    """Run the rule until it decides, or until the sampler or `max_samples` has no more for it.

    `seed` drives the procedure's own randomness. `evidence` is what is known of the samples beforehand,
    and `inspect` finds signs of trouble in those that were taken. Both decide the guarantee.
    """
    keeping = _Keeping(sampler) if inspect or procedure.valid_at_any_time else None
    procedure, lineup = line_up(procedure, sampler.names, standard, standard_mean)
    names, k = lineup.names, procedure.k_for(len(lineup.names))
    arguments = procedure.arguments(k)
    source = Source(
        keeping or sampler,
        lineup,
        Streams(seed).procedure(),
        minimize=minimize,
        shifted=procedure.shifted,
        bounds=procedure.bounds,
        max_samples=None if max_samples is None else _checks.whole("max_samples", max_samples, 0),
        refuse_absurd=refuse_absurd,
        record=record,
    )
    lacking: Mapping[int, int] = {}
    pick, interrupted = None, False
    try:
        pick = int(type(procedure).rule(source, k, *arguments))
    except ShortOfSamples as shortage:
        lacking = shortage.more
    except KeyboardInterrupt:
        if not (procedure.valid_at_any_time and all(source.counts)):
            raise
        interrupted = True

    columns, sds = keeping.columns() if keeping else {}, [source.sd(i) for i in range(len(names))]
    evidence = evidence or Evidence()
    evidence = replace(evidence, sds=[sd or 0.0 for sd in sds])
    if inspect:
        evidence = replace(evidence, signs=inspect(columns), columns=columns)
    guarantee = evidence.guarantee(procedure, k)
    if pick is None and procedure.guarantee(k).kind != "none":
        guarantee = UNFINISHED
    left, standing = [name for i, name in enumerate(names) if i not in source.eliminated], None
    if procedure.valid_at_any_time and columns:
        standing = standing_of(
            columns, procedure.alpha, minimize, evidence, None if pick is None else names[pick]
        )
        if pick is None:
            guarantee, left = standing.guarantee, list(standing.contenders)

    if pick is None:
        status = "needs_samples"
    elif procedure.goal == Goal.INTERVAL:
        status = "estimated"
    elif procedure.goal == Goal.SCREEN and len(left) > 1:
        status = "screened"
    else:
        status, left = "selected", [names[pick]]

    def by_name(values: Mapping[int, T]) -> dict[str, T]:
        return {names[i]: value for i, value in values.items()}

    # What a rule with no fixed end announces is a forecast, not a bound.
    ceilings = source.ceilings if lacking and not procedure.valid_at_any_time else None
    result = Selection(
        procedure=procedure,
        status=status,
        selected=left[0] if status == "selected" else None,
        contenders=tuple(left),
        standard=names[0] if procedure.has_standard else None,
        means={name: source.mean(i) for i, name in enumerate(names)},
        sds=dict(zip(names, sds, strict=True)),
        samples=dict(zip(names, source.counts, strict=True)),
        more={name: lacking.get(column, 0) for name, column in zip(names, lineup.columns, strict=True)},
        at_most=by_name(
            {i: top for i, top in enumerate(ceilings or ()) if top and i not in source.eliminated}
        ),
        intervals=by_name(source.intervals),
        mcb=by_name(source.mcb),
        switches=source.switches,
        iterations=source.iterations if procedure.iterative else None,
        guarantee=guarantee,
        minimize=minimize,
        seed=seed,
        recording=None if source.entries is None else Recording(names, tuple(source.entries)),
        warnings=evidence.warnings(procedure),
        standing=standing,
        interrupted=interrupted,
    )
    if interrupted:
        raise Interrupted(result)
    return result


def line_up(
    procedure: Procedure, names: Sequence[str], standard: str | None, standard_mean: float | None
) -> tuple[Procedure, Lineup]:
    """Put the standard first. It is the one named, or else the first system.

    A `standard_mean` alone describes a standard that is none of the systems, so one is added. If the
    procedure already says `known_standard`, it is the mean of the first system instead.
    """
    columns = list(range(len(names)))
    if not procedure.has_standard:
        if standard is not None or standard_mean is not None:
            raise InputError(f"{procedure.title} has no standard; use basic, rand, ng, fsp, capc or capc2.")
        return procedure, Lineup(tuple(names), tuple(columns))

    standard = None if standard is None else str(standard)
    if standard_mean is None:
        if procedure.standard_is_known:
            raise InputError("A known standard needs its mean: give standard_mean (--standard-mean).")
    else:
        standard_mean = _checks.number("standard_mean", standard_mean)
        if not hasattr(procedure, "known_standard"):
            raise InputError(f"{procedure.title} takes no known standard; use ng, fsp, capc or capc2.")
        if standard is None and not procedure.standard_is_known and "standard" in names:
            standard = "standard"
        added = standard is None and not procedure.standard_is_known
        procedure = procedure.changed({"known_standard": True})
        if added:
            return procedure, Lineup(("standard", *names), (_NOT_SAMPLED, *columns), standard_mean)
    if standard is not None:
        columns.insert(0, columns.pop(names.index(_checks.choice("standard", standard, names))))
    return procedure, Lineup(tuple(names[column] for column in columns), tuple(columns), standard_mean)
