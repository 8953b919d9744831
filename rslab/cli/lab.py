"""`rslab lab`: your own copy of the notebooks, in JupyterLab."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from rslab import _checks
from rslab._bundled import DASHBOARDS, NOTEBOOKS
from rslab.errors import InputError
from rslab.server import MAX_MESSAGE_BYTES


def lab(
    folder: Annotated[Path, typer.Argument(help="Where your copies live.")] = Path("rslab-notebooks"),
    student: Annotated[bool, typer.Option("--student", help="Leave out the lessons' solutions.")] = False,
    port: Annotated[int, typer.Option(help="If it is busy, another one. 0 takes any.")] = 8888,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
    copy_only: Annotated[bool, typer.Option("--copy-only", help="Do not start JupyterLab.")] = False,
) -> None:
    """Copy the notebooks to a folder, never overwriting, and open JupyterLab there."""
    port = _checks.whole("--port", port, 0, 65535)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        copied = _copy_missing(NOTEBOOKS, folder, student=student)
        copied += _copy_missing(DASHBOARDS, folder / "dashboards", student=student)
    except OSError as error:
        raise InputError(f"Cannot copy the notebooks to {error.filename}: {error.strerror}.") from None
    print(f"Copied {copied} new files to {folder}. Those already there are unchanged.", file=sys.stderr)
    if student and (
        solved := [file.name for file in sorted(folder.glob("lessons/*.ipynb")) if _solved(file)]
    ):
        names = ", ".join(solved)
        print(f"These were there already, with solutions: {names}. Use a new folder.", file=sys.stderr)
    if not copy_only:
        _open_jupyterlab(folder, port, open_browser=not no_browser)


def _copy_missing(source: Path, target: Path, *, student: bool) -> int:
    copied = 0
    for file in sorted(source.rglob("*")):
        name = file.relative_to(source)
        hidden = any(part.startswith((".", "__")) for part in name.parts)
        copy = target / name
        if file.is_file() and not (hidden or copy.exists() or copy.is_symlink()):
            copy.parent.mkdir(parents=True, exist_ok=True)
            # Not its permissions: a copy from a read-only install must be editable.
            content = file.read_bytes()
            copy.write_bytes(_without_solutions(content) if student and _solved(file) else content)
            copied += 1
    return copied


def _solved(file: Path) -> bool:
    """Whether this is a notebook with a solution in it."""
    try:
        return file.suffix == ".ipynb" and any(map(_is_solution, json.loads(file.read_bytes())["cells"]))
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _without_solutions(notebook: bytes) -> bytes:
    content = json.loads(notebook)
    content["cells"] = [cell for cell in content["cells"] if not _is_solution(cell)]
    return (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode()


def _is_solution(cell: dict[str, Any]) -> bool:
    return "solution" in cell["metadata"].get("tags", [])


def _open_jupyterlab(folder: Path, port: int, *, open_browser: bool) -> None:
    from jupyterlab.labapp import LabApp

    LabApp.launch_instance(
        [
            f"--ServerApp.root_dir={folder.resolve()}",
            f"--ServerApp.port={port}",
            f"--LabApp.open_browser={open_browser}",
            f"--ServerApp.tornado_settings={{'websocket_max_message_size': {MAX_MESSAGE_BYTES}}}",
            # Containers run as root.
            "--allow-root",
            # The rest keeps JupyterLab off the internet.
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly",
            "--LabApp.news_url=None",
        ]
    )
