"""A damaged Open-PSA model gives a result or an InputError, and nothing else."""

import numpy as np
import pytest

from support.open_psa import written
from support.open_psa_mutants import INCLUDED, MODELS, mutant, outcome


@pytest.fixture
def path(tmp_path):
    return written(tmp_path, INCLUDED, "included.xml").with_name("tree.xml")


@pytest.mark.parametrize("text", MODELS, ids=range(len(MODELS)))
def test_the_models_are_valid(path, text):
    assert outcome(written(path.parent, text)) == "result"


@pytest.mark.parametrize("seed", range(4))
def test_mutants(path, seed):
    rng, outcomes = np.random.default_rng(seed), set()
    for _ in range(200):
        path.write_bytes(mutant(rng))
        outcomes.add(outcome(path))
    assert outcomes == {"result", "refusal"}
