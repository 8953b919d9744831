"""Text to JSON: one document, or one record a line."""

import json
import re
from typing import Any

from rslab.errors import InputError
from rslab.tables.table import check_size, quoted

_OPENING = re.compile(r'\s*(?://.*\s*)?(?:\{\s*["}]|\[\s*[\[{\]])')
_JSON_LINES = re.compile(r"\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*\{")


def is_json(text: str) -> bool:
    return _OPENING.match(text) is not None


def parse(text: str) -> Any:
    check_size(text.count(","))
    if text.startswith('{"format": "rslab-journal"'):
        raise InputError("This is a journal. To go on from it, repeat its `rslab select` command.")
    if _JSON_LINES.match(text):
        text = "[" + re.sub(r"\}(?=[ \t]*[\r\n]\s*\{)", "},", text) + "]"
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("The JSON is nested too deeply, or holds an absurdly long number.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    unique: dict[str, Any] = {}
    for key, value in pairs:
        if key in unique:
            raise InputError(f"The JSON has the key {quoted(key)} twice in one object.")
        unique[key] = value
    return unique
