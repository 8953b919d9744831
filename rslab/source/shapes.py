"""The shapes of synthetic output. Each is set by its mean and sd, so that only the shape differs."""

import math
from dataclasses import dataclass

import numpy as np

from rslab.source.arrays import Floats
from rslab.source.jit import leaf
from rslab.source.normals import standard_normal

NORMAL, BERNOULLI, UNIFORM, BETA, EXPONENTIAL, LOGNORMAL, STUDENT, PARETO, DISASTER, AR1, RESAMPLE = range(11)

# The share of the rare-disaster mixture's variance that comes from its disasters.
DISASTER_SHARE = 0.9


@dataclass(frozen=True)
class Parameter:
    """A shape's own parameter, which must lie strictly between `low` and `high`."""

    meaning: str
    default: float
    low: float
    high: float


@dataclass(frozen=True)
class Shape:
    code: int
    title: str
    parameter: Parameter | None = None
    on_unit_interval: bool = False


SHAPES = {
    "normal": Shape(NORMAL, "normal"),
    "bernoulli": Shape(BERNOULLI, "Bernoulli", on_unit_interval=True),
    "uniform": Shape(UNIFORM, "uniform"),
    "beta": Shape(BETA, "beta", on_unit_interval=True),
    "exponential": Shape(EXPONENTIAL, "exponential"),
    "lognormal": Shape(LOGNORMAL, "lognormal", Parameter("the sd of its logarithm", 1.0, 1e-6, 10)),
    "t": Shape(STUDENT, "Student t", Parameter("its degrees of freedom", 3.0, 2, 1e9)),
    "pareto": Shape(PARETO, "Pareto", Parameter("its tail index", 3.0, 2, 1e6)),
    "disaster": Shape(DISASTER, "rare disaster", Parameter("the chance of a disaster", 0.01, 0, 1)),
    "ar1": Shape(AR1, "AR(1) along the run", Parameter("its lag-one correlation", 0.5, -1, 1)),
    "resample": Shape(RESAMPLE, "resampled data"),
}


@leaf
def variate(
    rng: np.random.Generator, shape: int, p: float, mean: float, sd: float, previous: float, data: Floats
) -> float:
    """One raw sample. `p` is the shape's parameter, `previous` the sample before (NaN at the start of
    a run), and `data` the standardised values to resample."""
    if shape == BERNOULLI:
        return 1.0 if rng.random() < mean else 0.0
    if sd == 0:
        return mean
    if shape == BETA:
        size = mean * (1 - mean) / (sd * sd) - 1
        return rng.beta(mean * size, (1 - mean) * size)
    if shape == UNIFORM:
        z = math.sqrt(3) * (2 * rng.random() - 1)
    elif shape == EXPONENTIAL:
        z = rng.standard_exponential() - 1
    elif shape == PARETO:
        z = ((p - 1) * math.exp(rng.standard_exponential() / p) - p) * math.sqrt((p - 2) / p)
    elif shape == RESAMPLE:
        z = data[int(rng.random() * len(data))]
    else:
        z = standard_normal(rng)
        if shape == LOGNORMAL:
            z = math.expm1(p * z - p * p / 2) / math.sqrt(math.expm1(p * p))
        elif shape == STUDENT:
            z *= math.sqrt((p - 2) / (2 * rng.standard_gamma(p / 2)))
        elif shape == DISASTER:
            struck = 1.0 if rng.random() < p else 0.0
            z = math.sqrt(1 - DISASTER_SHARE) * z - math.sqrt(DISASTER_SHARE / (p * (1 - p))) * (struck - p)
        elif shape == AR1 and not math.isnan(previous):
            z = p * (previous - mean) / sd + math.sqrt(1 - p * p) * z
    return mean + sd * z
