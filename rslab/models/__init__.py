"""Simulation models whose true means are known exactly, to try the procedures on."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from rslab.models.inventory import Inventory
from rslab.models.queue import Queue

__all__ = ["MODELS", "Inventory", "Model", "Queue"]


@dataclass(frozen=True)
class Model:
    """Named designs to choose among. Each is a simulator that also knows its exact mean.

    Parameters
    ----------
    description : str
        What a replication measures.
    designs : tuple of Inventory or Queue
        The systems. Each is named by its `str`.
    minimize : bool, default True
        Smaller is better.

    Examples
    --------
    >>> import rslab
    >>> model = rslab.MODELS["inventory"]
    >>> min(model.exact, key=model.exact.get)
    '(20, 80)'
    >>> rslab.select(rslab.KN(delta=1), model, seed=1).selected
    '(20, 80)'
    """

    description: str
    designs: tuple[Inventory | Queue, ...]
    minimize: bool = True

    @property
    def simulators(self) -> dict[str, Inventory | Queue]:
        return {str(design): design for design in self.designs}

    @property
    def exact(self) -> dict[str, float]:
        return {str(design): design.exact for design in self.designs}


MODELS: Mapping[str, Model] = MappingProxyType(
    {
        "inventory": Model(
            "Mean cost a period of five (s, S) inventory policies.",
            (Inventory(20, 40), Inventory(20, 80), Inventory(40, 60), Inventory(40, 100), Inventory(60, 100)),
        ),
        "queue": Model(
            "Mean response time in minutes of an M/M/c queue, from one fast server to four slow ones.",
            (Queue(1, 3.5), Queue(2, 5.5), Queue(3, 8.0), Queue(4, 10.5)),
        ),
    }
)
