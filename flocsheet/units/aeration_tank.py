"""The aeration tank."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import ClassVar

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Kinetics, Row
from flocsheet.flowsheet.quantity import Option, Quantity
from flocsheet.flowsheet.smooth import TINY
from flocsheet.units.tank import COMPARTMENTS, Compartment, Mixing, Tank

DISSOLVED_OXYGEN = Quantity(
    "dissolved_oxygen",
    "g/m3",
    "Dissolved oxygen: held in every compartment, or their mean when kla is given",
    default=2.0,
    source="Wisconsin NR 110.21(5)(b)",
    plausible=(0, 12),
    settles="air",
    enforced=True,
    remedy="The air does not meet the oxygen demand: raise kla.",
    headline=True,
)
KLA = Quantity(
    "kla",
    "1/d",
    "Oxygen transfer coefficient in the field: even along the tank if given, else the mean",
    typical=120,
    plausible=(20, 2000),
    settles="air",
    remedy="More oxygen flows in than is used: raise dissolved_oxygen, or give kla.",
    headline=True,
)
# Pipes, Grieves and Milbury's 1 - b and 1 - a (Graves and Yu, chapter 3, section 9).
IMPERFECTIONS = tuple(
    Quantity(name, "", description, upper=0.99, typical=0.05)
    for name, description in (
        ("short_circuit", "Share of the inflow, return sludge included, that passes untreated"),
        ("dead_fraction", "Share of the volume that is stagnant"),
    )
)


class AerationTank(Tank):
    """Completely mixed, or plug flow as compartments. Give dissolved oxygen or KLa."""

    type = "aeration_tank"
    options: ClassVar[tuple[Option, ...]] = (COMPARTMENTS,)
    quantities: ClassVar[tuple[Quantity, ...]] = (
        *Tank.quantities,
        DISSOLVED_OXYGEN,
        *IMPERFECTIONS,
    )

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        oxygen = kinetics.with_role("oxygen")
        for each in super().declare(kinetics):
            yield replace(each, settles="air") if oxygen and each.name == oxygen.name else each
        # Where streams carry oxygen, holding a low level could call for taking some out.
        kla = replace(KLA, enforced=bool(oxygen and oxygen.tracked))
        yield kla
        for prefix in filter(None, self.prefixes()):
            for each in (DISSOLVED_OXYGEN, kla):
                yield replace(
                    each, name=prefix + each.name, default=None, settles="", headline=False
                )

    def mixing(self, b: UnitBuilder) -> Mixing:
        named, settler = b.assembly.given, self.to["out"]
        short_circuit, dead_fraction = (
            b.input(each.name) if f"{b.name}.{each.name}" in named else None
            for each in IMPERFECTIONS
        )
        reacts = f"{settler}.reacting_depth" in named
        extra = b.ref(f"{settler}.reacting_volume") if reacts else None
        return Mixing(short_circuit, dead_fraction, extra)

    def surroundings(self, b: UnitBuilder, prefix: str) -> Row:
        oxygen = _sensed_oxygen(b)
        if not oxygen:
            return {}
        if b.is_given("kla"):
            return {oxygen: b.unknown(f"{prefix}{oxygen} level", 2.0, signed=True)}
        return {oxygen: b.ref(f"{b.name}.dissolved_oxygen")}

    def held(self, b: UnitBuilder) -> Row:
        oxygen = b.reactions.kinetics.with_role("oxygen")
        if b.is_given("kla"):
            return {}
        if oxygen and oxygen.tracked and b.is_given(oxygen.name):
            return {oxygen.name: b.report("dissolved_oxygen", b.input(oxygen.name))}
        level = b.input("dissolved_oxygen")
        return {oxygen.name: level} if oxygen and oxygen.tracked else {}

    def aerate(self, b: UnitBuilder, compartments: list[Compartment]) -> Row:
        oxygen = b.reactions.kinetics.with_role("oxygen")
        tracked = oxygen.name if oxygen and oxygen.tracked else None
        saturation, by_kla = b.ref("air.saturation"), b.is_given("kla")
        setting = b.input("kla") if by_kla else b.ref(f"{b.name}.dissolved_oxygen")
        transfers, levels, klas = {}, [], []
        for each in compartments:
            if not by_kla:
                transfer = -each.net_inflow[tracked] if tracked else each.oxygen_demand
                level, kla = setting, transfer / (each.volume * (saturation - setting) + TINY)
            elif tracked:
                level, kla = each.concentrations[tracked], setting
                transfer = transfers[each.prefix + tracked] = (
                    kla * each.volume * (saturation - level)
                )
            elif sensed := _sensed_oxygen(b):
                name = f"{each.prefix}{sensed} level"
                level, kla = b.assembly.unknowns[f"{b.name}.{name}"].variable, setting
                dissolving = kla * each.volume * (saturation - level)
                b.accumulate(name, dissolving - each.oxygen_demand, each.volume)
            else:
                level, kla = (
                    saturation - each.oxygen_demand / (setting * each.volume + TINY),
                    setting,
                )
            if tracked:
                b.supply(tracked, transfer)
            levels.append(
                b.report(f"{each.prefix}dissolved_oxygen", level) if each.prefix else level
            )
            klas.append(b.report(f"{each.prefix}kla", kla) if each.prefix else kla)
        if by_kla:
            b.report("dissolved_oxygen", sum(levels) / len(levels))
        else:
            b.require(
                saturation - setting,
                f"{b.name}.dissolved_oxygen is above air.saturation. Lower it.",
            )
            b.report("kla", sum(klas) / len(klas))
        mean_kla = b.ref(f"{b.name}.kla")
        b.install("diffusers", volume=len(compartments) * compartments[0].volume, kla=mean_kla)
        b.install("mixer", volume=b.ref(f"{b.name}.volume"), kla=mean_kla)
        return transfers


def _sensed_oxygen(b: UnitBuilder) -> str:
    """The name of oxygen where the rates depend on it though no stream carries it, else ""."""
    kinetics = b.reactions.kinetics
    oxygen = kinetics.with_role("oxygen") if kinetics.senses_oxygen else None
    return oxygen.name if oxygen and not oxygen.tracked else ""
