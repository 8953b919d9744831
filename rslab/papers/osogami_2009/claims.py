"""Every number and comparison that Osogami (2009) states, with our measurement of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rslab import constants
from rslab.papers import _triangle
from rslab.papers._value import Value, average, fewer, greatest, least, more, peak
from rslab.papers.claim import NUMBER, PERCENTAGE, PROBABILITY, STRICT, Claim, exceeds
from rslab.papers.osogami_2009.experiments import BATCHES, TRIANGLE_HEIGHT, TRIANGLE_SLOPE, Experiments
from rslab.procedures import Procedure
from rslab.procedures.catalogue import KN, TSSD
from rslab.systems.synthetic import Synthetic

_ORDER = (
    "The paper does not say in which order its unsorted TSSD meets the systems. We score the order in which "
    "it numbers them, worst first. That meets Fig. 10, a random order meets Fig. 9, and neither meets Fig. 8."
)
_MISPRINT = "A misprint: the proposition has κ²/(4h⁴), where its proof gives κ²/h⁴."


class Osogami2009(Experiments):
    """The experiments, scored against what the paper states."""

    def claims(self) -> Iterator[Claim]:
        for part in (
            _headlines,
            _lemmas,
            _parameters,
            _common_variance,
            _unequal_variances,
            _sorting,
            _switching,
            _bound,
        ):
            yield from part(self)


def _curve(study: Experiments, means: str, least_sigma: float = 0) -> list[Synthetic]:
    sigmas = [sigma for sigma in study.sigmas if sigma >= least_sigma] or [study.sigmas[-1]]
    return [study.systems(means, sigma) for sigma in sigmas]


def _mean(study: Experiments, figure: str, procedure: Procedure, problems: Sequence[Synthetic]) -> Value:
    return average(study.measure(figure, procedure, systems) for systems in problems)


def _samples(study: Experiments, systems: Synthetic, *procedures: Procedure) -> list[Value]:
    return [study.measure("samples", procedure, systems) for procedure in procedures]


def _beats(
    study: Experiments,
    where: str,
    figure: str,
    this: Procedure,
    that: Procedure,
    problems: Sequence[Synthetic],
    at: str,
) -> Claim:
    what = f"{'P(CS)' if figure == 'pcs' else 'P(best)'} of {this.label} exceeds that of {that.label}, {at}"
    return exceeds(where, what, _mean(study, figure, this, problems), _mean(study, figure, that, problems))


def _meets_target(study: Experiments, where: str, problems: Sequence[Synthetic]) -> Iterator[Claim]:
    for rival in study.rivals:
        lowest = least(study.measure("pcs", rival, systems) for systems in problems)
        yield Claim(where, f"lowest P(CS) of {rival.label}", "≥ 0.95", lowest)


def _headlines(study: Experiments) -> Iterator[Claim]:
    tssd, problems = (
        study.tssd,
        [*_curve(study, "spaced"), *_curve(study, "slippage"), *study.unequal.values()],
    )
    saving = greatest(fewer(*_samples(study, systems, tssd, study.mss)) for systems in problems)
    yield Claim("§1", "% fewer samples in TSSD than MSS, greatest in Figs. 5 to 7", "50", saving, PERCENTAGE)
    excess = greatest(more(*_samples(study, systems, tssd, study.kn)) for systems in problems)
    yield Claim("§1", "% more samples in TSSD than KN, greatest in Figs. 5 to 7", "10", excess, PERCENTAGE)
    switches = greatest(study.measure("switches", tssd, systems) for systems in problems)
    yield Claim("§1", "switches of TSSD, two a system, greatest in Figs. 5 to 7", "≤ 20", switches)


def _lemmas(study: Experiments) -> Iterator[Claim]:
    for drift in (-0.2, 0.1, 0.4):
        formula = constants.anderson_probability(TRIANGLE_SLOPE, TRIANGLE_HEIGHT, drift)
        what = f"P(lower exit) of Brownian motion with drift {drift:g}, against the formula"
        yield Claim(
            "Lemma 2.2",
            what,
            f"{formula:.4f}",
            study.lower_exits(drift, brownian=True),
            PROBABILITY,
            kind="check",
        )
    formula = constants.anderson_probability(TRIANGLE_SLOPE, TRIANGLE_HEIGHT, 0.2)
    what = "P(lower exit) of a walk in whole steps with drift 0.2, against the formula"
    yield Claim("Lemma C.1", what, f"≤ {formula:.4f}", study.lower_exits(0.2, brownian=False), kind="check")

    curves = study.pair_error()
    printed, proved = (Value.of((curves["eta"] - curves[g]).abs().max()) for g in ("g_printed", "g_proved"))
    what = "largest |η(h) − g(h)|, with g as"
    yield Claim("Proposition 2.3", f"{what} printed", "≤ 0.01", printed, cause=_MISPRINT)
    yield Claim("Proposition 2.3", f"{what} proved", "≤ 0.01", proved, kind="check")
    for where, name, column in (("Proposition 2.3", "g", "g_proved"), ("§2.2", "η", "eta")):
        rise = Value.of(curves[column].diff().max())
        yield Claim(where, f"{name}(h) decreases: its largest change in a step of 0.1", "≤ 0", rise)
    what = "largest gap between Φ(z) and the logistic curve with κ = 1.702"
    yield Claim("(36)", what, "≤ 0.01", Value.of(_triangle.logistic_gap()))


def _parameters(study: Experiments) -> Iterator[Claim]:
    h = study.confidence_parameters().pivot(index="alpha", columns="procedure", values="h")
    below = h[["kn", "mss"]].rdiv(h["tssd"], axis=0).rsub(1).to_numpy() * 100
    what = "% by which h is below KN's and MSS's, for α from 0.01 to 0.1"
    yield Claim("Fig. 4", f"{what}, least", "14", Value.of(below.min()), STRICT)
    yield Claim("Fig. 4", f"{what}, greatest", "18", Value.of(below.max()), STRICT)
    ratio = Value.of((h["kn"] / h["mss"]).max())
    yield Claim("Fig. 4", "KN's h is like MSS's: their greatest ratio", "1.00", ratio, NUMBER, kind="claim")
    for alpha, printed in ((0.05, "4.69"), (0.1, "4.16")):
        ours = study.make(TSSD, alpha=alpha).constants(study.k)["h"]
        yield Claim("§3", f"h at α = {alpha}", printed, Value.of(ours), STRICT)
    looser = [rival.changed({"alpha": 0.1}) for rival in study.rivals]
    tssd, kn, mss = _samples(study, study.systems("spaced", 2.5), *looser)
    yield exceeds("§3", "at α = 0.1 too, samples of MSS exceed TSSD's in Fig. 5 at σ = 2.5", mss, tssd)
    yield exceeds("§3", "at α = 0.1 too, samples of TSSD exceed KN's in Fig. 5 at σ = 2.5", tssd, kn)


def _common_variance(study: Experiments) -> Iterator[Claim]:
    tssd, kn, mss = study.rivals
    calm, spaced, slippage = (
        study.systems("spaced", 0.5),
        _curve(study, "spaced", 1),
        _curve(study, "slippage", 1),
    )
    noisy = "averaged over σ ≥ 1"
    for rival in study.rivals:
        samples = study.measure("samples", rival, calm)
        yield Claim("Fig. 5(a)", f"samples of {rival.label} at σ = 0.5", "100", samples, NUMBER)
    yield from _ratios(study, "Fig. 5(a)", "spaced", "75", "8")
    yield from _meets_target(study, "Fig. 5(b)", _curve(study, "spaced"))
    for this, that in ((mss, tssd), (mss, kn), (kn, tssd)):
        yield _beats(study, "Fig. 5(b)", "pcs", this, that, spaced, noisy)
    for that in (tssd, kn):
        yield _beats(study, "Fig. 5(c)", "p_best", mss, that, spaced, noisy)
    for rival in study.rivals:
        later = greatest(study.measure("p_best", rival, systems) for systems in spaced)
        what = f"P(best) of {rival.label} at σ = 0.5 exceeds that at any σ ≥ 1"
        yield exceeds("Fig. 5(c)", what, study.measure("p_best", rival, calm), later)

    for rival in study.rivals:
        what = f"samples of {rival.label} exceed those in Fig. 5, {noisy}"
        yield exceeds(
            "Fig. 6(a)", what, *(_mean(study, "samples", rival, each) for each in (slippage, spaced))
        )
    yield from _ratios(study, "Fig. 6(a)", "slippage", "69", "8")
    yield from _meets_target(study, "Fig. 6(b)", _curve(study, "slippage"))
    for rival in study.rivals:
        what = f"P(CS) of {rival.label} in Fig. 5 exceeds that here, {noisy}"
        yield exceeds("Fig. 6(b)", what, *(_mean(study, "pcs", rival, each) for each in (spaced, slippage)))
    for that in (tssd, kn):
        yield _beats(study, "Fig. 6(b)", "pcs", mss, that, slippage, noisy)
    yield _beats(study, "Fig. 6(b)", "pcs", tssd, kn, _curve(study, "slippage", 2), "averaged over σ ≥ 2")


def _ratios(study: Experiments, where: str, means: str, mss_more: str, kn_fewer: str) -> Iterator[Claim]:
    tssd, kn, mss = _samples(study, study.systems(means, 2.5), *study.rivals)
    yield Claim(where, "% more samples in MSS than TSSD at σ = 2.5", mss_more, more(mss, tssd), PERCENTAGE)
    yield Claim(where, "% fewer samples in KN than TSSD at σ = 2.5", kn_fewer, fewer(kn, tssd), PERCENTAGE)


def _unequal_variances(study: Experiments) -> Iterator[Claim]:
    (tssd, kn, mss), unequal = study.rivals, study.unequal
    for rival in study.rivals:
        rising, falling = (study.measure("samples", rival, unequal[name]) for name in ("INC", "DEC"))
        yield exceeds(
            "Fig. 7(a)", f"samples of {rival.label} under INC exceed those under DEC", rising, falling
        )
    excess = [more(*_samples(study, systems, mss, tssd)) for systems in unequal.values()]
    saving = [fewer(*_samples(study, systems, kn, tssd)) for systems in unequal.values()]
    yield Claim("Fig. 7(a)", "% more samples in MSS than TSSD, least", "75", least(excess), PERCENTAGE)
    yield Claim("Fig. 7(a)", "% more samples in MSS than TSSD, greatest", "130", greatest(excess), PERCENTAGE)
    yield Claim("Fig. 7(a)", "% fewer samples in KN than TSSD, least", "8", least(saving), PERCENTAGE)
    yield Claim("Fig. 7(a)", "% fewer samples in KN than TSSD, greatest", "14", greatest(saving), PERCENTAGE)
    yield from _meets_target(study, "Fig. 7(b)", list(unequal.values()))
    for name in ("INC", "RND"):
        for that in (tssd, kn):
            yield _beats(study, "Fig. 7(b)", "pcs", mss, that, [unequal[name]], f"under {name}")
    yield _beats(study, "Fig. 7(b)", "pcs", tssd, mss, [unequal["DEC"]], "under DEC")


def _sorting(study: Experiments) -> Iterator[Claim]:
    given, random = (_against_unsorted(study, study.make(TSSD, order=order)) for order in ("given", "random"))
    for claim, other in zip(given, random, strict=True):
        yield replace(claim, cause=_ORDER, reading="the worst first", other=("a random order", other.value))


def _against_unsorted(study: Experiments, unsorted: TSSD) -> Iterator[Claim]:
    def saving(systems: Synthetic) -> Value:
        return fewer(*_samples(study, systems, study.tssd, unsorted))

    def loss(where: str, figure: str, name: str, problems: Sequence[Synthetic], at: str) -> Claim:
        pair = (_mean(study, figure, procedure, problems) for procedure in (unsorted, study.tssd))
        return exceeds(where, f"{name} without sorting exceeds that with it, {at}", *pair)

    most = []
    for where, means, printed in (("Fig. 8(a)", "spaced", "11"), ("Fig. 9(a)", "slippage", "27")):
        curve = {sigma: saving(study.systems(means, sigma)) for sigma in study.sigmas}
        most.append(greatest(curve.values()))
        yield Claim(where, "% of samples saved by sorting, greatest", printed, most[-1], PERCENTAGE)
        yield Claim(where, "the σ at which sorting saves most", "1.5", peak(curve), NUMBER)
    yield loss("Fig. 8(b)", "pcs", "P(CS)", _curve(study, "spaced", 1), "averaged over σ ≥ 1")
    yield loss("Fig. 8(c)", "p_best", "P(best)", _curve(study, "spaced", 1), "averaged over σ ≥ 1")
    yield exceeds("Fig. 9(a)", "the greatest % saved exceeds that in Fig. 8", most[1], most[0])

    savings = {name: saving(systems) for name, systems in study.unequal.items()}
    for name, printed in (("INC", "40"), ("RND", "62"), ("DEC", "85")):
        yield Claim(
            "Fig. 10(a)", f"% of samples saved by sorting under {name}", printed, savings[name], PERCENTAGE
        )
    what = "the average % saved exceeds the greatest in Figs. 8 and 9"
    yield exceeds("Fig. 10(a)", what, average(savings.values()), greatest(most))
    yield loss(
        "Fig. 10(b)", "pcs", "P(CS)", [study.unequal["RND"], study.unequal["DEC"]], "under RND and DEC"
    )
    rising = [study.measure("pcs", procedure, study.unequal["INC"]) for procedure in (unsorted, study.tssd)]
    lost = rising[0] - rising[1]
    yield Claim("Fig. 10(b)", "P(CS) lost by sorting under INC", "≤ 0", lost)
    yield loss("Fig. 10(c)", "p_best", "P(best)", list(study.unequal.values()), "averaged over all three")


def _switching(study: Experiments) -> Iterator[Claim]:
    for figure, means in ((5, "spaced"), (6, "slippage")):
        systems, at = study.systems(means, 2.5), f"in Fig. {figure} at σ = 2.5"
        switches = (study.measure("switches", procedure, systems) for procedure in (study.kn, study.tssd))
        yield exceeds("§3.3", f"switches of KN exceed TSSD's {at}", *switches)
        margin = least(
            greatest(
                more(
                    study.measure(cost, study.make(KN, batch=m), systems),
                    study.measure(cost, study.tssd, systems),
                )
                for cost in ("samples", "switches")
            )
            for m in BATCHES
        )
        what = f"% by which batched KN loses to TSSD on samples or on switches {at}, with its best m"
        yield Claim("§3.3", what, "≥ 0", margin)


def _bound(study: Experiments) -> Iterator[Claim]:
    for where, alpha in (("Fig. 11", 0.05), ("§B", 0.1)):
        bound = Value.of(constants.tssd_within_delta_bound(study.k, alpha, study.n0))
        yield Claim(where, f"peak of bound (28) at α = {alpha}", f"≤ {alpha}", bound)
    crowded = Value.of(constants.tssd_within_delta_bound(100, 0.05, study.n0))
    yield Claim("§B", "(28) exceeds α = 0.05 for large k: its peak at k = 100", "≥ 0.05", crowded)
    h = 1.05 * constants.tssd_h(100, 0.05, study.n0)
    restored = Value.of(constants.tssd_within_delta_bound(100, 0.05, study.n0, h))
    yield Claim(
        "§B",
        "a larger h restores it: its peak at k = 100 with h raised by 5%",
        "≤ 0.05",
        restored,
        kind="check",
    )
