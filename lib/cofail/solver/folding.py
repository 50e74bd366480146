"""A formula with what is known in advance worked through it, so that dead branches drop out."""

from collections.abc import Collection, Mapping

from cofail.solver.formula import DOWN, UP, Formula, Term


def folded(
    formula: Formula, top: int, fixed: Mapping[int, bool], switches: Collection[int] = ()
) -> tuple[Formula, int]:
    """A formula and its top, given whether each ``fixed`` event is down. Constants go too.

    A gate over one of the ``switches`` stays even if it is constant, as it holds that event's
    place in the order.
    """
    terms = list(formula.terms)
    members = {member for group in formula.groups for member in group}
    placed: set[int] = set()
    # The term that now stands for each, where it is another.
    same = {UP: UP, DOWN: DOWN}
    for position, term in enumerate(formula.terms):
        if term.kind == "event":
            if term.detail in fixed:
                same[position] = DOWN if fixed[term.detail] else UP
            elif term.detail in switches:
                placed.add(position)
        elif not same.keys().isdisjoint(term.inputs):
            inputs = tuple(same.get(i, i) for i in term.inputs)
            term = term._replace(inputs=inputs)
            simpler = _without_constants(term) if placed.isdisjoint(inputs) else term
            if isinstance(simpler, Term):
                terms[position] = simpler
            elif position in members and simpler not in (UP, DOWN):
                terms[position] = Term("atleast", (simpler,), 1)
            else:
                same[position] = simpler
    result = Formula()
    result.terms = terms
    result.groups = [[i for i in group if i not in same] for group in formula.groups]
    return result, same.get(top, top)


def _without_constants(term: Term) -> Term | int:
    """A simpler term, or the position of one that is equal to it."""
    inputs = tuple(i for i in term.inputs if i not in (UP, DOWN))
    if len(inputs) == len(term.inputs):
        return term
    down = term.inputs.count(DOWN)
    if term.kind == "not":
        return UP if down else DOWN
    if term.kind == "xor":
        if not inputs:
            return DOWN if down % 2 else UP
        return Term("xor", inputs + (DOWN,) * (down % 2))
    if term.kind == "network":
        known = {step: i == DOWN for step, i in enumerate(term.inputs) if i in (UP, DOWN)}
        rest = term.detail.given(known)
        if isinstance(rest, bool):
            return DOWN if rest else UP
        return Term("network", tuple(term.inputs[i] for i in rest.order), rest)
    least = term.detail - down
    if not 0 < least <= len(inputs):
        return UP if least > 0 else DOWN
    return inputs[0] if len(inputs) == 1 else Term("atleast", inputs, least)
