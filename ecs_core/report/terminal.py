"""A run in a few lines of text."""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.report import headlines
from ecs_core.report.as_json import plant_as_json
from ecs_core.report.headlines import Headline
from ecs_core.report.run_report import RunReport
from ecs_core.report.short_cut import TITLE as SHORT_CUT


def run_in_words(report: RunReport, own_tables: Sequence[str], short_cut: Sequence[str]) -> list[str]:
    def whole(headline: Headline) -> str:
        return f"{float(report.figure(headline)):,.0f}"

    lines = [f"{report.run.proof.verdict}.", *own_tables, *filter(None, [report.after_own_page])]
    for item in plant_as_json(report.run):
        size = f", {rounded(item['size'])} {item['size_unit']}" if item["size"] else ""
        replaced = f", {item['replacements']} replaced" if item["replacements"] else ""
        lines.append(f"  {item['count']} x {item['name']}{size}{replaced}")
    lines += [
        f"Total cost {whole(headlines.TOTAL_COST)} {report.settings.currency} a year: "
        f"{whole(headlines.CAPITAL_CHARGE)} capital and {whole(headlines.OPERATING_COST)} operating.",
        f"CO2 {whole(headlines.CO2)} t a year, and {whole(headlines.HEAT_CO2)} g for each kWh of heat.",
        *report.returns_in_words(),
    ]
    if short_cut:
        lines += [SHORT_CUT, *(f"  {line}" for line in short_cut)]
    if failed := report.run.failed:
        return [*lines, f"FAILED checks, so do not rely on this result: {'; '.join(failed)}."]
    return [*lines, "Every check passes."]


def rounded(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 10_000 else f"{number:.4g}"
