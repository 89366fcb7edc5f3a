"""The kinetic models."""

from flocsheet.library.kinetics.asm1 import ASM1
from flocsheet.library.kinetics.eckenfelder import Eckenfelder
from flocsheet.library.kinetics.first_order import FirstOrder
from flocsheet.library.kinetics.michaelis_menten import MichaelisMenten
from flocsheet.library.kinetics.monod import Monod
from flocsheet.library.kinetics.storage import Storage

__all__ = ["ASM1", "Eckenfelder", "FirstOrder", "MichaelisMenten", "Monod", "Storage"]

MODELS = {
    each.model: each for each in (ASM1, Eckenfelder, FirstOrder, MichaelisMenten, Monod, Storage)
}
