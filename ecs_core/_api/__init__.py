"""The functions and classes that `ecs_core` exports."""
