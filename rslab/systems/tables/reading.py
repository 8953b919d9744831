"""The one way in: tell what a source is, and hand it to its reader."""

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from rslab import _checks
from rslab.errors import InputError
from rslab.systems.tables import delimited, exports, in_memory, workbook
from rslab.systems.tables.decoding import decode
from rslab.systems.tables.layout import interpret
from rslab.systems.tables.table import MAX_BYTES, Hints, Table, listed, quoted

_TOO_LARGE = f"The file is larger than {MAX_BYTES // 10**6} MB, which is the most that rslab reads."


def read_table(data: Any, **hints: Any) -> Table:
    """Each system's replications, and notes on how they were read.

    `data` is a path, an open file, the bytes of a file, text of several lines, a DataFrame, a mapping from
    names to samples, or an array with one column a system. A string of one line is a path, so pass what a
    visitor typed as bytes. `hints` are the fields of `Hints`.
    """
    for name in hints:
        _checks.choice("option", name, [spec.name for spec in fields(Hints)])
    table = data if isinstance(data, Table) else _read(data, Hints(**hints))
    if len(table.columns) < 2:
        found = listed(map(quoted, table.columns)) or "none"
        raise InputError(
            f"A choice needs at least two systems, and the table holds only one or none: {found}."
        )
    for name, values in table.columns.items():
        if len(values) < 2:
            raise InputError(f"System {quoted(name)} has {len(values)} replication(s); it needs at least 2.")
    return table if table is data else replace(table, notes=(*table.notes, _extent(table)))


def _read(data: Any, hints: Hints) -> Table:
    if isinstance(data, os.PathLike) or (isinstance(data, str) and not {"\n", "\r"} & set(data[:100_000])):
        data = _load(os.fspath(data))
    elif callable(getattr(type(data), "read", None)):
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
    return f"Found {len(lengths):,} systems with {span} replications each."
