"""The controls of a page, as plain descriptions. The browser draws them; `clean` guards what comes back.

    Slider("delta", "smallest difference that matters", 1.0, symbol="δ", stops=(0.5, 1, 2))

A value arrives from the browser as JSON and from a link as text, so `clean` takes both.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, ClassVar, Literal

from rslab import _checks
from rslab.errors import InputError

Values = dict[str, Any]


@dataclass(frozen=True)
class Control:
    name: str
    words: str
    default: Any = None
    _: KW_ONLY
    symbol: str = ""
    hint: str = ""
    #: What it means, in a line that shows on hover, focus or tap, and the notebook of the lesson on it.
    about: str = ""
    lesson: str = ""
    #: The heading under which it is folded away. Empty for the few that are always in view.
    fold: str = ""
    #: Beside, above or under the plot.
    place: Literal["side", "above", "under"] = "side"
    #: Shown only while each named control has one of the listed values.
    when: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    #: Whether the page's link holds it.
    linked: bool = True

    @property
    def drawn(self) -> bool:
        """A bare `Control` holds any Python object, which only Python can set."""
        return type(self) is not Control

    @property
    def title(self) -> str:
        """What an error calls it."""
        return self.symbol or f"“{self.words[:1].upper()}{self.words[1:]}”"

    def in_sight(self, values: Values) -> bool:
        chosen = {name: v if isinstance(v := values[name], list | tuple) else [v] for name in self.when}
        return all(any(each in wanted for each in chosen[name]) for name, wanted in self.when.items())

    def clean(self, value: Any) -> Any:
        """The value as the page's computation gets it, or an InputError."""
        return value

    def in_words(self, value: Any) -> str:
        """Such as "δ = 1", for telling two screens apart. Empty for what is no setting."""
        shown = f"{value:g}" if isinstance(value, float) else "auto" if value is None else str(value)
        return f"{self.symbol or self.words} = {shown if len(shown) <= 40 else shown[:39] + '…'}"

    def describe(self) -> dict[str, Any]:
        """What the browser needs to draw it."""
        settings = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "action"}
        if "options" in settings:
            # A JSON object would put keys that look like numbers first.
            settings["options"] = list(settings["options"].items())
        return settings | {"kind": type(self).__name__.lower(), "when": dict(self.when)}


@dataclass(frozen=True, kw_only=True)
class Number(Control):
    """A box for a number. It may be left empty if it has a placeholder, or None as its default."""

    low: float | None = None
    high: float | None = None
    #: Whether `low` and `high` themselves are refused.
    strictly: bool = False
    whole: bool = False
    placeholder: str = ""

    def clean(self, value: Any) -> float | None:
        if value in ("", None):
            if self.default is None or self.placeholder:
                return None
            raise InputError(f"{self.title} needs a number.")
        if isinstance(value, str):
            value = _parse_number(self.title, value, self.whole, self._example())
        if self.strictly:
            self._check_strictly(_checks.number(self.title, value))
        if self.whole:
            high = None if self.high is None else int(self.high)
            return _checks.whole(self.title, value, int(self.low or 0), high)
        clean = _checks.number(self.title, value, -math.inf if self.low is None else self.low)
        if self.high is not None and clean > self.high:
            raise InputError(f"{self.title} must be at most {self.high:g}, not {clean:g}.")
        return clean

    def _check_strictly(self, value: float) -> None:
        low, high = (-math.inf if self.low is None else self.low), self.high
        if high is not None and not low < value < high:
            raise InputError(f"{self.title} must lie strictly between {low:g} and {high:g}, not {value:g}.")
        if value <= low:
            raise InputError(f"{self.title} must be above {low:g}, not {value:g}.")

    def _example(self) -> float | None:
        """A value that this control accepts, if it knows of one."""
        if self.default is not None:
            return self.default
        with suppress(ValueError):
            return float(self.placeholder)
        return None if self.strictly else self.low


def _parse_number(title: str, text: str, whole: bool, example: float | None) -> float:
    digits = text.replace("−", "-").strip()
    with suppress(ValueError):
        return int(digits)
    with suppress(ValueError):
        # Dividing by 100 would round twice, and make 0.7% differ from 0.007.
        return float(f"{digits[:-1].strip()}e-2" if digits.endswith("%") and not whole else digits)
    such_as = "" if example is None else f" such as {example:.15g}"
    raise InputError(f"{title} must be a {'whole ' * whole}number{such_as}, not {text[:30]!r}.")


