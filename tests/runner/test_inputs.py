"""What `rslab run` makes of notebooks, parameters and grid files, before any kernel starts."""

import pytest

from rslab.cli import main
from rslab.errors import InputError
from rslab.runner import notebook
from rslab.runner.grid import read_grid

PARAMETERS = 'alpha = 0.05  # α = 5%\nrule = "a=b"\nmeans: list = [\n    0, 1]\nseed = None\nquick = False'


@pytest.fixture
def study(write_notebook, tmp_path):
    return write_notebook(tmp_path / "study.ipynb", PARAMETERS, "print(alpha)")


def grid(tmp_path, study, content):
    path = tmp_path / "grid.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_grid(path, notebook.read(study))


def test_defaults_are_found_also_on_lines_with_a_second_equals_sign(study):
    expected = {"alpha": 0.05, "rule": "a=b", "means": [0, 1], "seed": None, "quick": False}
    assert notebook.read(study).defaults == expected


@pytest.mark.parametrize(
    ("name", "word", "value"),
    [
        ("alpha", "1e-3", 0.001),
        ("alpha", "-2", -2),
        ("quick", "True", True),
        ("seed", "none", None),
        ("seed", "007", "007"),
        ("means", "[1, 2.5, -1e2]", [1, 2.5, -100.0]),
        ("means", "0,0,1", [0, 0, 1]),
        ("means", "[no, '3']", ["no", "3"]),
        ("rule", "1.10", "1.10"),
        ("rule", "[1, 2]", "[1, 2]"),
    ],
)
def test_a_word_is_read_in_the_light_of_the_default(study, name, word, value):
    parsed = notebook.read(study).value(name, word)
    assert parsed == value
    assert type(parsed) is type(value)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-p", "alhpa", "0.1"], "Did you mean 'alpha'?"),
        (["-p", "alpha"], "-p takes a name and a value"),
        (["-p", "alpha", "1", "-p", "alpha", "2"], "given twice"),
        (["-p", "means", "[1, 2"], "must be a list"),
        (["--gird", "x"], "Did you mean '--grid'?"),
        (["--grid", "missing.yaml"], "Cannot read missing.yaml"),
        (["--scheduler", "unused"], "no parameter 'scheduler'"),
        (["--workers", "0"], "workers must be at least 1"),
        (["other.ipynb"], "Give one notebook"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(tmp_path, study, capsys, words, cause):
    assert main(["run", study, "--out", str(tmp_path / "out"), *words]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("content", [b"", b"[1]", b"\xff\x00", b'{"nbformat": 4}', b'{"nbformat": 99}'])
def test_a_file_that_is_no_notebook_is_refused(tmp_path, content):
    (tmp_path / "bad.ipynb").write_bytes(content)
    with pytest.raises(InputError, match="not a Jupyter notebook"):
        notebook.read(str(tmp_path / "bad.ipynb"))


def test_a_grid_is_the_product_of_its_lists_and_keeps_text_as_typed(tmp_path, study):
    content = "alpha: [1e-2, 0.1, 0.10]\nrule: [no, 010]\nmeans: [[0, 1]]\nseed: '5'\n"
    assert grid(tmp_path, study, content) == [
        {"alpha": alpha, "rule": rule, "means": [0, 1], "seed": "5"}
        for alpha in (0.01, 0.1)
        for rule in ("no", "010")
    ]


def test_a_list_of_blocks_is_their_union(tmp_path, study):
    content = "- {alpha: 0.1, seed: [1, 2]}\n- {alpha: 0.2}\n"
    assert grid(tmp_path, study, content) == [
        {"alpha": 0.1, "seed": 1},
        {"alpha": 0.1, "seed": 2},
        {"alpha": 0.2},
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_grid_saved_on_windows_reads_the_same(tmp_path, study, encoding):
    assert grid(tmp_path, study, "rule: [é]\r\n".encode(encoding)) == [{"rule": "é"}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "must give each parameter"),
        ("alpha: [1]\nsed: [1]", "Line 2 .* Did you mean 'seed'"),
        ("alpha: [1]\nalpha: [2]", "given twice"),
        ("alpha: []", "lacks a value"),
        ("alpha:", "lacks a value"),
        ("alpha: [1", "not valid YAML"),
        ("rule: é".encode("cp1252"), "UTF-8"),
        ("means: &a [*a]", "levels"),
        (f"alpha: {list(range(101))}\nseed: {list(range(100))}", "the limit is 10,000"),
    ],
)
def test_a_bad_grid_names_the_cause(tmp_path, study, content, cause):
    with pytest.raises(InputError, match=cause):
        grid(tmp_path, study, content)
