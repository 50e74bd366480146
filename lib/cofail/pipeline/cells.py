"""The cells that set a notebook's parameters, read as code and never run."""

import ast
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

_PAPERMILL_HEADING = "# Parameters\n"


@dataclass(frozen=True)
class Cell:
    source: str
    tree: ast.Module

    @classmethod
    def parse(cls, source: str) -> "Cell":
        """A cell that is not plain Python sets nothing that we can see."""
        try:
            return cls(source, ast.parse(source))
        except (SyntaxError, ValueError):
            return cls(source, ast.Module([], []))

    @property
    def assigned(self) -> dict[str, ast.expr]:
        """The names set at the top level, in the order of their last assignments."""
        found: dict[str, ast.expr] = {}
        for statement in self.tree.body:
            if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
                names = _names(statement, ast.Store) - _names(statement.value, ast.Store)
                for name in sorted(names):
                    found.pop(name, None)
                    found[name] = statement.value
        return found

    @property
    def used(self) -> set[str]:
        return _names(self.tree, ast.Load)

    @property
    def is_papermills(self) -> bool:
        """A user's cell may have the same heading, but papermill's has only literals under it."""
        is_bare = "\n#" not in self.source and self.used <= {"float"}
        return self.source.startswith(_PAPERMILL_HEADING) and is_bare

    def literals(self) -> dict[str, Any] | None:
        """Its values, if it does nothing but give each name a literal."""
        if not (assigned := self.assigned) or len(assigned) != len(self.tree.body):
            return None
        try:
            return {name: ast.literal_eval(value) for name, value in assigned.items()}
        except (ValueError, TypeError):
            return None

    def sets_only_from(self, name: str, origin: str) -> bool:
        """Whether all that it ever puts in ``name`` is computed from the variable ``origin``."""
        return all(
            origin in _names(node, ast.Load)
            for node in ast.walk(self.tree)
            if isinstance(node, ast.Assign | ast.AnnAssign) and name in _names(node, ast.Store)
        )


def parameter_cells(history: Sequence[str], parameters: Collection[str]) -> tuple[Cell, Cell]:
    """The parameter cell that ran last, and papermill's cell after it. Either may be empty."""
    injected = empty = Cell.parse("")
    for cell in map(Cell.parse, reversed(history)):
        if cell.is_papermills:
            injected = cell if injected is empty else injected
        elif 2 * len(cell.assigned.keys() & parameters) > len(parameters):
            return cell, injected
    return empty, injected


def _names(node: ast.AST, context: type[ast.expr_context]) -> set[str]:
    return {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, context)}
