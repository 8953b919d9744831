"""The type of what users may give as `data`."""

import os
from collections.abc import Mapping, Sequence
from typing import IO, Any, Protocol, TypeAlias

from numpy.typing import NDArray

from rslab.tables.table import Table


class Frame(Protocol):
    """A DataFrame or a Series."""

    @property
    def iloc(self) -> Any: ...


InMemory: TypeAlias = Mapping[Any, Any] | NDArray[Any] | Frame | Table
# A sequence is a path, text, bytes, or a list of paths, rows or records.
Data: TypeAlias = os.PathLike[str] | IO[Any] | Sequence[Any] | InMemory
