"""Reaching a Dask scheduler. Dask is imported only here, and only when asked for."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rslab.errors import InputError

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 10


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
