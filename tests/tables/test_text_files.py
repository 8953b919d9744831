"""Files as people save them. The expected columns are the numbers that each file was written from."""

import codecs
import contextlib
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rslab.errors import InputError
from rslab.tables import MAX_BYTES, MAX_CELLS, Hints, read_table

A = [10.5213, 11.2547, 9.8731, 10.1109, 12.0034, 9.4417]
B = [13.1021, 12.7745, 14.2318, 13.6606, 12.2951, 13.9002]
C = [8.2214, 7.9963, 8.7402, 9.1287, 7.3345, 8.5119]
NAMED, NUMBERED = {"A": A, "B": B, "C": C}, {"1": A, "2": B, "3": C}


def rows(form="{a},{b},{c}"):
    triples = enumerate(zip(A, B, C, strict=True), 1)
    return "".join(form.format(r=r, z=r - 1, a=a, b=b, c=c) + "\n" for r, (a, b, c) in triples)


def long_rows(form="{name},{value}", systems=NAMED):
    cells = [(name, r, value) for name in systems for r, value in enumerate(systems[name], 1)]
    return "".join(form.format(name=name, r=r, value=value) + "\n" for name, r, value in cells)


def columns(data, **hints):
    return {name: list(values) for name, values in read_table(data, **hints).columns.items()}


CLEAN = "A,B,C\n" + rows()
INDEXED = "Rep,A,B,C\n" + rows("{r},{a},{b},{c}")
LONG = "system,value\n" + long_rows()
MEANS = ",".join(f"{np.mean(values):.5f}" for values in (A, B, C))
SDS = ",".join(f"{np.std(values, ddof=1):.5f}" for values in (A, B, C))

