"""The units that a plant is built from."""

from flocsheet.units.aeration_tank import AerationTank
from flocsheet.units.anoxic_tank import AnoxicTank
from flocsheet.units.clarifier import Clarifier
from flocsheet.units.contact_aeration_tank import ContactAerationTank
from flocsheet.units.influent import Influent
from flocsheet.units.minimal_solids_stage import MinimalSolidsStage
from flocsheet.units.outlet import Outlet
from flocsheet.units.primary_clarifier import PrimaryClarifier
from flocsheet.units.splitter import Splitter
from flocsheet.units.stabilization_tank import StabilizationTank

__all__ = [
    "AerationTank",
    "AnoxicTank",
    "Clarifier",
    "ContactAerationTank",
    "Influent",
    "MinimalSolidsStage",
    "Outlet",
    "PrimaryClarifier",
    "Splitter",
    "StabilizationTank",
]
