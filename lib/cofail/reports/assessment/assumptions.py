"""What an assessment takes for granted, by the kinds of block in its system."""

from cofail.reporting.formats import plain
from cofail.reports.assessment.figures import Figures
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
    "cumulative_shock": (f"{_SHOCKS} The damage stays until an overhaul.", "cumulative_shocks"),
    "binomial_failure_rate": (_SHOCKS, "cumulative_shocks"),
    "fitted": (
        "A fitted block's law is taken as right, also beyond its records, and this system's units "
        "as like the recorded ones. `cofail fit` tests the law against the records.",
        "",
    ),
    "part": (
        "A named part is one thing wherever it stands. A member's load changes when its partner "
        "fails, and not when something else in that train does.",
        "",
    ),
    "network": ("A network's links work both ways, and its nodes never fail.", ""),
    "common_cause": (
        "A common-cause group has an independent event for each subset that can fail together. "
        "Under tests, such an event is found by the next test of any part that it failed, and one "
        "repair restores them all. A full Markov model can give much more for staggered tests.",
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
    "is written twice is two separate copies, unless it is a named part."
)
_OF_TREES = (
    "Basic events are independent, except within a common-cause group. An event is one thing "
    "under every gate that names it, and the tree is solved exactly."
)
_OF_LIFETIMES = [
    "Nothing is repaired between overhauls. An overhaul, and the repair that follows a failure "
    "of the whole system, make everything new in no time.",
    "MTBF is running time over failures: the integral of the reliability over one interval, "
    "divided by the chance of failing in it.",
]
_OF_PROTECTION = [
    "A test takes no time, and renews the share of the hazard that it covers, failed or not. The "
    "rest is never renewed. At the time of a test, values are those just before it.",
    "Every repair starts at once and takes an exponential time: there are no crews or queues. A "
    "block that is neither tested nor repaired stays failed.",
]


def assumptions(figures: Figures) -> str:
    params, top = figures.params, figures.params.block
    kinds = {block.kind for _, block in top.walk()}
    points = [_OF_TREES if top.kind == "fault tree" else _OF_DESCRIPTIONS]
    if not figures.is_static:
        points += [
            "Everything is new at time 0, and all units but spares run from then on.",
            *(_OF_PROTECTION if top.lifeless else _OF_LIFETIMES),
            f"Bare numbers are in {plain(params.time_unit)}, and a year has 8,760 hours.",
        ]
        if not params.mission:
            span = "one interval" if params.interval else "a year"
            points.append(f"No mission was given, so it is {span}.")
    points += map(plain, getattr(top.lifetime, "notes", ()))
    if any(gate.kind in ("not", "xor") for gate in getattr(top.lifetime, "gates", ())):
        points.append("Under not and xor gates, a cut set leaves out the parts that have to work.")
    points += dict.fromkeys(text for kind, (text, _) in _ASSUMED.items() if kind in kinds)
    papers = dict.fromkeys(
        ["failure_rates", *(n for kind, (_, n) in _ASSUMED.items() if n and kind in kinds)]
    )
    listed = "\n".join(f"- {point}" for point in points)
    return f"{listed}\n\nFor the theory, see {', '.join(map(link, papers))}."
