"""What a diagram shows of a plant: a box for each unit and a line for each stream."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx

from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.part import Unit
from flocsheet.report.diagram.lettering import Words, wrapped
from flocsheet.report.display import Display, digits
from flocsheet.result import Result
from flocsheet.units import Clarifier, ContactAerationTank, PrimaryClarifier, Splitter

_RETURN_PORTS = ("recycle", "internal", "return")
_SLUDGE_PORTS = ("waste", "sludge", "underflow")
_TANK_FACTS = {"volume": "", "mlss": "MLSS", "dissolved_oxygen": "DO"}


@dataclass(frozen=True)
class Box:
    name: str
    symbol: str
    """aerated, plates, stirred, clarifier, splitter, feed, outlet or other."""
    caption: tuple[Words, ...]
    compartments: int = 1


@dataclass(frozen=True)
class Line:
    source: str
    port: str
    destination: str
    leaves: str = "side"
    """By the unit's "side", from "under" it, or by "any" way."""
    stem: int = 0
    """Which of the pipes under the unit it leaves by."""
    returns: bool = False
    """It is meant to lead back upstream."""
    share: float = 0.0
    """Its flow, as a share of the largest."""
    carries: str = "water"
    """water, sludge or recycle."""
    label: tuple[Words, ...] = ()
    """Its flow, then its concentrations."""


@dataclass(frozen=True)
class Sketch:
    boxes: Mapping[str, Box]
    lines: tuple[Line, ...]


def sketch_of(plant: Flowsheet, result: Result | None) -> Sketch:
    numbers = result.values if result else plant.given
    known = {path: value for path, value in numbers.items() if value is not None}
    boxes = {name: _box(plant, name, known) for name in plant.units}
    lines = [line for name in plant.units for line in _lines(plant, name, boxes[name].symbol)]
    lines = _with_contents(plant, lines)
    if result:
        streams = {(row.source, row.port): row.values for row in result.stream_rows}
        flows = [streams[line.source, line.port]["flow"] for line in lines]
        lines = [
            replace(line, label=_label(plant, line, streams[line.source, line.port]))
            for line in lines
        ]
    else:
        flows = [known.get(f"{line.source}.flow", 0) for line in lines]
    largest = max(flows, default=0) or 1
    shares = (flow / largest for flow in flows)
    return Sketch(boxes, tuple(replace(e, share=s) for e, s in zip(lines, shares, strict=True)))


def _symbol(unit: Unit, aerated: bool) -> str:
    if not unit.has_inlet:
        return "feed"
    if not unit.allowed_ports():
        return "outlet"
    if isinstance(unit, Clarifier | PrimaryClarifier):
        return "clarifier"
    if isinstance(unit, Splitter):
        return "splitter"
    if isinstance(unit, ContactAerationTank):
        return "plates"
    return ("aerated" if aerated else "stirred") if unit.is_tank else "other"


def _box(plant: Flowsheet, name: str, known: Mapping[str, float]) -> Box:
    unit, display = plant.units[name], Display(plant.display_units)
    # The optimiser leaves a trace of air in a tank that it means to be anoxic.
    symbol = _symbol(unit, f"{name}.kla" in plant.quantities and known.get(f"{name}.kla", 1) > 0.1)
    facts = _TANK_FACTS if unit.is_tank else {"area": ""} if symbol == "clarifier" else {}
    caption = list(wrapped(name, bold=True))
    if symbol == "other":
        caption += wrapped(unit.type.replace("_", " "))
    for quantity, word in facts.items():
        path = f"{name}.{quantity}"
        if path in known and (word != "DO" or symbol != "stirred"):
            size = display.text(known[path], plant.quantities[path])
            caption.append(_strength(word, known[path]) if word else Words(size))
    return Box(name, symbol, tuple(caption), _setting(unit, "compartments") or 1)


def _setting(unit: Unit, name: str) -> Any:
    """An option's value, or None where this kind of unit has no such option."""
    return unit.option(name) if any(each.name == name for each in unit.options) else None


def _lines(plant: Flowsheet, name: str, symbol: str) -> Iterator[Line]:
    unit, stems = plant.units[name], 0
    connected = [port for port in unit.allowed_ports() if unit.to.get(port) in plant.units]
    for port in connected:
        line = Line(name, port, unit.to[port], returns=port in _RETURN_PORTS)
        if symbol == "splitter":
            yield replace(line, leaves="under" if port in _SLUDGE_PORTS else "any")
        elif port == unit.allowed_ports()[0] or symbol == "feed":
            yield line
        else:
            yield replace(line, leaves="under", stem=stems)
            # Return and waste sludge are one underflow, and share its pipe.
            stems += _setting(unit, "waste_from") != "underflow"


def _with_contents(plant: Flowsheet, lines: list[Line]) -> list[Line]:
    """Sludge is what settles or is wasted, and all that follows from that alone."""

    def settled(line: Line) -> bool:
        clarifier = isinstance(plant.units[line.source], Clarifier)
        return line.port in _SLUDGE_PORTS or (clarifier and line.leaves == "under")

    main = nx.DiGraph((each.source, each.destination) for each in lines if not settled(each))
    main.add_node(0)
    main.add_edges_from((0, name) for name, unit in plant.units.items() if not unit.has_inlet)
    watery = nx.descendants(main, 0)

    def contents(line: Line) -> str:
        if settled(line) or line.source not in watery:
            return "sludge"
        loops = (line.source, line.port) in plant.graph.graph["recycles"]
        return "recycle" if line.returns or (loops and line.leaves != "side") else "water"

    return [replace(line, carries=contents(line)) for line in lines]


def _label(plant: Flowsheet, line: Line, stream: Mapping[str, float]) -> tuple[Words, ...]:
    role = plant.kinetics.with_role
    nitrogen = {"NH4-N": role("ammonia"), "NO3-N": role("nitrate")}
    shown = {word: each.name for word, each in nitrogen.items() if each}
    # The BOD of mixed liquor is that of its biomass, and tells a reader nothing.
    upstream = nx.ancestors(plant.graph, line.source) | {line.source}
    raw = not any(plant.units[name].is_tank for name in upstream)
    if _setting(plant.units[line.source], "carries") == "carbon":
        shown = {"COD": "cod"}
    elif line.carries == "water" and (raw or not plant.units[line.destination].allowed_ports()):
        shown = {"BOD": "bod", "TSS": "tss", **shown}
    elif line.carries == "sludge" and not (line.returns and shown):
        shown = {"TSS": "tss"}
    elif not shown and (substrate := role("substrate")):
        shown = {"TSS": "tss", substrate.name: substrate.name}
    else:
        shown = {"TSS": "tss", **shown}
    flow = Words(Display(plant.display_units).text(stream["flow"], "m3/d"), bold=True)
    return flow, *(_strength(word, stream[key]) for word, key in shown.items() if key in stream)


def _strength(word: str, value: float) -> Words:
    number = "<0.01" if 1e-9 < value < 0.01 else digits(round(value, 2), 4 if value > 999 else 3)
    return Words(f"{word} {number}")
