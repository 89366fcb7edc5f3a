"""From a sheet's columns to a record of a plant's quantities."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from flocsheet.files.sheets.grid import on_rows
from flocsheet.files.sheets.headers import find_column, folded, matching
from flocsheet.files.sheets.layout import Sheet
from flocsheet.files.sheets.numbers import NumberReader, has_unit, is_number
from flocsheet.files.sheets.settings import Column, Settings
from flocsheet.files.sheets.times import UNIT_NAMES, find_time, is_elapsed, read_calendar
from flocsheet.flowsheet.errors import InputError, Problems, listed
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.measures import MeasureError, convert
from flocsheet.flowsheet.quantity import LARGEST_VALUE
from flocsheet.flowsheet.record import Record

if TYPE_CHECKING:
    import pandas as pd

_SPIKE = 30  # times the ninth decile: beyond any storm, but short of a slipped thousands mark


@dataclass
class Reading:
    flowsheet: Flowsheet
    sheet: Sheet
    settings: Settings
    needs_unit: bool

    def record(
        self, columns: Mapping[str, Column], time: list[Column] | None, source: Path
    ) -> Record:
        import pandas as pd

        problems, indices = Problems(), {}
        for path, column in columns.items():
            with problems.gathering(f"{path}: "):
                wanted = path if column.column is None else column.column
                indices[path] = find_column(wanted, self.sheet.headers)
        with problems.gathering():
            indices |= self._headed_by_paths(columns, list(indices.values()))
        days = start = None
        with problems.gathering("time: "):
            days, start = self._read_time(time, list(indices.values()))
        values, origins = {}, {}
        for path, index in indices.items():
            with problems.gathering(f"{path}: "):
                quantity = self.flowsheet.quantity(path)
                unit = self._unit(path, index, columns.get(path, Column()).unit, quantity.unit)
                values[path] = self._screen(path, self._numbers(path, index, unit, quantity.unit))
                origins[path] = f"{self._label(index)}, in {unit}" if unit else self._label(index)
        problems.raise_any()
        table = pd.DataFrame(values)
        if gaps := [f"{path} {count}" for path, count in table.isna().sum().items() if count]:
            self.sheet.notes.append(f"Gaps in the {len(table)} rows: {', '.join(gaps)}.")
        return Record(
            table if days is None else self._in_order(table, days),
            None if start is None else pd.Timestamp(start),
            tuple(self.sheet.notes),
            source,
            origins,
            tuple(name for name, unit in self.flowsheet.units.items() if not unit.has_inlet),
        )

    def _label(self, index: int) -> str:
        text = self.sheet.headers[index].text
        return f"column {index + 1}" + (f" '{text}'" if text else "")

    def _headed_by_paths(self, columns: Mapping[str, Column], taken: list[int]) -> dict[str, int]:
        headers, found, problems = self.sheet.headers, {}, Problems()
        spelt = {folded(text) for each in headers for text in (each.text, each.name)}
        for path in self.flowsheet.quantities:
            if path not in columns and folded(path) in spelt:
                exact = [i for i in matching(path, headers) if i not in taken]
                rivals = (headers[i].name for i in exact if headers[i].name != path)
                if exact and not any(name in self.flowsheet.quantities for name in rivals):
                    with problems.gathering(f"{path}: "):
                        found[path] = find_column(path, headers)
        misspelt = Problems()
        for index, header in enumerate(headers):
            owner, dot, _ = header.name.partition(".")
            if dot and owner in self.flowsheet.parts and index not in (*taken, *found.values()):
                with misspelt.gathering(f"{self._label(index)} is not read: "):
                    self.flowsheet.quantity(header.name)
        (self.sheet.notes if columns else problems.found).extend(misspelt.found)
        problems.raise_any()
        if not found and not columns:
            raise InputError(
                "no header is a path of this plant, such as 'influent.flow (m3/d)'. Map the "
                'columns, as columns = { "influent.flow" = { column = 2, unit = "m3/d" } }.'
            )
        return dict(sorted(found.items(), key=lambda each: each[1]))

    def _read_time(
        self, time: list[Column] | None, taken: list[int]
    ) -> tuple[np.ndarray | None, dt.datetime | None]:
        sheet = self.sheet
        if time is None or (time and time[0].column is None):
            indices = find_time(sheet, taken)
            if time and not indices:
                raise InputError('no column of time was found. Name it, as column = "t".')
        else:
            indices = [find_column(each.column or 0, sheet.headers) for each in time]
        if not self.settings.columns:
            unread = [i for i, h in enumerate(sheet.headers) if h.text and i not in taken + indices]
            if unread:
                names = listed(f"'{sheet.headers[i].text}'" for i in unread[:12])
                sheet.notes.append(f"Not read, since they are not paths: {names}.")
        if not indices:
            return None, None
        index, unit = indices[0], time[0].unit if time else None
        if len(indices) > 1 or not (unit or is_elapsed(sheet, index)):
            return read_calendar(sheet, indices, self.settings.date_order)
        header = sheet.headers[index]
        if not unit and not header.unit and folded(header.name) in UNIT_NAMES:
            unit = folded(header.name).replace("minutes", "min").replace("seconds", "s")
        sheet.skip(
            [i for i, cell in enumerate(sheet.column(index)) if not is_number(cell)], "no time"
        )
        days = self._numbers("time", index, self._unit("time", index, unit, "d"), "d")
        untimed = ~(np.abs(days) <= LARGEST_VALUE)
        sheet.skip(np.flatnonzero(untimed).tolist(), "no time")
        return days[~untimed], None

    def _unit(self, path: str, index: int, told: str | None, wanted: str) -> str:
        """The case's unit for a column, or else its header's, or else that of its cells."""
        remedy = f"{path if path == 'time' else f'{path!r}'} = ".replace("'", '"')
        remedy += f'{{ column = {index + 1}, unit = "{wanted}" }}'
        try:
            own = self.sheet.headers[index].unit_like(wanted)
        except InputError as error:
            if told is None:
                raise InputError(
                    f"{error} Correct the header, or convert the column. If its numbers are "
                    f"already in {wanted or 'no unit'}, say so in the case, as {remedy}."
                ) from None
            own = None
        if told is not None:
            try:
                convert(1.0, told, wanted)
            except MeasureError as error:
                raise InputError(f"{error}.") from None
            if own is not None and not math.isclose(convert(1.0, own, told), 1.0):
                self.sheet.notes.append(f"{path}: read in {told}, although its header says {own}.")
            return told
        if own is None and wanted and not self._has_units_in_cells(index):
            if self.needs_unit:
                raise InputError(
                    f"{self._label(index)} needs its unit. Put it in the header, in brackets, or "
                    f"in the case, as {remedy}."
                )
            self.sheet.notes.append(f"{path}: has no unit, and was taken to be in {wanted}.")
        return own or wanted

    def _has_units_in_cells(self, index: int) -> bool:
        cells = [cell for cell in self.sheet.column(index) if is_number(cell)]
        return bool(cells) and all(isinstance(c, str) and has_unit(c) for c in cells)

    def _numbers(self, path: str, index: int, unit: str, wanted: str) -> np.ndarray:
        sheet = self.sheet
        reader = NumberReader(self.settings, sheet.lines, sheet.separator, sheet.rows)
        values, notes = reader.read(sheet.column(index), unit)
        if np.isnan(values).all():
            raise InputError(
                f"{self._label(index)} holds no numbers. Check the column; if it holds formulas, "
                "save the file from a spreadsheet so that it holds their values too."
            )
        self.sheet.notes += [f"{path}: {note}" for note in notes]
        with np.errstate(over="ignore"):
            return convert(values, unit, wanted)

    def _screen(self, path: str, values: np.ndarray) -> np.ndarray:
        """What cannot be becomes a gap. What is only unlikely is kept, and pointed out."""
        quantity = self.flowsheet.quantity(path)

        def remark(chosen: np.ndarray, text: str) -> None:
            if chosen.any():
                lines = [self.sheet.lines[each] for each in np.flatnonzero(chosen)]
                example = quantity.say(values[chosen][0]) + " and the like" * (len(lines) > 1)
                self.sheet.notes.append(f"{path}: {example}, on {on_rows(lines)}, {text}.")

        impossible = (values < quantity.lower) | (values > min(quantity.upper, LARGEST_VALUE))
        impossible |= quantity.positive & (values <= 0)
        if (impossible | np.isnan(values)).all():
            example = quantity.say(values[impossible][0])
            raise InputError(f"no value is possible: the first is {example}. Check its unit.")
        remark(impossible, "is not possible and was taken as a gap")
        values = np.where(impossible, math.nan, values)
        low, high = quantity.plausible or (-math.inf, math.inf)
        high = min(high, _SPIKE * np.nanquantile(values, 0.9, method="lower") or math.inf)
        remark((values < low) | (values > high), "is unlikely, but was kept. Check it and its unit")
        return values

    def _in_order(self, table: pd.DataFrame, days: np.ndarray) -> pd.DataFrame:
        table = table.set_axis(days).rename_axis("time")
        steps = np.diff(days)
        if (steps < 0).any():
            self.sheet.notes.append("The rows were not in order of time, and were sorted.")
        if not table.index.has_duplicates:
            return table.sort_index()
        lines = [self.sheet.lines[each] for each in np.flatnonzero(table.index.duplicated())]
        self.sheet.notes.append(f"The time of an earlier row recurs on {on_rows(lines)}: averaged.")
        return table.groupby(level="time").mean()
