"""A child of the server that compiles, so that no visitor waits for that and the server stays small.

It prints an empty line once the first dashboard is ready, and then compiles the rest at low priority.
"""

import os

from rslab.server import FIRST_PAGE, skip_slow_imports
from rslab.widgets.shared import OPENING_VARIABLE, Shelf


def _prepare() -> None:
    skip_slow_imports()

    from rslab.engine import compile_kernels

    compile_kernels(FIRST_PAGE, progress=True)
    if key := os.environ[OPENING_VARIABLE]:
        from rslab.widgets._messages import snapshot
        from rslab.widgets.best import best_page

        Shelf.of_server().put(key, snapshot(best_page()))
    print(flush=True)
    if hasattr(os, "nice"):
        os.nice(19)
    compile_kernels()


if __name__ == "__main__":
    _prepare()
