"""Telling a table's titles, header, units and totals from its data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from flocsheet.files.sheets.dates import is_moment
from flocsheet.files.sheets.grid import Cell, Grid, on_rows, plain
from flocsheet.files.sheets.headers import Header, folded, read_header
from flocsheet.files.sheets.numbers import is_gap, is_number
from flocsheet.flowsheet.errors import InputError

MOST_TITLE_ROWS = 100
_SUMMARY = re.compile(
    r"((grand|sub|monthly|weekly|annual) ?)?((totals?|average|mean)\b.*|sum|summe|gesamt|avg"
    r"|median|m(in|ax)(imum)?|std?\.? ?dev|count|mittelwert|moyenne|media|promedio)[.:]?",
    re.IGNORECASE,
)


@dataclass
class Sheet:
    headers: list[Header]
    rows: list[Sequence[Cell]]
    lines: list[int]
    notes: list[str]
    separator: str

    def column(self, index: int) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def skip(self, indices: Collection[int], reason: str) -> None:
        if indices:
            gone = set(indices)
            self.notes.append(
                f"Skipped {on_rows([self.lines[i] for i in sorted(gone)])}: {reason}."
            )
            self.rows = [row for i, row in enumerate(self.rows) if i not in gone]
            self.lines = [line for i, line in enumerate(self.lines) if i not in gone]


def lay_out(grid: Grid, names: Collection[str], header_row: int | None) -> Sheet:
    """`names` are headers to look for: the row that has the most of them is the header."""
    if not grid.rows:
        raise InputError("the table is empty. Check the file.")
    if header_row and header_row not in grid.lines:
        raise InputError(f"header_row: row {header_row} is blank or past the end. Correct it.")
    if header_row is None:
        at = _named_header(grid, names)
        at = _wordy_header(grid) if at is None else at
    else:
        at = grid.lines.index(header_row) if header_row else None
    sheet = Sheet([], grid.rows, grid.lines, list(grid.notes), grid.separator)
    first = _first_data(grid) if at is None else at
    sheet.skip(range(first), "above the table")
    top: list[Sequence[Cell]] = []
    if at is not None:
        top = sheet.rows[: 2 if len(sheet.rows) > 2 and _is_units(sheet.rows[1]) else 1]
        sheet.rows, sheet.lines = sheet.rows[len(top) :], sheet.lines[len(top) :]
    _skip_asides(sheet, top)
    if not sheet.rows:
        raise InputError("the table has no rows of data. Check the file, or set header_row.")
    widths = Counter(map(len, sheet.rows))
    width = len(top[0]) if top else widths.most_common(1)[0][0]
    if grid.separator:
        _check_widths(sheet, width, grid.separator)
    else:
        width = max(width, *widths)
    padded = [[*row, *[""] * width][:width] for row in top or [[]]]
    sheet.headers = [read_header(*cells) for cells in zip(*padded, strict=True)]
    return sheet


def is_value(cell: Cell) -> bool:
    return is_number(cell) or is_moment(cell)


def _filled(row: Sequence[Cell]) -> int:
    return len(row) - row.count("")


def _named_header(grid: Grid, names: Collection[str]) -> int | None:
    wanted = set(map(folded, names)) - {""}
    scores = []
    for row in grid.rows[:MOST_TITLE_ROWS]:
        headers = [read_header(c) for c in row if isinstance(c, str) and re.search(r"[^\W\d]", c)]
        found = wanted & {folded(text) for each in headers for text in (each.text, each.name)}
        scores.append((len(found), len(headers) if found else 0))
    return scores.index(max(scores)) if max(scores)[0] else None


def _first_data(grid: Grid) -> int:
    """The first row of figures that is not a narrow title, such as "Plant no.,12"."""
    rows = grid.rows[:MOST_TITLE_ROWS]
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    for index, row in enumerate(rows):
        worded = not all(is_value(cell) or is_gap(cell) for cell in row)
        if any(map(is_value, row)) and not (worded and _filled(row) <= 2 < usual):
            return index
    return 0


def _wordy_header(grid: Grid) -> int | None:
    """The fullest row of words alone that comes before the figures have begun in earnest."""
    best = None
    rows = grid.rows[:MOST_TITLE_ROWS]
    for index, row in enumerate(rows[:-1]):
        if any(map(is_value, row)):
            if _filled(row) > 2 or all(is_value(cell) or is_gap(cell) for cell in row):
                break
        elif not all(map(is_gap, row)):
            units = best == index - 1 and _is_units(row, surely=True)
            if best is None or (_filled(row) >= _filled(rows[best]) and not units):
                best = index
    if best is not None and _filled(rows[best]) == 1 < max(map(_filled, rows)):
        return None  # a title
    return best


def _is_units(row: Sequence[Cell], *, surely: bool = False) -> bool:
    words = [plain(cell)[:100] for cell in row if not is_gap(cell)]
    unit = re.compile(
        r"[(\[].*[)\]]|\S+/\S+( as \S+)?|%|°?[CF]|deg.*|m[gl]d|ppm|[dhs]|min|days?", re.I
    )
    like = sum(bool(unit.fullmatch(each)) for each in words)
    return like > (len(words) / 2 if surely else 0) and not any(
        is_value(each) for each in words if not re.fullmatch(r"1/\w+|1000 .*", each)
    )


def _skip_asides(sheet: Sheet, top: Sequence[Sequence[Cell]]) -> None:
    sheet.skip([i for i, row in enumerate(sheet.rows) if row in top], "the header again")
    labels = [next(cell for cell in row if cell != "") for row in sheet.rows]
    asides = [
        index
        for index, (label, row) in enumerate(zip(labels, sheet.rows, strict=True))
        if isinstance(label, str)
        and not label[0].isdigit()
        and (
            _SUMMARY.fullmatch(label)
            or (label[0] == "#" and not is_gap(label) and not re.fullmatch(r"#\d+", label))
            or not (any(map(is_value, row)) or all(map(is_gap, row)))
        )
    ]
    for index in asides if top else ():
        if _is_other_header(sheet.rows[index], top):
            raise InputError(
                f"row {sheet.lines[index]} is a second header, with other columns or units than "
                "the first. Make the parts alike, or save each as a file of its own."
            )
    if asides:
        sheet.skip(asides, f"totals or remarks, such as {labels[asides[0]]!r:.40}")


def _is_other_header(row: Sequence[Cell], top: Sequence[Sequence[Cell]]) -> bool:
    """As where two exports are pasted together."""

    def spelt(cells: Sequence[Cell]) -> dict[int, str]:
        return {n: folded(plain(cell)) for n, cell in enumerate(cells) if cell != ""}

    if spelt(row) in map(spelt, top):
        return False
    names, own = ({folded(read_header(c).name) for c in each if c != ""} for each in (top[0], row))
    return len(names & own) >= min(2, len(names)) or (len(top) > 1 and _is_units(row, surely=True))


def _check_widths(sheet: Sheet, width: int, separator: str) -> None:
    """A cell too many or too few may have moved the others into the wrong columns."""
    usual = Counter(map(len, sheet.rows)).most_common(1)[0][0]
    short = []
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        over = len(row) > width and (_filled(row[width:]) or len(row) > usual)
        if over or (len(row) < width and separator == " "):
            raise InputError(
                f"row {line} has {len(row)} cells where the table has {width} columns, with "
                f"separator = {separator!r}. Put quotes round any value that holds the separator, "
                "mark each gap, or set separator or header_row."
            )
        if len(row) < min(width, usual) or len(row) < width - 1:
            short.append(line)
    if short:
        sheet.notes.append(
            f"Cells are lacking on {on_rows(short)}: taken as gaps in the last columns."
        )
