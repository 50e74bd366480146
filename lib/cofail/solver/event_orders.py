"""Orders of the events to try. The order decides the size of a diagram, and no rule always wins.

The terms end with the top, and have only what that needs.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cofail.numerics.graphs import post_order
from cofail.solver.formula import Term

# The walk that looks at what it has met takes quadratic time and memory.
_MOST_TERMS, _MOST_COMPARISONS = 20_000, 2_000_000
_PULLS = 30


def event_orders(terms: list[Term]) -> Iterator[list[int]]:
    """Each is worked out only if the ones before it were not enough."""
    for walk in _walks(terms):
        yield [terms[i].detail for i in walk if terms[i].kind == "event"]


def sizes_of(terms: list[Term]) -> list[float]:
    """How many events each term would have if it were written out as a tree."""
    sizes: list[float] = []
    for term in terms:
        sizes.append(sum([sizes[i] for i in term.inputs]) or 1.0)
    return sizes


def _walks(terms: list[Term]) -> Iterator[list[int]]:
    sizes = sizes_of(terms)
    yield (largest_first := _depth_first(terms, lambda i: -sizes[i]))
    comparisons = sum(len(term.inputs) ** 2 for term in terms)
    if len(terms) <= _MOST_TERMS and comparisons <= _MOST_COMPARISONS:
        yield _familiar_first(terms)
    # A network's links are in a good order already, which pulling would only disturb.
    if len(terms) > 1 and all(term.kind != "network" for term in terms):
        yield _pulled_together(terms, largest_first)
    yield _depth_first(terms, sizes.__getitem__)
    yield _depth_first(terms, lambda i: 0)


def _depth_first(terms: list[Term], key: Callable[[int], float]) -> list[int]:
    """Each term after its inputs, of which the lowest ``key`` goes first."""

    def inputs(position: int) -> Sequence[int]:
        term = terms[position]
        return term.inputs if term.kind == "network" else sorted(term.inputs, key=key)

    return post_order(len(terms) - 1, inputs, identity=int)


def _familiar_first(terms: list[Term]) -> list[int]:
    """Depth first, into the input that has the smallest share of events not yet met."""
    below: list[int] = []  # the events under each term, as bits
    for position, term in enumerate(terms):
        below.append(0 if term.inputs else 1 << position)
        for i in term.inputs:
            below[-1] |= below[i]
    counts = [bits.bit_count() for bits in below]
    done: dict[int, None] = {}
    stack, unmet = [len(terms) - 1], below[-1]
    while stack:
        term = terms[stack[-1]]
        if not (left := [i for i in term.inputs if i not in done]):
            unmet &= ~below[stack[-1]]
            done[stack.pop()] = None
        elif term.kind == "network":
            stack.append(left[0])
        else:
            shares = [((below[i] & unmet).bit_count() / counts[i], counts[i]) for i in left]
            stack.append(left[shares.index(min(shares))])
    return list(done)


def _pulled_together(terms: list[Term], walk: list[int]) -> list[int]:
    """FORCE (Aloul, Markov and Sakallah): each term moves to the mean of the gates it is in."""
    pairs = [(gate, i) for gate, x in enumerate(terms) if x.inputs for i in (gate, *x.inputs)]
    gates, members = np.array(pairs, dtype=int).reshape(-1, 2).T
    widths, uses = np.bincount(gates)[gates], np.bincount(members)
    order = np.array(walk)
    for _ in range(_PULLS):
        centres = np.bincount(gates, np.argsort(order)[members])[gates] / widths
        order = np.argsort(np.bincount(members, centres) / uses, kind="stable")
    return order.tolist()
