"""The one way in: tell what a source is, and hand it to its reader."""

import os
import re
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from rslab import _checks
from rslab.errors import InputError
from rslab.tables import delimited, exports, in_memory, workbook
from rslab.tables.decoding import decode
from rslab.tables.layout import interpret
from rslab.tables.table import MAX_BYTES, Hints, Table, Values, check_size, listed, quoted
from rslab.tables.wide import UNNAMED

_CODE_FENCE = re.compile(r"^```\w*[ \t]*(?=[\r\n]|\Z)", re.MULTILINE)
_TOO_LARGE = f"The file is larger than {MAX_BYTES // 10**6} MB, which is the most that rslab reads."


def read_table(data: Any, *, fewest: int = 2, **hints: Any) -> Table:
    """The replications of at least `fewest` systems, and notes on how they were read.

    `data` is a path, a list of paths (one a round), an open file, the bytes of a file, text of several
    lines, a DataFrame, a mapping from names to samples, or an array with one column a system. A string of
    one line is a path, so pass what a visitor typed as bytes. `hints` are the fields of `Hints`.
    """
    for name in hints:
        _checks.choice("option", name, [spec.name for spec in fields(Hints)])
    paths, settled = paths_in(data), Hints(**hints)
    if isinstance(data, Table):
        table = data
    elif len(paths) > 1:
        table = _rounds(paths, settled)
    else:
        table = _read(_load(paths[0]) if paths else data, settled)
    if len(table.columns) < fewest:
        found = f"only {listed(map(quoted, table.columns))}" if table.columns else "none"
        how = " ".join(table.notes)
        raise InputError(f"A choice needs at least two systems, and the table holds {found}. {how}".strip())
    for name, values in table.columns.items():
        if not len(values):
            raise InputError(f"System {quoted(name)} is empty. To leave it out, use --ignore {quoted(name)}.")
        if len(values) < 2:
            how = " ".join(table.notes)
            raise InputError(f"System {quoted(name)} has only one replication, and needs at least 2. {how}")
    return table if table is data else replace(table, notes=(*table.notes, _extent(table)))


def paths_in(data: Any) -> list[str]:
    """The files that `data` names, if it names any."""

    def is_path(item: object) -> bool:
        return isinstance(item, os.PathLike) or (
            isinstance(item, str) and not {"\n", "\r"} & set(item[:100_000])
        )

    items = data if isinstance(data, list | tuple) else [data]
    return [os.fspath(item) for item in items] if all(map(is_path, items)) else []


def _rounds(paths: list[str], hints: Hints) -> Table:
    """Later files add replications to some of the first one's systems."""
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError("A file is named twice, which would count its replications twice.")
    columns: dict[str, Values] = {}
    earlier: dict[str, Table] = {}
    notes, minimize = [], False
    for path in paths:
        content = _load(path)
        try:
            table = _read(content, hints)
            if columns and UNNAMED in table.notes and len(table.columns) != len(columns):
                raise InputError("It needs a header (--header) to show which systems it adds to.")
            if columns and (new := [quoted(name) for name in table.columns if name not in columns]):
                raise InputError(
                    f"The first file has no system {listed(new)}, and a later round cannot add one."
                )
            if other := next((name for name, old in earlier.items() if _repeats(table, old)), None):
                raise InputError(
                    f"It begins with the replications of {other}, which would count twice. If it holds all "
                    "rounds, name it alone; if it is a new round, run that with new random numbers."
                )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        earlier[path] = table
        columns |= {name: np.append(columns.get(name, []), values) for name, values in table.columns.items()}
        check_size(sum(map(len, columns.values())))
        notes += [f"{path}:", *table.notes]
        minimize = minimize or table.minimize
    warnings = dict.fromkeys(warning for table in earlier.values() for warning in table.warnings)
    first_round = {name: len(values) for name, values in earlier[paths[0]].columns.items()}
    return Table(columns, tuple(notes), minimize, tuple(warnings), first_round)


def _repeats(new: Table, old: Table) -> bool:
    """Whether every system begins alike in both, with more kinds of value than chance would repeat."""
    shared = set()
    for name in new.columns.keys() & old.columns.keys():
        size = min(len(new.columns[name]), len(old.columns[name]))
        if not np.array_equal(new.columns[name][:size], old.columns[name][:size]):
            return False
        shared |= set(new.columns[name][:size].tolist())
    return len(shared) >= 4


def _read(data: Any, hints: Hints) -> Table:
    if callable(getattr(type(data), "read", None)):
        data = data.read(MAX_BYTES + 1)
    if isinstance(data, bytearray | memoryview):
        data = bytes(data)
    if isinstance(data, Mapping) and exports.is_hyperfine(data):
        return exports.hyperfine(data, hints)
    if not isinstance(data, bytes | str):
        return in_memory.read(data, hints)
    if len(data) > MAX_BYTES:
        raise InputError(_TOO_LARGE)
    if isinstance(data, bytes) and workbook.is_workbook(data):
        return interpret(workbook.read(data, hints.sheet), hints)
    if hints.sheet is not None:
        raise InputError("--sheet is for xlsx workbooks, and this is not one.")
    text, encoding = decode(data, hints.encoding) if isinstance(data, bytes) else (data.lstrip("\ufeff"), "")
    if "```" in text:
        text = _CODE_FENCE.sub("", text)
    if not text.strip():
        raise InputError("The file is empty.")
    if exports.is_json(text):
        return exports.read(text, hints)
    return interpret(delimited.read(text, encoding, hints.separator), hints)


def _load(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_BYTES:
                raise InputError(_TOO_LARGE)
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path[:200]!r}: {error.strerror or error}.") from None


def _extent(table: Table) -> str:
    lengths = [len(values) for values in table.columns.values()]
    fewest, most = min(lengths), max(lengths)
    span = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    return f"Found {len(lengths):,} system{'s' * (len(lengths) > 1)} with {span} replications each."
