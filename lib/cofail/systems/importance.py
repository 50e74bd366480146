"""What to improve first: the importance of every part, in one pass over the diagram."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import AccuracyWarning
from cofail.solver.compiled import CompiledSystem, checked_times, compile_system, down_state
from cofail.solver.fixed_events import listed

MEASURES = ("probability", "birnbaum", "criticality", "fussell_vesely", "raw", "rrw")


@quiet
def importance(system: Any, t: ArrayLike) -> pd.DataFrame:
    """A row for each part, the most critical first. Several times give rows by time and part.

    Q is P(system down); Q1 and Q0 are the same with the part held down and held up.

    - ``probability``: that the part is down
    - ``birnbaum``: Q1 - Q0
    - ``criticality``: (Q - Q0) / Q, the share of the risk that a perfect part would remove
    - ``fussell_vesely``: P(part down | system down), also called the diagnostic factor
    - ``raw``, risk achievement worth: Q1 / Q
    - ``rrw``, risk reduction worth: Q / Q0

    Where a group is made of independent events, "A" is that part failing alone, and "A+B" is the
    event that fails both. In other groups, holding a member leaves its partners as they were.
    Blocks with no name are numbered by kind, in the order in which they are written.

    If an event of probability 0 or 1 switches off a branch that is too large to build, the measures
    that need the branch are nan, and ``attrs["note"]`` says so.

    >>> from cofail import OnDemand, Parallel, Part
    >>> a, b = Part("a", OnDemand(probability=0.1)), Part("b", OnDemand(probability=0.2))
    >>> print(f"{importance(Parallel(a, b), 0).birnbaum['a']:.3f}")
    0.200
    """
    times = checked_times(t)
    if times.ndim > 1 or not times.size:
        raise ValueError(f"t must be a time or a list of times, got the shape {times.shape}")
    compiled = compile_system(system, "importance")
    names, measures = _measures(compiled, times.ravel())
    table = pd.DataFrame(measures.T.reshape(-1, len(MEASURES)), columns=MEASURES)
    if unknown := [row for row in compiled.left_out if row not in compiled.diagrams.one_by_one]:
        table.attrs["note"] = (
            f"Some measures are missing for {listed([compiled.events[i].name for i in unknown])}, "
            "because the system is too large to evaluate exactly with such an event reversed."
        )
    if times.ndim:
        return table.set_axis(pd.MultiIndex.from_product([times, names], names=["t", "part"]))
    table.index = pd.Index(names, name="part")
    # Like parts differ only by rounding, and keep their order.
    return table.sort_values(
        "criticality",
        ascending=False,
        kind="stable",
        key=lambda x: x.map("{:.10e}".format).map(float),
    )


def _measures(compiled: CompiledSystem, t: Array) -> tuple[list[str], Array]:
    """The names, and the values by measure, part and time."""
    down, up = np.exp(compiled.event_states(t)[:2])
    total = compiled.diagram.probability(down, up)
    if not total.all():
        warnings.warn(
            f"the system cannot be down at t = {t[np.argmin(total)]:g}, so the measures that are "
            "relative to that probability do not exist",
            AccuracyWarning,
            stacklevel=4,
        )
    wanted = [row for row, event in enumerate(compiled.events) if event.name]
    wanted += [row for x in compiled.switches for row in (x.force_down, x.force_up)]
    wanted = [row for row in wanted if row not in compiled.left_out]
    held_down, held_up, birnbaum = found = compiled.diagram.sensitivity(down, up, wanted)
    for row, is_down in compiled.left_out.items():
        if diagram := compiled.diagrams.one_by_one.get(row):
            for measure, own in zip(found, diagram.sensitivity(down, up, [row]), strict=True):
                measure[row] = own[row]
        else:
            birnbaum[row] = (held_up if is_down else held_down)[row] = np.nan
    # For each part: P(down), Birnbaum, Q - Q0, P(it and the system are down), Q1 and Q0.
    table = np.stack(
        [down, birnbaum, down * birnbaum, down * held_down, held_down, held_up], axis=1
    )
    table[[row for row, is_down in compiled.left_out.items() if not is_down], 2:4] = 0
    rows = {
        event.name: row for event, row in zip(compiled.events, table, strict=True) if event.name
    }
    for member, force_down, force_up, require_down in compiled.switches:
        removed = 0.0 - birnbaum[force_up]
        rows[member.name] = np.array(
            [
                np.exp(down_state(member.block, t).logdown),
                birnbaum[force_down] + removed,
                removed,
                *held_down[[require_down, force_down, force_up]],
            ]
        )
    values = np.array(list(rows.values())).reshape(-1, len(MEASURES), len(t)).swapaxes(0, 1)
    values[2:5] /= total
    values[5] = total / values[5]
    values[2:, :, total == 0] = np.nan
    return list(rows), values
