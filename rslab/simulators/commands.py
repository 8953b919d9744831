"""A shell command as a system: one run is one replication."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import threading
import time
from dataclasses import KW_ONLY, dataclass
from typing import IO

import numpy as np

from rslab import _checks, _shell
from rslab.errors import InputError, SimulatorError
from rslab.simulators.remarks import Remarked

MEASURES = ("output", "time")
_TAIL = 65_536
_running: set[subprocess.Popen[bytes]] = set()
_COLOURS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
# Not the digits inside a word (p95, x86_64), a version (1.2.3) or a time such as 0m1.5s.
_NUMBER = re.compile(
    r"(?<![\w.])[+-]?(?:(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][+-][0-9]+|e[0-9]+)?)(?!\.[0-9]|[a-z]+[0-9])"
    r"|(?:nan|inf|infinity)\b)",
    re.IGNORECASE,
)
# 1,5 and 1.234,5; then 1'234.5 and 1 050.5; then 1:02.5.
_ONE_OR_TWO = re.compile(
    r"(?:(?<![0-9.])[0-9]+,(?:[0-9]+|[0-9]{3}\.[0-9]+)|[0-9]\.[0-9]{3},[0-9]+"
    r"|(?<![\w.])[0-9]+(?:['’\u00a0\u202f][0-9]| 0)[0-9]{2}(?:\.[0-9]+)?"
    r"|(?<![\w.])[0-9]+:[0-9]{2}(?:\.[0-9]+)?)\Z"
)
_MINUS = re.compile(r"[-−–][$€£¥]?")
_NO_VALUE = re.compile(r"\b(NA|N/A|None|null|NULL|missing)\W*\Z")


@dataclass(frozen=True)
class Command:
    """A command for the shell. Its sample is the last number that it prints, or its wall time in seconds.

    It gets RSLAB_SYSTEM, RSLAB_REPLICATION (from 1) and RSLAB_SEED (1 to 2³¹ − 1) in its environment.

    Parameters
    ----------
    command : str
        A line for the system's shell. An exit code other than 0 is a failed replication.
    measure : {"output", "time"}, default "output"
        The last number on standard output, or the wall time.
    timeout : float, default 600
        Seconds for one run. Past it, the command and all that it started are stopped.
    warmup : int, default 0
        Runs to set aside after each switch to this command. They get RSLAB_REPLICATION=0.

    Examples
    --------
    >>> import numpy as np, rslab
    >>> rslab.Command("echo cost 12.5")(np.random.default_rng(1))
    12.5
    """

    command: str
    _: KW_ONLY
    measure: str = "output"
    timeout: float = 600.0
    warmup: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.command, str) or not self.command.strip() or "\0" in self.command:
            raise InputError(f"A command must be a line for the shell, not {self.command!r}.")
        _checks.choice("measure", self.measure, MEASURES)
        timeout = _checks.number("timeout", _checks.positive("timeout", self.timeout), high=4e6)
        object.__setattr__(self, "timeout", timeout)
        object.__setattr__(self, "warmup", _checks.whole("warmup", self.warmup, 0, 10_000))

    def __call__(
        self, rng: np.random.Generator, name: str = "", replication: int = 1, cold: bool = False
    ) -> float:
        """One sample, after the warm-up runs if the system is `cold`."""
        seed = int(rng.integers(1, 2**31))
        for _ in range(self.warmup if cold else 0):
            self._run(name, 0, int(rng.integers(1, 2**31)))
        seconds, printed = self._run(name, replication, seed)
        return seconds if self.measure == "time" else last_number(printed)

    def _run(self, name: str, replication: int, seed: int) -> tuple[float, str]:
        told = {"RSLAB_SYSTEM": name, "RSLAB_REPLICATION": str(replication), "RSLAB_SEED": str(seed)}
        environment, overdue = os.environ | told, threading.Event()
        started = time.perf_counter()
        # In a group of its own, it can be stopped with all that it has started.
        process = subprocess.Popen(
            self.command,
            shell=True,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE if self.measure == "output" else subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            **_shell.out_of_reach_of_ctrl_c(),
        )

        def give_up() -> None:
            overdue.set()
            _kill(process)

        # A timer, because wait(timeout) polls, and would round the time up by as much as 50 ms.
        timer = threading.Timer(self.timeout, give_up)
        try:
            _running.add(process)
            timer.start()
            output, errors = _Tail(process.stdout), _Tail(process.stderr)
            code = process.wait()
            seconds = time.perf_counter() - started
        except BaseException:
            _kill(process)
            process.wait()
            raise
        finally:
            timer.cancel()
            _running.discard(process)
        run = "it" if replication else "a warm-up run"
        if overdue.is_set():
            raise SimulatorError(f"{run} was stopped at the time limit of {self.timeout:g} s (--timeout).")
        if code:
            ending = f"exited with code {code}" if code > 0 else f"was ended by signal {-code}"
            said = errors.text().strip().splitlines()
            raise SimulatorError(f"{run} {ending}" + (f": {said[-1][-200:]}" if said else "."))
        return seconds, output.text()


def last_number(printed: str) -> float:
    text = _MINUS.sub("-", _COLOURS.sub("", printed))
    matches = list(_NUMBER.finditer(text))
    if not matches:
        said = f"its last line is {text.strip().splitlines()[-1][-80:]!r}" if text.strip() else "it is empty"
        raise SimulatorError(f"its standard output holds no number: {said}. To time it, use --measure time.")
    if lacking := _NO_VALUE.search(text[-60:]):
        raise SimulatorError(
            f"its output ends in {lacking[1]!r}, as if it had no result. Print the result last."
        )
    if split := _ONE_OR_TWO.search(text[: matches[-1].end()][-60:]):
        raise SimulatorError(
            f"its output ends in {split[0]!r}, which may be one number or two. "
            "Print it after a space, with a decimal point and no other marks."
        )
    sample = Remarked(matches[-1][0].lower().replace("d", "e"))  # Fortran writes 1.5D+03.
    start, end = matches[-1].span()
    sample.line = (text[:start].rpartition("\n")[2][-60:] + text[start : end + 40].partition("\n")[0]).strip()
    return sample


class _Tail(threading.Thread):
    """Empties a pipe and keeps its end, so that no amount of output blocks a command or fills the memory."""

    def __init__(self, pipe: IO[bytes] | None) -> None:
        super().__init__(daemon=True)
        self._pipe, self._kept = pipe, b""
        self.start()

    def run(self) -> None:
        if self._pipe:
            with self._pipe:
                while chunk := os.read(self._pipe.fileno(), _TAIL):
                    self._kept = (self._kept + chunk)[-_TAIL:]

    def text(self) -> str:
        # A server that the command left running may hold the pipe open for ever.
        self.join(2)
        return self._kept.decode(errors="replace")


def stop_all_commands() -> None:
    """For a process that is about to end without unwinding."""
    for process in list(_running):
        _kill(process)


def _kill(process: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
