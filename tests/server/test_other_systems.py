"""What Windows and macOS do differently, simulated."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import requests

import rslab
from rslab import _shell
from rslab.engine.parallel import processes
from rslab.server import FORKS_VARIABLE, lifecycle
from rslab.server.access import Gate
from rslab.server.site import Site
from tests import harness


@pytest.mark.slow
def test_pages_run_with_no_fork_and_a_registry_that_calls_scripts_plain_text(monkeypatch):
    monkeypatch.setenv("RSLAB_FORK", "0")
    start = "import mimetypes, rslab.cli; mimetypes.add_type('text/plain', '.js'); rslab.cli.main()"
    with harness.Server([sys.executable, "-c", start, "serve", "--port", "0", "--no-browser"]) as server:
        page = requests.get(f"{server.url}/voila/render/game.ipynb").text
        assert "application/vnd.jupyter.widget-view+json" in page
        assert not any("rslab.server.forking" in child.cmdline() for child in server.children())
        script = requests.get(server.url + re.search(r'loadPlotly\("(\S+\.js)"\)', page)[1])
        assert script.headers["Content-Type"] == "text/javascript"


@pytest.mark.parametrize(("platform", "forks"), [("linux", True), ("darwin", False), ("win32", False)])
def test_only_linux_forks(platform, forks, monkeypatch, tmp_path):
    site = Site(None, Gate(shared=False), None, "/", tmp_path)
    monkeypatch.delenv("RSLAB_FORK", raising=False)
    monkeypatch.setattr(sys, "platform", platform)
    assert (FORKS_VARIABLE in site.environment) == forks


def test_ports_that_windows_reserves_are_passed_over(monkeypatch):
    def bind(port, address):
        if port < 9100:
            refusal = PermissionError(13, "An attempt was made to access a socket in a forbidden way")
            refusal.winerror = 10013
            raise refusal
        return port

    monkeypatch.setattr(lifecycle, "bind_sockets", bind)
    assert lifecycle._listen("127.0.0.1", 8866) == 9100


@pytest.mark.parametrize("child", ["command", "worker"])
def test_on_windows_children_get_a_process_group_of_their_own(child, monkeypatch):
    class Started(BaseException):
        pass

    def start(*arguments, **options):
        raise Started(options)

    command, crew = rslab.Command("echo 1"), processes.Crew.of(abs)
    rng = np.random.default_rng(1)
    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(Started) as started:
        command(rng) if child == "command" else processes.call(crew, b"")
    assert started.value.args[0]["creationflags"] == 0x200  # CREATE_NEW_PROCESS_GROUP


def as_cmd_passes_it(line, variables):
    """cmd.exe's steps: expand variables; then, outside quotes, drop carets and end at an operator."""
    for name, value in variables.items():
        line = line.replace(f"%{name}%", value)
    pieces = line.split('"')
    assert not any(re.search(r"[&|<>]", outside) for outside in pieces[::2])
    pieces[::2] = [outside.replace("^", "") for outside in pieces[::2]]
    return '"'.join(pieces)


def as_a_program_reads_it(line):
    """Microsoft's rules for a C program's arguments."""
    words, quoted = [""], False
    while line:
        slashes, rest = re.match(r"(\\*)(.*)", line).groups()
        if rest.startswith('"'):
            literal, doubled = len(slashes) % 2, quoted and rest.startswith('""')
            words[-1] += slashes[: len(slashes) // 2] + '"' * (literal or doubled)
            quoted ^= not (literal or doubled)
            line = rest[2 if doubled and not literal else 1 :]
        elif slashes:
            words[-1], line = words[-1] + slashes, rest
        elif line[0] == " " and not quoted:
            words, line = [*words, ""], line[1:]
        else:
            words[-1], line = words[-1] + line[0], line[1:]
    return words


def test_a_shown_command_survives_cmd_exe(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    words = ["rslab", "v=1&x=a%20b%C3%A9", "it's", "", r"C:\my runs" + "\\", 'say "a&b"', r"a\"b", "^|"]
    words += ["%PATH%", "50% of %TEMP%%PATH%", "\\%PATH%\\"]
    line = _shell.join(words)
    assert line.startswith('rslab "v=1&x=a%20b%C3%A9" "it\'s"')
    assert as_a_program_reads_it(as_cmd_passes_it(line, {"PATH": "C:", "TEMP": "D:"})) == words


def test_every_shown_command_is_quoted_in_that_one_place():
    files = Path(rslab.__file__).parent.rglob("*.py")
    assert [file.name for file in files if "shlex" in file.read_text("utf-8")] == ["_shell.py"]
