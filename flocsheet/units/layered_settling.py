"""The layered model of a clarifier (Takács et al. 1991, as in the BSM1 benchmark)."""

from __future__ import annotations

from collections.abc import Iterable

from pyomo.core import exp

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Component, Row
from flocsheet.flowsheet.part import Readings
from flocsheet.flowsheet.quantity import Option, Quantity
from flocsheet.flowsheet.smooth import Expr, above_zero, larger, smaller
from flocsheet.units.settling import Duty, with_solids_scaled

MOST_LAYERS = 200
OPTIONS = (
    Option("layers", "Layers of the layered model", 10, most=MOST_LAYERS),
    Option(
        "feed_layer",
        "The layer fed, counted from the top; the middle one if left out",
        5,
        most=MOST_LAYERS,
    ),
)
_BSM1 = "IWA Benchmark Simulation Model no. 1"
_QUANTITIES = (
    Quantity("depth", "m", "Water depth", 4.0, _BSM1, positive=True, built=True),
    Quantity("v0_max", "m/d", "Highest settling velocity", 250.0, _BSM1, positive=True),
    Quantity("v0", "m/d", "Vesilind settling velocity", 474.0, _BSM1, positive=True),
    Quantity("r_h", "m3/g", "Hindered-zone constant", 0.000576, _BSM1, positive=True),
    Quantity("r_p", "m3/g", "Flocculant-zone constant", 0.00286, _BSM1, positive=True),
    Quantity("f_ns", "", "Share of the feed's solids that cannot settle", 0.00228, _BSM1, upper=1),
    Quantity("effluent_solids", "g/m3", "Solids in the top layer", settles="area", headline=True),
    Quantity("solids_held", "kg", "Solids in all layers"),
    Quantity(
        "blanket_load",
        "",
        "Solids in the feed layer / those of peak flux; above 1, sludge is rising",
    ),
)


def quantities(layers: int) -> Iterable[Quantity]:
    yield from _QUANTITIES
    for n in range(1, layers + 1):
        yield Quantity(f"layer{n}.tss", "g/m3", "Solids in this layer, counted from the top")


def settle(b: UnitBuilder, duty: Duty, layers: int, feed_layer: int | None) -> tuple[Row, Row]:
    """The overflow's and the underflow's concentrations."""
    fed = (feed_layer or (layers + 1) // 2) - 1
    names = [f"layer{n + 1}.tss" for n in range(layers)]
    starts = [20.0] * fed + [300.0] * (layers - fed - 1) + [5000.0]
    solids = [b.unknown(name, start) for name, start in zip(names, starts, strict=True)]
    gravity, peak = _gravity_fluxes(b, duty.feed_solids, solids)
    volume = b.share(duty.area * b.input("depth") / layers)
    for n, net_inflow in enumerate(_carried(duty, duty.feed_solids, solids, fed)):
        b.accumulate(names[n], net_inflow + duty.area * (gravity[n] - gravity[n + 1]), volume)
        b.report(names[n], solids[n])
    b.report("effluent_solids", solids[0])
    b.report("solids_held", volume * sum(solids) / 1000)
    b.report("blanket_load", solids[fed] / peak)
    clear, thick = (b.share(solids[n] / (duty.feed_solids + 1e-20)) for n in (0, -1))
    overflow, underflow = (dict(with_solids_scaled(b, factor)) for factor in (clear, thick))
    if b.assembly.dynamic:
        # The layers hold solids as one lump, which has the make-up of the feed of the moment.
        make_up = {
            each.name: b.inlet.concentrations[each.name] / (duty.feed_solids + 1e-20)
            for each in b.reactions.components
            if each.particulate
        }
        b.install("store", solids=volume * sum(solids), make_up=make_up)
        for each in (each for each in b.reactions.components if not each.particulate):
            overflow[each.name], underflow[each.name] = _dissolved(
                b, duty, each, volume, layers, fed
            )
    return overflow, underflow


def _dissolved(
    b: UnitBuilder, duty: Duty, component: Component, volume: Expr, layers: int, fed: int
) -> tuple[Expr, Expr]:
    """A solute in the top and bottom layers. At steady state every layer equals the feed."""
    feed = b.inlet.concentrations[component.name]
    names = [f"layer{n + 1}.{component.name}" for n in range(layers)]
    levels = [b.concentration(name, component, feed) for name in names]
    for name, net_inflow in zip(names, _carried(duty, feed, levels, fed), strict=True):
        b.accumulate(name, net_inflow, volume)
    return levels[0], levels[-1]


def _carried(duty: Duty, feed: Expr, layers: list[Expr], fed: int) -> Iterable[Expr]:
    """What the water brings to each layer, less what it takes, g/d."""
    for n, here in enumerate(layers):
        if n < fed:
            yield duty.overflow * (layers[n + 1] - here)
        elif n == fed:
            yield duty.feed * (feed - here)
        else:
            yield duty.underflow * (layers[n - 1] - here)


def _gravity_fluxes(
    b: UnitBuilder, feed_solids: Expr, solids: list[Expr]
) -> tuple[list[Expr], Expr]:
    """The flux through each boundary from top to floor, and the concentration of peak flux.

    Takács takes the lesser flux of two neighbours, which puts the steady state on a kink. The
    Godunov form used here (the lesser of what the upper layer can send and the lower can take)
    agrees with it wherever solids rise with depth, and is smooth at the steady state.
    """
    v0_max, v0, r_h, r_p = (b.input(name) for name in ("v0_max", "v0", "r_h", "r_p"))
    unsettleable, width = b.share(b.input("f_ns") * feed_solids), b.smoothing

    def flux(concentration: Expr) -> Expr:
        settleable = b.share(above_zero(concentration - unsettleable, width))
        velocity = b.share(v0 * (exp(-r_h * settleable) - exp(-r_p * settleable)))
        return b.share(concentration * smaller(velocity, v0_max, width))

    peak = 1 / r_h
    for _ in range(4):  # a contraction, and the flux is flat here
        peak = b.share((1 + (r_p * peak - 1) * exp((r_h - r_p) * (peak - unsettleable))) / r_h)
    sendable = [flux(b.share(smaller(each, peak, width))) for each in solids[:-1]]
    takeable = [flux(b.share(larger(each, peak, width))) for each in solids[1:]]
    between = [b.share(smaller(*pair, width)) for pair in zip(sendable, takeable, strict=True)]
    return [0, *between, 0], peak


def review(readings: Readings) -> Iterable[str]:
    if readings["blanket_load"] > 1:
        yield (
            f"{readings.name} is overloaded: the sludge blanket has reached the feed layer. "
            "Add area or recycle, or waste more sludge."
        )
