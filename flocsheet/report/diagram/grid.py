"""A cell for each unit: the main line on row 0, flowing right; return lines below, flowing left."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

import networkx as nx

from flocsheet.report.diagram.lettering import Words, wrapped
from flocsheet.report.diagram.sketch import Box, Line, Sketch

MOST_ACROSS = 8  # units between the feed and the outlet; with more, print becomes too small


@dataclass(frozen=True)
class Cell:
    column: int
    row: int
    facing: int
    """1 where water flows to the right, -1 to the left."""


class Order:
    """The columns. Apart from recycles, every line leads to a later column than it left."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.returning = _return_line(sketch)
        self.names = _upstream_first(sketch, self.returning)
        place = {name: n for n, name in enumerate(self.names)}
        self.feeds: dict[str, list[Line]] = defaultdict(list)
        self.sends: dict[str, list[Line]] = defaultdict(list)
        for line in sketch.lines:
            if place[line.source] < place[line.destination]:
                self.feeds[line.destination].append(line)
                self.sends[line.source].append(line)
        self.columns: dict[str, int] = {}
        for name in self.names:
            before = [self.columns[line.source] for line in self.feeds[name]]
            back = name in self.returning
            self.columns[name] = min(before, default=1) - 1 if back else max(before, default=-1) + 1
        for name, box in sketch.boxes.items():
            if box.symbol == "feed" and self.sends[name]:  # a dose stands by the unit it feeds
                self.columns[name] = min(self.columns[e.destination] for e in self.sends[name]) - 1


def _return_line(sketch: Sketch) -> set[str]:
    """Units that water reaches only by way of a recycle, such as a stabilization tank."""
    onward, every = nx.DiGraph(), nx.DiGraph()
    for graph, lines in (
        (onward, [e for e in sketch.lines if not e.returns]),
        (every, sketch.lines),
    ):
        graph.add_nodes_from([0, *sketch.boxes])
        graph.add_edges_from(
            (0, name) for name, box in sketch.boxes.items() if box.symbol == "feed"
        )
        graph.add_edges_from((line.source, line.destination) for line in lines)
    reached = nx.descendants(every, 0) - nx.descendants(onward, 0)
    return {name for name in reached if sketch.boxes[name].symbol != "outlet"}


def _upstream_first(sketch: Sketch, returning: set[str]) -> list[str]:
    """The forward units, then the return lines, then the outlets."""

    def walked(names: list[str], lines: Iterable[Line]) -> list[str]:
        graph = nx.DiGraph()
        graph.add_node(0)
        among = set(names)
        pairs = ((line.source, line.destination) for line in lines)
        graph.add_edges_from(pair for pair in pairs if among.issuperset(pair))
        graph.add_edges_from((0, name) for name in names)
        return list(nx.dfs_postorder_nodes(graph, 0))[-2::-1]

    boxes = sketch.boxes
    outlets = [name for name in boxes if boxes[name].symbol == "outlet"]
    forward = [name for name in boxes if name not in returning and name not in outlets]
    forward.sort(key=lambda name: boxes[name].symbol != "feed")
    entered = {line.destination for line in sketch.lines if line.source not in returning}
    back = sorted((n for n in boxes if n in returning), key=lambda name: name not in entered)
    onward = [line for line in sketch.lines if not line.returns]
    return walked(forward, onward) + walked(back, sketch.lines) + outlets


def cells_of(sketch: Sketch) -> dict[str, Cell]:
    """Each chain of units takes the nearest row in which it, and its ways in and out, are free."""
    order, cells = Order(sketch), dict[str, Cell]()
    columns, taken = order.columns, set[tuple[int, int]]()
    while len(cells) < len(sketch.boxes):
        chain = _heaviest_chain(order, cells)
        first, last = chain[0], chain[-1]
        ends = [columns[first], columns[last]]
        if feeds := order.feeds[first]:
            nearest = min(feeds, key=lambda line: abs(columns[line.source] - columns[first]))
            ends.append(columns[nearest.source])
        if sends := [line for line in order.sends[last] if line.leaves == "side"]:
            ends.append(columns[sends[0].destination])
        span = range(min(ends), max(ends) + 1)
        dose = len(chain) == 1 and sketch.boxes[first].symbol == "feed"
        above = dose and all(line.carries != "sludge" for line in order.sends[first])
        lowest = max((cells[line.source].row for line in feeds if line.source in cells), default=0)
        rows = count(0, -1) if above else count(lowest)
        row = next(r for r in rows if taken.isdisjoint((c, r) for c in span))
        taken.update((column, row) for column in span)
        for name in chain:
            cells[name] = Cell(columns[name], row, -1 if name in order.returning else 1)
    return cells


def _heaviest_chain(order: Order, placed: dict[str, Cell]) -> list[str]:
    """The run of unplaced units that carries the most water the furthest."""
    best: dict[str, tuple[float, list[str]]] = {}
    for name in (each for each in order.names if each not in placed):
        best[name] = 0.0, [name]
        for line in order.feeds[name]:
            same_way = (line.source in order.returning) == (name in order.returning)
            recycle = line.returns and order.sketch.boxes[line.source].symbol != "feed"
            if line.source in best and line.leaves != "under" and same_way and not recycle:
                weight, chain = best[line.source]
                weight += (1 + line.share) if line.carries == "water" else 1e-3
                if weight > best[name][0]:
                    best[name] = weight, [*chain, name]
    # Of equals, the one furthest upstream comes first, and then the one written first.
    written = (best[name] for name in order.sketch.boxes if name in best)
    return max(written, key=lambda each: (each[0], -order.columns[each[1][0]]))[1]


def folded(sketch: Sketch) -> list[Sketch]:
    """The plant in strips that fit a page. Numbered tags join the lines that are cut."""
    order, boxes = Order(sketch), sketch.boxes
    inner = [order.columns[n] for n, box in boxes.items() if box.symbol not in ("feed", "outlet")]
    left, across = min(inner, default=0), len(set(inner))
    if across <= MOST_ACROSS:
        return [sketch]
    strips = math.ceil(across / (MOST_ACROSS - 1))
    width = math.ceil(across / strips)
    shift = {"feed": 1, "outlet": -1}
    strip_of = {
        name: min(
            max(order.columns[name] + shift.get(box.symbol, 0) - left, 0) // width, strips - 1
        )
        for name, box in boxes.items()
    }
    held = [{n: box for n, box in boxes.items() if strip_of[n] == s} for s in range(strips)]
    lines: list[list[Line]] = [[] for _ in range(strips)]
    numbers = count(1)
    for line in sorted(sketch.lines, key=lambda each: order.columns[each.source]):
        here, there = strip_of[line.source], strip_of[line.destination]
        if here == there:
            lines[here].append(line)
            continue
        number = next(numbers)
        tag = f".{number}"  # no unit's name has a dot
        for strip, symbol, words in (
            (here, "outlet", f"to {line.destination}"),
            (there, "feed", f"from {line.source}"),
        ):
            held[strip][tag] = Box(tag, symbol, (Words(f"({number})", True), *wrapped(words)))
        lines[here].append(replace(line, destination=tag))
        lines[there].append(replace(line, source=tag, leaves="side", stem=0, returns=False))
    return [Sketch(each, tuple(ways)) for each, ways in zip(held, lines, strict=True) if each]
