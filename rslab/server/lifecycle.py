"""The server's life: find a port, compile, print the link, serve, and leave nothing behind."""

import asyncio
import contextlib
import errno
import os
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from collections.abc import AsyncIterator
from pathlib import Path
from subprocess import PIPE
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets

from rslab import _shell
from rslab.errors import InputError
from rslab.server import FORKS_VARIABLE
from rslab.server.access import Gate
from rslab.server.contents import Contents
from rslab.server.seats import Limits
from rslab.server.site import Site, opening_key
from rslab.widgets.shared import OPENING_VARIABLE

_PORTS_TO_TRY = 50
_WSAEACCES = 10013
_EVERY_ADDRESS = ("0.0.0.0", "::")


def run(
    contents: Contents, host: str | None, port: int, limits: Limits, *, base_url: str, open_browser: bool
) -> None:
    """Serve until Ctrl-C. With a `host`, visitors need a token."""
    address = host or "127.0.0.1"
    sockets = _listen(address, port)
    gate = Gate(shared=host is not None)
    links = shareable_links(address, sockets[0].getsockname()[1], gate.token, base_url)
    with tempfile.TemporaryDirectory(prefix="rslab-", ignore_cleanup_errors=True) as scratch:
        site = Site(contents, gate, limits, base_url, Path(scratch))
        asyncio.run(_serve(sockets, site, links, open_browser))
    print("Stopped.", file=sys.stderr)


def shareable_links(address: str, port: int, token: str, base_url: str = "/") -> list[str]:
    """The links that reach a server on `address`, those for other computers first."""
    hosts = [address]
    if address in _EVERY_ADDRESS:
        from jupyter_client.localinterfaces import public_ips

        loopback = "::1" if ":" in address else "127.0.0.1"
        hosts = [*(ip for ip in public_ips() if (":" in ip) == (":" in address)), loopback]
    query = f"?token={token}" if token else ""
    return [f"http://{f'[{host}]' if ':' in host else host}:{port}{base_url}{query}" for host in hosts]


def _listen(address: str, wanted: int) -> list[socket.socket]:
    busy = 0
    for port in range(wanted, 65536):
        try:
            sockets = bind_sockets(port, address)
        except (OSError, UnicodeError) as error:
            # Windows reserves ports by the hundred, for Hyper-V and WSL, so those do not count as tries.
            if getattr(error, "winerror", None) == _WSAEACCES:
                continue
            if getattr(error, "errno", None) == errno.EADDRINUSE:
                if (busy := busy + 1) < _PORTS_TO_TRY:
                    continue
                break
            reason = getattr(error, "strerror", None) or "not an address"
            raise InputError(f"Cannot listen on {address!r}, port {port}: {reason}.") from None
        if port != wanted:
            print(f"Port {wanted} is busy, so rslab uses port {port}.", file=sys.stderr)
        return sockets
    raise InputError(f"Ports {wanted} to {port} are all busy. Choose another with --port.")


async def _serve(sockets: list[socket.socket], site: Site, links: list[str], browse: bool) -> None:
    _cancel_on_signals()
    print("Getting the first page ready. The first time, this compiles its procedures…", file=sys.stderr)
    async with contextlib.AsyncExitStack() as on_exit:
        with contextlib.suppress(asyncio.CancelledError):
            environment = os.environ | site.environment
            first = site.contents.dashboard_folder / "best.ipynb"
            as_a_visit = {"QUERY_STRING": "", OPENING_VARIABLE: opening_key(first, "")}
            preparing = await on_exit.enter_async_context(
                _child("preparing", env=environment | as_a_visit, stdout=PIPE)
            )

            from rslab.server.app import Dashboards

            app = Dashboards(site)
            await preparing.stdout.readline()
            if forks := environment.get(FORKS_VARIABLE):
                await on_exit.enter_async_context(_child("forking", forks, env=environment, stdin=PIPE))
            on_exit.push_async_callback(app.room.close)
            # Nothing is posted but a tab's goodbye; uploads travel over the kernel's connection.
            server = HTTPServer(app, max_body_size=2**16)
            server.add_sockets(sockets)
            on_exit.callback(server.stop)
            _announce(links, shared=bool(site.gate.token))
            if browse:
                threading.Thread(target=webbrowser.open, args=(links[-1],), daemon=True).start()
            while True:
                await asyncio.sleep(1)
                await app.room.sweep()


@contextlib.asynccontextmanager
async def _child(module: str, *arguments: str, **options: Any) -> AsyncIterator[Any]:
    """One of this folder's programs. It does not see Ctrl-C, so it prints no traceback; it is ended here."""
    options |= _shell.out_of_reach_of_ctrl_c()
    words = "-P", "-m", f"rslab.server.{module}", *arguments
    child = await asyncio.create_subprocess_exec(sys.executable, *words, **options)
    try:
        yield child
    finally:
        with contextlib.suppress(ProcessLookupError):
            child.kill()
        await child.wait()


def _cancel_on_signals() -> None:
    """Let Ctrl-C, `kill` or a closed terminal cancel the current task; once, so that it can tidy up."""
    loop, task = asyncio.get_running_loop(), asyncio.current_task()
    assert task is not None

    def cancel() -> None:
        if not task.cancelling():
            task.cancel()

    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        # nohup asks to outlive the terminal.
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
            signal.signal(number, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(cancel))


def _announce(links: list[str], *, shared: bool) -> None:
    heading = "Share this link with the class. Anyone who has it can open the pages:" if shared else ""
    print(heading or "The dashboards are at:", *(f"    {link}" for link in links), sep="\n", flush=True)
    print("Press Ctrl-C to stop.", file=sys.stderr)