SAME_AS_CLEAN = {
    "clean": CLEAN,
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": "A,B,C\n" + rows('"{a}"|"{b}"|"{c}"').replace(".", ",").replace("|", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": "  A   B   C\n" + rows(" {a}   {b} {c}"),
    "printed DataFrame": "   A  B  C\n" + rows("{z}  {a}  {b}  {c}"),
    "numpy header": "# A B C\n" + rows("{a} {b} {c}"),
    "markdown": "```\n| A | B | C |\n|---|--:|---|\n" + rows("| {a} | {b} | {c} |") + "```\n",
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n,,\n  \n"),
    "empty columns": ",A,,B,C,\n" + rows(",{a},,{b},{c},"),
    "title": "Results of 2024,,\n,,\n" + CLEAN,
    "title with a comma": "Results, March\n" + CLEAN,
    "settings above": "Model,tills\nSeed,42\nWarm-up:,100\n\n" + CLEAN,
    "comments": "# made on 3 May, by a script\n# seed 4\n" + CLEAN + "# the end\n",
    "group names": "Old,New,\n" + CLEAN,
    "units": "A,B,C\nmin,min,(min)\n" + rows(),
    "index": INDEXED,
    "index in another language": "Tag,A,B,C\n" + rows("{r},{a},{b},{c}"),
    "pandas index": ",A,B,C\n" + rows("{z},{a},{b},{c}"),
    "R index": '"A","B","C"\n' + rows('"{r}",{a},{b},{c}'),
    "index last": "A,B,C,#\n" + rows("{a},{b},{c},{r}"),
    "labelled rows": ",A,B,C\n" + rows("Run {r},{a},{b},{c}"),
    "labelled rows and summaries": "Run,A,B,C\n" + rows("Run {r},{a},{b},{c}") + "95% CI,0.9,0.7,0.6\n",
    "dates": "Day,A,B,C\n" + rows("2024-05-0{r},{a},{b},{c}"),
    "seeds": "rep,seed,A,B,C\n" + rows("{r},{z}731,{a},{b},{c}"),
    "remarks": "A,B,C,Remarks\n" + rows("{a},{b},{c},checked"),
    "summaries": INDEXED + f"\nMean,{MEANS}\nStd. dev.,{SDS}\n95% CI,±1,±1,±1\nn,6,6,6\n",
    "summary at the right": CLEAN + f"{MEANS},Average\n",
    "summary under its label": CLEAN + f"Mean,Mean,Mean\n{MEANS}\nSD\n{SDS}\n",
    "summaries with no label": CLEAN + f"\n{MEANS}\n{SDS}\n",
    "rounded summaries below a blank row": CLEAN + "\n10.5,13.3,8.3\n0.9,0.7,0.6\n",
    "years and random states": "Year,random_state,A,B,C\n" + rows("202{r},4{z}7,{a},{b},{c}"),
    "sorted by an output": "Rep,A,B,C\n"
    + "".join(sorted(rows("{r},{a},{b},{c}").splitlines(True), key=lambda row: float(row.split(",")[1]))),
    "footnote": CLEAN + "\nSource: the model of May\n",
    "column of means": "A,B,C,Mean\n"
    + "".join(f"{a},{b},{c},{(a + b + c) / 3:.3f}\n" for a, b, c in zip(A, B, C, strict=True)),
    "long": LONG,
    "long with no header": long_rows(),
    "long with a title": "Costs\n\nSeed,4\n\n" + LONG,
    "long with replications": "rep,design,cost\n" + long_rows("{r},{name},{value}"),
    "long with bare replications": long_rows("{name},{r},{value}"),
    "long with a total": LONG + "Total,190.2\n",
    "long with decimal commas": LONG.replace(",", ";").replace(".", ","),
    "rows": "".join(f"{name},{','.join(map(str, values))}\n" for name, values in NAMED.items()),
    "rows with a header": "System,1,2,3,4,5,6,Mean\n"
    + "".join(f"{name},{','.join(map(str, values))},9\n" for name, values in NAMED.items()),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_a_file_as_people_save_it_reads_like_a_clean_one(form):
    assert columns(SAME_AS_CLEAN[form]) == NAMED


@pytest.mark.parametrize(
    "text", [rows(), "Costs\n" + rows(), rows("{r},{a},{b},{c}"), "1,2,3\n" + rows(), rows("{a};{b};{c}")]
)
def test_columns_with_no_names_are_numbered(text):
    assert columns(text) == NUMBERED


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("utf-16", "tab-separated text (UTF-16)"),
        ("decimal commas", "decimal comma"),
        ("title", "Left out row 1 ('Results of 2024')"),
        ("index", "Left out column 1 ('Rep')"),
        ("remarks", "Left out column 4 ('Remarks')"),
        ("blank rows", "Passed over 10 blank rows"),
        ("sorted by an output", "in the order of column 1 ('Rep')"),
        ("summaries", "Left out rows 9 to 12 ('Mean')"),
        ("summaries with no label", "Left out row 9 and the statistics below it"),
        ("column of means", "Left out column 4 ('Mean')"),
        ("long", "the system in column 1 ('system') and the output in column 2 ('value')"),
    ],
)
def test_it_says_how_it_read_the_file_and_what_it_left_out(form, words):
    assert words in " ".join(read_table(SAME_AS_CLEAN[form]).notes)


@pytest.mark.parametrize(
    ("page", "names"),
    [("cp1252", ["Größe", "café", "naïve €"]), ("cp1251", ["Первая схема", "Вторая схема", "Третья схема"])],
)
def test_windows_code_pages(page, names):
    table = read_table((",".join(names) + "\n" + rows()).encode(page))
    assert list(table.columns) == names
    assert "a guess" in table.notes[0]


