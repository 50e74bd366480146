"""Seeded random structures with shared parts, each with its own rule for enumeration."""

import itertools
import math

import cofail as cf

BRIDGE = ("sa", "sb", "ab", "at", "bt")


def bridge(blocks):
    return cf.Network([(a, b, x) for (a, b), x in zip(BRIDGE, blocks, strict=True)], "s", "t")


def grid_links(rows, columns):
    cells = list(itertools.product(range(rows), range(columns)))
    return [((r, c), to) for r, c in cells for to in ((r + 1, c), (r, c + 1)) if to in cells]


def joined(links, source, sink):
    reached = {source}
    for _ in links:
        reached |= {node for link in links if reached & set(link) for node in link}
    return sink in reached


def random_structure(rng, parts, depth=3):
    """A system, and a function from the set of names that are down to whether it works."""
    if depth == 0 or (depth < 3 and rng.random() < 0.3):
        part = parts[rng.integers(len(parts))]
        return part, lambda down: part.name not in down
    is_network = rng.random() < 0.3
    count = int(rng.integers(5, 9) if is_network else rng.integers(2, 5))
    inner = (random_structure(rng, parts, 0 if is_network else depth - 1) for _ in range(count))
    blocks, rules = zip(*inner, strict=True)
    if not is_network:
        k = int(rng.integers(1, count + 1))
        return cf.KOutOfN(k=k, units=blocks), lambda down: sum(x(down) for x in rules) >= k
    ends = [(node, int(rng.integers(node))) for node in range(1, 5)]
    ends += [tuple(rng.choice(5, 2, replace=False).tolist()) for _ in range(count - 4)]
    source, sink = rng.choice(5, 2, replace=False).tolist()
    network = cf.Network([(*e, x) for e, x in zip(ends, blocks, strict=True)], source, sink)
    return network, lambda down: joined(
        [e for e, works in zip(ends, rules, strict=True) if works(down)], source, sink
    )


def subsets(names):
    return [frozenset(x) for n in range(len(names) + 1) for x in itertools.combinations(names, n)]


def chance(down, chances):
    """Of exactly this set being down, in the arithmetic of the numbers given."""
    return math.prod(q if name in down else 1 - q for name, q in chances.items())
