"""Methods that balance the growth of sludge against its loss from a mixed tank."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.methods import balances
from flocsheet.library.methods.glossary import altered, positive
from flocsheet.library.methods.method import ROUNDING, Method, Sheet

_LOW_SUBSTRATE = 0.1  # of Ks: there, eq. 110 overstates growth by a tenth
_GROWTH_RATE = positive("growth_rate", "1/d", "Specific growth rate, before decay", 0.2)
LEAST_SRT = (
    positive("least_srt", "d", "Sludge age at which the biomass washes out", 0.5),
    positive("limiting_srt", "d", "The same, were the influent very strong", 0.5),
    positive("safety_factor", "", "Sludge age / least sludge age", 10, settles="wasting"),
    Quantity("least_substrate", "g/m3", "Effluent at an endless sludge age"),
)


def monod_effluent(b: Sheet, age: Expr) -> tuple[Expr, Expr]:
    """The substrate that is left at a sludge age, and the biomass made, per m3 of influent."""
    fastest, decay, half = (
        b.rate("max_growth_rate"),
        b.rate("decay_rate"),
        b.input("half_saturation"),
    )
    fed = b.input("influent_substrate")
    washout = "The biomass washes out, as it leaves faster than it can grow. Raise the sludge age."
    b.require(fastest - decay, "decay_rate is above max_growth_rate, so no biomass can live.")
    least_rate = fastest * fed / (half + fed) - decay
    b.require(least_rate, "influent_substrate is too weak for growth to make up for decay.")
    b.require(age * (fastest - decay) - 1, washout)
    b.require(age * least_rate - 1, washout)
    _, left = balances.treated(b, half * (1 + decay * age) / (age * (fastest - decay) - 1))
    b.report("limiting_srt", 1 / (fastest - decay))
    b.report("safety_factor", age / b.report("least_srt", 1 / least_rate))
    b.require(
        left - b.report("least_substrate", half * decay / (fastest - decay)),
        "No sludge age gives this effluent_substrate: at it, decay outruns growth. Ease it.",
    )
    return left, b.input("growth_yield") * (fed - left) / (1 + decay * age)


def ample_age(b: Sheet) -> Expr:
    """A start for the sludge age, well clear of washout."""
    return 30 / (b.rate("max_growth_rate") - b.rate("decay_rate"))


def _mixed_tank(b: Sheet, age: Expr, removed: Expr, made: Expr) -> tuple[Expr, Expr, Expr]:
    """What follows from the sludge age and the sludge made.

    Returns the recycle ratio, the return sludge and the solids leaving per m3 of influent.
    """
    hrt = b.input("hrt", start=age / 20)
    solids = b.report("mlvss", made * age / hrt)
    b.require(
        solids - made * (1 - ROUNDING),
        f"mlvss is less than grows with no recycle at all, and {balances.THINNER}. Raise it.",
    )
    loss = balances.solids_loss(b, hrt / age)
    ratio, thick = balances.recycle(b, "mlvss", solids, loss)
    balances.tank(b, hrt, ratio)
    balances.daily(b, "sludge_production", loss * solids)
    balances.oxygen(b, balances.oxidised(b, removed, made), hrt)
    return ratio, thick, loss * solids


class Herbert(Method):
    """Monod growth with no decay. All the sludge that grows leaves in the effluent."""

    name = "herbert"
    citation = "Graves and Yu, eqs. 24-40"
    quantities = (*Method.quantities, _GROWTH_RATE, altered("effluent_solids"))
    holds = ("effluent_substrate", "mlvss", "underflow_solids")

    def equations(self, b: Sheet) -> None:
        half = b.input("half_saturation")
        fed, left = balances.treated(b, start=half / 20)
        growth = b.report("growth_rate", b.rate("max_growth_rate") * left / (half + left))
        made = b.report("effluent_solids", b.input("growth_yield") * (fed - left))
        _mixed_tank(b, b.report("srt", 1 / growth), fed - left, made)


class ReynoldsYang(Method):
    """Yield and decay, with no rate law: the effluent and the wasting are both chosen."""

    name = "reynolds-yang"
    citation = "Graves and Yu, eqs. 44-62"
    quantities = (
        *Method.quantities,
        _GROWTH_RATE,
        Quantity("pumped_flow", "m3/d", "Return and waste sludge together"),
        Quantity("endogenous_share", "", "Share of the growth that decay undoes", upper=1),
    )
    holds = ("effluent_substrate", "mlvss", "underflow_solids", "srt")

    def equations(self, b: Sheet) -> None:
        fed, left = balances.treated(b)
        age, decay = b.input("srt"), b.rate("decay_rate")
        growth = b.report("growth_rate", decay + 1 / age)
        kept = 1 - b.report("endogenous_share", decay / growth)
        made = b.input("growth_yield") * (fed - left) * kept
        ratio, thick, leaving = _mixed_tank(b, age, fed - left, made)
        waste = balances.wasting(b, leaving, thick, 0)
        b.report("pumped_flow", (ratio + waste) * b.input("flow"))


class LawrenceMcCarty(Method):
    """Monod growth with decay, in which the sludge age alone fixes the effluent."""

    name = "lawrence-mccarty"
    citation = "Nagesh, eqs. 3.1-3.8"
    quantities = (
        *Method.quantities,
        *LEAST_SRT,
        *(altered(name, settles="wasting") for name in ("effluent_substrate", "removal")),
        *(altered(name, settles="size") for name in ("mlvss", "food_to_mass")),
    )
    holds = ("srt", "mlvss", "underflow_solids", "effluent_solids")

    def equations(self, b: Sheet) -> None:
        age, fed = b.input("srt", start=ample_age(b)), b.input("influent_substrate")
        left, made = monod_effluent(b, age)
        _, thick, leaving = _mixed_tank(b, age, fed - left, made)
        balances.wasting(b, leaving, thick, b.input("effluent_solids"))
        b.report("food_to_mass", fed / (leaving * age))


class Pipes(Method):
    """Herbert's tank with a short circuit and a dead zone, at low substrate."""

    name = "pipes"
    citation = "Graves and Yu, eqs. 101-121"
    quantities = (
        *Method.quantities,
        Quantity(
            "short_circuit",
            "",
            "Share of the inflow that passes by: 1 - b",
            0.0,
            "none",
            upper=0.99,
            typical=0.05,
        ),
        Quantity(
            "dead_fraction",
            "",
            "Share of the volume that is stagnant: 1 - a",
            0.0,
            "none",
            upper=0.99,
            typical=0.05,
        ),
        positive("mixed_substrate", "g/m3", "Substrate in the mixed zone", 3, settles="size"),
        altered("effluent_solids"),
    )
    holds = (
        "effluent_substrate",
        "mlvss",
        "underflow_solids",
        "effluent_solids",
        "short_circuit",
        "dead_fraction",
    )

    def equations(self, b: Sheet) -> None:
        half, ratio = b.input("half_saturation"), b.input("recycle_ratio")
        inside, fed = b.input("mixed_substrate", start=half / 20), b.input("influent_substrate")
        passing, live = b.input("short_circuit"), 1 - b.input("dead_fraction")
        through = (1 - passing) * (1 + ratio)
        _, left = balances.treated(b, (through * inside + passing * fed) / (through + passing))
        b.require(
            left * (through + passing) - passing * fed,
            "The short circuit alone leaves more than effluent_substrate, however large the tank. "
            "Ease it, or raise the recycle.",
        )
        age = b.report("srt", half / (b.rate("max_growth_rate") * inside))
        hrt, made = b.input("hrt", start=age / 20), b.input("growth_yield") * (fed - left)
        b.report("mlvss", made * age / (live * hrt))
        # The clarifier is fed the mixed zone's liquor, thinned by what passed it by.
        grown = live * hrt / age
        loss = balances.solids_loss(b, grown * through / (through - grown * passing))
        _, thick = balances.recycle(b, "mlvss", made / loss, loss)
        balances.tank(b, hrt, ratio)
        balances.wasting(b, made, thick, b.input("effluent_solids"))
        balances.daily(b, "sludge_production", made)
        balances.oxygen(b, balances.oxidised(b, fed - left, made), hrt)

    def cautions(self, values: Mapping[str, float]) -> Iterable[str]:
        share = values["mixed_substrate"] / values["half_saturation"]
        if share > _LOW_SUBSTRATE:
            yield (
                f"mixed_substrate is {share:.2g} of half_saturation, outside the method's range: "
                f"it assumes far less, and here overstates growth by {share:.0%}."
            )
