"""Whether two blocks are equal in full, however each was written."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import fields, is_dataclass
from itertools import groupby
from typing import Any

from cofail.blocks.basic import Exponential, Weibull
from cofail.blocks.scipy_block import SciPyLifetime
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.naming import given_name
from cofail.models.parts import Part
from cofail.models.structures import KOutOfN
from cofail.systems.network import Network


def likeness(block: Block) -> Hashable:
    """Equal for blocks with the same model, the same records, and the same names within.

    The model has its defaults filled in, and one form for a value that can be written in two.
    """
    within = [inner for depth, inner in block.walk() if depth and given_name(inner)]
    names = {inner.name.casefold() for inner in within} - {block.name.casefold()}
    return _form(block.lifetime), frozenset(block.sources), frozenset(names)


def _form(model: Any) -> Hashable:
    if isinstance(model, Weibull) and model.shape == 1:
        model = Exponential(rate=1 / model.scale)
    if isinstance(model, float):
        return f"{model:.9g}"  # A rate and the inverse of its MTTF differ by rounding.
    if isinstance(model, tuple | list):
        return tuple(map(_form, model))
    if isinstance(model, Part):
        return Part, model.name
    if isinstance(model, KOutOfN):
        units: Counter[Hashable] = Counter()
        for _, run in groupby(model.units, key=id):
            copies = list(run)
            units[_form(copies[0])] += len(copies)
        return KOutOfN, model.k, frozenset(units.items())
    if isinstance(model, Network):
        links = Counter((frozenset(link[:2]), _form(link.block)) for link in model.links)
        return Network, frozenset((model.source, model.sink)), frozenset(links.items())
    if isinstance(model, SciPyLifetime):
        return model.distribution.dist.name, _form(sorted(model.arguments.items()))
    if is_dataclass(model):
        values = [getattr(model, field.name) for field in fields(model)]
        return type(model).__name__, _form(values)
    return repr(model)
