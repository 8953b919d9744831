"""Run the papers' notebooks, and bind them into one report with one scorecard."""

import csv
import html
import io
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from rslab._bundled import NOTEBOOKS
from rslab.errors import RslabError
from rslab.papers.catalogue import PAPERS
from rslab.papers.scorecard import COLUMNS, FIGURES, KINDS, VERDICTS, Row, counts, html_table, readings
from rslab.runner import page
from rslab.runner.batch import Job, Outcome, as_json, running, versions, with_scheduler
from rslab.runner.folder import FORMAT, Folder, open_folder
from rslab.runner.notebook import read

INDEX, SCORECARD, DETAILS, RECORD = "index.html", "scorecard.csv", "scorecard-details.csv", "record.json"
QUICK_SHARE = 0.05

_RULES = """
A **printed number** is one that the paper gives as a result. A **qualitative claim** is made in words or as a
limit, and the row says how it is read. A **check of our own** tests one of rslab's formulas or corrections.

A verdict depends on how far our 95% interval reaches from the published value, taken with its rounding.

| Row | reproduced | close |
|---|---|---|
| A number | within 5% | within 15% |
| A percentage | within 5 points | within 10 points |
| A probability | within 0.01 | within 0.02 |
| An exact constant (tolerance "none") | to the printed digits | never |
| A limit (tolerance "none") | on its right side | never |

The whole interval must lie there. A row differs if the whole interval lies beyond. Any other is too wide to
tell, and has no verdict. A second line in italics gives another reading of the paper, and is not counted.
"""

Rows = Sequence[Row]


def write_report(
    papers: Sequence[str],
    settings: Mapping[str, Any],
    out: Path,
    *,
    quick: bool,
    scheduler: str | None,
    workers: int,
) -> dict[str, Rows]:
    """Returns each paper's rows. `settings` replace the notebooks' defaults."""
    start, jobs = time.monotonic(), []
    notebooks = [read(str(NOTEBOOKS / "papers" / f"{paper}.ipynb")) for paper in papers]
    where = with_scheduler(notebooks[0], scheduler)
    for notebook in notebooks:
        fewer = {"runs": round(QUICK_SHARE * notebook.defaults["runs"])} if quick else {}
        jobs.append(Job(notebook, {**fewer, **settings, **where}, notebook.name))
    with open_folder(out) as folder:
        folder.claim([INDEX, SCORECARD, DETAILS, RECORD, *(name for job in jobs for name in job.files)])
        outcomes = _run(jobs, folder, workers)
        rows = {outcome.job.place: _rows(outcome, folder) for outcome in outcomes}
        record = {
            "format": FORMAT,
            "quick": quick,
            "seed": outcomes[0].record["parameters"]["seed"],
            "parameters": {outcome.job.place: outcome.record["parameters"] for outcome in outcomes},
            "versions": versions(),
            "seconds": round(time.monotonic() - start, 1),
        }
        everything = pd.DataFrame([row for own in rows.values() for row in own])
        folder.write(SCORECARD, everything[list(COLUMNS)].to_csv(index=False, lineterminator="\n"))
        folder.write(DETAILS, everything.drop(columns="item").to_csv(index=False, lineterminator="\n"))
        folder.write(RECORD, as_json(record))
        folder.write(INDEX, _index(outcomes, rows, record))
    return rows


def _run(jobs: Sequence[Job], folder: Folder, workers: int) -> list[Outcome]:
    done: dict[str, Outcome] = {}
    with (
        running(jobs, folder, workers) as outcomes,
        tqdm(desc="Reproducing", total=len(jobs), unit="paper", leave=False, disable=None) as bar,
    ):
        for outcome in outcomes:
            if outcome.error is not None:
                raise type(outcome.error)(f"{outcome.job.place}: {outcome.error}")
            # An earlier report no longer describes the files beside it.
            for name in (INDEX, SCORECARD, DETAILS, RECORD):
                folder.remove(name)
            done[outcome.job.place] = outcome
            bar.update()
    return [done[job.place] for job in jobs]


def _rows(outcome: Outcome, folder: Folder) -> Rows:
    saved = [name for name in outcome.record["files"] if "-scorecard." in name]
    if not saved:
        raise RslabError(f"The notebook {outcome.job.place} saved no scorecard.")
    text = (folder.read(saved[0]) or b"").decode()
    return [
        row | {name: float(row[name] or "nan") for name in FIGURES}
        for row in csv.DictReader(io.StringIO(text, newline=""))
    ]


def _index(outcomes: Sequence[Outcome], rows: Mapping[str, Rows], record: Mapping[str, Any]) -> str:
    lines = [
        "# Reproducing the papers\n",
        "Every number that a paper prints or claims is set beside ours."
        + " This is a **quick** run: with fewer runs, more intervals are too wide to tell." * record["quick"],
        f"\n| Paper | Runs | Kind | Rows | {' | '.join(map(str.capitalize, VERDICTS))} |",
        "|---|--:|---|--:|--:|--:|--:|--:|",
    ]
    for paper, own in rows.items():
        named = f"[{PAPERS[paper]}](#{paper}) | {record['parameters'][paper]['runs']:,}"
        for kind, count in counts(own).items():
            verdicts = " | ".join("no verdict" if count[""] else str(count[each]) for each in VERDICTS)
            lines.append(f"| {named} | {KINDS[kind]} | {count.total()} | {verdicts} |")
            named = " | "
    lines += [f"\n**{PAPERS[paper]}:** {line}" for paper, own in rows.items() for line in readings(own)]
    packages = ", ".join(f"{name} {version}" for name, version in record["versions"].items())
    lines += [
        f"\nThe rows are in [{SCORECARD}]({SCORECARD}), "
        f"and with tolerances and causes in [{DETAILS}]({DETAILS}). "
        f"[{RECORD}]({RECORD}) has every parameter. Seed {record['seed']}; {packages}.",
        _RULES,
    ]
    parts = [page.markdown("\n".join(lines))]
    for paper, own in rows.items():
        if differing := [row for row in own if row["verdict"] == "differs"]:
            title = f"What differs in {PAPERS[paper]}: {len(differing)} of {len(own)} rows"
            parts.append(
                f'<details class="differs"><summary>{title}</summary>{html_table(differing)}</details>'
            )
    for outcome in outcomes:
        names = [html.escape(name) for name in outcome.record["files"]]
        links = ", ".join(f'<a href="{name}">{name.rpartition("/")[2]}</a>' for name in names)
        body = page.notebook_body(outcome.node)
        parts.append(
            f'<section class="paper" id="{outcome.job.place}">{body}<p>Files: {links}.</p></section>'
        )
    return page.page("Reproducing the papers", "\n".join(parts))
