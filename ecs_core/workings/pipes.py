"""What the pipes cost to lay and to pump through: Delangle's equations 5.1 to 5.6."""

from __future__ import annotations

import numpy as np

from ecs_core.case.markets import Price
from ecs_core.case.network import Building, Cluster
from ecs_core.case.problems import tidy
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.preprocess.period import Period
from ecs_core.preprocess.pipes import water
from ecs_core.workings.inputs import RecordTable, SettingsTable
from ecs_core.workings.steps import Steps

_STEEL_ROUGHNESS_M = 0.045e-3


class Network:
    """`capital` and `pumping_cost` are of the pipes that are laid; `unconnected_mwh` is the heat that they miss."""

    def __init__(self, case: Period, settings: SettingsTable, steps: Steps) -> None:
        self._case, self._settings = case, settings
        self.capital = self.pumping_mw = self.pumping_cost = self.unconnected_mwh = ZERO
        # These three have a row for each cluster, after a first for what is connected from the start.
        self.capital_by_cluster = self.pumping_cost_by_cluster = self.share_of_hours = ZERO
        self.pipes = pipes = RecordTable("Pipes", case.pipes, [pipe.name or "" for pipe in case.pipes])
        names = [load.name for load in case.loads] or ["", *(cluster.name for cluster in case.clusters)]
        self.clusters = clusters = Table("Clusters", len(names) if case.pipes or case.clusters else 0)
        if not clusters.rows:
            return
        clusters.label("Name", [name or "(connected from the start)" for name in names])
        number = clusters.label("Number", np.arange(1.0, len(names) + 1))
        heat, hours = ZERO, ONE
        if case.loads:
            heat = clusters.input(
                "Heat demand", "MWh/year", np.array([c.annual_mwh for c in case.loads]), [Building.sheet]
            )
            self.share_of_hours = hours = clusters.input(
                "Share of hours connected", "%", [c.share_of_hours for c in case.loads], [Cluster.sheet]
            )
            served = clusters.input(
                "Share of heat connected", "%", [c.share_of_heat for c in case.loads], [Cluster.sheet]
            )
            self.unconnected_mwh = fn.total(clusters.formula("Heat not connected", "MWh/year", heat * (ONE - served)))
        if not case.pipes:
            return
        keys = [tidy(name) for name in names]
        own = pipes.as_used(
            "Cluster number", "", [keys.index(tidy(p.cluster or "")) + 1 for p in case.pipes], "cluster"
        )
        length = clusters.formula("Length of pipe", "m", fn.sum_if(own, number, pipes.column("length_m")))
        clusters.calc("Linear heat density", "MWh/m, rounded", fn.ratio(heat, length))
        self.capital_by_cluster = clusters.calc("Capital cost of pipes", "¤", fn.sum_if(own, number, self._capital()))
        self.capital = fn.total(self.capital_by_cluster)
        power = clusters.formula("Pumping power", "MW", fn.sum_if(own, number, self._pumping()))
        price = settings.calc("A MW bought all year", "¤/year", steps.annual(steps.series(Price.IMPORT)))
        self.pumping_mw = fn.sum_product(power, hours)
        self.pumping_cost_by_cluster = clusters.calc("Pumping cost", "¤/year", power * hours * price)
        self.pumping_cost = fn.total(self.pumping_cost_by_cluster)

    def _capital(self) -> Term:
        pipes, settings = self.pipes, self._settings
        mm = pipes.column("diameter_m") * settings.constant("Millimetres in a metre", "", 1000)
        each_m = pipes.formula(
            "Cost a metre", "¤/m", settings.cell("pipe_cost") + settings.cell("pipe_cost_per_mm") * mm
        )
        is_new = pipes.as_used("To be laid", "", [not pipe.is_laid for pipe in self._case.pipes], "is_laid")
        return pipes.calc("Capital cost", "¤", each_m * pipes.column("length_m") * is_new)

    def _pumping(self) -> Term:
        """At the velocity limit, in the supply pipe and the return pipe, with Haaland's friction factor."""
        pipes, settings, case = self.pipes, self._settings, self._case
        limits = [pipe.velocity or case.settings.velocity for pipe in case.pipes]
        velocity, diameter = pipes.as_used("Velocity", "m/s", limits, "velocity"), pipes.column("diameter_m")
        roughness = settings.constant("Roughness of steel", "m", _STEEL_ROUGHNESS_M)
        a, b, c, d = (
            settings.constant(f"Haaland's constant {n}", "", v) for n, v in enumerate((1.8, 6.9, 3.7, 1.11), 1)
        )
        flow = pipes.formula("Flow", "m3/s", fn.PI * (diameter / 2) ** 2 * velocity)
        watts = ZERO
        for side in ("supply", "return"):
            found = water(getattr(case.settings, f"{side}_temperature_c"))
            density = settings.constant(f"Density of water, {side}", "kg/m3", found[0])
            viscosity = settings.constant(f"Viscosity of water, {side}", "m2/s", found[1])
            reynolds = pipes.formula(f"Reynolds number, {side}", "count", velocity * diameter / viscosity)
            friction = ONE / (a * fn.logarithm_10(b / reynolds + (roughness / (c * diameter)) ** d)) ** 2
            friction = pipes.formula(f"Friction factor, {side}", "", friction)
            drop = pipes.formula(f"Pressure drop, {side}", "Pa/m", friction * density * velocity**2 / (diameter * 2))
            needed = drop * pipes.column("length_m") * flow / settings.cell("pump_efficiency")
            watts += pipes.formula(f"Pumping power, {side}", "W", needed)
        return pipes.formula("Pumping power", "MW", watts / settings.constant("Watts in a MW", "", 1e6))
