"""The units of time in an Open-PSA model: which are converted, and which are asked about.

All of a model's arithmetic is done in one unit of time, that of its bare numbers. So nothing has to
tell which bare number in a formula is a time, which a rate, and which a share.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from cofail.inputs.open_psa.questions import Reading
from cofail.inputs.open_psa.terms import TIME, Term
from cofail.inputs.open_psa.xml_elements import Element, descendants
from cofail.inputs.quantities import Unit, duration, named_unit
from cofail.inputs.text import InputError

CLOCKS = ("system-mission-time", "mission-time")  # The second is XFTA's.
_OTHER_TIMES = ("seconds", "minutes", "days", "weeks", "kilohours", "months", "years")
_KINDS: dict[float, str] = {1: "a time", -1: "a rate", 0: "a plain number"}
_CONVERT = (
    "True converts every parameter where it is defined: right if the file holds no conversion of "
    "its own, such as a factor of 8760. False converts none, not even one that goes straight into "
    "a law, as SCRAM does: right if the file makes every conversion itself. If it makes only some, "
    "take those out, and say true."
)
_BARE = (
    "Say the unit of all such numbers, and of a mission time that has none. It can also be one for "
    "each kind, as in {times: years, rates: hours}."
)
_TIME_OR_SHARE = (
    "is a rate with a bare number, which could be a time, or a share that leaves it a frequency; "
    'put that number in a parameter with unit="hours" or unit="float"'
)


class Amount(NamedTuple):
    """The value of an expression, and what its units rest on.

    ``power`` is that of time, with every bare number counted as a plain one. ``sources`` are the
    units that went into it, each with its declaration. ``is_computed`` says that arithmetic did.
    """

    term: Term
    power: float = 0
    has_bare: bool = False
    sources: Mapping[Unit, Element] = {}
    is_computed: bool = False

    @property
    def is_zero(self) -> bool:
        """Zero is the same in every unit."""
        return self.term.line == (0, 0)


def _bare_hours(given: Any) -> dict[int, float]:
    """The hours in the unit of times (1) and in that of rates (-1), from a word or a mapping."""
    own = given if isinstance(given, Mapping) else {"times": given, "rates": given}
    try:
        if own.keys() == {"times", "rates"}:
            times, rates = (named_unit(str(own[kind])) for kind in ("times", "rates"))
            if times.power == rates.power == 1:
                return {1: times.size, -1: rates.size}
    except InputError:
        pass
    raise ValueError(
        "bare_unit must be a unit of time, such as hours, days or years, or give one for each, as "
        f"in {{times: years, rates: hours}}; got {given!r:.80}"
    )


def _unit_of(element: Element) -> Unit | None:
    """The unit of time or of rate that it declares, if any."""
    name = element.attributes.get("unit", "").strip()
    if name in ("", "bool", "int", "float", "demands"):
        return None
    try:
        return named_unit(name)
    except InputError as error:
        raise element.error(f"has a unit that cannot be converted: {error}") from None


class Units:
    """``hour`` is in the unit of the system's times: years if the model is in years throughout."""

    def __init__(
        self, definitions: Iterable[Element], reading: Reading, time_unit: str | None
    ) -> None:
        self._reading = reading
        # For each element, the definition that holds it.
        self._holders = {x: holder for holder in definitions for x in descendants(holder)}
        self._declared = {x: unit for x in self._holders if (unit := _unit_of(x))}
        clocks = [x for x in self._holders if x.tag in CLOCKS]
        for clock in clocks:  # A parameter that is just the mission time declares the unit of that.
            if (holder := self._holders[clock]) in self._declared and clock in holder.children:
                self._declared.setdefault(clock, self._declared[holder])
        units = {self._declared.get(x) for x in (*self._declared, *clocks)}
        is_in_years = bool(units) and units <= {named_unit("years"), named_unit("years-1")}
        self._result = time_unit or ("years" if is_in_years else "hours")
        self.hour = duration("1 h", self._result)
        self._other_times = [x for x in _OTHER_TIMES if {*map(named_unit, (x, f"{x}-1"))} & units]
        self._is_as_written = reading.given["convert_units"] is False
        bare_unit = reading.given["bare_unit"]
        self._bare_hours = _bare_hours("hours" if bare_unit is None else bare_unit)
        self._has_two_bare_units = self._bare_hours[1] != self._bare_hours[-1]
        self._working_hours = 1.0 if self._has_two_bare_units else self._bare_hours[1]
        self._first_frequency: tuple[float, Element] | None = None

    @property
    def notes(self) -> list[str]:
        """A model that is wholly in hours has none."""
        sizes = {unit.size for unit in self._declared.values()}
        if sizes | {self.hour, *self._bare_hours.values()} == {1}:
            return []
        if self._is_as_written:
            return [f"No parameter is converted. The times of this tree are in {self._result}."]
        return [f"Declared units are converted. The times of this tree are in {self._result}."]

    def clock(self, element: Element) -> Amount:
        """The mission time. One that declares no unit is in that of the bare numbers."""
        unit = self._declared.get(element, Unit(1, self._working_hours))
        if unit.power != 1:
            raise element.error("is a time, but has the unit of a rate")
        hours = unit.size if self._is_as_written else self._working_hours
        return Amount(TIME * (1 / (self.hour * hours)), 1, sources={unit: element})

    def declared(self, amount: Amount, element: Element) -> Amount:
        """The value of a parameter, converted from the unit that ``element`` declares."""
        if element.attributes.get("unit", "").strip() in ("float", "demands") and not amount.power:
            return amount._replace(has_bare=False)
        if not (unit := self._declared.get(element)):
            return amount
        sources = {unit: element, **amount.sources}
        if amount.is_computed:  # as in 0.1 / 8760, marked years-1
            self._ask_whether_to_convert(sources, element)
        # What is made of declared values has been converted. Only their ratio is a plain number.
        kinds = {source.power for source in amount.sources}
        is_ratio = len(kinds) == 1 and not amount.power
        if amount.power == unit.power or (unit.power in kinds and not is_ratio):
            self.require(amount, unit.power, element)
            return Amount(amount.term, unit.power, sources=sources)
        self.require(amount, 0, element)
        return Amount(amount.term * self._factor(unit), unit.power, sources=sources)

    def alike(self, amounts: Sequence[Amount], element: Element) -> list[Amount]:
        """Terms that are added or compared. A bare one takes the unit of the parameter it is in."""
        holder = self._holders[element]
        if (unit := self._declared.get(holder)) and any(x.power == unit.power for x in amounts):
            return [x if x.power else self.declared(x, holder) for x in amounts]
        return list(amounts)

    def joined(
        self, term: Term, power: float | None, amounts: Sequence[Amount], element: Element
    ) -> Amount:
        """The result of an operation. Its ``power`` is None if those of ``amounts`` do not fit."""
        is_choice = element.tag.endswith(("-deviate", "histogram", "ite", "switch"))
        is_computed = not is_choice or any(x.is_computed for x in amounts)
        if is_computed:
            self._ask_whether_to_convert(_sources(amounts), element)
        bare = sum(x.has_bare for x in amounts)
        if element.tag in ("mul", "div") and bare > 1:  # as in rate × interval, or 1 / MTTF
            self._require_one_bare_unit(element)
        result = Amount(term, power or 0, bare > 0, _sources(amounts), is_computed)
        if power is None:
            self._meet_misfit(result, element, "has arguments whose units do not fit it")
        return result

    def arguments(
        self, amounts: Sequence[Amount], powers: Sequence[int], law: Element
    ) -> list[Term]:
        """Those of a law, whose ``powers`` say which are times (1) and which rates (-1)."""
        timed = [amount for amount, power in zip(amounts, powers, strict=True) if power]
        if any(x.is_computed for x in timed):  # as in rate per year, t / 8760
            self._ask_whether_to_convert(_sources(timed), law)
        terms = []
        for amount, power, element in zip(amounts, powers, law.children, strict=True):
            if power and not amount.power and self._has_two_bare_units:
                terms.append(amount.term * self._bare_hours[power] ** power)
            else:
                self.require(amount, power, element)
                terms.append(amount.term)
        return terms

    def rate_as_event(self, amount: Amount, element: Element) -> Term:
        """It keeps its declared unit, as an initiator does, unless a bare number is a time."""
        unit = min(amount.sources, key=lambda x: (x.power, x.size == 1))  # a rate's, if it has one
        factor = self._factor(unit) ** -unit.power
        frequency = amount.term / factor
        if amount.has_bare:
            self._meet_misfit(amount, element, "is a rate")
            # No event is above 1, so only there is it plain that the number is a time.
            if factor != 1 and not frequency.value > 1:
                raise element.error(_TIME_OR_SHARE)
            return amount.term
        first_factor, first = self._first_frequency = self._first_frequency or (factor, element)
        if factor != first_factor:
            raise element.error(
                f"is a frequency in another unit than that in {first.where}; write both in one"
            )
        return frequency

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

    def _factor(self, unit: Unit) -> float:
        return 1.0 if self._is_as_written else unit.size / self._working_hours**unit.power

    def _meet_misfit(self, amount: Amount, at: Element, fault: str) -> None:
        """Where the declared units do not work out, a bare number is a time or a rate."""
        if not amount.has_bare and any(self._factor(unit) != 1 for unit in amount.sources):
            raise at.error(fault)
        self._require_one_bare_unit(at)
        if self._other_times and not self._is_as_written:
            declared = " and ".join(self._other_times)
            finding = f"a time or a rate in {at.where} has no unit, beside others in {declared}"
            self._reading.ask("bare_unit", at, finding, _BARE, "hours", *self._other_times)

    def _require_one_bare_unit(self, element: Element) -> None:
        if self._has_two_bare_units:
            raise element.error(
                "holds numbers that could be times or rates, and bare_unit gives those different "
                "units; put each in a parameter that states its unit"
            )

    def _ask_whether_to_convert(self, sources: Mapping[Unit, Element], element: Element) -> None:
        for unit, declaration in sources.items():
            if self._factor(unit) != 1:
                name = declaration.attributes.get("name", declaration.tag)
                finding = f"{name!r} has a unit to convert, and meets arithmetic in {element.where}"
                self._reading.ask("convert_units", element, finding, _CONVERT, False, True)


def _sources(amounts: Sequence[Amount]) -> dict[Unit, Element]:
    return {unit: declaration for x in amounts for unit, declaration in x.sources.items()}
