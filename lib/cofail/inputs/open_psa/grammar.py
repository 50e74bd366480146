"""The elements and attributes of Open-PSA that are read, passed over or refused."""

from typing import get_args

from cofail.inputs.open_psa.arithmetic import COMPARISONS, FUNCTIONS
from cofail.inputs.open_psa.units import CLOCKS
from cofail.inputs.open_psa.xml_elements import Element
from cofail.inputs.text import InputError
from cofail.systems.fault_tree import Connective

ROOTS = ("opsa-mef", "open-psa")
CONTAINERS = ("define-fault-tree", "define-component", "model-data")
DESCRIPTIONS = ("label", "attributes")
EVENT_KINDS = ("gate", "basic-event", "house-event")
REFERENCES = frozenset(("event", *EVENT_KINDS))
CONNECTIVES = get_args(Connective)
SEQUENCE_TESTS = ("test-initiating-event", "test-functional-event")
SEQUENCE_PARTS = frozenset(
    f"define-{kind}"
    for kind in (
        *("event-tree", "functional-event", "sequence", "branch", "rule"),
        *("initiating-event", "initiating-event-group", "consequence", "consequence-group"),
    )
)
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_WITHOUT_ATTRIBUTES = (
    *(*CONNECTIVES, *COMPARISONS, *FUNCTIONS, "ite", "switch", "case", "pi", "neg", "abs", "sqrt"),
    *("add", "sub", "mul", "div", "mod", "pow", "ceil", "floor", "min", "max", "mean"),
    *("exponential", "GLM", "Weibull", "periodic-test", "histogram", "bin"),
    *(f"{law}-deviate" for law in ("uniform", "normal", "lognormal", "gamma", "beta")),
    *("members", "distribution", "factors"),
)
_NAMED = {"name", "role"}
_ATTRIBUTES: dict[str, set[str]] = {
    **{tag: set() for tag in _WITHOUT_ATTRIBUTES},
    **dict.fromkeys((*CONTAINERS, *(f"define-{kind}" for kind in EVENT_KINDS)), _NAMED),
    **{tag: {"name"} for tag in EVENT_KINDS},
    **{tag: {"value"} for tag in ("float", "int", "bool", "constant")},
    **{tag: {"name", "state"} for tag in SEQUENCE_TESTS},
    "define-parameter": {*_NAMED, "unit"},
    "define-CCF-group": {*_NAMED, "model"},
    "parameter": {"name", "unit"},
    **{tag: {"unit"} for tag in CLOCKS},
    "event": {"name", "type"},
    "atleast": {"min"},
    "cardinality": {"min", "max"},
    "factor": {"level"},
}
_CHILDLESS = {*REFERENCES, "parameter", "float", "int", "bool", "constant", *CLOCKS}
_OUTSIDE_CODE = "cofail runs no code that a model names; write the value as an expression"
_PHASES = "its phases give the fault trees other values; write a model for each phase"
_REASONS = {
    **dict.fromkeys(
        ("extern-function", "define-extern-function", "define-extern-library"), _OUTSIDE_CODE
    ),
    **dict.fromkeys(("define-alignment", "define-mission", "define-phase"), _PHASES),
    "define-substitution": "it would change the cut sets; write it into the gates",
}


def unsupported(element: Element) -> InputError:
    if reason := _REASONS.get(element.tag):
        return element.error(f"is not supported: {reason}")
    return element.error("is not supported here, and nothing in a model is skipped")


def truth(element: Element) -> bool:
    if (text := element.attribute("value")) not in _TRUTH:
        raise element.error(f"must be true or false, got {text!r}")
    return _TRUTH[text]


def tidy(element: Element) -> None:
    """Take out labels and attributes, which only describe, and refuse what would go unread."""
    if element.text:
        raise element.error("holds text, which only a <label> can")
    kept = []
    for child in element.children:
        if (allowed := _ATTRIBUTES.get(child.tag)) is None:
            if child.tag in SEQUENCE_PARTS:
                kept.append(child)
            elif child.tag == "label":
                element.label = " ".join(child.text.split())
            elif child.tag not in DESCRIPTIONS:
                raise unsupported(child)
            continue
        for name in child.attributes:
            if name not in allowed and not name.startswith(("xml", "xsi:")):
                raise child.error(f"has the attribute {name}, which is not supported")
        if child.children or child.text:
            tidy(child)
        kept.append(child)
    if kept and element.tag in _CHILDLESS:
        raise unsupported(kept[0])
    element.children = kept
