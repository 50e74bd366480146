"""The common-cause groups of an Open-PSA model."""

from dataclasses import dataclass
from typing import Any

from cofail.inputs.open_psa.grammar import unsupported
from cofail.inputs.open_psa.names import Definition
from cofail.inputs.open_psa.values import Values
from cofail.inputs.open_psa.xml_elements import Element
from cofail.inputs.text import InputError
from cofail.models.common_cause import (
    AlphaFactor,
    BetaFactor,
    CommonCauseGroup,
    MultipleGreekLetter,
)
from cofail.models.pairs import Pair
from cofail.models.part_groups import EventGroup, subset_events
from cofail.models.parts import PartGroup
from cofail.numerics import checks
from cofail.systems.probability_share import probability_share

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")


@dataclass(frozen=True)
class PhiFactor:
    """Each set of j units fails together with ``factors[j - 1]`` of the group's probability."""

    factors: tuple[float, ...]


def read_group(group: Definition, names: tuple[str, ...], values: Values) -> EventGroup:
    element = group.element
    distributions, factors = [], []
    for child in element.children:
        if child.tag == "distribution":
            distributions.append(child.only_child("expression"))
        elif child.tag != "members":
            factors += child.children if child.tag == "factors" else [child]
    if len(distributions) != 1:
        raise element.error(f"must hold one <distribution>, but holds {len(distributions)}")
    unit = values.block(distributions[0], group.scope)
    try:
        kind = checks.one_of("model", element.attribute("model"), _MODELS)
        units = checks.whole("the number of members", len(names), 2)
        levels = range({"beta-factor": units, "MGL": 2}.get(kind, 1), units + 1)
        if kind == "beta-factor" and len(factors) == 1:
            # There is only one factor, and programs differ on what its level should be.
            level = _level(factors[0], range(1, units + 1), units)
            levels = range(level, level + 1)
        numbers = [values.number(x, group.scope) for x in _by_level(element, factors, levels)]
        if absent := len(levels) - len(numbers):
            note = f"The group {group.name} has no factor above level {units - absent}, so no more "
            values.remarks.add(element, note + "members than that fail from one cause.")
        model, shares = _model(kind, units, numbers + [0.0] * absent)
        events = subset_events(shares, lambda share, _: probability_share(unit, share))
    except InputError:
        raise
    except ValueError as error:
        raise element.error(f"{group.name!r}: {error}") from None
    return EventGroup(names, model, events, unit)


def replaced_group(name: str, members: tuple[str, ...], model: Any) -> PartGroup:
    if not isinstance(model, CommonCauseGroup | Pair):
        raise TypeError(f"groups[{name!r}] must be a model such as shocks.group(k), got {model!r}")
    if (units := 2 if isinstance(model, Pair) else model.units) != len(members):
        raise InputError(
            f"the group {name!r} has {len(members)} members, but its model has {units}"
        )
    return model.parts(*members)[0].group


def _by_level(group: Element, factors: list[Element], levels: range) -> list[Element]:
    """The expression of each level, up to the highest that has one.

    A factor with no level follows the one before it.
    """
    found, level = {}, levels[0] - 1
    for factor in factors:
        if factor.tag != "factor":
            raise unsupported(factor)
        if (level := _level(factor, levels, level + 1)) in found:
            raise factor.error(f"repeats level {level}")
        found[level] = factor.only_child("expression")
    # A group is about failures of two or more, so its list cannot stop short of those.
    levels = levels[: max([2, levels[0], *found]) - levels[0] + 1]
    if missing := [level for level in levels if level not in found]:
        raise group.error(f"has no factor for level {missing[0]}")
    return [found[level] for level in levels]


def _level(factor: Element, levels: range, default: int) -> int:
    text = factor.attributes.get("level", str(default)).strip()
    if text not in map(str, levels):
        raise factor.error(f"must have a level from {levels[0]} to {levels[-1]}, got {text!r}")
    return int(text)


def _model(kind: str, units: int, factors: list[float]) -> tuple[Any, list[float]]:
    """The model with a total of 1, and the share of each event that fails 1, 2, ... members."""
    if kind == "phi-factor":
        AlphaFactor(total=1.0, factors=factors)  # these too must add up to 1
        return PhiFactor(tuple(factors)), factors
    model: Any
    if kind == "beta-factor":
        model = BetaFactor(total=1.0, beta=factors[0], units=units)
    elif kind == "MGL":
        model = MultipleGreekLetter(total=1.0, factors=factors)
    else:
        # Only their ratios enter the format's formula, so they need not add up to 1.
        total = checks.positive("the sum of the factors", sum(factors))
        alphas = [checks.probability("a factor", factor) / total for factor in factors]
        model = AlphaFactor(total=1.0, factors=alphas)
    return model, model.basic_event_probabilities().tolist()
