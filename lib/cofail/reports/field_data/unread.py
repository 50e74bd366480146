"""The finding that life differs by a column which was not read."""

import math
from collections.abc import Sequence

from cofail.estimation.causes.outline import Outline, outline
from cofail.estimation.causes.populations import extremes
from cofail.estimation.causes.predictors import chance
from cofail.inputs.unread_columns import Difference
from cofail.reporting.formats import figure, markdown_table, plain, series
from cofail.reports.sentences import between, life_in_table


def depends(differences: Sequence[Difference], unit: str) -> str:
    """Markdown: the plainest of them, with a Weibull for each of its groups."""
    if not differences:
        return ""
    found, *others = differences
    lives, shown = found.lives, extremes(found.lives)
    opening = (
        f"**It depends on {plain(found.heading)}.** Life differs by this column, which was not "
        f"read ({chance(found.p_value)}). So one fit of all the units can mislead."
    )
    if others:
        opening += f" It also differs by {series(plain(other.heading) for other in others)}."

    within = f" ({plain(unit)})" if unit else ""
    rows = [["", "Failures", "Weibull shape", f"B10 life{within}", f"MTTF{within}"]]
    rows.append(_row("All together", outline(lives)))
    rows += [_row(name, outline(lives[lives.population == name])) for name in shown]

    through = "the first failures" if "units" in lives else "all causes"
    closing = f"Each row is one Weibull through {through}, with the 95% interval of its shape."
    if left_out := lives.population.nunique() - len(shown):
        closing += f" Groups that lie between these are left out: {left_out:,}."
    return f"{opening}\n\n{markdown_table(rows)}\n\n{closing}"


def _row(name: str, law: Outline) -> list[str]:
    seen = [plain(name), f"{law.failures:,.0f} of {law.lives:,.0f}"]
    if math.isnan(law.shape):
        return [*seen, "no estimate", "–", "–"]
    shape = f"{figure(law.shape, 3)} {between(law.low, law.high)}"
    return [*seen, shape, *(life_in_table(life, law.last_seen) for life in (law.b10, law.mttf))]
