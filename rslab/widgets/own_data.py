"""The page "Decide with your own data". What a visitor sends is only ever read as a table."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from rslab import _shell
from rslab._report import Table as Rows
from rslab._report import table_html, warned
from rslab.errors import InputError
from rslab.models.examples import EXAMPLES
from rslab.plots.advice import advice_chart
from rslab.plots.selection import selection_chart
from rslab.procedures import CATALOGUE
from rslab.procedures.base import MAX_K
from rslab.studies.advise.ranking import Advice, advise
from rslab.studies.analyze.decision import analyze, provisional_delta
from rslab.studies.analyze.result import Analysis, needs_delta
from rslab.tables import Hints
from rslab.widgets.controls import Control, File, Values
from rslab.widgets.own_data_controls import UPLOAD, controls
from rslab.widgets.own_data_source import Data, Source
from rslab.widgets.own_data_words import in_page_words
from rslab.widgets.page import Page, View

# For procedures that look at every pair of systems, since a run cannot be stopped midway.
_MOST_PAIRED = 1_200
_ADVICE_RUNS = (100, 1_000)
_TYPE_DELTA = "Type the smallest difference that matters to you."


def data_page(link: str = "") -> Page:
    own = controls()
    return Page(
        "data",
        "Decide with your own data",
        own,
        _Visit(own).compute,
        lead="Bring a table of replications, or the export of a simulation or timing tool.",
        link=link,
    )


class _Visit:
    """Remembers the last table and the last advice, so that moving a control does not repeat them."""

    def __init__(self, own: Sequence[Control]) -> None:
        self._controls, self._source = own, Source()
        self._file: File | None = None
        self._text, self._is_unread = "", False
        self._advised: tuple[object, int, Advice] | None = None

    def compute(self, values: Values, stop: threading.Event) -> Iterator[View]:
        is_new = values["file"] is not None and values["file"] is not self._file
        if is_new:
            values = values | {"source": UPLOAD}
            yield View(status="Reading the file…", values={"source": UPLOAD})
        self._is_unread |= is_new or values["text"] != self._text
        self._file, self._text = values["file"], values["text"]
        try:
            for view in self._views(values, stop):
                notes = [in_page_words(note, self._controls) for note in view.notes]
                yield replace(view, notes=notes, adjust={**view.adjust, **self._source.adjust})
        except InputError as error:
            # The columns stay on the screen, since their menus are how a visitor answers.
            yield View(adjust=self._source.adjust, command="")
            question = str(error).removeprefix(getattr(error, "understood", "")).strip()
            raise InputError(in_page_words(question, self._controls)) from None

    def _views(self, values: Values, stop: threading.Event) -> Iterator[View]:
        data = self._source.data(values)
        if data is None:
            how = "Choose a file" if values["source"] == UPLOAD else "Paste cells from a spreadsheet"
            yield View(sentence=f"{how}, with at least two replications of each system.")
            return
        # Once for each table, so that a visitor can turn it back.
        implied = {"better": "smaller"} if data.table.minimize and self._is_unread else {}
        self._is_unread = False
        values, example = values | implied, EXAMPLES.get(values["source"])
        usual_standard = example.standard if example else ""
        settings = {
            "delta": values["delta"],
            "alpha": values["alpha"],
            "minimize": values["better"] == "smaller",
            "standard": values["standard"].strip() or usual_standard or None,
        }
        usual_delta, notes = example.delta if example else provisional_delta(data.table.columns), []
        wants_delta = _wants_delta(values | settings)
        if wants_delta and values["delta"] is None:
            settings["delta"] = usual_delta
            notes = [] if example else [f"δ = {usual_delta:g} is only a placeholder. {_TYPE_DELTA}"]
        adjust = {
            "delta": {"placeholder": f"{usual_delta:g}" if wants_delta else "none"},
            "n0": {"placeholder": f"{min(map(len, data.table.columns.values()))}"},
            "standard": {"placeholder": usual_standard or "none"},
        }
        if values["show"] == "verdict":
            yield replace(_verdict(data, values, settings, notes), adjust=adjust, values=implied)
        else:
            yield from self._advice(data, values, settings, notes, stop, adjust=adjust, values=implied)

    def _advice(
        self,
        data: Data,
        given: Values,
        settings: Values,
        notes: list[str],
        stop: threading.Event,
        **view: Any,
    ) -> Iterator[View]:
        settings = settings | {"seed": given["seed"]}
        key = data, settings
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


def _wants_delta(values: Values) -> bool:
    has_standard = values["standard"] is not None or values["standard_mean"] is not None
    name = values["procedure"]
    if values["show"] == "advice" or has_standard or name == "auto":
        return True
    return name not in ("default", "anytime") and needs_delta(CATALOGUE[name])


def _verdict(data: Data, values: Values, settings: Values, notes: list[str]) -> View:
    name = None if values["procedure"] in ("default", "auto") else values["procedure"]
    # With common random numbers and a δ, the default procedure and the subset compare all pairs too.
    paired = name and CATALOGUE[name].max_k < MAX_K
    if name == "subset" or (name is None and settings.get("delta")):
        paired = values["crn"]
    if paired and len(data.table.columns) > _MOST_PAIRED:
        raise InputError(
            f"This page compares all pairs of at most {_MOST_PAIRED:,} systems. Use `rslab analyze`."
        )
    own = {option: values[option] for option in ("n0", "standard_mean", "crn")}
    seed = values["seed"] if name == "rand" else None
    result = analyze(data.table, name, **settings, **own, seed=seed, **data.hints)
    procedure, steps = result.procedure, result.next_steps
    used = f"α = {procedure.alpha:g}"
    if not result.has_delta:
        steps = ["To narrow it, add replications. To learn how many it takes, type δ."] * bool(steps)
    else:
        used += f", δ = {procedure.delta:g}" * needs_delta(type(procedure)) + f", n₀ = {procedure.n0:,}"
        if steps and data.file and values["n0"] is None and not procedure.valid_at_any_time:
            steps[-1] += f" So type {procedure.n0} into the box for n₀ before you bring more data."
    direction = f" {'Smaller' if result.minimize else 'Larger'} is taken as better."
    doubts = warned(result.warnings)
    is_proven = result.selected and result.guarantee.kind == "proven" and not notes
    return View(
        chart=selection_chart(result),
        result=result,
        sentence=result.sentence + direction + _first_of(doubts),
        tone="bad" if doubts else "good" if is_proven else "",
        notes=[
            *doubts[1:],
            *notes,
            *(line for line in result.caveats if line not in doubts),
            *steps,
            " ".join([f"{used}.", *result.reading]),
        ],
        html=_needs(result),
        csv=result.to_csv,
        python=f"import rslab\n{data.python}\n{result.python}",
        command=data.file and result.command.replace("FILE", _shell.quote(_as_argument(data.file)), 1),
    )


def _first_of(warnings: Sequence[str]) -> str:
    """What stands in the verdict's own sentence. The rest open the notes."""
    return "".join(f" {line}" for line in warnings[:1]) + " More warnings follow." * (len(warnings) > 1)


