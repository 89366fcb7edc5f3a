"""A sweep as curves: each output against one path, with a curve for each value of the others."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from flocsheet.report.figures import COLOURS, INK, literal, new_figure
from flocsheet.report.sweep_map import OUTSIDE, STAR, plain_ticks

if TYPE_CHECKING:
    from flocsheet.report.sweep import SweepView
    from flocsheet.studies.sweep_axes import Axis

_MOST_PANELS = 4
_MOST_MARKERS = 45


def draw_curves(view: SweepView) -> Figure:
    along = max(view.axes, key=lambda axis: (axis.quantity is not None, len(axis.values)))
    others = [axis.path for axis in view.axes if axis is not along]
    if along.quantity:
        x = view.shown(along.path)
    else:
        x = np.array([along.values.index(value) for value in view.columns[along.path]])
    curves: dict[str, list[int]] = {}
    for n in np.argsort(x, kind="stable"):
        name = ", ".join(view.setting(path, view.columns[path][n]) for path in others)
        curves.setdefault(literal(name), []).append(n)

    paths = view.outputs[:_MOST_PANELS]
    figure, panels = new_figure(len(paths), size=(7.5, 2.6 + 1.5 * len(paths)), sharex=True)
    for axes, path in zip(panels, paths, strict=True):
        _draw_panel(axes, view, path, x, curves, along)
    panels[-1].set_xlabel(literal(view.label(along.path)))
    if along.quantity:
        panels[-1].set_xscale("log" if along.log else "linear")
        plain_ticks(panels[-1].xaxis, along.log)
    else:
        panels[-1].set_xticks(range(len(along.values)), [literal(str(v)) for v in along.values])
    title = view.case.name + ": optimised at each point" * bool(view.sweep._decisions)
    figure.suptitle(literal(title), x=0.01, ha="left", fontweight="bold")
    keys = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if keys:
        place: dict[str, Any] = {"loc": "outside lower left", "ncols": 2 if others else 4}
        figure.legend(keys.values(), keys, frameon=False, fontsize=9, **place)
    return figure


def _draw_panel(
    axes: Any, view: SweepView, path: str, x: Any, curves: dict[str, list[int]], along: Axis
) -> None:
    sweep, y = view.sweep, view.shown(path)
    for name, rows in curves.items():
        style = {"marker": "o" if len(rows) <= _MOST_MARKERS else "", "markersize": 4}
        style["linestyle"] = "-" if along.quantity else "none"
        axes.plot(x[rows], y[rows], label=name if len(curves) <= len(COLOURS) else "", **style)
    broken = sweep._batch.answered & ~sweep._meets
    if broken.any():
        hollow = {"color": "white", "markeredgecolor": "#888888", "markersize": 4.5}
        axes.plot(x[broken], y[broken], "o", label="Breaks a limit", **hollow)
    if len(curves) == 1 and not sweep._batch.answered.all():
        order = np.argsort(x)
        edges = np.concatenate([x[order][:1], (x[order][1:] + x[order][:-1]) / 2, x[order][-1:]])
        for n in np.flatnonzero(~sweep._batch.answered[order]):
            axes.axvspan(*edges[n : n + 2], color=OUTSIDE, lw=0, zorder=0, label="No solution")
    for limit in view.limits:
        if limit.path == path and np.ndim(limit.bound) == 0:
            bound = view.shown(path, limit.bound)
            axes.axhline(bound, color=COLOURS[1], linestyle="--", lw=1.2, label="Limit")
    if (best := sweep.optimum) and best.optimum:
        value = best.optimum.objective if path == "objective" else best.values.get(path, np.nan)
        star = {"color": STAR, "markeredgecolor": INK, "markersize": 15, "label": "Optimum"}
        axes.plot(view.shown(along.path, best[along.path]), view.shown(path, value), "*", **star)
    axes.set_title(literal(view.label(path)), loc="left", fontsize=10)
    known = y[np.isfinite(y)]
    low, high = axes.get_ylim()
    if len(known) and high - low < 1e-4 * abs(high):  # a constant, but for rounding
        axes.set_ylim(sorted([0.9 * high, 1.1 * high]))
    plain_ticks(axes.yaxis)
