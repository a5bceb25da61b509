"""Design against the best of all plants, each costed by brute force with nothing from ecs_core."""

from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from ecs_core.case.problems import ImpossibleError
from tests.model.kit import points, total
from tests.support.studies import BOILER, bands, counts, design

GAS_PRICE, YEARS, MOST = 20, 10, 2
LOADS = np.array([1, 0.75, 0.5])


@dataclass
class Kind:
    """Flows are in MW. A line is (slope, intercept) on heat."""

    row: dict
    heat: float
    least: float
    fuel: tuple
    power: tuple
    capital: float


def engine(rng, name):
    heat, least, price = rng.uniform(0.6, 1.6), rng.uniform(0.4, 0.7), rng.uniform(200, 1200)
    power = heat * rng.uniform(0.7, 1) * LOADS * [1, *rng.uniform(0.92, 1.02, 2)]
    fuel = (heat + power[0]) / rng.uniform(0.75, 0.88) * LOADS * [1, *rng.uniform(1, 1.12, 2)]
    row = {"Name": name, "Technology": "Gas engine", "Fuel": "Gas", "Rating": 1000 * power[0], "At most": MOST}
    row |= {"Capital cost": price, "Minimum load": 100 * least, **points(fuel, 1000 * power, 1000 * heat * LOADS)}
    lines = (np.polyfit(heat * LOADS, flow, 1) for flow in (fuel, power))
    return Kind(row, heat, least * heat, *lines, 1000 * power[0] * price)


def boiler(rng):
    heat, efficiency, price = rng.uniform(1.6, 3), rng.uniform(0.75, 0.95), rng.uniform(30, 150)
    row = {"Name": "Boiler", "Technology": "Boiler", "Fuel": "Gas", "Rating": 1000 * heat, "At most": MOST}
    row |= {"Capital cost": price, "Heat efficiency": 100 * efficiency}
    return Kind(row, heat, 0.05 * heat, (1 / efficiency, 0), (0, 0), 1000 * heat * price)


def least_cost(*problem, **named):
    found = linprog(*problem, **named)
    assert found.status in (0, 2), found.message
    return found.fun if found.status == 0 else np.inf


def cost_an_hour(kinds, on, heat, power, buy, sell, dumping):
    """The cheaper of two LPs in the loads, the heat dumped and one trade: buying, or selling."""
    bounds = [(n * kind.least, n * kind.heat) for kind, n in zip(kinds, on, strict=True)]
    lowest, highest = np.sum(bounds, axis=0)
    if highest < heat or (lowest > heat and not dumping):
        return np.inf
    idle_fuel, idle_power = np.dot(on, [(kind.fuel[1], kind.power[1]) for kind in kinds])
    return GAS_PRICE * idle_fuel + min(
        least_cost(
            [*(GAS_PRICE * kind.fuel[0] for kind in kinds), 0, price],
            A_eq=[[*(1 for _ in kinds), -1, 0], [*(kind.power[0] for kind in kinds), 0, 1]],
            b_eq=[heat, power - idle_power],
            bounds=[*bounds, (0, None if dumping else 0), trade],
        )
        for price, trade in ((buy, (0, None)), (sell, (None, 0)))
    )


def over_schedules(by_step):
    """The sum over the steps, for every way to pick one option in each."""
    return reduce(np.add.outer, by_step).ravel()


def cost_of_plant(kinds, plant, hourly, weights, housing):
    """Tries every schedule of units on, because wear and availability tie the steps together."""
    options = list(product(*(range(count + 1) for count in plant)))
    cost = over_schedules(
        [weight * np.array([step[on] for on in options]) for step, weight in zip(hourly, weights, strict=True)]
    )
    for kind, count, on in zip(kinds, plant, np.transpose(options), strict=True):
        hours = over_schedules([weight * on for weight in weights])
        replaced = np.maximum(np.ceil(YEARS * hours / kind.row["Lifespan"]) - count, 0)
        cost += kind.capital * (count * (1 + housing) + replaced) / YEARS + count * kind.row["Fixed maintenance"]
        cost[(replaced > count) | (hours > count * 87.6 * kind.row["Availability"])] = np.inf
    return cost.min()


