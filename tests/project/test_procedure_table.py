"""The table of “Which procedure should I use?” is what the procedures give today."""

import runpy
from pathlib import Path

import pytest

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "scripts/procedure_table.py"))


@pytest.mark.slow
def test_the_table_meets_a_fresh_measurement():
    computed = SCRIPT["PAGE"].read_text("utf-8").partition(SCRIPT["START"])[2].partition(SCRIPT["END"])[0]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in computed.splitlines() if "`" in line]
    for row, results in zip(filter(None, rows), SCRIPT["measured"](2_000, seed=2), strict=True):
        assert row[:3] == SCRIPT["words"](results[0])
        printed = iter(float(cell.replace(",", "")) for cell in row[3:])
        for found in results:
            # 4.5 standard errors for 150 figures, and the table's rounding.
            pcs = next(printed)
            error = (max(pcs * (1 - pcs), 0.001) / found.runs) ** 0.5
            assert found.pcs.mean == pytest.approx(pcs, abs=4.5 * error + 0.0005), row[0]
            for count in (found.samples, found.switches):
                assert count.mean == pytest.approx(next(printed), abs=4.5 * count.se + 0.5), row[0]
