"""The settings of one page or panel that a site holds, and its controls cut down to them.

A setting's key is its place along each axis, such as "2-0-1". `static/lookup.js` builds the same keys.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

from rslab import _checks
from rslab.errors import InputError, RslabError
from rslab.publish.choices import ALL, AUTO, Choices, is_live
from rslab.widgets._definition import Definition
from rslab.widgets.controls import Button, Checks, Control, Menu, Number, Player, Slider, Switch, Values

MOST_VIEWS = 50_000
PRESET, NO_PRESET = "preset", "none"
_MOST_TICKS = 4
# Controls that nobody has chosen stops for are thinned to about this many settings, seeds included.
_VIEWS_UNASKED, _REPLAYS_UNASKED = 80, 36
_CONTROLS_UNASKED = 4
SEEDS = 3

Stops = dict[str, list[Any]]


class Grid:
    """`live` are the controls that a visitor can move, and `axes` the values of those that pick a view.

    Buttons that move on to another seed make one more axis, `takes`: each is a row of presses.
    """

    def __init__(self, page: Definition, choices: Choices) -> None:
        self.page = page
        controls = {control.name: control for control in [*_preset_menu(page), *page.controls]}
        self._chosen = {_checks.choice("control", name, controls): each for name, each in choices.items()}
        self._start = {name: control.default for name, control in controls.items()} | page.opening()[0]
        for name, choice in self._chosen.items():
            if not is_live(choice):
                self._start[name] = controls[name].clean(choice)
            elif isinstance(box := controls[name], Number) and AUTO in choice:
                controls[name] = _as_menu(box, choice)
                self._start[name] = _option(self._start[name])
                self._chosen[name] = ALL
        shown = [controls[name] for name in (controls if page.only is None else page.only)]
        self.player = next((control for control in shown if isinstance(control, Player)), None)
        # A replay gets its run that goes wrong even where a lesson leaves that button out.
        offered = controls.values() if self.player else shown
        self.buttons = [control for control in offered if isinstance(control, Button)]
        self.takes: list[tuple[Button, ...]] = [
            (),
            *((button,) * times for button in self.buttons[:1] for times in range(1, SEEDS)),
            *((button,) for button in self.buttons[1:]),
        ]
        self.axes = self._axes(controls, shown)
        for name, stops in self.axes.items():
            self._start[name] = _nearest(stops, self._start[name])
        names = {*self.axes, *(each.name for each in (*self.buttons, self.player) if each)}
        order = dict.fromkeys([*(control.name for control in shown), *controls])
        self.live = {name: self._narrowed(controls[name]) for name in order if name in names}
        self._blocks = self._in_blocks()
        _check_count(sum(math.prod(map(len, block.values())) for block in self._blocks) * len(self.takes))

    def _axes(self, controls: dict[str, Control], shown: Sequence[Control]) -> Stops:
        asked = {name: _stops(controls[name], each) for name, each in self._chosen.items() if is_live(each)}
        whole = self.page.only is None
        unasked = {
            control.name: stops
            for control in shown
            if control.name not in self._chosen and not (whole and (asked or control.fold))
            if len(stops := _usual_stops(control, self._start[control.name], shown)) > 1
        }
        room = (_REPLAYS_UNASKED if self.player else _VIEWS_UNASKED) / len(self.takes)
        both = asked | _thinned(unasked, controls, self._start, room / math.prod(map(len, asked.values())))
        movable = {name: both[name] for name in controls if name in both}
        # A control that only some fixed control could bring into sight is left out.
        return {
            name: stops
            for name, stops in movable.items()
            if replace(controls[name], when=_without(controls[name].when, movable)).in_sight(self._start)
        }

    def _narrowed(self, control: Control) -> Control:
        when = {name: wanted for name, wanted in control.when.items() if name in self.axes}
        if PRESET in self.axes and control.name != PRESET:
            when[PRESET] = [NO_PRESET]
        changes: dict[str, Any] = {"when": when, "default": self._start[control.name], "fold": ""}
        stops = self.axes.get(control.name)
        if stops is None:
            return replace(control, **changes)
        if isinstance(control, Number):
            kind = control if isinstance(control, Slider) else Slider(**vars(control), stops=())
            return replace(kind, **changes, stops=stops, stops_only=True)
        if isinstance(control, Menu | Checks):
            offered = set(itertools.chain(*stops) if isinstance(control, Checks) else stops)
            changes["options"] = {key: label for key, label in control.options.items() if key in offered}
        if isinstance(control, Checks):
            changes["groups"] = {}
        if isinstance(control, Menu):
            changes["sets"] = {
                option: {name: value for name, value in sets.items() if value in self.axes.get(name, ())}
                for option, sets in control.sets.items()
            }
        return replace(control, **changes)

    @property
    def start(self) -> Values:
        """What the live controls open with."""
        return {name: self._start[name] for name in self.live}

    @property
    def fixed(self) -> list[str]:
        """The sliders that the live page has in view and the site does not, each with its value."""
        return [
            f"{control.symbol or control.words} = {self._start[control.name]:g}"
            for control in self.page.controls
            if isinstance(control, Slider) and control.name not in self.live
            if not control.fold and control.in_sight(self._start) and self._start[control.name] is not None
        ]

    def key(self, values: Values, take: int = 0) -> str:
        """A control that is out of sight counts as where it started."""
        places = [
            stops.index(values[name] if self.live[name].in_sight(values) else self._start[name])
            for name, stops in self.axes.items()
        ]
        return "-".join(map(str, [*places, take]))

    def _in_blocks(self) -> list[Stops]:
        """The settings as full grids: one for each state of the controls that bring others into sight."""
        governing = {name for control in self.live.values() for name in control.when}
        outer = {name: stops for name, stops in self.axes.items() if name in governing}
        _check_count(math.prod(map(len, outer.values())))
        blocks: dict[tuple[str, ...], Stops] = {}
        for state in _settings(outer):
            values = self._start | state
            free = [name for name in self.axes if name not in outer and self.live[name].in_sight(values)]
            block = {name: stops if name in free else [values[name]] for name, stops in self.axes.items()}
            blocks.setdefault((self.key(values), *free), block)
        return list(blocks.values())

    def every_key(self) -> list[str]:
        settings = (each for block in self._blocks for each in _settings(block))
        takes = range(len(self.takes))
        return list(dict.fromkeys(self.key(each, take) for each in settings for take in takes))

    def values(self, key: str) -> Values:
        """All the values that the live page would have at this setting."""
        *places, take = map(int, key.split("-"))
        moved = {name: stops[place] for (name, stops), place in zip(self.axes.items(), places, strict=True)}
        values = dict(self._start)
        if (preset := moved.get(PRESET, NO_PRESET)) != NO_PRESET:
            runs = {"runs": values["runs"]} if "runs" in values else {}
            values = self.page.defaults | runs | dict(list(self.page.presets.values())[int(preset) - 1])
        else:
            for control in self.page.controls:
                if isinstance(control, Menu) and values[control.name] != moved.get(
                    control.name, values[control.name]
                ):
                    values |= _without(control.sets.get(moved[control.name], {}), self._chosen)
            values |= moved
        for button in self.takes[take]:
            values |= button.action(self.page.clean(values)) or {}
        return self.page.clean(values)

    def presses(self) -> dict[str, list[int]]:
        """For each button, the take that follows each take. After the last seed comes the first."""
        places = {tuple(button.name for button in take): place for place, take in enumerate(self.takes)}
        first, *others = [button.name for button in self.buttons] or [""]
        following = {name: [places[(name,)]] * len(places) for name in others}
        return following | ({first: [places.get((*take, first), 0) for take in places]} if first else {})

    def only_reseeds(self) -> bool:
        """Whether every button just moves on to another seed. Other buttons need a kernel."""
        values = self.page.clean(self._start)
        for button in self.buttons:
            try:
                changed = button.action(values) or {}
            except RslabError:
                continue  # such as that no run goes wrong here, which its view will say
            if changed.get("seed") in (None, values.get("seed")):
                return False
        return True


def _settings(axes: Stops) -> Iterator[Values]:
    return (dict(zip(axes, row, strict=True)) for row in itertools.product(*axes.values()))


def _check_count(count: int) -> None:
    if count > MOST_VIEWS:
        raise InputError(f"These stops make {count:,} settings. A page takes at most {MOST_VIEWS:,}.")


def accepts(control: Control, stop: Any) -> bool:
    try:
        control.clean("" if stop == AUTO and isinstance(control, Number) else stop)
    except InputError:
        return False
    return True


def _without(mapping: Any, names: Any) -> dict[str, Any]:
    return {name: value for name, value in mapping.items() if name not in names}


def _preset_menu(page: Definition) -> list[Control]:
    labels = {str(number): label for number, label in enumerate(page.presets, 1)}
    return [Menu(PRESET, "preset", NO_PRESET, options={NO_PRESET: "your own", **labels})] if labels else []


def _option(number: float | None) -> str:
    return "" if number is None else f"{number:.15g}"


def _as_menu(box: Number, stops: Sequence[str]) -> Menu:
    """A slider has no place for an empty box."""
    options = [_option(box.clean("" if stop == AUTO else stop)) for stop in stops]
    shared = {each.name: getattr(box, each.name) for each in fields(Control)}
    return Menu(**shared, options={option: option or box.placeholder or AUTO for option in options})


def _stops(control: Control, choice: Any) -> list[Any]:
    if not isinstance(control, Number | Menu | Checks | Switch):
        raise InputError(f"{control.name} cannot be live on a site. Give it one value.")
    if choice == ALL:
        choice = [False, True] if isinstance(control, Switch) else getattr(control, "options", None)
        choice = choice or getattr(control, "stops", None)
        if not choice:
            raise InputError(f"{control.name} has no stops of its own. List them.")
    if isinstance(control, Checks):
        ticks = control.clean(list(choice))
        if len(ticks) > _MOST_TICKS:
            raise InputError(
                f"{control.name} can offer at most {_MOST_TICKS} ticks, since each set of them is computed. "
                f"To fix it instead, write {','.join(ticks)} without brackets."
            )
        return list(_subsets(ticks))
    stops = list(dict.fromkeys(map(control.clean, choice)))
    if None in stops:
        raise InputError(f"Each stop of {control.name} must be a number, or {AUTO}.")
    return sorted(stops) if isinstance(control, Number) else stops


def _subsets(ticks: Sequence[str]) -> Iterator[tuple[str, ...]]:
    for size in range(len(ticks), 0, -1):
        yield from itertools.combinations(ticks, size)


def _usual_stops(control: Control, start: Any, neighbours: Sequence[Control]) -> list[Any]:
    if isinstance(control, Slider) and start is not None:
        return sorted({control.clean(stop) for stop in (*control.stops, start) if accepts(control, stop)})
    if isinstance(control, Menu):
        # An option that opens a box to type in is of no use here.
        boxes = [each for each in neighbours if not isinstance(each, Number | Menu | Checks | Switch)]
        typed = {option for box in boxes for option in box.when.get(control.name, ())}
        return [option for option in control.options if option not in typed or option == start]
    if isinstance(control, Switch) or (isinstance(control, Checks) and len(control.options) < _MOST_TICKS):
        return _stops(control, ALL)
    return []


def _thinned(stops: Stops, controls: dict[str, Control], start: Values, room: float) -> Stops:
    """Shortens the longest slider down to three stops, and then leaves out the last controls."""
    counts = {name: len(own) for name, own in stops.items()}
    while math.prod(counts.values()) > room:
        long = [name for name in reversed(counts) if isinstance(controls[name], Slider) and counts[name] > 3]
        if long:
            counts[max(long, key=counts.__getitem__)] -= 1
        elif len(counts) > _CONTROLS_UNASKED:
            counts.popitem()
        else:
            break
    return {name: _spread(stops[name], start[name], count) for name, count in counts.items()}


def _spread(stops: list[Any], start: Any, count: int) -> list[Any]:
    """Every other stop, outward from the start. A slider's far ends are its dearest settings."""
    if count == len(stops):
        return stops
    centre = stops.index(start)
    places = sorted(range(len(stops)), key=lambda place: ((place - centre) % 2, abs(place - centre)))
    return [stops[place] for place in sorted(places[:count])]


def _nearest(stops: list[Any], value: Any) -> Any:
    if value in stops:
        return value
    return min(stops, key=lambda stop: abs(stop - value)) if isinstance(value, int | float) else stops[0]
