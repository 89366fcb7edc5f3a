"""The aeration tank."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import ClassVar

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Kinetics, Row
from flocsheet.flowsheet.quantity import Option, Quantity
from flocsheet.flowsheet.smooth import TINY
from flocsheet.units.tank import COMPARTMENTS, Compartment, Tank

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


class AerationTank(Tank):
    """Completely mixed, or plug flow as compartments. Give dissolved oxygen or KLa."""

    type = "aeration_tank"
    options: ClassVar[tuple[Option, ...]] = (COMPARTMENTS,)
    quantities: ClassVar[tuple[Quantity, ...]] = (*Tank.quantities, DISSOLVED_OXYGEN)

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
        sizes = {"volume": b.ref(f"{b.name}.volume"), "kla": b.ref(f"{b.name}.kla")}
        b.install("diffusers", **sizes)
        b.install("mixer", **sizes)
        return transfers
