"""The exports of known tools. Each file in `exports` has the structure of a real one, with invented numbers.

The expected means were worked out from the files' cells, apart from the reader.
"""

import gzip
import itertools
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rslab.errors import InputError
from rslab.tables import read_table

EXPORTS = Path(__file__).parent / "exports"
PACKS = [50.35, 39.725]
REEDS = {"20": 10.925, "40": 24.75, "60": 18.125}
BOATS = {
    "boats=5, nets=0.1": 1.5,
    "boats=9, nets=0.1": 5.25,
    "boats=5, nets=0.3": 1.25,
    "boats=9, nets=0.3": 2.5,
}


def means(data, **hints):
    return {name: values.mean() for name, values in read_table(data, **hints).columns.items()}


def changed(file, change):
    data = json.loads((EXPORTS / file).read_text())
    change(data)
    return json.dumps(data).encode()


def refusal(data, **hints):
    with pytest.raises(InputError) as error:
        read_table(data, **hints)
    return str(error.value)


@pytest.mark.parametrize(
    ("file", "hints", "expected", "runs"),
    [
        ("mesa_batch_run.csv", {"value_column": "Sunk"}, BOATS, 4),
        ("mesa_batch_run.csv", {"value_column": "Sunk", "system_column": ["boats", "nets"]}, BOATS, 4),
        ("mesa_every_step.csv", {"per_run": "last"}, {"5": 12.1, "9": 21.767}, 3),
        ("mesa_every_step.csv", {"per_run": "mean"}, {"5": 23.8, "9": 15.892}, 3),
        ("netlogo_table.csv", {}, REEDS, 4),
        ("netlogo_table.csv", {"skip_rows": 6}, REEDS, 4),
        ("netlogo_table.csv", {"value_column": "[step]"}, {"20": 217.5, "40": 215.5, "60": 217.25}, 4),
        ("netlogo_resaved.csv", {}, REEDS, 4),
        ("netlogo_spreadsheet.csv", {}, {"20": 11.167, "40": 24.267}, 3),
        ("netlogo_every_step.csv", {"per_run": "last"}, {"20": 11.667, "40": 22.1}, 3),
        ("jaamsim_two_scenarios.dat", {"value_column": 3}, {"1": 0.494, "2": 0.6965}, 4),
        ("omnet_csv_r.csv", {}, {"$cap=2, $0=1": 10.153, "$cap=4, $0=1": 5.043}, 3),
        ("omnet_ide_round1.csv", {}, {"$cap=2": 9.775, "$cap=4": 10.525}, 4),
        ("workbook.xls", {}, {"north": 5, "south": 7}, 3),
        ("workbook.ods", {}, {"north": 5, "south": 7}, 3),
    ],
)
def test_simulation_exports(file, hints, expected, runs):
    table = read_table(EXPORTS / file, **hints)
    assert means(table) == pytest.approx(expected, abs=5e-4)
    assert {len(values) for values in table.columns.values()} == {runs}
    assert not table.minimize and not table.warnings


@pytest.mark.parametrize(
    ("files", "runs"),
    [
        ("hyperfine2.json", 4),
        ("hyperfine_same_command.json", 4),
        ("hyperfine_pack_a.json hyperfine_pack_b.json", 4),
        ("gbench.json", 4),
        ("gbench.csv", 4),
        ("pytest_benchmark.json", 4),
        ("jmh.json", 2),
        ("pyperf.json", 2),
    ],
)
def test_timing_exports(files, runs):
    table = read_table([EXPORTS / file for file in files.split()])
    assert list(means(table).values()) == pytest.approx(PACKS)
    assert [(re.search("pack_.", name)[0], len(values)) for name, values in table.columns.items()] == [
        ("pack_a", runs),
        ("pack_b", runs),
    ]
    assert table.minimize and table.first_round is None


