"""Synthetic systems as a sampler, for a run in Python that can be repeated sample for sample."""

import math
from collections.abc import Sequence

import numpy as np

from rslab.source.arrays import Floats
from rslab.source.sampler import Request
from rslab.source.shapes import NORMAL, SHAPES, fill
from rslab.source.streams import Streams
from rslab.systems.synthetic import ShuffledSds, Synthetic, UniformSds

# Samples are made in chunks, each from a stream of its own. Normal ones come cheaply in bulk.
_NORMAL_CHUNK, _OTHER_CHUNK = 256, 8
_PEEK = 64


class SyntheticSampler:
    """Sample r of system i depends only on the seed, i and r. `sds` are those of this run."""

    def __init__(self, systems: Synthetic, seed: int) -> None:
        self.names = systems.names
        self._systems = systems
        self._streams = Streams(seed)
        self._shape = SHAPES[systems.shape].code
        self._chunk = _NORMAL_CHUNK if self._shape == NORMAL else _OTHER_CHUNK
        self._chunks: list[list[Floats]] = [[] for _ in self.names]
        self._previous = [math.nan] * len(self.names)
        self.sds = systems.listed_sds
        if isinstance(systems.sds, ShuffledSds):
            self.sds = self._streams.systems().permutation(self.sds)
        elif isinstance(systems.sds, UniformSds):
            self.sds = self._streams.systems().uniform(systems.sds.low, systems.sds.high, len(self.names))

    def fetch(self, requests: Sequence[Request]) -> list[Floats]:
        return [self._samples(*request) for request in requests]

    def peek(self, i: int, r: int) -> Floats:
        """Sample r of system i, and some after it that come at no further cost."""
        return self._samples(i, r, min(_PEEK, self._chunk - r % self._chunk))

    def _samples(self, i: int, start: int, size: int) -> Floats:
        chunks = self._chunks[i]
        first, offset = divmod(start, self._chunk)
        last = (start + size - 1) // self._chunk
        while len(chunks) <= last:
            chunks.append(
                self._normal(i, len(chunks)) if self._shape == NORMAL else self._other(i, len(chunks))
            )
        joined = chunks[first] if first == last else np.concatenate(chunks[first : last + 1])
        return joined[offset : offset + size]

    def _normal(self, i: int, index: int) -> Floats:
        systems = self._systems
        z = self._streams.replication(i, index).standard_normal(self._chunk)
        if systems.correlation:
            common = self._streams.common(index).standard_normal(self._chunk)
            z = math.sqrt(systems.correlation) * common + math.sqrt(1 - systems.correlation) * z
        return systems.means[i] + self.sds[i] / math.sqrt(systems.batch) * z

    def _other(self, i: int, index: int) -> Floats:
        systems, rng = self._systems, self._streams.replication(i, index)
        columns = systems.standardised_data or (np.empty(0),)
        data, mean, sd = columns[i % len(columns)], systems.means[i], float(self.sds[i])
        raw = np.empty(self._chunk * systems.batch)
        fill(raw, rng, self._shape, systems.parameter or 0.0, mean, sd, self._previous[i], data)
        self._previous[i] = float(raw[-1])
        return raw if systems.batch == 1 else raw.reshape(self._chunk, -1).mean(axis=1)
