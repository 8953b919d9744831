"""The web server behind `rslab serve`: Voilà, with a landing page, a token and limits for a class."""

import sys

# Tornado's own limit of 10 MiB drops a larger upload without a word.
MAX_MESSAGE_BYTES = 64 * 2**20
#: The procedures that the first dashboard opens with.
FIRST_PAGE = ("tssd", "kn", "mss", "rinott")
#: Where a page's process finds the warm one that forks kernels.
FORKS_VARIABLE = "RSLAB_FORKS_AT"


def skip_slow_imports() -> None:
    """Keep out optional packages that no page uses. Their importers all do without them.

    jsonschema's `rfc3987_syntax` builds a parser for seconds, and ipykernel always loads the debugger.
    """
    for name in ("rfc3987_syntax", "debugpy", "jedi"):
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]


def run_kernel() -> None:
    """Be a page's IPython kernel, with the options in `sys.argv`."""
    skip_slow_imports()

    from ipykernel.kernelapp import IPKernelApp

    kernel = IPKernelApp.instance()
    kernel.initialize()
    # It does this itself only if it is imported after the kernel has started.
    if widgets := sys.modules.get("ipywidgets"):
        widgets.register_comm_target()
    kernel.start()
