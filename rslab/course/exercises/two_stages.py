"""The exercises of lesson 2."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rslab.constants import rinott_h
from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import first_fault, not_a, numbers_for, rounded_down
from rslab.engine.select import select
from rslab.procedures.own import OwnProcedure
from rslab.source.arrays import Floats
from rslab.studies.audit.result import BROKEN, Audit
from rslab.systems.synthetic import Normal

_H, _N0, _DELTA = 3.92, 5, 0.8
# Equal means, so that a pick on the wrong average soon shows. The first system needs no second stage.
_DESIGNS = Normal([0, 0, 0, 0], [0.1, 1, 1.5, 2])
_TRIALS = 40

_SIZES: dict[str, Callable[[Floats], Floats]] = {
    "It takes no second stage. Draw the missing samples with `source.draw_many`.": lambda s: 0 * s,
    "The first stage counts towards the total, so draw only `total - n0` more.": (
        lambda s: np.where(_H * s / _DELTA > _N0**0.5, _N0 + (_H * s / _DELTA) ** 2, 0)
    ),
    "`variances` holds S², so it needs no second squaring.": lambda s: (_H * s**2 / _DELTA) ** 2,
    "Square h as well.": lambda s: _H * (s / _DELTA) ** 2,
    "Divide by `delta` squared.": lambda s: (_H * s) ** 2,
    "Square δ as well.": lambda s: (_H * s) ** 2 / _DELTA,
    "That is hS/δ. The formula squares it.": lambda s: _H * s / _DELTA,
    "Round the total up, with `math.ceil`.": lambda s: (_H * s / _DELTA) ** 2 - 0.5,
}


def second_stage(seed: int) -> NumberBox:
    pick = numbers_for(seed, "second stage").choice
    sd, delta, n0 = pick(range(21, 60)) / 10, pick([0.5, 0.8, 1.2, 1.5]), 10
    exact = rinott_h(5, 0.05, n0)
    h = round(exact, 2)
    fewest, most = sorted(math.ceil((each * sd / delta) ** 2) for each in (exact, h))
    key = Key(
        (fewest - n0, most - n0),
        "Work out (hS/δ)², round up, and take off what it already has.",
        mistakes={
            "That is its total. It already has the first stage.": (fewest, most),
            "Round the total up.": rounded_down(fewest - n0),
            "Square hS/δ.": h * sd / delta,
        },
        why="The second stage only tops each design up.",
    )
    question = f"""With k = 5, α = 0.05 and n₀ = {n0}, h is {h}. One design's first stage gives S = {sd}.
        How many *more* samples does it get at δ = {delta}?"""
    return NumberBox(question, key, unit="samples", given={"h": h, "sd": sd, "delta": delta, "n0": n0})


@check
def own_procedure(function: Any) -> Reply:
    """Runs the student's function on known samples, and compares what it took and picked with the rule."""
    if not callable(function):
        return Reply(False, "Give the function itself, without calling it.")
    mine = OwnProcedure(function, delta=_DELTA, n0=_N0)
    results = [select(mine, _DESIGNS, seed=seed, progress=False) for seed in range(_TRIALS)]
    taken = np.array([list(result.samples.values()) for result in results])
    sds = np.array([_first_stage_sds(seed) for seed in range(_TRIALS)])

    def takes(sizes: Floats, room: Floats | float) -> bool:
        low, high = (np.maximum(_N0, np.ceil(sizes + side)) for side in (-room, room))
        return bool(((low <= taken) & (taken <= high)).all())

    sizes = (_H * sds / _DELTA) ** 2
    # A student may use the normal quantile's exact value for 3.92.
    if not takes(sizes, 1e-4 * sizes):
        general = "Bring each system up to ⌈(3.92 S/δ)²⌉ samples in all, if that is more than `n0`."
        return Reply(False, next((hint for hint, size in _SIZES.items() if takes(size(sds), 1)), general))
    largest = np.argmax([list(result.means.values()) for result in results], axis=1)  # type: ignore[arg-type]
    misled = [result.selected for result in results] != [_DESIGNS.names[each] for each in largest]
    hint = """The samples are right, but the pick is not always the largest mean over *both* stages.
        Weight each stage by its number of samples."""
    return first_fault(
        {hint: misled}, f"In {_TRIALS} trials it took the right samples and made the right pick."
    )


@check
def own_audit(found: object) -> Reply:
    if not isinstance(found, Audit):
        return not_a("audit", found)
    mine = found.procedure
    if not isinstance(mine, OwnProcedure):
        return Reply(False, f"That audits {mine.label}. Audit `mine`.")
    faults = {
        "Your function does not pass exercise 2 yet.": not own_procedure(mine.function),
        "Keep `n0=5`, and the default α.": (mine.n0, mine.alpha) != (_N0, 0.05),
        "Audit it on ten systems.": found.k != 10,
        'Pass `shape="normal"`. On other shapes Rinott fails too.': (
            any(trial.shape != "normal" for trial in found.trials)
        ),
        "Too few runs to tell. Leave `runs` out, or raise it.": found.verdict != BROKEN,
    }
    return first_fault(faults, found.sentence)


def _first_stage_sds(seed: int) -> Floats:
    def first_stage_only(source: Any, k: int, alpha: float, delta: float, n0: int) -> int:
        source.first_stage(k, n0)
        return 0

    result = select(OwnProcedure(first_stage_only, n0=_N0), _DESIGNS, seed=seed, progress=False)
    return np.array(list(result.sds.values()))
