"""Every number and comparison that Osogami and Itoko (2006) state, with our measurement of it.

The paper speaks of a poor or a good standard. Here those are μ0 = 0 and μ0 = 6, the ends of its axis.
"""

from collections.abc import Iterator

from rslab.papers._value import Value, average, fewer, greatest, least, median, more, peak
from rslab.papers.claim import NUMBER, PERCENTAGE, Claim, exceeds
from rslab.papers.osogami_itoko.experiments import Experiments
from rslab.procedures import Procedure

_ENDS = (
    "The paper does not say over which μ0 its range holds. "
    "We take every μ0 up to 4, where a candidate leads by δ. "
    "The gap between the orders closes as μ0 rises, since fewer candidates are worth trying first."
)
_ONE_ORDER = (
    "The saving is one order of magnitude. Two are out of reach: "
    "FSS needs at least 2 n0 = 40 samples, and its rivals take fewer than 4,000."
)


class OsogamiItoko(Experiments):
    """The experiments, scored against what the paper states."""

    def claims(self) -> Iterator[Claim]:
        for part in (_guarantees, _better_or_best, _sorting, _screens_in_basic, _screens_elsewhere):
            yield from part(self)


def _samples(study: Experiments, procedure: Procedure, mu0: float, noise: str = "small") -> Value:
    return study.measure("samples", procedure, study.systems(mu0, noise))


def _pairs(
    study: Experiments, this: Procedure, that: Procedure, noise: str = "small", top: float = float("inf")
) -> list[tuple[Value, Value]]:
    """The samples of both at each μ0 up to `top`."""
    places = [mu0 for mu0 in study.standard_means if mu0 <= top] or [study.standard_means[0]]
    return [(_samples(study, this, mu0, noise), _samples(study, that, mu0, noise)) for mu0 in places]


def _costlier(study: Experiments, where: str, this: Procedure, that: Procedure, mu0: float) -> Claim:
    what = f"samples of {this.label} exceed those of {that.label} at μ0 = {mu0}"
    return exceeds(where, what, _samples(study, this, mu0), _samples(study, that, mu0))


def _worst_error(study: Experiments, procedure: Procedure, noise: str = "small") -> Value:
    return greatest(
        1 - study.measure("pcs", procedure, study.systems(mu0, noise)) for mu0 in study.standard_means
    )


def _guarantees(study: Experiments) -> Iterator[Claim]:
    promises = (
        ("Theorem 1", study.basic()),
        ("Theorem 3", study.rand),
        ("Theorem 4", study.basic(screen="fss")),
        ("Theorem 4", study.basic(screen="stb")),
        ("§1", study.ng()),
        ("§1", study.ng(screen="stb")),
    )
    for where, procedure in promises:
        error = greatest(_worst_error(study, procedure, noise) for noise in ("small", "large"))
        yield Claim(where, f"greatest error probability of {procedure.label}", "≤ 0.2", error)
    optimal, *others = study.orders
    for other in others:
        what = f"samples of {other.label} exceed the optimal order's, averaged over μ0 ≤ 4 in Fig. 7(b)"
        yield exceeds(
            "Theorem 2", what, *map(average, zip(*_pairs(study, other, optimal, "mixed", 4), strict=True))
        )
    basic, rand, ng = (
        Value.of(each.constants(study.k)["g"]) for each in (study.basic(), study.rand, study.ng())
    )
    yield exceeds("§3", "Basic's g exceeds Rand's", basic, rand)
    yield exceeds("§5.1", "Basic's g exceeds NG's", basic, ng)


def _better_or_best(study: Experiments) -> Iterator[Claim]:
    basic, rand, ng = study.basic(), study.rand, study.ng()
    yield _costlier(study, "Fig. 6", ng, basic, 0)
    yield _costlier(study, "Fig. 6", basic, ng, 6)
    yield _costlier(study, "Fig. 6", rand, basic, 0)
    yield _costlier(study, "Fig. 6", basic, rand, 6)
    what = "samples of Basic at μ0 = 6 exceed those at μ0 = 0"
    yield exceeds("Fig. 6", what, _samples(study, basic, 6), _samples(study, basic, 0))
    flat = _samples(study, ng, 6) / _samples(study, ng, 0)
    yield Claim(
        "Fig. 6", "NG is flat: its samples at μ0 = 6 over those at μ0 = 0", "1.00", flat, NUMBER, kind="claim"
    )
    what = "the greatest error probability of NG in Fig. 6 exceeds that of Basic"
    yield exceeds("Footnote 3", what, _worst_error(study, ng), _worst_error(study, basic))


