"""Where the notebooks and parameter files are, in a checkout or in an installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
PUBLISHED = ROOT / "params" / "published"
EXAMPLES = ROOT / "params" / "data"


def notebook_source(name: str, root: Path = ROOT) -> Path:
    return root / "notebooks" / f"{name}.py"


def paper_parameters(name: str, root: Path = ROOT) -> Path:
    return root / "params" / name / "paper.yaml"
