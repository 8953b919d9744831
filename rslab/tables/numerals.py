"""Numbers as people write them: decimal points or commas, grouped thousands, typographic signs."""

import math
import re
from collections.abc import Sequence

import numpy as np

from rslab.tables.table import Cell, Values

_TIDY = str.maketrans("−–＋－．，０１２３４５６７８９\u00a0\u202f\u2009’", "--+-.,0123456789   '")


def _numeral(decimal: str, group: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+"
    return rf"[+-]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"


_STYLES = {".": re.compile(_numeral(".", ",")), ",": re.compile(_numeral(",", "."))}
_ANY_STYLE = re.compile("|".join(style.pattern for style in _STYLES.values()))
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
# 1.234 and 1,234 are numbers in both styles, a thousand times apart.
TWO_WAYS = r"[+\-−]?[1-9][0-9]{0,2}[.,][0-9]{3}"


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _ANY_STYLE.fullmatch(cell.translate(_TIDY)) is not None


def value(cell: Cell, decimal: str) -> float:
    """NaN for anything that is not a number with this decimal mark."""
    if not isinstance(cell, str):
        return cell
    text = cell.translate(_TIDY)
    return float(text.translate(_TO_PYTHON[decimal])) if _STYLES[decimal].fullmatch(text) else math.nan


def rough_value(cell: Cell) -> float:
    """The value before the table's decimal mark is known."""
    with_comma = isinstance(cell, str) and cell.rfind(",") > cell.rfind(".")
    return value(cell, "," if with_comma else ".")


def rounding(numbers: Values) -> Values:
    """Half a unit in the last decimal place that each number shows."""
    places = [len(np.format_float_positional(number).partition(".")[2]) for number in numbers]
    return 0.5 * 10.0 ** -np.array(places, dtype=float) + 1e-9 * np.abs(numbers)


def values(cells: Sequence[Cell], text: str, decimal: str) -> Values:
    """A whole column, with NaN for what is not a finite number. `text` is its text cells, one a line."""
    try:
        if "_" in text or (decimal == "," and "." in text):
            raise ValueError
        plain = cells if decimal == "." else [c.replace(",", ".") if isinstance(c, str) else c for c in cells]
        numbers = np.array([math.nan if cell == "" else float(cell) for cell in plain])
    except ValueError:
        known = {cell: value(cell, decimal) for cell in set(cells)}
        numbers = np.array([known[cell] for cell in cells])
    numbers[np.isinf(numbers)] = math.nan
    return numbers
