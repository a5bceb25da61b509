"""The inputs of the Futures sheet."""

from __future__ import annotations

from typing import Annotated

from pydantic import InstanceOf

from ecs_core.case.changes import Change
from ecs_core.case.fields import Record, Spec

# This name stands for the inputs with no scenario.
AS_GIVEN = "As given"


# fmt: off
class Future(Record):
    sheet = "Futures"

    name: Annotated[str, Spec(
        "Scenario", "", f'Name a scenario from the Scenarios sheet, or type "{AS_GIVEN}" for the inputs as they stand.',
        core=True, aliases=("Future", "Name"))]
    probability: Annotated[float, Spec(
        "Probability", "%", "Say how likely it is. They add up to 100. The plant must serve even a future of 0.",
        high=100, core=True, aliases=("Likelihood",))]
    # These are the changes that its scenario makes to the inputs.
    changes: tuple[InstanceOf[Change], ...] = ()
# fmt: on
