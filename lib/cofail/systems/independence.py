"""A system as an analyst who ignored dependence would model it."""

from collections.abc import Callable
from dataclasses import replace
from functools import singledispatch
from typing import Any

from cofail.models.basic import Exponential
from cofail.models.competing_risks import CompetingRisks
from cofail.models.dependent_risks import COMMON_SHOCK, CommonShockRisks, CopulaRisks
from cofail.models.lifetime import Lifetime
from cofail.models.load_sharing import LoadSharing
from cofail.models.pairs import Freund, GeneralMarshallOlkin, MarshallOlkin
from cofail.models.scipy_block import Described, as_lifetime
from cofail.models.shock_lifetime import ShockLifetime
from cofail.models.shocks import CumulativeShock
from cofail.models.structures import KOutOfN, Parallel, Series
from cofail.models.weibull_pair import WeibullLoadSharing

# Gives the counterpart of a block within another.
Inner = Callable[[Any], Any]
_NO_LOAD = "Survivors take over no load: every load factor is 1."
_OWN_SHOCKS = "Each unit keeps its total rate, but no shock fails two at once."
_STILL_SHOCKED = "A shock still meets all units of its group, and fails each independently"


def independent(system: Any) -> Any:
    """Each unit keeps its total rate, and every load factor is 1. See `counterparts`.

    >>> pair = MarshallOlkin(rate1=1, rate2=2, rate12=0.5)
    >>> [unit.rate for unit in independent(pair).units]
    [1.5, 2.5]
    """
    return counterparts(system)[0]


def counterparts(system: Any) -> tuple[Any, list[str]]:
    """The independent system, and a sentence on each kind of change. Unchanged, it is itself."""
    known: dict[int, tuple[Any, Any]] = {}
    sentences: dict[str, None] = {}

    def inner(block: Any) -> Any:
        if id(block) not in known:
            result, sentence = counterpart(block, inner)
            known[id(block)] = block, result  # Holding the block keeps its id from being reused.
            sentences.update(dict.fromkeys(filter(None, [sentence])))
        return known[id(block)][1]

    return inner(system.named if isinstance(system, Described) else system), list(sentences)


@singledispatch
def counterpart(block: Any, inner: Inner) -> tuple[Any, str]:
    """A block without its dependence, and what that changes. New kinds register here."""
    return as_lifetime(block, "system"), ""


@counterpart.register
def _unit(block: Lifetime, inner: Inner) -> tuple[Any, str]:
    return block, ""


@counterpart.register
def _structure(block: KOutOfN, inner: Inner) -> tuple[Any, str]:
    units = list(map(inner, block.units))
    if all(new is old for new, old in zip(units, block.units, strict=True)):
        return block, ""
    if isinstance(block, Series | Parallel):
        return type(block)(*units), ""
    return KOutOfN(k=block.k, units=units), ""


@counterpart.register
def _causes(block: CompetingRisks, inner: Inner) -> tuple[Any, str]:
    causes = {name: inner(net) for name, net in block.causes.items()}
    is_same = all(net is block.causes[name] for name, net in causes.items())
    return block if is_same else CompetingRisks(causes), ""


@counterpart.register
def _copula(block: CopulaRisks, inner: Inner) -> tuple[Any, str]:
    causes = {name: inner(net) for name, net in block.causes.items()}
    return CompetingRisks(causes), "Causes keep their net lifetimes, but no copula ties them."


@counterpart.register
def _shocked_causes(block: CommonShockRisks, inner: Inner) -> tuple[Any, str]:
    own = {name: net for name, net in block.causes.items() if name != COMMON_SHOCK}
    causes = {name: Series(inner(net), inner(block.shock)) for name, net in own.items()}
    return CompetingRisks(causes), "Each cause gets a copy of the common shock to itself."


@counterpart.register
def _marshall_olkin(block: MarshallOlkin, inner: Inner) -> tuple[Any, str]:
    return Parallel(block.marginal(1), block.marginal(2)), _OWN_SHOCKS


@counterpart.register
def _general_marshall_olkin(block: GeneralMarshallOlkin, inner: Inner) -> tuple[Any, str]:
    units = (Series(inner(own), inner(block.shock12)) for own in (block.shock1, block.shock2))
    return Parallel(*units), _OWN_SHOCKS


@counterpart.register
def _freund(block: Freund, inner: Inner) -> tuple[Any, str]:
    return Parallel(Exponential(rate=block.rate1), Exponential(rate=block.rate2)), _NO_LOAD


@counterpart.register
def _sharing_pair(block: WeibullLoadSharing, inner: Inner) -> tuple[Any, str]:
    return Parallel(block.unit, block.unit), _NO_LOAD


@counterpart.register
def _sharing_group(block: LoadSharing, inner: Inner) -> tuple[Any, str]:
    return KOutOfN(k=block.k, n=block.n, unit=block.unit), _NO_LOAD


@counterpart.register
def _shocked_group(block: ShockLifetime, inner: Inner) -> tuple[Any, str]:
    """Failed units are restored between shocks, so with shocks of their own none would meet."""
    shocks = block.shocks
    if not isinstance(shocks, CumulativeShock) or shocks.is_constant:
        return block, f"{_STILL_SHOCKED}."
    undamaged = CumulativeShock(model=shocks.model, log_p=shocks.log_p, alpha=0, units=shocks.units)
    return replace(block, shocks=undamaged), (
        f"{_STILL_SHOCKED}, but no shock depends on the earlier ones: each is as harmful as the "
        "first."
    )
