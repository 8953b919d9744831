"""A sheet of an xlsx workbook to a grid."""

import io
import posixpath
import re
import zipfile
import zlib
from typing import Any
from xml.etree import ElementTree

from rslab import _checks
from rslab.errors import InputError
from rslab.tables.in_memory import as_cell
from rslab.tables.numerals import is_number
from rslab.tables.table import MAX_BYTES, Grid, check_size, listed, quoted

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (LookupError, ElementTree.ParseError, EOFError, OSError, RuntimeError, ValueError)
_MAX_UNPACKED = 2 * MAX_BYTES
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNSAVED_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read(data: bytes, sheet: str | None) -> Grid:
    if data.startswith(_OLD_OFFICE):
        raise InputError("This is an old xls workbook or one with a password. Save it as plain xlsx or CSV.")
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
                raise InputError(
                    f"The workbook unpacks to over {_MAX_UNPACKED // 10**6} MB, which is too large."
                )
            parts = _visible_sheets(archive, sheet)
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            grids = {name: _grid(book, name, archive.read(part)) for name, part in parts.items()}
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, *_DAMAGE):
        raise InputError("The file is damaged, or is not an xlsx workbook. Save it as xlsx or CSV.") from None
    tables = [name for name, grid in grids.items() if sheet or _holds_samples(grid)] or list(grids)[:1]
    if len(tables) != 1:
        raise InputError(f"The sheets {listed(map(quoted, tables))} all hold numbers. Pick one with --sheet.")
    grid = grids[tables[0]]
    if others := [quoted(name) for name in grids if name != tables[0] and grids[name].rows]:
        grid.notes.append(f"Left out the sheet {listed(others)}: no table of numbers.")
    return grid


def _visible_sheets(archive: zipfile.ZipFile, wanted: str | None) -> dict[str, str]:
    """The archive's part for each sheet that is to be read."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"])[1:] for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        part = targets[next((value for key, value in sheet.items() if key.endswith("}id")), "")]
        if "chartsheets" not in part and (wanted or sheet.get("state", "visible") == "visible"):
            parts[sheet.attrib["name"]] = part
    if not parts:
        raise InputError("The workbook has no visible sheet.")
    return parts if wanted is None else {wanted: parts[_checks.choice("sheet", wanted, parts)]}


def _grid(book: Any, name: str, xml: bytes) -> Grid:
    _check_extent(xml)
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    rows = [[cell if type(cell) is float else as_cell(cell) for cell in row] for row in rows]
    # calamine shows both of these as empty, and at the foot of a column they would pass unseen.
    for pattern, sign, form in ((_ERROR_CELL, b't="e"', "{}"), (_UNSAVED_FORMULA, b"<f", "={}")):
        for letters, digits, text in pattern.findall(xml) if sign in xml else ():
            row, column = int(digits), _column_number(letters)
            rows.extend([] for _ in range(row - len(rows)))
            rows[row - 1].extend([""] * (column - len(rows[row - 1])))
            rows[row - 1][column - 1] = form.format(text.decode())
    return Grid.of(rows, [f"Read the sheet {quoted(name)} of a workbook."])


def _check_extent(xml: bytes) -> None:
    """calamine allocates the whole rectangle, so one stray cell far away would exhaust the memory."""
    columns, last_row = {b"A"}, 0
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    check_size(last_row * max(map(_column_number, columns)))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _holds_samples(grid: Grid) -> bool:
    return sum(is_number(cell) for row in grid.rows[:60] for cell in row[:60]) >= 4
