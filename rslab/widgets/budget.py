"""The dashboard "What can a budget buy?"."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from rslab.engine.sweep import Sweep
from rslab.procedures import Goal
from rslab.studies import summary
from rslab.studies.experiment import BUDGETED, Experiment
from rslab.widgets import glossary, settings
from rslab.widgets.controls import Control, Slider, Values
from rslab.widgets.page import Gauge, Page, View
from rslab.widgets.sweeping import Sweeper, experiment_from, sweep_view

_MOST_SYSTEMS = 1000
_MOST_SAMPLES = 1_000_000
_PRESETS: dict[str, Values] = {
    "Ten systems, one ahead": {},
    "All six procedures": {"procedures": BUDGETED},
    "Most are hopeless": {"means": "spaced", "gap": 1, "sigma": 6},
    "The best is the noisiest": {"sds": "increasing"},
    "300 systems: greedy overtakes": {
        "procedures": ["equal", "halving", "greedy"],
        "k": 300,
        "budget": 6000,
        "runs": 2000,
    },
}


def budget_page(link: str = "", *, plots: Sequence[str] | None = None) -> Page:
    """P(CS) and regret against the budget, and where each procedure spends it.

    Parameters
    ----------
    link : str, optional
        A link from the page, to start from its settings.
    plots : list of str, optional
        Some of pcs, p_best, regret, spending, switches and systems.

    Returns
    -------
    Page

    Examples
    --------
    >>> from rslab.widgets.budget import budget_page
    >>> list(budget_page().settled(procedures=["equal", "greedy"], runs=100).result.curves)
    ['Equal allocation', 'Greedy']
    """
    controls, sweeper = glossary.explained(_controls()), Sweeper()

    def experiment_at(values: Values) -> Experiment:
        """A budget below the first stage gives way, so that k and n0 can move freely."""
        experiment = experiment_from(controls, values, x="budget")
        if values["budget"] >= experiment.least_budget:
            return experiment
        return replace(experiment, budget=2 * experiment.least_budget)

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        experiment = experiment_at(values)
        moved = {} if experiment.budget == values["budget"] else {"budget": experiment.budget}
        short = (
            f"A budget of {values['budget']:,} cannot pay for the first stage of "
            f"{experiment.least_budget:,}, so it was raised. "
        )
        for sweep in sweeper.sweeps(experiment, stop):
            view = sweep_view(experiment, sweep, plots, values=moved, gauge=_gauge(sweep, experiment.at))
            yield replace(
                view,
                sentence=short * bool(moved) + view.sentence,
                notes=_notes(experiment),
                adjust={**view.adjust, "budget": {"stops": experiment.grid}},
            )

    title, lead = "What can a budget buy?", "When the number of samples is fixed, where should they go?"
    return Page(
        "budget", title, controls, compute, check=experiment_at, lead=lead, link=link, presets=_PRESETS
    )


def _controls() -> list[Control]:
    checks = settings.procedure_checks(("ocba", "equal", "kg", "greedy"), Goal.BEST)
    usual = Experiment(procedures=BUDGETED, x="budget")
    systems = "Means, variances and shape"
    many = {"stops": (2, 3, 5, 10, 20, 30, 50, 100, 200, 300, 500), "high": _MOST_SYSTEMS}
    unit_scale = {"delta": 0.1, "sigma": 0.2, "gap": None}
    return [
        replace(checks, options={name: checks.options[name] for name in BUDGETED}),
        Slider(
            "budget",
            "samples in all",
            300,
            symbol="Budget",
            stops=usual.grid,
            whole=True,
            low=1,
            high=_MOST_SAMPLES,
        ),
        settings.slider("k", usual.k, when=settings.PATTERNED_MEANS, **many),
        settings.slider("sigma", usual.sigma, when=settings.PATTERNED_SDS),
        settings.slider("n0", usual.n0),
        settings.slider("delta", usual.delta),
        *settings.pattern_controls("slippage", fold=systems),
        *settings.shape_controls(fold=systems, unit_scale=unit_scale),
        *settings.run_controls(),
    ]


def _gauge(sweep: Sweep, at: Any) -> Gauge:
    """P(CS) at the chosen budget, with the best procedure first."""
    shares = {point.label: point.evaluation.pcs for point in sweep.points if point.at["budget"] == at}
    ranked = sorted(shares.items(), key=lambda item: -item[1].mean)
    figures = {label: (pcs.mean, pcs.low, pcs.high, summary.percent(pcs)) for label, pcs in ranked}
    return Gauge("{name} is right {now} of the time, against {then} with {before}.", figures)


def _notes(experiment: Experiment) -> list[str]:
    return [
        "None of these procedures has a guarantee: each spends its budget, whatever the noise.",
        f"A pick is correct if it is less than δ = {experiment.delta:g} behind the best. "
        "The procedures themselves are told neither δ nor σ.",
    ]
