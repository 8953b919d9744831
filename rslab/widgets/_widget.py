"""A page as an ipywidgets widget: a trait for each control, and one for the result."""

import threading
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import anywidget
import traitlets
from traitlets.utils.bunch import Bunch

from rslab import _checks
from rslab.errors import InputError, RslabError
from rslab.plots.display import is_batch
from rslab.widgets import frontend
from rslab.widgets._definition import Definition, View
from rslab.widgets._messages import describe
from rslab.widgets._session import Message, Session
from rslab.widgets._still import Still
from rslab.widgets.controls import Button, Control, Menu, Values


class RefusedValueError(InputError, traitlets.TraitError):
    """Code written for ipywidgets expects the one kind of error, and code written for rslab the other."""


class _ControlTrait(traitlets.TraitType[Any, Any]):
    """A control's value. The session holds it, so the browser's changes and Python's take one path."""

    def __init__(self, control: Control) -> None:
        super().__init__(help=control.words)
        self.control = control

    def get(self, obj: Any, cls: Any = None) -> Any:
        return obj._shown[self.name]

    def set(self, obj: Any, value: Any) -> None:
        try:
            value = self.control.clean(value)
        except RslabError as error:
            raise RefusedValueError(str(error)) from None
        if not _same(value, obj._session.values[self.control.name]):
            # As in the browser, a menu's choice may bring values for other controls.
            brought = self.control.sets.get(value, {}) if isinstance(self.control, Menu) else {}
            obj._session.change({**brought, self.control.name: value})


class _ResultTrait(traitlets.TraitType[Any, Any]):
    def get(self, obj: Any, cls: Any = None) -> Any:
        return obj._shown["result"]


def _same(one: Any, other: Any) -> bool:
    """Arrays and data frames have no plain answer to `==`."""
    with suppress(ValueError, TypeError):
        return one is other or bool(one == other)
    return False


def _plotly_script() -> bytes:
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()


class Panel(anywidget.AnyWidget):
    """The widget of a page, made by `Page.widget`. It links, nests and is observed like any other.

    Each control is a trait of the same name. A name that every widget already has, such as `layout`, gets an
    underscore after it. A value that the control refuses raises an error that is both a `TraitError` and an
    `InputError`. While a box in the browser holds such a value, the trait keeps its last good one.

    Attributes
    ----------
    result
        The result on the screen, such as a `Sweep`. It is None while the page works or shows an error.
        Its observers are called on the page's background thread.
    """

    _esm = frontend.module()
    _css = frontend.style()
    spec = traitlets.Dict().tag(sync=True)
    result = _ResultTrait(read_only=True)

    def __init__(self, page: Definition) -> None:
        self._session = Session(page, lambda message: self.send(message), self._catch_up)
        self._controls = {
            control.name + "_" * hasattr(Panel, control.name): control
            for control in page.controls
            if not isinstance(control, Button)
        }
        self._catching_up = threading.Lock()
        self._shown: Values = {name: control.default for name, control in self._controls.items()}
        self._shown |= self._now()
        self._still = Still(self.settled)
        super().__init__(spec=describe(page, self._session.notice) | {"still": self._still.name})
        self.add_traits(**{name: _ControlTrait(control) for name, control in self._controls.items()})
        self.on_msg(self._receive)
        self._session.start()

    def settled(self, **values: Any) -> View:
        """Wait for the view of the controls as they stand. With `values`, compute that of other settings.

        Its `result`, `sentence` and `chart` are those of the screen. The page's error, if any, is raised.
        """
        view = None if values else self._session.wait()
        self._catch_up()
        return view or Definition.settled(self._session.page, **self._session.values | values)

    def press(self, button: str) -> None:
        """Press the button of this name."""
        buttons = [control.name for control in self._session.page.controls if isinstance(control, Button)]
        self._session.change({}, _checks.choice("button", button, buttons))

    def trait_of(self, control: str) -> str:
        """The name of a control's trait."""
        return next((name for name, each in self._controls.items() if each.name == control), control)

    def close(self) -> None:
        """Stop the work, and take the widget off the screen."""
        self._session.close()
        super().close()

    def _now(self) -> Values:
        values, view = self._session.values, self._session.settled
        now = {}
        for name, control in self._controls.items():
            with suppress(RslabError):
                now[name] = control.clean(values[control.name])
        return now | {"result": view and view.result}

    def _catch_up(self) -> None:
        """Bring the traits up to the session. Observers are called with no lock held, and may do anything."""
        with self._catching_up:
            before = self._shown
            self._shown = after = before | self._now()
        for name, new in after.items():
            old = before[name]
            changed = old is not new if name == "result" else not _same(old, new)
            # An earlier observer may have changed it again, and has then told everyone.
            if changed and self._shown[name] is new:
                self.notify_change(Bunch(name=name, old=old, new=new, owner=self, type="change"))

    def _receive(self, _widget: object, message: Message, buffers: list[memoryview]) -> None:
        if message.get("type") == "plotly":
            self.send({"type": "plotly"}, [_plotly_script()])
        elif message.get("type") == "still":
            self._still.update(message)
        else:
            self._session.receive(message, buffers)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return {"text/plain": ""} if is_batch() else super()._repr_mimebundle_(**options)

    def __repr__(self) -> str:
        return f"<Panel {self._session.page.title or self._session.page.name!r}>"
