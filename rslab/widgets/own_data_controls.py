"""The controls of the page "Decide with your own data"."""

from dataclasses import fields
from typing import Any

from rslab.models.examples import EXAMPLES
from rslab.procedures import Goal
from rslab.procedures.best.bechhofer import Bechhofer
from rslab.procedures.best.subset import Subset
from rslab.studies.experiment import BUDGETED
from rslab.tables.table import SEPARATORS, Hints
from rslab.widgets import glossary
from rslab.widgets.controls import Control, Menu, Number, Slider, Switch, Text, Upload, Values
from rslab.widgets.own_data_roles import Roles
from rslab.widgets.settings import procedure_titles, slider

UPLOAD, PASTE = "upload", "paste"
_READING = "Reading the table"
OWN = {"source": [UPLOAD, PASTE]}
_VERDICT, _ADVICE = {"show": ["verdict"]}, {"show": ["advice"]}
_COSTS = (0, 0.1, 0.3, 1, 3, 10, 30, 100)


def controls() -> list[Control]:
    sources = {name: f"Example: {example.title.lower()}" for name, example in EXAMPLES.items()}
    fresh = {"delta": None, "n0": None, "standard": "", "standard_mean": None, "procedure": "default"}
    sets: dict[str, dict[str, Any]] = {
        name: fresh | {"better": "smaller" if example.minimize else "larger"}
        for name, example in EXAMPLES.items()
    }
    titles = procedure_titles(Goal.BEST, Goal.BETTER, Goal.BEST_OR_STANDARD)
    titles[Subset.name] = Subset.title
    # The page has no control for a budget or a known σ.
    procedures = {name: title for name, title in titles.items() if name not in (*BUDGETED, Bechhofer.name)}
    listed = [
        Menu("show", "show", "verdict", options={"verdict": "Verdict", "advice": "Advice"}, tabs=True),
        Menu(
            "source",
            "data",
            "lines",
            options=sources | {UPLOAD: "My file", PASTE: "Paste a table"},
            sets=sets,
        ),
        Upload("file", "upload CSV, a workbook or JSON", when={"source": [*EXAMPLES, UPLOAD]}),
        Text(
            "text",
            "pasted table",
            "",
            lines=7,
            longest=2_000_000,
            placeholder="old\tnew\n10.2\t11.9\n9.7\t12.4",
            when={"source": [PASTE]},
            linked=False,
        ),
        Menu("better", "better is", "larger", options={"larger": "Larger", "smaller": "Smaller"}, tabs=True),
        Number(
            "delta",
            "smallest difference that matters",
            None,
            symbol="δ",
            about="Without it you learn who leads, and by how much. With it, how many more runs settle it.",
            lesson="9-looking-whenever-you-like",
        ),
        slider("alpha", 0.05),
        Menu(
            "procedure",
            "procedure",
            "default",
            options={"default": "Default (needs no δ)", "auto": "NSGS or NG"} | procedures,
            when=_VERDICT,
        ),
        Slider("switch_cost", "cost of a switch, in samples", 0, stops=_COSTS, low=0, high=1e6, when=_ADVICE),
        Number("n0", "first-stage size", None, symbol="n₀", whole=True, low=2, when=_VERDICT),
        Text("standard", "name of the standard", "", placeholder="none", fold="More"),
        Number(
            "standard_mean", "its mean, if known", None, placeholder="unknown", fold="More", when=_VERDICT
        ),
        Switch("crn", "the systems share random numbers", False, fold="More", when=_VERDICT),
        Number("seed", "seed of the random numbers", 1, whole=True, low=0, high=10**15, fold="More"),
        Roles("roles", "first rows, and each column's role", "", place="above", when=OWN),
        # The page brings it into sight for a table of time steps.
        Menu(
            "per_run",
            "a run counts as",
            "auto",
            options={"auto": "Choose…", "last": "Its last value", "mean": "Its mean"},
            place="above",
            when={"source": []},
        ),
        *_reading_controls(),
    ]
    return glossary.explained(listed)


def _reading_controls() -> list[Control]:
    def own(kind: Any, name: str, words: str, default: Any, **settings: Any) -> Control:
        return kind(name, words, default, fold=_READING, when=OWN, **settings)

    def menu(name: str, words: str, **options: str) -> Control:
        return own(Menu, name, words, "auto", options={"auto": "Work it out", **options})

    several = "a name or a position; several with ;"
    return [
        menu(
            "layout",
            "layout",
            wide="Wide: a system a column",
            long="Long: names in a column",
            rows="A system a row",
        ),
        menu("header", "first row", yes="Holds names", no="Holds replications"),
        own(Text, "system_column", "column of names", "", placeholder=several),
        own(Text, "value_column", "output", "", placeholder="a name or a position"),
        own(Text, "ignore", "leave out", "", placeholder=several),
        own(Text, "keep", "take as a system", "", placeholder=several),
        own(Number, "skip_rows", "rows above", None, whole=True, placeholder="auto"),
        own(Number, "skip_foot", "rows below", None, whole=True, placeholder="auto"),
        menu("separator", "separator", **{word: word.capitalize() for word in SEPARATORS}),
        menu("decimal", "decimal mark", point="Point", comma="Comma"),
        own(Text, "sheet", "sheet", ""),
        own(Text, "encoding", "encoding", "", placeholder="such as cp1252"),
        own(Text, "accept_exit_code", "accepted exit codes", "", placeholder="of timed runs; several with ;"),
    ]


def hints_from(values: Values) -> dict[str, Any]:
    """The reading controls that are set, as `read_table` takes them."""
    given = {spec.name: values.get(spec.name) for spec in fields(Hints)}
    hints = {name: value for name, value in given.items() if value not in (None, "", "auto")}
    for name in {"system_column", "ignore", "keep", "accept_exit_code"} & set(hints):
        hints[name] = tuple(part.strip() for part in hints[name].split(";") if part.strip())
    if "header" in hints:
        hints["header"] = hints["header"] == "yes"
    return hints
