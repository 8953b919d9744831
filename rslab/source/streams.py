"""Random numbers that depend only on (seed, system, replication), in whatever order they are asked for."""

from typing import Any

import numpy as np

_SAMPLES, _COMMON, _PROCEDURE, _SYSTEMS = range(4)


class _Generator(np.random.Generator):
    place_was_read = False

    def spawn(self, n_children: int) -> list[np.random.Generator]:
        """Children come from this replication's numbers; a seed sequence would remember other ones."""
        return [np.random.default_rng(self.integers(2**63, size=4)) for _ in range(n_children)]


class Streams:
    """One counter-based generator, repositioned for each use: ten times cheaper than a new one.

    A generator that a method returns is valid until the next call, so give each thread its own Streams.
    """

    def __init__(self, seed: int, *, crn: bool = False) -> None:
        self._crn = crn
        self._bits = np.random.Philox(seed)
        self._generator = _Generator(self._bits)
        # NumPy reads a state word by word, which is several times quicker from lists than from arrays.
        fresh, self._counter = self._bits.state, [0] * 4
        words = {"counter": self._counter, "key": fresh["state"]["key"].tolist()}
        self._state: Any = {**fresh, "state": words, "buffer": fresh["buffer"].tolist()}

    def replication(self, system: int, r: int) -> np.random.Generator:
        """For sample `r` of `system`, both from 0. With common random numbers, all systems get the same."""
        return self.common(r) if self._crn else self._at(r, system, _SAMPLES)

    def common(self, r: int) -> np.random.Generator:
        return self._at(r, 0, _COMMON)

    def procedure(self) -> np.random.Generator:
        """For a procedure's own choices, such as a random order."""
        return self._at(0, 0, _PROCEDURE)

    def systems(self) -> np.random.Generator:
        """For what is drawn once a run, such as random standard deviations."""
        return self._at(0, 0, _SYSTEMS)

    def _at(self, r: int, system: int, purpose: int) -> np.random.Generator:
        # The first word stays 0: it counts the numbers that the replication uses.
        self._counter[1:] = r, system, purpose
        self._bits.state = self._state
        return self._generator


def place_of(rng: np.random.Generator) -> tuple[Any, int | None]:
    """What identifies a generator's seed and system, and its replication if `Streams` positioned it."""
    if not isinstance(rng, _Generator):
        return rng, None
    rng.place_was_read = True
    state = rng.bit_generator.state["state"]
    _, replication, *stream = state["counter"].tolist()
    return (*state["key"].tolist(), *stream), replication


def is_unused(rng: np.random.Generator) -> bool:
    """Whether nothing has drawn from a replication's generator, or seeded itself from its place."""
    if not isinstance(rng, _Generator) or rng.place_was_read:
        return False
    return not rng.bit_generator.state["state"]["counter"][0]
