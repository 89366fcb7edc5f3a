"""Water or sludge leaving the plant."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Readings, Unit
from flocsheet.flowsheet.quantity import Option, Quantity

_SLUDGE_WORDS = ("sludge", "waste")
_SURELY_SLUDGE = 1500  # g/m3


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
        sludge = self._takes_sludge(b.name, b.feeding_ports)
        b.install("disposal" if sludge else "discharge", solids=solids)

    def review(self, readings: Readings) -> Iterable[str]:
        name, guessed = readings.name, self.option("carries") == "auto"
        if guessed and name != "effluent" and readings["tss"] > _SURELY_SLUDGE:
            ports = (port for *_, port in readings.flowsheet.graph.in_edges(name, keys=True))
            if not self._takes_sludge(name, ports):
                yield (
                    f"{name} holds {readings['tss']:.0f} g/m3 of solids, but is taken as an "
                    f'effluent, so costs nothing to dispose of. Set {name}.carries = "sludge".'
                )

    def _takes_sludge(self, name: str, feeding_ports: Iterable[str]) -> bool:
        if self.option("carries") != "auto":
            return self.option("carries") == "sludge"
        names = " ".join([name, *feeding_ports]).lower()
        return name != "effluent" and any(word in names for word in _SLUDGE_WORDS)
