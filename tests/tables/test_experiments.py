"""Random experiments written as long tables, read by someone who does whatever the errors suggest.

The expected means come from the arrays that each table was written from.
"""

import itertools
import re
from collections import Counter

import numpy as np
import pytest

from rslab.errors import InputError
from rslab.tables import read_table

FACTORS = {
    "policy": ["fifo", "lifo", "triage"],
    "routing": ["near", "far"],
    "servers": [1, 2, 3],
    "buffer": [10, 20, 40, 80],
    "rho": [0.1, 0.3, 0.5],
    "shared": [0, 1],
    "scenario": [1, 2, 3, 4],
    "n": [50, 100],
    "review_period": [7, 14],
    "vaccinate": [True, False],
}
RUNS = ["rep", "Replication", "run", "run_id", "iteration", "trial", "seed", "sim"]
STEPS = ["step", "Tick", "t", "time", "day", "hour", "generation", "sim_time"]
OUTPUTS = ["wait", "cost", "z", "Catch", "score", "frogs", "infected"]


def experiment(rng):
    """The text, the output that matters, and its true means for each way to sum up a run."""

    def some(items, least, most):
        return [list(items)[i] for i in rng.permutation(len(items))[: rng.integers(least, most + 1)]]

    factors = {name: FACTORS[name][: rng.integers(2, 5)] for name in some(FACTORS, 1, 3)}
    outputs, (run,), (step,) = some(OUTPUTS, 1, 3), some(RUNS, 1, 1), some(STEPS, 1, 1)
    has_steps, through, uneven, labelled, fixed = rng.random(5) < [0.4, 0.3, 0.25, 0.15, 0.3]
    has_run = has_steps or rng.random() < 0.8
    first, gap, replications, length = rng.integers(2), rng.choice([1, 1, 5]), *rng.integers(2, 7, 2)
    # Counts with few values can pass for a setting, unless each system numbers its own runs.
    is_count = dict(zip(outputs, rng.random(3) < 0.3, strict=False))
    spread = 2 if has_run and not through else 500
    rows, truth, runs_so_far = [], {"last": [], "mean": []}, 0
    for levels in itertools.product(*factors.values()):
        centre, paths = rng.uniform(5, 50), []
        for r in range(replications + uneven * rng.integers(0, replications // 2 + 1)):
            runs_so_far += 1
            number = (runs_so_far if through else r + first) * (7919 if run == "seed" else 1)
            steps = length + uneven * rng.integers(3) if has_steps else 1
            path = {
                name: np.round(rng.normal(centre, spread, steps))
                if is_count[name]
                else rng.normal(centre, 2, steps).round(4)
                for name in outputs
            }
            paths.append(path[outputs[0]])
            for s in range(steps):
                row = {"width": 20} if fixed else {}
                row |= dict(zip(factors, levels, strict=True))
                row |= {run: f"#{number}" if labelled and run != "seed" else number} if has_run else {}
                row |= {step: (s + first) * (1 if step in ("day", "hour") else gap)} if has_steps else {}
                rows.append(row | {name: f"{path[name][s]:.10g}" for name in outputs})
        truth["last"].append(np.mean([path[-1] for path in paths]))
        truth["mean"].append(np.mean([path.mean() for path in paths]))
    if rng.random() < 0.6:
        rows = [rows[i] for i in rng.permutation(len(rows))]
    keys = [key for key in rows[0] if key not in outputs]
    keys = some(keys, len(keys), len(keys)) + some(outputs, len(outputs), len(outputs))
    index = rng.random() < 0.3
    lines = [[""] * index + keys, *([i] * index + [row[key] for key in keys] for i, row in enumerate(rows))]
    return "".join(",".join(map(str, line)) + "\n" for line in lines).encode(), outputs[0], truth


def suggestions(message, output):
    """Each set of options that the message spells out. Asked for the output, the user knows which matters."""
    asked = {"value_column": output} if "--value-column" in message else {}
    if systems := re.findall(r"--system-column (\d+)", message):
        asked["system_column"] = systems
    others = re.findall(
        r"--(per-run|layout|ignore|keep|skip-foot|skip-rows|decimal|\w+n-column|step-column) (\w+)", message
    )
    return [asked | {option.replace("-", "_"): value} for option, value in others] or [asked] * bool(asked)


def endings(text, output, hints, depth=0):
    """Every table that some chain of suggestions leads to, with the options that led there."""
    try:
        yield hints, read_table(text, **hints)
    except InputError as error:
        for more in suggestions(str(error), output) if depth < 4 else ():
            if hints | more != hints:
                yield from endings(text, output, hints | more, depth + 1)


def check(seed):
    text, output, truth = experiment(np.random.default_rng(seed))
    found = list(endings(text, output, {}))
    for hints, table in found:
        means = sorted(values.mean() for values in table.columns.values())
        how = hints.get("per_run", "last")
        assert means == pytest.approx(sorted(truth[how])), (seed, hints, text[:300])
    return "read" if found else "refused"


@pytest.mark.slow
def test_following_the_errors_ends_with_the_true_means_or_a_refusal():
    outcomes = Counter(map(check, range(200)))
    assert outcomes["read"] >= 180, "A reader that refused everything would pass the check above."
