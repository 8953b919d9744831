"""The dashboard "Is anything better than the standard?"."""

import math
from collections.abc import Sequence

from rslab.procedures import CATALOGUE, Goal
from rslab.widgets import settings
from rslab.widgets.controls import Checks, Menu, Number, Switch, Values
from rslab.widgets.page import Page
from rslab.widgets.sweeping import axis_controls, sweep_page

_GOALS = (Goal.BETTER, Goal.BEST_OR_STANDARD)
_SYSTEMS, _OPTIONS = "Means, variances and shape", "Order and screen"
_DETAILS = {"simple": "Cost and promise", "all": "Outcomes too"}
# A first visit meets one procedure of each kind, and the usual α.
_FIRST_LOOK = {"procedures": ("basic", "ng"), "alpha": 0.05, "k": 10, "mu0": 1}


def standard_page(link: str = "", *, plots: Sequence[str] | None = None) -> Page:
    """Its defaults are Osogami and Itoko's Fig. 6. `plots` picks from samples, pcs, systems, kept,
    better, worse, switches, iterations and mcb_coverage."""
    names = list(settings.procedure_titles(*_GOALS))

    def having(option: str) -> dict[str, list[str]]:
        return {"procedures": [name for name in names if hasattr(CATALOGUE[name], option)]}

    screens = settings.option_words("screen", names)
    unit_scale = {"delta": 0.1, "sigma": 0.15, "gap": 0.02, "mu0": 0.5, "values": ""}
    controls = [
        Menu("detail", "plots", "all", options=_DETAILS, tabs=True, place="above"),
        settings.procedure_checks(("basic", "rand", "ng"), *_GOALS),
        settings.slider("mu0", 2),
        Switch("known_standard", "the standard’s mean is known", False, when=having("known_standard")),
        settings.slider("alpha", 0.2),
        settings.slider("delta", 1),
        settings.slider("k", 20, words="number of candidates", when=settings.PATTERNED_MEANS),
        settings.slider("sigma", 2, when=settings.PATTERNED_SDS),
        Checks(
            "order",
            "order of Basic’s second stage",
            ("optimal",),
            options=settings.option_words("order", names),
            when=having("order"),
            fold=_OPTIONS,
        ),
        Checks(
            "screen",
            "screen in the first stage",
            ("none",),
            options=screens,
            when=having("screen"),
            fold=_OPTIONS,
        ),
        Number(
            "alpha1",
            "the screen’s part of α",
            None,
            symbol="α₁",
            placeholder="α/2",
            when=having("screen") | {"screen": [name for name in screens if name != "none"]},
            fold=_OPTIONS,
        ),
        *settings.pattern_controls("spaced", gap=0.25, fold=_SYSTEMS, standard=True),
        *settings.shape_controls(fold=_SYSTEMS, unit_scale=unit_scale),
        settings.slider("correlation", 0, when={"shape": ["normal"]}, fold=_SYSTEMS),
        settings.slider("n0", 20, fold="More"),
        *axis_controls(
            "mu0",
            "mu0",
            "sigma",
            "alpha",
            "delta",
            "k",
            "n0",
            "correlation",
            "batch",
            k="k, number of candidates",
        ),
        *settings.run_controls(),
    ]
    title, lead = (
        "Is anything better than the standard?",
        "Keep what runs today, the standard, or switch to a candidate.",
    )
    presets = {"A first look": _FIRST_LOOK} | _osogami_itoko() | _chen()

    def chosen(values: Values) -> Sequence[str] | None:
        return plots or (["samples", "pcs"] if values["detail"] == "simple" else None)

    welcome = _FIRST_LOOK | {"detail": "simple"}
    return sweep_page(
        "standard", title, controls, chosen, lead=lead, link=link, presets=presets, welcome=welcome
    )


def _osogami_itoko() -> dict[str, Values]:
    orders = {"procedures": ["basic"], "order": ["optimal", "mean", "random"]}
    basic = {"procedures": ["basic"], "screen": ["none", "fss", "stb"]}
    ng = {"procedures": ["ng"], "screen": ["none", "stb"]}
    figures: dict[str, Values] = {
        "6: Basic, Rand and NG": {},
        "7a: orders": orders,
        "7b: orders, σ from 1 to 4": orders | {"sds": "uniform", "sigma": 2.5},
        "8a: screens for Basic": basic,
        "8b: a screen for NG": ng,
        "8c: screens for Basic, σ = 8": basic | {"sigma": 8},
        "8d: a screen for NG, σ = 8": ng | {"sigma": 8},
    }
    return {f"Osogami–Itoko Fig. {name}": values for name, values in figures.items()}


def _chen() -> dict[str, Values]:
    """Chen's Tables 1 and 2. He minimises, so the means here have the opposite sign."""
    delta = round(1 / math.sqrt(10), 4)
    # In steps of δ: the means, and how far each system's variance is from that of the best.
    models = {
        "standard best, MIM": ((1, 0, -1, -2, -3, -4), (0, 1, 2, 3, 4, 5)),
        "standard best, EMC": ((0, 0, 0, 0, 0, 0), (0, 1, 2, 3, 4, 5)),
        "candidate best, MIM": ((0, 1, 0, -1, -2, -3), (1, 0, 1, 2, 3, 4)),
        "candidate best, LFC": ((0, 1, 0, 0, 0, 0), (1, 0, 1, 2, 3, 4)),
    }
    common = {"procedures": ["ng", "fsp", "capc", "capc2"], "alpha": 0.05, "delta": delta, "n0": 10}
    return {
        f"Chen: {name}, {trend} variances": {
            **common,
            "mu0": means[0] * delta,
            "means": settings.TYPED,
            "typed_means": ", ".join(f"{step * delta:g}" for step in means[1:]),
            "sds": settings.TYPED,
            "typed_sds": ", ".join(f"{(1 + step * delta) ** power:.4g}" for step in spreads),
            "values": ", ".join(f"{(means[1] + step / 2) * delta:g}" for step in range(-4, 3)),
        }
        for name, (means, spreads) in models.items()
        for trend, power in (("increasing", 0.5), ("decreasing", -0.5))
    }
