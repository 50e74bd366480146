"""Refusing, before a notebook starts, lives that floating-point numbers cannot hold."""

import warnings
from collections.abc import Callable

import numpy as np

from cofail.blocks.basic import Exponential
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.builder import OUT_OF_RANGE
from cofail.inputs.text import InputError
from cofail.models.analyses.maintenance import failure_rates
from cofail.models.structures import Series

_SHORTEST, _LONGEST, _NEGLIGIBLE = 1e-290, 1e290, 1e-30


def try_if_extreme(block: Block, trial: Callable[[Block], object]) -> None:
    """Some extreme lives can be integrated and some cannot, and only ``trial`` can tell."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The notebook gives those that matter.
        if not _is_extreme(block):
            return
        try:
            trial(block)
        except InputError:
            raise
        except (ArithmeticError, ValueError) as error:
            raise InputError(f"in {block.name}: {OUT_OF_RANGE} ({error})") from None


def analyse(block: Block) -> None:
    """A trial of what every report on a system needs: its rates, its causes and an added shock."""
    system, risks = block.lifetime, block.risks()
    median = system.median()
    failure_rates(system, [median, min(system.isf(1e-3), 30 * median)])
    for cause in risks.causes:
        risks.incidence(cause, [median, np.inf])
    if np.isfinite(mean := system.mean()):
        Series(system).mean()  # by integration, where its own may have a formula
        Series(system, Exponential(rate=1e-3 / mean)).mean()


def _is_extreme(block: Block) -> bool:
    """Judged by its smallest parts, which are quick to evaluate."""
    if block.parts:
        return any(map(_is_extreme, block.parts))
    try:
        return bool(block.lifetime.cdf(_SHORTEST) > _NEGLIGIBLE or block.lifetime.sf(_LONGEST) > 0)
    except (ArithmeticError, ValueError):
        return True
