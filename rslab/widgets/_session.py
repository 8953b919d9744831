"""One visitor's live page: its values, its work in the background, and its messages to `static/page.js`.

Figures travel as plain dicts for `Plotly.react`. A FigureWidget would send 5 MB of script with every figure
and validate every update. Everything is a message, not synced state, because state that changes while the
page loads can be lost: the browser says "hello" once it listens, and gets the latest.
"""

import os
import threading
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

from rslab.errors import RslabError
from rslab.widgets._background import Worker
from rslab.widgets._definition import Definition, View
from rslab.widgets._messages import plain_values, snapshot, view_content
from rslab.widgets.controls import Button, File, Upload, Values
from rslab.widgets.shared import OPENING_VARIABLE, Shelf

Message = dict[str, Any]


def _one_line(error: Exception) -> str:
    text = str(error) if isinstance(error, RslabError) else f"rslab failed here: {error!r}"
    return " ".join(text.split())[:400]


class Session:
    """`send` reaches the browser. `changed` is called, on any thread, after `values` or `settled` change."""

    def __init__(self, page: Definition, send: Callable[[Message], None], changed: Callable[[], None]):
        self.page, self._send, self._changed = page, send, changed
        #: As last asked for, and so perhaps text or out of range.
        self.values, self.notice = page.opening()
        #: The finished view of those values, or None.
        self.settled: View | None = None
        self.touched = False
        self._controls = {control.name: control for control in page.controls}
        # The worker's own copy, so that a press sees the values of its moment.
        self._applied = dict(self.values)
        # The browser numbers its requests, and every answer names the last one that it takes into account.
        self._ticket = 0
        # This counts Python's requests too. Only the last one is answered.
        self._request = 0
        self._view = View()
        self._error: Exception | None = None
        self._latest: dict[str, Message] = {}
        self._listening = False
        self._lock = threading.RLock()
        self._ended = threading.Event()
        self._worker = Worker()

    def start(self) -> None:
        self._worker.submit(partial(self._handle, 0, {}, None))

    def close(self) -> None:
        """Widgets are closed while Python exits too, when waiting for a lock or a thread would never end."""
        self._request += 1
        self._listening = False
        self._worker.cancel()
        self._ended.set()

    def receive(self, message: Message, buffers: list[memoryview]) -> None:
        kind = message.get("type")
        if kind == "hello":
            with self._lock:
                self._listening = True
                self._tell_values(self.values)
                for answer in self._latest.values():
                    self._tell(answer)
        elif kind == "csv" and self._view.csv:
            self._send({"type": "csv", "text": self._view.csv(), "asker": message.get("asker")})
        elif kind == "change":
            changes = {name: value for name, value in message["values"].items() if name in self._controls}
            for name, value in changes.items():
                if isinstance(self._controls[name], Upload):
                    changes[name] = File(str(value), bytes(buffers[0])) if buffers else None
            with self._lock:
                self._ticket, self._listening = max(self._ticket, message["ticket"]), True
                self._ask(changes, message.get("press", ""), message.get("asker"))
            self._changed()

    def change(self, changes: Values, press: str = "") -> None:
        """A request from Python."""
        with self._lock:
            self._ask(changes, press, "python")
        self._changed()

    def wait(self) -> View | None:
        """The view once the work has ended, or its error. None on the thread that would have to end it."""
        if not self._ended.is_set() and self._worker.is_current():
            return None
        self._ended.wait()
        if self._error:
            raise self._error
        return self.settled

    def _ask(self, changes: Values, press: str, asker: str | None) -> None:
        self._request += 1
        self.values = self.values | changes
        self.settled, self.touched = None, True
        self._ended.clear()
        self._latest.pop("end", None)
        # A widget may be on the screen twice, so every copy hears of a change.
        shown = plain_values(self.page, changes)
        self._tell({"type": "heard", "ticket": self._ticket, "asker": asker, "values": shown})
        self._worker.submit(partial(self._handle, self._request, changes, self._controls.get(press)))

    def _handle(self, request: int, changes: Values, pressed: object, stop: threading.Event) -> None:
        """Every change and press takes effect, in order. Only the last of a burst is drawn."""
        self._applied |= changes
        try:
            if isinstance(pressed, Button):
                self._set(pressed.action(self.page.clean(self._applied)))
            if stop.is_set():
                return
            self._draw(request, stop)
        except Exception as error:
            self._end(request, error=error)
        else:
            # If a newer request set the event, this answer is not sent.
            self._end(request, cut=stop.is_set())

    def _set(self, values: Any) -> None:
        """The page's own changes to its controls. They give way to a newer one that is still waiting."""
        if not values:
            return
        with self._lock:
            fresh = {name: v for name, v in values.items() if self.values[name] is self._applied[name]}
            self._applied |= values
            self.values = self.values | fresh
            self._tell({"type": "values", "values": plain_values(self.page, fresh)})
        self._changed()

    def _draw(self, request: int, stop: threading.Event) -> None:
        values = self.page.clean(self._applied)
        limit = threading.Timer(self.page.most_seconds, stop.set)
        limit.daemon = True
        limit.start()
        try:
            with closing(self.page.compute(values, stop)) as views:  # type: ignore[type-var]
                for view in views:
                    self._show(request, view, values | dict(view.values))
                    if stop.is_set():
                        break
        except Exception:
            # A computation may answer the event by raising.
            if not stop.is_set():
                raise
        finally:
            limit.cancel()

    def _show(self, request: int, view: View, values: Values) -> None:
        if request != self._request:
            return
        content = view_content(self.page, view, values)
        self._set(view.values)
        with self._lock:
            if request == self._request:
                self._view = view
                self._answer(type="view", **content)

    def _end(self, request: int, *, error: Exception | None = None, cut: bool = False) -> None:
        with self._lock:
            if request != self._request:
                return
            self._error = error
            if error:
                self._answer(type="end", error=_one_line(error))
            elif cut:
                limit = f"Stopped at this page's limit of {self.page.most_seconds:g} seconds."
                self._error = RslabError(limit)
                self._answer(type="end", cut=limit)
            else:
                self._settle()
            self._ended.set()
        self._changed()

    def _settle(self) -> None:
        self.settled = self._view
        self._answer(type="end", cut="")
        if not self.touched and self.page.only is None and (key := os.environ.get(OPENING_VARIABLE)):
            Shelf.of_server().put(key, snapshot(self.page, self._view, self.values))

    def _answer(self, **message: Any) -> None:
        self._latest[message["type"]] = message | {"ticket": self._ticket}
        self._tell(self._latest[message["type"]])

    def _tell_values(self, values: Values) -> None:
        self._tell({"type": "values", "ticket": self._ticket, "values": plain_values(self.page, values)})

    def _tell(self, message: Message) -> None:
        if self._listening:
            self._send(message)
