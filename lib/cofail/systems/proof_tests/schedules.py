"""The tests of a system by part, and the system with other first tests."""

from collections.abc import Mapping
from typing import NamedTuple

from cofail.solver.compiled import CompiledSystem
from cofail.systems.probability_share import ProbabilityShare
from cofail.systems.proof_tests.partial_tests import following_proof_tests
from cofail.systems.proof_tests.tested import Scheduled
from cofail.systems.variants import Subsystem, part_names, subsystem_of, with_blocks


class ProofTest(NamedTuple):
    interval: float
    first: float


def tests_of(system: CompiledSystem | None) -> dict[str, ProofTest]:
    """A part inside a named structure has that name in front of its own."""
    tests: dict[str, ProofTest] = {}
    for event in system.events if system else ():
        block, names = event.block, part_names(event)
        if isinstance(block, ProbabilityShare) and isinstance(unit := block.unit, Scheduled):
            tests.update(dict.fromkeys(names, ProofTest(unit.schedule.interval, *unit.first_tests)))
        elif isinstance(block, Scheduled):
            for name, first in zip(names, block.first_tests, strict=True):
                tests[name] = ProofTest(block.schedule.interval, first)
        else:
            for name, test in tests_of(subsystem_of(block)).items():
                tests[f"{names[0]}: {name}"] = test
    return tests


def with_first_tests(
    system: CompiledSystem, plan: Mapping[str, float], outer: str = ""
) -> CompiledSystem:
    """``plan`` has a time for each name of `tests_of`."""
    blocks = []
    for event in system.events:
        block, names = event.block, part_names(event)
        if isinstance(block, Scheduled):
            firsts = tuple(plan[outer + name] for name in names)
            if firsts != block.first_tests:
                block = block.rescheduled(block.schedule.interval, firsts)
        elif (inner := subsystem_of(block)) is not None:
            block = Subsystem(with_first_tests(inner, plan, f"{outer}{names[0]}: "))
        blocks.append(block)
    return following_proof_tests(with_blocks(system, blocks), system)
