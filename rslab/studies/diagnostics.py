"""Signs that recorded samples are not the independent normal replications that a guarantee assumes.

A warning needs an effect that is both large and significant at 1% over all the systems together, so good
data rarely get one. No warning is no proof: ten replications hide a lot.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, ndtr, stdtr

from rslab.tables.table import Values, listed, quoted

_LEVEL = 0.01
_FEWEST = 8  # With fewer replications the tests' approximations fail.
_STRONG_SKEW = 1.0
_STRONG_CORRELATION = 0.3
_MOST_PAIRED = 200  # Beyond this many systems, only their average correlation is tested.


def warnings_about(
    columns: Mapping[str, Values], *, allows_crn: bool = False, allows_skew: bool = False
) -> list[str]:
    """One sentence or two for each sign of trouble, with what to do. Put the systems that matter first."""
    varied = {name: x for name, x in columns.items() if len(x) >= _FEWEST and x.min() < x.max()}
    ranks = {name: _ranks(values) for name, values in varied.items()}
    found = [
        None if allows_skew else _skew(varied),
        _along(ranks),
        None if allows_crn else _between(ranks),
        _copies(columns),
    ]
    return [warning for warning in found if warning]


def _standardised(values: Values) -> Values:
    centred = values - values.mean()
    centred /= np.abs(centred).max()
    return centred / np.sqrt(np.mean(centred**2))


def _ranks(values: Values) -> Values:
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[which]


def _some(names: list[str], flagged: NDArray[np.bool_]) -> str:
    return listed((quoted(names[index]) for index in np.flatnonzero(flagged)), most=3)


def skew_score(skew: Values, n: Values) -> Values:
    """D'Agostino (1970): the sample skewness of normal data, turned into a standard normal variate."""
    y = skew * np.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    kurtosis = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w2 = np.sqrt(2 * (kurtosis - 1)) - 1
    return np.arcsinh(y * np.sqrt((w2 - 1) / 2)) / np.sqrt(np.log(w2) / 2)


def _skew(columns: Mapping[str, Values]) -> str | None:
    skews = np.array([np.mean(_standardised(values) ** 3) for values in columns.values()])
    lengths = np.array([len(values) for values in columns.values()], dtype=float)
    chance = 2 * ndtr(-np.abs(skew_score(skews, lengths)))
    flagged = (np.abs(skews) > _STRONG_SKEW) & (chance * len(columns) < _LEVEL)
    if not flagged.any():
        return None
    return (
        f"Strong skew (up to {np.abs(skews[flagged]).max():.1f}) in {_some(list(columns), flagged)}. "
        "The guarantee assumes normal output and may not hold. Make each replication the mean of several "
        "runs, or of a longer run."
    )


def _along(ranks: Mapping[str, Values]) -> str | None:
    """Von Neumann's ratio on ranks (Bartels 1982), which an outlier cannot sway."""
    # Where most values are tied, two neighbours that differ from the rest would look like a pattern.
    usable = {name: r for name, r in ranks.items() if 2 * np.count_nonzero(r == np.median(r)) <= len(r)}
    n = np.array([len(r) for r in usable.values()], dtype=float)
    lag = np.array([1 - np.sum(np.diff(_standardised(r)) ** 2) / (2 * len(r)) for r in usable.values()])
    chance = 2 * ndtr(-np.abs(lag) / np.sqrt((n - 2) / (n**2 - 1)))
    flagged = (np.abs(lag) > _STRONG_CORRELATION) & (chance * len(usable) < _LEVEL)
    if not flagged.any():
        return None
    strongest = max(lag[flagged], key=abs)
    return (
        f"Each replication is correlated with the next (up to {strongest:.2f}) in "
        f"{_some(list(usable), flagged)}, so the variances mislead and the guarantee may not hold. "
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
            f"{where}, row by row. That makes differences noisier than this procedure assumes, and the "
            "guarantee may not hold. Use kn, which allows for it, or give each system its own random numbers."
        )
    return (
        f"{where}, row by row, as with common random numbers. This procedure's proof assumes independent "
        "systems. Use kn (or fsp with crn=true against a standard): it allows for the correlation, and often "
        "needs fewer replications."
    )


def _copies(columns: Mapping[str, Values]) -> str | None:
    groups = defaultdict(list)
    for name, values in columns.items():
        groups[values.tobytes()].append(name)
    copied = [names for names in groups.values() if len(names) > 1]
    if not copied:
        return None
    example = listed(map(quoted, copied[0]), most=3)
    others = f" Only {len(groups):,} of the {len(columns):,} systems differ." if len(copied) > 1 else ""
    return (
        f"{example} have identical samples.{others} If they are the same system in effect, keep one: "
        "copies cost replications, and no sampling will tell them apart."
    )
