"""A flow of water and what it carries."""

from __future__ import annotations

from dataclasses import dataclass

from flocsheet.flowsheet.kinetics import Row
from flocsheet.flowsheet.smooth import Expr

SLUDGE_SOLIDS = 1000  # g/m3; an outlet with more solids than this is no effluent


@dataclass(frozen=True)
class Stream:
    flow: Expr
    """m3/d."""
    concentrations: Row
    """g/m3, by component."""

    def load(self, component: str) -> Expr:
        """g/d."""
        return self.flow * self.concentrations[component]
