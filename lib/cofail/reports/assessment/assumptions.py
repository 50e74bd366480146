"""What an assessment takes for granted, by the kinds of block in its system."""

from collections.abc import Iterator

from cofail.inputs.descriptions.block import Block
from cofail.reporting.formats import plain
from cofail.reports.assessment.figures import Figures
from cofail.reports.assessment.readings.changes import listed, named
from cofail.reports.theory import link

_PAIR = "A pair has failed once both of its units have."
_SHOCKS = (
    "Shocks come at random, and fail each unit of their group independently. Failed units are "
    "restored before the next shock, and the group fails when one shock leaves too few."
)
_SHARING = (
    "A survivor keeps its age, and then ages faster by its load factor. A load changes only when "
    "a unit of the same group fails."
)
_ASSUMED = {
    "exponential": ("An exponential block does not age, so no overhaul helps it by itself.", ""),
    "marshall_olkin": (
        f"A common shock fails both units of its pair at once. {_PAIR}",
        "competing_risks",
    ),
    "general_marshall_olkin": (
        f"A common shock fails both units of its pair at once. {_PAIR}",
        "competing_risks",
    ),
    "freund": (f"A Freund survivor changes to its other rate at once. {_PAIR}", "competing_risks"),
    "weibull_load_sharing": (_SHARING, "weibull_load_sharing"),
    "load_sharing": (_SHARING, "weibull_load_sharing"),
    "cumulative_shock": (
        f"{_SHOCKS} The damage stays until an overhaul, and no shock is lethal.",
        "cumulative_shocks",
    ),
    "binomial_failure_rate": (f"{_SHOCKS} A `lethal` shock fails all.", "cumulative_shocks"),
    "fitted": (
        "A fitted block's law is tested against its records, and taken as right beyond them. This "
        "system's units are taken as like the recorded ones, and its place as any of theirs.",
        "",
    ),
    "shared_environment": (
        "A shared environment multiplies the hazards of its units by one gamma factor. The figures "
        "are means over all places, and each new life draws the factor anew.",
        "",
    ),
    "part": (
        "A named part is one thing wherever it stands. A member's load changes when its partner "
        "fails, and not when something else in that train does.",
        "",
    ),
    "network": ("A network's links work both ways, and its nodes never fail.", ""),
    "common_cause": (
        "A common-cause group has an independent event for each subset that can fail together.",
        "",
    ),
    "channels": (
        "A channel that is down counts as failed in the vote, whether or not its failure has been "
        "detected: the vote does not degrade, and the plant runs on.",
        "",
    ),
    "at_shock": (
        "A group at a shock has the damage of that shock throughout.",
        "cumulative_shocks",
    ),
    "standby": ("A spare does not age while it waits, and is not repaired.", ""),
}
_OF_DESCRIPTIONS = (
    "Blocks fail independently of each other, unless the description says otherwise. A block that "
    "is written twice is two separate copies, unless it is a named part, or its name is shared by "
    "`repeated_names` or by the worst reading. The `n` copies of a `unit` stay separate."
)
_OF_TREES = (
    "Basic events are independent, except within a common-cause group. An event is one thing "
    "under every gate that names it, and the tree is solved exactly. An event of fixed probability "
    "is a failure on demand, and adds no failures to a frequency."
)
_OF_LIFETIMES = [
    "Nothing is repaired between overhauls. An overhaul, and the repair that follows a failure "
    "of the whole system, make everything new in no time.",
    "MTBF is running time over failures: the integral of the reliability over one interval, "
    "divided by the chance of failing in it.",
]
_OF_PROTECTION = [
    "Every repair starts at once and takes an exponential time: there are no crews or queues. A "
    "block that is neither tested nor repaired stays failed.",
]
_OF_TESTED_GROUPS = (
    "A staggered test finds only its own unit, unless `extra_tests` is set. Where one test finds a "
    "whole common failure, one repair ends it, unless a vote could need longer."
)
_OF_TESTS = (
    "A test takes no time and does no harm. It replaces only what it finds failed, unless `renews` "
    "is set. The share of the hazard that it does not cover is never found or renewed. At the "
    "time of a test, values are those just before it."
)
# Values that are taken at their best when they are not given, since no other one suggests itself.
_IDEALS = {
    ("tested", "coverage"): "A test finds every failure of {}",
    ("tested", "repair"): "Repairs take no time for {}",
    ("channels", "coverage"): "A proof test finds every failure of {}",
    ("channels", "repair"): "Repairs take no time for {}",
    ("standby", "switch"): "Every changeover succeeds for {}",
    ("cumulative_shock", "needed"): "One working unit is enough for {}",
    ("binomial_failure_rate", "needed"): "One working unit is enough for {}",
}


def assumptions_of(figures: Figures) -> str:
    params, top = figures.params, figures.block
    kinds = {block.kind for _, block in top.walk()}
    points = [_OF_TREES if top.kind == "fault tree" else _OF_DESCRIPTIONS]
    if not figures.is_static:
        points += [
            "Everything is new at time 0, and all units but spares run from then on.",
            *[_OF_TESTS] * bool(figures.regime.tested),
            *(
                _OF_LIFETIMES
                if not top.lifeless
                else _OF_PROTECTION
                if figures.regime.has_band
                else ["Tests and repairs, if there are any, play no real part in the mission."]
                * (not figures.regime.may_hide_upkeep)
            ),
            f"Bare numbers are in {_bare_unit(figures)}, and a year has 8,760 hours.",
            *([] if params.mission else [_no_mission(figures)]),
        ]
    if figures.regime.tested and kinds & {"common_cause", "channels"} and top.kind != "fault tree":
        points.append(_OF_TESTED_GROUPS)
    points += _ideals(top)
    if not top.sources:
        points.append("No block is fitted to data. All values are taken as exact.")
    points += map(plain, getattr(top.lifetime, "notes", ()))
    if any(gate.negates for gate in getattr(top.lifetime, "gates", ())):
        points.append("Under gates that negate, a cut set leaves out the parts that have to work.")
    points += dict.fromkeys(text for kind, (text, _) in _ASSUMED.items() if kind in kinds)
    papers = dict.fromkeys(
        ["failure_rates", *(n for kind, (_, n) in _ASSUMED.items() if n and kind in kinds)]
    )
    lines = "\n".join(f"- {point}" for point in points)
    return f"{lines}\n\nFor the theory, see {', '.join(map(link, papers))}."


def _bare_unit(figures: Figures) -> str:
    if isinstance(said := figures.params.bare_unit, dict):
        return " and ".join(f"{unit} for {kind}" for kind, unit in said.items())
    return said or plain(figures.params.time_unit)


def _no_mission(figures: Figures) -> str:
    regime = figures.regime
    if regime.has_long_run:
        return (
            "No mission was given. Every part is renewed in time, so each mean is that of the long "
            "run, unless a shorter mission is worse."
        )
    if regime.has_band:
        return (
            "No mission was given, so each figure is for its own worst mission of up to "
            f"{plain(regime.time(regime.horizon))}."
        )
    time = plain(regime.time(figures.mission))
    return f"No mission was given, so figures that need one are for {time}."


def _ideals(top: Block) -> Iterator[str]:
    for (kind, argument), sentence in _IDEALS.items():
        if names := [name for name, block in named(top, kind) if block.value(argument) is None]:
            yield f"{sentence.format(plain(listed(names)))}, since no `{argument}` is given."
