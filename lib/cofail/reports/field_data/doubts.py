"""What the reader of a file doubted, in words for a manager and in lines for the analyst."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from cofail.estimation.outline import wear_of
from cofail.reporting.formats import figure, markdown_table, plain
from cofail.reporting.reading import with_code
from cofail.reports.sentences import TOO_FAR, WEAR_IN_BRIEF, between

Details = Mapping[str, Any]
_COLUMNS = ["lives", "failures", "shape", "low", "high", "scale", "b10", "mttf"]


class Doubts:
    """``open`` ones change the answer, and ``warnings`` may mean that the file was misread."""

    def __init__(self, reading: Mapping[str, Any]) -> None:
        self.reading = reading
        known = reading["details"]
        self.all: list[Details] = [known.get(text, {"text": text}) for text in reading["doubts"]]
        self.open = [doubt for doubt in self.all if "readings" in doubt]
        self.warnings = [x for x in self.all if "readings" not in x and "kind" not in x]

    def of_kind(self, *kinds: str) -> list[Details]:
        return [doubt for doubt in self.all if doubt.get("kind") in kinds]

    def remarks(self) -> list[str]:
        said = self.of_kind("remark", "survivors", "unread trend")
        return [*map(plain, self.reading["remarks"]), *map(sentence, said)]

    def hints(self) -> list[str]:
        found = []
        for doubt in self.all:
            ways = [doubt["remedy"]] if "remedy" in doubt else doubt.get("ways", ())
            if ways:
                found.append(f"{plain(doubt['column'])}: {with_code(' '.join(ways))}")
        return found

    def table(self) -> pd.DataFrame:
        rows = [
            {"assumption": doubt["topic"], "reading": x["words"]} | {k: x[k] for k in _COLUMNS}
            for doubt in self.open
            for x in doubt["readings"]
        ]
        return pd.DataFrame(rows)


def sentence(doubt: Details) -> str:
    if "text" in doubt:
        return f"In {with_code(doubt['text'])}"
    column, text = f"column {plain(repr(doubt['column']))}", with_code(doubt["doubt"])
    if text.startswith("it "):
        return f"The {column} {text[3:]}"
    if text.startswith("its "):
        return f"In the {column}, the {text[4:]}"
    if doubt.get("kind") == "survivors" or text.startswith("the failures") or text[0].isdigit():
        return text[0].upper() + text[1:]
    return f"In the {column}: {text}"


def depends(doubt: Details, unit: str, age: float | None) -> str:
    """Markdown: the question, and a Weibull under each of its readings."""
    within = f" ({plain(unit)})" * bool(unit)
    head = ["", "Failures", "Weibull shape (95% interval)", "Failure rate"]
    head += [f"{name}{within}" for name in ("Scale", "B10 life", "MTTF")]
    head += [f"Reliability at {figure(age)}"] if age else []
    others = doubt.get("others", 0)
    more = f"\n\nThe {others:,} other groups lie closer to the whole." * bool(others)
    table = markdown_table([head, *(_row(reading, age) for reading in doubt["readings"])])
    return f"**It depends on {plain(doubt['topic'])}.** {sentence(doubt)}\n\n{table}{more}"


def _row(own: Details, age: float | None) -> Sequence[str]:
    seen = [plain(own["words"]), f"{own['failures']:,.0f} of {own['lives']:,.0f}"]
    if math.isnan(own["shape"]):
        return [*seen, "no estimate", *"–" * (4 + bool(age))]
    shape = f"{figure(own['shape'], 3)} {between(own['low'], own['high'])}"
    wear = WEAR_IN_BRIEF[
        "rejected" if own["is_poor"] else wear_of(own["shape"], own["low"], own["high"])
    ]
    lives = [
        figure(own[k]) if own[k] <= TOO_FAR * own["last_seen"] else "far beyond the records"
        for k in ("b10", "mttf")
    ]
    at_age = (
        [figure(math.exp(-(min(age / own["scale"], 1e3) ** min(own["shape"], 100))), 3)]
        if age
        else []
    )
    return [*seen, shape, wear, figure(own["scale"]), *lives, *at_age]
