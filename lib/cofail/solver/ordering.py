"""An order of the events that keeps each dependent group, and what stands around it, together.

At any point of an order, a diagram must remember the state of every gate and group that is begun
and not finished. A depth-first walk finishes one train before it starts the next, and so leaves
open every group that stands in both. Here a group counts as one more gate over its members, and of
all that are open, the one with the fewest members goes on. So two trains of 200 pairs are taken
pair by pair, and 200 trains of two groups train by train.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator

from cofail.solver.formula import Formula, Term


def groups_together(formula: Formula, top: int) -> list[int]:
    """The numbers of the events that ``top`` needs."""
    terms, seen = formula.terms, set[int]()
    events = []
    for leaf in _leaves(formula, top):
        stack = [leaf]
        while stack:
            if (position := stack.pop()) not in seen:
                seen.add(position)
                stack += reversed(terms[position].inputs)
                if terms[position].kind == "event":
                    events.append(terms[position].detail)
    return events


def _leaves(formula: Formula, top: int) -> Iterator[int]:
    """The members of groups, and the events outside them."""
    members = {member for group in formula.groups for member in group}
    inputs = _gates(formula.terms, top, members)
    sizes: dict[int, tuple[float, float]] = {}
    for position in sorted(inputs):
        below = [sizes[i] for i in inputs[position]] or [(float(position in members), 1.0)]
        sizes[position] = sum(size[0] for size in below), sum(size[1] for size in below)
    for position, group in enumerate(formula.groups, start=len(formula.terms)):
        if used := [member for member in group if member in inputs]:
            inputs[position], sizes[position] = used, (len(used), len(used))
    users = defaultdict(list)
    for position, own in inputs.items():
        for i in own:
            users[i].append(position)

    left = {position: iter(own) for position, own in inputs.items()}
    begun, unfinished = {top}, [(sizes[top], top)]
    while unfinished:
        position = unfinished[0][1]
        following = next((i for i in left[position] if i not in begun), None)
        if following is None:
            heapq.heappop(unfinished)
            if not inputs[position]:
                yield position
            continue
        stack = [following]
        while stack:
            if (position := stack.pop()) not in begun:
                begun.add(position)
                heapq.heappush(unfinished, (sizes[position], position))
                stack += users[position]


def _gates(terms: list[Term], top: int, members: set[int]) -> dict[int, list[int]]:
    """The inputs of each term from ``top`` down to the members, which are given none."""
    inputs: dict[int, list[int]] = {}
    stack = [top]
    while stack:
        if (position := stack.pop()) not in inputs:
            own = () if position in members else terms[position].inputs
            inputs[position] = [i for i in own if terms[i].kind != "constant"]
            stack += inputs[position]
    return inputs
