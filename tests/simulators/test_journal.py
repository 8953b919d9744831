"""A broken run goes on to the result of an unbroken one."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from functools import partial

import psutil
import pytest

import rslab
from rslab.cli import main


class Model:
    """Three noisy systems that count their replications, and fail at a given count."""

    def __init__(self, fail_at=None):
        self.calls, self.fail_at = 0, fail_at
        self.simulators = {
            name: partial(self.run, mean) for name, mean in zip("abc", (0, 0.5, 1), strict=True)
        }

    def run(self, mean, rng):
        self.calls += 1
        if self.calls == self.fail_at:
            raise OSError("licence server down")
        return rng.normal(mean, 2)


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "run.jsonl"


@pytest.mark.parametrize("name", ["tssd", "kn", "mss", "nsgs", "rand", "capc"])
def test_after_a_failed_replication_only_that_one_is_repeated(journal, name):
    unbroken = rslab.select(name, Model(), seed=4)
    with pytest.raises(rslab.SimulatorError):
        rslab.select(name, Model(fail_at=34), seed=4, journal=journal)
    model = Model()
    assert rslab.select(name, model, journal=journal) == unbroken
    assert model.calls == unbroken.total_samples - 33


def test_max_samples_may_be_raised(journal):
    stopped = rslab.select("kn", Model(), seed=4, journal=journal, max_samples=40)
    assert stopped.status == "needs_samples"
    assert rslab.select("kn", Model(), journal=journal) == rslab.select("kn", Model(), seed=4)


def test_the_format(journal):
    rslab.select(rslab.KN(n0=2), {"é": lambda rng: 0.1, "b": lambda rng: 9}, seed=5, journal=journal)
    header, *samples = map(json.loads, journal.read_text().splitlines())
    assert (header["format"], header["version"], header["settings"]["seed"]) == ("rslab-journal", 1, 5)
    assert samples[1] == {"system": "é", "replication": 2, "value": 0.1}
    assert len(samples) == 4


def test_a_journal_cut_at_any_byte(journal):
    procedure = rslab.KN(n0=2, delta=50)
    unbroken = rslab.select(procedure, Model(), seed=1, journal=journal)
    whole = journal.read_bytes()
    for size in [*range(0, len(whole) - 70, 23), *range(len(whole) - 70, len(whole) + 1)]:
        journal.write_bytes(whole[:size])
        assert rslab.select(procedure, Model(), seed=1, journal=journal) == unbroken
        assert journal.read_bytes() == whole


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"seed": 2}, "seed was 1, and is now 2"),
        ({"procedure": "tssd"}, "procedure"),
        ({"procedure": rslab.KN(delta=2)}, "delta"),
        ({"minimize": True}, "minimize"),
        ({"crn": True}, "common_random_numbers"),
        ({"systems": dict(reversed(Model().simulators.items()))}, "its systems are"),
        ({"systems": Model().simulators | {"a": partial(Model().run, 7)}}, "a was"),
    ],
)
def test_other_settings_are_refused_and_the_journal_is_left_alone(journal, change, words):
    settings = {"procedure": "kn", "systems": Model(), "seed": 1, "journal": journal}
    rslab.select(**settings)
    journal.write_bytes(before := journal.read_bytes()[:-9])
    with pytest.raises(rslab.InputError, match=words):
        rslab.select(**settings | change)
    assert journal.read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: "my notes", "not a journal"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2"),
        (lambda text: text.replace('"replication": 3,', '"replica', 1), "damaged in line 4"),
        (lambda text: text.replace('"replication": 3,', '"replication": 2,', 1), "damaged in line 4"),
    ],
)
def test_a_file_that_is_not_a_sound_journal_is_left_alone(journal, spoil, words):
    rslab.select("kn", Model(), journal=journal)
    journal.write_text(before := spoil(journal.read_text()))
    with pytest.raises(rslab.InputError, match=words):
        rslab.select("kn", Model(), journal=journal)
    assert journal.read_text() == before


# From the 25th on, replications hang for as long as the file `hold` exists.
SLOW = """
import pathlib, time

def system(mean):
    def run(rng):
        value = rng.normal(mean, 2)
        with open("begun", "a") as log:
            print(value, file=log)
        place = pathlib.Path("begun").read_text().split().index(str(value))
        while place >= 24 and pathlib.Path("hold").exists():
            time.sleep(0.02)
        return value
    return run

systems = {"a": system(0), "b": system(0.3)}
"""
SHELL = (
    "echo $RSLAB_SEED >> begun; [ -e hold ] && [ $(grep -nx $RSLAB_SEED begun | cut -d: -f1) -gt 24 ] "
    "&& while [ -e hold ]; do sleep 0.05; done; echo $((RSLAB_SEED % 7))"
)
SOURCES = {
    "python": ["--simulator", "slow.py:systems"],
    "shell": ["--command", f"a={SHELL}", "--command", f"b={SHELL}"],
}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    ("source", "workers", "how"),
    [
        ("python", 1, signal.SIGKILL),
        ("python", 2, signal.SIGKILL),
        ("python", 2, signal.SIGINT),
        ("shell", 1, signal.SIGTERM),
        ("shell", 2, signal.SIGKILL),
    ],
)
def test_a_real_process_is_killed_midway_and_resumed(tmp_path, monkeypatch, capfd, source, workers, how):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "slow.py").write_text(SLOW)
    begun, hold, journal = (tmp_path / name for name in ("begun", "hold", "run.jsonl"))
    line = ["select", "rinott", *SOURCES[source], "--seed", "1", "--json"]
    assert main(line) == 0
    unbroken = json.loads(capfd.readouterr().out)
    begun.write_text("")
    hold.touch()

    line += ["--journal", journal.name]
    process = subprocess.Popen(
        [sys.executable, "-m", "rslab", *line, "--workers", str(workers)],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_until(lambda: len(begun.read_text().split()) == 24 + workers)
        before = journal.read_bytes()
        assert before.count(b"\n") == 1 + 24
        assert main(line) == 2
        assert "in use" in capfd.readouterr().err
        assert journal.read_bytes() == before

        children = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
        errors = process.communicate(timeout=120)[1].decode()
        assert process.returncode == (-9 if how == signal.SIGKILL else 130)
        assert "Traceback" not in errors
        wait_until(lambda: all(map(has_ended, children)))
    finally:
        hold.unlink()
        process.kill()

    assert main(line) == 0
    assert json.loads(capfd.readouterr().out) == unbroken
    assert Counter(Counter(begun.read_text().split()).values()) == {
        1: sum(unbroken["samples"].values()) - workers,
        2: workers,
    }
