"""The settings whose default is an amount of pounds, and so is wrong in any other currency."""

from __future__ import annotations

from ecs_core.case.fields import inputs_of
from ecs_core.case.measures import MONEY
from ecs_core.case.problems import Findings
from ecs_core.case.settings import Settings

POUNDS = "GBP"
_OF_PIPES = ("pipe_cost", "pipe_cost_per_mm")
_OF_HOUSEHOLDS = ("compensation",)
POUND_DEFAULTS = (*_OF_PIPES, *_OF_HOUSEHOLDS)


def pound_defaults_in_use(settings: Settings, has_pipes: bool) -> tuple[str, ...]:
    has_cost_a_household = bool(settings.infrastructure or settings.connection)
    return (*(_OF_PIPES if has_pipes else ()), *(_OF_HOUSEHOLDS if has_cost_a_household else ()))


def default_in_pounds(name: str) -> str:
    declared = inputs_of(Settings)[name]
    return f"{declared.default:,g} {declared.spec.unit.replace(MONEY, POUNDS)}"


def check_pound_defaults(settings: Settings, has_pipes: bool, findings: Findings) -> None:
    """Ask of each default in pounds that a study in another currency uses."""
    if settings.currency == POUNDS:
        return
    for name in pound_defaults_in_use(settings, has_pipes):
        if name not in settings.model_fields_set:
            findings.ask(
                settings.source(name),
                f'"{settings.label(name)}" is not given, so its usual {default_in_pounds(name)} is taken as so many '
                f"{settings.currency}, unconverted.",
                f"Give it in {settings.currency} on {Settings.sheet}.",
            )
