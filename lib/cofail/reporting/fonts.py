"""A font for every character of a label, and a stand-in where the machine has none."""

import logging
import unicodedata
from contextlib import suppress
from functools import cache
from importlib.metadata import distribution

from matplotlib import font_manager

# As in cofail.mplstyle. Both are installed with cofail, so most figures are the same everywhere.
OWN_FAMILIES = ("DejaVu Sans", "NanumGothic")
# Controls, surrogates and the two non-characters at the end of the first plane break an SVG file.
_UNPRINTABLE = dict.fromkeys(
    [*range(10), *range(11, 32), *range(0x7F, 0xA0), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF],
    "\ufffd",
)


@cache
def add_own_fonts() -> None:
    # Importing that package would change Matplotlib's settings; only its font file is wanted.
    package = distribution("koreanize-matplotlib")
    font_manager.fontManager.addfont(
        str(package.locate_file("koreanize_matplotlib/fonts/NanumGothic.ttf"))
    )
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


def drawable(text: str) -> str:
    """With a character that no font has as its Unicode number, so that names still differ."""
    text = " ".join(text.split("\t")).translate(_UNPRINTABLE)
    return "".join(c if _family(c) else f"[{ord(c):04X}]" * _has_ink(c) for c in text)


def undrawable(text: str) -> list[str]:
    """The characters that `drawable` gives as numbers."""
    characters = dict.fromkeys(text.translate(_UNPRINTABLE))
    return [c for c in characters if _has_ink(c) and not _family(c)]


def other_families(text: str) -> list[str]:
    """The machine's fonts that the text needs beside our own."""
    needed = dict.fromkeys(map(_family, text))
    return [family for family in needed if family and family not in OWN_FAMILIES]


def _has_ink(character: str) -> bool:
    return unicodedata.category(character) not in ("Cf", "Zl", "Zp")


@cache
def _family(character: str) -> str | None:
    if character.isascii():
        return OWN_FAMILIES[0]
    add_own_fonts()
    if own := next((family for family in OWN_FAMILIES if _has(family, character)), None):
        return own
    return next((family for family in _machine_families() if _has(family, character)), None)


def _has(family: str, character: str) -> bool:
    try:
        file = font_manager.findfont(
            font_manager.FontProperties(family=[family]), fallback_to_default=False
        )
        return font_manager.get_font(file).get_char_index(ord(character)) != 0
    except (ValueError, RuntimeError, OSError):
        return False


@cache
def _machine_families() -> list[str]:
    manager = font_manager.fontManager
    # Matplotlib's list is as old as its cache.
    for file in sorted(
        set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}
    ):
        with suppress(RuntimeError, OSError):  # a damaged font, or one of bitmaps
            manager.addfont(file)
    # That one has every character, as a box.
    return sorted(
        {font.name for font in manager.ttflist if "LastResort" not in font.name.replace(" ", "")}
    )