def _sorting(study: Experiments) -> Iterator[Claim]:
    optimal, by_mean, unsorted = study.orders
    saved = [fewer(*pair) for pair in _pairs(study, optimal, unsorted, top=4)]
    what = "% fewer samples in the optimal order than unsorted, for μ0 ≤ 4"
    yield Claim("Fig. 7(a)", f"{what}, least", "10", least(saved), PERCENTAGE, _ENDS)
    yield Claim("Fig. 7(a)", f"{what}, greatest", "45", greatest(saved), PERCENTAGE, _ENDS)
    saving = greatest(fewer(*pair) for pair in _pairs(study, optimal, by_mean))
    yield Claim("Fig. 7(a)", "% fewer samples in the optimal order than by mean, greatest", "≤ 10", saving)
    excess = [more(*pair) for pair in _pairs(study, by_mean, optimal, "mixed", top=4)]
    what = "% more samples by mean than in the optimal order, for μ0 ≤ 4"
    yield Claim("Fig. 7(b)", f"{what}, least", "20", least(excess), PERCENTAGE, _ENDS)
    yield Claim("Fig. 7(b)", f"{what}, greatest", "45", greatest(excess), PERCENTAGE, _ENDS)
    for panel, noise in (("a", "small"), ("b", "mixed")):
        lowest = least(study.near_best(by_mean, mu0, noise) for mu0 in (0, 1, 2, 3, 4))
        what = (
            f"P(near-best pick) by mean in Fig. 7({panel}), lowest for μ0 = 0, 1, …, 4; “high” read as 1 − α"
        )
        yield Claim("§5.2", what, "≥ 0.8", lowest)


def _screens_in_basic(study: Experiments) -> Iterator[Claim]:
    basic, fss, stb = (study.basic(screen=screen) for screen in ("none", "fss", "stb"))
    for where, rival in (("Fig. 8(a)", basic), ("§6", study.ng())):
        ratio = _samples(study, rival, 0) / _samples(study, fss, 0)
        what = f"samples of {rival.label} over those of {fss.label} at μ0 = 0"
        yield Claim(where, f"{what}; “orders of magnitude” read as two", "≥ 100", ratio, cause=_ONE_ORDER)
    saved = {mu0: fewer(_samples(study, fss, mu0), _samples(study, basic, mu0)) for mu0 in (0, 4, 6)}
    yield exceeds("Fig. 8(a)", "the % that FSS saves at μ0 = 0 exceeds that at μ0 = 4", saved[0], saved[4])
    yield exceeds("Fig. 8(a)", "the % that FSS saves at μ0 = 6 exceeds that at μ0 = 4", saved[6], saved[4])
    yield _costlier(study, "Fig. 8(a)", stb, fss, 0)
    yield _costlier(study, "Fig. 8(a)", stb, basic, 0)
    yield _costlier(study, "Fig. 8(a)", basic, stb, 6)
    edge = greatest(fewer(*pair) for pair in _pairs(study, stb, fss))
    yield Claim("Fig. 8(a)", "STB can beat FSS: the % that it saves, greatest over μ0", "≥ 0", edge)
    edge = fewer(_samples(study, stb, 6), _samples(study, fss, 6))
    yield Claim(
        "Fig. 8(a)",
        "STB and FSS hardly differ: the % that STB saves at μ0 = 6",
        "0",
        edge,
        PERCENTAGE,
        kind="claim",
    )


def _screens_elsewhere(study: Experiments) -> Iterator[Claim]:
    basic, ng, screened = study.basic(), study.ng(), study.ng(screen="stb")
    saved = average(fewer(*pair) for pair in _pairs(study, screened, ng))
    yield Claim("Fig. 8(b)", "% of NG's samples that STB saves, averaged over μ0", "50", saved, PERCENTAGE)
    curve = {mu0: _samples(study, screened, mu0) for mu0 in study.standard_means}
    yield Claim("Fig. 8(b)", f"the μ0 at which {screened.label} peaks", "4", peak(curve), NUMBER)
    for where, this, that in (
        ("Fig. 8(c)", study.basic(screen="fss"), basic),
        ("Fig. 8(c)", study.basic(screen="stb"), basic),
        ("Fig. 8(d)", screened, ng),
    ):
        excess = median(more(*pair) for pair in _pairs(study, this, that, "large"))
        yield Claim(where, f"% more samples in {this.label} than {that.label}, median over μ0", "≥ 0", excess)
    yield _costlier(study, "§5.4", screened, study.basic(screen="fss"), 4)
    yield _costlier(study, "§5.4", study.basic(screen="fss"), screened, 6)
