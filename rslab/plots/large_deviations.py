"""The large-deviations study: real errors, sample sizes, the estimated rate and the claim made from it."""

import math

import numpy as np

from rslab._palette import BLUE, PINK, VERMILION
from rslab.plots.style import INK, MUTED, Axes, Chart, Look, look, translucent
from rslab.studies.large_deviations import RatePoint, RateStudy

_LOOKS = {
    "estimated rate": Look("estimated rate Î", VERMILION),
    "true rate": Look("true rate I", BLUE, "9px,4px", "square"),
    "normal approximation": Look("normal approximation", PINK, "2px,3px", "diamond"),
    "B1": look("b1", "B1"),
}
_SHRINKING = {"autorange": "reversed", "minorloglabels": "none"}
_TARGET = "target α"


def error_axes() -> Axes:
    return Axes("Real error probability", x=_TARGET, log_x=True, log_y=True, xaxis=_SHRINKING, tab="Error")


def estimate_axes(study: RateStudy) -> Axes:
    title = f"Î from pilots of {study.points[-1].pilot:,}, against the true I"
    ticks = [0.001, 0.01, 0.1, 0.3, 1, 3, 10, 30, 100, 1000]
    xaxis = {"tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
    # The room above the bars is for the notes.
    top = max(1.3 * _histogram(study)[1].max(), 0.01)
    return Axes(
        title,
        x="Î ÷ I",
        log_x=True,
        xaxis=xaxis,
        yaxis={"tickformat": ".0%", "range": [0, top]},
        tab="Estimates",
    )


def _histogram(study: RateStudy) -> tuple[np.ndarray, np.ndarray]:
    """The edges of Î ÷ I at the smallest α, and the share of all pilots between them."""
    estimates = study.points[-1].estimates
    logs = np.log10(np.maximum(estimates[np.isfinite(estimates)] / study.rate, 1e-3))
    edges = np.linspace(logs.min(initial=-0.3), logs.max(initial=0.3), 36)
    return 10**edges, np.histogram(logs, edges)[0] / len(estimates)


def rate_chart(study: RateStudy) -> Chart:
    shrinking = {"x": _TARGET, "log_x": True, "log_y": True, "xaxis": _SHRINKING}
    chart = Chart(
        [
            error_axes(),
            Axes("Samples of each system (median)", tab="Sizes", **shrinking),  # type: ignore[arg-type]
            estimate_axes(study),
            Axes("The pilot's own error, and exp(−nÎ)", x="n, the pilot's size", log_y=True, tab="Pilot"),
        ]
    )
    draw_errors(chart, 0, study)
    alphas = [point.alpha for point in study.points]
    for name in study.points[0].rules:
        chart.curve(1, alphas, [point.rules[name].samples for point in study.points], _LOOKS[name])
    draw_estimates(chart, 2, study)
    _draw_claims(chart, 3, study.points)
    return chart


def draw_errors(chart: Chart, panel: int, study: RateStudy) -> None:
    """Each rule against its target. An open triangle is an upper bound, or a value below the plot."""
    alphas = [point.alpha for point in study.points]
    floor = 1e-4 * alphas[-1]
    target = Look("on target", INK, "5px,4px")
    chart.curve(
        panel, alphas, alphas, target, mode="lines", line={"color": INK, "dash": target.dash, "width": 1}
    )
    for name in study.points[0].rules:
        style, rules = _LOOKS[name], [point.rules[name] for point in study.points]
        errors = [max(rule.error.mean, floor) for rule in rules]
        below = [rule.kind == "bound" or rule.error.mean < floor for rule in rules]
        lows = [None if bound else rule.error.low for rule, bound in zip(rules, below, strict=True)]
        symbols = ["triangle-down-open" if bound else style.marker for bound in below]
        chart.curve(
            panel,
            alphas,
            errors,
            style,
            low=lows,
            high=[rule.error.high for rule in rules],
            marker={"color": style.colour, "symbol": symbols, "size": [10 if b else 6 for b in below]},
            text=[str(rule) for rule in rules],
            hovertemplate=f"{style.label}: %{{text}} at α = %{{x}}<extra></extra>",
        )
        if any(below) and not any("▽" in note["text"] for note in chart.layout["annotations"]):
            _corner_note(chart, panel, "▽ the error is below this", x=1)


def draw_estimates(chart: Chart, panel: int, study: RateStudy) -> None:
    """A histogram of Î at the smallest α, with the shares that no bar can show."""
    point = study.points[-1]
    edges, shares = _histogram(study)
    chart.add(
        panel,
        {
            "x": np.repeat(edges, 2),
            "y": [0, *np.repeat(shares, 2), 0],
            "mode": "lines",
            "fill": "tozeroy",
            "fillcolor": translucent(VERMILION, 0.3),
            "line": {"color": VERMILION, "width": 1.2},
            "hovertemplate": "%{y:.1%} of pilots near %{x:.2~r}<extra></extra>",
        },
    )
    chart.upright(panel, 1, colour=BLUE)
    extremes = {"Î = ∞, so n = 1": point.infinite.mean, "n at its cap": point.capped.mean}
    for line, note in enumerate(f"{words}: {share:.1%}" for words, share in extremes.items() if share):
        _corner_note(chart, panel, note, x=0, yshift=-16 * line)


def _draw_claims(chart: Chart, panel: int, points: "tuple[RatePoint, ...]") -> None:
    sizes, exact = [point.pilot for point in points], [point.pilot_error for point in points]
    floor = max(1e-6 * min(exact), 1e-300)
    low, median, high = np.maximum([np.quantile(p.after_the_fact, [0.1, 0.5, 0.9]) for p in points], floor).T
    symbols = ["triangle-down-open" if math.isclose(claim, floor) else "circle" for claim in median]
    claimed = {"marker": {"color": VERMILION, "symbol": symbols, "size": 7}, "showlegend": False}
    chart.curve(panel, sizes, median, Look("exp(−nÎ)", VERMILION), low=low, high=high, **claimed)
    chart.curve(panel, sizes, exact, Look("exact", INK, marker="square"), showlegend=False)
    place = {"y": 0, "yanchor": "bottom"}
    _corner_note(chart, panel, "● exp(−nÎ): median, 10% to 90%", x=1, colour=VERMILION, **place)
    _corner_note(chart, panel, "■ exact", x=1, colour=INK, yshift=16, **place)


def _corner_note(chart: Chart, panel: int, text: str, x: int, colour: str = MUTED, **more: object) -> None:
    xref, yref = (f"{ref} domain" for ref in chart.refs(panel))
    place = {"x": x, "y": 1, "xref": xref, "yref": yref, "xanchor": ("left", "right")[x], "yanchor": "top"}
    font = {"size": 12, "color": colour}
    chart.note(panel, text=text, font=font, **(place | more))
