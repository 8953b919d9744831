"""The page “Decide with your own data”."""

import json
import shlex
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from rslab.cli import main
from tests.browser.dashboard import download, scrolls_sideways, settle, shown_code, type_in

EXPORTS = Path(__file__).parents[1] / "tables" / "exports"
MARKUP = "<img src=x onerror=alert(1)> $a$"


def upload(page, name, content):
    page.set_input_files("input[type=file]", {"name": name, "mimeType": "text/csv", "buffer": content})


def as_excel_saves_it():
    """Two close systems and a poor one, as a German Excel would save them."""
    rows = np.random.default_rng(1).normal([10, 10.4, 30], 1, (12, 3))
    lines = [f"{r};" + ";".join(f"{x:.4f}".replace(".", ",") for x in row) for r, row in enumerate(rows, 1)]
    return "\r\n".join(["Wartezeiten", f"Lauf;größer;=1+1;{MARKUP}", *lines]).encode("cp1252")


def test_an_analyst_uploads_a_file_and_reads_the_verdict(page, tmp_path, monkeypatch, capsys):
    page.goto("/voila/render/data.ipynb")
    sentence, error = page.locator(".rs-sentence"), page.locator(".rs-error")
    expect(sentence).to_contain_text("leads with a mean of")
    expect(page.locator(".js-plotly-plot .point").first).to_be_attached()
    assert not scrolls_sideways(page)

    upload(page, "my runs.csv", as_excel_saves_it())
    expect(sentence).to_contain_text(f"{MARKUP} leads")
    expect(page.locator(".rs-notes")).to_contain_text("Left out column 1 ('Lauf')")
    expect(page.get_by_label(f"Role of {MARKUP}")).to_have_value("system")
    expect(page.locator(".ytick").first).to_contain_text("<img src=x")
    assert page.locator(".rslab-page img").count() == 0

    page.get_by_role("radio", name="Smaller").check()
    type_in(page, "δ, smallest difference that matters", "0.2")
    settle(page)
    expect(sentence).to_contain_text("No choice yet: 2 of 3 systems")
    needs = {row["system"].removeprefix("'"): int(row["more"]) for row in download(page)}
    assert needs["größer"] > 0 and needs["=1+1"] > 0 and needs[MARKUP] == 0

    monkeypatch.chdir(tmp_path)
    (tmp_path / "my runs.csv").write_bytes(as_excel_saves_it())
    assert main([*shlex.split(shown_code(page, "Command"))[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["more"] == needs

    upload(page, "huge.csv", b"1,2\n" * 2_500_000)
    expect(error).to_contain_text("huge.csv is too large")
    upload(page, "gap.csv", b"a,b\n1,2\n,3\n4,5\n")
    expect(error).to_contain_text("Row 3, column 1 ('a')")

    page.get_by_label("Data", exact=True).select_option("paste")
    page.get_by_label("Pasted table").fill("old\tnew\n5\t1\n5.1\t1.1\n4.9\t0.9")
    expect(sentence).to_contain_text("NSGS selects new")

    upload(page, "boats.csv", (EXPORTS / "mesa_batch_run.csv").read_bytes())
    expect(error).to_contain_text("Pick the output with the role “The output”")
    expect(page.get_by_label("Role of nets")).to_have_value("setting")
    page.get_by_label("Role of Sunk").select_option("output")
    settle(page)
    means = {row["system"]: float(row["mean"]) for row in download(page)}
    assert means["boats=9, nets=0.1"] == 5.25 and len(means) == 4
    expect(page.get_by_label("Role of Afloat")).to_have_value("unused")
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function("document.documentElement.scrollWidth <= 360")
