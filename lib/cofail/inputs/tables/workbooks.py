"""The sheets of an xlsx, xls or ods file.

python-calamine reads the values. It gives an error, or a formula with no saved result, as an
empty cell, which would pass for a suspension; so those are looked up in the file itself.
"""

import datetime
import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from cofail.inputs.tables.columns import Unreadable
from cofail.inputs.tables.delimited import Rows
from cofail.inputs.text import InputError, keyword

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_BYTES, _MAX_CELLS = 500_000_000, 100_000_000
_UNCALCULATED = Unreadable("the formula has no saved result; recalculate and save")
# An error, a formula, or a cell beyond column Z.
_WORTH_A_LOOK = re.compile(rb"""t=["']e["']|<(\w+:)?f[ >/]|r=["'][A-Z]{2}""")
_DAMAGE = (CalamineError, zipfile.BadZipFile, KeyError, OSError, SyntaxError, ValueError)
# Records of an xls file. Only a program that calculates writes the last.
_BOF, _WORKSHEET, _FORMULA, _RECALC_ID = 0x0809, b"\x10\x00", 0x0006, 0x01C1
Cell = tuple[int, int]


@dataclass
class Extras:
    """What the values of a sheet do not show. Rows and columns count from 0."""

    unreadable: dict[Cell, Unreadable] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def sheets(content: bytes, path: Path, sheet: str | None) -> dict[str, tuple[Rows, Extras]]:
    try:
        extras = _extras(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [page.name for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
        chosen = [name for name in names if sheet is None or keyword(name) == keyword(sheet)]
        pages = {name: book.get_sheet_by_name(name) for name in chosen}
    except PasswordError:
        raise InputError(f"{path}: the workbook has a password; save a copy without") from None
    except _DAMAGE as error:
        raise InputError(f"{path}: cannot be read as an xlsx, xls or ods file: {error}") from None
    if not pages:
        raise InputError(f"{path}: there is no sheet {sheet!r}, only {names}")
    found = {}
    for name, page in pages.items():
        own = extras.get(name, Extras())
        own.merged += page.merged_cell_ranges or []
        found[name] = _rows(page, own), own
    return found


def _rows(page: Any, extras: Extras) -> Rows:
    grid: list[list[Any]] = page.to_python(skip_empty_area=False)
    for (row, column), cell in extras.unreadable.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = cell
    for number, cells in enumerate(grid, start=1):
        yield number, [c if type(c) in (str, float) else _plain(c) for c in cells]


def _plain(cell: Any) -> Any:
    if isinstance(cell, datetime.time):
        return datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    return str(cell) if isinstance(cell, bool) else cell


def _error(text: str | None) -> Unreadable:
    return Unreadable(f"{text or '#N/A'!r} is a spreadsheet's error, not a value")


def _extras(content: bytes) -> dict[str, Extras]:
    if content.startswith(_COMPOUND):
        return _of_xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {_MAX_UNPACKED_BYTES:,} bytes, the limit")
        members = {name.replace("\\", "/").casefold(): name for name in archive.namelist()}
        if "content.xml" in members:
            return _of_ods(archive.read(members["content.xml"]))
        if "xl/workbook.xml" not in members:
            raise ValueError("it is another kind of file; save it as one of these, or as CSV")
        links, book = (
            ElementTree.fromstring(archive.read(members[name]))
            for name in ("xl/_rels/workbook.xml.rels", "xl/workbook.xml")
        )
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        parts = {
            page.get("name", ""): posixpath.normpath(targets.get(_attributes(page).get("id"), "/"))
            for page in book.iterfind(".//{*}sheet")
        }
        return {
            name: _of_xlsx(archive.read(members[part[1:].casefold()]))
            for name, part in parts.items()
            if part[1:].casefold() in members
        }


def _elements(xml: bytes, *names: str) -> Iterator[tuple[str, ElementTree.Element]]:
    """The complete elements with these names, in any namespace; each is emptied after use."""
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if (name := element.tag.rpartition("}")[2]) in names:
            yield name, element
            element.clear()


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _of_xlsx(xml: bytes) -> Extras:
    extras, row, last = Extras(), -1, (0, 0)
    for _, element in _elements(xml, "row") if _WORTH_A_LOOK.search(xml) else ():
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")[::-1]
            column = (
                sum((ord(c) - 64) * 26**i for i, c in enumerate(letters)) - 1
                if letters
                else column + 1
            )
            parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
            if cell.get("t") == "e":
                extras.unreadable[row, column] = _error(parts.get("v"))
            elif (
                "f" in parts
                and parts.get("v") is None
                and cell.get("t") not in ("str", "inlineStr")
            ):
                extras.unreadable[row, column] = _UNCALCULATED
            last = (row + 1, max(last[1], column + 1)) if parts else last
    # The values are held as one rectangle, which a stray cell can make larger than memory.
    if last[0] * last[1] > _MAX_CELLS:
        raise ValueError(
            f"a sheet spans {last[0]:,} rows by {last[1]:,} columns; delete stray cells"
        )
    return extras


def _of_ods(xml: bytes) -> dict[str, Extras]:
    found, extras, row = {}, Extras(), 0
    for name, element in _elements(xml, "table-row", "table"):
        if name == "table":
            found[_attributes(element).get("name", "")], extras, row = extras, Extras(), 0
            continue
        column = 0
        for cell in element:
            given = _attributes(cell)
            if any(k.endswith("}value-type") and v == "error" for k, v in cell.items()):
                extras.unreadable[row, column] = _error("".join(cell.itertext()))
            elif "formula" in given and "value-type" not in given and not len(cell):
                extras.unreadable[row, column] = _UNCALCULATED
            if (span := int(given.get("number-rows-spanned", 1))) > 1:
                extras.merged.append(((row, column), (row + span - 1, column)))
            column += int(given.get("number-columns-repeated", 1))
        row += int(_attributes(element).get("number-rows-repeated", 1))
    return found


def _of_xls(content: bytes) -> dict[str, Extras]:
    import xlrd  # seldom needed

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise PasswordError
    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
        streams = xlrd.compdoc.CompDoc(content, logfile=io.StringIO())
        uncalculated = _uncalculated(streams.get_named_stream("Workbook") or b"")
    except Exception as error:  # On a damaged file it raises whatever it runs into.
        raise ValueError(error) from None
    return {
        page.name: Extras(
            {
                (row, column): _error(xlrd.error_text_from_code.get(page.cell_value(row, column)))
                for row in range(page.nrows)
                for column, kind in enumerate(page.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
            | dict.fromkeys(uncalculated.get(page.number, ()), _UNCALCULATED)
        )
        for page in book.sheets()
    }


def _uncalculated(stream: bytes) -> dict[int, list[Cell]]:
    """By worksheet, the formulas with an empty result, unless a spreadsheet has calculated them."""
    found: dict[int, list[Cell]] = {}
    position, page = 0, -1
    while position + 4 <= len(stream):
        record, size = struct.unpack_from("<HH", stream, position)
        body, position = stream[position + 4 : position + 4 + size], position + 4 + size
        if record == _RECALC_ID:
            return {}
        page += record == _BOF and body[2:4] == _WORKSHEET
        if record == _FORMULA and body[6:7] == b"\x03" and body[12:14] == b"\xff\xff":
            found.setdefault(page, []).append(struct.unpack_from("<HH", body))
    return found
