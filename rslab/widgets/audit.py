"""The dashboard "Can you break the guarantee?": first by hand, then by the audit's search."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import asdict

from rslab.engine.evaluate import TIME_LIMIT
from rslab.plots.audit import audit_chart
from rslab.procedures import CATALOGUE, Goal
from rslab.studies import summary
from rslab.studies.audit.result import BROKEN, HOLDS
from rslab.studies.audit.search import Audit, audit
from rslab.studies.experiment import Experiment
from rslab.widgets import glossary, settings
from rslab.widgets.controls import Control, Menu, Values
from rslab.widgets.page import Page, View
from rslab.widgets.sweeping import Sweeper, axis_controls, axis_in_sight, csv_of, experiment_from, sweep_view

_HAND, _SEARCH = {"view": ["hand"]}, {"view": ["search"]}
_ANY_SHAPE = "all"
_SECONDS_BETWEEN_REPORTS = 0.3
_HINT = (
    "Try this: a skewed shape, a small n₀ and a large σ, so that the first stage misjudges the noise. "
    "Then raise the batch size to mend it."
)
_SCREEN_HINT = "B1 takes any bounded shape. Try many systems that all but tie."


def _is_screen(choice: str) -> bool:
    return CATALOGUE[choice.partition(":")[0]].goal == Goal.SCREEN


def audit_page(link: str = "", *, plots: Sequence[str] | None = None) -> Page:
    """`plots` picks from pcs, samples, shape and systems, for the view "hand"."""
    controls, sweeper = glossary.explained(_controls()), Sweeper()
    by_hand = [control for control in controls if control.name not in ("view", "procedure", "searched")]

    def attempted(values: Values) -> Experiment:
        return experiment_from(by_hand, values, procedures=[values["procedure"]])

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        if values["view"] == "search":
            yield from _search_views(values, stop)
            return
        moved = axis_in_sight(controls, values)
        experiment = attempted(values | moved)
        hint = _SCREEN_HINT if _is_screen(values["procedure"]) else _HINT
        for sweep in sweeper.sweeps(experiment, stop):
            broken, sentence = summary.attempt(sweep, experiment.at)
            yield sweep_view(
                experiment,
                sweep,
                plots or ["pcs", "shape", "samples", "systems"],
                sentence=sentence,
                tone="bad" if broken else "good",
                notes=[*([] if broken else [hint]), *summary.promises(sweep, experiment.at)],
                values=moved,
            )

    lead = "Push P(CS) below the dashed line, then let the audit try."
    return Page(
        "audit",
        "Can you break the guarantee?",
        controls,
        compute,
        lead=lead,
        link=link,
        check=lambda values: attempted(values | axis_in_sight(controls, values)),
        most_seconds=180,
    )


def _controls() -> list[Control]:
    goals = (Goal.BEST, Goal.BETTER, Goal.BEST_OR_STANDARD, Goal.SCREEN)
    titles = settings.procedure_titles(*goals)
    # One that only spends a budget promises nothing that could be broken.
    titles = {name: title for name, title in titles.items() if not hasattr(CATALOGUE[name], "budget")}
    titles["b1:as_printed=true"] = "B1 as printed"
    unit_scale = {"delta": 0.1, "sigma": 0.2, "gap": None, "values": ""}
    bounded = unit_scale | {
        "shape": "bernoulli",
        "parameter": None,
        "gap": 0.001,
        "x": "k",
        "searched": _ANY_SHAPE,
    }
    sets = {name: bounded if _is_screen(name) else {"gap": None} for name in titles}
    shapes = {name: title for name, title in settings.SHAPE_TITLES.items() if name != "resample"}
    *shape, batch = settings.shape_controls(unit_scale=unit_scale)
    runs, seed = settings.run_controls()
    views = {"hand": "1. Try by hand", "search": "2. Run the audit"}
    return [
        Menu("view", "step", "hand", options=views, tabs=True, place="above"),
        Menu("procedure", "procedure", "rinott", options=titles, sets=sets),
        Menu(
            "searched",
            "shapes",
            _ANY_SHAPE,
            options={_ANY_SHAPE: "All that it can take", **shapes},
            when=_SEARCH,
        ),
        *settings.shown_when(_HAND, *shape),
        batch,
        settings.slider("n0", 10, when={"procedure": [name for name in titles if not _is_screen(name)]}),
        settings.slider("sigma", 2.5, when=_HAND | settings.PATTERNED_SDS),
        settings.slider("k", 5),
        settings.slider("alpha", 0.05),
        settings.slider("delta", 1),
        *settings.shown_when(_HAND, *settings.pattern_controls("slippage", fold="Means and variances")),
        *settings.shown_when(
            _HAND, *axis_controls("n0", "n0", "sigma", "batch", "k", "alpha", "delta"), runs
        ),
        seed,
    ]


def _search_views(values: Values, stop: threading.Event) -> Iterator[View]:
    common = {name: values[name] for name in ("alpha", "delta", "n0")}
    (procedure,) = Experiment(procedures=[values["procedure"]], **common).variants
    options = {name: values[name] for name in ("k", "batch", "seed")}
    options["shape"] = None if values["searched"] == _ANY_SHAPE else values["searched"]
    reports = [(0.0, "Starting")]
    # The audit reports to a callback, so it gets a thread of its own while this one passes the reports on.
    with ThreadPoolExecutor(1) as thread:
        search = thread.submit(
            audit,
            procedure,
            **options,
            progress=False,
            time_limit=TIME_LIMIT,
            stop=stop,
            on_progress=lambda *now: reports.append(now),
        )
        while not search.done():
            share, phrase = reports[-1]
            yield View(sentence=f"The audit of {procedure.label} is running. {phrase}…", progress=share)
            wait([search], _SECONDS_BETWEEN_REPORTS)
    result = search.result()
    own = {o.name: value for o in procedure.options() if (value := getattr(procedure, o.name)) != o.default}
    yield View(
        chart=audit_chart(result),
        result=result,
        sentence=result.sentence,
        tone={BROKEN: "bad", HOLDS: "good"}.get(result.verdict, ""),
        notes=result._notes(),
        status="Dots are the search’s rough figures · the verdict has an exact 99.9% interval",
        csv=lambda: _trials_csv(result),
        python=(
            "import rslab\n\n"
            f"procedure = rslab.{type(procedure).__name__}({settings.keywords(common | own)})\n"
            f"result = rslab.audit(procedure, {settings.keywords(options)})\nresult.plot()"
        ),
    )


def _trials_csv(result: Audit) -> str:
    """The fresh measurements first, and then all that the search tried."""
    findings = [result.worst, *([result.inside] if result.inside not in (None, result.worst) else [])]
    stages = [("measured afresh", each) for each in findings] + [("search", each) for each in result.trials]
    return csv_of(
        [
            {"stage": stage, "configuration": each.description, "inside_assumptions": each.inside_assumptions}
            | {"pcs" if part == "mean" else f"pcs_{part}": value for part, value in asdict(each.pcs).items()}
            | {"runs": each.runs}
            for stage, each in stages
            if each
        ]
    )
