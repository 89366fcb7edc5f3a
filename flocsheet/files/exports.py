"""An answer as the bytes of a .csv, .xlsx or .json file. Text never becomes a formula."""

from __future__ import annotations

import io
import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flocsheet.files.text import PathLike
from flocsheet.flowsheet.errors import InputError, listed, printable
from flocsheet.result import Result

if TYPE_CHECKING:
    import pandas as pd

    from flocsheet.flowsheet.flowsheet import Flowsheet

EXPORTS = (".csv", ".xlsx", ".json")
_LARGEST_SHEET = (1_048_575, 16_384)  # Excel's rows under a heading, and its columns
_FORMULA_STARTS = ("=", "+", "-", "@")


def suffix_among(path: PathLike, allowed: Collection[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise InputError(f"{path}: its ending picks the format. End it in {listed(allowed, 'or')}.")
    return suffix


def files_read(case: Flowsheet) -> list[Path]:
    """The files that a plant came from, which nothing may overwrite."""
    sources = [case.source, *(record.source for record in case.records.values())]
    return [source for source in sources if source]


def export(answer: Any, suffix: str) -> str | bytes:
    """`answer` is a result, or what any study returns."""
    if suffix == ".json":
        from flocsheet.files.saved import saved_form

        data = saved_form(answer) if isinstance(answer, Result) else answer.to_dict()
        return json.dumps(data, indent=1, allow_nan=False) + "\n"
    if suffix == ".csv":
        return _csv(answer.table)
    return _workbook(_sheets(answer))


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its index as columns, unless that only counts the rows."""
    import pandas as pd

    names = [name for name in table.index.names if name is not None]
    counts = not names and pd.api.types.is_integer_dtype(table.index)
    repeated = bool(names) and all(name in table.columns for name in names)
    # The copy packs a table that was built column by column, of which pandas would warn.
    flat = table.copy().reset_index(drop=counts or repeated, allow_duplicates=True)
    parts = (each if isinstance(each, tuple) else (each,) for each in flat.columns)
    return flat.set_axis([" ".join(map(str, each)).strip() for each in parts], axis="columns")


def _csv(table: pd.DataFrame) -> bytes:
    def inert(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        text = printable(cell)
        return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text

    flat = _flat(table).astype(object).map(inert).rename(columns=inert)
    # Without the mark, Excel reads the file in the machine's own code page.
    text = flat.to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _sheets(answer: Any) -> dict[str, pd.DataFrame]:
    import pandas as pd

    from flocsheet import __version__

    sheets, data = {"table": answer.table}, answer.to_dict()
    if isinstance(answer, Result):
        sheets = {"values": answer.table, "streams": answer.streams}
        sheets |= {key: pd.DataFrame(data[key]) for key in ("limits", "ranges") if data[key]}
    about = [("status", data["status"]), ("flocsheet", __version__)]
    about += [("warning", each) for each in data["warnings"]]
    return {**sheets, "about": pd.DataFrame(about, columns=["item", "text"])}


def _workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    import pandas as pd
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def plain(cell: Any) -> Any:
        return printable(cell) if isinstance(cell, str) else cell

    tables = {name: _flat(table) for name, table in sheets.items()}
    rows, columns = _LARGEST_SHEET
    if any(len(each) > rows or len(each.columns) > columns for each in tables.values()):
        raise InputError(f"xlsx: a sheet holds {rows} rows by {columns} columns. Write a .csv.")
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as writer:
        for name, table in tables.items():
            table.map(plain).rename(columns=plain).to_excel(
                writer, sheet_name=name, index=False, freeze_panes=(1, 0)
            )
            sheet = writer.sheets[name]
            for n, column in enumerate(sheet.columns, start=1):
                texts = [cell for cell in column if isinstance(cell.value, str)]
                for cell in texts:
                    cell.data_type = "s"  # openpyxl takes "=..." for a formula
                column[0].font = Font(bold=True)
                widest = max((len(cell.value) for cell in texts), default=0)
                sheet.column_dimensions[get_column_letter(n)].width = min(max(widest + 2, 12), 70)
    return content.getvalue()
