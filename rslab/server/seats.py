"""One kernel for each open page: who may have one, and when it ends."""

import asyncio
import os
import shutil
import sys
import time
import uuid
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager

from rslab.widgets.shared import OPENING_VARIABLE

# A tab normally says goodbye. These cover one that crashed or lost the network, and a client that
# fetched a page but never ran it. A page that is still loading can be silent for minutes, when a whole
# class shares one network or one processor.
_SECONDS_TO_RECONNECT = 20
_SECONDS_TO_CONNECT = 300


class OwnKernelSpecs(KernelSpecManager):
    """Run every page in this very Python, whatever other kernels the user has installed."""

    def get_all_specs(self) -> dict[str, Any]:
        return {"python3": {"spec": self.get_kernel_spec("python3").to_dict()}}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        launcher = [sys.executable, "-P", "-m", "rslab.server.ipykernel_launcher"]
        options = ["-f", "{connection_file}", "--HistoryManager.enabled=False", "--log-level=ERROR"]
        options.append("--IPKernelApp.extra_extensions=rslab.plots.display")
        # Jupyter interrupts a kernel before it ends it. One that is starting would report a signal.
        about = {"display_name": "Python 3", "language": "python", "interrupt_mode": "message"}
        return KernelSpec(argv=launcher + options, **about)


@dataclass(frozen=True)
class Limits:
    pages: int
    pages_per_visitor: int
    idle_seconds: float


class NoSeatError(Exception):
    """A limit is reached. The arguments are a heading and advice for the visitor."""


@dataclass
class Seat:
    """A place held for one page. Voilà starts the page's kernel through it, as if it were the manager."""

    room: "Room"
    visitor: str
    kernel_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    opening_key: str = ""
    answering: asyncio.Task[None] | None = None
    starting: asyncio.Future[str] | None = None
    deadline: float | None = None  # by when a browser must be connected; None while the page is built

    @property
    def scratch(self) -> Path:
        return self.room.scratch / self.kernel_id

    async def start_kernel(self, *, env: dict[str, str], **options: Any) -> str:
        self.scratch.mkdir()
        env = {**env, **self.room.environment, "TMPDIR": os.fspath(self.scratch)}
        env[OPENING_VARIABLE] = self.opening_key
        self.starting = asyncio.ensure_future(
            self.room.kernels.start_kernel(kernel_id=self.kernel_id, env=env, **options)
        )
        # A launch that was cancelled half-way would leave a process that nobody knows of.
        return await asyncio.shield(self.starting)

    async def get_kernel(self, kernel_id: str) -> Any:
        # Voilà awaits this in the task that runs the notebook, and never looks at how that task ends.
        if running := asyncio.current_task():
            running.add_done_callback(self._notebook_ended)
        return self.room.kernels.get_kernel(kernel_id)

    def _notebook_ended(self, running: asyncio.Task[None]) -> None:
        if not running.cancelled() and (error := running.exception()) and self.kernel_id in self.room.seats:
            print(f"A page could not start: {error}", file=sys.stderr)
            self.room.release(self.kernel_id)

    def await_browser(self) -> None:
        self.deadline = time.monotonic() + _SECONDS_TO_CONNECT

    def heard_from_browser(self) -> None:
        """A slow browser that has not connected yet is still there."""
        if self.deadline is not None:
            self.deadline = max(self.deadline, time.monotonic() + _SECONDS_TO_RECONNECT)


class Room:
    """All the seats. A seat is counted before its kernel starts, so a rush cannot pass the limits."""

    def __init__(self, kernels: Any, limits: Limits, scratch: Path, environment: dict[str, str]) -> None:
        self.kernels = kernels
        self.limits = limits
        self.scratch = scratch
        self.environment = environment
        self.seats: dict[str, Seat] = {}
        self._endings: set[asyncio.Task[None]] = set()

    def admit(self, visitor: str) -> Seat:
        if len(self.seats) >= self.limits.pages:
            raise NoSeatError(
                "Every seat is taken just now",
                "This computer is running as many pages as it can. Please share a neighbour's screen, "
                "or wait here: this page tries again by itself.",
            )
        held = sum(seat.visitor == visitor for seat in self.seats.values())
        if held >= self.limits.pages_per_visitor:
            raise NoSeatError(
                f"You already have {held} pages open",
                "The whole class shares one computer. Please close one of your other rslab tabs; "
                "this page then opens by itself.",
            )
        seat = Seat(self, visitor)
        self.seats[seat.kernel_id] = seat
        return seat

    def release(self, kernel_id: str) -> None:
        """Free a seat at once, and end its kernel in the background. Releasing twice is harmless."""
        if seat := self.seats.pop(kernel_id, None):
            ending = asyncio.create_task(self._end(seat))
            self._endings.add(ending)
            ending.add_done_callback(self._endings.discard)

    async def sweep(self) -> None:
        """Release the seats whose kernel has died, lost its tab or sat idle."""
        for seat in list(self.seats.values()):
            if await self._is_vacant(seat):
                self.release(seat.kernel_id)

    async def close(self) -> None:
        for kernel_id in list(self.seats):
            self.release(kernel_id)
        await asyncio.gather(*self._endings, return_exceptions=True)

    async def _is_vacant(self, seat: Seat) -> bool:
        if seat.deadline is None or seat.kernel_id not in self.seats:
            return False
        kernel = self.kernels.get_kernel(seat.kernel_id)
        if self.kernels.kernel_model(seat.kernel_id)["connections"]:
            seat.deadline = time.monotonic() + _SECONDS_TO_RECONNECT
        idle = (datetime.now(UTC) - kernel.last_activity).total_seconds()
        abandoned = time.monotonic() > seat.deadline
        return abandoned or idle > self.limits.idle_seconds or not await kernel.is_alive()

    async def _end(self, seat: Seat) -> None:
        if seat.answering:
            seat.answering.cancel()
        if seat.starting:
            await asyncio.wait([seat.starting])
        if seat.kernel_id in self.kernels:
            # A page keeps nothing, so there is no need to wait for a busy kernel to agree.
            await self.kernels.shutdown_kernel(seat.kernel_id, now=True)
        shutil.rmtree(seat.scratch, ignore_errors=True)
