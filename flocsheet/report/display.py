"""Numbers as a reader wants them: in SI or US units, with sensible digits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.quantity import Quantity

_USUAL = {  # JSON unit: SI, US
    "m": ("m", "ft"),
    "m2": ("m2", "ft2"),
    "m3": ("m3", "MG"),
    "m3/d": ("m3/d", "MGD"),
    "g/m3": ("mg/L", "mg/L"),
    "kg": ("kg", "lb"),
    "kg/d": ("kg/d", "lb/d"),
    "kW": ("kW", "hp"),
    "degC": ("degC", "degF"),
    "m/d": ("m/d", "gpd/ft2"),
    "m2/m3": ("m2/m3", "ft2/ft3"),
    "kg/m2/d": ("kg/m2/d", "lb/ft2/d"),
    "kg/m3/d": ("kg/m3/d", "lb/d/1000 ft3"),
    "kPa": ("kPa", "psi"),
}


def digits(value: float | None, significant: int = 4) -> str:
    """A number to about four figures, with thousands marked; a dash for none."""
    if value is None or not math.isfinite(value):
        return "-"
    size = abs(value)
    if size < 1e-12:
        return "0"
    if not 1e-4 <= size < 1e12:
        return f"{value:.2e}"
    places = significant - 1 - math.floor(math.log10(size))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@dataclass(frozen=True)
class Display:
    """Takes a quantity, or the name of a JSON unit."""

    system: str = "SI"

    def unit(self, of: Quantity | str) -> str:
        own = of if isinstance(of, str) else of.unit
        chosen = None if isinstance(of, str) else of.shown
        return (chosen or _USUAL.get(own, (own, own)))[self.system == "US"]

    def convert(self, value: Any, of: Quantity | str) -> Any:
        """A number or an array, from JSON units."""
        return convert(value, of if isinstance(of, str) else of.unit, self.unit(of))

    def number(self, value: float | None, of: Quantity | str) -> str:
        return digits(None if value is None else self.convert(value, of))

    def text(self, value: float | None, of: Quantity | str) -> str:
        return f"{self.number(value, of)} {self.unit(of)}".strip()
