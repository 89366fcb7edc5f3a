"""How far the given values reach through a method's equations."""

from __future__ import annotations

import math
from collections.abc import Iterable

import networkx as nx
from pyomo.core.expr.visitor import identify_variables

from flocsheet.flowsheet.assembly import Assembly
from flocsheet.flowsheet.errors import InputError, listed


class Reach:
    """Pairs each given output with a free input that it settles. The other inputs stay unknown."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self._paths = {id(variable): path for path, variable in assembly.inputs.items()}
        self._paths |= {id(variable): path for path, variable in assembly.targets.items()}
        self.targets = list(assembly.targets)
        self._movers = {path: self._free_behind(path) for path in self.targets}
        self._settled_by: dict[str, str] = {}
        # Design quantities are paired first, so that what is left to ask for is the constants.
        for path in sorted(assembly.free, key=self._rank):
            self._pair(path, set())
        self._depends = nx.DiGraph()
        self._depends.add_nodes_from(assembly.free)
        for target, path in self._settled_by.items():
            self._depends.add_edges_from((path, mover) for mover in self._movers[target])
        self._unsettled = [path for path in assembly.free if path not in self._settled_by.values()]

    def lacks(self, paths: Iterable[str]) -> list[str]:
        """The inputs to give so that these quantities are known."""
        behind = {mover for path in paths for mover in self._free_behind(path)}
        behind = behind.union(*(nx.descendants(self._depends, path) for path in behind))
        return [path for path in self._unsettled if path in behind]

    def refuse_surplus(self) -> None:
        assembly = self.assembly
        for target in (path for path in self.targets if path not in self._settled_by):
            rivals = self._rivals(target)
            fixed = [path for path in rivals if assembly.given.get(path) is not None]
            usual = [path for path in rivals if path in assembly.inputs and path not in fixed]
            freeing = f', or give {self._names(usual, "or")} as "computed"' if usual else ""
            raise InputError(
                f"{target}: too much is given, as it follows from {self._names(fixed or usual)}. "
                f"Remove one of these{freeing}."
            )

    def set_aside(self) -> None:
        """Leave what is unknown out of the search. As NaN, it blanks all that depends on it."""
        for target, path in self._settled_by.items():
            if self.lacks([path]):
                del self.assembly.targets[target]
        unknown = [path for path in self.assembly.free if self.lacks([path])]
        for path in unknown:
            del self.assembly.free[path]
            self.assembly.inputs[path].fix(math.nan, skip_validation=True)

    def _behind(self, path: str) -> list[str]:
        variables = identify_variables(self.assembly.ref(path))
        return [self._paths[id(variable)] for variable in variables]

    def _free_behind(self, path: str) -> list[str]:
        return [each for each in self._behind(path) if each in self.assembly.free]

    def _rank(self, path: str) -> int:
        return {"size": 0, "": 2}.get(self.assembly.quantities[path].settles, 1)

    def _pair(self, path: str, tried: set[str]) -> bool:
        """An augmenting path: unlike a library's matching, it keeps earlier inputs paired."""
        for target in self.targets:
            if path in self._movers[target] and target not in tried:
                tried.add(target)
                if target not in self._settled_by or self._pair(self._settled_by[target], tried):
                    self._settled_by[target] = path
                    return True
        return False

    def _rivals(self, target: str) -> list[str]:
        """All that a given output follows from, through the inputs that others settle."""
        settlers = {path: other for other, path in self._settled_by.items()}
        found = self._behind(target)
        for path in found:
            if path in settlers:
                more = (settlers[path], *self._behind(settlers[path]))
                found += [each for each in more if each not in found]
        return [path for path in found if path not in settlers]

    def _names(self, paths: Iterable[str], joiner: str = "and") -> str:
        return listed((self.assembly.quantities[path].name for path in paths), joiner)
