"""Eckenfelder's three regimes, each followed along the tank from its inlet."""

from __future__ import annotations

from collections.abc import Iterable

from pyomo.core import log

from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.methods import balances
from flocsheet.library.methods.glossary import altered, positive
from flocsheet.library.methods.method import Method, Sheet, Span

_SOURCE = "Graves and Yu, chapter 3, section 11"
_ENDLESS = float("inf")
_STRONG = Span("inlet_substrate", 200, _ENDLESS, "g/m3", _SOURCE)


class _Regime(Method):
    quantities = (
        *Method.quantities,
        positive("inlet_substrate", "g/m3", "Substrate once the return sludge has mixed in", 150),
        positive("substrate_to_solids", "", "That substrate / MLVSS", 0.1),
    )
    holds = ("effluent_substrate", "mlvss", "underflow_solids")

    def detention(self, b: Sheet, inlet: Expr, left: Expr, solids: Expr) -> Expr:
        raise NotImplementedError

    def equations(self, b: Sheet) -> None:
        fed, left = balances.treated(b)
        solids = b.input("mlvss")
        ratio, _ = balances.recycle(b, "mlvss", solids)
        inlet = b.report("inlet_substrate", (fed + ratio * left) / (1 + ratio))
        b.below("effluent_substrate", "inlet_substrate", "the tank must remove substrate")
        b.report("substrate_to_solids", inlet / solids)
        hrt = b.report("hrt", (1 + ratio) * self.detention(b, inlet, left, solids))
        balances.tank(b, hrt, ratio)


class LogGrowth(_Regime):
    """Plenty of substrate and little sludge, which grows at its fastest."""

    name = "eckenfelder-log-growth"
    citation = "Graves and Yu, eqs. 131-136"
    quantities = (
        *_Regime.quantities,
        altered("mlvss", description="Volatile solids at the inlet"),
        positive("outlet_solids", "g/m3", "Volatile solids at the outlet", 2000),
    )

    def detention(self, b: Sheet, inlet: Expr, left: Expr, solids: Expr) -> Expr:
        grown = b.report("outlet_solids", solids + b.input("growth_yield") * (inlet - left))
        return log(grown / solids) / b.rate("max_growth_rate")

    def spans(self) -> Iterable[Span]:
        return Span("substrate_to_solids", 2, _ENDLESS, "", _SOURCE), _STRONG


class ZeroOrder(_Regime):
    """Plenty of both: a steady rate of removal. Their K is the fastest growth rate."""

    name = "eckenfelder-zero-order"
    citation = "Graves and Yu, eqs. 137-139"

    def detention(self, b: Sheet, inlet: Expr, left: Expr, solids: Expr) -> Expr:
        return b.input("growth_yield") * (inlet - left) / (b.rate("max_growth_rate") * solids)

    def spans(self) -> Iterable[Span]:
        return Span("substrate_to_solids", 0, 2, "", _SOURCE), _STRONG


class FirstOrder(_Regime):
    """Scarce substrate, removed in proportion to itself and to the sludge."""

    name = "eckenfelder-first-order"
    citation = "Graves and Yu, eqs. 140-143"

    def detention(self, b: Sheet, inlet: Expr, left: Expr, solids: Expr) -> Expr:
        return log(inlet / left) / (b.rate("rate_constant") * solids)

    def spans(self) -> Iterable[Span]:
        yield Span("inlet_substrate", 0, 300, "g/m3", _SOURCE)
