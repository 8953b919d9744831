"""Execute notebooks, whole or cell by cell, each in a kernel of its own that Ctrl-C can end."""

import copy
import logging
import os
import subprocess
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode, v4
from papermill.engines import NBClientEngine
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook

from rslab import errors
from rslab.plots.display import OUT_VARIABLE, RUNNER_VARIABLE
from rslab.runner.notebook import Notebook

_START_SECONDS = 180


class Session:
    """A kernel that runs one cell after another, as a batch run does."""

    def __init__(self, client: NotebookClient) -> None:
        self._client, self._count = client, 0

    def run(self, cell: NotebookNode, called: str = "") -> NotebookNode:
        """A copy of the cell with its outputs. If it fails, so does this, and names it as `called`."""
        cell = copy.deepcopy(cell)
        # The client finds a cell by its place in the notebook.
        cells = self._client.nb.cells
        cells.append(cell)
        self._count += not called
        self._client.execute_cell(cell, len(cells) - 1)
        if called:
            cells.pop()
        raised = [output for output in cell.get("outputs", ()) if output.output_type == "error"]
        if raised and "raises-exception" not in cell.metadata.get("tags", []):
            raise _error(called or f"Cell {self._count}", raised[-1].ename, raised[-1].evalue)
        return cell


class Kernels:
    """The kernels of one command. Several threads may call `execute` at once."""

    def __init__(self) -> None:
        self._running: set[AsyncKernelManager] = set()
        self._stopped = threading.Event()
        # Failures are reported once, by the caller.
        logging.getLogger("papermill").setLevel(logging.CRITICAL)

    def stop(self) -> None:
        self._stopped.set()
        for manager in list(self._running):
            process = getattr(manager.provisioner, "process", None)
            if process is not None:
                process.kill()

    def execute(
        self, notebook: Notebook, parameters: Mapping[str, Any], tables: Path, *, progress: bool = False
    ) -> tuple[NotebookNode, errors.RslabError | None]:
        """The notebook as far as it ran, and what stopped it. It saves its tables in `tables`."""
        node = copy.deepcopy(notebook.node)
        node.metadata.kernelspec = {
            "name": NATIVE_KERNEL_NAME,
            "display_name": "Python 3",
            "language": "python",
        }
        node = load_notebook_node(node)
        if parameters:
            node = parameterize_notebook(node, dict(parameters))
        try:
            NBClientEngine.execute_notebook(
                node,
                NATIVE_KERNEL_NAME,
                kernel_manager_class=self._manager_class(tables),
                progress_bar=progress and {"desc": notebook.name, "leave": False, "disable": None},
                start_timeout=_START_SECONDS,
                raise_on_iopub_timeout=False,
            )
        except RuntimeError as error:
            return node, errors.RslabError(f"The kernel of {notebook.name} ended early: {error}.")
        return node, _failure(notebook.name, node)

    @contextmanager
    def session(self, folder: Path, tables: Path) -> Iterator[Session]:
        """A new kernel that works in `folder`, and saves its tables in `tables`."""
        client = NotebookClient(
            v4.new_notebook(),
            kernel_name=NATIVE_KERNEL_NAME,
            kernel_manager_class=self._manager_class(tables),
            startup_timeout=_START_SECONDS,
            shutdown_kernel="immediate",
            allow_errors=True,
            record_timing=False,
        )
        try:
            with client.setup_kernel(cwd=str(folder)):
                yield Session(client)
        except RuntimeError as error:
            raise errors.RslabError(f"Its kernel ended early: {error}.") from None

    def _manager_class(self, tables: Path) -> type[AsyncKernelManager]:
        """papermill has no way to give a kernel an environment but through its manager."""
        kernels = self
        environment = os.environ | {OUT_VARIABLE: str(tables.resolve()), RUNNER_VARIABLE: "1"}

        class Manager(AsyncKernelManager):
            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                # With no folders to search, "python3" is this very Python, in which rslab is installed.
                self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
                quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                await super().start_kernel(env=environment, **quiet, **options)
                kernels._running.add(self)
                if kernels._stopped.is_set():
                    kernels.stop()

            async def cleanup_resources(self, restart: bool = False) -> None:  # type: ignore[override]
                kernels._running.discard(self)
                await super().cleanup_resources(restart)

        return Manager


def _failure(name: str, node: NotebookNode) -> errors.RslabError | None:
    for cell in node.cells:
        if not cell.metadata.papermill.get("exception"):
            continue
        raised = [output for output in cell.outputs if output.output_type == "error"]
        kind, message = (raised[-1].ename, raised[-1].evalue) if raised else ("An error", "")
        if kind == "SystemExit" and message in ("", "0"):
            return None
        return _error(f"Cell {cell.execution_count} of {name}", kind, message)
    return None


def _error(where: str, kind: str, message: str) -> errors.RslabError:
    """rslab's own errors keep their class, and so their exit code, on their way out of the kernel."""
    own = getattr(errors, kind, None)
    if isinstance(own, type) and issubclass(own, errors.RslabError):
        return own(message)
    return errors.RslabError(f"{where} failed: {kind}: {message[:300]}")
