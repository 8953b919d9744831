"""A paper's claims as rows, and those rows counted and tabled."""

import html
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rslab._report import Report, Table
from rslab.papers._value import Value
from rslab.papers.claim import Claim

KINDS = {"number": "printed numbers", "claim": "qualitative claims", "check": "checks of our own"}
UNDECIDED = "too wide to tell"
VERDICTS = ("reproduced", "close", "differs", UNDECIDED)
COLUMNS = ("paper", "item", "published", "measured", "low", "high", "verdict", "kind")
FIGURES = ("published", "measured", "low", "high", "other_measured", "other_low", "other_high")
UNKNOWN_CAUSE = "The cause is not known."
TOO_WIDE = "The interval is too wide to tell."

Row = Mapping[str, Any]


@dataclass(frozen=True, repr=False)
class Scorecard(Report):
    """`changed` names the settings that are not the paper's. If there are any, no row has a verdict."""

    paper: str
    claims: tuple[Claim, ...]
    changed: tuple[str, ...] = ()

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [self._row(claim) for claim in self.claims]

    def _row(self, claim: Claim) -> dict[str, Any]:
        verdict = "" if self.changed else claim.verdict
        side = {"≥": ", at least", "≤": ", at most"}.get(claim.printed[0], "")
        causes = {"differs": claim.cause or UNKNOWN_CAUSE, "": "" if self.changed else TOO_WIDE}
        other_reading, other = claim.other or ("", Value.of(math.nan))
        return {
            "paper": self.paper,
            "item": f"{claim.where}: {claim.what}{side}",
            "published": claim.published,
            **_ends("", claim.value),
            "verdict": verdict,
            "kind": claim.kind,
            "where": claim.where,
            "what": claim.what,
            "printed": claim.printed,
            "tolerance": claim.tolerance.text,
            "cause": causes.get(verdict, ""),
            "reading": claim.reading,
            "other_reading": other_reading,
            **_ends("other_", other),
            "other_verdict": "" if self.changed else claim.verdict_on(other),
        }

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows)

    @property
    def sentence(self) -> str:
        if self.changed:
            return (
                f"No verdict: this is not the paper's problem, which has another {', '.join(self.changed)}."
            )
        return " ".join(summary(self.rows))

    def _table(self) -> Table:
        rows = sorted(self.rows, key=lambda row: row["verdict"] != "differs")
        body = [
            [row["item"], row["kind"], row["printed"], _digits(row["measured"]), _outcome(row)]
            for row in rows
        ]
        return [["Item", "Kind", "Published", "Ours", "Verdict"], *body]

    def _repr_html_(self) -> str:
        return f"<p><b>{html.escape(self.sentence)}</b></p>{html_table(self.rows)}"


def _ends(prefix: str, value: Value) -> dict[str, float]:
    ends = {"measured": value.mean, "low": value.low, "high": value.high}
    return {prefix + name: end + 0.0 for name, end in ends.items()}  # which turns −0 into 0


def _outcome(row: Row, column: str = "verdict") -> str:
    """One of VERDICTS, or nothing for another problem than the paper's."""
    return (row[column] or UNDECIDED) if row["verdict"] or row["cause"] else ""


def counts(rows: Sequence[Row]) -> dict[str, Counter[str]]:
    """For each kind that has rows, how many got each of VERDICTS."""
    by_kind = {kind: Counter(_outcome(row) for row in rows if row["kind"] == kind) for kind in KINDS}
    return {kind: own for kind, own in by_kind.items() if own}


def summary(rows: Sequence[Row]) -> list[str]:
    """A sentence for each kind, and for the rows that depend on a reading."""
    if not any(map(_outcome, rows)):
        return [f"{len(rows)} rows; no verdict, since this is not the paper's problem."]
    kinds = counts(rows).items()
    return [
        *(f"{KINDS[kind].capitalize()} ({own.total()}): {_listed(own)}." for kind, own in kinds),
        *readings(rows),
    ]


def readings(rows: Sequence[Row]) -> list[str]:
    """What the rows that can be read in two ways would come to in the other."""
    pairs: dict[tuple[str, str], Counter[str]] = {}
    for row in rows:
        if row["other_reading"] and _outcome(row):
            pair = row["reading"], row["other_reading"]
            pairs.setdefault(pair, Counter())[_outcome(row, "other_verdict")] += 1
    return [
        f"Rows scored with {scored} ({own.total()}) would come to this with {other}: {_listed(own)}."
        for (scored, other), own in pairs.items()
    ]


def _listed(outcomes: Counter[str]) -> str:
    words = {"differs": "different"}
    return ", ".join(f"{outcomes[each]} {words.get(each, each)}" for each in VERDICTS if outcomes[each])


_SHADES = {"reproduced": "#d9f0e6", "close": "#fdf0cf", "differs": "#fbdccb", UNDECIDED: "#eceff1"}
_TITLES = ("Where", "What", "Kind", "Published", "Ours", "95% interval", "Tolerance", "Verdict")


def html_table(rows: Iterable[Row]) -> str:
    """The rows, each with its other reading in a second line, and under them each cause once."""
    causes: dict[str, int] = {}
    lines = []
    for row in rows:
        note = f" [{causes.setdefault(row['cause'], len(causes) + 1)}]" if row["verdict"] == "differs" else ""
        what = f"{row['what']} ({row['reading']})" if row["reading"] else row["what"]
        cells = [row["where"], what, row["kind"], row["printed"], *_measured(row, ""), row["tolerance"]]
        shade = _SHADES.get(_outcome(row), "none")
        lines.append(f"<tr>{_cells('td', [*cells, _outcome(row) + note], shade)}</tr>")
        if row["other_reading"]:
            what = f"↳ with {row['other_reading']}; not counted"
            cells = ["", what, "", "", *_measured(row, "other_"), "", _outcome(row, "other_verdict")]
            lines.append(f'<tr class="other-reading" style="font-style:italic">{_cells("td", cells)}</tr>')
    notes = "".join(f"<p>[{number}] {html.escape(cause)}</p>" for cause, number in causes.items())
    head, body = _cells("th", _TITLES), "".join(lines)
    return f'<table class="scorecard"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{notes}'


def _cells(tag: str, texts: Sequence[str], last_shade: str = "none") -> str:
    styles = [
        f"text-align:{'right' if 3 <= place <= 6 else 'left'}{'' if place == 1 else ';white-space:nowrap'}"
        for place in range(len(texts))
    ]
    styles[-1] += f";background:{last_shade}"
    return "".join(
        f'<{tag} style="{style}">{html.escape(text)}</{tag}>'
        for style, text in zip(styles, texts, strict=True)
    )


def _measured(row: Row, prefix: str) -> list[str]:
    mean, low, high = (row[prefix + name] for name in ("measured", "low", "high"))
    return [_digits(mean), "exact" if low == high else f"{_digits(low)} to {_digits(high)}"]


def _digits(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"
