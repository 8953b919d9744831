"""`rslab constant` and `rslab evaluate`."""

import json
import os
import subprocess
import sys

import pytest

import rslab
from rslab.cli import main


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        # From a separate implementation's quadrature.
        ("tssd --k 10 --alpha 0.05 --n0 10", {"h": 4.692130}),
        ("rinott --k 10 --alpha 0.05 --n0 20", {"h": 3.875277}),
        ("basic --k 20 --alpha 0.2 --n0 20", {"g": 5.756809, "gamma": 0.697781}),
        ("ng --k 5 --alpha 0.05 --n0 10 --known-standard", {"g": 4.793401, "h": 2.808938}),
    ],
)
def test_constant(words, expected, capsys):
    assert main(["constant", *words.split(), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert {symbol: printed[symbol] for symbol in expected} == pytest.approx(expected, rel=1e-5)


def test_evaluate_prints_what_the_library_gives(capsys):
    words = "evaluate tssd --means -1,0,1 --sds 2 --dist t --runs 500 --seed 3 --minimize --set variant=2006"
    assert main([*words.split(), "--json"]) == 0
    systems = rslab.Synthetic([-1, 0, 1], 2, shape="t")
    expected = rslab.evaluate(rslab.TSSD(variant="2006"), systems, runs=500, seed=3, minimize=True)
    printed = json.loads(capsys.readouterr().out)
    assert printed == expected.to_dict()
    for figure in ("pcs", "p_best", "samples", "switches"):
        assert set(printed[figure]) == {"mean", "se", "low", "high"}


def test_any_system_can_be_the_standard(capsys):
    assert (
        main(
            [
                "evaluate",
                "ng",
                "--means",
                "0,9,0",
                "--sds",
                "1,2,1",
                "--standard",
                "2",
                "--known-standard",
                "--json",
            ]
        )
        == 0
    )
    printed = json.loads(capsys.readouterr().out)
    assert (printed["kept"]["mean"], printed["samples_by_system"]["2"]["mean"]) == (1, 0)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("evaluate tssd --means 0,1 --alpha 1.5", "alpha"),
        ("evaluate tssd --means 0,1 --alpha x", "--alpha"),
        ("evaluate tssd --means 0,1 --delta 0", "delta"),
        ("evaluate tssd --means 0,1 --n0 1", "n0"),
        ("evaluate tssd --means 0,1 --sds -1", "sds"),
        ("evaluate tssd --means 0,nan", "finite"),
        ("evaluate tssd --means 0,1 --sds 1,2,3", "2 means but 3 sds"),
        ("evaluate tsd --means 0,1", "Did you mean 'tssd'"),
        ("evaluate tssd --means 0,1 --set ordr=mean", "Did you mean 'order'"),
        ("evaluate tssd --means 0,1 --known-standard", "no known standard"),
        ("evaluate tssd", "--means"),
        ("evalute", "Did you mean 'evaluate'"),
        ("constant rinott --k 1", "k must be at least 2"),
        ("constant ocba --k 3", "no fixed critical value"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(words, cause, capsys):
    assert main(words.split()) == 2
    output, errors = capsys.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert cause in errors


def test_an_output_that_has_no_greek_letters_still_gets_the_result():
    command = [
        sys.executable,
        "-m",
        "rslab",
        "select",
        "tssd",
        "--model",
        "inventory",
        "--delta",
        "1",
        "--seed",
        "1",
    ]
    done = subprocess.run(command, env={**os.environ, "PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert (done.returncode, done.stdout[:21]) == (0, b"TSSD selects (20, 80)")
