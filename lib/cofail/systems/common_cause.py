"""Like parts that can fail together, and stand anywhere in a structure."""

from collections.abc import Sequence
from typing import Any

from cofail.models.common_cause import (
    AlphaFactor,
    BasicEventGroup,
    BetaFactor,
    MultipleGreekLetter,
)
from cofail.models.hazard_share import hazard_share
from cofail.models.part_groups import EventGroup, subset_events
from cofail.models.parts import Member, member_names
from cofail.models.scipy_block import as_block, as_lifetime
from cofail.models.sharing import contents
from cofail.models.unavailable import Unavailable, refuse_options
from cofail.numerics import checks


def common_cause_parts(
    names: Sequence[str],
    *,
    unit: Any,
    beta: float | None = None,
    mgl: Sequence[float] | None = None,
    alpha: Sequence[float] | None = None,
    staggered: bool = False,
    **options: Any,
) -> tuple[Member, ...]:
    """A part like ``unit`` for each name, with one of ``beta``, ``mgl`` and ``alpha``.

    The unit's hazard, or its probability on demand, is split among independent events, one for
    each subset of the parts. ``staggered`` says how alpha factors were counted: see `AlphaFactor`.

    >>> from cofail import Exponential, Parallel
    >>> a, b = common_cause_parts(["A", "B"], unit=Exponential(rate=1e-3), beta=0.1)
    >>> print(f"{Parallel(a, b).hazard(0):.4f}")
    0.0001
    """
    listed, block = member_names(names), as_block(unit, "unit")
    if inner := list(contents(block).names):
        raise ValueError(f"unit is copied for each name, and so cannot hold the part {inner[0]!r}")
    model = _factor_model(len(listed), beta, mgl, alpha, staggered)

    def event(share: float, members: tuple[int, ...]) -> Any:
        if isinstance(block, Unavailable):
            return block._common_event(share, members, listed, **options)
        refuse_options(block, options)
        return hazard_share(as_lifetime(block, "unit"), share)

    events = subset_events(model.basic_event_probabilities().tolist(), event)
    return EventGroup(listed, model, events, block, tuple(options.items())).members


def _factor_model(units: int, beta: Any, mgl: Any, alpha: Any, staggered: bool) -> BasicEventGroup:
    """With a total of 1, so that its probabilities are shares."""
    if sum(factors is not None for factors in (beta, mgl, alpha)) != 1:
        raise TypeError("give exactly one of beta, mgl and alpha")
    if staggered and alpha is None:
        raise TypeError("staggered applies only to alpha factors")
    checks.whole("the number of names", units, 2)
    if beta is not None:
        return BetaFactor(total=1.0, beta=beta, units=units)
    name, factors, needed = ("mgl", mgl, units - 1) if alpha is None else ("alpha", alpha, units)
    if (given := len(checks.sequence(name, factors))) != needed:
        raise ValueError(f"{name} must have {needed} factors for {units} parts, got {given}")
    if alpha is None:
        return MultipleGreekLetter(total=1.0, factors=mgl)
    return AlphaFactor(total=1.0, factors=alpha, staggered=staggered)
