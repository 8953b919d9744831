"""Run each notebook, see which of its views the site lacks, and time a sample of them."""

import math
import random
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import nbformat

from rslab._report import Report, Table
from rslab.publish import PANEL_TYPE
from rslab.publish.choices import AUTO
from rslab.publish.sources import Request, Running, running
from rslab.runner.folder import Folder
from rslab.runner.kernel import Kernels

_MOST_SAMPLED = 24
# A view that takes this many times the sample's median has most likely compiled a procedure.
_COMPILING = 10


def view_file(panel: dict[str, Any], key: str) -> str:
    return f"views/{panel['folder']}/{key}.js"


@dataclass(frozen=True)
class Work:
    """One panel's views. Those of the sample are computed, but not yet written."""

    panel: dict[str, Any]
    missing: Sequence[str]
    sample: dict[str, str]
    seconds_each: float
    size: float

    @property
    def left(self) -> list[str]:
        return [key for key in self.missing if key not in self.sample]


@dataclass(frozen=True)
class PagePlan:
    request: Request
    node: nbformat.NotebookNode
    works: Sequence[Work]
    start_seconds: float

    @property
    def views(self) -> int:
        return sum(len(work.panel["keys"]) for work in self.works)

    @property
    def missing(self) -> int:
        return sum(len(work.missing) for work in self.works)

    @property
    def seconds(self) -> float:
        seconds = sum(len(work.left) * work.seconds_each for work in self.works)
        return seconds and seconds + self.start_seconds

    @property
    def cells_needed(self) -> int:
        """How many cells must run for all its panels to exist."""
        cells = enumerate(self.node.cells, 1)
        return max(
            count
            for count, cell in cells
            for output in cell.get("outputs", ())
            if PANEL_TYPE in output.get("data", {})
        )


def plan_page(kernels: Kernels, request: Request, folder: Folder) -> PagePlan:
    with running(kernels, request) as kernel:
        works = [_work(kernel, number, folder) for number in range(len(kernel.panels))]
        return PagePlan(request, kernel.node, works, kernel.start_seconds)


def _work(kernel: Running, number: int, folder: Folder) -> Work:
    panel = kernel.panels[number]
    present = {key: len(content) for key in panel["keys"] if (content := folder.read(view_file(panel, key)))}
    missing = [key for key in panel["keys"] if key not in present]
    keys = random.Random(0).sample(missing, min(len(missing), _MOST_SAMPLED, 3 + len(missing) // 40))
    if not keys:
        return Work(panel, missing, {}, 0, sum(present.values()))
    scripts, seconds = zip(*kernel.scripts(number, keys), strict=True)
    each = statistics.fmean(min(own, _COMPILING * statistics.median(seconds)) for own in seconds)
    size = sum(present.values()) + len(missing) * statistics.fmean(map(len, scripts))
    return Work(panel, missing, dict(zip(keys, scripts, strict=True)), each, size)


@dataclass(frozen=True, repr=False)
class Plan(Report):
    """The work ahead. `cores` share it, and `fixed_size` is the bytes of everything but the views."""

    pages: Sequence[PagePlan]
    cores: int
    fixed_size: int

    @property
    def sentence(self) -> str:
        views, missing = (sum(getattr(page, name) for page in self.pages) for name in ("views", "missing"))
        size = self.fixed_size + sum(work.size for page in self.pages for work in page.works)
        held = f"The site will hold {views:,} views in about {size / 1e6:.0f} MB."
        if not missing:
            return f"{held} None is left to compute."
        time = _duration(sum(page.seconds for page in self.pages) / self.cores)
        cores = "1 core" if self.cores == 1 else f"{self.cores} cores"
        return f"{held} {missing:,} are to be computed, in about {time} on {cores}."

    def _table(self) -> Table:
        rows = [["page", "views", "to compute", "time"]]
        for page in self.pages:
            time = _duration(page.seconds / self.cores) if page.seconds else ""
            rows.append([page.request.source.name, f"{page.views:,}", f"{page.missing:,}", time])
        return rows

    def stops(self) -> Iterator[str]:
        """A line for each panel, with its live controls."""
        for page in self.pages:
            for number, work in enumerate(page.works, 1):
                name = page.request.source.name + ("" if work.panel["spec"]["whole"] else f", panel {number}")
                live = [f"{control} {_words(stops)}" for control, stops in work.panel["axes"]]
                yield f"{name}: {'a still' if work.panel['still'] else '; '.join(live) or 'one setting'}"


def _words(stops: list[Any]) -> str:
    # Of all the sets of some ticks, the first has them all.
    listed = stops[0] if isinstance(stops[0], list) else stops
    return " ".join(f"{stop:g}" if isinstance(stop, float) else str(stop) or AUTO for stop in listed)


def _duration(seconds: float) -> str:
    return f"{5 * math.ceil(seconds / 5)} s" if seconds < 100 else f"{round(seconds / 60):,} min"
