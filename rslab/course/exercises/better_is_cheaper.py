"""The exercises of lesson 6."""

from rslab.course import Key, NumberBox, Reply, check
from rslab.course.exercises._shared import first_fault, measure, not_a, numbers_for
from rslab.models import Inventory
from rslab.procedures.catalogue import Basic
from rslab.studies.local_search import Search
from rslab.systems.configuration import Configuration

_BUDGET = 1000


def many_steps(seed: int) -> NumberBox:
    pick = numbers_for(seed, "many steps").choice
    steps, alpha = pick(range(12, 25)), pick([0.015, 0.02, 0.025])
    flawless = (1 - alpha) ** steps
    key = Key(
        1 - flawless,
        "First work out the chance that every step goes right.",
        mistakes={
            "That is the chance that no step errs.": flawless,
            "Adding the risks counts a search with two errors twice.": steps * alpha,
            "That is the risk of one step.": alpha,
        },
        why="A guarantee for each step is not a guarantee for the search.",
        within=0.005,
        chance=True,
    )
    question = f"""A search takes {steps} steps, each on fresh samples and with α = {alpha}. If every step
        used up its whole α, what would be the chance that at least one of them errs?"""
    return NumberBox(question, key, given={"steps": steps, "alpha": alpha})


@check
def short_search(found: object) -> Reply:
    if not isinstance(found, Search):
        return not_a("local_search", found)
    start = Inventory(70, 120)
    if found.path[0] != start:
        return Reply(False, "Begin at `start`.")
    first = found.steps[0].selection.procedure if found.steps else None
    faults = {
        "It climbed, but a cost should be small. Pass `minimize=True`.": not found.minimize,
        f"It took {found.samples:,} samples. Pass `budget={_BUDGET}`.": found.samples > _BUDGET,
        "Name no procedure, and the search follows the plan.": not isinstance(first, Basic),
        f"It made no move. Pass `Inventory.neighbours` and `budget={_BUDGET}`.": found.solution == start,
    }
    why = f"It gets from a true cost of {start.exact:.1f} to {found.solution.exact:.1f}, at {found.solution}."
    return first_fault(faults, why)


@check
def all_tied(chance: object) -> Reply:
    found = measure(Basic(n0=20, screen="fss"), Configuration(mu0=0, k=20, means="equal", sigma=2))
    key = Key(
        found.pcs,  # with ties, only keeping the standard is correct
        'Evaluate `rslab.Basic(n0=20, screen="fss")` on `ties`, and read `outcomes["kept"]`.',
        mistakes={
            "That is what is claimed. Measure it.": (0.95, 0.95),
            "That is how often it changes for nothing.": (0, 0.05),
        },
        why="The claim holds here. One configuration proves nothing about the others.",
        within=0.005,
        chance=True,
    )
    return key.mark(chance)
