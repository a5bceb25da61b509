"""The inputs of the Heating sheet."""

from __future__ import annotations

from typing import Annotated

from ecs_core.case.fields import Record, Spec


# fmt: off
class Heating(Record):
    sheet = "Heating"

    name: Annotated[str, Spec(
        "Name", "", "A way to heat homes. Its units and stores name it under In homes with.", core=True)]
    share: Annotated[float | None, Spec(
        "Share of homes", "%", "Blank: the best share is chosen.", high=100, core=True, aliases=("Share",))] = None
    capital: Annotated[float, Spec(
        "Capital cost", "¤", "Of one household's heating.", core=True)] = 0.0
    life_years: Annotated[float | None, Spec(
        "Life", "years", "Blank: the Equipment life setting.", high=200, positive=True, core=True)] = None
    maintenance: Annotated[float, Spec(
        "Maintenance", "¤/year", "For one household, with any standing charge.", core=True)] = 0.0
    reinforcement: Annotated[float, Spec(
        "Local power network cost", "¤", "To reinforce the cables to one household.", core=True)] = 0.0
# fmt: on


def home_balance(heating: str) -> str:
    """The name of the heat balance of one kind of heating. A network's balance goes by its carrier."""
    return f"Heat in homes with {heating}"


def in_a_sentence(balance: str) -> str:
    """Only its first letter is lowered, since the rest may be a user's name."""
    return balance[0].lower() + balance[1:]
