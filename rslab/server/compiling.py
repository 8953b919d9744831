"""Compile the procedures in child processes, so that no visitor waits for it and the server stays small."""

import asyncio
import contextlib
import os
import sys
from collections.abc import Sequence

FIRST_PAGE = ("tssd", "kn", "mss", "rinott")


async def compile_procedures(names: Sequence[str] = ()) -> None:
    """Compile these with progress shown; or, given none, all the rest quietly and at low priority."""
    # In a session of its own the child does not see Ctrl-C, and prints no traceback. It is ended below.
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", __name__, *names, start_new_session=True
    )
    try:
        await child.wait()
    finally:
        with contextlib.suppress(ProcessLookupError):
            child.kill()
        await child.wait()


if __name__ == "__main__":
    wanted = sys.argv[1:]
    if not wanted and hasattr(os, "nice"):
        os.nice(19)

    from rslab.engine import compile_kernels

    compile_kernels(wanted or None, progress=bool(wanted))
