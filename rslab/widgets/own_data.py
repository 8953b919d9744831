"""The page "Decide with your own data". What a visitor sends is only ever read as a table."""

import shlex
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from rslab._report import Table as Rows
from rslab.errors import InputError
from rslab.models.examples import EXAMPLES
from rslab.plots.advice import advice_chart
from rslab.plots.selection import selection_chart
from rslab.studies.advise.ranking import Advice, advise
from rslab.studies.analyze.decision import analyze, provisional_delta
from rslab.studies.analyze.result import Analysis
from rslab.tables import Hints, Table, read_table
from rslab.widgets.controls import File, Values
from rslab.widgets.own_data_controls import PASTE, UPLOAD, controls, hints_from
from rslab.widgets.page import Page, View

# These look at every pair of systems, and a run cannot be stopped midway.
_ALL_PAIRS, _MOST_PAIRED = ("kn", "fsp", "mss", "capc", "capc2"), 1_200
_ADVICE_RUNS = (100, 1_000)
_PASTED = "pasted.csv"


def data_page(link: str = "") -> Page:
    return Page(
        "data",
        "Decide with your own data",
        controls(),
        _Visit().compute,
        lead="One column a system and one row a replication, or a long table.",
        link=link,
    )


@dataclass(frozen=True)
class _Data:
    """A table, and how code and commands refer to it. An example has no `file`."""

    table: Table
    hints: dict[str, Any]
    file: str | None
    python: str


class _Visit:
    """Remembers the last table and the last advice, so that moving a control does not repeat them."""

    def __init__(self) -> None:
        self._file: File | None = None
        self._read: tuple[object, _Data] | None = None
        self._advised: tuple[object, int, Advice] | None = None

    def compute(self, values: Values, stop: threading.Event) -> Iterator[View]:
        is_new = values["file"] is not None and values["file"] is not self._file
        if is_new:
            values = values | {"source": UPLOAD}
            yield View(status="Reading the file…", values={"source": UPLOAD})
        data = self._data(values)
        if data is None:
            how = "Choose a file" if values["source"] == UPLOAD else "Paste cells from a spreadsheet"
            yield View(sentence=f"{how}, with at least two replications of each system.")
            return
        implied = {"better": "smaller"} if data.table.minimize and is_new else {}
        values, example = values | implied, EXAMPLES.get(values["source"])
        usual_delta = example.delta if example else provisional_delta(data.table.columns)
        usual_standard = example.standard if example else ""
        settings = {
            "delta": usual_delta if values["delta"] is None else values["delta"],
            "alpha": values["alpha"],
            "minimize": values["better"] == "smaller",
            "standard": values["standard"].strip() or usual_standard or None,
        }
        shortest = min(map(len, data.table.columns.values()))
        adjust = {
            "delta": {"placeholder": f"{usual_delta:g}"},
            "n0": {"placeholder": f"{shortest}"},
            "standard": {"placeholder": usual_standard or "none"},
        }
        guessed = (
            f"δ = {usual_delta:g} is only a placeholder. Type the smallest difference that matters to you."
        )
        notes = [guessed] if values["delta"] is None and not example else []
        if values["show"] == "verdict":
            yield _verdict(data, values, settings, notes, adjust=adjust, values_set=implied)
        else:
            yield from self._advice(data, values, settings, notes, stop, adjust=adjust, values=implied)

    def _data(self, values: Values) -> _Data | None:
        source, self._file = values["source"], values["file"]
        if source in EXAMPLES:
            content, hints = None, {}
        else:
            content = values["text"].strip("\r\n") if source == PASTE else self._file
            hints = hints_from(values)
            if not content:
                return None
        if self._read is None or self._read[0] != (source, content, hints):
            self._read = (source, content, hints), _load(source, content, hints)
        return self._read[1]

    def _advice(
        self,
        data: _Data,
        given: Values,
        settings: Values,
        notes: list[str],
        stop: threading.Event,
        **view: Any,
    ) -> Iterator[View]:
        settings = settings | {"seed": given["seed"]}
        key = id(data), self._read and self._read[0], settings
        if self._advised is None or self._advised[0] != key:
            yield View(sentence="Simulating the procedures on systems like these…", progress=0, **view)
            self._advised = None
        for runs in _ADVICE_RUNS:
            if self._advised is None or self._advised[1] < runs:
                self._advised = (
                    key,
                    runs,
                    advise(data.table, **settings, runs=runs, stop=stop, progress=False),
                )
            if self._advised[1] == runs:
                advice = self._advised[2].at(1, given["switch_cost"])
                yield _advice_view(
                    advice, data, settings | {"switch_cost": advice.switch_cost}, notes, runs, view
                )


