"""Where the notebooks and parameter files are, in a checkout or in an installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
PUBLISHED = ROOT / "params" / "published"
EXAMPLES = ROOT / "params" / "data"
QUICK_OUT = Path("build", "quick")
_REPORTS = ("field_data", "assessment")


def notebook_source(name: str, root: Path = ROOT) -> Path:
    return root / f"{notebook_stem(name)}.py"


def notebook_stem(name: str) -> str:
    """Where a notebook lies, among the sources or the outputs, without its extension."""
    return f"notebooks/reports/{name}" if name in _REPORTS else f"notebooks/{name}"


def paper_parameters(name: str, root: Path = ROOT) -> Path:
    """What `cofail reproduce` runs: the paper's values, or a report's worked case."""
    return root / "params" / name / ("worked_case.yaml" if name in _REPORTS else "paper.yaml")
