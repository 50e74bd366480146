"""Valid Open-PSA models, and random damage to them."""

import copy
import warnings
from xml.etree import ElementTree

import numpy as np

import cofail as cf
from cofail.inputs.open_psa.reading import read_open_psa_trees
from support.open_psa import EVENTS, A, B, C, event, floats, gate, group, model, parameter, xml

RATE, LIFE = '<parameter name="rate"/>', '<parameter name="life"/>'
PARAMETERS = parameter("rate", "fit", 2000) + parameter("life", "years", 2)
INCLUDED = f"<opsa-mef>{PARAMETERS}</opsa-mef>"
ANSWERS = {"convert_units": True, "bare_unit": "hours", "histograms": "weights"}
_ANY = gate(f"<or>{A}<and>{B}{C}</and></or>")
_X = ("div", "t", 1e4)


def _events(*expressions):
    return "".join(event(x, xml(e)) for x, e in zip("abc", expressions, strict=True))


MODELS = [
    model(
        gate(f'<label>Top</label><nand><gate name="g"/><imply>{A}<not>{B}</not></imply></nand>')
        + gate(f'<cardinality min="1" max="2">{A}{C}<house-event name="h"/></cardinality>', "g")
        + gate(f'<iff>{A}<atleast min="2">{B}{C}<constant value="true"/></atleast></iff>', "other")
        + '<define-house-event name="h"/>',
        f'<model-data>{EVENTS}</model-data><define-event-tree name="e"><initial-state>'
        '<sequence name="s"/></initial-state></define-event-tree>',
    ),
    model(
        _ANY
        + '<include file="included.xml"/>'
        + _events(
            ("Weibull", LIFE, 1.5, 100, "t"),
            ("periodic-test", RATE, 0.1, 720, 360, "t"),
            ("GLM", 0.01, ("lognormal-deviate", RATE, 3, 0.95), 0.1, ("min", "t", LIFE)),
        )
    ),
    model(
        _ANY
        + PARAMETERS
        + _events(
            ("sub", 1, ("exp", ("neg", ("mul", RATE, ("mod", "t", 500))))),
            ("switch", ("case", ("or", ("lt", "t", 50), '<bool value="false"/>'), 0.1), _X),
            ("mean", ("pow", ("sin", _X), 2), ("div", ("floor", ("sqrt", _X)), "<pi/>")),
        )
    ),
    model(
        '<define-component name="k" role="private">'
        + _ANY
        + group(xml(("mul", ("histogram", 0, ("bin", 1e-5, 1), ("bin", 2e-5, 3)), "t")))
        + "</define-component>",
        root="open-psa",
    ),
    model(
        _ANY
        + group(xml(("exponential", ("gamma-deviate", 2, 1e-5), ("sub", "t", 24))), 2)
        .replace("beta-factor", "MGL")
        .replace("</factor>", f"</factor><factor>{floats(0.3)}</factor>")
    ),
]
_ELEMENTS = [x for text in MODELS for x in ElementTree.fromstring(text).iter()]
_TAGS = sorted(
    {x.tag for x in _ELEMENTS}
    | {"ite", "log", "tan", "ceil", "max", "abs", "add", "eq", "xor", "nor", "acos", "cosh", "junk"}
)
_NUMBERS = ("0", "1", "-1", "0.5", "8760", "1e-9", "1e18", "1e308", "-1e308", "1e-300", "1e-320")
_VALUES = [
    *sorted({value for x in _ELEMENTS for value in x.attrib.values()}),
    *(*_NUMBERS, "", " ", "nan", "inf", "9" * 5000),
    *("²", "hours", "years-1", "phi-factor", "alpha-factor", "tree.xml", "..", "t.k.top"),
]
_KEYS = sorted({key for x in _ELEMENTS for key in x.attrib} | {"type"})


def mutant(rng):
    """The bytes of a model with one to three changes."""

    def pick(options):
        return options[rng.integers(len(options))]

    root = ElementTree.fromstring(pick(MODELS))
    for _ in range(pick([1, 1, 2, 3])):
        parent, element = pick([(x, child) for x in root.iter() for child in x] or [(root, root)])
        position, change = [*parent, element].index(element), rng.integers(10)
        if change == 0:
            del parent[position : position + 1]
        elif change == 1:
            parent.insert(position, copy.deepcopy(pick([element, pick(_ELEMENTS)])))
        elif change == 2:
            parent[position : position + 1] = [copy.deepcopy(pick(_ELEMENTS))]
        elif change == 3:
            element.tag = pick(_TAGS)
        elif change == 4:
            wrapper = ElementTree.Element(pick(_TAGS))
            wrapper.extend(copy.deepcopy(element) for _ in range(pick([1, 2])))
            parent[position : position + 1] = [wrapper]
        elif change == 5:
            parent[:] = parent[::-1]
        elif change == 6:
            element.attrib = pick([{}, element.attrib | {pick(_KEYS): pick(_VALUES)}])
        elif change == 7:
            element.set(pick([*element.attrib] or _KEYS), pick(_VALUES))
        else:
            pick([*root.iter("float")] or [root]).set("value", pick(_NUMBERS))
    content = bytearray(ElementTree.tostring(root))
    if rng.random() < 0.05:
        content[rng.integers(len(content))] = rng.integers(256)
    return bytes(content)


def outcome(path):
    """Either "result" or "refusal". Anything else is raised."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the system cannot be down")
        try:
            for tree in read_open_psa_trees(path, **ANSWERS).values():
                down = [*cf.unavailability(tree, [0, 1000]), cf.average_unavailability(tree, 1000)]
                assert ((np.array(down) >= 0) & (np.array(down) <= 1 + 1e-12)).all()
                cf.importance(tree, 1000)
        except cf.InputError as error:
            assert str(path.parent) in str(error)
            return "refusal"
    return "result"
