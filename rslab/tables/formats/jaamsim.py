"""JaamSim's .dat report: each scenario's replications, then a row with their mean and confidence interval."""

from rslab.tables.formats.headers import find_header
from rslab.tables.formats.timing import only_summaries
from rslab.tables.table import Grid, Known

_ADVICE = "Raise NumberOfReplications, and set PrintReplications to TRUE."


def recognise(grid: Grid) -> Known | None:
    def fits(names: list[str]) -> bool:
        names = names[1:] if names[0] == "" else names
        return names[:1] == ["Scenario"] and any("[" in name and "]." in name for name in names)

    header = find_header(grid, fits)
    if not header:
        return None
    if "Replication" not in header:
        scenarios = [row[header.index("Scenario")] for row in grid.rows]
        if len(set(scenarios)) == len(scenarios):
            raise only_summaries("JaamSim", _ADVICE)
        return None
    run = header.index("Replication")
    single = [index for index, row in enumerate(grid.rows) if len(row) > run and row[run] != ""]
    if summaries := len(grid.rows) - len(single):
        rows = f"{summaries:,} row{'s' * (summaries > 1)}"
        grid.notes.append(f"Left out {rows} with no replication number: the summary of a scenario.")
        grid.rows, grid.numbers = [grid.rows[i] for i in single], [grid.numbers[i] for i in single]
    return Known("JaamSim", settings=[header.index("Scenario") + 1], run=run + 1, advice=_ADVICE)
