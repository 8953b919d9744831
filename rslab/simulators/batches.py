"""A sampler for costly replications, which may arrive in any order or be in a journal already."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from rslab.simulators.journal import Journal
from rslab.simulators.remarks import Remarked
from rslab.source.arrays import Floats
from rslab.source.sampler import Request

# From the pairs (system, replication) that are wanted to triples with their outputs, as they arrive.
Replicator = Callable[[Iterable[tuple[int, int]]], Iterator[tuple[int, int, float]]]


class BatchSampler:
    def __init__(
        self,
        names: Sequence[str],
        replicator: Replicator,
        journal: Journal | None,
        tick: Callable[[], object],
    ) -> None:
        self.names = names
        self._replicator, self._journal, self._tick = replicator, journal, tick
        self._earlier = journal.samples if journal else {}
        self.remarks: dict[str, Remarked] = {}

    def fetch(self, requests: Sequence[Request]) -> list[Floats]:
        stage = {i: (start, np.empty(size)) for i, start, size in requests}

        def put(i: int, r: int, value: float) -> None:
            start, values = stage[i]
            values[r - start] = value
            self._tick()

        def missing() -> Iterator[tuple[int, int]]:
            for i, start, size in requests:
                for r in range(start, start + size):
                    if (value := self._earlier.get((self.names[i], r))) is None:
                        yield i, r
                    else:
                        put(i, r, value)

        for i, r, value in self._replicator(missing()):
            if self._journal:
                self._journal.append(self.names[i], r, value)
            if isinstance(value, Remarked):
                self.remarks[self.names[i]] = value
            put(i, r, value)
        return [values for _, values in stage.values()]
