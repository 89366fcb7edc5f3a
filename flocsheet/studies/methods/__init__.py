"""The classic design methods: one alone, or all of them beside a flowsheet's own answer."""

from flocsheet.studies.methods.alone import method
from flocsheet.studies.methods.side_by_side import methods
from flocsheet.studies.methods.table import read_methods

__all__ = ["method", "methods", "read_methods"]
