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


@pytest.fixture
def written(saved):
    return lambda table: saved(table.to_csv(index=False))


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        (path := tmp_path / "data.csv").write_bytes(content.encode(encoding))
        return path

    return save
