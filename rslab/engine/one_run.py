"""One run of a procedure in Python, on whatever gives samples."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from rslab import _checks
from rslab.engine.results.selection import Selection
from rslab.errors import InputError
from rslab.procedures import Goal, Guarantee, Procedure
from rslab.source.events import Recording
from rslab.source.python import Lineup, Source
from rslab.source.sampler import Sampler, ShortOfSamples
from rslab.source.streams import Streams

T = TypeVar("T")

_UNFINISHED = Guarantee("none", "No guarantee yet: the procedure has not finished.")
_NOT_SAMPLED = -1


def run_once(
    procedure: Procedure,
    sampler: Sampler,
    *,
    seed: int,
    minimize: bool = False,
    standard: str | None = None,
    standard_mean: float | None = None,
    crn: bool = False,
    shape: str = "normal",
    max_samples: int | None = None,
    refuse_absurd: bool = True,
    record: bool = False,
) -> Selection:
    """Run the rule until it decides, or until the sampler or `max_samples` has no more for it.

    `seed` drives the procedure's own randomness. `crn` and `shape` say what is known of the samples,
    which decides whether the guarantee applies.
    """
    procedure, lineup = line_up(procedure, sampler.names, standard, standard_mean)
    names, k = lineup.names, procedure.k_for(len(lineup.names))
    arguments = procedure.arguments(k)
    source = Source(
        sampler,
        lineup,
        Streams(seed).procedure(),
        minimize=minimize,
        shifted=procedure.compiled,
        bounds=procedure.bounds,
        max_samples=None if max_samples is None else _checks.whole("max_samples", max_samples, 0),
        refuse_absurd=refuse_absurd,
        record=record,
    )
    lacking: Mapping[int, int] = {}
    try:
        pick = int(type(procedure).rule(source, k, *arguments))
    except ShortOfSamples as shortage:
        pick, lacking = -1, shortage.more

    left = [i for i in range(len(names)) if i not in source.eliminated]
    if lacking:
        status = "needs_samples"
    elif procedure.goal == Goal.INTERVAL:
        status = "estimated"
    elif procedure.goal == Goal.SCREEN and len(left) > 1:
        status = "screened"
    else:
        status, left = "selected", [pick]

    def by_name(values: Mapping[int, T]) -> dict[str, T]:
        return {names[i]: value for i, value in values.items()}

    ceilings = source.ceilings if lacking else None
    return Selection(
        procedure=procedure,
        status=status,
        selected=names[pick] if status == "selected" else None,
        contenders=tuple(names[i] for i in left),
        standard=names[0] if procedure.has_standard else None,
        means={name: source.mean(i) for i, name in enumerate(names)},
        sds={name: source.sd(i) for i, name in enumerate(names)},
        samples=dict(zip(names, source.counts, strict=True)),
        more={name: lacking.get(column, 0) for name, column in zip(names, lineup.columns, strict=True)},
        at_most=by_name({i: ceilings[i] for i in left if ceilings[i]} if ceilings else {}),
        intervals=by_name(source.intervals),
        mcb=by_name(source.mcb),
        switches=source.switches,
        iterations=source.iterations if procedure.iterative else None,
        guarantee=_UNFINISHED if lacking else procedure.guarantee(k, crn=crn, shape=shape),
        minimize=minimize,
        seed=seed,
        recording=None if source.entries is None else Recording(names, tuple(source.entries)),
    )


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
