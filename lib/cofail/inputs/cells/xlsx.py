"""An xlsx file, mended so that python-calamine reads it rightly and quickly."""

import io
import re
import zipfile
from typing import NamedTuple

# It stands in each formula that no program has run. Such a one is stored as empty or as 0.
STAND_IN = "#NEVER-RUN!"
# Only a program that cannot calculate asks the next one to, or leaves a formula with no value.
_ASKS_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_FORMULA = rb'<c( r="\w+")?[^>]*>\s*<f\b(?:[^>]*/>|[^<]*</f>)\s*'
_ANY_RESULT = re.compile(_FORMULA + rb"(?:<v>[^<]*</v>|<v ?/>)?\s*</c>")
_NO_RESULT = re.compile(_FORMULA + rb"</c>")
_IN_ITS_PLACE = rb'<c\1 t="inlineStr"><is><t>' + STAND_IN.encode() + rb"</t></is></c>"
_REFERENCE = re.compile(rb' r="([A-Z]*)(\d+)"')


class Mended(NamedTuple):
    """If it was closed up, ``rows`` and ``columns`` say where each of its own stood, from 0."""

    content: bytes
    rows: list[int] | None = None
    columns: list[int] | None = None


def mended(content: bytes, parts: dict[str, bytes]) -> Mended:
    """``parts`` are the files within ``content``."""
    sheets = {k: xml for k, xml in parts.items() if re.search(r"worksheets.[^/]*\.xml$", k)}
    asks = any(_ASKS_TO_CALCULATE.search(xml) for k, xml in parts.items() if "workbook" in k)
    formula = _ANY_RESULT if asks else _NO_RESULT
    changed = {k: formula.sub(_IN_ITS_PLACE, x) if b"<f" in x else x for k, x in sheets.items()}
    rows = columns = None
    if any(map(_is_mostly_empty, sheets.values())):
        changed, rows, columns = _closed_up(changed)
    if changed == sheets:
        return Mended(content)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in (parts | changed).items():
            archive.writestr(name, part)
    return Mended(packed.getvalue(), rows, columns)


def _is_mostly_empty(sheet: bytes) -> bool:
    """Whether its rectangle has more cells than its text has bytes, as one stray cell makes it."""
    rows = re.findall(rb'row r="(\d+)"', sheet)
    columns = map(_position, set(re.findall(rb'c r="([A-Z]+)', sheet)))
    return int(rows[-1] if rows else 0) * (1 + max(columns, default=0)) > len(sheet)


def _closed_up(sheets: dict[str, bytes]) -> tuple[dict[str, bytes], list[int], list[int]]:
    """Without the rows and columns that no sheet uses, for which calamine would take memory."""
    references = {found for xml in sheets.values() for found in _REFERENCE.findall(xml)}
    rows = sorted({int(number) for _, number in references})
    columns = sorted({letters for letters, _ in references if letters}, key=_position)
    new_rows = {number: b"%d" % i for i, number in enumerate(rows, start=1)}
    new_columns = {letters: _letters(i) for i, letters in enumerate(columns)} | {b"": b""}

    def moved(found: re.Match[bytes]) -> bytes:
        return b' r="' + new_columns[found[1]] + new_rows[int(found[2])] + b'"'

    closed = {name: _REFERENCE.sub(moved, xml) for name, xml in sheets.items()}
    return closed, [number - 1 for number in rows], list(map(_position, columns))


def _position(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**i for i, letter in enumerate(letters[::-1])) - 1


def _letters(position: int) -> bytes:
    before, last = divmod(position, 26)
    return (_letters(before - 1) if before else b"") + bytes([ord("A") + last])
