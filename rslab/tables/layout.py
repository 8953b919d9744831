"""Decide where a table keeps its systems: in columns (wide), in a column of names (long), or in rows."""

import numpy as np

from rslab.errors import InputError
from rslab.tables import long, margins, wide, words
from rslab.tables.columns import Column, make_columns, without_ignored
from rslab.tables.numerals import is_number
from rslab.tables.table import Grid, Hints, Table

_WHICH = "Say where the systems are with --layout rows or --layout wide."


def interpret(grid: Grid, hints: Hints) -> Table:
    margins.trim(grid, hints)
    every = make_columns(grid, hints)
    if hints.layout == "rows" or (hints.layout is None and _has_systems_in_rows(every, hints)):
        samples = wide.read_rows(every, hints, grid.notes)
    elif hints.layout == "long" or (
        hints.layout is None and _is_long(without_ignored(every, hints, []), hints)
    ):
        samples = long.read(without_ignored(every, hints, grid.notes), hints, grid.notes)
    else:
        samples = wide.read(every, hints, grid.notes)
    return Table(samples, tuple(grid.notes))


def _has_systems_in_rows(columns: list[Column], hints: Hints) -> bool:
    if len(columns) < 3 or hints.system_column or hints.value_column:
        return False
    first, rest = columns[0], columns[1:]
    if first.distinct < len(first.cells) or first.name in hints.ignore or str(first.position) in hints.ignore:
        return False
    if first.is_text and sum(column.name in words.STATISTIC for column in rest) >= max(2, len(rest) / 2):
        raise InputError(
            "The table holds summaries such as means, and a procedure needs the single replications. "
            "From hyperfine, use --export-json."
        )
    numbered = 2 * sum(column.name in words.NUMBERED_REPLICATION for column in rest) > len(rest)
    if not first.is_text:
        return first.name in words.SYSTEM and numbered
    labels = first.cells[:200]
    if all(cell in words.NUMBERED_REPLICATION or cell in words.DATE for cell in labels):
        if numbered and first.name in words.SYSTEM:
            return True
        if numbered and not any(is_number(column.name or "") for column in rest):
            raise InputError(f"Both the rows and the columns are labelled like replications. {_WHICH}")
        return False
    if first.name and (first.name in words.REPLICATION or first.name in words.REMARK):
        return False
    if any(column.is_text and column.distinct < column.filled for column in rest):
        return False
    if first.name is None or first.name in words.SYSTEM or numbered:
        return True
    raise InputError(
        f"Each row has its own label in {first.label}, so the systems may be the rows or the columns. "
        + _WHICH
    )


def _is_long(columns: list[Column], hints: Hints) -> bool:
    if hints.system_column or hints.value_column or long.name_columns(columns):
        return True
    numeric = [column for column in columns if not column.is_text]
    if any(column.name in words.VALUE for column in numeric) and len(numeric) < len(columns):
        return True
    varied = [column for column in numeric if 2 * column.distinct > column.filled and not column.counts_up()]
    for column in numeric[:5]:
        if column.name and column.name in words.REPLICATION:
            continue
        if (
            varied
            and not hints.keep
            and _may_number_systems(column, alone=len(varied) == 1 and len(numeric) <= 3)
        ):
            raise InputError(
                f"The few values of {column.label} repeat like labels. If they name the systems, add "
                f"--system-column {column.position}; if they are replications, add --layout wide."
            )
    return False


def _may_number_systems(column: Column, alone: bool) -> bool:
    """Whether its numbers come in equal blocks or in a cycle, or as a few whole numbers beside one output."""
    values, kinds = column.values, column.distinct
    if kinds < 2 or len(values) < 3 * kinds or len(column.numbers) < len(values):
        return False
    in_blocks = np.count_nonzero(np.diff(values)) == kinds - 1
    counts = np.unique(values, return_counts=True)[1]
    even = counts.min() >= max(3, counts.max() / 2)
    in_cycle = bool(np.all(values[kinds:] == values[:-kinds]))
    numbered = column.is_whole and values.min() >= 1 and counts.min() >= 5
    return bool(in_cycle and len(values) >= 8) or bool(even and (in_blocks or (alone and numbered)))
