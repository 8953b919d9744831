"""The pages on offer, read from the notebooks' own metadata."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

from rslab._bundled import DASHBOARDS, NOTEBOOKS, ROOT
from rslab.errors import InputError


@dataclass(frozen=True)
class Page:
    address: str  # what follows /voila/render/
    file: Path
    title: str
    question: str
    order: float


@dataclass(frozen=True)
class Contents:
    """Two folders of notebooks under one root. They are read at each request, so edits show at once."""

    root: Path = ROOT
    dashboard_folder: Path = DASHBOARDS
    lesson_folder: Path = NOTEBOOKS / "lessons"

    @classmethod
    def of_copy(cls, folder: Path) -> "Contents":
        """The pages in a folder that `rslab lab` filled."""
        root = folder.resolve()
        contents = cls(root, root / "dashboards", root / "lessons")
        if not contents.dashboards() + contents.lessons():
            raise InputError(f"{folder} has no notebook in dashboards/ or lessons/. `rslab lab` makes them.")
        return contents

    def dashboards(self) -> list[Page]:
        return _read_pages(self.dashboard_folder, "")

    def lessons(self) -> list[Page]:
        return _read_pages(self.lesson_folder, "lessons/")


def _read_pages(folder: Path, prefix: str) -> list[Page]:
    """The notebooks of a folder, by their `order`. Those without one come last."""
    pages = [_read_page(file, prefix) for file in folder.glob("[!.]*.ipynb")]
    return sorted(pages, key=lambda page: (page.order, page.address))


def _read_page(file: Path, prefix: str) -> Page:
    address = prefix + file.name
    try:
        about = json.loads(file.read_bytes())["metadata"]["rslab"]
        return Page(address, file, str(about["title"]), str(about["question"]), float(about["order"]))
    except (OSError, ValueError, LookupError, TypeError):
        # One notebook that a teacher is still writing must not take the landing page down.
        return Page(address, file, file.stem, "", math.inf)
