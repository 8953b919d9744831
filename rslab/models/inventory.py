"""The (s, S) inventory problem of Koenig and Law.

Stock starts at S. A period that opens below s orders up to S, with no delay. Then Poisson demand is served,
and what cannot be served is backlogged. A replication is the mean cost a period over 30 periods.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rslab import _checks

_PERIODS = 30
_MEAN_DEMAND = 25
_ORDER_COST, _UNIT_COST, _HOLDING_COST, _SHORTAGE_COST = 32, 3, 1, 5
# A larger demand has a probability below 1e-40.
_LARGEST_DEMAND = 120
_MAX_STOCK = 10_000


@dataclass(frozen=True)
class Inventory:
    """The policy "below s, order up to S". Call it with a NumPy Generator for one replication.

    A replication is the mean cost a period, over 30 periods of Koenig and Law's problem.

    Parameters
    ----------
    s : int
        A period that opens with less stock than this orders at once.
    S : int
        The stock after an order, and at the start.

    Examples
    --------
    >>> from rslab.models import Inventory
    >>> round(Inventory(20, 80).exact, 3)
    112.742
    """

    s: int
    S: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "s", _checks.whole("s", self.s, 0, _MAX_STOCK))
        object.__setattr__(self, "S", _checks.whole("S", self.S, self.s, _MAX_STOCK))

    def __str__(self) -> str:
        return f"({self.s}, {self.S})"

    def __call__(self, rng: np.random.Generator) -> float:
        stock, cost = self.S, 0
        for demand in rng.poisson(_MEAN_DEMAND, _PERIODS).tolist():
            if stock < self.s:
                cost += _ORDER_COST + _UNIT_COST * (self.S - stock)
                stock = self.S
            stock -= demand
            cost += _HOLDING_COST * stock if stock > 0 else -_SHORTAGE_COST * stock
        return cost / _PERIODS

    @cached_property
    def exact(self) -> float:
        """The expected value of a replication, from the distribution of the stock in each period."""
        ratios = _MEAN_DEMAND / np.arange(1, _LARGEST_DEMAND + 1)
        demand = math.exp(-_MEAN_DEMAND) * np.cumprod(np.concatenate([[1.0], ratios]))
        # Entry d of these arrays is about the stock S − d.
        used = np.arange(self.S - self.s + _LARGEST_DEMAND + 1)
        stock = self.S - used
        orders = stock < self.s
        closing_cost = np.where(stock > 0, _HOLDING_COST * stock, -_SHORTAGE_COST * stock)
        chances, cost = (used == 0).astype(float), 0.0
        for _ in range(_PERIODS):
            cost += chances[orders] @ (_ORDER_COST + _UNIT_COST * used[orders])
            chances[0] += chances[orders].sum()
            chances = np.convolve(chances[~orders], demand)
            cost += chances @ closing_cost
        return float(cost / _PERIODS)

    def neighbours(self, step: int = 10) -> list["Inventory"]:
        """The policies around this one on a grid with this step, diagonals included."""
        step = _checks.whole("step", step, 1)
        around = [(self.s + down, self.S + up) for down in (-step, 0, step) for up in (-step, 0, step)]
        return [
            Inventory(s, S) for s, S in around if 0 <= s <= S <= _MAX_STOCK and (s, S) != (self.s, self.S)
        ]
