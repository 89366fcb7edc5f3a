"""A table's time: a column of dates or of elapsed time, found by itself where it can be."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from flocsheet.files.sheets.dates import DAY, ORDERS, Moment, read_dates, read_moment
from flocsheet.files.sheets.grid import on_rows, plain
from flocsheet.files.sheets.headers import folded
from flocsheet.files.sheets.layout import Sheet
from flocsheet.files.sheets.numbers import is_gap, is_number
from flocsheet.flowsheet.errors import InputError, listed

DATE_NAMES = ("date", "datetime", "date/time", "timestamp", "datum", "fecha")
UNIT_NAMES = ("day", "days", "hour", "hours", "minutes", "seconds")
_TIME_NAMES = ("time", "t", "elapsed", "elapsedtime", *UNIT_NAMES, *DATE_NAMES)
_SERIAL_ZERO = dt.datetime(1899, 12, 30)  # of a spreadsheet's dates
_SAMPLE = 50  # rows
_HOUR = r"[01]?[0-9]|2[0-4]"


def find_time(sheet: Sheet, taken: Sequence[int]) -> list[int]:
    """The columns that together give the time. There are none if the rows are separate runs."""
    free = [index for index in range(len(sheet.headers)) if index not in taken]
    kinds = {index: _kind(sheet, index) for index in free}
    names = {index: folded(sheet.headers[index].name) for index in free}
    parts = [i for each in ("year", "month", "day") for i in free if names[i] == each]
    hours = [i for i in free if names[i] in ("hour", "hr") and _is_hour_of_day(sheet, i)]
    if [names[i] for i in parts] == ["year", "month", "day"] and "date" not in kinds.values():
        return parts + ([i for i in free if kinds[i] == "clock"] or hours)[:1]
    dates = [i for i in free if kinds[i] == "date" or names[i] in DATE_NAMES]
    clocks = [i for i in free if kinds[i] == "clock" and i not in dates]
    elapsed = [i for i in free if kinds[i] == "number" and names[i] in _TIME_NAMES]
    elapsed = [i for i in elapsed if sheet.headers[i].name != "T"]  # a temperature, as a rule
    if not dates and [names[i] for i in parts] == ["month", "day"]:
        raise InputError("there are columns of month and day. Add one of the year, headed Year.")
    found = dates or elapsed or clocks
    if len(found) > 1:
        raise InputError(
            f"columns {listed(str(each + 1) for each in found)} could each be the time. "
            f"Choose one, as time = {found[0] + 1}, or set time = false."
        )
    if dates and hours and not clocks:
        timed = any(":" in plain(cell) for cell in sheet.column(dates[0]))
        clocks = [] if timed else hours
    return dates + clocks[:1] if dates and len(clocks) == 1 else found


def _is_hour_of_day(sheet: Sheet, index: int) -> bool:
    return all(re.fullmatch(_HOUR, plain(cell)) for cell in sheet.column(index))


def _kind(sheet: Sheet, index: int) -> str:
    cells = [row[index] for row in sheet.rows[:_SAMPLE] if index < len(row)]
    cells = [cell for cell in cells if not is_gap(cell)]
    moments = [read_moment(cell) for cell in cells if not plain(cell).isdigit()]
    counts = {
        "date": sum(bool(each and each.fields) for each in moments),
        "clock": sum(bool(each and not each.fields) for each in moments),
        "number": sum(map(is_number, cells)),
    }
    return next((kind for kind, count in counts.items() if count > len(cells) / 2), "")


def is_elapsed(sheet: Sheet, index: int) -> bool:
    """Whether a column holds plain numbers that are not dates in disguise."""
    dated = folded(sheet.headers[index].name) in DATE_NAMES and not sheet.headers[index].unit
    compact = re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", plain(sheet.column(index)[0]))
    return _kind(sheet, index) == "number" and not dated and not compact


def read_calendar(
    sheet: Sheet, indices: Sequence[int], order: str | None
) -> tuple[np.ndarray, dt.datetime | None]:
    """Days from the earliest row, and its date. Rows with no date are dropped from the sheet."""
    moments, cells = _moments(sheet, indices)
    undated = [index for index, moment in enumerate(moments) if moment is None]
    for index in undated:
        if len(re.findall(r"\d+", cells[index])) > 1 or len(undated) > len(cells) / 2:
            raise InputError(
                f"row {sheet.lines[index]}: {cells[index]!r:.40} is not a date. Write it like "
                "2024-01-31 08:30, or name the right column with time, or set time = false."
            )
    sheet.skip(undated, "no date")
    cells = [cell for cell, moment in zip(cells, moments, strict=True) if moment]
    found = [moment for moment in moments if moment]
    if not all(moment.fields for moment in found):
        return _read_clock(found, sheet.lines), None
    if hint := re.fullmatch(
        r"([dmy])\1+\W([dmy])\2+\W([dmy])\3+.*", sheet.headers[indices[0]].unit, re.I
    ):
        hinted = "".join(hint.groups()).upper()  # as in "Date (dd/mm/yyyy)"
        order = order or (hinted if hinted in ORDERS else None)
    seconds, notes = read_dates(found, cells, sheet.lines, order)
    sheet.notes += notes
    first = min(seconds)
    return (np.array(seconds) - first) / DAY, dt.datetime.min + dt.timedelta(seconds=first - DAY)


def _moments(sheet: Sheet, indices: Sequence[int]) -> tuple[list[Moment | None], list[str]]:
    columns = [[plain(cell) for cell in sheet.column(index)] for index in indices]
    if len(columns) >= 3:
        columns[:3] = [["-".join(filter(None, row)) for row in zip(*columns[:3], strict=True)]]
    dates = [_serial_date(cell) for cell in columns[0]]
    if dates != columns[0]:
        sheet.notes.append("The dates are numbers, and were read as a spreadsheet's day numbers.")
    if len(columns) > 1:
        clocks = [f"{cell}:00" if re.fullmatch(_HOUR, cell) else cell for cell in columns[1]]
        undated = [n for n in range(1, len(dates)) if clocks[n] and not dates[n]]
        for n in undated:  # a date written once a day, or in merged cells
            dates[n] = dates[n - 1]
        if undated:
            rows = on_rows([sheet.lines[n] for n in undated])
            sheet.notes.append(f"The date is blank on {rows}: taken as that of the row above.")
        dates = [
            f"{date.removesuffix('T00:00:00')} {clock}".strip() if date else ""
            for date, clock in zip(dates, clocks, strict=True)
        ]
    return [read_moment(cell) for cell in dates], dates


def _serial_date(text: str) -> str:
    if not re.fullmatch(r"[2-6][0-9]{4}([.,][0-9]+)?", text):
        return text
    seconds = round(float(text.replace(",", ".")) * DAY)
    return (_SERIAL_ZERO + dt.timedelta(seconds=seconds)).isoformat()


def _read_clock(moments: Sequence[Moment], lines: Sequence[int]) -> np.ndarray:
    """Hours and minutes alone cannot be sorted: an earlier one may belong to the next day."""
    days = np.array([moment.seconds for moment in moments]) / DAY
    for index, moment in enumerate(moments):
        if bool(moment.fields) != bool(moments[0].fields) or days[index] < days[max(index - 1, 0)]:
            raise InputError(
                f"row {lines[index]}: times with no date must rise from row to row. Give every "
                "row its date, or count the hours on past 24:00."
            )
    return days
