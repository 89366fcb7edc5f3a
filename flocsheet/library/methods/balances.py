"""Equations that several methods share. All are per m3 of influent, so none needs the flow."""

from __future__ import annotations

from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.methods.method import ROUNDING, Sheet

THINNER = "return sludge cannot be thinner than the mixed liquor"


def treated(
    b: Sheet, effluent: Expr = None, of: str = "substrate", start: Expr = None
) -> tuple[Expr, Expr]:
    """The influent's and the effluent's strength. The effluent is an input unless it is passed."""
    influent = b.input(f"influent_{of}")
    if effluent is None:
        effluent = b.input(f"effluent_{of}", start=influent / 20 if start is None else start)
    else:
        effluent = b.report(f"effluent_{of}", effluent)
    b.below(f"effluent_{of}", f"influent_{of}", "an effluent cannot be stronger than the influent")
    removal = b.report("removal", 1 - effluent / influent)
    b.require(1 - ROUNDING - removal, "No tank removes everything. Ask for a removal below 100 %.")
    return influent, effluent


def tank(b: Sheet, hrt: Expr, ratio: Expr = None) -> Expr:
    """Report the volume and the recycle flow; return Graves and Yu's detention time."""
    flow = b.input("flow")
    b.report("volume", hrt * flow)
    if ratio is None:
        return b.report("detention", hrt)
    b.report("recycle_flow", ratio * flow)
    return b.report("detention", hrt / (1 + ratio))


def daily(b: Sheet, name: str, concentration: Expr) -> Expr:
    """Report, in kg/d, what is so many g for each m3 of influent."""
    return b.report(name, b.input("flow") * concentration / 1000)


def oxygen(b: Sheet, used: Expr, hrt: Expr) -> None:
    """Report the oxygen, from the g used for each m3 of influent."""
    daily(b, "oxygen_demand", used)
    b.report("oxygen_uptake", used / hrt)


def oxidised(b: Sheet, removed: Expr, grown: Expr) -> Expr:
    """The oxygen balance: what is removed and does not become sludge (eqs. 53 and 97)."""
    return b.input("substrate_cod") * removed - b.input("solids_cod") * grown


def recycle(b: Sheet, basis: str, solids: Expr, loss: Expr = 0) -> tuple[Expr, Expr]:
    """The recycle ratio R and the return sludge, from the clarifier's balance (eq. 29).

    With C their concentration factor, `loss` is 1 + R - RC. Without it, this is eq. 2.
    """
    ratio = b.input("recycle_ratio")
    if b.given("recycle_ratio") == 0:
        thick = b.input("underflow_solids")
        b.report("concentration_factor", thick / solids)
        return ratio, thick
    factor = b.report("concentration_factor", (1 + ratio - loss) / ratio)
    thick = b.report("underflow_solids", factor * solids)
    b.below(basis, "underflow_solids", THINNER)
    b.require(factor - 1, f"concentration_factor is below 1: {THINNER}.")
    return ratio, thick


def solids_loss(b: Sheet, loss: Expr) -> Expr:
    """Report 1 + R - RC. With no recycle it must be 1, which is one more equation."""
    if b.given("recycle_ratio") == 0:
        b.hold("solids_loss", 1.0)
    loss = b.report("solids_loss", loss)
    b.require(
        1 + ROUNDING - loss,
        f"More solids would have to leave than the mixed liquor carries, and {THINNER}. Thicken "
        "the mixed liquor, or make the sludge age longer than the hrt.",
    )
    return loss


def wasting(b: Sheet, leaving: Expr, thick: Expr, escaping: Expr) -> Expr:
    """The waste ratio that carries off those solids which do not escape (Nagesh, eq. 3.2)."""
    ratio = b.report("waste_ratio", (leaving - escaping) / (thick - escaping))
    b.report("waste_flow", ratio * b.input("flow"))
    b.require(
        leaving * (1 + ROUNDING) - escaping,
        "More solids escape in the effluent than the plant makes, so waste_flow would be "
        "negative. Lower the effluent's solids or the sludge age.",
    )
    return ratio
