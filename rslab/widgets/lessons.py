"""The live panels of the lessons. Most are a dashboard, cut down to the controls that one lesson needs."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from rslab.course.peeking import recorded
from rslab.engine.evaluate import Work
from rslab.engine.select import select
from rslab.engine.sweep import Sweep, refine, sweep
from rslab.models import Inventory
from rslab.plots.display import show
from rslab.plots.lessons import cost_chart, looking_chart, luck_chart
from rslab.plots.local_search import search_chart
from rslab.plots.sweep import sweep_chart
from rslab.procedures import Procedure
from rslab.procedures.catalogue import KN, NG, Basic, EqualAllocation, Rinott
from rslab.studies.advise.ranking import Advice, advise
from rslab.studies.analyze.decision import analyze
from rslab.studies.analyze.result import Analysis
from rslab.studies.local_search import local_search
from rslab.studies.replay.scenes import is_correct
from rslab.studies.summary import count, headline, percent
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Normal
from rslab.widgets.best import best_page
from rslab.widgets.budget import budget_page
from rslab.widgets.controls import Button, Checks, Control, Menu, Number, Slider, Values
from rslab.widgets.nonnormal import nonnormal_page
from rslab.widgets.page import Compute, Page, View
from rslab.widgets.settings import slider
from rslab.widgets.standard import standard_page
from rslab.widgets.watch import watch_page

_SIZES = (1, 2, 3, 5, 10, 20, 30, 50, 75, 100, 150, 200, 300)
_LOOKS = (10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000)
_SEARCHES = {"both": None, "ng": NG(), "basic": Basic(), "fss": Basic(screen="fss")}
_SEARCH_TITLES = {"both": "FSS early, STB late", "ng": "NG", "basic": "Basic", "fss": "Basic + FSS"}


def curves(result: Sweep, *plots: str, x: str = "") -> None:
    """Show only these plots of a sweep. `x` is a caption for the x axis."""
    chart = sweep_chart(result, plots)
    for name, axis in chart.layout.items():
        if x and name.startswith("xaxis"):
            axis["title"]["text"] = x
    show(chart)


def luck(*, seed: int, runs: int, k: int = 10) -> Page:
    """Lesson 1: n samples of each system, and the largest sample mean wins."""
    level, lead = 100.0, 2.0

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        k, n = values["k"], values["n"]
        systems = Normal([level] * (k - 1) + [level + lead], values["sigma"])
        rule = EqualAllocation(delta=lead, budget=k * n)
        tried = select(rule, systems, seed=values["seed"], progress=False)
        budgets = [k * size for size in sorted({*_SIZES, n})]
        by_budget = sweep(rule, systems, budget=budgets, runs=runs, seed=seed, progress=False)
        pcs = by_budget.points[budgets.index(k * n)].evaluation.pcs
        pick, right = str(tried.selected), is_correct(tried, systems.means)
        yield View(
            chart=luck_chart(tried, systems.means, by_budget, right=right),
            result=by_budget,
            sentence=(
                f"This run is {'right' if right else 'wrong'}: it picks system {pick}, whose sample mean is "
                f"{tried.means[pick]:.1f} and whose true mean is {systems.means[int(pick) - 1]:g}. "
                f"With n = {n:,}, P(CS) is {percent(pcs)}."
            ),
            tone="good" if right else "bad",
            status=f"{runs:,} runs a point · ± is a standard error",
        )

    each = Slider("n", "samples of each", 10, symbol="n", stops=_SIZES, whole=True, low=1, high=1000)
    return _panel(compute, each, slider("k", k, low=2), slider("sigma", 5), again="another run", seed=seed)


def first_stage(*, seed: int, runs: int) -> Page:
    """Lesson 2: Rinott's cost against n0."""
    page = _along(_brief(best_page(plots=["samples", "pcs"])), "n0", (3, 5, 10, 20, 50, 100, 200))
    return page.panel("n0", "sigma", procedures=["rinott"], k=5, n0=20, sigma=3, seed=seed, runs=runs)


def screening(*, seed: int, runs: int) -> Page:
    """Lesson 2: when a screen pays."""
    page = _offering(_brief(best_page(plots=["samples", "systems"])), means=["spaced", "slippage"])
    return page.panel(
        "means",
        "sigma",
        "k",
        procedures=["rinott", "nsgs"],
        means="spaced",
        k=30,
        sigma=2,
        seed=seed,
        runs=runs,
    )


def beside_rinott(mine: Procedure, *, seed: int, runs: int) -> Page:
    """Lesson 2: a student's own procedure and Rinott's, against the number of systems."""

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        both = [
            each.changed({"n0": values["n0"]}) for each in (mine, Rinott(alpha=mine.alpha, delta=mine.delta))
        ]
        systems, sizes = Configuration(sigma=values["sigma"]), {"k": [2, 5, 10, 20]}
        for found in refine(both, systems, sizes, Work(runs=runs, stop=stop), seed=seed):
            yield View(
                chart=sweep_chart(found, ["pcs", "samples"], at=10),
                result=found,
                sentence=headline(found, 10),
                status=f"{found.runs:,} runs a point · bands are 95% intervals · ± is a standard error",
                progress=found.runs / runs,
            )

    return _panel(compute, slider("n0", mine.n0, stops=(3, 5, 10, 20, 50)), slider("sigma", 3))


