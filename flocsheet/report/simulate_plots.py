"""Plots of a time run: quantities through time, and a clarifier's state point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from flocsheet.report.blocks import Plot
from flocsheet.report.display import Display, digits
from flocsheet.solvers.translate import Array
from flocsheet.studies.simulate import Simulation
from flocsheet.studies.simulate.strategies import vesilind_paths

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN = 1600  # points of one line
_FLUX = "kg/m2/d"


def time_figure(runs: Sequence[Simulation], paths: Sequence[str]) -> Figure:
    """A panel for each path, and a line for each run."""
    from flocsheet.report.figures import COLOURS, INK, literal, new_figure

    first, case = runs[0], runs[0].start.case
    display, columns = Display(case.display_units), min(len(paths), 2)
    rows = -(-len(paths) // columns)
    height = 0.6 + 1.75 * rows + 0.6 * (len(runs) > 1)
    figure, axes = new_figure(rows, columns, (8.5, height), sharex=True)
    for panel, path in zip(axes, paths, strict=False):
        quantity = case.quantities[path]
        for n, run in enumerate(runs):
            times, values = _thinned(run["time"], display.convert(run[path], quantity))
            style = {"color": COLOURS[n % len(COLOURS)], "ls": "-" if n < len(COLOURS) else "--"}
            panel.plot(times, values, linewidth=1.2, label=run.strategy, **style)
        if path in first.measured:
            times, values = first.measured[path]
            shown = times <= first["time"][-1]
            values = display.convert(values[shown], quantity)
            panel.plot(times[shown], values, ".", color=INK, markersize=3, label="measured")
        for limit in (each for each in first.limits if each.path == path):
            panel.axhline(display.convert(limit.bound, quantity), color=INK, ls=":", label="limit")
        panel.set_title(literal(path), fontsize=10, loc="left")
        panel.set_ylabel(display.unit(quantity))
        _widen_if_flat(panel)
    for spare in axes[len(paths) :]:
        spare.set_visible(False)
    for panel in axes[len(paths) - columns : len(paths)]:
        panel.set_xlabel("Time, d")
        panel.tick_params(labelbottom=True)
    named = {line.get_label(): line for panel in axes for line in panel.get_lines()}
    if len(named) > 1:
        order = sorted(named, key=lambda label: label in ("measured", "limit"))
        lines = [named[label] for label in order]
        figure.legend(lines, order, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _widen_if_flat(panel: Any) -> None:
    """So that rounding in a held quantity is not drawn as a signal."""
    low, high = panel.get_ylim()
    if high - low < 1e-3 * abs(high):
        panel.set_ylim(low - 0.05 * abs(low), high + 0.05 * abs(high))
    panel.ticklabel_format(axis="y", useOffset=False)


def _thinned(times: Array, values: Array) -> tuple[Array, Array]:
    """A long series as the least and the greatest of each short stretch."""
    if len(times) <= _MOST_DRAWN:
        return times, values
    stretches = np.array_split(np.arange(len(times)), _MOST_DRAWN // 2)
    kept = np.unique([s[pick(values[s])] for s in stretches for pick in (np.argmin, np.argmax)])
    return times[kept], values[kept]


def state_point_plots(runs: Sequence[Simulation]) -> Iterator[Plot]:
    """For each clarifier that has a settling velocity: the run's own, and that of its control."""
    for run in (each for n, each in enumerate(runs) if not n or "state-point" in each.strategy):
        for name in run.start.case.units:
            needed = (
                f"{name}.{each}" for each in ("feed_solids", "solids_loading", "overflow_rate")
            )
            if vesilind_paths(name, run.series) and all(path in run.series for path in needed):
                title = f"State point of {name}, operated {run.strategy}"
                yield Plot(title, partial(_state_point_figure, run, name))


def _state_point_figure(run: Simulation, name: str) -> Figure:
    """The flux curve, with the operating lines at the start and at the heaviest overflow flux."""
    from flocsheet.report.figures import COLOURS, INK, new_figure

    display, case = Display(run.start.case.display_units), run.start.case
    v0, k = (run[path] for path in vesilind_paths(name, run.series))
    solids, applied = run[f"{name}.feed_solids"], run[f"{name}.solids_loading"]
    rising = _overflow(run, name) * solids / 1000
    worst = int(np.nanargmax(rising))
    sinking = np.maximum(applied - rising, 1e-9)
    underflow = solids * applied / sinking
    widest = min(1.15 * max(*underflow[[0, worst]], 4 / k[worst]), 12 / k[worst])
    figure, (panel,) = new_figure()
    grid = np.linspace(0, widest, 200)
    curve = display.convert(grid * v0[worst] * np.exp(-k[worst] * grid) / 1000, _FLUX)
    panel.plot(grid, curve, color=INK, label="settling flux")
    if (rating := f"{name}.flux_rating") in run.series:
        panel.plot(grid, run[rating][worst] * curve, color=INK, ls=":", label="rated flux")
    panel.plot(solids, display.convert(rising, _FLUX), color=COLOURS[2], label="state point's path")
    for n, colour in dict(zip((0, worst), COLOURS, strict=False)).items():
        point, top = (display.convert(each[n], _FLUX) for each in (rising, applied))
        day = f"day {digits(run['time'][n], 3)}"
        panel.plot([0, underflow[n]], [top, 0], color=colour, label=f"underflow line, {day}")
        overflow_line = [0, 1.4 * solids[n]], [0, 1.4 * point]
        panel.plot(*overflow_line, color=colour, ls="--", label=f"overflow line, {day}")
        panel.plot(solids[n], point, "o", color=colour)
    panel.set(xlim=(0, widest), ylim=(0, None), ylabel=f"Solids flux, {display.unit(_FLUX)}")
    panel.set_xlabel(f"Solids, {display.unit(case.quantities[f'{name}.feed_solids'])}")
    panel.legend(frameon=False, fontsize=9)
    return figure


def _overflow(run: Simulation, name: str) -> Array:
    """The upward velocity, m/d. `overflow_rate` also counts waste drawn from the underflow."""
    unit, rate = run.start.case.units[name], run[f"{name}.overflow_rate"]
    waste = f"{name}.waste_flow"
    if waste not in run.series or unit.option("waste_from") != "underflow":
        return rate
    return rate - run[waste] / (run[f"{name}.area"] * run[f"{name}.in_service"])
