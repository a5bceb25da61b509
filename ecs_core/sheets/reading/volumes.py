"""The size of a hot water store that was typed in cubic metres."""

from __future__ import annotations

from collections.abc import Mapping

from ecs_core.case.measures import is_cubic_metres
from ecs_core.case.plant import Stored
from ecs_core.case.problems import plain
from ecs_core.cells.grid import Cell
from ecs_core.cells.numbers import UnreadableError, read_number
from ecs_core.cells.reader import CellReader

_SIZES = ("rating", "least_size", "greatest_size", "installed_sizes")
_KWH_A_MWH = 1000


def sizes_from_volumes(cells: Mapping[str, Cell], reader: CellReader) -> dict[str, float | tuple[float, ...] | None]:
    """The size in MWh for each cell of a store's row that holds a volume. A size that is refused is None."""
    texts = {name: cell.text for name, cell in cells.items()}
    is_on_network = plain(texts.get("stores", "")) in ("", plain(Stored.HEAT)) and not texts.get("serves")
    sizes: dict[str, float | tuple[float, ...] | None] = {}
    for name in (name for name in _SIZES if name in cells):
        cell, is_list = cells[name], name == "installed_sizes"
        if not (volumes_m3 := _volumes_m3(cell, is_list, reader)):
            continue
        if not is_on_network:
            advice = "Only a heat store on the network can be given in m3. Give this one in kWh."
            reader.findings.unreadable(cell.source, advice)
            sizes[name] = None
        elif reader.mwh_per_m3 is None:
            reader.findings.unreadable(cell.source, f"Give this in kWh. {reader.heat_in_water}")
            sizes[name] = None
        else:
            sizes_mwh = tuple(volume * reader.mwh_per_m3 for volume in volumes_m3)
            shown = "; ".join(f"{size * _KWH_A_MWH:,.0f}" for size in sizes_mwh)
            advice = f"This is read as {shown} kWh, in every scenario. {reader.heat_in_water}"
            reader.findings.note(cell.source, advice)
            sizes[name] = sizes_mwh if is_list else sizes_mwh[0]
    return sizes


def _volumes_m3(cell: Cell, is_list: bool, reader: CellReader) -> list[float]:
    """The volumes in a cell. There are none unless every number in it is a volume."""
    if not isinstance(cell.value, str):
        return []
    parts = cell.text.split(";") if is_list else [cell.text]
    try:
        typed = [read_number(part, reader.decimal_mark(cell.grid)) for part in parts]
    except UnreadableError:
        return []
    return [each.number for each in typed] if all(is_cubic_metres(t.unit) and not t.currency for t in typed) else []
