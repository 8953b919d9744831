"""The exercises of lesson 3."""

from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import first_fault, measure, not_a, numbers_for
from rslab.procedures.catalogue import KN
from rslab.studies.replay.scenes import Replay
from rslab.systems.synthetic import Normal


def fence(seed: int) -> NumberBox:
    pick = numbers_for(seed, "fence").choice
    variance, r, delta, h2 = pick(range(40, 81, 2)), pick(range(11, 30)), 2, 12
    start = h2 * variance / (4 * delta)
    key = Key(
        start - delta * r / 2,
        "Work out a, where the fences start. Then take off δ/2 for each of the r samples.",
        mistakes={
            "That is a, where the fences start. They have moved in since.": start,
            "They move in by δ/2 a step, not by δ.": start - delta * r,
            "Count the first stage too: r starts at the first sample.": start - delta * (r - 10) / 2,
            "With this h², divide by 4δ.": 2 * start - delta * r / 2,
            "S² is a variance already.": h2 * variance**2 / (4 * delta) - delta * r / 2,
        },
        why="The longer the walk has lasted, the smaller the lead that ends it.",
        within=0.5,
    )
    question = f"""For two other settings δ = {delta} and h² = {h2}, and the first stage gives S² = {variance}
        for their differences. After r = {r} samples of each, how far ahead in total must one be for KN
        to stop?"""
    return NumberBox(question, key, given={"h2": h2, "variance": variance, "delta": delta, "r": r})


@check
def wrong_run(run: object) -> Reply:
    if not isinstance(run, Replay):
        return not_a("replay", run)
    faults = {
        "Replay `kn`.": not isinstance(run.procedure, KN),
        "Replay it on `two_settings`.": len(run.true_means or ()) != 2,
        "In that run KN picks rightly. Pass `wrong=True`.": run.correct,
    }
    why = f"""With seed {run.selection.seed}, KN picks the worse setting after {run.selection.total_samples:,}
        samples. It followed its rule; the samples were unlucky."""
    return first_fault(faults, why)


@check
def close_leaders(chance: object) -> Reply:
    found = measure(KN(), Normal([0, 0.9, 1], 3))
    key = Key(
        found.pcs,
        "Evaluate `kn` on `rslab.Normal` with those means and σ = 3.",
        mistakes={
            "That is `p_best`, the chance of the very best. Within δ is `pcs`.": found.p_best,
            "That is 1 − α, but the guarantee is silent here. Measure it.": (0.95, 0.95),
        },
        why="That is a measurement on these three systems, not a proof.",
        within=0.0005,
        chance=True,
    )
    return key.mark(chance)
