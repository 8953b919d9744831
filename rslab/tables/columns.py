"""The columns of a grid as numbers, each able to say where a bad cell is."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from rslab.errors import InputError
from rslab.tables import numerals, words
from rslab.tables.table import DECIMALS, Cell, Grid, Hints, Role, Shown, Values, as_text, listed, quoted

Rows = NDArray[np.intp]
_SHOWN_ROWS, _SHOWN_COLUMNS = 4, 50
_NUMBERED = re.compile(r"(\D{1,20})([0-9]{1,15})")


@dataclass(frozen=True, eq=False)
class Column:
    position: int  # From 1, as in the file.
    name: str | None  # None if the table has no header.
    cells: Sequence[Cell]
    values: Values  # NaN where a cell is not a finite number.
    rows: Sequence[int]
    lying: bool = False  # It is a row of the file, and `rows` are the file's columns.

    @property
    def label(self) -> str:
        return f"{'row' if self.lying else 'column'} {self.position}" + (
            f" ({quoted(self.name)})" if self.name else ""
        )

    @cached_property
    def numbers(self) -> Values:
        return self.values[~np.isnan(self.values)]

    @cached_property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @cached_property
    def distinct(self) -> int:
        return len(set(self.cells) - {""})

    @cached_property
    def codes(self) -> Rows:
        """Each cell's place among the distinct cells, in the order in which they first appear."""
        places = {cell: place for place, cell in enumerate(dict.fromkeys(self.cells))}
        return np.fromiter(map(places.__getitem__, self.cells), np.intp, len(self.cells))

    @cached_property
    def hashes(self) -> NDArray[np.uint64]:
        """A random 64-bit number for each distinct cell, always the same."""
        return np.random.default_rng(self.position).integers(0, 2**64, self.distinct + 1, np.uint64)[
            self.codes
        ]

    @cached_property
    def numbering(self) -> Values | None:
        """Its whole numbers, or those of labels such as #10 and Run 3."""
        if self.is_whole:
            return self.values
        prefix, numbers = None, {"": np.nan}
        for cell in self.cells:
            if cell not in numbers:
                label = _NUMBERED.fullmatch(cell) if isinstance(cell, str) else None
                if not label or label[1] != (prefix := prefix or label[1]):
                    return None
                numbers[str(cell)] = float(label[2])
        return np.array([numbers[str(cell)] for cell in self.cells]) if prefix else None

    def take(self, places: Rows) -> "Column":
        """The column with only these cells, in this order."""
        chosen = places.tolist()
        cells, rows = [self.cells[place] for place in chosen], [self.rows[place] for place in chosen]
        return replace(self, cells=cells, values=self.values[places], rows=rows)

    @cached_property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers and nothing else."""
        return 0 < self.filled == len(self.numbers) and bool(np.all(self.numbers % 1 == 0))

    @cached_property
    def is_text(self) -> bool:
        """Whether it holds words, rather than numbers, failed replications or numbers with a unit."""
        if 2 * len(self.numbers) >= self.filled:
            return False
        sample = [cell for cell in self.cells[:200] if cell != ""]
        spoiled = sum(not isinstance(c, str) or c in words.FAILURE or c in words.MEASUREMENT for c in sample)
        return 2 * spoiled <= len(sample) or 2 * self.distinct <= self.filled > spoiled

    def place(self, index: int) -> str:
        if self.lying:
            return f"{self.label.capitalize()[0]}{self.label[1:]}, column {self.rows[index]}"
        return f"Row {self.rows[index]}, {self.label}"

    def refuse(self, index: int) -> InputError:
        """The error for a cell that should have been a number."""
        cell = self.cells[index]
        if cell == "":
            return InputError(
                f"{self.place(index)} is empty or NaN: a gap among the replications. "
                "Repeat that replication, or close the gap if none is missing."
            )
        if isinstance(cell, str) and cell.startswith("="):
            advice = " It is a formula with no saved value: open the file in a spreadsheet and save it."
        elif cell == "-" and index == 0:
            advice = " If the row holds units, delete it; if a replication failed, repeat it."
        elif not isinstance(cell, str) or cell in words.FAILURE:
            advice = " Leaving out a failed replication would bias the mean, so repeat it."
        elif numerals.is_number(cell):
            advice = " Check its size, and --decimal."
        elif cell in words.MEASUREMENT:
            advice = " Write numbers plainly, with no unit."
        elif cell in words.STATISTIC and not self.lying:
            advice = " If it marks a summary, move that row to the foot or delete it."
        elif index < 3 and not self.lying and not (self.name and re.search(r"\s[0-9.,]+$", cell)):
            option = "--header" if self.name is None and index == 0 else "--skip-rows"
            advice = f" If the replications start lower down, use {option}."
        elif index >= max(3, len(self.cells) - 10) and not self.lying:
            advice = f" If the replications end above it, use --skip-foot {len(self.cells) - index}."
        else:
            advice = ""
        return InputError(f"{self.place(index)}: {quoted(cell)} is not a finite number.{advice}")

    def check_for_summaries(self) -> None:
        """A row labelled Mean in the midst of the table, as after a later round was added below it."""
        texts = (cell for cell in set(self.cells) if isinstance(cell, str) and not cell[-1:].isdigit())
        places = [self.cells.index(cell) for cell in texts if cell in words.STATISTIC]
        if places and 2 * sum(self.cells.count(self.cells[place]) for place in places) < len(self.cells):
            raise InputError(
                f"{self.place(min(places))}: {quoted(self.cells[min(places)])} marks a summary among the "
                f"replications. Move it to the foot, or use --ignore {self.position} if it is a replication."
            )

    def counts_up(self, part: Rows | slice = slice(None)) -> bool:
        values = self.values[part]
        return len(values) > 1 and values[0] % 1 == 0 and bool(np.all(np.diff(values) == 1))


def make_columns(grid: Grid, hints: Hints) -> list[Column]:
    """The columns that hold a name or a cell."""
    header = grid.header or []
    cells = list(zip_longest(*grid.rows, fillvalue=""))
    cells += [("",) * len(grid.rows)] * (len(header) - len(cells))
    texts = ["\n".join(c if grid.separator else [x for x in c if isinstance(x, str)]) for c in cells]  # type: ignore[arg-type]
    decimal = DECIMALS[hints.decimal] if hints.decimal else _decimal_mark(grid, texts)
    if decimal == ",":
        grid.notes.append("Numbers have a decimal comma.")
    columns = []
    for position, (column, text, title) in enumerate(zip_longest(cells, texts, header, fillvalue=""), 1):
        name = None if grid.header is None else words.name_of(title)
        if name or column.count("") < len(column):
            columns.append(
                Column(position, name, column, numerals.values(column, text, decimal), grid.numbers)
            )
    return columns


def preview(columns: Sequence[Column], roles: Mapping[int, Role]) -> tuple[Shown, ...]:
    return tuple(
        Shown(
            c.position, c.name, tuple(map(as_text, c.cells[:_SHOWN_ROWS])), roles.get(c.position, Role.UNUSED)
        )
        for c in columns[:_SHOWN_COLUMNS]
    )


def _decimal_mark(grid: Grid, texts: list[str]) -> str:
    # Only columns of numbers have a say: "20,80" may be a system's name, and "1.2.2024" is a date.
    names = [words.name_of(cell) for cell in grid.header or []]
    text = "\n".join(t for t, name in zip_longest(texts, names[: len(texts)]) if name not in words.SYSTEM)
    if "," not in text and ("." not in text or grid.separator != ";"):
        return "."

    def first(pattern: str) -> str | None:
        found = re.search(rf"^(?:{pattern})$", text, re.MULTILINE)
        return found[0] if found else None

    def only_with(mark: str, other: str) -> str | None:
        fraction = (
            rf"[+\-−]?(?:\d*|\d{{1,3}}(?:[{other} '’\u00a0\u202f]\d{{3}})+)[{mark}]\d+(?:[eE][+-]?\d+)?"
        )
        return first(rf"(?!{numerals.TWO_WAYS}$){fraction}") if mark in text else None

    def unsure(mark: str) -> str | None:
        return first(numerals.TWO_WAYS.replace("[.,]", f"[{mark}]")) if mark in text else None

    point, comma = only_with(".", ","), only_with(",", ".")
    doubt: str | None
    if point or comma:
        doubt = (comma or unsure(",")) if point else unsure(".")
        if point and comma and text.count(",") > text.count("."):
            doubt = point
        mark = "." if point else ","
    elif first(r"[+\-−]?\d{1,3}(?:,\d{3}){2,}"):
        doubt, mark = None, "."
    elif first(r"[+\-−]?\d{1,3}(?:\.\d{3}){2,}"):
        doubt, mark = None, ","
    elif unsure(","):
        # Where semicolons part the cells, commas are decimal.
        doubt, mark = unsure(".") if grid.separator == ";" else unsure(","), ","
    else:
        doubt, mark = unsure(".") if first(r"[+\-−]?\d{3}") else None, "."
    if doubt:
        index, row = next((index, row) for index, row in enumerate(grid.rows) if doubt in row)
        raise InputError(
            f"Row {grid.numbers[index]}, column {row.index(doubt) + 1}: it is unclear whether "
            f"{quoted(doubt)} has a decimal mark. Use one mark throughout, and name it with "
            "--decimal point or --decimal comma."
        )
    return mark


def find(columns: Sequence[Column], wanted: str) -> Column:
    """The column with this name, or else at this position."""
    name = words.name_of(wanted)
    for matches in (
        [column for column in columns if column.name == name],
        [column for column in columns if (column.name or "").casefold() == name.casefold()],
        [column for column in columns if str(column.position) == name],
    ):
        if len(matches) == 1:
            return matches[0]
    known = listed(quoted(column.name or str(column.position)) for column in columns)
    raise InputError(f"No single column is called {quoted(wanted)}. The columns are {known}.")


def without(columns: Sequence[Column], unused: Sequence[Column], why: str, notes: list[str]) -> list[Column]:
    if unused:
        notes.append(f"Left out {listed(column.label for column in unused)}: {why}.")
    gone = set(unused)
    return [column for column in columns if column not in gone]


def without_ignored(columns: Sequence[Column], hints: Hints, notes: list[str]) -> list[Column]:
    return without(columns, [find(columns, name) for name in hints.ignore], "asked by --ignore", notes)
