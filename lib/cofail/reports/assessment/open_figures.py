"""What is left open about the figure itself: its mission, and which one the target is for."""

import math

from cofail.estimation.verdicts import Assumption, Reading
from cofail.models.analyses.maintenance import MEASURES
from cofail.reports.assessment.measures import (
    FREQUENCY,
    HIDDEN,
    LONG_RUN_RATE,
    PROBABILITY,
    UP_TIME,
    Measure,
)
from cofail.reports.assessment.missions import BEST, BEYOND, WORST
from cofail.reports.assessment.open_choices import Change
from cofail.reports.assessment.regime import Regime

MISSION = "the mission"
RATE_WORDS = {"pre_effective": "long-run rate", "equivalent": "equivalent rate", "hazard": "hazard"}


def open_missions(regime: Regime, measure: Measure) -> list[Assumption]:
    if regime.is_mission_open(measure):
        return [_any_mission(regime)]
    may_keep_wear = any(x.schedule.wears and x.schedule.renews is None for x in regime.tested)
    if regime.mission_for(measure) == math.inf and (regime.starts_badly or may_keep_wear):
        return [_other_than_long_run(regime, may_keep_wear)]
    return []


def _over(regime: Regime, mission: float) -> Reading:
    return Reading(f"over {regime.time(mission)}", Change(mission=mission))


def _extreme_missions(regime: Regime) -> list[Reading]:
    """The best, the worst, and what lies beyond those if they stop short."""
    horizon = regime.time(regime.horizon)
    readings = [
        Reading(f"in the {which} mission of up to {horizon}", Change(mission=which))
        for which in (BEST, WORST)
    ]
    beyond = Reading("in a longer one", Change(mission=BEYOND), is_never_better=True)
    return readings + [beyond] * (regime.horizon < regime.plant_life)


def _any_mission(regime: Regime) -> Assumption:
    others = sorted({regime.shortest, min(10 * regime.year, regime.horizon)} - {regime.usual})
    readings = [_over(regime, mission) for mission in (regime.usual, *others)]
    example = "24 h" if regime.is_start_and_run else "10 years"
    remedy = f"Set it, as in `mission: {example}`."
    return Assumption(MISSION, (*readings, *_extreme_missions(regime)), remedy)


def _other_than_long_run(regime: Regime, may_keep_wear: bool) -> Assumption:
    best, worst, *beyond = _extreme_missions(regime)
    readings = [
        *[Reading("in the long run", Change())] * regime.starts_badly,
        worst,
        *[_over(regime, regime.decade)] * regime.drifts,
        *[best, *beyond] * may_keep_wear,
    ]
    remedy = "Set it, as in `mission: 10 years`."
    return Assumption(MISSION, tuple(readings), remedy, is_latent=may_keep_wear)


def open_measures(regime: Regime, measure: Measure) -> list[Assumption]:
    p = regime.params
    if p.target_measure is not None:
        return []
    if p.target_unavailability and regime.is_start_and_run:
        readings = (
            Reading("as the mean over the mission", Change()),
            Reading("as the chance of failing the mission", Change(measure=PROBABILITY)),
        )
        remedy = (
            f"Write `target_probability: {p.target_unavailability:g}` in its place, or add "
            "`target_measure: mean`."
        )
        return [Assumption("which figure the target is for", readings, remedy)]
    if measure.name == FREQUENCY:
        readings = (
            Reading("over all the time", Change()),
            Reading("over the time that the system is up", Change(measure=UP_TIME), True),
        )
        remedy = f"Set `target_measure` to `{FREQUENCY}` or `{UP_TIME}`."
        if not regime.has_hidden_and_detected:
            return [Assumption("the time over which failures are counted", readings, remedy)]
        hidden = Reading(
            "for hidden failures alone, which is the PFH if a detected failure trips the plant",
            Change(measure=HIDDEN),
        )
        remedy = f"Set `target_measure` to `{FREQUENCY}`, `{UP_TIME}` or `{HIDDEN}`."
        return [Assumption("which failures are counted", (*readings, hidden), remedy)]
    if not p.target_rate or not (p.interval or p.mission):
        return []
    span = "an interval" if p.interval else "the mission"
    words = ("", f" over {span}", f" at the end of {span}")
    rates = tuple(
        Reading(f"as the {RATE_WORDS[name]}{when}", Change(measure=name))
        for name, when in zip(MEASURES, words, strict=True)
    )
    remedy = f"Set `target_measure` to `{LONG_RUN_RATE}`, `equivalent` or `hazard`."
    return [Assumption("which rate the target is for", rates, remedy)]
