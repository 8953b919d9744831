"""Describe the interface of whichever rslab is installed, by its public doors alone.

`record.py` stored these descriptions of release 0.1.0, and the tests compare today's with them.
"""

import contextlib
import inspect
import io
import json
import pkgutil
import re
from dataclasses import fields, is_dataclass
from pathlib import Path

import papermill

import rslab
from rslab.cli import main

ROOT = Path(rslab.__file__).parents[1]
STORED = Path(__file__).parent / "stored"

PAGES = {
    "audit": "rslab.widgets.audit.audit_page",
    "best": "rslab.widgets.best.best_page",
    "data": "rslab.widgets.own_data.data_page",
    "game": "rslab.widgets.game.game_page",
    "nonnormal": "rslab.widgets.nonnormal.nonnormal_page",
    "standard": "rslab.widgets.standard.standard_page",
    "watch": "rslab.widgets.watch.watch_page",
}


def stored(name):
    return json.loads((STORED / name).read_text("utf-8"))


def find(dotted):
    """What `from a.b import c` gives for "a.b.c"."""
    module, _, name = dotted.rpartition(".")
    holder = pkgutil.resolve_name(module)
    return getattr(holder, name) if hasattr(holder, name) else pkgutil.resolve_name(dotted)


def parameters(function):
    """As in a `def`, with `=...` for a default that is no plain literal."""
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind == each.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        plain = each.default is None or type(each.default) in (bool, int, float, str)
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=..."
        words += [] if each.name == "self" or each.name[0] == "_" else [stars + each.name + default]
    return words


def members(thing):
    names = {*dir(thing), *(each.name for each in (fields(thing) if is_dataclass(thing) else ()))}
    return {name for name in names if not name.startswith("_")}


def results():
    """One result of each kind that has no public class of its own."""
    kn, systems = rslab.KN(), rslab.Normal([0, 0, 1], 1)
    quiet = {"seed": 1, "progress": False}
    return {
        "analyze": rslab.analyze(STORED / "runs.csv", delta=1),
        "replay": rslab.replay(kn, systems, seed=1),
        "audit": rslab.audit(kn, k=2, shape="normal", runs=200, **quiet),
        "advise": rslab.advise(means=[0, 1], sds=1, delta=1, procedures=["kn"], runs=50, **quiet),
        "local_search": rslab.local_search(0, lambda x: [1], lambda x, rng: rng.normal(x), **quiet),
        "page": find(PAGES["best"])(),
    }


def command(*words):
    """What `rslab WORDS` prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([str(word) for word in words]) == 0
    return printed.getvalue()


def flags(name):
    return sorted(set(re.findall(r"(?:^  |/ ?)(--[a-z][\w-]*)", command(name, "--help"), re.M)))


def notebook_parameters(path):
    return sorted(papermill.inspect_notebook(str(ROOT / path)))