def _load(source: str, content: File | str | None, hints: dict[str, Any]) -> _Data:
    if content is None:
        example = EXAMPLES[source]
        table = Table(example.columns(), (f"This example holds {example.story}.",))
        return _Data(
            table,
            {},
            None,
            f"from rslab.models.examples import EXAMPLES\n\ndata = EXAMPLES[{source!r}].columns()",
        )
    # As bytes, a visitor's text cannot be taken for the path of a file on this machine.
    file, raw = (
        (content.name, content.content)
        if isinstance(content, File)
        else (_PASTED, content.encode(errors="replace"))
    )
    return _Data(read_table(raw, fewest=1, **hints), hints, file, f"\ndata = {file!r}")


def _verdict(
    data: _Data, values: Values, settings: Values, notes: list[str], *, adjust: Values, values_set: Values
) -> View:
    name = None if values["procedure"] == "auto" else values["procedure"]
    if name in _ALL_PAIRS and len(data.table.columns) > _MOST_PAIRED:
        raise InputError(f"This page runs {name} on at most {_MOST_PAIRED:,} systems. Use `rslab analyze`.")
    own = {option: values[option] for option in ("n0", "standard_mean", "crn")}
    seed = values["seed"] if name == "rand" else None
    result = analyze(data.table, name, **settings, **own, seed=seed, **data.hints)
    used = f"α = {result.procedure.alpha:g}, δ = {result.procedure.delta:g}, n₀ = {result.procedure.n0:,}."
    steps = result.next_steps
    if steps and data.file and values["n0"] is None:
        steps[-1] += f" So type {result.procedure.n0} into the box for n₀ before you bring more data."
    warnings = [f"Warning: {warning}" for warning in result.warnings]
    direction = f" {'Smaller' if result.minimize else 'Larger'} is taken as better."
    return View(
        chart=selection_chart(result),
        sentence=result.sentence + direction + (" Mind the warnings below." if warnings else ""),
        tone="good" if result.selected and result.guarantee.kind == "proven" and not warnings + notes else "",
        notes=[
            *notes,
            f"{result.guarantee.text} {used}",
            *warnings,
            *steps,
            " ".join(result.reading),
        ],
        html=_needs(result),
        csv=result.to_csv,
        python=f"import rslab\n{data.python}\n{result.python}",
        command=data.file and result.command.replace("FILE", shlex.quote(_as_argument(data.file)), 1),
        adjust=adjust,
        values=values_set,
    )


def _as_argument(file: str) -> str:
    return f"./{file}" if file.startswith("-") else file


def _needs(result: Analysis) -> str:
    rows = result._table()
    rest = [f"<p>… and {len(rows) - 16:,} more rows. The CSV lists every system.</p>"] * (len(rows) > 16)
    return "".join([_table(rows[:16]), *rest])


def _advice_view(
    advice: Advice, data: _Data, settings: Values, notes: Sequence[str], runs: int, view: Values
) -> View:
    given = {name: value for name, value in settings.items() if value is not None and value is not False}
    words = ["rslab", "advise", _as_argument(data.file or "")]
    for name, value in given.items():
        words += ["--" + name.replace("_", "-")] + ([] if value is True else [str(value)])
    arguments = ", ".join(f"{name}={value!r}" for name, value in (given | data.hints).items())
    done = runs == _ADVICE_RUNS[-1]
    return View(
        chart=advice_chart(advice),
        sentence=advice.sentence,
        notes=[*notes, *advice._notes()],
        html=_table(advice._table()),
        status="" if done else "A first look; sharpening…",
        progress=None if done else 0.3,
        csv=lambda: advice.to_frame().to_csv(index=False),
        python=f"import rslab\n{data.python}\nrslab.advise(data, {arguments})",
        command=data.file and shlex.join(words + Hints(**data.hints).arguments()),
        **view,
    )


def _table(rows: Rows) -> str:
    def line(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell[:200])}</{tag}>" for cell in row) + "</tr>"

    return f"<table>{line(rows[0], 'th')}{''.join(line(row, 'td') for row in rows[1:])}</table>"
