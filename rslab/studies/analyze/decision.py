"""Run a procedure over recorded replications."""

import os
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from rslab import _checks, _shell
from rslab.engine.evaluate import minimizing
from rslab.engine.evidence import Evidence
from rslab.engine.one_run import run_once
from rslab.engine.results.selection import Selection
from rslab.engine.results.standing import Standing, standing_of
from rslab.errors import InputError
from rslab.procedures import CATALOGUE, Goal, Procedure
from rslab.procedures import procedure as named_procedure
from rslab.procedures.base import COMMON_SETTINGS, MAX_N0
from rslab.procedures.best.anytime import Anytime
from rslab.source.arrays import Floats
from rslab.studies.analyze.result import Analysis, needs_delta
from rslab.tables import Hints, paths_in, read_table
from rslab.tables.accepted import Data
from rslab.tables.recorded import RecordedSampler

_HINTS = [spec.name for spec in fields(Hints)]
_LARGEST_OUTPUT = _ANY_GAP = 1e100


def analyze(
    data: Data,
    procedure: Procedure | str | None = None,
    *,
    delta: float | None = None,
    alpha: float | None = None,
    n0: int | None = None,
    minimize: bool | None = None,
    standard: str | None = None,
    standard_mean: float | None = None,
    crn: bool = False,
    seed: int | None = None,
    **options: Any,
) -> Analysis:
    """Say what recorded replications show: who leads, or with a δ, whom to pick or how many more to run.

    Parameters
    ----------
    data : path, list of paths, DataFrame, mapping or array
        One file, or one a round; or samples by system name; or an array with one column a system.
    procedure : Procedure or str, optional
        By default NSGS, or NG if there is a standard; with `crn`, KN or FSP. It needs a δ, unless it is
        subset selection or has a budget.
    delta : float, optional
        The smallest difference that matters. Without it, the result is the leader, its gap bound and the
        contenders, which hold however often you add rows and look again.
    alpha : float, default 0.05
        The chance that the promise fails.
    n0 : int, optional
        The first-stage size. By default the shortest column of the first round.
    minimize : bool, optional
        Smaller is better. By default so only where the file's format says it.
    standard, standard_mean : optional
        The system to compare with, and the mean of a known standard.
    crn : bool, default False
        The systems share random numbers, row by row.
    seed : int, optional
        For procedures that make random choices of their own.
    **options
        The procedure's own options, and those on how to read a file.

    Returns
    -------
    Analysis
        A `Selection` with `leader`, `gap_bound`, `warnings`, and the `command` for the next round. With a
        δ and a default n0 on one file, its guarantee holds for a first look only, and says so.

    Examples
    --------
    >>> import rslab
    >>> result = rslab.analyze({"a": [5.1, 4.8, 5.3, 4.9, 5.0], "b": [7.2, 6.9, 7.1, 6.8, 7.3]})
    >>> result.leader, result.gap_bound
    ('b', 0.0)
    """
    if isinstance(data, Procedure):
        raise InputError("analyze takes the data first, and then the procedure.")
    hints = {name: options.pop(name) for name in _HINTS if name in options}
    given = {"delta": delta, "alpha": alpha, "n0": n0}
    settings = options | {name: value for name, value in given.items() if value is not None}
    crn, pinned_n0 = _checks.flag("crn", crn), n0 is not None or isinstance(procedure, Procedure)
    has_delta = delta is not None or isinstance(procedure, Procedure)
    if isinstance(procedure, Procedure):
        chosen = procedure.changed(settings)
    else:
        has_standard = standard is not None or standard_mean is not None
        chosen = named_procedure(procedure_name(procedure, has_delta, has_standard, crn), **settings)
    does_without_delta = not has_delta and not needs_delta(type(chosen))
    has_delta = has_delta or does_without_delta
    if crn and hasattr(chosen, "crn"):
        chosen = chosen.changed({"crn": True})

    alone = standard_mean is not None or chosen.goal == Goal.INTERVAL
    table = read_table(data, fewest=1 if alone else 2, paired=crn, **hints)
    columns = table.columns
    for name, values in columns.items():
        if max(values.max(), -values.min()) > _LARGEST_OUTPUT:
            raise InputError(f"System {name!r} has an output beyond ±{_LARGEST_OUTPUT:g}. Use a larger unit.")
    first_round = [(table.first_round or {}).get(name, 0) for name in columns]
    # A system that came later, or with one row, means that the first round cannot have been a first stage.
    has_rounds = min(first_round) >= 2
    if not (pinned_n0 and has_delta):
        chosen = chosen.changed(
            {"n0": min(MAX_N0, *(first_round if has_rounds else map(len, columns.values())))}
        )
    if not has_delta:
        chosen = chosen.changed({"delta": _ANY_GAP})
    elif does_without_delta:
        chosen = chosen.changed({"delta": provisional_delta(columns)})  # for the digits that are shown
    is_random = seed is not None or _is_random(chosen)
    seed = _checks.seed(seed) if is_random else 0
    minimize = minimizing(table, minimize)
    evidence = Evidence.of_table(table, minimize, crn, unpinned_n0=not (pinned_n0 or has_rounds))

    sampler = RecordedSampler(columns)
    setup: dict[str, Any] = {
        "minimize": minimize,
        "standard": standard,
        "standard_mean": standard_mean,
    }
    selection = run_once(chosen, sampler, seed=seed, evidence=evidence, refuse_absurd=False, **setup)
    result = {spec.name: getattr(selection, spec.name) for spec in fields(selection)}
    for name, values in sampler.begun.items():
        result["samples"][name], result["means"][name] = len(values), float(values.mean())
        result["sds"][name] = float(values.std(ddof=1)) if len(values) > 1 else None
    standing = result["standing"] = selection.standing or _standing(selection, columns, evidence)
    again = _settings(chosen) if has_delta else {"alpha": chosen.alpha}
    if standing and not has_delta:
        result |= _without_delta(selection, standing, columns)
    again |= setup | {"crn": crn, "seed": seed if is_random else None}
    again = {name: value for name, value in again.items() if value is not None and value is not False}
    if table.minimize and not minimize:
        again["minimize"] = False
    paths = paths_in(data)
    return Analysis(
        **result,
        recorded={name: len(columns.get(name, ())) for name in selection.means},
        reading=table.notes,
        has_delta=has_delta,
        command=_command(paths or ["FILE"], again, Hints(**hints)),
        python=_python(paths, again | hints),
        from_file=bool(paths),
    )


