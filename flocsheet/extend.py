"""All that a unit or a kinetic model in your own file needs."""

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Component, Kinetics
from flocsheet.flowsheet.part import Unit
from flocsheet.flowsheet.quantity import Option, Quantity
from flocsheet.flowsheet.smooth import larger, smaller
from flocsheet.library.kinetics.endogenous import Endogenous

__all__ = [
    "Component",
    "Endogenous",
    "Kinetics",
    "Option",
    "Quantity",
    "Unit",
    "UnitBuilder",
    "larger",
    "smaller",
]