def assert_is_best(by_plant, names, run):
    best = min(by_plant.values())
    if best == np.inf:
        with pytest.raises(ImpossibleError):
            run()
        return
    result = run()
    assert total(result) == pytest.approx(best, rel=1e-6)
    assert by_plant[tuple(counts(result).get(name, 0) for name in names)] == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_design_is_the_best_of_all_plants(seed):
    rng = np.random.default_rng(seed)
    dumping, backup, loss, housing = bool(seed & 1), bool(seed & 2), rng.uniform(0, 0.1), rng.uniform(0, 0.3)
    kinds = [engine(rng, "First"), engine(rng, "Second"), boiler(rng)]
    for kind in kinds:
        kind.row |= {"Lifespan": rng.uniform(3e4, 9e4), "Availability": rng.uniform(75, 100)}
        kind.row |= {"Fixed maintenance": rng.uniform(0, 5000)}
    first_h, winter = int(rng.integers(4, 20)), int(rng.integers(60, 250))
    hours, days = [first_h, 24 - first_h], {"Winter": winter, "Summer": 365 - winter}
    # The two prices overlap, so that some steps would reward buying and selling at once.
    heat, power, buy, sell = (rng.uniform(*span, (2, 2)) for span in ((0.3, 3.5), (0, 2), (35, 90), (-5, 70)))
    steps = zip((heat * (1 + loss)).flat, power.flat, buy.flat, sell.flat, strict=True)
    plants = list(product(range(MOST + 1), repeat=len(kinds)))
    hourly = [{on: cost_an_hour(kinds, on, *step, dumping) for on in plants} for step in steps]
    weights = np.outer(list(days.values()), hours).ravel()
    by_plant = {
        plant: np.inf
        if backup and plant[-1] * kinds[-1].heat < heat.max()
        else cost_of_plant(kinds, plant, hourly, weights, housing)
        for plant in plants
    }

    tables = {"Heat demand, MW": heat, "Power demand, MW": power}
    tables |= {"Import price, GBP/MWh": buy, "Export price, GBP/MWh": sell}
    demand = bands({title: values.tolist() for title, values in tables.items()}, hours, days)
    settings = {"Equipment life": YEARS, "Network losses": 100 * loss, "Housing cost": 100 * housing}
    settings |= {"Allow heat dumping": "Yes" if dumping else "No", "Boilers cover the peak": "Yes" if backup else "No"}
    rows = [kind.row for kind in kinds]
    assert_is_best(by_plant, [row["Name"] for row in rows], lambda: design(demand, rows, settings=settings))


def cost_with_store(kind, on, hours, heat, sell, store):
    """One LP for a year of like days, in each band's engine heat, boiler heat and level, and the store's size."""
    steps, none = len(hours), np.zeros((len(hours), len(hours)))
    made, rise = np.diag(hours), np.eye(steps) - np.roll(np.eye(steps), -1, axis=1)
    slope, intercept = (365 * hours * (GAS_PRICE * kind.fuel[part] - sell * kind.power[part]) for part in (0, 1))
    return intercept @ on + least_cost(
        [*slope, *(365 * hours * GAS_PRICE), *np.zeros(steps), 1000 * store["Capital cost"] / YEARS],
        A_ub=np.column_stack([none, none, np.eye(steps), np.full(steps, store["Unusable share"] / 100 - 1)]),
        b_ub=np.zeros(steps),
        A_eq=np.column_stack([made, made, -rise, -hours / 24 * store["Fixed loss a day"] / 100]),
        b_eq=hours * heat,
        bounds=[*((n * kind.least, n * kind.heat) for n in on), *[(0, None)] * (2 * steps + 1)],
    )


@pytest.mark.parametrize("seed", range(12))
def test_design_with_a_sized_store_is_the_best_of_all_plants(seed):
    rng = np.random.default_rng(100 + seed)
    kind, hours = engine(rng, "Engine"), rng.permutation([5, 8, 11])
    heat, sell = rng.uniform(0.1, 2.5, 3), rng.uniform(10, 90, 3)
    store = {"Name": "Store", "Capital cost": rng.uniform(5, 60), "Unusable share": rng.uniform(0, 20)}
    store |= {"Fixed loss a day": rng.uniform(0, 5)}
    running = {on: cost_with_store(kind, on, hours, heat, sell, store) for on in product(range(MOST + 1), repeat=3)}
    by_plant = {
        (count,): count * kind.capital / YEARS + min(cost for on, cost in running.items() if max(on) <= count)
        for count in range(MOST + 1)
    }

    demand = bands({"Heat demand, MW": heat.tolist(), "Export price, GBP/MWh": sell.tolist()}, hours.tolist())
    settings = {"Equipment life": YEARS}
    assert_is_best(by_plant, ["Engine"], lambda: design(demand, [kind.row, BOILER], stores=[store], settings=settings))