def triangle(*, seed: int) -> Page:
    """Lesson 3: one run of KN."""
    return _brief(watch_page()).panel(
        "k", "sigma", "alpha", "another", "wrong", "step", procedure="kn", k=2, sigma=3, seed=seed
    )


def sequential_savings(*, seed: int, runs: int) -> Page:
    """Lesson 3: KN against the two-stage procedures."""
    page = _offering(_brief(best_page(plots=["samples", "pcs"])), means=["slippage", "spaced"])
    return page.panel("means", "k", procedures=["kn", "rinott", "nsgs"], sigma=3, seed=seed, runs=runs)


def race(*, seed: int) -> Page:
    """Lesson 4: two procedures on the same samples."""
    page = _offering(_brief(watch_page()), procedure=["tssd", "mss"], rival=["none", "kn", "mss"])
    return page.panel("procedure", "rival", "another", "step", procedure="tssd", k=4, sigma=3, seed=seed)


def switching(*, seed: int) -> Page:
    """Lesson 4: the bill of each procedure, as a switch gets dearer."""

    @lru_cache(maxsize=16)
    def measured(k: int, sigma: float) -> Advice:
        rivals = [KN(), KN(batch=20), "mss", "tssd", "rinott"]
        systems: Values = {"means": [0] * (k - 1) + [1], "sds": sigma}
        return advise(**systems, delta=1, n0=10, procedures=rivals, seed=seed, progress=False)  # type: ignore[arg-type]

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        yield _cost_view(measured(values["k"], values["sigma"]).at(1, values["switch"]), "minutes")

    return _panel(
        compute,
        _switch_slider("minutes for one switch", 5),
        slider("k", 10, stops=(2, 3, 5, 10, 20, 30), low=2, high=30),
        slider("sigma", 3, stops=(0.5, 1, 2, 3, 4, 5, 6), high=6),
    )


def standard(*, seed: int, runs: int) -> Page:
    """Lesson 5: how often the standard is kept, as its mean moves past five equal candidates."""
    page = _brief(standard_page(plots=["kept", "samples"]))
    problem = {
        "k": 5,
        "means": "typed",
        "typed_means": "30, 30, 30, 30, 30",
        "mu0": 30,
        "alpha": 0.05,
        "n0": 10,
    }
    grid = "28, 28.5, 28.75, 29, 29.25, 29.5, 29.75, 30, 30.5, 31"
    return _offering(page, procedures=["ng", "fsp", "capc"]).panel(
        *("procedures", "known_standard", "sigma"),
        **problem,
        procedures=["ng", "fsp", "capc"],
        values=grid,
        seed=seed,
        runs=runs,
    )


def better(*, seed: int, runs: int, procedures: Sequence[str] = ("basic", "rand", "ng")) -> Page:
    """Lesson 6: the cost of finding a better candidate, as the standard improves."""
    page = _offering(_brief(standard_page(plots=["samples", "pcs"])), procedures=["basic", "rand", "ng"])
    return page.panel(
        "procedures", "screen", "mu0", "sigma", procedures=procedures, alpha=0.05, seed=seed, runs=runs
    )


def search(*, seed: int) -> Page:
    """Lesson 6: a local search among inventory policies."""

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        found = local_search(
            Inventory(70, 120),
            Inventory.neighbours,
            Inventory.__call__,
            _SEARCHES[values["procedure"]],
            delta=1,
            minimize=True,
            seed=values["seed"],
            progress=False,
        )
        chart = search_chart(found, lambda policy: policy.exact)
        yield View(chart=chart, result=found, sentence=found.sentence, status=f"Seed {found.seed}")

    menu = Menu("procedure", "each step uses", "both", options=_SEARCH_TITLES)
    return _panel(compute, menu, again="another search", seed=seed)


def shapes(*, seed: int, runs: int, shape: str = "disaster") -> Page:
    """Lesson 7: KN on output that is not normal, in ever larger batches."""
    page = _brief(best_page(plots=["shape", "pcs"]))
    page = _offering(page, shape=["disaster", "lognormal", "exponential", "uniform", "ar1", "normal"])
    page = _along(page, "batch", (1, 2, 3, 5, 10, 20, 50))
    return page.panel(
        "shape", "batch", "n0", procedures=["kn"], k=5, sigma=6, shape=shape, seed=seed, runs=runs
    )


def intervals(*, seed: int, runs: int, mean: float = 0.02) -> Page:
    """Lesson 7: three intervals for a small probability."""

    def of_a1(found: Sweep, values: Values) -> str:
        a1 = next(point.evaluation for point in found.points if point.at["delta"] == values["delta"])
        return (
            f"At δ = {values['delta']:g}, A1 takes {count(a1.samples)} samples, and its interval holds the "
            f"true mean in {percent(a1.pcs)} of the runs."
        )

    page = _brief(nonnormal_page(plots=["pcs", "samples"]), of_a1)
    return page.panel("mean", "delta", "pilot", view="intervals", mean=mean, delta=0.01, seed=seed, runs=runs)


