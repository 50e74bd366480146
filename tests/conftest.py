from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("cofail", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("cofail")


@pytest.fixture
def public_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not beside this checkout")
    return folder
