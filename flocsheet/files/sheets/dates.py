"""A column of dates, in whichever order and spelling it has them."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flocsheet.files.sheets.grid import Cell, plain
from flocsheet.flowsheet.errors import InputError

DAY = 86400  # seconds
_MONTHS = (  # English, French, German, Spanish, Italian, Portuguese and Dutch
    "january janvier januar enero gennaio janeiro januari",
    "february fevrier februar febrero febbraio fevereiro februari",
    "march mars marz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
)
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,5}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>z|utc|gmt)?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?)?$"
)
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|^[a-z]-|(?<=\d)(st|nd|rd|th|t$)|\bde\b")
ORDERS = ("DMY", "MDY", "YMD")
_FIRST_CENTURY_YEAR = 1969  # of two-digit years, as in POSIX


class Moment(NamedTuple):
    fields: tuple[str, ...]
    """The three numbers of the date; none for a time of day alone."""
    orders: tuple[str, ...]
    """The orders that its spelling allows."""
    seconds: float
    zone: float | None
    """Seconds ahead of UTC."""

    def day(self, order: str) -> int | None:
        """Days since the year 1, if it is a date in that order or in its only one."""
        named = dict(
            zip(order if len(self.orders) > 1 else self.orders[0], self.fields, strict=True)
        )
        year = int(named["Y"])
        if len(named["Y"]) == 2:
            year = _FIRST_CENTURY_YEAR + (year - _FIRST_CENTURY_YEAR) % 100
        if not 1800 <= year <= 2200 or (len(self.orders) > 1 and order not in self.orders):
            return None
        try:
            return dt.date(year, int(named["M"]), int(named["D"])).toordinal()
        except ValueError:
            return None


def is_moment(cell: Cell) -> bool:
    return read_moment(cell) is not None


def read_moment(cell: Cell) -> Moment | None:
    """A cell that is shaped like a date, a time of day, or both."""
    if not isinstance(cell, str) or len(cell) > 60:
        return None
    text, seconds, zone = plain(cell).lower().lstrip("'"), 0.0, None
    if clock := _CLOCK.search(text):
        hour = int(clock["hour"])
        if clock["half"]:
            hour = hour % 12 + 12 * (clock["half"] == "p")
        seconds = hour * 3600 + int(clock["minute"]) * 60
        seconds += float((clock["second"] or "0").replace(",", "."))
        if clock["zone"] or clock["sign"]:
            zone = int(clock["zone_hours"] or 0) * 3600 + int(clock["zone_minutes"] or 0) * 60
            zone *= -1 if clock["sign"] == "-" else 1
        text = text[: clock.start()].strip()
        if not text:
            return Moment((), (), seconds, zone)
    date = _date_fields(text)
    return Moment(*date, seconds, zone) if date and seconds <= DAY else None


@lru_cache(maxsize=64)  # a day has many rows
def _date_fields(text: str) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
    if not text.isascii():
        text = re.sub(
            "[\u0300-\u036f]", "", unicodedata.normalize("NFD", re.sub("[年月日]", " ", text))
        )
        text = re.sub("[\u2010-\u2015−]", "-", text)
    text = _FILLER.sub(" ", text).strip(" ,.")
    if compact := re.fullmatch(r"((?:19|20)\d\d)(?:(\d\d)(\d\d)|[-/](\d\d))", text):
        return (compact[1], compact[2] or compact[4], compact[3] or "1"), ("YMD",)
    if month := re.fullmatch(r"(\d\d?)[-/]((?:19|20)\d\d)", text):
        return (month[2], month[1], "1"), ("YMD",)
    if numeric := re.fullmatch(r"(\d{1,4})([-/ ]|\. ?)(\d\d?)\2(\d{1,4})", text, re.ASCII):
        first, _, second, third = numeric.groups()
        if len(first) == 4 and len(third) <= 2:
            return (first, second, third), ("YMD",)
        if len(first) <= 2 and len(third) in (2, 4):
            return (first, second, third), ORDERS[: 2 if len(third) == 4 else 3]
        return None
    words, figures = re.findall(r"[a-z]+", text), re.findall(r"[0-9]+", text)
    if len(words) != 1 or len(words[0]) < 3 or re.search(r"[^-a-z0-9/., ]", text):
        return None
    months = [str(n) for n, names in enumerate(_MONTHS, 1) if f" {words[0]}" in f" {names}"]
    if len(months) != 1 or [len(each) for each in figures] not in (
        *([4], [4, 1], [4, 2]),
        *([1, 4], [2, 4], [1, 2], [2, 2]),
    ):
        return None
    if len(figures[0]) == 4:
        return (figures[0], months[0], [*figures, "1"][1]), ("YMD",)
    return (figures[0], months[0], figures[1]), ("DMY",)


def read_dates(
    moments: Sequence[Moment], cells: Sequence[Cell], lines: Sequence[int], order: str | None
) -> tuple[list[float], list[str]]:
    """Seconds since the year 1, and notes of what was assumed."""
    dates = {moment[:2]: moment for moment in moments}
    days = {
        each: {key: moment.day(each) for key, moment in dates.items()}
        for each in ([order] if order else ORDERS)
    }

    def where(key: object) -> str:
        index = next(i for i, moment in enumerate(moments) if moment[:2] == key)
        return f"{cells[index]!r} on row {lines[index]}"

    faults = {each: [key for key, day in days[each].items() if day is None] for each in days}
    valid = [each for each in days if not faults[each]]
    if not valid:
        best = min(faults, key=lambda each: len(faults[each]))
        reason = f"date_order = {order!r}" if order else f"the order of the others ({best})"
        if len(faults[best][0][1]) == 1:
            reason = "the calendar"
        raise InputError(f"the date {where(faults[best][0])} does not fit {reason}. Correct it.")
    notes = []
    spans = {each: np.ptp([day or 0 for day in days[each].values()]) for each in valid}
    if spans.get("YMD", 0) > max(366, 10 * min(spans.values())):
        valid.remove("YMD")  # days mistaken for years scatter a record over decades
    for other in valid[1:]:
        if differing := [key for key in dates if days[other][key] != days[valid[0]][key]]:
            meanings = (dt.date.fromordinal(days[e][differing[0]] or 1) for e in (valid[0], other))
            raise InputError(
                f"the date {where(differing[0])} is ambiguous: it may be "
                f"{' or '.join(f'{each.day} {each:%B %Y}' for each in meanings)}. Set "
                f'date_order = "{valid[0]}" or date_order = "{other}".'
            )
    if len(valid) < len(spans):
        notes.append(f"Dates were read as {valid[0]}. If that is wrong, set date_order.")
    chosen = days[valid[0]]
    _refuse_half_converted(dates)
    zones = {moment.zone for moment in moments}
    if None in zones and len(zones) > 1:
        raise InputError("some times have a time zone and some have none. Write them all alike.")
    home = moments[0].zone or 0
    return [(chosen[m[:2]] or 0) * DAY + m.seconds - (m.zone or 0) + home for m in moments], notes


def _refuse_half_converted(dates: dict[tuple, Moment]) -> None:
    """A spreadsheet set to the other order swaps the dates that it can, and leaves the rest."""
    converted = [each for each in dates.values() if each.orders == ("YMD",)]
    left = [each for each in dates.values() if len(each.orders) > 1]
    if (
        len(left) > 1
        and len({each.fields[1] for each in converted}) > 1
        and all(int(each.fields[2]) <= 12 for each in converted)
        and all(max(map(int, each.fields[:2])) > 12 for each in left)
    ):
        raise InputError(
            "dates up to the 12th are written one way and later ones another: a spreadsheet has "
            "probably swapped their days and months. Import the original again in its own order."
        )
