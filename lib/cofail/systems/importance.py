"""What to improve first: the importance of every part, in one pass over the diagram."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.blocks.scipy_block import BlockLike
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import AccuracyWarning
from cofail.solver.compiled import CompiledSystem, checked_times, compile_system, down_state
from cofail.solver.fixed_events import listed

MEASURES = ("probability", "birnbaum", "criticality", "fussell_vesely", "raw", "rrw")


@quiet
def importance(system: BlockLike, t: ArrayLike) -> pd.DataFrame:
    """What to improve first: the usual measures of importance for every part of a system.

    Below, Q is the probability that the system is down. Q₁ and Q₀ are the same with the part held
    down and held up.

    Where a group is made of independent events, the row "A" is that part failing alone, and "A+B"
    is the event that fails both. In other groups, holding a member leaves its partners as they
    were. Blocks with no name are numbered by kind, in the order in which they are written.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    t : float or array_like
        Times since the system was new, in the unit of its rates. Each is finite, and 0 or more.

    Returns
    -------
    DataFrame
        A row for each part, the most critical first. For several times, the rows go by time and
        part.

        - ``probability``: that the part is down.
        - ``birnbaum``: Q₁ − Q₀.
        - ``criticality``: (Q − Q₀) / Q, the share of the risk that a perfect part would remove.
          Some programs call this Fussell-Vesely.
        - ``fussell_vesely``: the chance that the part is down if the system is.
        - ``raw``, the risk achievement worth: Q₁ / Q.
        - ``rrw``, the risk reduction worth: Q / Q₀.

        If the system is too large to evaluate with some event of probability 0 or 1 reversed, that
        event's row has nan, and ``attrs["note"]`` says so.

    See Also
    --------
    cut_sets : The combinations of parts that fail the system.

    Examples
    --------
    >>> import cofail as cf
    >>> bus = cf.Part("bus", cf.OnDemand(probability=0.001))
    >>> a, b = (cf.Part(name, cf.OnDemand(probability=0.02)) for name in ("pump A", "pump B"))
    >>> plant = cf.Parallel(cf.Series(bus, a), cf.Series(bus, b))
    >>> cf.importance(plant, 0).criticality.round(2).to_dict()
    {'bus': 0.71, 'pump A': 0.29, 'pump B': 0.29}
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
