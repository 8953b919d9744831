"""Make .venv with the pinned packages. It needs nothing but Python, and parses on old ones to say so."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))

_OLDEST = (3, 11)


def say(message):
    print(message, file=sys.stderr, flush=True)


def succeeds(*command, **options):
    try:
        return subprocess.run(command, cwd=ROOT, **options).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def prepare(extra=""):
    """Install the checkout with an optional extra, unless this exact set-up is there already."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    # The path counts too: an environment does not survive a move.
    fingerprint = hashlib.sha256(wanted + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'base'}"
    if not succeeds(PYTHON, "-c", "import pip", capture_output=True):
        say("Making a private Python environment in .venv …")
        if not succeeds(_recent_python(), "-m", "venv", "--clear", str(VENV)):
            sys.exit("Could not make .venv. On Debian or Ubuntu, install the package python3-venv.")
    if stamp.exists() and stamp.read_text() == fingerprint:
        return
    say("Installing the packages. This takes a few minutes, once …")
    install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    # Where these have no wheel, building them takes long and usually fails.
    install += ["--only-binary", "llvmlite,numba,numpy,pandas,scipy"]
    install += ["--editable", f".[{extra}]" if extra else "."]
    installed = succeeds(*install, "--constraint", "constraints.txt")
    if not installed and not os.environ.get("RSLAB_STRICT"):
        say("The tested versions could not be installed here. Trying whichever versions fit …")
        installed = succeeds(*install)
    if not installed:
        sys.exit("The packages could not be installed. pip's reason is above.")
    stamp.write_text(fingerprint)


def _recent_python():
    if sys.version_info >= _OLDEST:
        return sys.executable
    found = next(filter(None, (shutil.which(f"python3.{minor}") for minor in range(_OLDEST[1], 20))), None)
    return found or sys.exit(f"rslab needs Python 3.11 or later, and this is {sys.version.split()[0]}.")


def hand_over(*arguments):
    """Become .venv's Python with these arguments, so that it gets Ctrl-C and gives the exit code."""
    if os.name != "nt":
        os.execv(PYTHON, [PYTHON, *arguments])
    child = subprocess.Popen([PYTHON, *arguments])
    while True:
        try:
            sys.exit(child.wait())
        except KeyboardInterrupt:
            continue  # The child got it too, and is tidying up.
