"""The plots of a fit. Each takes the fit, and the names of its predictions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flocsheet.report.display import Display
from flocsheet.report.figures import COLOURS, INK, literal, new_figure

if TYPE_CHECKING:
    from flocsheet.studies.fit.answer import Fit, Trace

_MOST_RECORDS, _MOST_PATHS = 12, 4  # in one figure
_STYLES = {  # colour, line, marker
    "steady_unfitted": ("#999999", ":", ""),
    "steady": (COLOURS[1], "--", ""),
    "predicted": (COLOURS[0], "-", "x"),
}
_MARKERS = "x+123"
_LINE_AXES = {
    "Yield and decay": ("Sludge age, d", "Substrate removed / solids grown"),
    "Lineweaver-Burk": ("1 / substrate, L/mg", "1 / growth rate, d"),
    "First order": ("Substrate, mg/L", "Removal, mg/L/d"),
    "First order, per solids": ("Substrate, mg/L", "Removal / solids, 1/d"),
    "Busch": ("Loading, kg/m3/d", "Substrate, mg/L"),
}


def comparison(fit: Fit, labels: Mapping[str, str]) -> Figure:
    """A row for each record, a column for each measured quantity."""
    display = Display(fit.case.display_units)
    records, paths = _names(fit.traces, "record"), _names(fit.traces, "path")
    shown = records[:_MOST_RECORDS], paths[:_MOST_PATHS]
    rows, columns = map(len, shown)
    size = (max(7.5, 4.2 * columns), max(3.8, 0.7 + 2.1 * rows))
    figure, axes = new_figure(rows, columns, size)
    for n, each in enumerate(axes):
        place = records[n // columns], paths[n % columns]
        own = [index for index, t in enumerate(fit.traces) if (t.record, t.path) == place]
        if not own:
            each.set_visible(False)
            continue
        trace = fit.traces[own[0]]
        quantity = fit.case.quantity(trace.path)
        if fit.models:
            series = [
                (name, model.traces[own[0]], "predicted", (COLOURS[k % 7], "-", _MARKERS[k % 5]))
                for k, (name, model) in enumerate(fit.models.items())
                if model.ok
            ]
        else:
            series = [(labels[name], trace, name, style) for name, style in _STYLES.items()]
        for label, of, name, (colour, line, marker) in series:
            style = {"color": colour, "label": literal(label)}
            if name in of.curves:
                times, values = of.curves[name]
                each.plot(times, display.convert(values, quantity), linestyle=line, **style)
            elif name in of.predictions and marker:
                values = display.convert(of.predictions[name], quantity)
                each.plot(of.places, values, marker, markersize=9, markeredgewidth=1.5, **style)
        measured = display.convert(trace.measured, quantity)
        dot = 4.5 if len(measured) < 100 else 1.5
        each.plot(
            trace.places, measured, "o", color=INK, markersize=dot, label="Measured", zorder=1.9
        )
        use = " (judged)" if trace.judged else " (fitted)" if fit.estimates else ""
        each.set_title(literal(f"{trace.record}{use}: {trace.path}"), loc="left", fontsize=10)
        each.set_ylabel(literal(display.unit(quantity)))
        _label_places(each, trace)
    if shown != (records, paths):
        figure.supxlabel(f"The first {rows} records and {columns} quantities", fontsize=9)
    _legend(figure, axes)
    return figure


def residuals(fit: Fit, labels: Mapping[str, str]) -> Figure:
    """A row for each quantity: its residuals against the prediction, and in order."""
    display, paths = Display(fit.case.display_units), _names(fit.traces, "path")[:_MOST_RECORDS]
    records = _names(fit.traces, "record")
    figure, axes = new_figure(len(paths), 2, (8.4, 0.9 + 2.4 * len(paths)), sharey="row")
    for trace in (each for each in fit.traces if each.path in paths):
        quantity, row = fit.case.quantity(trace.path), paths.index(trace.path)
        by_size, in_order = axes[2 * row : 2 * row + 2]
        predicted = display.convert(trace.predictions["predicted"], quantity)
        misses, unit = predicted - display.convert(trace.measured, quantity), display.unit(quantity)
        by_size.set_xlabel(literal(f"{labels['predicted']}" + f", {unit}" * bool(unit)))
        if trace.path in fit.relative:
            misses, unit = 100 * misses / np.where(predicted, predicted, np.nan), "%"
        colour = COLOURS[records.index(trace.record) % len(COLOURS)]
        style = {
            "color": colour,
            "markerfacecolor": "none" if trace.judged else colour,
            "markersize": 4.5 if len(misses) < 100 else 1.5,
            "label": literal(trace.record + " (judged)" * trace.judged),
        }
        for each, places in ((by_size, predicted), (in_order, trace.places)):
            each.plot(places, misses, "o", **style)
            each.axhline(0, color=INK, linewidth=0.8)
        by_size.set_title(literal(trace.path), loc="left", fontsize=10)
        by_size.set_ylabel(literal("Predicted - measured" + f", {unit}" * bool(unit)), fontsize=9)
        _label_places(in_order, trace)
    if 1 < len(records) <= _MOST_RECORDS:
        _legend(figure, axes)
    return figure


def lines(fit: Fit, labels: Mapping[str, str]) -> Figure:
    columns = min(len(fit.lines), 3)
    rows = -(-len(fit.lines) // columns)
    figure, axes = new_figure(rows, columns, (max(7.5, 3.1 * columns), 3.0 * rows))
    for each, line in zip(axes, fit.lines, strict=False):
        ends = np.array([0, 1.05 * max(line.x)])
        each.plot(ends, line.intercept + line.slope * ends)
        each.plot(line.x, line.y, "o", color=INK, markersize=4.5)
        each.set_title(f"{line.method}: R2 {line.r_squared:.3f}", loc="left", fontsize=10)
        each.set(xlabel=_LINE_AXES[line.method][0], ylabel=_LINE_AXES[line.method][1])
    for each in axes[len(fit.lines) :]:
        each.set_visible(False)
    return figure


def _names(traces: Sequence[Trace], of: str) -> list[str]:
    return list(dict.fromkeys(getattr(trace, of) for trace in traces))


def _label_places(axes: Any, trace: Trace) -> None:
    numbered = trace.numbered
    axes.set_xlabel("Run" if numbered else "Time, d")
    if numbered:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _legend(figure: Figure, axes: Sequence[Any]) -> None:
    entries = {line.get_label(): line for each in axes for line in each.get_lines()}
    named = {label: line for label, line in entries.items() if not label.startswith("_child")}
    figure.legend(named.values(), named, loc="outside upper center", ncols=5, frameon=False)
