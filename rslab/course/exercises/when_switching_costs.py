"""The exercises of lesson 4."""

from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import measure, numbers_for
from rslab.engine.results.estimate import Estimate
from rslab.engine.results.evaluation import Evaluation
from rslab.procedures.catalogue import KN, TSSD
from rslab.systems.configuration import Configuration


def break_even(seed: int) -> NumberBox:
    pick = numbers_for(seed, "break even").choice
    sigma, seconds = pick([2.5, 3, 3.5, 4, 4.5, 5]), pick([20, 30, 45, 90, 120, 150, 180, 240])
    kn, tssd = (measure(each, Configuration(k=10, sigma=sigma), runs=2000) for each in (KN(), TSSD()))
    samples = [int(round(found.samples.mean, -1)) for found in (kn, tssd)]
    switches = [int(round(found.switches.mean, -1)) for found in (kn, tssd)]
    saved, extra = samples[1] - samples[0], switches[0] - switches[1]
    key = Key(
        seconds * saved / extra,
        "Share the seconds of sampling that KN saves among the extra switches that it makes.",
        mistakes={
            "That is the cost of a switch in samples. Turn it into seconds.": saved / extra,
            "That is all the time that KN saves. Share it among its extra switches.": seconds * saved,
            "That is upside down: divide the samples saved by the extra switches.": seconds * extra / saved,
        },
        why="A switch need cost only a small part of a sample to turn the ranking round.",
        within=max(0.5, 0.01 * seconds * saved / extra),
    )
    question = f"""On another machine a sample takes {seconds} seconds. There KN takes about {samples[0]:,}
        samples and {switches[0]:,} switches, and TSSD about {samples[1]:,} samples and {switches[1]:,}
        switches. How long may a switch take before TSSD is the quicker?"""
    given = {"seconds": seconds, "samples": samples, "switches": switches}
    return NumberBox(question, key, unit="seconds", given=given)


@check
def batched_hours(taken: object) -> Reply:
    databases = Configuration(k=10, sigma=3)
    batched, single = measure(KN(batch=50), databases), measure(KN(), databases)
    key = Key(
        hours(batched),
        "Evaluate `rslab.KN(batch=50)` on `databases`. A sample takes 1 minute, and a switch 5.",
        mistakes={
            "Those are minutes. Give hours.": _bill(batched, 1, 5),
            "That is the sampling alone. Add 5 minutes for each switch.": _bill(batched, 1 / 60, 0),
            "That is KN without batches. Pass `batch=50`.": hours(single),
        },
        why="Batches win back most of the time, though not all of it.",
        within=0.5,
    )
    return key.mark(taken)


@check
def random_order(samples: object) -> Reply:
    ladder = Configuration(k=10, sigma=3, means="spaced")
    shuffled, by_mean = (measure(TSSD(order=order), ladder).samples for order in ("random", "mean"))
    key = Key(
        shuffled,
        'Evaluate `rslab.TSSD(order="random")` on `ladder`, and read its `samples`.',
        mistakes={'That is with the best-looking system first. Pass `order="random"`.': by_mean},
        why=f"With the best-looking system first, it takes only about {by_mean.mean:,.0f}.",
    )
    return key.mark(samples)


def hours(found: Evaluation) -> Estimate:
    """The time on the lesson's test machine, with its error."""
    return _bill(found, 1 / 60, 5 / 60)


def _bill(found: Evaluation, sample: float, switch: float) -> Estimate:
    """Samples and switches rise together, so their errors add."""
    mean = sample * found.samples.mean + switch * found.switches.mean
    return Estimate.around(mean, sample * found.samples.se + switch * found.switches.se, found.runs)
