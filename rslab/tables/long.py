"""Tables with one row a replication or a step of one: some columns name the system, and one is the output."""

from dataclasses import replace

import numpy as np

from rslab import _shell
from rslab.errors import InputError
from rslab.tables import patterns, runs, words
from rslab.tables.columns import Column, Rows, find, without, without_ignored
from rslab.tables.roles import Roles, name_columns, understand
from rslab.tables.table import (
    Grid,
    Hints,
    Known,
    OneScenarioError,
    Origin,
    Role,
    Table,
    UnreadError,
    listed,
    quoted,
)

Groups = dict[str, Rows]
# It is no option to paste, since it is right only for someone who knows that the columns are systems.
OR_WIDE = "If each column is a system after all, set the layout to wide."


def read(columns: list[Column], hints: Hints, grid: Grid, known: Known | None = None) -> Table:
    notes = grid.notes
    kept = without_ignored(columns, hints, notes)
    for column in kept:
        if column.name in words.REPLICATION or (len(column.numbers) and column.name not in words.SYSTEM):
            column.check_for_summaries()
    ignored = {column.position for column in columns} - {column.position for column in kept}
    columns, hints = _rows_of_one_output(columns, hints, grid, known)
    roles = understand(columns, hints, known)
    naming = [column for column in roles.settings if column.position not in ignored]
    naming = naming or _unrepeated_names(columns, roles, ignored)
    _show(roles, naming, grid)
    _ask(roles, naming, hints, known)
    (output,) = roles.outputs
    groups = _groups(naming) if naming else {_only_name(columns, output): np.arange(len(output.cells))}
    if naming:
        _check_for_subtotals(groups, naming[0])
    where = f"the system in {' and '.join(column.label for column in naming)} and " if naming else ""
    unit = "part of a run" if roles.within else "one replication"
    notes.append(f"Each row is {unit}, with {where}the output in {output.label}.")
    table = runs.collect(groups, roles, hints, ignored, notes)
    used = {*naming, *roles.run, *roles.within, output}
    rest = [column for column in columns if column.position not in ignored]
    without(rest, [column for column in rest if column not in used], "not needed", notes)
    if len({name.casefold() for name in groups}) < len(groups):
        notes.append("Some names differ only in capital letters, and count as different systems.")
    origin: Origin = replace(
        table.origin, layout="long" if naming else "single", advice=known.advice if known else ""
    )
    return replace(table, notes=tuple(notes), origin=origin)


def _rows_of_one_output(
    columns: list[Column], hints: Hints, grid: Grid, known: Known | None
) -> tuple[list[Column], Hints]:
    """Where a column says which output each row holds, keep the rows of the one that is asked for."""
    value = [column for column in columns if column.name in words.VALUE and not column.is_text]
    if known:
        measure = [column for column in columns if column.position in known.measure]
    else:
        named = {find(columns, name) for name in hints.system_column}
        measure = [c for c in columns if c.name in words.MEASURE and c.is_text and c not in named][:1]
        # `melt` calls the systems' column variable, unless another column names them.
        rest = [c for c in columns if c not in measure and c not in value and c.name not in words.REPLICATION]
        if measure and measure[0].name in words.SYSTEM and not any(map(patterns.repeats, rest)):
            measure = []
    if not measure or len(value) != 1:
        return columns, hints
    grid.roles |= {value[0].position: Role.OUTPUT}
    names = list(map(" ".join, zip(*(map(words.name_of, c.cells) for c in measure), strict=True)))
    offered = {name: words.name_of(cell) for name, cell in zip(names, measure[-1].cells, strict=True)}
    wanted = [
        name for name, short in offered.items() if len(offered) == 1 or hints.value_column in (name, short)
    ]
    if len(wanted) != 1:
        short = len(set(offered.values())) == len(offered)
        choices = wanted or list(offered.values() if short else offered)
        raise InputError(
            f"The rows hold {len(choices):,} outputs, named in {measure[-1].label}: "
            f"{listed(map(repr, choices), 12)}. Pick one, as in --value-column {_shell.quote(choices[0])}."
        )
    if len(offered) > 1:
        grid.notes.append(f"Took the rows of {quoted(wanted[0])}, one of {len(offered):,} outputs.")
        rows = np.flatnonzero([name == wanted[0] for name in names])
        columns = [column.take(rows) for column in columns]
    return columns, replace(hints, value_column=str(value[0].position))


def _unrepeated_names(columns: list[Column], roles: Roles, ignored: set[int]) -> list[Column]:
    """Names that hardly repeat, as in a later round that adds one replication to each system."""
    used = {*roles.run, *roles.within, *roles.outputs, roles.seed}
    rest = [c for c in columns if c not in used and c.position not in ignored and c.distinct > 1]
    rest = [c for c in rest if c.name not in words.REMARK and not (c.name and c.name in words.REPLICATION)]
    return [c for c in rest if c.name in words.SYSTEM][:1] or [
        c for c in rest if c.is_text and not roles.run
    ][:1]


