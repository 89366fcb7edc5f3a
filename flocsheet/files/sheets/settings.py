"""The keys of a `[records.NAME]` table."""

from __future__ import annotations

from typing import Any, Literal

from flocsheet.flowsheet.tables import Table


class Column(Table):
    column: str | int | None = None
    """A header, or a number counted from 1. Left out, it is the header that spells the path."""
    unit: str | None = None


class Settings(Table):
    file: str
    columns: dict[str, Any] = {}
    time: Any = None
    sheet: str | None = None
    header_row: int | None = None
    encoding: str | None = None
    separator: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["DMY", "MDY", "YMD"] | None = None
    missing: list[str | int | float] = []
    below_limit: Literal["half", "limit", "zero", "gap"] = "half"
