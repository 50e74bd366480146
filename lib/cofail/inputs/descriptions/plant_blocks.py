"""The blocks of a whole plant: shared parts, groups across trains, networks, tests and repairs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cofail.blocks.unavailable import OnDemand
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.builder import Trail
from cofail.inputs.descriptions.edits import OnePart
from cofail.inputs.descriptions.lifetime_blocks import LifetimeBuilder
from cofail.inputs.descriptions.naming import given_name
from cofail.inputs.numbers import fraction, number, whole_number
from cofail.inputs.text import InputError, keyword, tidy
from cofail.inputs.values import yes_or_no
from cofail.models.common_cause import MultinomialFailureRate
from cofail.models.pairs import Pair
from cofail.models.parts import Part
from cofail.models.shocks import CumulativeShock
from cofail.models.standby import Standby
from cofail.numerics import checks
from cofail.systems.channels import Channels
from cofail.systems.common_cause import common_cause_parts
from cofail.systems.network import Network
from cofail.systems.proof_tests.tested import Tested
from cofail.systems.repaired import Repaired

GROUP_KINDS = ("common_cause", "multinomial", "at_shock")


class PlantBuilder(LifetimeBuilder):
    def system(self, description: Any) -> Block:
        try:
            top = self._top(description)
        except InputError:
            if not self.questions:  # After a question, the fault may be that of its stand-in.
                raise
        if self.questions:
            raise InputError("\n".join(self.questions))
        return top

    def stand_in(self, kind: str) -> Block:
        block = super().stand_in(kind)
        if kind not in GROUP_KINDS:
            return block
        return Block(kind, tuple(Part(name, block.lifetime) for name in self.members))

    def _top(self, description: Any) -> Block:
        """The top block, beside which ``parts`` and ``groups`` define what `part` can use."""
        self.named: dict[str, Block] = {}
        self.used: set[str] = set()
        if not isinstance(description, Mapping):
            return self.block(description, ())
        own = {keyword(k): v for k, v in description.items() if keyword(k) in ("parts", "groups")}
        defined = [
            *(self._define_group(tidy(k), v) for k, v in _mapping("groups", own).items()),
            *(self._define_part(tidy(k), v) for k, v in _mapping("parts", own).items()),
        ]
        if not own:
            return self.block(description, ())
        rest = getattr(self.first, "rest", None) or {
            k: v for k, v in description.items() if keyword(k) not in own
        }
        self.rest, top = rest, self.block(rest, ())
        if not self.first and (unused := [name for name in self.named if name not in self.used]):
            raise InputError(f"the part {unused[0]!r} is defined, but no block uses it")
        definitions = (replace(block, is_definition=True) for block in defined)
        return replace(top, inner=(*top.inner, *definitions))

    def block(
        self, description: Any, trail: Trail, position: str = "", more: tuple[str, ...] = ()
    ) -> Block:
        built = super().block(description, trail, position, more)
        if not isinstance(description, OnePart):
            return built
        if self.first and not built.sources:
            self.named[built.name] = vars(self.first)["named"][built.name]
        own = Block(built.name, Part(built.name, built.lifetime))
        shared = self.named.setdefault(built.name, own)
        if bool(shared.lifeless) != bool(own.lifeless):  # One is within the block that tests it.
            shared = own
        self.used.add(built.name)
        return replace(shared, kind="part", written=description, sources=built.sources)

    def _name(self, part: Part, definition: Block) -> None:
        if (name := part.name) in self.named:
            raise InputError(f"two different blocks have the name {name!r}")
        self.named[name] = Block(name, part, sources=definition.sources, definition=definition)

    def _define_part(self, name: str, description: Any) -> Block:
        block = replace(self.block(description, ("parts",), name), name=name)
        self._name(Part(name, block.lifetime), block)
        return block

    def _define_group(self, name: str, description: Any) -> Block:
        if self.first:
            known, kind = self.first.groups[name]
        else:
            fields = dict(description) if isinstance(description, Mapping) else {}
            members = [fields.pop(key) for key in list(fields) if keyword(key) == "members"]
            if len(members) != 1 or not isinstance(members[0], list):
                raise InputError(f"in groups > {name}: members must list the names of its parts")
            known, kind = self.groups[name] = list(map(tidy, members[0])), fields
        self.members = known
        block = replace(self.block(kind, ("groups",), name, GROUP_KINDS), name=name)
        parts: Any = block.lifetime
        if not isinstance(parts, tuple):
            if not isinstance(parts, Pair) or len(known) != 2:
                raise InputError(
                    f"in groups > {name}: a group is a pair of two members, or one of "
                    f"{', '.join(GROUP_KINDS)}"
                )
            parts = parts.parts(*known)
        for part in parts:
            self._name(part, block)
        return replace(block, note=f"members {', '.join(known)}", k=1, n=1)

    def part(self, given: Any, trail: Trail) -> Block:
        if (name := tidy(given)) not in self.named:
            near = f"; the nearest is {checks.nearest(name, self.named)!r}" if self.named else ""
            raise InputError(f"no part {name!r} is defined above, under parts or groups{near}")
        self.used.add(name)
        return self.named[name]

    def common_cause(self, given: Any, trail: Trail) -> Block:
        values = self.arguments(
            given,
            "beta mgl alpha staggered first extra_tests",
            unit=lambda unit: self.block(unit, trail, "unit"),
            beta=fraction,
            mgl=_fractions,
            alpha=_fractions,
            staggered=lambda value: checks.one_of("staggered", _truth(value), (False, True)),
            first=self._first_tests,
            extra_tests=yes_or_no,
        )
        values["unit"] = values["unit"].lifetime
        return Block("common cause", common_cause_parts(self.members, **values))

    def _first_tests(self, given: Any) -> Any:
        if isinstance(given, Mapping):
            return {tidy(name): self.duration(time) for name, time in given.items()}
        return [self.duration(time) for time in checks.sequence("first", given)]

    def multinomial(self, given: Any, trail: Trail) -> Block:
        values = self.arguments(
            given, "independent", shock=fraction, fractions=_fractions, independent=fraction
        )
        return Block("multinomial", MultinomialFailureRate(**values).parts(*self.members))

    def at_shock(self, given: Any, trail: Trail) -> Block:
        return Block(
            "at a shock", self.shocked_group(given, len(self.members)).parts(*self.members)
        )

    def shocked_group(self, given: Any, units: int) -> MultinomialFailureRate:
        values = self.arguments(
            given,
            "shock independent",
            model=tidy,
            k=whole_number,
            alpha=number,
            **dict.fromkeys(("p", "shock", "independent"), fraction),
        )
        damage = {name: values.pop(name) for name in ("model", "p", "alpha")}
        return CumulativeShock(units=units, **damage).group(**values)

    def network(self, given: Any, trail: Trail) -> Block:
        def links(listed: Any) -> tuple[tuple[str, str, Block], ...]:
            found = []
            for i, link in enumerate(checks.sequence("links", listed), start=1):
                if not isinstance(link, list) or len(link) != 3:
                    raise InputError(f"link {i} must be [node, node, block], got {link!r:.80}")
                found.append(
                    (tidy(link[0]), tidy(link[1]), self.block(link[2], trail, f"link {i}"))
                )
            return tuple(found)

        values = self.arguments(given, source=tidy, sink=tidy, links=links)
        joined = values.pop("links")
        parts = tuple(Block(f"{a} – {b}", x.lifetime, (x,)) for a, b, x in joined)
        network = Network([(a, b, x.lifetime) for a, b, x in joined], **values)
        return Block(
            "network",
            network,
            parts,
            0,
            len(parts),
            f"links from {network.source} to {network.sink}",
        )

    def on_demand(self, given: Any, trail: Trail) -> Block:
        return Block("on demand", OnDemand(**self.arguments(given, probability=fraction)))

    def tested(self, given: Any, trail: Trail) -> Block:
        values = self.arguments(
            given,
            "first repair coverage renews",
            unit=lambda unit: self.block(unit, trail, "unit"),
            coverage=fraction,
            renews=yes_or_no,
            **dict.fromkeys(("interval", "first", "repair"), self.duration),
        )
        unit = values.pop("unit")
        return Block(given_name(unit) or "tested", Tested(unit.lifetime, **values))

    def repaired(self, given: Any, trail: Trail) -> Block:
        return Block(
            "repaired", Repaired(**self.arguments(given, rate=self.rate, repair=self.duration))
        )

    def channels(self, given: Any, trail: Trail) -> Block:
        shares = ("beta", "beta_detected", "coverage", "partial_coverage")
        values = self.arguments(
            given,
            f"detected repair partial_interval first extra_tests {' '.join(shares)}",
            k=whole_number,
            n=whole_number,
            **dict.fromkeys(("undetected", "detected"), self.rate),
            **dict.fromkeys(("interval", "repair", "partial_interval"), self.duration),
            **dict.fromkeys(shares, fraction),
            first=lambda times: list(map(self.duration, checks.sequence("first", times))),
            extra_tests=yes_or_no,
        )
        channels = Channels(**values)
        return Block("channels", channels, (), channels.k, channels.n)

    def standby(self, given: Any, trail: Trail) -> Block:
        values = self.arguments(
            given, "switch", units=lambda units: self.listed(units, trail), switch=fraction
        )
        if not (parts := values.pop("units")):
            raise InputError("units must list the first unit and its spares")
        spares = Standby(*(part.lifetime for part in parts), **values)
        return Block("standby", spares, parts, 1, len(parts), "cold spares")


def _mapping(name: str, own: Mapping[str, Any]) -> Mapping[Any, Any]:
    if not isinstance(given := own.get(name, {}), Mapping):
        raise InputError(f"{name} must be 'name: block' lines, got {given!r:.80}")
    return given


def _truth(given: Any) -> Any:
    return yes_or_no(given) if isinstance(given, str) else given


def _fractions(given: Any) -> list[float]:
    return list(map(fraction, checks.sequence("the factors", given)))
