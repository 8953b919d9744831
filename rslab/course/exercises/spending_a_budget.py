"""The exercises of lesson 10."""

import math

from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import measure, numbers_for
from rslab.procedures.catalogue import KnowledgeGradient
from rslab.systems.configuration import Configuration


def regret(seed: int) -> NumberBox:
    pick = numbers_for(seed, "regret").choice
    best, close, far = pick(range(20, 41)), pick([1, 2, 3]), pick(range(6, 13))
    to_close, to_far = pick(range(15, 36, 5)) / 100, pick(range(2, 11, 2)) / 100
    loss = to_close * close + to_far * far
    key = Key(
        loss,
        "Multiply what each pick loses against the best by the chance of that pick, and add up.",
        mistakes={
            "That is the chance of missing the best. Regret also counts how much is lost.": to_close + to_far,
            "That is the mean of the pick. Regret is how far that falls short of the best.": best - loss,
            "That is the loss when it errs. Average over the right picks too.": loss / (to_close + to_far),
        },
        why="Regret is in the output's own unit, so it can be set against the price of more samples.",
        within=0.01,
    )
    question = f"""Three systems have the true means {best}, {best - close} and {best - far}. A rule picks
        them with probabilities {1 - to_close - to_far:.0%}, {to_close:.0%} and {to_far:.0%}. What is its
        mean regret?"""
    return NumberBox(question, key, given={"losses": (close, far), "chances": (to_close, to_far)})


def first_round(seed: int) -> NumberBox:
    pick = numbers_for(seed, "first round").choice
    k, budget = pick([12, 20, 24, 40, 48, 50, 100]), pick(range(5000, 20_001, 500))
    rounds = math.ceil(math.log2(k))
    each = budget // (rounds * k)
    key = Key(
        each,
        "There are ⌈log₂ k⌉ rounds. Share the budget among them, and one round's part among the systems.",
        mistakes={
            "Round down: a budget may not be passed.": (math.nextafter(each, math.inf), each + 1),
            "That spends the whole budget in the first round.": (budget // k, budget / k),
            "That is the whole round. Give the samples of each system.": budget / rounds,
            "Round log₂ k up: it takes one more round to get down to one system.": (
                budget // ((rounds - 1) * k),
                budget / ((rounds - 1) * k),
            ),
        },
        why="Half of the systems are dropped on that evidence alone.",
    )
    question = f"""Sequential halving has a budget of {budget:,} samples for {k} systems. How many samples
        does each system get in the first round?"""
    return NumberBox(question, key, unit="samples", given={"k": k, "budget": budget})


@check
def short_first_stage(chance: object) -> Reply:
    blends = Configuration(k=10, sigma=2.5)
    hasty, usual = (measure(KnowledgeGradient(budget=300, n0=n0), blends).pcs for n0 in (2, 10))
    key = Key(
        hasty,
        "Evaluate `rslab.KnowledgeGradient(budget=300, n0=2)` on `blends`, and read its `pcs`.",
        mistakes={"That is with the usual first stage. Pass `n0=2`.": usual},
        why=f"With n₀ = 10 it is {usual.mean:.0%}. Two samples say too little about the noise.",
        within=0.005,
        chance=True,
    )
    return key.mark(chance)
