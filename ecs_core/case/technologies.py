"""The kinds of unit. A new technology is a new row of TECHNOLOGIES."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum


class Carrier(StrEnum):
    HEAT = "Heat"
    POWER = "Power"
    COOLING = "Cooling"
    FUEL = "Fuel"


@dataclass(frozen=True)
class Technology:
    name: str
    takes: Carrier | None
    # A unit's load is its output of this carrier.
    makes: Carrier
    min_load: float = 0.0
    is_chp: bool = False
    # Such a unit counts towards the rule that boilers alone cover the peak.
    backs_up: bool = False
    # Two designs that differ only in such units count as the same design.
    is_spare: bool = False
    has_cop: bool = False
    # Such a unit must have an output profile.
    follows_weather: bool = False
    # A module is bought with an engine, to which it adds a mode of running.
    is_module: bool = False
    # An extraction takes steam from a power station, which loses power equal to the heat over the COP (the Z ratio).
    is_extraction: bool = False
    # The condenser of such a chiller gives the network heat equal to its cooling plus its power.
    recovers_heat: bool = False
    aliases: tuple[str, ...] = ()

    @property
    def product(self) -> Carrier:
        """The output by which it is usually rated, maintained and licensed."""
        return Carrier.POWER if self.is_chp else self.makes

    @property
    def gathers_heat(self) -> bool:
        return self.takes is None and self.makes is Carrier.HEAT

    @property
    def gives_heat(self) -> bool:
        return self.makes is Carrier.HEAT or self.recovers_heat

    @property
    def is_heat_pump(self) -> bool:
        return self.has_cop and self.makes is Carrier.HEAT and not self.is_extraction

    @property
    def is_station(self) -> bool:
        return self.takes is Carrier.FUEL and self.makes is Carrier.POWER

    @property
    def is_derated(self) -> bool:
        """Whether time out of service lowers the output in every step.

        The sun does not wait for repairs, and stations are mended in turn.
        """
        return self.takes is None or self.is_station

    def __str__(self) -> str:
        return self.name


_FUEL, _HEAT, _POWER, _COOLING = Carrier.FUEL, Carrier.HEAT, Carrier.POWER, Carrier.COOLING

TECHNOLOGIES = (
    Technology("Gas engine", _FUEL, _HEAT, min_load=0.5, is_chp=True, aliases=("Engine", "CHP")),
    Technology("Gas turbine", _FUEL, _HEAT, min_load=0.5, is_chp=True, aliases=("Turbine",)),
    Technology("Fuel cell", _FUEL, _HEAT, min_load=0.5, is_chp=True),
    Technology("ORC module", _FUEL, _HEAT, is_chp=True, is_module=True, aliases=("ORC",)),
    Technology(
        "Boiler", _FUEL, _HEAT, min_load=0.05, backs_up=True, is_spare=True, aliases=("Gas boiler", "Oil boiler")
    ),
    Technology("Biomass boiler", _FUEL, _HEAT, min_load=0.05, backs_up=True),
    Technology("Electric boiler", _POWER, _HEAT, backs_up=True),
    Technology("Heat pump", _POWER, _HEAT, has_cop=True),
    Technology("Solar heater", None, _HEAT, follows_weather=True, aliases=("Solar heating", "Solar thermal")),
    Technology("Waste heat", None, _HEAT),
    Technology("Electric chiller", _POWER, _COOLING, has_cop=True, aliases=("Chiller",)),
    Technology("Heat-recovery chiller", _POWER, _COOLING, has_cop=True, recovers_heat=True),
    Technology("Absorption chiller", _HEAT, _COOLING, has_cop=True),
    Technology("PV", None, _POWER, follows_weather=True, aliases=("Solar PV", "Photovoltaics")),
    Technology("Wind", None, _POWER, follows_weather=True, aliases=("Wind turbine", "Wind farm")),
    Technology("Power station", _FUEL, _POWER, min_load=0.5, aliases=("Nuclear", "CCGT", "OCGT")),
    Technology("Steam extraction", _POWER, _HEAT, has_cop=True, is_extraction=True),
    Technology("Heat interface", _HEAT, _HEAT, aliases=("Heat interface unit",)),
)
