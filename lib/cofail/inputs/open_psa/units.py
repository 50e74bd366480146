"""The units of time that an Open-PSA model declares, and the numbers for which it declares none."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from cofail.inputs.open_psa.terms import Term, constant
from cofail.inputs.open_psa.xml_elements import Element
from cofail.systems.fault_tree import Guess

HOURS = {"hours": 1.0, "years": 8760.0}
# The power of time in each unit, and its size in hours to that power.
TIME_UNITS = {
    "hours": (1, 1.0),
    "hours-1": (-1, 1.0),
    "years": (1, HOURS["years"]),
    "years-1": (-1, 1 / HOURS["years"]),
    "fit": (-1, 1e-9),
}
PLAIN_UNITS = ("bool", "int", "float", "demands")
_KINDS: dict[float, str] = {1: "a time", -1: "a rate", 0: "a plain number"}
# A year that is written out may have 8,760, 8,766 or 8,784 hours.
_SAME_FACTOR = 0.004
# A factor may hold a conversion if it is at least this share of one, or is too far from 1 to be an
# ordinary share or count. It has no far limit, since a beta factor may be folded into it.
_PART_OF_CONVERSION, _ORDINARY_FACTOR = 0.08, 1e4
_LEAST_SHARE = 1e-7
# Bare times may be years, whatever else is declared, if one is too short to be a test interval in
# hours and none is too long to be a life in years.
_FEW_HOURS, _MOST_YEARS = 20, 100


def bare_units(given: Any) -> dict[str, str] | None:
    """The unit of ``times`` and that of ``rates``, from one word for both or a mapping."""
    both = dict.fromkeys(("times", "rates"), given)
    own = dict(given) if isinstance(given, Mapping) else both
    if given is None:
        return None
    if own.keys() != both.keys() or not all(unit in tuple(HOURS) for unit in own.values()):
        raise ValueError(
            "bare_unit must be hours or years, or give one for each, as in "
            f"{{times: years, rates: hours}}; got {given!r:.80}"
        )
    return own


class Amount(NamedTuple):
    """``value`` is in hours to the ``power`` that the declared units give it.

    Converting multiplied the written number by ``scale``. ``bare`` is the product of the numbers
    in it that have no unit, if any, and ``signs`` say whether they multiply (1) or divide (-1).
    One that depends on the mission time is ``value`` times ``varying``. One that does not may
    have its value more exactly, as ``exact``. ``is_by_hand`` says that a factor such as 1 / 8760
    was taken to turn its hours into years.
    """

    value: float
    power: float = 0
    scale: float = 1.0
    bare: float | None = None
    varying: Term | None = None
    exact: Term | None = None
    signs: frozenset[int] = frozenset([1])
    is_by_hand: bool = False

    @classmethod
    def of_bare(cls, value: float) -> "Amount":
        return cls(value, bare=value)

    @property
    def term(self) -> Term:
        if self.varying:
            return self.varying * self.value
        is_current = self.exact and self.exact.line == (0, self.value)
        return self.exact if self.exact and is_current else constant(self.value)

    def holding(self, term: Term) -> "Amount":
        """``term`` in the same unit."""
        if not term.fixed:
            return self._replace(value=1.0, varying=term, bare=None if self.bare is None else 1.0)
        value = term.fixed.whole
        bare = value if self.bare is not None and not self.power else self.bare
        return self._replace(value=value, bare=bare, varying=None, exact=term)


class Units:
    """``bare`` has the units of times and rates that declare none, and ``result`` the system's.

    Both default to years in a model that is in years throughout, and otherwise to hours.
    """

    def __init__(
        self, elements: Iterable[Element], bare: dict[str, str] | None, result: str | None
    ) -> None:
        found = {pair for element in elements for pair in _declared(element)}
        is_years = [unit.startswith("years") for unit, _ in found]
        self.has_years, self.has_clock = any(is_years), any(is_clock for _, is_clock in found)
        usual = "years" if self.has_years and all(is_years) else "hours"
        self.bare, self.result = bare or {"times": usual, "rates": usual}, result or usual
        self._is_open = bare is None
        self._undeclared: list[tuple[str, float, Element]] = []
        # Each with its value, and whether it was taken to convert a unit by hand.
        self.doubted_factors: dict[Element, tuple[float, bool]] = {}
        self._too_fast: list[tuple[str, float, Element]] = []

    def doubt_rate(self, amount: Amount, element: Element) -> None:
        """Of a rate that is too high to be per hour, if it has no unit."""
        if amount.power == 0:
            self._too_fast.append(("rates", amount.value, element))

    def guess(self) -> Guess | None:
        """Of the numbers read so far, if the default decided a unit that could be another."""
        times = [abs(value) for kind, value, _ in self._undeclared if kind == "times"]
        is_short = any(0 < x <= _FEW_HOURS for x in times) and max(times) <= _MOST_YEARS
        doubted = self._undeclared if self.has_years or is_short else self._too_fast
        if not (self._is_open and doubted):
            return None
        kinds, _, (first, *_) = zip(*doubted, strict=True)
        where = first.where
        return Guess(self.bare["times"], where, tuple(x for x in self.bare if x in kinds))

    def declared(self, amount: Amount, element: Element) -> Amount:
        """In the unit that ``element`` states, if it states one of time."""
        if (unit := element.attributes.get("unit", "")) not in TIME_UNITS:
            return amount
        power, size = TIME_UNITS[unit]
        if amount.power == 0:
            return Amount(amount.value * size, power, size, None, amount.varying)
        if amount.power != power and amount.bare is None:
            if size == amount.scale == 1:  # Nothing is converted, so the slip does no harm.
                return amount
            raise element.error(f"is in {unit}, but holds {_kind(amount.power)}")
        return Amount(self.hours(amount, power, element), power, size, None, amount.varying)

    def require_same(self, reference: Element, definition: Element) -> None:
        used, defined = (x.attributes.get("unit") for x in (reference, definition))
        if used != defined and {used, defined} <= TIME_UNITS.keys():
            raise reference.error(
                f"is in {used}, but line {definition.line} defines it in {defined}"
            )

    def hours(self, amount: Amount, power: float, element: Element) -> float:
        """Its ``value`` as a time (1), a rate (-1) or a plain number (0)."""
        if amount.power == power or not amount.value:
            return amount.value
        is_per_year = amount.bare is not None and self._bare_units == {"years"}
        if amount.varying and amount.is_by_hand and not is_per_year:
            raise element.error(
                "holds a factor near 1 / 8760, which could be a rate or could turn hours into "
                "years; put the rate or time that is meant in a parameter that states its unit"
            )
        if amount.bare is None:
            is_in_hours = not (amount.varying and amount.power) or self._bare_units == {"hours"}
            if amount.scale == 1 and is_in_hours:
                return amount.value
            raise element.error(f"is {_kind(amount.power)}, where {_kind(power)} is needed")
        lacks = power - amount.power
        kind, size = "times" if lacks > 0 else "rates", 0.0 if amount.varying else amount.value
        if amount.varying and amount.signs == {-1} and lacks < 0:  # as in t / 1000
            kind, size = "times", 0.0 if amount.bare == 1 else abs(amount.bare) ** (1 / lacks)
        elif amount.varying and len(amount.signs) > 1:
            self._require_one_bare_unit(element)
        self._undeclared.append((kind, size, element))
        return amount.value * HOURS[self.bare[kind]] ** lacks

    def converted(self, amount: Amount, power: float, element: Element) -> Amount:
        return amount._replace(value=self.hours(amount, power, element), power=power)

    def alike(
        self, amounts: Sequence[Amount], elements: Sequence[Element]
    ) -> tuple[Amount, list[Term]]:
        """The unit of terms that are to be added or compared, and each of them in that unit."""
        # A number with no unit can stand for any, so those that have one decide.
        sure = [x for x in amounts if x.bare is None]
        model = next((x for x in sure or amounts if x.power), (sure or amounts)[0])
        unit = Amount(1.0, model.power, model.scale, is_by_hand=model.is_by_hand)
        # Terms that were all converted alike may yet meet a factor that does so by hand.
        is_converted = all(x.bare is None and x.scale == model.scale != 1 for x in amounts)
        if not sure and any(x.varying for x in amounts):
            signs = frozenset().union(*(x.signs for x in amounts if x.power or not model.power))
            unit = unit._replace(bare=1.0, signs=signs)
            if len({x.power for x in amounts if x.value}) > 1:
                self._require_one_bare_unit(elements[0])
                # Any power then gives the same result, but 0.01 in rate * t + 0.01 is not a time.
                if any(0 < abs(x.value) <= 1 for x in amounts if not x.power):
                    unit = Amount.of_bare(1.0)
        elif not (model.power or is_converted):
            unit = Amount.of_bare(1.0)
        pairs = zip(amounts, elements, strict=True)
        return unit, [self.converted(x, unit.power, element).term for x, element in pairs]

    @property
    def _bare_units(self) -> set[str]:
        return set(self.bare.values())

    def _require_one_bare_unit(self, element: Element) -> None:
        if len(self._bare_units) > 1:
            raise element.error(
                "holds numbers that could be times or rates, and bare_unit gives those different "
                "units; put each in a parameter that states its unit"
            )

    def product(
        self, amounts: Sequence[Amount], signs: Sequence[int], element: Element | None = None
    ) -> Amount:
        """A factor that converts a unit by hand, such as 8760, is not applied a second time."""
        value, power, scale, factors = 1.0, 0.0, 1.0, []
        for amount, sign in zip(amounts, signs, strict=True):
            value = value * amount.value if sign > 0 else value / amount.value
            power, scale = round(power + sign * amount.power, 12), scale * amount.scale**sign
            factors += [] if amount.bare is None else [amount.bare**sign]
        to_years = HOURS["years"] ** -power if self.has_years and scale == 1 else 1.0
        for used in ([factors] if factors else []) + [[factor] for factor in factors]:
            for by_hand, after in ((scale, 1.0), (to_years, 1 / to_years)):
                if not _is_near(by_hand, 1.0) and _is_near(abs(math.prod(used)), by_hand):
                    rest = (
                        math.prod(factors) / math.prod(used) if len(used) < len(factors) else None
                    )
                    return Amount(value / by_hand, power, after, rest, is_by_hand=after != 1)
        written = [(x.bare, sign) for x, sign in zip(amounts, signs, strict=True) if x.bare]
        whole = math.prod(factors)
        if whole and len(written) > 1 and all(abs(number) > 1 for number, _ in written):
            written.append((whole, 1) if abs(whole) > 1 else (1 / whole, -1))
        for number, sign in written:
            if element and _may_hold(scale, own := abs(number) ** sign):
                # As in rate × interval / 17520. A small number is likelier to be a share.
                is_taken = not _LEAST_SHARE < abs(number) < 1
                self.doubted_factors[element] = number, is_taken
                if is_taken:
                    rest = math.prod(factors) / own if len(factors) > 1 else None
                    return Amount(value / scale, power, 1.0, rest)
        bare, is_by_hand = (
            math.prod(factors) if factors else None,
            any(x.is_by_hand for x in amounts),
        )
        return Amount(value, power, scale, bare, is_by_hand=is_by_hand and power != 0)


def _may_hold(conversion: float, factor: float) -> bool:
    if _is_near(conversion, 1.0):
        return False
    if conversion < 1:
        conversion, factor = 1 / conversion, 1 / factor
    return factor > max(min(_PART_OF_CONVERSION * conversion, _ORDINARY_FACTOR), 1.0)


def _is_near(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAME_FACTOR)


def _kind(power: float) -> str:
    return _KINDS.get(power, f"a time to the power {power:g}")


def _declared(element: Element, outer: str = "hours") -> Iterator[tuple[str, bool]]:
    """Each unit of time, and whether it is the mission's, which is in hours unless it says."""
    unit = element.attributes.get("unit", "")
    if element.tag == "system-mission-time":
        yield unit if unit in TIME_UNITS else outer, True
    elif unit in TIME_UNITS:
        yield unit, False
    for child in element.children:
        yield from _declared(child, unit if unit in HOURS else "hours")
