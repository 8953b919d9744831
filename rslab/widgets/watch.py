"""Watch one run: the dashboard, and a player for replays of your own.

watch_page().panel("step", "another", procedure="kn", k=3)    # a lesson's panel
player(rslab.replay(rslab.KN(), simulators, seed=1))          # any replay, or two to race
"""

import dataclasses
import threading
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from rslab.errors import InputError
from rslab.plots.replay import replay_chart
from rslab.procedures import CATALOGUE, Procedure, procedure
from rslab.source.shapes import SHAPES
from rslab.studies.replay.scenes import PACES, Replay, replay, schedule, wrong_seed
from rslab.systems.configuration import MEAN_PATTERNS, VARIANCE_PATTERNS, Configuration
from rslab.widgets import glossary
from rslab.widgets.controls import Button, Control, Menu, Number, Player, Values
from rslab.widgets.page import Page, View
from rslab.widgets.settings import slider

TITLE = "Watch one run"
END = Player.END
# A recording of this length keeps a kernel within its share of a classroom's memory.
MOST_SAMPLES = 150_000

_SCREENED = ("basic-fss", "basic-stb", "rand-fss", "rand-stb", "ng-stb")
_SHAPES = ("normal", "uniform", "exponential", "lognormal", "t", "pareto", "disaster")
_STEP = Player("step", "step", 0)
_PACE = Menu("pace", "pace", "brisk", options=PACES)


def _procedure(choice: str, **settings: Any) -> Procedure:
    name, screen = choice.split("-") if choice in _SCREENED else (choice, "")
    return procedure(name, **settings, **({"screen": screen} if screen else {}))


def watch_page(link: str = "") -> Page:
    choices = {choice: _procedure(choice).label for choice in (*CATALOGUE, *_SCREENED)}
    more = "More settings"
    controls: list[Control] = [
        Menu("procedure", "procedure", "kn", options=choices),
        Menu("rival", "race it with", "none", options={"none": "nothing", **choices}),
        slider("k", 4, stops=(2, 3, 4, 5, 6, 8, 10), low=2, high=20),
        slider("sigma", 2.0),
        slider("delta", 1.0),
        slider("alpha", 0.05),
        Button("another", "another run", action=_next_seed),
        Button("wrong", "show me a run that goes wrong", action=_wrong_seed),
        slider("n0", 10, fold=more),
        Menu("means", "means", "slippage", options=MEAN_PATTERNS, fold=more),
        Menu("sds", "variances", "common", options=VARIANCE_PATTERNS, fold=more),
        Menu("shape", "output", "normal", options={name: SHAPES[name].title for name in _SHAPES}, fold=more),
        dataclasses.replace(_PACE, fold=more),
        Number("seed", "seed", 1, low=0, high=10**12, whole=True, fold=more),
        _STEP,
    ]
    lead = "The real procedure, one decision at a time."
    return Page(
        "watch",
        TITLE,
        glossary.explained(controls),
        _compute,
        lead=lead,
        link=link,
        check=_problem,
        download="Decisions as CSV",
    )


def player(*runs: Replay, step: int = 0) -> Page:
    """A panel that plays one replay, or races two. Give two the same systems and seed."""
    if len(runs) not in (1, 2) or not all(isinstance(run, Replay) for run in runs):
        raise InputError("player takes one or two results of rslab.replay.")
    frames = {pace: schedule(runs, pace) for pace in PACES}

    def compute(values: Values, stop: threading.Event) -> Iterator[View]:
        yield _view(runs, frames[values["pace"]], values["step"])

    controls = [dataclasses.replace(_PACE, place="above"), _STEP]
    return Page("watch", TITLE, controls, compute, download="Decisions as CSV").panel(step=step)


def _problem(values: Values) -> tuple[tuple[Procedure, ...], Configuration]:
    settings = {name: values[name] for name in ("alpha", "delta", "n0")}
    chosen = [values["procedure"], *([] if values["rival"] == "none" else [values["rival"]])]
    procedures = tuple(_procedure(choice, **settings) for choice in chosen)
    # A2, A3 and B1 cannot run on unbounded output at all.
    shape = "uniform" if any(hasattr(each, "low") for each in procedures) else values["shape"]
    return procedures, Configuration(
        **{name: values[name] for name in ("k", "means", "sds", "sigma")}, shape=shape
    )


