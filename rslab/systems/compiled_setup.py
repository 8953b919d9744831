"""Lay synthetic systems out as the arrays of a compiled source, and say why a run on them halted."""

import math

import numpy as np

from rslab.errors import InputError, TooMuchWorkError
from rslab.source import state as layout
from rslab.source.arrays import Floats
from rslab.source.python import (
    ABSURD_SAMPLES,
    no_pick,
    no_such_system,
    not_whole,
    out_of_bounds,
    with_rounding,
)
from rslab.source.shapes import NORMAL, SHAPES, UNSHARED
from rslab.source.state import CompiledSource
from rslab.systems.synthetic import ShuffledSds, Synthetic, UniformSds

_TOO_MUCH = {
    layout.TOO_MANY: "One run may need over a billion samples. Raise δ, α or n0, or lower σ or k.",
    layout.TOO_MANY_CORRELATED: (
        "With correlation, a system may take at most 8 million samples. Raise δ or lower σ."
    ),
    layout.ENDLESS: f"One run needs over {ABSURD_SAMPLES:,} samples. Check that it can end, or raise δ.",
}


class CompiledSetup:
    """The part of a compiled source that is worked out once, and copied for each block of runs."""

    def __init__(
        self,
        systems: Synthetic,
        *,
        minimize: bool,
        known_standard: bool,
        bounds: tuple[float, float] | None,
        shifted: bool,
    ) -> None:
        shape, means, sign = SHAPES[systems.shape], np.array(systems.means), -1.0 if minimize else 1.0
        best = int(np.argmax(sign * means))
        self._origin = float(means[best]) if shifted and not shape.on_unit_interval else 0.0
        self._synthetic, self._bounds = systems, bounds

        self._systems = table = np.zeros(len(means), layout.SYSTEM)
        table["mean"], table["sd"] = means - self._origin, systems.listed_sds
        table["level"] = sign * table["mean"]
        table["lead"] = leads(table["level"])
        self._data = np.concatenate([np.empty(0), *systems.standardised_data])
        if systems.data:
            sizes = np.array([len(column) for column in systems.data])
            table["data_start"], table["data_end"] = sizes.cumsum() - sizes, sizes.cumsum()

        self._state = np.zeros(1, layout.STATE)
        state, correlation = self._state[0], systems.correlation
        state["shape"], state["parameter"] = shape.code, systems.parameter or 0.0
        state["batch"] = 1 if shape.code == NORMAL else systems.batch
        state["sign"], state["shrink"] = sign, sign / math.sqrt(systems.batch)
        state["shared"] = shape.code not in UNSHARED
        state["direct"] = state["shared"] and bounds is None
        state["plain"] = state["direct"] and shape.code == NORMAL and not correlation
        state["correlated"] = correlation > 0
        state["common_weight"], state["own_weight"] = math.sqrt(correlation), math.sqrt(1 - correlation)
        state["low"], state["high"] = sorted(sign * np.subtract(with_rounding(bounds), self._origin))
        state["known"], state["best"] = 0 if known_standard else -1, best
        if isinstance(systems.sds, ShuffledSds):
            state["sds"] = layout.SHUFFLED_SDS
        elif isinstance(systems.sds, UniformSds):
            state["sds"] = layout.UNIFORM_SDS
            state["sd_low"], state["sd_high"] = systems.sds.low, systems.sds.high

    def source(self, rng: np.random.Generator) -> CompiledSource:
        state = self._state.copy()[0]
        block = np.empty(max(layout.BLOCK, state["batch"]))
        # Only the pages of this buffer that a run touches take up memory.
        common = np.empty(layout.MAX_CORRELATED if state["correlated"] else 0)
        return CompiledSource(rng, state, self._systems.copy(), block, self._data, common)

    def error_of(self, source: CompiledSource) -> InputError:
        """Why the run halted, in the words that a run in Python would use."""
        failure, culprit, stray, sign = source.state[["failure", "culprit", "stray", "sign"]].item()
        if failure == layout.OUT_OF_BOUNDS and self._bounds:
            return out_of_bounds(self._synthetic.names[culprit], sign * stray + self._origin, self._bounds)
        if failure == layout.NO_SUCH_SYSTEM:
            return no_such_system(culprit, len(self._systems))
        if failure == layout.NO_PICK:
            return no_pick(None if math.isnan(stray) else culprit, len(self._systems))
        return not_whole(stray) if failure == layout.NOT_WHOLE else TooMuchWorkError(_TOO_MUCH[failure])


def leads(means: Floats) -> Floats:
    """How far each mean is above the largest of the others."""
    if len(means) == 1:
        return np.zeros(1)
    second, first = np.sort(means)[-2:]
    return means - np.where(means == first, second, first)
