"""The inputs of the Supply library and Stores sheets."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, ClassVar

from ecs_core.case.calendar import Dates, Hours
from ecs_core.case.fields import LARGEST, Record, Spec
from ecs_core.case.markets import CalorificValue
from ecs_core.case.technologies import Carrier, Technology

# A unit that condenses the flue gas of wet wood can pass 100% of its net calorific value, but not this.
GREATEST_EFFICIENCY = 1.2
LOAD_POINTS = (100, 75, 50)
_USUAL_MOST_UNITS = 5


class Refrigerant(StrEnum):
    AMMONIA = "Ammonia"
    R134A = "R134a"
    R407C = "R407c"


class RatedOn(StrEnum):
    HEAT = "Heat"
    POWER = "Power"


class Stored(StrEnum):
    HEAT = "Heat"
    POWER = "Power"
    COOLING = "Cooling"


@dataclass(frozen=True)
class Existing:
    """What the user gave as installed, and how many of those a run keeps as already paid for."""

    count: int
    sizes: tuple[float, ...]
    paid_for: int


# fmt: off
class Asset(Record):
    """Something to buy. With a rating it comes from a catalogue; without one, the solver sizes each copy."""

    name: Annotated[str, Spec(
        "Name", "", "Give it a name that no other row has.", core=True, aliases=("Model", "Unit", "Store"))]
    available: Annotated[bool, Spec(
        "May be chosen", "", "Type No to keep it out of Design. Blank means Yes.", core=True)] = True
    max_count: Annotated[int | None, Spec(
        "At most", "", "Design may have up to this many. Blank means 5 of a unit with a rating, and otherwise 1.",
        high=1000, core=True)] = None
    min_count: Annotated[int, Spec(
        "At least", "",
        "Design must have at least this many, whatever they cost. One with no fixed size needs a Least size.",
        high=1000)] = 0
    installed: Annotated[int | None, Spec(
        "Installed", "", "Say how many are there now. Simulate runs these.", high=1000, core=True)] = None
    capital_each: Annotated[float, Spec(
        "Capital cost each", "¤", "This is the installed cost of one, whatever its size.")] = 0.0
    life_years: Annotated[float | None, Spec(
        "Life", "years", "It is paid for over this many years. Blank means the Equipment life setting.",
        high=200, positive=True, core=True,
        if_too_high='It is in years. The running hours of a unit go under "Lifespan".')] = None
    age_years: Annotated[float, Spec(
        "Age", "years", "This is the age of those that are installed. They retire at the end of their life.",
        high=200)] = 0.0
    fixed_maintenance: Annotated[float, Spec(
        "Fixed maintenance", "¤/year", "Each one costs this much a year to maintain, whether or not it runs.",
        core=True, aliases=("Fixed maintenance cost",))] = 0.0
    maintenance_share: Annotated[float, Spec(
        "Maintenance share", "%", "Each year's maintenance costs this share of its capital cost.",
        high=1000, least_percent=0.1, usual=(0, 25))] = 0.0
    charge_share: Annotated[float, Spec(
        "Maintenance on capital charge", "%", "Maintenance costs this share of its yearly capital charge, as some of "
        "the sources give it.", high=1000)] = 0.0
    grant: Annotated[float, Spec(
        "Grant", "¤", "The owner is paid this for each one that is added. It does not change which plant is chosen.",
        as_share="grant_share")] = 0.0
    grant_share: Annotated[float, Spec(
        "Grant share", "%", "A grant pays this share of its capital cost. Renewals get none.", high=100)] = 0.0
    area_each_m2: Annotated[float, Spec(
        "Floor area each", "m2", "Each one takes this much floor, whatever its size.")] = 0.0
    serves: Annotated[str | None, Spec(
        "In homes with", "",
        "In a city, give a name from the Heating sheet. Blank means that it serves the networks.")] = None
    # Units and stores declare these again, in kW and in kWh.
    rating: float | None = None
    capital_per_size: float = 0.0
    least_size: float = 0.0
    greatest_size: float | None = None
    installed_sizes: tuple[float, ...] = ()
    area_per_size: float = 0.0
    maintenance_per_size: float = 0.0
    size_a_home: float | None = None
    # This is set once the program has changed what is installed.
    existing: Existing | None = None

    @property
    def is_sized(self) -> bool:
        return self.rating is None

    @property
    def most(self) -> int:
        return max(1, self.min_count) if self.max_count is None else self.max_count

    @property
    def installed_count(self) -> int:
        return len(self.installed_sizes) if self.installed is None else self.installed

    def installed_size(self, copy: int) -> float:
        """One size given stands for every installed copy."""
        return self.installed_sizes[min(copy, len(self.installed_sizes) - 1)]


def _point(what: str, percent: int) -> Spec:
    unit, text = {
        "Fuel": ("fuel unit/h", "It burns this much fuel at this load, in the unit on the Fuels sheet."),
        "Power": ("kW", "A CHP makes this much power at this load, or a heat pump draws it."),
        "Heat": ("kW", "It makes this much heat at this load."),
    }[what]
    return Spec(f"{what} at {percent}%", unit, text, core=True)


class Unit(Asset):
    sheet = "Supply library"
    leading = (
        "name", "technology", "fuel", "engine", "available", "min_count", "max_count", "installed", "rating",
        "rated_on",
        "least_size", "greatest_size", "greatest_share", "installed_sizes", "capital_per_size", "capital_each",
        "life_years", "life_hours", "length_m", "width_m", "area_each_m2", "area_per_size", "availability",
        "fixed_maintenance", "maintenance_per_size", "maintenance_share", "charge_share", "variable_maintenance",
    )
    usual: ClassVar[Mapping[str, str]] = {
        "name": "Engine 1 MW", "technology": "Gas engine", "fuel": "Natural gas", "rating": "1000",
        "capital_per_size": "900", "life_years": "20", "heat_efficiency": "45", "power_efficiency": "40", "cop": "",
        "min_load": "50", "fixed_maintenance": "9000", "variable_maintenance": "0.01", "available": "Yes",
        "max_count": "3", "installed": "0",
    }

    technology: Annotated[Technology, Spec(
        "Technology", "", "Pick the kind of unit from the list.", core=True, aliases=("Type",))]
    fuel: Annotated[str | None, Spec(
        "Fuel", "", "Pick a name from the Fuels sheet. Leave it blank if the unit burns no fuel.",
        core=True, aliases=("Fuel type",))] = None
    engine: Annotated[str | None, Spec(
        "Attached to", "", "Name the engine of an ORC module, or the power station of a steam extraction. For an ORC "
        "module, give its own costs and the load points of both together.")] = None
    rating: Annotated[float | None, Spec(
        "Rating", "kW",
        "Give the full output of one unit: for a CHP, that is its power. Blank means that Design picks the size.",
        positive=True, core=True, aliases=("Total energy output", "Total", "Capacity"))] = None
    rated_on: Annotated[RatedOn | None, Spec(
        "Rated on", "", "Say whether the rating, sizes and costs per kW mean heat or power. Blank means power for a "
        "CHP, and otherwise its output.")] = None
    least_size: Annotated[float, Spec(
        "Least size", "kW", "Design may not make one smaller than this.")] = 0.0
    greatest_size: Annotated[float | None, Spec(
        "Greatest size", "kW", "Design may not make one larger than this. Blank means no limit.")] = None
    greatest_share: Annotated[float | None, Spec(
        "Greatest size against peak", "%", "Design may not make one larger than this share of the peak heat demand.",
        high=10_000)] = None
    installed_sizes: Annotated[tuple[float, ...], Spec(
        "Installed size", "kW",
        "If it has no rating, give the size that is there now. For several, type 900; 600.")] = ()
    capital_per_size: Annotated[float, Spec(
        "Capital cost", "¤/kW", "This is the installed cost for each kW of rating.",
        core=True, aliases=("Capex", "Capex (installed cost)"), usual=(5, 30_000),
        if_unusual='It is for each kW. The price of a whole unit goes under "Capital cost each".')] = 0.0
    life_hours: Annotated[float | None, Spec(
        "Lifespan", "h", "It is renewed after this many running hours, if its Life has not ended first. Years go under "
        "Life. Blank means no limit.", positive=True, core=True, aliases=("Expected lifespan",))] = None
    length_m: Annotated[float, Spec(
        "Footprint length", "m", "Give the length of floor that one unit takes.", core=True)] = 0.0
    width_m: Annotated[float, Spec(
        "Footprint width", "m", "Give the width of floor that one unit takes.", core=True)] = 0.0
    area_per_size: Annotated[float, Spec(
        "Floor area", "m2/kW", "It takes this much floor for each kW of rating.")] = 0.0
    availability: Annotated[float, Spec(
        "Availability", "%",
        "It can run for this share of the year. A series gives the share of its output that it can give in each step.",
        high=100, core=True, varies=True,
        aliases=("Availability of technology", "Availability of the technology"), usual=(20, 100))] = 1.0
    variable_maintenance: Annotated[float, Spec(
        "Variable maintenance", "¤/kWh", "This is paid for each kWh of a CHP's power, or of any other unit's output.",
        core=True, varies=True, aliases=("Variable maintenance cost",), usual=(0, 0.08),
        if_unusual="It is for each kWh, and not in pence or cents: 1.2 of those is 0.012.")] = 0.0
    maintenance_per_size: Annotated[float, Spec(
        "Maintenance for each kW", "¤/kW/year",
        "Each kW of rating costs this much a year to maintain, whether or not it runs.",
        aliases=("Fixed maintenance", "Fixed maintenance per kW"), usual=(0, 1000))] = 0.0
    maintenance_an_hour: Annotated[float, Spec(
        "Maintenance for each running hour", "¤/h", "Each one costs this much to maintain for each hour that it is on.",
        varies=True, aliases=("Variable maintenance", "Maintenance per running hour"))] = 0.0
    auxiliary_power: Annotated[float, Spec(
        "Auxiliary power", "%",
        "Its pumps and fans draw this much power, as a share of its heat, or of a chiller's cooling.",
        high=100, least_percent=0.1, varies=True)] = 0.0
    manufacture_co2: Annotated[float, Spec(
        "CO2 of manufacture", "g/kW",
        "Making it gives off this much CO2 for each kW of rating, which is spread over its life.",
        core=True, aliases=("CO2 manufacture",))] = 0.0
    min_load: Annotated[float | None, Spec(
        "Minimum load", "%", "It cannot run below this share of full heat output. Blank means 50% for a CHP, 5% for a "
        "fired boiler, otherwise none.", high=100, core=True)] = None

    fuel_100: Annotated[float | None, _point("Fuel", 100)] = None
    power_100: Annotated[float | None, _point("Power", 100)] = None
    heat_100: Annotated[float | None, _point("Heat", 100)] = None
    fuel_75: Annotated[float | None, _point("Fuel", 75)] = None
    power_75: Annotated[float | None, _point("Power", 75)] = None
    heat_75: Annotated[float | None, _point("Heat", 75)] = None
    fuel_50: Annotated[float | None, _point("Fuel", 50)] = None
    power_50: Annotated[float | None, _point("Power", 50)] = None
    heat_50: Annotated[float | None, _point("Heat", 50)] = None
    fired_fuel: Annotated[float | None, Spec(
        "Fuel with firing", "fuel unit/h", "This is a turbine's whole fuel at full supplementary firing.",
        core=True)] = None
    fired_heat: Annotated[float | None, Spec(
        "Heat with firing", "kW", "This is a turbine's whole heat at full supplementary firing.", core=True)] = None

    heat_efficiency: Annotated[float | None, Spec(
        "Heat efficiency", "%",
        "At full load, this share of the energy that it takes becomes heat. Load points may be given instead.",
        high=120, positive=True, core=True, varies=True, aliases=("Efficiency", "Thermal efficiency"))] = None
    power_efficiency: Annotated[float | None, Spec(
        "Power efficiency", "%", "At full load, this share of the fuel of a CHP or a power station becomes power.",
        high=100, positive=True, core=True, varies=True, aliases=("Electrical efficiency",))] = None
    efficiency_basis: Annotated[CalorificValue | None, Spec(
        "Efficiency is on", "", "Say whether its efficiencies are on the net or the gross calorific value. Blank means "
        "that of its fuel.")] = None
    low_load_ratio: Annotated[float, Spec(
        "Efficiency kept at minimum load", "%",
        "At minimum load, a CHP or a power station keeps this share of its full-load efficiency.",
        high=100, positive=True)] = 1.0
    cop: Annotated[float | None, Spec(
        "COP", "", "Give a heat pump's or a chiller's output over its input, or a steam extraction's Z ratio.",
        high=20, positive=True, core=True, varies=True, aliases=("Z ratio",), usual=(0.5, 15))] = None
    lorenz_efficiency: Annotated[float | None, Spec(
        "Lorenz efficiency", "%",
        "This is a heat pump's COP over the ideal one between its source and the network. 40 to 60 is usual.",
        high=100, positive=True, varies=True, usual=(15, 80))] = None
    cop_per_c: Annotated[float, Spec(
        "COP lost for each °C", "", "The COP is given at an Air temperature of 7 °C. It falls by this much for each °C "
        "colder, and rises for each °C warmer.", high=1)] = 0.0
    output_per_c: Annotated[float, Spec(
        "Output lost for each °C", "%",
        "A heat pump loses this share of its size for each °C that the Air temperature is below 7 °C.",
        high=20, least_percent=0.1)] = 0.0
    heat_to_power: Annotated[float | None, Spec(
        "Most heat to power", "", "This is a steam extraction's heat, over the power that its station still sends out.",
        high=100, positive=True)] = None
    captured: Annotated[float, Spec(
        "CO2 captured", "%", "This is the share of its fuel's CO2 that is not given off.", high=100)] = 0.0
    size_a_home: Annotated[float | None, Spec(
        "Size a household", "kW", "Give the size of a unit in homes, for one household. Blank means the best size.",
        positive=True)] = None
    refrigerant: Annotated[Refrigerant | None, Spec(
        "COP table", "", "Read a heat pump's COP from this refrigerant's table.")] = None
    source_temperature_c: Annotated[float | None, Spec(
        "Source temperature", "°C",
        "Give the temperature of the air or water that enters a heat pump. For outdoor air, type Air temperature.",
        low=-50, high=100, varies=True)] = None
    source_cooling_k: Annotated[float, Spec(
        "Source cooling", "K", "This is how far a heat pump cools its source, for the Lorenz efficiency.",
        high=80, varies=True, needs=("lorenz_efficiency",))] = 0.0
    least_source_c: Annotated[float | None, Spec(
        "Least source temperature", "°C", "A heat pump is off while its source is colder. Blank means no limit.",
        low=-50, high=100)] = None
    source_limit_mw: Annotated[float | None, Spec(
        "Source heat limit", "kW",
        "This is the most heat that all heat pumps on this source can take from it. Blank means no limit.",
        varies=True)] = None
    source_name: Annotated[str | None, Spec(
        "Source name", "", "Heat pumps with the same name here share one Source heat limit.")] = None
    source_price: Annotated[float, Spec(
        "Price of source heat", "¤/MWh", "This is paid for each MWh that a heat pump takes from its source.",
        low=-LARGEST, varies=True)] = 0.0
    highest_supply_c: Annotated[float | None, Spec(
        "Highest supply temperature", "°C",
        "When the network is hotter, it only preheats, and other units do the rest. Blank means no limit.",
        high=200, varies=True)] = None
    sink_temperature_c: Annotated[float | None, Spec(
        "Sink temperature", "°C", "The COP table is read at this temperature. If it is below the Supply temperature, "
        "the unit only preheats. Blank means the Supply temperature.", high=200, varies=True,
        needs=("refrigerant",))] = None
    profile: Annotated[str | None, Spec(
        "Output profile", "",
        "This is the name of a table or series of its output, in % of its rating. Blank means full output.",
        core=True)] = None
    heat_price: Annotated[float, Spec(
        "Price of its heat", "¤/MWh", "This is paid for each MWh of waste or solar heat that is taken.",
        low=-LARGEST, core=True, varies=True)] = 0.0
    incentive: Annotated[float, Spec(
        "Incentive", "¤/MWh", "It earns this for each MWh of its heat, or of the output of a chiller or PV.",
        varies=True)] = 0.0

    min_run_h: Annotated[float, Spec(
        "Minimum run", "h", "Once started, it runs at least this long.", high=168)] = 0.0
    min_rest_h: Annotated[float, Spec(
        "Minimum rest", "h", "Once stopped, it rests at least this long.", high=168)] = 0.0
    start_cost: Annotated[float, Spec(
        "Start cost", "¤/start", "Each one costs this much each time that it starts.")] = 0.0
    most_starts: Annotated[int | None, Spec(
        "Most starts a day", "", "Each one may start this many times from midnight to midnight. Blank means no limit.",
        low=1, high=100)] = None
    ramp: Annotated[float | None, Spec(
        "Ramp limit", "%",
        "This is the most that its output changes in an hour, as a share of full output. Blank means no limit.",
        high=6000, positive=True, aliases=("Ramp rate",))] = None
    outages: Annotated[Dates | None, Spec(
        "Out of service", "", "Give the dates on which all of them are off, such as 1 Jul-14 Jul; 24 Dec.",
        aliases=("Outages", "Outage dates"))] = None
    barred_hours: Annotated[Hours | None, Spec(
        "May not run", "", "Give the hours of the day in which it must be off, such as 22:00-07:00.")] = None
    least_hours: Annotated[float, Spec(
        "Least running hours", "h/year", "Each one runs at least this long, on average.", high=8784)] = 0.0
    nox: Annotated[float, Spec(
        "NOx", "g/kWh",
        "It gives off this much NOx for each kWh of a CHP's power, or of any other unit's output.")] = 0.0
    particulates: Annotated[float, Spec(
        "Particulates", "g/kWh",
        "It gives off this much dust for each kWh of a CHP's power, or of any other unit's output.")] = 0.0

    measured_output_mw: Annotated[float | None, Spec(
        "Measured output", "kW", "For Simulate to replay: name the series of what all of them really made. It is of "
        "the same kind as the Rating, and so is power for a CHP.", varies=True)] = None
    measured_heat_mw: Annotated[float | None, Spec(
        "Measured heat", "kW", "For a CHP: name the series of the heat that it really made. With no Measured output, "
        "it is replayed from this.", varies=True)] = None
    metered_fuel_mw: Annotated[float | None, Spec(
        "Metered fuel", "kW", "Name the series of the fuel that all of them really burnt, on the calorific value of "
        "its row on Fuels.", varies=True)] = None

    @property
    def is_measured(self) -> bool:
        return self.measured_output_mw is not None or self.measured_heat_mw is not None

    @property
    def is_sized(self) -> bool:
        return self.rating is None and not self.technology.is_module

    @property
    def most(self) -> int:
        is_usual = self.max_count is None and not self.is_sized
        return max(_USUAL_MOST_UNITS, self.min_count) if is_usual else super().most

    @property
    def least_load(self) -> float:
        return self.technology.min_load if self.min_load is None else self.min_load

    @property
    def rated_carrier(self) -> Carrier:
        return Carrier(self.rated_on) if self.rated_on else self.technology.product

    @property
    def has_points(self) -> bool:
        return any(getattr(self, f"{what}_{load}") for what in ("fuel", "power", "heat") for load in LOAD_POINTS)


class Store(Asset):
    sheet = "Stores"
    leading = (
        "name", "stores", "available", "min_count", "max_count", "installed", "rating", "least_size", "greatest_size",
        "installed_sizes", "capital_per_size",
    )
    usual: ClassVar[Mapping[str, str]] = {
        "name": "Tank", "stores": "Heat", "rating": "", "greatest_size": "20000", "capital_per_size": "20",
        "life_years": "30", "loss_a_day": "1", "fixed_maintenance": "500", "available": "Yes", "max_count": "1",
        "installed": "0", "installed_sizes": "",
    }

    stores: Annotated[Stored, Spec(
        "Holds", "", "Pick Heat, Cooling, or Power for a battery. Blank means Heat.", core=True)] = Stored.HEAT
    rating: Annotated[float | None, Spec(
        "Capacity", "kWh",
        "Give what one store holds. For hot water, you may type 100 m3. Blank means that Design picks the size.",
        positive=True, core=True)] = None
    least_size: Annotated[float, Spec(
        "Least size", "kWh", "Design may not make it smaller than this.")] = 0.0
    greatest_size: Annotated[float | None, Spec(
        "Greatest size", "kWh", "Design may not make it larger than this. Blank means no limit.", core=True)] = None
    installed_sizes: Annotated[tuple[float, ...], Spec(
        "Installed size", "kWh", "If it has no Capacity, give the size that is there now.", core=True)] = ()
    capital_per_size: Annotated[float, Spec(
        "Capital cost", "¤/kWh", "This is the installed cost for each kWh of capacity.",
        core=True, aliases=("Capex",), usual=(0, 3000),
        if_unusual='It is for each kWh. The price of a whole store goes under "Capital cost each".')] = 0.0
    area_per_size: Annotated[float, Spec(
        "Floor area", "m2/kWh", "It takes this much floor for each kWh of capacity.")] = 0.0
    maintenance_per_size: Annotated[float, Spec(
        "Maintenance for each kWh", "¤/kWh/year", "Each kWh of capacity costs this much a year to maintain.",
        aliases=("Fixed maintenance", "Fixed maintenance per kWh"))] = 0.0
    variable_maintenance: Annotated[float, Spec(
        "Variable maintenance", "¤/kWh", "This is paid for each kWh that the store gives out.", varies=True,
        usual=(0, 0.08))] = 0.0
    power_limit_mw: Annotated[float | None, Spec(
        "Power limit", "kW", "This is the fastest that each one charges or discharges. Blank means no limit.",
        positive=True, varies=True)] = None
    duration_h: Annotated[float | None, Spec(
        "Duration", "h", "It takes at least this long to fill or to empty. Blank means no limit.",
        positive=True)] = None
    round_trip: Annotated[float, Spec(
        "Round-trip efficiency", "%", "This is the share of a charge that comes back.", high=100, positive=True,
        usual=(20, 100))] = 1.0
    loss_an_hour: Annotated[float | None, Spec(
        "Loss an hour", "%", "The store loses this share of what it holds each hour.",
        least_percent=0, high=99)] = None
    loss_a_day: Annotated[float | None, Spec(
        "Loss a day", "%", "The store loses this share of what it holds each day.",
        least_percent=0, high=99, core=True)] = None
    fixed_loss_a_day: Annotated[float, Spec(
        "Fixed loss a day", "%", "The store loses this share of its capacity each day, whether it is full or empty.",
        least_percent=0, high=100, core=True)] = 0.0
    insulation_m: Annotated[float | None, Spec(
        "Insulation thickness", "mm",
        "The loss of a hot water tank is worked out from this, if you have no figure for it.",
        high=5000, positive=True)] = None
    conductivity: Annotated[float, Spec(
        "Insulation conductivity", "W/m/K", "This is the thermal conductivity of the tank's insulation.",
        high=10, positive=True, needs=("insulation_m",))] = 0.04e-6
    slenderness: Annotated[float, Spec(
        "Height over diameter", "", "The tank is this many times as high as it is wide.", high=50, positive=True,
        needs=("insulation_m",))] = 3.0
    measured_output_mw: Annotated[float | None, Spec(
        "Measured output", "kW", "For Simulate to replay: name the series of its discharge less its charge. "
        "Blank means "
        "that it takes up whatever the units made too much or too little.", low=-LARGEST, varies=True)] = None
    unusable: Annotated[float, Spec(
        "Unusable share", "%", "This is the part of its capacity that cannot be used.", high=99, core=True)] = 0.0
    least_charge: Annotated[float, Spec(
        "Least charge", "%", "It never falls below this share of its usable capacity.", high=100)] = 0.0
    start_level: Annotated[float | None, Spec(
        "Starting level", "%",
        "It holds this share of its usable capacity as each day or the series begins. Blank means the best level.",
        high=100, core=True)] = None
    closes: Annotated[bool, Spec(
        "Ends as it began", "", "No lets a series end at any level. Blank means Yes.")] = True
    empties: Annotated[bool, Spec(
        "Empty at midnight", "", "Yes means that it carries nothing from one day to the next.")] = False
    size_a_home: Annotated[float | None, Spec(
        "Size a household", "kWh", "Give the size of a store in homes, for one household. Blank means the best size.",
        positive=True)] = None

    @property
    def carrier(self) -> Carrier:
        return Carrier(self.stores)
# fmt: on
