"""Activated Sludge Model no. 1, with the symbols and constants of the BSM1 benchmark."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.kinetics import Component, Kinetics, Row, Symbols
from flocsheet.flowsheet.part import Readings
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import TINY, Expr
from flocsheet.flowsheet.stream import SLUDGE_SOLIDS
from flocsheet.library.kinetics import asm1_influent
from flocsheet.library.kinetics.parameters import theta

BSM1 = "IWA Benchmark Simulation Model no. 1"
# Oxygen equivalents of nitrate, against ammonia and against N2, rounded as the benchmark has them.
NITRIFIED, DENITRIFIED = 4.57, 2.86
_ORGANIC_SOLIDS = ("X_I", "X_S", "X_BH", "X_BA", "X_P")


def _constant(name: str, unit: str, description: str, value: float) -> Quantity:
    return Quantity(name, unit, description, value, BSM1, positive=name[0] in "KY")


def _rate(
    name: str, unit: str, description: str, at_15: float, at_10: float
) -> tuple[Quantity, ...]:
    warming = theta(name, (at_15 / at_10) ** 0.2, "IWA Benchmark Simulation Model no. 2")
    return replace(
        _constant(name, unit, description, at_15), plausible=(at_15 / 10, at_15 * 10)
    ), warming


class ASM1(Kinetics):
    """Carbon oxidation, nitrification and denitrification. Rates are those at 15 degC."""

    model = "asm1"
    reference_temperature = 15.0
    influent_fractions = asm1_influent.FRACTIONS
    # fmt: off
    components = (
        Component("S_I", "Inert soluble organics, as COD"),
        Component("S_S", "Readily degradable substrate, as COD", role="substrate", start=2),
        Component("X_I", "Inert particulate organics, as COD", True),
        Component("X_S", "Slowly degradable substrate, as COD", True, start=60),
        Component("X_BH", "Heterotrophs, as COD", True, "biomass", "heterotrophs", 2500),
        Component("X_BA", "Nitrifiers, as COD", True, "", "nitrifiers", 150),
        Component("X_P", "Inert products of decay, as COD", True),
        Component("S_O", "Dissolved oxygen", role="oxygen", start=0.5),
        Component("S_NO", "Nitrate and nitrite, as N", role="nitrate", start=5),
        Component("S_NH", "Ammonia, as N", role="ammonia", start=5, signed=True),
        Component("S_ND", "Soluble degradable organic N", start=1),
        Component("X_ND", "Particulate degradable organic N", True, start=4),
        Component("S_ALK", "Alkalinity", role="alkalinity", start=5, unit="mol/m3", signed=True),
        Component("N2", "Nitrogen gas", tracked=False),
    )
    quantities = (
        _constant("Y_H", "", "Yield of heterotrophs, COD / COD", 0.67),
        _constant("Y_A", "", "Yield of nitrifiers, COD / N", 0.24),
        _constant("f_P", "", "Share of decayed biomass that is inert", 0.08),
        _constant("i_XB", "", "N / COD of biomass", 0.08),
        _constant("i_XP", "", "N / COD of inert solids", 0.06),
        *_rate("mu_H", "1/d", "Fastest growth of heterotrophs", 4.0, 3.0),
        *_rate("b_H", "1/d", "Decay of heterotrophs", 0.3, 0.2),
        *_rate("mu_A", "1/d", "Fastest growth of nitrifiers", 0.5, 0.3),
        *_rate("b_A", "1/d", "Decay of nitrifiers", 0.05, 0.03),
        *_rate("k_h", "1/d", "Fastest hydrolysis", 3.0, 2.5),
        *_rate("k_a", "m3/g/d", "Ammonification", 0.05, 0.04),
        _constant("K_S", "g/m3", "Half saturation of substrate", 10.0),
        _constant("K_OH", "g/m3", "Half saturation of oxygen, heterotrophs", 0.2),
        _constant("K_NO", "g/m3", "Half saturation of nitrate", 0.5),
        _constant("K_NH", "g/m3", "Half saturation of ammonia", 1.0),
        _constant("K_OA", "g/m3", "Half saturation of oxygen, nitrifiers", 0.4),
        _constant("K_X", "", "Half saturation of hydrolysis, X_S / X_BH", 0.1),
        _constant("eta_g", "", "Factor on growth without oxygen", 0.8),
        _constant("eta_h", "", "Factor on hydrolysis without oxygen", 0.8),
        _constant("tss_per_cod", "", "Suspended solids / particulate COD", 0.75),
        Quantity("vss_per_cod", "", "Volatile solids / particulate COD", 1 / 1.481,
                 "Ekama 2017, as implemented in icra/uct-icra-model"),
    )

    def matrix(self, p: Symbols) -> Mapping[str, Row]:
        oxidised, nitrate = (1 - p.Y_H) / p.Y_H, (1 - p.Y_H) / (DENITRIFIED * p.Y_H)
        growth = {"S_S": -1 / p.Y_H, "X_BH": 1, "S_NH": -p.i_XB}
        decay = {"X_S": 1 - p.f_P, "X_P": p.f_P, "X_ND": p.i_XB - p.f_P * p.i_XP}
        return {
            "aerobic growth": {**growth, "S_O": -oxidised, "S_ALK": -p.i_XB / 14},
            "anoxic growth": {**growth, "S_NO": -nitrate, "N2": nitrate,
                              "S_ALK": (nitrate - p.i_XB) / 14},
            "nitrifier growth": {"X_BA": 1, "S_O": 1 - NITRIFIED / p.Y_A, "S_NO": 1 / p.Y_A,
                                 "S_NH": -p.i_XB - 1 / p.Y_A, "S_ALK": -(p.i_XB + 2 / p.Y_A) / 14},
            "heterotroph decay": {**decay, "X_BH": -1},
            "nitrifier decay": {**decay, "X_BA": -1},
            "ammonification": {"S_ND": -1, "S_NH": 1, "S_ALK": 1 / 14},
            "hydrolysis": {"X_S": -1, "S_S": 1},
            "hydrolysis of N": {"X_ND": -1, "S_ND": 1},
        }
    # fmt: on

    def rates(self, c: Symbols, p: Symbols) -> Mapping[str, Expr]:
        aerobic = c.S_O / (p.K_OH + c.S_O)
        anoxic = (1 - aerobic) * c.S_NO / (p.K_NO + c.S_NO)
        growth = p.mu_H * c.S_S / (p.K_S + c.S_S) * c.X_BH
        hydrolysis = p.k_h * c.X_BH / (p.K_X * c.X_BH + c.X_S + TINY) * (aerobic + p.eta_h * anoxic)
        ammonia = (c.S_NH + abs(c.S_NH)) / 2  # a deficit feeds no nitrifiers
        nitrifying = ammonia / (p.K_NH + ammonia) * c.S_O / (p.K_OA + c.S_O)
        return {
            "aerobic growth": growth * aerobic,
            "anoxic growth": growth * p.eta_g * anoxic,
            "nitrifier growth": p.mu_A * nitrifying * c.X_BA,
            "heterotroph decay": p.b_H * c.X_BH,
            "nitrifier decay": p.b_A * c.X_BA,
            "ammonification": p.k_a * c.S_ND * c.X_BH,
            "hydrolysis": hydrolysis * c.X_S,
            "hydrolysis of N": hydrolysis * c.X_ND,
        }

    def contents(self, p: Symbols) -> Mapping[str, Row]:
        organics = dict.fromkeys(("S_I", "S_S", *_ORGANIC_SOLIDS), 1)
        tkn = {"S_NH": 1, "S_ND": 1, "X_ND": 1, "X_BH": p.i_XB, "X_BA": p.i_XB}
        tkn |= {"X_P": p.i_XP, "X_I": p.i_XP}
        degradable = {"S_S": 1, "X_S": 1, "X_BH": 1 - p.f_P, "X_BA": 1 - p.f_P}
        return {
            "tss": dict.fromkeys(_ORGANIC_SOLIDS, p.tss_per_cod),
            "vss": dict.fromkeys(_ORGANIC_SOLIDS, p.vss_per_cod),
            "bod": {name: 0.25 * share for name, share in degradable.items()},
            "raw_bod": {name: 0.65 * share for name, share in degradable.items()},
            "cod": {**organics, "S_O": -1, "S_NO": -NITRIFIED, "N2": DENITRIFIED - NITRIFIED},
            "tkn": tkn,
            "total_nitrogen": {**tkn, "S_NO": 1},
            "nitrogen": {**tkn, "S_NO": 1, "N2": 1},
            "charge": {"S_NH": 1 / 14, "S_NO": -1 / 14, "S_ALK": -1},
        }

    def characterise(self, b: Builder) -> Row:
        return asm1_influent.characterise(b)

    def review(self, readings: Readings) -> Iterable[str]:
        for name in (name for name, unit in readings.flowsheet.units.items() if not unit.to):
            left = readings.values.get(f"{name}.S_S", 0)
            if left > 15 and readings.values[f"{name}.tss"] < SLUDGE_SOLIDS:
                yield (
                    f"{name}.S_S is {left:.3g} g/m3, so {name}.bod is too low: BSM1's factor of "
                    f"0.25 is for a well treated effluent. Judge by {name}.cod or {name}.S_S."
                )
        # No rate slows for want of either, so the model would go on past the shortage.
        for symbol, least, shortage in (
            ("S_NH", 0.01, "Ammonia runs out, which would stop growth. Add nitrogen to the feed."),
            (
                "S_ALK",
                0.5,
                "Alkalinity runs out, so the pH would fall. Add alkalinity to the feed.",
            ),
        ):
            tanks = (name for name, unit in readings.flowsheet.units.items() if unit.is_tank)
            level, tank = min(
                ((readings.values[f"{t}.{symbol}"], t) for t in tanks), default=(1, "")
            )
            if level < least:
                yield f"{tank}.{symbol} is {level:.3g}, where ASM1 is not valid. {shortage}"
