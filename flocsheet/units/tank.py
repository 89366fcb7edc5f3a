"""What all tanks share: mixed compartments in series, each with a balance for every component."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Kinetics, Row
from flocsheet.flowsheet.part import Readings, Unit
from flocsheet.flowsheet.quantity import Option, Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.flowsheet.stream import Stream
from flocsheet.flowsheet.totals import HOURS

MOST_COMPARTMENTS = 1000
_CALCIUM_CARBONATE = 0.05  # kg in one equivalent
COMPARTMENTS = Option(
    "compartments",
    "Equal mixed compartments in series: 1 is complete mixing, more approach plug flow",
    1,
    most=MOST_COMPARTMENTS,
)


@dataclass(frozen=True)
class Compartment:
    prefix: str
    """Of the names of its quantities; empty when it is the whole tank."""
    volume: Expr
    concentrations: Row
    net_inflow: Mapping[str, Expr]
    """In, less out, plus production: g/d by component, before aeration."""
    oxygen_demand: Expr
    """g/d."""
    alkalinity_demand: Expr = 0
    """mol/d."""


@dataclass(frozen=True)
class Mixing:
    """How a tank departs from the ideal. None stands for no departure, and costs nothing."""

    short_circuit: Expr = None
    """The share of the inflow that passes straight to the outlet."""
    dead_fraction: Expr = None
    """The share of the volume that takes no part."""
    extra_volume: Expr = None
    """Volume outside the tank that reacts as part of it, m3."""


class Tank(Unit):
    """An unaerated tank. Subclasses add aeration, or replace the reactions."""

    is_tank = True
    start_hrt: ClassVar[float] = 0.4
    """Days. Generous, so that a search for the volume starts with a living sludge."""
    quantities: ClassVar[tuple[Quantity, ...]] = (
        Quantity(
            "volume",
            "m3",
            "Liquid volume",
            plausible=(0, 5e6),
            settles="size",
            built=True,
            headline=True,
        ),
        Quantity(
            "mlss",
            "g/m3",
            "Mixed liquor suspended solids",
            positive=True,
            plausible=(20, 30000),
            settles="size",
            headline=True,
        ),
        Quantity("mlvss", "g/m3", "Their volatile part", positive=True, settles="size"),
        Quantity("hrt", "d", "Volume / plant influent", settles="size", headline=True, shown=HOURS),
        Quantity("detention", "d", "Volume / flow through the tank", settles="size", shown=HOURS),
        Quantity("volume_share", "", "Volume / volume of all tanks", upper=1, settles="size"),
        Quantity("oxygen_demand", "kg/d", "Oxygen used by the reactions", headline=True),
        Quantity("oxygen_uptake", "g/m3/d", "Oxygen used in each m3", shown=("mg/L/h", "mg/L/h")),
    )

    def prefixes(self) -> list[str]:
        count = self.option("compartments") if COMPARTMENTS in self.options else 1
        return [f"compartment{n + 1}." for n in range(count)] if count > 1 else [""]

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        yield from self.quantities
        yield from kinetics.concentrations()
        if kinetics.with_role("alkalinity"):
            yield Quantity(
                "alkalinity_demand",
                "kg/d",
                "Alkalinity used by the reactions, as CaCO3",
                lower=-math.inf,
            )
        for prefix in filter(None, self.prefixes()):
            yield from kinetics.concentrations(prefix)
            yield Quantity(f"{prefix}mlss", "g/m3", "Mixed liquor suspended solids")
            yield Quantity(f"{prefix}oxygen_demand", "kg/d", "Oxygen used by the reactions")

    def build(self, b: UnitBuilder) -> None:
        volume = b.input("volume", start=self.start_hrt * b.ref("plant.flow"))
        prefixes, held, mixing = self.prefixes(), self.held(b), self.mixing(b)
        live = volume if mixing.dead_fraction is None else volume * (1 - mixing.dead_fraction)
        each_volume, feed = b.share(live / len(prefixes)), b.inlet
        reacting = each_volume if mixing.extra_volume is None else each_volume + mixing.extra_volume
        if mixing.short_circuit is not None:
            feed = Stream(b.share(feed.flow * (1 - mixing.short_circuit)), feed.concentrations)
        compartments = []
        for prefix in prefixes:
            compartments.append(self._mix(b, prefix, feed, each_volume, reacting, held))
            feed = Stream(feed.flow, compartments[-1].concentrations)
        b.send("out", b.inlet.flow, _rejoined(b, feed.concentrations, mixing.short_circuit))
        aerated = self.aerate(b, compartments)
        for compartment in compartments:
            for name, net_inflow in compartment.net_inflow.items():
                if name not in held:
                    transfer = aerated.get(compartment.prefix + name, 0)
                    b.accumulate(compartment.prefix + name, net_inflow + transfer, reacting)
        self._report(b, volume, compartments, mixing)

    def mixing(self, b: UnitBuilder) -> Mixing:
        return Mixing()

    def surroundings(self, b: UnitBuilder, prefix: str) -> Row:
        """Levels that a compartment's rates need, of what no stream carries."""
        return {}

    def held(self, b: UnitBuilder) -> Row:
        """Concentrations that control holds fixed, and that therefore have no balance."""
        return {}

    def aerate(self, b: UnitBuilder, compartments: list[Compartment]) -> Row:
        """Transfer into each compartment's components, g/d, by prefixed name."""
        b.install("mixer", volume=b.ref(f"{b.name}.volume"), kla=0)
        return {}

    def reaction(self, b: UnitBuilder, feed: Stream, concentrations: Row, volume: Expr) -> Row:
        """Net production in one compartment, g/d."""
        return b.react(concentrations, volume)

    def _mix(
        self, b: UnitBuilder, prefix: str, feed: Stream, volume: Expr, reacting: Expr, held: Row
    ) -> Compartment:
        inside = {
            each.name: held[each.name]
            if each.name in held
            else b.concentration(prefix + each.name, each)
            for each in b.reactions.components
        }
        made = self.reaction(b, feed, {**inside, **self.surroundings(b, prefix)}, reacting)
        net_inflow = {
            name: feed.flow * (feed.concentrations[name] - value) + made.get(name, 0)
            for name, value in inside.items()
        }
        used = (b.reactions.kinetics.with_role(role) for role in ("oxygen", "alkalinity"))
        demands = (-made.get(each.name, 0) if each else 0 for each in used)
        return Compartment(prefix, volume, inside, net_inflow, *demands)

    def _report(
        self, b: UnitBuilder, volume: Expr, compartments: list[Compartment], mixing: Mixing
    ) -> None:
        # Solids are the tank's mean, as inventories need; dissolved matter is what leaves it.
        whole = dict(compartments[-1].concentrations)
        if len(compartments) > 1:
            for each in compartments:
                for name, value in each.concentrations.items():
                    b.report(each.prefix + name, value)
                b.report(f"{each.prefix}mlss", b.reactions.composite("tss", each.concentrations))
                b.report(f"{each.prefix}oxygen_demand", each.oxygen_demand / 1000)
            for name in (each.name for each in b.reactions.components if each.particulate):
                whole[name] = sum(c.concentrations[name] for c in compartments) / len(compartments)
        for name, value in whole.items():
            if f"{b.name}.{name}" not in b.assembly:
                whole[name] = b.report(name, value)
        demand = b.report("oxygen_demand", sum(each.oxygen_demand for each in compartments) / 1000)
        b.report("oxygen_uptake", 1000 * demand / volume)
        b.report("hrt", volume / b.ref("plant.flow"))
        b.report("detention", volume / b.inlet.flow)
        b.report("volume_share", volume / b.ref("plant.volume"))
        if b.reactions.kinetics.with_role("alkalinity"):
            used = sum(each.alkalinity_demand for each in compartments)
            b.report("alkalinity_demand", _CALCIUM_CARBONATE * used)
        # Dead volume holds no working sludge, so it adds nothing to the sludge age.
        live = 1 if mixing.dead_fraction is None else 1 - mixing.dead_fraction
        b.install(
            "tank",
            volume=volume,
            mlss=live * b.report("mlss", b.reactions.composite("tss", whole)),
            mlvss=live * b.report("mlvss", b.reactions.composite("vss", whole)),
            oxygen_demand=demand,
        )

    def review(self, readings: Readings) -> Iterable[str]:
        if readings["oxygen_uptake"] < -1e-6:
            yield (
                f"{readings.name}.oxygen_demand is negative: the sludge made holds more oxygen "
                "demand than the substrate used. Check the yield and the substrate's basis."
            )
        if readings["mlss"] > 20000:
            yield f"{readings.name}.mlss is {readings['mlss']:.0f} g/m3: too thick to aerate."


def _rejoined(b: UnitBuilder, mixed: Row, short_circuit: Expr) -> Row:
    """The outlet. With a short circuit a recycle feeds it back to itself, so it is solved for."""
    if short_circuit is None:
        return mixed
    outlet = {}
    for each in b.reactions.components:
        name, fed = f"outlet.{each.name}", b.inlet.concentrations[each.name]
        outlet[each.name] = b.concentration(name, each)
        b.equate(
            name, outlet[each.name], mixed[each.name] + short_circuit * (fed - mixed[each.name])
        )
    return outlet
