"""What users stored with release 0.1.0 opens whole. `record.py` says how that release wrote each file."""

import csv
import json
import shutil
import zipfile
from urllib.parse import parse_qsl

import pytest

from tests.release import survey
from tests.release.survey import stored


@pytest.mark.parametrize("name", stored("journals.json"))
def test_a_journal_goes_on_with_the_samples_that_the_release_would_have_drawn(name, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(survey.STORED, tmp_path / "stored"))
    released, journal = stored("journals.json")[name], tmp_path / "stored" / f"{name}.journal"
    before = journal.read_bytes()
    survey.command("select", *released["words"], "--journal", journal)
    assert journal.read_bytes().startswith(before)
    added = [json.loads(line) for line in journal.read_bytes()[len(before) :].splitlines()]
    assert [{key: line[key] for key in released["rest"][0]} for line in added] == [
        pytest.approx(line) for line in released["rest"]
    ]


def means_the_same(value, text):
    if isinstance(value, bool):
        return text == str(value).lower()
    if isinstance(value, int | float):
        return value == float(text)
    if isinstance(value, tuple | list):
        return set(value) == set(text.split(","))
    return text == (value or "")


@pytest.mark.parametrize("name", survey.PAGES)
def test_a_link_opens_its_page_with_every_value(name):
    for link in stored("links.json")[name]:
        address = f"http://127.0.0.1:8866/voila/render/{name}.ipynb?{link}"
        values, complaint = survey.find(survey.PAGES[name])(address).opening()
        assert not complaint, link
        for setting, text in parse_qsl(link, keep_blank_values=True)[1:]:
            assert means_the_same(values[setting], text), (link, setting)


@pytest.mark.slow
def test_a_half_finished_grid_runs_only_what_is_missing(tmp_path, monkeypatch):
    with zipfile.ZipFile(survey.STORED / "grid.zip") as archive:
        archive.extractall(tmp_path)
    (record,) = tmp_path.glob("out/runs/*/square.json")
    finished = {path: path.read_bytes() for path in record.parent.iterdir()}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BY", "today")

    survey.command("run", "square.ipynb", "--grid", "grid.yaml", "--out", "out")

    with open("out/results.csv", encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    assert [(row["x"], row["square"], row["by"], row["status"]) for row in rows] == [
        ("2", "4", "release", "done"),
        ("3", "9", "today", "done"),
    ]
    assert {path: path.read_bytes() for path in finished} == finished
    new_record = tmp_path / "out" / rows[1]["folder"] / "square.json"
    assert json.loads(finished[record]).keys() <= json.loads(new_record.read_bytes()).keys()
