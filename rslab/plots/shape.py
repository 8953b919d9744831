"""What the samples of one synthetic system look like, beside the normal curve of the same mean and sd."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rslab.plots.style import FAINT, INK, Axes, Chart
from rslab.source.arrays import Floats
from rslab.source.sampler import Request
from rslab.source.shapes import SHAPES
from rslab.systems.synthetic import Synthetic
from rslab.systems.synthetic_sampler import SyntheticSampler

_BINS = 40
_RAW_SAMPLES = 30_000


def shape_axes(systems: Synthetic) -> Axes:
    batches = f", in batches of {systems.batch:,}" if systems.batch > 1 else ""
    title = f"The output: {SHAPES[systems.shape].title}{batches}"
    return Axes(title, x="one sample (dotted: normal)", yaxis={"tickformat": "~%"}, tab="Shape")


def draw_shape(chart: Chart, panel: int, systems: Synthetic) -> None:
    """A histogram of the last system's samples. The ticks under it show a tail too thin for bars."""
    mean, sd = systems.means[-1], float(systems.listed_sds[-1])
    own_sd = None if systems.sds is None else sd
    samples = _samples(replace(systems, means=[mean], sds=own_sd, correlation=0.0, data=systems.data[-1:]))
    spread = sd / math.sqrt(systems.batch) or 1.0
    low, high = min(samples.min(), mean - 3 * spread), max(samples.max(), mean + 3 * spread)
    counts, edges = np.histogram(
        samples, _BINS, (max(low, mean - 12 * spread), min(high, mean + 12 * spread))
    )
    centres, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    shares, hover = counts / len(samples), "%{y:.2~%} of samples near %{x:.3~g}<extra></extra>"
    bars = {"marker": {"color": FAINT}, "width": width, "hovertemplate": hover}
    chart.add(panel, {"type": "bar", "x": centres, "y": shares, **bars})

    places = np.linspace(edges[0], edges[-1], 120)
    bell = width * np.exp(-(((places - mean) / spread) ** 2) / 2) / (spread * math.sqrt(2 * math.pi))
    line = {"color": INK, "width": 1.3, "dash": "2px,3px"}
    chart.add(panel, {"x": places, "y": bell, "mode": "lines", "line": line, "hoverinfo": "skip"})
    tail = centres[(counts > 0) & (np.abs(centres - mean) > 3.5 * spread)]
    ticks = {"symbol": "line-ns-open", "size": 9, "color": INK}
    chart.add(panel, {"x": tail, "y": 0 * tail, "mode": "markers", "marker": ticks, "hoverinfo": "skip"})


@lru_cache(maxsize=32)
def _samples(system: Synthetic) -> Floats:
    size = min(3000, max(300, _RAW_SAMPLES // system.batch))
    return SyntheticSampler(system, seed=0).fetch([Request(0, 0, size)])[0]
