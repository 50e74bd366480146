"""Every public name explains itself, in NumPy's style. The examples run as doctests."""

import dataclasses
import enum
import inspect
import re
import typing
from functools import cached_property

import pytest
from matplotlib.axes import Axes

import cofail as cf

NAMES = [name for name in cf.__all__ if not name.startswith("_")]
LONGEST_SIGNATURE = 700


def _members(owner):
    """Those that a class has from anywhere in the package."""
    for name in dir(owner):
        home = next((x for x in owner.__mro__ if name in vars(x)), object)
        if not name.startswith("_") and home.__module__.startswith("cofail"):
            member = vars(home)[name]
            if callable(member) or isinstance(member, classmethod | property | cached_property):
                yield f"{home.__name__}.{name}", (owner, name)


MEMBERS = {
    label: place
    for owner in (getattr(cf, name) for name in NAMES)
    if inspect.isclass(owner)
    for label, place in _members(owner)
}


def sections(text):
    _, *found = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", text or "")
    return dict(zip(found[::2], found[1::2], strict=True))


def described(section):
    """The names that have both a type and a description."""
    entries = re.findall(r"(?m)^(\S.*?) : \S.*\n +\S", section)
    return {name.strip(" *\\") for entry in entries for name in entry.split(",")}


def assert_explained(function, text):
    signature, found = inspect.signature(function), sections(text)
    listed = found.get("Parameters", "") + found.get("Other Parameters", "")
    assert described(listed) == set(signature.parameters) - {"self"}
    returned = typing.get_type_hints(function, localns={"Axes": Axes}).get("return")
    assert returned not in (None, typing.Any)
    assert returned is type(None) or found.keys() & {"Returns", "Yields"}
    assert len(str(signature)) <= LONGEST_SIGNATURE


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_has_every_argument_and_an_example(name):
    public = getattr(cf, name)
    found = sections(text := inspect.cleandoc(public.__doc__))
    assert ">>> " in found.get("Examples", "")
    if inspect.isfunction(public):
        assert_explained(public, text)
    elif not (issubclass(public, BaseException | enum.Enum) or inspect.isabstract(public)):
        # A result is never built by hand, so its fields are listed as attributes.
        arguments = set(inspect.signature(public).parameters)
        is_result = dataclasses.is_dataclass(public) and "Parameters" not in found
        if is_result:
            own = (sections(inspect.cleandoc(base.__doc__ or "")) for base in public.__mro__)
            assert arguments <= described("".join(x.get("Attributes", "") for x in own))
        else:
            assert arguments == described(found.get("Parameters", ""))


@pytest.mark.parametrize("label", MEMBERS)
def test_a_public_member_has_every_argument(label):
    member = getattr(*MEMBERS[label])
    text = inspect.getdoc(member)
    assert text
    if callable(member):
        assert_explained(member, text)


@pytest.mark.parametrize("name", [x for x in NAMES if inspect.isfunction(getattr(cf, x))])
def test_the_class_of_a_result_is_exported(name):
    waiting = [typing.get_type_hints(getattr(cf, name))["return"]]
    for hint in waiting:
        waiting += typing.get_args(hint)
        own = typing.get_origin(hint) or hint
        if inspect.isclass(own) and own.__module__.startswith("cofail"):
            assert getattr(cf, own.__name__, None) is own
