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
        return _form_of_vote(model)
    if isinstance(model, Network):
        links = Counter((frozenset(link[:2]), _form(link.block)) for link in model.links)
        return Network, frozenset((model.source, model.sink)), frozenset(links.items())
    if isinstance(model, SciPyLifetime):
        return model.distribution.dist.name, _form(sorted(model.arguments.items()))
    if is_dataclass(model):
        values = [getattr(model, field.name) for field in fields(model)]
        return type(model).__name__, _form(values)
    return repr(model)


def _form_of_vote(vote: KOutOfN) -> Hashable:
    """The order of its units is no matter, nor are brackets within a series or a parallel."""
    if vote.n == 1:
        return _form(vote.units[0])
    rule = "series" if vote.k == vote.n else "parallel" if vote.k == 1 else vote.k
    units: Counter[Any] = Counter()
    for _, run in groupby(vote.units, key=id):
        copies = list(run)
        form: Any = _form(copies[0])
        is_alike = isinstance(rule, str) and form[:2] == (KOutOfN, rule)
        for unit, count in form[2] if is_alike else [(form, 1)]:
            units[unit] += count * len(copies)
    return KOutOfN, rule, frozenset(units.items())
