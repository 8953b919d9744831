"""Run a procedure over recorded replications."""

import os
import shlex
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from rslab import _checks
from rslab.engine.evaluate import minimizing
from rslab.engine.one_run import run_once
from rslab.errors import InputError
from rslab.procedures import CATALOGUE, Goal, Procedure
from rslab.procedures import procedure as named_procedure
from rslab.procedures.base import COMMON_SETTINGS, MAX_N0
from rslab.source.arrays import Floats
from rslab.studies.analyze.result import Analysis
from rslab.studies.diagnostics import warnings_about
from rslab.tables import Hints, paths_in, read_table
from rslab.tables.recorded import RecordedSampler

_HINTS = [spec.name for spec in fields(Hints)]
_LARGEST_OUTPUT = 1e100


def analyze(
    data: Any,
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
    """Select from recorded replications, or say which systems need how many more.

    `data` is a path, a list of paths (one a round), a DataFrame, a mapping from names to samples, or an
    array with one column a system. The procedure is NSGS, or NG if there is a standard; n0 is the shortest
    column, unless `procedure` is an object, which brings its own. `crn` says that the systems share random
    numbers row by row. `options` are the procedure's own, and those on how to read a file.
    """
    if isinstance(data, Procedure):
        raise InputError("analyze takes the data first, and then the procedure.")
    if delta is None and not isinstance(procedure, Procedure):
        raise InputError("Give delta, the smallest difference that matters, in the unit of the output.")
    hints = {name: options.pop(name) for name in _HINTS if name in options}
    given = {"delta": delta, "alpha": alpha, "n0": n0}
    settings = options | {name: value for name, value in given.items() if value is not None}
    crn, pinned_n0 = _checks.flag("crn", crn), n0 is not None or isinstance(procedure, Procedure)
    if isinstance(procedure, Procedure):
        chosen = procedure.changed(settings)
    else:
        has_standard = standard is not None or standard_mean is not None
        chosen = named_procedure(procedure or ("ng" if has_standard else "nsgs"), **settings)
    if crn and hasattr(chosen, "crn"):
        chosen = chosen.changed({"crn": True})

    alone = standard_mean is not None or chosen.goal == Goal.INTERVAL
    table = read_table(data, fewest=1 if alone else 2, **hints)
    columns, notes = table.columns, list(table.notes)
    for name, values in columns.items():
        if max(values.max(), -values.min()) > _LARGEST_OUTPUT:
            raise InputError(f"System {name!r} has an output beyond ±{_LARGEST_OUTPUT:g}. Use a larger unit.")
    if not pinned_n0:
        chosen = chosen.changed({"n0": min(MAX_N0, *map(len, columns.values()))})
    is_random = seed is not None or _is_random(chosen)
    seed = _checks.seed(seed) if is_random else 0
    minimize = minimizing(table, minimize)

    sampler = RecordedSampler(columns)
    setup: dict[str, Any] = {
        "minimize": minimize,
        "standard": standard,
        "standard_mean": standard_mean,
        "crn": crn,
    }
    selection = run_once(chosen, sampler, seed=seed, refuse_absurd=False, **setup)
    result = {spec.name: getattr(selection, spec.name) for spec in fields(selection)}
    for name, values in sampler.begun.items():
        result["samples"][name], result["means"][name] = len(values), float(values.mean())
        result["sds"][name] = float(values.std(ddof=1)) if len(values) > 1 else None

    # The systems that matter come first, so that the warnings name them.
    ranked = dict.fromkeys(name for name in (*selection.contenders, *columns) if name in columns)
    warnings = warnings_about(
        {name: columns[name] for name in ranked},
        allows_crn=chosen.allows_crn,
        allows_skew=not chosen.needs_normal,
    )
    again = _settings(chosen) | setup | {"seed": seed if is_random else None}
    again = {name: value for name, value in again.items() if value is not None and value is not False}
    if table.minimize and not minimize:
        again["minimize"] = False
    paths = paths_in(data)
    return Analysis(
        **result,
        recorded={name: len(columns.get(name, ())) for name in selection.means},
        reading=tuple(notes),
        warnings=tuple(warnings),
        command=_command(paths or ["FILE"], again, Hints(**hints)),
        python=_python(paths, again | hints),
        from_file=bool(paths),
    )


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
    return {
        "procedure": procedure.name,
        **{name: getattr(procedure, name) for name in COMMON_SETTINGS},
        **changed,
    }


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
    return shlex.join(words + hints.arguments())


def _python(paths: list[str], settings: Mapping[str, Any]) -> str:
    data = repr(paths[0] if len(paths) == 1 else paths) if paths else "data"
    return f"rslab.analyze({data}, {', '.join(f'{name}={value!r}' for name, value in settings.items())})"
