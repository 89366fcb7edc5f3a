"""A way for each stream between the cells, in which no two streams share a stretch by chance.

A line runs along a row only through cells that it has reserved. Any other takes a track of its
own just above or below its source's row, and rises or drops in a slot of its own beside a column.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from flocsheet.report.diagram.grid import Cell
from flocsheet.report.diagram.sketch import Line, Sketch

Place = tuple[int, int]  # column, row


class Stop(NamedTuple):
    """A place across the sheet. They sort from left to right."""

    column: int
    slot: int = 0
    """0 is the column's centre; slots count outwards from it, negative to its left."""


class Level(NamedTuple):
    """A place down the sheet. They sort from top to bottom."""

    row: int
    track: int = 0
    """0 is the row itself; tracks count outwards from it, negative above it."""


@dataclass
class Route:
    """From the source's row to `level` at `start`, along to `end`, and then to the destination."""

    line: Line
    start: Stop
    level: Level
    end: Stop


@dataclass(frozen=True)
class _Riser:
    """A vertical stretch that needs a slot."""

    route: Route
    at_end: bool
    meets: Level
    """The row that it leaves or reaches."""

    @property
    def reach(self) -> list[Level]:
        return sorted((self.route.level, self.meets))


def routes_of(sketch: Sketch, cells: Mapping[str, Cell]) -> list[Route]:
    planner = _Planner(cells)
    lines = sorted(sketch.lines, key=lambda line: (line.carries != "water", -line.share))
    routes: list[Route] = []
    for way in (planner.straight, planner.branch, planner.merge, planner.track):
        tried = [(line, way(line)) for line in lines]
        routes += [route for _, route in tried if route]
        lines = [line for line, route in tried if not route]
    _give_slots(routes, cells)
    _give_tracks(routes)
    return routes


def _between(a: int, b: int) -> range:
    """From beside a, up to and with b."""
    return range(a + 1, b + 1) if b > a else range(b, a)


class _Planner:
    """Slots and tracks are all 1 or -1 here, for their side alone."""

    def __init__(self, cells: Mapping[str, Cell]) -> None:
        self.cells = cells
        # Who runs along each cell, and who up or down it: the two may cross.
        self.along: dict[Place, object] = {(each.column, each.row): None for each in cells.values()}
        self.upright = dict(self.along)
        self.sides_left: set[str] = set()
        self.inlets_taken: set[str] = set()

    def straight(self, line: Line) -> Route | None:
        """Along the row that both units are in."""
        a, b = self.cells[line.source], self.cells[line.destination]
        if line.leaves == "under" or (a.row, a.facing) != (b.row, b.facing):
            return None
        if line.source in self.sides_left or not (route := self._into(line)):
            return None
        self.sides_left.add(line.source)
        return route

    def branch(self, line: Line) -> Route | None:
        """Down or up to the destination's row, and along it."""
        a, b = self.cells[line.source], self.cells[line.destination]
        if line.leaves == "side" or a.row == b.row or (line.leaves == "under" and b.row < a.row):
            return None
        return self._into(line)

    def merge(self, line: Line) -> Route | None:
        """Along the source's row, and then up or down to the destination's inlet."""
        a, b = self.cells[line.source], self.cells[line.destination]
        end = Stop(b.column, -b.facing)
        ahead = (end > Stop(a.column)) == (a.facing > 0)
        if line.leaves == "under" or line.source in self.sides_left or a.row == b.row or not ahead:
            return None
        if not self._reserve(line, [(c, a.row) for c in _between(a.column, b.column)], []):
            return None
        self.sides_left.add(line.source)
        return Route(line, Stop(a.column), Level(a.row), end)

    def track(self, line: Line) -> Route:
        """The way that is always open."""
        a, b = self.cells[line.source], self.cells[line.destination]
        sinks = line.carries == "sludge" and b.row == a.row
        below = line.leaves == "under" or b.row > a.row or sinks
        start = Stop(a.column, a.facing if line.leaves == "side" else 0)
        return Route(line, start, Level(a.row, 1 if below else -1), Stop(b.column, -b.facing))

    def _into(self, line: Line) -> Route | None:
        a, b = self.cells[line.source], self.cells[line.destination]
        if line.destination in self.inlets_taken or (b.column - a.column) * b.facing <= 0:
            return None
        along = [(column, b.row) for column in _between(a.column, b.column - b.facing)]
        upright = [(a.column, row) for row in _between(a.row, b.row)]
        if not self._reserve(line.source, along + [(a.column, b.row)] * bool(upright), upright):
            return None
        self.inlets_taken.add(line.destination)
        return Route(line, Stop(a.column), Level(b.row), Stop(b.column))

    def _reserve(self, owner: object, along: list[Place], upright: list[Place]) -> bool:
        wanted = ((self.along, along), (self.upright, upright))
        if any(held.get(place, owner) != owner for held, places in wanted for place in places):
            return False
        for held, places in wanted:
            held.update(dict.fromkeys(places, owner))
        return True


def _give_slots(routes: Iterable[Route], cells: Mapping[str, Cell]) -> None:
    beside: dict[Stop, list[_Riser]] = defaultdict(list)
    for route in routes:
        if route.start.slot:
            beside[route.start].append(_Riser(route, False, Level(cells[route.line.source].row)))
        if route.end.slot:
            beside[route.end].append(_Riser(route, True, Level(cells[route.line.destination].row)))
    for (column, side), risers in beside.items():
        given: list[tuple[_Riser, int]] = []
        for riser in sorted(risers, key=lambda each: _nesting(each, side)):
            slot = 1 + max((n for other, n in given if _clash(riser, other)), default=0)
            given.append((riser, slot))
            setattr(riser.route, "end" if riser.at_end else "start", Stop(column, side * slot))


def _nesting(riser: _Riser, side: int) -> tuple[bool, int, int]:
    """An order, from the column outwards, in which loops nest instead of crossing."""
    route = riser.route
    here, far = (route.end, route.start) if riser.at_end else (route.start, route.end)
    outward, rows = (far.column - here.column) * side, abs(route.level.row - riser.meets.row)
    return (True, -rows, -outward) if outward > 0 else (False, rows, -outward)


def _clash(a: _Riser, b: _Riser) -> bool:
    """Lines that reach one inlet from above and from below may share a slot."""
    (_, bottom), (other_top, _) = sorted((a.reach, b.reach))
    if a.at_end and b.at_end and a.meets == b.meets == bottom == other_top:
        return False
    return other_top <= bottom


def _give_tracks(routes: Iterable[Route]) -> None:
    """Short runs lie nearest their row."""
    given: dict[Level, list[tuple[Stop, Stop, int]]] = defaultdict(list)
    on_tracks = (route for route in routes if route.level.track)
    for route in sorted(on_tracks, key=lambda each: abs(each.start.column - each.end.column)):
        left, right = sorted((route.start, route.end))
        beside = given[route.level]
        track = 1 + max((n for a, b, n in beside if a <= right and left <= b), default=0)
        beside.append((left, right, track))
        route.level = Level(route.level.row, route.level.track * track)
