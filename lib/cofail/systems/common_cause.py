"""Like parts that can fail together, and stand anywhere in a structure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from cofail.blocks.hazard_share import hazard_share
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import BlockLike, as_block, as_lifetime
from cofail.blocks.sharing import contents
from cofail.blocks.unavailable import OnDemand, Unavailable, refuse_options
from cofail.models.common_cause import (
    AlphaFactor,
    BasicEventGroup,
    BetaFactor,
    MultipleGreekLetter,
)
from cofail.models.part_groups import EventGroup, subset_events
from cofail.models.parts import Member, member_names
from cofail.models.structure_bases import Structure
from cofail.models.structures import KOutOfN, Series
from cofail.numerics import checks
from cofail.systems.proof_tests.left_down import tested_in_turn
from cofail.systems.proof_tests.tested import Tested, are_staggered
from cofail.systems.repaired import Repaired, repair_times

_MODES = {Tested: "hidden", Repaired: "detected", OnDemand: "on demand", Lifetime: "running"}


def common_cause_parts(
    names: Sequence[str],
    *,
    unit: BlockLike,
    beta: float | None = None,
    mgl: Sequence[float] | None = None,
    alpha: Sequence[float] | None = None,
    staggered: bool = False,
    extra_tests: bool = False,
    **options: Any,
) -> tuple[Member, ...]:
    """Like parts that can fail together from a common cause, and can stand anywhere in a structure.

    The unit's hazard, or its probability on demand, is split among independent events, one for each
    subset of the parts. Each part keeps the unit's total. Give exactly one of ``beta``, ``mgl`` and
    ``alpha``.

    Parameters
    ----------
    names : sequence of str
        A name for each part; two or more. ``mgl`` and ``alpha`` take up to ten.
    unit : block
        What each part is like: a lifetime, or a `Tested`, `Repaired` or `OnDemand` block. It may
        also be a `Series` of those. Each is then split by the same factors, and its events are
        named as in "A+B (hidden)".
    beta : float, optional
        The share of a part's failures that fail all parts at once.
    mgl : sequence of float, optional
        The multiple Greek letters β, γ, …, one fewer than the parts. See `MultipleGreekLetter`.
    alpha : sequence of float, optional
        The alpha factors, one for each number of parts. See `AlphaFactor`.
    staggered : bool, default False
        Whether the alpha factors were counted under staggered tests.
    extra_tests : bool, default False
        For a tested unit whose parts are tested at different times. If False, a test finds only
        its own part. If True, a failure found in one part has the others tested at once.
    **options : dict
        For a tested unit, ``first``: the time of each part's first test, as a list or by name.

    Returns
    -------
    tuple of Member
        The parts, in the order of ``names``.

    Raises
    ------
    ValueError
        If the parts are tested at different times, and either they wear, or there are more than six
        and no ``extra_tests``.

    Notes
    -----
    A common failure that is found whole ends for all its parts at once. That takes one repair time,
    or the mean time until all but one have had a repair of their own, if that is longer.

    Examples
    --------
    A tenth of a pump's failures stop both, so a new pair fails at a tenth of one pump's rate.

    >>> import cofail as cf
    >>> a, b = cf.common_cause_parts(["A", "B"], unit=cf.Exponential(rate=1e-3), beta=0.1)
    >>> print(f"{cf.Parallel(a, b).hazard(0):.4f}")
    0.0001
    """
    listed, block = member_names(names), as_block(unit, "unit")
    if inner := list(contents(block).names):
        raise ValueError(f"unit is copied for each name, and so cannot hold the part {inner[0]!r}")
    model = _factor_model(len(listed), beta, mgl, alpha, staggered)

    shares = model.basic_event_probabilities().tolist()
    extra_tests, modes = bool(checks.choice("extra_tests", extra_tests)), failure_modes(block)
    tested = [own for own in modes.values() if isinstance(own, Tested)]
    intervals = {own.interval for own in tested}
    if extra_tests and not intervals:
        refuse_options(block, {"extra_tests": extra_tests})
    if "first" in options and len(intervals) > 1:
        raise ValueError(
            "first cannot say when each test starts, since the unit is tested at several "
            "intervals; use Channels for a partial test, or make a group for each test"
        )

    def event(own: Any, share: float, members: tuple[int, ...]) -> Any:
        given = options if isinstance(own, Tested) or not intervals else {}
        if isinstance(own, Unavailable):
            return _after_failing(own, len(members))._common_event(share, members, listed, **given)
        refuse_options(own, given)
        return hazard_share(as_lifetime(own, "unit"), share)

    events = {mode: subset_events(shares, partial(event, own)) for mode, own in modes.items()}
    wholes = []
    for position in range(len(listed) if options else 0):
        whole = [event(own, 1.0, (position,)) for own in modes.values()]
        wholes.append(Series(*whole) if whole[1:] else whole[0])
    group = EventGroup(listed, model, (), block, tuple(wholes), extra_tests=extra_tests)
    group = group.with_modes(events)
    first = options.get("first")
    if any(are_staggered(own._first_tests_of(listed, first), own.interval) for own in tested):
        group = tested_in_turn(group)
    return group.members


def _after_failing(unit: Unavailable, failed: int) -> Unavailable:
    """The unit, with the repair time of an event that fails so many parts.

    The structure is not known here. Any that is redundant works again with one part still down.
    """
    times = repair_times(failed, tolerated=1)
    if times > 1 and isinstance(unit, Tested | Repaired) and unit.repair:
        return replace(unit, repair=times * unit.repair)
    return unit


def failure_modes(unit: Any) -> dict[str, Any]:
    """The blocks in series in a unit that has no lifetime, by name. One alone has no name."""
    found, waiting = [], [unit]
    while waiting:
        block = waiting.pop()
        if not (contents(block).lifeless and isinstance(block, Structure)):
            found.append(block)
        elif isinstance(block, KOutOfN) and block.k == block.n:
            waiting += reversed(block.units)
        else:
            raise TypeError(
                f"unit must be one block, or a series of the ways in which it fails, but it holds "
                f"{block!r:.120}; make a group of the like parts within that"
            )
    if len(found) == 1:
        return {"": found[0]}
    kinds = [next((v for k, v in _MODES.items() if isinstance(x, k)), "other") for x in found]
    return {
        kind + f" {kinds[: i + 1].count(kind)}" * (kinds.count(kind) > 1): block
        for i, (kind, block) in enumerate(zip(kinds, found, strict=True))
    }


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
