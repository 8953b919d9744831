"""Tables of replications to try `analyze` on. Each is simulated from a fixed seed when it is asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from rslab.models import MODELS
from rslab.simulators.functions import SimulatorSampler
from rslab.source.arrays import Floats
from rslab.source.sampler import Request


@dataclass(frozen=True)
class Example:
    title: str
    story: str
    simulators: Callable[[], Mapping[str, Any]]
    replications: int
    delta: float
    minimize: bool = False
    standard: str = ""
    crn: bool = False

    def columns(self) -> dict[str, Floats]:
        sampler = SimulatorSampler(self.simulators(), seed=1, crn=self.crn)
        samples = sampler.fetch([Request(i, 0, self.replications) for i in range(len(sampler.names))])
        return dict(zip(sampler.names, samples, strict=True))


def _normal(systems: Mapping[str, tuple[float, float]]) -> dict[str, Any]:
    return {
        name: partial(lambda mean, sd, rng: rng.normal(mean, sd), *pair) for name, pair in systems.items()
    }


def _model(name: str) -> Mapping[str, Any]:
    return MODELS[name].simulators


_LINES = {
    "as it is": (100, 4),
    "larger buffer": (104, 4),
    "second press": (110, 5),
    "extra worker": (108, 3),
    "new schedule": (101, 6),
    "smaller batches": (94, 4),
}
_DESIGNS = {
    f"{beds} beds, {bays} bays": (20 + (beds - 42) ** 2 / 12 + (bays - 6) ** 2 / 2, 1.5 + bays / 10)
    for beds in range(25, 55)
    for bays in range(1, 11)
}

EXAMPLES = {
    "lines": Example(
        "Factory lines", "the hourly output of six made-up factory lines", partial(_normal, _LINES), 15, 2
    ),
    "inventory": Example(
        "Inventory",
        "the cost of five (s, S) inventory policies",
        partial(_model, "inventory"),
        60,
        2,
        minimize=True,
    ),
    "queue": Example(
        "Skewed queues",
        "minutes in an M/M/c queue, with common random numbers",
        partial(_model, "queue"),
        40,
        0.5,
        minimize=True,
        crn=True,
    ),
    "standard": Example(
        "A standard",
        "the hourly output of a made-up factory line and five changes to it",
        partial(_normal, _LINES),
        30,
        6,
        standard="as it is",
    ),
    "many": Example(
        "300 designs", "the cost of 300 made-up wards", partial(_normal, _DESIGNS), 20, 0.5, minimize=True
    ),
}
