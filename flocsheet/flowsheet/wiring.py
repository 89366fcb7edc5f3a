"""The graph of a plant: drawing it from the units' connections, and checking it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import networkx as nx

from flocsheet.flowsheet.errors import listed, suggest
from flocsheet.flowsheet.part import Unit


def draw_graph(units: Mapping[str, Unit]) -> nx.MultiDiGraph:
    """Nodes are unit names, with the `unit` as an attribute; an edge's key is its port.

    `graph.graph["recycles"]` holds the (unit, port) pairs that lead back upstream.
    """
    graph = nx.MultiDiGraph()
    for name, unit in units.items():
        graph.add_node(name, unit=unit)
    for name, unit in units.items():
        for port, destination in unit.to.items():
            if isinstance(destination, str) and destination in units:
                graph.add_edge(name, destination, key=port)
    graph.graph["recycles"] = _recycles(graph)
    return graph


def _recycles(graph: nx.MultiDiGraph) -> set[tuple[str, str]]:
    """The edges that close a loop on a depth-first walk from the influents."""
    walk = nx.DiGraph(graph)
    walk.add_edges_from((0, name) for name, unit in graph.nodes("unit") if not unit.has_inlet)
    walk.add_node(0)
    finished = {name: n for n, name in enumerate(nx.dfs_postorder_nodes(walk, 0))}
    return {
        (source, port)
        for source, destination, port in graph.edges(keys=True)
        if source in finished and finished[destination] >= finished[source]
    }


def downstream(graph: nx.MultiDiGraph, names: Iterable[str]) -> set[str]:
    """These units and all that their water reaches."""
    return {name for layer in nx.bfs_layers(graph, list(names)) for name in layer}


def tankless_loops(graph: nx.MultiDiGraph) -> set[str]:
    """Units on a recycle with no tank in it: their outlets depend on themselves at once."""
    pipework = graph.subgraph(name for name, unit in graph.nodes("unit") if not unit.is_tank)
    loops = (loop for loop in nx.strongly_connected_components(pipework) if len(loop) > 1)
    return set().union(*loops)


def wiring_faults(units: Mapping[str, Unit], graph: nx.MultiDiGraph) -> list[str]:
    typed = [name for name, unit in units.items() if type(unit) is not Unit]
    faults = [fault for name in typed for fault in _port_faults(name, units)]
    if len(typed) < len(units):  # stand-ins for units that could not be read
        return faults
    sources = [name for name, unit in units.items() if not unit.has_inlet]
    sinks = [name for name, unit in units.items() if not unit.allowed_ports()]
    if not sources:
        faults.append('units: the plant has no feed. Add a unit of type "influent".')
    if not sinks:
        faults.append('units: the plant has no way out. Add a unit of type "outlet".')
    if faults:
        return faults
    fed, drained = downstream(graph, sources), downstream(graph.reverse(copy=False), sinks)
    for name in units:
        if name not in fed:
            faults.append(f"{name}: no influent reaches it. Name it in a `to`, or remove it.")
        elif name not in drained:
            faults.append(f"{name}: its water never reaches an outlet. Connect it to one.")
    return faults


def _port_faults(name: str, units: Mapping[str, Unit]) -> Iterator[str]:
    unit, allowed = units[name], units[name].allowed_ports()
    if not allowed and unit.to:
        yield f"{name}.to: nothing flows on from a unit of type {unit.type}. Remove `to`."
        return
    if missing := [port for port in unit.ports if port not in unit.to]:
        example = '"next"' if len(allowed) == 1 else f'{{ {missing[0]} = "next" }}'
        yield f"{name}.to: port {listed(missing)} leads nowhere. Add to = {example}."
    for port, destination in unit.to.items():
        place = f"{name}.to" if len(allowed) == 1 else f"{name}.to.{port}"
        if port not in allowed:
            yield f"{name}.to.{port}: no such port. {suggest(port, allowed)}"
        elif not isinstance(destination, str) or destination not in units:
            yield f"{place}: no unit is named {destination!r}. {suggest(str(destination), units)}"
        elif destination == name:
            yield f"{place}: a unit cannot feed itself. Name another unit."
        elif not units[destination].has_inlet:
            yield f"{place}: '{destination}' has no inlet. Send this to the unit that it feeds."
