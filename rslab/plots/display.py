"""What a notebook calls to show a figure or save a table, wherever it happens to run."""

import json
import os
import sys
import uuid
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rslab._report import spreadsheet_text
from rslab.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PLOTLY_TYPE = "application/vnd.plotly.v1+json"
PLOTLY_CONFIG = {"displaylogo": False, "responsive": True}
OUT_VARIABLE = "RSLAB_OUT"
RUNNER_VARIABLE = "RSLAB_RUNNER"
DEFAULT_OUT = "rslab-results"

_script_sent = False


def _kernel() -> Any:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(shell, "kernel", None)


def in_voila() -> bool:
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def is_batch() -> bool:
    """Whether this is a notebook that nobody is watching: `rslab run`, papermill or nbconvert.

    Widgets are dead there, so show a static figure instead.
    """
    kernel = _kernel()
    if kernel is None or in_voila():
        return False
    # Every batch runner tells the kernel that there is no keyboard. So does Voilà, but not JupyterLab.
    return kernel.get_parent().get("content", {}).get("allow_stdin") is False


def is_editable() -> bool:
    """Whether the reader can change and run cells, unlike on a served or exported page."""
    return not (in_voila() or is_batch())


def show(figure: Any) -> None:
    """Show a plotly figure, a figure's dict or a `Chart`. It needs no network and makes no widget."""
    global _script_sent
    import plotly.io
    from IPython.display import display

    plain = figure if isinstance(figure, dict) else figure.to_dict()
    spec = json.loads(plotly.io.json.to_json_plotly(plain)) | {"config": PLOTLY_CONFIG}
    if _kernel() is None:
        plotly.io.show(spec, validate=False)
        return
    bundle: dict[str, Any] = {"text/plain": "<a plotly figure>"}
    if not in_voila():
        bundle[PLOTLY_TYPE] = spec
    # JupyterLab and the page of `rslab run` draw plotly's own type. Voilà and nbconvert need HTML.
    if in_voila() or (is_batch() and RUNNER_VARIABLE not in os.environ):
        # The pages of `rslab serve` load plotly.js themselves.
        loaded = _script_sent or "RSLAB_PLOTLY_URL" in os.environ
        bundle["text/html"] = ("" if loaded else plotly_script()) + figure_html(spec)
        _script_sent = True
    display(bundle, raw=True)


def load_ipython_extension(shell: Any) -> None:
    """Under `rslab serve`, turn every plotly figure that a notebook shows into HTML.

    The pages leave out plotly's own extension, which is a second copy of its 5 MB.
    """

    def as_html(message: dict[str, Any]) -> dict[str, Any]:
        content = message["content"]
        if spec := content.get("data", {}).get(PLOTLY_TYPE):
            content["data"] = {"text/plain": "<a plotly figure>", "text/html": figure_html(spec)}
        return message

    os.environ["PLOTLY_RENDERER"] = "plotly_mimetype"
    shell.display_pub.register_hook(as_html)


def plotly_script() -> str:
    """All of plotly.js, about 5 MB, which a page needs once."""
    from plotly.offline import get_plotlyjs

    return f"<script>{get_plotlyjs()}</script>"


def figure_html(spec: dict[str, Any]) -> str:
    """HTML that draws a figure as soon as plotly.js is there."""
    from plotly.io.json import to_json_plotly

    name = f"figure-{uuid.uuid4().hex}"
    height = spec.get("layout", {}).get("height")
    height = height if isinstance(height, int | float) else 450
    data = to_json_plotly({"data": [], "layout": {}} | spec).replace("<", "\\u003c")
    return (
        f'<div id="{name}" class="rslab-figure" style="height:{height}px"></div><script>(function draw() {{'
        f'const box = document.getElementById("{name}");'
        f"if (!window.Plotly || !box) return setTimeout(draw, 50);\n"
        f"{_drawing_script()}drawStill(box, {data});}})();</script>"
    )


@cache
def _drawing_script() -> str:
    lines = (Path(__file__).with_name("static") / "figure.js").read_text(encoding="utf-8").splitlines()
    return "".join(f"{line}\n" for line in map(str.strip, lines) if line and not line.startswith("//"))


def output_folder() -> Path:
    """Where tables go: the run's folder under `rslab run`, else $RSLAB_OUT, else ./rslab-results."""
    folder = Path(os.environ.get(OUT_VARIABLE) or DEFAULT_OUT)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def save_table(table: "pd.DataFrame | str", name: str = "results") -> Path:
    """Write a data frame, or CSV text, to NAME.csv in the output folder, and return its path."""
    name = name.removesuffix(".csv")
    if not name or name.startswith(".") or any(not (c.isalnum() or c in "-_. ") for c in name):
        raise InputError(f"A table's name may hold letters, digits, spaces and - _ . only, not {name!r}.")
    path = output_folder() / f"{name}.csv"
    path.write_text(table if isinstance(table, str) else csv_text(table), encoding="utf-8", newline="")
    return path


def csv_text(frame: "pd.DataFrame") -> str:
    """A data frame as CSV in which no text can run as a spreadsheet formula. A named index is kept."""

    def inert(cell: Any) -> Any:
        return spreadsheet_text(cell) if isinstance(cell, str) else cell

    if any(frame.index.names):
        frame = frame.reset_index()
    return frame.astype(object).map(inert).rename(columns=inert).to_csv(index=False, lineterminator="\n")
