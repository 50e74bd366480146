"""`start` and `finish`, with a stand-in for the kernel and for the papermill that started it."""

import base64
import os
import shlex
from pathlib import Path
from types import SimpleNamespace

import jupytext
import pytest
from papermill.iorw import read_yaml_file
from papermill.translators import PythonTranslator

from cofail import InputError, paths
from cofail.inputs.parameters import read_parameter_file, read_parameter_values
from cofail.notebook import finish, start
from cofail.pipeline import papermill_files, record
from cofail.pipeline.cells import Cell
from cofail.pipeline.publishing import write
from cofail.reporting import report
from cofail.reporting.protocol import HOME_VARIABLE, OUTPUT_VARIABLE


class Kernel:
    """It has run a notebook's parameter cell, with ``more`` at its end."""

    def __init__(self, name="failure_rates", more=""):
        cells = jupytext.read(paths.notebook_source(name)).cells
        (source,) = (c.source for c in cells if "parameters" in c.metadata.get("tags", []))
        self.name, self.names = name, {"In": [""], "start": start}
        self.run(f"{source}\n{more}")

    def run(self, source):
        self.names["In"].append(source)
        exec(source, self.names)
        return self

    def inject(self, values):
        return self.run(PythonTranslator.codify(values))

    def start(self):
        return self.run(f"params, report = start({self.name!r}, globals())").names["params"]


@pytest.fixture(autouse=True)
def said(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(report.Report, "say", lambda self, text: texts.append(text))
    texts = []
    return texts


def test_the_record_holds_what_the_kernel_used(tmp_path, monkeypatch):
    monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path))
    kernel = Kernel().inject({"units": 4}).run("units = 5")
    params = kernel.start()
    assert read_parameter_file(tmp_path / "record.yaml")["units"] == 5
    finish(params.model_copy(update={"units": 6}), kernel.names["report"], list)
    assert read_parameter_file(tmp_path / "record.yaml")["units"] == 6


def test_a_record_too_large_to_open_when_indented_is_written_compactly(tmp_path, monkeypatch):
    system = {"series": [{"name": f"{i:03}", "exponential": {"rate": 1}} for i in range(50)]}
    for _ in range(20):
        system = {"series": [system]}
    params = Kernel().inject({"system": system}).start()
    monkeypatch.setattr(record, "MAX_YAML_BYTES", 4000)
    write(file := tmp_path / "record.yaml", record.record_file("failure_rates", params, tmp_path))
    assert file.stat().st_size <= 4000
    assert read_parameter_file(file)["system"] == system


def test_the_record_finds_its_data_from_where_it_will_lie(tmp_path, monkeypatch):
    monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path))
    monkeypatch.setenv(HOME_VARIABLE, str(tmp_path / "out" / "figures"))
    write(tmp_path / "d.csv", b"time,cause\n1,a\n2,a\n")
    Kernel("competing_risks", "data = 'd.csv'").start()
    assert "data: ../../d.csv" in (tmp_path / "record.yaml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "reuse", ["units = 7", "for interval in [1, 2]: pass", "system = object()"]
)
def test_start_again_keeps_the_cells_values_and_says_so(reuse, said):
    kernel = Kernel(more="units = 3")
    first = kernel.start()
    assert kernel.start() == first and said == []
    assert kernel.run(reuse).start() == kernel.run(reuse).start() == first
    assert "The parameter cell's values still hold" in said[-1]
    edited = kernel.names["In"][1].replace("units = 3", "units = 4")
    assert kernel.run(edited).start().non_defaults() == {"units": 4}


def test_a_cell_cut_down_to_a_few_lines_is_still_the_parameter_cell():
    kernel = Kernel()
    kernel.names = {"In": [""], "start": start}
    assert kernel.run("lam = 1").run("units = 3\ncost = 1").inject({"cost": 2}).start().units == 3
    assert kernel.names["report"].added == {"cost": 2}


