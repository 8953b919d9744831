"""What a sweep shows, in words."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rslab.engine.results import correctness
from rslab.engine.results.estimate import Estimate
from rslab.engine.results.evaluation import Evaluation
from rslab.engine.sweep import Point, Sweep
from rslab.procedures import Goal, Guarantee, Procedure
from rslab.procedures.base import within_delta

#: Each setting's symbol, and its meaning in plain words.
SETTINGS = {
    "alpha": ("α", "accepted chance of a wrong pick"),
    "delta": ("δ", "smallest difference that matters"),
    "n0": ("n₀", "first-stage samples of each"),
    "k": ("k", "number of systems"),
    "sigma": ("σ", "noise of one sample"),
    "sds": ("σ", "noise of one sample"),
    "mu0": ("μ₀", "mean of the standard"),
    "batch": ("m", "raw samples in a batch"),
    "budget": ("budget", "samples in all"),
    "correlation": ("ρ", "correlation between systems"),
}
#: Osogami and Itoko's guarantees: a word for a plot, when each applies, and what it promises.
CASES = {
    1: ("keep", "no candidate is better than the standard", "keep the standard"),
    2: ("switch", "a candidate leads the standard by δ or more", "pick a better candidate"),
    3: ("either", "the best candidate leads by less than δ", "pick no worse candidate"),
}
# A figure has dozens of points, so at 95% some would fall short by chance alone.
_STANDARD_ERRORS = 3.5


def case_of(evaluation: Evaluation) -> int:
    """Which of `CASES` holds for these systems, the first of which is the standard."""
    means = np.array(evaluation.systems.means) * (-1 if evaluation.minimize else 1)
    if not correctness.better(means).any():
        return 1
    return 3 if correctness.correct(Goal.BETTER, means, evaluation.procedure.delta)[0] else 2


def falls_short(evaluation: Evaluation) -> bool:
    """Whether P(CS) is below 1 − α by more than chance explains."""
    return clearly_short(evaluation.pcs.mean, evaluation.procedure.alpha, evaluation.runs)


def clearly_short(pcs: float, alpha: float, runs: int) -> bool:
    return pcs < 1 - alpha - _STANDARD_ERRORS * math.sqrt(alpha * (1 - alpha) / runs) - 1 / runs


def setting_text(name: str, value: Any) -> str:
    """Such as "σ = 2.5"."""
    shown = f"{value:g}" if isinstance(value, float) else value
    return f"{SETTINGS.get(name, (name,))[0]} = {shown}"


def percent(share: Estimate) -> str:
    """A proportion with its standard error or, where that is 0, with the end of its interval."""
    if share.se == 0:
        end = f"at least {share.low:.2%}" if share.mean else f"at most {share.high:.2%}"
        return f"{share.mean:.0%} ({end})"
    digits = 1 if share.se >= 0.0005 else 2
    return f"{100 * share.mean:.{digits}f} ± {100 * share.se:.{digits}f}%"


def count(mean: Estimate) -> str:
    digits = 0 if mean.se >= 1 or mean.se == 0 else 1 if mean.se >= 0.05 else 2
    return f"{mean.mean:,.{digits}f}" + (f" ± {mean.se:,.{digits}f}" if mean.se else "")


def headline(sweep: Sweep, at: Any) -> str:
    """Who is cheapest where x is `at`, and whether anyone misses 1 − α anywhere."""
    here = [point for point in sweep.points if point.at[sweep.x] == at]
    place = setting_text(sweep.x, at)
    if sweep.x == "budget":
        return f"With a budget of {at:,}, {_regrets(here)}."
    if here[0].evaluation.procedure.has_standard:
        _, when, promise = CASES[case_of(here[0].evaluation)]
        return f"At {place} {when}, so the promise is to {promise}: {_costs(here)}. {_correctness(sweep)}."
    return f"At {place}, {_costs(here)}. {_correctness(sweep)}."


def _regrets(points: Sequence[Point]) -> str:
    def result(point: Point) -> str:
        return f"regret {point.evaluation.regret}, P(CS) {percent(point.evaluation.pcs)}"

    # One that sets its own sample size has not kept to the budget.
    ranked = [point for point in points if hasattr(point.procedure, "budget")]
    least, *others = sorted(ranked, key=lambda point: point.evaluation.regret.mean)
    if not others:
        return f"{least.label} has {result(least)}"
    if others[-1].evaluation.regret.low <= least.evaluation.regret.high:
        return f"{'all' if others[1:] else 'both'} do about as well ({least.label}: {result(least)})"
    close = others[0].evaluation.regret.low <= least.evaluation.regret.high
    rival = f", with {others[0].label} too close to tell apart," if close else ""
    worst = f"{others[-1].label} worst ({result(others[-1])})"
    return f"{least.label} does best ({result(least)}){rival} and {worst}"


def _costs(points: Sequence[Point]) -> str:
    # One that is handed its budget has not earned a place in the ranking.
    ranked = [point for point in points if not hasattr(point.procedure, "budget")] or list(points)
    ranked.sort(key=lambda point: point.evaluation.samples.mean)
    told = [point for point in ranked if getattr(point.procedure, "known_sigma", False)]
    if not told or len(told) == len(ranked):
        return _ranking(ranked)
    # Nor has the yardstick, which is told σ.
    ranked, cost = [point for point in ranked if point not in told], told[0].evaluation.samples
    share = f"{cost.mean / ranked[0].evaluation.samples.mean:.0%} of {ranked[0].label}’s"
    return f"{_ranking(ranked)}. Told the true σ, {told[0].procedure.title} takes {count(cost)}, {share}"


def _ranking(by_cost: Sequence[Point]) -> str:
    least, *others = by_cost
    cost = least.evaluation.samples
    if not others:
        return f"{least.label} takes {count(cost)} samples"
    most = others[-1].evaluation.samples
    if most.low <= cost.high or most.mean < 1.005 * cost.mean:
        return f"{'all' if others[1:] else 'both'} take about as many samples ({least.label}: {count(cost)})"
    ratio = most.mean / cost.mean
    more = f"{ratio - 1:.0%} more" if ratio < 1.95 else f"{ratio:,.{int(ratio < 9.95)}f} times as many"
    return f"{least.label} takes the fewest samples ({count(cost)}) and {others[-1].label} {more}"


def _correctness(sweep: Sweep) -> str:
    short = [point for point in sweep.points if falls_short(point.evaluation)]
    lowest = min(short or sweep.points, key=lambda p: p.evaluation.pcs.mean + p.evaluation.procedure.alpha)
    figure = f"{percent(lowest.evaluation.pcs)} at {setting_text(sweep.x, lowest.at[sweep.x])}"
    if not short:
        return f"No {_measure(lowest)} is clearly below 1 − α; the tightest is {lowest.label}’s {figure}"
    others = len({point.label for point in short}) - 1
    company = f"; {others} more {'falls' if others == 1 else 'fall'} short" if others else ""
    return f"The {_measure(lowest)} of {lowest.label} falls below 1 − α, to {figure}{company}"


def _measure(point: Point) -> str:
    return {Goal.INTERVAL: "coverage", Goal.SCREEN: "P(best kept)"}.get(point.procedure.goal, "P(CS)")


def attempt(sweep: Sweep, at: Any) -> tuple[bool, str]:
    """Whether one procedure misses its target where x is `at`, and a sentence that says so."""
    point = next(point for point in sweep.points if point.at[sweep.x] == at)
    found, broken = point.evaluation, falls_short(point.evaluation)
    facts = (
        f"at {setting_text(sweep.x, at)}, the {_measure(point)} of {point.label} is {percent(found.pcs)}, "
        f"against a target of {100 * (1 - found.procedure.alpha):g}%."
    )
    if broken:
        return (
            True,
            f"Broken: {facts} {found.guarantee.text if found.guarantee.kind == 'none' else ''}".strip(),
        )
    elsewhere = [other.at[sweep.x] for other in sweep.points if falls_short(other.evaluation)]
    hint = f" But look at {setting_text(sweep.x, elsewhere[0])}." if elsewhere else ""
    return False, f"Not broken yet: {facts}{hint}"


def brief_promise(procedure: Procedure, guarantee: Guarantee) -> str:
    """The guarantee in a few words, for a table."""
    if guarantee.kind == "none":
        return guarantee.kind
    event = {Goal.BETTER: "a better one", Goal.SCREEN: "keeps the best"}.get(
        procedure.goal, "best if δ ahead"
    )
    return f"{guarantee.kind}: {'within δ' if within_delta(procedure.delta) in guarantee.text else event}"


def promises(sweep: Sweep, at: Any) -> list[str]:
    """What each procedure guarantees where x is `at`. Those that promise the same share a line."""
    here = [point for point in sweep.points if point.at[sweep.x] == at]
    sharing: dict[str, list[str]] = {}
    for point in here:
        sharing.setdefault(point.evaluation.guarantee.text, []).append(point.label)
    lines = [f"{', '.join(labels)}. {text}" for text, labels in sharing.items()]
    procedures = [point.procedure for point in here if point.procedure.has_standard]
    if procedures:
        cases = "; ".join(f"“{word}”: when {when}, {promise}" for word, when, promise in CASES.values())
        lines.insert(0, f"The words on the P(CS) plot say what is promised. {cases}.")
    if {each.goal for each in procedures} == {Goal.BETTER, Goal.BEST_OR_STANDARD}:
        lines.insert(1, "“Correct” is harder for some: they must also pick within δ of the best.")
    if len({each.standard_is_known for each in procedures}) > 1:
        unable = dict.fromkeys(each.title for each in procedures if not each.standard_is_known)
        lines.append(f"{' and '.join(unable)} cannot use a known mean, and still sample the standard.")
    return lines
