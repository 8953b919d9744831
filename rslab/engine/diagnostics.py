"""Signs that samples are not the independent normal replications that a guarantee assumes.

A warning needs an effect that is both large and significant at 1% over all the systems together, so good
data rarely get one. No warning is no proof: ten replications hide a lot.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtr, chdtrc, ndtr, stdtr

from rslab.simulators.remarks import Remarked
from rslab.tables.table import Values, listed, quoted

_LEVEL = 0.01
_FEWEST = 8  # With fewer replications the tests' approximations fail.
_STRONG_SKEW = 1.0
_STRONG_CORRELATION = 0.3
_CLEARLY_OFF = 1.05  # the ratio of an sd to the σ that was given for it
_MOST_PAIRED = 200  # Beyond this many systems, only their average correlation is tested.
_FIXED_SEED = (
    "No system's replications vary, which usually means a fixed seed: each is the same run again, and the "
    "pick rests on one run of each system. Give every replication its own seed."
)


class Doubt(Enum):
    """An assumption that the data contradict, in the words that follow a procedure's name."""

    NOISE = "needs replications that vary, and these never do"
    READING = "needs sound replications, and these may not be"
    REPLICATIONS = "needs independent replications, and these are correlated along the run"
    SYSTEMS = "needs independent systems, and these are correlated"
    NORMAL = "needs normal output, and this is strongly skewed"
    SIGMA = "needs the true σ of all systems, and the given one does not fit these"


class Sign(NamedTuple):
    """A warning, with what to do. It undoes any guarantee that needs `doubt`, or adds `proviso` to it."""

    warning: str
    doubt: Doubt | None = None
    proviso: str = ""


def signs_in(
    columns: Mapping[str, Values], minimize: bool = False, remarks: Mapping[str, Remarked] | None = None
) -> list[Sign]:
    """Every sign in these samples and in their simulators' `remarks`. The warnings name the best systems."""
    remarks, sign = remarks or {}, 1 if minimize else -1
    ranked = sorted(columns, key=lambda name: sign * columns[name].mean())
    unused = [name for name in ranked if name in remarks and remarks[name].rng_unused]
    lines = {name: remark.line for name, remark in remarks.items() if remark.line}
    repeated = {name: columns[name] for name in ranked if len(columns[name]) > 1}
    return _in_samples(repeated, lines) + ([_unused_rng(unused)] if unused else [])


def _in_samples(repeated: Mapping[str, Values], lines: Mapping[str, str]) -> list[Sign]:
    steady = [name for name, values in repeated.items() if values.min() == values.max()]
    read_from = _read_from(steady, lines)
    if steady and len(steady) == len(repeated):
        return [Sign(_FIXED_SEED + read_from, Doubt.NOISE)]
    varied = {name: x for name, x in repeated.items() if len(x) >= _FEWEST and x.min() < x.max()}
    ranks = {name: _ranks(values) for name, values in varied.items()}
    found = [
        Sign(_skew(varied) or "", Doubt.NORMAL),
        Sign(_along(ranks) or "", Doubt.REPLICATIONS),
        Sign(_between(ranks) or "", Doubt.SYSTEMS),
        Sign(_copies(repeated) or ""),
    ]
    if steady:
        names, one = _few(steady), len(steady) == 1
        warning = (
            f"The replications of {names} never vary. Unless {'it has' if one else 'they have'} no "
            f"randomness, look for a fixed seed, padding, or an event too rare to have shown.{read_from}"
        )
        found.insert(0, Sign(warning, proviso=f"{names} truly {'has' if one else 'have'} no noise"))
    return [sign for sign in found if sign.warning]


def against_sigma(sigma: float, columns: Mapping[str, Values]) -> list[Sign]:
    """Whether the samples contradict a given σ: χ² tests of each system, and of all together."""
    repeated = {quoted(name): values for name, values in columns.items() if len(values) > 1}
    if not repeated:
        return []
    freedoms = np.array([len(values) - 1.0 for values in repeated.values()])
    squares = freedoms * [np.var(values - values[0], ddof=1) for values in repeated.values()]
    freedoms, squares = np.append(freedoms.sum(), freedoms), np.append(squares.sum(), squares)
    sds, tests = np.sqrt(squares / freedoms), np.append(2, np.full(len(repeated), 2 * len(repeated)))
    with np.errstate(all="ignore"):
        ratios = squares / sigma / sigma
    chance = 2 * np.minimum(chdtr(freedoms, ratios), chdtrc(freedoms, ratios))
    flagged = (chance * tests < _LEVEL) & ((sds > _CLEARLY_OFF * sigma) | (_CLEARLY_OFF * sds < sigma))
    if not flagged.any():
        return []
    first = int(flagged.argmax())
    whose = ["the systems together", *repeated][first]
    return [wrong_sigma(sigma, f"the samples of {whose} have an sd of {sds[first]:.3g}")]


def wrong_sigma(sigma: float, fact: str) -> Sign:
    return Sign(f"σ = {sigma:g} was given, but {fact}. Use rinott or kn, which need no σ.", Doubt.SIGMA)


def _unused_rng(names: list[str]) -> Sign:
    return Sign(
        f"The rng is never used by {_few(names)}, so the seed, a journal and common random numbers (--crn) "
        "cannot repeat or pair any randomness there. Draw from rng, or seed the model with "
        "int(rng.integers(2**32))."
    )


def _read_from(names: list[str], lines: Mapping[str, str]) -> str:
    name = next((name for name in names if name in lines), None)
    if name is None:
        return ""
    return f" A command's sample is the last number it prints: for {quoted(name)}, in {lines[name]!r}."


