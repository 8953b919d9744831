"""The dashboard "What if the output is not normal?": a failure, then Glynn and Juneja's three topics."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from rslab import _checks
from rslab.engine.sweep import Sweep
from rslab.plots.large_deviations import rate_chart
from rslab.procedures import Goal
from rslab.source.shapes import SHAPES
from rslab.studies import summary
from rslab.studies.experiment import Experiment
from rslab.studies.large_deviations import RateStudy, rate_study
from rslab.studies.large_deviations.families import FAMILIES
from rslab.systems.configuration import Configuration
from rslab.widgets import glossary, settings
from rslab.widgets.controls import Control, Menu, Number, Slider, Values
from rslab.widgets.page import Gauge, Page, View
from rslab.widgets.sweeping import Sweeper, sweep_view

_VIEWS = {
    "familiar": "A promise fails",
    "intervals": "Intervals: A1 to A3",
    "screening": "Screening: B1",
    "rate": "Estimating the rate",
}
_FAMILIAR = ("kn", "rinott", "tssd")
_OUTPUTS = ("disaster", "lognormal", "pareto", "exponential", "t", "uniform", "normal")
_BATCHES = (1, 2, 3, 5, 10, 20, 50)
_HALF_WIDTHS = (0.01, 0.02, 0.03, 0.05, 0.1, 0.2)
_SIGMA = 0.2  # of the designs, where the shape leaves it free
_FIRST_PILOTS = 100


def nonnormal_page(link: str = "", *, plots: Sequence[str] | None = None) -> Page:
    """`plots` picks from pcs, samples and shape, for every view but "rate"."""
    controls, sweeper = glossary.explained(_controls()), Sweeper()

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        chosen = settings.settings_from(controls, values)
        if chosen["view"] == "rate":
            yield from _rate_views(chosen, stop)
            return
        experiment, familiar = _experiment(chosen), chosen["view"] == "familiar"
        usual, log = (["pcs", "shape"], []) if familiar else (["pcs", "samples", "shape"], ["samples"])
        for sweep in sweeper.sweeps(experiment, stop):
            view = sweep_view(experiment, sweep, plots or usual, log)
            if familiar:
                view = _with_verdict(view, sweep, experiment)
            yield replace(view, notes=[*_notes(experiment), *view.notes])

    def check(values: Values) -> object:
        chosen = settings.settings_from(controls, values)
        return _checks.positive("delta", chosen["delta"]) if chosen["view"] == "rate" else _experiment(chosen)

    title, lead = "What if the output is not normal?", "What can still be promised, and at what price."
    welcome = {"view": "familiar"}
    return Page("nonnormal", title, controls, compute, lead=lead, link=link, check=check, welcome=welcome)


def _with_verdict(view: View, sweep: Sweep, experiment: Experiment) -> View:
    (point,) = (point for point in sweep.points if point.at["batch"] == experiment.at)
    pcs, short = point.evaluation.pcs, summary.falls_short(point.evaluation)
    batched = f", in batches of {experiment.at}," if experiment.at > 1 else ""
    sentence = (
        f"{point.label} promises to be right {100 * (1 - experiment.alpha):g}% of the time if the output is "
        f"normal. On this output{batched} it is right {summary.percent(pcs)} of the time"
        + (": the promise fails. Try larger batches." if short else ", which is not clearly less.")
    )
    figures = {point.label: (pcs.mean, pcs.low, pcs.high, summary.percent(pcs))}
    gauge = Gauge("It was {then} with {before}.", figures)
    return replace(view, sentence=sentence, tone="bad" if short else "good", gauge=gauge)


def _controls() -> list[Control]:
    def shapes(names: Sequence[str]) -> dict[str, str]:
        return {name: settings.SHAPE_TITLES[name] for name in names}

    def only_in(*views: str) -> dict[str, Sequence[str]]:
        return {"view": views}

    intervals, screening, rate = only_in("intervals"), only_in("screening"), only_in("rate")
    familiar, titles = only_in("familiar"), settings.procedure_titles(Goal.BEST)
    about_shape: Values = dict(zip(("about", "lesson"), glossary.TERMS["shape"], strict=True))
    has_sigma = [name for name in SHAPES if name != "bernoulli"]
    *shape, batch = settings.shape_controls("bernoulli")
    noise = {"stops": (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5)}
    return [
        Menu("view", "topic", "intervals", options=_VIEWS, tabs=True, place="above"),
        Menu(
            "procedure", "procedure", "kn", options={name: titles[name] for name in _FAMILIAR}, when=familiar
        ),
        Menu("output", "shape", "disaster", options=shapes(_OUTPUTS), when=familiar, **about_shape),
        *settings.shown_when(intervals, *shape),
        replace(batch, when=only_in("familiar", "intervals")),
        settings.slider("n0", 10, when=familiar),
        Slider(
            "mean",
            "true mean",
            0.05,
            symbol="μ",
            about="What the interval tries to cover. Near 0, a pilot may see no event at all.",
            lesson=about_shape["lesson"],
            stops=(0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5),
            when=intervals | {"shape": [name for name, kind in SHAPES.items() if kind.on_unit_interval]},
        ),
        settings.slider("sigma", 0.2, when=intervals | {"shape": has_sigma}, **noise),
        Menu(
            "bounded",
            "shape",
            "bernoulli",
            options=shapes(["bernoulli", "uniform", "beta"]),
            when=screening,
            **about_shape,
        ),
        Menu("family", "shape", "exponential", options=shapes(list(FAMILIES)), when=rate, **about_shape),
        settings.slider(
            "alpha",
            0.05,
            words="accepted chance of an error",
            when=only_in("familiar", "intervals", "screening"),
        ),
        settings.slider(
            "delta",
            0.1,
            stops=(*_HALF_WIDTHS, 0.3),
            words="margin of error",
            about="How far a sample mean may be off: an interval’s half-width, or a screen’s allowance.",
            lesson=about_shape["lesson"],
            when=only_in("intervals", "screening", "rate"),
        ),
        settings.slider("k", 10, low=2, words="number of designs", when=screening),
        replace(
            settings.slider(
                "k", 2, words="number of designs", stops=(2, 3, 5, 10), low=2, high=20, when=rate
            ),
            name="designs",
        ),
        Slider(
            "gap",
            "lead of the best design",
            0.001,
            stops=(0.001, 0.01, 0.02, 0.05, 0.1, 0.2),
            low=0,
            when=only_in("screening", "rate"),
        ),
        Slider(
            "pilot_factor",
            "pilot size, in multiples of log(1/α)",
            2,
            stops=(0.5, 1, 2, 3, 5, 10, 20),
            low=0.01,
            high=50,
            when=rate,
        ),
        Number(
            "pilot",
            "size of A1’s pilot",
            None,
            whole=True,
            low=2,
            high=10**5,
            placeholder="1/δ",
            when=intervals,
        ),
        *settings.run_controls(2000),
    ]


def _experiment(chosen: Values) -> Experiment:
    common = {name: chosen[name] for name in ("alpha", "delta", "runs", "seed") if name in chosen}
    if chosen["view"] == "familiar":
        return Experiment(
            procedures=[chosen["procedure"]],
            shape=chosen["output"],
            n0=chosen["n0"],
            batch=chosen["batch"],
            k=5,
            sigma=6,
            x="batch",
            values=sorted({*_BATCHES, chosen["batch"]}),
            **common,
        )
    if chosen["view"] == "screening":
        return Experiment(
            procedures=["b1", "b1:as_printed=true"],
            shape=chosen["bounded"],
            sigma=_SIGMA,
            gap=chosen["gap"],
            k=chosen["k"],
            x="k",
            **common,
        )
    system = {
        name: chosen[name] for name in ("shape", "parameter", "data", "batch", "sigma") if name in chosen
    }
    experiment = Experiment(
        procedures=[f"a1:pilot={chosen['pilot']}" if chosen["pilot"] else "a1"],
        means=[chosen.get("mean", 0.0)],
        x="delta",
        values=sorted({*_HALF_WIDTHS, chosen["delta"]}),
        **system,
        **common,
    )
    if experiment.systems.systems(experiment.delta).bounds is None:
        return experiment
    others = [name for name in settings.procedure_titles(Goal.INTERVAL) if name != "a1"]
    return replace(experiment, procedures=[*experiment.procedures, *others])


def _notes(experiment: Experiment) -> list[str]:
    if experiment.x == "batch":
        return [
            f"There are {experiment.k} systems with σ = {experiment.sigma:g}, and the best leads by δ = 1. "
            "A first stage that misses the rare extreme values takes the noise for less than it is, "
            "and the run stops too soon. The other tabs show what can be done without normality."
        ]
    if experiment.x == "k":
        return [
            "B1 drops each design whose sample mean is δ or more behind the largest. "
            "Its proof needs n samples of each design, and the paper’s text shares n among them all."
        ]
    aim = "Each method picks a sample size so that its sample mean ± δ covers the true mean."
    if len(experiment.variants) == 1:
        return ["A2 and A3 are missing because they need bounded output, and this has no bounds.", aim]
    return [f"{aim} A1 trusts a pilot’s variance. A2 (Chebyshev) and A3 (Hoeffding) trust only the bounds."]


def _rate_views(chosen: Values, stop: threading.Event) -> Iterator[View]:
    recipe = {"k": chosen["designs"], "gap": chosen["gap"], "sigma": _SIGMA, "shape": chosen["family"]}
    options: Values = {name: chosen[name] for name in ("delta", "pilot_factor", "runs", "seed")}
    python = (
        "import rslab\nfrom rslab.studies.large_deviations import rate_study\n\n"
        f"systems = rslab.Configuration({settings.keywords(recipe)})\n"
        f"result = rate_study(systems, {settings.keywords(options)})\nresult.plot()"
    )
    for runs in sorted({min(_FIRST_PILOTS, chosen["runs"]), chosen["runs"]}):
        options["runs"] = runs
        study = rate_study(Configuration(**recipe), **options, stop=stop)
        yield View(
            chart=rate_chart(study),
            result=study,
            sentence=study.sentence,
            notes=[
                "With n samples of each design, the chance that the best falls δ behind another shrinks like "
                "exp(−nI). So n = log(1/α)/I should do, but I must be estimated from a pilot.",
                *study._notes()[1:],
            ],
            status=f"{runs:,} pilots for each α · bands are 95% intervals",
            progress=runs / chosen["runs"],
            csv=partial(_rate_csv, study),
            python=python,
        )


def _rate_csv(study: RateStudy) -> str:
    return str(study.to_frame().to_csv(index=False, lineterminator="\n"))
