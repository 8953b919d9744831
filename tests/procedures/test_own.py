"""A procedure of your own, compiled with jit=True."""

import inspect
import math

import numpy as np
import pytest
from scipy import optimize, stats

import rslab
from rslab import Normal, OwnProcedure

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error")]


def evaluate(function, systems, *, jit=True, runs=2, minimize=False, **settings):
    procedure = OwnProcedure(function, jit=jit, **settings)
    return rslab.evaluate(procedure, systems, runs=runs, seed=1, minimize=minimize, progress=False)


def largest_total(source, k, alpha, delta, n0):
    best, best_total = 0, -math.inf
    for i in range(k):
        total = 0.0
        for _ in range(n0):
            total += source.draw(i)
        if total > best_total:
            best, best_total = i, total
    return best


@pytest.mark.parametrize("minimize", [False, True])
def test_it_meets_the_closed_form(minimize):
    result = evaluate(largest_total, Normal([0, 1], 2), runs=50_000, n0=8, minimize=minimize)
    assert result.pcs.mean == pytest.approx(stats.norm.cdf(1), abs=4 * result.pcs.se)
    assert (result.samples.mean, result.switches.mean, result.guarantee.kind) == (16, 2, "none")


def test_it_joins_a_sweep_and_a_full_audit_and_changes_no_selection():
    compiled, plain = OwnProcedure(largest_total, jit=True), OwnProcedure(largest_total)
    curves = rslab.sweep([compiled, "kn"], rslab.Configuration(k=2), sigma=[1, 4], seed=1, progress=False)
    pcs = curves.curves["largest_total"][1].evaluation.pcs
    assert pcs.mean == pytest.approx(stats.norm.cdf(1 / math.sqrt(3.2)), abs=4 * pcs.se)
    audit = rslab.audit(compiled, k=3, shape="normal", seed=1, progress=False)
    assert (audit.verdict, audit.worst.runs) == ("broken", 20_000)
    one, other = (rslab.select(procedure, Normal([0, 1]), seed=1) for procedure in (compiled, plain))
    assert (one.selected, one.means) == (other.selected, other.means)


def test_every_method_of_the_source_gives_what_it_gives_in_python():
    def all_methods(source, k, alpha, delta, n0):
        counts, order = np.array([2, 0, 3]), np.arange(k)
        means, variances = source.first_stage(k, n0)
        later, spreads = source.draw_moments(counts)
        source.shuffle(order)
        seen = source.draw(1) + source.draw_many(2, 4).sum() + source.draw_sums(counts).sum()
        seen += means.sum() + variances.sum() + later.sum() + spreads.sum() + order.sum()
        source.draw_many(1, abs(seen))  # so that the samples taken tell what was seen
        return 2

    for minimize, seen in ((False, 74), (True, 68)):  # |±(2 + 28 + 23 + 10 + 8) + 3|
        for jit in (False, True):
            result = evaluate(all_methods, Normal([1, 2, 7], 0), jit=jit, minimize=minimize)
            assert result.samples.mean == 45 + seen
            assert result.switches.mean == 10


def test_helpers_and_outside_values_are_compiled_too_and_a_change_is_noticed():
    def helper(k):
        return (k + offset) % k

    def rule(source, k, alpha, delta, n0):
        return helper(k)

    for offset in (1, 2):
        assert evaluate(rule, Normal([0, 0, 0])).picks[str(offset + 1)].mean == 1


def uses_scipy(source, k, alpha, delta, n0):
    source.draw(0)
    z = stats.norm.ppf(1 - alpha)  # here
    return int(z > 9)


def changes_type(source, k, alpha, delta, n0):
    best = 0
    if source.draw(0) > 100:
        best = "first"
    return 0 if best else 1  # here


def uses_a_generator(source, k, alpha, delta, n0):
    source.draw(0)
    return int(sum(source.draw(i) for i in range(k)) > 0)  # here


def imports_inside(source, k, alpha, delta, n0):
    source.draw(0)
    import statistics  # here

    return statistics.mode([0, 0, 1])


def ranks_a_list(source, k, alpha, delta, n0):
    return np.argmax([source.draw(i) for i in range(k)])  # here


def rounds_sizes(source, k, alpha, delta, n0):
    sizes = np.ones(k).astype(int)  # here
    return source.draw_sums(sizes).argmax()


def solve(x):
    return optimize.brentq(math.sin, -x, x)  # here


def has_a_bad_helper(source, k, alpha, delta, n0):
    return int(solve(1.0))


@pytest.mark.parametrize(
    ("function", "culprit", "words"),
    [
        (uses_scipy, uses_scipy, "does not support `norm`"),
        (changes_type, changes_type, "`best` must keep one type, but is int and then str (see lines"),
        (uses_a_generator, uses_a_generator, "no generator expressions"),
        (imports_inside, imports_inside, "imports must stand outside"),
        (ranks_a_list, ranks_a_list, "needs an array here"),
        (rounds_sizes, rounds_sizes, "astype(np.int64)"),
        (has_a_bad_helper, solve, "does not support `brentq`"),
    ],
)
def test_what_cannot_be_compiled_is_named_with_its_line_and_still_runs(function, culprit, words):
    lines, first = inspect.getsourcelines(culprit)
    number, line = next(pair for pair in enumerate(lines, first) if "# here" in pair[1])
    with pytest.raises(rslab.InputError, match="still runs without jit") as refusal:
        evaluate(function, Normal([0, 1]))
    message = str(refusal.value)
    assert f"{culprit.__name__} at line {number} (`{line.strip()}`)" in message
    assert words in message and "\n" not in message
    assert evaluate(function, Normal([0, 1]), jit=False).runs == 2


def slips(source, k, alpha, delta, n0):
    if n0 == 2:
        source.draw(-1)
    if n0 == 3:
        source.draw_many(0, 2.5)
    if n0 == 4:
        return k
    while n0 == 5:
        source.draw_many(0, 1_000_000)
    if n0 == 6:
        return int(np.zeros(k)[k])
    return None


@pytest.mark.parametrize(
    ("n0", "words"),
    [
        (2, "no system -1"),
        (3, "whole, not 2.5"),
        (4, "0 to 1, not 2"),
        (5, ",000,000 samples"),
        (7, "not None"),
    ],
)
@pytest.mark.parametrize("jit", [False, True])
def test_a_slip_is_named_as_it_is_in_python(n0, words, jit):
    with pytest.raises(rslab.InputError, match=words):
        evaluate(slips, Normal([0, 1]), n0=n0, jit=jit)


def test_an_index_past_the_end_is_an_error_that_says_how_to_find_its_line():
    with pytest.raises(IndexError, match="without jit=True"):
        evaluate(slips, Normal([0, 1]), n0=6)
