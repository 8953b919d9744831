"""Decide where a table keeps its systems: in columns (wide), in a column of names (long), or in rows."""

from dataclasses import replace

import numpy as np

from rslab.errors import InputError
from rslab.tables import formats, long, margins, patterns, wide, words
from rslab.tables.columns import Column, make_columns, preview, without_ignored
from rslab.tables.numerals import is_number
from rslab.tables.roles import name_columns, understand
from rslab.tables.table import Grid, Hints, OneScenarioError, Role, Table, unread

_WHICH = "Say where the systems are with --layout rows or --layout wide."
# Settings and counters stand near an edge, so the middle of a very wide table is not searched for them.
_LEFT, _RIGHT = 40, 10


def interpret(grid: Grid, hints: Hints) -> Table:
    margins.skip(grid, hints)
    known = formats.recognise(grid, hints)
    margins.trim_foot(grid, hints)
    if known is None:
        margins.trim_head(grid, hints)
    columns = make_columns(grid, hints)
    try:
        if known:
            table = long.read(columns, hints, grid, known)
        elif hints.layout == "rows" or (hints.layout is None and _has_systems_in_rows(columns, hints)):
            table = wide.read_rows(columns, hints, grid)
        elif hints.asks_for_long or (hints.layout is None and _is_long(columns, hints, grid)):
            table = long.read(columns, hints, grid)
        else:
            table = wide.read(columns, hints, grid)
    except InputError as error:
        raise unread(error, preview(columns, grid.roles)) from None
    return replace(table, origin=replace(table.origin, preview=preview(columns, grid.roles)))


def _has_systems_in_rows(columns: list[Column], hints: Hints) -> bool:
    if len(columns) < 3 or hints.asks_for_long:
        return False
    first, rest = columns[0], columns[1:]
    if first.distinct < len(first.cells) or first.name in hints.ignore or str(first.position) in hints.ignore:
        return False
    if first.is_text and sum(column.name in words.STATISTIC for column in rest) >= max(2, len(rest) / 2):
        raise InputError(
            "The table holds summaries such as means, and a procedure needs the single replications."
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


def _is_long(every: list[Column], hints: Hints, grid: Grid) -> bool:
    """A table is wide only if nothing in it suggests settings, steps or several outputs."""
    columns = without_ignored(every, hints, [])
    numeric = [column for column in columns if not column.is_text]
    if name_columns(columns) or (any(c.name in words.VALUE for c in numeric) and len(numeric) < len(columns)):
        return True
    if hints.keep or not columns:
        return False
    if any(
        c.name in words.SYSTEM and c.distinct == 1 and (c.is_text or c.is_whole) and c.filled > 1
        for c in columns
    ):
        return True
    edges = every if len(every) <= _LEFT + _RIGHT or hints.ignore else every[:_LEFT] + every[-_RIGHT:]
    roles = understand(edges, hints)
    if roles.within or (roles.settings and roles.proven):
        return True
    if any(
        _is_evident_setting(column, numeric, bool(roles.run))
        for column in roles.settings
        if column in columns
    ):
        return True
    if any(map(_is_counter_of_many, numeric[:_LEFT])):
        return True
    if clock := next(filter(_is_clock, every[:_LEFT]), None):
        grid.roles[clock.position] = Role.STEP
        raise InputError(
            f"The rows are time steps of one run, counted in {clock.label}, and steps are not replications. "
            "Record several runs of each system, with a column that numbers them."
        )
    outputs = [c for c in numeric[:_LEFT] if c.name and len(c.numbers) > 1 and c not in roles.run]
    outputs = [c for c in outputs if not (_names_runs(c) or c.counts_up())]
    if _are_unlike_outputs(outputs):
        grid.roles |= {c.position: Role.REPLICATION for c in roles.run} | {
            c.position: Role.CANDIDATE for c in outputs
        }
        raise OneScenarioError(f"{long.one_scenario(outputs)} {long.OR_WIDE}")
    return False


def _names_runs(column: Column) -> bool:
    return column.name in words.REPLICATION or column.name in words.SEED


def _is_evident_setting(column: Column, numeric: list[Column], is_counted: bool) -> bool:
    """Whether its few values are beyond what a system's outputs would show by chance."""
    values, kinds, size = column.values, column.distinct, len(column.cells)
    if len(column.numbers) < size:
        return False
    counts = np.bincount(column.codes)
    in_blocks = np.count_nonzero(np.diff(values)) == kinds - 1
    in_cycle = bool(np.all(values[kinds:] == values[:-kinds]))
    others = [c for c in numeric[:_LEFT] if c is not column and c.distinct > 1 and not _names_runs(c)]
    varied = [other for other in others if not patterns.repeats(other) and not other.counts_up()]
    if (
        (in_blocks or in_cycle)
        and counts.min() >= 2
        and size >= (12 if not varied else 6 if in_blocks else 8)
    ):
        return True
    if others and all(np.isin(c.numbers, (0, 1)).all() for c in (column, *others)):
        return False  # Among wins and losses, short blocks come by chance.
    if counts.min() >= 2 and (
        (column.is_whole and any(not other.is_whole for other in varied)) or (is_counted and in_blocks)
    ):
        return True
    if varied and is_counted and counts.min() == counts.max() >= 2 and np.ptp(values) >= 2 * kinds:
        return True  # Counts that agree by chance lie close together.
    if varied and counts.min() >= 3 and counts.max() <= 2 * counts.min():
        return counts.min() == counts.max() or size >= 12 or is_counted
    return False


def _is_counter_of_many(column: Column) -> bool:
    """Whether it has each run's number several times, and not because a later round starts again."""
    if column.name not in words.RUN or not column.is_whole or not patterns.repeats(column):
        return False
    steps = np.diff(column.numbers)
    restarts = column.numbers[0] in (0, 1) and np.mean(steps == 1) > 0.5
    return bool(
        column.numbers.min() in (0, 1) and np.ptp(column.numbers) < 2 * column.distinct and not restarts
    )


def _is_clock(column: Column) -> bool:
    steps = np.diff(column.numbers)
    if column.name not in words.STEP or len(steps) < 2:
        return False
    return bool(np.all(steps > 0) and (len(steps) >= 10 or np.allclose(steps, steps[0], rtol=1e-3, atol=0)))


def _are_unlike_outputs(columns: list[Column]) -> bool:
    """Whether the names or the sizes are those of different quantities, such as a wait and a cost."""
    kinds = {column: words.measures_in(column.name) for column in columns}
    plain = [kinds[column] for column in columns if kinds[column] and column.name in words.PLAIN_MEASURE]
    if len(set(plain)) > 1 and 2 * len(plain) >= len(columns):
        return True
    # Policies have names such as shortest queue too, but seldom most of them.
    mostly_measures = 2 * sum(map(bool, kinds.values())) > len(columns)

    def ratio(low: Column, high: Column) -> float:
        return float(np.abs(high.numbers).min() / (np.abs(low.numbers).max() or np.inf))

    for low in columns:
        for high in columns:
            named_apart = mostly_measures and kinds[low] and kinds[high] and not kinds[low] & kinds[high]
            count_and_fraction = high.is_whole and high.distinct > 1 and not low.is_whole
            if ratio(low, high) > (2 if named_apart else 20 if count_and_fraction else np.inf):
                return True
    return False
