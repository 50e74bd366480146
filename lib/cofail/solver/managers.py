"""The managers of oxidd's diagrams, with a stack in proportion to the diagram's depth.

Each manager has a thread that by default reserves 1 GiB, and gives it back only some time after
the manager has gone. Under a limit on address space, the second manager would then fail.
"""

import os
import threading
from typing import Any

_VARIABLE = "OXIDD_STACK_SIZE"
# An operation recurses once for each level, with a few hundred bytes.
_LEAST_STACK, _STACK_A_LEVEL = 2**21, 2**11
_LOCK = threading.Lock()


def new_manager(kind: Any, nodes: int, cached: int, levels: int) -> Any:
    """The environment is the only way to ask for a stack. A size that the user set there stands."""
    with _LOCK:
        is_ours = _VARIABLE not in os.environ
        if is_ours:
            os.environ[_VARIABLE] = str(_LEAST_STACK + _STACK_A_LEVEL * levels)
        try:
            manager = kind(nodes, cached, 1)
        finally:
            if is_ours:
                del os.environ[_VARIABLE]
    manager.add_vars(levels)
    return manager
