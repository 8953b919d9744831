"""The progress bar of long work: plain text on standard error, shown only after a moment."""

import sys
from typing import Any


class _Silent:
    def update(self, n: int = 1) -> None:
        pass

    def __enter__(self) -> "_Silent":
        return self

    def __exit__(self, *details: object) -> None:
        pass


def progress_bar(shown: bool, unit: str, total: int | None = None) -> Any:
    if not shown:
        return _Silent()
    from tqdm import tqdm

    # A log file keeps every redrawing, so it gets few.
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    return tqdm(
        total=total, unit=f" {unit}", delay=2, mininterval=0.3 if watched else 5, leave=False, file=sys.stderr
    )
