"""From the rows of a long table to one output for each run, in the order of the runs' numbers."""

import numpy as np

from rslab.errors import InputError
from rslab.tables import patterns, words
from rslab.tables.columns import Column, Rows
from rslab.tables.roles import Roles
from rslab.tables.table import Cell, Hints, Origin, Table, Values, as_text, listed, quoted


def varies_within(output: Column, roles: Roles) -> bool:
    return not patterns.follows(output, patterns.key([*roles.settings, *roles.run], len(output.cells)))


def question(roles: Roles) -> str:
    if _clocks(roles):
        return (
            "The rows are time steps of runs, which are not replications. Take each run's final value with "
            "--per-run last, or its average with --per-run mean."
        )
    return "The rows of one run are not replications. Take each run's average with --per-run mean."


def collect(
    groups: dict[str, Rows], roles: Roles, hints: Hints, ignored: set[int], notes: list[str]
) -> Table:
    (output,), size = roles.outputs, len(roles.outputs[0].cells)
    system = np.empty(size, np.intp)
    for number, rows in enumerate(groups.values()):
        system[rows] = number
    counter = roles.run[0] if roles.run and roles.run[0].position not in ignored else None
    for column in (*([counter] if counter else []), *_clocks(roles)):
        if column.filled < size:
            raise InputError(
                f"{column.place(column.cells.index(''))} is empty, so the row has no place in the order."
            )
    runs = system.astype(np.uint64) + patterns.key(
        [*roles.run, *(c for c in roles.settings if c.position in ignored)], size
    )
    if (counter and (roles.within or not hints.per_run)) or roles.within:
        _check_for_repeats(runs + patterns.key(roles.within, size), roles, list(groups), system)
    is_folded = bool(roles.within) or bool(hints.per_run and counter and patterns.count(runs) < size)
    if is_folded:
        rows, values = _fold(output, runs, roles, hints.per_run, notes)
    else:
        if hints.per_run and not roles.proven and not counter:
            raise InputError("--per-run needs a column that counts runs. Name it with --replication-column.")
        rows, values = np.arange(size), _finite(output, np.arange(size))

    numbers = counter.numbering if counter and counter.name and counter is not roles.seed else None
    order = np.lexsort((rows if numbers is None else numbers[rows], system[rows]))
    parts = dict(zip(groups, np.split(order, np.flatnonzero(np.diff(system[rows][order])) + 1), strict=True))
    columns = {name: values[part] for name, part in parts.items()}
    counted, seeds = {}, {}
    if counter and numbers is not None:
        notes.append(f"Replications are in the order of {counter.label}.")
        counted = {name: numbers[rows[part]] for name, part in parts.items()}
        if counter.distinct < len(rows):
            holed = [quoted(name) for name, own in counted.items() if np.any(np.diff(own) > 1)]
            notes += [f"Some replication numbers are missing for {listed(holed)}."] * bool(holed)
    if roles.seed and roles.seed.position not in ignored:
        seeds = {name: [roles.seed.cells[row] for row in rows[part].tolist()] for name, part in parts.items()}
    warnings = _repeated_seeds(roles.seed, seeds, columns) if roles.seed else ()
    return Table(columns, warnings=warnings, origin=Origin(numbers=counted, seeds=seeds))


def _clocks(roles: Roles) -> list[Column]:
    return [column for column in roles.within if column.name not in words.MEMBER]


def _finite(output: Column, rows: Rows) -> Values:
    values = output.values[rows]
    if (bad := np.isnan(values)).any():
        raise output.refuse(int(rows[bad].min()))
    return values


def _check_for_repeats(keys: patterns.Key, roles: Roles, names: list[str], system: Rows) -> None:
    first = patterns.first_rows(keys)
    if len(first) == len(keys):
        return
    row = int(np.setdiff1d(np.arange(len(keys)), first)[0])
    if roles.within:
        raise InputError(
            f"{roles.within[0].place(row)}: a run of {quoted(names[system[row]])} has this step twice. "
            "Give each run a number of its own."
        )
    together = np.count_nonzero(np.diff(keys)) == len(first) - 1
    advice = (
        "If the rows are time steps of runs, use --per-run last or --per-run mean."
        if together
        else "If a later round counts from the start again, number it on from the first."
    )
    raise InputError(
        f"{roles.run[0].place(row)}: {quoted(names[system[row]])} has this replication twice. {advice}"
    )


def _fold(
    output: Column, runs: patterns.Key, roles: Roles, how: str | None, notes: list[str]
) -> tuple[Rows, Values]:
    """Each run's first row, and its one output. The agents of one step count as their mean."""
    size, clocks = len(runs), _clocks(roles)
    if how == "last" and roles.within and not clocks and varies_within(output, roles):
        raise InputError(
            f"The rows of a run differ in {roles.within[0].label}, so none is last. Use --per-run mean."
        )
    times = [_times(column) for column in clocks] if roles.within else [np.arange(size, dtype=float)]
    # Of several clocks, the one with fewer values is on the left, as a day is to an hour.
    order = np.lexsort((*times[::-1], runs))
    new_run = np.r_[True, np.diff(runs[order]) != 0]
    new_step = np.any([new_run, *(np.r_[True, np.diff(time[order]) != 0] for time in times)], axis=0)
    run, step = np.cumsum(new_run) - 1, np.cumsum(new_step) - 1
    starts = np.flatnonzero(new_run)
    taken = np.full(size, True) if how == "mean" else step == np.maximum.reduceat(step, starts)[run]
    values, weights = _finite(output, order[taken]), 1 / np.bincount(step)[step[taken]]
    firsts = values[np.searchsorted(run[taken], np.arange(len(starts)))]
    # Summing differences keeps a value that every row repeats exactly as it was written.
    means = firsts + np.bincount(run[taken], (values - firsts[run[taken]]) * weights) / np.bincount(
        run[taken], weights
    )
    if how:
        by = (
            f"by {' and '.join(c.label for c in roles.within)}"
            if roles.within
            else "in the order of the rows"
        )
        notes.append(f"A replication is the {'last value' if how == 'last' else 'mean'} of a run, {by}.")
        lengths = np.bincount(run[new_step])
        if lengths.min() < lengths.max():
            notes.append(f"Runs have {lengths.min():,} to {lengths.max():,} steps.")
    else:
        notes.append("The output is the same in every row of a run, and counts once.")
    return np.minimum.reduceat(order, starts), means


def _times(clock: Column) -> Values:
    if len(clock.numbers) == len(clock.cells):
        return clock.values
    if clock.numbering is not None:
        return clock.numbering
    texts = [as_text(cell) for cell in clock.cells]
    if all(text[:4].isdigit() and text[4:5] == "-" for text in texts):
        return np.unique(texts, return_inverse=True)[1].astype(float)
    raise InputError(
        f"{clock.place(int(np.isnan(clock.values).argmax()))} does not show which step comes first. "
        "Write steps as numbers, or dates as 2024-05-31."
    )


def _repeated_seeds(
    seed: Column, seeds: dict[str, list[Cell]], columns: dict[str, Values]
) -> tuple[str, ...]:
    """A seed that a system used again, with the same output, gave no new replication."""
    if not any(len(set(own)) < len(own) for own in seeds.values()):
        return ()
    if any(
        len(set(zip(own, columns[name].tolist(), strict=True))) > len(set(own)) for name, own in seeds.items()
    ):
        return ()
    how = f"is constant ({as_text(seed.cells[0])})" if seed.distinct == 1 else "repeats within a system"
    return (f"The seed in {seed.label} {how}, so runs repeat each other. Give each run a seed of its own.",)
