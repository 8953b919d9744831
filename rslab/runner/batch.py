"""Run one notebook or several at once, and put what they made into the output folder."""

import importlib.metadata
import json
import platform
import posixpath
import shutil
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat

from rslab.errors import InputError, RslabError
from rslab.runner import page
from rslab.runner.folder import FORMAT, Folder, digest, open_folder
from rslab.runner.kernel import Kernels
from rslab.runner.notebook import Notebook

PLOTLY_FILE = "plotly.min.js"
_PACKAGES = ("rslab-study", "numpy", "scipy", "numba", "pandas", "plotly", "papermill")


@dataclass(frozen=True)
class Job:
    notebook: Notebook
    parameters: Mapping[str, Any]
    place: str = ""
    """A subfolder of the output folder. Pages in subfolders share one copy of plotly.js."""

    def file(self, suffix: str) -> str:
        return posixpath.join(self.place, self.notebook.name + suffix)

    @property
    def files(self) -> list[str]:
        return [self.file(suffix) for suffix in (".ipynb", ".html", ".json")]


@dataclass(frozen=True)
class Outcome:
    job: Job
    node: nbformat.NotebookNode
    error: RslabError | None
    record: dict[str, Any]


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {
        name: importlib.metadata.version(name) for name in _PACKAGES
    }


def as_json(record: Mapping[str, Any]) -> str:
    return json.dumps(record, indent=2, ensure_ascii=False, default=repr) + "\n"


def with_scheduler(notebook: Notebook, scheduler: str | None) -> dict[str, str]:
    """The parameter that hands a notebook the scheduler, once that has answered."""
    if scheduler is None:
        return {}
    if "scheduler" not in notebook.defaults:
        raise InputError(f"{notebook.name} has no parameter 'scheduler' to take the address of --scheduler.")
    from rslab.engine import connect

    with connect(scheduler):
        return {"scheduler": scheduler}


def stored_record(job: Job, folder: Folder) -> dict[str, Any] | None:
    content = folder.read(job.file(".json"))
    return None if content is None else json.loads(content)


def _perform(job: Job, folder: Folder, kernels: Kernels, progress: bool) -> Outcome:
    tables = folder.scratch()
    node, error = kernels.execute(job.notebook, job.parameters, tables, progress=progress)
    if error is not None:
        folder.write(job.file(".failed.ipynb"), nbformat.writes(node))
        return Outcome(job, node, error, {})

    script = posixpath.relpath(PLOTLY_FILE, job.place) if job.place else None
    title = page.notebook_title(node, job.notebook.name)
    made = {
        job.file(".ipynb"): nbformat.writes(node).encode(errors="backslashreplace"),
        job.file(".html"): page.page(title, page.notebook_body(node), script=script).encode(errors="replace"),
    }
    for path in sorted(tables.rglob("*")):
        name = posixpath.join(job.place, path.relative_to(tables).as_posix())
        if path.is_file():
            made[f"{name}.saved{path.suffix}" if name in job.files else name] = path.read_bytes()
    shutil.rmtree(tables, ignore_errors=True)

    # The record goes first and comes back last, so that it never stands beside another run's files.
    earlier = stored_record(job, folder) or {"files": {}}
    for name in (job.file(".json"), job.file(".failed.ipynb"), *earlier["files"]):
        folder.remove(name)
    if not job.place:
        made = {name if name in job.files else folder.vacant(name): content for name, content in made.items()}
    record = {
        "format": FORMAT,
        "notebook": job.notebook.name,
        "notebook_sha256": job.notebook.digest,
        "parameters": dict(job.notebook.defaults) | dict(job.parameters),
        "versions": versions(),
        "seconds": round(node.metadata.papermill["duration"], 1),
        "files": {folder.write(name, content): digest(content) for name, content in made.items()},
    }
    folder.write(job.file(".json"), as_json(record))
    return Outcome(job, node, None, record)


@contextmanager
def running(
    jobs: Sequence[Job], folder: Folder, workers: int, *, progress: bool = False
) -> Iterator[Iterator[Outcome]]:
    """The jobs' outcomes as they finish. Leaving the block, by Ctrl-C too, ends every kernel."""
    if any(job.place for job in jobs):
        from plotly.offline import get_plotlyjs

        folder.claim([PLOTLY_FILE])
        folder.write(PLOTLY_FILE, get_plotlyjs())
    kernels = Kernels()
    pool = ThreadPoolExecutor(workers)
    try:
        # No name holds the list of futures, so each executed notebook is freed once it is handed on.
        finished = as_completed([pool.submit(_perform, job, folder, kernels, progress) for job in jobs])
        yield (future.result() for future in finished)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        kernels.stop()
        pool.shutdown()


def run_once(notebook: Notebook, parameters: Mapping[str, Any], out: Path) -> list[Path]:
    """Run a notebook, and return the files that it left in `out`."""
    job = Job(notebook, parameters)
    with open_folder(out) as folder:
        folder.claim(job.files)
        with running([job], folder, 1, progress=True) as outcomes:
            outcome = next(outcomes)
    if isinstance(outcome.error, InputError):
        raise outcome.error
    if outcome.error is not None:
        raise RslabError(f"{str(outcome.error).rstrip('.')}. See {out / job.file('.failed.ipynb')}.")
    return [out / name for name in (*outcome.record["files"], job.file(".json"))]
