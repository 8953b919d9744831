"""scikit-learn's cross-validation results, which hold no independent replications."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from rslab.errors import InputError
from rslab.tables.formats.headers import find_header
from rslab.tables.table import Grid, Hints

TOOL = "scikit-learn"
_FOLDS = (
    "These are scikit-learn's cross-validation results. Folds share most of their training data, so they "
    "are not independent replications. Score each model on fresh, separate test sets, and record one row "
    "for each model and set."
)


def recognise(grid: Grid) -> None:
    if find_header(grid, _fits):
        raise InputError(_FOLDS)


def timings(data: Any, hints: Hints) -> None:
    if isinstance(data, Mapping) and _fits(map(str, data)):
        raise InputError(_FOLDS)


def _fits(names: Iterable[str]) -> bool:
    found = set(names)
    searched = any(re.match(r"(?:split\d+|rank)_test_", name) for name in found)
    return searched or (
        {"fit_time", "score_time"} <= found and any(name.startswith("test_") for name in found)
    )
