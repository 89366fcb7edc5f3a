"""A file's cells, before anything is made of them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from flocsheet.flowsheet.errors import InputError

LARGEST_FILE = 50_000_000  # bytes
MOST_ROWS = 600_000  # a year by the minute is 525,600
MOST_COLUMNS = 2000
MOST_CELLS = 6_000_000

Cell = str | float
"""Text without its padding, or what a workbook holds as a number."""


@dataclass
class Grid:
    """The rows that are not blank."""

    separator: str = ""
    """Empty for a workbook."""
    rows: list[Sequence[Cell]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """Each row's number, as an editor or a spreadsheet shows it."""
    notes: list[str] = field(default_factory=list)

    def fill(self, numbered_rows: Iterable[tuple[int, Sequence[Cell]]]) -> Grid:
        cells = 0
        for line, row in numbered_rows:
            cells += len(row)
            if cells > MOST_CELLS or len(row) > MOST_COLUMNS or line > MOST_ROWS:
                check_size(len(self.rows), len(row), cells)
            if row.count("") < len(row):
                self.rows.append(row)
                self.lines.append(line)
        return self


def check_size(rows: int, columns: int = 0, cells: int = 0) -> None:
    for count, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (cells, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(
                f"the table has more than the limit of {most:,} {what}. Save only the columns "
                "and the period that you need, or average it over longer steps."
            )


def plain(cell: Cell) -> str:
    """A cell as text, without the differences that a reader cannot see."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    if not cell.isascii():
        cell = re.sub("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\xad]", "", cell)
        cell = unicodedata.normalize("NFKC", re.sub("(?<=[0-9])(?=[⁰¹²³⁴-⁹⁻])", "^", cell))
    return " ".join(cell.split())


def on_rows(lines: Sequence[int]) -> str:
    """Where something is, as "row 7" or "40 rows (7, 9, 12, ...)"."""
    if len(lines) == 1:
        return f"row {lines[0]}"
    return f"{len(lines)} rows ({', '.join(map(str, lines[:3]))}{', ...' * (len(lines) > 3)})"
