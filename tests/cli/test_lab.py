"""`rslab lab --student`."""

import json

import nbformat

from rslab.cli import main
from tests.notebooks.lessons.lesson import CODE, LESSONS, cells_of


def test_a_students_copy_has_every_exercise_and_no_solution(tmp_path):
    assert main(["lab", str(tmp_path), "--student", "--copy-only"]) == 0
    for original in LESSONS.values():
        copy = tmp_path / "lessons" / original.name
        nbformat.validate(json.loads(copy.read_bytes()))
        cells, kept = cells_of(original), cells_of(copy)
        text = "\n".join(cell.source for cell in kept)
        assert kept == [cell for cell in cells if "solution" not in cell.tags]
        assert len(cells) - len(kept) == text.count("### Exercise") >= 3
        assert "Solution(" not in text and "Solution</summary>" not in text and not CODE.search(text)


def test_it_names_the_solutions_that_were_there_already_and_leaves_them(tmp_path, capsys):
    first = tmp_path / "lessons" / LESSONS[1].name
    first.parent.mkdir()
    first.write_bytes(LESSONS[1].read_bytes())
    (tmp_path / "lessons" / "mine.ipynb").write_text("{")
    assert main(["lab", str(tmp_path), "--student", "--copy-only"]) == 0
    assert f"with solutions: {first.name}. Use a new folder" in capsys.readouterr().err
    assert first.read_bytes() == LESSONS[1].read_bytes()
