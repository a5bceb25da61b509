"""The colour of each series in a chart. A unit or a store has the same one in every chart of a run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle

from ecs_core.formulas.pages import ALL_STORES, DEMAND

# The first six are Okabe and Ito's and the rest are Paul Tol's. Both sets were made for colour-blind readers.
SERIES_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#332288", "#882255", "#999933", "#44AA99", "#DDCC77", "#117733", "#AA4499"),
)
_FIXED = {DEMAND: "#000000", "Power bought": "#777777", "Imports": "#777777", "Power sold": "#BBBBBB"}
_FIXED |= {"Dumped": "#BBBBBB", "Unserved": "#444444", "Lowest in the day": "#BBBBBB"}
_FIXED |= {f"{way}{ALL_STORES}": "#8C6D46" for way in ("From ", "To ", "")}


def plant_colours(names: Iterable[str]) -> dict[str, str]:
    """Return the colour of every label under which a chart may show a unit or a store."""
    colours = dict(zip(dict.fromkeys(names), cycle(SERIES_COLOURS), strict=False))
    return _FIXED | {f"{way}{name}": colour for way in ("From ", "To ", "") for name, colour in colours.items()}


def series_colours(labels: Sequence[str], of_plant: Mapping[str, str]) -> tuple[str, ...]:
    """The plant keeps its colours, and other series take unused ones. A chart that shows no plant gets none."""
    taken = {of_plant[label] for label in labels if label in of_plant}
    free = cycle([colour for colour in SERIES_COLOURS if colour not in taken] or SERIES_COLOURS)
    return tuple(of_plant.get(label) or next(free) for label in labels) if taken else ()
