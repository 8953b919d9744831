"""The exercises of lesson 5."""

import math
from dataclasses import replace

from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import measure, not_a, numbers_for, same_samples
from rslab.engine.results.selection import Selection
from rslab.models import MODELS
from rslab.procedures.catalogue import FSP, NG
from rslab.systems.synthetic import Normal


def shared_days(seed: int) -> NumberBox:
    pick = numbers_for(seed, "shared days").choice
    sigma, rho = pick(range(3, 13)), pick([0.3, 0.4, 0.6, 0.7, 0.75, 0.85, 0.9])
    variance = 2 * sigma**2 * (1 - rho)
    key = Key(
        variance,
        "Use the formula for the variance of a difference, above.",
        mistakes={
            "That is for independent days. The correlation takes a share off.": 2 * sigma**2,
            "Both rules are noisy, so double it.": variance / 2,
            "That is the variance of their sum. In a difference, shared noise cancels.": (
                2 * sigma**2 * (1 + rho)
            ),
            "That is the standard deviation. Give the variance.": math.sqrt(variance),
            "Square σ.": variance / sigma,
        },
        why="A procedure that is built on differences needs samples in about that proportion.",
        within=0.01 * variance,
    )
    question = f"""Two rules each have σ = {sigma}. Replaying the same callers gives them a correlation of
        {rho}. What is the variance of their difference on one day?"""
    return NumberBox(question, key, given={"sigma": sigma, "rho": rho})


@check
def slight_gain(chance: object) -> Reply:
    slight = measure(NG(), Normal([30] * 5 + [30.3], 2))
    key = Key(
        slight.picks["1"],
        'Give the last of six systems the mean 30.3, and read `outcomes["kept"]`.',
        mistakes={
            'Read `outcomes["kept"]`, not `pcs`, and see that the last mean is 30.3.': slight.pcs,
            "That is how often it changes.": 1 - slight.picks["1"].mean,
        },
        why='So "keep the standard" does not mean that nothing is better.',
        within=0.005,
        chance=True,
    )
    return key.mark(chance)


@check
def known_standard(samples: object) -> Reply:
    no_gain = Normal([30] * 6, 2)
    known, unknown = (measure(NG(known_standard=each), no_gain).samples for each in (True, False))
    key = Key(
        known,
        "Evaluate `rslab.NG(known_standard=True)` on `no_gain`, and read its `samples`.",
        mistakes={
            "That is with a standard that must be sampled. Pass `known_standard=True`.": unknown,
            "That takes off a sixth. The constants change too, so measure it.": (
                replace(unknown, mean=unknown.mean * 5 / 6)
            ),
        },
        why=f"That is {known.mean / unknown.mean:.0%} of what it took before.",
    )
    return key.mark(samples)


@check
def same_customers(result: object) -> Reply:
    if not isinstance(result, Selection):
        return not_a("select", result)
    shop, procedure = MODELS["inventory"], result.procedure
    if not isinstance(procedure, FSP):
        return Reply(False, f"That is {procedure.label}. Use `rslab.FSP`.")
    if not same_samples(result, procedure, shop, crn=True):
        return Reply(
            False, "Run it on `shop`, and pass `crn=True` to `rslab.select`, which does the sharing."
        )
    return Reply(True, result.sentence)
