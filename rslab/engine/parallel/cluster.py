"""Reaching a Dask scheduler. Dask is imported only here, and only when asked for."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rslab.errors import InputError, RslabError

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 10
_REPLACEMENT_SECONDS = 60


class Vigil:
    """Ends a wait on a cluster that has lost every worker. Dask itself would wait for ever."""

    def __init__(self, client: Any) -> None:
        self._client, self._staffed, self._asked = client, time.monotonic(), time.monotonic()

    def check(self) -> None:
        if self._client is None or (now := time.monotonic()) < self._asked + 1:
            return
        # Time in which nobody asked does not count as time without workers.
        if self._client.nthreads() or now > self._asked + _REPLACEMENT_SECONDS:
            self._staffed = now
        self._asked = now
        if now > self._staffed + _REPLACEMENT_SECONDS:
            raise RslabError(f"The Dask cluster has had no worker for {_REPLACEMENT_SECONDS} seconds.")


@contextmanager
def connect(scheduler: Any) -> Iterator[Any]:
    """A Dask client for an address, closed afterwards. A client that is given stays open."""
    if not isinstance(scheduler, str):
        if not hasattr(scheduler, "get_executor"):
            raise InputError(f"scheduler must be an address or a Dask client, not {scheduler!r}.")
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: install rslab with its extra, `.[cluster]`.") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {scheduler!r}.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {scheduler!r} has no workers.") from None
        yield client
