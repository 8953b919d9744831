"""What a paper prints or claims beside what we measure, and the verdict that follows."""

import html
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import pandas as pd

from rslab._report import Report, Table
from rslab.papers._value import Value

VERDICTS = ("reproduced", "close", "differs")
COLUMNS = ("paper", "item", "published", "measured", "low", "high", "verdict")
UNKNOWN_CAUSE = "The cause is not known."


@dataclass(frozen=True)
class Tolerance:
    """How far our interval may lie from the published value: as a share of it, or in its own units."""

    text: str
    reproduced: float
    close: float
    relative: bool = False


NUMBER = Tolerance("5%, 15%", 0.05, 0.15, relative=True)
PERCENTAGE = Tolerance("5, 10 points", 5, 10)
PROBABILITY = Tolerance("0.01, 0.02", 0.01, 0.02)
# For "more often than" and the like. Such gaps are often below 0.01, so any tolerance would pass them all.
STRICT = Tolerance("none", 0, 0)


@dataclass(frozen=True)
class Claim:
    """`printed` is the number as the paper rounds it, such as "4.69", or a limit, such as "≥ 0.95".

    `cause` is what is known of why it may fail, and is shown only if it does.
    """

    where: str
    what: str
    printed: str
    value: Value
    tolerance: Tolerance
    cause: str = ""

    @property
    def published(self) -> float:
        return float(self.printed.lstrip("≥≤ "))

    @property
    def _published_span(self) -> tuple[float, float]:
        if self.printed.startswith("≥"):
            return self.published, math.inf
        if self.printed.startswith("≤"):
            return -math.inf, self.published
        rounding = 0.5 * 10.0 ** int(Decimal(self.printed).as_tuple().exponent)
        return self.published - rounding, self.published + rounding

    @property
    def verdict(self) -> str:
        low, high = self._published_span
        if math.isnan(self.value.mean):
            return "differs"
        gap = max(0.0, self.value.low - high, low - self.value.high)
        if self.tolerance is STRICT:
            inside = low <= self.value.low and self.value.high <= high
            return "reproduced" if inside else "close" if gap == 0 else "differs"
        scale = abs(self.published) if self.tolerance.relative else 1
        if gap <= self.tolerance.reproduced * scale:
            return "reproduced"
        return "close" if gap <= self.tolerance.close * scale else "differs"


def exceeds(where: str, what: str, this: Value, that: Value, *, cause: str = "") -> Claim:
    """A claim that one quantity is above another. It is scored on their difference."""
    return Claim(where, f"{what} (difference)", "≥ 0", this - that, STRICT, cause)


@dataclass(frozen=True, repr=False)
class Scorecard(Report):
    """`changed` names the settings that are not the paper's. If there are any, no row has a verdict."""

    paper: str
    claims: tuple[Claim, ...]
    changed: tuple[str, ...] = ()

    @property
    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for claim in self.claims:
            verdict = "" if self.changed else claim.verdict
            side = {"≥": ", at least", "≤": ", at most"}.get(claim.printed[0], "")
            rows.append(
                {
                    "paper": self.paper,
                    "item": f"{claim.where}: {claim.what}{side}",
                    "published": claim.published,
                    "measured": claim.value.mean + 0.0,  # which turns −0 into 0
                    "low": claim.value.low + 0.0,
                    "high": claim.value.high + 0.0,
                    "verdict": verdict,
                    "where": claim.where,
                    "what": claim.what,
                    "printed": claim.printed,
                    "tolerance": claim.tolerance.text,
                    "cause": (claim.cause or UNKNOWN_CAUSE) if verdict == "differs" else "",
                }
            )
        return rows

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows)

    @property
    def sentence(self) -> str:
        if self.changed:
            return (
                f"No verdict: this is not the paper's problem, which has another {', '.join(self.changed)}."
            )
        counts = Counter(claim.verdict for claim in self.claims)
        return (
            f"Of {len(self.claims)} numbers and claims, {counts['reproduced']} are reproduced, "
            f"{counts['close']} are close and {counts['differs']} differ."
        )

    def _table(self) -> Table:
        rows = sorted(self.rows, key=lambda row: row["verdict"] != "differs")
        body = [[row["item"], row["printed"], _digits(row["measured"]), row["verdict"]] for row in rows]
        return [["Item", "Published", "Ours", "Verdict"], *body]

    def _repr_html_(self) -> str:
        return f"<p><b>{html.escape(self.sentence)}</b></p>{html_table(self.rows)}"


_SHADES = {"reproduced": "#d9f0e6", "close": "#fdf0cf", "differs": "#fbdccb", "": "none"}


def html_table(rows: Iterable[Mapping[str, Any]]) -> str:
    """The rows, and under them each cause once, by its number."""
    causes: dict[str, int] = {}
    lines = []
    for row in rows:
        note = f" [{causes.setdefault(row['cause'], len(causes) + 1)}]" if row["cause"] else ""
        interval = (
            "exact" if row["low"] == row["high"] else f"{_digits(row['low'])} to {_digits(row['high'])}"
        )
        short = (row["printed"], _digits(row["measured"]), interval, row["tolerance"])
        lines.append(
            f'<tr><td style="text-align:left;white-space:nowrap">{html.escape(row["where"])}</td>'
            f'<td style="text-align:left">{html.escape(row["what"])}</td>'
            + "".join(f'<td style="text-align:right;white-space:nowrap">{html.escape(c)}</td>' for c in short)
            + f'<td style="text-align:left;white-space:nowrap;background:{_SHADES[row["verdict"]]}">'
            f"{row['verdict']}{note}</td></tr>"
        )
    header = "".join(
        f'<th style="text-align:{"right" if 2 <= place <= 5 else "left"}">{title}</th>'
        for place, title in enumerate(
            ("Where", "What", "Published", "Ours", "95% interval", "Tolerance", "Verdict")
        )
    )
    notes = "".join(f"<p>[{number}] {html.escape(cause)}</p>" for cause, number in causes.items())
    body = "".join(lines)
    return f'<table class="scorecard"><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>{notes}'


def _digits(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"
