"""Every number and comparison that Osogami (2006) states, with our measurement of it."""

from collections.abc import Iterator

from rslab.papers._value import Value, average, fewer, greatest, least, more
from rslab.papers.claim import NUMBER, PERCENTAGE, STRICT, Claim, Kind, exceeds
from rslab.papers.osogami_2006.experiments import Experiments
from rslab.procedures import Procedure

_MEANS = ("spaced", "slippage")
_WRONG_BASE = (
    "The paper's §2.2 finds that MSS takes 60% more samples than TSSD, and so do we. "
    "That makes TSSD's saving 37.5%, not 60%."
)


class Osogami2006(Experiments):
    """The experiments, scored against what the paper states."""

    def claims(self) -> Iterator[Claim]:
        yield from self._headlines()
        yield from self._theory()
        for rival in self.rivals:
            samples = self.measure("samples", rival, self.systems("spaced", 0.5))
            yield Claim("Fig. 2(a)", f"samples of {rival.title} at σ = 0.5", "400", samples, NUMBER)
        for figure, means, most_saved, times in (
            ("Fig. 2", "spaced", "15", "180"),
            ("Fig. 3", "slippage", "20", "260"),
        ):
            excess = more(*self._at_top("samples", self.mss, means))
            yield Claim(f"{figure}(a)", "% more samples in MSS than TSSD at σ = 10", "60", excess, PERCENTAGE)
            saved, what = (
                [fewer(*pair) for pair in self._samples(self.kn, means)],
                "% fewer samples in KN than TSSD",
            )
            yield Claim(f"{figure}(a)", f"{what}, least", "0", least(saved), PERCENTAGE)
            yield Claim(f"{figure}(a)", f"{what}, greatest", most_saved, greatest(saved), PERCENTAGE)
            ratio = self._switch_ratio(self.kn, means)
            yield Claim(f"{figure}(b)", "switches of KN over TSSD's at σ = 10", times, ratio, NUMBER)
        spaced, slippage = (fewer(*self._at_top("samples", self.kn, means)) for means in _MEANS)
        yield exceeds("§2.2", "KN's % saving in Fig. 3 exceeds that in Fig. 2 at σ = 10", slippage, spaced)
        spaced, slippage = (self._switch_ratio(self.kn, means) for means in _MEANS)
        yield exceeds(
            "§2.2", "the ratio of switches in Fig. 3 exceeds that in Fig. 2 at σ = 10", slippage, spaced
        )

    def _samples(self, rival: Procedure, means: str) -> list[tuple[Value, Value]]:
        """The rival's samples and TSSD's, at each σ."""
        problems = [self.systems(means, sigma) for sigma in self.sigmas]
        return [
            (self.measure("samples", rival, each), self.measure("samples", self.tssd, each))
            for each in problems
        ]

    def _at_top(self, figure: str, rival: Procedure, means: str) -> tuple[Value, Value]:
        systems = self.systems(means, 10.0)
        return self.measure(figure, rival, systems), self.measure(figure, self.tssd, systems)

    def _switch_ratio(self, rival: Procedure, means: str) -> Value:
        theirs, tssd = self._at_top("switches", rival, means)
        return theirs / tssd

    def _headlines(self) -> Iterator[Claim]:
        saving = greatest(
            fewer(tssd, mss) for means in _MEANS for mss, tssd in self._samples(self.mss, means)
        )
        yield Claim("§1", "% fewer samples in TSSD than MSS, greatest", "60", saving, PERCENTAGE, _WRONG_BASE)
        excess = [more(tssd, kn) for means in _MEANS for kn, tssd in self._samples(self.kn, means)]
        yield Claim("§1", "% more samples in TSSD than KN, least", "0", least(excess), PERCENTAGE)
        yield Claim("§1", "% more samples in TSSD than KN, greatest", "20", greatest(excess), PERCENTAGE)
        for rival, printed in ((self.mss, "1.00"), (self.kn, "200")):
            kind: Kind = "number" if rival == self.kn else "claim"
            ratio = average(self._switch_ratio(rival, means) for means in _MEANS)
            what = f"switches of {rival.title} over TSSD's at σ = 10, averaged over Figs. 2 and 3"
            yield Claim("§1", what, printed, ratio, NUMBER, kind=kind)

    def _theory(self) -> Iterator[Claim]:
        # With means i/4 four systems are within δ of the best, and the theorem gives 1 − (16/19) α.
        for means, case, limit in (("slippage", "one", "≥ 0.8"), ("spaced", "four", "≥ 0.832")):
            lowest = least(
                self.measure("pcs", self.tssd, self.systems(means, sigma)) for sigma in self.sigmas
            )
            yield Claim("Theorem 1", f"lowest P(CS) with {case} near-best", limit, lowest)
        curves = self.pair_error()
        rise, gap = curves["eta"].diff().max(), (curves["eta"] - curves["g_proved"]).abs().max()
        yield Claim("§2.1.2", "f(h) decreases: its largest change in a step of 0.1", "≤ 0", Value.of(rise))
        yield Claim(
            "§2.1.2",
            "largest |f(h) − g(h)|, with the g proved in 2009",
            "≤ 0.01",
            Value.of(gap),
            kind="check",
        )
        yield Claim("§2.2", "h", "3.78", Value.of(self.tssd.constants(self.k)["h"]), STRICT)
