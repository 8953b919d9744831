"""One running server: what it offers, to whom, and what its pages' processes are told."""

import os
import sys
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from rslab._bundled import DASHBOARDS
from rslab.server import FORKS_VARIABLE
from rslab.server.access import Gate
from rslab.server.contents import Contents
from rslab.server.seats import Limits
from rslab.widgets import shared

PLOTLY_FOLDER = f"static/plotly-{version('plotly')}"


@dataclass(frozen=True)
class Site:
    contents: Contents
    gate: Gate
    limits: Limits
    base_url: str
    #: An empty, private folder, which ends with the server.
    scratch: Path

    @property
    def plotly_url(self) -> str:
        return f"{self.base_url}{PLOTLY_FOLDER}/plotly.min.js"

    @property
    def shelf(self) -> shared.Shelf:
        return shared.Shelf(self.scratch / "shared")

    @property
    def environment(self) -> dict[str, str]:
        told = {
            "RSLAB_PLOTLY_URL": self.plotly_url,
            "OPENBLAS_NUM_THREADS": "1",
            shared.FOLDER_VARIABLE: str(self.shelf.folder),
        }
        if self.gate.open:
            told["RSLAB_WORKERS"] = "1"
        if sys.platform == "linux" and os.environ.get("RSLAB_FORK") != "0":
            told[FORKS_VARIABLE] = str(self.scratch / "forks")
        return told


def opening_key(notebook: Path, query: str) -> str:
    """What a page's opening screen is shared under. A lecturer's own may differ by visit, so it has none."""
    try:
        bundled = notebook.read_bytes() == (DASHBOARDS / notebook.name).read_bytes()
    except OSError:
        return ""
    return f"{notebook.name}?{query}" if bundled else ""