def test_columns_may_differ_in_length():
    assert columns("A,B,C\n1.5,2,3\n4,5,6\n,7,8\n,9\n") == {"A": [1.5, 4], "B": [2, 5, 7, 9], "C": [3, 6, 8]}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A;B\n1.234,5;−2,5\n1 000,25;3\n", {"A": [1234.5, 1000.25], "B": [-2.5, 3]}),
        ('A,B\n"1,234.5",1e-3\n"1,234,567.0",+2\n', {"A": [1234.5, 1234567], "B": [0.001, 2]}),
        ("A;B\n1,234;2,345\n3,456;4,567\n", {"A": [1.234, 3.456], "B": [2.345, 4.567]}),
        ("A,B\n1,4\n2,5\n3,6\n", {"A": [1, 2, 3], "B": [4, 5, 6]}),
        ("10,12\n10.5,12.3\n9.8,11.7\n", {"1": [10, 10.5, 9.8], "2": [12, 12.3, 11.7]}),
        ("run,walk\n1.5,4\n2.5,5\n", {"run": [1.5, 2.5], "walk": [4, 5]}),
        ("min,max,mean\n1,5,9\n2,7,8\n", {"min": [1, 2], "max": [5, 7], "mean": [9, 8]}),
        ("pooling,loss\nmean,1\nmax,2\nmean,3\nmax,4\n", {"mean": [1, 3], "max": [2, 4]}),
        ("system,cost\n4,1.5\n8,2.5\n4,3.5\n8,4.5\n", {"4": [1.5, 3.5], "8": [2.5, 4.5]}),
        ("A,B,Total\n1.1,2.3,3.5\n1.5,2.1,3.6\n", {"A": [1.1, 1.5], "B": [2.3, 2.1]}),
        ("A,B\n7,3\n9,4\n8,6\n7,5\n31,18\n", {"A": [7, 9, 8, 7], "B": [3, 4, 6, 5]}),
        ("Batch,Stream\n11,25\n13,22\n14,28\n", {"Batch": [11, 13, 14], "Stream": [25, 22, 28]}),
        ("design,r1,r2\nRun 1,1.5,2\nRun 2,3,4.5\n", {"Run 1": [1.5, 2], "Run 2": [3, 4.5]}),
        (
            "name,r1,r2\na,1.1,2.1\nb,3.1,4.1\nmedian,2.9,3.9\n",
            {"a": [1.1, 2.1], "b": [3.1, 4.1], "median": [2.9, 3.9]},
        ),
        ("name,r1,r2\na,1.1,2.1\nb,3.1,4.1\nmedian,2.1,3.1\n", {"a": [1.1, 2.1], "b": [3.1, 4.1]}),
        ("rep,10,20\n1,5,6\n2,7,9\n", {"10": [5, 7], "20": [6, 9]}),
        ("name,rep,y\na,2,5\nb,2,6\na,1,7\nb,1,8\n", {"a": [7, 5], "b": [8, 6]}),
        ("name,y\ncafé,1\ncafe\u0301,2\nb\u00a0c,3\nb c,4\n", {"café": [1, 2], "b c": [3, 4]}),
    ],
)
def test_tables_that_look_like_something_else(text, expected):
    assert columns(text) == expected


