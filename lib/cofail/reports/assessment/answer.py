"""The first screen of an assessment."""

import math
from typing import Any

import numpy as np

from cofail.estimation.dependence.result import DependenceFit
from cofail.inputs.descriptions.repeated_names import unlike_namesakes
from cofail.reporting.formats import amount, at_most, figure, percent, plain, series, singular
from cofail.reports.assessment.depends import Depends, topics
from cofail.reports.assessment.figures import WORDS, Figures
from cofail.reports.assessment.judging import DEPENDS, MET, NOT_MET
from cofail.reports.assessment.measures import LONG_RUN_RATE
from cofail.reports.assessment.readings.changes import listed
from cofail.reports.assessment.readings.open_figures import RATE_WORDS
from cofail.reports.dependence import in_brief
from cofail.reports.sentences import between


def bullets(points: list[str]) -> str:
    return "\n".join(f"- {point}" for point in points)


def of_trees(*trees: Any) -> list[str]:
    """What the figures of these fault trees are not."""
    points = []
    if any(tree.is_point_value for tree in trees):
        points.append(
            "These are **point values**: each random deviate counts as its mean. The mean over the "
            "deviates can be many times higher."
        )
    if trees and (names := trees[0].event_trees):
        kind = "event trees" if len(names) > 1 else "event tree"
        points.append(
            f"The model also has the {kind} {plain(listed(names))}. Its **sequences were not "
            "evaluated**, so no figure here is that of a sequence."
        )
    return points


