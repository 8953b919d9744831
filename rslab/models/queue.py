"""An M/M/c queue in SimPy: Poisson arrivals, c servers with exponential service times, and one line."""

import math
from collections.abc import Generator, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import simpy

from rslab import _checks
from rslab.errors import InputError

_Process = Generator[simpy.Event, Any, None]
_MAX_LOAD = 0.999


@dataclass(frozen=True)
class Queue:
    """An M/M/c queue. Call it with a NumPy Generator for one replication.

    A replication is the mean response time, waiting and service, of customers in a row, in the steady state.

    Parameters
    ----------
    servers : int
        They share one line.
    service : float
        The mean service time, in minutes.
    between : float, default 5.0
        The mean time between arrivals.
    customers : int, default 200
        How many are timed in one replication.

    Examples
    --------
    >>> from rslab.models import Queue
    >>> round(Queue(1, service=4, between=5).exact, 6)  # 1/(1/4 − 1/5)
    20.0
    """

    servers: int
    service: float
    _: KW_ONLY
    between: float = 5.0
    customers: int = 200

    def __post_init__(self) -> None:
        object.__setattr__(self, "servers", _checks.whole("servers", self.servers, 1, 10_000))
        object.__setattr__(self, "service", _checks.positive("service", self.service))
        object.__setattr__(self, "between", _checks.positive("between", self.between))
        object.__setattr__(self, "customers", _checks.whole("customers", self.customers, 1, 1_000_000))
        if not 0 < self.load <= _MAX_LOAD:
            raise InputError(
                f"The load, service / (servers × between), is {self.load:g}; "
                f"it must be above 0 and at most {_MAX_LOAD} for the queue to settle."
            )

    def __str__(self) -> str:
        return f"{self.servers} server{'s' * (self.servers > 1)}"

    @property
    def load(self) -> float:
        """The share of the time that a server is busy."""
        return self.service / (self.servers * self.between)

    @property
    def exact(self) -> float:
        """The steady-state mean response time, by Erlang's C formula."""
        return self.service * (1 + float(self._busy_chances[-1]) / (self.servers * (1 - self.load)))

    def __call__(self, rng: np.random.Generator) -> float:
        # The first customer meets a crowd drawn from the steady state, as every Poisson arrival does, so
        # no warm-up is needed and no bias is left. Draws whose number depends on the design come last,
        # which keeps common random numbers in step.
        gaps = rng.exponential(self.between, self.customers).tolist()
        services = rng.exponential(self.service, self.customers).tolist()
        crowd = rng.exponential(self.service, self._steady_crowd(rng)).tolist()
        return sum(self._simulate(crowd, zip(services, gaps, strict=True))) / self.customers

    def response_times(self, rng: np.random.Generator) -> Iterator[float]:
        """One endless run from an empty queue: each customer's response time, as they leave."""

        def customers() -> Iterator[tuple[float, float]]:
            while True:
                yield from rng.exponential((self.service, self.between), (1024, 2)).tolist()

        return self._simulate([], customers())

    @cached_property
    def _busy_chances(self) -> np.ndarray:
        """The steady-state chances of 0, …, c busy servers. The last is Erlang's C."""
        offered = math.log(self.load * self.servers)
        logs = np.array([n * offered - math.lgamma(n + 1) for n in range(self.servers + 1)])
        logs[-1] -= math.log1p(-self.load)
        chances = np.exp(logs - logs.max())
        return chances / chances.sum()

    def _steady_crowd(self, rng: np.random.Generator) -> int:
        busy = int(np.searchsorted(np.cumsum(self._busy_chances[:-1]), rng.random()))
        waiting = int(math.log1p(-rng.random()) / math.log(self.load))
        return busy + waiting if busy == self.servers else busy

    def _simulate(self, crowd: list[float], customers: Iterable[tuple[float, float]]) -> Iterator[float]:
        """Serve `crowd` first, then time `customers`: each a service time and the gap to the next arrival."""
        env = simpy.Environment()
        servers = simpy.Resource(env, self.servers)
        times: list[float] = []

        def visit(service: float, timed: bool) -> _Process:
            arrival = env.now
            with servers.request() as turn:
                yield turn
                yield env.timeout(service)
            if timed:
                times.append(env.now - arrival)

        def arrivals() -> _Process:
            for service in crowd:
                env.process(visit(service, timed=False))
            for service, gap in customers:
                env.process(visit(service, timed=True))
                yield env.timeout(gap)

        env.process(arrivals())
        while env.peek() < math.inf:
            env.step()
            if times:
                yield times.pop()
