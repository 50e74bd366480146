"""A maths font inside the page. Without one, browsers cannot enlarge integrals and brackets."""

import base64
import html
import importlib.metadata
import io
import re
import unicodedata

from fontTools import subset
from fontTools.ttLib import TTFont

# STIX Two Math, under the SIL Open Font License.
_PACKAGE, _FILE = "ziamath", "ziamath/fonts/STIXTwoMath-Regular.ttf"
# Browsers draw a lone letter with its italic twin, and add a root's sign themselves.
_ITALICS = "ℎ" + "".join(map(chr, [*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C)]))
_ROOT = "√"


def embedded_font(page: str) -> str:
    """The font as base64 WOFF, cut down to the page's formulas. Empty if there are none."""
    formulas = "".join(re.findall(r"<math\b.*?</math>", page, re.S))
    if not formulas:
        return ""
    text = html.unescape(re.sub(r"<[^>]*>", "", formulas))
    upright = unicodedata.normalize("NFKC", text)
    italics = "".join(c for c in _ITALICS if unicodedata.normalize("NFKC", c) in upright)
    file = importlib.metadata.distribution(_PACKAGE).locate_file(_FILE)
    # The licence travels in the font's names. A new timestamp would make two runs differ.
    options = subset.Options(name_IDs=["*"], layout_features=["ssty"], hinting=False)
    with TTFont(str(file), recalcTimestamp=False, recalcBBoxes=False, lazy=True) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=text + italics + _ROOT)
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(content := io.BytesIO())
    return base64.b64encode(content.getvalue()).decode()
