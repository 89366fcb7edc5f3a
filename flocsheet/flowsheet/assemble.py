"""Turning a flowsheet, or a lone set of equations, into one Pyomo model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pyomo.core import ConcreteModel

from flocsheet.flowsheet.assembly import Assembly
from flocsheet.flowsheet.builder import Builder, UnitBuilder
from flocsheet.flowsheet.errors import InputError, listed
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.freedom import check_count
from flocsheet.flowsheet.kinetics import Reactions
from flocsheet.flowsheet.part import Section, Unit
from flocsheet.flowsheet.stream import Stream
from flocsheet.flowsheet.wiring import tankless_loops


def assemble(flowsheet: Flowsheet, block: Any = None, *, dynamic: bool = False) -> Assembly:
    """Write a plant's equations into a new model, or into an empty block of a larger one."""
    flowsheet.check()
    model = ConcreteModel(name="plant") if block is None else block
    assembly = Assembly(model, flowsheet.quantities, flowsheet.given, dynamic)
    assembly.reactions = Reactions(flowsheet.kinetics, Builder(assembly, "kinetics"))
    graph = flowsheet.graph
    torn = tankless_loops(graph)
    for name, unit in flowsheet.units.items():
        for port in unit.to:
            assembly.streams[name, port] = _open_port(Builder(assembly, name), port, name in torn)
    for name, unit in flowsheet.units.items():
        b = UnitBuilder(assembly, name, graph)
        unit.build(b)
        _join_ports(b, unit, name in torn)
    flowsheet.totals.build(Builder(assembly, "plant"), graph)
    for name, section in flowsheet.sections.items():
        section.build(Builder(assembly, name))
    assembly.close()
    check_count(assembly)
    return assembly


def assemble_alone(name: str, section: Section, given: Mapping[str, float | None]) -> Assembly:
    """A section with no plant around it. `given` is keyed by path.

    What is given is not counted against what is free: a part of it may be left unsettled.
    """
    quantities = {f"{name}.{each.name}": each for each in section.quantities}
    assembly = Assembly(ConcreteModel(name=name), quantities, given)
    section.build(Builder(assembly, name))
    assembly.close()
    return assembly


def _open_port(b: Builder, port: str, torn: bool) -> Stream:
    """A stream that its receiver can use before its sender is built."""
    flow = b.unknown(f"{port}.flow", b.ref("plant.flow"), signed=True)
    b.assembly.unknowns[f"{b.name}.{port}.flow"].is_flow = True
    return Stream(
        flow,
        {
            each.name: b.concentration(f"{port}.{each.name}", each) if torn else b.assembly.share(0)
            for each in b.reactions.components
        },
    )


def _join_ports(b: UnitBuilder, unit: Unit, torn: bool) -> None:
    if unsent := unit.to.keys() - b.sent.keys():
        raise InputError(f"{b.name}: build() must send() to port {listed(sorted(unsent))}.")
    for port in unit.to:
        opened, sent = b.assembly.streams[b.name, port], b.sent[port]
        b.equate(f"{port}.flow", opened.flow, sent.flow)
        for each in b.reactions.components:
            if each.name not in sent.concentrations:
                raise InputError(f"{b.name}: build() must send '{each.name}' to port {port}.")
            value = sent.concentrations[each.name]
            if each.population and each.start and not unit.has_inlet:
                value = value + b.assembly.model.inoculum
            if torn:
                b.equate(f"{port}.{each.name}", opened.concentrations[each.name], value)
            else:
                opened.concentrations[each.name].expr = value
