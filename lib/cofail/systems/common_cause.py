"""Like parts that can fail together, and stand anywhere in a structure."""

import warnings
from collections.abc import Sequence
from typing import Any

from cofail.models.common_cause import (
    AlphaFactor,
    BasicEventGroup,
    BetaFactor,
    MultipleGreekLetter,
)
from cofail.models.hazard_share import hazard_share
from cofail.models.part_groups import CommonEvent, EventGroup, subset_events
from cofail.models.parts import Member, member_names
from cofail.models.scipy_block import as_block, as_lifetime
from cofail.models.sharing import contents
from cofail.models.unavailable import Unavailable, refuse_options
from cofail.numerics import checks
from cofail.numerics.errors import AccuracyWarning, AssumptionWarning
from cofail.systems.left_down import MOST_MEMBERS, CommonFailures
from cofail.systems.tested import Tested

# Repairs keep `extra_tests=False` within 1% of a Markov chain up to this share of the interval,
# and while the group's failures expected during one repair are no more than this.
_SHORT_REPAIR, _FAILURES_IN_A_REPAIR = 0.05, 0.003
ROUGH_REPAIRS = (
    "repairs are long against the test interval or the time between failures, so without extra "
    "tests the result may be more than 1% from that of a Markov chain"
)


def common_cause_parts(
    names: Sequence[str],
    *,
    unit: Any,
    beta: float | None = None,
    mgl: Sequence[float] | None = None,
    alpha: Sequence[float] | None = None,
    staggered: bool = False,
    extra_tests: bool | None = None,
    **options: Any,
) -> tuple[Member, ...]:
    """A part like ``unit`` for each name, with one of ``beta``, ``mgl`` and ``alpha``.

    The unit's hazard, or its probability on demand, is split among independent events, one for
    each subset of the parts. ``staggered`` says how alpha factors were counted: see `AlphaFactor`.

    A `Tested` unit also takes ``first``, each part's first test. With ``extra_tests=True`` a
    failure found in one part has the others tested at once. With False a test finds only its own
    part; that takes up to six. None computes as True, and gives an `AssumptionWarning` if the
    parts are tested at different times.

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
    extra_tests = checks.choice("extra_tests", extra_tests)
    if isinstance(block, Tested):
        firsts = block._first_tests_of(listed, options.get("first"))
        if extra_tests is False:
            events = _found_one_by_one(events, block, firsts)
        elif extra_tests is None and extra_tests_matter(events):
            warnings.warn(
                f"a failure found in one of {', '.join(listed)} is taken to have the others tested "
                "at once; say extra_tests=True if so, or extra_tests=False if a test finds only "
                "its own unit",
                AssumptionWarning,
                stacklevel=2,
            )
    elif extra_tests is not None:
        refuse_options(block, {"extra_tests": extra_tests})
    return EventGroup(listed, model, events, block, tuple(options.items())).members


def extra_tests_matter(events: Sequence[CommonEvent]) -> bool:
    """Whether some common event fails parts that are tested at different times."""
    return any(
        # A test at time 0 finds nothing, so the first that counts is an interval later.
        len({first or block.interval for first in block.first_tests}) > 1
        for _, block in events
        if isinstance(block, Tested) and block.coverage
    )


def has_long_repairs(unit: Tested, members: int) -> bool:
    """A common failure is taken to hit a member that is under repair too, as the chain's do not."""
    share = unit.repair / unit.interval
    failures = members * share * unit.coverage * unit.unit.cumulative_hazard(unit.interval)
    return share > _SHORT_REPAIR or failures > _FAILURES_IN_A_REPAIR


def _found_one_by_one(
    events: tuple[CommonEvent, ...], unit: Tested, firsts: tuple[float, ...]
) -> tuple[CommonEvent, ...]:
    if len(firsts) > MOST_MEMBERS:
        raise ValueError(
            f"without extra tests a group can have up to {MOST_MEMBERS} members, got {len(firsts)}"
        )
    if not (common := tuple(event for event in events if len(event.members) > 1)):
        return events
    if has_long_repairs(unit, len(firsts)):
        warnings.warn(ROUGH_REPAIRS, AccuracyWarning, stacklevel=3)
    own = (event for event in events if len(event.members) == 1)
    return (*own, *CommonFailures(common, unit, firsts).events())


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
