"""The shapes of synthetic output. Each is set by its mean and sd, so that only the shape differs."""

import math
from dataclasses import dataclass

import numpy as np

from rslab.source.arrays import Floats
from rslab.source.jit import compiled_as, leaf
from rslab.source.normals import fill_standard_normal, standard_normal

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


# These differ between systems in more than place and scale, so each system needs variates of its own.
UNSHARED = (BERNOULLI, BETA, AR1, RESAMPLE)


@compiled_as(lambda x: math.exp(x) - 1)
def _expm1(x: float) -> float:
    """Compiled, it is three times as fast for an error of 1e-16, which a sample's own rounding matches."""
    return math.expm1(x)


@leaf
def fill(
    raw: Floats,
    rng: np.random.Generator,
    shape: int,
    p: float,
    mean: float,
    sd: float,
    previous: float,
    data: Floats,
) -> None:
    """Fill `raw` with a system's next raw samples. `p` is the shape's parameter, `previous` the sample
    before (NaN at the start of a run), and `data` the standardised values to resample."""
    places = range(len(raw))
    if shape == BERNOULLI:
        for r in places:
            raw[r] = 1.0 if rng.random() < mean else 0.0
    elif sd == 0:
        for r in places:
            raw[r] = mean
    elif shape == NORMAL:
        fill_standard_normal(raw, rng)
        for r in places:
            raw[r] = mean + sd * raw[r]
    elif shape == BETA:
        size = mean * (1 - mean) / (sd * sd) - 1
        for r in places:
            raw[r] = rng.beta(mean * size, (1 - mean) * size)
    elif shape == UNIFORM:
        for r in places:
            raw[r] = mean + sd * (math.sqrt(3) * (2 * rng.random() - 1))
    elif shape == EXPONENTIAL:
        for r in places:
            raw[r] = mean + sd * (rng.standard_exponential() - 1)
    elif shape == LOGNORMAL:
        scale = math.sqrt(math.expm1(p * p))
        for r in places:
            raw[r] = mean + sd * (_expm1(p * standard_normal(rng) - p * p / 2) / scale)
    elif shape == STUDENT:
        for r in places:
            raw[r] = mean + sd * (standard_normal(rng) * math.sqrt((p - 2) / (2 * rng.standard_gamma(p / 2))))
    elif shape == PARETO:
        scale = math.sqrt((p - 2) / p)
        for r in places:
            raw[r] = mean + sd * (((p - 1) * math.exp(rng.standard_exponential() / p) - p) * scale)
    elif shape == DISASTER:
        usual, drop = math.sqrt(1 - DISASTER_SHARE), math.sqrt(DISASTER_SHARE / (p * (1 - p)))
        for r in places:
            z = usual * standard_normal(rng)
            raw[r] = mean + sd * (z - drop * ((1.0 if rng.random() < p else 0.0) - p))
    elif shape == AR1:
        fresh = math.sqrt(1 - p * p)
        for r in places:
            z = standard_normal(rng)
            if not math.isnan(previous):
                z = p * (previous - mean) / sd + fresh * z
            raw[r] = previous = mean + sd * z
    else:
        for r in places:
            raw[r] = mean + sd * data[int(rng.random() * len(data))]
