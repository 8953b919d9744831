"""A warm process that forks the pages' kernels, so that none spends seconds on imports. For Linux only.

Jupyter still starts a process for each page, `ipykernel_launcher`. That one sends its arguments here, and
then only stands in for the fork: each ends when the other does.
"""

import gc
import importlib
import json
import os
import signal
import socket
import sys
from select import select

from rslab.server import FIRST_PAGE, run_kernel, skip_slow_imports

_IMPORTS = ("ipykernel.kernelapp", "ipywidgets", "rslab.widgets._widget", "rslab.widgets.lessons")


def _warm_up() -> None:
    """Load all that a kernel would. This must start no thread, since a fork would not have it."""
    skip_slow_imports()
    for name in _IMPORTS:
        importlib.import_module(name)

    from rslab.engine import compile_kernels

    compile_kernels(FIRST_PAGE)
    # The collector would otherwise write to every object, and so unshare the memory.
    gc.freeze()


def _await_stand_in(address: str) -> socket.socket:
    """Return in a new child for each stand-in that connects. The parent ends when its input closes."""
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:
            sys.exit()  # The path is too long, say. Kernels then start on their own.
        listener.listen(1000)
        _warm_up()
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        while sys.stdin not in select([listener, sys.stdin], [], [])[0]:
            stand_in, _ = listener.accept()
            if os.fork() == 0:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                return stand_in
            stand_in.close()
    sys.exit()


def _end_with(stand_in: socket.socket) -> None:
    """Have Linux kill this process and its children when the stand-in hangs up, however busy they are."""
    import fcntl

    os.setsid()
    fcntl.fcntl(stand_in, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(stand_in, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(stand_in, fcntl.F_SETFL, os.O_ASYNC)
    if select([stand_in], [], [], 0)[0]:
        os._exit(0)


def _become_kernel(stand_in: socket.socket) -> None:
    with stand_in.makefile("rb") as lines:
        request = lines.readline()
    _end_with(stand_in)
    sys.argv, environment, folder = json.loads(request)
    stand_in.sendall(b"!")
    # With no parent it would print a greeting. This one it need not watch.
    sys.argv.append("--IPKernelApp.parent_handle=1")
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # What the imports took from the parent's circumstances.
    sys.modules["tempfile"].tempdir = None  # type: ignore[attr-defined]
    importlib.import_module("numpy.random").seed()
    run_kernel()


if __name__ == "__main__":
    _become_kernel(_await_stand_in(sys.argv[1]))
