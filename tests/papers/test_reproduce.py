"""`rslab reproduce` beyond the quick report, which the browser tests open."""

import socket

import pytest
from distributed import LocalCluster

from rslab.cli import main


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["chan"], "Did you mean 'chen'?"), (["chen", "--alpha", "2"], "alpha must lie strictly between")],
)
def test_bad_input_is_one_line(tmp_path, capfd, words, cause):
    assert main(["reproduce", *words, "--out", str(tmp_path)]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert cause in line
    assert not (tmp_path / "index.html").exists()


def test_someone_elses_index_is_left_alone(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["reproduce", "--out", str(tmp_path)]) == 2
    assert "did not write it" in capsys.readouterr().err
    assert (tmp_path / "index.html").read_text() == "mine"


def test_an_unreachable_scheduler_is_refused_before_any_notebook_runs(tmp_path, capsys):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert main(["reproduce", "--scheduler", address, "--out", str(tmp_path / "out")]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_cluster_gives_the_very_same_scorecard(tmp_path):
    command = ["reproduce", "osogami-2006", "--quick", "--seed", "7", "--out"]
    assert main([*command, str(tmp_path / "local")]) == 0
    where = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **where) as cluster:
        assert main([*command, str(tmp_path / "cluster"), "--scheduler", cluster.scheduler_address]) == 0
        assert cluster.scheduler.n_tasks > 0
    for name in ("scorecard.csv", "osogami-2006/o06-fig-2.csv"):
        assert (tmp_path / "cluster" / name).read_bytes() == (tmp_path / "local" / name).read_bytes()
