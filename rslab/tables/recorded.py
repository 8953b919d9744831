"""Recorded replications as a sampler. When they run out, it says how many more each system needs."""

from collections.abc import Mapping, Sequence

from rslab.source.arrays import Floats
from rslab.source.sampler import Request, ShortOfSamples


class RecordedSampler:
    def __init__(self, columns: Mapping[str, Floats]) -> None:
        self.names = tuple(columns)
        self._columns = tuple(columns.values())
        self.recorded = [len(column) for column in self._columns]
        #: The samples that count so far in a stage that could not be completed, by system.
        self.begun: dict[str, Floats] = {}

    def fetch(self, requests: Sequence[Request]) -> list[Floats]:
        columns = self._columns
        more = {
            i: start + size - len(columns[i]) for i, start, size in requests if start + size > len(columns[i])
        }
        if more:
            self.begun = {self.names[i]: columns[i][: start + size] for i, start, size in requests}
            raise ShortOfSamples(more)
        return [columns[i][start : start + size] for i, start, size in requests]
