"""What a notebook shows, and the files that it leaves for the pipeline to publish."""

import base64
import os
import sys
import time
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd
from IPython.display import display

from cofail.reporting import ledger
from cofail.reporting.formats import series, table_csv, table_html
from cofail.reporting.ledger import Claim
from cofail.reporting.protocol import OUTPUT_VARIABLE, PROGRESS_MARK
from cofail.reporting.style import PAGE_WIDTH, Picture

_ROWS_SHOWN = 45
_SCREEN_PIXELS_PER_INCH = 100


class Report:
    """``changed`` names the parameters that differ from the paper's."""

    def __init__(self, name: str, changed: Sequence[str]) -> None:
        self.name, self.changed, self.is_paper = name, changed, not changed
        self._last_progress = 0.0

    def say(self, text: str) -> None:
        """Show Markdown. Pass any text of a user's through `plain` first."""
        display({"text/markdown": text, "text/plain": text}, raw=True)

    def figure(self, name: str, picture: Picture, caption: str) -> None:
        files = picture.render()
        for extension, content in files.items():
            self._write(f"{name}.{extension}", content)
        width = round(
            min(picture.figure.get_figwidth(), 1.2 * PAGE_WIDTH) * _SCREEN_PIXELS_PER_INCH
        )
        image = {"image/png": base64.b64encode(files["png"]).decode(), "text/plain": picture.alt}
        marks = {"image/png": {"width": width, "alt": picture.alt}, "cofail": {"figure": name}}
        display(image, metadata=marks, raw=True)
        self._caption(name, caption)

    def table(
        self, name: str, table: pd.DataFrame, caption: str, digits: int = 4, whole: bool = False
    ) -> None:
        """A long table is shown only in part, unless ``whole``; its CSV file has every row."""
        self._write(f"{name}.csv", table_csv(table))
        if len(table) > _ROWS_SHOWN and not whole:
            caption += f" The first 10 of {len(table):,} rows; the CSV file has all."
            table = table.head(10)
        self._caption(name, caption)
        shown = {"text/html": table_html(table, digits), "text/plain": name}
        display(shown, metadata={"cofail": {"table": name}}, raw=True)

    def progress(self, done: int, total: int) -> None:
        if done == total or time.monotonic() - self._last_progress > 2:
            self._last_progress = time.monotonic()
            print(f"{PROGRESS_MARK}{done} of {total} cells", end="", file=sys.stderr, flush=True)

    def verdicts(self) -> None:
        """Keep a place near the top for what held; `compare` fills it once that is known."""
        text = "The verdicts appear here when the notebook has run to its ledger."
        if not self.is_paper:
            names = series(f"`{name}`" for name in self.changed)
            text = f"This run changes {names}, so it makes **no claims about the paper**."
        if "data" in self.changed:
            text += " Your file is analysed under [Your own data](#Your-own-data)."
        display({"text/markdown": text}, raw=True, display_id=self.name)

    def compare(
        self, claims: Sequence[Claim], known: Collection[str], skipped: Collection[str]
    ) -> None:
        """Show the ledger, and fail if its differences are not the ``known`` ones."""
        ledger.check_known(claims, known, skipped)
        display({"text/markdown": _summary(claims)}, raw=True, display_id=self.name, update=True)
        rows = ledger.ledger_table(self.name, claims)
        self._write("ledger.csv", table_csv(rows))
        counts = pd.crosstab(
            pd.Series([claim.topic for claim in claims], name="topic"), rows.verdict
        )
        counts = counts.reindex(
            dict.fromkeys(c.topic for c in claims), columns=ledger.VERDICTS, fill_value=0
        )
        self.table("verdicts", counts.reset_index(), "Rows of the ledger, by topic and verdict.")
        captions = {
            ledger.DIFFERS: ("differences", "Each row that differs, with its reason and evidence."),
            ledger.NOT_CHECKABLE: ("not-checkable", "Each row that cannot be checked, and why."),
        }
        for verdict, (name, caption) in captions.items():
            if len(shown := ledger.rows_to_read(rows, verdict)):
                self.table(name, shown, caption, digits=8, whole=True)

    def _caption(self, name: str, caption: str) -> None:
        kind, _, number = name.partition("-")
        label = f"**{kind.title()} {number}.** " if kind in ("figure", "table") else ""
        text = label + caption
        display(
            {"text/markdown": text, "text/plain": text},
            metadata={"cofail": {"caption": name}},
            raw=True,
        )

    def _write(self, filename: str, content: bytes) -> None:
        if folder := os.environ.get(OUTPUT_VARIABLE):
            (Path(folder) / filename).write_bytes(content)


def _summary(claims: Sequence[Claim]) -> str:
    totals = Counter(claim.verdict for claim in claims)
    lines = [
        f"Of {len(claims)} printed numbers, formulas and conclusions, "
        f"**{totals[ledger.REPRODUCED]} are reproduced**, {totals[ledger.DIFFERS] or 'none'} "
        f"differ, and {totals[ledger.NOT_CHECKABLE]} cannot be checked.\n"
    ]
    held = Counter(claim.topic for claim in claims if claim.verdict == ledger.REPRODUCED)
    sizes = Counter(claim.topic for claim in claims)
    shares = (f"{topic} ({count} of {sizes[topic]})" for topic, count in held.items())
    lines.append(f"**Reproduced:** {', '.join(shares)}.\n")
    lines += ["**Different:**\n"] * bool(totals[ledger.DIFFERS])
    by_reason: dict[str, list[Claim]] = {}
    for claim in claims:
        if claim.verdict == ledger.DIFFERS:
            by_reason.setdefault(claim.reason, []).append(claim)
    for reason, group in by_reason.items():
        topics = series(dict.fromkeys(claim.topic for claim in group))
        count = f" ({len(group)} rows)" * (len(group) > 1)
        lines.append(f"- **{topics}**{count}. {reason}")
    return "\n".join(lines)
