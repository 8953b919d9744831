"""A page's link: a query string with the format's version `v` and one entry for each control."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import parse_qsl, urlencode

from rslab import _checks
from rslab.errors import InputError
from rslab.widgets.controls import Control, Values

VERSION = "1"
_LONGEST = 16_000


def write(controls: Sequence[Control], values: Values) -> str:
    """Every value in sight goes in, so that the link keeps its meaning if a default changes."""
    entries = {
        control.name: _text(values[control.name])
        for control in controls
        if control.linked and (control.in_sight(values) or values[control.name] != control.default)
    }
    return urlencode({"v": VERSION, **entries}, safe=",:")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple | list):
        return ",".join(value)
    return "" if value is None else str(value)


def read(controls: Sequence[Control], link: str) -> Values:
    """The values that a query string or a whole address holds, or an InputError."""
    if len(link) > _LONGEST:
        raise InputError("It is too long.")
    query = link.partition("?")[2] if link.startswith(("http:", "https:", "?", "/")) else link
    entries = dict(parse_qsl(query, keep_blank_values=True))
    # These belong to the server.
    entries = {name: text for name, text in entries.items() if not name.startswith(("token", "voila-"))}
    if not entries:
        return {}
    if entries.pop("v", None) != VERSION:
        raise InputError(f"It is not a link of format v={VERSION}.")
    linked = {control.name: control for control in controls if control.linked}
    return {
        name: linked[_checks.choice("setting", name[:40], linked)].clean(text)
        for name, text in entries.items()
    }
