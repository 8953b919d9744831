"""What the values of columns show, whatever they are called: repeats, balance, counting."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from rslab.tables.columns import Column, Rows

Key = NDArray[np.uint64]


def key(columns: Iterable[Column], size: int) -> Key:
    """A number for each row, shared by the rows that agree in these columns.

    It is a sum of random 64-bit terms, so a column is taken out again by subtraction.
    """
    total = np.zeros(size, np.uint64)
    for column in columns:
        total += column.hashes
    return total


def count(keys: Key) -> int:
    """How many different keys there are."""
    return 1 + int(np.count_nonzero(np.diff(np.sort(keys))))


def identify(columns: Sequence[Column], size: int) -> bool:
    """Whether no two rows agree in all of these columns."""
    return count(key(columns, size)) == size


def follows(column: Column, keys: Key) -> bool:
    """Whether rows with the same key have the same cell."""
    return count(keys + column.hashes) == count(keys)


def needed(given: Sequence[Column], candidates: Sequence[Column], size: int) -> list[Column] | None:
    """The candidates that, with `given`, tell the rows apart. The earlier ones are dropped first."""
    keys, kept = key([*given, *candidates], size), []
    if count(keys) < size:
        return None
    for column in candidates:
        fewer = keys - column.hashes
        if count(fewer) == size:
            keys = fewer
        else:
            kept.append(column)
    return kept


def repeats(column: Column) -> bool:
    """Whether it has few enough values to name systems."""
    most = (0.75 if column.is_text else 0.5) * column.filled
    return 1 < column.distinct <= most and column.filled > 0.9 * len(column.cells)


def is_row_index(column: Column) -> bool:
    size = len(column.cells)
    whole = column.is_whole and size == column.distinct > 1 and np.ptp(column.values) == size - 1
    return bool(whole and (column.counts_up() or (size >= 6 and column.values.min() in (0, 1))))


def counts_from_start(column: Column) -> bool:
    """Whether its values are 0, 1, 2, … or 1, 2, 3, …, none more often than the one before."""
    if not column.is_whole or column.filled < len(column.cells):
        return False
    values = np.unique(column.values)
    return values[0] in (0, 1) and np.ptp(values) == len(values) - 1 and runs_along(column)


def runs_along(column: Column) -> bool:
    """Whether its values are evenly spaced, and every run of them starts at the first."""
    if len(column.numbers) < len(column.cells) or column.distinct < 2:
        return False
    values, counts = np.unique(column.values, return_counts=True)
    gaps = np.diff(values)
    # A run that stops between two reports adds its last step.
    spaced = np.allclose(gaps[:-1], gaps[0], rtol=1e-3, atol=0) if len(gaps) else False
    return bool(spaced and np.all(np.diff(counts) <= 0))


def splits_by_design(column: Column, groups: Key, rows: Rows | slice, is_likely: bool) -> bool:
    """Whether it parts the groups of these rows as a setting would: into blocks, or into like shares.

    If it `is_likely` a setting anyway, any parts of two rows or more will do.
    """
    cells = (groups + column.hashes)[rows]
    sizes, before = np.unique(cells, return_counts=True)[1], count(groups[rows])
    if len(sizes) == before or sizes.min() < 2:
        return False
    in_blocks = np.count_nonzero(np.diff(cells)) == len(sizes) - 1
    crossed = len(sizes) == before * column.distinct and sizes.max() <= 2 * sizes.min()
    return bool(is_likely or in_blocks or crossed or sizes.min() == sizes.max())


def all_count_alike(counter: Column, groups: Key, rows: Rows | slice = slice(None)) -> bool:
    """Whether every group has two rows or more, with the first few of the counter's values and no others."""
    numbers = counter.codes if counter.numbering is None else counter.numbering
    ranks = np.unique(numbers[rows], return_inverse=True)[1]
    _, group, sizes = np.unique(groups[rows], return_inverse=True, return_counts=True)
    return bool(sizes.min() >= 2 and np.all(ranks < sizes[group]))


def first_rows(keys: Key) -> Rows:
    """The first row with each key, from the top."""
    return np.sort(np.unique(keys, return_index=True)[1])
