"""The units in which ages are counted, as headings and cells name them."""

import re
import unicodedata

from cofail.inputs import quantities
from cofail.inputs.text import InputError

_UNITS = {
    name: unit
    for unit, names in {
        "s": "sec secs seconds 초",
        "min": "min mins minutes 분",
        "h": "h hr hrs hour hours std stunden heures horas",
        "kilohours": "kilohours kh khr khrs",
        "days": "day days tage jours días dias 일 일수",
        "weeks": "week weeks 주",
        "months": "month months monate mois meses 개월",
        "years": "yr yrs year years 년",
        "cycles": "cycles 사이클",
        "kilocycles": "kilocycles kcycles",
        "megacycles": "megacycles mcycles",
        "km": "km kilometres kilometers",
        "miles": "miles mi",
    }.items()
    for name in names.split()
}
# What else is counted as a unit ages.
_USAGES = frozenset(
    """starts operations actuations activations switchings demands revolutions revs landings
    flights sorties rounds shots strokes pages prints copies tonnes""".split()  # noqa: SIM905
)
_SIZES = ({"km": 1.0, "miles": 1.609344}, {"cycles": 1.0, "kilocycles": 1e3, "megacycles": 1e6})
_NAMED_UNIT = rf"(?:{'|'.join(_UNITS)}|시간|\b(?:{'|'.join(sorted(_USAGES))}))\b"
_FACTORS = {
    rf"thousand|(?<![\d,.])(?:'?000'?s\b|'000\b)|\bk[ -](?={_NAMED_UNIT})|\bkmiles\b"
    "|천 ?(?:시간|km|회|일)": 1e3,
    "million|백만": 1e6,
    "hundred": 1e2,
    "만 ?(?:시간|km|회)": 1e4,
}
# After a sign of multiplication or division, or else with at most a unit before the end.
_POWER_OF_TEN = re.compile(
    r"(?:(?P<times>(?<![a-z])x ?|[×*] ?|/ ?)|(?<![\d.,]))"
    r"(?:(?:10 ?\^ ?|10\*\*|1e\+?)(?P<power>\d)|1(?P<zeros>(?:[, ']?0)+))(?![\d.,]\d|\d)"
    rf"(?(times)|(?='?s? ?(?:(?:of )?{_NAMED_UNIT}\.? ?(?:[)\]]|$)|[)\]]|(?(power)$|(?!)))))"
)


def tokens(heading: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading))
    return re.findall(r"[^\W\d_]+|\d+|#", spaced.casefold())


def unit_of(heading: str) -> str | None:
    """The unit that a heading names, if it names one."""
    # Outside brackets 시간 is time, and within them hours.
    spelt = re.sub(r"(?<=[(\[])(?:천|만|백만)? ?(시간|km)(?=[)\]])", r"\1", heading)
    spelt = re.sub("(?i)(?:(?<=run|ing|ebs)|(?<=op))(hours|stunden)", r" \1", spelt)  # RUNHOURS
    parts = tokens(spelt.replace("(시간)", " h"))
    named = {_UNITS[part] for part in parts if part in _UNITS} or _USAGES.intersection(parts)
    return next(iter(named)) if len(named) == 1 else None


def usual_unit(name: str) -> str:
    """Our one name for a unit, or ``name`` itself if we have none."""
    aliases = {"시간": "h", "d": "days", "y": "years", "second": "s", "minute": "min"}
    return aliases.get(name.casefold()) or _UNITS.get(name.casefold().rstrip("."), name)


def of_cell(text: str) -> str | None:
    """The unit that a cell names, as "d" and "RUNHOURS" do. "500 hours" is an amount."""
    unit = usual_unit(text)
    if unit not in _UNITS.values() and not re.search(r"\d", text):
        unit = unit_of(text) or ""
    return unit if unit in _UNITS.values() else None


def factor(unit: str, target: str) -> float | None:
    """How many of ``target`` one ``unit`` is, if they measure the same thing."""
    unit, target = usual_unit(unit), usual_unit(target)
    for sizes in _SIZES:
        if unit in sizes and target in sizes:
            return sizes[unit] / sizes[target]
    try:
        return quantities.duration(f"1 {unit}", target)
    except InputError:
        return None


def multiplier(heading: str) -> float:
    """1,000 for "Time (1000 h)", "km x 10^3" or "thousands of cycles", and 1 for most."""
    text = re.sub("10([²³⁴-⁹])", r"10^\1", heading)
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    for pattern, factor in _FACTORS.items():
        if re.search(pattern, text):
            return factor
    if not (found := _POWER_OF_TEN.search(text)):
        return 1.0
    return 10.0 ** (int(found["power"]) if found["power"] else found["zeros"].count("0"))
