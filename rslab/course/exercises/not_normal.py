"""The exercises of lesson 7."""

import math

from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import measure, numbers_for, rounded_down
from rslab.procedures.catalogue import A2, A3, KN
from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Synthetic


def weeks_to_see_one(seed: int) -> NumberBox:
    pick = numbers_for(seed, "weeks to see one").choice
    rarity, sure = pick(range(20, 251, 10)), pick([0.8, 0.9, 0.95, 0.99])
    weeks = math.ceil(math.log(1 - sure) / math.log(1 - 1 / rarity))
    key = Key(
        weeks,
        "The chance of no disaster in n weeks is that of one calm week, to the power n. Take logarithms.",
        mistakes={
            "Round up.": rounded_down(weeks),
            "That is the average wait, which is often too short.": rarity,
            "Chances do not add up from week to week. Multiply those of calm weeks.": sure * rarity,
            "It is the chance of *no* disaster that must be small.": math.log(sure)
            / math.log(1 - 1 / rarity),
        },
        why="You could work it out only because you were told how rare the disasters are.",
    )
    question = f"""Another supplier fails in 1 week out of {rarity}. How many weeks must a first stage cover
        to hold at least one failure, with probability {sure:.0%}?"""
    return NumberBox(question, key, unit="weeks", given={"rarity": rarity, "sure": sure})


@check
def long_first_stage(chance: object) -> Reply:
    disasters = Configuration(k=5, sigma=6, shape="disaster")
    patient, hasty = (measure(KN(n0=n0), disasters).pcs for n0 in (300, 10))
    key = Key(
        patient,
        "Evaluate `rslab.KN(n0=300)` on `disasters`, and read its `pcs`.",
        mistakes={
            "That is with the usual first stage. Pass `n0=300`.": hasty,
            "That is the promise for normal samples. Measure it.": (0.95, 0.95),
        },
        why="Here that is enough. A rarer disaster would slip through again.",
        within=0.005,
        chance=True,
    )
    return key.mark(chance)


def bounded_share(seed: int) -> NumberBox:
    pick = numbers_for(seed, "bounded share").choice
    delta, alpha = pick([0.02, 0.025, 0.03, 0.04, 0.05, 0.06, 0.08]), pick([0.01, 0.02, 0.05, 0.1])
    share = Synthetic([0.5], shape="bernoulli")
    a2, a3 = (measure(kind(alpha=alpha, delta=delta), share, runs=2).samples.mean for kind in (A2, A3))
    key = Key(
        a3,
        "A share lies between a = 0 and b = 1. Put those into the formula of A3.",
        mistakes={
            "That is A2, by Chebyshev's inequality. A3 needs fewer.": a2,
            "Use the natural logarithm.": a3 / math.log(10),
            "The interval has two ends, so the logarithm is of 2/α.": a3
            * math.log(alpha)
            / math.log(alpha / 2),
            "Square δ.": a3 * delta,
        },
        why="It is proven whatever the waits look like, but it is about a share, not about the mean wait.",
        within=max(1, 0.003 * a3),
    )
    question = f"""Waiting times have no upper bound, so you measure the *share* of a day's customers who wait
        more than ten minutes. How many days does A3 need to pin its mean to ± {delta}, with α = {alpha}?"""
    return NumberBox(question, key, unit="days", given={"delta": delta, "alpha": alpha})
