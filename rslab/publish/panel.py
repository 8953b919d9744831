"""One page or panel as a site holds it: a description for `static/lookup.js`, and a script a view."""

import base64
import gzip
import json
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rslab.errors import InputError, RslabError
from rslab.plots.style import jsonable
from rslab.publish.choices import Choices, is_live
from rslab.publish.grid import SEEDS, Grid
from rslab.runner.folder import digest
from rslab.widgets._definition import Definition, View
from rslab.widgets._messages import describe, view_content
from rslab.widgets.controls import Control, Upload, Values

_MOST_FRAMES = 2_000


class Panel:
    """`origin` stands for the code behind the page. The views' folder changes with it, and with the grid."""

    def __init__(self, page: Definition, choices: Choices, origin: str) -> None:
        self._page, self.grid = page, Grid(page, choices)
        opening = self._stored(self.grid.key(self.grid.start))
        if "error" in opening:
            raise InputError(f"The page cannot open with these settings: {opening['error']}")
        shown = [each for each in page.controls if page.only is None or each.name in page.only]
        self.still = any(isinstance(each, Upload) for each in shown) or not self.grid.only_reseeds()
        if self.still:
            self.grid = Grid(replace(page, only=[]), {})
        self._opening = opening
        settings = jsonable([origin, self.grid.axes, {n: c for n, c in choices.items() if not is_live(c)}])
        self.folder = digest(json.dumps([settings, opening]).encode())[:12]

    def description(self) -> dict[str, Any]:
        grid, page = self.grid, self._page
        spec = describe(page, "") | {
            "controls": [control.describe() for control in grid.live.values()],
            "presets": [],
            "served": page.only is None,
        }
        description: dict[str, Any] = jsonable(
            {
                "spec": spec,
                "folder": self.folder,
                "still": self.still,
                "fixed": grid.fixed,
                "axes": list(grid.axes.items()),
                "start": grid.start,
                "defaults": {name: value for name, value in page.defaults.items() if name in grid.axes},
                "player": grid.player and grid.player.name,
                "takes": len(grid.takes),
                "seeds": SEEDS,
                "presses": grid.presses(),
                "opening": grid.key(grid.start),
            }
        )
        return description

    def script(self, key: str) -> str:
        """A script, not JSON, because a page opened from a file may load nothing else."""
        stored = self._opening if key == self.grid.key(self.grid.start) else self._stored(key)
        packed = gzip.compress(json.dumps(stored, separators=(",", ":")).encode(), mtime=0)
        return f'rslabStored("{base64.b64encode(packed).decode()}")\n'

    def _stored(self, key: str) -> dict[str, Any]:
        """The settled view, or all the frames of a replay, or the error that the live page would show."""
        try:
            values = self.grid.values(key)
            view, player = self._settled(values), self.grid.player
            stored = {"views": [self._content(view, values)], "csv": view.csv and view.csv()}
            if player is None:
                return stored
            last = view.adjust.get(player.name, {}).get("last", player.last)
            if last >= _MOST_FRAMES:
                raise InputError(f"This replay has over {_MOST_FRAMES:,} steps, too many for a site.")
            frames = [values | {player.name: step} for step in range(last + 1)]
            views = [self._content(self._settled(frame), frame) for frame in frames]
            return stored | {"views": views, "step": values[player.name]}
        except RslabError as error:
            return {"error": " ".join(str(error).split())}

    def _settled(self, values: Values) -> View:
        *_, last = self.grid.page.compute(values, threading.Event())
        return last

    def _content(self, view: View, values: Values) -> dict[str, Any]:
        live = self.grid.live
        adjust = {
            name: _adjusted(live[name], new).describe() for name, new in view.adjust.items() if name in live
        }
        # A control stays where it is if the page would move it to a value that the site lacks.
        moved = {
            name: value
            for name, value in view.values.items()
            if name in live and value in self.grid.axes.get(name, [value])
        }
        content = view_content(self.grid.page, view, values | dict(view.values))
        return content | jsonable({"adjust": adjust, "moved": moved})


def _adjusted(control: Control, changes: Mapping[str, Any]) -> Control:
    """A view must not bring back values that the site lacks."""
    allowed = set(vars(control)) - {"stops", "options"}
    return replace(control, **{name: value for name, value in changes.items() if name in allowed})
