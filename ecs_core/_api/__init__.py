"""The functions and classes that `ecs_core` exports."""

from ecs_core._api.loading import Case, load, load_example
from ecs_core._api.result import Result
from ecs_core._api.running import design, simulate
from ecs_core.case.problems import EcsError, ImpossibleError, InputError

__all__ = ["Case", "EcsError", "ImpossibleError", "InputError", "Result", "design", "load", "load_example", "simulate"]
