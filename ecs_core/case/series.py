"""Inputs that have a value in each step."""

from __future__ import annotations

from dataclasses import dataclass

from ecs_core.case.fields import LARGEST, Spec
from ecs_core.case.markets import Price
from ecs_core.case.problems import Source
from ecs_core.case.timeline import Floats

HEAT_DEMAND = "Heat demand"
POWER_DEMAND = "Power demand"
COOLING_DEMAND = "Cooling demand"
CUSTOMER_DEMAND = "Customer power demand"
BACKGROUND_LOAD = "Background load"
GRID_CARBON = "Grid carbon"
HEAT_PUMP_COP = "Heat pump COP"
PLAUSIBLE_PEAK_HEAT_MW = (0.005, 5_000)
AIR_TEMPERATURE = "Air temperature"

NAMED_SERIES = {
    spec.label: spec
    for spec in (
        Spec(HEAT_DEMAND, "kW", "Customers take this much heat, before network losses.", aliases=("Thermal", "Heat")),
        Spec(
            POWER_DEMAND,
            "kW",
            "The centre must supply this much power.",
            aliases=("Electrical", "Electricity", "Power"),
        ),
        Spec(COOLING_DEMAND, "kW", "Customers take this much cooling.", aliases=("Cooling",)),
        Spec(CUSTOMER_DEMAND, "kW", "This much power is sold to private customers."),
        Spec(BACKGROUND_LOAD, "kW", "This is the other load on the substation.", low=-LARGEST),
        Spec(Price.IMPORT.value, "¤/MWh", "This is paid for power from the grid.", low=-LARGEST),
        Spec(Price.EXPORT.value, "¤/MWh", "This is earned for power sent to the grid.", low=-LARGEST),
        Spec(Price.SECOND_MARKET.value, "¤/MWh", "This is earned for own generation on a second market.", low=-LARGEST),
        Spec(Price.CUSTOMER.value, "¤/MWh", "This is earned for private customers' power.", low=-LARGEST),
        Spec(GRID_CARBON, "kg/kWh", "This is the CO2 of grid power.", high=2),
        Spec(HEAT_PUMP_COP, "", "Each heat pump that has no COP of its own takes this one.", high=20, positive=True),
        Spec(
            AIR_TEMPERATURE,
            "°C",
            "This is the temperature outdoors. A heat pump may name it as its source.",
            low=-60,
            high=60,
            aliases=("Outdoor temperature", "Outside temperature", "Ambient temperature"),
        ),
    )
}

# Any other series is named by the user: in an input that varies, or as a unit's Output profile.
OUTPUT_PROFILE = Spec("Output profile", "%", "This is the output as a share of the rating.", high=150, least_percent=0)


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    spec: Spec
    values: Floats
    # There is one source for each step, or one for them all.
    sources: tuple[Source, ...]
    # A fee names here the price that it is added to.
    adds_to: str = ""

    def source(self, step: int = 0) -> Source:
        return self.sources[step if len(self.sources) > 1 else 0]
