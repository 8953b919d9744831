"""OMNeT++ scalars: CSV-R (records), CSV-S (for spreadsheets), and the table that its IDE copies."""

from collections import defaultdict

from rslab.errors import InputError
from rslab.tables.formats.headers import find_header
from rslab.tables.table import Cell, Grid, Known, as_text, quoted

TOOL = "OMNeT++"
_ADVICE = "Raise repeat in omnetpp.ini."
_IDE = ["Experiment", "Measurement", "Replication", "Module", "Name", "Value"]
_NO_SCALARS = (
    "This OMNeT++ export holds no scalars, and the points of a vector are not replications. "
    "Export the .sca files."
)


def recognise(grid: Grid) -> Known | None:
    if header := find_header(grid, lambda names: {"run", "type", "module", "name", "attrname"} <= set(names)):
        _gather_records(grid, header)
    elif header := find_header(grid, _is_for_spreadsheets):
        return _spreadsheet(grid, header)
    header = find_header(grid, lambda names: set(_IDE[:5]) <= set(names))
    if not header:
        return None
    if "Value" not in header:
        raise InputError(_NO_SCALARS)
    experiment, measurement, run, module, name, value = (header.index(title) + 1 for title in _IDE)
    return Known(TOOL, [experiment, measurement], [value], run, measure=[module, name], advice=_ADVICE)


def _is_for_spreadsheets(names: list[str]) -> bool:
    return names[0] == "run" and "repetition" in names and bool({"module", "Module"} & set(names))


def _spreadsheet(grid: Grid, header: list[str]) -> Known:
    if "rowtype" in header:
        raise InputError(_NO_SCALARS)
    # Vectors, statistics and histograms follow the scalars, each under a line of stars.
    end = next((i for i, row in enumerate(grid.rows) if as_text(row[0]).startswith("****")), len(grid.rows))
    grid.cut(end, len(grid.rows), "not scalars")
    run, lower = header.index("repetition") + 1, [name.lower() for name in header]
    measure = [lower.index(name) + 1 for name in ("module", "name") if name in lower]
    # The configuration is only in the run's name, which goes on with its number and date.
    for row in grid.rows:
        row[0] = as_text(row[0]).rsplit("-", 4)[0]
    outputs = range(max(run, *measure) + 1, len(header) + 1)
    if "value" not in lower:
        return Known(TOOL, [*range(1, run), *measure], outputs, run, advice=_ADVICE)
    return Known(TOOL, range(1, run), outputs, run, measure=measure, advice=_ADVICE)


def _gather_records(grid: Grid, header: list[str]) -> None:
    """Replace the records by the IDE's table: each scalar with the attributes of its run."""
    about: dict[Cell, dict[Cell, Cell]] = defaultdict(dict)
    scalars = []
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        record = defaultdict(str, zip(header, row, strict=False))
        if record["type"] == "runattr":
            about[record["run"]][record["attrname"]] = record["attrvalue"]
        elif record["type"] == "scalar":
            scalars.append((number, record["run"], record["module"], record["name"], record["value"]))
        elif record["type"] in ("statistic", "histogram"):
            scalars.append(
                (number, record["run"], record["module"], f"{record['name']}:mean", record["mean"])
            )
    if not scalars:
        raise InputError(_NO_SCALARS)
    grid.header, grid.rows, grid.numbers, seen = list(_IDE), [], [], set()
    for number, run, module, name, value in scalars:
        if "repetition" not in (own := about[run]):
            raise InputError(
                f"Row {number}: the export lacks the runattr rows that say what {quoted(run)} ran."
            )
        if (run, module, name) not in seen:  # A histogram's mean may be a scalar too.
            seen.add((run, module, name))
            settings = own.get("configname", ""), own.get("iterationvars") or "no variables"
            grid.rows.append([*settings, own["repetition"], module, name, value])
            grid.numbers.append(number)
