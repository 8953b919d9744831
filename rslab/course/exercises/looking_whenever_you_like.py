"""The exercises of lesson 9."""

import math
from collections.abc import Mapping, Sequence

from rslab.constants import anytime_boundary, student_upper
from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import numbers_for
from rslab.procedures.catalogue import Subset
from rslab.studies.analyze.decision import analyze

_LOOK_EVERY, _GOOD_ENOUGH = 20, 0.5


def subset_margin(seed: int) -> NumberBox:
    pick = numbers_for(seed, "subset margin").choice
    first, second, n = pick(range(15, 40)) / 10, pick(range(40, 70)) / 10, 10
    t = round(Subset(n0=n).constants(10)["t"], 2)
    margin = t * math.sqrt((first**2 + second**2) / n)
    key = Key(
        margin,
        "Add the two variances, divide by n₀, take the root, and multiply by t.",
        mistakes={
            "Add the variances, not the standard deviations.": t * (first + second) / math.sqrt(n),
            "Square each S.": t * math.sqrt((first + second) / n),
            "That is the standard error of the difference. Multiply it by t.": margin / t,
            "Divide by n₀ under the root.": margin * math.sqrt(n),
        },
        why="A noisy system is hard to rule out, however poor it looks.",
        within=0.05,
    )
    question = f"""After n₀ = {n} samples, the leader has S = {first} and a rival has S = {second}. For ten
        systems, t is {t}. How far may the rival's mean lie behind before the leader puts it out?"""
    return NumberBox(question, key, given={"t": t, "sds": (first, second), "n": n})


def gap_bound(seed: int) -> NumberBox:
    pick = numbers_for(seed, "gap bound").choice
    lead, sd, n = pick(range(3, 10)) / 10, pick(range(40, 71, 2)) / 10, pick([25, 36, 49, 64, 81, 100])
    b, error = round(anytime_boundary(2, 0.05, n), 2), sd / math.sqrt(n)
    key = Key(
        b * error - lead,
        "The rival's mean difference from the leader is negative. Add b times its standard error.",
        mistakes={
            "The rival is behind, so D̄ is negative.": b * error + lead,
            "That is the allowance for noise. Take off the lead.": b * error,
            "Divide S by √n.": b * sd - lead,
            "That uses the quantile for a single look. Use b.": student_upper(0.05, n - 1) * error - lead,
        },
        why="If you can live with losing that much, you may stop now.",
        within=0.02,
    )
    question = f"""Of two systems, one leads by {lead} after n = {n} pairs of samples. Their differences have
        S = {sd}, and the boundary is b = {b}. What is the gap bound?"""
    return NumberBox(question, key, given={"lead": lead, "sd": sd, "n": n, "b": b})


@check
def rows_needed(rows: object, table: Mapping[str, Sequence[float]]) -> Reply:
    looks = range(_LOOK_EVERY, min(map(len, table.values())) + 1, _LOOK_EVERY)
    for n in looks:
        found = analyze({name: column[:n] for name, column in table.items()})
        if found.gap_bound is not None and found.gap_bound <= _GOOD_ENOUGH:
            break
    key = Key(
        n,
        f"After every {_LOOK_EVERY} rows, look at all rows so far. Stop at the first small enough bound.",
        mistakes={
            "At that look the bound is still too large. Go on to the next.": (n - _LOOK_EVERY, n - 1),
            "Count the rows, not the samples of all systems.": n * len(table),
        },
        why=f"Looking {n // _LOOK_EVERY} times cost you nothing extra: the boundary had paid for every look.",
    )
    return key.mark(rows)
