"""Lay synthetic systems out as the arrays of a compiled source."""

import numpy as np

from rslab.source import compiled
from rslab.source.arrays import Floats
from rslab.source.python import with_rounding
from rslab.source.shapes import SHAPES
from rslab.systems.synthetic import ShuffledSds, Synthetic, UniformSds


class CompiledSetup:
    """The part of a compiled source that is worked out once, and copied for each block of runs."""

    def __init__(
        self, systems: Synthetic, *, minimize: bool, known_standard: bool, bounds: tuple[float, float] | None
    ) -> None:
        shape, means, sign = SHAPES[systems.shape], np.array(systems.means), -1.0 if minimize else 1.0
        best = int(np.argmax(sign * means))
        self.origin = 0.0 if shape.on_unit_interval else float(means[best])

        self._systems = table = np.zeros(len(means), compiled.SYSTEM)
        table["mean"], table["sd"] = means - self.origin, systems.listed_sds
        table["level"] = sign * table["mean"]
        table["lead"] = leads(table["level"])
        self._data = np.concatenate([np.empty(0), *systems.standardised_data])
        if systems.data:
            sizes = np.array([len(column) for column in systems.data])
            table["data_start"], table["data_end"] = sizes.cumsum() - sizes, sizes.cumsum()

        self._state = np.zeros(1, compiled.STATE)
        state = self._state[0]
        state["plain"] = systems.shape == "normal" and not systems.correlation and bounds is None
        state["known"], state["best"], state["sign"] = 0 if known_standard else -1, best, sign
        state["shape"], state["parameter"] = shape.code, systems.parameter or 0.0
        state["batch"], state["correlation"] = systems.batch, systems.correlation
        state["low"], state["high"] = np.subtract(with_rounding(bounds), self.origin)
        if isinstance(systems.sds, ShuffledSds):
            state["sds"] = compiled.SHUFFLED_SDS
        elif isinstance(systems.sds, UniformSds):
            state["sds"] = compiled.UNIFORM_SDS
            state["sd_low"], state["sd_high"] = systems.sds.low, systems.sds.high

    def source(self, rng: np.random.Generator) -> compiled.CompiledSource:
        state = self._state.copy()[0]
        # Only the pages of this buffer that a run touches take up memory.
        common = np.empty(compiled.MAX_CORRELATED if state["correlation"] else 0)
        return compiled.CompiledSource(rng, state, self._systems.copy(), self._data, common)


def leads(means: Floats) -> Floats:
    """How far each mean is above the largest of the others."""
    if len(means) == 1:
        return np.zeros(1)
    second, first = np.sort(means)[-2:]
    return means - np.where(means == first, second, first)
