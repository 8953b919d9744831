"""Tables from no known tool: settings, counters, steps, outputs, pairing and several files."""

import re
from pathlib import Path

import pytest

from rslab.errors import InputError
from rslab.tables import read_table

EXPORTS = Path(__file__).parent / "exports"


def text(rows):
    return "\n".join(rows.split()) + "\n"


def columns(data, **hints):
    return {name: list(values) for name, values in read_table(data, **hints).columns.items()}


@pytest.mark.parametrize(
    ("rows", "hints", "expected"),
    [
        ("tills,rep,wait 2,1,7.5 3,1,2.5 2,2,6.5 3,2,3.5", {}, {"2": [7.5, 6.5], "3": [2.5, 3.5]}),
        ("width,n,rep,wait 9,50,2,1 9,50,1,2 9,100,1,3 9,100,2,4", {}, {"50": [2, 1], "100": [3, 4]}),
        ("policy,tills,rep,wait a,2,1,1 a,2,2,2 b,3,1,3 b,3,2,4", {}, {"a": [1, 2], "b": [3, 4]}),
        ("policy,rep,wait a,#10,1 a,#2,2 b,#10,3 b,#2,4", {}, {"a": [2, 1], "b": [4, 3]}),
        ("run,A,B Run10,1.5,4 Run1,2.5,5 Run2,3.5,6", {}, {"A": [2.5, 3.5, 1.5], "B": [5, 6, 4]}),
        (
            "policy,rep,time,mem a,1,5,7 a,2,6,9 b,1,5,8 b,2,6,6",
            {"value_column": "mem"},
            {"a": [7, 9], "b": [8, 6]},
        ),
        (
            "policy,rep,kpi,value a,1,wait,1 a,1,cost,9 a,2,wait,2 a,2,cost,9 b,1,wait,3 b,2,wait,4",
            {"value_column": "wait"},
            {"a": [1, 2], "b": [3, 4]},
        ),
        (
            "policy,rep,time,queue a,1,0.7,1 a,1,0.2,5 a,2,0.3,6 a,2,0.9,2 b,1,0.4,3 b,2,0.1,7 b,2,0.8,4",
            {"per_run": "last"},
            {"a": [1, 2], "b": [3, 4]},
        ),
        (
            "policy,k,z,wait a,7,0,9 a,7,5,1 a,8,0,9 a,8,5,2 b,7,0,9 b,7,5,3 b,8,5,4 b,8,0,9",
            {"replication_column": "k", "step_column": "z", "per_run": "last"},
            {"a": [1, 2], "b": [3, 4]},
        ),
        (
            "seed,lifts,rule,exit,cost 0,5,a,N,1 0,5,b,N,2 1,5,a,E,3 1,5,b,E,4 0,3,a,S,5 0,3,b,S,6 "
            "1,3,a,W,7 1,3,b,W,8",
            {},
            {"lifts=5, a": [1, 3], "lifts=5, b": [2, 4], "lifts=3, a": [5, 7], "lifts=3, b": [6, 8]},
        ),
        (
            "rule,k,rep,wait é,1,1,1 e\u0301,1,2,2 é,2,1,3 é,2,2,4 b,1,1,5 b,1,2,6",
            {},
            {"é, k=1": [1, 2], "é, k=2": [3, 4], "b, k=1": [5, 6]},
        ),
        ("rule,n a,101 a,84 b,96 b,106", {}, {"a": [101, 84], "b": [96, 106]}),
        ("s,t 97,131 106,105 93,123", {}, {"s": [97, 106, 93], "t": [131, 105, 123]}),
        ("run,A,B 1,0,1 2,0,0 3,1,1 4,1,1", {}, {"A": [0, 0, 1, 1], "B": [1, 0, 1, 1]}),
        ("wait_old,wait_new 1.5,40 2.5,50", {}, {"wait_old": [1.5, 2.5], "wait_new": [40, 50]}),
        ("rep,A,B 1,1.5,4 2,2.5,5 3,1,4 1,2,6 2,3,7", {}, {"A": [1.5, 2.5, 1, 2, 3], "B": [4, 5, 4, 6, 7]}),
    ],
)
def test_tables_with_one_reading(rows, hints, expected):
    assert columns(text(rows), **hints) == expected


