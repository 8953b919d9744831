"""Workbooks, JSON and Python's own containers."""

import io
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rslab.errors import InputError
from rslab.tables import read_table

SAMPLES = {"A": [1.5, 2.25, 0.5], "B": [4.0, 6.5, 5.0]}
ROWS = [["A", "B"], *zip(*SAMPLES.values(), strict=True)]


def columns(data, **hints):
    return {name: list(values) for name, values in read_table(data, **hints).columns.items()}


def workbook(stray=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if stray:
            sheet[stray] = 1
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_workbook_with_notes_a_title_and_formulas_at_the_foot():
    rows = [["Costs"], [], [None, "Run", "A", "B"], *([None, r, *ROWS[r]] for r in (1, 2, 3))]
    rows.append([None, "Mean", "=AVERAGE(C4:C6)", "=AVERAGE(D4:D6)"])
    data = workbook(Notes=[["Made in May"]], Runs=rows)
    assert columns(data) == SAMPLES
    assert "Left out the sheet 'Notes'" in " ".join(read_table(data).notes)


def test_several_sheets_of_numbers_need_a_choice():
    data = workbook(May=[[1, 2], [3, 4]], June=ROWS)
    with pytest.raises(InputError, match="--sheet"):
        read_table(data)
    assert columns(data, sheet="June") == SAMPLES


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B2*2", True])
def test_a_spoiled_cell_at_the_foot_of_a_sheet_is_not_taken_for_a_shorter_column(cell):
    with pytest.raises(InputError, match="Row 5, column 2"):
        read_table(workbook(Runs=[*ROWS, [1.0, cell]]))


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_built():
    with pytest.raises(InputError, match="10,000,000 cells"):
        read_table(workbook(stray="XFD1048576", Runs=ROWS))


def test_a_damaged_workbook():
    with pytest.raises(InputError, match="damaged"):
        read_table(workbook(Runs=ROWS)[:900])


def export(codes=(0, 0, 0)):
    results = [{"command": name, "times": times, "exit_codes": codes} for name, times in SAMPLES.items()]
    return json.dumps({"results": results}).encode()


def test_hyperfine_implies_minimising():
    assert columns(export()) == columns(json.loads(export())) == SAMPLES
    assert read_table(export()).minimize
    assert not read_table(SAMPLES).minimize


FRAME = pd.DataFrame(SAMPLES)


@pytest.mark.parametrize(
    "data",
    [
        SAMPLES,
        {name: np.array(values) for name, values in SAMPLES.items()},
        json.dumps(SAMPLES).encode(),
        FRAME,
        FRAME.astype("Float64"),
        FRAME.reset_index(),
        FRAME.melt(),
        FRAME.melt().to_dict("list"),
        FRAME.melt().to_dict("records"),
        FRAME.melt().set_index("variable")["value"],
        FRAME.melt().to_json(orient="records", lines=True).encode(),
        FRAME.T,
        pd.concat([FRAME, FRAME.describe()]),
        FRAME.to_records(index=False),
    ],
)
def test_containers(data):
    assert columns(data) == SAMPLES


def test_arrays_have_a_system_in_each_column_unless_told():
    numbered = dict(zip("12", SAMPLES.values(), strict=True))
    assert columns(FRAME.to_numpy()) == columns(list(SAMPLES.values()), layout="rows") == numbered


def test_a_dataframe_pads_short_columns_with_nan():
    assert columns(pd.DataFrame({"A": [1, 5, None], "B": [4, 2, 3]})) == {"A": [1, 5], "B": [4, 2, 3]}


def test_every_key_of_a_mapping_is_a_system():
    assert list(read_table({"run": [1, 2, 3], "A": [1.5, 2], "mean": [1, 2]}).columns) == ["run", "A", "mean"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (export(codes=(0, 1, 0)), "Run 2 of 'A' failed"),
        (export()[:-9], "JSON is broken at line 1"),
        (b'{"A": [1, 2], "A": [3, 4]}', "'A' twice"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"A": [1, 2], "B": [3, null]}', "Row 2, column 2 ('B')"),
        ({"A": [1, 2], "B": [3, 4, np.nan]}, "Row 3, column 2 ('B')"),
        ({"A": 1.5, "B": 2.5}, "list of samples"),
        ({}, "at least two systems"),
        (pd.DataFrame({"A": [1, None, 3], "B": [4, 2, 3]}), "Row 2, column 1 ('A')"),
        (pd.DataFrame({"A": [1, None, 3], "B": [4, None, 3]}), "Row 2"),
        (np.array([[1, 2], [np.inf, 3], [4, 5]]), "Row 2, column 1"),
        (np.ones(3), "2 dimensions"),
        ([[1, 2], [3]], "differ in length"),
        (None, "not a NoneType"),
    ],
)
def test_bad_input(data, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_table(data)
