"""Coordinates for a strip of the diagram. It is spread until every label has a clear place."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise

from flocsheet.report.diagram.grid import Cell, cells_of
from flocsheet.report.diagram.lettering import LEADING, Words, widest
from flocsheet.report.diagram.routes import Level, Route, Stop, routes_of
from flocsheet.report.diagram.sketch import Box, Line, Sketch
from flocsheet.report.diagram.symbols import STEM_PITCH, Symbol, symbol_of

Point = tuple[float, float]
_CLEARANCE = 6.0  # px round text
_SLOT_PITCH, _COLUMN_GAP, _ROW_GAP, _ARROW_ROOM = 16.0, 34.0, 12.0, 6.0


@dataclass(frozen=True)
class Text:
    words: Words
    x: float
    """Of its middle."""
    top: float


@dataclass(frozen=True)
class PlacedUnit:
    box: Box
    symbol: Symbol
    centre: Point
    caption: tuple[Text, ...]


@dataclass(frozen=True)
class Pipe:
    line: Line
    points: tuple[Point, ...]
    """From the middle of the source, which is drawn over it, to the destination or its inlet."""
    label: tuple[Text, ...]


class _Figure:
    """A unit with its caption, which keeps clear of the pipes that rise or drop from it."""

    def __init__(self, box: Box, cell: Cell, routes: list[Route]) -> None:
        self.box, self.cell = box, cell
        stems = [each for each in routes if each.start.slot == 0]
        self.symbol = symbol = symbol_of(
            box, cell.facing, 1 + max([0, *(e.line.stem for e in stems)])
        )
        rises = any(each.level < Level(cell.row) for each in stems)
        drops = any(each.level > Level(cell.row) for each in stems)
        width, height = widest(box.caption), LEADING * len(box.caption)
        self.shift, self.top = 0.0, -symbol.above - height - 2
        if symbol.holds_caption:
            self.shift, self.top = -3.0 * cell.facing, -height / 2
        elif rises and drops:
            self.shift = -width / 2 - _CLEARANCE
        elif rises:
            self.top = symbol.below + 2
        self.half_width = max(symbol.half_width, abs(self.shift) + width / 2)
        self.above, self.below = max(symbol.above, -self.top), max(symbol.below, self.top + height)


class Sheet:
    def __init__(self, sketch: Sketch) -> None:
        self._cells = cells = cells_of(sketch)
        self._routes = routes_of(sketch, cells)
        self._into: dict[str, list[Route]] = defaultdict(list)
        leaving: dict[str, list[Route]] = defaultdict(list)
        for route in self._routes:
            self._into[route.line.destination].append(route)
            leaving[route.line.source].append(route)
        self._figures = {n: _Figure(box, cells[n], leaving[n]) for n, box in sketch.boxes.items()}
        self._y, self.height = self._spread_down()
        self._x, self.width = self._spread_across()
        places = [self._make_room(route) for route in self._routes]
        self.units = [self._unit(figure) for figure in self._figures.values()]
        self.pipes = [self._pipe(*each) for each in zip(self._routes, places, strict=True)]

    def _spread_down(self) -> tuple[dict[Level, float], float]:
        room: dict[Level, list[tuple[float, float]]] = defaultdict(list)
        for figure in self._figures.values():
            room[Level(figure.cell.row)].append((figure.above, figure.below))
        for route in self._routes:
            room[route.level].append((LEADING + 3, LEADING * (len(_label(route)) - 1) + 3))
        y, levels = 0.0, dict[Level, float]()
        for level in sorted(room):
            levels[level] = y = round(y + max(above for above, _ in room[level]))
            y += max(below for _, below in room[level]) + _ROW_GAP
        return levels, y

    def _spread_across(self) -> tuple[dict[Stop, float], float]:
        halves = {stop: 0.0 for route in self._routes for stop in (route.start, route.end)}
        for figure in self._figures.values():
            stop = Stop(figure.cell.column)
            halves[stop] = max(halves.get(stop, 0), figure.half_width)
        x, stops, last = 0.0, dict[Stop, float](), None
        for stop in sorted(halves):
            if last:
                x += _SLOT_PITCH if stop.slot or last.slot else _COLUMN_GAP
            stops[stop] = x = round(x + halves[stop])
            x, last = x + halves[stop], stop
        return stops, x

    def _obstacles(self, route: Route) -> dict[Stop, float]:
        """What stands on or crosses the stretch that holds a route's label, and its half width."""
        ends = [route.start, route.end]
        if not route.end.slot:  # past the first junction, the line is no longer this stream alone
            ends[1] = max((r.end for r in self._into[route.line.destination]), key=_outermost)
        left, right = sorted(ends)
        found = dict.fromkeys(ends, 2.0)
        for other in self._routes:
            source, destination = (
                self._cells[other.line.source],
                self._cells[other.line.destination],
            )
            for stop, cell, half in (
                (other.start, source, 2 + STEM_PITCH * other.line.stem),
                (other.end, destination, 4),
            ):
                top, bottom = sorted((other.level, Level(cell.row)))
                if top != bottom and top <= route.level <= bottom and left <= stop <= right:
                    found[stop] = max(found.get(stop, 0), half)
        for name in (route.line.source, route.line.destination):
            figure = self._figures[name]
            stop = Stop(figure.cell.column)
            if route.level == Level(figure.cell.row) and stop in found:
                found[stop] = figure.half_width + _ARROW_ROOM * (name == route.line.destination)
        return found

    def _make_room(self, route: Route) -> tuple[Stop, float, Stop, float]:
        """The two obstacles between which a route's label lies, pushed apart if need be."""
        halves = self._obstacles(route)

        def clear(pair: tuple[Stop, Stop]) -> float:
            return self._x[pair[1]] - self._x[pair[0]] - halves[pair[0]] - halves[pair[1]]

        left, right = max(pairwise(sorted(halves)), key=clear)
        short = round(widest(_label(route)) + 2 * _CLEARANCE - clear((left, right)))
        if short > 0:
            # Widening between two columns, where there is such a gap, keeps slots by their unit.
            spanned = pairwise(stop for stop in sorted(self._x) if left <= stop <= right)
            first = next((b for a, b in spanned if a.column != b.column), right)
            self._x = {stop: x + short * (stop >= first) for stop, x in self._x.items()}
            self.width += short
        return left, halves[left], right, halves[right]

    def _centre(self, name: str) -> Point:
        cell = self._cells[name]
        return self._x[Stop(cell.column)], self._y[Level(cell.row)]

    def _unit(self, figure: _Figure) -> PlacedUnit:
        x, y = self._centre(figure.box.name)
        caption = (
            Text(words, x + figure.shift, y + figure.top + n * LEADING)
            for n, words in enumerate(figure.box.caption)
        )
        return PlacedUnit(figure.box, figure.symbol, (x, y), tuple(caption))

    def _pipe(self, route: Route, place: tuple[Stop, float, Stop, float]) -> Pipe:
        line, level = route.line, self._y[route.level]
        (source_x, source_y), (x, y) = self._centre(line.source), self._centre(line.destination)
        target = self._figures[line.destination]
        inlet = x - target.cell.facing * target.symbol.half_width
        stem = STEM_PITCH * line.stem
        start, end = self._x[route.start] + stem, self._x[route.end] if route.end.slot else inlet
        corners = [(source_x + stem, source_y), (start, source_y), (start, level), (end, level)]
        # The line that comes furthest along the destination's row takes the others in.
        carrier = max(self._into[line.destination], key=lambda e: abs(e.end.slot) or math.inf)
        corners += [(end, y), (inlet, y)] if route is carrier else [(end, y)]
        points = tuple(point for point, _ in groupby(corners))
        left, left_half, right, right_half = place
        middle = (self._x[left] + left_half + self._x[right] - right_half) / 2
        label = (
            Text(words, middle, level + (n - 1) * LEADING + (3 if n else -2))
            for n, words in enumerate(_label(route))
        )
        return Pipe(line, points, tuple(label))


def _outermost(stop: Stop) -> int:
    return abs(stop.slot)


def _label(route: Route) -> tuple[Words, ...]:
    """One line above the pipe, and the rest below it: on a track, where it is long, as one."""
    label = route.line.label
    if not route.level.track or len(label) < 3 or abs(route.start.column - route.end.column) < 2:
        return label
    return label[0], Words(", ".join(words.text for words in label[1:]))
