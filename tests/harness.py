"""A real server and a real browser, for the browser tests and the page benchmarks."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import psutil

CURVE = ".js-plotly-plot .scatterlayer path.js-line"
SETTLED = ".rslab-page[data-state=settled]"
RSLAB = [sys.executable, "-m", "rslab"]

_LINK = re.compile(r"http://(?:127\.0\.0\.\d+|localhost):\d+/\S*")


def wait_until(condition, seconds=60, what="the condition"):
    """Poll until `condition()` is true, and return what it gave."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(0.05)
    return value


class Server:
    """A command that prints a link and serves until Ctrl-C. Use it in a `with` block."""

    def __init__(self, command, **options):
        handle, name = tempfile.mkstemp(suffix=".log")
        self._log = Path(name)
        self.process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=handle, stderr=subprocess.STDOUT, **options
        )
        os.close(handle)
        try:
            # The first start compiles.
            self.link = wait_until(self._printed_link, 600, "the server's link")
            # JupyterLab prints its link before it listens.
            wait_until(self._listens, 60, "the server to listen")
        except BaseException:
            self.__exit__()
            raise
        self.url = "http://" + urlsplit(self.link).netloc

    def _printed_link(self):
        assert self.process.poll() is None, f"The server ended:\n{self.output}"
        found = _LINK.search(self.output)
        return found and found.group()

    def _listens(self):
        address = urlsplit(self.link)
        with contextlib.suppress(OSError), socket.create_connection((address.hostname, address.port), 5):
            return True
        return False

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def kernels(self):
        """One process for each open page: its kernel, or the stand-in for a forked one."""
        return [child for child in self.children() if "ipykernel_launcher" in _command_line(child)]

    def wait_until_quiet(self):
        """Until the background compiler has ended, and the process that forks kernels is warm."""

        def quiet():
            before = self.processor_seconds()
            time.sleep(1)
            compiling = any("rslab.server.preparing" in _command_line(child) for child in self.children())
            # A server that has had visitors still ticks while idle, at a few percent of a core.
            return not compiling and self.processor_seconds() - before < 0.2

        wait_until(quiet, 1200, "the server to be quiet")

    def processor_seconds(self):
        """Of the server and all its living children."""
        seconds = 0.0
        for process in [psutil.Process(self.process.pid), *self.children()]:
            with contextlib.suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:2])
        return seconds

    def stop(self, how=signal.SIGTERM):
        """Signal the server, and return its exit code."""
        self.process.send_signal(how)
        return self.process.wait(60)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        try:
            self.stop()
        finally:
            self.process.kill()
            self._log.unlink()


def is_alive(process):
    with contextlib.suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _command_line(process):
    try:
        return " ".join(process.cmdline())
    except psutil.Error:
        return ""


def serve(*arguments, **options):
    """`rslab serve` on a free loopback port."""
    return Server([*RSLAB, "serve", "--port", "0", "--no-browser", *map(str, arguments)], **options)


def find_chromium(playwright):
    """The browser named by RSLAB_CHROMIUM, else one on PATH, else Playwright's own, else None."""
    if chosen := os.environ.get("RSLAB_CHROMIUM"):
        return shutil.which(chosen)
    names = ["chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path]
    return next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright):
    path = find_chromium(playwright)
    if path is None:
        raise FileNotFoundError("No Chromium found. Run scripts/test, or set RSLAB_CHROMIUM to its path.")
    # Whatever a page asks for, nothing leaves this computer.
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic", offline])


def open_timed(browser, url, selector):
    """Open `url` as a new visitor with an empty cache. `seconds_to(tab)` is when `selector` first matched."""
    tab = browser.new_context(viewport={"width": 1280, "height": 720}).new_page()
    tab.add_init_script(f"""
        new MutationObserver((_, observer) => {{
            if (!document.querySelector({selector!r})) return;
            window.appearedAt = performance.now();
            observer.disconnect();
        }}).observe(document, {{childList: true, subtree: true, attributeFilter: ["data-drawn"]}});
    """)
    tab.goto(url, wait_until="commit", timeout=300_000)
    return tab


def seconds_to(tab, patience=120):
    return (
        tab.wait_for_function("window.appearedAt", polling=200, timeout=1000 * patience).json_value() / 1000
    )


def leave(tab):
    """Close a visitor's browser as a person would, so that the page can say goodbye to its kernel."""
    for each in tab.context.pages:
        each.goto("about:blank")
    tab.context.close()


class Watch:
    """Collects what must never happen in a browser context: errors, and requests that leave the computer."""

    def __init__(self, context):
        self.problems = []
        context.on("console", self._on_console)
        context.on("weberror", lambda event: self.problems.append(f"Uncaught: {event.error}"))
        context.on("request", self._on_request)

    def _on_console(self, message):
        if message.type == "error":
            self.problems.append(f"Console error: {message.text} ({message.location['url']})")

    def _on_request(self, request):
        url = urlsplit(request.url)
        if url.scheme in ("http", "https") and url.hostname not in ("127.0.0.1", "localhost"):
            self.problems.append(f"Outside request: {request.url}")
