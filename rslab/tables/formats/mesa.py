"""Mesa's `batch_run`: RunId, iteration and Step, then the parameters, the model's reporters and the agents'.

Nothing marks where the parameters end, but each iteration runs every combination of them once.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from rslab.tables import words
from rslab.tables.formats.headers import find_header
from rslab.tables.table import Cell, Grid, Known

_ADVICE = "Give batch_run more iterations."


def recognise(grid: Grid) -> Known | None:
    header = find_header(grid, lambda names: {"RunId", "iteration", "Step"} <= set(names))
    if not header:
        return None
    run_id, iteration, step = map(header.index, ("RunId", "iteration", "Step"))
    rows = [row for row in grid.rows if len(row) > max(run_id, iteration, step)]
    runs = {row[run_id]: row for row in rows}
    columns = list(zip_longest(*runs.values(), fillvalue=""))
    varied = {place for place, cells in enumerate(columns) if len(set(cells)) > 1}
    clock = step + 1 if any(row[step] != runs[row[run_id]][step] for row in rows) else None
    end = _end_of_parameters(columns, iteration, step + 1) if runs and step == iteration + 1 else None
    # Two batches in one table use each RunId twice.
    if end is None or any(row[step + 1 : end] != runs[row[run_id]][step + 1 : end] for row in rows):
        return Known("Mesa", run=iteration + 1 if iteration in varied else None, step=clock, advice=_ADVICE)
    while end + 1 < len(columns) and all(row[end : end + 1] == rows[0][end : end + 1] for row in rows):
        end += 1
    by_seed = any(name in words.SEED for place, name in enumerate(header[:end]) if place in varied)
    return Known(
        "Mesa",
        settings=range(step + 2, end + 1),
        outputs=range(end + 1, len(header) + 1),
        run=(run_id if by_seed or iteration not in varied else iteration) + 1,
        step=clock,
        member=header.index("AgentID") + 1 if "AgentID" in header else None,
        advice=_ADVICE,
    )


def _end_of_parameters(columns: Sequence[Sequence[Cell]], iteration: int, start: int) -> int | None:
    """Where the columns first tell all runs apart, if until there every combination is equally common."""
    groups: Sequence[object] = columns[iteration]
    for place in range(start, len(columns)):
        if len(set(groups)) == len(groups):
            return place
        sizes = Counter(pairs := list(zip(groups, columns[place], strict=True)))
        if len(sizes) < len(set(groups)) * len(set(columns[place])) or len(set(sizes.values())) > 1:
            return None
        numbers = {pair: number for number, pair in enumerate(sizes)}
        groups = [numbers[pair] for pair in pairs]
    return None