def _show(roles: Roles, naming: list[Column], grid: Grid) -> None:
    for role, columns in (
        (Role.OUTPUT if len(roles.outputs) == 1 else Role.CANDIDATE, roles.outputs),
        (Role.REPLICATION, roles.run),
        (Role.STEP, roles.within),
        (Role.SETTING, naming),
    ):
        grid.roles |= {column.position: role for column in columns}


def _ask(roles: Roles, naming: list[Column], hints: Hints, known: Known | None) -> None:
    """Refuse, with the columns as understood, unless there is only one way to read them."""
    outputs = roles.outputs
    if not outputs:
        raise InputError("No column beside the systems' names holds numbers.")
    if not naming and len(outputs) > 1 and hints.layout != "files":
        raise OneScenarioError(one_scenario(outputs))
    if roles.maybe_run:
        either = listed(column.label for column in roles.maybe_run)
        raise InputError(
            f"Any of {either} could count the runs, and the rest would be settings. "
            "Name the one that does with --replication-column."
        )
    questions = []
    if (unsure := roles.maybe_step) and unsure in naming:
        others = [column for column in naming if column is not unsure]
        questions.append(
            f"The values of {unsure.label} may be a setting or the time within a run. "
            f"Name it with --system-column, beside {listed(c.label for c in others)}, or with --step-column."
        )
    elif _is_guess(roles, naming, hints, known):
        options = " ".join(f"--system-column {column.position}" for column in naming)
        what = "these combinations" if len(naming) > 1 else "its values"
        questions.append(f"To compare {what}, add {options}.")
        if not (known or hints.asks_for_long or roles.within or any(column.is_text for column in naming)):
            questions.append(OR_WIDE)
    if len(outputs) > 1:
        questions.append("Pick the output with --value-column.")
    if roles.within and not roles.run:
        raise InputError(
            f"The rows are time steps, counted in {roles.within[0].label}, and no column counts runs. "
            "Steps are not replications: record several runs of each system, with a column that numbers them."
        )
    if roles.within and not hints.per_run and (len(outputs) > 1 or runs.varies_within(outputs[0], roles)):
        questions.append(runs.question(roles))
    if questions:
        understood = _as_understood(roles, naming, known)
        error = UnreadError(" ".join([understood, *questions]))
        error.understood = understood
        raise error


def _is_guess(roles: Roles, naming: list[Column], hints: Hints, known: Known | None) -> bool:
    if len(naming) == len(set(hints.system_column)) or not naming:
        return False
    if hints.system_column:
        return True
    if len(naming) == 1 and (hints.asks_for_long or naming[0].is_text or name_columns(naming)):
        return False
    # Beside a column called value, text may name outputs as well as systems.
    melted = len(naming) > 1 and roles.outputs[0].name in words.VALUE and any(c.is_text for c in naming)
    return not roles.proven or (melted and not known)


def _as_understood(roles: Roles, naming: list[Column], known: Known | None) -> str:
    parts = []
    for columns, one, several in (
        (naming, "varies between systems", "vary between systems"),
        (roles.run, "counts runs", "count runs"),
        (roles.within, "counts within a run", "count within a run"),
        (roles.outputs, "is the output", "could be the output"),
    ):
        if columns:
            parts.append(f"{_names(columns)} {one if len(columns) == 1 else several}")
    return (
        (f"In this {known.tool} export, " if known else "As the columns are understood, ")
        + "; ".join(parts)
        + "."
    )


def _names(columns: list[Column]) -> str:
    return listed((quoted(column.name) if column.name else column.label for column in columns), 12)


def one_scenario(outputs: list[Column]) -> str:
    number = {2: "two", 3: "three", 4: "four"}.get(len(outputs), f"{len(outputs):,}")
    return f"The table holds one scenario with {number} outputs ({_names(outputs)}), not several systems."


def _only_name(columns: list[Column], output: Column) -> str:
    headed = [c for c in columns if c.name in words.SYSTEM and c.distinct == 1 and c.cells[0] != ""]
    return words.name_of(headed[0].cells[0]) if headed else output.name or "1"


def _groups(naming: list[Column]) -> Groups:
    for column in naming:
        if "" in column.cells:
            raise InputError(f"{column.place(column.cells.index(''))} is empty, so the row has no system.")
    prefixes = [f"{c.name}=" if len(naming) > 1 and c.name and not c.is_text else "" for c in naming]
    keys = patterns.key(naming, len(naming[0].cells))
    order = np.argsort(keys, kind="stable")
    blocks = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    groups: Groups = {}
    for rows in sorted(blocks, key=lambda rows: rows[0]):
        cells = (words.name_of(column.cells[rows[0]]) for column in naming)
        name = ", ".join(map(str.__add__, prefixes, cells))
        groups[name] = np.union1d(groups[name], rows) if name in groups else rows
    return groups


def _check_for_subtotals(groups: Groups, naming: Column) -> None:
    """A row labelled Mean under each system's block would pass for one more system."""
    usual = max(map(len, groups.values()))
    for name, rows in groups.items():
        if 1 < len(rows) < min(len(groups), usual) and name in words.STATISTIC and np.all(np.diff(rows) > 1):
            raise InputError(
                f"{naming.place(rows[0])}: the rows named {quoted(name)} look like summaries among the "
                "replications. Delete them, or rename them if they are a system."
            )
