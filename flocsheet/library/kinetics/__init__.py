"""The kinetic models."""

from flocsheet.library.kinetics.asm1 import ASM1
from flocsheet.library.kinetics.monod import Monod
from flocsheet.library.kinetics.storage import Storage

__all__ = ["ASM1", "Monod", "Storage"]
