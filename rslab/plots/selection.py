"""The picture of one decision: each system's mean with its interval, and who is still in contention."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from scipy.special import stdtrit

from rslab._palette import BLUE, GREEN, ORANGE
from rslab.engine.results.selection import Selection
from rslab.plots.style import FAINT, MUTED, Axes, Chart, plain, translucent
from rslab.studies.analyze.result import distinct_systems, needs_delta, with_copies

_MOST_NAMED, _NAMED_OF_MANY = 24, 18
_MOST_BARS = 2_000
_COLOURS = {"selected": GREEN, "in contention": BLUE, "estimate": BLUE, "out": "#8d97a3"}

Spans = Mapping[str, tuple[float, float]]


def selection_chart(selection: Selection) -> Chart:
    """The leaders by name; beside them the MCB intervals, the samples, or all of very many systems."""
    means = {name: mean for name, mean in selection.means.items() if mean is not None}
    sign, contenders = 1 if selection.minimize else -1, set(selection.contenders)
    ranked = sorted(selection.means, key=lambda name: sign * means[name] if name in means else math.inf)
    many = len(ranked) > _MOST_NAMED
    copies = distinct_systems(selection, ranked)
    named = ranked
    if many:
        musts = {selection.selected, selection.standard}
        shown = set(
            sorted(copies, key=lambda name: (name not in musts, name not in contenders))[:_NAMED_OF_MANY]
        )
        named = [name for name in ranked if name in shown]
    spans = selection.intervals or _student_intervals(selection, means)

    rows: dict[str, Any] = {
        "range": [len(named) - 0.4, -0.9],
        "tickvals": list(range(len(named))),
        "ticks": "",
    }
    labels = [
        with_copies(_label(name), copies[name]) + (" (standard)" if name == selection.standard else "")
        for name in named
    ]
    kind = (
        "± δ"
        if selection.intervals
        else f"with its own {100 * (1 - selection.procedure.alpha):.6g}% interval"
    )
    better = "smaller" if selection.minimize else "larger"
    axes = [
        Axes(
            "The leaders, contenders first" if many else "Means",
            x=f"mean {kind}; {better} is better",
            yaxis=rows | {"ticktext": labels, "automargin": True},
        )
    ]
    beside = rows | {"showticklabels": False}
    if selection.mcb:
        axes.append(
            Axes("Against the best of the rest (MCB)", x="mean minus the best other mean", yaxis=beside)
        )
    if many:
        low, high = min(means.values(), default=0), max(means.values(), default=0)
        wide = 0 < 30 * low < high
        # An interval that reaches below zero would stretch a log axis without end.
        span = {"range": [math.log10(low / 2), math.log10(high * 2)], "dtick": 1} if wide else {}
        title = f"All {len(ranked):,} systems"
        axes.append(Axes(title, x="rank by mean", y="mean", log_y=wide, yaxis=span | {"exponentformat": "B"}))
    elif not selection.mcb:
        axes.append(Axes("Replications", x="replications", yaxis=beside))

    chart = Chart(axes, columns=len(axes), height=max(300, 130 + 19 * len(named)))
    _dots(chart, 0, selection, named, means, spans)
    has_delta = getattr(selection, "has_delta", True) and needs_delta(type(selection.procedure))
    if means and not selection.intervals and has_delta:
        _indifference_zone(chart, means[ranked[0]], sign * selection.procedure.delta)
    if selection.mcb:
        _dots(chart, 1, selection, named, _leads(means, ranked), selection.mcb)
        chart.upright(1, 0, colour=MUTED)
    if many:
        _overview(chart, len(axes) - 1, selection, [n for n in ranked if n in means], means, spans)
    elif not selection.mcb:
        _replications(chart, selection, named)
    chart.layout["showlegend"] = True
    return chart


def _student_intervals(selection: Selection, means: Mapping[str, float]) -> Spans:
    spans = {}
    for name, mean in means.items():
        n, sd = selection.samples[name], selection.sds[name]
        if n > 1 and sd is not None:
            half = -float(stdtrit(n - 1, selection.procedure.alpha / 2)) * sd / math.sqrt(n)
            spans[name] = mean - half, mean + half
    return spans


def _leads(means: Mapping[str, float], ranked: Sequence[str]) -> dict[str, float]:
    first, second = ranked[:2]
    return {name: mean - means[second if name == first else first] for name, mean in means.items()}


def _label(name: str) -> str:
    name = " ".join(name.split())
    return plain(name if len(name) <= 30 else f"{name[:16]}…{name[-13:]}")


def _groups(selection: Selection, names: Sequence[str]) -> dict[str, list[int]]:
    """The places in `names` of the systems of each standing, those that are out first, to lie underneath."""
    contenders = set(selection.contenders)
    still = "estimate" if selection.intervals else "in contention"
    groups: dict[str, list[int]] = {"out": [], still: [], "selected": []}
    for place, name in enumerate(names):
        groups["selected" if name == selection.selected else still if name in contenders else "out"].append(
            place
        )
    return {standing: places for standing, places in groups.items() if places}


def _trace(chart: Chart, standing: str, selection: Selection, names: Sequence[str]) -> dict[str, Any]:
    def described(name: str) -> str:
        more = f", needs {selection.more[name]:,} more" if selection.more[name] else ""
        mean = f"mean {selection.means[name]:.6g} of {selection.samples[name]:,} samples"
        return f"<b>{plain(name[:120])}</b><br>{mean}{more}"

    return {
        "mode": "markers",
        "name": standing,
        "legendgroup": standing,
        "legendrank": list(_COLOURS).index(standing),
        "showlegend": all(trace.get("name") != standing for trace in chart.data),
        "hovertext": [described(name) for name in names],
        "hoverinfo": "text",
    }


def _bars(names: Sequence[str], centres: Mapping[str, float], spans: Spans, **look: Any) -> dict[str, Any]:
    return {
        "array": [spans[name][1] - centres[name] if name in spans else 0 for name in names],
        "arrayminus": [centres[name] - spans[name][0] if name in spans else 0 for name in names],
        "width": 0,
        **look,
    }


def _dots(
    chart: Chart,
    panel: int,
    selection: Selection,
    named: Sequence[str],
    centres: Mapping[str, float],
    spans: Spans,
) -> None:
    for standing, places in _groups(selection, named).items():
        places = [place for place in places if named[place] in centres]
        names, colour = [named[place] for place in places], _COLOURS[standing]
        symbol = {"selected": "diamond", "out": "circle-open"}.get(standing, "circle")
        dots = {
            "x": [centres[name] for name in names],
            "y": places,
            "error_x": _bars(names, centres, spans, color=colour, thickness=2),
            "marker": {"color": colour, "symbol": symbol, "size": 11 if standing == "selected" else 8},
        }
        chart.add(panel, _trace(chart, standing, selection, names) | dots)


def _indifference_zone(chart: Chart, best: float, reach: float) -> None:
    fill = {"fillcolor": translucent(ORANGE, 0.18), "line": {"width": 0}, "layer": "below"}
    legend = {"name": "within δ", "showlegend": True}
    chart.shape(0, type="rect", x0=best, x1=best + reach, yref="y domain", y0=0, y1=1, **fill, **legend)


def _overview(
    chart: Chart,
    panel: int,
    selection: Selection,
    ranked: Sequence[str],
    means: Mapping[str, float],
    spans: Spans,
) -> None:
    for standing, places in _groups(selection, ranked).items():
        names, colour = [ranked[place] for place in places], _COLOURS[standing]
        dots = {
            "x": [place + 1 for place in places],
            "y": [means[name] for name in names],
            "marker": {"color": colour, "size": 10 if standing == "selected" else 4},
        }
        if len(ranked) <= _MOST_BARS:
            dots["error_y"] = _bars(names, means, spans, color=translucent(colour, 0.22), thickness=1)
        chart.add(panel, _trace(chart, standing, selection, names) | dots)


def _replications(chart: Chart, selection: Selection, named: Sequence[str]) -> None:
    taken, more = [selection.samples[name] for name in named], [selection.more[name] for name in named]
    bar = {"type": "bar", "orientation": "h", "y": list(range(len(named))), "width": 0.6, "showlegend": True}
    for label, counts, colour, sign in (("used", taken, FAINT, ""), ("still needed", more, BLUE, "+")):
        if any(counts):
            look = {
                "name": label,
                "marker": {"color": colour},
                "hovertemplate": f"%{{x:,}} {label}<extra></extra>",
            }
            words = [
                f"{sign}{n:,}" if n and (sign or not extra) else ""
                for n, extra in zip(counts, more, strict=True)
            ]
            text = {"text": words, "textposition": "outside", "cliponaxis": False, "constraintext": "none"}
            chart.add(1, bar | look | text | {"x": counts, "base": taken if sign else 0})
    chart.layout["barmode"] = "overlay"
    chart.layout["xaxis2"]["range"] = [0, 1.25 * max(1, *map(sum, zip(taken, more, strict=True)))]
