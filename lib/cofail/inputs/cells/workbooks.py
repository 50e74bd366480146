"""The visible sheets of an xlsx, xls or ods file.

A formula that no program has run is stored as empty or as 0, and either would pass for a status.
python-calamine does not tell those from values, so they are looked up in the file itself.
"""

import datetime
import io
import struct
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import python_calamine as calamine

from cofail.inputs.cells import xlsx
from cofail.inputs.cells.columns import NEVER_RUN, Unreadable
from cofail.inputs.text import InputError, keyword

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_BYTES, _MAX_CELLS = 500_000_000, 30_000_000
# Records of an xls file. Only a program that calculates writes the last.
_BOF, _WORKSHEET, _XLS_FORMULA, _RECALC_ID = 0x0809, b"\x10\x00", 0x0006, 0x01C1
Cell = tuple[int, int]


@dataclass
class Page:
    """The rows that hold anything, and the merged ranges. Rows and columns count from 0."""

    rows: dict[int, list[Any]] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    unreadable: dict[Cell, Unreadable] = field(default_factory=dict)

    def fill(self, rows: list[list[Any]], book: xlsx.Mended) -> "Page":
        for number, cells in zip(book.rows or range(len(rows)), rows, strict=False):
            plain = [cell if type(cell) is float else _plain(cell) for cell in cells]
            if plain.count("") < len(plain):
                self.rows[number] = _spread(plain, book.columns) if book.columns else plain
        for (number, position), cell in self.unreadable.items():
            cells = self.rows.setdefault(number, [])
            cells += [""] * (position + 1 - len(cells))
            cells[position] = cell
        self.rows = dict(sorted(self.rows.items()))
        return self


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def pages(content: bytes, path: Path, sheet: str | None) -> dict[str, Page]:
    """The sheet of that name, or else all that are visible."""
    try:
        return _pages(content, sheet)
    except calamine.PasswordError:
        raise InputError(f"{path}: the workbook has a password; save a copy without") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # On a damaged file, the libraries raise whatever they run into.
        raise InputError(f"{path}: cannot be read as an xlsx, xls or ods file: {error}") from None


def _pages(content: bytes, sheet: str | None) -> dict[str, Page]:
    parts = _unpacked(content) if content.startswith(_ZIP) else {}
    is_ods = "content.xml" in parts
    known = _of_ods(parts["content.xml"]) if is_ods else {}
    mended = xlsx.mended(content, parts)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(mended.content))
    sheets = [x for x in book.sheets_metadata if x.typ == calamine.SheetTypeEnum.WorkSheet]
    if not parts:
        known = _of_xls(content, [x.name for x in sheets])
    if sheet is None:
        names = [x.name for x in sheets if x.visible == calamine.SheetVisibleEnum.Visible]
    elif not (names := [x.name for x in sheets if keyword(x.name) == keyword(sheet)]):
        raise InputError(f"there is no sheet {sheet!r}, only {[x.name for x in sheets]}")
    found = {}
    for name in names:
        grid = book.get_sheet_by_name(name, load_merged_cells=not is_ods)
        page = known.get(name, Page())
        page.merged += [] if is_ods else grid.merged_cell_ranges
        found[name] = page.fill(grid.to_python(skip_empty_area=False, preserve_errors=True), mended)
    return found


def _spread(cells: list[Any], positions: list[int]) -> list[Any]:
    filled = {
        position: cell for position, cell in zip(positions, cells, strict=False) if cell != ""
    }
    return [filled.get(position, "") for position in range(max(filled) + 1)]


def _plain(cell: Any) -> Any:
    if isinstance(cell, str):
        return NEVER_RUN if cell == xlsx.STAND_IN else cell.strip()
    if isinstance(cell, calamine.CellError):
        return _error(cell.value)
    if isinstance(cell, datetime.time):
        return datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    return str(cell) if isinstance(cell, bool) else cell


def _error(text: str) -> Unreadable:
    return Unreadable(f"{text!r} is a spreadsheet's error, not a value")


def _unpacked(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError(f"it unpacks to more than {_MAX_UNPACKED_BYTES:,} bytes, the limit")
        return {name: archive.read(name) for name in archive.namelist()}


def _of_ods(xml: bytes) -> dict[str, Page]:
    """What python-calamine does not give of this format: errors and merged cells too."""
    found, page, row, extent = {}, Page(), 0, 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}table"):
            found[_attributes(element).get("name", "")], page, row, extent = page, Page(), 0, 0
        if not element.tag.endswith("}table-row"):
            continue
        column = 0
        for cell in element:
            given = _attributes(cell)
            if any(k.endswith("}value-type") and v == "error" for k, v in cell.items()):
                page.unreadable[row, column] = _error("".join(cell.itertext()))
            elif "formula" in given and "value-type" not in given and not len(cell):
                page.unreadable[row, column] = NEVER_RUN
            if (span := int(given.get("number-rows-spanned", 1))) > 1:
                page.merged.append(((row, column), (row + span - 1, column)))
            column += int(given.get("number-columns-repeated", 1))
            if "value-type" in given and (row + 1) * (extent := max(extent, column)) > _MAX_CELLS:
                raise InputError(f"a sheet spans over {_MAX_CELLS:,} cells; delete stray ones")
        row += int(_attributes(element).get("number-rows-repeated", 1))
        element.clear()
    return found


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _of_xls(content: bytes, names: list[str]) -> dict[str, Page]:
    """The formulas with an empty result, unless a spreadsheet has calculated them."""
    from xlrd.compdoc import CompDoc  # seldom needed

    stream = CompDoc(content, logfile=io.StringIO()).get_named_stream("Workbook") or b""
    found, waiting = {}, iter(names)
    position, page = 0, Page()
    while position + 4 <= len(stream):
        record, size = struct.unpack_from("<HH", stream, position)
        body, position = stream[position + 4 : position + 4 + size], position + 4 + size
        if record == _RECALC_ID:
            return {}
        if record == _BOF and body[2:4] == _WORKSHEET:
            page = found[next(waiting, "")] = Page()
        if record == _XLS_FORMULA and body[6:7] == b"\x03" and body[12:14] == b"\xff\xff":
            page.unreadable[struct.unpack_from("<HH", body)] = NEVER_RUN
    return found
