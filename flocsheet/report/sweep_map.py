"""The map of a sweep over two quantities: what each design costs, and where the limits cut in."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from scipy.ndimage import binary_dilation, distance_transform_edt

from flocsheet.report.display import digits
from flocsheet.report.figures import INK, literal, new_figure

if TYPE_CHECKING:
    from flocsheet.report.sweep import SweepView

OUTSIDE, STAR, _MARKS = "#E9E9E9", "#FFD23F", "#A0A0A0"
_EDGES = ("#D55E00", "#8E3B8A", "#A67C00", "#007A5A", "#555555")  # all stand out from blue
_LABEL_FROM, _LABEL_TO = (0.05, 0.07), (0.43, 0.25)  # its corners, in shares of the axes
_BOX = {"boxstyle": "round,pad=0.45", "facecolor": "white", "edgecolor": "#999999", "lw": 0.6}


def plain_ticks(axis: Any, log: bool = False) -> None:
    """Ticks as the tables write numbers, with no powers of ten."""
    if log:
        low, high = sorted(axis.get_view_interval())
        steps = (1, 1.5, 2, 3, 5, 7) if high < 30 * low else (1, 2, 5) if high < 1e3 * low else (1,)
        axis.set_major_locator(LogLocator(subs=steps) if high > 3 * low else MaxNLocator(6))
        axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: digits(value, 7)))


def draw_map(view: SweepView) -> Figure:
    figure, (axes,) = new_figure(size=(8.6, 5.6))
    chart = _Map(view, axes)
    chart.paint(figure)
    chart.rule_out()
    chart.mark_designs()
    if chart.keys:
        place: dict[str, Any] = {"loc": "outside lower center", "ncols": 3, "fontsize": 9}
        figure.legend(handles=chart.keys, frameon=False, **place)
    held = view.sweep.held
    under = f"{len(held)} other quantities" if len(held) > 2 else view.held()
    axes.set_title(literal(view.case.name), loc="left", fontweight="bold", pad=20 if held else 9)
    if held:
        said = literal(f"Held at the optimum: {under}")
        axes.text(0, 1.015, said, transform=axes.transAxes, fontsize=9, color="#555555")
    return figure


class _Map:
    def __init__(self, view: SweepView, axes: Any) -> None:
        self.view, self.axes, self.sweep = view, axes, view.sweep
        self.keys: list[Any] = []
        self.lines = [np.empty((0, 2))]
        """Points along what is drawn, for the optimum's label to keep clear of."""
        across, up = view.axes
        self.x, self.y = (np.sort(view.shown(each.path, each.values)) for each in view.axes)
        axes.grid(False)
        axes.spines[["top", "right"]].set_visible(True)
        axes.set(xscale="log" if across.log else "linear", yscale="log" if up.log else "linear")
        axes.set(xlim=self.x[[0, -1]], ylim=self.y[[0, -1]], facecolor=OUTSIDE)
        axes.set(xlabel=literal(view.label(across.path)), ylabel=literal(view.label(up.path)))
        plain_ticks(axes.xaxis, across.log)
        plain_ticks(axes.yaxis, up.log)

    def field(self, column: Any) -> Any:
        """A column as rows of the picture, masked where it has no value."""
        across, up = (np.argsort(each.values) for each in self.view.axes)
        grid = np.asarray(column, dtype=float).reshape(len(across), len(up))
        return np.ma.masked_invalid(grid[np.ix_(across, up)].T)

    def paint(self, figure: Figure) -> None:
        """The colours span only the designs that meet the limits."""
        view, axes = self.view, self.axes
        values = view.shown(view.main)
        known = np.isfinite(values)
        judged = values[known & self.sweep._meets]
        judged = judged if len(judged) else values[known]
        if not len(judged):
            return
        low, high = judged.min(), judged.max()
        if (best := self.sweep.optimum) and view.main in best:
            low = min(low, view.shown(view.main, best[view.main]))
        margin = 1e-6 * (abs(high) or 1)  # so that a constant still has a band
        levels = MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(low - margin, high + margin)
        colours = ListedColormap(colormaps["GnBu"](np.linspace(0.17, 0.95, len(levels) - 1)))
        field = self.field(values)
        shading = {"cmap": colours, "norm": BoundaryNorm(levels, colours.N), "extend": "both"}
        bands = axes.contourf(self.x, self.y, field, levels, **shading)
        axes.contour(self.x, self.y, field, levels, colors="white", linewidths=0.5, zorder=1.1)
        bar = figure.colorbar(bands, label=literal(view.label(view.main)), pad=0.02, extendfrac=0)
        bar.outline.set_linewidth(0.5)
        plain_ticks(bar.ax.yaxis)

    def rule_out(self) -> None:
        """Grey out all that breaks a limit, and draw the limits that bound what is left."""
        view, batch, best = self.view, self.sweep._batch, self.sweep.optimum
        binding = {(each.path, each.side) for each in best.limits if each.binding} if best else ()
        limits = sorted(view.limits, key=lambda each: (each.path, each.side) not in binding)
        feasible = self.field(self.sweep._meets).filled() > 0
        near = binary_dilation(feasible, np.ones((3, 3))) if feasible.any() or best else ~feasible
        colours = itertools.cycle(_EDGES)
        for limit in limits if not self.sweep._decisions else ():
            excess = np.where(batch.answered, np.nan_to_num(batch.excess(limit), nan=1), np.nan)
            # Loads and effluents climb steeply past a limit; a logarithm interpolates them better.
            field = self.field(np.log(np.maximum(1 + excess, 1e-3)) - 1e-6)
            if not field.max() > 0:
                continue
            if feasible.any():
                self.axes.contourf(self.x, self.y, field, [0, np.inf], colors=OUTSIDE, zorder=1.5)
            binds = (limit.path, limit.side) in binding
            if field.min() < 0 and (binds or (field.filled(0)[near] > 0).any()):
                colour, width, dashes = next(colours), *((2.6, "-") if binds else (1.3, "--"))
                style = {"colors": colour, "linewidths": width, "linestyles": dashes}
                line = self.axes.contour(self.x, self.y, field, [0], zorder=2 + binds / 2, **style)
                self.lines += [path.vertices for path in line.get_paths()]
                bound = view.display.text(limit.bound, view.quantity(limit.path))
                said = f"{limit.path} {'≤' if limit.side == 'max' else '≥'} {bound}"
                label = literal(said + " (binding)" * binds)
                self.keys.append(Line2D([], [], color=colour, lw=width, ls=dashes, label=label))
        if not feasible.any():  # veiled and not hidden, or there would be nothing to see
            self.axes.axhspan(*self.y[[0, -1]], color=OUTSIDE, alpha=0.65, zorder=1.5)
            said = "Infeasible at every point swept"
            self.axes.text(0.03, 0.93, said, transform=self.axes.transAxes, bbox=_BOX, zorder=4)
        if not feasible.all():
            self._name_region(~feasible)

    def _name_region(self, outside: Any) -> None:
        axes, batch = self.axes, self.sweep._batch
        self.keys.append(Patch(facecolor=OUTSIDE, edgecolor=_MARKS, lw=0.5, label="Infeasible"))
        x, y = (self.view.shown(each.path) for each in self.view.axes)
        for status, marker, label in (
            ("infeasible", ".", "No steady state as specified"),
            ("washout", "+", "Washout"),
            ("failed", "x", "Failed to solve"),
        ):
            if (where := np.equal(batch.statuses, status)).any():
                style = {
                    "color": _MARKS,
                    "markersize": 1.8 if marker == "." else 4,
                    "label": label,
                    "zorder": 1.6,
                }
                self.keys += axes.plot(x[where], y[where], marker, **style)
        for room in (outside & (self.field(batch.answered).filled() > 0), outside):
            depth = distance_transform_edt(np.pad(room, 1))[1:-1, 1:-1]
            if depth.max() > 1 + 0.1 * max(room.shape) and not outside.all():
                row, column = np.unravel_index(depth.argmax(), depth.shape)
                words = {"ha": "center", "va": "center", "color": "#666666", "fontsize": 13}
                words |= {"backgroundcolor": OUTSIDE, "zorder": 1.7}
                axes.text(self.x[column], self.y[row], "Infeasible", **words)
                break

    def _clearest_side(self, x: float, y: float) -> tuple[bool, bool]:
        """Whether the label goes left of this point, and whether below it."""
        to_shares = (self.axes.transScale + self.axes.transLimits).transform
        here, drawn = to_shares((x, y)), to_shares(np.concatenate(self.lines))

        def clutter(side: tuple[bool, bool]) -> float:
            signs = np.where(side, -1, 1)
            near, far = here + signs * _LABEL_FROM, here + signs * _LABEL_TO
            covered = ((drawn - near) * (drawn - far) < 0).all(axis=1)
            return covered.sum() + 1e4 * np.abs(far - np.clip(far, 0, 1)).sum()

        return min(((False, False), (True, False), (False, True), (True, True)), key=clutter)

    def mark_designs(self) -> None:
        view, axes, base, best = self.view, self.axes, self.sweep._base, self.sweep.optimum
        paths = [each.path for each in view.axes]
        marker = {"linestyle": "none", "markeredgecolor": INK, "clip_on": False, "zorder": 5}
        if not (self.sweep.held or self.sweep._decisions) and all(p in base for p in paths):
            x, y = (view.shown(path, base[path]) for path in paths)
            if self.x[0] <= x <= self.x[-1] and self.y[0] <= y <= self.y[-1]:
                self.keys += axes.plot(
                    x, y, "o", color="white", label="The case as written", **marker
                )
                self.lines.append(np.array([[x, y]] * 20))
        if best is None or best.optimum is None:
            return
        x, y = (view.shown(path, best[path]) for path in paths)
        axes.plot(x, y, "*", color=STAR, markersize=19, **marker)
        aim = view.display.text(best.optimum.objective, view.quantity(self.sweep._aim))
        lines = [f"Optimum: {aim}", *(view.setting(path, best[path]) for path in paths)]
        right, high = self._clearest_side(x, y)
        axes.annotate(
            literal("\n".join(lines)),
            (x, y),
            xytext=(-34 if right else 34, -26 if high else 26),
            textcoords="offset points",
            ha="right" if right else "left",
            va="top" if high else "bottom",
            multialignment="left",
            fontsize=9,
            linespacing=1.35,
            bbox=_BOX,
            arrowprops={"arrowstyle": "-", "color": INK, "lw": 0.8, "shrinkB": 8},
            zorder=4,
        ).set_in_layout(False)
