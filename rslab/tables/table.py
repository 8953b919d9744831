"""What the readers take, pass between them and return."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from rslab import _checks
from rslab.errors import InputError

MAX_BYTES = 200_000_000
MAX_CELLS = 10_000_000
LAYOUTS = ("wide", "long", "rows", "files")
PER_RUN = ("last", "mean")
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
DECIMALS = {"point": ".", "comma": ","}

Cell = str | float  # An empty cell is "".
Values = NDArray[np.float64]


class Role(StrEnum):
    """What a column of a file is for."""

    SYSTEM = "system"  # Its cells are one system's replications.
    SETTING = "setting"  # Its cells name the systems.
    REPLICATION = "replication"
    STEP = "step"
    OUTPUT = "output"
    CANDIDATE = "candidate"  # It could be the output.
    UNUSED = "unused"


@dataclass(frozen=True)
class Shown:
    """The top of a column, and its role as understood."""

    position: int
    name: str | None
    cells: tuple[str, ...]
    role: Role


class UnreadError(InputError):
    """A table whose columns were found, but not its systems."""

    preview: tuple[Shown, ...] = ()
    understood: str = ""  # How the message opens, if it puts the preview's roles into words.


class OneScenarioError(UnreadError):
    """A table with several outputs of one system."""


@dataclass(frozen=True)
class Origin:
    """What the file showed beside the outputs: enough to pair them, or to join them to another file's."""

    layout: str | None = None  # wide, long or rows; single if nothing names a system; or timing.
    numbers: dict[str, Values] = field(default_factory=dict)  # Each replication's number, by system.
    seeds: dict[str, list[Cell]] = field(default_factory=dict)
    unit: str = ""
    advice: str = ""  # How its tool makes more replications.
    preview: tuple[Shown, ...] = ()


@dataclass(frozen=True)
class Known:
    """The roles of the columns in a tool's export, by position. What is None is worked out."""

    tool: str
    settings: Sequence[int] | None = None
    outputs: Sequence[int] | None = None
    run: int | None = None
    step: int | None = None
    member: int | None = None  # It tells the agents of one step apart.
    measure: Sequence[int] = ()  # They say which output a row holds.
    advice: str = ""


@dataclass(frozen=True)
class Table:
    """Recorded replications, as `read_table` returns them.

    Attributes
    ----------
    columns : dict
        Each system's replications, in order.
    notes : tuple of str
        How they were read, and what was left out.
    minimize : bool
        Whether the format itself says that smaller is better.
    warnings : tuple of str
        What only the file shows, and casts doubt on a guarantee.
    first_round : dict or None
        Each system's replications in the first of several rounds.
    origin : Origin
        The layout, replication numbers and column roles of the file.
    """

    columns: dict[str, Values]
    notes: tuple[str, ...] = ()
    minimize: bool = False
    warnings: tuple[str, ...] = ()
    first_round: dict[str, int] | None = None
    origin: Origin = field(default_factory=Origin, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What settles an ambiguous table. Whatever is left unset is worked out from the table."""

    layout: str | None = None
    header: bool | None = None
    system_column: Sequence[str] = ()
    value_column: str | None = None
    replication_column: str | None = None
    step_column: str | None = None
    per_run: str | None = None
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()
    skip_rows: int | None = None
    skip_foot: int | None = None
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    accept_exit_code: Sequence[str] = ()

    def __post_init__(self) -> None:
        def settle(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        for name in ("system_column", "ignore", "keep", "accept_exit_code"):
            given = getattr(self, name)
            given = () if given is None or (isinstance(given, str) and not given) else given
            several = isinstance(given, Iterable) and not isinstance(given, str)
            settle(name, tuple(map(str, given if several else [given])))
        for name in ("value_column", "replication_column", "step_column", "sheet", "encoding"):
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
        if self.per_run is not None:
            _checks.choice("per-run", self.per_run, PER_RUN)
        if self.layout in ("wide", "rows") and self.asks_for_long:
            raise InputError(
                "--system-column, --value-column, --step-column and --per-run belong to --layout long."
            )

    @property
    def asks_for_long(self) -> bool:
        """Whether they only make sense for a table with one column of outputs."""
        named = self.system_column or self.value_column or self.step_column or self.per_run
        return bool(named) or self.layout in ("long", "files")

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
    roles: dict[int, Role] = field(default_factory=dict)  # By position, as far as they are understood.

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

    def take_header(self, index: int, above: str) -> None:
        """Make a row the header, and leave out what stands above it."""
        self.cut(0, index, above)
        self.header = self.rows[0]
        self.notes.append(f"Row {self.numbers[0]} is the header.")
        self.cut(0, 1)

    def after_blank(self, index: int) -> bool:
        return index > 0 and self.numbers[index] > self.numbers[index - 1] + 1


def unread(cause: InputError | str, preview: tuple[Shown, ...]) -> UnreadError:
    error = cause if isinstance(cause, UnreadError) else UnreadError(str(cause).strip())
    error.preview = preview
    return error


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
