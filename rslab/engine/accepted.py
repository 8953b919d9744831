"""The types of what users may give as `systems` and `scheduler`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np

from rslab.systems.configuration import Configuration
from rslab.systems.synthetic import Synthetic


class Distribution(Protocol):
    """One of SciPy's frozen distributions."""

    def rvs(self, *, random_state: np.random.Generator) -> Any: ...


# With `output=`, a function may return a dict, a table or any record.
Simulator: TypeAlias = Callable[[np.random.Generator], object] | Distribution


class HasSimulators(Protocol):
    """A model, or a file of simulators."""

    @property
    def simulators(self) -> Mapping[str, Simulator]: ...


Systems: TypeAlias = Synthetic | Configuration | HasSimulators | Mapping[Any, Simulator] | Sequence[Simulator]


class Client(Protocol):
    """Dask's."""

    def get_executor(self) -> Any: ...


Scheduler: TypeAlias = str | Client | None
