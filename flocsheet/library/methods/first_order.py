"""Methods in which removal is first order in the substrate, whatever the sludge."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import ClassVar

from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.flowsheet.totals import HOURS
from flocsheet.library.methods import balances
from flocsheet.library.methods.glossary import PER_HOUR, altered, positive
from flocsheet.library.methods.method import ROUNDING, Method, Sheet, Span

_SMITH = "Graves and Yu, chapter 3, section 6"
_MCKINNEY = "Graves and Yu, chapter 3, section 7"
_CONTACT = "Graves and Yu, chapter 3, section 13"
SYSTEM = (
    altered("removal_rate", 15 * 24.0, _MCKINNEY),
    Quantity("clarifier_depth", "m", "Depth of the clarifier", convert(10, "ft", "m"), _MCKINNEY),
    positive(
        "overflow_rate",
        "m/d",
        "Influent / clarifier area",
        50,
        default=convert(1200, "gpd/ft2", "m/d"),
        source=_MCKINNEY,
    ),
    Quantity("clarifier_volume", "m3", "Volume of the clarifier"),
    positive("system_time", "d", "Tank and clarifier / influent", 0.3, settles="size", shown=HOURS),
)
ESCAPE = positive(
    "escape_fraction",
    "",
    "Solids in the effluent / in the mixed liquor",
    0.01,
    default=0.01,
    source=_MCKINNEY,
    upper=1,
)


def first_order_time(b: Sheet) -> tuple[Expr, Expr]:
    """The time on influent that a mixed vessel needs, and the effluent (eqs. 66 and 72)."""
    fed, left = balances.treated(b)
    return (fed - left) / (b.rate("removal_rate") * left), left


def clarifier_time(b: Sheet) -> Expr:
    """The clarifier's volume / influent (eq. 74)."""
    time = b.input("clarifier_depth") / b.input("overflow_rate")
    b.report("clarifier_volume", time * b.input("flow"))
    return time


def _with_clarifier(b: Sheet) -> tuple[Expr, Expr, Expr]:
    """The time in tank and clarifier together, that in the tank, and the effluent (eq. 75)."""
    needed, left = first_order_time(b)
    whole = b.report("system_time", needed)
    in_tank = whole - clarifier_time(b)
    b.require(
        in_tank + ROUNDING,
        "By this method the clarifier alone gives that effluent, and the tank's volume would be "
        "negative (eq. 77). Ask for a lower effluent_substrate, or lower clarifier_depth.",
    )
    return whole, in_tank, left


class Smith(Method):
    """The aeration tank alone reacts."""

    name = "smith"
    citation = "Graves and Yu, eqs. 63-70"
    quantities = (
        *Method.quantities,
        altered("removal_rate", 15 * 24.0, _SMITH),
        altered("volatile_fraction", 0.88, _SMITH),
        Quantity("active_fraction", "", "Active mass / MLVSS", 0.27, _SMITH, upper=1),
        Quantity("active_fraction_by_loading", "", "The same, by his fit to F/M (eq. 68)"),
        Quantity(
            "synthesis_oxygen", "1/d", "K6: oxygen / substrate", 3.8 * 24, _SMITH, shown=PER_HOUR
        ),
        Quantity(
            "endogenous_oxygen",
            "1/d",
            "K5: oxygen / active mass",
            0.038 * 24,
            _SMITH,
            shown=PER_HOUR,
        ),
    )
    holds = ("effluent_substrate", "mlss", "underflow_solids")

    def equations(self, b: Sheet) -> None:
        time, left = first_order_time(b)
        hrt, mlss = b.report("hrt", time), b.input("mlss")
        balances.tank(b, hrt, balances.recycle(b, "mlss", mlss)[0])
        mlvss = b.report("mlvss", b.input("volatile_fraction") * mlss)
        loading = b.report("food_to_mass", b.input("influent_substrate") / (mlvss * hrt))
        b.report("active_fraction_by_loading", 0.111 * loading + 0.216)
        active = b.report("biomass", b.input("active_fraction") * mlvss)
        uptake = b.input("synthesis_oxygen") * left + b.input("endogenous_oxygen") * active
        balances.oxygen(b, uptake * hrt, hrt)

    def spans(self) -> Iterable[Span]:
        yield Span("detention", 1, 4, "h", f"{_SMITH}, where his rate was measured")


