"""Links from a report to the papers' notebooks."""

import re

_SUBJECTS = {
    "competing_risks": "competing risks",
    "weibull_load_sharing": "Weibull load sharing",
    "failure_rates": "failure rates under periodic maintenance",
    "multistate_efficiency": "multi-state efficiency",
    "cumulative_shocks": "cumulative shocks",
}
# The site turns such a link into one to the notebook's page.
LINK = re.compile(rf'href="\.\./({"|".join(_SUBJECTS)})\.ipynb"')


def link(name: str) -> str:
    """Markdown, as seen from notebooks/reports."""
    return f"[the notebook on {_SUBJECTS[name]}](../{name}.ipynb)"
