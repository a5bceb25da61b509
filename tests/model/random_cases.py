"""Small random studies that mix every feature. Each has an answer, thanks to dear stand-by plant that no cap touches.

    study = random_study(7, form="dated", steps=72, forced={"store", "run times"}, barred={"objective"})
    result = ecs_core.design(study.case())

Each feature draws from a stream of its own, so forcing or barring one leaves the draws of the others as they were.
"""

import copy
import random
from dataclasses import dataclass, field
from itertools import pairwise

from tests.model.kit import points
from tests.support import studies

FORMS = ("bands", "dated")
PEAK_MW = 3
FEATURES = {}
# Bar these for a study in which no unit is committed and no store loses anything.
COMMITMENT = frozenset({"engine", "orc", "fired turbine", "minimum loads", "run times", "least hours", "wear"})
COMMITMENT |= {"starts a day", "ramps", "running hours", "part load"}
LOSSES = frozenset({"store losses"})


@dataclass
class RandomStudy:
    """The sheets as a user would type them. With bands, each series runs through one season and then the next."""

    form: str
    steps: int
    step_minutes: int
    hours: list
    days: dict
    features: set = field(default_factory=set)
    series: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)
    units: list = field(default_factory=list)
    stores: list = field(default_factory=list)
    fuels: list = field(default_factory=list)
    customers: list = field(default_factory=list)
    limits: list = field(default_factory=list)
    years: list = field(default_factory=list)
    tariffs: list = field(default_factory=list)

    def case(self):
        if self.form == "dated":
            demand = studies.dated(self.series, self.step_minutes)
        else:
            starts = range(0, self.steps * len(self.days), self.steps)
            tables = {title: [each[at : at + self.steps] for at in starts] for title, each in self.series.items()}
            demand = studies.bands(tables, self.hours, self.days)
        sheets = {name: getattr(self, name) for name in ("settings", "fuels", "stores", "customers", "limits")}
        return studies.case(demand, self.units, years=self.years, tariffs=self.tariffs, **sheets)

    def copy(self):
        return copy.deepcopy(self)

    def halved(self):
        """The same study on steps of half the length."""
        other = self.copy()
        other.steps, other.step_minutes = 2 * self.steps, self.step_minutes // 2
        other.hours = [length / 2 for length in self.hours for _ in range(2)]
        other.series = {title: [at for at in each for _ in range(2)] for title, each in self.series.items()}
        return other

    def with_plant_of(self, result):
        """The same study with a result's plant installed."""
        other, plant = self.copy(), result.to_dict()["plant"]
        for row in (*other.units, *other.stores):
            built = [item for item in plant if item["name"].split(" (")[0] == row["Name"]]
            row["Installed"] = sum(item["count"] for item in built)
            if built and not ({"Rating", "Capacity", "Attached to"} & set(row)):
                row["Installed size"] = "; ".join(f"{1000 * item['size']:.9f}" for item in built)
        return other

    @property
    def options(self):
        """The units that the study can do without."""
        return [unit for unit in self.units if not unit["Name"].startswith("Stand-by")]

    def draw(self, rng, title, low, high):
        self.series[title] = [round(rng.uniform(low, high), 2) for _ in range(self.steps * len(self.days))]


