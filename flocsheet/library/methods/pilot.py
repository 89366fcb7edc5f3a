"""Methods that scale up a rate of removal which was measured in a pilot plant."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.totals import HOURS
from flocsheet.library.methods import balances
from flocsheet.library.methods.first_order import ESCAPE, SYSTEM, clarifier_time
from flocsheet.library.methods.glossary import PER_HOUR, altered, positive
from flocsheet.library.methods.method import Method, Sheet, Span
from flocsheet.library.ranges import US_LOADING

_STACK = "Graves and Yu, chapter 3, section 8"


class StackConway(Method):
    """An hour of detention for each 40 mg/L of BOD. The effluent is assumed, not predicted."""

    name = "stack-conway"
    citation = "Graves and Yu, eqs. 94-100"
    quantities = (
        *Method.quantities,
        *SYSTEM,
        ESCAPE,
        positive(
            "bod_rate",
            "g/m3/d",
            "Influent BOD / detention",
            960,
            default=40 * 24.0,
            source="Graves and Yu, eq. 94",
            shown=("mg/L/h", "mg/L/h"),
        ),
        *(altered(name, settles="") for name in ("effluent_bod", "removal")),
        positive(
            "cod_per_bod",
            "",
            "COD removed / BOD5 removed",
            1.5,
            default=1.5,
            source="Han and Lim, eq. 9c",
        ),
        Quantity("oxygen_supply", "kg/d", "The demand plus an allowance for decay (eq. 100)"),
    )
    aims = ("hrt",)
    holds = ("effluent_bod", "mlvss", "underflow_solids", "waste_ratio")

    def equations(self, b: Sheet) -> None:
        fed, left = balances.treated(b, of="bod")
        mlvss, waste = b.input("mlvss"), b.input("waste_ratio")
        ratio, thick = balances.recycle(b, "mlvss", mlvss)
        hrt = b.report("hrt", (1 + ratio) * fed / b.input("bod_rate"))
        balances.tank(b, hrt, ratio)
        b.report("waste_flow", waste * b.input("flow"))
        balances.daily(b, "sludge_production", waste * thick)
        used = b.input("cod_per_bod") * (fed - left) - b.input("solids_cod") * waste * thick
        balances.oxygen(b, used, hrt)

        whole, decay = hrt + clarifier_time(b), b.rate("decay_rate")
        loss = b.input("escape_fraction") * (1 - waste) + waste * thick / mlvss
        cells = mlvss - b.input("influent_inert_solids") / loss
        b.require(cells, "influent_inert_solids alone would build up to more than the mlvss.")
        active = b.report(
            "biomass", cells / (1 + b.input("debris_fraction") * decay * whole / loss)
        )
        balances.daily(b, "oxygen_supply", used + decay * active * whole)

    def spans(self) -> Iterable[Span]:
        yield Span("detention", 4, float("inf"), "h", f"{_STACK}; 15 h for industrial waste")


class Busch(Method):
    """Rates of removal and of oxygen use, read off a pilot plant's curves at the effluent."""

    name = "busch"
    citation = "Graves and Yu, eqs. 125-130"
    quantities = (
        *Method.quantities,
        positive("specific_removal", "1/d", "m: substrate removed / MLVSS", 0.5, settles="rate"),
        positive("volumetric_removal", "g/m3/d", "K: removed / volume", 1000, settles="rate"),
        positive(
            "loading_slope", "g*d/m3", "K': rise of the effluent with F/M", 30, settles="rate"
        ),
        Quantity("residual_substrate", "g/m3", "d': effluent at no load", 0.0, "none", typical=5),
        positive("specific_oxygen", "1/d", "n: oxygen used / MLVSS", 0.3),
        positive(
            "oxidised_fraction", "", "Ko: share of the removal that is oxidised", 0.5, upper=1
        ),
        altered("solids_cod", 1.414, "Graves and Yu, eq. 128"),
    )
    holds = ("effluent_substrate", "mlvss", "underflow_solids")

    def equations(self, b: Sheet) -> None:
        fed, left = balances.treated(b)
        mlvss, specific = b.input("mlvss"), b.input("specific_removal")
        hrt = b.report("hrt", (fed - left) / b.report("volumetric_removal", specific * mlvss))
        balances.tank(b, hrt, balances.recycle(b, "mlvss", mlvss)[0])
        loading = b.report("food_to_mass", fed / (mlvss * hrt))
        b.report("loading_slope", (left - b.input("residual_substrate")) / loading)
        b.below("residual_substrate", "effluent_substrate", "no loading gives less than none does")

        breathing, strength = b.input("specific_oxygen"), b.input("substrate_cod")
        balances.oxygen(b, breathing * mlvss * hrt, hrt)
        share = b.report("oxidised_fraction", breathing / (strength * specific))
        b.require(1 - share, "specific_oxygen is more than the substrate removed can use.")
        made = (1 - share) * strength * (fed - left) / b.input("solids_cod")
        balances.daily(b, "sludge_production", made)


class MinimalSolids(Method):
    """A stage of dispersed growth, then one of moderate or extended aeration."""

    name = "minimal-solids"
    citation = "Graves and Yu, eqs. 152-155"
    quantities = (
        *Method.quantities,
        positive("first_substrate", "g/m3", "Substrate between the stages", 100),
        positive("first_solids", "g/m3", "Solids in the first stage", 500),
        *(
            each
            for stage in ("first", "second")
            for each in (
                positive(
                    f"{stage}_rate", "1/d", "Removal / (solids gained x time)", 2, shown=PER_HOUR
                ),
                positive(f"{stage}_time", "d", f"Detention of the {stage} stage", 0.3, shown=HOURS),
                positive(f"{stage}_volume", "m3", f"Volume of the {stage} stage", 1000),
            )
        ),
        positive("first_loading", "kg/m3/d", "Substrate fed / first volume", 5),
    )
    holds = ("effluent_substrate", "mlss", "influent_solids", "first_substrate", "first_solids")

    def equations(self, b: Sheet) -> None:
        fed, _ = balances.treated(b)
        b.input("first_substrate", start=fed / 4)
        substrates = ("influent_substrate", "first_substrate", "effluent_substrate")
        solids = ("influent_solids", "first_solids", "mlss")
        times = []
        for n, stage in enumerate(("first", "second")):
            removed = b.input(substrates[n]) - b.input(substrates[n + 1])
            gained = b.input(solids[n + 1]) - b.input(solids[n])
            b.below(substrates[n + 1], substrates[n], "each stage must remove substrate")
            b.below(solids[n], solids[n + 1], "the method needs solids to rise across each stage")
            times.append(b.report(f"{stage}_time", removed / (b.input(f"{stage}_rate") * gained)))
            b.report(f"{stage}_volume", times[-1] * b.input("flow"))
        balances.tank(b, b.report("hrt", sum(times)))
        b.report("first_loading", fed / times[0] / 1000)

    def spans(self) -> Iterable[Span]:
        yield Span("first_loading", 0, 1690, US_LOADING, "Graves and Yu, chapter 3, section 14")
