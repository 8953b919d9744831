"""How every result prints: a sentence, a small table and notes, in a terminal and in a notebook."""

import html
import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Table = Sequence[Sequence[str]]

_MAX_ROWS = 25


class Report:
    """Base of the result classes. Declare them with `@dataclass(frozen=True, repr=False)`."""

    @property
    def sentence(self) -> str:
        """What the result says, in plain words."""
        raise NotImplementedError

    @property
    def caveats(self) -> Sequence[str]:
        """What must be read with the sentence: its guarantee, and any warning that bears on it."""
        return []

    def _table(self) -> Table:
        """A header row, then the rows with the most important first."""
        return []

    def _notes(self) -> Sequence[str]:
        return []

    def _shown(self) -> tuple[Table, list[str]]:
        table, notes = self._table(), list(self._notes())
        hidden = len(table) - 1 - _MAX_ROWS
        if hidden > 0:
            return table[: _MAX_ROWS + 1], [f"… and {hidden:,} more rows.", *notes]
        return table, notes

    def __repr__(self) -> str:
        table, notes = self._shown()
        rows = [[printable(cell) for cell in row] for row in table]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows
        ]
        verdict = "\n".join(map(printable, [self.sentence, *self.caveats]))
        parts = [verdict, "\n".join(lines), "\n".join(map(printable, notes))]
        return "\n\n".join(part for part in parts if part)

    def _repr_html_(self) -> str:
        table, notes = self._shown()
        before, after = (
            "".join(f"<p>{html.escape(line)}</p>" for line in part) for part in (self.caveats, notes)
        )
        # The classes keep MathJax from reading a name with dollar signs as a formula.
        return (
            '<div class="rslab-result tex2jax_ignore mathjax_ignore">'
            f"<p><b>{html.escape(self.sentence)}</b></p>{before}{table_html(table)}{after}</div>"
        )


class Plotted(Report):
    """A result that has a figure. `plots/results.py` says which."""

    def plot(self) -> "Figure":
        """The result as a plotly figure."""
        return self._figure()

    def _figure(self, *options: Any) -> "Figure":
        # By name, because figures are built on results, and results must load without them.
        return importlib.import_module("rslab.plots.results").chart_of(self, *options).figure()


def warned(warnings: Sequence[str]) -> list[str]:
    return [f"Warning: {warning}" for warning in warnings]


def table_html(table: Table) -> str:
    """On a phone it scrolls by itself, so the keyboard must be able to reach it."""
    rows = "".join(
        "<tr>" + "".join(_cell_html(cell, "th" if cell and not number else "td") for cell in row) + "</tr>"
        for number, row in enumerate(table)
    )
    return rows and f'<div style="overflow-x: auto" tabindex="0"><table>{rows}</table></div>'


def _cell_html(cell: str, tag: str) -> str:
    return f"<{tag}>{html.escape(cell).replace(' ± ', '&nbsp;±&nbsp;')}</{tag}>"


def scientific(value: float, digits: int) -> str:
    """To so many significant digits, with a power of ten written as on a blackboard."""
    mantissa, _, power = f"{value:.{digits}g}".partition("e")
    if not power:
        return mantissa
    ten = "10" + str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return ten if mantissa == "1" else f"{mantissa}×{ten}"


def printable(text: str) -> str:
    """Spell out control characters, so that a system's name cannot steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, quoted so that a spreadsheet does not run it as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text
