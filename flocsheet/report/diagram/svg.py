"""Writing the strips of a diagram, one under another, as an SVG document."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import copysign
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from flocsheet.flowsheet.errors import printable
from flocsheet.report.diagram.lettering import SIZE, Words
from flocsheet.report.diagram.sheet import Pipe, PlacedUnit, Point, Sheet, Text

_STYLES = {  # what a line carries: its name in the key, its colour, and dashes for grey print
    "sludge": ("Sludge line", "#8a5a1e", "8 3"),
    "recycle": ("Internal recycle", "#00805d", "3 2"),
    "water": ("Wastewater and mixed liquor", "#14507a", "none"),
}
_MARGIN, _STRIP_GAP, _HOP = 8, 18, 5
_ZOOM = 1.3  # where there is room; a page shrinks it to fit


def svg_of(sheets: Sequence[Sheet], title: str, note: str) -> str:
    root = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
    SubElement(root, "title").text = printable(title)
    _add(root, "rect", width="100%", height="100%", fill="#fff")
    fonts = "Arial, Helvetica, 'Liberation Sans', sans-serif"
    page = _add(root, "g", font_family=fonts, font_size=SIZE, fill="#1d2730")
    y: float = _MARGIN
    for sheet in sheets:
        _strip(_add(page, "g", transform=f"translate({_MARGIN} {y:g})"), sheet)
        y += sheet.height + _STRIP_GAP
    carried = {pipe.line.carries for sheet in sheets for pipe in sheet.pipes}
    key_width = _key(page, carried, note, y - _STRIP_GAP)
    width = round(max([key_width, *(sheet.width for sheet in sheets)]) + 2 * _MARGIN)
    height = round(y + _MARGIN)
    size = {"width": f"{_ZOOM * width:.0f}", "height": f"{_ZOOM * height:.0f}"}
    root.attrib.update(viewBox=f"0 0 {width} {height}", **size)
    return tostring(root, encoding="unicode")


def _add(parent: Element, tag: str, **attributes: Any) -> Element:
    written = {
        name.strip("_").replace("_", "-"): value if isinstance(value, str) else f"{value:.6g}"
        for name, value in attributes.items()
    }
    return SubElement(parent, tag, written)


def _strip(parent: Element, sheet: Sheet) -> None:
    risers = [(a, b) for pipe in sheet.pipes for a, b in pairwise(pipe.points) if a[0] == b[0]]
    # Where the branches of a splitter share a stretch, the main line is the one that shows.
    for pipe in sorted(sheet.pipes, key=lambda each: list(_STYLES).index(each.line.carries)):
        _pipe(_add(parent, "g", class_="stream"), pipe, risers)
    for unit in sheet.units:
        _unit(_add(parent, "g", class_="unit"), unit)


def _pipe(parent: Element, pipe: Pipe, risers: list[tuple[Point, Point]]) -> None:
    line, points = pipe.line, pipe.points
    SubElement(parent, "title").text = f"{line.source} ({line.port}) to {line.destination}"
    colour = _stroke(parent, line.carries, "".join(_path(points, risers)))
    _add(parent, "path", d=_arrowhead(*points[-2:]), fill=colour)
    _write(parent, pipe.label, colour)


def _stroke(parent: Element, carries: str, path: str) -> str:
    _, colour, dashes = _STYLES[carries]
    _add(
        parent,
        "path",
        d=path,
        fill="none",
        stroke=colour,
        stroke_width=1.6,
        stroke_dasharray=dashes,
    )
    return colour


def _path(points: Sequence[Point], risers: list[tuple[Point, Point]]) -> Iterator[str]:
    """A level run hops over each pipe that it crosses without joining."""
    yield f"M{points[0][0]:g} {points[0][1]:g}"
    for (x, y), (to_x, to_y) in pairwise(points):
        crossed = {
            a[0] for a, b in risers if (a[0] - x) * (a[0] - to_x) < 0 > (a[1] - y) * (b[1] - y)
        }
        step = copysign(_HOP, to_x - x)
        for at in sorted(crossed, reverse=step < 0):
            yield f"H{at - step:g}a{_HOP} {_HOP} 0 0 {int(step > 0)} {2 * step:g} 0"
        yield f"L{to_x:g} {to_y:g}"


def _arrowhead(tail: Point, tip: Point) -> str:
    dx, dy = ((b > a) - (b < a) for a, b in zip(tail, tip, strict=True))
    wing = f"{-8 * dx + 3.5 * dy:g} {-8 * dy + 3.5 * dx:g}"
    return f"M{tip[0]:g} {tip[1]:g}l{wing}l{-7 * dy} {-7 * dx}Z"


def _unit(parent: Element, unit: PlacedUnit) -> None:
    x, y = unit.centre
    symbol = _add(parent, "g", transform=f"translate({x:g} {y:g})", stroke_linejoin="round")
    for each in unit.symbol.shapes:
        _add(
            symbol,
            "path",
            d=each.path,
            fill=each.fill,
            stroke=each.stroke,
            stroke_width=each.weight,
        )
    _write(parent, unit.caption)


def _write(parent: Element, texts: Iterable[Text], colour: str = "inherit") -> None:
    for text in texts:
        words = text.words
        _add(
            parent,
            "text",
            x=text.x,
            y=text.top + SIZE - 0.5,
            text_anchor="middle",
            textLength=words.width,
            lengthAdjust="spacingAndGlyphs",
            font_weight="bold" if words.bold else "normal",
            fill=colour,
        ).text = printable(words.text)


def _key(parent: Element, carried: set[str], note: str, y: float) -> float:
    x: float = _MARGIN
    for carries in (each for each in reversed(_STYLES) if each in carried):
        words = Words(_STYLES[carries][0])
        _stroke(parent, carries, f"M{x:g} {y + 7:g}h26")
        _write(parent, [Text(words, x + 32 + words.width / 2, y)])
        x += words.width + 50
    if note:
        _write(parent, [Text(Words(note), x + Words(note).width / 2, y)])
    return x + Words(note).width
