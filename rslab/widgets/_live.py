"""The widget behind a live page. `static/page.js` is the other end of its messages.

It sends figures as plain dicts for `Plotly.react`. A FigureWidget would send 5 MB of script with every
figure and validate every update. Results travel as messages, not as synced state, because state that
changes while the page loads can be lost: the browser says "hello" once it listens, and gets the latest.
"""

import dataclasses
import os
import threading
from contextlib import closing
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from rslab.errors import RslabError
from rslab.plots.style import jsonable
from rslab.widgets import links
from rslab.widgets._background import Worker
from rslab.widgets._definition import Definition, View
from rslab.widgets.controls import Button, Control, File, Upload, Values

_STATIC = Path(__file__).with_name("static")


def _static(*names: str) -> str:
    return "\n".join((_STATIC / name).read_text(encoding="utf-8") for name in names)


def _plotly_script() -> bytes:
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()


def _one_line(error: Exception) -> str:
    text = str(error) if isinstance(error, RslabError) else f"rslab failed here: {error!r}"
    return " ".join(text.split())[:400]


class LivePage(anywidget.AnyWidget):
    # A widget's module cannot import its neighbours, so the files are joined.
    _esm = _static("controls.js", "plot.js", "page.js")
    _css = _static("page.css")
    spec = traitlets.Dict().tag(sync=True)

    def __init__(self, page: Definition) -> None:
        self._page = page
        self._controls = {control.name: control for control in page.controls}
        self._values, notice = page.opening()
        # The browser numbers its requests, and every answer names the one that it belongs to.
        self._ticket = 0
        self._view = View()
        self._latest: dict[str, dict[str, Any]] = {}
        self._sending = threading.RLock()
        self._worker = Worker()
        super().__init__(spec=_describe(page, notice))
        self.on_msg(self._receive)
        self._worker.submit(partial(self._handle, 0, {}, None))

    def _receive(self, _widget: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        kind = message.get("type")
        if kind == "hello":
            with self._sending:
                self.send({"type": "values", "ticket": self._ticket, "values": _plain(self._values)})
                for answer in self._latest.values():
                    self.send(answer)
        elif kind == "plotly":
            self.send({"type": "plotly"}, [_plotly_script()])
        elif kind == "csv" and self._view.csv:
            self.send({"type": "csv", "text": self._view.csv(), "asker": message.get("asker")})
        elif kind == "change":
            self._change(message, buffers)

    def _change(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        with self._sending:
            self._ticket = message["ticket"]
            self.send({"type": "heard"})
        changes = {name: value for name, value in message["values"].items() if name in self._controls}
        for name, value in changes.items():
            if isinstance(self._controls[name], Upload):
                changes[name] = File(str(value), bytes(buffers[0])) if buffers else None
        pressed = self._controls.get(message.get("press", ""))
        self._worker.submit(partial(self._handle, self._ticket, changes, pressed))

    def _handle(self, ticket: int, changes: Values, pressed: Control | None, stop: threading.Event) -> None:
        """Every change and press takes effect, in order. Only the last of a burst is drawn."""
        with self._sending:
            self._values.update(changes)
        try:
            if isinstance(pressed, Button):
                self._set(pressed.action(self._page.clean(self._values)))
            if not stop.is_set():
                self._draw(ticket, stop)
        except Exception as error:
            self._answer(ticket, type="end", error=_one_line(error))

    def _set(self, values: Any) -> None:
        if values:
            with self._sending:
                self._values.update(values)
                self.send({"type": "values", "values": _plain(values)})

    def _draw(self, ticket: int, stop: threading.Event) -> None:
        values = self._page.clean(self._values)
        limit = threading.Timer(self._page.most_seconds, stop.set)
        limit.daemon = True
        limit.start()
        try:
            with closing(self._page.compute(values, stop)) as views:  # type: ignore[type-var]
                for view in views:
                    self._show(ticket, view, values | dict(view.values))
                    if stop.is_set():
                        break
        except Exception:
            # A computation may answer the event by raising.
            if not stop.is_set():
                raise
        finally:
            limit.cancel()
        # If a newer request set the event, this answer is not sent.
        cut = f"Stopped at this page's limit of {self._page.most_seconds:g} seconds." if stop.is_set() else ""
        self._answer(ticket, type="end", cut=cut)

    def _show(self, ticket: int, view: View, values: Values) -> None:
        adjusted = [dataclasses.replace(self._controls[name], **new) for name, new in view.adjust.items()]
        content = {
            "figure": view.chart.to_dict() if view.chart else None,
            "sentence": view.sentence,
            "tone": view.tone,
            "notes": list(view.notes),
            "html": view.html,
            "aside": view.aside,
            "status": view.status,
            "progress": view.progress,
            "csv": view.csv is not None,
            "python": view.python,
            "command": self._page.command(values) if view.command is None else view.command,
            "link": links.write(self._page.controls, values),
            "adjust": jsonable({control.name: control.describe() for control in adjusted}),
        }
        with self._sending:
            if ticket == self._ticket:
                self._view = view
                self._set(view.values)
                self._answer(ticket, type="view", **content)

    def _answer(self, ticket: int, **message: Any) -> None:
        with self._sending:
            if ticket == self._ticket:
                self._latest.pop("end", None)
                self._latest[message["type"]] = message | {"ticket": ticket}
                self.send(self._latest[message["type"]])


def _plain(values: Values) -> Values:
    return jsonable(
        {name: value.name if isinstance(value, File) else value for name, value in values.items()}
    )


def _describe(page: Definition, notice: str) -> dict[str, Any]:
    controls = {control.name: control.describe() for control in page.controls}
    if page.only is not None:
        controls = {name: controls[name] | {"fold": ""} for name in page.only}
    return jsonable(
        {
            "name": page.name,
            "title": page.title,
            "lead": page.lead,
            "whole": page.only is None,
            "controls": list(controls.values()),
            "presets": [
                [label, _plain(page.defaults | dict(values))] for label, values in page.presets.items()
            ],
            "notice": notice,
            "download": page.download,
            "served": "QUERY_STRING" in os.environ,
        }
    )
