"""The notebooks that go into a site, and a kernel in which one of them has run."""

import functools
import json
import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat

import rslab
from rslab.errors import InputError, RslabError
from rslab.publish import REPLY_TYPE
from rslab.publish.choices import Choices
from rslab.runner.batch import versions
from rslab.runner.folder import digest
from rslab.runner.kernel import Kernels, Session
from rslab.runner.notebook import locate, read
from rslab.runner.page import notebook_title
from rslab.server.contents import Contents


@dataclass(frozen=True)
class Source:
    path: Path
    node: nbformat.NotebookNode

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def is_lesson(self) -> bool:
        """A notebook with prose is laid out as a lesson, wherever it is not filed as a dashboard."""
        prose = any(cell.cell_type == "markdown" for cell in self.node.cells)
        return {"dashboards": False, "lessons": True}.get(self.path.parent.name, prose)

    @property
    def file(self) -> str:
        return f"{'lessons' if self.is_lesson else 'dashboards'}/{self.name}.html"

    @property
    def listing(self) -> dict[str, Any]:
        """What the landing page says of it."""
        about = self.node.metadata.get("rslab")
        about = about if isinstance(about, dict) else {}
        order = about.get("order")
        return {
            "file": self.file,
            "title": str(about.get("title") or notebook_title(self.node, self.name)),
            "question": str(about.get("question", "")),
            "order": order if isinstance(order, int | float) and math.isfinite(order) else None,
        }

    @property
    def origin(self) -> str:
        """Changes with the notebook's code and with rslab's, but not with the notebook's prose."""
        code = [cell.source for cell in self.node.cells if cell.cell_type == "code"]
        helpers = [digest(path.read_bytes()) for path in sorted(self.path.parent.glob("*.py"))]
        return digest(json.dumps([code, helpers, _library()]).encode())


@functools.cache
def _library() -> list[Any]:
    paths = sorted(Path(rslab.__file__).parent.rglob("*.py"))
    return [versions(), digest(b"".join(path.read_bytes() for path in paths))]


def place(listing: dict[str, Any]) -> tuple[bool, float, str]:
    """Sorts pages as the landing page does. Those without an order come last."""
    return listing["order"] is None, listing["order"] or 0, listing["file"]


def find(names: Sequence[str]) -> list[Source]:
    """The notebooks that these names and folders stand for. With none, the packaged course."""
    paths = [path for name in names for path in _paths(name)] if names else _course(Contents())
    sources: dict[str, Source] = {}
    for path in dict.fromkeys(path.resolve() for path in paths):
        source = Source(path, read(str(path)).node)
        if (other := sources.setdefault(source.file.lower(), source)) is not source:
            raise InputError(f"{other.path} and {path} would both become {source.file}. Rename one.")
    return sorted(sources.values(), key=lambda source: (source.is_lesson, place(source.listing)))


def _course(contents: Contents) -> list[Path]:
    return [page.file for page in (*contents.dashboards(), *contents.lessons())]


def _paths(name: str) -> list[Path]:
    folder = Path(name)
    if not folder.is_dir():
        return [locate(name)]
    if (folder / "dashboards").is_dir() or (folder / "lessons").is_dir():
        return _course(Contents.of_copy(folder))
    if not (paths := sorted(folder.glob("[!.]*.ipynb"))):
        raise InputError(f"{folder} has no notebook, nor any in dashboards/ or lessons/.")
    return paths


@dataclass(frozen=True)
class Request:
    """A notebook with what is to be kept of its pages: the usual choices, a lecturer's own, and the runs."""

    source: Source
    usual: Choices
    own: Choices
    runs: int | None


class Running:
    """A kernel that has run a notebook, and holds its pages. `inside.py` is the other end."""

    def __init__(self, session: Session, request: Request, cells: int | None) -> None:
        self._session, source = session, request.source
        self._call("begin")
        self.node = nbformat.v4.new_notebook(cells=[session.run(cell) for cell in source.node.cells[:cells]])
        settings = {"usual": request.usual, "own": request.own, "runs": request.runs}
        self.panels: list[dict[str, Any]] = self._call("panels", **settings, origin=source.origin)
        self.start_seconds: float = self._call("seconds")

    def scripts(self, panel: int, keys: Sequence[str]) -> list[tuple[str, float]]:
        """Each view's script, with the seconds that it took."""
        return list(self._call("scripts", panel=panel, keys=list(keys)))

    def _call(self, name: str, **arguments: Any) -> Any:
        request = json.dumps([name, arguments])
        code = f"__import__('importlib').import_module('rslab.publish.inside').answer({request!r})"
        outputs = self._session.run(nbformat.v4.new_code_cell(code), called="Its live pages").outputs
        (reply,) = (output.data[REPLY_TYPE] for output in outputs if REPLY_TYPE in output.get("data", {}))
        return json.loads(reply["json"])


@contextmanager
def running(kernels: Kernels, request: Request, cells: int | None = None) -> Iterator[Running]:
    """Runs the notebook in its own folder, as a served page does: all of it, or so many cells."""
    path = request.source.path
    try:
        with tempfile.TemporaryDirectory() as tables, kernels.session(path.parent, Path(tables)) as session:
            yield Running(session, request, cells)
    except RslabError as error:
        raise type(error)(f"{path.stem}: {error}") from None
