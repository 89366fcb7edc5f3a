"""Excel workbooks."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flocsheet.files.sheets.grid import Cell, Grid, check_size
from flocsheet.flowsheet.errors import InputError, listed, suggest

LARGEST_UNPACKED = 100_000_000  # bytes
_MOST_SHEETS = 50  # that are searched when none is named
_LAST_ROW = 1_048_576  # Excel's own


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, wanted: str | None) -> Iterator[Grid]:
    """The sheet of that name, or else each visible sheet in turn."""
    import openpyxl

    with _refusing_damage():
        unpacked = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > LARGEST_UNPACKED:
            raise InputError(
                f"the workbook unpacks to more than the limit of {LARGEST_UNPACKED / 1e6:g} MB. "
                "Save the sheet that you need as CSV."
            )
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    sheets = {each.title: each for each in book.worksheets}
    names = [name for name in sheets if name == wanted]
    if wanted is None:
        names = [name for name, each in sheets.items() if each.sheet_state == "visible"]
    elif not names:
        raise InputError(f"sheet: there is none named {wanted!r:.60}. {suggest(wanted, sheets)}")
    for name in names[:_MOST_SHEETS]:
        grid = Grid()
        if others := [f"'{each}'" for each in names if each != name]:
            grid.notes.append(
                f"Sheet '{name}' was read, not {listed(others, 'or')}. To choose, set sheet."
            )
        with _refusing_damage():
            grid.fill(_rows(sheets[name]))
        yield grid


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """openpyxl has no error of its own for a damaged file: it lets out whatever that causes."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it leaves out
            yield
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError),
        *(ArithmeticError, LookupError, TypeError, ValueError),
    ):
        raise InputError(
            "the file is not a readable .xlsx workbook: it may be damaged, locked by a password, "
            "or in another format such as .xls or .ods. Save it as .xlsx or CSV."
        ) from None


def _rows(sheet: Any) -> Iterator[tuple[int, list[Cell]]]:
    sheet.reset_dimensions()  # some programs write a wrong size
    count = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        check_size(line if line > _LAST_ROW else 0, 0, count)
        last = max((n for n, each in enumerate(cells, 1) if each.value is not None), default=0)
        yield line, [_cell(each) for each in cells[:last]]


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bool | str):
        return str(value).strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{value * 100:.15e} %"  # the sheet shows 50 % and holds 0.5
    return float(value)
