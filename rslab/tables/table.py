"""What the readers take, pass between them and return."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import NDArray

from rslab import _checks
from rslab.errors import InputError

MAX_BYTES = 200_000_000
MAX_CELLS = 10_000_000
LAYOUTS = ("wide", "long", "rows")
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
DECIMALS = {"point": ".", "comma": ","}

Cell = str | float  # An empty cell is "".
Values = NDArray[np.float64]


@dataclass(frozen=True)
class Table:
    """Each system's replications in order, and sentences on how they were read."""

    columns: dict[str, Values]
    notes: tuple[str, ...] = ()
    minimize: bool = False  # Whether the format itself says that smaller is better.
    warnings: tuple[str, ...] = ()  # What only the file shows, and casts doubt on a guarantee.
    first_round: dict[str, int] | None = None  # Each system's replications in the first of several rounds.


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What settles an ambiguous table. Whatever is left unset is worked out from the table."""

    layout: str | None = None
    header: bool | None = None
    system_column: Sequence[str] = ()
    value_column: str | None = None
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()
    skip_rows: int | None = None
    skip_foot: int | None = None
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        def settle(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        for name in ("system_column", "ignore", "keep"):
            given = getattr(self, name) or ()
            several = isinstance(given, Iterable) and not isinstance(given, str)
            settle(name, tuple(map(str, given if several else [given])))
        for name in ("value_column", "sheet", "encoding"):
            if getattr(self, name) is not None:
                settle(name, str(getattr(self, name)))
        for name in ("skip_rows", "skip_foot"):
            if getattr(self, name) is not None:
                settle(name, _checks.whole(name.replace("_", "-"), getattr(self, name), 0))
        for name, marks in (("separator", SEPARATORS), ("decimal", DECIMALS)):
            if (given := getattr(self, name)) is not None:
                words = {mark: word for word, mark in marks.items()} | {"\\t": "tab"}
                settle(name, _checks.choice(name, words.get(given, given), marks))
        if self.header is not None:
            settle("header", _checks.flag("header", self.header))
        if self.layout is not None:
            _checks.choice("layout", self.layout, LAYOUTS)
        if (self.system_column or self.value_column) and self.layout not in (None, "long"):
            raise InputError("--system-column and --value-column belong to --layout long.")

    def arguments(self) -> list[str]:
        """The same hints as options of a command line."""
        words = []
        for name, value in ((spec.name, getattr(self, spec.name)) for spec in fields(self)):
            option = "--" + name.replace("_", "-")
            if isinstance(value, bool):
                words.append(option if value else f"--no-{name}")
            elif value is not None:
                for item in value if isinstance(value, tuple) else [value]:
                    words += [option, str(item)]
        return words


@dataclass
class Grid:
    """The rows that hold anything, each with the number that a spreadsheet shows beside it."""

    rows: list[list[Cell]]
    numbers: list[int]
    notes: list[str] = field(default_factory=list)
    separator: str | None = None
    header: list[Cell] | None = None

    @classmethod
    def of(cls, rows: Iterable[list[Cell]], notes: list[str], separator: str | None = None) -> "Grid":
        grid, width = cls([], [], notes, separator), 0
        for number, row in enumerate(rows, 1):
            while row and row[-1] == "":
                row.pop()
            if row:
                grid.rows.append(row)
                grid.numbers.append(number)
                width = max(width, len(row))
                check_size(width * len(grid.rows))
        return grid

    def cut(self, start: int, stop: int, what: str | None = None) -> None:
        """Remove rows, and say so if `what` they are is given."""
        if what and stop > start:
            first, last = self.numbers[start], self.numbers[stop - 1]
            span = f"row {first}" if first == last else f"rows {first} to {last}"
            opening = next(cell for cell in self.rows[start] if cell != "")
            self.notes.append(f"Left out {span} ({quoted(opening)}): {what}.")
        del self.rows[start:stop], self.numbers[start:stop]

    def after_blank(self, index: int) -> bool:
        return index > 0 and self.numbers[index] > self.numbers[index - 1] + 1


def check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"The table spans more than {MAX_CELLS:,} cells, which is the most that rslab reads."
        )


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(names: Iterable[str], most: int = 6) -> str:
    items = list(names)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
