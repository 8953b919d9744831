"""Sets of normal systems that could have given the user's pilot."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from rslab.errors import InputError
from rslab.source.arrays import Floats
from rslab.systems.synthetic import Synthetic

# With fewer, the variance that the pilot leaves possible has no finite mean, and nor has any cost.
FEWEST_REPLICATIONS = 4
_SPREADS = 200


def plausible_worlds(columns: Mapping[str, Floats], count: int, rng: np.random.Generator) -> list[Synthetic]:
    """Draws of all means and sds, given the pilot.

    Each variance is (n − 1)S²/χ², with one draw from each of `count` equally likely slices of χ².
    """
    for name, values in columns.items():
        if len(values) < FEWEST_REPLICATIONS:
            raise InputError(
                f"System {name!r} has {len(values)} replications; advice needs at least "
                f"{FEWEST_REPLICATIONS} of each, or guessed means and sds."
            )
        if np.abs(values).max() > 1e90:
            raise InputError(f"The output of system {name!r} is too large to simulate; rescale it.")
    sizes = np.array([len(values) for values in columns.values()])
    means = np.array([values.mean() for values in columns.values()])
    variances = np.array([np.var(values - values[0], ddof=1) for values in columns.values()])

    slices = rng.permuted(np.tile(np.arange(count)[:, None], len(sizes)), axis=0)
    chances = (slices + rng.random(slices.shape)) / count
    drawn = variances * (sizes - 1) / special.chdtri(sizes - 1, chances)
    return [
        Synthetic(_true_means(means, each / sizes, rng).tolist(), np.sqrt(each).tolist()) for each in drawn
    ]


def _true_means(means: Floats, noise: Floats, rng: np.random.Generator) -> Floats:
    """A draw from the model in which the true means are themselves normal, with flat priors on their centre
    and spread.

    Noise pushes sample means apart. Adding more noise around each would make the choice look easier still,
    so each is first drawn towards the centre, as far as the data suggest.
    """
    unit, origin = np.ptp(means) + np.sqrt(noise.max()), np.median(means)
    if unit == 0:
        return means
    seen, noise = (means - origin) / unit, noise / unit**2
    spreads = np.geomspace(1e-7, 3, _SPREADS)[:, None]
    precisions = 1 / (noise + spreads**2)
    totals = precisions.sum(axis=1)
    centres = precisions @ seen / totals
    fit = np.sum(np.log(precisions) - precisions * (seen - centres[:, None]) ** 2, axis=1) - np.log(totals)
    # The grid is geometric, so a flat prior weighs each spread by its size.
    pick = np.argmax(fit / 2 + np.log(spreads[:, 0]) + rng.gumbel(size=_SPREADS))
    centre = rng.normal(centres[pick], totals[pick] ** -0.5)
    trust = spreads[pick] ** 2 * precisions[pick]
    return origin + unit * rng.normal(centre + trust * (seen - centre), np.sqrt(trust * noise))
