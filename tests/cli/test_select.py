"""`rslab select` on the built-in models and on a user's own file."""

import json
import math

import pytest

from rslab.cli import main
from rslab.models import MODELS

SHOP = """
from __future__ import annotations
from dataclasses import dataclass
from shop_prices import PRICE

@dataclass(frozen=True)
class Shop:
    tills: int

    def __call__(self, rng):
        print("simulating")
        return PRICE * self.tills + rng.normal(0, 2)

systems = {f"{n} tills": Shop(n) for n in (1, 2, 3)}
broken = {"fine": Shop(1), "bad": lambda rng: 1 / 0}

if __name__ == "__main__":
    raise SystemExit("not as a script")
"""


@pytest.fixture
def select(capfd, tmp_path, monkeypatch):
    (tmp_path / "shop.py").write_text(SHOP)
    (tmp_path / "shop_prices.py").write_text("PRICE = 3")
    (tmp_path / "typo.py").write_text("systems = {")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")  # Restores the path that loading a file extends.

    def run(line, code=0):
        assert main(["select", *line.split(), "--seed", "1", "--json"]) == code
        out, err = capfd.readouterr()
        return err if code else json.loads(out)

    return run


def test_inventory(select):
    """Koenig and Law's (20, 80) has the least exact cost, 112.742, and leads by more than δ."""
    assert select("tssd --model inventory --delta 1")["selected"] == "(20, 80)"


def test_queue_agrees_with_erlang(select):
    def response_time(queue):
        c, a = queue.servers, queue.service / queue.between
        all_busy = a**c / math.factorial(c) / (1 - a / c)
        waits = all_busy / (sum(a**n / math.factorial(n) for n in range(c)) + all_busy)
        return queue.service * (1 + waits / (c - a))

    best = min(MODELS["queue"].designs, key=response_time)
    assert select("tssd --model queue")["selected"] == str(best)


def test_a_users_file_whose_printing_stays_out_of_the_result(select):
    result = select("kn --simulator shop.py:systems")
    assert (result["status"], result["selected"], result["contenders"]) == (
        "selected",
        "3 tills",
        ["3 tills"],
    )
    assert set(result["more"].values()) == {0}
    assert select("kn --simulator shop.py:systems --minimize")["selected"] == "1 tills"


def test_a_users_file_reaches_the_workers(select):
    line = "rinott --simulator shop.py:systems"
    assert select(f"{line} --workers 2") == select(line)


def test_common_random_numbers_leave_no_noise_in_the_differences(select):
    result = select("kn --simulator shop.py:systems --crn --delta 0.01")
    assert set(result["samples"].values()) == {10}
    assert result["guarantee"]["kind"] == "proven"
    assert select("tssd --simulator shop.py:systems --crn")["guarantee"]["kind"] == "none"
    assert select("fsp --simulator shop.py:systems --crn")["guarantee"]["kind"] == "proven"


def test_a_known_standard_costs_no_samples(select):
    result = select("ng --simulator shop.py:systems --standard-mean 20")
    assert (result["selected"], result["samples"]["standard"]) == ("standard", 0)


def test_max_samples_stops_with_the_contenders_and_no_guarantee(select):
    result = select("kn --simulator shop.py:systems --delta 0.01 --max-samples 40")
    assert (result["status"], result["selected"], result["guarantee"]["kind"]) == (
        "needs_samples",
        None,
        "none",
    )
    assert 37 < sum(result["samples"].values()) <= 40
    assert "3 tills" in result["contenders"]


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("kn", 2, "exactly one of"),
        ("kn --model queue --simulator shop.py:systems", 2, "exactly one of"),
        ("kn --model inventroy", 2, "Did you mean 'inventory'"),
        ("kn --model queue --warmup 2", 2, "belongs to --command"),
        ("kn --model queue --workers 0", 2, "workers"),
        ("kn --model queue --standard x", 2, "has no standard"),
        ("kn --simulator shop.py", 2, "FILE.py:MAPPING"),
        ("kn --simulator gone.py:systems", 2, "Cannot read"),
        ("kn --simulator shop.py:system", 2, "Did you mean 'systems'"),
        ("kn --simulator typo.py:systems", 2, "line 1"),
        ("kn --command a=true --command a=false", 2, "named 'a'"),
        ("kn --command true", 2, "NAME=COMMAND"),
        ("rinott --simulator shop.py:systems --delta 1e-6", 2, "--max-samples"),
        ("kn --simulator shop.py:broken", 1, "'bad' failed in replication 1: ZeroDivisionError"),
        ("kn --simulator shop.py:broken", 1, "(shop.py, line 15)"),
    ],
)
def test_errors_are_one_line(select, line, code, words):
    (error,) = [text for text in select(line, code).splitlines() if text != "simulating"]
    assert words in error


@pytest.mark.parametrize("target", ["shop.py", "./kept.journal"])
def test_a_plot_never_replaces_the_simulator_or_the_journal(select, tmp_path, target):
    line = f"kn --simulator shop.py:systems --journal kept.journal --plot {target}"
    assert "is also an input" in select(line, code=2)
    assert (tmp_path / "shop.py").read_text() == SHOP
