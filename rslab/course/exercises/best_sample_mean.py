"""The exercises of lesson 1."""

import math

from rslab.constants import bechhofer_c
from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import measure, numbers_for, rounded_down
from rslab.procedures.catalogue import Bechhofer
from rslab.systems.synthetic import Normal


def samples_needed(seed: int) -> NumberBox:
    pick = numbers_for(seed, "samples needed").choice
    sigma, delta = pick(range(4, 16)), pick([0.4, 0.5, 0.6, 0.8, 1.2, 1.5, 2.5, 3])
    exact = bechhofer_c(10, 0.05)
    h = round(exact, 2)
    fewest, most = sorted(math.ceil((each * sigma / delta) ** 2) for each in (exact, h))
    key = Key(
        (fewest, most),
        "Work out hσ/δ, square it, and round up.",
        mistakes={
            "Round up: one sample too few would break the promise.": rounded_down(fewest),
            "That is the total for all ten layouts. Give the samples of each.": 10 * most,
            "That is hσ/δ. The formula squares it.": h * sigma / delta,
            "Square h as well.": h * (sigma / delta) ** 2,
            "Square δ as well.": (h * sigma) ** 2 / delta,
        },
        why="Half that δ would take four times as many. Of all your choices, δ costs most.",
    )
    question = f"""Another warehouse has ten layouts with σ = {sigma}, and its manager cares about a
        difference of δ = {delta}. With α = 0.05, h is {h}. How many samples of each layout does she need?"""
    return NumberBox(question, key, unit="samples", given={"h": h, "sigma": sigma, "delta": delta})


def more_layouts(seed: int) -> NumberBox:
    k = numbers_for(seed, "more layouts").choice(range(100, 1001, 20))
    few, many = (round(bechhofer_c(each, 0.05), 2) for each in (10, k))
    factor = (many / few) ** 2
    key = Key(
        factor,
        "In the formula for n, only h changes.",
        mistakes={
            "That is the growth of h. The formula squares it.": many / few,
            "That is the growth of k, which acts on n only through h.": k / 10,
            "That is the growth of the total. Give that of each layout's samples.": factor * k / 10,
        },
        why="The luckiest of many rivals is only a little luckier than the luckiest of a few.",
        within=0.05,
    )
    question = f"""The designers come up with more layouts, until there are {k:,}. That raises h from
        {few:.2f} to {many:.2f}. By what factor do the samples *of each layout* grow?"""
    return NumberBox(question, key, unit="times", given={"k": k, "few": few, "many": many})


@check
def very_best(chance: object) -> Reply:
    rule = Bechhofer(delta=2)
    close, clear = (measure(rule, Normal([100] * 9 + [best], 5)) for best in (100.5, 102))
    key = Key(
        close.p_best,
        "Keep δ = 2 and σ = 5, and give layout 10 a true mean of 100.5.",
        mistakes={
            "That is `pcs`, which counts every pick within δ. The very best is `p_best`.": close.pcs,
            "That is the chance when the best leads by δ. Here it leads by only 0.5.": clear.p_best,
        },
        why="Yet it breaks no promise: every layout here is within δ of the best.",
        within=0.005,
        chance=True,
    )
    return key.mark(chance)
