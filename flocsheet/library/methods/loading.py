"""Sizing by a chosen loading or detention, which predicts no effluent."""

from __future__ import annotations

from collections.abc import Iterable
from typing import ClassVar

from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.quantity import Option, Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.methods import balances
from flocsheet.library.methods.glossary import positive
from flocsheet.library.methods.method import Method, Sheet, Span
from flocsheet.library.ranges import BENGTSON_COLUMNS, BENGTSON_TABLES, TABLE_III, US_LOADING


def process_option(choices: Iterable[str]) -> Option:
    return Option("process", "Picks the published range", "conventional", tuple(choices))


def table_iii(process: str) -> tuple[Span, Span]:
    """The ranges of F/M and of volumetric loading."""
    source = f"Graves and Yu, Table III, {process}"
    food, loading = TABLE_III[process]
    return (
        Span("food_to_mass", *food, "1/d", source),
        Span("volumetric_loading", *loading, US_LOADING, source),
    )


def _loadings(b: Sheet) -> tuple[Expr, Expr, Expr]:
    """Report both loadings; return the hrt, the BOD and the MLSS."""
    hrt, bod, mlvss = b.input("hrt"), b.input("influent_bod"), b.input("mlvss")
    b.report("food_to_mass", bod / (mlvss * hrt))
    b.report("volumetric_loading", bod / hrt / 1000)
    return hrt, bod, b.report("mlss", mlvss / b.input("volatile_fraction"))


class OrganicLoading(Method):
    """The volume for a chosen F/M."""

    name = "organic-loading"
    citation = "Graves and Yu, eqs. 4-8"
    options = (process_option(TABLE_III),)
    quantities = (
        *Method.quantities,
        positive("unit_volume", "m3", "Volume for 1 MGD at 100 mg/L", 500, settles="size"),
    )
    aims: ClassVar[tuple[str, ...]] = ("hrt",)
    holds = ("mlvss", "underflow_solids")
    criterion = "food_to_mass"

    def equations(self, b: Sheet) -> None:
        hrt, bod, mlss = _loadings(b)
        balances.tank(b, hrt, balances.recycle(b, "mlss", mlss)[0])
        b.report("unit_volume", convert(1, "MGD", "m3/d") * hrt * 100 / bod)

    def spans(self) -> Iterable[Span]:
        return (each for each in table_iii(self.option("process")) if each.name == self.criterion)


class VolumetricLoading(OrganicLoading):
    """The volume for a chosen load on each unit of it."""

    name = "volumetric-loading"
    citation = "Graves and Yu, eqs. 9-13"
    criterion = "volumetric_loading"


class Bengtson(Method):
    """The volume for a chosen volumetric loading, with recycle and waste flows."""

    name = "bengtson"
    citation = "Bengtson, sections 8 and 9"
    options = (process_option(BENGTSON_TABLES),)
    quantities = (
        *Method.quantities,
        Quantity("recycle_flow_with_wasting", "m3/d", "By his longer form, which counts growth"),
    )
    aims = ("hrt",)
    holds = ("mlvss", "underflow_solids", "srt", "influent_solids", "effluent_solids")
    criterion = "volumetric_loading"

    def equations(self, b: Sheet) -> None:
        hrt, _, mlss = _loadings(b)
        flow, thick, fed = b.input("flow"), b.input("underflow_solids"), b.input("influent_solids")
        b.below("mlss", "underflow_solids", balances.THINNER)
        b.below("influent_solids", "mlss", "return sludge can only thicken the influent")
        ratio = b.report("recycle_ratio", (mlss - fed) / (thick - mlss))
        balances.tank(b, hrt, ratio)
        leaving = mlss * hrt / b.input("srt")
        balances.daily(b, "sludge_production", leaving)
        # He takes the effluent's flow to be the influent's.
        escaping = b.input("effluent_solids")
        wasted = balances.wasting(b, leaving, thick + escaping, escaping) * thick
        b.report("recycle_flow_with_wasting", flow * (ratio - wasted / (thick - mlss)))

    def spans(self) -> Iterable[Span]:
        process = self.option("process")
        for (name, unit), ends in zip(BENGTSON_COLUMNS, BENGTSON_TABLES[process], strict=True):
            yield Span(name, *ends, unit, f"Bengtson, Tables 1 and 2, {process}")


class BengtsonFoodToMass(Bengtson):
    """The same, for a chosen F/M."""

    name = "bengtson-food-to-mass"
    criterion = "food_to_mass"


class BengtsonDetention(Bengtson):
    """The same, for a chosen hrt."""

    name = "bengtson-detention"
    criterion = "hrt"


class Bloodgood(Method):
    """The recycle that a sludge index calls for, and the volume for a chosen detention."""

    name = "bloodgood"
    citation = "Graves and Yu, eqs. 144-147"
    aims = ("hrt", "recycle_ratio")
    holds = ("mlss", "detention", "svi")

    def equations(self, b: Sheet) -> None:
        ratio, thick = balances.recycle(b, "mlss", b.input("mlss"))
        index = b.report("svi", 1e6 / thick)
        b.require(
            1e6 * (1 - 1e-9) - index * b.input("mlss"),
            f"At this svi the sludge settles to less than the mlss, and {balances.THINNER}.",
        )
        balances.tank(b, b.input("hrt"), ratio)

    def spans(self) -> Iterable[Span]:
        yield USUAL_RECYCLE


USUAL_RECYCLE = Span("recycle_ratio", 0, 100, "%", "Graves and Yu, chapter 2, section 3")
