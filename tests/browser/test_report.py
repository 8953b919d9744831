"""`rslab reproduce --quick` from end to end, and the pages of batch runs in a browser with no network."""

import json

import nbformat
import pandas as pd
from playwright.sync_api import expect

from rslab.cli import main
from rslab.papers.catalogue import PAPERS

FIGURES = {"osogami-2009": 14, "osogami-2006": 5, "osogami-itoko": 8, "chen": 4, "glynn-juneja": 5}


def assert_drawn(page, count):
    """Every figure has curves or marks, and every formula is a picture."""
    expect(page.locator(".rslab-figure")).to_have_count(count)
    expect(page.locator(".rslab-figure:has(.scatterlayer path)")).to_have_count(count)
    widths = page.locator("img.formula").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert widths
    assert min(widths) > 0
    expect(page.locator(".raw-formula")).to_have_count(0)
    assert "$" not in page.inner_text("main")
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


def test_the_quick_report_is_complete_and_shows_offline(tmp_path, new_visitor):
    assert main(["reproduce", "--quick", "--out", str(tmp_path)]) == 0

    scorecard = pd.read_csv(tmp_path / "scorecard.csv")
    assert " ".join(scorecard.columns) == "paper item published measured low high verdict kind"
    assert set(scorecard["kind"]) == {"number", "claim", "check"}
    assert list(scorecard["paper"].unique()) == list(PAPERS)
    assert not scorecard.drop(columns="verdict").isna().any(axis=None)
    assert not scorecard.duplicated(["paper", "item"]).any()
    assert ((scorecard["low"] <= scorecard["measured"]) & (scorecard["measured"] <= scorecard["high"])).all()
    verdicts = scorecard.set_index("item")["verdict"]
    # A separate implementation finds the same.
    assert verdicts["§3: h at α = 0.05"] == "reproduced"
    assert (
        verdicts["Fig. 7(a): samples of TSSD under INC exceed those under DEC (difference), at least"]
        == "reproduced"
    )
    assert verdicts["Proposition 4: greatest P(best eliminated) by B1 as printed, at most"] == "differs"
    details = pd.read_csv(tmp_path / "scorecard-details.csv")
    assert details.loc[details["verdict"] == "differs", "cause"].notna().all()
    assert set(details.loc[details["verdict"].isna(), "cause"]) == {"The interval is too wide to tell."}
    record = json.loads((tmp_path / "record.json").read_bytes())
    assert (record["seed"], record["parameters"]["chen"]["runs"]) == (1, 500)
    for paper, count in FIGURES.items():
        assert (tmp_path / paper / f"{paper}.ipynb").exists()
        assert len(list((tmp_path / paper).glob("*.csv"))) > count

    page = new_visitor(offline=True).new_page()
    page.goto((tmp_path / "index.html").as_uri())
    assert_drawn(page, sum(FIGURES.values()))
    expect(page.locator("section table.scorecard tbody tr:not(.other-reading)")).to_have_count(len(scorecard))
    expect(page.locator("#chen tr.other-reading", has_text="systems as printed")).to_have_count(64)
    page.click("a[href='chen/chen.html']")
    assert_drawn(page, FIGURES["chen"])


def test_the_page_of_one_run_stands_alone_and_keeps_text_as_text(tmp_path, new_visitor):
    v4 = nbformat.v4
    cells = [
        v4.new_markdown_cell("# Title\n\nInline $h^2$ and $$\\frac{\\alpha}{k - 1}$$"),
        v4.new_code_cell('label = ""', metadata={"tags": ["parameters"]}),
        v4.new_code_cell(
            "from rslab.plots.display import show\n"
            "print(label)\n"
            "show({'data': [{'y': [1, 2], 'meta': label}], 'layout': {}})"
        ),
    ]
    nbformat.write(v4.new_notebook(cells=cells), tmp_path / "own.ipynb")
    label = "</script><b id=markup>"
    assert (
        main(["run", str(tmp_path / "own.ipynb"), "-p", "label", label, "--out", str(tmp_path / "out")]) == 0
    )

    page = new_visitor(offline=True).new_page()
    page.goto((tmp_path / "out" / "own.html").rename(tmp_path / "moved.html").as_uri())
    assert_drawn(page, 1)
    expect(page.locator("pre.stdout")).to_have_text(label)
    expect(page.locator("#markup")).to_have_count(0)
