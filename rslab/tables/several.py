"""Several files: later rounds of the same systems, or one file a system."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from rslab.errors import InputError
from rslab.tables.formats.timing import factor
from rslab.tables.table import (
    Cell,
    Hints,
    OneScenarioError,
    Origin,
    Table,
    Values,
    check_size,
    listed,
    quoted,
)
from rslab.tables.wide import UNNAMED

_EACH_A_SYSTEM = "If each file is one system, add --layout files"


def read(paths: list[str], hints: Hints, read_one: Callable[[str], Table]) -> Table:
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError("A file is named twice, which would count its replications twice.")
    tables: dict[str, Table] = {}
    cells = 0
    for path in paths:
        try:
            table = read_one(path)
            if tables:
                table = _in_unit_of(tables[paths[0]], table)
                if hints.layout != "files":
                    _check_round(table, tables, hints)
        except OneScenarioError as error:
            raise InputError(
                f"{path}: {error} {_EACH_A_SYSTEM}, and pick the output with --value-column."
            ) from None
        except InputError as error:
            raise InputError(str(error) if path in str(error) else f"{path}: {error}") from None
        tables[path] = table
        check_size(cells := cells + sum(map(len, table.columns.values())))
    if hints.layout == "files":
        return _joined(
            {path: _named(tables[path], name) for path, name in zip(paths, _names(paths), strict=True)}
        )
    table = _joined(tables)
    if len(table.columns) == 1:
        table = replace(table, notes=(f"{_EACH_A_SYSTEM}.", *table.notes))
    if table.origin.layout == "timing":
        table = replace(table, warnings=(*table.warnings, *_drift(tables)))
    first: dict[str, int] = {}
    for part in tables.values():
        first |= {name: len(values) for name, values in part.columns.items() if name not in first}
    has_rounds = any(len(values) > first[name] for name, values in table.columns.items())
    return replace(table, first_round=first if has_rounds else None)


def _in_unit_of(first: Table, table: Table) -> Table:
    if (
        first.origin.unit == table.origin.unit
        or first.origin.layout != "timing"
        or table.origin.layout != "timing"
    ):
        return table
    scale = factor(table.origin.unit, first.origin.unit)
    columns = {name: values * scale for name, values in table.columns.items()}
    return replace(table, columns=columns, notes=(*table.notes, f"Converted to {first.origin.unit}."))


def _names(paths: list[str]) -> list[str]:
    """The shortest that tell the files apart."""
    files = [PurePath(path.removesuffix(".gz")) for path in paths]
    for names in ([f.stem for f in files], [f.name for f in files], [f.parent.name for f in files]):
        if len(set(names)) == len(names) and all(names):
            return names
    return paths


def _named(table: Table, file: str) -> Table:
    names = {name: f"{file}: {name}" if len(table.columns) > 1 else file for name in table.columns}
    origin = replace(
        table.origin,
        layout="long",
        numbers={names[name]: own for name, own in table.origin.numbers.items()},
        seeds={names[name]: own for name, own in table.origin.seeds.items()},
    )
    return replace(table, columns={names[name]: own for name, own in table.columns.items()}, origin=origin)


def _joined(tables: dict[str, Table]) -> Table:
    parts: dict[str, list[Values]] = {}
    numbers: dict[str, list[Values]] = {}
    seeds: dict[str, list[Cell]] = {}
    notes: list[str] = []
    for path, table in tables.items():
        notes += [f"{path}:", *table.notes]
        for name, values in table.columns.items():
            parts.setdefault(name, []).append(values)
            numbers.setdefault(name, []).append(table.origin.numbers.get(name, np.empty(0)))
            seeds.setdefault(name, []).extend(table.origin.seeds.get(name, ()))
    columns = {name: np.concatenate(own) for name, own in parts.items()}
    counted = {name: np.concatenate(own) for name, own in numbers.items()}
    first = next(iter(tables.values())).origin
    origin = Origin(
        first.layout,
        {name: own for name, own in counted.items() if len(own) == len(columns[name])},
        {name: own for name, own in seeds.items() if len(own) == len(columns[name])},
        first.unit,
        first.advice,
    )
    warnings = dict.fromkeys(warning for table in tables.values() for warning in table.warnings)
    return Table(
        columns, tuple(notes), any(t.minimize for t in tables.values()), tuple(warnings), origin=origin
    )


def _check_round(table: Table, earlier: dict[str, Table], hints: Hints) -> None:
    first_path, first = next(iter(earlier.items()))
    known = {name for old in earlier.values() for name in old.columns}
    new = [quoted(name) for name in table.columns if name not in known]
    if table.origin.layout == first.origin.layout == "timing" and len(new) == len(table.columns):
        return  # Benchmarks that were timed apart.
    if UNNAMED in table.notes and len(table.columns) != len(first.columns):
        raise InputError("It needs a header (--header) to show which systems it adds to.")
    if new and len(table.columns) == len(first.columns) == 1:
        raise InputError(f"It holds another system than {first_path}. {_EACH_A_SYSTEM}.")
    if new:
        raise InputError(f"The first file has no system {listed(new)}, and a later round cannot add one.")
    if other := next((path for path, old in earlier.items() if _repeats(table, old)), None):
        raise InputError(
            f"It begins with the replications of {other}, which would count twice. If it holds all "
            "rounds, name it alone; if it is a new round, run that with new random numbers."
        )
    if hints.layout is None and _counts_again(table, first) and not _is_evidently_a_round(table, first):
        raise InputError(
            f"It counts its replications from the start, as {first_path} does. {_EACH_A_SYSTEM}. "
            "If it is a later round, number its replications on from the first."
        )


def _repeats(new: Table, old: Table) -> bool:
    """Whether every system begins alike in both, with more kinds of value than chance would repeat."""
    shared = set()
    for name in new.columns.keys() & old.columns.keys():
        size = min(len(new.columns[name]), len(old.columns[name]))
        if not np.array_equal(new.columns[name][:size], old.columns[name][:size]):
            return False
        shared |= set(new.columns[name][:size].tolist())
    return len(shared) >= 4


def _counts_again(new: Table, old: Table) -> bool:
    before, after = old.origin.numbers, new.origin.numbers
    shared = [name for name in after.keys() & before.keys() if len(after[name]) and len(before[name])]
    return bool(shared) and all(after[name][0] == before[name][0] for name in shared)


def _is_evidently_a_round(new: Table, old: Table) -> bool:
    """Whether both files hold several systems of like size, whose means agree between the files."""
    if len(old.columns) < 2:
        return False
    sizes = [float(np.abs(values).mean()) for values in old.columns.values() if len(values)]
    return not (old.origin.layout == "wide" and max(sizes) > 3 * min(sizes)) and not _changed(new, old)


def _drift(tables: dict[str, Table]) -> list[str]:
    """Benchmarks keep their names from version to version, so only their times show that two were mixed."""
    (first_path, first), *later = tables.items()
    return [
        f"The times of {listed(map(quoted, names))} in {path} differ from those in {first_path} by more "
        f"than chance, yet count as one system's. {_EACH_A_SYSTEM}."
        for path, table in later
        if (names := _changed(table, first))
    ][:1]


def _changed(new: Table, old: Table) -> list[str]:
    """The systems whose means differ between the files, by t tests at 0.1% over all of them."""
    from scipy.stats import t

    shared = [name for name, values in new.columns.items() if len(values) and name in old.columns]
    pairs = {name: (old.columns[name], new.columns[name]) for name in shared if len(old.columns[name]) > 1}
    freedom = np.array([len(a) + len(b) - 2 for a, b in pairs.values()])
    gaps = np.array([abs(a.mean() - b.mean()) for a, b in pairs.values()])
    squares = [(a.var() * len(a) + b.var() * len(b)) * (1 / len(a) + 1 / len(b)) for a, b in pairs.values()]
    allowed = t.isf(5e-4 / max(1, len(pairs)), freedom) * np.sqrt(squares / freedom)
    return [name for name, differs in zip(pairs, gaps > allowed, strict=True) if differs]