def random_study(seed, *, form=None, steps=None, step_minutes=None, forced=(), barred=()):
    """`steps` is the length of a dated series, or the bands in a day. `forced` and `barred` name FEATURES."""
    assert {*forced, *barred} <= set(FEATURES), "No such feature"
    rng = random.Random(seed)
    drawn = rng.choice(FORMS), rng.randint(3, 5), rng.choice([60, 120])
    form, steps, step_minutes = form or drawn[0], steps or drawn[1], step_minutes or drawn[2]
    hours, days = [], {"Year": 365}
    if form == "bands":
        edges = [0, *sorted(rng.sample(range(1, 24), steps - 1)), 24]
        hours = [end - start for start, end in pairwise(edges)]
        days = rng.choice([days, {"Winter": 120, "Summer": 245}])
    study = RandomStudy(
        form, steps, step_minutes, hours, days, settings={"Capital charge": "Annuity", "Equipment life": 10}
    )
    study.draw(rng, "Heat demand, MW", 0.2, PEAK_MW)
    study.draw(rng, "Import price, GBP/MWh", 50, 120)
    study.draw(rng, "Export price, GBP/MWh", 10, 50)
    study.fuels = [
        {**studies.GAS, "Price": rng.randint(15, 30)},
        {"Name": "Wood", "Fuel unit": "t", "Price": rng.randint(90, 160), "Heat value": 17_000, "CO2": 70},
        {"Name": "Biogas", "Fuel unit": "MWh", "Price": 90, "CO2": 0},
    ]
    study.units = [{**studies.BOILER, "Name": "Stand-by boiler", "Fuel": "Biogas", "Rating": 8000, "At most": 1}]
    for name, (chance, add) in FEATURES.items():
        own = random.Random(f"{seed} {name}")
        if (own.random() < chance or name in forced) and name not in barred:
            study.features.add(name)
            add(study, own)
    return study


def _feature(chance):
    def register(add):
        FEATURES[add.__name__.strip("_").replace("_", " ")] = (chance, add)
        return add

    return register