class Answer:
    def __init__(self, figures: Figures) -> None:
        self.figures, self.params, self.table = figures, figures.params, figures.table
        self.judgement = figures.judgement
        self._per_time = f"per {plain(singular(self.params.time_unit))}"
        self._unit = self._unit_of(figures.judged)
        if self.params.target_rate:
            self._unit = self._per_time
        self.depends = Depends(self.judgement, self._unit)

    def __str__(self) -> str:
        paragraphs = [self._verdict(), *self._fixed(), *self._reversal()]
        if self.judgement.decisive:
            paragraphs.append(bullets(self.depends.points()))
        paragraphs += self._basis()
        points = [*self._kept_apart(), *self._points()]
        if self.figures.block.kind == "fault tree":
            points = [*points[:1], *of_trees(self.figures.system), *points[1:]]
        return "\n\n".join([*paragraphs, bullets(points)])

    def _fixed(self) -> list[str]:
        if not (regime := self.figures.regime).is_fixed:
            return []
        fate = "is always down" if regime.compiled.diagrams.folded.root else "can never be down"
        return [
            f"**As it is described, the system {fate}, whatever its parts do.** So the figures say "
            "nothing about them. Check its house events, and any probability of 0 or 1."
        ]

    def _kept_apart(self) -> list[str]:
        is_open = self.params.repeated_names != "copies" and self.figures.block.kind != "fault tree"
        if not (names := is_open and unlike_namesakes(self.params.block)):
            return []
        return [f"The blocks named {plain(listed(names))} differ, so they are **not shared**."]

    def _unit_of(self, name: str) -> str:
        unit = self.table.unit[name]
        return self._per_time if unit == f"per {self.params.time_unit}" else plain(unit)

    def _basis(self) -> list[str]:
        """The readings that the figures below are worked out on."""
        judgement, weighing = self.judgement, self.judgement.of_target
        taken = [
            plain(judgement.words(assumption, weighing.worst))
            for assumption, others in judgement.weighed.items()
            if assumption is not judgement.sampling and others == weighing.worst
        ]
        if not taken:
            return []
        if judgement.is_worst_known:
            return [f"The figures below are for the worst case. They hold {series(taken)}."]
        return [
            "**The worst case is not known**, so `summary.csv` has no values. The figures below "
            f"hold only {series(taken)}."
        ]

    def _points(self) -> list[str]:
        own, longest = [self._mission(), self._means()], self._longest()
        # After a missed target, what would meet it comes first.
        points = [*longest, *own] if self.judgement.verdict == NOT_MET else [*own, *longest]
        points += [*self._dependence(), *self._fitted_dependence()]
        gains, causes = self.figures.gains, self.figures.causes
        is_finer = isinstance(gains, str) or len(gains) > len(causes)
        return [*points, *(self._causes() if is_finer else []), *self._weakest(), *self._data()]

    def time(self, value: float) -> str:
        return plain(self.figures.regime.time(value))

    def _shown(self, name: str) -> str:
        row = self.table.loc[name]
        number = at_most if name == "longest_interval" else figure
        text = amount(number(row.value, 4 if row.unit else 3), self._unit_of(name)).rstrip()
        return f"**{text}**" + (
            f" {between(row.low, row.high)}" if self.figures.uncertainty else ""
        )

    def _verdict(self) -> str:
        p, judgement = self.params, self.judgement
        name = plain(p.title)
        if judgement.limit is None:
            text = f"**No target is set** for {name}; give {self._wanted()}."
            regime, measure = self.figures.regime, self.figures.measure
            if regime.is_mission_open(measure) and not measure.is_mean:
                text += f" No `mission` is set either, so {self.time(regime.usual)} is taken."
            if self.judgement.decisive:
                words = (
                    "MTBF"
                    if judgement.is_mtbf
                    else WORDS[self.figures.judged.removesuffix("_with_overhauls")]
                )
                text += (
                    f" Its {words} has no one value. **It depends {topics(judgement.decisive)}.**"
                )
            return text
        upkeep, goal = self._goal()
        if judgement.verdict == DEPENDS:
            asked = topics(judgement.decisive)
            text = f"**It depends {asked}.** The target for {name}{upkeep} is {goal}."
            # Nobody should take "it depends" for a likely pass where the best guess is a miss.
            if list(judgement.decisive) == [judgement.sampling] and not self.figures.meets("value"):
                text += " By the estimates it is **not met**."
            return text
        return (
            f"**The target is {judgement.verdict}** by {name}{upkeep}. The target is {goal}."
            f"{self._robustness()}"
        )

    @property
    def _is_reversed(self) -> bool:
        """Whether the verdict stands, and the independent system's figure gives the other."""
        verdict, meets = self.judgement.verdict, self.figures.meets
        if verdict == DEPENDS or meets("independent") is None:
            return False
        return meets("value") == (verdict == MET) and meets("independent") != meets("value")

    def _reversal(self) -> list[str]:
        if not self._is_reversed:
            return []
        judgement, name = self.judgement, self.figures.judged
        values = self.table.loc[name, ["value", "independent"]].to_numpy(float)
        if judgement.is_mtbf:
            words, (true, assumed) = "the MTBF", map(self.time, values)
        else:
            with np.errstate(divide="ignore"):
                values = 1 / values if name == "mtbf" else values
            words = plain(self.figures.judged_words)
            true, assumed = (f"{judgement.text(x)} {self._unit}".strip() for x in values)
        seems = "miss" if judgement.verdict == MET else "meet"
        return [
            "**Assuming independence would give the opposite verdict.** Independent units would "
            f"seem to {seems} the target, since {words} would be {assumed}. With their dependence "
            f"it is {true}."
        ]

    def _robustness(self) -> str:
        """How far a verdict that stands reaches."""
        judgement, regime = self.judgement, self.figures.regime
        is_met, text = judgement.verdict == MET, ""
        if self.figures.uncertainty:
            text += f" That holds over the whole {percent(self.params.level)} interval."
        if regime.is_mission_open(self.figures.measure) and not regime.has_long_run:
            text += f" It is {'met' if is_met else 'missed'} in every mission of "
            text += f"{self.time(regime.shortest)} to {self.time(regime.horizon)}."
            if not is_met:
                text += f" {self.depends.holds_until()}"
        return text

    def _wanted(self) -> str:
        return "`target_mtbf`, `target_rate` or `target_probability`"

    def _goal(self) -> tuple[str, str]:
        """The regime under which the system is judged, and the target."""
        p, value = self.params, self.table.value[self.figures.judged]
        regime = " with no overhauls" + ", over the mission" * (
            self.figures.judged == "failure_rate"
        )
        if p.interval:
            regime = f" with an overhaul every {self.time(p.interval)}"
        if p.target_mtbf:
            return regime, f"an MTBF of at least {self.time(p.target_mtbf)}"
        if p.target_probability:
            return (
                regime,
                f"a chance of at most {figure(p.target_probability)} of failing the mission",
            )
        rate = f"{figure(p.target or math.nan)} {self._per_time}"
        if self.judgement.verdict == DEPENDS and p.target_measure is None:
            return regime, f"a failure rate of at most {rate}"
        own = figure(1 / value if self.figures.judged == "mtbf" else value)
        return (
            regime,
            f"at most {rate} for the {RATE_WORDS[self.figures.rate_measure]}, which is {own}",
        )

    def _compared(self) -> tuple[str, str]:
        return "failure_probability", "fail in the mission with probability"

    def _mission(self) -> str:
        text = (
            f"It fails within {'the mission of ' * bool(self.params.mission)}"
            f"{self.time(self.figures.mission)} with probability "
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
        row = self.table.loc["longest_interval"]
        text = {
            "found": (
                f"The longest interval that meets the target is {self._shown('longest_interval')}."
            ),
            "unlimited": "It needs **no overhauls at all** to stay within the target"
            + " over its whole life" * (self.figures.rate_measure == LONG_RUN_RATE)
            + "."
            if math.isinf(found.checked_until)
            else "It stays within the target at the longest intervals that could be checked.",
            "unreachable": (
                "**No interval meets the target:** the rate never falls below "
                f"{figure(found.lowest_rate)} {self._per_time}."
            ),
        }[found.status]
        if found.status != "unreachable" and row.low == 0:
            text += " The data also allow that no interval meets it."
        elif found.status == "unlimited" and row.low < math.inf:
            text += f" The data also allow that it needs one every {self.time(row.low)}."
        elif found.status == "unreachable" and row.high > 0:
            text += " The data also allow that one does."
        return [text + found.caveats(self.time)]

    def _dependence(self) -> list[str]:
        figures, (name, words) = self.figures, self._compared()
        true, assumed = self.table.loc[name, ["value", "independent"]]
        if figures.apart is figures.system:
            reason = " ".join(figures.changes)
            return [f"**What dependence costs:** nothing can be taken out. {reason}"] * bool(reason)
        text = f"**What dependence costs:** independent units would {words} {figure(assumed, 3)}"
        if 0 < assumed < true:
            text += f", so dependence multiplies the risk by **{figure(true / assumed, 3)}**"
        elif assumed > (self.table.high[name] if figures.uncertainty else true):
            text += ", so assuming independence errs on the safe side here"
        if figures.meets("independent") and not (figures.meets("value") or self._is_reversed):
            text += ". They would seem to meet the target"
        return [f"{text}."]

    def _fitted_dependence(self) -> list[str]:
        return [
            f"{plain(source.data.path.name)} {in_brief(source.fit)}"
            for source in self.figures.block.sources.values()
            if isinstance(source.fit, DependenceFit)
        ]

    def _weakest(self) -> list[str]:
        if isinstance(gains := self.figures.gains, str) or len(gains) < 2 or not gains.iloc[0] > 0:
            return []
        parts = series(f"**{plain(k)}** ({percent(v)})" for k, v in gains.head(3).items() if v > 0)
        words = plain(self.figures.judged_words)
        text = f"To improve first, with the share of {words} that a perfect part would remove: "
        text += f"{parts}."
        if certain := [name for name in gains.head(3).index if name in gains.attrs["certain"]]:
            text += f" The model gives {plain(series(certain))} a probability of 1."
        return [text]

    def _causes(self) -> list[str]:
        span = self.figures.causes_span
        if len(first := self.figures.causes[span].dropna().head(3)) < 2:
            return []
        causes = series(f"**{plain(k)}** ({percent(v)})" for k, v in first.items() if v > 0)
        return [f"The leading causes of failure {span} are {causes}."]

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
        return [text]
