"""Estimating a plant's given quantities from measurements, and judging it against others."""

from flocsheet.studies.fit.answer import Fit
from flocsheet.studies.fit.plan import read_fit
from flocsheet.studies.fit.study import fit

__all__ = ["Fit", "fit", "read_fit"]
