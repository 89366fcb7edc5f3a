"""The process flow diagram of any plant, as SVG.

`sketch` says what is drawn, `grid` puts each unit in a cell, `routes` finds each stream a way
between the cells, `sheet` gives them all coordinates, and `svg` writes them out.
"""

from __future__ import annotations

from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.report.diagram.grid import folded
from flocsheet.report.diagram.sheet import Sheet
from flocsheet.report.diagram.sketch import sketch_of
from flocsheet.report.diagram.svg import svg_of
from flocsheet.result import Result


def diagram_sheets(plant: Flowsheet, result: Result | None = None) -> list[Sheet]:
    """One for each strip of the diagram: a long plant is folded into several."""
    return [Sheet(strip) for strip in folded(sketch_of(plant, result))]


def diagram_svg(plant: Flowsheet, result: Result | None = None) -> str:
    """With an answered result, the lines carry its flows and concentrations."""
    answer = result if result and result.ok else None
    note = "Concentrations are in mg/L." if answer else ""
    return svg_of(diagram_sheets(plant, answer), f"Flow diagram of {plant.name}", note)
