"""What a class's kernels share, and what they never do."""

import os
import threading

import pytest

from rslab.studies.experiment import Experiment
from rslab.widgets.shared import FOLDER_VARIABLE, Shelf
from rslab.widgets.sweeping import Sweeper


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


def sweeps(**settings):
    """Those that a new visitor's page shows."""
    experiment = Experiment(**{"procedures": ["kn"], "k": 3, "values": [1], "runs": 200} | settings)
    return list(Sweeper().sweeps(experiment, threading.Event()))


def test_the_next_visitor_gets_the_finished_sweep_at_once(folder):
    rough, *_, finished = sweeps()
    assert rough.runs < 200
    assert sweeps() == [finished]
    for other in ({"seed": 2}, {"alpha": 0.1}, {"runs": 300}):
        assert len(sweeps(**other)) > 1


def test_nothing_from_a_visitors_data_is_kept(folder):
    assert sweeps(shape="resample", data=[1, 2, 4, 8])
    assert not any(folder.iterdir())


def test_the_shelf_stays_within_its_bound_and_keeps_what_is_used(tmp_path):
    shelf = Shelf(tmp_path, most_bytes=16_000)
    for key in map(str, range(40)):
        shelf.put(key, key.ljust(900))
        for file in tmp_path.iterdir():  # A second passes, whatever the file system's clock can tell apart.
            os.utime(file, (0, file.stat().st_mtime - 1))
        assert shelf.get("0") == "0".ljust(900)
        assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= 16_000
    assert shelf.get("39")
    assert shelf.get("1") is None
    shelf.put("huge", bytes(20_000))
    assert shelf.get("huge") is None
