"""An assessment without its notebook."""

from cofail.inputs.yaml_text import parse_yaml
from cofail.reports.assessment.kinds import assess
from cofail.reports.assessment.parameters import Schema


def assessed(system, **values):
    """The figures and the first screen, for a description in YAML, a mapping or a file."""
    described = parse_yaml(system, "test") if isinstance(system, str) and ": " in system else system
    return assess(Schema.checked({"system": described, **values}))