@lru_cache(maxsize=1)
def _recorded(procedures: tuple[Procedure, ...], systems: Configuration, seed: int) -> tuple[Replay, ...]:
    share = MOST_SAMPLES // len(procedures)
    return tuple(replay(each, systems, seed=seed, max_samples=share) for each in procedures)


@lru_cache(maxsize=1)
def _frames(
    procedures: tuple[Procedure, ...], systems: Configuration, seed: int, pace: str
) -> list[tuple[int, ...]]:
    return schedule(_recorded(procedures, systems, seed), pace)


def _next_seed(values: Values) -> Values:
    return {"seed": values["seed"] + 1, "step": 0}


def _wrong_seed(values: Values) -> Values:
    (first, *_), systems = _problem(values)
    return {"seed": wrong_seed(first, systems, values["seed"] + 1, max_samples=MOST_SAMPLES), "step": END}


def _compute(values: Values, stop: threading.Event) -> Iterator[View]:
    procedures, systems = _problem(values)
    seed = values["seed"]
    runs, frames = _recorded(procedures, systems, seed), _frames(procedures, systems, seed, values["pace"])
    view = _view(runs, frames, values["step"])
    notes = list(view.notes)
    if any(each.has_standard for each in procedures):
        notes.append("System 1 is the standard, and the others are its candidates.")
    if systems.shape != values["shape"]:
        notes.append("The output is uniform here, since this procedure needs bounded output.")
    steps = frames[min(values["step"], len(frames) - 1)]
    # The end stays the end when a setting makes the run longer.
    pinned = {"step": END} if len(frames) - 1 <= values["step"] < END else {}
    yield dataclasses.replace(view, notes=notes, python=_code(runs, systems, steps), values=pinned)


def _view(runs: Sequence[Replay], frames: list[tuple[int, ...]], wanted: int) -> View:
    frame = min(wanted, len(frames) - 1)
    scenes = [run.at(step) for run, step in zip(runs, frames[frame], strict=True)]
    # In a race, tell of the run that has just moved; and at the end, of both.
    moved = [
        scene
        for scene, step, before in zip(scenes, frames[frame], frames[frame - 1], strict=True)
        if step != before
    ]
    told = scenes if frame == len(frames) - 1 else moved[:1]
    labelled = len(runs) > 1 and frame > 0
    verdicts = [scene.run.correct for scene in told if scene.finished]
    is_news = any(scene.moment.step.notes or scene.finished for scene in told)
    return View(
        chart=replay_chart(scenes),
        result=runs[0] if len(runs) == 1 else tuple(runs),
        sentence=" ".join(
            f"{scene.run.procedure.label}: {scene.sentence}"
            if labelled and not scene.finished
            else scene.sentence
            for scene in told
        )
        + (" Press Play to see whom it picks." if frame == 0 else ""),
        tone="bad" if False in verdicts else "good" if True in verdicts else "",
        notes=[f"{run.procedure.label}. {run.selection.guarantee.text}" for run in runs],
        status=f"Seed {runs[0].selection.seed}",
        csv=runs[0].to_csv,
        # Playing rests on each decision for long enough to read it.
        adjust={"step": {"last": len(frames) - 1, "steps_a_second": 0.35 if is_news else 8}},
    )


def _code(runs: Sequence[Replay], systems: Configuration, steps: Sequence[int]) -> str:
    settings = ", ".join(
        f"{name}={getattr(systems, name)!r}" for name in ("k", "means", "sds", "sigma", "shape")
    )
    lines = ["import rslab", "", f"systems = rslab.Configuration({settings})"]
    for run, step in zip(runs, steps, strict=True):
        chosen = run.procedure
        screen = f", screen={kind!r}" if (kind := getattr(chosen, "screen", "none")) != "none" else ""
        common = f"alpha={chosen.alpha}, delta={chosen.delta}, n0={chosen.n0}"
        made = f"rslab.{type(chosen).__name__}({common}{screen})"
        lines += [
            f"run = rslab.replay({made}, systems, seed={run.selection.seed})",
            "print(run)",
            f"run.plot(step={step}).show()",
        ]
    return "\n".join(lines)
