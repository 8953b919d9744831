"""The process behind one open page: an IPython kernel that starts quickly, or a stand-in for a forked one."""

import json
import os
import socket
import sys
from contextlib import suppress
from select import select

from rslab.server import FORKS_VARIABLE, run_kernel


def _stood_in(address: str) -> bool:
    """Have `forking` run the kernel, and wait until that or the server ends. False if it never began."""
    server, began = os.getppid(), False
    with suppress(OSError), socket.socket(socket.AF_UNIX) as fork:
        fork.connect(address)
        fork.sendall(json.dumps([sys.argv, dict(os.environ), os.getcwd()]).encode() + b"\n")
        began = bool(fork.recv(1))
        while os.getppid() == server and not select([fork], [], [], 1)[0]:
            pass
    return began


if __name__ == "__main__" and not (FORKS_VARIABLE in os.environ and _stood_in(os.environ[FORKS_VARIABLE])):
    run_kernel()
