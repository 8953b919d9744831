"""Print every speed and memory figure as one table: `python benchmarks/run.py [GROUP ...]`."""

import importlib
import sys
from pathlib import Path

from benchmarks.timing import show

GROUPS = ("kernels", "overheads", "scale", "peers", "files", "pages", "published", "install")

if __name__ == "__main__":
    # Ciw installs a package named `tests`, which would hide ours.
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    if unknown := set(sys.argv[1:]) - set(GROUPS):
        sys.exit(f"Unknown group {unknown.pop()!r}. Choose from: {', '.join(GROUPS)}.")
    modules = [importlib.import_module(f"benchmarks.{group}") for group in sys.argv[1:] or GROUPS]
    show(row for module in modules for row in module.measure())
