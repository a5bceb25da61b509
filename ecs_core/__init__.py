"""ECS Tool: designs and simulates the energy centre of a district heating network.

The names in `__all__` are the whole public surface. Every module inside the package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ecs_core import _platforms

if TYPE_CHECKING:
    from ecs_core._api.batching import batch
    from ecs_core._api.loading import LoadedCase as Case
    from ecs_core._api.loading import load, load_example
    from ecs_core._api.reports import Report
    from ecs_core._api.result import Result
    from ecs_core._api.running import design, plan, simulate, system
    from ecs_core._api.studying import study
    from ecs_core.case.problems import EcsError, ImpossibleError, InputError

__version__ = "0.3.0"
__all__ = [
    "Case",
    "EcsError",
    "ImpossibleError",
    "InputError",
    "Report",
    "Result",
    "batch",
    "design",
    "load",
    "load_example",
    "plan",
    "simulate",
    "study",
    "system",
]
_MODULES = (
    "case.problems",
    "_api.loading",
    "_api.result",
    "_api.running",
    "_api.reports",
    "_api.studying",
    "_api.batching",
)
# Within the package, a Case is the inputs alone.
_NAMES_WITHIN = {"Case": "LoadedCase"}


def __getattr__(name: str) -> Any:
    if name in __all__ and _platforms.refusal():
        raise ImportError(_platforms.refusal())
    # Imported on first use, so that `ecs --help` does not wait for numpy.
    for module in _MODULES if name in __all__ else ():
        # No walrus: an old Python must be able to read this file, to be told that it is too old.
        found = getattr(import_module(f"{__name__}.{module}"), _NAMES_WITHIN.get(name, name), None)
        if found:
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
