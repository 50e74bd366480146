"""The rules that bore on reading an Open-PSA model, and which tree each of them bears on."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from cofail.inputs.open_psa.xml_elements import Element, descendants

_MOST_LISTED = 50
# Each is said once for a tree, with how many elements it is about and where the first is.
DEVIATES = (
    "Each random deviate counts as its mean ({count} in all), so every result is a point value. "
    "The mean over the deviates can be many times higher, above all where events share one."
)
FREQUENCIES = (
    "An event that is a rate ({count} in all, the first in {where}) keeps its number, in the unit "
    "that it declares. What rests on it is a frequency in that unit, and no probability."
)
FORMULAS = (
    "A probability that is a formula of time ({count} in all, the first in {where}) is taken as "
    "written. It has no failure frequency, unless it is a straight line."
)
LATE_STARTS = (
    "A law whose time is a formula ({count} in all, the first in {where}) keeps its value at time "
    "0 wherever that formula is below 0."
)
REMAINDERS = (
    "A mod ({count} in all, the first in {where}) keeps fractions, and has the sign of its first "
    "argument. SCRAM's drops the fractions."
)
_COUNTED = (DEVIATES, FREQUENCIES, FORMULAS, LATE_STARTS, REMAINDERS)


class Remarks:
    def __init__(self) -> None:
        self._about: dict[Element, dict[str, None]] = {}
        self._links: dict[Element, Element] = {}

    def add(self, element: Element, text: str) -> None:
        self._about.setdefault(element, {})[text] = None

    def link(self, reference: Element, definition: Element) -> None:
        self._links[reference] = definition

    def on(self, definitions: Iterable[Element]) -> dict[str, list[Element]]:
        """Those on these elements, what they hold, and the parameters that they use."""
        found: dict[str, list[Element]] = {}
        for element in self.reached(definitions):
            for text in self._about.get(element, ()):
                found.setdefault(text, []).append(element)
        return found

    def reached(self, definitions: Iterable[Element]) -> Iterator[Element]:
        queue = list(definitions)
        seen = set(queue)
        for definition in queue:
            for element in descendants(definition):
                yield element
                if (linked := self._links.get(element)) and linked not in seen:
                    seen.add(linked)
                    queue.append(linked)


def worded(remarks: Mapping[str, Sequence[Element]]) -> list[str]:
    notes = [text for text in remarks if text not in _COUNTED]
    for text in _COUNTED:
        if elements := remarks.get(text):
            notes.append(text.format(count=len(elements), where=elements[0].where))
    return notes


def listed(names: Sequence[str]) -> str:
    shown, more = ", ".join(names[:_MOST_LISTED]), len(names) - _MOST_LISTED
    return f"{shown} and {more:,} more" if more > 0 else shown


def event_tree_names(passed_over: Iterable[Element]) -> tuple[str, ...]:
    return tuple(x.attribute("name") for x in passed_over if x.tag == "define-event-tree")


def sequence_notes(passed_over: Sequence[Element]) -> list[str]:
    if not passed_over:
        return []
    held = f"parts of an event tree, from {passed_over[0].where}"
    if names := event_tree_names(passed_over):
        held = f"the event {'trees' if names[1:] else 'tree'} {listed(names)}"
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
