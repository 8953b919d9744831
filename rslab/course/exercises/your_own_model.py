"""The exercises of lesson 8."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import first_fault, not_a, numbers_for, same_samples
from rslab.engine.results.estimate import Estimate
from rslab.engine.results.selection import Selection
from rslab.procedures.base import within_delta

_PLACES, _TURNS_UP, _FARE, _PENALTY, _FERRY_DELTA = 50, 0.85, 30, 60, 5
# So many that every part of the takings shows.
_OVERBOOKED = 62
_CALLS, _REPEATS = 2000, 20


def days_in_a_sample(seed: int) -> NumberBox:
    pick = numbers_for(seed, "days in a sample").choice
    sd, days = pick(range(40, 91, 2)), pick([7, 14, 21, 35, 42, 56])
    key = Key(
        sd / math.sqrt(days),
        "The variance of an average of independent days is one day's, divided by their number.",
        mistakes={
            "It is the variance that falls with the days. The standard deviation falls with their root.": (
                sd / days
            ),
            "That is the variance. Take its root.": sd**2 / days,
            "That is for the total of those days. A sample is their average.": sd * math.sqrt(days),
        },
        why="Longer samples are steadier and nearer to normal, and a procedure needs fewer of them.",
        within=0.1,
    )
    question = f"""In another shop one day's profit has a standard deviation of {sd}. A sample is the average
        of {days} independent days. What is the standard deviation of a sample?"""
    return NumberBox(question, key, given={"sd": sd, "days": days})


@check
def same_customers(result: object, plans: Mapping[str, Any]) -> Reply:
    if not isinstance(result, Selection):
        return not_a("select", result)
    procedure = result.procedure
    faults = {
        f"The proof of {procedure.label} does not allow common random numbers. KN's does.": (
            not procedure.allows_crn
        ),
        "Keep the baker's α and δ.": (procedure.alpha, procedure.delta) != (0.05, 2),
        "Run it on `plans`, and pass `crn=True` to `rslab.select`.": (
            not same_samples(result, procedure, plans, crn=True)
        ),
    }
    return first_fault(faults, result.sentence)


@check
def power_cut(broken_off: object, resumed: object, journal: str) -> Reply:
    if not isinstance(broken_off, Selection):
        return not_a("select", broken_off)
    if not isinstance(resumed, Selection):
        return not_a("select", resumed)
    faults = {
        "Nothing was written down. Pass `journal=journal` to both calls.": not Path(journal).exists(),
        "The first call ran to its end. Stop it with `max_samples`.": broken_off.status != "needs_samples",
        "The second call stopped early too. Leave `max_samples` out.": resumed.status != "selected",
        "Give both calls the same procedure and seed.": (
            (broken_off.procedure, broken_off.seed) != (resumed.procedure, resumed.seed)
        ),
    }
    return first_fault(faults, f"{resumed.sentence} An unbroken run would have ended just so.")


@check
def ferry(takings: Callable[[int, np.random.Generator], Any], result: object) -> Reply:
    """The student's simulator against the exact takings, and then the study that used it."""
    if not (simulator := _ferry_simulator(takings)):
        return simulator
    if not isinstance(result, Selection):
        return not_a("select", result)
    procedure = result.procedure
    promise = procedure.guarantee(len(result.means))
    faults = {
        f"Your simulator is right. Now pass `delta={_FERRY_DELTA}`.": procedure.delta != _FERRY_DELTA,
        f"""Your simulator is right, but the best limit may lead by less than δ, and {procedure.label} then
        has no proof. Choose a procedure whose pick is proven to be within δ, whatever the true means.""": (
            promise.kind != "proven" or within_delta(_FERRY_DELTA) not in promise.text
        ),
    }
    return first_fault(faults, result.sentence)


def _ferry_simulator(takings: Callable[[int, np.random.Generator], Any]) -> Reply:
    rng = np.random.default_rng(0)
    samples = [takings(_OVERBOOKED, rng) for _ in range(_CALLS)]
    if not isinstance(samples[0], Real):
        return Reply(False, "A simulator returns one number. Take the `.mean()` of the crossings.")
    again = np.random.default_rng(0)
    if any(takings(_OVERBOOKED, again) != sample for sample in samples[:_REPEATS]):
        return Reply(False, "Draw all randomness from `rng`, or no seed can repeat your study.")
    cars = np.arange(_OVERBOOKED + 1)
    ways = np.array([math.comb(_OVERBOOKED, each) for each in cars], dtype=float)
    chances = ways * _TURNS_UP**cars * (1 - _TURNS_UP) ** (_OVERBOOKED - cars)
    carried, left = chances @ np.minimum(cars, _PLACES), chances @ np.maximum(cars - _PLACES, 0)
    key = Key(
        _FARE * carried - _PENALTY * left,
        f"The check tried {_OVERBOOKED} bookings. Count the cars carried, and those left behind.",
        mistakes={
            "A car that is left behind pays no fare.": _FARE * (carried + left) - _PENALTY * left,
            "Take off the cost of the cars left behind.": _FARE * carried,
            "No more cars are carried than there are places.": _FARE * (carried + left),
        },
    )
    return key.mark(Estimate.around(float(np.mean(samples)), float(np.std(samples)) / _CALLS**0.5, _CALLS))
