"""Water entering the plant."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Unit
from flocsheet.flowsheet.quantity import Quantity


class Influent(Unit):
    """A feed of sewage, or a dose of chemical. A component that is left out is zero."""

    type = "influent"
    has_inlet = False
    quantities = (
        Quantity("flow", "m3/d", "Flow", plausible=(0, 2e7), settles="load", headline=True),
    )

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        yield from self.quantities
        yield from (replace(each, default=0.0) for each in kinetics.concentrations())
        yield from kinetics.composites()

    def build(self, b: UnitBuilder) -> None:
        flow = b.input("flow", start=b.ref("plant.volume") / 0.5 + 1e-9)
        concentrations = {each.name: b.input(each.name) for each in b.reactions.components}
        for each in b.reactions.kinetics.composites():
            label = "raw_bod" if each.name == "bod" else each.name
            b.report(each.name, b.reactions.composite(label, concentrations))
        b.send("out", flow, concentrations)
        b.install("feed", flow=flow)