class McKinney(Method):
    """Tank and clarifier react as one vessel, and sludge is wasted separately."""

    name = "mckinney"
    citation = "Graves and Yu, eqs. 71-93"
    quantities = (
        *Method.quantities,
        *SYSTEM,
        ESCAPE,
        # Two thirds of the ultimate demand, which is 1.5 x BOD5, becomes cells.
        altered("substrate_cod", 1.5, _MCKINNEY),
        altered("growth_yield", 1 / 1.42, _MCKINNEY),
        altered("volatile_fraction", 2 / 3, _MCKINNEY),
        altered("solids_bod", 0.6, _MCKINNEY),
        altered("svi", 100.0, _MCKINNEY),
        altered("effluent_solids"),
        *(altered(name, settles="wasting") for name in ("mlss", "mlvss")),
        # The clarifier may be all the volume that there is (eq. 81).
        *(altered(name, positive=False) for name in ("volume", "hrt", "detention")),
        Quantity("synthesis_rate", "1/d", "K6: cells made / substrate", shown=PER_HOUR),
        Quantity("residue_rate", "1/d", "K8: endogenous mass made / active mass"),
        Quantity("synthesis_oxygen", "1/d", "K9: oxygen / substrate", shown=PER_HOUR),
        Quantity("endogenous_oxygen", "1/d", "K2: oxygen / active mass"),
        Quantity("most_mlss", "g/m3", "The most that the recycle can carry (eq. 84)"),
    )
    holds: ClassVar[tuple[str, ...]] = ("effluent_substrate", "srt", "recycle_ratio")

    def loss(self, b: Sheet, whole: Expr) -> Expr:
        """Solids leaving the plant / (influent x mixed liquor)."""
        return whole / b.input("srt")

    def equations(self, b: Sheet) -> None:
        whole, in_tank, left = _with_clarifier(b)
        hrt, loss = b.report("hrt", in_tank), balances.solids_loss(b, self.loss(b, whole))
        removal, decay = b.rate("removal_rate"), b.rate("decay_rate")
        synthesis = b.input_or("synthesis_rate", b.input("growth_yield") * removal)
        residue = b.input_or("residue_rate", b.input("debris_fraction") * decay)
        active = b.report("biomass", synthesis * left / (loss / whole + decay))
        debris = b.report("debris", residue * active * whole / loss)
        inert = b.report("inert_solids", b.input("influent_inert_solids") / loss)
        mlvss = b.report("mlvss", active + debris + inert)
        mlss = b.report("mlss", mlvss / b.input("volatile_fraction"))

        ratio, thick = balances.recycle(b, "mlss", mlss, loss)
        balances.tank(b, hrt, ratio)
        b.report("most_mlss", 1e6 / b.input("svi") * ratio / (1 + ratio))
        escape = b.input("escape_fraction")
        balances.wasting(b, loss * mlss, thick, b.report("effluent_solids", escape * mlss))
        balances.daily(b, "sludge_production", loss * mlss)
        b.report("effluent_bod", left + escape * b.input("solids_bod") * active)

        for_growth = b.input_or("synthesis_oxygen", balances.oxidised(b, removal, synthesis))
        for_decay = b.input_or("endogenous_oxygen", b.input("solids_cod") * (decay - residue))
        balances.oxygen(b, (for_growth * left + for_decay * active) * whole, whole)

    def cautions(self, values: Mapping[str, float]) -> Iterable[str]:
        if values["mlss"] > values["most_mlss"] > 0:
            yield (
                f"mlss is {values['mlss']:.0f} g/m3, outside the method's range: this recycle "
                f"carries at most {values['most_mlss']:.0f} (Graves and Yu, eq. 84)."
            )


class McKinneyNoWasting(McKinney):
    """The same, with all excess sludge lost in the effluent, as in extended aeration."""

    name = "mckinney-no-wasting"
    citation = "Graves and Yu, eqs. 71-90"
    holds = ("effluent_substrate", "recycle_ratio")

    def loss(self, b: Sheet, whole: Expr) -> Expr:
        b.report("srt", whole / b.input("escape_fraction"))
        return b.input("escape_fraction")


class ContactStabilization(Method):
    """McKinney's tank for contact, and a second tank that aerates the return sludge."""

    name = "contact-stabilization"
    citation = "Graves and Yu, eqs. 75 and 148-151"
    quantities = (
        *Method.quantities,
        *SYSTEM,
        altered("detention", description="Contact volume / (influent + recycle)"),
        Quantity("contact_volume", "m3", "Volume of the contact tank", settles="size"),
        Quantity("stabilization_volume", "m3", "Volume of the stabilization tank"),
        positive(
            "stabilization_time",
            "d",
            "That volume / influent, weighted by its thicker sludge",
            0.125,
            default=3 / 24,
            source=f"{_CONTACT}: 2 to 4 h for sewage",
            shown=HOURS,
        ),
    )
    holds = ("effluent_substrate", "mlss", "underflow_solids")

    def equations(self, b: Sheet) -> None:
        _, contact, _ = _with_clarifier(b)
        flow, mlss = b.input("flow"), b.input("mlss")
        ratio, thick = balances.recycle(b, "mlss", mlss)
        stabilization = b.input("stabilization_time") * mlss / thick
        b.report("contact_volume", contact * flow)
        b.report("stabilization_volume", stabilization * flow)
        b.report("volume", b.report("hrt", contact + stabilization) * flow)
        b.report("detention", contact / (1 + ratio))
        b.report("recycle_flow", ratio * flow)

    def spans(self) -> Iterable[Span]:
        yield Span("detention", 0.5, 1, "h", _CONTACT)
        yield Span("stabilization_time", 2, 6, "h", _CONTACT)
        yield Span("mlss", 4000, 5000, "g/m3", _CONTACT)
