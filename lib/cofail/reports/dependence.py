"""Which dependence a fit shows and what would mend it, in the words of both reports."""

from typing import NamedTuple

from cofail.estimation.dependence.result import DependenceFit
from cofail.reporting.formats import series

NAMES = {"load": "a shared load", "shock": "a common shock", "environment": "a shared environment"}


class Finding(NamedTuple):
    headline: str
    remedy: str


_FINDINGS = {
    "load": Finding(
        "The survivor suffers: it ages faster under the extra load",
        "Derate the units, so that the rest can carry the load of one that fails, or replace a "
        "failed unit sooner.",
    ),
    "shock": Finding(
        "A common shock fails all the units at once",
        "Separate the units, or protect them from what strikes them together. More units would "
        "not help, since the shock takes those too.",
    ),
    "environment": Finding(
        "Some places are harsher than others, and all the units there fail early",
        "Find the sites or the duties where units fail early, and mend the conditions there.",
    ),
}
_SURVIVORS = "The survivors suffer: they age faster under the extra load"
_RELIEF = Finding(
    "A survivor is relieved: it ages more slowly once another unit has failed",
    "Check that the units of a group are alike, since a weak unit beside a strong one looks so.",
)
_EXACT_TIMES = "Exact times of failure would tell, or more frequent inspections."
_UNEXPLAINED_TIES = (
    "**More units were found failed together than their coarse times explain.** The records cannot "
    "tell a common shock from inspections that were missed. Exact times of failure would tell. "
    "If the inspections were regular and none was missed, give their interval as `resolution`."
)
_DOUBTFUL_TIES = (
    "**If the times are exact, a common shock fails all the units at once.** {remedy} But "
    "inspections could have made these ties too, and the records cannot tell. Set `resolution` to "
    "{exact:.3g} if the times are exact, or else to the time between inspections."
)
_PLACES = (
    "To tell, fit the records of one site at a time, where only the load is left. Or run some "
    "units alone under the full load, or gather more records like these."
)


def findings(fit: DependenceFit) -> list[Finding]:
    """One for each kind of dependence that is shown."""
    known = dict(_FINDINGS)
    if fit.params["load"] < 1:
        known["load"] = _RELIEF
    elif fit.data.rows.units.max() > 2:
        known["load"] = known["load"]._replace(headline=_SURVIVORS)
    return [known[kind] for kind in fit.shown]


def confusion(fit: DependenceFit) -> str:
    """What the records cannot tell apart, and what data would; empty if there is nothing."""
    points = []
    if fit.has_unexplained_ties and fit.data.grid.is_exact:
        exact = 3 * fit.data.joined  # One that still joins them, with room for rounding.
        points.append(_DOUBTFUL_TIES.format(remedy=_FINDINGS["shock"].remedy, exact=exact))
    elif fit.has_unexplained_ties:
        points.append(_UNEXPLAINED_TIES)
    if fit.confused:
        points.append(_between_kinds(fit))
    return " ".join(points)


def _between_kinds(fit: DependenceFit) -> str:
    kinds = " from ".join(NAMES[kind] for kind in fit.confused)
    remedies = [_EXACT_TIMES] if "shock" in fit.confused else []
    if "environment" in fit.confused:
        remedies.append(_PLACES)
    more = "There is more dependence than that" if fit.shown else "The units depend on each other"
    return f"**{more}, but the records cannot tell {kinds}.** {' '.join(remedies)}"


def in_brief(fit: DependenceFit) -> str:
    """For the first screen of an assessment. It follows the name of the file."""
    if not (fit.shown or confusion(fit)):
        return "shows no dependence, though the intervals allow for some."
    if not fit.shown:
        return f"does not show which dependence it is. {confusion(fit)}"
    kinds = series(NAMES[kind] for kind in fit.shown)
    remedies = [finding.remedy for finding in findings(fit)]
    if fit.data.joined:
        remedies.append("Failures that it has very close together are taken as one event.")
    return " ".join([f"shows **{kinds}**.", *remedies, confusion(fit)]).rstrip()
