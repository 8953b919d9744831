"""Text to a grid: CSV, TSV, Markdown tables and columns lined up with spaces."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice

from rslab.errors import InputError
from rslab.tables.numerals import is_number
from rslab.tables.table import SEPARATORS, Cell, Grid, check_size

_DECLARED = re.compile(r'"?sep=([^\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_MANY_CELLS = re.compile(r"[^\s,;]*[a-zA-Z][^\s,;]*(?:[,;][^\s,;]*){4}")
# OMNeT++ writes a whole time series into one cell, which is more than the csv module takes.
_SERIES = re.compile(r'"[\w.+ -]{100000,}"')


def read(text: str, encoding: str, separator: str | None) -> Grid:
    text = unicodedata.normalize("NFC", text)  # An accent may be stored in two ways.
    mark = SEPARATORS.get(separator or "")
    if (declared := _DECLARED.match(text)) and declared[1] in SEPARATORS.values():
        text, mark = text[declared.end() :], mark or declared[1]
    mark = mark or _likeliest_separator(text)
    lines = max(text.count("\n"), text.count("\r"))
    check_size(lines + (0 if mark == " " else text.count(mark)))
    name = next(word for word, sign in SEPARATORS.items() if sign == mark)
    note = f"Read as {name}-separated text" + (f" ({encoding})." if encoding else ".")
    grid = Grid.of(_rows(io.StringIO(_SERIES.sub("…", text), newline=None), mark), [note], mark)
    return _unwrapped(grid) if separator is None and _is_wrapped(grid) else grid


def _is_wrapped(grid: Grid) -> bool:
    """Whether a spreadsheet took each line of a CSV file for one cell, and saved it so."""
    if any(len(row) > 1 for row in grid.rows):
        return False
    return 2 * sum("," in str(row[0]) and not is_number(row[0]) for row in grid.rows) > len(grid.rows)


def _unwrapped(grid: Grid) -> Grid:
    lines = [""] * grid.numbers[-1]
    for number, (cell,) in zip(grid.numbers, grid.rows, strict=True):
        lines[number - 1] = str(cell).replace("\n", " ")
    check_size(sum(line.count(",") for line in lines))
    return Grid.of(
        _rows(lines, ","), [*grid.notes, "Each line was one cell, and is split at its commas."], ","
    )


def _rows(lines: Iterable[str], mark: str) -> Iterator[list[Cell]]:
    if mark == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    elif mark == "|":
        lines = (line.strip().removeprefix("|") for line in lines)
    reader, done, line = csv.reader(lines, delimiter=mark, skipinitialspace=True), 0, 0
    swallowed_row = re.compile(rf"\n[^\n]*{re.escape(mark)} ?[+-]?[0-9]")
    try:
        for row in reader:
            if reader.line_num > line + 1 and any(map(swallowed_row.search, row)):
                raise csv.Error
            line = reader.line_num
            yield list(map(str.strip, row))
            done += 1
    except csv.Error:
        raise InputError(
            f"Row {done + 1} has a quotation mark that is never closed, or a huge cell."
        ) from None


def _likeliest_separator(text: str) -> str:
    """The one that leaves the most digits in cells that are numbers; the earlier in a tie."""
    lines = (line[:1000] for line in io.StringIO(text[:20_000_000], newline=None) if line.strip())
    sample = list(islice(lines, 100))

    def score(mark: str) -> int:
        digits, split = 0, False
        for line in sample:
            try:
                row = next(_rows([line], mark), [])
            except InputError:
                continue
            numbers = [str(cell) for cell in row if is_number(cell)]
            # Names hold spaces too, so spaces count only where all but a leading label are numbers.
            rest = row[1:-1] if len(line) == 1000 else row[1:]
            if mark != " " or (all(map(is_number, rest)) and not _MANY_CELLS.match(line)):
                digits += sum(map(str.isdigit, "".join(numbers)))
                split = split or (len(row) > 1 and bool(numbers))
        return digits if split else 0

    scores = {mark: score(mark) for mark in SEPARATORS.values()}
    if not any(scores.values()):
        return max(",;\t", key="".join(sample).count)
    return max(scores, key=scores.__getitem__)
