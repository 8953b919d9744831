"""What runs inside a notebook's kernel while it is published. The command calls these, and gets JSON back."""

import json
import time
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display

from rslab import _checks
from rslab.errors import InputError
from rslab.publish import PANEL_TYPE, REPLY_TYPE
from rslab.publish.choices import ALL, Choices, is_live
from rslab.publish.grid import accepts
from rslab.publish.panel import Panel
from rslab.widgets.page import Page

RUNS = 1_000

_pages: list[Page] = []
_panels: list[Panel] = []


def answer(request: str) -> None:
    name, arguments = json.loads(request)
    display({REPLY_TYPE: {"json": json.dumps(_CALLS[name](**arguments))}}, raw=True)


def _begin() -> None:
    """From now on, a page that the notebook shows leaves only its number."""

    def keep(page: Page) -> None:
        display({PANEL_TYPE: {"number": len(_pages)}}, raw=True)
        _pages.append(page)

    # A registered formatter goes before an object's own way of showing itself.
    shell: Any = get_ipython()
    shell.display_formatter.ipython_display_formatter.for_type(Page, keep)


def _panels_for(usual: Choices, own: Choices, runs: int | None, origin: str) -> list[dict[str, Any]]:
    known = [str(number + 1) for number in range(len(_pages))]
    known += dict.fromkeys(name for page in _pages for name in _choosable(page))
    for name in own:
        if not known:
            raise InputError("It has no controls to choose from.")
        _checks.choice("panel" if name.isdecimal() else "control", name, known)
    for number, page in enumerate(_pages, 1):
        given = _for_panel(own, page, number)
        # A lecturer who lists any stops for a dashboard lists all its live controls.
        replaced = page.only is None and any(map(is_live, given.values()))
        chosen = {} if replaced else _fitting(_for_panel(usual, page, number), page)
        if "runs" in page.defaults:
            # A lesson's text counts on what its panel's own runs can tell apart.
            usually = min(RUNS, page.defaults["runs"]) if page.only is None else page.defaults["runs"]
            chosen["runs"] = str(runs or chosen.get("runs") or usually)
        _panels.append(Panel(page, chosen | given, f"{origin} {number}"))
    return [panel.description() | {"keys": panel.grid.every_key()} for panel in _panels]


def _choosable(page: Page) -> list[str]:
    if page.only is None:
        return [*page.defaults, *(["preset"] if page.presets else [])]
    return [*page.only, *(["runs"] if "runs" in page.defaults else [])]


def _for_panel(choices: Choices, page: Page, number: int) -> dict[str, Any]:
    general = {name: choice for name, choice in choices.items() if name in _choosable(page)}
    return general | choices.get(str(number), {})


def _fitting(usual: dict[str, Any], page: Page) -> dict[str, Any]:
    """The usual choices, less those that a lecturer's edit of the page has made void."""
    controls = {control.name: control for control in page.controls}

    def fits(name: str, choice: Any) -> bool:
        stops = choice if isinstance(choice, list) else [choice]
        return name not in controls or choice == ALL or all(accepts(controls[name], each) for each in stops)

    return {name: choice for name, choice in usual.items() if name in _choosable(page) and fits(name, choice)}


def _scripts(panel: int, keys: list[str]) -> list[tuple[str, float]]:
    """Each view's script, with the processor time that it took."""
    made = []
    for key in keys:
        start = time.process_time()
        made.append((_panels[panel].script(key), time.process_time() - start))
    return made


_CALLS: dict[str, Any] = {
    "begin": _begin,
    "panels": _panels_for,
    "scripts": _scripts,
    "seconds": time.process_time,
}
