"""The cells that set a notebook's parameters, read as code and never run."""

import ast
import symtable
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from cofail.inputs.text import InputError, keyword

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
    def stored(self) -> set[str]:
        """Every name that it sets or imports, outside its functions."""
        symbols = symtable.symtable(ast.unparse(self.tree), "cell", "exec").get_symbols()
        return {x.get_name() for x in symbols if x.is_assigned() or x.is_imported()}

    @property
    def used(self) -> set[str]:
        return _names(self.tree, ast.Load)

    @property
    def is_papermills(self) -> bool:
        """A user's cell may have the same heading, but papermill's has only literals under it."""
        is_bare = "\n#" not in self.source and self.used <= {"float"}
        return self.source.startswith(_PAPERMILL_HEADING) and is_bare

    def literals(self) -> dict[str, Any] | None:
        """Its values, or None if it does more than give names literals, and so has to be run."""
        if not (assigned := self.assigned) or len(assigned) != len(self.tree.body):
            return None
        with suppress(ValueError, TypeError):
            return {name: ast.literal_eval(value) for name, value in assigned.items()}
        return None

    def holds_number(self, name: str) -> bool:
        value = self.assigned[name]
        return isinstance(value, ast.Constant) and isinstance(value.value, int | float)

    def added(self, parameters: Collection[str]) -> list[str]:
        """The reader's own parameters: all else that it sets, but for steps on the way."""
        steps = self.steps(parameters)
        names = [x for x in self.assigned if keyword(x) not in parameters and x not in steps]
        spellings: dict[str, str] = {}
        for name in names:
            if (other := spellings.setdefault(keyword(name), name)) != name:
                raise InputError(
                    f"the parameter cell sets both {other} and {name}; rename one, "
                    "since letter case in a parameter's name does not matter"
                )
        return names

    def steps(self, parameters: Collection[str]) -> list[str]:
        """Its variables that it uses itself, or whose names start with an underscore."""
        used = self.used
        others = [name for name in self.assigned if keyword(name) not in parameters]
        return [name for name in others if name in used or name.startswith("_")]

    def refuse_steps(self, names: Collection[str], parameters: Collection[str]) -> None:
        """Values from outside are set after the cell has run, too late for what it computes."""
        for step in self.steps(parameters):
            if keyword(step) in map(keyword, names):
                raise InputError(
                    f"{step} has no effect: it is only a step within the parameter cell, "
                    "which runs before it is set"
                )


def parameter_cells(history: Sequence[str], parameters: Collection[str]) -> tuple[Cell, Cell, int]:
    """The parameter cell that ran last, papermill's cell after it, and how many had run by then.

    A kernel is not told a cell's tags. So the parameter cell is the last that sets most of the
    parameters, or else the one that sets the most. Either cell may be empty.
    """
    cells = [Cell.parse(source) for source in ["", *history]]

    def likeness(position: int) -> int:
        if cells[position].is_papermills:
            return 0
        return min(len(cells[position].assigned.keys() & parameters), len(parameters) // 2 + 1)

    own = max(reversed(range(len(cells))), key=likeness)
    if not likeness(own):
        own = 0
    injected = max((i for i in range(own, len(cells)) if cells[i].is_papermills), default=0)
    return cells[own], cells[injected], max(own, injected)


def _names(node: ast.AST, context: type[ast.expr_context]) -> set[str]:
    return {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, context)}
