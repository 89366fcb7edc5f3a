"""Headers: the name and the unit that each holds, and finding a column by them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from flocsheet.files.sheets.grid import Cell, plain
from flocsheet.flowsheet.errors import InputError, listed, suggest
from flocsheet.flowsheet.measures import MeasureError, convert

_BRACKETED = re.compile(r"(.*?) ?(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])")
_TRAILING = re.compile(
    r"(.*?)(?:,? in |, ?| / |[ _])((?:1000 )?[^ _]+/[^_]+|%|°[CF]|deg ?[CF]|m[gl]d|gp[md]|ppm|m[23]"
    r"|d|days|h|hours)",
    re.IGNORECASE,
)
_MULTIPLIER = re.compile(r"000|10\^|1e\d|[x×*] ?10|thousand|million", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    text: str
    name: str
    """The text without its unit."""
    unit: str = ""

    def unit_like(self, wanted: str) -> str | None:
        """Its unit, if it has one. An InputError if that is not of the wanted kind."""
        unit = self.unit
        if unit in ("", "-"):
            return None
        try:
            if _MULTIPLIER.search(self.name):
                raise MeasureError("it seems to hold a multiplier")
            convert(1.0, unit, wanted)
        except MeasureError as error:
            raise InputError(
                f"the header {self.text!r:.80} gives no usable unit: {error}."
            ) from None
        return unit


@lru_cache(maxsize=4096)
def read_header(cell: Cell, below: Cell = "") -> Header:
    """`below` is its cell in a row of units, if there is one."""
    text = plain(cell)[:200].lstrip("# ")
    name, unit = text, ""
    if match := _BRACKETED.fullmatch(text) or _TRAILING.fullmatch(text):
        name, unit = match[1], (match[match.lastindex or 0] or "").strip()
    lower = plain(below)[:200]
    if (match := _BRACKETED.fullmatch(lower)) and not match[1]:
        lower = match[2] or match[3] or ""
    return Header(text, name, unit if lower in ("", "-") else lower)


def folded(name: str) -> str:
    return re.sub(r"[ _-]+", "", plain(name).casefold())


def matching(name: str, headers: Sequence[Header]) -> list[int]:
    """The columns of this name: exactly, or else without a unit, capitals and spacing."""
    for form in (plain, folded):
        wanted = form(name)
        for part in ("text", "name"):
            if found := [i for i, h in enumerate(headers) if form(getattr(h, part)) == wanted]:
                return found
    return []


def find_column(wanted: str | int, headers: Sequence[Header]) -> int:
    """The index of a column that is given by its header or its number."""
    if isinstance(wanted, int):
        if not 1 <= wanted <= len(headers):
            raise InputError(f"there is no column {wanted}. Count from 1 to {len(headers)}.")
        return wanted - 1
    found = matching(wanted, headers)
    if len(found) > 1:
        raise InputError(
            f"columns {listed(str(each + 1) for each in found)} are all headed {wanted!r:.60}. "
            "Give the column's number instead."
        )
    if not found:
        names = [each.text for each in headers if each.text]
        remedy = suggest(wanted, names) if names else "Give its number, or set header_row."
        raise InputError(f"no column is headed {wanted!r:.60}. {remedy}")
    return found[0]