@pytest.mark.parametrize(
    ("file", "hints", "words"),
    [
        (
            "mesa_batch_run.csv",
            {},
            "'Sunk', 'Afloat' could be the output. Pick the output with --value-column",
        ),
        ("mesa_batch_run.csv", {"value_column": "Sunk", "system_column": "boats"}, "6 --system-column 7"),
        ("mesa_every_step.csv", {}, "--per-run last"),
        (
            "mesa_every_step.csv",
            {"system_column": "boats", "value_column": 6, "ignore": "iteration"},
            "--per-run",
        ),
        ("mesa_every_step.csv", {"ignore": [1, "RunId", "iteration", "Step"]}, "--per-run"),
        ("netlogo_every_step.csv", {}, "--per-run last"),
        ("netlogo_every_step.csv", {"skip_rows": 6, "system_column": 2, "value_column": 4}, "--per-run last"),
        ("jaamsim_one_scenario.dat", {"skip_foot": 1}, "one scenario with two outputs"),
        ("jaamsim_one_scenario.dat", {}, "one scenario with two outputs"),
        ("one_scenario_kpis.csv", {}, "one scenario with three outputs"),
        ("scenario_before.csv", {}, "one scenario with two outputs"),
        ("sklearn_cv.csv", {}, "scikit-learn's cross-validation results. Folds share"),
        ("hyperfine2.csv", {}, "--export-json"),
        ("pytest_benchmark_summary.json", {}, "--benchmark-save-data"),
        ("error_at_the_foot.xls", {}, "Row 5, column 1 ('north'): '#N/A'"),
        ("uncalculated.xlsx", {}, "open the file in a spreadsheet and save it"),
    ],
)
def test_exports_that_are_asked_about_or_refused(file, hints, words):
    message = refusal(EXPORTS / file, **hints)
    assert words in message
    assert "--ignore" not in message and "--layout wide" not in message


def test_labels_such_as_10_do_not_change_the_first_stage():
    first, second = (read_table(EXPORTS / f"omnet_ide_round{n}.csv").columns for n in (1, 2))
    assert {name: list(values[:4]) for name, values in second.items()} == {
        n: list(v) for n, v in first.items()
    }


def test_a_constant_seed_and_padding_are_warned_of():
    (seed,), (zeros,) = (read_table(EXPORTS / f).warnings for f in ("mesa_same_seed.csv", "zero_padding.csv"))
    assert "('seed') is constant" in seed
    assert "column 1 and row 1" in zeros


def test_mesa_results_in_memory_and_with_agents():
    frame = pd.read_csv(EXPORTS / "mesa_every_step.csv", index_col=0)
    last = frame[frame.Step == 3].groupby("boats").Catch.mean().rename(str).to_dict()
    assert means(frame.to_dict("records"), per_run="last") == pytest.approx(last)
    agents = pd.concat([frame.assign(AgentID=n, Wealth=frame.Catch + n) for n in (1, 2, 6)])
    assert means(agents, value_column="Catch", per_run="last") == pytest.approx(last)
    assert means(agents, value_column="Wealth", per_run="last") == pytest.approx(
        {k: v + 3 for k, v in last.items()}
    )
    assert means(agents[agents.Step == 3], value_column="Catch") == pytest.approx(last)
    assert "--per-run mean" in refusal(agents[agents.Step == 3], value_column="Wealth")


def test_mesa_with_seeds_as_a_parameter():
    text = (
        "RunId,iteration,Step,boats,seed,Catch\n0,0,9,5,1,2.5\n1,0,9,5,2,3.5\n2,0,9,9,1,6.5\n3,0,9,9,2,8.5\n"
    )
    assert means(text) == {"5": 3, "9": 7.5}


def batch_run(parameters, iterations):
    """The final rows as Mesa writes them, from a model that stops by itself and repeats with its seed."""
    combinations = [dict(zip(parameters, v, strict=True)) for v in itertools.product(*parameters.values())]
    rows = []
    for number, (iteration, given) in enumerate(itertools.product(range(iterations), combinations)):
        rng = np.random.default_rng([given.get("seed") or number, given["n"]])
        outputs = {"Broke": rng.integers(3), "Spread": rng.normal()}
        rows.append({"RunId": number, "iteration": iteration, "Step": rng.integers(20)} | given | outputs)
    return pd.DataFrame(rows)


@pytest.mark.parametrize(
    ("parameters", "iterations"),
    [
        ({"n": [1, 2, 3], "width": [9]}, 5),
        ({"n": [5, 10], "seed": [1, 2, 3]}, 2),
        ({"seed": [4, 5, 6], "n": [5, 10]}, 1),
        ({"seed": [None] * 5, "n": [5, 10]}, 1),
    ],
)
def test_mesa_reporters_and_last_steps_are_never_settings(parameters, iterations):
    frame = batch_run(parameters, iterations)
    assert "'n' varies between systems" in (message := refusal(frame))
    assert "; 'Broke', 'Spread' could be" in message.replace("'Step', ", "")
    expected = frame.groupby("n").Spread.mean().rename(str).to_dict()
    assert means(frame, value_column="Spread") == pytest.approx(expected)


