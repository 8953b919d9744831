"""Tables with one row a replication: a column names the system, and another holds the output."""

from collections import Counter, defaultdict

import numpy as np
from numpy.typing import NDArray

from rslab.errors import InputError
from rslab.tables import words
from rslab.tables.columns import Column, find, without
from rslab.tables.table import Hints, Values, listed, quoted

Groups = dict[str, NDArray[np.intp]]


def name_columns(columns: list[Column]) -> list[Column]:
    """The columns that may name the systems: those headed so, or else any text that repeats."""

    def repeats(column: Column) -> bool:
        return 1 < column.distinct <= 0.75 * column.filled

    if headed := [c for c in columns if c.name in words.SYSTEM and repeats(c)]:
        return headed
    return [
        column
        for column in columns
        if column.is_text
        and repeats(column)
        and column.filled > 0.9 * len(column.cells)
        and column.name not in words.REMARK
        and not (column.name and column.name in words.REPLICATION)
        and not all(cell in words.DATE for cell in column.cells[:20])
    ]


def read(columns: list[Column], hints: Hints, notes: list[str]) -> dict[str, Values]:
    naming = [find(columns, name) for name in hints.system_column] or [_name_column(columns, hints)]
    groups = _groups(naming)
    rest = [column for column in columns if column not in naming]
    for column in rest:
        if column.name in words.REPLICATION or len(column.numbers):
            column.check_for_summaries()
    _check_for_subtotals(groups, naming[0])
    counters = [column for column in rest if _counts(column, groups)]
    output = find(rest, hints.value_column) if hints.value_column else _value_column(rest, counters)
    bad = np.isnan(output.values)
    if bad.any():
        raise output.refuse(int(bad.argmax()))
    if not hints.system_column:
        _check_for_factors([c for c in rest if c is not output and c not in counters], groups, naming[0])
    names = " and ".join(column.label for column in naming)
    notes.append(f"Each row is one replication, with the system in {names} and the output in {output.label}.")
    order = next((c for c in counters if c.name and c.name in words.REPLICATION and c is not output), None)
    if order is not None:
        groups = _in_order(groups, order, notes)
    without(rest, [column for column in rest if column not in (output, order)], "not needed", notes)
    if len({name.casefold() for name in groups}) < len(groups):
        notes.append("Some names differ only in capital letters, and count as different systems.")
    return {name: output.values[rows] for name, rows in groups.items()}


def _name_column(columns: list[Column], hints: Hints) -> Column:
    value = find(columns, hints.value_column) if hints.value_column else None
    others = [column for column in columns if column is not value]
    found = name_columns(others) or [c for c in others if c.is_text or c.name in words.SYSTEM]
    found = found or [c for c in others if 2 * c.distinct <= c.filled and c.name not in words.REPLICATION]
    if len(found) == 1:
        return found[0]
    raise InputError(
        f"It is unclear which of {listed(column.label for column in found or columns)} names the systems. "
        "Pick it with --system-column; give that twice to combine two columns."
    )


def _groups(naming: list[Column]) -> Groups:
    parts = []
    for column in naming:
        if "" in column.cells:
            raise InputError(f"{column.place(column.cells.index(''))} is empty, so the row has no system.")
        names = {cell: words.name_of(cell) for cell in set(column.cells)}
        prefix = f"{column.name}=" if len(naming) > 1 and column.name and not column.is_text else ""
        parts.append([prefix + names[cell] for cell in column.cells])
    rows = defaultdict(list)
    for index, name in enumerate(map(", ".join, zip(*parts, strict=True))):
        rows[name].append(index)
    return {name: np.array(indices) for name, indices in rows.items()}


def _check_for_subtotals(groups: Groups, naming: Column) -> None:
    """A row labelled Mean under each system's block would pass for one more system."""
    usual = max(map(len, groups.values()))
    for name, rows in groups.items():
        if name in words.STATISTIC and 1 < len(rows) < min(len(groups), usual) and np.all(np.diff(rows) > 1):
            raise InputError(
                f"{naming.place(rows[0])}: the rows named {quoted(name)} look like summaries among the "
                "replications. Delete them, or rename them if they are a system."
            )


def _check_for_factors(unused: list[Column], groups: Groups, naming: Column) -> None:
    """A second setting, or a second kind of output, would be averaged into each system."""

    def splits(column: Column, rows: NDArray[np.intp]) -> bool:
        sizes = list(Counter(column.cells[row] for row in rows).values())
        return len(sizes) > 1 and min(sizes) > 1 and (column.is_text or min(sizes) == max(sizes))

    for column in unused:
        incidental = column.name in words.REMARK or column.name in words.REPLICATION
        if not incidental and all(splits(column, rows) for rows in groups.values()):
            raise InputError(
                f"The values of {column.label} split each system's rows like a second setting. To compare "
                f"the combinations, add --system-column {naming.position} --system-column {column.position}; "
                f"to pool them, --ignore {column.position}. If they name outputs, keep the rows of one."
            )


def _counts(column: Column, groups: Groups) -> bool:
    """Whether it numbers the replications, through the table or within each system."""
    if not column.is_whole or column.name in words.VALUE:
        return False
    if column.name in words.REPLICATION or column.name in words.SEED or column.counts_up():
        return True
    return all(column.counts_up(rows) and column.values[rows[0]] <= 1 for rows in groups.values())


def _value_column(columns: list[Column], counters: list[Column]) -> Column:
    numeric = [c for c in columns if c.filled and not c.is_text and c.name not in words.REMARK]
    outputs = [column for column in numeric if column not in counters] or numeric
    outputs = [column for column in outputs if column.name in words.VALUE] or outputs
    if len(outputs) == 1:
        return outputs[0]
    if not outputs:
        raise InputError("No column beside the systems' names holds numbers.")
    raise InputError(
        f"The output may be in {listed(column.label for column in outputs)}. Pick one with --value-column, "
        "or use --layout wide if each of them is a system."
    )


def _in_order(groups: Groups, order: Column, notes: list[str]) -> Groups:
    """Sort by replication number, since a table sorted by its outputs would spoil the first stage."""
    if order.filled < len(order.cells):
        raise InputError(f"{order.place(order.cells.index(''))} is empty, so the replication has no number.")
    ordered, holed = {}, []
    for name, rows in groups.items():
        ordered[name] = rows[np.argsort(order.values[rows], kind="stable")]
        steps = np.diff(order.values[ordered[name]])
        if not steps.all():
            raise InputError(
                f"{order.place(ordered[name][int(np.argmin(steps)) + 1])}: {quoted(name)} has this "
                f"replication twice. If both are real, use --ignore {order.position} to keep the rows' order."
            )
        if np.any(steps > 1):
            holed.append(quoted(name))
    notes.append(f"Replications are in the order of {order.label}.")
    if holed and order.distinct < order.filled:
        notes.append(f"Some replication numbers are missing for {listed(holed)}.")
    return ordered