@pytest.mark.parametrize("cell", ["", "NaN", "inf", "n/a", "#DIV/0!", "about 3", "1_0", "1e999", "3 ms"])
@pytest.mark.parametrize("row", [2, 4, 6])
@pytest.mark.parametrize("column", [1, 3])
def test_a_bad_cell_is_an_error_with_its_row_and_column(cell, row, column):
    cells = [line.split(",") for line in CLEAN.splitlines()]
    cells[row - 1][column - 1] = cell
    with pytest.raises(InputError, match=f"Row {row}, column {column} "):
        read_table("\n".join(map(",".join, cells)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n/a,1.5,2.5\n" + rows(), "Row 1, column 1"),
        ("oops,12.9,8.1\n" + rows(), "Row 1, column 1"),
        ("A,B,C\nn/a,n/a,n/a\n" + rows(), "Row 2, column 1"),
        (CLEAN + "failed\n", "Row 8, column 1"),
        (CLEAN + "1.5,2.5,oops\n", "Row 8, column 3"),
        (CLEAN + "out of range,12.5,8.5\n", "Row 8, column 1"),
        ("A,B,C\n" + rows("{a},{b},OOM"), "Row 2, column 3"),
        (INDEXED + f"Mean,{MEANS}\nextra 1,1,2,3\n", "Row 8, column 1"),
        (CLEAN + "#N/A,#N/A,#N/A\n", "Row 8, column 1"),
        (INDEXED + f"Mean,{MEANS}\n" + rows("1{r},{a},{b},{c}"), "Row 8, column 1"),
        ("Run,A,B,C\n" + rows("Run {r},{a},{b},{c}") + f"Mean,{MEANS}\nRun 7,1,2,3\n", "Row 8, column 1"),
        ("name,rep,y\na,1,5\na,2,7\na,Mean,6\nb,1,2\nb,2,3\n", "Row 4, column 2"),
        (LONG.replace("\nB,13.1", "\nMean,10.5\nB,13.1") + "Mean,8.3\n", "look like summaries"),
        ("A,B,C\n" + rows("{a},{b},NaN"), "Row 2, column 3"),
        ("A,B,C\n" + rows("{a},{b},{c} ms"), "Row 2, column 3"),
        ("A,B,C\n" + rows("{a},{b},"), "'C' is empty"),
        ("A,B,A\n" + rows(), "Column 3 ('A') has the name of an earlier system"),
        ("A,B\n1,5,2,5\n3,5,4,25\n", "Column 3 has numbers but no name"),
        ("A B C\n1.5 2 3\n4 5\n6 7 8\n", "Row 3 has 2 cells"),
        (LONG + "B,\n", "Row 20, column 2"),
        (LONG + ",1.5\n", "Row 20, column 1"),
        (LONG + "b,1.5\n", "'b' has only one replication"),
        ("command,mean,stddev,min\na,1,2,3\nb,4,5,6\n", "--export-json"),
        ("A\n1.5\n2.5\n", "at least two systems"),
        ("A,B\n1,2\n", "at least 2"),
        ("A,B\n", "no plain numbers"),
        (" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        ('A,B\n1,2\n"3,4\n' + "5,6\n" * 99, "Row 3 has a quotation mark"),
        ("no such file.csv", "No such file"),
    ],
)
def test_nothing_is_dropped_in_silence(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_table(text)


@pytest.mark.parametrize(
    ("text", "option", "hints", "expected"),
    [
        ("10,20,40\n" + rows(), "--header", {"header": True}, {"10": A, "20": B, "40": C}),
        (
            "2,3\n2.1,3.4\n1.7,2.6\n2.4,3.3\n1.9,2.8\n",
            "--header",
            {"header": True},
            {"2": [2.1, 1.7, 2.4, 1.9], "3": [3.4, 2.6, 3.3, 2.8]},
        ),
        ("0.1,0.2,7.5\n" + rows(), "--header", {"header": True}, {"0.1": A, "0.2": B, "7.5": C}),
        (
            "test,rep 1,rep 2\nR1,1.5,2\nR2,3,4.5\n",
            "--layout rows",
            {"layout": "rows"},
            {"R1": [1.5, 2], "R2": [3, 4.5]},
        ),
        (
            "policy,tills,y\na,1,1\na,1,2\na,2,3\na,2,4\nb,1,5\nb,1,6\nb,2,7\nb,2,8\n",
            "--system-column 1 --system-column 2",
            {"system_column": [1, 2]},
            {"a, tills=1": [1, 2], "a, tills=2": [3, 4], "b, tills=1": [5, 6], "b, tills=2": [7, 8]},
        ),
        ("A\tB\n1,234\t5\n2\t6\n", "--decimal", {"decimal": "point"}, {"A": [1234, 2], "B": [5, 6]}),
        ("A;B\n1.234;987\n2;6\n", "--decimal", {"decimal": ","}, {"A": [1234, 2], "B": [987, 6]}),
        ("A;B\n1.234;5,5\n2;6\n", "--decimal", {"decimal": "comma"}, {"A": [1234, 2], "B": [5.5, 6]}),
        (
            "name,cost,wait\n" + long_rows("{name},{value},7.5"),
            "--value-column",
            {"value_column": "cost"},
            NAMED,
        ),
        (long_rows(systems=NUMBERED), "--system-column 1", {"system_column": 1}, NUMBERED),
        ("who,A,B,C\n" + rows("x{r},{a},{b},{c}"), "--layout wide", {"layout": "wide"}, NAMED),
        ("Old,New,Newer\n" + CLEAN, "--skip-rows", {"skip_rows": 1}, NAMED),
        (CLEAN + "best,worst,good\n", "--skip-foot 1", {"skip_foot": 1}, NAMED),
        ("A,B,C,D\n" + rows(), "--ignore 'D'", {"ignore": "D"}, NAMED),
        (
            "size,kind,y\ns,a,1\ns,a,2\nl,a,3\nl,a,4\nl,b,5\nl,b,6\n",
            "--system-column",
            {"system_column": ["size", "kind"]},
            {"s, a": [1, 2], "l, a": [3, 4], "l, b": [5, 6]},
        ),
        (
            "name,rep,y\na,1,5\na,1,6\na,2,9\nb,1,7\nb,2,8\n",
            "--per-run last",
            {"per_run": "last"},
            {"a": [6, 9], "b": [7, 8]},
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, option, hints, expected):
    with pytest.raises(InputError, match=re.escape(option)):
        read_table(text)
    assert columns(text, **hints) == expected


def test_keep_makes_a_counting_column_a_system():
    assert list(read_table(INDEXED, keep="Rep").columns) == ["Rep", "A", "B", "C"]


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "runs (copy 2).TXT"
    path.write_text(CLEAN)
    assert columns(path) == columns(str(path)) == columns(io.StringIO(CLEAN)) == NAMED


def test_a_later_round_may_leave_systems_blank_but_not_repeat_an_earlier_one(tmp_path):
    def rounds(later):
        (tmp_path / "1.csv").write_text(CLEAN)
        (tmp_path / "2.csv").write_text(later)
        return columns([tmp_path / "1.csv", tmp_path / "2.csv"])

    assert rounds("A,B,C\n1.5,2.5,\n3.5,4.5,\n") == {"A": [*A, 1.5, 3.5], "B": [*B, 2.5, 4.5], "C": C}
    assert rounds("A,B,C\n,2.5,\n,4.5,\n") == {"A": A, "B": [*B, 2.5, 4.5], "C": C}
    with pytest.raises(InputError, match="would count twice"):
        rounds(CLEAN + "1.5,2.5,3.5\n")


def test_bytes_are_never_a_path(tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN)
    with pytest.raises(InputError, match="no plain numbers"):
        read_table(str(tmp_path / "a.csv").encode())


def test_too_large_a_file_is_refused(tmp_path):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than 200 MB"):
        read_table(tmp_path / "big.csv")
    with pytest.raises(InputError, match="10,000,000 cells"):
        read_table("1,2\n" * (MAX_CELLS // 2 + 1))
    with pytest.raises(InputError, match="10,000,000 cells"):
        read_table("1," * 10_000 + "\n" + "1,2\n" * 2_000)


def test_hints_become_options_again():
    hints = Hints(header=False, ignore=["a", 2], separator="\t", skip_foot=0)
    expected = ["--no-header", "--ignore", "a", "--ignore", "2", "--skip-foot", "0", "--separator", "tab"]
    assert hints.arguments() == expected


CELLS = st.sampled_from(
    ["", "1", "2", "3", "2.5", "1,5", "A", "B", "rep", "Mean", "system", "n/a", "#", '"', "-"]
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(st.lists(CELLS, max_size=4), max_size=8),
    st.sampled_from(",;\t "),
    st.sampled_from([None, "wide", "long", "rows"]),
)
def test_any_text_gives_finite_columns_or_an_input_error(cells, separator, layout):
    with contextlib.suppress(InputError):
        table = read_table("\n".join(map(separator.join, cells)).encode(), layout=layout)
        assert all(np.isfinite(values).all() and len(values) > 1 for values in table.columns.values())


SHORT_NAMES = [
    ("cp932", "ja_JP.UTF-8", ["現行", "新案"]),
    ("cp932", "ja_JP", ["案A", "テスト"]),
    ("gbk", "zh_CN.UTF-8", ["方案一", "方案二"]),
    ("gbk", "zh_CN", ["甲", "乙"]),
    ("gbk", "zh_CN", ["方案A", "方案B"]),
    ("cp950", "zh_TW.UTF-8", ["方案一", "方案二"]),
    ("cp949", "ko_KR.UTF-8", ["기존", "대안"]),
]


@pytest.mark.parametrize(("page", "language", "names"), SHORT_NAMES)
def test_short_east_asian_names_are_right_or_asked_about(page, language, names, monkeypatch):
    data = (",".join(names) + "\n" + rows("{a},{b}")).encode(page)
    monkeypatch.setattr("rslab.tables.decoding._ON_WINDOWS", False)
    monkeypatch.setenv("LC_ALL", language)
    assert list(columns(data)) == names
    monkeypatch.setenv("LC_ALL", "C")
    try:
        assert list(columns(data)) == names
    except InputError as error:
        assert f"--encoding {page}" in str(error)
