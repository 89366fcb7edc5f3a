"""A sweep as a reader wants it: the best design, the points, and a plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from flocsheet.flowsheet.errors import listed
from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from flocsheet.flowsheet.quantity import Quantity
    from flocsheet.studies.sweep import Sweep

_MOST_ROWS = 60
_LEAST_FOR_MAP = 6  # values on each axis; fewer read better as a family of curves


class SweepView:
    """A sweep's columns, with their names and units as a report shows them."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.case = sweep, sweep._base.case
        self.axes, self.limits, self.columns = sweep._axes, sweep._limits, sweep._columns()
        self.display = Display(self.case.display_units)
        self.main = sweep._asked[0] if sweep._asked else sweep._aim
        rest = sorted(sweep._decisions, key=self._steadiness) or [e.path for e in self.limits]
        swept = {axis.path for axis in self.axes}
        outputs = dict.fromkeys([*sweep._asked, sweep._aim, *([] if sweep._asked else rest)])
        self.outputs = [path for path in outputs if path not in swept] or [self.main]
        self.is_map = len(self.axes) == 2 and all(
            axis.quantity and len(axis.values) >= _LEAST_FOR_MAP for axis in self.axes
        )

    def _steadiness(self, path: str) -> tuple[bool, bool]:
        """For the few panels of a plot: what moves comes first, and of that, what is built."""
        values = self.sweep._batch[path][self.sweep._batch.answered]
        return bool(np.allclose(values, values[:1])), not self.case.quantities[path].built

    def quantity(self, path: str) -> Quantity | str:
        swept = {axis.path: axis.quantity for axis in self.axes}
        return swept.get(path) or self.case.quantities.get(path) or ""

    def label(self, path: str) -> str:
        unit = self.display.unit(self.quantity(path))
        return f"{path} ({unit})" if unit else path

    def shown(self, path: str, values: Any = None) -> Any:
        """A column, or other values of its quantity, in display units."""
        values = self.columns[path] if values is None else values
        return self.display.convert(np.asarray(values, dtype=float), self.quantity(path))

    def number(self, path: str, value: Any) -> str:
        is_number = isinstance(value, float)
        return self.display.number(value, self.quantity(path)) if is_number else str(value)

    def setting(self, path: str, value: Any) -> str:
        return (
            f"{path} = {self.number(path, value)} {self.display.unit(self.quantity(path))}".strip()
        )

    def held(self) -> str:
        return listed(self.setting(*each) for each in self.sweep.held.items())


def sweep_blocks(sweep: Sweep) -> list[Block]:
    view = SweepView(sweep)
    counts = listed(f"{count:,} {status}" for status, count in sweep.counts.items())
    blocks: list[Block] = [
        Note(f"{view.case.name}: sweep of {listed(axis.path for axis in view.axes)}", "title"),
        Note(f"Points: {counts}. Within all limits: {int(sweep._meets.sum()):,}."),
    ]
    if sweep.held:
        blocks.append(Note(f"Held at the optimum: {view.held()}."))
    blocks += _best(view)
    if sweep.ok:
        blocks.append(Plot(f"{view.main} over the sweep", lambda: _draw(view)))
    blocks += _grid(view) if view.is_map and len(sweep._points) > _MOST_ROWS else _points(view)
    return blocks + warning_notes(sweep.warnings, sweep.optimum)


def _draw(view: SweepView) -> Figure:
    from flocsheet.report.sweep_curves import draw_curves
    from flocsheet.report.sweep_map import draw_map

    return draw_map(view) if view.is_map else draw_curves(view)


def _best(view: SweepView) -> list[Note]:
    best = view.sweep.optimum
    if best is None or best.optimum is None:
        return []
    where = listed(view.setting(axis.path, best[axis.path]) for axis in view.axes)
    said = f"Optimum: {view.setting(view.sweep._aim, best.optimum.objective)}, at {where}."
    binding = [each.path for each in best.limits if each.binding]
    ends = [each.path for each in best.optimum.decisions if each.at_bound]
    ends = [axis.path for axis in view.axes if axis.path in ends]
    said += f" Binding: {listed(binding)}." if binding else " No limit binds."
    return [Note(said + f" At an end of its range: {listed(ends)}." * bool(ends), "good")]


def _spread(count: int, most: int) -> list[int]:
    return np.unique(np.linspace(0, count - 1, most).round().astype(int)).tolist()


def _points(view: SweepView) -> list[Block]:
    columns, count = view.columns, len(view.sweep._points)
    swept = [axis.path for axis in view.axes]
    paths = [*swept, *view.outputs[:4]]
    marks = "binding" if "binding" in columns else "broken"
    rows = [
        [*(view.number(p, columns[p][n]) for p in paths), columns["status"][n], columns[marks][n]]
        for n in _spread(count, _MOST_ROWS)
    ]
    heads = [*map(view.label, paths), "Status", f"Limits {marks}"]
    blocks: list[Block] = [Table("Points", heads, rows, "r" * len(paths))]
    if len(rows) < count or len(view.outputs) > 4:
        blocks.append(Note("This is a selection. --output FILE.csv writes all."))
    return blocks


def _grid(view: SweepView) -> list[Block]:
    """The map in figures, thinned to fit a terminal."""
    down, across = view.axes
    batch = view.sweep._batch
    letters: dict[str, str] = {}
    broken = [~batch.meets(limit) for limit in view.limits]

    def cell(n: int) -> str:
        if not batch.answered[n]:
            return batch.statuses[n]
        names = [limit.path for limit, mark in zip(view.limits, broken, strict=True) if mark[n]]
        if not names:
            return view.number(view.main, view.columns[view.main][n])
        return "".join(letters.setdefault(name, chr(97 + len(letters) % 26)) for name in names)

    picked = _spread(len(across.values), 5)
    rows = [
        [view.number(down.path, down.values[n])]
        + [cell(n * len(across.values) + m) for m in picked]
        for n in _spread(len(down.values), 17)
    ]
    heads = [
        view.label(down.path),
        *(digits(view.shown(across.path, across.values[m])) for m in picked),
    ]
    title = f"{view.label(view.main)}, with {view.label(across.path)} across"
    key = ", ".join(f"{letter} = {name}" for name, letter in letters.items())
    return [
        Table(title, heads, rows, "r" * len(heads)),
        *([Note(f"Letters mark broken limits: {key}.")] if letters else []),
        Note(
            "--plot FILE.png draws the whole map, and --output FILE.csv writes every point.", "hint"
        ),
    ]
