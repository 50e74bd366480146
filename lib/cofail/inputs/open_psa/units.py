"""The units of time in an Open-PSA model: which are converted, and which are asked about.

All of a model's arithmetic is done in one unit of time, that of its bare numbers. So nothing has to
tell which bare number in a formula is a time, which a rate, and which a share.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations
from typing import Any, NamedTuple

from cofail.inputs.open_psa.questions import Reading
from cofail.inputs.open_psa.terms import TIME, Term, constant
from cofail.inputs.open_psa.xml_elements import Element, descendants
from cofail.inputs.quantities import Unit, named_unit
from cofail.inputs.text import InputError

HOURS = {name: named_unit(name).size for name in ("hours", "years")}
CLOCKS = ("system-mission-time", "mission-time")  # The second is XFTA's.
_PLAIN_UNITS = ("", "bool", "int", "float", "demands")
_OF_HOURS = {named_unit(name) for name in ("hours", "hours-1", "fit", "fpmh")}
_OF_YEARS = {named_unit(name) for name in ("years", "years-1")}
_KINDS: dict[float, str] = {1: "a time", -1: "a rate", 0: "a plain number"}


class Amount(NamedTuple):
    """The value of an expression, and what its units rest on.

    ``power`` is that of time, with every bare number counted as a plain one. ``converted_at``
    declares a unit that was converted on the way. ``is_computed`` says that arithmetic made it.
    """

    term: Term
    power: float = 0
    has_bare: bool = False
    converted_at: Element | None = None
    is_computed: bool = False

    @classmethod
    def of_bare(cls, value: float) -> "Amount":
        return cls(constant(value), has_bare=True)

    @property
    def is_zero(self) -> bool:
        """Zero is the same in every unit."""
        return self.term.line == (0, 0)


def bare_units(given: Any) -> tuple[str, str]:
    """The unit of times and that of rates, from one word for both or a mapping."""
    if given is None:
        return "hours", "hours"
    both = dict.fromkeys(("times", "rates"), given)
    own = dict(given) if isinstance(given, Mapping) else both
    if own.keys() != both.keys() or not all(unit in tuple(HOURS) for unit in own.values()):
        raise ValueError(
            "bare_unit must be hours or years, or give one for each, as in "
            f"{{times: years, rates: hours}}; got {given!r:.80}"
        )
    return own["times"], own["rates"]


def unit_of(element: Element) -> Unit | None:
    """The unit of time or of rate that it declares, if any."""
    if (name := element.attributes.get("unit", "").strip()) in _PLAIN_UNITS:
        return None
    try:
        return named_unit(name)
    except InputError as error:
        raise element.error(f"has a unit that cannot be converted: {error}") from None


def declarations(definitions: Iterable[Element]) -> dict[Element, Unit | None]:
    """Every element that declares a unit of time or of rate, and every mission time."""
    found = {}
    for definition in definitions:
        for element in descendants(definition):
            if "unit" in element.attributes or element.tag in CLOCKS:
                found[element] = unit_of(element)
        # A parameter that is just the mission time declares the unit of that.
        for child in definition.children:
            if child.tag in CLOCKS and not found[child]:
                found[child] = found.get(definition)
    return {element: unit for element, unit in found.items() if unit or element.tag in CLOCKS}


class Units:
    """``result`` is the unit of the system's times: years if the model is in years throughout."""

    def __init__(
        self, declared: Mapping[Element, Unit | None], reading: Reading, time_unit: str | None
    ) -> None:
        self._declared, self._reading = declared, reading
        is_in_years = bool(declared) and set(declared.values()) <= _OF_YEARS
        self.result = time_unit or ("years" if is_in_years else "hours")
        self._is_as_written = reading.given["convert_units"] is False
        times, rates = bare_units(reading.given["bare_unit"])
        self._bare_hours = {1: HOURS[times], -1: HOURS[rates]}
        self._has_two_bare_units = times != rates
        self._working_hours = 1.0 if self._has_two_bare_units else HOURS[times]
        self._not_of_hours = [x for x, unit in declared.items() if unit and unit not in _OF_HOURS]
        self._bare_in_laws: set[int] = set()  # 1 for times, and -1 for rates
        self._first_frequency: tuple[float, Element] | None = None

    @property
    def notes(self) -> list[str]:
        """A model that is wholly in hours has none."""
        sizes = {unit.size for unit in self._declared.values() if unit}
        if sizes | {HOURS[self.result], *self._bare_hours.values()} == {1}:
            return []
        if self._is_as_written:
            return [f"No parameter is converted. The times of this tree are in {self.result}."]
        return [f"Declared units are converted. The times of this tree are in {self.result}."]

    def clock(self, element: Element) -> Amount:
        """The mission time. One that declares no unit is in that of the bare numbers."""
        unit, hours = self._declared[element], self._working_hours
        if unit and unit.power != 1:
            raise element.error("is a time, but has the unit of a rate")
        if unit and self._is_as_written:
            hours = unit.size
        converted_at = element if self._converts(element) else None
        return Amount(TIME * (HOURS[self.result] / hours), 1, converted_at=converted_at)

    def declared(self, amount: Amount, element: Element) -> Amount:
        """The value of a parameter, converted from the unit that ``element`` declares."""
        if not (unit := self._declared.get(element)):
            return amount
        if amount.is_computed and self._converts(element):  # as in 0.1 / 8760, marked years-1
            self._ask_whether_to_convert(element, "is worked out by arithmetic")
        # No value is converted twice: not one that is made of converted ones, not another name
        # for a parameter, and not a formula of the mission time.
        is_worked_out = amount.is_computed and amount.term.fixed is not None
        if amount.converted_at or (amount.power == unit.power and not is_worked_out):
            self.require(amount, unit.power, element)
            return Amount(amount.term, unit.power, converted_at=amount.converted_at)
        if not self._converts(element):
            return Amount(amount.term, unit.power)
        return Amount(amount.term * self._factor(element), unit.power, converted_at=element)

    def joined(
        self,
        term: Term,
        power: float | None,
        amounts: Sequence[Amount],
        element: Element,
        is_arithmetic: bool = True,
    ) -> Amount:
        """The result of an operation. Its ``power`` is None if those of ``amounts`` do not fit."""
        converted_at = next((x.converted_at for x in amounts if x.converted_at), None)
        if converted_at and is_arithmetic:
            self._ask_whether_to_convert(converted_at, f"enters the arithmetic in {element.where}")
        bare = sum(x.has_bare for x in amounts)
        if element.tag in ("mul", "div") and bare > 1:  # as in rate × interval, or 1 / MTTF
            self._require_one_bare_unit(element)
        is_computed = is_arithmetic or any(x.is_computed for x in amounts)
        result = Amount(term, power or 0, bare > 0, converted_at, is_computed)
        if power is None:
            self._meet_misfit(result, element, "has arguments whose units do not fit it")
        return result

    def arguments(
        self, amounts: Sequence[Amount], powers: Sequence[int], law: Element
    ) -> list[Term]:
        """Those of a law, whose ``powers`` say which are times (1) and which rates (-1)."""
        timed = [amount for amount, power in zip(amounts, powers, strict=True) if power]
        converted_at = next((x.converted_at for x in timed if x.converted_at), None)
        if converted_at and any(x.is_computed for x in timed):  # as in rate per year, t / 8760
            self._ask_whether_to_convert(converted_at, f"meets arithmetic in {law.where}")
        terms = []
        for amount, power, element in zip(amounts, powers, law.children, strict=True):
            is_bare = bool(power) and not (amount.power or amount.is_zero)
            if is_bare:
                self._bare_in_laws.add(power)
            if is_bare and self._has_two_bare_units:
                terms.append(amount.term * self._bare_hours[power] ** power)
            else:
                self.require(amount, power, element)
                terms.append(amount.term)
        return terms

    def frequency(self, amount: Amount, element: Element) -> Term:
        """A rate that stands for an event, as an initiator's does. It keeps its declared unit."""
        factor = self._factor(amount.converted_at) if amount.converted_at else 1.0
        first_factor, first = self._first_frequency = self._first_frequency or (factor, element)
        if factor != first_factor:
            raise element.error(
                f"is a frequency in another unit than that in {first.where}; write both in one"
            )
        return amount.term / factor

    def require(self, amount: Amount, power: float, element: Element) -> None:
        """That it is a time (1), a rate (-1) or a plain number (0)."""
        if amount.power != power and not amount.is_zero:
            kind = _KINDS.get(amount.power, f"a time to the power {amount.power:g}")
            self._meet_misfit(amount, element, f"is {kind}, where {_KINDS[power]} is needed")

    def require_same(self, reference: Element, definition: Element) -> None:
        used, defined = self._declared.get(reference), self._declared.get(definition)
        if used and defined and used != defined:
            raise reference.error(
                f"is in {reference.attribute('unit')}, but line {definition.line} defines it in "
                f"{definition.attribute('unit')}"
            )

    def _converts(self, element: Element) -> bool:
        unit = self._declared[element]
        if unit is None or self._is_as_written:
            return False
        return unit.size != 1 or self._working_hours != 1

    def _factor(self, element: Element) -> float:
        power, size = self._declared[element] or Unit(0, 1.0)
        return size / self._working_hours**power

    def _meet_misfit(self, amount: Amount, element: Element, fault: str) -> None:
        """Where the declared units do not work out, a bare number is a time or a rate."""
        if amount.converted_at and not amount.has_bare:
            raise element.error(fault)
        self._require_one_bare_unit(element)
        if not self._not_of_hours or self._is_as_written:
            return
        answers: list[Any] = list(HOURS)
        if self._bare_in_laws >= {1, -1}:
            answers += [{"times": times, "rates": rates} for times, rates in permutations(HOURS)]
        self._reading.ask(
            "bare_unit",
            f"a time or a rate in {element.where} has no unit, beside "
            f"{_in_words(self._not_of_hours[0])}. Say the unit of all such numbers, and of a "
            "mission time that has none. If the file converts them itself, say hours.",
            *answers,
        )

    def _require_one_bare_unit(self, element: Element) -> None:
        if self._has_two_bare_units:
            raise element.error(
                "holds numbers that could be times or rates, and bare_unit gives those different "
                "units; put each in a parameter that states its unit"
            )

    def _ask_whether_to_convert(self, declaration: Element, why: str) -> None:
        self._reading.ask(
            "convert_units",
            f"{_in_words(declaration)} {why}. True converts every parameter where it is defined: "
            "right if the file holds no conversion of its own, such as a factor of 8760. False "
            "converts none, not even one that goes straight into a law, as SCRAM does: right if "
            "the file makes every conversion itself. If it makes only some, take those out, and "
            "say true.",
            False,
            True,
        )


def _in_words(declaration: Element) -> str:
    name = declaration.attributes.get("name")
    what = f"the parameter {name!r}" if name else "the mission time"
    unit = declaration.attributes.get("unit", "its parameter's unit")
    return f"{what} in {unit} ({declaration.where})"
