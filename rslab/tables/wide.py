"""Tables with one column a system, or one row a system."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rslab.errors import InputError
from rslab.tables import words
from rslab.tables.columns import Column, find, without, without_ignored
from rslab.tables.numerals import rounding
from rslab.tables.table import Grid, Hints, Origin, Role, Table, Values, listed

UNNAMED = "There is no header, so the systems are named 1, 2, … from the left."
_STATISTICS: dict[str, Callable[..., Any]] = {
    "mean": np.nanmean,
    "sum": np.nansum,
    "standard deviation": lambda values, axis: np.nanstd(values, axis=axis, ddof=1),
    "population sd": np.nanstd,
    "variance": lambda values, axis: np.nanvar(values, axis=axis, ddof=1),
    "median": np.nanmedian,
    "minimum": np.nanmin,
    "maximum": np.nanmax,
}


def read(columns: list[Column], hints: Hints, grid: Grid) -> Table:
    notes = grid.notes
    kept = {find(columns, name) for name in hints.keep}
    counter = find(columns, hints.replication_column) if hints.replication_column else None
    ignored = {find(columns, name) for name in hints.ignore}
    free = [column for column in columns if column not in kept and column not in ignored]
    labels = [c for c in free if c.name in words.REMARK and not len(c.numbers)]
    labels += [c for c in free if c.is_text and not len(c.numbers) and c.name not in words.REMARK]
    for column in labels:
        column.check_for_summaries()
    columns = without(columns, labels, "text, not replications", notes)
    numbering = [c for c in free if c not in labels and (c is counter or _numbers_rows(c, columns))]
    columns = without(columns, numbering, "it numbers the replications (--keep makes it a system)", notes)
    if columns and columns[0].name is None:
        notes.append(UNNAMED)
        ignored_places = {column.position for column in ignored}
        columns = [replace(column, name=str(number)) for number, column in enumerate(columns, 1)]
        ignored = {column for column in columns if column.position in ignored_places}
    columns = without(columns, [c for c in columns if c in ignored], "asked by --ignore", notes)
    across = [c for c in columns if c.name in words.STATISTIC and c not in kept and _summarises(c, columns)]
    columns = without(columns, across, "it summarises the other columns", notes)
    if hints.skip_foot is None:
        columns = _without_unlabelled_summaries(columns, notes)
    counter = counter or next((c for c in (*numbering, *labels) if _is_counter(c)), None)
    grid.roles |= {column.position: Role.SYSTEM for column in columns}
    grid.roles |= {c.position: Role.REPLICATION for c in (*numbering, counter) if c is not None}
    columns = _in_order(columns, counter, notes)
    found, numbers = samples(columns), counter and counter.name and counter.numbering
    counted = dict.fromkeys(found, np.sort(numbers)) if isinstance(numbers, np.ndarray) else {}
    return Table(found, tuple(notes), warnings=padding(columns), origin=Origin("wide", counted))


def read_rows(columns: list[Column], hints: Hints, grid: Grid) -> Table:
    first, notes = columns[0], grid.notes
    named = first.is_text or first.name in words.SYSTEM or first.name == ""
    rest = without_ignored(columns, hints, notes)
    rest = [column for column in rest if column is not first or not named]
    extras = [column for column in rest if column.name in words.STATISTIC or column.name in words.REMARK]
    rest = without(rest, extras, "not replications", notes)
    notes.append("Each row is a system" + (f", named in {first.label}." if named else ", named 1, 2, …."))
    places, matrix = [column.position for column in rest], np.array([column.values for column in rest]).T
    systems = []
    for index, cells in enumerate(zip(*(column.cells for column in rest), strict=True)):
        name = words.name_of(first.cells[index]) if named else str(index + 1)
        systems.append(Column(first.rows[index], name, cells, matrix[index], places, lying=True))
    grid.roles |= {first.position: Role.SETTING} | dict.fromkeys(places, Role.OUTPUT)
    return Table(samples(systems), tuple(notes), origin=Origin("rows"))


def samples(columns: Sequence[Column]) -> dict[str, Values]:
    """Each column as a system. Only at its foot may cells be empty."""
    found: dict[str, Values] = {}
    for column in columns:
        label = column.label[0].upper() + column.label[1:]
        if not column.name:
            raise InputError(
                f"{label} has numbers but no name. Name it or use --ignore {column.position}. "
                "If the header is a title, use --skip-rows; if commas are decimal, save with semicolons."
            )
        if column.name in found:
            raise InputError(f"{label} has the name of an earlier system. Rename one, or use --ignore.")
        bad = np.isnan(column.values[: column.filled])
        if bad.any():
            raise column.refuse(int(bad.argmax()))
        found[column.name] = column.values[: column.filled].copy()
    return found


def padding(columns: Sequence[Column]) -> tuple[str, ...]:
    """A warning if zeros stand where an array was larger than what filled it, and nowhere else."""
    if not any(len(column.numbers) and 0 in column.numbers[[0, -1]] for column in columns):
        return ()
    empty = [column for column in columns if not column.numbers.any()]
    rest = [column for column in columns if column.numbers.any()]
    cores = [np.trim_zeros(column.numbers) for column in rest]
    # Among counts, zeros at an edge are ordinary.
    if not rest or not all(core.all() for core in cores) or min(map(np.min, map(np.abs, cores))) == 1:
        return ()
    places = [
        column.label.split(" (")[0] if column.name == str(column.position) else column.label
        for column in empty
    ]
    if len(columns) > 1 and all(column.numbers[0] == 0 for column in rest):
        places.append(f"row {rest[0].rows[0]}")
    places += [
        f"the foot of {column.label}"
        for column, core in zip(rest, cores, strict=True)
        if len(core) >= 5 and not column.is_whole and not column.numbers[-3:].any()
    ]
    if not places:
        return ()
    where = " and ".join(places) if len(places) == 2 else listed(places)
    return (
        f"There are only zeros in {where}, and none elsewhere. If they pad an array and are not outputs, "
        "delete them: they count as replications.",
    )


def _is_counter(column: Column) -> bool:
    labelled = column.is_text and column.cells[0] in words.NUMBERED_REPLICATION
    return (labelled or column.name in words.REPLICATION) and column.numbering is not None


def _numbers_rows(column: Column, columns: list[Column]) -> bool:
    """Whether a column holds the replications' numbers or seeds."""
    at_edge = column is columns[0] or column is columns[-1]
    seed = column.name in words.SEED or column.name in words.STAMP
    named = seed or column.name in words.REPLICATION
    if column.name == "" and column is not columns[0] and not column.counts_up():
        return False
    if not (at_edge or named or column is columns[1]) or not column.is_whole:
        return False
    values, others = column.numbers, [other for other in columns[:20] if other is not column]
    rising = bool(np.all(np.diff(values) > 0))
    shuffled = column.distinct == len(values) == np.ptp(values) + 1
    unlike = any(len(other.numbers) and not other.is_whole for other in others)
    # A few outputs of a system called Batch may rise by chance.
    telling = unlike or len(values) >= 8 or values.min() in (0, 1) or column.counts_up()
    if seed or (named and (rising or shuffled) and telling):
        return True
    if named and len(column.name or "") > 1 and values[0] in (0, 1) and np.mean(np.diff(values) == 1) > 0.5:
        return True  # A later round that counts from the start again.
    if len(others) < 2 or len(values) < 3 or not rising:
        return False
    if shuffled and values[0] in (0, 1) and (unlike or len(values) >= 5):
        return not all(other.counts_up() for other in others)
    if len(values) >= 8 and unlike and at_edge:
        raise InputError(
            f"The whole numbers in {column.label} only rise, as if they numbered the rows. "
            f"Say which they are: --ignore {column.position}, or --keep {column.position} for a system."
        )
    return False


