"""What `select` and `analyze` share: which way is better, and the files that they write on request."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from rslab.errors import InputError

Direction = Annotated[
    bool | None,
    typer.Option(
        "--minimize/--maximize",
        help="By default larger is better, except for wall times and the built-in models.",
        show_default=False,
    ),
]
PlotFile = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Write the plot as an HTML page.")
]


def write(path: Path | None, text: Callable[[], str], encoding: str = "utf-8") -> None:
    try:
        if path:
            path.write_text(text(), encoding=encoding, errors="replace")
    except OSError as error:
        raise InputError(f"Cannot write {str(path)!r}: {error.strerror}.") from None


def write_plot(result: Any, path: Path | None) -> None:
    write(path, lambda: result.plot().to_html())
