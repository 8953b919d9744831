"""JSON: hyperfine's export, an object of lists, or records, in a list or one a line."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rslab.errors import InputError
from rslab.tables import in_memory
from rslab.tables.table import Hints, Table, check_size, quoted

_OPENING = re.compile(r'\s*(?://.*\s*)?(?:\{\s*["}]|\[\s*[\[{\]])')
_JSON_LINES = re.compile(r"\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*\{")


def is_json(text: str) -> bool:
    return _OPENING.match(text) is not None


def is_hyperfine(data: Mapping[Any, Any]) -> bool:
    results = data.get("results")
    return isinstance(results, list) and all(isinstance(result, Mapping) for result in results)


def read(text: str, hints: Hints) -> Table:
    check_size(text.count(","))
    if text.startswith('{"format": "rslab-journal"'):
        raise InputError("This is a journal. To go on from it, repeat its `rslab select` command.")
    if _JSON_LINES.match(text):
        text = "[" + re.sub(r"\}(?=[ \t]*[\r\n]\s*\{)", "},", text) + "]"
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("The JSON is nested too deeply, or holds an absurdly long number.") from None
    if isinstance(data, Mapping) and is_hyperfine(data):
        return hyperfine(data, hints)
    table = in_memory.read(data, hints)
    return replace(table, notes=("Read as JSON.", *table.notes))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    unique: dict[str, Any] = {}
    for key, value in pairs:
        if key in unique:
            raise InputError(f"The JSON has the key {quoted(key)} twice in one object.")
        unique[key] = value
    return unique


def hyperfine(export: Mapping[str, Any], hints: Hints) -> Table:
    times = {}
    for number, result in enumerate(export["results"], 1):
        name = result.get("command")
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"Result {number} of the hyperfine export has no command.")
        if name in times:
            raise InputError(f"hyperfine ran {quoted(name)} twice. Tell them apart with its --command-name.")
        if not isinstance(result.get("times"), list):
            raise InputError(f"The hyperfine export holds no 'times' for {quoted(name)}.")
        codes = result.get("exit_codes")
        for run, code in enumerate(codes if isinstance(codes, list) and name not in hints.ignore else (), 1):
            if code not in (0, "0"):
                raise InputError(
                    f"Run {run} of {quoted(name)} failed (exit code {code}), so its time means nothing. "
                    "Measure it again, or leave the command out with --ignore."
                )
        times[name] = result["times"]
    note = "Read as a hyperfine export: wall times in seconds, where smaller is better."
    table = in_memory.named_samples(times, hints)
    return Table(table.columns, (note, *table.notes), minimize=True)
