"""ECS Tool: designs and simulates the energy centre of a district heating network.

The names in `__all__` are the whole public surface. Every module inside the package is private.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ecs_core._api import Case, EcsError, ImpossibleError, InputError, Result, design, load, load_example, simulate

__version__ = "0.1.0"
__all__ = ["Case", "EcsError", "ImpossibleError", "InputError", "Result", "design", "load", "load_example", "simulate"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `ecs --help` does not wait for numpy.
    if name in __all__:
        return getattr(import_module("ecs_core._api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
