"""Water entering the plant."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Unit
from flocsheet.flowsheet.quantity import Option, Quantity


class Influent(Unit):
    """A feed of sewage, or a dose of chemical. A component that is left out is zero."""

    type = "influent"
    has_inlet = False
    options = (
        Option(
            "carries",
            "A dose of carbon is paid for by its COD, and is no part of plant.flow",
            "sewage",
            choices=("sewage", "carbon"),
        ),
    )
    quantities = (
        Quantity("flow", "m3/d", "Flow", plausible=(0, 2e7), settles="load", headline=True),
    )

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        yield from self.quantities
        yield from (replace(each, default=0.0) for each in kinetics.concentrations())
        yield from kinetics.composites()
        yield from kinetics.influent_fractions

    def check(self, name: str, flowsheet: Flowsheet) -> Iterable[str]:
        feeds = [
            each
            for each, unit in flowsheet.units.items()
            if isinstance(unit, Influent) and unit.option("carries") == "sewage"
        ]
        if all(flowsheet.given.get(f"{each}.flow") == 0 for each in feeds):
            yield f"{(feeds or [name])[0]}.flow: no sewage enters. Give a flow above zero."

    def build(self, b: UnitBuilder) -> None:
        kinetics, dosed = b.reactions.kinetics, self.option("carries") == "carbon"
        start = 1e-4 * b.ref("plant.flow") if dosed else b.ref("plant.volume") / 0.5 + 1e-9
        flow, derived = b.input("flow", start), kinetics.characterise(b)
        concentrations = {
            each.name: derived[each.name] if each.name in derived else b.input(each.name)
            for each in kinetics.tracked
        }
        for each in kinetics.composites():
            if f"{b.name}.{each.name}" not in b.assembly:
                label = "raw_bod" if each.name == "bod" else each.name
                b.report(each.name, b.reactions.composite(label, concentrations))
        b.send("out", flow, concentrations)
        if dosed:
            b.install("dose", cod=flow * b.ref(f"{b.name}.cod") / 1000)
        else:
            b.install("feed", flow=flow)
