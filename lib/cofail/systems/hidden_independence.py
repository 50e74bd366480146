"""What `independent` makes of tested units, channels and spares."""

from dataclasses import replace
from typing import Any

from cofail.models.standby import Standby
from cofail.systems.channels import Channels
from cofail.systems.independence import Inner, counterpart
from cofail.systems.tested import Tested


@counterpart.register
def _tested(block: Tested, inner: Inner) -> tuple[Any, str]:
    unit = inner(block.unit)
    return block if unit is block.unit else block._with(unit=unit), ""


@counterpart.register
def _standby(block: Standby, inner: Inner) -> tuple[Any, str]:
    """A spare that waits is a design, not a dependence, so it still waits."""
    units = list(map(inner, block._units))
    is_same = all(new is old for new, old in zip(units, block._units, strict=True))
    return block if is_same else Standby(*units, switch=block.switch), ""


@counterpart.register
def _channels(block: Channels, inner: Inner) -> tuple[Any, str]:
    if not block.has_common_cause:
        return block, ""
    apart = replace(block, beta=0.0, beta_detected=0.0)
    return apart, "Each channel keeps its total rates, but fails alone: both βs are 0."
