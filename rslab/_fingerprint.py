"""What tells this copy of rslab from another, which may bear the same version number."""

import hashlib
from functools import cache
from pathlib import Path

import rslab

# The folders whose code a worker runs.
_COMPUTING = ("source", "constants", "systems", "simulators", "procedures", "models", "engine")


@cache
def fingerprint() -> str:
    """The version, and a digest of the code that computes. It is cached, as that code stays loaded too."""
    digest = hashlib.sha256()
    for folder in _COMPUTING:
        for file in sorted(Path(__file__).with_name(folder).rglob("[!.]*.py"), key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))  # Git on Windows changes line ends.
    return f"rslab {rslab.__version__} (code {digest.hexdigest()[:8]})"
