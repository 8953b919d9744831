"""Whatever says "proven", in any mix of its options, keeps its promise where that is hardest."""

import itertools
import math

import pytest

import rslab
from rslab import Normal, Synthetic
from rslab.procedures import Goal

# A large α shows a shortfall in few runs, and a large σ leaves the first stage no use.
ALPHA, N0, SIGMA = 0.2, 20, 10


def every_mix():
    for kind in rslab.CATALOGUE.values():
        choices = {
            option.name: option.metadata.get("choices", (False, True))
            for option in kind.options()
            if "choices" in option.metadata or isinstance(option.default, bool)
        }
        for values in itertools.product(*choices.values()):
            yield kind(alpha=ALPHA, n0=N0, **dict(zip(choices, values, strict=True)))
    yield rslab.KN(alpha=ALPHA, n0=N0, batch=7)
    yield rslab.Anytime(alpha=ALPHA, n0=N0, growth=1)


def hardest_systems(procedure, size):
    lead = procedure.delta * (1e-6 if procedure.goal == Goal.SCREEN else 1)
    patterns = [
        [0] * (size - 1) + [lead],
        [0] * size if procedure.has_standard else [lead] + [0] * (size - 1),
    ]
    for means in patterns:
        if not procedure.needs_normal:
            yield Synthetic([0.45 + mean for mean in means], shape="bernoulli")
            continue
        yield Normal(means, SIGMA)
        if procedure.allows_crn:
            yield Normal(means, SIGMA, correlation=0.5)
        if not procedure.needs_sigma:
            yield Normal(means, [SIGMA] + [1] * (size - 1))
            yield Normal(means, [1] * (size - 1) + [SIGMA])


def shortfalls(procedure):
    """The cases whose P(CS) is more than 4 standard errors below 1 − α."""
    procedure = procedure if procedure.needs_normal else procedure.changed({"delta": 0.1})
    for size, runs in ((2, 10_000), (5, 1_000)):
        for systems in hardest_systems(procedure, size):
            pcs = rslab.evaluate(procedure, systems, runs=runs, seed=2, progress=False).pcs.mean
            if pcs < 1 - ALPHA - 4 * math.sqrt(ALPHA * (1 - ALPHA) / runs):
                yield systems, pcs


@pytest.mark.slow
@pytest.mark.parametrize(
    "procedure",
    [each for each in every_mix() if each.with_sigma(SIGMA).guarantee(2).kind == "proven"],
    ids=lambda procedure: procedure.label,
)
def test_a_proven_promise_holds(procedure):
    assert not list(shortfalls(procedure))


def test_these_cases_catch_the_2006_variant_of_tssd():
    procedure = rslab.TSSD(alpha=ALPHA, n0=N0, variant="2006", order="given")
    systems, pcs = next(shortfalls(procedure))
    # A separate measurement gives 0.770.
    assert (systems.means, pcs) == ((0, 1), pytest.approx(0.770, abs=4 * math.sqrt(0.77 * 0.23 / 10_000)))
    assert procedure.guarantee(2).kind == "none"
