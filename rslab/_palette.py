"""The colours, dashes and markers from which a procedure picks its look."""

from typing import NamedTuple

# From Okabe and Ito's and Paul Tol's palettes for colour-blind readers.
BLUE, VERMILION, GREEN, PINK = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
ORANGE, SKY, INDIGO, WINE = "#e69f00", "#56b4e9", "#332288", "#882255"
OLIVE, TEAL, GREY, FOREST = "#999933", "#44aa99", "#6b6b6b", "#117733"
BROWN, PURPLE, NAVY = "#8c510a", "#aa4499", "#004488"
GOLD, JADE, MAGENTA = "#ddaa33", "#009988", "#ee3377"
PALETTE = (BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, INDIGO, WINE, OLIVE, TEAL)

DASHES = {
    "solid": "solid",
    "dash": "9px,4px",
    "dot": "2px,3px",
    "dash-dot": "9px,3px,2px,3px",
    "long": "15px,4px",
    "short": "5px,3px",
    "dash-dot-dot": "9px,3px,2px,3px,2px,3px",
}
MARKERS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star")


class Pen(NamedTuple):
    """A procedure's curve. Those that answer the same question differ in colour, or in dash and marker."""

    colour: str
    dash: str
    marker: str


class Shade(NamedTuple):
    """The curve of a variant: its procedure's colour made `lighter` (darker if negative)."""

    lighter: float
    dash: str
    marker: str