def test_a_mesa_parameter_never_passes_for_replications():
    assert "more iterations" in refusal(
        batch_run({"n": [5, 9, 20], "p": [0.3, 0.6]}, 1), value_column="Broke"
    )


def test_a_netlogo_variable_is_a_setting_even_if_it_is_called_n():
    text = '"[run number]","n","[step]","frogs"\n1,1,9,2\n2,1,9,3\n3,2,9,6\n4,2,9,8\n'
    assert means(text) == {"1": 2.5, "2": 7}


SHEET = '''"[run number]","1","1","1","2","2","2","3","3","3","4","4","4"
"rule","""near""",,,"""near""",,,"""far""",,,"""far""",,
"[reporter]"{names}
"[total steps]","1","1","1","2","2","2","1","1","1","1","1","1"

"[all run data]"{names}
,"0","1","9","0","2","9","0","5","9","0","6","9"
,"1","3","8","1","4","7","1","7","6","1","10","5"
,,,,"2","6","4",,,,,,
'''.format(names=',"[step]","frogs","flies"' * 4)


def test_a_netlogo_spreadsheet_with_every_step_and_runs_of_two_lengths():
    assert "--per-run" in refusal(SHEET, value_column="frogs")
    assert means(SHEET, value_column="frogs", per_run="last") == {"near": 4.5, "far": 8.5}
    assert means(SHEET, value_column="frogs", per_run="mean") == {"near": 3, "far": 7}


def scalars(header, form):
    runs = [(cap, r) for cap in (2, 4) for r in (0, 1)]
    return header + "".join(
        form.format(run=f"Base-{n}-20250102-10:00:00-7", cap=c, r=r, v=c + r) for n, (c, r) in enumerate(runs)
    )


def test_omnet_for_spreadsheets_with_several_scalars():
    rows = scalars(
        "run,cap,repetition,module,name,value\n",
        "{run},{cap},{r},Net.a,delay:mean,{v}\n{run},{cap},{r},Net.a,drops,0\n",
    )
    assert "--value-column delay:mean" in refusal(rows)
    assert means(rows, value_column="delay:mean") == {"2": 2.5, "4": 4.5}
    columns = scalars("run,cap,repetition,Module,delay:mean,drops\n", "{run},{cap},{r},Net.a,{v},{r}\n")
    assert means(columns, value_column="delay:mean") == {"2": 2.5, "4": 4.5}


def test_an_omnet_vector_may_be_longer_than_a_csv_cell():
    text = (EXPORTS / "omnet_csv_r.csv").read_text().replace('"1 2 3 ', '"' + "1.5 " * 50_000, 1)
    assert means(text) == means(EXPORTS / "omnet_csv_r.csv")


def test_units_are_converted_within_a_file_and_between_files(tmp_path):
    def slow_down(report):
        for entry in report["benchmarks"][8:]:
            entry["time_unit"] = "us"

    assert list(means(changed("gbench.json", slow_down)).values()) == pytest.approx([50.35, 39725])
    files = [EXPORTS / "hyperfine_pack_a.json", EXPORTS / "gbench.json"]
    assert list(means(files).values()) == pytest.approx([50.35, 50.35e-9, 39.725e-9], rel=1e-9, abs=0)


def test_two_versions_of_the_same_benchmarks_are_not_taken_for_rounds_in_silence(tmp_path):
    def shift(by):
        def change(report):
            for test in report["benchmarks"]:
                test["stats"]["data"] = [time + by for time in test["stats"]["data"]]

        return changed("pytest_benchmark.json", change)

    old, new = tmp_path / "old.json", tmp_path / "new.json.gz"
    old.write_bytes(shift(0))
    new.write_bytes(gzip.compress(shift(0.01)))
    assert not read_table([old, new]).warnings
    new.write_bytes(gzip.compress(shift(30)))
    assert "--layout files" in read_table([old, new]).warnings[0]
    apart = means([old, new], layout="files")
    assert [name.partition(":")[0] for name in apart] == ["old", "old", "new", "new"]
    assert list(apart.values()) == pytest.approx([*PACKS, 80.35, 69.725])
    assert "cut short" in refusal(new.read_bytes()[:-20])


