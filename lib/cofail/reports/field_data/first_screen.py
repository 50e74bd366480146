"""The answer of a report on records: what it rests on, and then the figures."""

from typing import Any

from cofail.estimation.rivals import AS_GOOD
from cofail.reporting.formats import percent, plain
from cofail.reporting.reading import with_code
from cofail.reports.field_data.unread import depends
from cofail.reports.sentences import TOO_FAR, apart, between, survivors

# A mean rests on the fitted tail if more than this share outlives the records.
_BEYOND_THE_DATA = 0.1
# A life this many times the greatest age in the records is no headline.
_FAR = 5


class FirstScreen:
    def __init__(self, found: Any) -> None:
        """``found`` is the `Findings` that asks for its answer."""
        self.found, self.time = found, found.time
        self.is_firm = not found.reservation

    def text(self) -> str:
        found, case = self.found, self.found.case
        opening = f"From {case.source}: {plain(case.reading['contents'])}"
        remarks = " ".join(map(with_code, case.reading["remarks"]))
        parts = [opening, depends(found.differences, found.unit), *found.leads(), remarks]
        if not found.has_estimate:
            parts.append(found.without_estimate())
        elif found.shows_figures:
            points = [] if found.reservation else found.verdicts()
            points += [found.law(), *self._lives()]
            parts += [found.reservation, "\n".join(f"- {point}" for point in filter(None, points))]
            parts.append(
                f"Intervals have {percent(found.level)} confidence, if that model is right."
            )
        return "\n\n".join(filter(None, parts))

    def hints(self) -> list[str]:
        found = self.found
        hints = [f"{plain(x.heading)}: {with_code(x.remedy)}" for x in found.differences]
        hints += found.hints()
        hints += [] if found.has_estimate else apart(found.fit.message)[1]
        return hints + ["The file names no unit of time; set `time_unit`."] * (not found.unit)

    def _stress(self, text: str, value: float = 0.0) -> str:
        return f"**{text}**" if self.is_firm and value <= _FAR * self.found.last_seen else text

    def _lives(self) -> list[str]:
        if not self.found.has_lives:
            return []
        if self.found.has_trend:
            return [self._reliability()]
        early, mean = self.found.life_table.to_numpy()
        return [self._reliability(), self._early(*early), self._mean(*mean)]

    def _reliability(self) -> str:
        if (age := self.found.case.age) is None:
            return ""
        value, low, high = self.found.reliability
        text = self._stress(f"Reliability at {self.time(age)}: {survivors(value)}", age)
        return (
            f"{text} {between(low, high, survivors)}. That share of {self.found.subject} last so "
            f"long.{self._outside(age)}"
        )

    @property
    def _oldest(self) -> str:
        return f"the records, which end at {self.time(self.found.last_seen)}"

    def _outside(self, age: float) -> str:
        if age < (first := self.found.first_seen):
            return f" That lies before the records, which begin at {self.time(first)}."
        return f" That lies beyond {self._oldest}." * bool(age > self.found.last_seen)

    def _early(self, life: float, low: float, high: float) -> str:
        if life > TOO_FAR * self.found.last_seen:
            return f"The records give no B10 life: it lies far beyond {self._oldest}."
        return (
            f"{self._stress(f'B10 life {self.time(life)}', life)} {between(low, high)}: by then a "
            f"tenth of {self.found.subject} have failed.{self._outside(life)}"
        )

    def _mean(self, mean: float, low: float, high: float) -> str:
        share, last = self.found.outliving_the_data(), self.found.last_seen
        outlive = f"by the fit, {survivors(share)} outlive {self._oldest}."
        if mean > TOO_FAR * last:
            return f"The records give no mean life (MTTF): {outlive} The mean would rest on those."
        text = f"MTTF {self.time(mean)}"
        text = text if share > 0.5 else self._stress(text, mean)
        text += f" {between(low, high)}: the mean life."
        if share > _BEYOND_THE_DATA or mean > _FAR * last:
            text += " This is an extrapolation" if share > 0.5 else " It rests partly on the tail"
            text += f": {outlive}"
        return text + self._disagreement(low, high)

    def _disagreement(self, low: float, high: float) -> str:
        """The best rival that fits as well, but whose mean lies outside the interval."""
        found = self.found
        table, mean = found.model_table, found.with_unit("MTTF")
        close = table[table.aic < table.aic[found.name] + AS_GOOD]
        rivals = close[mean][(close[mean] < low) | (close[mean] > high)]
        if rivals.empty:
            return ""
        name, value = rivals.index[0], rivals.iloc[0]
        fits = "better" if table.aic[name] < table.aic[found.name] - AS_GOOD else "as well"
        gives = self.time(value) if value <= TOO_FAR * found.last_seen else "a far longer one"
        return (
            f" **The choice of model matters:** {found.in_words(name)} fits {fits}, and gives "
            f"{gives}."
        )
