"""`rslab serve`: the dashboards and lessons in a browser."""

from pathlib import Path
from typing import Annotated

import typer

from rslab import _checks
from rslab.errors import InputError

_PAGES_PER_STUDENT = 4


def serve(
    folder: Annotated[Path | None, typer.Argument(help="Serve your own copy, made by `rslab lab`.")] = None,
    port: Annotated[int, typer.Option(help="If it is busy, the next free one. 0 takes any.")] = 8866,
    host: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Share on this address, such as 0.0.0.0, by token.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
    max_pages: Annotated[int, typer.Option(help="Pages open at once; each runs its own kernel.")] = 40,
    idle_minutes: Annotated[float, typer.Option(help="End a page left untouched for this long.")] = 45,
    base_url: Annotated[
        str, typer.Option(metavar="/PREFIX/", help="The path at which a proxy shows it.")
    ] = "/",
) -> None:
    """Open the dashboards and lessons in a browser."""
    from rslab.server import skip_slow_imports

    skip_slow_imports()

    from rslab.server.access import path_prefix
    from rslab.server.contents import Contents
    from rslab.server.lifecycle import run
    from rslab.server.seats import Limits

    if host is not None and not host.strip():
        raise InputError("--host needs an address, such as 0.0.0.0.")
    pages = _checks.whole("--max-pages", max_pages, 1, 1000)
    limits = Limits(
        pages=pages,
        pages_per_visitor=pages if host is None else _PAGES_PER_STUDENT,
        idle_seconds=60 * _checks.positive("--idle-minutes", idle_minutes),
    )
    contents = Contents() if folder is None else Contents.of_copy(folder)
    port = _checks.whole("--port", port, 0, 65535)
    run(contents, host, port, limits, base_url=path_prefix(base_url), open_browser=not no_browser)
