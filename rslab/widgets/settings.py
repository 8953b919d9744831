"""The controls for an `Experiment`'s settings, which several pages share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rslab import _checks
from rslab.plots.style import look
from rslab.procedures import CATALOGUE, Goal
from rslab.source.shapes import SHAPES
from rslab.studies.experiment import option_choices
from rslab.studies.summary import SETTINGS
from rslab.systems.configuration import MEAN_PATTERNS, VARIANCE_PATTERNS
from rslab.widgets import glossary
from rslab.widgets.controls import Checks, Control, Menu, Number, Slider, Text, Values

TYPED = "typed"
MOST_SYSTEMS = 200
SHAPE_TITLES = {name: shape.title[0].upper() + shape.title[1:] for name, shape in SHAPES.items()}
# When k and σ have an effect, for a control's `when`.
PATTERNED_MEANS = {"means": list(MEAN_PATTERNS)}
PATTERNED_SDS = {"sds": list(VARIANCE_PATTERNS), "shape": [name for name in SHAPES if name != "bernoulli"]}

_SLIDERS: dict[str, dict[str, Any]] = {
    "alpha": {
        "stops": (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3),
        "low": 0,
        "high": 1,
        "strictly": True,
    },
    "delta": {"stops": (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.4, 2, 3, 5), "low": 0, "strictly": True},
    "k": {"stops": (2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100), "whole": True, "low": 1, "high": MOST_SYSTEMS},
    "n0": {"stops": (2, 3, 5, 7, 10, 15, 20, 30, 50, 100), "whole": True, "low": 2},
    "sigma": {"stops": (0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10), "low": 0},
    "mu0": {"stops": tuple(step / 2 for step in range(-2, 15))},
    "batch": {"stops": (1, 2, 3, 5, 10, 20, 50, 100), "whole": True, "low": 1, "high": 1000},
    "correlation": {"stops": (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95)},
}
_OPTION_WORDS = {"mean": "by mean", "given": "as listed", "fss": "FSS", "stb": "STB"}
_SKEWED_DATA = "2, 3, 3, 4, 4, 5, 6, 8, 11, 30"


def slider(name: str, default: float, **changes: Any) -> Slider:
    """The usual slider for α, δ, k, n0, σ, μ0, the batch size or the correlation."""
    symbol, words = SETTINGS[name]
    about, lesson = glossary.TERMS[name]
    usual = {"symbol": symbol, "words": words, "about": about, "lesson": lesson, **_SLIDERS[name]}
    return Slider(name=name, default=default, **usual | changes)


def procedure_titles(*goals: Goal) -> dict[str, str]:
    return {name: kind.title for name, kind in CATALOGUE.items() if kind.goal in goals}


def option_words(option: str, names: Sequence[str]) -> dict[str, str]:
    """The choices that these procedures have for an option, with their labels."""
    return {choice: _OPTION_WORDS.get(choice, choice) for choice in option_choices(option, names)}


def procedure_checks(default: Sequence[str], *goals: Goal) -> Checks:
    titles = procedure_titles(*goals)
    colours = {name: look(name).colour for name in titles}
    return Checks("procedures", "procedures", tuple(default), options=titles, colours=colours)


def pattern_controls(
    means: str, *, gap: float | None = None, fold: str = "", standard: bool = False
) -> list[Control]:
    """The menus of mean and variance configurations, each with a box to type in."""
    typed, whose = {TYPED: "Typed by hand"}, "candidates’ " if standard else ""
    return [
        Menu("means", "means", means, options=MEAN_PATTERNS | typed, fold=fold),
        Text("typed_means", f"the {whose}means", "0, 0, 0.5, 1", when={"means": [TYPED]}, fold=fold),
        Menu("sds", "variances", "common", options=VARIANCE_PATTERNS | typed, fold=fold),
        Text(
            "typed_sds",
            "the standard deviations",
            "2",
            hint="One for all, or one for each system" + (", the standard first." if standard else "."),
            when={"sds": [TYPED]},
            fold=fold,
        ),
        Number(
            "gap",
            "gap between the means",
            gap,
            low=0,
            placeholder="auto",
            hint="If empty, δ for one leader and δ/2 for equal spacing.",
            when={"means": ["slippage", "spaced"]},
            fold=fold or "More",
        ),
    ]


def shape_controls(
    default: str = "normal", *, fold: str = "", unit_scale: Values | None = None
) -> list[Control]:
    """The shape, its own parameter and the batch size. `unit_scale` holds values for the other
    controls that suit the shapes which live between 0 and 1."""
    sets = {
        name: {"parameter": None, **((unit_scale or {}) if shape.on_unit_interval else {})}
        for name, shape in SHAPES.items()
    }
    with_parameter = [name for name, shape in SHAPES.items() if shape.parameter]
    return [
        Menu("shape", "shape", default, options=SHAPE_TITLES, sets=sets, fold=fold),
        Number("parameter", "its parameter", None, when={"shape": with_parameter}, fold=fold),
        Text("data", "values to resample", _SKEWED_DATA, when={"shape": ["resample"]}, fold=fold),
        slider("batch", 1, fold=fold),
    ]


def shape_words(shape: str) -> dict[str, dict[str, Any]]:
    """For `View.adjust`: what the chosen shape calls its parameter."""
    own = SHAPES[shape].parameter
    return {"parameter": {"words": own.meaning, "placeholder": f"{own.default:g}"}} if own else {}


def run_controls(runs: int = 10_000, *, fold: str = "More") -> list[Control]:
    stops = (1_000, 2_000, 5_000, 10_000, 20_000, 50_000, 100_000)
    return [
        Slider("runs", "runs at each point", runs, stops=stops, whole=True, low=2, high=stops[-1], fold=fold),
        Number("seed", "seed of the random numbers", 1, whole=True, low=0, high=10**15, fold=fold),
    ]


def settings_from(controls: Iterable[Control], values: Values) -> Values:
    """The values as `Experiment` takes them: typed lists in place, and nothing that is out of sight."""
    settings = {control.name: values[control.name] for control in controls if control.in_sight(values)}
    for name in ("means", "sds"):
        if settings.get(name) == TYPED:
            settings[name] = _checks.numbers(name, settings.pop(f"typed_{name}"))
            _checks.whole(f"The number of {name}", len(settings[name]), 1, MOST_SYSTEMS + 1)
    return settings


def shown_when(when: Mapping[str, Sequence[Any]], *controls: Control) -> list[Control]:
    """These controls, in sight only under a further condition."""
    return [replace(control, when={**when, **control.when}) for control in controls]


def keywords(values: Values) -> str:
    """The values as the arguments of a call, for the code that a page shows."""
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
