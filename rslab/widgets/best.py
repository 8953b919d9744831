"""The dashboard "Which system is best?"."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from rslab.procedures import CATALOGUE, Goal
from rslab.studies.experiment import BUDGETED, Experiment
from rslab.widgets import settings
from rslab.widgets.controls import Checks, Menu, Switch
from rslab.widgets.page import Page
from rslab.widgets.sweeping import axis_controls, sweep_page


def best_page(link: str = "", *, plots: Sequence[str] | None = None) -> Page:
    """`plots` picks from samples, pcs, p_best, switches and systems."""
    titles = settings.procedure_titles(Goal.BEST)
    # One without a first stage may cost less than a budget must cover.
    payers = [name for name in titles if name not in BUDGETED and CATALOGUE[name].uses_n0]
    controls = [
        replace(settings.procedure_checks(Experiment.procedures, Goal.BEST), groups=_groups(titles)),
        Switch(
            "yardstick",
            "yardstick: BIZ with the true σ",
            False,
            about="It is told the noise, and wastes next to nothing. The others pay for estimating "
            "the variances, and for comparing two systems at a time.",
            when=settings.PATTERNED_SDS | {"sds": ["common"]},
        ),
        Menu(
            "budget",
            "at the cost of",
            Experiment.budget,
            options={name: titles[name] for name in payers},
            when={"procedures": BUDGETED},
        ),
        settings.slider("alpha", Experiment.alpha),
        settings.slider("delta", Experiment.delta),
        settings.slider("k", Experiment.k, when=settings.PATTERNED_MEANS),
        settings.slider("n0", Experiment.n0),
        settings.slider("sigma", Experiment.sigma, when=settings.PATTERNED_SDS),
        *settings.shape_controls(
            fold="Shape of the output",
            unit_scale={"delta": 0.1, "sigma": 0.2, "gap": None, "x": "delta", "values": ""},
        ),
        *settings.pattern_controls("slippage"),
        *axis_controls("sigma", "sigma", "alpha", "delta", "k", "n0", "batch"),
        Checks(
            "order",
            "order of TSSD’s second stage",
            ("mean",),
            options=settings.option_words("order", ["tssd"]),
            when={"procedures": ["tssd"]},
            fold="More",
        ),
        *settings.run_controls(),
    ]
    lead = "What a sure choice costs, and whether each procedure keeps its promise."
    return sweep_page("best", "Which system is best?", controls, plots, lead=lead, link=link)


def _groups(names: Iterable[str]) -> dict[str, list[str]]:
    """All but the four that the page opens with, by how they sample."""
    groups: dict[str, list[str]] = {"Staged": [], "Sequential": [], "Budget": []}
    for name in names:
        if name not in Experiment.procedures:
            style = "Sequential" if CATALOGUE[name].iterative else "Staged"
            groups["Budget" if name in BUDGETED else style].append(name)
    return groups
