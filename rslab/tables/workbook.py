"""A sheet of an xlsx, ods or xls workbook to a grid.

calamine reads the cells. It shows errors and formulas with no value as empty, and at the foot of a column
they would pass unseen, so each kind of file is also searched for those.
"""

import io
import posixpath
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree import ElementTree

from rslab import _checks
from rslab.errors import InputError
from rslab.tables.in_memory import as_cell
from rslab.tables.numerals import is_number
from rslab.tables.table import MAX_BYTES, Cell, Grid, check_size, listed, quoted

Spoiled = list[tuple[int, int, str]]  # Row and column from 1, and what to show there.

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (LookupError, ElementTree.ParseError, EOFError, OSError, RuntimeError, ValueError)
_MAX_UNPACKED = 2 * MAX_BYTES
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNSAVED_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)
_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*><f[^>]*>(?:([^<]*)</f>)?<v>([^<]*)</v>')
_ALWAYS_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
# An xls record with a row and a column, for an error value and for a formula that gave one.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(.{4}).{3}\x01|\x06\x00..(.{4})..\x02\x00.\x00{3}\xff\xff", re.DOTALL
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read(data: bytes, sheet: str | None) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        spoiled = _inspect(data) if data.startswith(_ZIP) else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {}
        for name in _sheets(book, sheet):
            marks = spoiled(name) if spoiled else None
            rows = _rows(book, name)
            grids[name] = _grid(rows, name, _xls_errors(data, rows) if marks is None else marks)
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, *_DAMAGE):
        raise InputError(
            "The file is damaged, has a password, or is not a workbook. Save it as xlsx or CSV."
        ) from None
    tables = [name for name, grid in grids.items() if sheet or _holds_samples(grid)] or list(grids)[:1]
    if len(tables) != 1:
        raise InputError(f"The sheets {listed(map(quoted, tables))} all hold numbers. Pick one with --sheet.")
    grid = grids[tables[0]]
    if others := [quoted(name) for name in grids if name != tables[0] and grids[name].rows]:
        grid.notes.append(f"Left out the sheet {listed(others)}: no table of numbers.")
    return grid


def _sheets(book: Any, wanted: str | None) -> list[str]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets if wanted or sheet.visible == SheetVisibleEnum.Visible]
    if not names:
        raise InputError("The workbook has no visible sheet.")
    return names if wanted is None else [_checks.choice("sheet", wanted, names)]


def _rows(book: Any, name: str) -> list[list[Cell]]:
    sheet = book.get_sheet_by_name(name)
    last_row, last_column = sheet.end or (0, 0)
    check_size((last_row + 1) * (last_column + 1))
    rows = sheet.to_python(skip_empty_area=False)
    return [[cell if type(cell) is float else as_cell(cell) for cell in row] for row in rows]


def _grid(rows: list[list[Cell]], name: str, spoiled: Spoiled) -> Grid:
    for row, column, text in spoiled:
        rows.extend([] for _ in range(row - len(rows)))
        rows[row - 1].extend([""] * (column - len(rows[row - 1])))
        rows[row - 1][column - 1] = text
    return Grid.of(rows, [f"Read the sheet {quoted(name)} of a workbook."])


def _inspect(data: bytes) -> Callable[[str], Spoiled]:
    """What finds a sheet's spoiled cells, and refuses a sheet that is too large before calamine builds it."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
        raise InputError(f"The workbook unpacks to over {_MAX_UNPACKED // 10**6} MB, which is too large.")
    if "content.xml" in archive.namelist():
        return dict(_ods_sheets(archive)).__getitem__
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"])[1:] for link in links}
    contents = archive.read("xl/workbook.xml")
    parts = {
        sheet.attrib["name"]: targets[_attribute(sheet, "id")]
        for sheet in ElementTree.fromstring(contents).iterfind(".//{*}sheet")
    }
    return lambda name: _xlsx_sheet(archive.read(parts[name]), bool(_ALWAYS_CALCULATE.search(contents)))


def _xlsx_sheet(xml: bytes, is_calculated_on_opening: bool) -> Spoiled:
    _check_extent(xml)
    found = [(*place, text.decode()) for *place, text in _ERROR_CELL.findall(xml)] if b't="e"' in xml else []
    if b"<f" in xml:
        found += [(*place, f"={text.decode()}") for *place, text in _UNSAVED_FORMULA.findall(xml)]
        # A program that writes formulas without working them out saves 0 for each.
        formulas = _FORMULA.findall(xml) if is_calculated_on_opening else []
        if all(value in (b"0", b"") for *_, value in formulas):
            found += [(*place, f"={text.decode() or '…'}") for *place, text, value in formulas if value]
    return [(int(digits), _column_number(letters), text) for letters, digits, text in found]


def _ods_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, Spoiled]]:
    """calamine builds every sheet of an ods file at once, with each repeated row and cell written out."""
    spoiled: Spoiled = []
    row = width = height = built = 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag.endswith("}table-row"):
            column, repeats = 0, int(_attribute(element, "number-rows-repeated") or 1)
            for cell in element:
                formula, kinds = (
                    _attribute(cell, "formula"),
                    [v for k, v in cell.items() if k.endswith("value-type")],
                )
                if "error" in kinds or (formula and not kinds):
                    spoiled.append(
                        (row + 1, column + 1, "#N/A" if kinds else "=" + formula.partition("=")[2])
                    )
                column += int(_attribute(cell, "number-columns-repeated") or 1)
                if kinds or formula or len(cell):
                    width, height = max(width, column), row + repeats
            row += repeats
            check_size(built + width * height)
            element.clear()
        elif element.tag.endswith("}table"):
            yield _attribute(element, "name"), spoiled
            spoiled, built, row, width, height = [], built + width * height, 0, 0, 0


def _xls_errors(data: bytes, rows: list[list[Cell]]) -> Spoiled:
    """The search does not know the sheets apart, so it takes only gaps right below a number."""
    spoiled = []
    for match in _XLS_ERROR.finditer(data):
        row, column = struct.unpack("<HH", match[1] or match[2])
        above, own = (
            rows[r][column] if 0 <= r < len(rows) and column < len(rows[r]) else "" for r in (row - 1, row)
        )
        if own == "" and isinstance(above, float):
            spoiled.append((row + 1, column + 1, "#N/A"))
    return spoiled


def _attribute(element: ElementTree.Element, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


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
