"""A record tells which code ran."""

import re
import shutil
from importlib.metadata import version

import cofail as cf
from cofail import paths
from cofail.pipeline import record
from cofail.reporting.protocol import COMMITTED_VARIABLE
from cofail.reports.assessment.parameters import Schema


def test_the_version_is_the_changelogs_latest():
    latest = re.search(r"(?m)^## (\d[\d.]*)", (paths.ROOT / "CHANGELOG.md").read_text("utf-8"))[1]
    assert cf.__version__ == version("cofail") == latest != "0.1.0"


def test_the_hash_follows_the_source_and_nothing_else(tmp_path, monkeypatch):
    original, hashed = record.source_hash(), record.source_hash.__wrapped__
    copy = shutil.copytree(paths.PACKAGE, tmp_path / "cofail")
    monkeypatch.setattr(paths, "PACKAGE", copy)
    (copy / "bundled").mkdir(exist_ok=True)
    (copy / "bundled" / "notebook.py").write_text("x = 1")
    file = copy / "blocks" / "basic.py"
    file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert hashed() == original
    file.write_bytes(file.read_bytes().replace(b"np.exp", b"np.log", 1))
    assert hashed() != original


def test_only_the_committed_results_leave_the_hash_out(monkeypatch):
    params = Schema.checked({"system": {"exponential": {"rate": 1}}})
    assert record.run_record("assessment", params)["source_sha256"] == record.source_hash()
    monkeypatch.setenv(COMMITTED_VARIABLE, "1")
    assert "source_sha256" not in record.run_record("assessment", params)
    committed = [
        *paths.ROOT.glob("figures/*/record.yaml"),
        *paths.ROOT.glob("notebooks/**/*.ipynb"),
    ]
    assert len(committed) == 14
    assert not [x for x in committed if re.search(b"source_sha|source of cofail", x.read_bytes())]