@pytest.mark.parametrize(
    ("rows", "hints", "words"),
    [
        ("run,wait,cost 1,4.5,3.1 2,5.5,4.9 3,4.1,4.2", {}, "one scenario with two outputs"),
        ("rep,Kunden,Anteil 1,506,0.71 2,498,0.69 3,511,0.72", {}, "one scenario with two outputs"),
        ("n,sim,frogs,z 100,3,162,-591 50,1,-89,-689 100,4,-11,213 50,2,287,849", {}, "'n' varies between"),
        ("tick,A,B 0,1.5,2.5 1,1.6,2.7 2,1.8,2.8", {}, "time steps of one run"),
        ("policy,step,y a,0,1 a,1,2 a,2,4 b,0,3 b,1,5 b,2,6", {}, "no column counts runs"),
        ("policy,rep,kpi,value a,1,wait,1 a,1,cost,9 b,1,wait,3 b,1,cost,8", {}, "--value-column wait"),
        ("policy,rep,patient,wait a,1,1,1 a,1,2,2 a,2,1,3 a,2,2,4 b,1,1,5 b,2,1,6", {}, "--per-run mean"),
        (
            "policy,tills,y a,1,1 a,1,2 a,2,3 a,2,4 b,1,5 b,1,6 b,2,7 b,2,8",
            {"system_column": 1},
            "--system-column 2",
        ),
        ("policy,y a,1 a,2 b,3 b,4", {"per_run": "last"}, "--replication-column"),
        (
            "policy,rep,z,y "
            + " ".join(f"{p},{r},{z},{r}.{z}{i}" for i, p in enumerate("ab") for r in "12" for z in "012"),
            {},
            "may be a setting or the time within a run",
        ),
    ],
)
def test_tables_that_are_asked_about(rows, hints, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read_table(text(rows), **hints)


def test_an_error_shows_each_column_with_its_role():
    with pytest.raises(InputError) as error:
        read_table(EXPORTS / "mesa_batch_run.csv")
    roles = {column.name: column.role for column in error.value.preview if column.role != "unused"}
    assert roles == {
        "iteration": "replication",
        "boats": "setting",
        "nets": "setting",
        "Sunk": "candidate",
        "Afloat": "candidate",
    }


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("name,seed,y a,7,1 a,9,2 a,4,3 b,4,30 b,7,10 b,9,20", {"a": [1, 2, 3], "b": [10, 20, 30]}),
        ("name,rep,y a,1,1 a,2,2 a,3,3 b,1,10 b,3,30", {"a": [1, 3, 2], "b": [10, 30]}),
        ("name,rep,seed,y a,1,7,1 a,2,9,2 b,1,9,20 b,2,7,10", {"a": [1, 2], "b": [10, 20]}),
        ("name,rep,y a,1,1 a,2,2 a,3,3 b,1,10 b,2,20 b,4,40", {"a": [1, 2, 3], "b": [10, 20]}),
        ("name,run,y a,1,1 a,2,2 b,3,10 b,4,20", {"a": [1, 2], "b": [10, 20]}),
    ],
)
def test_common_random_numbers_are_paired_by_seed_or_number(rows, expected):
    assert columns(text(rows), paired=True) == expected


@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        ("A,B 1.5,2 2.5,3 1.25,4 3.5,5 2.25,6 0,7 0,8 0,9", True),
        ("A,B 0,0 1,0 0,1 1,1", False),
        ("A,B 0,0 2,0 1,0 3,0", False),
    ],
)
def test_zeros_are_padding_only_where_the_rest_has_none(rows, warned):
    assert bool(read_table(text(rows)).warnings) == warned


SCENARIOS = [EXPORTS / "scenario_before.csv", EXPORTS / "scenario_after.csv"]


@pytest.mark.parametrize("hints", [{}, {"value_column": "mean_wait"}])
def test_files_that_each_count_from_the_start_are_not_rounds(hints):
    with pytest.raises(InputError, match="--layout files"):
        read_table(SCENARIOS, **hints)


def test_one_file_a_system():
    with pytest.raises(InputError, match="--value-column"):
        read_table(SCENARIOS, layout="files")
    table = read_table(SCENARIOS, layout="files", value_column="mean_wait")
    means = {name: values.mean() for name, values in table.columns.items()}
    assert means == pytest.approx({"scenario_before": 8.89, "scenario_after": 5.11})
    assert table.first_round is None


@pytest.fixture
def files(tmp_path):
    def write(*tables):
        paths = [tmp_path / f"{number}.csv" for number in range(len(tables))]
        for path, rows in zip(paths, tables, strict=True):
            path.write_text(text(rows))
        return paths

    return write


def test_bare_lists_of_numbers_as_systems(files):
    paths = files("1.5 2.5 2", "4.5 5.5")
    with pytest.raises(InputError, match="--layout files"):
        read_table(paths)
    assert columns(paths, layout="files") == {"0": [1.5, 2.5, 2], "1": [4.5, 5.5]}


def test_a_round_that_counts_again_is_stacked_only_if_it_agrees_with_the_first(files):
    first = "rep,p,q 1,5.1,6.2 2,5.3,6.1 3,4.9,6.4 4,5.0,6.0"
    table = read_table(files(first, "rep,p,q 1,5.2,6.3 2,4.8,6.2"))
    assert list(table.columns["p"][3:]) == [5.0, 5.2, 4.8] and table.first_round == {"p": 4, "q": 4}
    with pytest.raises(InputError, match="--layout files"):
        read_table(files(first, "rep,p,q 1,8.2,6.3 2,8.4,6.2"))
    assert len(columns(files(first, "rep,p,q 5,8.2,6.3 6,8.4,6.2"))["p"]) == 6