@dataclass(frozen=True, kw_only=True)
class Slider(Number):
    """A slider that moves along `stops`, with a box for any other number from `low` to `high`."""

    stops: Sequence[float]
    #: Whether the box only shows the value, as on a published page.
    stops_only: bool = False


@dataclass(frozen=True, kw_only=True)
class Menu(Control):
    """One of `options`, which maps each value to its label. `tabs` shows them all side by side.

    `sets` gives, for some options, the values that other controls take when it is chosen.
    """

    options: Mapping[str, str]
    sets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    tabs: bool = False
    #: Stands in for `about` and `lesson` while an option is chosen.
    abouts: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    def clean(self, value: Any) -> str:
        return _checks.choice(f"choice for {self.title}:", value, self.options)

    def in_words(self, value: Any) -> str:
        return f"{self.words} “{self.options.get(value, value)}”"


@dataclass(frozen=True, kw_only=True)
class Checks(Control):
    """One or more of `options`, as a tuple in their order. `colours` gives some of them a swatch.

    `groups` folds some of them away under headings. `abouts` gives some a line and a lesson.
    """

    options: Mapping[str, str]
    colours: Mapping[str, str] = field(default_factory=dict)
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    abouts: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    def clean(self, value: Any) -> tuple[str, ...]:
        names = [name.strip() for name in value.split(",") if name] if isinstance(value, str) else value
        if not isinstance(names, list | tuple) or not names:
            raise InputError(f"Tick at least one of {self.title}.")
        ticked = {_checks.choice(f"choice for {self.title}:", name, self.options) for name in names}
        return tuple(name for name in self.options if name in ticked)

    def in_words(self, value: Any) -> str:
        return f"{self.words} “{', '.join(self.options[name] for name in value)}”"


@dataclass(frozen=True)
class Switch(Control):
    """On or off."""

    def clean(self, value: Any) -> bool:
        return _checks.flag(self.title, {"true": True, "false": False}.get(str(value).lower(), value))

    def in_words(self, value: Any) -> str:
        return f"“{self.words}” {'on' if value else 'off'}"


@dataclass(frozen=True, kw_only=True)
class Text(Control):
    """Typed or pasted text. One line counts on Enter or on leaving it; several count as they change."""

    lines: int = 1
    longest: int = 2_000
    placeholder: str = ""

    def clean(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.longest:
            raise InputError(f"{self.title} takes text of at most {self.longest:,} characters.")
        return value


@dataclass(frozen=True)
class File:
    """What a visitor uploaded."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Upload(Control):
    """A `File`, or None. The browser refuses one above `largest` bytes before it is sent."""

    accept: str = ""
    # Jupyter drops a websocket message above 10 MiB without a word.
    largest: int = 9_000_000
    linked: bool = False

    def clean(self, value: Any) -> File | None:
        if value is not None and (not isinstance(value, File) or len(value.content) > self.largest):
            raise InputError(f"{self.title} takes a file of at most {self.largest / 1e6:g} MB.")
        return value

    def in_words(self, value: Any) -> str:
        return super().in_words(value.name) if value else ""


@dataclass(frozen=True, kw_only=True)
class Button(Control):
    """Calls `action(values)`, which may return new values for some controls. Then the page redraws.

    No press is lost or reordered, and an action never runs beside the page's computation.
    """

    action: Callable[[Values], Mapping[str, Any] | None]
    primary: bool = False
    disabled: bool = False
    linked: bool = False

    def in_words(self, value: Any) -> str:
        return ""


@dataclass(frozen=True, kw_only=True)
class Player(Control):
    """A step from 0 to `last`, with play, pause, step and scrub. A `View` sets `last` through `adjust`."""

    #: A step past any run's end.
    END: ClassVar[int] = 9_999_999

    last: int = 0
    steps_a_second: float = 4
    place: Literal["side", "above", "under"] = "under"

    def clean(self, value: Any) -> int:
        step = _parse_number(self.title, value, True, 0) if isinstance(value, str) else value
        return _checks.whole(self.title, step, 0)

    def in_words(self, value: Any) -> str:
        return super().in_words("the last" if value >= self.END else value)
