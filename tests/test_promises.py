"""What was written against a release still runs, and what it stored still opens."""

import inspect
import json
from functools import reduce
from pathlib import Path

import pytest

import cofail as cf
from cofail import papers
from cofail.inputs.parameters import read_parameter_file

RELEASED = Path(__file__).parent / "released"
NAMES, VALUES = (
    json.loads((RELEASED / f"{name}.json").read_bytes()) for name in ("public_names", "values")
)
SECOND = RELEASED / "35f534c"
RELEASES = {"bb9e553": NAMES, "35f534c": json.loads((SECOND / "public_names.json").read_bytes())}


def _assert_accepts(function, released):
    """Every released way of calling it: all arguments by position or by name, and the fewest."""
    signature, words = inspect.signature(function), released.split()
    ordered = [word.rstrip("?") for word in words if word[0] not in "*:"]
    keywords = dict.fromkeys(word.strip(":?") for word in words if word[0] == ":")
    more = [None] * any(word[0] == "*" and word[1] != "*" for word in words)
    bound = signature.bind(*ordered, *more, **keywords).arguments
    assert [name for name in ordered if bound.get(name) != name and name != "self"] == []
    required = [word for word in words if word[0] != "*" and word[-1] != "?"]
    signature.bind(
        *(word for word in required if word[0] != ":"),
        **dict.fromkeys(word[1:] for word in required if word[0] == ":"),
    )


@pytest.mark.parametrize(
    ("release", "name"),
    [(k, name) for k, names in RELEASES.items() for name in names if "." not in name],
)
def test_public_names_keep_their_members_and_arguments(release, name):
    assert name in cf.__all__
    for path, arguments in RELEASES[release].items():
        if path.split(".")[0] == name:
            found = reduce(getattr, path.split("."), cf)
            if arguments is not None:
                _assert_accepts(found, arguments)


@pytest.mark.parametrize("file", VALUES)
def test_parameter_files_and_records_open_whole(file):
    released = VALUES[file]
    params = papers.schema(released["notebook"]).checked(read_parameter_file(RELEASED / file))
    values = json.loads(json.dumps(params.model_dump(include=set(released["values"]))))
    if released["rows"]:
        values["data"] = Path(values["data"]).name
        assert len(params.records) == released["rows"]
    assert values == released["values"]


def test_a_system_description_opens_whole():
    system = cf.read_system(RELEASED / "params/systems/cooling_loop.yaml")
    assert list(system.risks().causes) == ["pumps", "fans", "heat exchanger", "controller"]
    assert system.lifetime.sf(10_000) == pytest.approx(0.6995228671428836, rel=1e-9)
