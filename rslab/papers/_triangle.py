"""TSSD's triangle: a real run's walks inside it, Anderson's formula for it, and Proposition 2.3."""

import math

import numpy as np
import pandas as pd
from scipy import special, stats

from rslab.engine.select import select
from rslab.errors import TooMuchWorkError
from rslab.papers._value import Value
from rslab.procedures.best.tssd import TSSD
from rslab.source.events import Event, Note
from rslab.systems.synthetic import Synthetic

KAPPA = 1.702
_MOST_DRAWN = 1_000_000
_BROWNIAN_STEPS = 200
_PATHS_AT_ONCE = 100_000


def walks(procedure: TSSD, systems: Synthetic, seed: int, count: int = 3) -> pd.DataFrame:
    """The longest comparisons of one run: the walk r (X̄_i − X̄′) and its triangle, step by step."""
    run = select(procedure, systems, seed=seed, record=True, max_samples=_MOST_DRAWN, progress=False)
    if run.status != "selected":
        raise TooMuchWorkError(f"The run to be drawn needs over {_MOST_DRAWN:,} samples. Raise δ, α or n0.")
    recording = run.recording
    assert recording is not None
    notes = [entry for entry in recording.entries if isinstance(entry, Note)]
    triangles = {note.system: note for note in notes if note.event == Event.TRIANGLE}
    steps = pd.DataFrame(
        {
            "system": note.system + 1,
            "against": note.other + 1,
            "r": note.r,
            "walk": note.value,
            "half_width": note.limit,
            "height": triangles[note.system].value,
            "slope": triangles[note.system].limit,
        }
        for note in notes
        if note.event == Event.WALK
    )
    return steps[steps["system"].isin(steps["system"].value_counts().index[:count])].reset_index(drop=True)


def lower_exits(a: float, c: float, drift: float, runs: int, seed: int, *, brownian: bool) -> Value:
    """How often a path leaves the triangle ±(c − a·r) downward: Brownian motion, or a walk in unit steps.

    Between two points of the grid, Brownian motion is a bridge. One that starts x and ends y inside a
    straight edge has touched it with probability exp(−2xy/Δt), so a fine grid is not needed.
    """
    rng = np.random.default_rng(seed)
    steps, dt = (_BROWNIAN_STEPS, c / a / _BROWNIAN_STEPS) if brownian else (math.ceil(c / a), 1.0)
    exits = 0
    for done in range(0, runs, _PATHS_AT_ONCE):
        before = np.zeros(min(_PATHS_AT_ONCE, runs - done))
        for step in range(1, steps + 1):
            edge_before, edge = c - a * dt * (step - 1), max(0.0, c - a * dt * step)
            after = before + rng.normal(drift * dt, math.sqrt(dt), len(before))
            down, up = after <= -edge, after > edge
            if brownian:
                chance, inside = rng.random(len(before)), ~(down | up)
                lower = np.exp(-2 * np.abs((edge_before + before) * (edge + after)) / dt)
                upper = np.exp(-2 * np.abs((edge_before - before) * (edge - after)) / dt)
                down, up = down | (inside & (chance < lower)), up | (inside & (1 - chance < upper))
            exits += int(down.sum())
            before = after[~(down | up)]
    return Value.share(exits, runs)


def normal_approximation(h: float, n0: int, *, as_printed: bool) -> float:
    """g(h) of Proposition 2.3. The proposition prints κ²/(4h⁴) where its proof gives κ²/h⁴."""
    points, weights = special.roots_legendre(96)
    q = stats.chi2.ppf((points + 1) / 2, n0 - 1) / (n0 - 1)
    own, other = q[:, None], q[None, :]
    spread = np.sqrt(KAPPA**2 / ((4 if as_printed else 1) * h**4) + own / h**2 * (1 + own / other))
    return float(weights @ special.ndtr(-own / spread) @ weights / 4)


def logistic_gap() -> float:
    """The largest distance between Φ(z) and the logistic curve of (36)."""
    z = np.linspace(0, 8, 8001)
    return float(np.abs(special.ndtr(z) - special.expit(KAPPA * z)).max())
