"""Whole systems: shared parts, networks, importance, tests and repairs.

A new kind of block that has no lifetime subclasses `cofail.models.unavailable.Unavailable`:

- `_down_state(t)` gives log P(down), log P(up) and the log of its failures per unit of time;
- `_break_times(horizon)` gives the times at which those jump or bend;
- `_common_event(share, members, names, **options)` lets `common_cause_parts` split it.

It can then stand in any structure, which refuses `sf` and `mean` and names it. A model that needs
independent blocks calls `cofail.models.sharing.require_independent`.

`compiled.compile_system(system)` gives a `CompiledSystem`, with `unavailability(t)`,
`frequency(t)` and `break_times(horizon)` for flat arrays of times, and its `events` and `groups`.

To walk a system: `KOutOfN` has `k` and `units`; `Network` has `links`, `source` and `sink`; `Part`
has `name` and `block`; a `Member` is a part with a `group` and a `position` in it; `FaultTree` has
`top`, a `Gate`.
"""

from cofail.models.sharing import Structure
from cofail.systems import hidden_independence, independent_parts  # noqa: F401 (they register kinds)
from cofail.systems.lifetime import SystemLifetime

Structure._solver = SystemLifetime