@pytest.mark.parametrize("name", ["cost", "rate2", "unit_cost", "intervals", "T"])
def test_an_added_parameter_is_recorded_and_turns_the_ledger_off(name, tmp_path, monkeypatch):
    monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path))
    more = f"import numpy as np\n{name} = 5\ngrid = np.arange(3)"
    (kernel := Kernel(more=more).inject({name: 6})).start()
    assert kernel.names["report"].changed == [name, "grid"] and not kernel.names["report"].is_paper
    recorded = read_parameter_values(tmp_path / "record.yaml")
    assert recorded[name] == 6 and "grid" not in recorded  # An array would come back as a list.


def test_helpers_paths_ranges_and_arrays_in_the_parameter_cell(tmp_path, said):
    write(tmp_path / "s.yaml", b"exponential: {rate: 1}")
    more = """
import numpy as np
from pathlib import Path
days, _hours = np.int64(30), 24
interval = days * _hours
folder: Path = Path(".")
system = folder / "s.yaml"
unit_counts = range(1, 4)
shock_shares = np.arange(1, 3) / 10
client = "Acme"
"""
    params = Kernel(more=more).inject({"PAPERMILL_INPUT_PATH": "in.ipynb", "client": "B"}).start()
    assert (params.interval, params.unit_counts, params.shock_shares) == (
        720,
        [1, 2, 3],
        [0.1, 0.2],
    )
    assert params.system == {"exponential": {"rate": 1}}
    assert said == ["The parameter cell adds `client`, which only cells of your own can use."]


def test_a_parameter_that_the_notebook_would_overwrite_is_named(monkeypatch):
    warned = []
    monkeypatch.setattr("cofail.reporting.report.Report.warn", lambda _, text: warned.append(text))
    Kernel(more="plant = 5\nmargin = 2").start()
    assert len(warned) == 1 and "overwrite `plant`" in warned[0]


@pytest.mark.parametrize(
    ("more", "injected", "message"),
    [
        ("", {"intervl": 5}, "nearest valid name is 'interval'"),
        ("cost = 1", {"client": "B"}, "unknown parameter 'client'"),
        ("days = 3\ninterval = 24 * days", {"days": 4}, "days has no effect"),
        ("t = 1\nT = 2", {}, "sets both t and T"),
    ],
)
def test_a_name_that_cannot_take_effect_is_refused(more, injected, message):
    with pytest.raises(InputError, match=message):
        Kernel(more=more).inject(injected).start()


def test_one_note_for_characters_that_no_font_has(tmp_path, said):
    write(tmp_path / "d.csv", "time,cause\n1,\u0379\n2,베어링\n".encode())
    system = {"name": "\u0378 \u0378", "exponential": {"rate": 1}}
    Kernel("competing_risks").inject({"system": system, "data": "d.csv"}).start()
    (note,) = said
    assert note.startswith("No font on this machine has \u0378 \u0379.")


@pytest.fixture(params=[0, 2], ids=["directly", "through launchers"])
def papermill(request, tmp_path, monkeypatch):
    """As if it had been started in ``tmp_path``, from a shell or from a program elsewhere."""

    def run(words, more=None, from_shell=True):
        words, injected = shlex.split(words), {}
        for position in (i for i, word in enumerate(words) if word == "-f"):
            injected |= read_yaml_file(str(tmp_path / words[position + 1]))
        os.chdir(tmp_path / (words[words.index("--cwd") + 1] if "--cwd" in words else ""))
        parent = SimpleNamespace(
            cmdline=lambda: ["python", "/bin/papermill", "in.ipynb", "out.ipynb", *words],
            cwd=lambda: str(Path.cwd()),
            environ=lambda: {"PWD": str(tmp_path)} if from_shell else {},
            parents=list,
        )
        kernel = ["-m", "ipykernel_launcher", "-f", "/tmp/kernel-1.json"]
        launchers = [SimpleNamespace(cmdline=lambda: ["python", *kernel])] * request.param
        process = SimpleNamespace(parents=lambda: [*launchers, parent])
        monkeypatch.setattr("sys.argv", kernel[1:])
        monkeypatch.setattr(papermill_files.psutil, "Process", lambda: process)
        return Kernel().inject(injected | (more or {})).start()

    for rate, folder in enumerate([".", "other", "case"], start=1):
        write(tmp_path / folder / "s.yaml", b"exponential: {rate: %d}" % rate)
        write(tmp_path / folder / "a.yaml", b"system: s.yaml\ninterval: %d" % rate)
        write(tmp_path / folder / "same.yaml", b"system: s.yaml")
    return run


