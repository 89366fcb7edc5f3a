"""Water or sludge leaving the plant."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Unit
from flocsheet.flowsheet.quantity import Option, Quantity

_SLUDGE_WORDS = ("sludge", "waste")


class Outlet(Unit):
    """An effluent, or sludge that is paid for by the tonne."""

    type = "outlet"
    ports = ()
    options = (
        Option(
            "carries",
            "With auto: sludge if the outlet, or a port that feeds it, has sludge or waste in "
            "its name",
            "auto",
            choices=("auto", "effluent", "sludge"),
        ),
    )
    quantities = (
        Quantity("flow", "m3/d", "Flow", headline=True),
        Quantity("solids_load", "kg/d", "Dry solids carried"),
    )

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        yield from self.quantities
        for each in kinetics.concentrations():
            yield replace(each, settles="wasting" if each.headline else "")
        yield from kinetics.composites()

    def build(self, b: UnitBuilder) -> None:
        inlet = b.inlet
        b.report("flow", inlet.flow)
        for name, concentration in inlet.concentrations.items():
            b.report(name, concentration)
        for each in b.reactions.kinetics.composites():
            b.report(each.name, b.reactions.composite(each.name, inlet.concentrations))
        solids = b.report("solids_load", inlet.flow * b.ref(f"{b.name}.tss") / 1000)
        b.install("disposal" if self._takes_sludge(b) else "discharge", solids=solids)

    def _takes_sludge(self, b: UnitBuilder) -> bool:
        if self.option("carries") != "auto":
            return self.option("carries") == "sludge"
        names = " ".join([b.name, *b.feeding_ports]).lower()
        return b.name != "effluent" and any(word in names for word in _SLUDGE_WORDS)
