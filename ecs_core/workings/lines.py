"""How a unit turns its load into flows: flow = slope x load + intercept x running.

`running` is the number of units on for a catalogue unit, and the size that is on for a sized one.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from ecs_core.case.plant import Unit
from ecs_core.case.technologies import Carrier
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.workings.fleet import Item


@dataclass(frozen=True)
class Line:
    slope: Term
    intercept: Term = ZERO

    def at(self, load: Term, running: Term) -> Term:
        return self.slope * load + self.intercept * running

    def of_row(self, row: int) -> Line:
        return Line(self.slope[row], self.intercept.given(row))


@dataclass(frozen=True, eq=False)
class Mode:
    """One way for a unit to run. `least` and `most` bound the load for each unit running."""

    unit: Item[Unit]
    least: Term
    most: Term
    makes: dict[Carrier, Line]
    takes: dict[Carrier, Line] = field(default_factory=dict)
    name: str = ""
    # The add-on that this mode needs, one for each unit that runs in it.
    module: Item[Unit] | None = None
    # What a heat pump takes from its source, or a heat-recovery chiller from its cooling.
    source: Line | None = None
    # The share of its output that outages and a cold source leave it. `most` includes this.
    in_service: Term = ONE
    # This is what `most` would be with the whole unit in service.
    sound_most: Term = ZERO

    @property
    def has_intercepts(self) -> bool:
        return any(line.intercept for line in (*self.makes.values(), *self.takes.values()))

    def at_full_load(self, carrier: Carrier) -> Term:
        line = self.makes.get(carrier) or self.takes.get(carrier)
        return line.at(self.sound_most, ONE) if line else ZERO

    @property
    def power_drawn_at_full_load(self) -> Term:
        """The power that one unit draws at full load, less any that it makes."""
        drawn, made = (lines.get(Carrier.POWER, Line(ZERO)).at(self.most, ONE) for lines in (self.takes, self.makes))
        return drawn - made
