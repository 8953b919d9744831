"""What the exercises of several lessons need."""

import math
from collections.abc import Mapping
from random import Random
from typing import Any

from rslab import _checks
from rslab.course.marking import Reply
from rslab.engine.evaluate import evaluate
from rslab.engine.results.evaluation import Evaluation
from rslab.engine.results.selection import Selection
from rslab.engine.select import select
from rslab.procedures import Procedure


def numbers_for(seed: int, exercise: str) -> Random:
    """The source of one student's numbers in one exercise."""
    return Random(f"{exercise} {_checks.seed(seed)}")


def measure(procedure: Procedure, systems: Any, runs: int = 10_000) -> Evaluation:
    """As many runs as the lessons take, so that a key's error stands for a student's too."""
    return evaluate(procedure, systems, runs=runs, seed=0, progress=False)


def rounded_down(whole: int) -> tuple[float, float]:
    """What a student gets who does not round up to `whole`."""
    return whole - 1, math.nextafter(whole, 0)


def not_a(call: str, given: object) -> Reply:
    return Reply(False, f"Give what `rslab.{call}` returns. Yours is of type `{type(given).__name__}`.")


def same_samples(result: Selection, procedure: Procedure, systems: Any, **options: Any) -> bool:
    """Whether `select` repeats the student's run, given these arguments and the student's seed."""
    again = select(procedure, systems, seed=result.seed, progress=False, **options)
    return (again.samples, again.means) == (result.samples, result.means)


def first_fault(faults: Mapping[str, object], why: str) -> Reply:
    """The first hint whose condition is true, or else "Right." and why."""
    return next((Reply(False, hint) for hint, found in faults.items() if found), Reply(True, why))
