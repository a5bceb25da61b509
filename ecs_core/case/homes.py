"""The inputs of the Heating sheet."""

from __future__ import annotations

from typing import Annotated

from ecs_core.case.fields import Record, Spec


# fmt: off
class Heating(Record):
    sheet = "Heating"

    name: Annotated[str, Spec(
        "Name", "", "Name a way to heat homes. Its units and stores name it under In homes with.", core=True)]
    share: Annotated[float | None, Spec(
        "Share of homes", "%", "This share of homes is heated this way. Blank means that the best share is chosen.",
        high=100, core=True, aliases=("Share",))] = None
    capital: Annotated[float, Spec(
        "Capital cost", "¤", "This is the capital cost of one household's heating.", core=True)] = 0.0
    life_years: Annotated[float | None, Spec(
        "Life", "years", "It is paid for over this many years. Blank means the Equipment life setting.",
        high=200, positive=True, core=True)] = None
    maintenance: Annotated[float, Spec(
        "Maintenance", "¤/year", "One household pays this a year for maintenance, with any standing charge.",
        core=True)] = 0.0
    reinforcement: Annotated[float, Spec(
        "Local power network cost", "¤", "It costs this much to reinforce the cables to one household.",
        core=True)] = 0.0
# fmt: on


def home_balance(heating: str) -> str:
    """The name of the heat balance of one kind of heating. A network's balance goes by its carrier."""
    return f"Heat in homes with {heating}"


def in_a_sentence(balance: str) -> str:
    """A balance's name for use inside a sentence.

    Only its first letter is lowered, as the rest may be a user's name.
    """
    return balance[0].lower() + balance[1:]
