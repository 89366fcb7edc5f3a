"""ASM1's components from what a laboratory measures: COD or BOD, TSS, TKN and ammonia."""

from __future__ import annotations

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.kinetics import Row
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr


def _fraction(name: str, description: str, default: float) -> Quantity:
    return Quantity(name, "", description, default, "the BSM1 influent", upper=1, headline=True)


FRACTIONS = (
    _fraction(
        "particulate_fraction", "Particulate COD / COD, unless tss is given", 281.69 / 381.19
    ),
    _fraction("soluble_inert_fraction", "S_I / soluble COD", 30 / 99.5),
    _fraction("particulate_inert_fraction", "X_I / particulate COD", 51.2 / 281.69),
    _fraction("biomass_fraction", "X_BH / particulate COD", 28.17 / 281.69),
    _fraction("ammonia_fraction", "S_NH / TKN, unless both are given", 31.56 / 54.4256),
    _fraction("soluble_nitrogen_fraction", "S_ND / degradable organic N", 6.95 / 17.54),
)
DERIVED = ("S_I", "S_S", "X_I", "X_S", "X_BH", "S_ND", "X_ND")


def characterise(b: Builder) -> Row:
    """The components that follow from the measurements; none if components are given instead."""
    by_cod = b.is_given("cod") or b.is_freed("cod")
    if not (by_cod or b.is_given("bod")) or any(b.is_given(name) for name in DERIVED):
        return {}
    organics = _organics(b, by_cod)
    return {name: b.report(name, amount) for name, amount in organics.items()} | _nitrogen(
        b, organics
    )


def _organics(b: Builder, by_cod: bool) -> Row:
    reactions = b.reactions
    if (
        b.is_given("cod")
        and b.is_given("bod")
        and not any(b.is_freed(each.name) for each in FRACTIONS)
    ):
        raise InputError(
            f"{b.name}.bod: follows from {b.name}.cod and the fractions. Remove one of the two, "
            f'or set {b.name}.particulate_inert_fraction = "computed".'
        )
    inert, living = b.input("particulate_inert_fraction"), b.input("biomass_fraction")
    b.require(
        1 - inert - living,
        f"{b.name}.particulate_inert_fraction and biomass_fraction exceed 1 together. Lower them.",
    )
    soluble_inert = b.input("soluble_inert_fraction")
    solids = {"X_I": inert, "X_BH": living, "X_S": 1 - inert - living}
    solutes = {"S_I": soluble_inert, "S_S": 1 - soluble_inert}

    # Each gram of COD in the two pools adds this much to what was measured.
    measured, label = ("cod", "cod") if by_cod else ("bod", "raw_bod")
    per_solid, per_solute = (reactions.content(label, pool) for pool in (solids, solutes))
    reading = b.input(measured, start=400)
    if b.is_given("tss"):
        particulate = b.input("tss") / reactions.p.tss_per_cod
        soluble = b.share((reading - per_solid * particulate) / per_solute)
        b.report("particulate_fraction", particulate / (particulate + soluble))
        b.require(
            soluble + 1e-9,
            f"{b.name}.tss holds more than all of {b.name}.{measured}. Check both; if the solids "
            "are rich in minerals, raise kinetics.tss_per_cod.",
        )
    else:
        share = b.input("particulate_fraction")
        cod = b.share(reading / (share * per_solid + (1 - share) * per_solute))
        particulate, soluble = share * cod, (1 - share) * cod
    return {n: f * particulate for n, f in solids.items()} | {
        n: f * soluble for n, f in solutes.items()
    }


def _nitrogen(b: Builder, organics: Row) -> dict[str, Expr]:
    if b.is_given("tkn") and b.is_given("S_NH"):
        tkn, ammonia = b.input("tkn"), b.input("S_NH")
        b.report("ammonia_fraction", ammonia / tkn)
    elif b.is_given("S_NH"):
        ammonia = b.input("S_NH")
        tkn = ammonia / b.input("ammonia_fraction")
    else:
        tkn = b.input("tkn", start=40)
        ammonia = b.report("S_NH", tkn * b.input("ammonia_fraction"))
    degradable = b.share(tkn - ammonia - b.reactions.content("tkn", organics))
    b.require(
        degradable + 1e-9,
        f"{b.name}.tkn is less than its ammonia and the nitrogen bound in its inert solids and "
        f"biomass. Check tkn and S_NH, or lower {b.name}.biomass_fraction.",
    )
    soluble = b.input("soluble_nitrogen_fraction")
    return {
        "S_NH": ammonia,
        "S_ND": b.report("S_ND", soluble * degradable),
        "X_ND": b.report("X_ND", (1 - soluble) * degradable),
    }
