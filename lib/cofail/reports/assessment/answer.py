"""The first screen of an assessment."""

import math

from cofail.reporting.formats import figure, percent, plain, series
from cofail.reports.assessment.figures import RATE_WORDS, Figures
from cofail.reports.sentences import between

# The coverage of the intervals is measured down to this many failures: see docs/reports.md.
_MEASURED_FAILURES = 30


class Answer:
    def __init__(self, figures: Figures) -> None:
        self.figures, self.params, self.table = figures, figures.params, figures.table

    def __str__(self) -> str:
        return f"{self._verdict()}\n\n" + "\n".join(f"- {point}" for point in self._points())

    def _points(self) -> list[str]:
        points = [self._mission(), self._means(), *self._longest(), self._dependence()]
        return [*points, *self._causes(), *self._data()]

    def time(self, value: float) -> str:
        return f"{figure(value)} {plain(self.params.time_unit)}"

    def _shown(self, name: str) -> str:
        row = self.table.loc[name]
        text = f"{figure(row.value, 4 if row.unit else 3)} {plain(row.unit)}".rstrip()
        return f"**{text}**" + (
            f" {between(row.low, row.high)}" if self.figures.uncertainty else ""
        )

    def _verdict(self) -> str:
        p, figures = self.params, self.figures
        name = plain(p.block.name) + " (an invented example)" * (p.system is None)
        if figures.limit is None:
            wanted = "`target_unavailability`" if p.block.lifeless else "`target_mtbf`"
            wanted += " or `target_rate`" * (not figures.is_static)
            return f"**No target is set** for {name}; give {wanted}."
        regime, goal = self._goal()
        verdict = "met" if figures.meets("value") else "not met"
        text = f"**The target is {verdict}** by {name}{regime}. The target is {goal}."
        if figures.uncertainty:
            limits = {figures.meets("low"), figures.meets("high")}
            is_sure = limits == {figures.meets("value")}
            interval = f"{percent(p.level)} interval"
            text += (
                f" That holds over the whole {interval}."
                if is_sure
                else f" **The data cannot settle this:** the {interval} allows either verdict."
            )
        return text

    def _goal(self) -> tuple[str, str]:
        """The regime under which the system is judged, and the target."""
        p, value = self.params, self.table.value[self.figures.judged]
        regime = " with no overhauls" + ", over the mission" * (self.figures.judged != "mtbf")
        if p.interval:
            regime = f" with an overhaul every {self.time(p.interval)}"
        if p.target_mtbf:
            return regime, f"an MTBF of at least {self.time(p.target_mtbf)}"
        rate = f"{figure(p.target or math.nan)} per {plain(p.time_unit)}"
        own = figure(1 / value if self.figures.judged == "mtbf" else value)
        return regime, f"at most {rate} for the {RATE_WORDS[p.target_measure]}, which is {own}"

    def _compared(self) -> tuple[str, str]:
        return "failure_probability", "fail in the mission with probability"

    def _mission(self) -> str:
        text = (
            f"It fails within the mission of {self.time(self.params.mission_time)} with "
            "probability "
            f"{self._shown('failure_probability')}"
        )
        if "failure_probability_with_overhauls" not in self.table.index:
            return f"{text}."
        overhauled = self._shown("failure_probability_with_overhauls")
        return f"{text} if it is left alone, and {overhauled} with the overhauls."

    def _means(self) -> str:
        if not self.params.interval:
            return f"Its MTTF is {self._shown('mttf')}. With no overhauls, so is its MTBF."
        return (
            f"Its MTBF is {self._shown('mtbf')}, and its MTTF with no overhauls "
            f"{self._shown('mttf')}."
        )

    def _longest(self) -> list[str]:
        if (found := self.figures.longest) is None:
            return []
        row, unit = self.table.loc["longest_interval"], plain(self.params.time_unit)
        text = {
            "found": (
                f"The longest interval that meets the target is {self._shown('longest_interval')}."
            ),
            "unlimited": "The target is met **with no overhauls at all**."
            if math.isinf(found.checked_until)
            else "The target is met at the longest intervals that could be checked.",
            "unreachable": (
                "**No interval meets the target:** the rate never falls below "
                f"{figure(found.lowest_rate)} per {unit}."
            ),
        }[found.status]
        if found.status != "unreachable" and row.low == 0:
            text += " The data also allow that no interval meets it."
        elif found.status == "unlimited" and row.low < math.inf:
            text += f" The data also allow that it needs one every {self.time(row.low)}."
        elif found.status == "unreachable" and row.high > 0:
            text += " The data also allow that one does."
        return [text + found.caveats(self.time)]

    def _dependence(self) -> str:
        figures, (name, words) = self.figures, self._compared()
        true, assumed = self.table.loc[name, ["value", "independent"]]
        if figures.apart is figures.system:
            reason = " ".join(figures.changes) or "No block states any; shared parts stay shared."
            return f"**What dependence costs:** nothing can be taken out here. {reason}"
        text = f"**What dependence costs:** independent units would {words} {figure(assumed, 3)}"
        if 0 < assumed < true:
            text += f", so dependence multiplies the risk by **{figure(true / assumed, 3)}**"
        elif assumed > true:
            text += ", so assuming independence errs on the safe side here"
        if figures.meets("independent") and not figures.meets("value"):
            text += ". They would seem to meet the target"
        return f"{text}."

    def _causes(self) -> list[str]:
        shares = self.figures.causes.dropna(axis=1)
        if len(shares) == 1:
            return []
        first, span = shares.iloc[:3, 0], shares.columns[0]
        listed = series(f"**{plain(k)}** ({percent(v)})" for k, v in first.items() if v > 0)
        return [f"The leading causes of failure {span} are {listed}."]

    def _data(self) -> list[str]:
        if not self.figures.uncertainty:
            return []
        sets = self.figures.data_sets
        text = (
            f"Intervals have {percent(self.params.level)} confidence, and cover only the sampling "
            "error of "
        )
        if len(sets) == 1:
            text += f"{plain(sets.file.iloc[0])}."
        else:
            text += "the fitted blocks."
            if not math.isnan(share := sets.share.iloc[0]):
                text += (
                    f" **{plain(sets.file.iloc[0])} matters most:** it gives {percent(share)} of "
                    "the variance."
                )
        if len(few := sets[sets["fewest failures in a fit"] < _MEASURED_FAILURES]):
            text += (
                f" A fit to {series(map(plain, few.file))} has fewer than {_MEASURED_FAILURES} "
                "failures, where intervals can be too narrow."
            )
        return [text]
