"""A file that keeps each sample as it arrives, so that a broken run can go on.

It is JSON Lines: a header with the format's version and the run's settings, then one line a sample.
Sample r of system i does not depend on when it is taken, so a run that finds its samples here makes the
same requests and the same decision as an unbroken one. docs/how-to/simulators.md describes the format.
"""

import dataclasses
import functools
import json
import logging
import math
import os
import stat
import time
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from rslab import _checks
from rslab.errors import InputError, RslabError
from rslab.simulators.commands import Command
from rslab.simulators.outputs import OneOutput

FORMAT, VERSION = "rslab-journal", 1
_OPENING = json.dumps({"format": FORMAT})[:-1].encode()
_SYNC_SECONDS = 0.5
_log = logging.getLogger(__name__)


class Journal:
    """An open, locked journal. Nothing is written to it until `begin` has accepted the settings."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"journal must be a file's path, not {path!r}.")
        self._path = os.fspath(path)
        self._label = f"The journal {self._path!r}"
        self._synced = -math.inf
        self._header: dict[str, Any] | None = None
        self._pending = b""
        self._intact = 0
        #: What it held when it was opened, by system and replication (from 0).
        self.samples: dict[tuple[str, int], float] = {}
        try:
            if os.path.exists(path) and not stat.S_ISREG(os.stat(path).st_mode):
                raise InputError(f"{self._label} must be an ordinary file.")
            self._file = open(path, "a+b", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"{self._label} cannot be opened: {error.strerror}.") from None
        try:
            self._lock()
            self._read()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        with self._file:
            os.fsync(self._file.fileno())

    @property
    def seed(self) -> int | None:
        return None if self._header is None else _checks.seed(self._header["settings"].get("seed", -1))

    def begin(self, settings: Mapping[str, Any], code: str | None = None) -> None:
        """Refuse settings other than those that the samples came from. `code` is the simulators' digest."""
        settings = json.loads(json.dumps(settings))
        if self.samples and self._header is not None:
            if difference := _difference(self._header["settings"], settings):
                raise InputError(
                    f"{self._label} is from other settings: {difference}. "
                    "Repeat those, or name a new journal."
                )
            # Changed code is not refused, since mending it is how one goes on after a failed replication.
            if code != self._header.get("code"):
                _log.warning(
                    "The simulators' file has changed since the journal began. "
                    "If that changes their output, name a new journal."
                )
        else:
            # With no sample there is nothing to lose, and a mistyped command can simply be put right.
            self._intact = 0
            self._pending = _line({"format": FORMAT, "version": VERSION, "settings": settings, "code": code})
        self._file.truncate(self._intact)
        self._write(self._pending)

    def append(self, system: str, r: int, value: float) -> None:
        self._write(_line({"system": system, "replication": r + 1, "value": value}))

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
            # The write outlives a kill. Only a power cut needs the disk, which is too slow for every sample.
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise RslabError(f"{self._label} cannot be written: {error.strerror}.") from None

    def _lock(self) -> None:
        from filelock import lock_descriptor

        try:
            free = lock_descriptor(self._file.fileno(), blocking=False)
        except OSError as error:
            raise InputError(
                f"{self._label} cannot be locked ({error.strerror}). Use a local disk."
            ) from None
        if not free:
            raise InputError(f"{self._label} is in use by another run.")

    def _read(self) -> None:
        with open(self._file.fileno(), "rb", closefd=False) as lines:
            lines.seek(0)
            if not _OPENING.startswith(lines.read(len(_OPENING))):
                raise InputError(
                    f"{self._path!r} is not a journal of rslab. Name a new file for the journal."
                )
            lines.seek(0)
            for number, line in enumerate(lines, 1):
                try:
                    self._take(json.loads(line))
                except InputError:
                    raise
                except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
                    if not line.endswith(b"\n"):
                        return  # Torn by a crash: that replication is made again.
                    if line.strip():
                        raise InputError(
                            f"{self._label} is damaged in line {number}. Mend that line, or delete it to "
                            "repeat its replication."
                        ) from None
                self._intact += len(line)
                self._pending = b"" if line.endswith(b"\n") else b"\n"

    def _take(self, entry: dict[str, Any]) -> None:
        if self._header is None:
            if entry["version"] != VERSION:
                raise InputError(
                    f"{self._label} has version {entry['version']!r}, and this rslab reads {VERSION}."
                )
            self._header = entry | {"settings": dict(entry["settings"])}
            return
        system, replication, value = entry["system"], entry["replication"], entry["value"]
        sound = type(replication) is int and replication > 0 and type(value) in (int, float)
        if not (sound and math.isfinite(value) and system in self._header["settings"]["systems"]):
            raise ValueError
        if self.samples.setdefault((system, replication - 1), float(value)) != value:
            raise ValueError


def identity(simulator: Any) -> dict[str, Any]:
    """The plain parameters that a simulator shows, by which a journal tells it from another."""
    if isinstance(simulator, OneOutput):
        return identity(simulator.simulator)
    parameters: dict[str, Any] = {}
    if isinstance(simulator, Command):
        parameters = {"command": simulator.command, "measure": simulator.measure, "warmup": simulator.warmup}
    elif isinstance(simulator, functools.partial):
        parameters = {"arguments": simulator.args, **simulator.keywords}
    elif hasattr(simulator, "dist") and hasattr(simulator, "kwds"):
        parameters = {"distribution": simulator.dist.name, "arguments": simulator.args, **simulator.kwds}
    elif dataclasses.is_dataclass(simulator) and simulator.__dataclass_params__.frozen:  # type: ignore[union-attr]
        parameters = {field.name: getattr(simulator, field.name) for field in dataclasses.fields(simulator)}
    elif defaults := getattr(simulator, "__defaults__", None):
        parameters = {"arguments": defaults}
    return {name: _plain(value) for name, value in parameters.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value if value is None or isinstance(value, str | int | float) else type(value).__name__


def _line(entry: Mapping[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"


def _difference(old: Mapping[str, Any], new: Mapping[str, Any]) -> str | None:
    """The first setting that differs, in words."""
    for name in {**old, **new}:
        was, now = old.get(name), new.get(name)
        if name == "systems" and isinstance(was, dict) and isinstance(now, dict):
            if list(was) != list(now):  # A system's place decides its random numbers.
                return f"its systems are {list(was)!r:.200}, not {list(now)!r:.200}"
            if difference := _difference(was, now):
                return difference
        elif was != now:
            return f"{name} was {was!r:.200}, and is now {now!r:.200}"
    return None
