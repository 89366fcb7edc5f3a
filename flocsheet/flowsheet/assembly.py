"""One Pyomo model, with the record of what each of its variables and equations means."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

from pyomo.core import Any as AnyIndex
from pyomo.core import Block, Constraint, Expression, Var

from flocsheet.flowsheet.errors import InputError, Problems, listed, suggest
from flocsheet.flowsheet.kinetics import Component, Reactions
from flocsheet.flowsheet.quantity import Limit, Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.flowsheet.stream import Stream

SHARP = 1e-5  # the smoothing width of every reported answer


@dataclass
class Unknown:
    """A variable with its equation: holdup x d(variable)/dt = residual.

    An algebraic variable has no holdup. At steady state every residual is zero.
    """

    name: str
    variable: Any
    start: Expr
    residual: Expr = None
    holdup: Expr = 0
    equation: Any = None
    """The Pyomo constraint: residual == 0."""
    component: Component | None = None
    signed: bool = False
    is_flow: bool = False


@dataclass
class Assembly:
    """A Pyomo block holding `parts[name].variable`, `.equation` and `.output` for each part.

    Every quantity is an input (a variable) or an output (an expression). An input with no value
    is free; an output with a value is a target. The solver moves the first to meet the second.
    """

    model: Any
    quantities: Mapping[str, Quantity]
    given: Mapping[str, float | None]
    """None marks a quantity that the user asked to have computed."""
    dynamic: bool = False
    """Whether states that matter only in time runs are wanted."""
    inputs: dict[str, Any] = field(default_factory=dict)
    free: dict[str, Expr] = field(default_factory=dict)
    """Inputs with no value, each with a start that depends on other inputs alone."""
    outputs: dict[str, Any] = field(default_factory=dict)
    targets: dict[str, Any] = field(default_factory=dict)
    """For each given output, the fixed variable that holds its value."""
    unknowns: dict[str, Unknown] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)
    """Limits that the parts set on themselves."""
    requirements: list[tuple[Expr, str]] = field(default_factory=list)
    """Margins that must not be negative, each with what to say if it is."""
    streams: dict[tuple[str, str], Stream] = field(default_factory=dict)
    """By unit and port."""
    untreated: set[str] = field(default_factory=set)
    """Units that no water from a tank reaches."""
    equipment: dict[str, list[SimpleNamespace]] = field(default_factory=lambda: defaultdict(list))
    reacted: dict[str, list[Expr]] = field(default_factory=lambda: defaultdict(list))
    """Net production by reaction, g/d, by component."""
    supplied: dict[str, list[Expr]] = field(default_factory=lambda: defaultdict(list))
    """What enters other than in a stream, g/d, by component."""
    closures: dict[str, tuple[Expr, Expr, Expr]] = field(default_factory=dict)
    """Plant-wide balances: the imbalance, the throughput, and what rounded constants explain."""
    reactions: Reactions = field(init=False)
    _awaited: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        model = self.model
        model.parts = Block(AnyIndex)
        model.shared = Expression(AnyIndex)
        model.smoothing = Var()
        model.smoothing.fix(SHARP)
        # A trace of every population in the feed removes the washout root while searching.
        model.inoculum = Var()
        model.inoculum.fix(0.0)

    def block(self, name: str) -> Any:
        block = self.model.parts[name]
        if not hasattr(block, "variable"):
            block.variable = Var(AnyIndex, dense=False)
            block.equation = Constraint(AnyIndex)
            block.output = Expression(AnyIndex)
        return block

    def share(self, expression: Expr) -> Any:
        """Name an expression, so that each use of it costs nothing more."""
        shared, index = self.model.shared, len(self.model.shared)
        shared[index] = expression
        return shared[index]

    def ref(self, path: str) -> Expr:
        """Any quantity by its path, even one whose part is not built yet."""
        if path in self.inputs:
            return self.inputs[path]
        if path in self.outputs:
            return self.outputs[path]
        if path not in self._awaited:
            self._awaited[path] = self.share(0.0)
        return self._awaited[path]

    def __contains__(self, path: str) -> bool:
        return path in self.inputs or path in self.outputs

    def handle(self, path: str) -> Any:
        """The fixed variable behind a given quantity."""
        return self.targets[path] if path in self.targets else self.inputs[path]

    def close(self) -> None:
        """Bind forward references, add an equation for each target, and check for loose ends."""
        problems = Problems()
        for path, placeholder in self._awaited.items():
            if path not in self:
                raise InputError(f"{path}: no such quantity. {suggest(path, self.quantities)}")
            placeholder.expr = self.ref(path)
        for name, unknown in self.unknowns.items():
            if unknown.residual is None:
                problems.add(f"{name}: has no equation. Give it one with accumulate() or equate().")
        for path, value in self.given.items():
            if value is None or path in self.inputs:
                continue
            if path not in self.outputs:
                problems.add(self._unused(path))
                continue
            part, _, name = path.partition(".")
            block = self.block(part)
            self.targets[path] = block.variable[f"given {name}"]
            self.targets[path].fix(value)
            block.equation[f"given {name}"] = self.outputs[path] == self.targets[path]
        problems.raise_any()
        self.model.quantity = {**self.inputs, **self.outputs}

    def _unused(self, path: str) -> str:
        part, settles = path.partition(".")[0], self.quantities[path].settles
        rivals = [
            other
            for other, value in self.given.items()
            if value is not None and other in self.inputs and other.startswith(f"{part}.")
            if settles and self.quantities[other].settles == settles
        ]
        if rivals:
            return f"{path}: conflicts with {listed(rivals)}. Give only one of them."
        return f"{path}: has no effect with the options and connections of '{part}'. Remove it."
