"""The options that settle a reading, from the command line to the verdict."""

import json
import shlex
from pathlib import Path

import pytest

from rslab.cli import main


@pytest.fixture
def analyze(capsys, monkeypatch):
    monkeypatch.chdir(Path(__file__).parent / "exports")

    def run(line):
        assert main(["analyze", *shlex.split(line), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("line", "leader", "mean"),
    [
        ("mesa_batch_run.csv --value-column Sunk", "boats=9, nets=0.1", 5.25),
        ("netlogo_every_step.csv --per-run last", "40", 22.1),
        ("jaamsim_two_scenarios.dat --value-column 3", "2", 0.6965),
        ("scenario_before.csv scenario_after.csv --layout files --value-column 2", "scenario_before", 8.89),
        ("gbench.csv", "pack_b", 39.725),
    ],
)
def test_the_leader_and_the_command_that_repeats_it(analyze, line, leader, mean):
    result = analyze(line)
    assert (result["leader"], result["means"][leader]) == (leader, pytest.approx(mean))
    assert analyze(result["command"].removeprefix("rslab analyze"))["means"] == result["means"]


def test_a_later_round_keeps_the_first_stage(analyze):
    means = analyze("omnet_ide_round2.csv --n0 4 --delta 50")["means"]
    assert sorted(means.values()) == pytest.approx([9.775, 10.525])


def test_common_random_numbers_are_paired_by_their_seeds(analyze, tmp_path):
    """b is a plus a little on each seed. In the order of the rows, the noise hides that."""
    noise = {7: 10, 3: 55, 9: 31, 4: 78, 8: 2, 1: 64, 6: 23, 2: 90}
    rows = [f"a,{seed},{x}" for seed, x in noise.items()]
    rows += [f"b,{seed},{x + 1 + seed / 1000}" for seed, x in reversed(noise.items())]
    (file := tmp_path / "runs.csv").write_text("\n".join(["policy,seed,score", *rows]))
    assert analyze(f"'{file}'")["selected"] is None
    assert analyze(f"'{file}' --crn")["selected"] == "b"