@pytest.mark.parametrize("from_shell", [True, False])
@pytest.mark.parametrize(
    ("words", "more", "rate", "interval"),
    [
        ("-f case/a.yaml", {}, 3, 3),
        ("-f a.yaml --cwd other", {}, 1, 1),
        ("-f a.yaml --cwd {}/other", {}, 1, 1),
        ("-f same.yaml --cwd other", {}, 1, 1350),
        ("-f case/a.yaml --cwd other", {}, 3, 3),
        ("-f case/a.yaml -f other/same.yaml", {}, 2, 3),
        ("-f case/a.yaml -pinterval 4", {"interval": 4}, 3, 4),
        ("-f case/a.yaml -psystem s.yaml", {"system": "s.yaml"}, 1, 3),
        ("-f case/a.yaml --parameters=interval 4", {"interval": 4}, 3, 4),
        ("-f case/a.yaml -y'interval: 4'", {"interval": 4}, 3, 4),
    ],
)
def test_what_papermill_injected_runs_and_a_path_resolves_from_its_file(
    papermill, tmp_path, words, more, rate, interval, from_shell
):
    params = papermill(words.format(tmp_path), more, from_shell)
    assert (params.system["exponential"]["rate"], params.interval) == (rate, interval)


def test_a_file_that_cannot_be_told_from_another_is_not_guessed(papermill, tmp_path):
    with pytest.raises(InputError, match="give -f an absolute path"):
        papermill(f"-f same.yaml --cwd {tmp_path}/other", from_shell=False)


def test_a_file_saved_again_after_papermill_read_it_changes_nothing(papermill, tmp_path):
    write(tmp_path / "p.yaml", b"units: 5")
    assert papermill("-f p.yaml", {"units": 3}).units == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("interval: 010", "interval: papermill reads 8 where cofail reads 10"),
        ("interval: 1:30", "reads 90"),
        ("unit_counts: [1, 010]", r"unit_counts\[1\]"),
        ("system: {name: 1.10, exponential: {rate: 1}}", "reads 1.1 where cofail reads '1.10'"),
        ("system: {name: no, exponential: {rate: 1}}", "reads False"),
        ("system: {load_sharing: {loads: {010: 2}}}", "reads 8"),
        ("units: 3\nunits: 4", "duplicate key"),
    ],
)
def test_a_file_that_papermill_misreads_is_refused(papermill, tmp_path, text, message):
    write(tmp_path / "p.yaml", text.encode())
    with pytest.raises(InputError, match=message):
        papermill("-f p.yaml")


@pytest.mark.parametrize("flag", ["-y", "-b"])
def test_yaml_on_the_command_line_is_checked_as_a_file_is(papermill, flag):
    def option(text):
        if flag == "-b":
            text = base64.b64encode(text.encode()).decode()
        return shlex.join([flag, text])

    misread = option("interval: 0720")
    with pytest.raises(InputError, match="interval: papermill reads 464 where cofail reads 720"):
        papermill(misread, {"interval": 464})
    assert papermill(option("interval: '0720'"), {"interval": "0720"}).interval == 720
    assert papermill(f"{misread} -p interval 5", {"interval": 5}).interval == 5


def test_a_file_that_both_read_alike_is_accepted(papermill, tmp_path):
    text = "system: {series: [&a {name: 7, exponential: {rate: 1e-3}}, {name: b, <<: *a}]}"
    write(tmp_path / "p.yaml", f"{text}\nrate_scale: 1e3\ninterval: '010'".encode())
    params = papermill("-f p.yaml")
    assert (params.interval, params.rate_scale, len(params.system["series"])) == (10, 1000, 2)


def test_a_cell_stores_what_it_imports_and_not_the_variables_of_its_functions():
    source = "from math import pi as start\ndef area(r):\n    cost = 2\nfor t in []:\n    pass"
    assert Cell.parse(source).stored == {"start", "area", "t"}
