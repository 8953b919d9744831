"""Real shell commands as systems."""

import time

import numpy as np
import psutil
import pytest

import rslab
from rslab.simulators.commands import last_number

QUICK = rslab.KN(n0=3)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def logged(tmp_path):
    return [line.split() for line in (tmp_path / "log").read_text().splitlines()]


def logging_commands(**options):
    line = 'echo "$RSLAB_SYSTEM $RSLAB_REPLICATION $RSLAB_SEED" >> log; echo '
    return {"a": rslab.Command(line + "1", **options), "b": rslab.Command(line + "5", **options)}


@pytest.mark.parametrize(
    ("printed", "number"),
    [
        ("run 3 of 9\ncost=12.5\n", 12.5),
        ("-1.5e-3 s", -0.0015),
        ("took 12ms (p95) on x86_64 with 1.2.3", 12),
        ("\x1b[32m7.25\x1b[0m\r\n", 7.25),
        ('{"mean": −.5}', -0.5),
        ("3,12.5", 12.5),
        ("run-3", 3),
        (" 0.125D+03", 125),
        ("profit -$5.20", -5.2),
        ("–12.5", -12.5),
        ("7 250.5", 250.5),
        ("It is 42. No more information.", 42),
    ],
)
def test_the_last_number(printed, number):
    assert last_number(printed) == number


@pytest.mark.parametrize("printed", ["1 050.5", "1'234.5", "1:02.5", "seed 7 cost NA", "step 3: None\n"])
def test_output_that_could_be_misread_is_refused(printed):
    with pytest.raises(rslab.SimulatorError, match="its output ends in"):
        last_number(printed)


@pytest.mark.parametrize("crn", [False, True])
def test_the_replication_and_a_seed_reach_the_command(tmp_path, crn):
    assert rslab.select(QUICK, logging_commands(), seed=1, crn=crn).means == {"a": 1, "b": 5}
    rows = logged(tmp_path)
    assert [row[:2] for row in rows] == [[name, r] for name in "ab" for r in "123"]
    assert len({seed for *_, seed in rows}) == (3 if crn else 6)


def test_warm_ups_follow_each_switch_and_are_not_samples(tmp_path):
    result = rslab.select(QUICK, logging_commands(warmup=2), seed=1)
    assert "".join(name + r for name, r, _ in logged(tmp_path)) == "a0a0a1a2a3b0b0b1b2b3"
    assert (result.total_samples, result.switches) == (6, 2)


def test_wall_time_is_minimised():
    commands = {
        name: rslab.Command(line, measure="time") for name, line in [("slow", "sleep 0.3"), ("quick", ":")]
    }
    result = rslab.select(rslab.EqualAllocation(budget=4, n0=2), commands)
    assert (result.selected, result.minimize) == ("quick", True)
    assert result.means["slow"] >= 0.3


def test_much_output_does_not_block():
    assert rslab.Command("seq 300000; seq 300000 >&2")(np.random.default_rng(1)) == 300000


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("echo 5; echo out of memory >&2; exit 3", "exited with code 3: out of memory"),
        ("echo done", "no number"),
        ("cat", "it is empty"),
        ("echo 1; echo nan", "not a finite number"),
        ("echo 1,234.5", "one number or two"),
        ("echo 12,5", "one number or two"),
        ("kill -9 $$", "signal 9"),
    ],
)
def test_a_failed_command_names_its_system(line, words):
    with pytest.raises(rslab.SimulatorError, match=f"System 'b'.*replication 1.*{words}"):
        rslab.select(QUICK, {"a": rslab.Command("echo 1"), "b": rslab.Command(line)})


def test_the_time_limit_stops_all_that_a_command_started(tmp_path):
    slow = rslab.Command("sleep 600 & echo $! > pid; wait", timeout=1)
    with pytest.raises(rslab.SimulatorError, match="time limit of 1 s"):
        rslab.select(QUICK, {"a": slow, "b": slow})
    pid, deadline = int((tmp_path / "pid").read_text()), time.monotonic() + 30
    while any(p.pid == pid and p.info["status"] != "zombie" for p in psutil.process_iter(["status"])):
        assert time.monotonic() < deadline


def test_timed_commands_are_not_run_side_by_side():
    with pytest.raises(rslab.InputError, match="disturb"):
        rslab.select(QUICK, logging_commands(measure="time"), workers=2)
