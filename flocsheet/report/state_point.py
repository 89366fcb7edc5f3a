"""The state point diagram of each final clarifier."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from flocsheet.flowsheet.part import Readings
from flocsheet.report.blocks import Plot
from flocsheet.report.display import Display
from flocsheet.report.figures import COLOURS, INK, new_figure
from flocsheet.result import Result
from flocsheet.units import Clarifier

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FLUX = "kg/m2/d"


def state_point_plots(result: Result) -> list[Plot]:
    return [
        Plot(f"State point of {name}", partial(_draw, result, name))
        for name, unit in result.case.units.items()
        if isinstance(unit, Clarifier)
        if all(
            result.values.get(f"{name}.{e}", 0) > 1e-3 for e in ("feed_solids", "underflow_solids")
        )
    ]


def _draw(result: Result, name: str) -> Figure:
    own, display = Readings(name, result.values, result.case), Display(result.case.display_units)
    model = result.case.units[name].option("model")
    figure, axes = new_figure(
        1, 1 + (model == "layered"), size=(9 if model == "layered" else 7.5, 3.8)
    )
    axis = axes[0]

    def line(solids: Any, flux: Any, *style: str, **more: Any) -> None:
        axis.plot(solids, display.convert(np.asarray(flux) / 1000, _FLUX), *style, **more)

    duties, drawdown = _duties(result, own)
    fed = own["feed_solids"]
    thickest = fed * (1 + max(duties.values()) / drawdown) if drawdown else fed
    solids = np.linspace(0, min(max(1.15 * thickest, 8000), 30000), 300)
    if model == "point":
        axis.set_title('No settling curve: set model = "flux" for one', fontsize=9, loc="left")
    else:
        v0, k = ("vesilind_v0", "vesilind_k") if model == "flux" else ("v0", "r_h")
        velocity = np.fmin(own[v0] * np.exp(-own[k] * solids), own["v0_max"])
        line(solids, solids * velocity, color=INK, label="Hindered settling flux")
        if own["flux_rating"] < 1:
            rated = f"Rated at {own['flux_rating']:.0%}"
            line(solids, own["flux_rating"] * solids * velocity, "--", color=INK, label=rated)
    for colour, (duty, rise) in zip(COLOURS, duties.items(), strict=False):
        applied = (rise + drawdown) * fed
        line([0, 1.35 * fed], [0, 1.35 * rise * fed], ":", color=colour, label=f"{duty}: overflow")
        line(solids, applied - drawdown * solids, color=colour, label=f"{duty}: underflow")
        line([fed], [rise * fed], "o", color=colour)
    axis.set(xlabel="Solids, mg/L", ylabel=f"Solids flux, {display.unit(_FLUX)}")
    axis.set(xlim=(0, solids[-1]), ylim=(0, 1.08 * axis.dataLim.y1))
    axis.legend(fontsize=9, loc="upper right")
    if model == "layered":
        _draw_layers(axes[1], own, result.case.units[name].option("layers"))
    return figure


def _duties(result: Result, own: Readings) -> tuple[dict[str, float], float]:
    """The water's upward velocity at average and at peak flow, and its downward one, m/d."""
    flows = {row.port: row.values["flow"] for row in result.stream_rows if row.source == own.name}
    settled = result.case.units[own.name].option("waste_from") == "underflow"
    wasted = flows.get("waste", 0) if settled else 0
    area = own["area"] * own["in_service"]
    duties = {"Average": flows["overflow"] / area}
    if own["peak_factor"] > 1:
        duties["Peak"] = (own["peak_factor"] * (flows["overflow"] + wasted) - wasted) / area
    return duties, (flows.get("recycle", 0) + wasted) / area


def _draw_layers(axis: Any, own: Readings, count: int) -> None:
    layers = range(1, count + 1)
    axis.barh(layers, [own[f"layer{n}.tss"] for n in layers], color=COLOURS[0], log=True)
    axis.set(xlabel="Solids, mg/L", ylabel="Layer, from the top", ylim=(count + 0.6, 0.4))
    axis.locator_params(axis="y", integer=True)
    axis.xaxis.set_major_formatter("{x:,g}")
