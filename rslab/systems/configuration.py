"""The named patterns of means and variances that the papers and the pages use."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rslab import _checks
from rslab.errors import InputError
from rslab.source.shapes import SHAPES
from rslab.systems.synthetic import MAX_SYSTEMS, Sds, ShuffledSds, Synthetic, UniformSds

MEAN_PATTERNS = {
    "slippage": "One leads all the others by δ",
    "spaced": "Equally spaced",
    "equal": "All equal",
}
VARIANCE_PATTERNS = {
    "common": "Common",
    "increasing": "Increasing: better is noisier",
    "decreasing": "Decreasing: better is steadier",
    "random": "Shuffled anew each run",
    "uniform": "Drawn anew each run",
}


@dataclass(frozen=True, kw_only=True)
class Configuration:
    """A recipe for systems, which a sweep can follow as k, σ, δ or μ0 changes.

    Parameters
    ----------
    k : int, default 10
        The number of systems, not counting a standard.
    means : str or sequence of float, default "slippage"
        In "slippage" the last system is at `gap` and the rest at 0. In "spaced" system i is at i × `gap`.
        In "equal" all are at 0. When minimising, a pattern changes its sign, so that the last system is
        still the best.
    sds : str or sequence of float, default "common"
        Every pattern averages `sigma`. "increasing" is proportional to 1, 2, …, "decreasing" reverses it,
        "random" shuffles it each run, and "uniform" draws from 0.4σ to 1.6σ each run.
    sigma : float, default 1
        The average sd of a pattern.
    gap : float, optional
        By default δ in "slippage", and δ/2 in "spaced".
    mu0 : float, optional
        The mean of a standard, which comes first. `k` and `means` then describe the candidates.
    shape, parameter, batch, correlation, data
        As for `Synthetic`.

    Examples
    --------
    >>> import rslab
    >>> rslab.Configuration(k=4, means="spaced").systems(delta=1).means
    (0.5, 1.0, 1.5, 2.0)
    """

    k: int = 10
    means: str | Sequence[float] = "slippage"
    sds: str | Sequence[float] = "common"
    sigma: float = 1.0
    gap: float | None = None
    mu0: float | None = None
    shape: str = "normal"
    parameter: float | None = None
    batch: int = 1
    correlation: float = 0.0
    data: Sequence[Sequence[float]] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        clean = {
            "k": _checks.whole("k", self.k, 1, MAX_SYSTEMS - 1),
            "means": _pattern_or_numbers("means", self.means, MEAN_PATTERNS),
            "sds": _pattern_or_numbers("sds", self.sds, VARIANCE_PATTERNS),
            "sigma": _checks.number("sigma", self.sigma, low=0),
            "gap": None if self.gap is None else _checks.number("gap", self.gap, low=0),
            "mu0": None if self.mu0 is None else _checks.number("mu0", self.mu0),
            "shape": _checks.choice("shape", self.shape, SHAPES),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    def systems(self, delta: float, minimize: bool = False) -> Synthetic:
        means = self._candidate_means(delta, minimize)
        if self.mu0 is not None:
            means = [self.mu0, *means]
        return Synthetic(
            means,
            None if self.shape == "bernoulli" else self._sds(len(means)),
            shape=self.shape,
            parameter=self.parameter,
            batch=self.batch,
            correlation=self.correlation,
            data=self.data,
        )

    def check_sweep(self, name: str) -> None:
        """Refuse to vary a setting that would change nothing."""
        if name in ("k", "gap") and not isinstance(self.means, str):
            raise InputError(f"Means typed by hand fix {name}, so it cannot be on the x axis.")
        if name == "sigma" and not isinstance(self.sds, str):
            raise InputError("Sds typed by hand fix σ, so it cannot be on the x axis.")
        if name == "sigma" and self.shape == "bernoulli":
            raise InputError("A bernoulli system's sd follows from its mean, so σ cannot be on the x axis.")

    def _candidate_means(self, delta: float, minimize: bool) -> list[float]:
        if not isinstance(self.means, str):
            return list(self.means)
        if self.means == "slippage":
            means = [0.0] * (self.k - 1) + [delta if self.gap is None else self.gap]
        elif self.means == "spaced":
            means = [(delta / 2 if self.gap is None else self.gap) * (i + 1) for i in range(self.k)]
        else:
            means = [0.0] * self.k
        if minimize:
            means = [0.0 - mean for mean in means]
        if SHAPES[self.shape].on_unit_interval:
            # These shapes live between 0 and 1, so the pattern goes in the middle.
            shift = 0.5 - (means[0] + means[-1]) / 2
            return [mean + shift for mean in means]
        return means

    def _sds(self, count: int) -> Sds:
        if not isinstance(self.sds, str):
            return self.sds
        rising = [2 * self.sigma * (i + 1) / (count + 1) for i in range(count)]
        patterns: dict[str, Sds] = {
            "common": self.sigma,
            "increasing": rising,
            "decreasing": rising[::-1],
            "random": ShuffledSds(rising),
            "uniform": UniformSds(0.4 * self.sigma, 1.6 * self.sigma),
        }
        return patterns[self.sds]


def _pattern_or_numbers(name: str, value: object, patterns: dict[str, str]) -> str | tuple[float, ...]:
    if isinstance(value, str) and value.strip().isalpha():
        return _checks.choice(f"pattern of {name}", value.strip(), patterns)
    return _checks.numbers(name, value)
