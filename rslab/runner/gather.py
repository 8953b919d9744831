"""Run a notebook for each combination of a grid that is not yet done, and gather one table."""

import csv
import html
import io
import json
import posixpath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tqdm import tqdm

from rslab._report import spreadsheet_text
from rslab.errors import InputError
from rslab.runner.batch import Job, running, stored_record, versions
from rslab.runner.folder import Folder, digest, open_folder
from rslab.runner.notebook import Notebook
from rslab.runner.page import page

TABLE, INDEX = "results.csv", "index.html"


@dataclass(frozen=True)
class Gathered:
    total: int
    reused: int
    failures: Sequence[tuple[Mapping[str, Any], str]]


def run_grid(
    notebook: Notebook, grid: Sequence[Mapping[str, Any]], fixed: Mapping[str, Any], out: Path, workers: int
) -> Gathered:
    release = versions()["rslab-study"]
    jobs = [_job(notebook, {**fixed, **combination}, release) for combination in grid]
    with open_folder(out) as folder:
        folder.claim([TABLE, INDEX])
        _refuse_a_single_runs_table(folder)
        missing = [job for job in jobs if not _finished(job, folder)]
        if missing:
            # A kill must not leave an earlier grid's table looking like this one's.
            folder.remove(TABLE)
            folder.remove(INDEX)
        errors: dict[str, str] = {}
        reused = len(jobs) - len(missing)
        with (
            running(missing, folder, workers) as outcomes,
            tqdm(desc=notebook.name, total=len(jobs), initial=reused, unit="run") as bar,
        ):
            for outcome in outcomes:
                if outcome.error is not None:
                    errors[outcome.job.place] = " ".join(str(outcome.error).split())
                    bar.set_postfix(failed=len(errors), refresh=False)
                bar.update()
        shown = [{name: v for name, v in job.parameters.items() if name != "scheduler"} for job in jobs]
        folder.write(TABLE, _table(jobs, shown, errors, folder))
        folder.write(INDEX, _index(jobs, shown, errors))
    failed = zip(grid, jobs, strict=True)
    return Gathered(
        len(jobs), reused, [(values, errors[job.place]) for values, job in failed if job.place in errors]
    )


def _refuse_a_single_runs_table(folder: Folder) -> None:
    for path in folder.path.glob("*.json"):
        record = json.loads(folder.read(path.name) or "{}")
        if isinstance(record, dict) and TABLE in record.get("files", ()) and folder.read(TABLE):
            raise InputError(f"{folder.path / TABLE} is from a run with no grid. Choose another --out.")


def _job(notebook: Notebook, parameters: Mapping[str, Any], release: str) -> Job:
    """Its folder is named by all that decides its result. Where it is computed does not."""
    deciding = {name: value for name, value in parameters.items() if name != "scheduler"}
    key = digest(json.dumps([notebook.digest, release, deciding], sort_keys=True).encode())
    return Job(notebook, parameters, f"runs/{key[:16]}")


def _finished(job: Job, folder: Folder) -> bool:
    record = stored_record(job, folder)
    if record is None:
        return False
    contents = {name: folder.read(name) for name in record["files"]}
    return all(data is not None and digest(data) == record["files"][name] for name, data in contents.items())


def value_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _saved_rows(job: Job, folder: Folder) -> list[tuple[str, dict[str, str]]]:
    """Each row that a run saved, with its table's name. Cells stay text, so no digit changes."""
    rows = []
    for name in (stored_record(job, folder) or {"files": []})["files"]:
        if name.endswith(".csv"):
            text = (folder.read(name) or b"").decode("utf-8-sig", errors="replace")
            csv.field_size_limit(max(csv.field_size_limit(), len(text)))
            table = posixpath.basename(name).removesuffix(".csv")
            rows += [(table, row) for row in csv.DictReader(io.StringIO(text, newline=""), restkey="more")]
    return rows


def _table(
    jobs: Sequence[Job], shown: Sequence[Mapping[str, Any]], errors: Mapping[str, str], folder: Folder
) -> str:
    saved = [[] if job.place in errors else _saved_rows(job, folder) for job in jobs]
    several = len({table for rows in saved for table, _ in rows}) > 1
    names = list(dict.fromkeys(name for values in shown for name in values))
    pairs = []
    for job, values, rows in zip(jobs, shown, saved, strict=True):
        given = {name: values.get(name, job.notebook.defaults[name]) for name in names}
        cells = {n: spreadsheet_text(v) if isinstance(v, str) else value_text(v) for n, v in given.items()}
        error = errors.get(job.place, "")
        about = {
            "status": "failed" if error else "done",
            "error": spreadsheet_text(error),
            "folder": job.place,
        }
        for table, row in rows or [("", {})]:
            pairs.append((cells, row, about | ({"table": spreadsheet_text(table)} if several else {})))

    # A saved column keeps its name, unless a parameter or the run's own status has it and says otherwise.
    clashes = {
        key for cells, row, about in pairs for key in row if (cells | about).get(key, row[key]) != row[key]
    }
    header = [*names, *dict.fromkeys(f"saved_{k}" if k in clashes else k for _, row, _ in pairs for k in row)]
    own = {key: f"run_{key}" if key in names else key for key in pairs[0][2]}
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys([*header, *own.values()])), lineterminator="\n")
    writer.writeheader()
    for cells, row, about in pairs:
        renamed = {f"saved_{key}" if key in clashes else key: cell for key, cell in row.items()}
        writer.writerow(renamed | cells | {own[key]: cell for key, cell in about.items()})
    return text.getvalue()


def _index(jobs: Sequence[Job], shown: Sequence[Mapping[str, Any]], errors: Mapping[str, str]) -> str:
    title = f"{jobs[0].notebook.name}: {len(jobs):,} combinations"
    names = list(dict.fromkeys(name for values in shown for name in values))
    rows = []
    for job, values in zip(jobs, shown, strict=True):
        cells = [html.escape(value_text(values.get(name, job.notebook.defaults[name]))) for name in names]
        link = f'<a href="{quote(job.file(".html"))}">Open</a>'
        cells.append(f"Failed: {html.escape(errors[job.place])}" if job.place in errors else link)
        rows.append("<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>")
    header = "".join(f"<th>{html.escape(name)}</th>" for name in [*names, "Result"])
    return page(
        title,
        f'<h1>{html.escape(title)}</h1><p>All their numbers are in <a href="{TABLE}">{TABLE}</a>.</p>'
        f"<table><thead><tr>{header}</tr></thead><tbody>{''.join(rows)}</tbody></table>",
    )
