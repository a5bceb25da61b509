"""How many households have each kind of heating, and what they pay before any energy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ecs_core.accounts.checks import Check
from ecs_core.accounts.plant import Holdings
from ecs_core.case.plant import Asset
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ZERO, Term
from ecs_core.workings.decisions import Decided, Solution
from ecs_core.workings.workings import Workings


class Households(Table):
    """A row for each row of the Heating sheet."""

    def __init__(self, workings: Workings, solution: Solution) -> None:
        self._workings, homes = workings, workings.homes
        super().__init__("Homes", len(workings.case.heating))
        self.share: Term = ZERO
        self.count: Term = ZERO
        if workings.kind.is_city:
            self.formula("Name", "", homes.names)
            shares = [solution.decisions[Decided.SHARE, row][0] for row in range(len(workings.case.heating))]
            self.share = self.decision("Share of homes", "%", np.array(shares))
            self.count = self.formula("Households", "count", self.share * homes.homes)
        self.charge = self.calc("Capital charge", "¤/year", self.count * homes.charge)
        self.maintenance = self.calc("Maintenance", "¤/year", self.count * homes.number("maintenance"))
        self.cables = self.calc("Local power network", "¤/year", self.count * homes.cables)
        self.network = self.calc("Heat network", "¤/year", self.count * homes.network)

    def checks(self, holdings: Sequence[Holdings[Asset]]) -> Iterator[Check]:
        homes = self._workings.homes
        if not self.rows:
            return
        yield Check("The shares of homes add up to 1", fn.absolute(fn.total(self.share) - 1))
        yield Check("No share of homes is negative", -self.share)
        for row, kind in enumerate(self._workings.case.heating):
            if kind.share is not None:
                yield Check(f"{kind.name}: the share given", fn.absolute(self.share[row] - homes.column("share")[row]))
        for each in holdings:
            for item in each.fleet.items:
                if item.most and item.record.size_a_home and (at := homes.row_of(item.record)) is not None:
                    needed = self.count[at] * each.fleet.column("size_a_home")[item.row]
                    yield Check(f"{item.name}: one in each home", fn.absolute(each.capacity[item.row] - needed), needed)
