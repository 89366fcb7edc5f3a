"""A column of numbers: its decimal mark, its gaps and its detection limits."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from flocsheet.files.sheets.grid import Cell, on_rows, plain
from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.measures import LONGEST_MEASURE, MeasureError, convert, read_number

if TYPE_CHECKING:
    from flocsheet.files.sheets.settings import Settings

_GAP = re.compile(r"[-–—?.*_/]*|#?n[/.]?a\.?|nan|null|none|missing|#[a-z/0]+[!?]", re.IGNORECASE)
_FIGURE = re.compile(
    r"(?P<side>[<>≤≥]?)=? ?(?P<digits>[-+]?(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)|[.,]?\d)[\d.,]*"
    r"(?:[eE][-+]?\d+)?) ?(?P<unit>(?:[A-Za-z%°μ/][^,;|]*)?)",
    re.ASCII,
)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_MARK = {  # plain, or in groups of three (of two in India) with one kind of mark between
    ".": re.compile(
        r"[-+]?(\d*(\.\d*)?([eE][-+]?\d+)?|[1-9]\d{0,2}([, '’])(\d{2,3}\4)*\d{3}(\.\d*)?)"
    ),
    ",": re.compile(r"[-+]?(\d*(,\d*)?([eE][-+]?\d+)?|[1-9]\d{0,2}([. '’])(\d{3}\4)*\d{3}(,\d*)?)"),
}
_MARK_SAMPLE = 2000  # rows
_OTHER = {".": ",", ",": "."}
_BELOW_LIMIT = {
    "half": (0.5, "half the limit"),
    "limit": (1.0, "the limit"),
    "zero": (0.0, "zero"),
    "gap": (math.nan, "a gap"),
}


def is_gap(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_GAP.fullmatch(plain(cell)))


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    figure = _figure(cell)
    return bool(figure and _marks(figure["digits"]) and not re.search(r" .*\d", figure["unit"]))


def has_unit(cell: str) -> bool:
    figure = _figure(cell)
    return bool(figure and figure["unit"])


def _figure(cell: str) -> re.Match[str] | None:
    text = plain(cell).replace("−", "-").replace("–", "-")
    text = text.removeprefix("=").strip("'\"")  # spreadsheets' ways of keeping a number as text
    return _FIGURE.fullmatch(text) if len(text) <= LONGEST_MEASURE else None


def _marks(digits: str) -> list[str]:
    """The decimal marks with which this is a number."""
    return [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(digits)]


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    figures = (_figure(cell) for cell in cells if isinstance(cell, str) and not cell.isdigit())
    possible = (_marks(each["digits"]) for each in figures if each and not each["unit"])
    return {marks[0] for marks in possible if len(marks) == 1}


@dataclass(frozen=True)
class NumberReader:
    settings: Settings
    lines: Sequence[int]
    """The row number of each cell of a column."""
    separator: str
    rows: Sequence[Sequence[Cell]]
    """The whole table: its other columns may show which mark is the decimal one."""

    @cached_property
    def _marks_elsewhere(self) -> set[str]:
        return marks_shown({cell for row in self.rows[:_MARK_SAMPLE] for cell in row})

    def read(self, cells: Sequence[Cell], unit: str) -> tuple[np.ndarray, list[str]]:
        """A column as numbers of `unit`, with NaN for a gap, and notes of what was assumed."""
        values = self._read_plain(cells)
        notes: list[str] = []
        if values is None:
            values, notes = self._read_each(cells, unit)
        codes = [each for each in self.settings.missing if not isinstance(each, str)]
        values[np.isin(values, codes)] = math.nan
        return values, notes

    def _read_plain(self, cells: Sequence[Cell]) -> np.ndarray | None:
        """The fast way, for what a program wrote."""
        if self.settings.decimal == "," or any(isinstance(e, str) for e in self.settings.missing):
            return None
        try:
            values = np.array([math.nan if cell == "" else float(cell) for cell in cells])
        except ValueError:
            return None
        texts = [cell for cell in cells if isinstance(cell, str)]
        dotted = [text for text in texts if "." in text]
        if np.isinf(values).any() or "_" in "".join(texts):
            return None
        return None if dotted and all(map(_EITHER_WAY.fullmatch, dotted)) else values

    def _read_each(self, cells: Sequence[Cell], unit: str) -> tuple[np.ndarray, list[str]]:
        distinct = dict.fromkeys(cells)
        missing = {plain(each).casefold() for each in self.settings.missing}
        shown = cache(lambda: marks_shown(distinct))
        readings: dict[Cell, tuple[float, str]] = {}
        for cell in distinct:
            try:
                if plain(cell).casefold() in missing or is_gap(cell):
                    readings[cell] = math.nan, ""
                elif isinstance(cell, str):
                    readings[cell] = self._read_text(cell, unit, shown)
                else:
                    readings[cell] = cell, ""
            except MeasureError as error:
                raise InputError(f"row {self.lines[cells.index(cell)]}: {error}.") from None
        remarked = defaultdict(list)
        for index, cell in enumerate(cells):
            if remark := readings[cell][1]:
                remarked[remark].append(index)
        notes = [
            f"{plain(cells[at[0]])!r:.40}{' and the like' * (len(at) > 1)}, on "
            f"{on_rows([self.lines[each] for each in at])}, {remark}."
            for remark, at in remarked.items()
        ]
        return np.array([readings[cell][0] for cell in cells]), notes

    def _read_text(self, cell: str, unit: str, shown: Callable[[], set[str]]) -> tuple[float, str]:
        if not re.search(r"\d", cell):
            return math.nan, "is not a number and was taken as a gap"
        unreadable = MeasureError(
            f"{cell!r:.40} is not a number. Correct it, or make it a gap by listing it in missing"
        )
        figure = _figure(cell)
        if not figure:
            raise unreadable
        mark, remark = self._mark(figure["digits"], shown)
        if not mark:
            raise unreadable
        value = read_number(figure["digits"].replace(_OTHER[mark], "").replace(mark, "."))
        try:
            value = convert(value, figure["unit"] or unit, unit)
        except MeasureError:
            raise unreadable from None
        if figure["side"] in ("<", "≤"):
            share, meaning = _BELOW_LIMIT[self.settings.below_limit]
            return value * share, f"was taken as {meaning} (see below_limit)"
        return value, "was taken as the limit itself" if figure["side"] else remark

    def _mark(self, digits: str, shown: Callable[[], set[str]]) -> tuple[str, str]:
        """A number's decimal mark, if it has a valid one, and a remark if that was inferred."""
        possible, told = _marks(digits), self.settings.decimal
        if told and possible and told not in possible:
            raise MeasureError(f"'{digits}' does not go with decimal = \"{told}\". Correct one")
        either = _EITHER_WAY.fullmatch(digits)
        if not possible or told or not either:
            return (told or possible[0]) if possible else "", ""
        marks = shown() or self._marks_elsewhere
        if self.separator == "," and either[1] == "." and "," not in marks:
            return ".", "" if marks else "was read with a decimal point, as is usual (see decimal)"
        if len(marks) != 1:
            raise MeasureError(
                f"'{digits}' is ambiguous: the '{either[1]}' may mark thousands or decimals. "
                'Give the decimal mark, as decimal = "." or decimal = ","'
            )
        (mark,) = marks
        if shown():
            return mark, ""
        return mark, f"was read with the decimal mark '{mark}' of other columns (see decimal)"
