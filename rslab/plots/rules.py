"""Pictures of the rules by which procedures decide: triangles, thresholds, margins and intervals."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rslab._palette import PALETTE
from rslab.plots.style import FAINT, INK, MUTED, Axes, Chart, plain, translucent
from rslab.source.arrays import Floats
from rslab.source.events import Event, Note
from rslab.studies.replay.scenes import Scene
from rslab.studies.replay.timeline import Walk
from rslab.systems.compiled_setup import leads

_COMPARISONS = (Event.COMPARED, Event.ELIMINATED, Event.BETTER)


class Picture(NamedTuple):
    """A subplot: its axes, and what draws it once the chart exists."""

    axes: Axes
    draw: Callable[[Chart, int], None]


def rule(scene: Scene, levels: list[float]) -> Picture:
    """The rule that the procedure is applying at this moment. `levels` is the range of the means."""
    moment = scene.moment
    newest = moment.notes[-1].event if moment.notes else None
    if moment.walk:
        return _triangle(scene, moment.walk)
    if scene.finished and scene.run.timeline.mcb:
        return _against_the_best(scene, scene.run.timeline.mcb)
    if newest in _COMPARISONS and scene.run.procedure.name == "halving":
        # Only the round that has just been judged.
        latest = moment.latest(*_COMPARISONS).values()
        judged = [note for note in latest if moment.counts[note.system] == max(moment.counts)]
        return _levels(scene, levels) if moment.step.drawn else _margins(scene, judged)
    if newest in _COMPARISONS and not moment.latest(Event.THRESHOLD):
        return _margins(scene, list(moment.latest(*_COMPARISONS).values()))
    if newest == Event.TARGET and not moment.step.drawn and not scene.finished:
        targets = list(moment.latest(Event.TARGET).values())
        if len({note.value for note in targets}) > 1 or len(targets) == 1:
            return _sizes(scene, targets)
    return _levels(scene, levels)


def colour(system: int) -> str:
    return PALETTE[system % len(PALETTE)]


def short_name(scene: Scene, system: int) -> str:
    name = scene.moment.names[system]
    if system == 0 and scene.run.procedure.has_standard:
        return "std"
    return plain(name if len(name) <= 12 else name[:11] + "…")


def system_axis(scene: Scene) -> dict[str, Any]:
    count = len(scene.moment.names)
    places = range(0, count, -(-count // 12))
    ticks = {"tickvals": list(places), "ticktext": [short_name(scene, i) for i in places]}
    return ticks | {"range": [-0.6, count - 0.4], "showgrid": False}


def thinned(x: Floats, y: Floats, most: int) -> tuple[Floats, Floats]:
    """At most `most` points of a path, with both its ends."""
    keep = np.linspace(0, len(x) - 1, min(len(x), most)).round().astype(int)
    return x[keep], y[keep]


def _triangle(scene: Scene, walk: Walk) -> Picture:
    start, tip = walk.r[0], walk.height / walk.slope
    opening = max(0.0, walk.height - walk.slope * start)
    # A triangle that is drawn anew leaves a trail of its edges, and its first size sets the scale.
    edges = np.maximum(0.0, (walk.height if walk.heights is None else walk.heights) - walk.slope * walk.r)
    farthest = tip if walk.heights is None else walk.heights.max() / walk.slope
    reach = 1.25 * max(opening, edges.max(), np.abs(walk.lead).max()) or 1.0
    one, other = (scene.run.narrator.name(i) for i in (walk.system, walk.other))

    def draw(chart: Chart, panel: int) -> None:
        region = {"x": [start, max(start, tip), start, start], "y": [opening, 0, -opening, opening]}
        paint = {"fill": "toself", "fillcolor": translucent(FAINT, 0.22), "hoverinfo": "skip"}
        chart.add(panel, region | paint | {"mode": "lines", "line": {"color": MUTED, "width": 1.5}})
        if walk.heights is not None:
            r, edge = thinned(walk.r, edges, 300)
            trail = {
                "mode": "lines",
                "line": {"color": INK, "width": 1, "dash": "2px,3px"},
                "hoverinfo": "skip",
            }
            chart.add(panel, trail | {"x": [*r, None, *r], "y": [*edge, None, *-edge]})
        r, lead = thinned(walk.r, walk.lead, 600)
        line = {"color": colour(walk.system), "width": 2.2}
        hover = "r = %{x:,}: %{y:.4~r}<extra></extra>"
        chart.add(panel, {"x": r, "y": lead, "mode": "lines", "line": line, "hovertemplate": hover})
        head = {"color": colour(walk.system), "size": 11, "line": {"color": INK, "width": 1}}
        chart.add(panel, {"x": r[-1:], "y": lead[-1:], "marker": head, "hoverinfo": "skip"})
        if not opening:
            chart.note(panel, start, 0, "the triangle closed during the first stage", xanchor="right")
        xref, yref = (f"{ref} domain" for ref in chart.refs(panel))
        for y, side, text in ((1, "top", f"above: {one} wins"), (0, "bottom", f"below: {other} wins")):
            chart.note(panel, 1, y, text, xref=xref, yref=yref, xanchor="right", yanchor=side)

    title = f"{one[0].upper()}{one[1:]} against {other}"
    x = "r, samples" + (
        " (every other pair walks too)" if scene.run.timeline.is_race else " of the challenger"
    )
    across = [0, 1.04 * max(farthest, walk.r[-1], 1.5 * start)]
    return Picture(
        Axes(title, x, "summed lead", xaxis={"range": across}, yaxis={"range": [-reach, reach]}), draw
    )


def _unfinished(scene: Scene) -> set[int]:
    """The systems in play that have not yet had all the samples set for them."""
    counts, targets = scene.moment.counts, scene.moment.latest(Event.TARGET)
    return {i for i, target in targets.items() if 0 < counts[i] < target.r} - scene.out


def _dots(scene: Scene, systems: Sequence[int], y: Sequence[float], **trace: Any) -> dict[str, Any]:
    symbols = dict.fromkeys(_unfinished(scene), "circle-open") | dict.fromkeys(scene.out, "x")
    marker = {
        "color": [colour(i) for i in systems],
        "symbol": ["star" if i == scene.best else symbols.get(i, "circle") for i in systems],
        "size": [17 if i == scene.best else 11 for i in systems],
        "opacity": 1,
        "line": {"width": [2.5 if symbols.get(i) == "circle-open" else 0 for i in systems]},
    }
    hover = "%{y:.4~r}<extra></extra>"
    return {"x": systems, "y": y, "mode": "markers", "marker": marker, "hovertemplate": hover, **trace}


def _bars(half_widths: Sequence[float]) -> dict[str, Any]:
    return {"array": half_widths, "color": MUTED, "thickness": 1.5, "width": 5}


def _levels(scene: Scene, levels: list[float]) -> Picture:
    """The means side by side, with whatever they are held against."""
    moment, run = scene.moment, scene.run
    threshold, intervals = moment.latest(Event.THRESHOLD).get(0), moment.latest(Event.INTERVAL)
    means = {i: means[-1] for i, means in enumerate(moment.running_means) if len(means)}
    means |= {i: note.value for i, note in intervals.items()}
    sign = -1 if run.minimize else 1

    def draw(chart: Chart, panel: int) -> None:
        bars = {"error_y": _bars([intervals[i].limit for i in means if i in intervals])} if intervals else {}
        chart.add(panel, _dots(scene, list(means), list(means.values()), **bars))
        if threshold:
            standard = threshold.value - sign * threshold.limit
            chart.level(panel, standard, "X̄₀", colour=FAINT)
            chart.level(panel, threshold.value, f"X̄₀ {'−' if run.minimize else '+'} c")
        elif moment.leader:
            chart.level(panel, moment.leader.value, "level to beat")

    centre = "mean after the pilot" if hasattr(run.procedure, "pilot") else "mean"
    title = f"Intervals: each {centre} ± δ" if intervals else "The means so far"
    title = "A candidate must pass the threshold" if threshold else title
    x = "system" + ("    ○ first stage only" if _unfinished(scene) else "")
    return Picture(Axes(title, x, "mean", xaxis=system_axis(scene), yaxis={"range": levels}), draw)


def _margins(scene: Scene, notes: list[Note]) -> Picture:
    def draw(chart: Chart, panel: int) -> None:
        systems, leads = [note.system for note in notes], [note.value for note in notes]
        rivals = [short_name(scene, note.other) for note in notes]
        hover = {"customdata": rivals, "hovertemplate": "%{y:.3~r} over %{customdata}<extra></extra>"}
        chart.add(panel, _dots(scene, systems, leads, error_y=_bars([n.limit for n in notes]), **hover))
        chart.level(panel, 0)
        for rival in {note.other for note in notes} - set(systems):
            chart.add(panel, _dots(scene, [rival], [0.0]))

    reach = 1.1 * max(abs(note.value) + note.limit for note in notes) or 1.0
    title, x = "Each lead ± its margin", "system (out if its whole bar is below 0)"
    if scene.run.procedure.name == "halving":
        title, x = "This round’s means against the cut", "system (out if below 0)"
    yaxis = {"range": [-reach, reach]}
    return Picture(Axes(title, x, "lead over its rival", xaxis=system_axis(scene), yaxis=yaxis), draw)


def _against_the_best(scene: Scene, notes: list[Note]) -> Picture:
    def draw(chart: Chart, panel: int) -> None:
        means = np.array(list(scene.run.selection.means.values()), dtype=float)
        lead = leads(-means if scene.run.minimize else means)
        centres = [min(max(lead[note.system], note.value), note.limit) for note in notes]
        bars = _bars([note.limit - centre for note, centre in zip(notes, centres, strict=True)])
        bars["arrayminus"] = [centre - note.value for note, centre in zip(notes, centres, strict=True)]
        chart.add(panel, _dots(scene, [note.system for note in notes], centres, error_y=bars))
        chart.level(panel, 0)

    title, y = "Simultaneous intervals (MCB)", "lead over the best of the rest"
    return Picture(Axes(title, "system", y, xaxis=system_axis(scene)), draw)


def _sizes(scene: Scene, notes: list[Note]) -> Picture:
    def draw(chart: Chart, panel: int) -> None:
        systems = [note.system for note in notes]
        labels = {"text": [short_name(scene, i) for i in systems], "textposition": "top center"}
        dots = _dots(scene, systems, [note.r for note in notes], **labels)
        chart.add(panel, dots | {"x": [note.value for note in notes], "mode": "markers+text"})

    from_zero = {"rangemode": "tozero"}
    title, x = "More noise, more samples", "S², first-stage variance"
    return Picture(Axes(title, x, "samples in all", xaxis=from_zero, yaxis=from_zero), draw)
