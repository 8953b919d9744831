"""Print every speed and memory figure as one table: `python benchmarks/run.py [GROUP ...]`."""

import importlib
import sys

from timing import show

GROUPS = ("kernels", "overheads", "peers", "pages")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(GROUPS):
        sys.exit(f"Unknown group {unknown.pop()!r}. Choose from: {', '.join(GROUPS)}.")
    print("| Measure | Value | Target |\n|---|---|---|")
    for group in sys.argv[1:] or GROUPS:
        show(importlib.import_module(group).measure())
