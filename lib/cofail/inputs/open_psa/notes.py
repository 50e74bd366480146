"""What was assumed in reading an Open-PSA model, and which tree each assumption bears on."""

from collections.abc import Iterable, Sequence

from cofail.inputs.open_psa.units import PLAIN_UNITS, TIME_UNITS
from cofail.inputs.open_psa.xml_elements import Element, descendants

_MOST_LISTED = 50
# Each is said once for a tree, with how many elements it is about and where the first is.
_DEVIATES = (
    "Each random deviate counts as its mean ({count} in all), so the results carry none of their "
    "uncertainty."
)
_FORMULAS = (
    "A probability that is a formula of time ({count} in all, the first in {where}) is taken as "
    "written. Its slope stands for its failure frequency, as if nothing were repaired, until it "
    "first jumps or falls."
)
_LATE_STARTS = (
    "A law whose time is a formula ({count} in all, the first in {where}) keeps its value at time "
    "0 wherever that formula is below 0."
)
_REMAINDERS = (
    "A mod ({count} in all, the first in {where}) keeps fractions, and has the sign of its first "
    "argument. SCRAM's drops the fractions."
)
_COUNTED = (_DEVIATES, _FORMULAS, _LATE_STARTS, _REMAINDERS)


class Remarks:
    """``doubts`` are those that also deserve a warning."""

    def __init__(self) -> None:
        self.doubts: set[str] = set()
        self._about: dict[Element, dict[str, None]] = {}
        self._links: dict[Element, Element] = {}

    def add(self, element: Element, text: str, warns: bool = False) -> None:
        self._about.setdefault(element, {})[text] = None
        self.doubts.update([text] * warns)

    def link(self, reference: Element, definition: Element) -> None:
        self._links[reference] = definition

    def of_formula(self, element: Element) -> None:
        self.add(element, _FORMULAS)

    def of_late_start(self, element: Element) -> None:
        self.add(element, _LATE_STARTS)

    def of_operation(self, element: Element) -> None:
        if element.tag.endswith(("-deviate", "histogram")):
            self.add(element, _DEVIATES)
        elif element.tag == "mod":
            self.add(element, _REMAINDERS)

    def of_factor(self, element: Element, value: float, converts: bool) -> None:
        taken = "to convert it, so it is not converted again" if converts else "not to convert it"
        text = (
            f"The factor {value:g} in {element.where} may hold the conversion of a declared unit, "
            f"and is taken {taken}. To settle that, write the conversion as a factor of its own, "
            "such as 8760, or declare the unit of this one."
        )
        self.add(element, text, warns=True)

    def of_unit(self, element: Element) -> None:
        if (unit := element.attributes.get("unit")) and unit not in (*TIME_UNITS, *PLAIN_UNITS):
            text = f"The unit {unit!r} in {element.where} is not known, so it is not converted."
            self.add(element, text, warns=True)

    def notes(self, definitions: Iterable[Element]) -> list[str]:
        """On these elements, what they hold, and the parameters that they use."""
        if not self._about:
            return []
        queue, found = list(definitions), dict[str, list[Element]]()
        seen = set(queue)
        for definition in queue:
            for element in descendants(definition):
                for text in self._about.get(element, ()):
                    found.setdefault(text, []).append(element)
                if (linked := self._links.get(element)) and linked not in seen:
                    seen.add(linked)
                    queue.append(linked)
        return [text for text in found if text not in _COUNTED] + [
            text.format(count=len(found[text]), where=found[text][0].where)
            for text in _COUNTED
            if text in found
        ]


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + f" and {more:,} more" * (more > 0)


def event_tree_names(passed_over: Iterable[Element]) -> tuple[str, ...]:
    return tuple(x.attribute("name") for x in passed_over if x.tag == "define-event-tree")


def sequence_notes(passed_over: Sequence[Element]) -> list[str]:
    if not passed_over:
        return []
    held = f"parts of an event tree, from {passed_over[0].where}"
    if names := event_tree_names(passed_over):
        held = f"the event tree{'s' * (len(names) > 1)} {listed(names)}"
    notes = [
        f"The model also has {held}. Its sequences were not evaluated: each result is for a fault "
        "tree alone, with no initiating event."
    ]
    changes = [x for part in passed_over for x in descendants(part) if x.tag.startswith("set-")]
    if changes:
        first = changes[0]
        notes.append(
            f"The sequences change the fault trees as they go ({len(changes)} in all, the first "
            f"being the {first.tag} in {first.where}). None of those changes is made here."
        )
    return notes
