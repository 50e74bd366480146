"""What to improve first: the importance of each part, and the minimal cut sets."""

from collections import Counter
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cofail.inputs.block import Block
from cofail.models.parts import Part
from cofail.models.sharing import contents
from cofail.models.structures import KOutOfN
from cofail.reporting.formats import figure, plain
from cofail.reporting.headings import with_headings
from cofail.reporting.report import Report
from cofail.reporting.style import COLOURS, PAGE_WIDTH, Picture, styled, wrap
from cofail.systems.cut_sets import cut_sets
from cofail.systems.diagram import TooLargeError
from cofail.systems.network import Network

_MOST_SHOWN, _MOST_COPIES = 12, 30
_WORDS = {
    "birnbaum": "Birnbaum",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "risk achievement",
    "rrw": "risk reduction",
}
_DEFINITIONS = (
    "With Q the chance that the system is down, and Q₁ and Q₀ the same with a part held down or "
    "up: Birnbaum is Q₁ − Q₀, criticality (Q − Q₀)/Q, risk achievement Q₁/Q and risk reduction "
    "Q/Q₀. Fussell-Vesely is the chance that the part is down if the system is. In a common-cause "
    "group, “A” is that part failing alone, and “A+B” the event that fails both."
)


def labelled(top: Block) -> Any:
    """The system with each block that has no part's name under its own, numbered if repeated."""
    taken = Counter(contents(top.lifetime).names.keys())

    def named(block: Block) -> Any:
        system = block.lifetime
        if block.kind == "network":
            links = zip(system.links, block.parts, strict=True)
            return Network(
                [(*link[:2], named(part.parts[0])) for link, part in links],
                system.source,
                system.sink,
            )
        copies = block.n // max(len(block.parts), 1)
        if block.kind in ("series", "parallel", "k_out_of_n") and copies <= _MOST_COPIES:
            return KOutOfN(k=block.k, units=[named(part) for part in block.parts * copies])
        if contents(system).names:
            return system
        name = block.name
        while taken[name]:
            taken[block.name] += 1
            name = f"{block.name} ({taken[block.name]})"
        taken[name] += 1
        return Part(name, system)

    return named(top)


def show_importance(
    report: Report, table: pd.DataFrame | str, system: Any, t: float, when: str
) -> None:
    """``table`` is the importances, or why there are none."""
    if isinstance(table, str):
        report.say(f"No importance can be given: {plain(table)}.")
    elif len(table) == 1:
        report.say("The system is one block.")
        return
    else:
        caption = f"The share of the risk that a perfect part would remove, {when}."
        report.figure("importance-chart", _bars(table.criticality.head(_MOST_SHOWN)), caption)
        rows = with_headings(table.rename_axis("part").reset_index(), _WORDS)
        shown = rows.head(_MOST_SHOWN).map(lambda x: x if isinstance(x, str) else figure(x, 3))
        more = f" The first {_MOST_SHOWN} of {len(rows):,}; the CSV file has all." * (
            len(rows) > _MOST_SHOWN
        )
        report.table(
            "importance",
            rows,
            f"Importance of the parts, {when}.{more}",
            layout=with_headings(shown, _WORDS),
        )
        report.say(_DEFINITIONS)
    try:
        sets = cut_sets(system, t)
    except TooLargeError as error:
        report.say(f"No cut sets can be given: {plain(error)}.")
        return
    sets["parts"] = sets.parts.map(", ".join)
    caption = f"The likeliest of the system's {sets.attrs['count']:,} minimal cut sets, {when}."
    caption += f" The CSV file has {len(sets):,}." * (len(sets) > _MOST_SHOWN)
    report.table("cut-sets", sets, caption, digits=3, layout=sets.head(_MOST_SHOWN))


def _bars(shares: pd.Series) -> Picture:
    with styled():
        canvas = Figure(figsize=(PAGE_WIDTH, 0.7 + 0.22 * len(shares)))
        axes = canvas.add_subplot(xlabel="Criticality (%)")
        axes.barh(range(len(shares)), 100 * shares.fillna(0), color=COLOURS[0], height=0.7)
        axes.set_yticks(range(len(shares)), [wrap(str(name), 40, 1) for name in shares.index])
        axes.invert_yaxis()
        axes.grid(visible=False, axis="y")
    return Picture(canvas, f"Bar chart of criticality, highest for {shares.index[0]}.")
