"""Find where the replications begin and end: below titles and the header, above summaries and remarks."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from rslab.errors import InputError
from rslab.tables import words
from rslab.tables.numerals import is_number, rough_value, rounding
from rslab.tables.table import Cell, Grid, Hints, Values, quoted

# The margins show in a corner of the table, so the rest of a large one is not searched.
_ROWS, _COLUMNS = 200, 50
_ASKED = "asked by --skip-foot, so any new replications must go above"
# Words that may name a system, such as a median filter, as well as a summary.
_EITHER: dict[str, Callable[..., Any]] = {
    "mean": np.mean,
    "average": np.mean,
    "median": np.median,
    "min": np.min,
    "max": np.max,
}


def skip(grid: Grid, hints: Hints) -> None:
    """Leave out the rows that the hints name."""
    if hints.skip_rows:
        grid.cut(0, sum(number <= hints.skip_rows for number in grid.numbers), "asked by --skip-rows")
    if hints.skip_foot:
        grid.cut(max(0, len(grid.rows) - hints.skip_foot), len(grid.rows), _ASKED)


def trim_foot(grid: Grid, hints: Hints) -> None:
    if hints.skip_foot is None:
        grid.cut(_foot(grid), len(grid.rows), "summaries or remarks at the foot (--skip-foot 0 keeps them)")


def trim_head(grid: Grid, hints: Hints) -> None:
    """Leave only replications in `grid.rows`, and put the header, if any, in `grid.header`."""
    if not any(is_number(cell) for row in grid.rows[:_ROWS] for cell in row[:_COLUMNS]):
        example = f" Its last row begins {quoted(_filled(grid.rows[-1])[0])}." if grid.rows else ""
        raise InputError(f"The table holds no plain numbers.{example}")
    if grid.header is None:
        _take_header(grid, hints)
    _check_row_lengths(grid)
    if blank := grid.numbers[-1] - grid.numbers[0] + 1 - len(grid.numbers):
        grid.notes.append(f"Passed over {blank:,} blank row{'s' * (blank > 1)} among the replications.")


def _filled(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row if cell != ""]


def _is_text(cell: Cell) -> bool:
    return cell != "" and not is_number(cell)


def _foot(grid: Grid) -> int:
    """The index of the first row of the foot."""
    rows, start = grid.rows, len(grid.rows)
    for index in range(len(rows) - 1, max(0, len(rows) - _ROWS), -1):
        row = rows[index]
        edges = row if len(row) <= _COLUMNS else row[:3] + row[-3:]
        labels = [cell for cell in edges if _is_text(cell)]
        numbers = any(map(is_number, edges))
        if not labels:
            # Numbers with no label end the foot, unless their label has the row above to itself.
            above = _filled(rows[index - 1][:_COLUMNS])
            if index < 3 or not all(cell in words.STATISTIC for cell in above):
                break
        elif _is_summary(rows, row) or (
            not numbers
            and labels[0] not in words.FAILURE
            and (words.is_comment(row) or grid.after_blank(index))
        ):
            if not any(is_number(cell) for above in rows[: min(index, _ROWS)] for cell in above[:_COLUMNS]):
                break  # It is the header.
            start = index
        elif numbers and (
            _names_replication(labels[0])
            or labels[0] in words.NUMBERED_LABEL
            or _repeats(rows, row.index(labels[0]), labels[0])
        ):
            break
    return start


def _names_replication(cell: Cell) -> bool:
    return cell in words.NUMBERED_REPLICATION or cell in words.DATE


def _repeats(rows: list[list[Cell]], column: int, label: Cell) -> bool:
    seen = 0
    for row in reversed(rows):
        seen += column < len(row) and row[column] == label
        if seen > 1:
            return True
    return False


def _is_summary(rows: list[list[Cell]], row: list[Cell]) -> bool:
    for column in sorted({*range(min(3, len(row))), len(row) - 1}):
        if (label := row[column]) not in words.SUMMARY:
            continue
        above = [other[column] for other in rows[:_ROWS] if column < len(other) and other[column] != ""]
        among_names = 2 * sum(map(_is_text, above)) > len(above)
        if not any(map(is_number, row)):
            return True
        if not among_names:
            # In the midst of outputs, "out of range" is a failed replication.
            is_index = column == 0 and all(rough_value(cell) % 1 == 0 for cell in above if is_number(cell))
            return is_index or len(above) < len(rows[:_ROWS]) / 2 or label in words.STATISTIC
        if 2 * sum(map(_names_replication, above)) > len(above):
            return True
        # Among names, "max" may be a system with many rows, and "max load" a remark or a system's row.
        counts = Counter(above)
        if column == 0 and len(counts) == len(above) and _contradicts_its_label(rows, row):
            return False
        plain = label in words.STATISTIC or label in ("n", "N") or (column == 0 and len(counts) < len(above))
        if plain and not _repeats(rows, column, label):
            return True
        if label in words.STATISTIC and column != 0 and all(cell in words.SUMMARY for cell in above):
            return any(column >= len(other) or other[column] == "" for other in rows[1:_ROWS])
    return False


def _contradicts_its_label(rows: list[list[Cell]], row: list[Cell]) -> bool:
    """Whether a row called Median, say, is not the median of the other rows."""
    statistic, width = _EITHER.get(str(row[0]).lower()), min(len(row), _COLUMNS)
    if statistic is None or len(rows) > _ROWS:
        return False
    full = [other for other in rows if len(other) >= width and other[0] not in words.SUMMARY]
    table = np.array([[rough_value(cell) for cell in other[1:width]] for other in (row, *full)])
    own, others = table[0], table[1:][np.isfinite(table[1:]).all(axis=1)]
    # A header of replication numbers is no system.
    others = others[1:] if len(others) and np.all(others[0] == np.arange(1, width)) else others
    if not others.size or not np.isfinite(own).all():
        return False
    return bool(np.mean(np.abs(statistic(others, axis=0) - own) > 2 * rounding(own)) > 0.5)


def _numeric_columns(rows: list[list[Cell]]) -> list[int]:
    """The columns that are mostly numbers from their first number on."""
    found = []
    for column in range(min(_COLUMNS, max(map(len, rows)))):
        kinds = [is_number(row[column]) for row in rows if column < len(row) and row[column] != ""]
        if True in kinds and 2 * sum(kinds) >= len(kinds) - kinds.index(True):
            found.append(column)
    return found


def _take_header(grid: Grid, hints: Hints) -> None:
    numeric = _numeric_columns(grid.rows[:_ROWS])
    if hints.skip_rows is None:
        grid.cut(0, _title_rows(grid, numeric), "a title above the table")
    header = _has_header(grid, numeric) if hints.header is None else hints.header
    if not header:
        return
    grid.header = grid.rows[0]
    if words.is_comment(grid.header) and str(grid.header[0]).startswith("# "):
        grid.header[0] = str(grid.header[0])[2:]  # As numpy.savetxt writes it.
    elif grid.separator == " " and grid.header[0] == "#" and len(grid.header) > len(grid.rows[-1]):
        del grid.header[0]
    grid.notes.append(f"Row {grid.numbers[0]} is the header.")
    grid.cut(0, 1)
    if grid.rows and all(cell in words.UNIT for cell in grid.rows[0]):
        dashes = all(cell in ("", "-") for cell in grid.rows[0])
        if not dashes:  # A lone dash may stand for a failed replication.
            grid.cut(0, 1, "units or a rule under the header")
    if not grid.rows:
        raise InputError("The table has a header and no replications.")


def _title_rows(grid: Grid, numeric: list[int]) -> int:
    """How many rows stand above the header, or above the replications if there is none."""
    rows = grid.rows[:_ROWS]
    width = max(len(_filled(row)) for row in rows[len(rows) // 2 :])

    is_narrow = all(len(_filled(row)) == 1 for row in rows)

    def in_numeric(row: list[Cell]) -> list[Cell]:
        return [row[column] for column in numeric if column < len(row) and row[column] != ""]

    def names_all(row: list[Cell]) -> bool:
        cells = in_numeric(row)
        text = all(_is_text(cell) and cell not in words.FAILURE for cell in cells)
        return text and len(cells) >= max(1, len(numeric) - 1) and len(_filled(row)) >= max(2, width - 1)

    # A blank row, then names: all that is above is a title, if each of its rows opens with words of its own.
    for index, row in enumerate(rows[:-1]):
        opening = _filled(row)[0]
        if names_all(row) and grid.after_blank(index) and not all(cell in words.UNIT for cell in row):
            if not _repeats(rows, row.index(opening), opening):
                return index
        elif is_number(opening) or _repeats(rows, row.index(opening), opening):
            break
    for index, row in enumerate(rows[:-1]):
        cells, below = _filled(row), rows[index + 1]
        if is_number(cells[0]) or cells[0] in words.FAILURE:
            return index
        names_follow = any(names_all(later) for later in rows[index + 1 : index + 20])
        narrower = len(cells) < len(_filled(below)) and names_all(below)
        numpy_header = len(cells) >= max(2, width) and not any(map(_is_text, in_numeric(below)))
        is_title = (
            (len(cells) == 1 and not (is_narrow and is_number(_filled(below)[0])))
            or (words.is_comment(row) and not numpy_header)
            or (names_follow and (narrower or len(cells) < width - 1 or str(cells[0]).endswith((":", "="))))
        )
        if not is_title:
            return index
    return len(rows) - 1


def _has_header(grid: Grid, numeric: list[int]) -> bool:
    first, body = grid.rows[0], grid.rows[1:_ROWS]
    cells = {column: first[column] for column in numeric if column < len(first)}
    texts = [cell for cell in cells.values() if _is_text(cell)]
    numbers = {column: rough_value(cell) for column, cell in cells.items() if is_number(cell)}
    if not numbers:
        return not texts or not all(cell in words.FAILURE for cell in texts)
    if any(cell in words.FAILURE for cell in texts) or not body:
        return False
    corner = first[0]
    whole = all(number.is_integer() for number in numbers.values())
    distinct = len(set(numbers.values())) == len(numbers)
    steps = np.diff(list(numbers.values()))
    counting = whole and len(numbers) > 1 and min(numbers.values()) in (0, 1) and bool(np.all(steps == 1))
    if len(texts) > len(numbers) or (
        distinct and corner != "" and corner in words.REPLICATION and 0 in cells
    ):
        return True
    if corner in words.SYSTEM and not _repeats(grid.rows[:_ROWS], 0, corner) and counting:
        return True
    if not distinct or len(numbers) + len(texts) < 2:
        return False
    below = {c: np.array([rough_value(row[c]) for row in body if c < len(row)]) for c in numbers}
    below = {column: found[np.isfinite(found)] for column, found in below.items()}
    pooled = np.concatenate(list(below.values()))
    if not len(pooled):
        return False
    coarse = whole and np.mean(np.abs(pooled * 100 % 1 - 0.5) < 0.499) > 0.75
    distances = [_distance(numbers[column], found) for column, found in below.items()]
    apart = min(distances) > 8
    fractions = whole and np.mean(pooled % 1 != 0) > 0.5
    if counting and (coarse or apart or corner == ""):
        return True
    if texts or (corner == "" and 0 in numeric):
        return bool(apart or coarse or (fractions and corner == ""))
    # Settings that name systems, such as 2, 3 and 4 servers, run in order and are rounder than the outputs.
    rounder = whole and len(pooled) >= 8 and np.mean(pooled % 1 != 0) > 0.75
    distant = 2 * sum(distance > 4 for distance in distances) > len(distances)
    if coarse or apart or ((rounder or distant) and (np.all(steps > 0) or np.all(steps < 0))):
        raise InputError(
            f"Row {grid.numbers[0]} holds numbers unlike those below it, so it may name the systems. "
            "Say which with --header or --no-header."
        )
    return False


def _distance(number: float, column: Values) -> float:
    """In the column's standard deviations; 0 if it is too short to tell."""
    return float(abs(number - column.mean())) / max(float(column.std()), 1e-150) if len(column) >= 4 else 0.0


def _check_row_lengths(grid: Grid) -> None:
    header, rows = grid.header, grid.rows
    if header and grid.separator and all(len(row) == len(header) + 1 for row in rows):
        # R and pandas print row numbers with no name above them.
        first = int(rows[0][0] == "1")
        if all(row[0] == str(number) for number, row in enumerate(rows, first)):
            header.insert(0, "")
    if grid.separator == " ":
        width = len(header or rows[0])
        for number, row in zip(grid.numbers, rows, strict=True):
            if len(row) != width:
                raise InputError(
                    f"Row {number} has {len(row)} cells, not {width}, and spaces do not show which is "
                    "missing. Separate the columns with commas or tabs."
                )