def test_jmh_throughput_is_better_when_larger_and_modes_are_not_mixed():
    def add_throughput(entries):
        for entry, unit in zip(entries[:], ("ops/s", "ops/ms"), strict=True):
            entries.append(
                entry | {"mode": "thrpt", "primaryMetric": entry["primaryMetric"] | {"scoreUnit": unit}}
            )

    data = changed("jmh.json", add_throughput)
    assert "--value-column avgt" in refusal(data)
    table = read_table(data, value_column="thrpt")
    assert list(means(table).values()) == pytest.approx([50.35, 39725]) and not table.minimize


def test_another_output_of_a_timing_tool():
    assert list(means(EXPORTS / "gbench.csv", value_column="cpu_time").values()) == pytest.approx(
        [49.35, 38.725]
    )
    assert list(means(EXPORTS / "hyperfine2.json", value_column="time_cpu").values()) == pytest.approx(
        [45.315, 35.7525]
    )


def test_an_exit_code_is_a_failure_unless_accepted():
    data = changed(
        "hyperfine_same_command.json", lambda export: export["results"][1].update(exit_codes=[1] * 4)
    )
    assert "--accept-exit-code 1" in refusal(data)
    assert list(means(data, accept_exit_code=1).values()) == pytest.approx(PACKS)
    once = changed(
        "hyperfine2.json", lambda export: export["results"][0]["measurements"][2].update(exit_code=7)
    )
    assert "Run 3 of './pack_a' failed" in refusal(once) and "--accept" not in refusal(once)
    assert list(read_table(once, fewest=1, ignore="./pack_a").columns) == ["./pack_b"]


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        ("jmh.json", lambda entries: entries[0]["primaryMetric"]["rawData"].pop(), "-f 10"),
        ("jmh.json", lambda entries: entries[0]["primaryMetric"].pop("rawData"), "only summaries"),
        ("jmh.json", lambda entries: entries[1].pop("primaryMetric"), "parts are missing"),
        ("gbench.json", lambda r: r.update(benchmarks=r["benchmarks"][::8]), "--benchmark_repetitions"),
        ("gbench.json", lambda r: r.update(benchmarks=r["benchmarks"][4:8]), "aggregates_only"),
        ("gbench.json", lambda r: r["benchmarks"][1].update(error_occurred=True), "'pack_a' failed"),
        ("pyperf.json", lambda r: r["benchmarks"][0]["metadata"].update(name=None), "has no name"),
        ("pyperf.json", lambda r: r["benchmarks"][1]["metadata"].update(unit="byte"), "cannot be compared"),
    ],
)
def test_timing_exports_with_nothing_to_go_on(file, change, words):
    assert words in refusal(changed(file, change))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            '"reeds","[step]","(mean) frogs","(std) frogs"\n"20","0","3.5","1"\n"40","0","4.5","1"\n',
            "Table output",
        ),
        ('"[reporter]","[run number]","[step]","[0]"\n"sizes",1,0,2\n"sizes",2,0,3\n', "items of lists"),
        ('"[step]","[frogs]-mean","[frogs]-std"\n"0","3.5","1"\n"1","4.5","1"\n', "only summaries"),
        ("Scenario\tReplication\t[A].B\n1\t1\t[A].B\n1\t2\t[A].B\n1\t\t0.0\n", "No column beside"),
        ("Benchmark   Time   CPU   Iterations\n----\na 5 ns 5 ns 100\na 6 ns 6 ns 100\n", "--benchmark_out"),
        ("Scenario\t[A].Utilisation\t\n1\t0.5\t0.01\n2\t0.7\t0.01\n", "PrintReplications"),
        (
            '"Benchmark","Mode","Threads","Samples","Score"\n"a","avgt",1,5,2.5\n"b","avgt",1,5,3.5\n',
            "-rf json",
        ),
        ("| Command | Mean [ms] | Relative |\n|:--|--:|--:|\n| `a` | 2.5 ± 0.1 | 1.00 |\n", "--export-json"),
        ("run,type,module,name,attrname,attrvalue,vectime,vecvalue\nG,vector,N,d,,,1 2,3 4\n", "no scalars"),
    ],
)
def test_other_exports_of_these_tools_are_refused_by_name(text, words):
    assert words in refusal(text)
