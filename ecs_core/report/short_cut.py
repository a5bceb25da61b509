"""What it cost to design on a reduced series."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

TITLE = "What did the short cut cost?"


@dataclass(frozen=True)
class ShortCut:
    """Yearly total costs on the reduced and the full series. A figure that is None was not found: see `notes`."""

    promised_cost: float
    serves_full_series: bool | None = None
    real_cost: float | None = None
    real_gap: float | None = None
    best_cost: float | None = None
    best_gap: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def difference(self) -> float | None:
        return None if self.real_cost is None or self.best_cost is None else self.real_cost - self.best_cost

    def as_dict(self) -> dict[str, Any]:
        return {**asdict(self), "difference": self.difference, "notes": list(self.notes)}

    def in_words(self, currency: str) -> list[str]:
        def money(amount: float) -> str:
            return f"{amount:,.0f} {currency} a year"

        def proof(gap: float | None) -> str:
            return "no gap proven" if gap is None else f"gap {gap:.2%}"

        lines = [f"The design on the reduced series promised a total cost of {money(self.promised_cost)}."]
        if self.serves_full_series is False:
            lines.append("Its plant cannot serve the full series: no schedule meets the demand within the limits.")
        if self.real_cost is not None:
            lines.append(f"On the full series its plant costs {money(self.real_cost)} ({proof(self.real_gap)}).")
        if self.best_cost is not None:
            lines.append(f"The best design on the full series costs {money(self.best_cost)} ({proof(self.best_gap)}).")
        if (difference := self.difference) is not None:
            if round(difference) < 0:
                lines.append(f"The short cut's plant costs {money(-difference)} less than that design.")
            else:
                lines.append(f"The short cut cost {money(abs(difference))}.")
        return [*lines, *self.notes]