def _as_argument(file: str) -> str:
    return f"./{file}" if file.startswith("-") else file


def _needs(result: Analysis) -> str:
    rows = result._table()
    rest = [f"<p>… and {len(rows) - 16:,} more rows. The CSV lists every system.</p>"] * (len(rows) > 16)
    return "".join([_table(rows[:16]), *rest])


def _advice_view(
    advice: Advice, data: Data, settings: Values, notes: Sequence[str], runs: int, view: Values
) -> View:
    given = {name: value for name, value in settings.items() if value is not None and value is not False}
    words = ["rslab", "advise", _as_argument(data.file or "")]
    for name, value in given.items():
        words += ["--" + name.replace("_", "-")] + ([] if value is True else [str(value)])
    arguments = ", ".join(f"{name}={value!r}" for name, value in (given | data.hints).items())
    doubts = warned(advice.warnings)
    done = runs == _ADVICE_RUNS[-1]
    return View(
        chart=advice_chart(advice),
        result=advice,
        sentence=advice.sentence + _first_of(doubts),
        tone="bad" if doubts else "",
        notes=[*doubts[1:], *notes, *advice._notes()],
        html=_table(advice._table()),
        status="" if done else "A first look; sharpening…",
        progress=None if done else 0.3,
        csv=lambda: advice.to_frame().to_csv(index=False),
        python=f"import rslab\n{data.python}\nrslab.advise(data, {arguments})",
        command=data.file and _shell.join(words + Hints(**data.hints).arguments()),
        **view,
    )


def _table(rows: Rows) -> str:
    return table_html([[cell[:200] for cell in row] for row in rows])
