"""All the workings of one study."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.case import series as names
from ecs_core.case.fields import Record, inputs_of
from ecs_core.case.markets import Price
from ecs_core.case.measures import HOURS_A_YEAR
from ecs_core.case.plant import Store, Unit
from ecs_core.case.settings import BaseCase
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.functions import greater, highest, lesser, look_up, sum_product
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term, add_up, gather
from ecs_core.preprocess.period import Period
from ecs_core.workings import ledger
from ecs_core.workings.base_case import BaseFuel, OwnSupply
from ecs_core.workings.cover import Covers
from ecs_core.workings.finance import charge_factor
from ecs_core.workings.fleet import Fleet, Item
from ecs_core.workings.fuels import Fuels
from ecs_core.workings.heat_limits import heat_sources, preheating
from ecs_core.workings.homes import Homes, network_cost_a_home
from ecs_core.workings.inputs import RecordTable, SettingsTable
from ecs_core.workings.load_points import POINT_INPUTS
from ecs_core.workings.modes import Modes
from ecs_core.workings.monthly_peaks import MonthlyPeaks
from ecs_core.workings.pipes import Network
from ecs_core.workings.price_growth import PriceIndex
from ecs_core.workings.steps import Steps
from ecs_core.workings.stores import heat_per_m3, storages
from ecs_core.workings.temperatures import Temperatures

_SHARE_THAT_MATTERS = 0.05


class Workings:
    """Every coefficient of a prepared case. Prices and emission factors are for each MWh."""

    def __init__(self, case: Period) -> None:
        self.case, self.kind = case, case.kind
        self.settings = settings = SettingsTable(case.settings)
        self.steps = steps = Steps(case, settings)
        self.peak_mw = self._peak()
        self.fuels = fuels = Fuels(case, steps)
        in_row = [name for name in inputs_of(Unit) if name not in POINT_INPUTS]
        self.units = units = Fleet("Units", case.units, in_row, "MW", 0, case, settings, steps, self.peak_mw)
        self.stores = Fleet(
            "Stores", case.stores, inputs_of(Store), "MWh", len(units.items), case, settings, steps, ONE
        )
        burnt = [item.record.fuel if item.record.technology.takes is Carrier.FUEL else None for item in units.items]
        self._fuel_rows = [fuels.row_of(name) for name in burnt]
        self.fuel_number = units.as_used("Fuel number", "", [row + 1 for row in self._fuel_rows], "fuel")
        prices = gather(steps.mean_by_heat(fuels.prices[row]) if row >= 0 else ZERO for row in self._fuel_rows)
        # Where a price varies, this is its mean. Costs are worked out from `price_of_fuel`.
        self.fuel_price = units.calc("Fuel price", "¤/MWh", prices)
        self.fuel_co2 = units.calc(
            "Fuel CO2", "t/MWh", look_up(fuels.co2, self.fuel_number) * (ONE - units.number("captured"))
        )
        temperatures = Temperatures(case, units, steps, settings)
        self.modes = Modes(case, units, steps, temperatures, fuels, self.fuel_number)
        self.heat_sources, self.preheating = heat_sources(units), preheating(units, temperatures)
        self.covers = Covers(case, steps, units, self.modes, self.peak_mw, (self.heat_sources, self.preheating))
        self.mwh_per_m3 = heat_per_m3(self.stores, settings)
        self.storages = storages(case, self.stores, settings, steps, self.mwh_per_m3)
        self.monthly_peaks = MonthlyPeaks(case, steps)
        self.tariffs = _table_of("Tariffs", case.tariffs)
        self.limits = _table_of("Limits", case.limits)
        self.customers = _table_of("Customers", case.customers)
        self.heat_price_by_step, self.heat_price = self._heat_prices()
        counts = [each.paying for each in case.customers]
        self.connections = self._for_charge("standing_charge", "Connections that pay a year", counts)
        self.standing_charges = sum_product(self.connections, self.customers.number("standing_charge"))
        made = [each.paid_to_connect for each in case.customers]
        self.connections_made = self._for_charge("connection_charge", "Connections made", made)
        self.connection_charges = sum_product(self.connections_made, self.customers.number("connection_charge"))
        self.price_index = PriceIndex(case, settings)
        self.network = Network(case, settings, self.steps)
        self.network_capital = settings.number("network_capital")
        if self.network.capital:
            self.network_capital = settings.formula(
                "Network and pipes", "¤", self.network_capital + self.network.capital
            )
        self.network_upkeep = settings.number("network_upkeep") + self.network.pumping_cost
        a_home = network_cost_a_home(case, settings)
        self.homes = Homes(case, settings, a_home)
        # In a city this cost follows from the shares of homes instead.
        self.levelised_network = a_home * settings.cell("homes") if a_home and not case.kind.is_city else ZERO
        self.network_charge = self._network_charge()
        self.own_supplies = self._own_supplies()
        # Where the base case is the installed plant, own boilers still stand for any heat that no network serves.
        self.own_supply = self.own_supplies.get(case.settings.base_case or BaseCase.OWN_BOILERS) or self.own_boilers
        self.goal = ledger.goal_of(case.settings, settings)
        self.carbon = ledger.carbon(case.settings.carbon_method, settings)
        self.priced_carbon = ledger.priced_carbon(case.settings, settings)
        self.base_co2 = self._base_co2()
        self.carbon_cap = self._carbon_cap()
        first_chp = next((unit.fuel for unit in case.units if unit.technology.is_chp and unit.fuel), None)
        self.credited_fuel_row = self.fuel_row(case.settings.credited_fuel or first_chp)
        self.credited_co2 = ZERO
        if first_chp:
            self.credited_co2 = fuels.co2[self.credited_fuel_row]

    @property
    def has_network_cost(self) -> bool:
        return bool(self.network_capital or self.levelised_network)

    @property
    def tables(self) -> list[Table]:
        tables = [self.settings, self.fuels, self.tariffs, self.customers, self.limits, self.units, *self.modes.tables]
        tables += [self.stores, self.monthly_peaks, self.homes, self.network.clusters, self.network.pipes]
        return [table for table in (*tables, *self.own_supplies.values()) if table.rows != 0]

    @property
    def own_boilers(self) -> OwnSupply | None:
        return self.own_supplies.get(BaseCase.OWN_BOILERS)

    @property
    def size_that_matters(self) -> float:
        """The least size, in MW or MWh, at which a new unit or store makes a design count as a different one."""
        return _SHARE_THAT_MATTERS * float(self.peak_mw)

    def fuel_row(self, name: str | None) -> int:
        """The row of the fuel with this name, or -1 if there is none."""
        return self.fuels.row_of(name)

    def cap(self, name: str) -> Term | None:
        """A setting for which blank means no limit."""
        if getattr(self.case.settings, name) is None:
            return None
        return self.steps.value_of(self.case.settings, name, self.settings.cell(name))

    def available_hours(self, item: Item[Unit]) -> Term | None:
        """The hours that one unit may run, where that is fewer than the study has."""
        unit, study_h = item.record, self.steps.year_h
        is_by_step = unit.technology.is_derated or unit.followed("availability")
        if not self.case.settings.apply_availability or is_by_step or unit.availability == 1:
            return None
        # A study of a heating season leaves the rest of the year for repairs.
        year_h = greater(study_h, self.settings.constant("Hours in a year", "h", HOURS_A_YEAR))
        hours = self.units.column("availability")[item.row] * year_h
        return hours if hours.value < study_h.value else None

    def power_rating(self, item: Item[Unit]) -> Term:
        """A CHP's electrical rating: of one unit, or for each MW of a sized one."""
        unit = item.record
        if not unit.technology.is_chp:
            return ZERO
        if unit.rated_carrier is not Carrier.POWER and not unit.technology.is_module:
            return highest(next(iter(self.modes.of(item).values())).at_full_load(Carrier.POWER))
        return ONE if unit.is_sized else self.units.rating.given(item.row)

    def ramp(self, item: Item[Unit]) -> tuple[Term, Term]:
        """For each unit running: its minimum load, and the most that its load can change from the step before."""
        modes, steps = [mode for mode in self.modes.of(item).values() if mode.module is None], self.steps
        least_mw = min((mode.least for mode in modes), key=lambda least: float(np.max(least.value)))
        full_mw = steps.worked_out(f"{item.record.name}: full output", "MW", highest(modes[0].sound_most))
        return least_mw, self.units.value(item, "ramp") * full_mw * steps.since_last_h

    def price_of_fuel(self, item: Item[Unit]) -> Term:
        row = self._fuel_rows[item.row]
        return self.fuels.prices[row] if row >= 0 and self.fuels.prices[row].is_column else self.fuel_price[item.row]

    def price_of_heat_taken(self, item: Item[Unit]) -> Term:
        """The price of each MWh of waste or solar heat, or of heat from a heat pump's source."""
        technology = item.record.technology
        if technology.gathers_heat:
            return self.units.value(item, "heat_price")
        return self.units.value(item, "source_price") if technology.is_heat_pump else ZERO

    def non_renewable_share(self, item: Item[Unit]) -> Term:
        """The share that is not renewable of the heat that a unit makes from fuel or power, and not from a source."""
        if (row := self._fuel_rows[item.row]) >= 0:
            return ZERO if self.case.fuels[row].is_renewable else ONE
        takes_power = item.record.technology.takes is Carrier.POWER
        return ONE - self.steps.setting("grid_renewable_share") if takes_power else ZERO

    def _peak(self) -> Term:
        case, greatest = self.case, highest(self.steps.series(names.HEAT_DEMAND))
        if case.stated_peak_mw:
            greatest = greater(
                self.settings.input("Stated peak", "MW", case.stated_peak_mw, [case.peak_source]), greatest
            )
        return self.settings.formula("Peak heat demand", "MW", greatest)

    def _heat_prices(self) -> tuple[Term, Term]:
        """What a MWh of heat sells for in each step, and on average."""
        table, steps = self.customers, self.steps
        if not any(each.follows for each in self.case.customers):
            mean = self.settings.calc(
                "Mean heat price", "¤/MWh", sum_product(table.number("share"), table.number("price"))
            )
            return mean, mean
        by_step = add_up(
            table.number("share")[row] * steps.value_of(each, "price", table.number("price")[row])
            for row, each in enumerate(self.case.customers)
        )
        by_step = steps.worked_out("Heat price of all customers", "¤/MWh", by_step)
        return by_step, self.settings.calc("Mean heat price", "¤/MWh", steps.mean_by_heat(by_step))

    def _network_charge(self) -> Term:
        if not self.network_capital:
            return ZERO
        factor = charge_factor(self.case.settings, self.settings, self.settings.cell("network_life_years"))
        return self.network_capital * self.settings.formula("Network capital charge a year", "%", factor)

    def _for_charge(self, charge: str, label: str, counts: Sequence[float]) -> Term:
        return self.customers.as_used(label, "", counts, "connections") if self.customers.number(charge) else ZERO

    def _own_supplies(self) -> dict[BaseCase, OwnSupply]:
        """Own boilers if there is a fuel, and own heat pumps if they are the base case or have been described."""
        case, settings = self.case, self.case.settings
        fuels: list[BaseFuel | None] = []
        if (row := self.fuel_row(settings.base_fuel)) >= 0:
            fuels.append(BaseFuel(row, self.fuels.mwh_each[row], self.fuels.prices[row], self.fuels.co2[row]))
        is_described = settings.is_set("base_pump_cop") or settings.is_set("base_pump_capital")
        if (is_described or settings.base_case is BaseCase.OWN_HEAT_PUMPS) and self.steps.series(Price.IMPORT):
            fuels.append(None)
        supplies = [
            OwnSupply(case, self.settings, self.steps, self.price_index, self.peak_mw, self.monthly_peaks, fuel)
            for fuel in fuels
        ]
        return {supply.kind: supply for supply in supplies}

    def _base_co2(self) -> Term | None:
        if self.case.installed_co2_t is not None:
            return self.settings.decision("CO2 of the installed plant", "t/year", self.case.installed_co2_t)
        return self.own_supply.co2 if self.own_supply else None

    def _carbon_cap(self) -> Term | None:
        tonnes, share = self.cap("carbon_cap_t"), self.cap("carbon_cap_share")
        if share is None or self.base_co2 is None:
            return tonnes
        of_base = share * self.base_co2
        return self.settings.formula("Carbon allowed", "t/year", of_base if tonnes is None else lesser(tonnes, of_base))


def _table_of(title: str, records: Sequence[Record]) -> RecordTable:
    table = RecordTable(title, records, [getattr(record, "name", None) or "" for record in records])
    table.show(inputs_of(type(records[0])) if records else ())
    return table
