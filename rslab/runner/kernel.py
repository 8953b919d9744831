"""Execute notebooks with papermill, each in a kernel of its own that Ctrl-C can end."""

import copy
import logging
import os
import subprocess
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from papermill.engines import NBClientEngine
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook

from rslab import errors
from rslab.plots.display import OUT_VARIABLE, RUNNER_VARIABLE
from rslab.runner.notebook import Notebook

_START_SECONDS = 180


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
    """rslab's own errors keep their class, and so their exit code, on their way out of the kernel."""
    for cell in node.cells:
        if not cell.metadata.papermill.get("exception"):
            continue
        raised = [output for output in cell.outputs if output.output_type == "error"]
        kind, message = (raised[-1].ename, raised[-1].evalue) if raised else ("An error", "")
        if kind == "SystemExit" and message in ("", "0"):
            return None
        own = getattr(errors, kind, None)
        if isinstance(own, type) and issubclass(own, errors.RslabError):
            return own(message)
        return errors.RslabError(f"Cell {cell.execution_count} of {name} failed: {kind}: {message[:300]}")
    return None
