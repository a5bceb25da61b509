"""Private. The `ecs` command."""

from ecs_core.cli.commands import main

__all__ = ["main"]
