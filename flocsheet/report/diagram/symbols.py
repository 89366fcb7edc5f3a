"""The symbol of each kind of unit, about the point (0, 0) on the line of flow."""

from __future__ import annotations

from dataclasses import dataclass

from flocsheet.report.diagram.lettering import LEADING, widest
from flocsheet.report.diagram.sketch import Box

STEM_PITCH = 16.0  # px between the pipes under a unit
_MOST_BAFFLES = 7
_LIQUOR, _ANOXIC, _CLEAR, _SETTLED = "#e6d5b8", "#cfd8c0", "#dcedf7", "#c4a47a"
_INK, _PAPER, _PALE = "#1d2730", "#fff", "#eef2f5"


@dataclass(frozen=True)
class Shape:
    path: str
    fill: str = "none"
    stroke: str = "none"
    weight: float = 1.5


@dataclass(frozen=True)
class Symbol:
    shapes: tuple[Shape, ...]
    half_width: float
    above: float
    below: float
    holds_caption: bool = False


def symbol_of(box: Box, facing: int, stems: int) -> Symbol:
    if box.symbol in ("feed", "outlet"):
        return _pennant(box, facing)
    if box.symbol == "splitter":
        return Symbol((Shape("M-7 0L0 -7L7 0L0 7Z", _INK),), 7, 7, 7)
    if box.symbol == "clarifier":
        return _clarifier()
    half = max(36, STEM_PITCH * stems)
    if box.symbol == "other":
        return Symbol((Shape(_rectangle(half, -20, 20), _PALE, _INK),), half, 20, 20)
    return _tank(box, half)


def _rectangle(half: float, top: float, bottom: float) -> str:
    return f"M{-half:g} {top:g}V{bottom:g}H{half:g}V{top:g}Z"


def _pennant(box: Box, facing: int) -> Symbol:
    half, tall = round(widest(box.caption) / 2 + 11), len(box.caption) * LEADING / 2 + 5
    back, shoulder, tip = (facing * x for x in (-half, half - 9, half))
    outline = f"M{back} {-tall}H{shoulder}L{tip} 0L{shoulder} {tall}H{back}Z"
    return Symbol((Shape(outline, _PALE, _INK, 1.2),), half, tall, tall, holds_caption=True)


def _clarifier() -> Symbol:
    shapes = (
        Shape("M-40 -8V10L0 32L40 10V-8Z", _CLEAR),
        Shape("M-29 16L0 32L29 16Z", _SETTLED),
        Shape("M-40 -15V10L0 32L40 10V-15", stroke=_INK),
        Shape("M-7 -13V3M7 -13V3M0 -15V27M-24 14L0 27L24 14", stroke=_INK, weight=0.9),
    )
    return Symbol(shapes, 40, 15, 32)


def _tank(box: Box, least_half: float) -> Symbol:
    bays = min(box.compartments, _MOST_BAFFLES + 1)
    half = max(least_half, 11 * bays)
    walls = [-half + 2 * half * n / bays for n in range(1, bays)]
    baffles = "".join(
        f"M{x:g} {-20 if n % 2 else -8}v{34 if n % 2 else 32}" for n, x in enumerate(walls)
    )
    shapes = [Shape(_rectangle(half, -13, 24), _ANOXIC if box.symbol == "stirred" else _LIQUOR)]
    if box.symbol == "stirred":
        middles = [-half + half * (2 * n + 1) / bays for n in range(bays)]
        mixers = "".join(f"M{x:g} -21V11l-8 -4v8l16 -8v8l-8 -4" for x in middles)
        shapes.append(Shape(mixers, _INK, _INK, 1))
    else:
        jets = bays * max(1, round(4 / bays))
        middles = [-half + half * (2 * n + 1) / jets for n in range(jets)]
        rising = ((0, 13, 1.5), (-2.5, 5, 2), (2, -5, 2.5))
        bubbles = "".join(
            f"M{x + dx - r:g} {y}a{r} {r} 0 1 0 {2 * r} 0a{r} {r} 0 1 0 {-2 * r} 0"
            for x in middles
            for dx, y, r in rising
        )
        shapes.append(Shape(bubbles, _PAPER, _INK, 0.6))
        shapes.append(Shape("".join(f"M{x - 5:g} 20h10" for x in middles), stroke=_INK, weight=2))
    if box.symbol == "plates":
        plates = "".join(f"M{x + half / jets:g} -10V14" for x in middles[:-1])
        shapes.append(Shape(plates, stroke="#6b5a3a", weight=3))
    shapes.append(Shape(baffles, stroke=_INK, weight=0.9))
    shapes.append(Shape(f"M{-half:g} -21V24H{half:g}V-21", stroke=_INK))
    return Symbol(tuple(shape for shape in shapes if shape.path), half, 21, 24)
