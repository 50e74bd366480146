"""What the reader of a file doubted, in words for a manager and in lines for the analyst."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import pandas as pd

from cofail.estimation.causes.outline import TABULATED, Outline, wear_of
from cofail.reporting.formats import figure, markdown_table, plain
from cofail.reporting.reading import Details, doubts_of, hint, sentence
from cofail.reports.sentences import WEAR_IN_BRIEF, between, life_in_table, survivors


class Doubts:
    """``open`` ones change the answer, and ``warnings`` may mean that the file was misread."""

    def __init__(self, reading: Mapping[str, Any]) -> None:
        self.reading = reading
        self.all = doubts_of(reading)
        self.open = [doubt for doubt in self.all if "readings" in doubt]
        self.warnings = [x for x in self.all if "readings" not in x and "kind" not in x]

    def of_kind(self, *kinds: str) -> list[Details]:
        return [doubt for doubt in self.all if doubt.get("kind") in kinds]

    def remarks(self) -> list[str]:
        said = self.of_kind("remark", "survivors", "unread trend", "rounded trend", "hidden trend")
        return [*map(plain, self.reading["remarks"]), *map(sentence, said)]

    def hints(self) -> list[str]:
        return list(filter(None, dict.fromkeys(map(hint, self.all))))

    def table(self) -> pd.DataFrame:
        rows = [
            {"assumption": doubt["topic"], "reading": x["words"]} | {k: x[k] for k in TABULATED}
            for doubt in self.open
            for x in doubt["readings"]
        ]
        return pd.DataFrame(rows)


def depends(doubt: Details, unit: str, age: float | None) -> str:
    """Markdown: the question, and a Weibull under each of its readings."""
    within = f" ({plain(unit)})" * bool(unit)
    head = ["", "Failures", "Weibull shape", "Wear"]
    head += [f"{name}{within}" for name in ("Scale", "B10 life", "MTTF")]
    head += [f"Reliability at {figure(age)} {plain(unit)}"] if age else []
    others = doubt.get("others", 0)
    more = "\n\nEach row is one Weibull through all causes, with its shape free and 95% intervals."
    more += f" The {others:,} other groups lie closer to the whole." * bool(others)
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
    lives = [life_in_table(own[name], own["last_seen"]) for name in ("b10", "mttf")]
    at_age = [_reliability(own, age)] if age else []
    return [*seen, shape, wear, figure(own["scale"]), *lives, *at_age]


def _reliability(own: Details, age: float) -> str:
    value, low, high = Outline(**{k.name: own[k.name] for k in fields(Outline)}).reliability(age)
    return f"{survivors(value)} {between(low, high, survivors)}"
