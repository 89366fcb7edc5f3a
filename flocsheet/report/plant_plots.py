"""The plots of one solved plant: along its tanks, in its clarifiers, and of its cost."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import networkx as nx

from flocsheet.report.blocks import Plot
from flocsheet.report.display import Display
from flocsheet.report.figures import COLOURS, literal, new_figure
from flocsheet.report.state_point import state_point_plots
from flocsheet.report.summary import cost_items
from flocsheet.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TICKS, _LONGEST_TICK = 12, 18


def plant_plots(result: Result) -> list[Plot]:
    """What `--plot` writes where a command has no plot of its own."""
    return [*profile_plots(result), *state_point_plots(result), *cost_plots(result)]


def profile_plots(result: Result) -> list[Plot]:
    tanks = _tanks_in_order(result)
    if sum(len(profile(result, tank, "mlss")) for tank in tanks) < 2:
        return []  # one mixed tank is the same throughout
    return [Plot("Along the tanks", partial(_draw_profiles, result, tanks))]


def cost_plots(result: Result) -> list[Plot]:
    items = {path: cost for path, cost in cost_items(result).items() if path != "cost.annual"}
    return [Plot("Where the money goes", partial(_draw_costs, result, items))] if items else []


def profile(result: Result, tank: str, quantity: str) -> list[float]:
    """The value in each compartment, or the tank's one value; nothing where it is undefined."""
    values: list[float] = []
    while (path := f"{tank}.compartment{len(values) + 1}.{quantity}") in result:
        values.append(result[path])
    whole = f"{tank}.{quantity}"
    return values or ([result[whole]] if whole in result else [])


def _tanks_in_order(result: Result) -> list[str]:
    case = result.case
    onward = nx.MultiDiGraph(case.graph)
    recycles = case.graph.graph["recycles"]
    onward.remove_edges_from((unit, case.units[unit].to[port], port) for unit, port in recycles)
    written = {name: n for n, name in enumerate(case.units)}
    ordered = nx.lexicographical_topological_sort(onward, written.get)
    return [name for name in ordered if case.units[name].is_tank]


def _draw_profiles(result: Result, tanks: list[str]) -> Figure:
    """Each tank takes the same width, whatever its size, and each compartment is a step."""
    display, role = Display(result.case.display_units), result.case.kinetics.with_role
    oxygen = role("oxygen")
    dissolved = filter(None, map(role, ("substrate", "ammonia", "nitrate")))
    panels = [
        ("Dissolved, mg/L", [each.name for each in dissolved]),
        ("MLSS, mg/L", ["mlss"]),
        ("DO, mg/L", [oxygen.name if oxygen and oxygen.tracked else "dissolved_oxygen"]),
        (f"Oxygen used, {display.unit('kg/d')}", ["oxygen_demand"]),
    ]
    figure, axes = new_figure(2, 2, size=(9, 4.8), sharex=True)
    for axis, (label, quantities) in zip(axes, panels, strict=True):
        for colour, quantity in zip(COLOURS, quantities, strict=False):
            unit = "kg/d" if quantity == "oxygen_demand" else "g/m3"
            along, levels = _steps(result, tanks, quantity)
            shown = [display.convert(level, unit) for level in levels]
            axis.plot(along, shown, color=colour, linewidth=2, label=literal(quantity))
        axis.set_ylabel(label)
        axis.set_ylim(min(0, axis.dataLim.y0), 1.3 * max(axis.dataLim.y1, 1e-3))
        axis.set_xlim(0, len(tanks))
        axis.grid(visible=False, axis="x")
        for wall in range(1, len(tanks) * (len(tanks) <= _MOST_TICKS)):
            axis.axvline(wall, color="#BBBBBB", linewidth=0.6, zorder=0)
        _name_tanks(axis, tanks)
    if panels[0][1]:
        axes[0].legend(ncols=3, loc="upper right", fontsize=9, columnspacing=1, borderaxespad=0.1)
    return figure


def _steps(result: Result, tanks: list[str], quantity: str) -> tuple[list[float], list[float]]:
    """The line is broken between tanks that are not in series."""
    points = []
    for n, tank in enumerate(tanks):
        values = profile(result, tank, quantity)
        if not (values and n and result.case.graph.has_edge(tanks[n - 1], tank)):
            points.append((float(n), float("nan")))
        for k, value in enumerate(values):
            points += [(n + k / len(values), value), (n + (k + 1) / len(values), value)]
    return [x for x, _ in points], [y for _, y in points]


def _name_tanks(axis: Any, tanks: list[str]) -> None:
    chosen = range(0, len(tanks), -(-len(tanks) // _MOST_TICKS))
    names = [tanks[n] for n in chosen]
    names = [e if len(e) <= _LONGEST_TICK else f"{e[: _LONGEST_TICK - 1]}…" for e in names]
    crowded = len(names) * max(map(len, names)) > 38
    slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axis.set_xticks([n + 0.5 for n in chosen], list(map(literal, names)), **slant)


def _draw_costs(result: Result, items: dict[str, float]) -> Figure:
    paths = sorted(items, key=lambda path: items[path])
    figure, (axis,) = new_figure(size=(7.5, 0.9 + 0.26 * len(paths)))
    names = [result.case.quantities[path].description for path in paths]
    axis.barh(names, [items[path] / 1000 for path in paths], color=COLOURS[0], height=0.65)
    axis.grid(visible=False, axis="y")
    axis.set_xlabel("Thousand USD/year")
    return figure
