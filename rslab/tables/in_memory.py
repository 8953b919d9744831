"""DataFrames, mappings, arrays and lists of records."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sized
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest
from numbers import Real
from typing import Any

import numpy as np

from rslab.errors import InputError
from rslab.tables import wide
from rslab.tables.columns import make_columns, preview, without_ignored
from rslab.tables.formats.timing import Timings, factor
from rslab.tables.layout import interpret
from rslab.tables.numerals import is_number
from rslab.tables.table import Cell, Grid, Hints, Origin, Role, Table, check_size, quoted, unread
from rslab.tables.words import name_of


def read(data: Any, hints: Hints) -> Table:
    if hasattr(data, "to_frame") and hasattr(data, "index"):
        data = data.to_frame(name="value" if data.name is None else data.name)
    if hasattr(data, "columns") and hasattr(data, "iloc"):
        return _frame(data, hints)
    if isinstance(data, Mapping):
        return _mapping(data, hints)
    if isinstance(data, list) and data and all(isinstance(record, Mapping) for record in data):
        keys = list(dict.fromkeys(key for record in data for key in record))
        check_size(len(keys) * len(data))
        return _headed(keys, ([as_cell(record.get(key)) for key in keys] for record in data), hints)
    return _array(data, hints)


def as_cell(value: object) -> Cell:
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    return unicodedata.normalize("NFC", str(value).strip())


def named_samples(samples: Mapping[Any, Any], hints: Hints) -> Table:
    """Every key is a system, so nothing is guessed."""
    cells = {name: [as_cell(value) for value in _values(name, values)] for name, values in samples.items()}
    longest = max(map(len, cells.values()), default=0)
    check_size(longest * len(cells))
    rows = [list(row) for row in zip_longest(*cells.values(), fillvalue="")]
    grid = Grid(rows, list(range(1, longest + 1)), header=[str(name) for name in cells])
    columns = without_ignored(every := make_columns(grid, hints), hints, grid.notes)
    origin = Origin("wide", preview=preview(every, {column.position: Role.SYSTEM for column in columns}))
    return Table(wide.samples(columns), tuple(grid.notes), warnings=wide.padding(columns), origin=origin)


def timed(timings: Timings, hints: Hints) -> Table:
    """A benchmark tool's results, in the unit of the first."""
    names = [result.name for result in timings.results]
    if not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError(f"A benchmark in this {timings.tool} export has no name.")
    if twice := next((name for name, times in Counter(names).items() if times > 1), None):
        raise InputError(f"{timings.tool} ran {quoted(twice)} twice. Give each a name of its own.")
    table = named_samples({result.name: result.values for result in timings.results}, hints)
    kept = [result for result in timings.results if name_of(result.name) in table.columns]
    for result in kept:
        if result.failure:
            raise unread(result.failure, table.origin.preview)
    unit = kept[0].unit if kept else ""
    columns = {name_of(r.name): table.columns[name_of(r.name)] * factor(r.unit, unit) for r in kept}
    better = {True: ", where smaller is better", False: ", where larger is better", None: ""}[
        timings.minimize
    ]
    note = f"Read as a {timings.tool} export: {timings.output}{f' in {unit}' if unit else ''}{better}."
    notes = (note, *timings.notes, *table.notes)
    origin = replace(table.origin, layout="timing", unit=unit, advice=timings.advice)
    return Table(columns, notes, bool(timings.minimize), origin=origin)


def _values(name: object, values: Any) -> Iterable[object]:
    if isinstance(values, Mapping):
        return values.values()
    if isinstance(values, str | bytes) or not isinstance(values, Sized) or getattr(values, "ndim", 1) != 1:
        raise InputError(f"{quoted(str(name))} must have a list of samples, not a {type(values).__name__}.")
    check_size(len(values))
    return values.tolist() if hasattr(values, "tolist") else list(values)  # type: ignore[call-overload]


def _mapping(data: Mapping[Any, Any], hints: Hints) -> Table:
    columns = [list(_values(name, values)) for name, values in data.items()]
    labelled = any(c and all(isinstance(v, str) and not is_number(v) for v in c) for c in columns)
    if not (labelled or hints.asks_for_long):
        return named_samples(dict(zip(data, columns, strict=True)), hints)
    check_size(len(columns) * max(map(len, columns), default=0))
    return _headed(
        list(data), (list(map(as_cell, row)) for row in zip_longest(*columns, fillvalue="")), hints
    )


def _frame(frame: Any, hints: Hints) -> Table:
    check_size(frame.size)
    index = frame.index
    if index.nlevels > 1 or index.dtype.kind not in "iuf" or (index.name and not index.is_unique):
        frame = frame.reset_index(names=[name or "" for name in index.names], allow_duplicates=True)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    # A DataFrame pads its shorter columns with NaN, so here NaN is an empty cell.
    cells = frame.to_numpy(dtype=object, copy=True)
    cells[frame.isna().to_numpy()] = ""
    return _headed(names, (list(map(as_cell, row)) for row in cells), hints)


def _headed(names: list[Any], rows: Iterable[list[Cell]], hints: Hints) -> Table:
    grid = Grid.of(rows, [])
    for index, number in enumerate(grid.numbers):
        if number != index + 1:
            raise InputError(
                f"Row {index + 1} holds only NaN or nothing. Repeat that replication, or remove it."
            )
    grid.header = [str(name) for name in names]
    return interpret(grid, hints)


def _array(data: Any, hints: Hints) -> Table:
    if not isinstance(data, list | tuple) and not hasattr(data, "__array__"):
        raise InputError(f"Give a file, a DataFrame, a mapping or an array, not a {type(data).__name__}.")
    try:
        array = np.asanyarray(data)
    except ValueError:
        raise InputError(
            "The lists differ in length. Give a mapping from each name to its samples."
        ) from None
    if array.dtype.names:
        return _mapping({name: array[name] for name in array.dtype.names}, hints)
    if array.ndim != 2:
        raise InputError(f"An array needs 2 dimensions, one column a system; this has {array.ndim}.")
    check_size(array.size)
    if array.dtype.kind not in "iufb" or hints.asks_for_long:
        return interpret(Grid.of((list(map(as_cell, row)) for row in array.tolist()), []), hints)
    systems, note = (array, "row") if hints.layout == "rows" else (array.T, "column")
    table = named_samples({number: row.astype(float) for number, row in enumerate(systems, 1)}, hints)
    return replace(table, notes=(f"Each {note} of the array is a system, named by its number.", *table.notes))