def procedure_name(named: str | None, has_delta: bool, has_standard: bool, crn: bool) -> str:
    """The procedure that was named, or the default for this question."""
    if str(named).lower() in CATALOGUE and not needs_delta(CATALOGUE[str(named).lower()]):
        return str(named)
    if not has_delta and (has_standard or str(named or Anytime.name).lower() != Anytime.name):
        asker = "A comparison with a standard" if has_standard else "That procedure"
        raise InputError(
            f"{asker} needs delta (--delta), the smallest difference that matters, in the unit of the output."
        )
    if named or not has_delta:
        return named or Anytime.name
    return ("fsp" if crn else "ng") if has_standard else ("kn" if crn else "nsgs")


def _standing(selection: Selection, columns: Mapping[str, Floats], evidence: Evidence) -> Standing | None:
    """What all the rows show, whichever of them the procedure used."""
    procedure, everyone = selection.procedure, dict(columns)
    if procedure.standard_is_known and selection.standard:
        longest = max(map(len, columns.values()))
        everyone[selection.standard] = np.full(longest, selection.means[selection.standard])
    try:
        return standing_of(everyone, procedure.alpha, selection.minimize, evidence)
    except InputError:  # One system, or an α that only the procedure's own question can use.
        return None


def _without_delta(selection: Selection, standing: Standing, columns: Mapping[str, Floats]) -> dict[str, Any]:
    """The fields that differ from a run that accepts any gap: only a sole contender is selected."""
    too_few = standing.gap_bound is None and not standing.never_varies
    sole = standing.contenders == (standing.leader,) or standing.never_varies
    return {
        # This δ only sets the digits that are shown.
        "procedure": selection.procedure.changed({"delta": provisional_delta(columns)}),
        "status": "needs_samples" if too_few else "selected" if sole else "screened",
        "selected": standing.leader if sole and not too_few else None,
        "contenders": (standing.leader,) if sole and not too_few else standing.contenders,
        "more": {name: too_few * max(0, standing.rows_needed - len(x)) for name, x in columns.items()},
        "guarantee": standing.guarantee,
    }


def provisional_delta(columns: Mapping[str, Floats]) -> float:
    """A round number near half the typical sd, to draw a first picture before its user has thought of δ."""
    with np.errstate(all="ignore"):
        half = float(np.median([values.std(ddof=1) for values in columns.values()])) / 2
    return float(f"{half:.0e}") if 1e-90 < half < 1e90 else 1.0


def _is_random(procedure: Procedure) -> bool:
    """Whether the procedure makes random choices of its own, so that a later round needs the same seed."""
    own = procedure.name not in CATALOGUE
    return (
        own
        or procedure.name in ("rand", "top-two")
        or bool({"random", "fss"} & set(map(str, procedure.settings.values())))
    )


def _settings(procedure: Procedure) -> dict[str, Any]:
    changed = {
        option.name: getattr(procedure, option.name)
        for option in procedure.options()
        if getattr(procedure, option.name) != option.default
    }
    used = {"alpha": True, "delta": needs_delta(type(procedure)), "n0": procedure.uses_n0}
    common = {name: getattr(procedure, name) for name in COMMON_SETTINGS if used[name]}
    return {"procedure": procedure.name, **common, **changed}


def _command(paths: list[str], settings: Mapping[str, Any], hints: Hints) -> str:
    flags = (
        "procedure",
        *COMMON_SETTINGS,
        "minimize",
        "standard",
        "standard_mean",
        "known_standard",
        "crn",
        "seed",
    )
    words = ["rslab", "analyze", *(os.path.join(".", p) if p.startswith("-") else p for p in paths)]
    for name, value in settings.items():
        text = repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
        if name not in flags:
            words += ["--set", f"{name}={text}"]
        elif value is False:
            words.append("--maximize")
        else:
            words += ["--" + name.replace("_", "-")] + ([] if value is True else [text])
    return _shell.join(words + hints.arguments())


def _python(paths: list[str], settings: Mapping[str, Any]) -> str:
    data = repr(paths[0] if len(paths) == 1 else paths) if paths else "data"
    return f"rslab.analyze({data}, {', '.join(f'{name}={value!r}' for name, value in settings.items())})"
