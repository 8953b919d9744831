"""Make .venv with the pinned packages. It needs nothing but Python, and parses on old ones to say so."""

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = Path(os.environ.get("RSLAB_VENV") or ROOT / ".venv").absolute()
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))

_OLDEST = (3, 11)
_PIP = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
# Where these have no wheel, building them takes long and usually fails.
_PIP += ["--only-binary", "llvmlite,numba,numpy,pandas,scipy"]


def say(message):
    print(message, file=sys.stderr, flush=True)


def succeeds(*command, **options):
    try:
        return subprocess.run(command, cwd=ROOT, **options).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def prepare(extra="", lowest=False):
    """Install the checkout with an optional extra, unless this exact set-up is there already.

    `lowest` takes the lowest versions that pyproject.toml allows, in place of the pinned ones.
    """
    _make_environment()
    declared = (ROOT / "pyproject.toml").read_text("utf-8")
    pins = _lowest_pins(declared) if lowest else (ROOT / "constraints.txt").read_text("utf-8")
    # The path counts too: an environment does not survive a move.
    fingerprint = hashlib.sha256((declared + pins).encode() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'base'}"
    if stamp.exists() and stamp.read_text() == fingerprint:
        return
    say("Installing the packages. This takes a few minutes, once …")
    for stale in VENV.glob("installed-*"):
        if stale.read_text() != fingerprint:
            stale.unlink()
    (VENV / "pins.txt").write_text(pins, "utf-8")
    install = [*_PIP, "--editable", f".[{extra}]" if extra else "."]
    installed = succeeds(*install, "--constraint", str(VENV / "pins.txt"))
    if not installed and not lowest and not os.environ.get("RSLAB_STRICT"):
        say("The tested versions could not be installed here. Trying whichever versions fit …")
        installed = succeeds(*install)
    if not installed:
        # tqdm has a wheel for every machine, so it tells a missing numba from a missing network.
        if not _has_wheel(re.search(r'"(numba\b[^"]*)"', declared)[1]) and _has_wheel("tqdm"):
            _exit_without_numba("has no release")
        sys.exit("The packages could not be installed. pip's reason is above.")
    # Where no release fits, pip may take a beta that does not work with the NumPy beside it.
    if not succeeds(PYTHON, "-c", "import numba; numba.njit(lambda x: x + 1)(1)"):
        _exit_without_numba("does not work")
    stamp.write_text(fingerprint)


def _lowest_pins(declared):
    return "".join(f"{name}=={version}\n" for name, version in re.findall(r'"([\w-]+)>=([\d.]+)', declared))


def _has_wheel(requirement):
    return succeeds(*_PIP, "--dry-run", "--no-deps", "--ignore-installed", requirement, capture_output=True)


def _exit_without_numba(trouble):
    version = _printed_by(PYTHON, "import platform; print(platform.python_version())")
    sys.exit(
        f"rslab needs numba, which {trouble} for Python {version} on {platform.system()} "
        f"{platform.machine()}. Run this again with an older Python, such as: python3.12 scripts/start"
    )


def _printed_by(python, code):
    try:
        return subprocess.run([python, "-c", code], capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""


def _make_environment():
    """Keep the one that is there, unless it is broken or this is another Python than the one that made it."""
    identity = "import os, sys; print(sys.version_info[:3], os.path.realpath(sys.base_prefix))"
    made_by = _printed_by(PYTHON, f"import pip; {identity}")
    if made_by and (sys.version_info < _OLDEST or made_by == _printed_by(sys.executable, identity)):
        return
    if VENV.is_dir() and any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
        sys.exit(f"{VENV} holds something other than a Python environment. Move it, or set RSLAB_VENV.")
    python = _recent_python()
    why = f"Another Python made {VENV.name}. " if made_by else ""
    say(f"{why}Making a private environment in {VENV.name} with {python} …")
    if not succeeds(python, "-m", "venv", "--clear", str(VENV)):
        sys.exit(f"Could not make {VENV.name}. On Debian or Ubuntu, install the package python3-venv.")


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