def rate(*, seed: int) -> Page:
    """Lesson 7: a sample size from an estimated large-deviations rate."""
    return _brief(nonnormal_page()).panel("family", "pilot_factor", view="rate", seed=seed, runs=500)


def plan(
    pilot: Mapping[str, Sequence[float]],
    *,
    delta: float,
    n0: int,
    seed: int,
    procedures: Sequence[str] | None = None,
) -> Page:
    """Lesson 8: what each procedure would cost on systems like the pilot's."""

    @lru_cache(maxsize=16)
    def measured(delta: float, alpha: float) -> Advice:
        return advise(
            pilot, delta=delta, alpha=alpha, n0=n0, procedures=procedures, runs=400, seed=seed, progress=False
        )

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        yield _cost_view(measured(values["delta"], values["alpha"]).at(1, values["switch"]), "samples")

    return _panel(
        compute,
        slider("delta", delta, stops=[delta * factor for factor in (0.25, 0.5, 1, 2, 4)]),
        slider("alpha", 0.05),
        _switch_slider("cost of a switch, in samples", 0),
    )


def looking(systems: Normal, *, seed: int) -> Page:
    """Lesson 9: the leader, its gap bound and the contenders, as a table grows."""

    @lru_cache(maxsize=4 * len(_LOOKS))
    def look(rows: int, seed: int) -> Analysis:
        table = recorded(systems, rows=_LOOKS[-1], seed=seed)
        return analyze({name: column[:rows] for name, column in table.items()})

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        rows = values["rows"]
        looks = {n: look(n, values["seed"]) for n in sorted({*_LOOKS, rows}) if n <= rows}
        truth = dict(zip(systems.names, systems.means, strict=True))
        yield View(
            chart=looking_chart(looks, truth, last=_LOOKS[-1]),
            result=looks[rows],
            sentence=f"After {rows:,} rows: {looks[rows].sentence}",
            status=f"Seed {values['seed']}",
        )

    rows = Slider(
        "rows", "rows in the table", 20, symbol="n", stops=_LOOKS, whole=True, low=10, high=_LOOKS[-1]
    )
    return _panel(compute, rows, again="another run", seed=seed)


def updating(*, seed: int, runs: int) -> Page:
    """Lesson 9: KN against two procedures that keep estimating the variances."""
    page = _offering(_brief(best_page(plots=["samples", "pcs"])), means=["slippage", "spaced"])
    page = _along(page, "n0", (5, 10, 20, 50))
    return page.panel("means", "n0", procedures=["kn", "knpp", "anytime"], seed=seed, runs=runs)


def budget(*, seed: int, runs: int) -> Page:
    """Lesson 10: what a budget buys, and where each rule spends it."""
    page = _offering(
        _brief(budget_page(plots=["spending", "pcs"])), procedures=["equal", "ocba", "kg", "top-two"]
    )
    return page.panel("procedures", "budget", procedures=["equal", "ocba"], seed=seed, runs=runs)


def _switch_slider(words: str, default: float) -> Slider:
    return Slider("switch", words, default, stops=(0, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20), low=0, high=1000)


def _cost_view(advice: Advice, unit: str) -> View:
    return View(
        chart=cost_chart(advice, unit),
        result=advice,
        sentence=advice.sentence,
        status="whiskers are 95% intervals",
    )


def _panel(compute: Compute, *controls: Control, again: str = "", seed: int = 0) -> Page:
    """`again` names a button that moves on to the next seed."""
    if again:
        controls += (
            Button("again", again, action=lambda values: {"seed": values["seed"] + 1}, primary=True),
        )
    unseen = Number("seed", "seed", seed, whole=True)
    return Page("lesson", "", [*controls, unseen], compute).panel(*(control.name for control in controls))


def _brief(page: Page, sentence: Callable[[Any, Values], str] | None = None) -> Page:
    """Without the notes and the download: the lesson's own text states each guarantee.

    `sentence` makes another sentence from a view's result and the values.
    """

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        for view in page.compute(values, stop):
            said = sentence(view.result, values) if sentence else view.sentence
            yield replace(view, sentence=said, notes=(), csv=None)

    return replace(page, compute=compute)


def _offering(page: Page, **choices: Sequence[str]) -> Page:
    """With only these options in the named menus and lists."""
    for control in page.controls:
        if control.name in choices and isinstance(control, Menu | Checks):
            page = _changed(
                page, control.name, options={key: control.options[key] for key in choices[control.name]}
            )
    return page


def _along(page: Page, name: str, stops: Sequence[int]) -> Page:
    """With this slider's setting on the x axis, and a point at each of its stops."""
    page = _changed(page, name, stops=stops, low=stops[0], high=stops[-1])
    return page.panel(x=name, values=", ".join(map(str, stops)))


def _changed(page: Page, name: str, **changes: Any) -> Page:
    controls = [replace(control, **changes) if control.name == name else control for control in page.controls]
    return replace(page, controls=controls)