def _few(names: Iterable[str]) -> str:
    return listed(map(quoted, names), most=3)


def _standardised(values: Values) -> Values:
    centred = values - values.sum() / len(values)
    centred /= np.abs(centred).max()
    return centred / math.sqrt(centred @ centred / len(values))


def _ranks(values: Values) -> Values:
    """From 1, with ties at their mean rank."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values) + ordered.searchsorted(values, "right") + 1) / 2


def _some(names: list[str], flagged: NDArray[np.bool_]) -> str:
    return _few(names[index] for index in np.flatnonzero(flagged))


def skew_score(skew: Values, n: Values) -> Values:
    """D'Agostino (1970): the sample skewness of normal data, turned into a standard normal variate."""
    y = skew * np.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    kurtosis = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w2 = np.sqrt(2 * (kurtosis - 1)) - 1
    return np.arcsinh(y * np.sqrt((w2 - 1) / 2)) / np.sqrt(np.log(w2) / 2)


def _skew(columns: Mapping[str, Values]) -> str | None:
    skews = np.array([(z := _standardised(values)) @ (z * z) / len(z) for values in columns.values()])
    lengths = np.array([len(values) for values in columns.values()], dtype=float)
    chance = 2 * ndtr(-np.abs(skew_score(skews, lengths)))
    flagged = (np.abs(skews) > _STRONG_SKEW) & (chance * len(columns) < _LEVEL)
    if not flagged.any():
        return None
    return (
        f"Strong skew (up to {np.abs(skews[flagged]).max():.1f}) in {_some(list(columns), flagged)}. "
        "To bring it nearer to normal, make each replication the mean of several runs, or of a longer run."
    )


def _lag_one(ranks: Values) -> float:
    steps, centred = ranks[1:] - ranks[:-1], ranks - (len(ranks) + 1) / 2
    return float(1 - steps @ steps / (2 * centred @ centred))


def _along(ranks: Mapping[str, Values]) -> str | None:
    """Von Neumann's ratio on ranks (Bartels 1982), which an outlier cannot sway."""
    # Where most values are tied, two neighbours that differ from the rest would look like a pattern.
    middles = {name: np.sort(r)[len(r) // 2] for name, r in ranks.items()}
    usable = {name: r for name, r in ranks.items() if 2 * np.count_nonzero(r == middles[name]) <= len(r)}
    n = np.array([len(r) for r in usable.values()], dtype=float)
    lag = np.array([_lag_one(r) for r in usable.values()])
    chance = 2 * ndtr(-np.abs(lag) / np.sqrt((n - 2) / (n**2 - 1)))
    flagged = (np.abs(lag) > _STRONG_CORRELATION) & (chance * len(usable) < _LEVEL)
    if not flagged.any():
        return None
    strongest = max(lag[flagged], key=abs)
    return (
        f"Each replication is correlated with the next (up to {strongest:.2f}) in "
        f"{_some(list(usable), flagged)}, so the variances mislead. "
        "If the rows were sorted, restore their order. If they come from one run or a drifting machine, "
        "drop the warm-up and use independent runs or the means of long batches."
    )


def _between(ranks: Mapping[str, Values]) -> str | None:
    n = min(map(len, ranks.values()), default=0)
    scores = {name: _standardised(r[:n]) for name, r in ranks.items() if r[:n].min() < r[:n].max()}
    names, k = list(scores), len(scores)
    if k < 2:
        return None
    matrix = np.array(list(scores.values()))
    first, second = np.triu_indices(min(k, _MOST_PAIRED), 1)
    pairs = (matrix[:_MOST_PAIRED] @ matrix[:_MOST_PAIRED].T / n)[first, second]
    top = int(np.abs(pairs).argmax())
    r = float(np.clip(pairs[top], -0.999, 0.999))
    pair_chance = 2 * stdtr(n - 2, -abs(r) * np.sqrt((n - 2) / (1 - r**2))) * len(pairs)
    # The variance of the rows' sums gives the average over all pairs, without forming them.
    spread = np.mean(matrix.sum(axis=0) ** 2) / k
    average = (spread - 1) / (k - 1)
    if average > _STRONG_CORRELATION / 2 and chdtrc(n - 1, (n - 1) * spread) < _LEVEL / 2:
        r, where = average, f"The systems are correlated ({average:.2f} on average)"
    elif abs(r) > _STRONG_CORRELATION and pair_chance < _LEVEL / 2:
        where = f"{quoted(names[first[top]])} and {quoted(names[second[top]])} are correlated ({r:.2f})"
    else:
        return None
    if r < 0:
        return (
            f"{where}, row by row. That makes differences noisier than if the systems were independent. "
            "Use kn or anytime, which allow for it, or give each system its own random numbers."
        )
    return (
        f"{where}, row by row, as with common random numbers. Use kn or anytime (or fsp with crn=true "
        "against a standard): they allow for the correlation, and often need fewer replications."
    )


def _copies(columns: Mapping[str, Values]) -> str | None:
    groups = defaultdict(list)
    for name, values in columns.items():
        groups[values.tobytes()].append(name)
    copied = [names for names in groups.values() if len(names) > 1]
    if not copied:
        return None
    others = f" Only {len(groups):,} of the {len(columns):,} systems differ." if len(copied) > 1 else ""
    return (
        f"{_few(copied[0])} have identical samples.{others} If they are the same system in effect, keep one: "
        "copies cost replications, and no sampling will tell them apart."
    )
