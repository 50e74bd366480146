"""Open-PSA text for tests, and expressions written as nested tuples."""

import cofail as cf

A, B, C = (f'<event name="{name}"/>' for name in "abc")
TIME = "<system-mission-time/>"


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def event(name, value):
    return f'<define-basic-event name="{name}">{value}</define-basic-event>'


def gate(formula, name="top"):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def group(distribution, level=3):
    members = "".join(f'<basic-event name="{name}"/>' for name in "abc")
    return (
        f'<define-CCF-group name="pumps" model="beta-factor"><members>{members}</members>'
        f'<distribution>{distribution}</distribution><factor level="{level}">{floats(0.1)}</factor>'
        "</define-CCF-group>"
    )


EVENTS = event("a", floats(0.1)) + event("b", floats(0.2)) + event("c", floats(0.3))


def parameter(name, unit, value):
    formula = value if isinstance(value, str) else floats(value)
    return f'<define-parameter name="{name}" unit="{unit}">{formula}</define-parameter>'


def xml(expression):
    """("add", 1, "t") is 1 plus the mission time. Any other text stands as it is."""
    if isinstance(expression, tuple):
        tag, *arguments = expression
        return f"<{tag}>{''.join(map(xml, arguments))}</{tag}>"
    if isinstance(expression, str):
        return TIME if expression == "t" else expression
    return floats(expression)


def model(body, around="", root="opsa-mef"):
    """``body`` starts on line 3."""
    tree = f'<define-fault-tree name="t">\n{body}</define-fault-tree>'
    return f"<{root}>\n{tree}{around}</{root.split()[0]}>"


def written(folder, text, name="tree.xml"):
    (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def one_event(folder, expression, more="", **options):
    """The tree that is down with the probability ``expression``."""
    text = model(gate(A) + event("a", xml(expression)) + more)
    return cf.read_open_psa(written(folder, text), **options)