def _in_order(columns: list[Column], order: Column | None, notes: list[str]) -> list[Column]:
    """Sort by replication number, since a table sorted by its outputs would spoil the first stage."""
    if order is None or order.numbering is None or order.distinct < len(order.cells):
        return columns
    if np.all(np.diff(order.numbering) > 0):
        return columns
    notes.append(f"Replications are in the order of {order.label}.")
    places = np.argsort(order.numbering)
    return [column.take(places[places < len(column.cells)]) for column in columns]


def _statistic(values: Values, table: Values, each_term: float = 0.0) -> str | None:
    """Which statistic of the columns of `table` gives `values`, up to their rounding and `each_term`'s."""
    for name, statistic in _STATISTICS.items():
        slack = rounding(values) + each_term * (len(table) if name == "sum" else 1)
        if np.all(np.abs(statistic(table, axis=0) - values) <= slack):
            return name
    return None


def _summarises(column: Column, columns: list[Column]) -> bool:
    others = np.array([c.values[:50] for c in columns if c.name not in words.STATISTIC])
    if len(others) < 2:
        return False
    full = ~np.isnan(others).any(axis=0) & ~np.isnan(column.values[:50])
    if not full.any():
        return False
    # A spreadsheet sums the exact numbers, and saves the rounded ones.
    each_term = float(rounding(others[:20, full].ravel()).min())
    return _statistic(column.values[:50][full], others[:, full], each_term) is not None


def _without_unlabelled_summaries(columns: list[Column], notes: list[str]) -> list[Column]:
    """Leave out a row of =AVERAGE() or =SUM() at the foot, with any statistics below it."""
    if len(columns) < 2:
        return columns
    table = np.array([column.values for column in columns[:20]]).T
    if np.nanmax(np.abs(table), initial=0) > 1e150:
        return columns
    for start in range(max(4, len(table) - 6), len(table)):
        above, row = table[:start], table[start]
        if np.isnan(row).any() or np.any(np.sum(~np.isnan(above), axis=0) < 2):
            continue
        kind = _statistic(row, above)
        # The chance that a true replication comes this close must be tiny.
        spread = np.nanstd(above, axis=0)
        chance = np.prod(np.minimum(1, rounding(row) / np.where(spread > 0, spread, 1e-150)))
        before, gap = np.diff(columns[0].rows[start - 2 : start + 1])
        far = np.all(np.abs(row - np.nanmean(above, axis=0)) > 5 * spread)
        if kind not in ("mean", "sum") or not (far or chance <= (0.05 if gap > before else 1e-4)):
            continue
        number, foot = columns[0].rows[start], len(table) - start
        if not all(np.isfinite(later).all() and _statistic(later, above) for later in table[start:]):
            raise InputError(
                f"Row {number} is the {kind} of the rows above it. If the replications end there, "
                f"use --skip-foot {foot}; if it is one of them, --skip-foot 0."
            )
        rest = " and the statistics below it" if foot > 1 else ""
        notes.append(
            f"Left out row {number}{rest}: it is the {kind} of the rows above (--skip-foot 0 keeps it)."
        )
        return [
            replace(column, cells=column.cells[:start], values=column.values[:start]) for column in columns
        ]
    return columns
