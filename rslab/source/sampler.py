"""What stands behind a `Source`: anything that can give sample r of system i."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from rslab.source.arrays import Floats


class Request(NamedTuple):
    """Samples `start` to `start + size - 1` of one system. Both numberings begin at 0."""

    system: int
    start: int
    size: int


class Sampler(Protocol):
    @property
    def names(self) -> Sequence[str]: ...

    def fetch(self, requests: Sequence[Request]) -> Sequence[Floats]:
        """One array for each request, of the user's own output. No system is in two requests."""
        ...


class ShortOfSamples(Exception):
    """Ends a run that cannot go on yet. `more` maps a sampler's systems to the samples that they lack."""

    def __init__(self, more: Mapping[int, int]) -> None:
        super().__init__(more)
        self.more = more
