"""The inputs of the Fuels, Tariffs, Customers and Limits sheets."""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated, ClassVar

from ecs_core.case.calendar import Days, Hours, Months
from ecs_core.case.fields import LARGEST, Record, Spec
from ecs_core.case.problems import tidy
from ecs_core.case.technologies import Technology


class FuelUnit(StrEnum):
    NM3 = "Nm3"
    KWH = "kWh"
    MWH = "MWh"
    LITRE = "litre"
    KG = "kg"
    TONNE = "t"


MWH_IN_UNIT = {FuelUnit.KWH: 1e-3, FuelUnit.MWH: 1.0}


class CalorificValue(StrEnum):
    NET = "Net"
    GROSS = "Gross"


class Price(StrEnum):
    IMPORT = "Import price"
    EXPORT = "Export price"
    SECOND_MARKET = "Second market price"
    CUSTOMER = "Customer power price"


# fmt: off
class Fuel(Record):
    sheet = "Fuels"
    usual: ClassVar[Mapping[str, str]] = {
        "name": "Natural gas", "unit": "kWh", "price": "0.04", "heat_value": "", "co2": "0.203", "cap_mwh": "",
    }

    name: Annotated[str, Spec(
        "Name", "", "Give it a name that no other row has.", core=True, aliases=("Fuel", "Fuel type"))]
    unit: Annotated[FuelUnit, Spec(
        "Fuel unit", "", "Pick the unit that it is bought by. Its price, heat value and CO2 are for one of these.",
        core=True, aliases=("Unit",))]
    price: Annotated[float, Spec(
        "Price", "¤/fuel unit", "Give the price of one fuel unit. If you name a series, its prices are for each MWh.",
        low=-LARGEST, core=True, aliases=("Cost of energy input",), varies=True, series_unit="¤/MWh")] = 0.0
    heat_value: Annotated[float | None, Spec(
        "Heat value", "MJ/fuel unit",
        "Give the energy in one fuel unit. Leave it blank for a fuel bought by the kWh or MWh.",
        positive=True, core=True, aliases=("Fuel heat value",))] = None
    co2: Annotated[float, Spec(
        "CO2", "kg/fuel unit", "One fuel unit gives off this much CO2 as it burns.",
        core=True, aliases=("Fuel CO2 generation",))]
    cap_mwh: Annotated[float | None, Spec(
        "Most use", "MWh/year", "At most this much may be burnt in a year. Blank means no cap.", core=True)] = None
    cap_share: Annotated[float | None, Spec(
        "Greatest share", "%",
        "It may be at most this share of all the fuel energy burnt in a year. Blank means no cap.", high=100)] = None
    calorific_value: Annotated[CalorificValue, Spec(
        "Calorific value", "", "Say which calorific value this row counts energy on. Gas is billed on Gross in the UK, "
        "and in much of Europe. Blank means Net.")] = CalorificValue.NET
    gross_over_net: Annotated[float | None, Spec(
        "Gross over net", "",
        "This is the ratio of its two calorific values: about 1.11 for natural gas and 1.06 for oil.",
        low=1, high=2)] = None
    is_renewable: Annotated[bool, Spec(
        "Renewable", "", "Yes means that its heat counts towards the renewable share. Blank means No.")] = False
    metered_mwh: Annotated[float | None, Spec(
        "Metered use", "MWh/year", "For Simulate to replay: give what all the units together really burnt, where one "
        "meter or bill covers them.")] = None

    @property
    def mwh_each(self) -> float:
        return MWH_IN_UNIT.get(self.unit) or self.heat_value or 0.0

    @property
    def price_name(self) -> str:
        """What the series is called that Tariffs rows give for it."""
        return f"{self.name} price by Tariffs"

    def series_scale(self, name: str) -> float:
        return self.mwh_each or 1.0


class Tariff(Record):
    sheet = "Tariffs"

    name: Annotated[str | None, Spec(
        "Name", "", "You may give a name by which a scenario can change this row.", core=True)] = None
    applies_to: Annotated[Price | str, Spec(
        "Tariff", "", "Pick the price of power that this row gives, or type the name of a fuel to price that.",
        core=True, is_open=True)]
    months: Annotated[Months | None, Spec(
        "Months", "", "Give a season's name, or months such as Nov-Feb. Blank means all year.",
        core=True, aliases=("Season", "Seasons"))] = None
    days: Annotated[Days | None, Spec(
        "Days", "", "Type Week days, Weekend, or days such as Mon-Sat. Blank means every day.", core=True)] = None
    hours: Annotated[Hours | None, Spec(
        "Hours", "", "Give times such as 07:00-19:00, or a band's name. Blank means all other hours.",
        core=True, aliases=("Band", "Time"))] = None
    price: Annotated[float, Spec(
        "Price", "¤/MWh",
        "Give the price in the unit of the header. Where one row lies within another, the narrower one holds.",
        low=-LARGEST, core=True, varies=True)]
    is_added: Annotated[bool, Spec(
        "Added on top", "", "Yes makes it a fee or levy, which adds to the price that a series or other rows give.",
        core=True)] = False

    def prices(self, fuel: Fuel) -> bool:
        names = (tidy(fuel.name), tidy(f"{fuel.name} price"))
        return not isinstance(self.applies_to, Price) and tidy(self.applies_to) in names


class Customer(Record):
    sheet = "Customers"

    name: Annotated[str, Spec(
        "Name", "", "Name a class of heat customer.", core=True, aliases=("Customer", "Class"))]
    share: Annotated[float, Spec(
        "Share of heat", "%", "This class takes this share of the heat, and the shares add up to 100. Leave it blank "
        "if the buildings name their classes.", high=100, core=True)] = 0.0
    price: Annotated[float, Spec(
        "Heat price", "¤/MWh", "This is what this class pays for heat.", core=True, varies=True)]
    standing_charge: Annotated[float, Spec(
        "Standing charge", "¤/year", "This is what each connection pays a year, whatever heat it takes.",
        core=True, usual=(5, LARGEST), if_unusual="It is for a year. If you mean a day, multiply it by 365.")] = 0.0
    connection_charge: Annotated[float, Spec(
        "Connection charge", "¤", "This is what each connection pays once, when it is made.", core=True)] = 0.0
    connections: Annotated[float | None, Spec(
        "Connections", "", "Say how many pay the standing charge and the connection charge. Blank means the Buildings "
        "of this class, or else 1.", core=True, aliases=("Number", "Customers"))] = None
    # How many have paid to connect by the end of the year, where Buildings show that to be another number.
    connections_made: float | None = None

    @property
    def paying(self) -> float:
        return 1.0 if self.connections is None else self.connections

    @property
    def paid_to_connect(self) -> float:
        return self.paying if self.connections_made is None else self.connections_made


class Limit(Record):
    sheet = "Limits"

    technology: Annotated[Technology, Spec(
        "Technology", "", "Pick the kind of unit to limit.", core=True)]
    most: Annotated[int, Spec(
        "At most", "", "This is the most units of this kind, all types together.", high=10_000, core=True)]

    @property
    def name(self) -> str:
        return self.technology.name
# fmt: on
