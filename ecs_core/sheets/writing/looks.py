"""How each kind of cell looks, and how each unit is shown."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from ecs_core.case.measures import MONEY

NAVY, TEAL, GREY, RULE = "#1F3A5F", "#1B7F79", "#47515E", "#D0D5DD"
GOOD = {"bg_color": "#DFF2E1", "font_color": "#17602A"}
BAD = {"bg_color": "#C62828", "font_color": "#FFFFFF"}


class Look(Enum):
    PLAIN = auto()
    TITLE = auto()
    HEADING = auto()
    NOTE = auto()
    HELP = auto()
    LINK = auto()
    PARAGRAPH = auto()
    UNIT = auto()
    GROUP = auto()
    FIRST_OF_GROUP = auto()
    HEADER = auto()
    LEFT_HEADER = auto()
    LABEL = auto()
    INPUT = auto()
    DECISION = auto()
    FORMULA = auto()
    TOTAL = auto()
    VERDICT = auto()
    HEADLINE = auto()
    WARNING = auto()


_RULED = {"bottom": 1, "bottom_color": RULE}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True, "valign": "vcenter"}
LOOKS: dict[Look, dict[str, Any]] = {
    Look.PLAIN: {},
    Look.TITLE: {"bold": True, "font_size": 18, "font_color": NAVY},
    Look.HEADING: {"bold": True, "font_size": 12, "font_color": TEAL},
    Look.NOTE: {"font_color": GREY, "font_size": 10.5, "align": "left"},
    Look.HELP: {"font_color": GREY, "font_size": 8, "text_wrap": True, "valign": "bottom"},
    Look.UNIT: {"font_color": GREY, "indent": 1, **_RULED},
    Look.LINK: {"font_color": "#0563C1", "underline": 1, "valign": "top", **_RULED},
    Look.PARAGRAPH: {"text_wrap": True, "valign": "top", **_RULED},
    Look.GROUP: {"bold": True, "font_color": NAVY, "bg_color": "#DCE4EE"},
    Look.FIRST_OF_GROUP: {"bold": True, "font_color": NAVY, "bg_color": "#DCE4EE", "left": 2, "left_color": NAVY},
    Look.HEADER: {**_HEADER, "align": "center", "left": 1, "left_color": "#FFFFFF"},
    Look.LEFT_HEADER: _HEADER,
    Look.LABEL: _RULED,
    Look.INPUT: {"font_color": "#0B3D91", "bg_color": "#FFF9DB", "border": 1, "border_color": RULE},
    Look.DECISION: {"font_color": "#4A1D7A", "bg_color": "#EDE4F7", "border": 1, "border_color": RULE},
    Look.FORMULA: _RULED,
    Look.TOTAL: {"bold": True, **_RULED},
    Look.VERDICT: {"bold": True, "indent": 1},
    Look.HEADLINE: {"bold": True, "font_color": NAVY, "bg_color": "#EEF3F8", **_RULED},
    Look.WARNING: {"font_color": "#9A4B00", "font_size": 10.5},
}

GENERAL, TEXT = "General", "@"
_WHOLE = '#,##0;-#,##0;"-"'
# Units as figures state them. Those without a real unit only choose a format.
_FORMATS = {
    **dict.fromkeys((MONEY, f"{MONEY}/year", "t/year", "h/year", "MWh/year", "m3", "fuel unit", "count"), _WHOLE),
    **dict.fromkeys(("MWh", "m2"), '#,##0.0;-#,##0.0;"-"'),
    **dict.fromkeys(("MW", "MW, or MWh", "t/year, small", "t/h", "MWh, small"), '#,##0.000;-#,##0.000;"-"'),
    **dict.fromkeys(("MW/MW", "t/MWh"), "0.0000"),
    f"{MONEY}/MWh": "#,##0.00",
    "%": "0.0%",
    "share": "0.000%",
    "small": "[>=1]#,##0.0;[=0]0;0.000000",
    **dict.fromkeys(("year, rounded", "MWh/m, rounded", "Pa/m"), "0.0"),
    "factor": "0.000",
    **dict.fromkeys((f"{MONEY}/t", f"{MONEY}/m2", f"{MONEY}/home", f"{MONEY}/m"), "#,##0.00"),
    **dict.fromkeys(("t", "W", "g/kWh", f"{MONEY}/h"), _WHOLE),
}


@dataclass(frozen=True)
class Style:
    look: Look = Look.PLAIN
    number: str = GENERAL
    wraps: bool = False


def number_format(unit: str) -> str:
    """Return Excel's format for a unit, which leaves a little room after the number."""
    return ";".join(f"{section}_ " for section in _FORMATS[unit].split(";")) if unit in _FORMATS else GENERAL


def rounded_format(unit: str, value: object) -> str:
    """Show about three significant figures, as a person would write them. The cell keeps every digit."""
    if not isinstance(value, float) or not value:
        return number_format(unit)
    if unit in (MONEY, f"{MONEY}/year") and abs(value) >= 1e4:
        decimals = ".00" if abs(value) < 1e7 else ".0" if abs(value) < 1e8 else ""
        millions = f'#,##0{decimals},,"M"_ '
        thousands = '0.0,"k"_ ' if abs(value) < 1e5 else '0,"k"_ '
        return millions if abs(value) >= 999_500 else thousands
    if unit in ("MW", "MWh", "m2", f"{MONEY}/MWh", f"{MONEY}/t", "factor"):
        places = sum(abs(value) < limit for limit in (100, 10, 1))
        return f"#,##0.{'0' * places}_ " if places else "#,##0_ "
    return "0.00%_ " if unit == "share" else number_format(unit)


def shown_unit(unit: str, currency: str) -> str:
    if unit in ("count", "share", "small", "verdict", "%", "factor", "MW, or MWh"):
        return ""
    return unit.partition(", ")[0].replace(MONEY, currency)


def with_unit(label: str, unit: str) -> str:
    return f"{label} [{unit}]" if unit else label
