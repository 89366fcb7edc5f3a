"""Declarations that several kinetic models use."""

from __future__ import annotations

from flocsheet.flowsheet.quantity import Quantity

METCALF_EDDY = "Metcalf & Eddy, 5th ed., Example 8-3"
HALF_SATURATION = Quantity(
    "half_saturation", "g/m3", "Substrate at half that rate", 8.0, METCALF_EDDY, positive=True
)


def theta(name: str, default: float, source: str) -> Quantity:
    """The temperature coefficient of a parameter."""
    return Quantity(
        f"{name}_theta", "", f"Factor on {name} per degC", default, source, lower=0.5, upper=2
    )
