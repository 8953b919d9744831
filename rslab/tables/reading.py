"""The one way in: tell what a source is, and hand it to its reader."""

import gzip
import io
import os
import re
import zlib
from dataclasses import fields, replace
from typing import Any

from rslab import _checks
from rslab.errors import InputError
from rslab.tables import delimited, formats, in_memory, json_text, several, workbook
from rslab.tables.decoding import decode
from rslab.tables.layout import interpret
from rslab.tables.pairing import pair
from rslab.tables.table import MAX_BYTES, Grid, Hints, OneScenarioError, Table, listed, quoted, unread

_CODE_FENCE = re.compile(r"^```\w*[ \t]*(?=[\r\n]|\Z)", re.MULTILINE)
_GZIP = b"\x1f\x8b"
_TOO_LARGE = f"The file is larger than {MAX_BYTES // 10**6} MB, which is the most that rslab reads."


def read_table(data: Any, *, fewest: int = 2, paired: bool = False, **hints: Any) -> Table:
    """Read recorded replications.

    Parameters
    ----------
    data : path, list of paths, file, bytes, str, DataFrame, mapping or array
        Several paths are rounds, or systems with ``layout="files"``. A mapping goes from names to samples,
        and an array has one column a system. A string of one line is a path, so pass what a visitor typed
        as bytes.
    fewest : int
        The least number of systems to accept.
    paired : bool
        The systems share random numbers, so line them up by their seeds or replication numbers.
    **hints
        The fields of `Hints`, which settle an ambiguous table.

    Returns
    -------
    Table
        Each system's replications in order, with notes on how they were read.

    Raises
    ------
    InputError
        If the table cannot be read, or can be read in two ways.

    Examples
    --------
    >>> from rslab.tables import read_table
    >>> table = read_table(b"tills,run,wait\\n2,1,7.5\\n2,2,6.5\\n3,1,2.5\\n3,2,3.5")
    >>> {name: values.tolist() for name, values in table.columns.items()}
    {'2': [7.5, 6.5], '3': [2.5, 3.5]}
    """
    for name in hints:
        _checks.choice("option", name, [spec.name for spec in fields(Hints)])
    table = data if isinstance(data, Table) else _gather(data, Hints(**hints), fewest)
    if lack := _lack(table, fewest):
        raise unread(lack, table.origin.preview)
    if paired:
        table = pair(table)
    return table if isinstance(data, Table) else replace(table, notes=(*table.notes, _extent(table)))


def _lack(table: Table, fewest: int) -> str | None:
    how = " ".join(table.notes)
    if len(table.columns) < fewest:
        found = f"only {listed(map(quoted, table.columns))}" if table.columns else "none"
        return f"A choice needs at least two systems, and the table holds {found}. {how}"
    for name, values in table.columns.items():
        if not len(values):
            return f"System {quoted(name)} is empty. To leave it out, use --ignore {quoted(name)}."
        if len(values) < 2:
            advice = table.origin.advice or how
            return f"System {quoted(name)} has only one replication, and needs at least 2. {advice}"
    return None


def _gather(data: Any, hints: Hints, fewest: int) -> Table:
    paths = paths_in(data)
    if len(paths) > 1 or (paths and hints.layout == "files"):
        return several.read(paths, hints, lambda path: _read(_load(path), hints))
    if hints.layout == "files":
        raise InputError("--layout files takes the names of files, one for each system.")
    try:
        return _read(_load(paths[0]) if paths else data, hints)
    except OneScenarioError as error:
        advice = "Pick one with --value-column." if fewest < 2 else "A choice needs other scenarios too."
        error.args = (str(error).replace(" systems.", f" systems. {advice}", 1),)
        raise


def paths_in(data: Any) -> list[str]:
    """The files that `data` names, if it names any."""

    def is_path(item: object) -> bool:
        return isinstance(item, os.PathLike) or (
            isinstance(item, str) and not {"\n", "\r"} & set(item[:100_000])
        )

    items = data if isinstance(data, list | tuple) else [data]
    return [os.fspath(item) for item in items] if all(map(is_path, items)) else []


def _read(data: Any, hints: Hints) -> Table:
    if callable(getattr(type(data), "read", None)):
        data = data.read(MAX_BYTES + 1)
    if isinstance(data, bytearray | memoryview):
        data = bytes(data)
    if not isinstance(data, bytes | str):
        return _structured(data, hints)
    if isinstance(data, bytes) and data.startswith(_GZIP):
        data = _unpacked(data)
    if len(data) > MAX_BYTES:
        raise InputError(_TOO_LARGE)
    if isinstance(data, bytes) and workbook.is_workbook(data):
        return _tabular(workbook.read(data, hints.sheet), hints)
    if hints.sheet is not None:
        raise InputError("--sheet is for workbooks, and this is not one.")
    text, encoding = decode(data, hints.encoding) if isinstance(data, bytes) else (data.lstrip("\ufeff"), "")
    if "```" in text:
        text = _CODE_FENCE.sub("", text)
    if not text.strip():
        raise InputError("The file is empty.")
    if json_text.is_json(text):
        table = _structured(json_text.parse(text), hints)
        return (
            table
            if table.origin.layout == "timing"
            else replace(table, notes=("Read as JSON.", *table.notes))
        )
    return _tabular(delimited.read(text, encoding, hints.separator), hints)


def _unpacked(data: bytes) -> bytes:
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The gzip file is damaged or cut short.") from None


def _structured(data: Any, hints: Hints) -> Table:
    timings = formats.timings(data, hints)
    return in_memory.timed(timings, hints) if timings else in_memory.read(data, hints)


def _tabular(grid: Grid, hints: Hints) -> Table:
    report = formats.as_report(grid)
    return _structured(report, hints) if report else interpret(grid, hints)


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
