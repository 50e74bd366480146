import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import psutil
import pytest

from cofail import InputError, papers
from cofail.paths import ROOT
from cofail.pipeline import publishing
from cofail.pipeline.cli import main
from cofail.pipeline.publishing import Publication, write
from support.running import COFAIL, cofail, contents, prose, succeed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "failure_rate", "--out", "x"], "nearest valid name is 'failure_rates'"),
        (
            ["run", "failure_rates", "-p", "unit", "3", "--out", "x"],
            "nearest valid name is 'units'",
        ),
        (["run", "failure_rates", "-p", "rate", "-1e-4", "--out", "x"], "rate: must be greater"),
        (["run", "failure_rates", "-f", "absent.yaml", "--out", "x"], "no such file"),
        (["run", "failure_rates", "--out", str(ROOT)], "only a full"),
        (["reproduce", "--quick", "--out", str(ROOT)], "only a full"),
        (["reproduce", "--source", "absent", "--out", "x"], "no such file"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(
    arguments, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_list_explains_every_parameter(capsys):
    assert main(["list"]) == 0
    listing = capsys.readouterr().out
    assert all(
        meaning in listing
        for name in papers.PAPERS
        for meaning in papers.schema(name).meanings().values()
    )


def _papermill(tmp_path, name, *arguments):
    command = [
        sys.executable,
        "-m",
        "papermill",
        ROOT / "notebooks" / f"{name}.ipynb",
        "out.ipynb",
        *arguments,
    ]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        command,
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PATH": path},
    )


def test_plain_papermill_refuses_a_misspelt_parameter(tmp_path):
    result = _papermill(tmp_path, "failure_rates", "-p", "intervl", "5")
    assert result.returncode != 0
    assert "the nearest valid name is 'interval'" in result.stderr


def test_plain_papermill_reads_the_file_as_cofail_does_and_writes_no_figures(tmp_path):
    write(tmp_path / "case" / "p.yaml", b"system: s.yaml\ninterval: 010\nrate_scale: 1e3\n")
    write(tmp_path / "case" / "s.yaml", b"exponential: {rate: 1e-3}")
    assert _papermill(tmp_path, "failure_rates", "-f", "case/p.yaml").returncode == 0
    text = nbformat.writes(nbformat.read(tmp_path / "out.ipynb", 4))
    assert "T = 10 h" in text and "fails at 1 per 10³ h" in text
    assert set(contents(tmp_path)) == {"case/p.yaml", "case/s.yaml", "out.ipynb"}


@pytest.fixture(scope="module")
def earlier_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("earlier")
    succeed("reproduce", "failure_rates", "--out", out)
    return out


def test_a_failed_cell_is_named_and_loses_nothing(earlier_run, tmp_path):
    before = contents(earlier_run)
    succeed("copy", tmp_path)
    assert "exists already" in cofail("copy", tmp_path).stderr
    with (tmp_path / "notebooks/failure_rates.py").open("a", encoding="utf-8") as source:
        source.write("\n# %%\n1 / 0\n")
    result = cofail(
        "run", "failure_rates", "-p", "units", 3, "--source", tmp_path, "--out", earlier_run
    )
    assert result.returncode == 1
    assert (
        "failure_rates failed in code cell" in result.stderr
        and "ZeroDivisionError" in result.stderr
    )
    assert contents(earlier_run) == before


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_loses_nothing_and_leaves_no_kernel(earlier_run, stop):
    before = contents(earlier_run)
    options = ["-p", "replicates", "100000", "-p", "workers", "2", "--out", earlier_run]
    with psutil.Popen(
        [*COFAIL, "run", "weibull_load_sharing", *options],
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job, as CI may be, passes on an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        next(line for line in run.stderr if "cells" in line)
        children = run.children(recursive=True)
        run.send_signal(stop)
        assert run.wait(timeout=60) == 130
    assert len(children) >= 3  # the kernel and its two workers
    assert all(
        p.status() == psutil.STATUS_ZOMBIE for p in psutil.wait_procs(children, timeout=5)[1]
    )
    assert contents(earlier_run) == before


def test_quick_run_and_rerun_keep_other_files_and_drop_stale_ones(tmp_path):
    succeed("reproduce", "--quick", "weibull_load_sharing", "failure_rates", cwd=tmp_path)
    out = tmp_path / "build" / "quick"
    assert "too few replicates" in (out / "figures/ledger.csv").read_text(encoding="utf-8")
    write(mine := out / "figures/weibull_load_sharing/table-9.csv", b"mine")
    succeed("run", "weibull_load_sharing", "-p", "shapes", 2, "-p", "replicates", 20, "--out", out)
    assert sorted(path.name for path in mine.parent.glob("table-*")) == [
        "table-1.csv",
        "table-9.csv",
    ]
    assert "weibull" not in (out / "figures/ledger.csv").read_text(encoding="utf-8")
    assert "are reproduced" in prose(out, "failure_rates")
    assert "failure_rates.html" in (out / "site/index.html").read_text(encoding="utf-8")


def _publish(out, files):
    with Publication.open(out) as publication:
        for name, content in files.items():
            write(publication.new / name, content)
        publication.commit(kept=())


@pytest.mark.parametrize("failing_move", range(6))
def test_a_disk_that_fills_while_publishing_loses_nothing(tmp_path, monkeypatch, failing_move):
    _publish(tmp_path, {"figures/a": b"old", "figures/b": b"old"})
    before, moves, move = contents(tmp_path), iter(range(100)), publishing._move

    def move_until_full(source, target):
        if next(moves) == failing_move:
            raise OSError(errno.ENOSPC, "No space left on device")
        move(source, target)

    monkeypatch.setattr(publishing, "_move", move_until_full)
    with pytest.raises(OSError, match="No space"):
        _publish(tmp_path, {"figures/b": b"new", "figures/c": b"new"})
    assert contents(tmp_path) == before


def test_files_of_others_are_never_replaced_or_deleted(tmp_path):
    write(tmp_path / "out/figures/a", b"mine")
    write(tmp_path / "outside", b"mine")
    write(
        tmp_path / "out" / publishing.MANIFEST,
        b'{"files": ["../outside", "figures/../../outside"]}',
    )
    with pytest.raises(InputError, match="not written by cofail"):
        _publish(tmp_path / "out", {"figures/a": b"new"})
    _publish(tmp_path / "out", {"figures/b": b"new"})
    assert (
        (tmp_path / "outside").read_bytes() == (tmp_path / "out/figures/a").read_bytes() == b"mine"
    )
