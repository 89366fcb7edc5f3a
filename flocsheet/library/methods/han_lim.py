"""Han and Lim's four models of a mixed tank with no return sludge."""

from __future__ import annotations

from typing import ClassVar

from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.methods import balances
from flocsheet.library.methods.first_order import first_order_time
from flocsheet.library.methods.glossary import PER_HOUR, altered, positive
from flocsheet.library.methods.growth import LEAST_SRT, ample_age, monod_effluent
from flocsheet.library.methods.method import Method, Sheet


class _OnceThrough(Method):
    once_through = True
    quantities = (
        *Method.quantities,
        altered("substrate_cod", 1.5, "Han and Lim, eq. 9c"),
        altered("solids_bod", 0.8, "Han and Lim, eq. 8b"),
        positive("cell_mass", "g/m3", "Active and endogenous mass together", 400),
        Quantity("influent_mineral_solids", "g/m3", "Mineral solids fed", 0.0, "none", typical=10),
        Quantity("mineral_solids", "g/m3", "Mineral solids in the mixed liquor"),
        Quantity("ash_ratio", "", "Mineral matter / cell mass", 0.1, "Han and Lim, eq. 7a"),
    )
    holds: ClassVar[tuple[str, ...]] = ("effluent_substrate",)


def _volatile(b: Sheet, cells: Expr) -> Expr:
    inert = b.report("inert_solids", b.input("influent_inert_solids"))
    return b.report("mlvss", cells + inert)


def _solids(b: Sheet, cells: Expr) -> None:
    ash = b.input("influent_mineral_solids") + b.input("ash_ratio") * cells
    mlss = b.report("mlss", _volatile(b, cells) + b.report("mineral_solids", ash))
    balances.daily(b, "sludge_production", mlss)


def _first_order(b: Sheet) -> tuple[Expr, Expr, Expr]:
    """The hrt, the effluent and the substrate removed."""
    time, left = first_order_time(b)
    hrt = b.report("hrt", time)
    balances.tank(b, hrt)
    return hrt, left, b.input("influent_substrate") - left


class MichaelisMenten(_OnceThrough):
    """The effluent alone, from a known active mass. Without half_saturation it is eq. 1d."""

    name = "han-lim-michaelis-menten"
    citation = "Han and Lim, eqs. 1a-1d"
    optional = ("half_saturation",)
    holds = ("effluent_substrate", "biomass")

    def equations(self, b: Sheet) -> None:
        fed, left = balances.treated(b)
        rate = b.report("removal_rate", b.rate("rate_constant") * b.input("biomass"))
        if b.is_given("half_saturation") or b.is_freed("half_saturation"):
            rate = rate / (1 + left / b.input("half_saturation"))
        balances.tank(b, b.report("hrt", (fed - left) / (rate * left)))


class Monod(_OnceThrough):
    """The effluent and the volatile solids: Lawrence and McCarty, with the hrt as sludge age."""

    name = "han-lim-monod"
    citation = "Han and Lim, eqs. 2a-2j and 6a"
    quantities = (*_OnceThrough.quantities, *LEAST_SRT)

    def equations(self, b: Sheet) -> None:
        hrt = b.input("hrt", start=ample_age(b))
        _, made = monod_effluent(b, hrt)
        balances.tank(b, hrt)
        balances.daily(b, "sludge_production", _volatile(b, b.report("cell_mass", made)))


class Eckenfelder(_OnceThrough):
    """Removal goes with the whole cell mass, and all of that mass exerts BOD."""

    name = "han-lim-eckenfelder"
    citation = "Han and Lim, eqs. 3c, 5c, 6b, 6c, 7a, 8a and 9b"
    quantities = (
        *_OnceThrough.quantities,
        altered("rate_constant", description="K': removal / (substrate x cell mass)"),
        Quantity("oxygen_per_substrate", "", "a': oxygen for synthesis / substrate removed"),
    )

    def equations(self, b: Sheet) -> None:
        hrt, left, removed = _first_order(b)
        grown, decay = b.input("growth_yield") * removed, b.rate("decay_rate")
        degrading = (1 - b.input("debris_fraction")) * decay  # their x Ke
        cells = b.report("cell_mass", grown / (1 + degrading * hrt))
        b.report("debris", cells - b.report("biomass", grown / (1 + decay * hrt)))
        b.report("rate_constant", b.rate("removal_rate") / cells)
        _solids(b, cells)
        b.report("effluent_bod", left + b.input("solids_bod") * cells)
        for_growth = b.input_or(
            "oxygen_per_substrate", balances.oxidised(b, 1, b.input("growth_yield"))
        )
        used = for_growth * removed + b.input("solids_cod") * degrading * cells * hrt
        balances.oxygen(b, used, hrt)


class McKinney(_OnceThrough):
    """Removal goes with the substrate alone, and only the active mass exerts BOD."""

    name = "han-lim-mckinney"
    citation = "Han and Lim, eqs. 4c, 5f, 6d-6f, 7a, 8b and 9c"
    quantities = (
        *_OnceThrough.quantities,
        Quantity("synthesis_rate", "1/d", "Ks: cells made / substrate", shown=PER_HOUR),
    )

    def equations(self, b: Sheet) -> None:
        hrt, left, removed = _first_order(b)
        decay = b.rate("decay_rate")
        synthesis = b.input_or("synthesis_rate", b.input("growth_yield") * b.rate("removal_rate"))
        active = b.report("biomass", synthesis * left / (1 / hrt + decay))
        debris = b.report("debris", b.input("debris_fraction") * decay * active * hrt)
        cells = b.report("cell_mass", active + debris)
        _solids(b, cells)
        b.report("effluent_bod", left + b.input("solids_bod") * active)
        balances.oxygen(b, balances.oxidised(b, removed, cells), hrt)
