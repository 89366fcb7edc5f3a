"""The final clarifier: its flows. How its solids settle is left to one of three models."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Readings, Unit
from flocsheet.flowsheet.quantity import Option, Quantity, Range
from flocsheet.flowsheet.smooth import Expr
from flocsheet.units import flux_settling, layered_settling, point_settling
from flocsheet.units.settling import AREA, Duty, area_for, given_area, overflow_rate

_METCALF_EDDY = "Metcalf & Eddy, 5th ed., Example 8-3"
_THICKEST_UNDERFLOW = 30000  # g/m3; well beyond what gravity gives activated sludge


class Clarifier(Unit):
    """Separates mixed liquor into effluent, return sludge and waste sludge."""

    type = "clarifier"
    ports = ("overflow",)
    optional_ports = ("recycle", "waste")
    options = (
        Option("model", "How solids settle", "point", choices=("point", "flux", "layered")),
        Option(
            "waste_from",
            "Where waste sludge is drawn",
            "underflow",
            choices=("underflow", "mixed_liquor"),
        ),
        *layered_settling.OPTIONS,
    )
    quantities = (
        Quantity(
            "recycle_ratio",
            "",
            "Recycle flow / plant influent",
            plausible=(0, 15),
            settles="recycle",
            headline=True,
        ),
        Quantity("recycle_flow", "m3/d", "Return sludge flow", settles="recycle", headline=True),
        Quantity("waste_flow", "m3/d", "Waste sludge flow", settles="wasting", headline=True),
        Quantity(
            "underflow_solids",
            "g/m3",
            "Solids in the underflow",
            positive=True,
            plausible=(100, _THICKEST_UNDERFLOW),
            settles="recycle",
            headline=True,
        ),
        Quantity("feed_solids", "g/m3", "Solids in the feed"),
        AREA,
        Quantity(
            "in_service",
            "",
            "Share of the area in use",
            1.0,
            "no tank out of service",
            upper=1,
            positive=True,
        ),
        Quantity(
            "solids_loading",
            "kg/m2/d",
            "Solids fed / area in service",
            settles="area",
            headline=True,
        ),
        Quantity(
            "reacting_depth",
            "m",
            "Depth that reacts as part of the aeration tank before it, as McKinney assumes",
            typical=3,
            plausible=(0, 10),
            built=True,
        ),
        Quantity("reacting_volume", "m3", "That depth x the area in service"),
    )

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        yield from self.quantities
        model = self.option("model")
        yield overflow_rate(24.0, _METCALF_EDDY) if model == "point" else overflow_rate(None)
        if model == "layered":
            yield from layered_settling.quantities(self.option("layers"))
        else:
            yield from point_settling.QUANTITIES
        if model == "flux":
            yield from flux_settling.QUANTITIES

    def check(self, name: str, flowsheet: Flowsheet) -> Iterable[str]:
        if len(self.to) < 2:
            yield f"{name}.to: its sludge has nowhere to go. Connect recycle, waste or both."
        if "reacting_depth" in self.written:
            yield from _reacting_faults(name, flowsheet)
        if self.option("model") != "layered":
            for option in (
                each.name for each in layered_settling.OPTIONS if each.name in self.written
            ):
                yield f'{name}.{option}: applies to model = "layered" only. Set that, or remove it.'
        elif "feed_layer" in self.written and self.option("feed_layer") > self.option("layers"):
            yield f"{name}.feed_layer: is below the bottom layer. Use at most {name}.layers."

    def build(self, b: UnitBuilder) -> None:
        model, influent = self.option("model"), b.ref("plant.flow")
        recycle: Expr = 0
        waste: Expr = 0
        if "recycle" in self.to:
            recycle = b.either("recycle_ratio", "recycle_flow", influent, start=0.75)
            b.install("pump", flow=recycle, duty="return")
        from_underflow = self.option("waste_from") == "underflow"
        if "waste" in self.to:
            # With return sludge, this starts at a sludge age of some weeks.
            days = 50 if from_underflow else 15
            start = b.ref("plant.volume") / days if "recycle" in self.to else influent / 50
            waste = b.input("waste_flow", start=start / (1 + 10 * start / influent))
            b.install("pump", flow=waste, duty="waste")
        overflow = b.share(b.inlet.flow - recycle - waste)
        underflow = b.share(recycle + waste if from_underflow else recycle)
        in_service = b.input("in_service")
        sizing = area_for if model == "point" else given_area
        area = sizing(b, overflow + underflow - recycle, in_service)
        solids = b.report("feed_solids", b.reactions.composite("tss", b.inlet.concentrations))
        duty = Duty(solids, overflow, underflow, recycle, b.share(area * in_service))
        if "reacting_depth" in self.written:
            b.report("reacting_volume", b.input("reacting_depth") * duty.area)

        if model == "layered":
            feed_layer = self.option("feed_layer") if "feed_layer" in self.written else None
            clear, thick = layered_settling.settle(b, duty, self.option("layers"), feed_layer)
        else:
            thickest = flux_settling.thickest_underflow(b, duty) if model == "flux" else None
            clear, thick = point_settling.settle(b, duty, thickest)
        b.send("overflow", overflow, clear)
        b.send("recycle", recycle, thick)
        b.send("waste", waste, thick if from_underflow else b.inlet.concentrations)
        b.report("underflow_solids", b.reactions.composite("tss", thick))
        b.report("solids_loading", duty.feed * solids / duty.area / 1000)
        b.install("clarifier", area=area, feed=duty.feed)

    def review(self, readings: Readings) -> Iterable[str]:
        if readings["underflow_solids"] > _THICKEST_UNDERFLOW:
            yield (
                f"{readings.name}.underflow_solids is {readings['underflow_solids']:.0f} g/m3: "
                "thicker than sludge settles. Raise the recycle or the waste flow."
            )
        if self.option("model") == "flux":
            yield from flux_settling.review(readings)
        if self.option("model") == "layered":
            yield from layered_settling.review(readings)

    def ranges(self, name: str, flowsheet: Flowsheet) -> Iterable[Range]:
        if flowsheet.train and "recycle" in self.to:
            # Light loading does a clarifier no harm, so only the upper ends apply.
            loading = Range(f"{name}.overflow_rate", 0, 28, _METCALF_EDDY)
            yield loading
            yield replace(loading, path=f"{name}.solids_loading", high=6 * 24)
            yield replace(loading, path=f"{name}.underflow_solids", low=4000, high=12000)


def _reacting_faults(name: str, flowsheet: Flowsheet) -> Iterable[str]:
    """McKinney treats the tank and its clarifier as one mixed vessel."""
    feeders = [flowsheet.units[each] for each in flowsheet.graph.predecessors(name)]
    if [each.type for each in feeders] != ["aeration_tank"] or feeders[0].option(
        "compartments"
    ) > 1:
        yield (
            f"{name}.reacting_depth: needs one aeration tank of one compartment, and nothing "
            "else, to feed this clarifier. Connect it so, or remove the depth."
        )
