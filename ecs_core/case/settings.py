"""The inputs of the Settings sheet."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

from ecs_core.case.fields import LARGEST, Record, Spec
from ecs_core.case.measures import CURRENCIES
from ecs_core.case.series import AIR_TEMPERATURE

FORMAT_VERSION = 4

Currency = StrEnum("Currency", {code: code for code in CURRENCIES})  # type: ignore[misc]


class Objective(StrEnum):
    COST = "Least cost"
    PROFIT = "Most profit"
    CARBON = "Least carbon"
    AREA = "Least area"
    WEIGHTED = "Weighted sum"


class CapitalMethod(StrEnum):
    STRAIGHT_LINE = "Straight line"
    ANNUITY = "Annuity"


class CarbonMethod(StrEnum):
    GRID_CREDIT = "Grid credit"
    LOCAL = "Local"
    NO_CREDIT = "No export credit"
    THIRDS = "One third two thirds"
    BOILER = "Boiler displacement"
    POWER_STATION = "Power station displacement"


class PricedCarbon(StrEnum):
    FUEL_BURNT = "Fuel burnt"
    BY_METHOD = "Carbon method"


class BaseCase(StrEnum):
    OWN_BOILERS = "Own boilers"
    OWN_HEAT_PUMPS = "Own heat pumps"
    INSTALLED = "Installed plant"


class LoadPoints(StrEnum):
    AS_TYPED = "As typed"
    ONE_EFFICIENCY = "One efficiency"


class Resolution(StrEnum):
    AS_GIVEN = "As given"
    TYPICAL_DAYS = "Typical days"
    BANDS = "Bands"


class StudyKind(StrEnum):
    SCENARIOS = "Scenarios"
    SENSITIVITY = "Sensitivity"
    SWEEP = "Sweep"
    CARBON_CURVE = "Carbon curve"
    AREA_CURVE = "Area curve"
    RUNNERS_UP = "Runners-up"
    CLUSTERS = "Clusters"


class Weather(StrEnum):
    NORMAL = "Normal"
    MILD = "Mild"
    COLD = "Cold"


class Diversity(StrEnum):
    PEAK = "Design peak"
    EVERY_HOUR = "Every hour"
    NONE = "None"


GROWTH_RATES = ("fuel_growth", "power_growth", "other_growth", "heat_growth")
USUAL_GRID_CARBON = "the UK government's for Britain in 2026"
# These settings limit how any plant runs. The installed plant, as a base case, is let off them if it cannot keep them.
# A future may change any of them.
RUNNING_LIMITS = (
    "carbon_cap_t",
    "carbon_cap_t_an_hour",
    "carbon_intensity",
    "nox_cap_t",
    "particulates_cap_t",
    "renewable_share",
)


# fmt: off
class Settings(Record):
    sheet = "Settings"

    study: Annotated[str, Spec(
        "Study name", "", "This is the heading of the Summary page.", core=True)] = "Energy centre"
    library_note: Annotated[str | None, Spec(
        "About the library", "",
        "Give the library's source, its price year and any subsidies. Summary repeats this.")] = None
    chosen_scenario: Annotated[str | None, Spec(
        "Scenario", "", "Pick the scenario to run, from the Scenarios sheet. Blank means the inputs as they stand.",
        core=True)] = None
    currency: Annotated[Currency, Spec(
        "Currency", "", "This is the currency of every price and cost. Nothing is converted.",
        core=True)] = Currency("GBP")
    keep_installed: Annotated[bool, Spec(
        "Keep installed plant", "", "Yes means that Design keeps the installed plant, as paid for, and adds to it. No "
        "means that Design starts from nothing.", core=True)] = False
    backup: Annotated[bool, Spec(
        "Boilers cover the peak", "", "Yes means that boilers alone must be able to meet the peak heat demand.",
        core=True, suggested="Yes")] = False
    backup_covers_losses: Annotated[bool, Spec(
        "Boilers cover losses too", "",
        "No means that they cover the customers' peak alone, as in the ETI report.")] = True
    n_plus_one: Annotated[bool, Spec(
        "Cover the peak without the largest unit", "", "Yes means that whichever unit fails, the others can still send "
        "out the heat of every step, with no help from stores or the sun. This is known as N+1.",
        core=True, aliases=("N+1",))] = False
    meets_stated_peak: Annotated[bool, Spec(
        "Plant meets a stated peak", "",
        "Yes means that the units together must meet a peak that is above the demand of every step.")] = True
    load_points: Annotated[LoadPoints, Spec(
        "Load points of boilers and heat pumps", "", "As typed joins the points by straight lines. One efficiency "
        "fits a line through zero, as the ETI report does.")] = LoadPoints.AS_TYPED
    dumping: Annotated[bool, Spec(
        "Allow heat dumping", "", "Yes means that heat that nobody needs may be thrown away.", core=True)] = False
    apply_availability: Annotated[bool, Spec(
        "Apply availability", "", "Yes means that no unit runs for more of the year than its availability.",
        core=True)] = True
    network_loss: Annotated[float, Spec(
        "Network losses", "%",
        "The pipes lose this share on top of the heat demand, which is the heat that reaches the customers. "
        "If the heat was metered as it left the plant, first take the losses off the demand.",
        high=100, core=True, suggested=10, usual=(0, 50))] = 0.0
    network_loss_mw: Annotated[float, Spec(
        "Constant network losses", "kW", "The pipes lose this much heat whatever the demand. It adds to the share.",
        varies=True, aliases=("Network losses",))] = 0.0
    unserved_price: Annotated[float | None, Spec(
        "Price of unserved heat", "¤/MWh",
        "Heat demand may go unmet at this price. Blank means that all of it must be met.",
        positive=True, varies=True)] = None

    objective: Annotated[Objective, Spec(
        "Objective", "",
        "Pick what Design is to make best. Ties in carbon or area go to the cheapest.")] = Objective.COST
    cost_weight: Annotated[float, Spec(
        "Weight on cost", "", "In a weighted sum, one unit of money a year counts for this much.",
        needs=(Objective.WEIGHTED,))] = 1.0
    carbon_weight: Annotated[float, Spec(
        "Weight on carbon", "", "In a weighted sum, one tonne of CO2 a year counts for this much.",
        needs=(Objective.WEIGHTED,))] = 0.0
    area_weight: Annotated[float, Spec(
        "Weight on area", "", "In a weighted sum, one square metre counts for this much.",
        needs=(Objective.WEIGHTED,))] = 0.0
    worst_weight: Annotated[float, Spec(
        "Weight on the worst futures", "%", "With a Futures sheet, the worst futures count for this share of the "
        "objective, and the expected cost for the rest. 0 is the least expected cost.", high=100)] = 0.0
    worst_share: Annotated[float, Spec(
        "Worst futures", "%", "The worst futures are the dearest ones that together are this likely. Their mean cost "
        "is known as the conditional value at risk (CVaR).", high=100, positive=True)] = 0.2

    capital_method: Annotated[CapitalMethod, Spec(
        "Capital charge", "", "Pick how capital (CAPEX) becomes a cost a year. With Annuity, the cheapest plant has "
        "the best NPV. Straight line ignores interest.", core=True)] = CapitalMethod.ANNUITY
    discount_rate: Annotated[float, Spec(
        "Discount rate", "%", "This is the one rate of the annuity, the business case and a plan. 3.5 is HM Treasury's "
        "social rate, after inflation: an investor's is higher.", high=100, core=True, usual=(0, 25))] = 0.035
    equipment_life_years: Annotated[float, Spec(
        "Equipment life", "years", "Plant is paid for over this many years, unless its own row says otherwise.",
        high=200, positive=True, core=True)] = 10.0
    housing: Annotated[float, Spec(
        "Housing cost", "%", "The building costs this share of the equipment's capital cost.",
        high=1000, core=True, suggested=25, usual=(0, 100))] = 0.0
    cost_index: Annotated[float, Spec(
        "Cost index ratio", "", "Give today's cost index over that of the library's price year. It scales the plant's "
        "capital cost and fixed maintenance.", high=100, positive=True, usual=(0.3, 5))] = 1.0
    network_capital: Annotated[float, Spec(
        "Network capital cost", "¤", "This is the installed cost of the heat network.", core=True,
        usual=(1000, LARGEST))] = 0.0
    network_life_years: Annotated[float, Spec(
        "Network life", "years", "The network is paid for over this many years.",
        high=200, positive=True, core=True, usual=(5, 200), needs=("network_capital", "pipes"))] = 25.0
    network_upkeep: Annotated[float, Spec(
        "Network running cost", "¤/year", "Pumping and upkeep of the heat network cost this much a year.",
        core=True)] = 0.0

    peak_import_charge: Annotated[float, Spec(
        "Peak import charge", "¤/kW/year", "This is charged on the year's highest import of power.",
        usual=(0, 500))] = 0.0
    monthly_peak_charge: Annotated[float, Spec(
        "Monthly peak import charge", "¤/kW/month", "This is charged on each month's highest import of power.",
        varies=True, aliases=("Peak import charge",))] = 0.0
    second_market_cap_mw: Annotated[float | None, Spec(
        "Second market cap", "kW", "This is the most power that the second market takes. Blank means no cap.",
        varies=True)] = None
    substation_mw: Annotated[float | None, Spec(
        "Substation limit", "kW",
        "This is the most that the substation carries, background load included. Blank means no limit.",
        varies=True)] = None
    reverse_share: Annotated[float, Spec(
        "Substation reverse limit", "%", "The substation can carry this share of its limit towards the grid.",
        high=100, needs=("substation_mw",))] = 1.0

    grid_carbon: Annotated[float, Spec(
        "Grid carbon factor", "kg/kWh", "This is the CO2 of grid power, unless a Grid carbon series gives it step by "
        "step. Give your own grid's: the UK government's figure for 2026 is 0.131.",
        high=2, core=True, varies=True, usual=(0, 1.2))] = 0.131
    carbon_method: Annotated[CarbonMethod, Spec(
        "Carbon method", "", "This is the count that caps and objectives use. Local is fuel and manufacture. The "
        "others add imports, and differ in the credit for exports.", core=True)] = CarbonMethod.GRID_CREDIT
    carbon_price: Annotated[float, Spec(
        "Carbon price", "¤/t",
        "The plant and the base case both pay this on the CO2 of the fuel that they burn.", core=True,
        usual=(1, 1000))] = 0.0
    priced_carbon: Annotated[PricedCarbon, Spec(
        "Carbon price is paid on", "", "Carbon method makes it a value of all the CO2 that the method counts, so that "
        "exports can earn it.")] = PricedCarbon.FUEL_BURNT
    credited_fuel: Annotated[str | None, Spec(
        "Fuel behind exports", "",
        "This is the fuel whose carbon the three CHP methods credit. Blank means that of the first CHP.")] = None
    thirds_ratio: Annotated[float, Spec(
        "Fuel per export, one third two thirds", "",
        "This many MWh of fuel are credited for each MWh of CHP power exported.", high=10)] = 1.531
    boiler_ratio: Annotated[float, Spec(
        "Fuel per export, boiler displacement", "",
        "This many MWh of fuel are credited for each MWh of CHP power exported.", high=10)] = 1.138
    power_station_ratio: Annotated[float, Spec(
        "Fuel per export, power station displacement", "",
        "This many MWh of fuel are credited for each MWh of CHP power exported.", high=10)] = 2.096

    carbon_cap_t: Annotated[float | None, Spec(
        "Carbon cap", "t/year", "This is the most CO2 a year, by the chosen method. Blank means no cap.",
        low=-LARGEST, core=True)] = None
    carbon_cap_share: Annotated[float | None, Spec(
        "Carbon cap against base case", "%",
        "This is the most CO2 a year, as a share of the base case's (with its grid power). Blank means no cap.",
        high=1000, core=True)] = None
    carbon_cap_t_an_hour: Annotated[float | None, Spec(
        "Hourly carbon cap", "t/h", "This is the most CO2 in any hour, manufacture aside. Blank means no cap.",
        varies=True)] = None
    renewable_share: Annotated[float | None, Spec(
        "Least renewable share", "%", "At least this share of a year's heat must be renewable. Renewable fuels, solar "
        "and waste heat, and a heat pump's source count. Blank means no limit.", high=100)] = None
    grid_renewable_share: Annotated[float, Spec(
        "Renewable share of power", "%",
        "This share of the power that heat pumps and electric boilers draw is renewable.", high=100, varies=True,
        needs=("renewable_share",))] = 0.0
    capital_cap: Annotated[float | None, Spec(
        "Capital cap", "¤",
        "This is the most to spend on new plant, replacements, housing and network. Blank means no cap.",
        core=True, usual=(1000, LARGEST))] = None
    chp_cap_mw: Annotated[float | None, Spec(
        "CHP capacity cap", "kW", "This is the most electrical rating of all CHP together. Blank means no cap.",
        core=True)] = None
    area_cap_m2: Annotated[float | None, Spec(
        "Floor area cap", "m2", "This is the most floor area. Blank means no cap.")] = None
    nox_cap_t: Annotated[float | None, Spec(
        "NOx cap", "kg/year", "This is the most nitrogen oxides a year. Blank means no cap.")] = None
    particulates_cap_t: Annotated[float | None, Spec(
        "Particulates cap", "kg/year", "This is the most particulates a year. Blank means no cap.")] = None

    base_case: Annotated[BaseCase | None, Spec(
        "Base case", "", "Pick what would be done without the scheme. Blank means Installed plant if that is kept, and "
        "else Own boilers.", core=True)] = None
    base_fuel: Annotated[str | None, Spec(
        "Base case fuel", "", "Name the fuel that each building's own boiler would burn. It is needed if there are "
        "several fuels.", core=True)] = None
    base_efficiency: Annotated[float, Spec(
        "Base case boiler efficiency", "%",
        "Give the efficiency of each building's own boiler, on its fuel's calorific value.",
        high=120, positive=True, core=True, usual=(40, 120))] = 0.8
    base_capital: Annotated[float, Spec(
        "Base case boiler capital cost", "¤/kW",
        "Own boilers cost this much to install, for each kW of the peak heat demand.", core=True,
        usual=(5, 10_000))] = 0.0
    base_pump_cop: Annotated[float, Spec(
        "Base case heat pump COP", "", "Give the COP of each building's own heat pump, over the year. 2.8 is assumed.",
        high=20, positive=True, core=True, usual=(1, 7))] = 2.8
    base_pump_capital: Annotated[float, Spec(
        "Base case heat pump capital cost", "¤/kW", "Own heat pumps cost this much to install, for each kW of the peak "
        "heat demand. With a cost here, Summary compares with them too.", core=True, usual=(5, 10_000))] = 0.0
    base_life_years: Annotated[float | None, Spec(
        "Base case life", "years",
        "Own boilers and heat pumps are paid for over this many years. Blank means the Equipment life.",
        high=200, positive=True)] = None
    base_maintenance_share: Annotated[float, Spec(
        "Base case maintenance share", "%",
        "Own boilers and heat pumps cost this share of their capital cost to maintain each year.",
        high=100, least_percent=0.1)] = 0.0
    base_cop: Annotated[float, Spec(
        "Base case chiller COP", "", "This is the COP of each building's own chiller.", high=20, positive=True)] = 3.5

    supply_temperature_c: Annotated[float, Spec(
        "Supply temperature", "°C", "The water is sent out at this temperature in the coldest weather. It sets a heat "
        "store's volume and a heat pump's sink.", high=200, core=True, varies=True, is_taken_at_peak=True)] = 90.0
    return_temperature_c: Annotated[float, Spec(
        "Return temperature", "°C", "The water comes back at this temperature.",
        high=200, core=True, varies=True, is_taken_at_peak=True)] = 70.0
    mild_supply_c: Annotated[float | None, Spec(
        "Supply temperature in mild weather", "°C", "With weather compensation, the supply falls to this in a straight "
        "line, from cold weather to mild. Blank means that it does not fall.", high=200)] = None
    mild_return_c: Annotated[float | None, Spec(
        "Return temperature in mild weather", "°C",
        "The return moves to this in a straight line, from cold weather to mild. Blank means that it does not change.",
        high=200)] = None
    cold_air_c: Annotated[float, Spec(
        "Air temperature of cold weather", "°C", "At or below this, the Supply and Return temperatures hold.",
        low=-60, high=60, needs=("mild_supply_c", "mild_return_c"))] = -10.0
    mild_air_c: Annotated[float, Spec(
        "Air temperature of mild weather", "°C",
        "At or above this, the supply and return temperatures of mild weather hold.", low=-60, high=60,
        needs=("mild_supply_c", "mild_return_c"))] = 15.0
    air_temperature_c: Annotated[float, Spec(
        "Temperature around stores", "°C", "A store's loss through its insulation is worked out at this temperature.",
        low=-50, high=60)] = 10.0

    series_year: Annotated[int | None, Spec(
        "Year of the series", "",
        "This is the calendar year to take from a longer series, and to give one that has none.",
        low=1900, high=2200)] = None
    completes_year: Annotated[bool, Spec(
        "Complete the year", "", "Yes means that a heat demand for part of a year is carried on through a whole year "
        "of Air temperature, by how it follows the weather.")] = False
    fills_long_gaps: Annotated[bool, Spec(
        "Fill long gaps", "",
        "Yes means that a gap of over three hours in a dated series is filled from like days nearby.")] = False
    time_zone: Annotated[str | None, Spec(
        "Time zone", "", "This is the site's clock, such as Europe/London. Series in UTC are moved to it. Blank means "
        "the heat demand's times as they are written.")] = None
    resolution: Annotated[Resolution, Spec(
        "Time resolution", "", "Solve on the series as given, or reduce it first to typical days or bands.",
        core=True)] = Resolution.AS_GIVEN
    typical_days: Annotated[int, Spec(
        "Typical days", "", "This many days stand for a reduced series, the peak day included. The peak day for "
        "cooling is one more.", low=2, high=100, needs=(Resolution.TYPICAL_DAYS,))] = 8
    links_days: Annotated[bool, Spec(
        "Link typical days", "", "Yes means that on a reduced series, stores carry heat through the days in calendar "
        "order. No means that they end each day as they began it.")] = True
    bands_a_day: Annotated[int, Spec(
        "Bands a day", "", "When a series is reduced to bands, each day has this many.", low=1, high=24,
        needs=(Resolution.BANDS,))] = 6
    compare: Annotated[bool, Spec(
        "Try the plant on the full series", "", "Yes means that after designing on a reduced series, Design runs that "
        "plant on the series as given, designs on it too, and reports the difference.")] = False

    weather: Annotated[Weather, Spec(
        "Weather", "", "Mild makes the Air temperature 1 °C warmer, and Cold 2 °C colder.",
        needs=(AIR_TEMPERATURE,))] = Weather.NORMAL
    heating_at_0: Annotated[float, Spec(
        "Daily heat at 0 °C", "", "Below 15.5 °C, the buildings' daily demand follows a line with this value at 0 °C, "
        "in any unit. A Heat history sheet replaces it.", positive=True, needs=("buildings",))] = 3.11
    heating_slope: Annotated[float, Spec(
        "Fall in daily heat for each °C", "",
        "Below 15.5 °C, daily demand falls by this much for each °C, in the unit of Daily heat at 0 °C.",
        needs=("buildings",))] = 0.15
    warm_at_0: Annotated[float, Spec(
        "Daily heat at 0 °C, warm days", "", "Above 15.5 °C, daily demand follows a line with this value at 0 °C, in "
        "the unit of Daily heat at 0 °C.", needs=("buildings",))] = 1.57
    warm_slope: Annotated[float, Spec(
        "Fall in daily heat for each °C, warm days", "",
        "Above 15.5 °C, daily demand falls by this much for each °C, in the unit of Daily heat at 0 °C.",
        needs=("buildings",))] = 0.05
    diversity: Annotated[Diversity, Spec(
        "Diversity", "", "Pick what is lowered because buildings do not all peak at once. Every hour also removes "
        "energy.", needs=("buildings",))] = Diversity.PEAK
    pipe_cost: Annotated[float, Spec(
        "Pipe cost", "¤/m", "Each metre of trench costs this much, whatever the diameter.",
        usual=(10, 20_000), needs=("pipes",))] = 1217.3
    pipe_cost_per_mm: Annotated[float, Spec(
        "Pipe cost for each mm", "¤/m",
        "Each metre of trench costs this much more for each millimetre of diameter.", needs=("pipes",))] = 5.9225
    velocity: Annotated[float, Spec(
        "Velocity limit", "m/s", "Water may flow this fast in a pipe that has no limit of its own.",
        high=10, positive=True, needs=("pipes",))] = 1.5
    pump_efficiency: Annotated[float, Spec(
        "Pump efficiency", "%", "This is the efficiency of the network's pumps.", high=100, positive=True,
        needs=("pipes",))] = 0.9
    homes: Annotated[int | None, Spec(
        "Households", "",
        "Say how many households a city has, or how many are on the network, for its cost a household.", low=1)] = None
    infrastructure: Annotated[float, Spec(
        "Network mains a household", "¤", "This is the capital cost of the heat network's mains and plant.")] = 0.0
    connection: Annotated[float, Spec(
        "Network connection a household", "¤",
        "This is the capital cost of a branch, an interface unit and a meter.")] = 0.0
    compensation: Annotated[float, Spec(
        "Boiler compensation a household", "¤",
        "It costs this much to remove a gas boiler, and to pay for what is left of its life.",
        needs=("infrastructure", "connection"))] = 1000.0
    network_rate: Annotated[float, Spec(
        "Network cost of capital", "%", "The heat network's cost a household is financed at this rate.",
        high=100, positive=True, needs=("infrastructure", "connection"))] = 0.1
    network_term: Annotated[int, Spec(
        "Network finance term", "years", "The heat network's cost a household is financed over this many years.",
        low=2, high=200, needs=("infrastructure", "connection"))] = 15
    construction_years: Annotated[int, Spec(
        "Network construction time", "years",
        "The network takes this long to build. Interest runs meanwhile, with no income.", low=1, high=50,
        needs=("infrastructure", "connection"))] = 5
    development_years: Annotated[int, Spec(
        "Load development time", "years", "Households connect evenly over this time.", low=1, high=50,
        needs=("infrastructure", "connection"))] = 10
    uptake: Annotated[float, Spec(
        "Network utilisation", "%", "This is the share of the households beside it that connect in the end.",
        high=100, positive=True, needs=("infrastructure", "connection"))] = 0.9
    power_loss: Annotated[float, Spec(
        "Power network losses", "%",
        "The power network loses this share of the power demand, and of the power that homes draw.", high=100)] = 0.0
    reinforcement: Annotated[float, Spec(
        "Power network reinforcement", "¤/kW",
        "In a city, this is the capital cost of each kW of the homes' peak draw for heating.",
        needs=("heating",))] = 0.0
    power_network_rate: Annotated[float, Spec(
        "Power network cost of capital", "%", "A city's reinforcement is financed at this rate.",
        high=100, positive=True, needs=("heating",))] = 0.06
    power_network_years: Annotated[int, Spec(
        "Power network finance term", "years", "A city's reinforcement is financed over this many years.",
        low=1, high=200, needs=("heating",))] = 40
    carbon_intensity: Annotated[float | None, Spec(
        "Carbon limit on power", "g/kWh",
        "This is the most CO2 over the year, for each kWh made or imported. Blank means no limit.")] = None
    commitment: Annotated[bool, Spec(
        "Start costs and minimum loads", "", "Yes makes a city's power stations whole units, with start costs, minimum "
        "loads and no-load costs. No gives them any size and load.", needs=("heating",))] = False
    peak_steps: Annotated[int, Spec(
        "Steps that pay for capacity", "",
        "In a city's demand-weighted prices, this many steps of highest load pay for capacity.",
        low=1, high=40_000, needs=("heating",))] = 7
    plan_years: Annotated[int | None, Spec(
        "Years of the plan", "years", "Plan looks this many years ahead.", low=1, high=60)] = None
    first_year: Annotated[int, Spec(
        "First year", "", "This is what the first year of a plan or a business case is called, such as 2030.",
        high=2200)] = 1
    hand_plan: Annotated[str | None, Spec(
        "Plan by hand", "",
        "Name a plan from the Purchases sheet, to cost it as it stands. Blank means that Plan chooses.")] = None
    connections_cap: Annotated[float | None, Spec(
        "Most connections a year", "", "At most this many clusters may connect in one year of a plan. Blank means no "
        "limit.", aliases=("Connections a year",))] = None
    spending_cap: Annotated[float | None, Spec(
        "Most spending a year", "¤", "A plan may spend at most this much on plant, housing and pipes in one year. "
        "Blank means no limit.", aliases=("Spending a year",), usual=(1000, LARGEST))] = None
    project_years: Annotated[int, Spec(
        "Project life", "years", "The business case covers this many years.", low=1, high=100, core=True)] = 25
    fuel_growth: Annotated[float, Spec(
        "Fuel price growth", "%", "Fuel prices grow by this much a year, in the business case and a plan.",
        low=-50, high=50, least_percent=0.1, usual=(-15, 15))] = 0.0
    power_growth: Annotated[float, Spec(
        "Power price growth", "%", "Power prices grow by this much a year, in the business case and a plan.",
        low=-50, high=50, least_percent=0.1, usual=(-15, 15))] = 0.0
    other_growth: Annotated[float, Spec(
        "Other price growth", "%", "Maintenance, incentives, the carbon price and renewals grow by this much a year.",
        low=-50, high=50, least_percent=0.1, usual=(-15, 15))] = 0.0
    heat_growth: Annotated[float, Spec(
        "Heat price growth", "%", "Heat prices, standing charges and connection charges grow by this much a year.",
        low=-50, high=50, least_percent=0.1, usual=(-15, 15), needs=("customers",))] = 0.0
    grant: Annotated[float, Spec(
        "Grant", "¤", "The owner is paid this in year 0. It does not change which plant is chosen.",
        as_share="grant_share")] = 0.0
    grant_share: Annotated[float, Spec(
        "Grant share", "%", "A grant pays this share of the investment. Renewals get none.", high=100,
        core=True)] = 0.0
    target_irr: Annotated[float | None, Spec(
        "Target IRR", "%",
        "The owner's cash flow gives the grant that this return needs. Blank means the Discount rate.",
        high=100, needs=("customers",))] = None
    base_upkeep: Annotated[float, Spec(
        "Base case boiler cost", "¤/MWh", "Buying and maintaining each building's own boiler costs this much for each "
        "MWh of heat. It is added to any capital cost.", usual=(0.2, 300))] = 0.0
    study_kind: Annotated[StudyKind, Spec(
        "Study to run", "", "Pick what the Study button does.", core=True)] = StudyKind.SCENARIOS
    study_points: Annotated[int | None, Spec(
        "Study points", "",
        "Say how many points a curve has, or how many designs to rank. Blank means 10 points, or 5 designs.",
        low=2, high=100, core=True)] = None
    fixed_plant: Annotated[bool, Spec(
        "Study keeps the plant", "", "Yes means that a sensitivity or sweep runs the plant of the first design. No "
        "means that it designs anew each time.")] = False
    run_to_open: Annotated[str | None, Spec(
        "Study run to open", "", "Name a run from the table Every run, to have Summary and the other sheets show it in "
        "full. Blank means the central case.")] = None
    zone_weight: Annotated[float, Spec(
        "Zones like this one", "", "In a batch, this workbook stands for this many zones.")] = 1.0
    gap: Annotated[float | None, Spec(
        "Target gap", "%", "Aim for a plant that no other can beat by more than this share of annual spending. A "
        "long study may end closer than that, or short of it. If it is blank, it is chosen from the size of the "
        "study.", least_percent=0, high=100, core=True)] = None
    time_limit_s: Annotated[float, Spec(
        "Time limit", "s", "Stop after this long, with the best plant so far.",
        high=1_000_000, positive=True, core=True)] = 300.0
    format_version: Annotated[int, Spec(
        "Format version", "", "This is the layout of this workbook. Leave it as it is.",
        low=1, core=True)] = FORMAT_VERSION
# fmt: on
