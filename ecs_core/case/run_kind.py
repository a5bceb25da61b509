"""The kinds of run."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum


class Task(StrEnum):
    """What the user asked for: a button, or a command."""

    DESIGN = "design"
    SIMULATE = "simulate"
    PLAN = "plan"
    SYSTEM = "system"


@dataclass(frozen=True)
class RunKind:
    """What a run does. `preprocess/prepare.py` chooses it once, from the task and the inputs."""

    task: Task = Task.DESIGN
    # A simulation runs the installed plant, and every other run chooses one.
    chooses_plant: bool = True
    # A plan has a case for each year.
    is_plan: bool = False
    # A plan may also decide when clusters connect.
    chooses_order: bool = False
    # A city has a heat balance for each way of heating homes.
    is_city: bool = False
    # A design for several futures has a case for each, and one plant for all.
    weighs_futures: bool = False
    # A simulation may also cost a measured schedule.
    replays: bool = False
