"""The table that the data page's controls describe: an example, or what a visitor sent, read as they ask."""

from dataclasses import dataclass, field
from typing import Any

from rslab.errors import InputError
from rslab.models.examples import EXAMPLES
from rslab.tables import Table, read_table
from rslab.tables.table import Shown, UnreadError
from rslab.widgets.controls import File, Values
from rslab.widgets.own_data_controls import OWN, PASTE, hints_from
from rslab.widgets.own_data_roles import hints_for, picks_in, shown
from rslab.widgets.own_data_words import GUESS

_PASTED = "pasted.csv"


@dataclass(frozen=True, eq=False)
class Data:
    """A table, and how code and commands refer to it. An example has no `file`."""

    table: Table
    python: str
    file: str | None = None
    hints: dict[str, Any] = field(default_factory=dict)


class Source:
    """Remembers its readings of one content. `adjust` shows the columns of the last, even a failed one."""

    def __init__(self) -> None:
        self.adjust: Values = {}
        self._content: object = None
        self._readings: dict[str, Data | InputError] = {}

    def data(self, values: Values) -> Data | None:
        source, self.adjust = values["source"], {}
        if source in EXAMPLES:
            if self._content != source:
                self._content, self._readings = source, {"": _example(source)}
            return _or_raise(self._readings[""])
        # As bytes, a visitor's text cannot be taken for the path of a file on this machine.
        text = values["text"].strip("\r\n").encode(errors="replace")
        file = (File(_PASTED, text) if text else None) if source == PASTE else values["file"]
        if file is None:
            return None
        typed, fewest = hints_from(values), 2 if values["standard_mean"] is None else 1
        per_run = typed.pop("per_run", None)
        first = _preview(self._read(file, fewest, typed))
        picks = picks_in(values["roles"], first)
        picked = hints_for(picks, first)
        both = {name: (*typed[name], *picked[name]) for name in {"ignore", "keep"} & set(typed) & set(picked)}
        reading = self._read(file, fewest, hints := picked | typed | both)
        # Only a table that asks for it gets it, since the answer for one table stays for the next.
        if "--per-run" in _message(reading):
            self.adjust["per_run"] = {"when": OWN}
            reading = self._read(file, fewest, hints | {"per_run": per_run}) if per_run else reading
        is_guess = GUESS.search(_message(reading)) is not None
        self.adjust["roles"] = shown(_preview(reading) or first, picks, is_guess)
        return _or_raise(reading)

    def _read(self, file: File, fewest: int, hints: dict[str, Any]) -> Data | InputError:
        if self._content != file:
            self._content, self._readings = file, {}
        key = repr((fewest, hints))
        if (reading := self._readings.pop(key, None)) is None:
            try:
                table = read_table(file.content, fewest=fewest, **hints)
                reading = Data(table, f"\ndata = {file.name!r}", file.name, hints)
            except InputError as error:
                reading = error.with_traceback(None)
        # One view takes three at most.
        self._readings = dict([*self._readings.items(), (key, reading)][-3:])
        return reading


def _example(name: str) -> Data:
    example = EXAMPLES[name]
    table = Table(example.columns(), (f"This example holds {example.story}.",))
    return Data(table, f"from rslab.models.examples import EXAMPLES\n\ndata = EXAMPLES[{name!r}].columns()")


def _preview(reading: Data | InputError) -> tuple[Shown, ...]:
    if isinstance(reading, Data):
        return reading.table.origin.preview
    return reading.preview if isinstance(reading, UnreadError) else ()


def _message(reading: Data | InputError) -> str:
    return str(reading) if isinstance(reading, InputError) else ""


def _or_raise(reading: Data | InputError) -> Data:
    if isinstance(reading, InputError):
        raise reading.with_traceback(None)
    return reading