def _some(rng, choices):
    """About half of the entries, and at least one."""
    return dict(rng.sample(sorted(choices.items()), rng.randint(1, (len(choices) + 2) // 2)))


def _add_unit(study, rng, name, technology, capital, others):
    sized = {"Greatest size": 4000, "Least size": rng.choice([0, 300]), "Capital cost each": rng.choice([0, 20_000])}
    size = sized if rng.random() < 0.6 else {"Rating": rng.choice([500, 1000]), "At most": 2}
    row = {"Name": name, "Technology": technology, "Capital cost": round(capital * rng.uniform(0.5, 1.5))}
    study.units.append({**row, "Minimum load": 0, **size, **others})


def _runners(study):
    return [unit for unit in study.options if unit["Technology"] != "ORC module"]


@_feature(0.5)
def _engine(study, rng):
    row = {"Name": "Engine", "Technology": "Gas engine", "Fuel": "Gas", "Rating": 800, "At most": 2}
    lines = points([2.1, 1.65, 1.2], [800, 590, 385], [900, 720, 530])
    study.units.append({**row, "Capital cost": rng.randint(100, 600), "Variable maintenance": 0.005, **lines})


@_feature(0.3)
def _orc(study, rng):
    if not any(unit["Name"] == "Engine" for unit in study.units):
        _engine(study, rng)
    row = {"Name": "ORC", "Technology": "ORC module", "Attached to": "Engine"}
    lines = points([2.1, 1.65, 1.2], [900, 660, 430], [700, 560, 410])
    study.units.append({**row, "Capital cost each": rng.randint(1000, 100_000), **lines})


@_feature(0.2)
def _fired_turbine(study, rng):
    row = {"Name": "Turbine", "Technology": "Gas turbine", "Fuel": "Gas", "Rating": 600, "At most": 1}
    lines = {**points([2, 1.6], [600, 430], [1000, 820]), "Fuel with firing": 3, "Heat with firing": 1950}
    study.units.append({**row, "Capital cost": rng.randint(100, 600), **lines})


@_feature(0.4)
def _chp(study, rng):
    efficiencies = {"Heat efficiency": rng.randint(40, 50), "Power efficiency": rng.randint(30, 40)}
    _add_unit(study, rng, "CHP", "Fuel cell", 500, {"Fuel": "Gas", **efficiencies})


@_feature(0.6)
def _gas_boiler(study, rng):
    copies = {"At most": rng.randint(1, 2), "Greatest size against peak": rng.choice([60, 110])}
    _add_unit(study, rng, "Gas boiler", "Boiler", 60, {"Fuel": "Gas", "Heat efficiency": 90, **copies})


@_feature(0.3)
def _biomass_boiler(study, rng):
    _add_unit(study, rng, "Wood boiler", "Biomass boiler", 200, {"Fuel": "Wood", "Heat efficiency": 85})


@_feature(0.2)
def _electric_boiler(study, rng):
    _add_unit(study, rng, "Electric boiler", "Electric boiler", 30, {"Heat efficiency": 99})


@_feature(0.4)
def _heat_pump(study, rng):
    table = {"COP table": "R134a", "Sink temperature": 62}
    from_table = [{**table, "Source temperature": 8}, {**table, "Source temperature": "Air"}]
    lorenz = {"Lorenz efficiency": 50, "Source temperature": "Air", "Source cooling": 5}
    way = rng.choice([{"COP": 3.2}, {"COP": "River"}, *from_table, lorenz, lorenz])
    study.settings |= {"Supply temperature": rng.choice([60, 70]), "Return temperature": 40}
    if way.get("COP") == "River":
        study.draw(rng, "River", 2, 5)
    if "Air" in way.values():
        study.draw(rng, "Air, °C", 0, 20)
    _add_unit(study, rng, "Heat pump", "Heat pump", 300, {**way, "Rated on": rng.choice(["Heat", "Power"])})


@_feature(0.25)
def _source_limits(study, rng):
    study.draw(rng, "Sewage, °C", 2, 20)
    pump = {"COP": 4, "Source temperature": "Sewage", "Source name": "Sewer", "Source heat limit": 600}
    limits = _some(rng, {"Least source temperature": 6, "Price of source heat": 3, "Highest supply temperature": 65})
    _add_unit(study, rng, "Sewage pump", "Heat pump", 200, {**pump, **limits})
    study.settings |= {"Return temperature": 40}


@_feature(0.2)
def _weather(study, rng):
    study.draw(rng, "Air temperature, °C", -12, 20)
    study.settings |= {"Supply temperature": 85, "Return temperature": 45, "Supply temperature in mild weather": 65}
    pump = {"Lorenz efficiency": 45, "Source temperature": "Air temperature", "Source cooling": 5}
    limits = _some(rng, {"Output lost for each °C": 2, "Highest supply temperature": 75})
    _add_unit(study, rng, "Air pump", "Heat pump", 200, {**pump, **limits})


@_feature(0.15)
def _part_load(study, rng):
    row = {"Name": "Screw pump", "Technology": "Heat pump", "Rating": 1000, "At most": 2, "Capital cost": 100}
    study.units.append({**row, **points([], [300, rng.choice([200, 240]), 150], [1000, 750, 500])})


def _sun(study, rng):
    study.draw(rng, "Sun, %", -40, 100)
    study.series["Sun, %"] = [round(share) if share > 5 else 0 for share in study.series["Sun, %"]]
    return {"Output profile": "Sun"}


@_feature(0.2)
def _solar_heater(study, rng):
    _add_unit(study, rng, "Solar", "Solar heater", 300, _sun(study, rng))


@_feature(0.2)
def _waste_heat(study, rng):
    _add_unit(study, rng, "Waste", "Waste heat", 100, {"Price of its heat": rng.randint(-5, 25), "Greatest size": 900})


@_feature(0.25)
def _pv(study, rng):
    _add_unit(study, rng, "PV", "PV", 600, _sun(study, rng))


@_feature(0.25)
def _cooling(study, rng):
    study.draw(rng, "Cooling demand, MW", 0, 1)
    chiller = {"Name": "Stand-by chiller", "Technology": "Electric chiller", "Rating": 1000, "COP": 2}
    study.units.append({**chiller, "At most": 1})
    _add_unit(study, rng, "Chiller", "Electric chiller", 200, {"COP": 4})
    _add_unit(study, rng, "Absorber", "Absorption chiller", 100, {"COP": 0.7})
    if rng.random() < 0.5:
        _add_unit(study, rng, "Recovery", "Heat-recovery chiller", 200, {"COP": 3})
    if rng.random() < 0.5:
        _add_store(study, rng, "Ice", "Cooling", 10)


def _add_store(study, rng, name, holds, capital):
    size = rng.choice([{"Greatest size": 8000}, {"Capacity": 2000, "At most": 2}])
    level = rng.choice([{}, {"Starting level": 50}])
    if study.form == "dated" and rng.random() < 0.4:
        level = {"Starting level": 20, "Ends as it began": "No"}
    limits = _some(rng, {"Power limit": 700, "Duration": 4, "Unusable share": 10, "Least charge": 15})
    cost = round(capital * rng.uniform(0.2, 1.5), 2)
    study.stores.append({"Name": name, "Holds": holds, "Capital cost": cost, **size, **level, **limits})


@_feature(0.5)
def _store(study, rng):
    _add_store(study, rng, "Tank", "Heat", 10)


@_feature(0.2)
def _second_store(study, rng):
    _add_store(study, rng, "Pit", "Heat", 5)


@_feature(0.25)
def _battery(study, rng):
    _add_store(study, rng, "Battery", "Power", 40)


@_feature(0.6)
def _store_losses(study, rng):
    for store in study.stores:
        standing = [{"Loss an hour": 0.5}, {"Loss a day": 5}, {"Fixed loss a day": 2}]
        # Design cannot know the surface of a tank that it has yet to size, so Simulate would differ.
        standing += [{"Insulation thickness": 100}] if store["Holds"] == "Heat" and "Capacity" in store else []
        store |= {**rng.choice(standing), "Round-trip efficiency": rng.choice([100, 90])}


@_feature(0.5)
def _minimum_loads(study, rng):
    for unit in _runners(study):
        unit["Minimum load"] = rng.choice([20, 40, 70])
        if unit["Name"] == "CHP":
            unit["Efficiency kept at minimum load"] = 90


@_feature(0.4)
def _run_times(study, rng):
    for unit in _runners(study):
        times = {"Minimum run": rng.choice([2, 3, 8]), "Minimum rest": rng.choice([2, 7]), "Start cost": 15}
        unit |= _some(rng, times)


@_feature(0.2)
def _barred_hours(study, rng):
    # On the edges of steps, so that halving the steps frees none of them.
    spans = [f"00:00-{study.hours[0]:02}:00"] if study.form == "bands" else ["22:00-02:00", "02:00-04:00"]
    for unit in _runners(study)[:2]:
        unit["May not run"] = rng.choice(spans)


@_feature(0.15)
def _least_hours(study, rng):
    for unit in _runners(study)[:3]:
        unit["Least running hours"] = rng.choice([2000, 6000])


@_feature(0.2)
def _wear(study, rng):
    for unit in _runners(study):
        unit["Availability"] = rng.choice([70, 95])
        if "Rating" in unit:
            unit["Lifespan"] = rng.choice([40_000, 60_000])


@_feature(0.2)
def _starts_a_day(study, rng):
    for unit in _runners(study)[:3]:
        unit |= {"Most starts a day": 1, "Minimum load": 30}


@_feature(0.2)
def _ramps(study, rng):
    for unit in _runners(study)[:3]:
        unit["Ramp limit"] = rng.choice([5, 30])


@_feature(0.2)
def _outages(study, rng):
    study.series["In service, %"] = [rng.choice([0, 60, 100, 100]) for _ in range(study.steps * len(study.days))]
    for unit in _runners(study)[:2]:
        unit["Availability"] = "In service"


@_feature(0.2)
def _running_hours(study, rng):
    for unit in _runners(study)[:3]:
        unit["Maintenance for each running hour"] = rng.randint(1, 8)


@_feature(0.3)
def _upkeep(study, rng):
    for unit in (each for each in _runners(study) if each["Technology"] != "PV"):
        unit |= _some(rng, {"Maintenance for each kW": 4, "Auxiliary power": 2})
    for store in study.stores:
        store |= _some(rng, {"Maintenance for each kWh": 0.1, "Variable maintenance": 0.001})


@_feature(0.3)
def _fuel_prices(study, rng):
    study.draw(rng, "Gas price, GBP/MWh", 10, 45)
    study.fuels[0] |= {"Price": "Gas price", "Gross over net": 1.11}
    for unit in (each for each in study.options if each["Name"] == "Gas boiler"):
        unit["Efficiency is on"] = "Gross"


@_feature(0.3)
def _fees(study, rng):
    fees = {"Import price": 25, "Export price": -3, "Gas": 4}
    study.tariffs = [{"Tariff": name, "Price": fee, "Added on top": "Yes"} for name, fee in _some(rng, fees).items()]
    study.settings |= rng.choice([{}, {"Monthly peak import charge": 4}])


@_feature(0.2)
def _renewable_share(study, rng):
    study.fuels[2]["Renewable"] = study.fuels[1]["Renewable"] = "Yes"
    study.settings |= {"Least renewable share": rng.randint(20, 70), "Renewable share of power": 40}


@_feature(0.2)
def _n_plus_one(study, rng):
    study.units[0]["At most"] = 2
    study.settings["Cover the peak without the largest unit"] = "Yes"


@_feature(0.15)
def _at_least(study, rng):
    """It has no cost to speak of, so that no cap can rule it out."""
    row = {"Name": "Stand-by heater", "Technology": "Electric boiler", "Heat efficiency": 99, "Rating": 100}
    study.units.append({**row, "Capital cost": 10, "At least": 2})


@_feature(0.3)
def _dumping(study, rng):
    study.settings["Allow heat dumping"] = "Yes"


@_feature(0.2)
def _unserved_heat(study, rng):
    study.settings["Price of unserved heat"] = rng.randint(30, 100)


@_feature(0.4)
def _network(study, rng):
    study.settings |= _some(rng, {"Network losses": 10, "Network capital cost": 200_000, "Network running cost": 9000})
    study.settings |= rng.choice([{}, {"Constant network losses": 100}])


@_feature(0.4)
def _power_demand(study, rng):
    study.draw(rng, "Power demand, MW", 0, 0.6)


@_feature(0.25)
def _customers_power(study, rng):
    study.draw(rng, "Customer power demand, MW", 0, 0.4)
    study.draw(rng, "Customer power price, GBP/MWh", 80, 130)


@_feature(0.35)
def _wild_prices(study, rng):
    study.draw(rng, "Import price, GBP/MWh", -30, 150)
    study.draw(rng, "Export price, GBP/MWh", -30, 120)


@_feature(0.25)
def _second_market(study, rng):
    study.draw(rng, "Second market price, GBP/MWh", 40, 90)
    study.settings |= rng.choice([{}, {"Second market cap": 400}])


@_feature(0.25)
def _peak_charge(study, rng):
    study.settings["Peak import charge"] = rng.randint(10, 100)


@_feature(0.25)
def _substation(study, rng):
    study.draw(rng, "Background load, MW", -0.2, 0.5)
    study.settings |= {"Substation limit": 2100, "Substation reverse limit": rng.choice([20, 100])}


@_feature(0.5)
def _money(study, rng):
    study.settings |= {"Discount rate": rng.randint(0, 10)}
    study.settings |= _some(rng, {"Housing cost": 25, "Cost index ratio": 1.2, "Carbon price": rng.randint(10, 90)})
    for row in (*study.options, *study.stores):
        row |= _some(rng, {"Life": rng.randint(8, 25), "Fixed maintenance": 1500, "Maintenance share": 2})
    study.settings["Carbon price is paid on"] = rng.choice(["Fuel burnt", "Carbon method"])


@_feature(0.3)
def _straight_line(study, rng):
    study.settings["Capital charge"] = "Straight line"
    for row in study.options:
        row["Maintenance on capital charge"] = rng.choice([0, 15])


@_feature(0.3)
def _price_growth(study, rng):
    kinds = ("Fuel", "Power", "Other", "Heat")
    study.settings |= _some(rng, {f"{kind} price growth": rng.randint(-2, 4) for kind in kinds})


@_feature(0.3)
def _price_paths(study, rng):
    def path(item, what, change, low, high):
        return {
            "Item": item,
            "Input": what,
            "Change": change,
            **{year: rng.uniform(low, high) for year in ("1", "3", "9")},
        }

    study.years = [path("Gas", "Price", "Set to", 15, 40), path(None, "Import price", "Multiply by", 0.8, 1.5)]
    study.years += [path(None, "Carbon price", "Set to", 0, 90), path("Wood", "CO2", "Multiply by", 0.5, 1)]


@_feature(0.3)
def _base_cases(study, rng):
    study.settings |= {"Base case": rng.choice(["Own boilers", "Own heat pumps"]), "Base case heat pump COP": 3}
    study.settings |= {"Base case boiler capital cost": 200, "Base case heat pump capital cost": 900}
    study.settings |= _some(rng, {"Base case life": 15, "Base case maintenance share": 2, "Base case boiler cost": 5})


@_feature(0.3)
def _incentives(study, rng):
    for unit in _runners(study):
        unit |= _some(rng, {"Incentive": rng.randint(1, 25), "Variable maintenance": 0.003})


@_feature(0.3)
def _heat_sales(study, rng):
    study.customers = [{"Name": "Homes", "Share of heat": 70, "Heat price": 60}]
    study.customers.append({"Name": "Shops", "Share of heat": 30, "Heat price": rng.randint(20, 90)})
    study.settings["Objective"] = rng.choice(["Least cost", "Most profit"])
    study.customers[0] |= _some(rng, {"Standing charge": 100, "Connection charge": 2000, "Connections": 50})


@_feature(0.3)
def _grants(study, rng):
    study.settings |= _some(rng, {"Grant": 50_000, "Grant share": 20})
    for row in study.options[:2]:
        row |= _some(rng, {"Grant": 5000, "Grant share": 30})


@_feature(0.5)
def _carbon_method(study, rng):
    methods = ["Local", "No export credit", "One third two thirds", "Boiler displacement", "Power station displacement"]
    study.settings["Carbon method"] = rng.choice(methods)
    study.draw(rng, "Grid carbon, kg/kWh", 0.05, 0.5)
    for unit in _runners(study):
        unit["CO2 of manufacture"] = rng.choice([0, 50_000])


def _import_t_an_hour(study):
    """No less than the carbon of the power that the stand-by plant must buy."""
    return 0.5 * sum(max(each) for title, each in study.series.items() if "demand" in title and "Heat" not in title)


@_feature(0.25)
def _carbon_cap(study, rng):
    study.settings["Carbon cap"] = 8784 * _import_t_an_hour(study) + rng.randint(200, 3000)


@_feature(0.15)
def _hourly_carbon_cap(study, rng):
    study.settings["Hourly carbon cap"] = _import_t_an_hour(study) + rng.uniform(0.1, 0.5)


@_feature(0.2)
def _air_quality(study, rng):
    for unit in _runners(study):
        unit |= {"NOx": rng.choice([0.1, 1]), "Particulates": rng.choice([0.01, 0.1])}
    study.settings |= _some(rng, {"NOx cap": rng.randint(1000, 6000), "Particulates cap": rng.randint(100, 600)})


@_feature(0.3)
def _plant_limits(study, rng):
    caps = {"Capital cap": rng.randint(300_000, 900_000), "CHP capacity cap": rng.randint(500, 1500)}
    study.settings |= _some(rng, {**caps, "Boilers cover the peak": "Yes"})
    study.limits = [{"Technology": "Boiler", "At most": 2}]


@_feature(0.2)
def _fuel_limits(study, rng):
    study.fuels[0] |= _some(rng, {"Most use": rng.randint(3000, 15_000), "Greatest share": rng.randint(30, 80)})


@_feature(0.25)
def _area(study, rng):
    for row in (*study.options, *study.stores):
        row |= {"Floor area each": rng.randint(5, 30), "Floor area": 0.01}
    study.settings["Floor area cap"] = rng.randint(40, 150)


@_feature(0.25)
def _objective(study, rng):
    study.units[0]["Floor area each"] = 10
    weighted = {"Objective": "Weighted sum", "Weight on cost": 0.5, "Weight on carbon": 40, "Weight on area": 100}
    study.settings |= rng.choice([{"Objective": "Least carbon"}, {"Objective": "Least area"}, weighted])
