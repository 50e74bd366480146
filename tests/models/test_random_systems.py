"""A few of the seeded random systems. tests/benchmarks/sweep.py runs many more."""

import pytest

from support.random_systems import CHECKS, run_check


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5])
@pytest.mark.parametrize("check", CHECKS)
def test_identities_and_simulation(check, seed):
    run_check(check, seed, depth=1 + seed % 3)
