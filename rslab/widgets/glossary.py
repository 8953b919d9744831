"""A line on each term and procedure, for someone who has not read the papers, and the lesson on it."""

from collections.abc import Iterable
from dataclasses import replace

from rslab.procedures import CATALOGUE, Goal
from rslab.widgets.controls import Checks, Control, Menu

_LUCK = "1-best-sample-mean"
_TWO_STAGES = "2-two-stages"
_SEQUENTIAL = "3-deciding-as-you-go"
_SWITCHING = "4-when-switching-costs"
_STANDARD = "5-comparing-with-a-standard"
_BETTER = "6-better-is-cheaper"
_NOT_NORMAL = "7-not-normal"
_ANY_TIME = "9-looking-whenever-you-like"
_BUDGET = "10-spending-a-budget"

#: By the name of a control.
TERMS = {
    "alpha": (
        "How often the procedure may be wrong. α = 5% promises to be right 95 times in 100.",
        _TWO_STAGES,
    ),
    "delta": ("Picking a system less than δ behind the best is no mistake. A small δ is dear.", _TWO_STAGES),
    "k": ("How many alternatives compete. Each is one more chance for luck to beat the best.", _LUCK),
    "n0": ("This many samples of each system come first, to learn how noisy it is.", _TWO_STAGES),
    "sigma": ("The standard deviation of one sample. Twice the noise needs four times the samples.", _LUCK),
    "mu0": ("The true mean of what runs today, which the candidates have to beat.", _STANDARD),
    "batch": ("So many raw samples are averaged into one, which makes them more nearly normal.", _NOT_NORMAL),
    "correlation": (
        "Systems that meet the same random numbers move together, and are easier to compare.",
        _STANDARD,
    ),
    "means": (
        "Where the true means lie. The hardest case is one leader, δ ahead of all others.",
        _TWO_STAGES,
    ),
    "gap": ("How far apart the true means are. The procedures are not told.", _LUCK),
    "sds": ("How the noise differs between the systems. Every pattern averages σ.", _TWO_STAGES),
    "shape": (
        "The distribution of one sample. Most guarantees are proven for normal output only.",
        _NOT_NORMAL,
    ),
    "known_standard": ("If long experience gives the standard’s mean, it need not be sampled.", _STANDARD),
    "order": ("The order in which the systems are met. Meeting good ones early saves samples.", _BETTER),
    "screen": ("A cheap first test that can settle clear cases before the second stage.", _BETTER),
    "alpha1": ("The screen may err too, so it takes this part of α from the second stage.", _BETTER),
    "budget": (
        "A fixed number of samples to spend. The procedure does its best, and promises nothing.",
        _BUDGET,
    ),
    "pilot": ("A first few samples, from which the number of further ones is worked out.", _NOT_NORMAL),
    "x": ("The setting that varies along the curves. Its own slider moves the grey upright line.", ""),
    "runs": ("Each point repeats the whole procedure this often. More runs give narrower bands.", _LUCK),
    "seed": ("The same seed gives the same random numbers, and so the same picture.", ""),
}
#: By the name of a plot's tab.
PLOTS = {
    "Samples": ("The samples that a run takes from all systems together: its cost.", _TWO_STAGES),
    "P(CS)": ("The probability of a correct selection. A guarantee says that it is at least 1 − α.", _LUCK),
    "Coverage": ("How often the interval holds the true mean. It should be at least 1 − α.", _NOT_NORMAL),
    "Switches": (
        "How often a run moves from one system to another, which can take time in real life.",
        _SWITCHING,
    ),
    "Regret": ("How far the pick’s true mean is behind the best one, on average.", _BUDGET),
}

_PROCEDURE_LESSONS = {
    "bechhofer": _LUCK,
    **dict.fromkeys(("kn", "biz"), _SEQUENTIAL),
    **dict.fromkeys(("tssd", "mss"), _SWITCHING),
    **dict.fromkeys(("anytime", "subset", "knpp"), _ANY_TIME),
}
_GOAL_LESSONS = {Goal.BEST: _TWO_STAGES, Goal.BETTER: _BETTER, Goal.BEST_OR_STANDARD: _STANDARD}


def explained(controls: Iterable[Control]) -> list[Control]:
    """The controls of one of rslab's pages, each with the line for its name unless it has its own."""
    found = []
    for control in controls:
        if control.name in TERMS and not control.about:
            about, lesson = TERMS[control.name]
            control = replace(control, about=about, lesson=lesson)
        if isinstance(control, Checks | Menu) and control.name in ("procedures", "procedure", "rival"):
            control = replace(control, abouts={**_procedures(control.options), **control.abouts})
        found.append(control)
    return found


def _procedures(choices: Iterable[str]) -> dict[str, tuple[str, str]]:
    """A choice may be a procedure with an option, as "basic-fss" and "b1:as_printed=true" are."""
    found = {}
    for choice in choices:
        name = choice.partition(":")[0]
        if kind := CATALOGUE.get(name) or CATALOGUE.get(name.partition("-")[0]):
            usual = _BUDGET if hasattr(kind, "budget") else _GOAL_LESSONS.get(kind.goal, _NOT_NORMAL)
            found[choice] = (kind.summary, _PROCEDURE_LESSONS.get(kind.name, usual))
    return found
