"""The pen with which a part writes its equations into the plant's model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import networkx as nx

from flocsheet.flowsheet.assembly import Assembly, Unknown
from flocsheet.flowsheet.errors import InputError, suggest
from flocsheet.flowsheet.kinetics import Component, Reactions, Row
from flocsheet.flowsheet.quantity import Limit, Quantity
from flocsheet.flowsheet.smooth import TINY, Expr
from flocsheet.flowsheet.stream import Stream


class Builder:
    """Writes one part's Pyomo block. Names are the part's own; paths are plant-wide."""

    def __init__(self, assembly: Assembly, name: str) -> None:
        self.assembly = assembly
        self.name = name
        self.block = assembly.block(name)

    @property
    def reactions(self) -> Reactions:
        return self.assembly.reactions

    @property
    def smoothing(self) -> Expr:
        """The width to round corners by. The solver widens it while it searches."""
        return self.assembly.model.smoothing

    def is_given(self, name: str) -> bool:
        return self.assembly.given.get(self._path(name)) is not None

    def is_freed(self, name: str) -> bool:
        """Whether the user asked for a quantity to be computed, despite its default."""
        return self.assembly.given.get(self._path(name), 0.0) is None

    def input(self, name: str, start: Expr = None) -> Expr:
        """A quantity that the equations take as known: given, at its default, or else free."""
        path, quantity = self._path(name), self._declared(name)
        variable = self.assembly.inputs[path] = self.block.variable[name]
        value = self.assembly.given.get(path, quantity.default)
        if value is None:
            usual = quantity.default or quantity.typical
            self.assembly.free[path] = usual if start is None else start
        else:
            variable.fix(value)
        return variable

    def report(self, name: str, expression: Expr) -> Expr:
        """A quantity that follows from the others. A user may still give it, and free an input."""
        self._declared(name)
        self.block.output[name] = expression
        output = self.assembly.outputs[self._path(name)] = self.block.output[name]
        return output

    def input_or(self, name: str, expression: Expr) -> Expr:
        """The given value of a quantity, or else this estimate of it."""
        return self.input(name) if self.is_given(name) else self.report(name, expression)

    def either(self, ratio: str, amount: str, base: Expr, start: Expr = None) -> Expr:
        """An amount that equals ratio x base, whichever of the two is given."""
        if not self.is_given(amount):
            return self.report(amount, self.input(ratio, start) * base)
        given = self.input(amount)
        self.report(ratio, given / base)
        return given

    def ref(self, path: str) -> Expr:
        """Any quantity of the plant, by its path."""
        return self.assembly.ref(path)

    def share(self, expression: Expr) -> Expr:
        """Name an expression that is used more than once."""
        if isinstance(expression, int | float) or not expression.is_expression_type():
            return expression
        return self.assembly.share(expression)

    def unknown(self, name: str, start: Expr, signed: bool = False) -> Any:
        """A variable to solve for. Give it one equation, with `accumulate` or `equate`."""
        variable = self.block.variable[f"solved {name}"]
        unknown = Unknown(self._path(name), variable, start, signed=signed)
        self.assembly.unknowns[unknown.name] = unknown
        return variable

    def concentration(self, name: str, component: Component, start: Expr = None) -> Any:
        """An unknown that is the concentration of a component, and is checked for washout."""
        variable = self.unknown(name, component.start if start is None else start, component.signed)
        self.assembly.unknowns[self._path(name)].component = component
        return variable

    def accumulate(self, name: str, net_inflow: Expr, holdup: Expr) -> None:
        """The balance of an unknown: holdup x d(unknown)/dt = net_inflow."""
        unknown = self.assembly.unknowns[self._path(name)]
        unknown.residual, unknown.holdup = net_inflow, holdup
        self.block.equation[name] = (net_inflow, 0)
        unknown.equation = self.block.equation[name]

    def equate(self, name: str, left: Expr, right: Expr) -> None:
        """The algebraic equation of an unknown."""
        self.accumulate(name, right - left, 0)

    def limit(self, name: str, *, at_most: float) -> None:
        """A limit that holds unless the case sets its own on this quantity."""
        self.assembly.limits.append(Limit(self._path(name), "max", at_most))

    def require(self, margin: Expr, otherwise: str) -> None:
        """A margin that must not be negative. If it is, there is no solution, for this reason."""
        self.assembly.requirements.append((margin, otherwise))

    def install(self, kind: str, **sizes: Expr) -> None:
        """List equipment for the plant-wide sections to total and price."""
        self.assembly.equipment[kind].append(SimpleNamespace(name=self.name, **sizes))

    def installed(self, kind: str) -> Sequence[SimpleNamespace]:
        return self.assembly.equipment[kind]

    def _path(self, name: str) -> str:
        return f"{self.name}.{name}"

    def _declared(self, name: str) -> Quantity:
        path, quantities = self._path(name), self.assembly.quantities
        if path not in quantities:
            raise InputError(f"{path}: is not declared in quantities. {suggest(path, quantities)}")
        return quantities[path]


class UnitBuilder(Builder):
    """A builder with streams: `inlet` is all that flows in, mixed."""

    def __init__(self, assembly: Assembly, name: str, graph: nx.MultiDiGraph) -> None:
        super().__init__(assembly, name)
        self._graph = graph
        edges = list(graph.in_edges(name, keys=True))
        feeds = [assembly.streams[source, port] for source, _, port in edges]
        self.feeding_ports: list[str] = [port for *_, port in edges]
        self.sent: dict[str, Stream] = {}
        self.inlet = feeds[0] if len(feeds) == 1 else self._mixed(feeds)

    def send(self, port: str, flow: Expr, concentrations: Row) -> None:
        """Set what leaves by a port."""
        self.sent[port] = Stream(flow, concentrations)

    def is_recycle(self, port: str) -> bool:
        """Whether a port leads back upstream, so that its flow must be pumped."""
        return (self.name, port) in self._graph.graph["recycles"]

    def react(self, concentrations: Row, volume: Expr) -> Mapping[str, Expr]:
        """Run the plant's kinetics in a volume; returns each component's net production, g/d."""
        made: dict[str, Expr] = {}
        for process, rate in self.reactions.rates(concentrations).items():
            extent = self.share(rate * volume)
            for component, coefficient in self.reactions.matrix[process].items():
                made[component] = made.get(component, 0) + coefficient * extent
        return self.produce(made)

    def produce(self, made: Row) -> Mapping[str, Expr]:
        """Enter a reaction's net production, g/d, in the plant's balances."""
        shared = {component: self.share(amount) for component, amount in made.items()}
        for component, amount in shared.items():
            self.assembly.reacted[component].append(amount)
        return shared

    def supply(self, component: str, amount: Expr) -> None:
        """Enter what comes in other than by a stream, g/d, in the plant's balances."""
        self.assembly.supplied[component].append(amount)

    def _mixed(self, feeds: Sequence[Stream]) -> Stream:
        flow = self.share(sum(feed.flow for feed in feeds))
        shares = [self.share(feed.flow / (flow + TINY)) for feed in feeds]
        return Stream(
            flow,
            {
                each.name: self.share(
                    sum(s * f.concentrations[each.name] for s, f in zip(shares, feeds, strict=True))
                )
                for each in self.reactions.components
            },
        )
